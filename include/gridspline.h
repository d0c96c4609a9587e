/* gridspline: interpolation of tables on rectangular grids.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 * Generated from src/capi by `make header`.
 *
 * Life of a spline: create, set, fit, evaluate, free. A setter on a fitted spline takes effect at once.
 *
 * Errors. A function that can fail returns a gspl_status, and gspl_last_error() then names the cause. A failed call
 * leaves its handle as it was. The library never prints, aborts or unwinds into its caller.
 *
 * Memory. The library copies what it keeps. NULL is fine for an array of no elements. An output must not overlap an
 * input or another output.
 *
 * Strides count elements, not bytes, from the element whose indices are all 0. They may be negative, and zero on input.
 * A table has ndim + 1 of them, the last for the fields. NULL means C order with the fields last:
 * values[i0][i1]...[field]. A Fortran array f(nx, ny) has the strides {1, nx, nx * ny}.
 *
 * Axes, knots, points and fields count from 0. The LOW end of an axis has the smaller coordinate, and derivatives are
 * with respect to the coordinate, whichever way the knots run.
 *
 * Threads. Any number may use one handle at once through the functions that take it as const.
 */

#ifndef GRIDSPLINE_H
#define GRIDSPLINE_H

#include <stddef.h>
#include <stdint.h>

#define GSPL_VERSION_MAJOR 0
#define GSPL_VERSION_MINOR 1
#define GSPL_VERSION_PATCH 0

/**
 * The most axes that a table may have.
 */
#define GSPL_MAX_AXES 16

/**
 * The highest degree that an axis may have.
 */
#define GSPL_MAX_DEGREE 7

/**
 * Side, only in gspl_set_boundary_values: the data run along this axis.
 */
#define GSPL_ALONG 0

/**
 * Side: the end with the smaller coordinate.
 */
#define GSPL_LOW 1

/**
 * Side: the end with the larger coordinate.
 */
#define GSPL_HIGH 2

/**
 * Side: both ends.
 */
#define GSPL_BOTH 3

/**
 * Method, the default: the cubic spline, with two continuous derivatives.
 */
#define GSPL_CUBIC 0

/**
 * Method: straight lines between the nodes.
 */
#define GSPL_LINEAR 1

/**
 * Method: the value at the nearest knot. Half way between two, the lower one's.
 */
#define GSPL_NEAREST 2

/**
 * Method: the quintic spline, with four continuous derivatives.
 */
#define GSPL_QUINTIC 3

/**
 * Method: the monotonic piecewise cubic, which never overshoots. It has one continuous derivative.
 */
#define GSPL_PCHIP 4

/**
 * Method: Akima's piecewise cubic, modified to keep flat stretches flat. It has one continuous derivative.
 */
#define GSPL_AKIMA 5

/**
 * Method: a second name for GSPL_AKIMA.
 */
#define GSPL_MAKIMA 5

/**
 * Method: the value at the nearest knot at or below the coordinate. It is the spline of degree 0.
 */
#define GSPL_PREVIOUS 6

/**
 * Method: the value at the nearest knot at or above the coordinate.
 */
#define GSPL_NEXT 7

/**
 * Method: Steffen's piecewise cubic, which never overshoots. It has one continuous derivative.
 */
#define GSPL_STEFFEN 8

/**
 * Method: Akima's piecewise cubic as he published it, and as GSL has it. It has one continuous derivative.
 */
#define GSPL_AKIMA_1970 9

/**
 * Method: the spline of degree 2, whose polynomials meet half way between the knots.
 */
#define GSPL_QUADRATIC 10

/**
 * Method: the spline of degree 4, whose polynomials meet half way between the knots.
 */
#define GSPL_QUARTIC 11

/**
 * Method: the spline of degree 6, whose polynomials meet half way between the knots.
 */
#define GSPL_SEXTIC 12

/**
 * Method: the spline of degree 7.
 */
#define GSPL_SEPTIC 13

/**
 * Scale, the default: interpolate the quantity itself.
 */
#define GSPL_SCALE_PLAIN 0

/**
 * Scale: interpolate its logarithm. The caller still passes and receives plain quantities.
 */
#define GSPL_SCALE_LOG 1

/**
 * Precision, the default: the table is stored as double.
 */
#define GSPL_DOUBLE 0

/**
 * Precision: the table is stored as float, in half the memory.
 */
#define GSPL_SINGLE 1

/**
 * Holes, the default: a NaN spoils the results that depend on it, and smooth splines refuse it.
 */
#define GSPL_HOLES_PROPAGATE 0

/**
 * Holes: they are filled smoothly for the fit, and each cell that touches one gives NaN.
 */
#define GSPL_HOLES_MASK 1

/**
 * Holes: they are filled smoothly, and the results are those of the filled table.
 */
#define GSPL_HOLES_FILL 2

/**
 * Boundary, the default: the end cells share one polynomial. With too few knots for that, the degree drops.
 */
#define GSPL_NOT_A_KNOT 0

/**
 * Boundary: the second derivative is zero, or for a degree of 2m or 2m + 1, those of the orders m + 1 to 2m.
 */
#define GSPL_NATURAL 1

/**
 * Boundary: the first derivative is given.
 */
#define GSPL_FIRST_DERIVATIVE 2

/**
 * Boundary: the second derivative is given.
 */
#define GSPL_SECOND_DERIVATIVE 3

/**
 * Boundary, for GSPL_BOTH only: coordinates wrap. The last knot closes the period, and its values must equal the first
 * knot's to within 1e-12 of the field's largest.
 */
#define GSPL_PERIODIC 4

/**
 * Boundary: the third derivative is given.
 */
#define GSPL_THIRD_DERIVATIVE 5

/**
 * Boundary: the third derivative is that of the cubic through the four end points, or zero if there are fewer.
 */
#define GSPL_END_CUBIC 6

/**
 * Boundary, only from gspl_get_boundary: the condition of gspl_set_boundary_linear.
 */
