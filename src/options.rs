//! What a caller can choose for each axis.

/// How a spline stores its table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// As `f64`.
    #[default]
    Double,
    /// As `f32`, in half the memory.
    Single,
}

impl Precision {
    #[inline(always)]
    pub(crate) fn bytes(self) -> usize {
        if self == Precision::Single { size_of::<f32>() } else { size_of::<f64>() }
    }

    pub(crate) fn epsilon(self) -> f64 {
        if self == Precision::Single { f32::EPSILON.into() } else { f64::EPSILON }
    }
}

/// Whether an axis or the values are interpolated as they are, or as their logarithms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// As they are.
    #[default]
    Plain,
    /// As logarithms. The caller still passes and receives plain quantities.
    Log,
}

/// What is made of the NaNs in a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holes {
    /// A NaN spoils the results that depend on it. Smooth splines refuse it, since all their results would.
    #[default]
    Propagate,
    /// The holes are filled smoothly for the fit, and each cell that touches one gives NaN.
    Mask,
    /// The holes are filled smoothly, and the results are those of the filled table.
    Fill,
}

/// One end of an axis, whichever way its knots were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The end with the smaller coordinate.
    Low,
    /// The end with the larger coordinate.
    High,
}

impl End {
    pub(crate) const BOTH: [Self; 2] = [Self::Low, Self::High];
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
    #[inline]
    pub(crate) fn ends(self) -> &'static [End] {
        match self {
            Side::Low => &[End::Low],
            Side::High => &[End::High],
            Side::Both => &End::BOTH,
        }
    }
}

/// The condition at an end of a smooth spline. Derivatives are with respect to the coordinate.
///
/// A spline of degree `2m` or `2m + 1` has room for `m` conditions at each end. Those that are not given are not-a-knot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Boundary {
    /// The end cells share one polynomial. With too few knots for that, the degree drops.
    #[default]
    NotAKnot,
    /// The derivatives of the orders `m + 1` to `2m` are zero: for a cubic, the second.
    Natural,
    /// The first derivative is given.
    FirstDerivative(f64),
    /// The second derivative is given.
    SecondDerivative(f64),
    /// The last knot closes a period, and coordinates wrap. For [`Side::Both`] only, and for any method.
    Periodic,
    /// The third derivative is given.
    ThirdDerivative(f64),
    /// The third derivative is that of the cubic through the four end points, or zero if there are fewer.
    EndCubic,
    /// `weights[0] S + weights[1] S' + weights[2] S'' = value`, on the end cell's polynomial.
    Linear {
        /// The weights of the value and the first two derivatives.
        weights: [f64; 3],
        /// The coordinate: in the end cell, or anywhere beyond the end.
        at: f64,
        /// The right-hand side.
        value: f64,
    },
    /// The first and the second derivative are both given, for degrees from 4 up.
    Derivatives {
        /// The first derivative.
        first: f64,
        /// The second derivative.
        second: f64,
    },
}

/// A condition that takes a datum: `Σ weights[k] S⁽ᵏ⁾(at) = value`.
#[derive(Clone, Copy)]
pub(crate) struct Equation {
    pub weights: [f64; 4],
    /// `None` at the end knot.
    pub at: Option<f64>,
    pub value: f64,
}

impl Boundary {
    /// The condition, or the first of two. That of a natural end is a cubic's.
    #[inline]
    pub(crate) fn equation(self) -> Option<Equation> {
        let derivative =
            |order, value| Some(Equation { weights: std::array::from_fn(|k| f64::from(k == order)), at: None, value });
        match self {
            Boundary::NotAKnot | Boundary::Periodic | Boundary::EndCubic => None,
            Boundary::Natural => derivative(2, 0.0),
            Boundary::FirstDerivative(value) | Boundary::Derivatives { first: value, .. } => derivative(1, value),
            Boundary::SecondDerivative(value) => derivative(2, value),
            Boundary::ThirdDerivative(value) => derivative(3, value),
            Boundary::Linear { weights: [a, b, c], at, value } => {
                Some(Equation { weights: [a, b, c, 0.0], at: Some(at), value })
            }
        }
    }

    /// The data of its first and its second condition, or 0.
    #[inline]
    pub(crate) fn data(self) -> [f64; 2] {
        let second = if let Self::Derivatives { second, .. } = self { second } else { 0.0 };
        [self.equation().map_or(0.0, |equation| equation.value), second]
    }

    /// How many conditions it puts on a spline of this degree, apart from not-a-knot and periodic ones.
    pub(crate) fn count(self, degree: usize) -> usize {
        match self {
            Self::NotAKnot | Self::Periodic => 0,
            Self::Natural => degree / 2,
            Self::Derivatives { .. } => (degree / 2).min(2),
            _ => (degree / 2).min(1),
        }
    }

    /// Why a spline of this degree cannot have it.
    #[inline]
    pub(crate) fn conflict_with(self, degree: usize) -> Option<&'static str> {
        match (self, degree) {
            (Self::Derivatives { .. }, 2 | 3) => Some("an end takes two derivatives only from degree 4 up"),
            (Self::EndCubic, 2 | 4..) => Some("the end-cubic condition is for cubic splines alone"),
            (Self::ThirdDerivative(_), 2) => Some("a quadratic has no third derivative to give"),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn has_datum(self) -> bool {
        !matches!(self, Self::NotAKnot | Self::Natural | Self::Periodic | Self::EndCubic)
    }

    /// Whether it is an equation in the value, and not in derivatives alone.
    #[inline]
    pub(crate) fn weighs_the_value(self) -> bool {
        matches!(self, Boundary::Linear { weights: [weight, ..], .. } if weight != 0.0)
    }

    /// The same condition, on a multiple of the spline.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        match self {
            Self::FirstDerivative(value) => Self::FirstDerivative(value * factor),
            Self::SecondDerivative(value) => Self::SecondDerivative(value * factor),
            Self::ThirdDerivative(value) => Self::ThirdDerivative(value * factor),
            Self::Linear { weights, at, value } => Self::Linear { weights, at, value: value * factor },
            Self::Derivatives { first, second } => Self::Derivatives { first: first * factor, second: second * factor },
            _ => self,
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
