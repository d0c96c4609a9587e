//! What a caller can choose for each axis.

/// How to interpolate along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The cubic spline, with two continuous derivatives.
    #[default]
    Cubic,
    /// Straight lines between the nodes.
    Linear,
}

/// One end of an axis, whichever way its knots were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The end with the smaller coordinate.
    Low,
    /// The end with the larger coordinate.
    High,
}

/// The end or ends of an axis that a setting applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The end with the smaller coordinate.
    Low,
    /// The end with the larger coordinate.
    High,
    /// Both ends.
    Both,
}

impl Side {
    pub(crate) fn ends(self) -> &'static [End] {
        match self {
            Side::Low => &[End::Low],
            Side::High => &[End::High],
            Side::Both => &[End::Low, End::High],
        }
    }
}

/// The condition at an end of a cubic axis. Derivatives are with respect to the coordinate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Boundary {
    /// The two end cells share one cubic. With too few knots for that, the degree drops.
    #[default]
    NotAKnot,
    /// The second derivative is zero.
    Natural,
    /// The first derivative is given.
    FirstDerivative(f64),
    /// The second derivative is given.
    SecondDerivative(f64),
    /// The last knot closes a period, and coordinates wrap. For [`Side::Both`] only, and for any method.
    Periodic,
}

impl Boundary {
    /// The order of the derivative that the condition prescribes, and its value.
    pub(crate) fn derivative(self) -> Option<(usize, f64)> {
        match self {
            Boundary::NotAKnot | Boundary::Periodic => None,
            Boundary::Natural => Some((2, 0.0)),
            Boundary::FirstDerivative(value) => Some((1, value)),
            Boundary::SecondDerivative(value) => Some((2, value)),
        }
    }
}

/// What a coordinate beyond an end of an axis gives. Derivatives are those of the extended function.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Extrapolation {
    /// NaN, and [`Error::OutOfRange`](crate::Error::OutOfRange).
    #[default]
    Error,
    /// The value at the end.
    Clamp,
    /// The tangent at the end.
    Linear,
    /// The end cell's polynomial, continued.
    Extend,
    /// This value, which may be NaN.
    Fill(f64),
}