#define GSPL_LINEAR_CONDITION 7

/**
 * Boundary, only from gspl_get_boundary: the conditions of gspl_set_boundary_derivatives.
 */
#define GSPL_TWO_DERIVATIVES 8

/**
 * Outside the table, the default: NaN, and the status GSPL_OUT_OF_RANGE.
 */
#define GSPL_OUTSIDE_ERROR 0

/**
 * Outside the table: the value at the end. Derivatives along the axis are 0.
 */
#define GSPL_OUTSIDE_CLAMP 1

/**
 * Outside the table: the tangent at the end.
 */
#define GSPL_OUTSIDE_LINEAR 2

/**
 * Outside the table: the end cell's polynomial, continued.
 */
#define GSPL_OUTSIDE_EXTEND 3

/**
 * Outside the table: a given value. Derivatives are 0 if it is finite, and NaN if not.
 */
#define GSPL_OUTSIDE_FILL 4

/**
 * The length of a home: an array of size_t that is the handle of a spline or a curve, for a language that copies and
 * frees values by itself, as Fortran does. Other callers need none.
 *
 * The caller gives each home one piece of memory, through a gspl_resize, and frees both. Every function takes the
 * address of a home as a handle, and gspl_free and gspl_curve_free ignore it. Copying the home and its memory copies
 * the spline or the curve, within one process; a view's copy reads the same buffer. See gspl_attach.
 */
#define GSPL_HOME_LENGTH 8

/**
 * The number in the library's SONAME. It would change only with a release that broke existing programs.
 */
#define GSPL_ABI_VERSION 0

/**
 * A polynomial or a rational function of one variable.
 */
typedef struct gspl_curve gspl_curve;

/**
 * A spline on a rectangular grid, with its settings.
 */
typedef struct gspl_spline gspl_spline;

/**
 * GSPL_OK, or why a call failed.
 */
typedef int32_t gspl_status;

/**
 * Replaces a home's memory with `size` bytes, aligned for a double, that start with the first `kept` of the old ones.
 * Returns their address, or NULL if it has changed nothing. It does not touch the home itself.
 */
typedef void *(*gspl_resize)(size_t *home, size_t size, size_t kept);

/**
 * Status: success.
 */
#define GSPL_OK 0

/**
 * Status: an argument makes no sense, whatever the table holds.
 */
#define GSPL_INVALID_ARGUMENT 1

/**
 * Status: the knots, the table's values or the end data cannot be interpolated, or saved data cannot be loaded.
 */
#define GSPL_INVALID_DATA 2

/**
 * Status: a point lies outside the table.
 */
#define GSPL_OUT_OF_RANGE 3

/**
 * Status: the spline has no values yet.
 */
#define GSPL_NOT_FITTED 4

/**
 * Status: the conditions do not determine one interpolant.
 */
#define GSPL_SINGULAR 5

/**
 * Status: memory could not be had, or a size overflows.
 */
#define GSPL_OUT_OF_MEMORY 6

/**
 * Status: a fault in the library. Please report it.
 */
#define GSPL_INTERNAL 7

/**
 * Status: a file could not be read or written.
 */
#define GSPL_IO 8

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Why the calling thread's last failed call failed, or "" if none has. Never NULL.
 *
 * The text belongs to the library, and lasts until this thread's next failure. Successful calls do not clear it.
 */
const char *gspl_last_error(void);

/**
 * Copies the text of gspl_last_error into `buffer`, with its axes, knots, nodes, points and fields counted from
 * `origin`: 1 for Fortran. It is cut to fit `capacity` bytes with its final NUL; 1024 are always enough.
 */
gspl_status gspl_copy_last_error(size_t origin, size_t capacity, char *buffer);

/**
 * Makes a text the calling thread's last error, for a binding that refuses a call by itself. NULL clears it.
 */
void gspl_set_last_error(const char *text);

/**
 * Writes every field's integral over the box from `low[k]` to `high[k]` on each axis k to `values[field]`.
 *
 * Each axis whose limits are reversed changes the sign. Periodic axes and extrapolation policies are honoured. A limit
 * that is refused gives NaN and GSPL_OUT_OF_RANGE, as does an infinite one unless the fill there is 0. A box that
 * reaches into a hole gives NaN.
 */
gspl_status gspl_integrate(const gspl_spline *spline, const double *low, const double *high, double *values);

/**
 * Integrates along one axis, and makes a spline of the others, with their settings. There must be another, and the
 * limits may be in a fill only if that is 0. `*out` receives it, or NULL on failure.
 */
gspl_status gspl_integrate_axis(const gspl_spline *spline, size_t axis, double low, double high, gspl_spline **out);

/**
 * As gspl_integrate_axis, but fixes the axis's coordinate, which may not be in a fill. An axis with a slope rule, such
 * as PCHIP, can be fixed on its knots, and between them if it is applied first.
 */
gspl_status gspl_fix_axis(const gspl_spline *spline, size_t axis, double coordinate, gspl_spline **out);

/**
 * Makes the partial derivative of order `orders[k]` along each axis k, as a spline on the same knots. Its degrees are
 * lower by the orders, down to 0, and it extrapolates as the derivative does. `*out` receives it, or NULL on failure.
 */
gspl_status gspl_differentiate(const gspl_spline *spline, const int32_t *orders, gspl_spline **out);

/**
 * Makes the integral along an axis from its low end, as a spline on the same knots, of the next degree. `*out` receives
 * it, or NULL on failure.
 *
 * It is not periodic on that axis. A clamp becomes a tangent, and a fill of 0 a clamp. Where no policy could give the
 * integral, points are refused.
 */
gspl_status gspl_antiderivative(const gspl_spline *spline, size_t axis, gspl_spline **out);

