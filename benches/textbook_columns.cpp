// The loops over columns that a user would write: fit each, then bisect for each point. They check nothing.
#include <algorithm>
#include <cmath>
#include <vector>

using std::size_t;

// `fit(x, y)` prepares a column, and `value(y, cell, width, t)` evaluates it at the share t of a cell.
template <class Fit, class Value>
static void each_column(size_t count, size_t n, size_t m, const double *x, const double *y, const double *at,
                        double *out, Fit fit, Value value) {
    for (size_t column = 0; column < count; column++, x += n, y += n) {
        fit(x, y);
        for (size_t j = 0; j < m; j++, at++) {
            const size_t i = size_t(std::upper_bound(x + 1, x + n - 1, *at) - x) - 1;
            const double h = x[i + 1] - x[i];
            *out++ = value(y, i, h, (*at - x[i]) / h);
        }
    }
}

static double pchip_end_slope(double h0, double h1, double secant, double next) {
    const double slope = ((2 * h0 + h1) * secant - h0 * next) / (h0 + h1);
    if (slope * secant <= 0) return 0;
    return std::abs(slope) > 3 * std::abs(secant) ? 3 * secant : slope;
}

extern "C" {

void textbook_linear_columns(size_t count, size_t n, size_t m, const double *x, const double *y, const double *at,
                             double *out) {
    const auto value = [](auto y, size_t i, double, double t) { return y[i] + t * (y[i + 1] - y[i]); };
    each_column(count, n, m, x, y, at, out, [](auto, auto) {}, value);
}

// Natural ends, by the Thomas algorithm on the second derivatives.
void textbook_cubic_columns(size_t count, size_t n, size_t m, const double *x, const double *y, const double *at,
                            double *out) {
    std::vector<double> second(n), upper(n);
    const auto fit = [&](const double *x, const double *y) {
        double secant = (y[1] - y[0]) / (x[1] - x[0]);
        for (size_t i = 1; i + 1 < n; i++) {
            const double below = x[i] - x[i - 1], above = x[i + 1] - x[i], next = (y[i + 1] - y[i]) / above;
            const double inverse_pivot = 1 / (2 * (below + above) - below * upper[i - 1]);
            upper[i] = above * inverse_pivot, second[i] = (6 * (next - secant) - below * second[i - 1]) * inverse_pivot;
            secant = next;
        }
        for (size_t i = n - 2; i > 0; i--) second[i] -= upper[i] * second[i + 1];
    };
    each_column(count, n, m, x, y, at, out, fit, [&](auto y, size_t i, double h, double t) {
        const double s = 1 - t;
        return s * y[i] + t * y[i + 1] - s * t * ((1 + s) * second[i] + (1 + t) * second[i + 1]) * h * h * (1. / 6);
    });
}

void textbook_pchip_columns(size_t count, size_t n, size_t m, const double *x, const double *y, const double *at,
                            double *out) {
    std::vector<double> h(n), secant(n), slope(n);
    const auto fit = [&](const double *x, const double *y) {
        for (size_t i = 0; i + 1 < n; i++) h[i] = x[i + 1] - x[i], secant[i] = (y[i + 1] - y[i]) / h[i];
        for (size_t i = 1; i + 1 < n; i++) {
            const double p = 2 * h[i] + h[i - 1], q = h[i] + 2 * h[i - 1], product = secant[i - 1] * secant[i];
            slope[i] = product > 0 ? (p + q) * product / (p * secant[i] + q * secant[i - 1]) : 0;
        }
        slope[0] = pchip_end_slope(h[0], h[1], secant[0], secant[1]);
        slope[n - 1] = pchip_end_slope(h[n - 2], h[n - 3], secant[n - 2], secant[n - 3]);
    };
    each_column(count, n, m, x, y, at, out, fit, [&](auto y, size_t i, double h, double t) {
        const double bend = slope[i] + slope[i + 1] - 2 * secant[i];
        return y[i] + h * t * (slope[i] + t * (secant[i] - slope[i] - bend + t * bend));
    });
}
}
