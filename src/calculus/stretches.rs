//! The interval between an integral's two limits on one axis, cut into stretches by its period and its policies.

use super::FACTORIALS;
use crate::float::{barrier, is_finite};
use crate::simd::{Cursor, Isa, Points, Portable, Vector};
use crate::space::{MAX_WIDTH, Miss, Place, Range, Space};
use crate::{End, Extrapolation, Result};
use arrayvec::ArrayVec;
use std::cmp::Ordering;

/// A stretch within the range, which counts `factor` times.
#[derive(Clone, Copy)]
pub struct Inside {
    /// Ascending.
    pub limits: [f64; 2],
    /// The cell of each.
    pub cells: [usize; 2],
    pub factor: f64,
}

impl Inside {
    /// The whole interval, if both limits are within the range.
    #[inline(always)]
    pub fn between<S: Isa>(space: Space, from: f64, to: f64) -> Option<Self> {
        let outside = |x| S::One::splat(x).outside(space.range.low, space.range.high);
        if outside(from) != 0 || outside(to) != 0 {
            return None;
        }
        let is_reversed = S::One::splat(to).outside(from, f64::INFINITY) != 0;
        let (limits, factor) = if is_reversed { ([to, from], -1.0) } else { ([from, to], 1.0) };
        // SAFETY: the limits were just seen to be within the range.
        let cells = unsafe { space.cells::<S::One, 0, 2>(Cursor::of(&limits), MAX_WIDTH) };
        Some(Self { limits, cells: [cells[0].index.lane(0), cells[1].index.lane(0)], factor })
    }
}

/// A stretch beyond an end, where the spline is its Taylor series about that end, up to some degree.
#[derive(Clone, Copy)]
pub struct Beyond {
    pub end: End,
    /// The signed distances of its limits from the end, ascending.
    pub distances: [f64; 2],
    pub degree: usize,
    pub sign: f64,
}

impl Beyond {
    /// The signed integral of `(distance / unit)ⁿ / n!`, for each `n` of the series up to `highest`, as two numbers whose
    /// product alone might overflow. A quadrature rule would round its nodes, which on timestamps costs half the digits.
    pub fn integrals_of_terms(&self, highest: usize, unit: f64) -> impl Iterator<Item = [f64; 2]> {
        let ([near, far], mut power_sum, mut power_of_a) = (self.distances, 0.0, 1.0);
        (0..=self.degree.min(highest)).map(move |n| {
            // (b^(n+1) - a^(n+1)) / (b - a), without the cancellation.
            if n > 0 {
                let [a, b] = barrier(self.distances).map(|distance| distance / unit);
                (power_sum, power_of_a) = (power_sum * b, power_of_a * a);
            }
            power_sum += power_of_a;
            [power_sum, self.sign * (far - near) / FACTORIALS[n + 1]]
        })
    }
}

#[derive(Default)]
pub struct Stretches {
    /// None is empty.
    pub inside: ArrayVec<Inside, 3>,
    pub beyond: ArrayVec<Beyond, 2>,
    /// The signed length of all those.
    pub length: f64,
    /// The signed length and the value of each stretch that is filled.
    pub fills: ArrayVec<(f64, f64), 2>,
}

impl Stretches {
    /// `k` is the axis's index, for messages.
    pub fn new(space: Space, k: usize, from: f64, to: f64) -> Result<Self> {
        let (range, mut all) = (&space.range, Self::default());
        if all.add_inside(space, from, to, 1.0) {
            all.length = to - from;
            return Ok(all);
        }
        let is_refused = |x| !is_finite(x) || matches!(range.place(x), Err(Miss::Refused));
        if let Some(limit) = [from, to].into_iter().find(|&x| is_refused(x)) {
            return Err(range.refusal(None, k, limit));
        }
        let (start, end, sign) = if from <= to { (from, to, 1.0) } else { (to, from, -1.0) };
        let (low, high) = (range.low, range.high);
        let inside = |x: f64| if let Ok(Place::Inside(at)) = range.place(x) { at } else { x.clamp(low, high) };
        let (first, last) = (inside(start), inside(end));
        let turns = if range.periodic { (((end - start) - (last - first)) / (high - low)).round() } else { 0.0 };
        if turns > 0.0 {
            all.add_inside(space, first, high, sign);
            all.add_inside(space, low, high, sign * (turns - 1.0));
            all.add_inside(space, low, last, sign);
        } else if first < last {
            all.add_inside(space, first, last, sign);
        }
        all.length = to - from;
        End::BOTH.into_iter().for_each(|side| all.add_beyond(range, side, [start, end], sign));
        Ok(all)
    }

    /// Returns whether the limits are within the range.
    #[inline(never)]
    fn add_inside(&mut self, space: Space, from: f64, to: f64, factor: f64) -> bool {
        let Some(inside) = Inside::between::<Portable>(space, from, to) else { return false };
        if inside.limits[0] < inside.limits[1] && factor != 0.0 {
            self.inside.push(Inside { factor: factor * inside.factor, ..inside });
        }
        true
    }

    fn add_beyond(&mut self, range: &Range, end: End, limits: [f64; 2], sign: f64) {
        let [near, far] = limits.map(|x| match range.place(x) {
            Ok(Place::Inside(_)) => 0.0,
            _ if end == End::Low => (x - range.low).min(0.0),
            _ => (x - range.high).max(0.0),
        });
        let degree = match range.policies[end as usize] {
            _ if near == far => return,
            Extrapolation::Fill(fill) => {
                self.length -= sign * (far - near);
                return self.fills.push((sign * (far - near), fill));
            }
            Extrapolation::Clamp => 0,
            Extrapolation::Linear => 1,
            _ => MAX_WIDTH - 1,
        };
        self.beyond.push(Beyond { end, distances: [near, far], degree, sign });
    }
}

/// What the filled stretches add to the integral over a box. Where several overlap, the first axis's fill holds.
pub fn filled_part<'a>(axes: impl Iterator<Item = &'a Stretches> + Clone) -> f64 {
    let mut total = 0.0;
    for (k, own) in axes.clone().enumerate().filter(|(_, own)| !own.fills.is_empty()) {
        let extent = |(j, other): (usize, &Stretches)| match j.cmp(&k) {
            Ordering::Less => other.length,
            Ordering::Equal => 1.0,
            Ordering::Greater => other.length + other.fills.iter().map(|(length, _)| length).sum::<f64>(),
        };
        let others: f64 = axes.clone().enumerate().map(extent).product();
        total += own.fills.iter().filter(|_| others != 0.0).map(|(length, fill)| others * length * fill).sum::<f64>();
    }
    total
}