/**
 * Finds every coordinate along an axis, within the table, at which a field equals `target`.
 *
 * The other coordinates are those of `point`, whose entry for the axis is ignored; with one axis it may be NULL.
 * `*count` receives the number of roots, even above `capacity`, and `roots` the lowest that fit, ascending. A root on a
 * knot, and a double root to within rounding, come once. A flat stretch at the target gives its two ends. The two ends
 * of a period count as the low one. A jump across the target is no root, and holes have none.
 */
gspl_status gspl_solve(const gspl_spline *spline,
                       size_t axis,
                       size_t field,
                       const double *point,
                       double target,
                       size_t capacity,
                       double *roots,
                       size_t *count);

/**
 * For a field that is monotonic along an axis, writes to `roots[i]` the coordinate at which it equals each target.
 *
 * The points are given as in gspl_eval_batch, with the targets in place of that axis's coordinates. A flat stretch
 * gives its low end, and a field that is not monotonic one of its roots. A jump across the target gives its knot. A
 * target that is not between the values at the axis's ends, or lies in a hole, gives NaN, and the others their results.
 * As for a refused point, GSPL_OUT_OF_RANGE names the first, unless the axis is filled with NaN at both ends.
 */
gspl_status gspl_solve_batch(const gspl_spline *spline,
                             size_t axis,
                             size_t field,
                             size_t npoints,
                             const double *const *coords,
                             const ptrdiff_t *coord_strides,
                             double *roots);

/**
 * Interpolates `ncolumns` tables of one axis, on several threads if there are many. Each column has `nknots` knots in
 * `x` with their values in `y`, and `npoints` coordinates in `at`, whose results go to `out`.
 *
 * A column's results are, to rounding, those of a spline of it with this `method`, with `boundary` and `boundary_value`
 * at both ends as in gspl_set_boundary, and with `policy` and `fill` on both sides as in gspl_set_extrapolation. So
 * each column's knots may increase or decrease, its points need not be sorted, and NaN is a hole for a local method.
 *
 * Each array has two strides: element i of column c is `x[c * x_strides[0] + i * x_strides[1]]`. NULL means compact
 * rows, `x[c][i]`, which in Fortran is x(nknots, ncolumns). With the strides {0, 1}, all columns share an input.
 *
 * A column whose knots or values are bad gets NaN for all its results, and a refused point for its own. All others
 * get their results, and the status and the message are those of the first such column. After GSPL_INVALID_ARGUMENT
 * nothing has been written.
 */
gspl_status gspl_columns(int32_t method,
                         int32_t boundary,
                         double boundary_value,
                         int32_t policy,
                         double fill,
                         size_t ncolumns,
                         size_t nknots,
                         size_t npoints,
                         const double *x,
                         const ptrdiff_t *x_strides,
                         const double *y,
                         const ptrdiff_t *y_strides,
                         const double *at,
                         const ptrdiff_t *at_strides,
                         double *out,
                         const ptrdiff_t *out_strides);

/**
 * Chooses how to interpolate along an axis: one of the Method constants.
 *
 * Like the other setters, on a fitted spline it refits at once from the spline's own values at the nodes. Above
 * 8192 values, unless there is one axis and one field, those carry rounding errors, which very uneven knots magnify.
 * A local method then does not give the table's own bits. To avoid that, call the setters first.
 */
gspl_status gspl_set_method(gspl_spline *spline, size_t axis, int32_t method);

/**
 * Makes an axis the spline of a degree from 0 to GSPL_MAX_DEGREE, on the knots that SciPy's make_interp_spline chooses.
 * That is the method GSPL_PREVIOUS, GSPL_LINEAR, GSPL_QUADRATIC, GSPL_CUBIC and so on.
 */
gspl_status gspl_set_degree(gspl_spline *spline, size_t axis, size_t degree);

/**
 * As gspl_set_degree, on the caller's own `count` B-spline knots, which ascend.
 *
 * `count` is the number of the table's knots, plus that of the end conditions, plus the degree, plus one. The first and
 * the last `degree + 1` lie at or beyond the table's ends, and the others strictly between those. Another method or
 * degree undoes it.
 */
gspl_status gspl_set_bspline_knots(gspl_spline *spline, size_t axis, size_t degree, size_t count, const double *knots);

/**
 * Chooses what is made of the NaNs in a table: one of the GSPL_HOLES constants. Set it before the fit, which for a
 * smooth spline refuses them otherwise. The fill is a smooth extension of the table that reproduces planes.
 */
gspl_status gspl_set_holes(gspl_spline *spline, int32_t holes);

/**
 * Chooses GSPL_SCALE_PLAIN or GSPL_SCALE_LOG for an axis's coordinate. A logarithmic axis needs positive knots, is not
 * periodic, and takes no end data but a slope of 0. Its ends and extrapolation act on the logarithm.
 */
gspl_status gspl_set_axis_scale(gspl_spline *spline, size_t axis, int32_t scale);

/**
 * Chooses GSPL_SCALE_PLAIN or GSPL_SCALE_LOG for all the values. Logarithmic values are positive, or 0 with local
 * methods, and take no end data but a slope of 0. Ends and extrapolation act on their logarithms, but a fill is a
 * plain value.
 */
gspl_status gspl_set_value_scale(gspl_spline *spline, int32_t scale);

/**
 * Chooses how the table is stored: GSPL_DOUBLE or GSPL_SINGLE. The functions for double and for float arguments
 * work with both.
 */
gspl_status gspl_set_precision(gspl_spline *spline, int32_t precision);

/**
 * Sets the condition at the GSPL_LOW end of an axis, its GSPL_HIGH end, or GSPL_BOTH.
 *
 * `kind` is one of the Boundary constants. If it gives a derivative, `value` holds over the whole face and for all
 * fields; otherwise `value` is ignored. Data from gspl_set_boundary_values that touch that end are dropped. Setting
 * one end of a periodic axis returns the other to not-a-knot. A local method has no use for conditions other than
 * GSPL_PERIODIC; it keeps them for when it becomes smooth. A spline of degree 2m or 2m + 1 has room for m conditions at
 * each end, and those that are not given are not-a-knot.
 */
