//! From a coordinate to its cell, in constant time on any smoothly graded axis and logarithmic time at worst.
//!
//! The bits of the positive double `x - low + offset` grow with `x`, and their leading ones name a bucket. A large
//! offset keeps the axis within one binade and makes the buckets even; a small one makes them geometric, which suits
//! knots spread over many decades. A table gives each bucket's first cell, and a branch-free bisection of fixed
//! length, usually one comparison, finishes.

use super::guarded;
use crate::Result;
use crate::simd::{MAX_LANES, Vector};
use crate::storage::{Buffer, Shared};
use std::hint::select_unpredictable;

const MAX_BUCKETS_PER_KNOT: u64 = 4;
const ALWAYS_AFFORDABLE_BUCKETS: u64 = 4096;

#[derive(Clone, Copy)]
struct Buckets {
    low: f64,
    offset: f64,
    shift: u32,
}

impl Buckets {
    #[inline(always)]
    fn key(&self, x: f64) -> u64 {
        (x - self.low + self.offset).to_bits() - self.offset.to_bits()
    }

    #[inline(always)]
    fn of(&self, x: f64) -> usize {
        (self.key(x) >> self.shift) as usize
    }

    /// The coarsest buckets that part all the knots, or the finest that are affordable.
    fn new(knots: &[f64], offset: f64) -> Self {
        let mut buckets = Self { low: knots[0], offset, shift: 0 };
        let closest = knots.windows(2).map(|pair| buckets.key(pair[1]) - buckets.key(pair[0])).min();
        let affordable = (MAX_BUCKETS_PER_KNOT * knots.len() as u64).max(ALWAYS_AFFORDABLE_BUCKETS);
        buckets.shift = closest.unwrap_or(0).max(1).ilog2();
        while buckets.key(knots[knots.len() - 1]) >> buckets.shift >= affordable {
            buckets.shift += 1;
        }
        buckets
    }

    /// The most cells that one bucket touches.
    fn most_cells(&self, knots: &[f64]) -> usize {
        let inner = knots.get(1..knots.len() - 1).unwrap_or_default();
        1 + inner.chunk_by(|&a, &b| self.of(a) == self.of(b)).map(<[f64]>::len).max().unwrap_or(0)
    }
}

#[derive(Clone)]
pub struct Search {
    buckets: Buckets,
    /// A bucket's points lie in the `window` cells from this one.
    first_cells: Shared<u32>,
    window: usize,
}

impl Search {
    pub fn new(knots: &[f64]) -> Result<Self> {
        let high = knots[knots.len() - 1];
        let (window, buckets) = offsets(knots)
            .map(|offset| Buckets::new(knots, offset))
            .map(|buckets| (buckets.most_cells(knots), buckets))
            .min_by_key(|&(window, buckets)| (window, buckets.of(high)))
            .expect("there is always an offset");
        let last_start = (knots.len() - 1).saturating_sub(window);
        let mut cell = 0;
        let first_cells = Buffer::from_fn(buckets.of(high) + 1, |bucket| {
            while cell < last_start && buckets.of(knots[cell + 1]) < bucket {
                cell += 1;
            }
            cell as u32
        })?;
        Ok(Self { buckets, first_cells: first_cells.into(), window })
    }

    /// # Safety
    /// `knots` must be those of `new`, and the rest as for `Knots::find_cells`.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub unsafe fn find_cells<V: Vector>(&self, knots: &[f64], x: *const f64, vectors: usize, cells: *mut u32) {
        let (buckets, first_cells) = (self.buckets, &*self.first_cells);
        for i in (0..vectors).map(|vector| vector * V::LANES) {
            let mut found = [0; MAX_LANES];
            for lane in 0..V::LANES {
                // The host may have changed the rounding mode since the table was built, so the bucket is bounded.
                let bucket = buckets.of(unsafe { *x.add(i + lane) }).min(first_cells.len() - 1);
                found[lane] = unsafe { *first_cells.get_unchecked(bucket) } as usize;
            }
            let mut window = self.window;
            while window > 1 {
                let half = window / 2;
                for lane in 0..V::LANES {
                    let cell = found[lane];
                    let is_above = unsafe { *x.add(i + lane) >= *knots.get_unchecked(cell + half) };
                    found[lane] = select_unpredictable(is_above, cell + half, cell);
                }
                window -= half;
            }
            for lane in 0..V::LANES {
                unsafe { *cells.add(i + lane) = found[lane] as u32 };
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.first_cells)
    }
}

/// Offsets for even buckets and, where the cells widen, for buckets that widen with them.
fn offsets(knots: &[f64]) -> impl Iterator<Item = f64> {
    let cells = knots.len() - 1;
    let span = knots[cells] - knots[0];
    let step = |cell: usize| if cells > 0 { knots[cell + 1] - knots[cell] } else { 1.0 };
    let (first, last) = (step(0), step(cells.saturating_sub(1)));
    const EXPONENT: u64 = 0x7ff << 52;
    let even = f64::from_bits((2.0 * span.max(first)).to_bits() & EXPONENT);
    // Steps in geometric progression are proportional to the distance from an origin this far below the low end.
    let geometric = (last > 2.0 * first).then(|| [(span - last) / guarded(last - first) * first, first]);
    std::iter::once(even).chain(geometric.into_iter().flatten().map(|offset| offset.max(f64::MIN_POSITIVE)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spaced(count: usize, knot: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..count).map(|i| knot(i as f64 / (count - 1) as f64)).collect()
    }

    fn graded_axes(count: usize) -> [Vec<f64>; 4] {
        [
            spaced(count, |u| u),
            spaced(count, |u| 1.7e9 + u),
            spaced(count, |u| (3.0 * u).exp_m1()),
            spaced(count, |u| 10f64.powf(30.0 * u - 15.0)),
        ]
    }

    #[test]
    fn agrees_with_bisection_on_and_beside_every_knot() {
        for count in [2, 3, 4, 5, 64, 1000, 5001] {
            let clustered = [
                spaced(count, |u| -(10f64.powf(-30.0 * u))),
                spaced(count, |u| (60.0 * (u - 0.5)).sinh()),
                spaced(count, |u| -(std::f64::consts::PI * u).cos()),
                spaced(count, |u| 10f64.powf(580.0 * u - 290.0)),
            ];
            for knots in graded_axes(count).into_iter().chain(clustered) {
                let search = Search::new(&knots).unwrap();
                for x in knots.iter().flat_map(|&knot| [knot.next_down(), knot, knot.next_up()]) {
                    let x = x.clamp(knots[0], knots[count - 1]);
                    let expected = (knots.partition_point(|&knot| knot <= x) - 1).min(count - 2);
                    let mut cell = 0;
                    unsafe { search.find_cells::<crate::simd::Scalar<false>>(&knots, &x, 1, &mut cell) };
                    assert_eq!(cell as usize, expected, "{x:e} among {count} knots");
                }
            }
        }
    }

    #[test]
    fn graded_axes_take_one_comparison() {
        for knots in [10, 1000, 100_000].into_iter().flat_map(graded_axes) {
            assert!(Search::new(&knots).unwrap().window <= 2, "{} knots from {:e}", knots.len(), knots[1]);
        }
    }
}
