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