gspl_status gspl_set_boundary(gspl_spline *spline, size_t axis, int32_t side, int32_t kind, double value);

/**
 * Sets the condition `weights[0] S + weights[1] S' + weights[2] S'' = value` on the polynomial of an end cell, at the
 * coordinate `at`, which is in that cell or anywhere beyond the end. gspl_set_boundary_values may then vary `value`.
 *
 * If the axis's two conditions do not determine one spline, the fit that follows gives GSPL_SINGULAR.
 */
gspl_status gspl_set_boundary_linear(gspl_spline *spline,
                                     size_t axis,
                                     int32_t side,
                                     const double *weights,
                                     double at,
                                     double value);

/**
 * Gives both the first and the second derivative at an end, for a degree of 4 or more. gspl_set_boundary_values may
 * then vary the first.
 */
gspl_status gspl_set_boundary_derivatives(gspl_spline *spline, size_t axis, int32_t side, double first, double second);

/**
 * Makes an axis periodic whose table leaves out the knot that closes the period, like longitudes from 0 to 359.
 *
 * `period` exceeds the knots' span; one that equals it means GSPL_PERIODIC. The axis's range becomes the whole period
 * from its lowest knot. Setting any other boundary undoes it.
 */
gspl_status gspl_set_period(gspl_spline *spline, size_t axis, double period);

/**
 * Gives end data that vary from node to node or from field to field, after gspl_set_boundary has said what they are.
 *
 * `sides[k]` is GSPL_ALONG, GSPL_LOW or GSPL_HIGH for each axis. `values` is a table in which the axes that are not
 * GSPL_ALONG have length 1; `strides` still has ndim + 1 entries, or is NULL. One such axis makes a face, which takes
 * the derivative that its condition names. Two or more make an edge or a corner, which takes the cross derivative
 * that theirs name together, and is derived from the faces if it is never given.
 */
gspl_status gspl_set_boundary_values(gspl_spline *spline,
                                     const int32_t *sides,
                                     const double *values,
                                     const ptrdiff_t *strides);

/**
 * Chooses what coordinates beyond the GSPL_LOW end of an axis, its GSPL_HIGH end, or GSPL_BOTH give.
 *
 * `policy` is one of the GSPL_OUTSIDE constants; only GSPL_OUTSIDE_FILL reads `fill`. A coordinate within 4 ulps of
 * the range, measured at its larger end, is inside. A periodic axis wraps instead. This never refits.
 */
gspl_status gspl_set_extrapolation(gspl_spline *spline, size_t axis, int32_t side, int32_t policy, double fill);

/**
 * Makes the coordinates that lie up to `tolerance` beyond the GSPL_LOW end of an axis, its GSPL_HIGH end, or GSPL_BOTH
 * count as on that end, whatever the policy. It is a plain distance, on a logarithmic axis too. This never refits.
 */
gspl_status gspl_set_tolerance(gspl_spline *spline, size_t axis, int32_t side, double tolerance);

/**
 * Creates a spline with no values yet: cubic, with not-a-knot ends, refusing points outside.
 *
 * There are `ndim` axes, 1 to GSPL_MAX_AXES. Axis k has `sizes[k]` knots, one or more, at `knots[k]`; they are finite
 * and strictly increase or strictly decrease. Each node has `nfields` values. `*out` receives the handle, which
 * gspl_free releases, or NULL on failure.
 *
 * Declare the list as `const double *knots[]`, since C does not add that const by itself.
 */
gspl_status gspl_create(size_t ndim,
                        const size_t *sizes,
                        const double *const *knots,
                        size_t nfields,
                        gspl_spline **out);

/**
 * As gspl_create, where a knot may be given twice on each axis k for which `jumps[k]` is not 0, or on every axis if
 * `jumps` is NULL. That splits the axis: each piece is fitted alone, with the axis's method and end conditions, and at
 * the knot itself the piece with the larger coordinates holds.
 */
gspl_status gspl_create_with_jumps(size_t ndim,
                                   const size_t *sizes,
                                   const double *const *knots,
                                   const int32_t *jumps,
                                   size_t nfields,
                                   gspl_spline **out);

/**
 * gspl_create and gspl_fit in one, for one field on one axis: `values[i]` belongs to `x[i]`.
 */
gspl_status gspl_create_1d(size_t nx, const double *x, const double *values, gspl_spline **out);

/**
 * gspl_create and gspl_fit in one, for one field on two axes: `values[i * ny + j]` belongs to `x[i]`, `y[j]`.
 */
gspl_status gspl_create_2d(size_t nx,
                           const double *x,
                           size_t ny,
                           const double *y,
                           const double *values,
                           gspl_spline **out);

/**
 * gspl_create and gspl_fit in one, for one field on three axes: `values[(i * ny + j) * nz + k]` belongs to `x[i]`,
 * `y[j]`, `z[k]`.
 */
gspl_status gspl_create_3d(size_t nx,
                           const double *x,
                           size_t ny,
                           const double *y,
                           size_t nz,
                           const double *z,
                           const double *values,
                           gspl_spline **out);

/**
 * Fits the spline to a table, with one value for each node and field, in the order of the knots as given.
 *
 * `strides` has ndim + 1 entries, or is NULL for C order with the fields last. Fitting again with new values reuses
 * the factorisations and the storage. NaN marks a hole: see gspl_set_holes. Infinities need a local method on every
 * axis.
 */
gspl_status gspl_fit(gspl_spline *spline, const double *values, const ptrdiff_t *strides);

/**
 * Makes an independent copy, with the same settings and values. `*out` receives it, or NULL on failure.
 */
gspl_status gspl_clone(const gspl_spline *spline, gspl_spline **out);

/**
 * Releases a spline. NULL is ignored.
 */
void gspl_free(gspl_spline *spline);

