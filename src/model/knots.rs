//! An axis's knots, from the caller's to those that its space is built on.

use super::request::AxisRequest;
use crate::error::fail;
use crate::simd::{Isa, Vector, ln, narrow};
use crate::space::{Spacing, check_knots};
use crate::storage::collect;
use crate::{Result, Scale};
use std::borrow::Cow;

/// The lists ascend.
pub struct AxisKnots<'a> {
    /// The caller's knots if the axis is logarithmic, and else none.
    pub plain: Cow<'a, [f64]>,
    /// The caller's knots or their logarithms, and then any that closes a period.
    pub scaled: Cow<'a, [f64]>,
    /// That of the scaled knots.
    pub spacing: Spacing,
    /// The axis's own breakpoints, if it has any, as plain coordinates.
    pub own: Cow<'a, [f64]>,
}

impl<'a> AxisKnots<'a> {
    /// Checks a caller's knots for axis `k`, and returns them with a request for the default settings.
    #[inline(always)]
    pub fn given(k: usize, knots: &'a [f64], allows_jumps: bool) -> Result<(AxisRequest, Self)> {
        let spacing = check_knots(k, knots, allows_jumps)?;
        let mut axis = AxisRequest { count: knots.len(), is_descending: spacing.is_none(), ..Default::default() };
        let knots = Self::ascending(&[], knots, spacing)?;
        if knots.spacing.has_repeats {
            axis.count_jumps(&knots.scaled);
        }
        Ok((axis, knots))
    }

    /// The knots of axis `k` under a request, from the caller's in ascending order.
    pub fn derived(k: usize, plain: &'a [f64], axis: &AxisRequest) -> Result<Self> {
        if axis.scale == Scale::Plain {
            let scaled = collect(plain.iter().copied().chain(axis.closing_knot))?;
            let spacing = check_knots(k, &scaled, axis.jumps > 0)?;
            return Self::ascending(&[], scaled, spacing);
        }
        let given = in_other_order(plain, axis)?;
        if let Some(i) = given.iter().position(|&knot| knot <= 0.0) {
            fail!(InvalidData, "axis {k}, knot {i} is {:?}: a logarithmic axis needs positive knots", given[i]);
        }
        let logarithms = logarithms(&given)?;
        if let Some(i) = (1..given.len()).find(|&i| logarithms[i] == logarithms[i - 1] && given[i] != given[i - 1]) {
            fail!(
                InvalidData,
                "axis {k}, knot {i} is {:?} after {:?}: their logarithms are equal",
                given[i],
                given[i - 1]
            );
        }
        let spacing = check_knots(k, &logarithms, true)?;
        Self::ascending(plain, logarithms, spacing)
    }

    /// `spacing` is what `check_knots` made of the scaled knots.
    #[inline(always)]
    fn ascending(plain: &'a [f64], scaled: impl Into<Cow<'a, [f64]>>, spacing: Option<Spacing>) -> Result<Self> {
        let (plain, scaled, own) = (plain.into(), scaled.into(), Cow::Borrowed(&[][..]));
        if let Some(spacing) = spacing {
            return Ok(Self { plain, scaled, spacing, own });
        }
        let turned = collect(scaled.iter().rev().copied())?;
        Ok(Self { plain, spacing: Spacing::of_repeating(&turned), scaled: turned.into(), own })
    }

    /// Saved knots may have logarithms from another routine or SIMD level, which a point on a knot would miss by a rounding.
    pub fn with_own_logarithms(self) -> Result<Self> {
        let own = logarithms(&self.plain)?;
        let is_near = |(own, saved): (&f64, &f64)| own.to_bits().abs_diff(saved.to_bits()) <= 2;
        if own.len() != self.scaled.len() || !own.iter().zip(self.scaled.iter()).all(is_near) {
            return Ok(self);
        }
        let keeps_order = |i: usize| own[i - 1].partial_cmp(&own[i]) == self.scaled[i - 1].partial_cmp(&self.scaled[i]);
        Ok(match (1..own.len()).all(keeps_order) {
            true => Self { spacing: Spacing::of_repeating(&own), scaled: own.into(), ..self },
            false => self,
        })
    }
}

impl AxisRequest {
    /// The knots ascend.
    #[inline(never)]
    pub fn count_jumps(&mut self, knots: &[f64]) {
        let is_jump = |pair: &[f64]| pair[0] == pair[1];
        self.jumps = knots.windows(2).filter(|pair| is_jump(pair)).count() as u32;
        self.jumps_at_ends = [knots.windows(2).next(), knots.windows(2).last()].map(|pair| pair.is_some_and(is_jump));
    }
}

/// A point's logarithm comes from the same routine, so one that is on a knot stays on it.
pub fn logarithms(knots: &[f64]) -> Result<Vec<f64>> {
    let mut logarithms = collect(knots.iter().copied())?;
    narrow!(S => S::enter(#[inline(always)] || {
        for knot in &mut logarithms {
            *knot = ln(<S as Isa>::One::splat(*knot)).lane(0);
        }
    }));
    Ok(logarithms)
}

/// Turns the caller's order into ascending order, or back.
fn in_other_order<'a>(knots: &'a [f64], axis: &AxisRequest) -> Result<Cow<'a, [f64]>> {
    Ok(if axis.is_descending { collect(knots.iter().rev().copied())?.into() } else { knots.into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_logarithms_are_replaced_only_if_they_differ_by_rounding() {
        let plain = [0.5, 3.0, 70.0];
        let own = logarithms(&plain).unwrap();
        for (second, is_replaced) in [(own[1].next_up(), true), (own[1] + 1e-9, false)] {
            let saved = [own[0], second, own[2]];
            let knots = AxisKnots::ascending(&plain, &saved, Spacing::of(&saved)).unwrap();
            assert_eq!(*knots.with_own_logarithms().unwrap().scaled, *if is_replaced { &own[..] } else { &saved });
        }
    }
}
