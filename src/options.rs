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
    /// The third derivative is given.
    ThirdDerivative(f64),
    /// The third derivative is that of the cubic through the four end points, or zero if there are fewer.
    EndCubic,
    /// `weights[0] S + weights[1] S' + weights[2] S'' = value`, on the end cell's cubic.
    Linear {
        /// The weights of the value and the first two derivatives.
        weights: [f64; 3],
        /// The coordinate: in the end cell, or anywhere beyond the end.
        at: f64,
        /// The right-hand side.
        value: f64,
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
    #[inline]
    pub(crate) fn equation(self) -> Option<Equation> {
        let derivative =
            |order, value| Some(Equation { weights: std::array::from_fn(|k| f64::from(k == order)), at: None, value });
        match self {
            Boundary::NotAKnot | Boundary::Periodic | Boundary::EndCubic => None,
            Boundary::Natural => derivative(2, 0.0),
            Boundary::FirstDerivative(value) => derivative(1, value),
            Boundary::SecondDerivative(value) => derivative(2, value),
            Boundary::ThirdDerivative(value) => derivative(3, value),
            Boundary::Linear { weights: [a, b, c], at, value } => {
                Some(Equation { weights: [a, b, c, 0.0], at: Some(at), value })
            }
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
