//! The quintic spline, which has four continuous derivatives: de Boor, *A Practical Guide to Splines* (2001), chapter XIII.
//!
//! Not-a-knot ends leave out the two knots next to each end, and a period continues the knots periodically.

use super::definition::{Definition, Rule};
use crate::Result;
use crate::error::ensure;
use crate::float::barrier;
use crate::line::Collocation;
use crate::storage::collect;

pub struct Interpolant;

impl Rule for Interpolant {
    const DEFINITION: Definition = Definition::Collocation { degree: 5, problem };
}

fn problem(axis: usize, x: &[f64], is_periodic: bool) -> Result<Collocation> {
    let (n, low, high) = (x.len(), x[0], x[x.len() - 1]);
    // With fewer than six knots, the polynomial through them is sampled at six sites.
    let few = [0.0, 0.1, 0.35, 0.65, 0.9, 1.0].map(|share| (1.0 - share) * low + share * high);
    let lagrange = |at: f64, i: usize| (0..n).filter(|&j| j != i).map(|j| (at - x[j]) / barrier(x[i] - x[j])).product();
    let sample = |at| std::array::from_fn(|i| if i < n { lagrange(at, i) } else { 0.0 });
    let samples = (!is_periodic && n < 6).then(|| few.map(sample));
    let (sites, knots) = if is_periodic {
        let cells = n as isize - 1;
        let knot = |i: isize| match (0..=cells).contains(&i) {
            true => x[i as usize],
            false => x[i.rem_euclid(cells) as usize] + i.div_euclid(cells) as f64 * (high - low),
        };
        (&x[..n - 1], collect((-5..cells + 6).map(knot))?)
    } else {
        let inner = x.get(3..n.saturating_sub(3)).unwrap_or_default().iter().copied();
        (if n < 6 { &few[..] } else { x }, collect([low; 6].into_iter().chain(inner).chain([high; 6]))?)
    };
    let are_distinct = if is_periodic { &knots[..] } else { sites }.is_sorted_by(|a, b| a < b);
    ensure!(are_distinct, InvalidData, "axis {axis}: the knots are too close, for their magnitude, to carry a quintic");
    Ok(Collocation { sites: collect(sites.iter().copied())?, knots, is_periodic, samples })
}
