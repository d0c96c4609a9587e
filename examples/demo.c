/* Interpolates the impedance of a slab line from a table in a file, then times a batch of a million points. */
#define _POSIX_C_SOURCE 199309L
#include <gridspline.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { NX = 6, NY = 7, NPOINTS = 1000000 };

static void check(gspl_status status) {
    if (status == GSPL_OK) return;
    fprintf(stderr, "gridspline: %s\n", gspl_last_error());
    exit(EXIT_FAILURE);
}

/* Reads numbers, skipping lines that start with #. */
static int read_table(const char *path, double *values, int count) {
    FILE *file = fopen(path, "r");
    int found = 0;
    char hash[2];
    if (!file) return 0;
    while (found < count) {
        if (fscanf(file, "%lf", &values[found]) == 1) found++;
        else if (fscanf(file, "%1[#]%*[^\n]", hash) != 1) break;
    }
    fclose(file);
    return found == count;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int argc, char **argv) {
    static const double x[NX] = {0.32, 0.34, 0.36, 0.38, 0.40, 0.42};   /* d/b */
    static const double y[NY] = {1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0}; /* W/b */
    static double table[NX * NY], xs[NPOINTS], ys[NPOINTS], zs[NPOINTS];
    const double *coords[] = {xs, ys};
    double z, best = 1e30;
    gspl_spline *spline;

    if (argc != 2 || !read_table(argv[1], table, NX * NY)) {
        fprintf(stderr, "usage: demo FILE, where FILE holds %d rows of %d numbers\n", NX, NY);
        return EXIT_FAILURE;
    }
    check(gspl_create_2d(NX, x, NY, y, table, &spline));
    check(gspl_set_boundary(spline, 0, GSPL_BOTH, GSPL_NATURAL, 0));
    check(gspl_set_boundary(spline, 1, GSPL_BOTH, GSPL_NATURAL, 0));
    check(gspl_eval_2d(spline, 0.37, 2.35, &z));
    printf("Z(0.37, 2.35) = %.6f\n", z);

    for (int i = 0; i < NPOINTS; i++) {
        xs[i] = x[0] + (x[NX - 1] - x[0]) * rand() / RAND_MAX;
        ys[i] = y[0] + (y[NY - 1] - y[0]) * rand() / RAND_MAX;
    }
    for (int run = 0; run < 5; run++) {
        double elapsed = -seconds();
        check(gspl_eval_batch(spline, NULL, NPOINTS, coords, NULL, zs, NULL));
        elapsed += seconds();
        if (elapsed < best) best = elapsed;
    }
    printf("%d points at %.0f million a second (best of 5; %s; threads: %zu)\n", NPOINTS, 1e-6 * NPOINTS / best,
           gspl_simd_level(), gspl_num_threads());
    gspl_free(spline);
    return EXIT_SUCCESS;
}
