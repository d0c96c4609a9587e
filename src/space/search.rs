//! From a coordinate to its cell, in constant time on any smoothly graded axis and logarithmic time at worst.
//!
//! The bits of the positive double `x - low + offset` grow with `x`, and their leading ones name a bucket. A large
//! offset keeps the axis within one binade and makes the buckets even; a small one makes them geometric, which suits
//! knots spread over many decades. A table gives each bucket's first cell and the knot that ends it, so one comparison
//! usually finishes. Where knots crowd into a bucket, a branch-free bisection of fixed length does.

use crate::float::barrier;
use crate::simd::{Cursor, Indices, Points, Scratch, prefetch_far, seldom};
use crate::storage::{Base, Block, Layout, Span};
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

#[derive(Clone, Copy)]
pub struct Search {
    buckets: Buckets,
    /// Where in the block the table would start, if the buckets were numbered from a double of 0.
    origin: usize,
    /// `[first cell, the next cell's knot]`. A bucket's points lie in the `window` cells from its first.
    table: Span<[f64; 2]>,
    pub window: usize,
}

impl Search {
    pub fn plan(layout: &mut Layout, knots: &[f64]) -> Self {
        let high = knots[knots.len() - 1];
        let (window, buckets) = offsets(knots)
            .map(|offset| Buckets::new(knots, offset))
            .map(|buckets| (buckets.most_cells(knots).max(2), buckets))
            .min_by_key(|&(window, buckets)| (window, buckets.of(high)))
            .expect("there is always an offset");
        let lead = ((buckets.bits(knots[0]) >> buckets.shift) as usize).wrapping_mul(size_of::<[f64; 2]>());
        let table = layout.add(buckets.of(high) + 1 + SPARE_BUCKETS);
        Self { buckets, origin: table.offset.wrapping_sub(lead), table, window }
    }

    pub fn fill(&self, block: &mut Block, knots: &[f64]) {
        let (cells, mut cell) = (knots.len() - 1, 0);
        for (bucket, entry) in block.get_mut(self.table).iter_mut().enumerate() {
            while cell + self.window < cells && self.buckets.of(knots[cell + 1]) < bucket {
                cell += 1;
            }
            *entry = [cell as f64, if cells > 1 { knots[cell + 1] } else { f64::INFINITY }];
        }
    }

    /// For each lane of consecutive vectors at `x`, the last cell that starts at or below it.
    ///
    /// # Safety
    /// `knots` must be those of `plan`, and the points must lie between their ends.
    #[inline(always)]
    pub unsafe fn cells<V: Points, const COUNT: usize>(&self, base: Base, knots: &[f64], x: Cursor<f64>) -> [V; COUNT] {
        let (mut bits, mut cells) = ([const { Indices::UNINIT }; COUNT], [V::splat(0.0); COUNT]);
        let (table, shift) = (self.origin(base), self.buckets.shift);
        // SAFETY: a point between the ends falls in a bucket of the table.
        unsafe {
            if self.window > 2 && COUNT * V::LANES == 1 {
                seldom();
                return [V::splat(self.bisect(table, knots, x.get(0))); COUNT];
            } else if self.window > 2 {
                let mut found = Scratch::<[V; COUNT]>::UNINIT;
                self.bisect_each(table, knots, x.slice(COUNT * V::LANES), found.cursor());
                for v in 0..COUNT {
                    [cells[v]] = found.cursor().gather(|lane| v * V::LANES + lane);
                }
                return cells;
            }
            for v in 0..COUNT {
                bits[v].set_bits(self.shifted(x.add(v * V::LANES).load::<V>()));
            }
            for v in 0..COUNT {
                let [first, next_knot] =
                    table.gather::<V, 2>(|lane| ((bits[v].bits::<V>(lane) >> shift) as usize).wrapping_mul(2));
                cells[v] = first + x.add(v * V::LANES).load::<V>().is_at_least(next_knot);
            }
        }
        cells
    }

    #[inline(always)]
    unsafe fn bisect(&self, table: Cursor<f64>, knots: &[f64], x: f64) -> f64 {
        // SAFETY: as in `cells`, and each bucket's window of cells exists.
        unsafe {
            let first = table.get(((self.buckets.bits(x) >> self.buckets.shift) as usize).wrapping_mul(2));
            let (mut cell, mut window) = (first.to_int_unchecked::<i32>() as usize, self.window);
            while window > 1 {
                cell = select_unpredictable(x >= Cursor::of(knots).get(cell + window / 2), cell + window / 2, cell);
                window -= window / 2;
            }
            f64::from(cell as i32)
        }
    }

