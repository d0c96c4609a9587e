/* A child has none of its parent's workers, and may be born while another thread is inside the library. */
#define _POSIX_C_SOURCE 200809L
#include "host.h"
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

/* The alarm turns a hang into a failure. */
enum { PATIENCE_SECONDS = 120, CHILDREN = 20 };

static double serial[NPOINTS];

static void check_batch(double *out) {
    run_batch(out);
    CHECK(memcmp(out, serial, sizeof serial) == 0);
}

static void *keep_busy(void *out) {
    for (int i = 0; i < 10 * CHILDREN; i++) check_batch(out);
    return NULL;
}

static void check_descendants(int generations) {
    static double out[NPOINTS];
    int status;
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        check_batch(out);
        CHECK(count_threads() == 3);
        if (generations > 1) check_descendants(generations - 1);
        exit(EXIT_SUCCESS);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

int main(void) {
    static double out[NPOINTS];
    pthread_t other;

    alarm(PATIENCE_SECONDS);
    make_input();
    OK(gspl_set_num_threads(1));
    run_batch(serial);
    OK(gspl_set_num_threads(3));
    check_batch(out);
    CHECK(count_threads() == 3);
    check_descendants(2);

    CHECK(pthread_create(&other, NULL, keep_busy, out) == 0);
    for (int i = 0; i < CHILDREN; i++) check_descendants(1);
    CHECK(pthread_join(other, NULL) == 0);
    puts("ok");
    return 0;
}
