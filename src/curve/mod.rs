//! Polynomial and rational functions of one variable.

mod analysis;
mod barycentric;
mod evaluate;
mod nodes;
mod null_space;
mod pade;
mod parts;
mod poles;
mod quotient;
mod rational;
mod saving;
mod scaled;
mod series;

pub use nodes::{ChebyshevKind, chebyshev_nodes, neville};

use crate::error::{ensure, fail, number};
use crate::float::{is_finite, is_zero};
use crate::storage::{Block, append, collect};
use crate::{Error, Result};
use barycentric::Barycentric;
use nodes::{Nodes, check_point};
use parts::{Kind, Parts};
use quotient::{Newton, Quotient};
use rational::Solution;
use scaled::Scaled;

/// The most conditions on a rational function of given degrees. Solving them takes cubic time.
pub(crate) const MAX_CONDITIONS: usize = 500;

const IN_NEWTONS_FORM: &str = "in Newton's form";

/// Unlike `to_vec`, this fails with an error if memory runs out.
fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    collect(items.iter().copied())
}

/// A polynomial or a rational function, defined on the whole real line. Any number of threads may share one.
///
/// Nodes may come in any order, but must be distinct.
pub struct Curve(pub(crate) Block);

impl Curve {
    fn with_weights(kind: Kind, nodes: Nodes, weights: Vec<f64>) -> Result<Self> {
        Parts::with_weights(kind, nodes, weights).pack().map(Self)
    }