    #[cold]
    #[inline(never)]
    unsafe fn bisect_each(&self, table: Cursor<f64>, knots: &[f64], x: &[f64], cells: Cursor<f64>) {
        let search = *self;
        // SAFETY: as in `cells`, which has room for each.
        x.iter().enumerate().for_each(|(i, &x)| unsafe { cells.set(i, search.bisect(table, knots, x)) });
    }

    /// Starts loading what `cells` will read.
    #[inline(always)]
    pub fn prefetch<V: Points>(&self, base: Base, x: V) {
        let (table, shifted) = (self.origin(base).cast::<[f64; 2]>(), self.shifted(x));
        for lane in 0..V::LANES {
            prefetch_far(table.add((shifted.lane(lane).to_bits() >> self.buckets.shift) as usize).address());
        }
    }

    #[inline(always)]
    fn shifted<V: Points>(&self, x: V) -> V {
        x - V::splat(self.buckets.low) + V::splat(self.buckets.offset)
    }

    #[inline(always)]
    fn origin(&self, base: Base) -> Cursor<f64> {
        Cursor::of(base.get(self.table)).cast::<u8>().add(self.origin.wrapping_sub(self.table.offset)).cast()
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
    let geometric = (last > 2.0 * first).then(|| [(span - last) / barrier(last - first) * first, first]);
    std::iter::once(even).chain(geometric.into_iter().flatten().map(|offset| offset.max(f64::MIN_POSITIVE)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Scalar, Vector};
    use crate::space::{Knots, Lattice};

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

    fn agree_with_bisection(knots: &[f64], cell_of: impl Fn(f64) -> Scalar<false>) {
        for x in knots.iter().flat_map(|&knot| [knot.next_down(), knot, knot.next_up()]) {
            let x = x.clamp(knots[0], knots[knots.len() - 1]);
            let expected = (knots.partition_point(|&knot| knot <= x) - 1).min(knots.len() - 2);
            assert_eq!(cell_of(x).lane(0) as usize, expected, "{x:e} among {} knots", knots.len());
        }
    }

    #[test]
    fn a_search_agrees_with_bisection_on_and_beside_every_knot() {
        for count in [2, 3, 4, 5, 64, 1000, 5001] {
            let clustered = [
                spaced(count, |u| -(10f64.powf(-30.0 * u))),
                spaced(count, |u| (60.0 * (u - 0.5)).sinh()),
                spaced(count, |u| -(std::f64::consts::PI * u).cos()),
                spaced(count, |u| 10f64.powf(580.0 * u - 290.0)),
            ];
            for knots in graded_axes(count).into_iter().chain(clustered) {
                let mut layout = Layout::START;
                let (search, mut block) = (Search::plan(&mut layout, &knots), Block::zeroed(layout).unwrap());
                search.fill(&mut block, &knots);
                // SAFETY: the points are between the ends.
                agree_with_bisection(&knots, |x| unsafe {
                    search.cells::<_, 1>(block.base(), &knots, Cursor::of(&[x]))[0]
                });
            }
        }
    }

    #[test]
    fn a_lattice_agrees_with_bisection_and_gives_each_cells_knots() {
        for (origin, step) in [(0.0, 0.1), (-1.0, 1.0 / 3.0), (1.7e9, 60.0), (0.0, 1e-290), (-3e290, 1e290)] {
            for count in [2, 3, 7, 64, 1001] {
                let knots = Vec::from_iter((0..count).map(|i| origin + i as f64 * step));
                let lattice = Lattice::new(Knots::new(&knots)).expect("these are a lattice");
                agree_with_bisection(&knots, |x| lattice.cells(Scalar::splat(x)));
                let ends = |cell| [lattice.low(cell), lattice.high(cell)].map(|knot: Scalar<false>| knot.lane(0));
                assert!((0..count - 1).all(|i| ends(Scalar::splat(i as f64)) == knots[i..i + 2]));
            }
        }
    }

    #[test]
    fn graded_axes_take_one_comparison() {
        for knots in [10, 1000, 100_000].into_iter().flat_map(graded_axes) {
            let search = Search::plan(&mut { Layout::START }, &knots);
            assert!(search.window <= 2, "{} knots from {:e}", knots.len(), knots[1]);
        }
    }
}
