//! Gauss's rules on an interval, with the null rules that estimate their error, and their tensor product.

use crate::MAX_AXES;
use crate::float::{barrier, is_finite, just_above, just_below};

const MAX_NODES: usize = 8;
/// Gauss's rules of one and two nodes: the nodes on [-1, 1], each with its weight in a mean.
pub const MIDPOINT: &[[f64; 2]] = &[[0.0, 1.0]];
pub const FOR_CUBICS: &[[f64; 2]] = &[[-0.5773502691896257, 0.5], [0.5773502691896257, 0.5]];
/// The Gauss–Lobatto rule includes the ends, so neither a kink nor a steep decay can hide beyond its outer nodes.
pub const GENERAL: &[[f64; 2]] = &[
    [-1.0, 1.0 / 56.0],
    [-0.8717401485096066, 0.10535211357175302],
    [-0.5917001814331423, 0.17056134624175218],
    [-0.20929921790247888, 0.20622939732935194],
    [0.20929921790247888, 0.20622939732935194],
    [0.5917001814331423, 0.17056134624175218],
    [0.8717401485096066, 0.10535211357175302],
    [1.0, 1.0 / 56.0],
];

/// Part of one axis's stretches. Unless it is clamped, its limits are scaled coordinates.
#[derive(Clone, Copy)]
pub struct Interval {
    pub limits: [f64; 2],
    /// How often it counts or, if its limits are equal, the signed length that takes the value there.
    pub factor: f64,
}

/// The integral, that of the magnitude, and for each axis that of its highest coefficients' magnitudes.
pub const SUMS: usize = 2 + MAX_AXES;

/// Applies the rules to the values of one field, which are `fields` apart.
pub fn contract(rules: &[Rule], values: &[f64], fields: usize, sums: &mut [f64; SUMS]) {
    let (rule, inner) = rules.split_first().expect("there is an axis");
    let (stride, mut tails) = (inner.iter().fold(fields, |stride, rule| stride * rule.len), [0.0; 2]);
    for (j, [weight, nulls @ ..]) in rule.weights[..rule.len].iter().enumerate() {
        let mut own = [0.0; SUMS];
        match inner {
            [] => (own[0], own[1]) = (values[j * stride], values[j * stride].abs()),
            _ => contract(inner, &values[j * stride..], fields, &mut own),
        }
        (sums[0], sums[1]) = (sums[0] + weight * own[0], sums[1] + weight.abs() * own[1]);
        (0..inner.len()).for_each(|k| sums[3 + k] += weight.abs() * own[2 + k]);
        if is_finite(own[0]) {
            tails = [0, 1].map(|i| tails[i] + nulls[i] * barrier(own[0]));
        }
    }
    sums[2] = tails[0].abs() + tails[1].abs();
}

/// A rule on one interval.
pub struct Rule {
    pub len: usize,
    pub nodes: [f64; MAX_NODES],
    /// For each node, its weight in the integral and in the two highest coefficients.
    weights: [[f64; 3]; MAX_NODES],
}

impl Rule {
    pub fn new(gauss: &[[f64; 2]], Interval { limits: [low, high], factor }: Interval, is_log: bool) -> Self {
        let (middle, width, mut len) = (0.5 * (low + high), high - low, gauss.len());
        let (mut nodes, mut weights) = ([middle; MAX_NODES], [[0.0; 3]; MAX_NODES]);
        // How far rounding can move a node, in widths. A cell of a few doubles has room for just one.
        let coarseness = f64::EPSILON * middle.abs() / width.max(f64::MIN_POSITIVE * middle.abs().max(1.0));
        if len == 1 || width == 0.0 || coarseness > 1e-3 {
            let length = if is_log { -(-width).exp_m1() * high.exp() } else { width };
            (len, nodes[0]) = (1, if middle < high { middle } else { low });
            weights[0][0] = if width == 0.0 { factor } else { factor * length };
            return Self { len, nodes, weights };
        }
        for (j, &[t, weight]) in gauss.iter().enumerate() {
            let (mut before, mut legendre) = (1.0, t);
            for n in 1..MAX_NODES - 1 {
                (before, legendre) =
                    (legendre, ((2 * n + 1) as f64 * t * legendre - n as f64 * before) / (n + 1) as f64);
            }
            let nulls = if len == MAX_NODES { [before, legendre] } else { [0.0; 2] };
            // An end itself may belong to the next cell.
            nodes[j] = (low + 0.5 * (1.0 + t) * width).max(just_above(low)).min(just_below(high));
            weights[j] = [1.0, nulls[0], nulls[1]].map(|polynomial| polynomial * weight * width * factor);
        }
        if coarseness > 1e-14 {
            // The polynomial through the nodes as they were rounded gives the values where they should be.
            let (ideal, at) = (std::mem::take(&mut weights), nodes.map(|x| 2.0 * ((x - low) / barrier(width)) - 1.0));
            for (i, j) in (0..len * len).map(|pair| barrier((pair / len, pair % len))) {
                let others = (0..len).filter(|&n| n != i);
                let share: f64 = others.map(|n| (gauss[j][0] - at[n]) / barrier(at[i] - at[n])).product();
                (0..3).for_each(|sum| weights[i][sum] += share * ideal[j][sum]);
            }
        }
        for j in 0..if is_log { len } else { 0 } {
            weights[j] = weights[j].map(|weight| weight * barrier(nodes[j]).exp());
        }
        Self { len, nodes, weights }
    }
}
