//! The rational interpolant of given degrees, after Pachón, Gonnet and van Deun (2012).
//!
//! `p = y q` at the nodes says that `y q` is orthogonal, on the nodes, to every polynomial of higher degree than `p`.
//! In orthonormal bases that is a small, well scaled null space. Where the lowest such `q` vanishes at a node, so does
//! `p`, and once the common factor is cancelled the quotient misses that node: it is *unattainable*.

use super::nodes::{Nodes, sorted};
use super::null_space::{NullSpace, TOLERANCE, dot};
use super::quotient::{Newton, Quotient};
use crate::Result;
use crate::error::fail;
use crate::float::barrier;
use crate::storage::{collect, reserve};

pub enum Solution {
    /// The barycentric weights, and the same function as a quotient.
    Found(Vec<f64>, Quotient<'static>),
    /// These sorted nodes cannot be attained. Without them, the denominator has this degree.
    Unattainable(Vec<usize>, usize),
}

pub fn solve(nodes: &Nodes, m: usize, mut n: usize) -> Result<Solution> {
    let ((low, high), count) = (nodes.ends(), nodes.len());
    let (origin, unit) = (0.5 * low + 0.5 * high, if count > 1 { 0.5 * (high - low) } else { 1.0 });
    let t = collect(nodes.x.iter().map(|x| (x - origin) / unit))?;
    if let Some(i) = t.windows(2).position(|pair| pair[0] == pair[1]) {
        let (a, b) = (nodes.places[i], nodes.places[i + 1]);
        fail!(InvalidData, "point {a} and point {b} are too close, beside the span of the others");
    }
    // Each equation is scaled so that a value beside a pole does not drown the others.
    let magnitudes = sorted(&collect(nodes.y.iter().map(|y| y.abs()))?)?;
    let nonzero = &magnitudes[magnitudes.partition_point(|&y| y == 0.0)..];
    let typical = nonzero.get(nonzero.len() / 2).copied().unwrap_or(1.0);
    let scales = collect(nodes.y.iter().map(|y| (typical / y.hypot(typical)).max(1e-100)))?;
    let scaled = collect(nodes.y.iter().map(|y| y / y.hypot(typical)))?;

    let (above, below) = (orthonormal(&t, &scales, count)?, orthonormal(&t, &collect(t.iter().map(|_| 1.0))?, n + 1)?);
    let entry =
        |i: usize, j: usize| above[i].iter().zip(&below[j]).zip(&scaled).map(|((a, b), y)| a * b * y).sum::<f64>();
    let null = loop {
        let null = NullSpace::new(count - 1 - m, n + 1, &|i, j| entry(m + 1 + i, j), 1.0)?;
        if null.dimension == 1 {
            break null;
        }
        n -= null.dimension - 1;
    };
    n = null.vector.iter().rposition(|entry| entry.abs() > TOLERANCE).unwrap_or(0);
    let q = collect((0..count).map(|i| below.iter().zip(&null.vector).map(|(basis, c)| c * basis[i]).sum::<f64>()))?;
    let vanishes = |&i: &usize| q[i].abs() <= (null.uncertainty.min(1e-11) * scales[i]).max(4.0 * f64::EPSILON);
    let missed: Vec<_> = (0..count).filter(vanishes).take(n).collect();
    if !missed.is_empty() {
        let degree = n - missed.len();
        return Ok(Solution::Unattainable(missed, degree));
    }

    let p = collect(q.iter().zip(&scaled).map(|(q, y)| q * y))?;
    let m = (0..=m).rfind(|&j| dot(&above[j], &p).abs() > 4.0 * TOLERANCE).unwrap_or(0);
    let order = leja_order(&t, m.max(n) + 1)?;
    let (mut numerator, mut denominator) = (Newton::default(), Newton::default());
    order[..=m].iter().try_for_each(|&i| numerator.push(t[i], nodes.y[i] * q[i]))?;
    order[..=n].iter().try_for_each(|&i| denominator.push(t[i], q[i]))?;
    let mut weights = nodes.polynomial_weights()?;
    weights.iter_mut().zip(&q).for_each(|(weight, q)| *weight = super::nodes::never_zero(*weight * q));
    Ok(Solution::Found(weights, Quotient { numerator, denominator, origin, unit }))
}

/// The values of `start` times polynomials of rising degree, made orthonormal by Arnoldi's process.
fn orthonormal(t: &[f64], start: &[f64], count: usize) -> Result<Vec<Vec<f64>>> {
    let mut basis = reserve::<Vec<f64>>(count)?;
    for _ in 0..count {
        let mut next = collect((0..t.len()).map(|i| basis.last().map_or(start[i], |last| t[i] * last[i])))?;
        // The second pass removes what rounding left in the first.
        for earlier in basis.iter().chain(&basis) {
            let share = dot(earlier, &next);
            next.iter_mut().zip(earlier).for_each(|(next, earlier)| *next -= share * earlier);
        }
        let norm = barrier(dot(&next, &next).sqrt().max(f64::MIN_POSITIVE));
        next.iter_mut().for_each(|next| *next /= norm);
        basis.push(next);
    }
    Ok(basis)
}

/// Each node in turn is the farthest from those before it, by the product of distances, which keeps Newton's form stable.
fn leja_order(t: &[f64], count: usize) -> Result<Vec<usize>> {
    let (mut order, mut products) = (reserve(count)?, collect(t.iter().map(|t| 1.0 + t.abs()))?);
    for _ in 0..count {
        let unused = (0..t.len()).filter(|i| !order.contains(i));
        let next = unused.max_by(|&a, &b| products[a].total_cmp(&products[b])).unwrap_or(0);
        products.iter_mut().zip(t).for_each(|(product, other)| *product *= (other - t[next]).abs());
        order.push(next);
    }
    Ok(order)
}