/**
 * Creates the polynomial through the `n` points `x[i]`, `y[i]`, in barycentric form.
 *
 * As for every curve, the points may come in any order but their coordinates must be distinct, and `*out` receives the
 * handle, which gspl_curve_free releases, or NULL on failure. The polynomial is trustworthy only on few nodes, or on ones
 * that crowd towards the ends: see gspl_chebyshev_nodes and gspl_curve_lebesgue_constant.
 */
gspl_status gspl_curve_polynomial(size_t n,
                                  const double *x,
                                  const double *y,
                                  gspl_curve **out);

/**
 * Creates the same polynomial in Newton's form, on the nodes in the order given. Beyond a few dozen nodes that order
 * must keep them well spread, or rounding errors grow.
 */
gspl_status gspl_curve_newton(size_t n, const double *x, const double *y, gspl_curve **out);

/**
 * Adds a point to a curve from gspl_curve_newton, in time linear in the nodes.
 */
gspl_status gspl_curve_add_node(gspl_curve *curve, double x, double y);

/**
 * Creates the barycentric rational function with the weight `weights[i]`, which may not be 0, at each point.
 */
gspl_status gspl_curve_barycentric(size_t n, const double *x, const double *y, const double *weights, gspl_curve **out);

/**
 * Creates Berrut's rational interpolant, whose weights alternate between 1 and -1. It has no real poles.
 */
gspl_status gspl_curve_berrut(size_t n, const double *x, const double *y, gspl_curve **out);

/**
 * Creates Floater and Hormann's rational interpolant, which blends the polynomials through each `d + 1` neighbouring
 * nodes, with `d < n`. It has no real poles, and its error is of order `d + 1` in the spacing.
 */
gspl_status gspl_curve_floater_hormann(size_t n, const double *x, const double *y, size_t d, gspl_curve **out);

/**
 * Creates the rational interpolant whose denominator has at most this degree, and whose numerator has the rest of the
 * `n - 1`, for `n` up to 500. If it cannot attain a point, the status is GSPL_SINGULAR and the message names it.
 */
gspl_status gspl_curve_rational(size_t n,
                                const double *x,
                                const double *y,
                                size_t denominator_degree,
                                gspl_curve **out);

/**
 * As gspl_curve_rational, but sets `unattainable[i]` to 1 for each point that cannot be attained and to 0 for the
 * others, and creates the curve through those others.
 */
gspl_status gspl_curve_rational_reduced(size_t n,
                                        const double *x,
                                        const double *y,
                                        size_t denominator_degree,
                                        int32_t *unattainable,
                                        gspl_curve **out);

/**
 * Creates the Pade approximant of a series about 0, from its `numerator_degree + denominator_degree + 1` first
 * coefficients, at most 500. Where the Pade table is degenerate, gspl_curve_get_degrees gives lower degrees.
 */
gspl_status gspl_curve_pade(const double *taylor, size_t numerator_degree, size_t denominator_degree, gspl_curve **out);

/**
 * Makes an independent copy. `*out` receives it, or NULL on failure.
 */
gspl_status gspl_curve_clone(const gspl_curve *curve, gspl_curve **out);

/**
 * Releases a curve. NULL is ignored.
 */
void gspl_curve_free(gspl_curve *curve);

/**
 * Writes the value, or the derivative of this order, at each `x[i]` to `out[i]`, on several threads if there are many.
 *
 * A coordinate that is not finite gives NaN, and a pole infinity. The order is at most 63, unless it is above a
 * polynomial's degree.
 */
gspl_status gspl_curve_eval(const gspl_curve *curve, int32_t order, size_t npoints, const double *x, double *out);

/**
 * As gspl_curve_eval for one coordinate, but returns the result, or NaN on any failure.
 */
double gspl_curve_value(const gspl_curve *curve, int32_t order, double x);

/**
 * Writes the number of nodes: 0 for a Pade approximant.
 */
gspl_status gspl_curve_get_size(const gspl_curve *curve, size_t *n);

/**
 * Writes the nodes' coordinates and values, in the order given.
 */
gspl_status gspl_curve_get_nodes(const gspl_curve *curve, double *x, double *y);

/**
 * Writes the degrees of the numerator and the denominator. They are exact for gspl_curve_rational and gspl_curve_pade,
 * and upper bounds otherwise.
 */
gspl_status gspl_curve_get_degrees(const gspl_curve *curve, size_t *numerator_degree, size_t *denominator_degree);

/**
 * Writes each node's barycentric weight, to a common factor. Newton's and Pade's forms have none.
 */
gspl_status gspl_curve_get_weights(const gspl_curve *curve, double *weights);

/**
 * Writes the n divided differences f[x0], f[x0, x1], ... of a curve from gspl_curve_newton.
 */
gspl_status gspl_curve_get_divided_differences(const gspl_curve *curve, double *differences);

/**
 * Writes a Pade approximant's coefficients in ascending powers, up to the degrees that gspl_curve_get_degrees gives.
 * The denominator starts with 1.
 */
gspl_status gspl_curve_get_coefficients(const gspl_curve *curve, double *numerator, double *denominator);

/**
 * Writes each node's share of the value at `x`: for the polynomial, the Lagrange basis. The curve must have weights.
 */
gspl_status gspl_curve_basis(const gspl_curve *curve, double x, double *values);

/**
 * Writes the most by which errors in the values can be magnified between `low` and `high`: infinity if there is a pole.
 * The curve must have weights.
 */
gspl_status gspl_curve_lebesgue_constant(const gspl_curve *curve, double low, double high, double *constant);

/**
 * For the polynomial through n values of a function whose nth derivative is at most `derivative_bound` in magnitude,
 * writes a bound on the error between `low` and `high`, which may be equal.
 */
gspl_status gspl_curve_error_bound(const gspl_curve *curve,
                                   double derivative_bound,
                                   double low,
                                   double high,
                                   double *bound);

