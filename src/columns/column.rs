//! One column from slices, with no allocation: check it, prepare its pieces in scratch memory, and evaluate them.
//!
//! The kernels take numbers so moderate that nothing can overflow. A [`Spline`] takes the rest, and so decides what is an
//! error. Which of the two serves a point depends on its column's table and on itself, and not on the other points.

use super::moments::Moments;
use super::pieces::Pieces;
use super::points::{self, Placing};
use super::settings::Settings;
use super::slopes::Slopes;
use crate::float::{barrier, is_finite};
use crate::method::Definition;
use crate::simd::{Isa, Points, Portable, Vector, narrow};
use crate::space::{Knots, MODERATE_STEPS, Miss, Spacing, for_cells};
use crate::{Boundary, Method, Result, Side, Spline};
use ndarray::{ArrayView1, ArrayViewMut1, Axis};

/// Moments are at most the values times the cube of the steps' ratio, which leaves room to extrapolate them.
const MAX_VALUE: f64 = 1e100;
const MAX_STEP_RATIO: f64 = 1e40;
/// Ends that agree within this share of the largest value close a period. A spline judges those that differ by more.
const CLOSED_PERIOD: f64 = 5e-13;

/// How many numbers of scratch memory [`interpolate`] needs.
#[inline]
pub fn scratch_len(method: Method, knot_count: usize) -> usize {
    let for_pieces = match method.definition() {
        Definition::Moments => Moments::scratch_len(knot_count),
        Definition::Slopes(_) => Slopes::scratch_len(knot_count),
        _ => 0,
    };
    knot_count.saturating_mul(2).saturating_add(for_pieces)
}

/// About how long one column takes, which decides how many threads pay.
#[inline]
pub fn nanoseconds(method: Method, knot_count: usize, point_count: usize) -> usize {
    let [fixed, for_a_knot, for_a_point] = match method.definition() {
        Definition::Steps { .. } | Definition::Lines => [30, 1, 7],
        Definition::Slopes(_) => [30, 1, 18],
        Definition::Moments => [150, 5, 7],
        Definition::Collocation { .. } => [3000, 400, 20],
    };
    knot_count.saturating_mul(for_a_knot).saturating_add(point_count.saturating_mul(for_a_point)).saturating_add(fixed)
}

/// Writes the values at the coordinates `at` to `out`, which is as long. The settings have been checked, there is a knot,
/// and `y` is as long as `x`.
///
/// It fails as a spline of one axis does. After `OutOfRange` every result is written, and after other errors none need be.
#[inline]
pub fn interpolate(
    settings: &Settings,
    [x, y]: [&[f64]; 2],
    at: &[f64],
    out: &mut [f64],
    scratch: &mut [f64],
) -> Result<()> {
    assert!(!x.is_empty() && x.len() == y.len() && at.len() == out.len());
    let outcome = narrow!(S => S::enter(#[inline(always)] || match const { <S as Isa>::IS_COMMON } {
        true => by_kernels::<S, <S as Isa>::Quad>(settings, [x, y], at, out, scratch),
        false => by_kernels::<S, <S as Isa>::One>(settings, [x, y], at, out, scratch),
    }));
    match outcome {
        Outcome::Done => Ok(()),
        Outcome::HasStrays(placing) => settle_strays(settings, [x, y], &placing, at, out),
        Outcome::Declined => by_spline(settings, [x, y], at, out),
    }
}

enum Outcome {
    Done,
    /// Some points are left, which the placing does not cover.
    HasStrays(Placing),
    Declined,
}

#[inline(always)]
fn by_kernels<S: Isa, V: Points>(
    settings: &Settings,
    [mut x, mut y]: [&[f64]; 2],
    at: &[f64],
    out: &mut [f64],
    scratch: &mut [f64],
) -> Outcome {
    let (count, definition, is_periodic) = (x.len(), settings.method.definition(), settings.is_periodic());
    let is_solved = matches!(definition, Definition::Moments);
    if count < 2 || !are_moderate::<V>(y, !is_solved) || is_periodic && !closes_period(y.into()) {
        return Outcome::Declined;
    }
    let (own_x, scratch) = scratch.split_at_mut(count);
    let (own_y, scratch) = scratch.split_at_mut(count);
    let (is_reversed, is_closed_exactly) = (descends(x), is_periodic && is_solved);
    if is_reversed {
        reverse(x, own_x);
        reverse(y, own_y);
        x = own_x;
    } else if is_closed_exactly {
        own_y.copy_from_slice(y);
    }
    if is_closed_exactly {
        own_y[count - 1] = own_y[0];
    }
    if is_reversed || is_closed_exactly {
        y = own_y;
    }
    let Some(spacing) = Spacing::of(x).filter(is_moderate) else { return Outcome::Declined };
    let pieces = match definition {
        Definition::Steps { boundary, includes } => Pieces::Steps { boundary, includes },
        Definition::Lines => Pieces::Lines,
        Definition::Slopes(rule) => Pieces::Slopes(Slopes::new((settings.method, rule), [x, y], is_periodic, scratch)),
        Definition::Moments if has_moderate_datum(settings.boundary, spacing.widest) => {
            // The moment equations take each step as it is, so the end conditions must too.
            let knots = Knots { values: x, spacing: Spacing { is_even: false, ..spacing } };
            let Some(moments) = Moments::solve::<S>(knots, y, settings.boundary, scratch) else {
                return Outcome::Declined;
            };
            Pieces::Moments(moments)
        }
        Definition::Moments | Definition::Collocation { .. } => return Outcome::Declined,
    };
    let placing = Placing::new(settings, x);
    if points::evaluate::<V>(&pieces, [x, y], &placing, at, out) { Outcome::HasStrays(placing) } else { Outcome::Done }
}