    #[inline(never)]
    fn parts(&self) -> Parts<'_> {
        Parts::of(self.0.base())
    }

    /// The polynomial through the points, in barycentric form. It is trustworthy only on nodes that crowd towards the
    /// ends, such as [`chebyshev_nodes`], or on few: see [`lebesgue_constant`](Self::lebesgue_constant).
    pub fn polynomial(x: &[f64], y: &[f64]) -> Result<Self> {
        let nodes = Nodes::new(x, y)?;
        let weights = nodes.polynomial_weights()?;
        Self::with_weights(Kind::Blended(x.len() - 1), nodes, weights)
    }

    /// The same polynomial in Newton's form, on the nodes in the order given, to which more can be added. Beyond a few
    /// dozen nodes that order must keep them well spread, or rounding errors grow.
    pub fn newton(x: &[f64], y: &[f64]) -> Result<Self> {
        Nodes::new(x, y)?;
        let mut form = Newton::default();
        x.iter().zip(y).try_for_each(|(&x, &y)| form.push(x, y))?;
        Self::pack_newton(form, y).map(Self)
    }

    fn pack_newton(numerator: Newton, values: &[f64]) -> Result<Block> {
        let quotient = Quotient { numerator, denominator: Newton::in_powers(vec![1.0])?, origin: 0.0, unit: 1.0 };
        Parts { values: values.into(), ..Parts::of_quotient(Kind::Newton, quotient) }.pack()
    }

    /// Adds a point to a curve from [`newton`](Self::newton), in time linear in the nodes.
    pub fn add_node(&mut self, x: f64, y: f64) -> Result<()> {
        let (mut form, point) = (self.require_quotient(Kind::Newton, IN_NEWTONS_FORM)?.numerator, self.len());
        check_point(point, x, y)?;
        if let Some(other) = form.centres.iter().position(|&centre| centre == x) {
            fail!(InvalidData, "point {other} and point {point} share the coordinate {x:?}");
        }
        let mut values = self.parts().values;
        form.push(x, y).and_then(|()| append(&mut values, y))?;
        let longer = Self::pack_newton(form, &values)?;
        self.0.replace(longer)
    }

    /// The barycentric rational function with these weights, none of which may be 0.
    pub fn barycentric(x: &[f64], y: &[f64], weights: &[f64]) -> Result<Self> {
        let nodes = Nodes::new(x, y)?;
        let (count, given) = (x.len(), weights.len());
        ensure!(given == count, InvalidArgument, "there are {count} coordinates and {given} weights");
        for (i, &weight) in weights.iter().enumerate() {
            let ok = is_finite(weight) && !is_zero(weight);
            ensure!(ok, InvalidData, "the weight of point {i} is {}, and must be finite and not 0", number(weight));
        }
        let sorted = collect(nodes.places.iter().map(|&i| Scaled::new(weights[i])))?;
        let weights = collect(Scaled::normalised(&sorted).map(nodes::never_zero))?;
        Self::with_weights(Kind::Weighted, nodes, weights)
    }

    /// Berrut's rational interpolant, whose weights alternate between 1 and -1. It has no real poles.
    pub fn berrut(x: &[f64], y: &[f64]) -> Result<Self> {
        Self::floater_hormann(x, y, 0)
    }

    /// Floater and Hormann's rational interpolant: a blend of the polynomials through each `d + 1` neighbouring nodes.
    /// It has no real poles, and its error is of order `d + 1` in the spacing.
    pub fn floater_hormann(x: &[f64], y: &[f64], d: usize) -> Result<Self> {
        let nodes = Nodes::new(x, y)?;
        ensure!(d < x.len(), InvalidArgument, "d is {d}, and must be less than the number of points, {}", x.len());
        let weights = nodes.floater_hormann_weights(d)?;
        Self::with_weights(Kind::Blended(d), nodes, weights)
    }

    /// The rational interpolant whose denominator has at most this degree, and whose numerator has the rest of the
    /// `n - 1`. If it cannot attain a point, the error is [`Error::Singular`] and names it.
    pub fn rational(x: &[f64], y: &[f64], denominator_degree: usize) -> Result<Self> {
        let (curve, missed) = Self::rational_reduced(x, y, denominator_degree)?;
        let Some(&point) = missed.first() else { return Ok(curve) };
        let (found, count) = (number(curve.value(x[point])), missed.len());
        let cause = format!("with these degrees the value there is {found}, not {:?}", y[point]);
        fail!(Singular, "point {point} is unattainable ({count} in all): {cause}")
    }

    /// As [`rational`](Self::rational), but returns the unattainable points, and the curve through the others.
    pub fn rational_reduced(x: &[f64], y: &[f64], denominator_degree: usize) -> Result<(Self, Vec<usize>)> {
        let (mut nodes, mut n, mut missed) = (Nodes::new(x, y)?, denominator_degree, Vec::new());
        let (count, rule) = (x.len(), "must be less than the number of points");
        ensure!(n < count, InvalidArgument, "the denominator's degree is {n}, and {rule}, {count}");
        let fits = count <= MAX_CONDITIONS;
        ensure!(fits, InvalidArgument, "there are {count} points, and the limit for given degrees is {MAX_CONDITIONS}");
        let (mut m, mut kept) = (count - 1 - n, collect(0..count)?);
        loop {
            match rational::solve(&nodes, m, n)? {
                Solution::Found(weights, quotient) => {
                    let parts =
                        Parts { quotient: Some(quotient), ..Parts::with_weights(Kind::Rational, nodes, weights) };
                    return Ok((Self(parts.pack()?), missed));
                }
                Solution::Unattainable(sorted, degree) => {
                    missed.extend(sorted.iter().map(|&i| kept[nodes.places[i]]));
                    missed.sort_unstable();
                    kept.retain(|point| !missed.contains(point));
                    nodes = Nodes::new(&collect(kept.iter().map(|&i| x[i]))?, &collect(kept.iter().map(|&i| y[i]))?)?;
                    (m, n) = (m.saturating_sub(sorted.len()), degree);
                }
            }
        }
    }

    /// The Padé approximant of a series about 0, from its first `numerator_degree + denominator_degree + 1`
    /// coefficients. Where the Padé table is degenerate, [`degrees`](Self::degrees) are lower.
    pub fn pade(taylor: &[f64], numerator_degree: usize, denominator_degree: usize) -> Result<Self> {
        let (count, given) = (Self::pade_len(numerator_degree, denominator_degree)?, taylor.len());
        ensure!(given >= count, InvalidArgument, "there are {given} coefficients, and these degrees need {count}");
        for (power, &c) in taylor[..count].iter().enumerate() {
            ensure!(is_finite(c), InvalidData, "the coefficient of the power {power} is {c}, and must be finite");
        }
        let quotient = pade::approximant(&taylor[..count], numerator_degree, denominator_degree)?;
        let is_in_range = quotient.numerator.coefficients.iter().all(|&c| is_finite(c));
        ensure!(is_in_range, InvalidData, "the approximant overflows");
        Parts::of_quotient(Kind::Pade, quotient).pack().map(Self)
    }

    pub(crate) fn pade_len(numerator_degree: usize, denominator_degree: usize) -> Result<usize> {
        let sum = numerator_degree.saturating_add(denominator_degree);
        let fits = sum < MAX_CONDITIONS;
        ensure!(fits, InvalidArgument, "the degrees add up to {sum}, and must stay below {MAX_CONDITIONS}");
        Ok(sum + 1)
    }

    /// An independent copy, or [`Error::OutOfMemory`].
    pub fn try_clone(&self) -> Result<Self> {
        self.0.try_clone().map(Self)
    }

    /// The number of nodes: 0 for a Padé approximant.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.parts().len()
    }

    /// The nodes' coordinates and values, in the order given.
    pub fn nodes(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        let Parts { barycentric, quotient, values, .. } = &self.parts();
        match (barycentric, quotient) {
            (Some(Barycentric { nodes, .. }), _) => Ok((nodes.unsorted(&nodes.x)?, nodes.unsorted(&nodes.y)?)),
            (_, Some(form)) => Ok((copied(&form.numerator.centres[..values.len()])?, copied(values)?)),
            _ => Ok(Default::default()),
        }
    }

    /// The degrees of the numerator and the denominator. They are exact for [`rational`](Self::rational) and
    /// [`pade`](Self::pade), and upper bounds otherwise.
    pub fn degrees(&self) -> (usize, usize) {
        self.parts().degrees()
    }

    /// The barycentric weights, to a common factor, in the nodes' order. Newton's and Padé's forms have none.
    pub fn weights(&self) -> Result<Vec<f64>> {
        self.require_barycentric().and_then(|form| form.nodes.unsorted(&form.weights))
    }

    /// The divided differences `f[x0], f[x0, x1], …` of a curve from [`newton`](Self::newton).
    pub fn divided_differences(&self) -> Result<&[f64]> {
        self.require_quotient(Kind::Newton, IN_NEWTONS_FORM).map(|_| Parts::numerator_in(self.0.base()))
    }

    /// A Padé approximant's numerator and denominator, in ascending powers. The denominator starts with 1.
    pub fn coefficients(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        let form = self.require_quotient(Kind::Pade, "a Padé approximant")?;
        let in_x = |part: &Newton| {
            let scale = |power: usize| Scaled::new(form.unit).power(-(power as i64));
            collect(part.coefficients.iter().enumerate().map(|(power, &c)| (Scaled::new(c) * scale(power)).value()))
        };
        Ok((in_x(&form.numerator)?, in_x(&form.denominator)?))
    }

    fn require_quotient(&self, kind: Kind, what: &str) -> Result<Quotient<'_>> {
        let parts = self.parts();
        let form = parts.quotient.filter(|_| parts.kind == kind);
        form.ok_or_else(|| Error::InvalidArgument(format!("the curve is not {what}")))
    }

    fn require_barycentric(&self) -> Result<Barycentric<'_>> {
        self.parts().barycentric.ok_or_else(|| Error::InvalidArgument("the curve is not in barycentric form".into()))
    }
}

impl Clone for Curve {
    /// Panics if memory runs out. [`Curve::try_clone`] does not.
    fn clone(&self) -> Self {
        self.try_clone().unwrap_or_else(|error| panic!("{error}"))
    }
}

impl std::fmt::Debug for Curve {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (len, degrees) = (self.len(), self.degrees());
        formatter.debug_struct("Curve").field("len", &len).field("degrees", &degrees).finish_non_exhaustive()
    }
}
