//! The integers that stand for choices, and their meanings. The generator takes the methods' from their list.

use crate::error::ensure;
use crate::{Boundary, End, Error, Extrapolation, Method, Precision, Result, Scale, Side};

/// The most axes that a table may have.
pub const GSPL_MAX_AXES: usize = 16;
const _: () = assert!(GSPL_MAX_AXES == crate::MAX_AXES);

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

/// Boundary, the default: the two end cells share one cubic. Three knots give the parabola, two the line.
pub const GSPL_NOT_A_KNOT: i32 = 0;
/// Boundary: the second derivative is zero.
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

fn unknown<T>(what: &str, code: i32) -> Result<T> {
    Err(Error::InvalidArgument(format!("{code} is not a valid {what}")))
}

pub(super) fn side(code: i32) -> Result<Side> {
    match code {
        GSPL_LOW => Ok(Side::Low),
        GSPL_HIGH => Ok(Side::High),
        GSPL_BOTH => Ok(Side::Both),
        _ => unknown("side: use low, high or both", code),
    }
}

pub(super) fn face_side(axis: usize, code: i32) -> Result<Option<End>> {
    let sides = [None, Some(End::Low), Some(End::High)];
    let is_valid = (GSPL_ALONG..=GSPL_HIGH).contains(&code);
    ensure!(is_valid, InvalidArgument, "axis {axis}: {code} is not a valid side of a face: use along, low or high");
    Ok(sides[code as usize])
}

pub(super) fn method(code: i32) -> Result<Method> {
    Method::ALL.get(code as usize).map_or_else(|| unknown("method", code), |&method| Ok(method))
}

pub(super) fn scale(code: i32) -> Result<Scale> {
    match code {
        GSPL_SCALE_PLAIN => Ok(Scale::Plain),
        GSPL_SCALE_LOG => Ok(Scale::Log),
        _ => unknown("scale", code),
    }
}

pub(super) fn precision(code: i32) -> Result<Precision> {
    match code {
        GSPL_DOUBLE => Ok(Precision::Double),
        GSPL_SINGLE => Ok(Precision::Single),
        _ => unknown("precision", code),
    }
}

pub(super) fn boundary(code: i32, value: f64) -> Result<Boundary> {
    match code {
        GSPL_NOT_A_KNOT => Ok(Boundary::NotAKnot),
        GSPL_NATURAL => Ok(Boundary::Natural),
        GSPL_FIRST_DERIVATIVE => Ok(Boundary::FirstDerivative(value)),
        GSPL_SECOND_DERIVATIVE => Ok(Boundary::SecondDerivative(value)),
        GSPL_PERIODIC => Ok(Boundary::Periodic),
        GSPL_THIRD_DERIVATIVE => Ok(Boundary::ThirdDerivative(value)),
        GSPL_END_CUBIC => Ok(Boundary::EndCubic),
        _ => unknown("kind of boundary", code),
    }
}

pub(super) fn policy(code: i32, fill: f64) -> Result<Extrapolation> {
    match code {
        GSPL_OUTSIDE_ERROR => Ok(Extrapolation::Error),
        GSPL_OUTSIDE_CLAMP => Ok(Extrapolation::Clamp),
        GSPL_OUTSIDE_LINEAR => Ok(Extrapolation::Linear),
        GSPL_OUTSIDE_EXTEND => Ok(Extrapolation::Extend),
        GSPL_OUTSIDE_FILL => Ok(Extrapolation::Fill(fill)),
        _ => unknown("extrapolation policy", code),
    }
}