/**
 * Finds the real poles from `low` to `high`, which may be infinite. `*count` receives their number, even above
 * `capacity`, and `poles` the lowest that fit, ascending. A multiple pole comes once.
 */
gspl_status gspl_curve_poles(const gspl_curve *curve,
                             double low,
                             double high,
                             size_t capacity,
                             double *poles,
                             size_t *count);

/**
 * Writes the value at `at` of the polynomial through `n` points, by Neville's scheme and with no handle, and an estimate
 * of its error: the change that the farthest point made.
 */
gspl_status gspl_neville(size_t n,
                         const double *x,
                         const double *y,
                         double at,
                         double *value,
                         double *error);

/**
 * Writes `n` Chebyshev points from `low` to `high`, ascending. Those of `kind` 1 are the zeros of a Chebyshev
 * polynomial, which stay inside; those of `kind` 2 are its extrema, which include both ends.
 */
gspl_status gspl_chebyshev_nodes(size_t n, double low, double high, int32_t kind, double *x);

/**
 * Writes every field's value at a point to `values[field]`. `point` has one coordinate for each axis.
 *
 * A point that is refused gives NaN as well as GSPL_OUT_OF_RANGE. A NaN coordinate always gives NaN.
 */
gspl_status gspl_eval(const gspl_spline *spline, const double *point, double *values);

/**
 * gspl_eval for a spline of one axis.
 */
gspl_status gspl_eval_1d(const gspl_spline *spline, double x, double *values);

/**
 * gspl_eval for a spline of two axes.
 */
gspl_status gspl_eval_2d(const gspl_spline *spline, double x, double y, double *values);

/**
 * gspl_eval for a spline of three axes.
 */
gspl_status gspl_eval_3d(const gspl_spline *spline, double x, double y, double z, double *values);

/**
 * As gspl_eval, for the partial derivative of order `orders[k]` along each axis k. NULL `orders` means values.
 *
 * An order above the degree gives 0. Where a derivative jumps, a knot belongs to the cell above it, and the top knot
 * to the last cell.
 */
gspl_status gspl_eval_derivative(const gspl_spline *spline, const int32_t *orders, const double *point, double *values);

/**
 * gspl_eval_derivative for languages whose pure functions cannot write to their arguments, such as Fortran.
 *
 * It checks that the spline has `ndim` axes and `nfields` fields, writes NaN to all `values` on any failure, and
 * stores the status in `*status` unless that is NULL.
 */
void gspl_eval_sized(const gspl_spline *spline,
                     const int32_t *orders,
                     size_t ndim,
                     const double *point,
                     size_t nfields,
                     double *values,
                     gspl_status *status);

/**
 * gspl_eval_sized with no status and no check of its arguments, for a binding that has made its own.
 *
 * In place of a handle it takes the address of a home's memory plus `home[1]`, so a copy need not be attached.
 */
void gspl_eval_unchecked(const void *start, const double *point, double *values, const int32_t *orders);

/**
 * Writes `values[field]`, `gradients[field][axis]` and `hessians[field][axis][axis]` at a point, in one pass.
 * Each of the three may be NULL.
 */
gspl_status gspl_eval_vgh(const gspl_spline *spline,
                          const double *point,
                          double *values,
                          double *gradients,
                          double *hessians);

/**
 * Evaluates `npoints` scattered points, on several threads if there are many. `orders` is as in gspl_eval_derivative.
 *
 * Point i has the coordinate `coords[k][i * coord_strides[k]]` on axis k; NULL `coord_strides` means all 1. For
 * interleaved points `p[i][k]`, pass `coords[k] = &p[0][k]` and strides of ndim. Its results go to
 * `out[i * out_strides[0] + field * out_strides[1]]`; NULL `out_strides` means `out[i][field]`.
 *
 * If points are refused, they get NaN, all others get their results, and GSPL_OUT_OF_RANGE names the first.
 */
gspl_status gspl_eval_batch(const gspl_spline *spline,
                            const int32_t *orders,
                            size_t npoints,
                            const double *const *coords,
                            const ptrdiff_t *coord_strides,
                            double *out,
                            const ptrdiff_t *out_strides);

/**
 * As gspl_eval_vgh for `npoints` points, which are given and refused as in gspl_eval_batch. It writes
 * `values[point][field]`, `gradients[point][field][axis]` and `hessians[point][field][axis][axis]`; each may be NULL.
 */
gspl_status gspl_eval_vgh_batch(const gspl_spline *spline,
                                size_t npoints,
                                const double *const *coords,
                                const ptrdiff_t *coord_strides,
                                double *values,
                                double *gradients,
                                double *hessians);

/**
 * Evaluates every combination of the `sizes[k]` coordinates `coords[k]` on each axis k, which need not be sorted.
 * It is far cheaper than a batch of the same points. `orders` and refused points are as in gspl_eval_batch.
 *
 * `out` is a table of those sizes: `out_strides` has ndim + 1 entries, or is NULL for C order with the fields last.
 */
gspl_status gspl_eval_grid(const gspl_spline *spline,
                           const int32_t *orders,
                           const size_t *sizes,
                           const double *const *coords,
                           double *out,
                           const ptrdiff_t *out_strides);

/**
 * Fits the C1 piecewise cubic with given values and derivatives at every node, whatever the methods and ends.
 *
 * `tables` has 2^ndim entries, all with these strides. `tables[mask]` is differentiated once along each axis whose bit
 * is set: in two dimensions f, df/dx, df/dy and d2f/dxdy. A cross derivative may be NULL, for zero. Until the next
 * gspl_fit, the only settings that can change are the extrapolation and GSPL_PERIODIC.
 */
gspl_status gspl_fit_hermite(gspl_spline *spline, const double *const *tables, const ptrdiff_t *strides);

/**
 * Writes a partial derivative at every node, as a table in the order of the knots as given. `orders` and the strides
 * are as in gspl_eval_grid. Each of a jump's two nodes has the derivative of its own side.
 */
