//! The first steps of locating a coordinate: its scale, its period, and the policy for what lies outside the table.

use crate::float::{Real, barrier, is_finite, is_nan};
use crate::simd::{Isa, Points, Scalar, Vector, ln, narrow};
use crate::{Extrapolation, Scale};

/// A coordinate this many ulps beyond an end counts as on it.
const SLACK_ULPS: f64 = 4.0;
/// Coordinates within this many periods wrap by one multiplication, farther ones by an exact remainder.
const NEAR_PERIODS: f64 = 1048576.0;

/// Coordinates are *scaled* ones, so logarithms on a logarithmic axis, unless they are called *given*.
#[derive(Clone, Copy, Default)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    inverse_span: f64,
    pub periodic: bool,
    pub policies: [Extrapolation; 2],
    pub scale: Scale,
    pub given_ends: [f64; 2],
    /// How far beyond each end a given coordinate still counts as on it.
    tolerances: [f64; 2],
    pub limits: Limits,
}

/// The policies as intervals, which a vector can be clamped to or tested against without a branch for each lane.
#[derive(Clone, Copy, Default)]
pub struct Limits {
    /// The range with its slack.
    pub inside: [f64; 2],
    /// The range, and all that lies beyond an end whose polynomial is extended.
    pub curved: [f64; 2],
    /// The range, and all that lies beyond an end whose tangent is followed.
    pub tangent: [f64; 2],
    /// All but what is filled.
    pub unfilled: [f64; 2],
    pub has_tangent: bool,
    pub has_fill: bool,
}

/// Where to evaluate the spline for a coordinate.
#[derive(Clone, Copy)]
pub enum Place {
    Inside(f64),
    /// At this end, with no variation along the axis.
    Clamped(f64),
    /// On the tangent at this end.
    Tangent(f64),
    /// On the polynomial of the cell at this end.
    Extended(f64),
}

/// Why the spline is not evaluated at a coordinate.
#[derive(Clone, Copy, PartialEq)]
pub enum Miss {
    Refused,
    NotANumber,
    Fill(f64),
}

impl Miss {
    /// Of a point's misses, the first with the lowest precedence decides.
    pub fn precedence(self) -> u8 {
        match self {
            Miss::Refused => 0,
            Miss::NotANumber => 1,
            Miss::Fill(_) => 2,
        }
    }

    /// What stands for the value, or for a derivative.
    pub fn result(self, derivative: bool) -> f64 {
        match self {
            Miss::Fill(fill) if !derivative => fill,
            Miss::Fill(fill) if is_finite(fill) => 0.0,
            _ => f64::NAN,
        }
    }
}

impl Range {
    #[inline(always)]
    pub fn new(
        scale: Scale,
        [given_ends, [low, high], tolerances]: [[f64; 2]; 3],
        periodic: bool,
        policies: [Extrapolation; 2],
    ) -> Self {
        // One knot has no period to wrap by, and is constant anyway.
        let (periodic, policies) =
            if periodic && low == high { (false, [Extrapolation::Clamp; 2]) } else { (periodic, policies) };
        let inverse_span = if periodic { 1.0 / barrier(high - low) } else { 0.0 };
        let magnitude = low.abs().to_bits().max(high.abs().to_bits());
        let slack = SLACK_ULPS * (f64::from_bits(magnitude + 1) - f64::from_bits(magnitude));
        let (ends, all) = ([low, high], [f64::NEG_INFINITY, f64::INFINITY]);
        // A logarithmic axis applies its tolerances as it scales a coordinate, and a period has no ends.
        let beyond = if scale == Scale::Plain && !periodic { tolerances } else { [0.0; 2] };
        let inside = [low - (slack + beyond[0]), high + (slack + beyond[1])];
        let mut limits = Limits { inside, curved: ends, tangent: ends, unfilled: all, ..Limits::default() };
        for side in 0..2 {
            match policies[side] {
                Extrapolation::Extend => limits.curved[side] = all[side],
                Extrapolation::Linear => (limits.tangent[side], limits.has_tangent) = (all[side], true),
                Extrapolation::Fill(_) => (limits.unfilled[side], limits.has_fill) = (ends[side], true),
                _ => {}
            }
        }
        Self { low, high, inverse_span, periodic, policies, scale, given_ends, tolerances, limits }
    }

    /// Whether given coordinates of this type differ from scaled ones.
    #[inline(always)]
    pub fn scales<T: Real>(&self) -> bool {
        !T::IS_DOUBLE || self.scale == Scale::Log
    }

    #[inline]
    pub fn scaled<T: Real>(&self, given: T) -> f64 {
        if self.scales::<T>() { self.rescaled(given) } else { given.widen() }
    }