#[inline(always)]
fn descends(x: &[f64]) -> bool {
    let number = <Portable as Isa>::One::splat;
    number(x[x.len() - 1]).if_below(number(x[0]), number(-1.0), number(1.0)).signs() != 0
}

#[inline(always)]
fn reverse(from: &[f64], to: &mut [f64]) {
    to.iter_mut().zip(from.iter().rev()).for_each(|(to, &from)| *to = from);
}

#[inline(always)]
fn is_moderate(&Spacing { narrowest, widest, .. }: &Spacing) -> bool {
    MODERATE_STEPS.start <= narrowest && widest < MODERATE_STEPS.end && widest * (1.0 / MAX_STEP_RATIO) <= narrowest
}

#[inline(always)]
fn are_moderate<V: Points>(values: &[f64], allows_holes: bool) -> bool {
    are_moderate_lanes(V::splat(values[0]), allows_holes)
        && for_cells(
            values,
            #[inline(always)]
            |_, _: V, high| are_moderate_lanes(high, allows_holes),
        )
}

#[inline(always)]
fn are_moderate_lanes<V: Points>(values: V, allows_holes: bool) -> bool {
    let faults = values.outside(-MAX_VALUE, MAX_VALUE);
    faults == 0 || allows_holes && faults == values.nans()
}

/// Whether what the ends' datum can do over a cell is a moderate value.
#[inline(always)]
fn has_moderate_datum(boundary: Boundary, step: f64) -> bool {
    let (datum, reach) = match boundary {
        Boundary::FirstDerivative(datum) => (datum, step),
        Boundary::SecondDerivative(datum) => (datum, step * step),
        Boundary::ThirdDerivative(datum) => (datum, step * step * step),
        _ => return true,
    };
    datum.abs() <= MAX_VALUE / barrier(reach)
}

pub fn closes_period(y: ArrayView1<f64>) -> bool {
    let (first, last) = (y[0], y[y.len() - 1]);
    if first.is_nan() || last.is_nan() {
        return first.is_nan() && last.is_nan();
    }
    let half_gap = (0.5 * barrier(first) - 0.5 * barrier(last)).abs();
    y.iter().any(|&value| is_finite(value) && half_gap <= 0.5 * CLOSED_PERIOD * barrier(value).abs())
}

/// Gives their results to the points that miss the table or lie very far from it.
#[inline(never)]
fn settle_strays(
    settings: &Settings,
    table: [&[f64]; 2],
    placing: &Placing,
    at: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let (range, mut spline, mut refusal) = (placing.range(), None, None);
    for (point, (&x, result)) in at.iter().zip(out).enumerate().filter(|&(_, (&x, _))| !placing.covers(x)) {
        if let Some(miss) = range.miss(x) {
            *result = miss.result(false);
            if matches!(miss, Miss::Refused) {
                refusal.get_or_insert_with(|| range.refusal(Some(point), 0, x));
            }
        } else {
            let spline = match &spline {
                Some(made) => made,
                None => spline.insert(spline_of(settings, table)?),
            };
            spline.eval(&[x], std::slice::from_mut(result))?;
        }
    }
    refusal.map_or(Ok(()), Err)
}

#[inline(never)]
fn by_spline(settings: &Settings, table: [&[f64]; 2], at: &[f64], out: &mut [f64]) -> Result<()> {
    let out = ArrayViewMut1::from(out).insert_axis(Axis(1));
    spline_of(settings, table)?.eval_batch_into(None, &[ArrayView1::from(at)], out)
}

fn spline_of(settings: &Settings, [x, y]: [&[f64]; 2]) -> Result<Spline> {
    let mut spline = Spline::new(&[x], 1)?;
    spline.set_method(0, settings.method)?;
    spline.set_boundary(0, Side::Both, settings.boundary)?;
    spline.set_extrapolation(0, Side::Both, settings.policy)?;
    spline.fit(y)?;
    Ok(spline)
}