gspl_status gspl_node_derivatives(const gspl_spline *spline,
                                  const int32_t *orders,
                                  double *out,
                                  const ptrdiff_t *out_strides);

/**
 * Writes the degree along each axis k of a fitted spline to `degrees[k]`: 0 for steps, and where there is one knot.
 */
gspl_status gspl_get_degrees(const gspl_spline *spline, size_t *degrees);

/**
 * Writes a cell's polynomial in powers of the distance from its low corner, as
 * `coefficients[power on axis 0]...[power on the last axis][field]`, with powers from 0 to each axis's degree.
 * `cell[k]` counts the cells of axis k from the LOW end. They lie between its distinct B-spline knots.
 */
gspl_status gspl_cell_polynomial(const gspl_spline *spline, const size_t *cell, double *coefficients);

/**
 * Writes the number of B-spline coefficients along each axis k of a fitted spline to `sizes[k]`.
 */
gspl_status gspl_get_bspline_sizes(const gspl_spline *spline, size_t *sizes);

/**
 * Writes an axis's B-spline knots, ascending: as many as its coefficients, plus its degree, plus one. They continue
 * beyond each end by the end step.
 */
gspl_status gspl_get_bspline_knots(const gspl_spline *spline, size_t axis, double *knots);

/**
 * Writes the B-spline coefficients, as a table of the sizes that gspl_get_bspline_sizes gives.
 */
gspl_status gspl_get_bspline_coefficients(const gspl_spline *spline, double *out, const ptrdiff_t *out_strides);

/**
 * Creates the same function as a tensor-product B-spline, on the interval where its basis is complete.
 *
 * Axis k has the degree `degrees[k]`, from 0 to GSPL_MAX_DEGREE, `sizes[k]` coefficients, and
 * `sizes[k] + degrees[k] + 1` knots at `knots[k]`, which do not decrease. Its distinct knots become the spline's. A
 * cubic axis on simple knots gets its own second derivatives as end conditions; on double ones, the spline is as from
 * gspl_fit_hermite. `coefficients` is a table of those sizes. `*out` receives the handle, or NULL on failure.
 */
gspl_status gspl_create_bspline(size_t ndim,
                                const size_t *degrees,
                                const size_t *sizes,
                                const double *const *knots,
                                size_t nfields,
                                const double *coefficients,
                                const ptrdiff_t *strides,
                                gspl_spline **out);

/**
 * Moves a spline or a view into a home, in place of anything there, and calls gspl_free on it unless that fails.
 */
gspl_status gspl_move_into(gspl_spline *spline, gspl_resize resize, size_t *home);

/**
 * gspl_clone into a home, in place of anything there.
 */
gspl_status gspl_clone_into(const gspl_spline *spline, gspl_resize resize, size_t *home);

/**
 * gspl_move_into for a curve.
 */
gspl_status gspl_curve_move_into(gspl_curve *curve, gspl_resize resize, size_t *home);

/**
 * Tells a home where its memory is after either has been copied, and returns its handle, or NULL if either is NULL.
 *
 * It must be called before any other use unless `home[0]` is the memory's address plus `home[1]`. Any number of
 * threads may call it at once.
 */
void *gspl_attach(size_t *home, void *memory);

/**
 * Writes the number of axes.
 */
gspl_status gspl_get_ndim(const gspl_spline *spline, size_t *ndim);

/**
 * Writes the number of values at each node.
 */
gspl_status gspl_get_nfields(const gspl_spline *spline, size_t *nfields);

/**
 * Writes the number of knots on each axis k to `sizes[k]`.
 */
gspl_status gspl_get_sizes(const gspl_spline *spline, size_t *sizes);

/**
 * Writes an axis's knots, as many as gspl_get_sizes says, in the order in which they were given.
 */
gspl_status gspl_get_knots(const gspl_spline *spline, size_t axis, double *knots);

/**
 * Writes the smallest and the largest coordinate that an axis covers.
 */
gspl_status gspl_get_range(const gspl_spline *spline, size_t axis, double *low, double *high);

/**
 * Writes the bytes of memory that the spline holds.
 */
gspl_status gspl_get_memory_size(const gspl_spline *spline, size_t *bytes);

/**
 * Writes how the table is stored: GSPL_DOUBLE or GSPL_SINGLE.
 */
gspl_status gspl_get_precision(const gspl_spline *spline, int32_t *precision);

/**
 * Sets how many threads a large call may use, the caller's included, for the whole process. 1 starts no thread.
 *
 * 0 restores the default: the environment's GSPL_NUM_THREADS, else OMP_NUM_THREADS, else the CPUs that the process may
 * use. More than 1024 counts as 1024. Results do not depend on the count.
 */
gspl_status gspl_set_num_threads(size_t count);

/**
 * How many threads a large call may use, the caller's included.
 */
size_t gspl_num_threads(void);

/**
 * The library's version, as "major.minor.patch". The text is static.
 */
const char *gspl_version(void);

/**
 * The GSPL_ABI_VERSION of the library that is loaded.
 */
int32_t gspl_abi_version(void);

/**
 * The vector instructions in use: "avx512", "avx2" or "portable". The text is static.
 *
 * They are the processor's best, unless the environment's GSPL_SIMD names a lower level when they are first needed.
 */
const char *gspl_simd_level(void);

/**
 * Saves a spline, fitted or not, with all its settings. If this fails or the process is killed, a file that was at
 * `path` stays whole. The folder must be writable, and so must that file. Symbolic links are followed.
 */
gspl_status gspl_save(const gspl_spline *spline, const char *path);

/**
 * Loads a saved spline, which gives the same bits as the original. A file that cannot be read is GSPL_IO. One that is
 * truncated, damaged, foreign or of a newer format is GSPL_INVALID_DATA.
 */
gspl_status gspl_load(const char *path, gspl_spline **out);

/**
 * Writes the number of bytes that saving takes.
 */
