/* The same results in whatever surroundings a host calls from. The argument names them. */
#define _GNU_SOURCE
#include "workload.h"
#include <fenv.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static uint64_t serial;

static void *check(void *unused) {
    CHECK(run_everything() == serial);
    return unused;
}

/* The deepest recursion and the largest frames: sixteen axes, of which three are nonlinear. */
static void *check_many_axes(void *unused) {
    static double values[1 << 16], point[16], out[1 + 16 + 256];
    const double x[] = {0, 1}, *axes[16], *columns[16];
    size_t sizes[16], ones[16];
    gspl_spline *s;
    for (int k = 0; k < 16; k++) sizes[k] = 2, ones[k] = 1, axes[k] = x, point[k] = 0.5, columns[k] = point;
    for (int i = 0; i < 1 << 16; i++) values[i] = 3;
    OK(gspl_create(16, sizes, axes, 1, &s));
    for (size_t k = 0; k < 16; k++) OK(gspl_set_method(s, k, GSPL_LINEAR));
    OK(gspl_fit(s, values, NULL));
    for (size_t k = 0; k < 4; k++) {
        OK(gspl_eval_vgh(s, point, out, out + 1, out + 17));
        OK(gspl_eval_batch(s, NULL, 16, columns, NULL, out + 1, NULL));
        OK(gspl_eval_grid(s, NULL, ones, columns, out + 2, NULL));
        CHECK(fabs(out[0] - 3) + fabs(out[1] - 3) + fabs(out[2] - 3) < 1e-13);
        if (k < 3) OK(gspl_set_method(s, k, GSPL_PCHIP));
    }
    gspl_free(s);
    return unused;
}

/* The longest series: a derivative along each of six of those axes, of a product that PCHIP and Akima reproduce. */
static void *check_high_derivatives(void *unused) {
    static double values[1 << 16], point[16];
    const double x[] = {0, 1}, *axes[16], *columns[16];
    const int32_t orders[16] = {1, 1, 1, 1, 1, 1};
    size_t sizes[16];
    for (int k = 0; k < 16; k++) sizes[k] = 2, axes[k] = x, point[k] = 0.25, columns[k] = &point[k];
    for (size_t rank = 4; rank <= 16; rank += 4) {
        gspl_spline *s;
        double value;
        const size_t others = rank > 6 ? rank - 6 : 0, count = (size_t)1 << rank;
        for (size_t i = 0; i < count; i++) values[i] = i >= count - ((size_t)1 << others);
        OK(gspl_create(rank, sizes, axes, 1, &s));
        for (size_t k = 0; k < rank; k++) OK(gspl_set_method(s, k, k % 2 ? GSPL_PCHIP : GSPL_AKIMA));
        OK(gspl_fit(s, values, NULL));
        OK(gspl_eval_derivative(s, orders, point, &value));
        CHECK(fabs(value - 1) < 1e-12);
        /* A batch with logarithms has the most frames above the same work. The values are now all 1. */
        for (size_t i = 0; i < count; i++) values[i] = 1;
        OK(gspl_fit(s, values, NULL));
        OK(gspl_set_value_scale(s, GSPL_SCALE_LOG));
        if (rank <= 8) CHECK(gspl_eval_batch(s, orders, 1, columns, NULL, &value, NULL) == GSPL_OK && value == 0);
        gspl_free(s);
    }
    return unused;
}

static void on_small_stack(void *(*work)(void *)) {
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, 64 * 1024));
    CHECK(!pthread_create(&thread, &attributes, work, NULL) && !pthread_join(thread, NULL));
}

/* The children are born during the other thread's calls, and after them. */
static void among_forks(void) {
    pthread_t other;
    int status;
    CHECK(!pthread_create(&other, NULL, check, NULL));
    for (int i = 0; i < 8; i++) {
        if (i == 7) CHECK(!pthread_join(other, NULL));
        if (fork() == 0) alarm(120), check(NULL), _exit(0);
        usleep(10000);
    }
    for (int i = 0; i < 8; i++) CHECK(wait(&status) > 0 && status == 0);
}

/* A table of 800 MB, all of it one number, against a cap of 512 MB. */
static void under_a_memory_cap(void) {
    static double x[10000];
    const struct rlimit cap = {512 << 20, 512 << 20};
    const double *axes[] = {x, x};
    const size_t sizes[] = {10000, 10000};
    const ptrdiff_t strides[] = {0, 0, 0};
    gspl_spline *s;
    for (int i = 0; i < 10000; i++) x[i] = i;
    CHECK(!setrlimit(RLIMIT_AS, &cap));
    OK(gspl_create(2, sizes, axes, 1, &s));
    CHECK(gspl_fit(s, &x[3], strides) == GSPL_OUT_OF_MEMORY);
    OK(gspl_set_method(s, 0, GSPL_LINEAR));
    gspl_free(s);
    check(NULL);
}

int main(int argc, char **argv) {
    const char *host = argc > 1 ? argv[1] : "plain";
    alarm(300);
    make_input();
    OK(gspl_set_num_threads(1));
    serial = run_everything();
    OK(gspl_set_num_threads(3));
    if (!strcmp(host, "stack")) {
        on_small_stack(check), on_small_stack(check_many_axes), on_small_stack(check_high_derivatives);
    } else if (!strcmp(host, "fork")) {
        among_forks();
    } else if (!strcmp(host, "traps")) {
        CHECK(feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW) != -1);
        check(NULL);
    } else if (!strcmp(host, "memory")) {
        under_a_memory_cap();
    } else {
        CHECK(!strcmp(host, "plain"));
#ifdef _OPENMP
#pragma omp parallel num_threads(4)
#endif
        check(NULL);
    }
    puts("ok");
    return 0;
}
