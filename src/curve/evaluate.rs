//! Batches of points on a curve: the sums over its nodes or coefficients run across points, and each lane then finishes.

use super::Curve;
use super::barycentric::Anchor;
use super::parts::Parts;
use crate::Result;
use crate::error::ensure;
use crate::float::is_finite;
use crate::parallel;
use crate::simd::{Cursor, Isa, MAX_LANES, Scratch, Vector, dispatch};
use crate::storage::filled;

/// The highest derivative on offer, unless it is simply 0.
const MAX_ORDER: usize = 63;
const TERMS_PER_TASK: usize = 1 << 14;

impl Curve {
    /// The value at any coordinate. One that is not finite gives NaN, and a pole gives infinity.
    pub fn value(&self, x: f64) -> f64 {
        let (parts, mut value) = (Parts::of(self.0.base()), [0.0]);
        dispatch!(S => S::enter(#[inline(always)] || parts.evaluate::<S>(0, &[x], &mut value)));
        value[0]
    }

    /// The values, or the derivatives of this order, at many coordinates.
    pub fn eval(&self, order: usize, x: &[f64]) -> Result<Vec<f64>> {
        let mut out = filled(x.len(), 0.0)?;
        self.eval_into(order, x, &mut out).map(|()| out)
    }

    /// As [`eval`](Self::eval), into a slice of the same length.
    pub fn eval_into(&self, order: usize, x: &[f64], out: &mut [f64]) -> Result<()> {
        let (count, room) = (x.len(), out.len());
        ensure!(count == room, InvalidArgument, "there are {count} coordinates and room for {room} results");
        let parts = Parts::of(self.0.base());
        let (numerator, denominator) = parts.degrees();
        if denominator == 0 && order > numerator {
            out.iter_mut().zip(x).for_each(|(out, &x)| *out = if is_finite(x) { 0.0 } else { f64::NAN });
            return Ok(());
        }
        ensure!(order <= MAX_ORDER, InvalidArgument, "the derivative's order is {order}, and the limit is {MAX_ORDER}");
        let cost = (numerator + denominator + 32) * (order + 1);
        let (task_len, out) = ((TERMS_PER_TASK / cost).max(1).next_multiple_of(MAX_LANES), Cursor::of_mut(out));
        let workers = parallel::workers_for(count.saturating_mul(cost) / 2);
        parallel::run(workers, count.div_ceil(task_len), &|_, task| {
            let x = &x[task * task_len..count.min((task + 1) * task_len)];
            // SAFETY: `out` is as long as `x`, and each task takes its own range of both.
            let out = unsafe { out.add(task * task_len).slice_mut(x.len()) };
            // Values get a copy in which the series have no loops.
            dispatch!(S => S::enter(#[inline(always)] || match order {
                0 => parts.evaluate::<S>(0, x, out),
                _ => parts.evaluate::<S>(order, x, out),
            }));
        });
        Ok(())
    }
}

impl Parts<'_> {
    #[inline(always)]
    fn evaluate<S: Isa>(&self, order: usize, x: &[f64], out: &mut [f64]) {
        let (zero, len, barycentric) = (S::Wide::splat(0.0), order + 1, self.barycentric.as_ref());
        let mut room = Scratch::<[[S::Wide; 2]; 2 * (MAX_ORDER + 1)]>::UNINIT;
        // SAFETY: the order was checked, so there is room for two series, and zero bits are a vector.
        let (sums, series) = unsafe { room.cursor::<[S::Wide; 2]>().zeroed(2 * len) }.split_at_mut(len);
        let [numerator, denominator, spare] = &mut [[0.0; MAX_ORDER + 1]; 3];
        let (numerator, denominator, spare) = (&mut numerator[..len], &mut denominator[..len], &mut spare[..len]);
        let (low, high) = barycentric.map_or((0.0, 0.0), |form| form.nodes.ends());
        // A rational interpolant has both forms, and only the quotient keeps its degrees far out.
        let is_barycentric = |x: f64| barycentric.is_some() && (self.quotient.is_none() || (low..=high).contains(&x));

        for (x, out) in x.chunks(S::Wide::LANES).zip(out.chunks_mut(S::Wide::LANES)) {
            let (mut finite, mut anchors) = ([low; MAX_LANES], [Anchor::default(); MAX_LANES]);
            finite.iter_mut().zip(x).filter(|(_, x)| is_finite(**x)).for_each(|(slot, &x)| *slot = x);
            // SAFETY: `finite` has `MAX_LANES` entries, which no vector exceeds.
            let (lanes, mut reach) = (unsafe { Cursor::of(&finite).load::<S::Wide>() }, zero);
            if let Some(form) = barycentric {
                for lane in 0..S::Wide::LANES {
                    anchors[lane] = form.anchor(finite[lane]);
                }
                form.sum(lanes, &anchors, sums);
            }
            if let Some(quotient) = self.quotient.as_ref().filter(|_| !finite.iter().all(|&x| is_barycentric(x))) {
                quotient.expand(lanes, series);
                reach = quotient.reach(lanes).1;
            }
            for (lane, out) in out.iter_mut().enumerate() {
                let form = barycentric.filter(|_| is_barycentric(finite[lane]));
                for (m, [above, below]) in if form.is_some() { &*sums } else { &*series }.iter().enumerate() {
                    (numerator[m], denominator[m]) = (above.lane(lane), below.lane(lane));
                }
                *out = match (form, &self.quotient) {
                    _ if !is_finite(x[lane]) => f64::NAN,
                    (Some(form), _) => form.finish(finite[lane], anchors[lane], [numerator, denominator, spare]),
                    (None, Some(quotient)) => quotient.finish(reach.lane(lane), numerator, denominator),
                    (None, None) => f64::NAN,
                };
            }
        }
    }
}
