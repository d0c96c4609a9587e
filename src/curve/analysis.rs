//! How far a curve can be trusted: its basis, its Lebesgue constant, its error bound and its poles.

use super::Curve;
use super::nodes::{ascending_order, sorted};
use super::parts::Kind;
use super::poles::{self, Expansion};
use super::scaled::Scaled;
use crate::Result;
use crate::error::{ensure, number};
use crate::float::{barrier, is_finite, is_infinite};
use crate::storage::{collect, filled};

/// A pole farther out than this many times the curve's own scale could not be told from none.
const POLE_HORIZON: f64 = 1e15;

fn check_interval(low: f64, high: f64, may_be_infinite: bool) -> Result<()> {
    let is_usable = |x: f64| is_finite(x) || may_be_infinite && is_infinite(x);
    let is_valid = is_usable(low) && is_usable(high) && barrier(low) <= barrier(high);
    ensure!(is_valid, InvalidArgument, "[{}, {}] is not a valid interval", number(low), number(high));
    Ok(())
}

impl Curve {
    /// Each node's share of the value at `x`, in the nodes' order: for the polynomial, the Lagrange basis.
    pub fn basis(&self, x: f64) -> Result<Vec<f64>> {
        let form = self.require_barycentric()?;
        let mut values = filled(form.nodes.len(), f64::NAN)?;
        if is_finite(x) {
            form.basis(barrier(x), &mut values);
        }
        form.nodes.unsorted(&values)
    }

    /// The most by which errors in the values can be magnified within an interval: the largest sum of the basis's
    /// magnitudes. It is infinite if there is a pole.
    pub fn lebesgue_constant(&self, low: f64, high: f64) -> Result<f64> {
        check_interval(low, high, false)?;
        let form = self.require_barycentric()?;
        if !self.poles(low, high)?.is_empty() {
            return Ok(f64::INFINITY);
        }
        let mut values = filled(form.nodes.len(), 0.0)?;
        maximum(&form.nodes.x, low, high, &mut |x| {
            form.basis(x, &mut values);
            let mean = values.iter().map(|value| value.abs() / values.len() as f64).sum::<f64>();
            if is_finite(mean) { (Scaled::new(mean) * Scaled::new(values.len() as f64)).value() } else { mean }
        })
    }

    /// For the polynomial through `n` values of a function whose `n`th derivative is at most `derivative_bound` in
    /// magnitude, a bound on the error within an interval: `max |Π (x - x[i])| derivative_bound / n!`.
    pub fn error_bound(&self, derivative_bound: f64, low: f64, high: f64) -> Result<f64> {
        check_interval(low, high, false)?;
        let is_polynomial = [Kind::Newton, Kind::Blended(self.len().wrapping_sub(1))].contains(&self.parts().kind);
        ensure!(is_polynomial, InvalidArgument, "only an interpolating polynomial has this error bound");
        let is_valid = is_finite(derivative_bound) && barrier(derivative_bound) >= 0.0;
        let rule = "must be finite and not negative";
        ensure!(is_valid, InvalidArgument, "the derivative's bound is {}, and {rule}", number(derivative_bound));
        let nodes = sorted(&self.nodes()?.0)?;
        let factor = Scaled::new(derivative_bound) / (1..=nodes.len()).map(|k| k as f64).product();
        let node_polynomial = |x: f64| nodes.iter().map(|node| x - node).product::<Scaled>();
        maximum(&nodes, low, high, &mut |x| (node_polynomial(x) * factor).value().abs())
    }

    /// The real poles within an interval, which may be infinite, ascending. A multiple one comes once.
    pub fn poles(&self, low: f64, high: f64) -> Result<Vec<f64>> {
        check_interval(low, high, true)?;
        let search = |origin: f64, unit: f64, expand: &dyn Fn(f64) -> Expansion| {
            let horizon = POLE_HORIZON * unit.min(1e285);
            let (low, high) = (low.max(origin - horizon), high.min(origin + horizon));
            if low <= high { poles::zeros(low, high, self.len() + self.degrees().1, expand) } else { Ok(Vec::new()) }
        };
        let parts = self.parts();
        match (&parts.quotient, &parts.barycentric) {
            (Some(form), _) if form.denominator.degree() > 0 => {
                search(form.origin, form.unit, &|x| Expansion::of_quotient(form, x))
            }
            (None, Some(form)) if form.blended_degree.is_none() && form.nodes.len() > 1 => {
                let (first, last) = form.nodes.ends();
                search(first, last - first, &|x| Expansion::of_barycentric(form, x))
            }
            _ => Ok(Vec::new()),
        }
    }
}

/// The function has one peak between neighbouring nodes. Every gap is searched roughly, and the best few closely.
fn maximum(nodes: &[f64], low: f64, high: f64, function: &mut dyn FnMut(f64) -> f64) -> Result<f64> {
    let inner = &nodes[nodes.partition_point(|&x| x <= low)..];
    let inner = &inner[..inner.partition_point(|&x| x < high)];
    let edge = |i: usize| if i == 0 { low } else { inner.get(i - 1).copied().unwrap_or(high) };
    let at_ends = function(low).max(function(high));
    let mut peak = |gap: usize, steps: usize| {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        // `best` lies at the golden section from `near` to `far`.
        let (mut near, mut far) = (edge(gap), edge(gap + 1));
        let mut best = GOLDEN * near + (1.0 - GOLDEN) * far;
        let mut height = function(best);
        for _ in 0..steps {
            let probe = (1.0 - GOLDEN) * near + GOLDEN * far;
            match function(probe) {
                value if value > height => (near, best, height) = (best, probe, value),
                _ => (near, far) = (probe, near),
            }
        }
        height
    };
    let depths = collect((0..inner.len() + 1).map(|gap| -peak(gap, 4)))?;
    Ok(ascending_order(&depths)?.iter().take(16).map(|&gap| peak(gap, 36)).fold(at_ends, f64::max))
}
