//! The interval between an integral's two limits on one axis, cut into stretches by its period and its policies.
//!
//! Limits and distances are scaled coordinates, and lengths are plain ones.

use super::FACTORIALS;
use super::exponential::moments;
use crate::float::{barrier, is_finite, just_above, just_below};
use crate::simd::{Cursor, Isa, Points, Portable, Vector};
use crate::space::{MAX_WIDTH, Miss, Place, Range, Space};
use crate::{End, Extrapolation, Result, Scale};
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
    /// Its signed length.
    pub length: f64,
    /// On a logarithmic axis, the plain coordinate of its upper limit.
    top: Option<f64>,
}

impl Beyond {
    /// The signed integral of `(distance / unit)ⁿ / n!`, for each `n` of the series up to `highest`, as two numbers whose
    /// product alone might overflow. A quadrature rule would round its nodes, which on timestamps costs half the digits.
    pub fn integrals_of_terms(&self, highest: usize, unit: f64) -> impl Iterator<Item = [f64; 2]> {
        let ([near, far], mut power_sum, mut power_of_a) = (self.distances, 0.0, 1.0);
        (0..=self.degree.min(highest)).map(move |n| {
            if let Some(top) = self.top.filter(|_| n > 0) {
                let moments = moments(barrier(far) - near);
                let term =
                    |p: usize| (far / unit).powi((n - p) as i32) / FACTORIALS[n - p] * moments[p] / unit.powi(p as i32);
                return [(0..=n).map(term).sum(), self.sign * top];
            }
            // (b^(n+1) - a^(n+1)) / (b - a), without the cancellation.
            if n > 0 {
                let [a, b] = barrier(self.distances).map(|distance| distance / unit);
                (power_sum, power_of_a) = (power_sum * b, power_of_a * a);
            }
            power_sum += power_of_a;
            [power_sum, self.length / FACTORIALS[n + 1]]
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
    /// The given limits, moved out of any fill.
    pub unfilled: [f64; 2],
}

impl Stretches {
    /// `k` is the axis's index, for messages.
    pub fn new(space: Space, k: usize, from: f64, to: f64) -> Result<Self> {
        let (range, mut all) = (&space.range, Self::default());
        all.unfilled = [from, to];
        if range.scale == Scale::Plain && all.add_inside(space, from, to, 1.0) {
            all.length = to - from;
            return Ok(all);
        }
        let is_refused = |x: f64| match range.place(range.scaled(x)) {
            Err(Miss::Fill(fill)) => !is_finite(x) && fill != 0.0,
            place => place.is_err() || !is_finite(x),
        };
        if let Some(limit) = [from, to].into_iter().find(|&x| is_refused(x)) {
            return Err(range.refusal(None, k, limit));
        }
        let (given, sign) = if from <= to { ([from, to], 1.0) } else { ([to, from], -1.0) };
        let [start, end] = given.map(|x| range.scaled(x));
        let (low, high) = (range.low, range.high);
        let inside = |x: f64| if let Ok(Place::Inside(at)) = range.place(x) { at } else { x.clamp(low, high) };
        let (first, last) = (inside(start), inside(end));
        let turns = if range.periodic { (((end - start) - (last - first)) / (high - low)).round() } else { 0.0 };
        if turns > 0.0 {
            all.add_inside(space, first, high, sign);
            all.add_inside(space, low, high, sign * (turns - 1.0));
            all.add_inside(space, low, last, sign);
        } else if range.scale == Scale::Log {
            all.add_logarithms(space, [first, last], given, sign);
        } else if first < last {
            all.add_inside(space, first, last, sign);
        }
        let is_filled = |x: f64| matches!(range.place(range.scaled(x)), Err(Miss::Fill(_)));
        all.unfilled =
            [from, to].map(|x| if is_filled(x) { x.clamp(range.given_ends[0], range.given_ends[1]) } else { x });
        all.length = all.unfilled[1] - all.unfilled[0];
        End::BOTH.into_iter().for_each(|side| all.add_beyond(range, side, given, sign));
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

    /// The rounding of two logarithms would show in a short stretch, so a factor gives it its true length.
    fn add_logarithms(&mut self, space: Space, [mut first, mut last]: [f64; 2], given: [f64; 2], sign: f64) {
        let [from, to] = given.map(|x| x.clamp(space.range.given_ends[0], space.range.given_ends[1]));
        if from < to && first >= last {
            (first, last) = if last < space.range.high { (last, just_above(last)) } else { (just_below(last), last) };
        }
        if from < to {
            self.add_inside(space, first, last, sign * (to - from) / barrier(-(first - last).exp_m1() * last.exp()));
        }
    }

    /// The limits are the given ones, ascending.
    fn add_beyond(&mut self, range: &Range, end: End, given: [f64; 2], sign: f64) {
        let (side, knot) = (end as usize, if end == End::Low { range.low } else { range.high });
        let is_beyond = |x: f64| match range.place(x) {
            Ok(Place::Inside(_)) => false,
            _ => (x < knot) == (end == End::Low),
        };
        let [from, to] = given.map(|x| if is_beyond(range.scaled(x)) { x } else { range.given_ends[side] });
        if from == to {
            return;
        }
        let distance = |x: f64| if is_beyond(range.scaled(x)) { range.scaled(x) - knot } else { 0.0 };
        let (length, top) = (sign * (barrier(to) - from), (range.scale == Scale::Log).then_some(to));
        let degree = match range.policies[side] {
            Extrapolation::Fill(fill) => return self.fills.push((length, fill)),
            Extrapolation::Clamp => 0,
            Extrapolation::Linear => 1,
            _ => MAX_WIDTH - 1,
        };
        self.beyond.push(Beyond { end, distances: given.map(distance), degree, sign, length, top });
    }

    /// The signed length with the fills.
    pub fn whole_length(&self) -> f64 {
        self.length + self.fills.iter().map(|(length, _)| length).sum::<f64>()
    }
}

/// What the filled stretches add to the integral over a box. Where several overlap, the first axis's fill holds.
pub fn filled_part<'a>(axes: impl Iterator<Item = &'a Stretches> + Clone) -> f64 {
    let mut total = 0.0;
    for (k, own) in axes.clone().enumerate().filter(|(_, own)| !own.fills.is_empty()) {
        let extent = |(j, other): (usize, &Stretches)| match j.cmp(&k) {
            Ordering::Less => other.length,
            Ordering::Equal => 1.0,
            Ordering::Greater => other.whole_length(),
        };
        // A length may be infinite, where a fill or another length of 0 leaves nothing.
        let extents = axes.clone().enumerate().map(extent);
        for &(length, fill) in own.fills.iter().filter(|&&(_, fill)| fill != 0.0 && extents.clone().all(|x| x != 0.0)) {
            total += extents.clone().map(barrier).product::<f64>() * length * barrier(fill);
        }
    }
    total
}
