/* The impedance of a slab line, from Table I of S. Rosloniec, Intl. J. Electronics and Telecommunications 57(3). */
#include <gridspline.h>
#include <stdio.h>

int main(void) {
    const double x[6] = {0.32, 0.34, 0.36, 0.38, 0.40, 0.42};  /* d/b */
    const double y[7] = {1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0}; /* W/b */
    const double table[6 * 7] = {
        80.83, 81.79, 82.32, 82.53, 82.67, 82.72, 82.75,
        76.98, 78.14, 78.68, 78.91, 79.03, 79.08, 79.10,
        73.55, 74.71, 75.24, 75.46, 75.59, 75.64, 75.67,
        70.29, 71.45, 71.98, 72.20, 72.34, 72.38, 72.41,
        67.20, 68.36, 68.89, 69.14, 69.25, 69.29, 69.32,
        64.26, 65.42, 65.95, 66.18, 66.31, 66.36, 66.38,
    };
    double z;
    gspl_spline *s;
    int failed = gspl_create_2d(6, x, 7, y, table, &s)
              || gspl_set_boundary(s, 0, GSPL_BOTH, GSPL_NATURAL, 0)
              || gspl_set_boundary(s, 1, GSPL_BOTH, GSPL_NATURAL, 0)
              || gspl_eval_2d(s, 0.37, 2.35, &z);

    if (failed) fprintf(stderr, "%s\n", gspl_last_error());
    else printf("%.6f\n", z);
    gspl_free(s);
    return failed;
}
