//! The integers that stand for choices, and their meanings. The generator takes the methods' from their list.

use crate::error::ensure;
use crate::{Boundary, End, Error, Extrapolation, Holes, Method, Precision, Result, Scale, Side};

/// The most axes that a table may have.
pub const GSPL_MAX_AXES: usize = 16;
const _: () = assert!(GSPL_MAX_AXES == crate::MAX_AXES);

/// The highest degree that an axis may have.
pub const GSPL_MAX_DEGREE: usize = 7;
const _: () = assert!(GSPL_MAX_DEGREE == crate::MAX_DEGREE);

/// Side, only in gspl_set_boundary_values: the data run along this axis.
pub const GSPL_ALONG: i32 = 0;
/// Side: the end with the smaller coordinate.
pub const GSPL_LOW: i32 = 1;
/// Side: the end with the larger coordinate.
pub const GSPL_HIGH: i32 = 2;
/// Side: both ends.
pub const GSPL_BOTH: i32 = 3;

/// Scale, the default: interpolate the quantity itself.
pub const GSPL_SCALE_PLAIN: i32 = 0;
/// Scale: interpolate its logarithm. The caller still passes and receives plain quantities.
pub const GSPL_SCALE_LOG: i32 = 1;

/// Precision, the default: the table is stored as double.
pub const GSPL_DOUBLE: i32 = 0;
/// Precision: the table is stored as float, in half the memory.
pub const GSPL_SINGLE: i32 = 1;

/// Holes, the default: a NaN spoils the results that depend on it, and smooth splines refuse it.
pub const GSPL_HOLES_PROPAGATE: i32 = 0;
/// Holes: they are filled smoothly for the fit, and each cell that touches one gives NaN.
pub const GSPL_HOLES_MASK: i32 = 1;
/// Holes: they are filled smoothly, and the results are those of the filled table.
pub const GSPL_HOLES_FILL: i32 = 2;

/// Boundary, the default: the end cells share one polynomial. With too few knots for that, the degree drops.
pub const GSPL_NOT_A_KNOT: i32 = 0;
/// Boundary: the second derivative is zero, or for a degree of 2m or 2m + 1, those of the orders m + 1 to 2m.
pub const GSPL_NATURAL: i32 = 1;
/// Boundary: the first derivative is given.
pub const GSPL_FIRST_DERIVATIVE: i32 = 2;
/// Boundary: the second derivative is given.
pub const GSPL_SECOND_DERIVATIVE: i32 = 3;
/// Boundary, for GSPL_BOTH only: coordinates wrap. The last knot closes the period, and its values must equal the first
/// knot's to within 1e-12 of the field's largest.
pub const GSPL_PERIODIC: i32 = 4;
/// Boundary: the third derivative is given.
pub const GSPL_THIRD_DERIVATIVE: i32 = 5;
/// Boundary: the third derivative is that of the cubic through the four end points, or zero if there are fewer.
pub const GSPL_END_CUBIC: i32 = 6;
/// Boundary, only from gspl_get_boundary: the condition of gspl_set_boundary_linear.
pub const GSPL_LINEAR_CONDITION: i32 = 7;
/// Boundary, only from gspl_get_boundary: the conditions of gspl_set_boundary_derivatives.
pub const GSPL_TWO_DERIVATIVES: i32 = 8;

/// Outside the table, the default: NaN, and the status GSPL_OUT_OF_RANGE.
pub const GSPL_OUTSIDE_ERROR: i32 = 0;
/// Outside the table: the value at the end. Derivatives along the axis are 0.
pub const GSPL_OUTSIDE_CLAMP: i32 = 1;
/// Outside the table: the tangent at the end.
pub const GSPL_OUTSIDE_LINEAR: i32 = 2;
/// Outside the table: the end cell's polynomial, continued.
pub const GSPL_OUTSIDE_EXTEND: i32 = 3;
/// Outside the table: a given value. Derivatives are 0 if it is finite, and NaN if not.
pub const GSPL_OUTSIDE_FILL: i32 = 4;

#[inline(always)]
fn choose<T>(what: &str, code: i32, choices: impl IntoIterator<Item = (i32, T)>) -> Result<T> {
    let chosen = choices.into_iter().find_map(|(own, choice)| (own == code).then_some(choice));
    chosen.ok_or_else(|| invalid(what, code))
}

#[cold]
fn invalid(what: &str, code: i32) -> Error {
    Error::InvalidArgument(format!("{code} is not a valid {what}"))
}

#[inline]
pub(super) fn side(code: i32) -> Result<Side> {
    let sides = [(GSPL_LOW, Side::Low), (GSPL_HIGH, Side::High), (GSPL_BOTH, Side::Both)];
    choose("side: use low, high or both", code, sides)
}

pub(super) fn end(code: i32) -> Result<End> {
    choose("side: use low or high", code, [(GSPL_LOW, End::Low), (GSPL_HIGH, End::High)])
}

pub(super) fn face_sides(codes: &[i32]) -> Result<Vec<Option<End>>> {
    codes.iter().enumerate().map(|(axis, &code)| face_side(axis, code)).collect()
}

fn face_side(axis: usize, code: i32) -> Result<Option<End>> {
    let sides = [None, Some(End::Low), Some(End::High)];
    let is_valid = (GSPL_ALONG..=GSPL_HIGH).contains(&code);
    ensure!(is_valid, InvalidArgument, "axis {axis}: {code} is not a valid side of a face: use along, low or high");
    Ok(sides[code as usize])
}

#[inline]
pub(super) fn method(code: i32) -> Result<Method> {
    choose("method", code, (0..).zip(Method::ALL)).copied()
}

pub(super) fn scale(code: i32) -> Result<Scale> {
    choose("scale", code, [(GSPL_SCALE_PLAIN, Scale::Plain), (GSPL_SCALE_LOG, Scale::Log)])
}

pub(super) fn holes(code: i32) -> Result<Holes> {
    let choices =
        [(GSPL_HOLES_PROPAGATE, Holes::Propagate), (GSPL_HOLES_MASK, Holes::Mask), (GSPL_HOLES_FILL, Holes::Fill)];
    choose("choice for holes", code, choices)
}

pub(super) fn precision(code: i32) -> Result<Precision> {
    choose("precision", code, [(GSPL_DOUBLE, Precision::Double), (GSPL_SINGLE, Precision::Single)])
}

#[inline]
pub(super) fn boundary(code: i32, value: f64) -> Result<Boundary> {
    Ok(match code {
        GSPL_NOT_A_KNOT => Boundary::NotAKnot,
        GSPL_NATURAL => Boundary::Natural,
        GSPL_FIRST_DERIVATIVE => Boundary::FirstDerivative(value),
        GSPL_SECOND_DERIVATIVE => Boundary::SecondDerivative(value),
        GSPL_PERIODIC => Boundary::Periodic,
        GSPL_THIRD_DERIVATIVE => Boundary::ThirdDerivative(value),
        GSPL_END_CUBIC => Boundary::EndCubic,
        _ => return Err(invalid("kind of boundary", code)),
    })
}

pub(super) fn policy(code: i32, fill: f64) -> Result<Extrapolation> {
    let policies = [
        (GSPL_OUTSIDE_ERROR, Extrapolation::Error),
        (GSPL_OUTSIDE_CLAMP, Extrapolation::Clamp),
        (GSPL_OUTSIDE_LINEAR, Extrapolation::Linear),
        (GSPL_OUTSIDE_EXTEND, Extrapolation::Extend),
        (GSPL_OUTSIDE_FILL, Extrapolation::Fill(fill)),
    ];
    choose("extrapolation policy", code, policies)
}
