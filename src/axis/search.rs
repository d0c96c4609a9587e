//! From a coordinate to its cell, in constant time on any smoothly graded axis and logarithmic time at worst.
//!
//! The bits of the positive double `x - low + offset` grow with `x`, and their leading ones name a bucket. A large
//! offset keeps the axis within one binade and makes the buckets even; a small one makes them geometric, which suits
//! knots spread over many decades. A table gives each bucket's first cell and the knot that ends it, so one comparison
//! usually finishes. Where knots crowd into a bucket, a branch-free bisection of fixed length does.

use super::guarded;
use crate::Result;
use crate::simd::{Lanes, MAX_LANES, Points, prefetch_far};
use crate::storage::{Buffer, Shared};
use std::hint::select_unpredictable;

const MAX_BUCKETS_PER_KNOT: u64 = 4;
const ALWAYS_AFFORDABLE_BUCKETS: u64 = 1024;
/// Under another rounding mode than the table was built in, the top knot can land this many buckets further on.
const SPARE_BUCKETS: usize = 4;

#[derive(Clone, Copy)]
struct Buckets {
    low: f64,
    offset: f64,
    shift: u32,
}

impl Buckets {
    fn bits(&self, x: f64) -> u64 {
        (x - self.low + self.offset).to_bits()
    }

    fn of(&self, x: f64) -> usize {
        ((self.bits(x) >> self.shift) - (self.bits(self.low) >> self.shift)) as usize
    }

    /// The coarsest buckets that part all the knots, or the finest that are affordable.
    fn new(knots: &[f64], offset: f64) -> Self {
        let mut buckets = Self { low: knots[0], offset, shift: 0 };
        let closest = knots.windows(2).map(|pair| buckets.bits(pair[1]) - buckets.bits(pair[0])).min();
        let affordable = (MAX_BUCKETS_PER_KNOT * knots.len() as u64).max(ALWAYS_AFFORDABLE_BUCKETS);
        buckets.shift = closest.unwrap_or(0).max(1).ilog2();
        while (buckets.bits(knots[knots.len() - 1]) - buckets.bits(knots[0])) >> buckets.shift >= affordable {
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
    /// The address at which the table would start if the buckets were numbered from a double of 0.
    origin: usize,
    /// `[first cell, the next cell's knot]`. A bucket's points lie in the `window` cells from its first.
    table: Shared<[f64; 2]>,
    window: usize,
}

impl Search {
    pub fn new(knots: &[f64]) -> Result<Self> {
        let (cells, high) = (knots.len() - 1, knots[knots.len() - 1]);
        let (window, buckets) = offsets(knots)
            .map(|offset| Buckets::new(knots, offset))
            .map(|buckets| (buckets.most_cells(knots).max(2), buckets))
            .min_by_key(|&(window, buckets)| (window, buckets.of(high)))
            .expect("there is always an offset");
        let mut cell = 0;
        let table = Buffer::from_fn(buckets.of(high) + 1 + SPARE_BUCKETS, |bucket| {
            while cell + window < cells && buckets.of(knots[cell + 1]) < bucket {
                cell += 1;
            }
            [cell as f64, if cells > 1 { knots[cell + 1] } else { f64::INFINITY }]
        })?;
        let origin = table.as_ptr().wrapping_sub((buckets.bits(knots[0]) >> buckets.shift) as usize).addr();
        Ok(Self { buckets, origin, table: table.into(), window })
    }

    /// For consecutive vectors at `x`.
    ///
    /// # Safety
    /// `knots` must be those of `new`, and the points must lie between their ends.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub unsafe fn cells<V: Points, const COUNT: usize>(&self, knots: &[f64], x: *const f64) -> [V; COUNT] {
        let (mut bits, mut cells) = ([const { Lanes::UNINIT }; COUNT], [V::splat(0.0); COUNT]);
        let (x, shift) = (x.cast::<V>(), self.buckets.shift);
        for v in 0..COUNT {
            bits[v].set_bits(self.shifted(unsafe { x.add(v).read_unaligned() }));
        }
        if self.window == 2 {
            let origin = self.origin();
            for v in 0..COUNT {
                let entry = |lane| origin.wrapping_add((unsafe { bits[v].read::<V>(lane) } >> shift) as usize).cast();
                let [first, next_knot] = unsafe { V::columns(entry) };
                cells[v] = first + unsafe { x.add(v).read_unaligned() }.is_at_least(next_knot);
            }
            return cells;
        }
        cold();
        for v in 0..COUNT {
            cells[v] = unsafe { self.bisect(knots, x.add(v).read_unaligned(), &bits[v]) };
        }
        cells
    }

    #[inline(always)]
    unsafe fn bisect<V: Points>(&self, knots: &[f64], x: V, bits: &Lanes) -> V {
        let mut cells = [0.0; MAX_LANES];
        for (lane, found) in cells[..V::LANES].iter_mut().enumerate() {
            let first = unsafe { (*self.entry(bits.read::<V>(lane))).to_int_unchecked::<i32>() };
            let (mut cell, mut window) = (first as usize, self.window);
            while window > 1 {
                let half = window / 2;
                cell = select_unpredictable(
                    x.lane(lane) >= unsafe { *knots.get_unchecked(cell + half) },
                    cell + half,
                    cell,
                );
                window -= half;
            }
            *found = f64::from(cell as i32);
        }
        unsafe { V::load(cells.as_ptr()) }
    }

    #[inline(always)]
    pub fn prefetch<V: Points>(&self, x: V) {
        let shifted = self.shifted(x);
        (0..V::LANES).for_each(|lane| prefetch_far(self.entry(shifted.lane(lane).to_bits())));
    }

    #[inline(always)]
    fn shifted<V: Points>(&self, x: V) -> V {
        x - V::splat(self.buckets.low) + V::splat(self.buckets.offset)
    }

    #[inline(always)]
    fn origin(&self) -> *const [f64; 2] {
        self.table.as_ptr().with_addr(self.origin)
    }

    #[inline(always)]
    fn entry(&self, bits: u64) -> *const f64 {
        self.origin().wrapping_add((bits >> self.buckets.shift) as usize).cast()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.table)
    }
}

#[cold]
#[inline]
fn cold() {}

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
    use crate::simd::{Scalar, Vector};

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
                    let cell = unsafe { search.cells::<Scalar<false>, 1>(&knots, &x) }[0].lane(0);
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
