// The cubic B-spline on even knots as einspline's users know it: one point a call, with no range check and no status.
#pragma once
#include <cstddef>
#include <vector>

// Every axis has the same knots. The coefficients are c[x][y][z][field], with knots + 2 on each axis.
struct EvenCubic {
    double start, inverse_step;
    std::size_t side, fields;
    std::vector<double> coefficients;

    // Returns the cell, and writes its four B-splines.
    std::size_t locate(double x, double (&w)[4]) const {
        constexpr double powers[4][4] = {{-1. / 6, 3. / 6, -3. / 6, 1. / 6},
                                         {3. / 6, -6. / 6, 3. / 6, 0},
                                         {-3. / 6, 0, 3. / 6, 0},
                                         {1. / 6, 4. / 6, 1. / 6, 0}};
        const double u = (x - start) * inverse_step;
        const int cell = int(u);
        const double t = u - cell;
        for (int j = 0; j < 4; j++) w[j] = ((powers[0][j] * t + powers[1][j]) * t + powers[2][j]) * t + powers[3][j];
        return std::size_t(cell);
    }
};

static inline double dot(const double (&w)[4], const double *c) {
    return w[0] * c[0] + w[1] * c[1] + w[2] * c[2] + w[3] * c[3];
}

__attribute__((noipa)) static void even_cubic_1d(const EvenCubic &s, const double *point, double *value) {
    double a[4];
    const std::size_t i = s.locate(point[0], a);
    *value = dot(a, &s.coefficients[i]);
}

__attribute__((noipa)) static void even_cubic_2d(const EvenCubic &s, const double *point, double *value) {
    double a[4], b[4], rows[4];
    const std::size_t i = s.locate(point[0], a), j = s.locate(point[1], b);
    for (std::size_t p = 0; p < 4; p++) rows[p] = dot(b, &s.coefficients[(i + p) * s.side + j]);
    *value = dot(a, rows);
}

__attribute__((noipa)) static void even_cubic_3d_fields(const EvenCubic &s, const double *point,
                                                        double *__restrict values) {
    double a[4], b[4], c[4];
    const std::size_t i = s.locate(point[0], a), j = s.locate(point[1], b), k = s.locate(point[2], c);
    for (std::size_t f = 0; f < s.fields; f++) values[f] = 0;
    for (std::size_t p = 0; p < 4; p++)
        for (std::size_t q = 0; q < 4; q++)
            for (std::size_t r = 0; r < 4; r++) {
                const double weight = a[p] * b[q] * c[r];
                const double *node = &s.coefficients[(((i + p) * s.side + j + q) * s.side + k + r) * s.fields];
                for (std::size_t f = 0; f < s.fields; f++) values[f] += weight * node[f];
            }
}
