/* A host at its limit of threads, played by a pthread_create that takes the place of the system's. */
#define _POSIX_C_SOURCE 200809L
#include "host.h"
#include <errno.h>
#include <pthread.h>

static int attempts;

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    (void)thread, (void)attributes, (void)start, (void)argument;
    attempts++;
    return EAGAIN;
}

int main(void) {
    static double serial[NPOINTS], out[NPOINTS];

    make_input();
    OK(gspl_set_num_threads(1));
    run_batch(serial);
    CHECK(attempts == 0);
    OK(gspl_set_num_threads(4));
    for (int i = 0; i < 3; i++) {
        run_batch(out);
        CHECK(memcmp(out, serial, sizeof serial) == 0 && attempts > 0);
    }
    puts("ok");
    return 0;
}