    /// A logarithm must be rounded as the kernels round it.
    #[inline(never)]
    fn rescaled<T: Real>(&self, given: T) -> f64 {
        narrow!(S => S::enter(#[inline(always)] || self.scaled_lanes::<T, _>(<S as Isa>::One::splat(given.widen())).lane(0)))
    }

    /// The same for a vector of given coordinates, which were of a type that it `scales`.
    #[inline(always)]
    pub fn scaled_lanes<T: Real, V: Points>(&self, given: V) -> V {
        if self.scale == Scale::Plain {
            return self.widened_lanes::<T, V>(given);
        }
        let x = ln(if T::IS_DOUBLE { given } else { self.widened_lanes::<T, V>(given) });
        if x.outside(self.low, self.high) == 0 {
            return x;
        }
        let [from, to] = self.given_with_slack::<T>();
        let (low, high) = (V::splat(self.low), V::splat(self.high));
        given.if_within(from, to, x.if_below(low, low, high.if_below(x, high, x)), x)
    }

    /// The double that a given coordinate stands for. Within 4 of its own ulps of the range it is on it, unless it wraps.
    #[inline(always)]
    pub fn widened<T: Real>(&self, given: T) -> f64 {
        let x = Scalar::<false>::splat(given.widen());
        (if self.scales::<T>() { self.widened_lanes::<T, _>(x) } else { x }).lane(0)
    }

    #[inline(always)]
    fn widened_lanes<T: Real, V: Points>(&self, given: V) -> V {
        let [low, high] = self.given_ends;
        if given.outside(low, high) == 0 || self.periodic {
            return given;
        }
        let [from, to] = self.given_with_slack::<T>();
        given.if_within(from, low, V::splat(low), given.if_within(high, to, V::splat(high), given))
    }

    #[inline(always)]
    fn given_with_slack<T: Real>(&self) -> [f64; 2] {
        let ([low, high], share) = (self.given_ends, SLACK_ULPS * T::PRECISION.epsilon());
        let slack = share * low.abs().max(high.abs());
        // On a logarithmic axis the low end has its own scale.
        let below = if self.scale == Scale::Log { share * low } else { slack };
        [low - (below + self.tolerances[0]), high + (slack + self.tolerances[1])]
    }

    /// Brings into the range the lanes that need nothing more: wrapped ones and, for values, clamped ones.
    #[inline(always)]
    pub fn fold<V: Points>(&self, mut x: V, order: usize) -> V {
        let (low, high) = (V::splat(self.low), V::splat(self.high));
        if self.periodic {
            let period = self.high - self.low;
            let (near_low, near_high) = (self.low - NEAR_PERIODS * period, self.high + NEAR_PERIODS * period);
            let near = x.if_within(near_low, near_high, x, low);
            let turns = ((near - low) * V::splat(self.inverse_span)).floor();
            let wrapped = turns.mul_add(V::splat(-period), near).max(low).min(high);
            let on_range = near.max(low).min(high);
            let folded = x.if_within(self.limits.inside[0], self.limits.inside[1], on_range, wrapped);
            return x.if_within(near_low, near_high, folded, x);
        }
        if order == 0 && matches!(self.policies[0], Extrapolation::Clamp) {
            x = x.if_within(f64::NEG_INFINITY, self.low, low, x);
        }
        if order == 0 && matches!(self.policies[1], Extrapolation::Clamp) {
            x = x.if_within(self.high, f64::INFINITY, high, x);
        }
        x
    }

    /// Why the spline is not evaluated at a coordinate, if it is not.
    #[inline]
    pub fn miss(&self, x: f64) -> Option<Miss> {
        if Scalar::<false>::splat(x).outside(self.low, self.high) == 0 { None } else { self.place(x).err() }
    }

    /// Decides any coordinate that `fold` has left outside.
    pub fn place(&self, x: f64) -> Result<Place, Miss> {
        let finite = is_finite(x);
        if !finite && is_nan(x) {
            let strict = !self.periodic && self.policies.iter().any(|policy| matches!(policy, Extrapolation::Error));
            return Err(if strict { Miss::Refused } else { Miss::NotANumber });
        }
        let x = barrier(x);
        let nearest = x.clamp(self.low, self.high);
        if self.limits.inside[0] <= x && x <= self.limits.inside[1] {
            return Ok(Place::Inside(nearest));
        }
        if self.periodic {
            return if finite { Ok(Place::Inside(self.wrap(x))) } else { Err(Miss::Refused) };
        }
        match self.policies[usize::from(x > self.high)] {
            Extrapolation::Clamp => Ok(Place::Clamped(nearest)),
            Extrapolation::Fill(fill) => Err(Miss::Fill(fill)),
            Extrapolation::Linear if finite => Ok(Place::Tangent(nearest)),
            Extrapolation::Extend if finite => Ok(Place::Extended(nearest)),
            _ => Err(Miss::Refused),
        }
    }

    /// The error for a given coordinate, which says why no rule of the axis wraps it or extrapolates to it.
    pub fn refusal(&self, point: Option<usize>, axis: usize, value: f64) -> crate::Error {
        use Extrapolation::*;
        let (x, [low, high]) = (self.scaled(value), self.given_ends);
        let is_near = |end: f64| is_finite(value) && (barrier(value) - end).abs() <= 1e-6 * end.abs();
        let remark = match self.policies[usize::from(!is_nan(x) && barrier(x) > self.high)] {
            _ if is_nan(x) => "",
            _ if self.periodic => ", and only a finite one can be wrapped into a period",
            Error if is_near(low) || is_near(high) => "; if the table's ends were rounded, give the axis a tolerance",
            Error => "",
            Linear | Extend if self.scale == Scale::Log && x.is_sign_negative() && !is_finite(x) => {
                ", and has no logarithm to extrapolate to: on a logarithmic axis, a coordinate that is not positive can \
                only be clamped or filled"
            }
            Linear | Extend => {
                ", and only a finite one can be extrapolated; an infinite one can be clamped or filled in evaluation"
            }
            Fill(_) if is_finite(value) => ", where the fill leaves no spline of the other axes",
            Clamp | Fill(_) => ", and the limits of an integral must be finite, unless the fill is 0",
        };
        crate::Error::OutOfRange { point, axis, value, low, high, remark }
    }

    #[inline(never)]
    fn wrap(&self, x: f64) -> f64 {
        let period = self.high - self.low;
        (self.low + (x % period - self.low % period).rem_euclid(period)).min(self.high)
    }
}
