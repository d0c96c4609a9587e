/* Random draws that are the same in every run, and raise no trapped exception. */
#include <stddef.h>
#include <stdint.h>

static size_t below(size_t limit) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

static double fraction(void) { return (double)below(1 << 30) / (1 << 30); }

#define CHOOSE(array) (array)[below(sizeof(array) / sizeof *(array))]