gspl_status gspl_get_saved_size(const gspl_spline *spline, size_t *bytes);

/**
 * gspl_save into the start of a buffer of `size` bytes.
 */
gspl_status gspl_save_buffer(const gspl_spline *spline, size_t size, void *buffer);

/**
 * gspl_load from the start of a buffer of `size` bytes.
 */
gspl_status gspl_load_buffer(size_t size, const void *buffer, gspl_spline **out);

/**
 * gspl_load_buffer without copying the coefficients, for mapped files and shared memory. The buffer is aligned to 8
 * bytes, best to 64, and must stay unchanged until the view is freed with gspl_free. The library never writes to it:
 * a view refuses fits and settings, and gspl_clone makes an ordinary spline of it.
 */
gspl_status gspl_view_buffer(size_t size, const void *buffer, gspl_spline **out);

/**
 * gspl_save for a curve.
 */
gspl_status gspl_curve_save(const gspl_curve *curve, const char *path);

/**
 * gspl_load for a curve.
 */
gspl_status gspl_curve_load(const char *path, gspl_curve **out);

/**
 * gspl_get_saved_size for a curve.
 */
gspl_status gspl_curve_get_saved_size(const gspl_curve *curve, size_t *bytes);

/**
 * gspl_save_buffer for a curve.
 */
gspl_status gspl_curve_save_buffer(const gspl_curve *curve, size_t size, void *buffer);

/**
 * gspl_load_buffer for a curve.
 */
gspl_status gspl_curve_load_buffer(size_t size, const void *buffer, gspl_curve **out);

/**
 * Writes an axis's method: one of the Method constants. That of a Hermite spline is the one that the next fit will use.
 */
gspl_status gspl_get_method(const gspl_spline *spline, size_t axis, int32_t *method);

/**
 * Writes an axis's scale: GSPL_SCALE_PLAIN or GSPL_SCALE_LOG.
 */
gspl_status gspl_get_axis_scale(const gspl_spline *spline, size_t axis, int32_t *scale);

/**
 * Writes the scale of the values: GSPL_SCALE_PLAIN or GSPL_SCALE_LOG.
 */
gspl_status gspl_get_value_scale(const gspl_spline *spline, int32_t *scale);

/**
 * Writes what is made of holes: one of the GSPL_HOLES constants.
 */
gspl_status gspl_get_holes(const gspl_spline *spline, int32_t *holes);

/**
 * Writes the number of knots that are given twice on an axis.
 */
gspl_status gspl_get_jumps(const gspl_spline *spline, size_t axis, size_t *count);

/**
 * Writes the condition at the GSPL_LOW or GSPL_HIGH end of an axis: one of the Boundary constants, and five numbers.
 *
 * `data[0]` is the datum, or for GSPL_PERIODIC the period. For GSPL_TWO_DERIVATIVES, `data[1]` is the second one. For
 * GSPL_LINEAR_CONDITION, `data[1]` is the coordinate, and the weights follow it. The other numbers are 0.
 */
gspl_status gspl_get_boundary(const gspl_spline *spline, size_t axis, int32_t side, int32_t *kind, double *data);

/**
 * Writes 1 to `*found` if end data vary over a face, an edge or a corner, and then writes them as
 * gspl_set_boundary_values takes them, unless `values` is NULL. Otherwise it writes 0 to `*found`, and no values.
 */
gspl_status gspl_get_boundary_values(const gspl_spline *spline,
                                     const int32_t *sides,
                                     double *values,
                                     const ptrdiff_t *strides,
                                     int32_t *found);

/**
 * Writes the policy beyond the GSPL_LOW or GSPL_HIGH end of an axis, which is one of the GSPL_OUTSIDE constants, and
 * its fill, or 0.
 */
gspl_status gspl_get_extrapolation(const gspl_spline *spline, size_t axis, int32_t side, int32_t *policy, double *fill);

/**
 * Writes the tolerance at the GSPL_LOW or GSPL_HIGH end of an axis.
 */
gspl_status gspl_get_tolerance(const gspl_spline *spline, size_t axis, int32_t side, double *tolerance);

/**
 * Finds the knots from gspl_set_bspline_knots, with the outer ones on the axis's ends. `*count` receives their number,
 * even above `capacity`, or 0 if the axis has none of its own, and `knots` the lowest that fit.
 */
gspl_status gspl_get_own_bspline_knots(const gspl_spline *spline,
                                       size_t axis,
                                       size_t capacity,
                                       double *knots,
                                       size_t *count);

/**
 * gspl_fit from floats. How the table is stored is up to gspl_set_precision.
 */
gspl_status gspl_fit_f32(gspl_spline *spline, const float *values, const ptrdiff_t *strides);

/**
 * gspl_eval_derivative on floats; NULL `orders` means values. Here and in the next two functions, a coordinate within
 * 4 ulps of a float of the range is inside, unless the axis is periodic.
 */
gspl_status gspl_eval_f32(const gspl_spline *spline, const int32_t *orders, const float *point, float *values);

/**
 * gspl_eval_batch on floats.
 */
gspl_status gspl_eval_batch_f32(const gspl_spline *spline,
                                const int32_t *orders,
                                size_t npoints,
                                const float *const *coords,
                                const ptrdiff_t *coord_strides,
                                float *out,
                                const ptrdiff_t *out_strides);

/**
 * gspl_eval_grid on floats.
 */
gspl_status gspl_eval_grid_f32(const gspl_spline *spline,
                               const int32_t *orders,
                               const size_t *sizes,
                               const float *const *coords,
                               float *out,
                               const ptrdiff_t *out_strides);

/**
 * The double that those three take a float coordinate for. Passing it to the other functions makes them agree on what is
 * inside. With no such spline or axis, it is `x`.
 */
double gspl_widen_coordinate(const gspl_spline *spline,
                             size_t axis,
                             float x);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* GRIDSPLINE_H */
