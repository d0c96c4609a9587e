//! An axis's knots, from the caller's to those that its space is built on.

use super::request::AxisRequest;
use crate::error::fail;
use crate::space::check_knots;
use crate::storage::collect;
use crate::{End, Result, Scale};
use std::borrow::Cow;

/// Both lists ascend.
pub struct AxisKnots<'a> {
    /// The caller's knots if the axis is logarithmic, and else none.
    pub plain: Cow<'a, [f64]>,
    /// The caller's knots or their logarithms, and then any that closes a period.
    pub scaled: Cow<'a, [f64]>,
}

impl<'a> AxisKnots<'a> {
    /// Checks a caller's knots for axis `k`, and returns them with a request for the default settings.
    pub fn given(k: usize, knots: &'a [f64]) -> Result<(AxisRequest, Self)> {
        let axis = AxisRequest { count: knots.len(), is_descending: check_knots(k, knots)?, ..Default::default() };
        Ok((axis, Self { plain: Cow::default(), scaled: in_other_order(knots, &axis)? }))
    }

    /// The knots of axis `k` under a request, from the caller's in ascending order.
    pub fn derived(k: usize, plain: &'a [f64], axis: &AxisRequest) -> Result<Self> {
        if axis.scale == Scale::Plain {
            let scaled = collect(plain.iter().copied().chain(axis.closing_knot))?;
            return check_knots(k, &scaled).map(|_| Self { plain: Cow::default(), scaled: scaled.into() });
        }
        let given = in_other_order(plain, axis)?;
        if let Some(i) = given.iter().position(|&knot| knot <= 0.0) {
            fail!(InvalidData, "axis {k}, knot {i} is {:?}: a logarithmic axis needs positive knots", given[i]);
        }
        let logarithms = collect(given.iter().map(|&knot| crate::float::barrier(knot).ln()))?;
        check_knots(k, &logarithms)?;
        Ok(Self { plain: plain.into(), scaled: collect(in_other_order(&logarithms, axis)?.iter().copied())?.into() })
    }
}

/// Turns the caller's order into ascending order, or back.
fn in_other_order<'a>(knots: &'a [f64], axis: &AxisRequest) -> Result<Cow<'a, [f64]>> {
    Ok(if axis.is_descending { collect(knots.iter().rev().copied())?.into() } else { knots.into() })
}

/// The end knots, and between each two knots the first double of the upper one's step.
pub fn breakpoints_of_steps(knots: &[f64], boundary: fn(f64, f64) -> f64, includes: End) -> Result<Vec<f64>> {
    // A host may flush the doubles next to 0.
    let first_above =
        |last: f64| if last.abs() < f64::MIN_POSITIVE && last >= 0.0 { f64::MIN_POSITIVE } else { last.next_up() };
    let inner = knots.windows(2).map(|pair| boundary(pair[0], pair[1]));
    let inner = inner.map(|x| if includes == End::High { first_above(x) } else { x });
    collect([knots[0]].into_iter().chain(inner).chain([knots[knots.len() - 1]]))
}
