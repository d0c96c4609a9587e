//! From a coordinate to its cell, in constant time on any smoothly graded axis and logarithmic time at worst.
//!
//! The bits of the positive double `x + offset` grow with `x`. Their leading ones name a bucket, and the next ones are a
//! fraction of it. A sum far from 0 keeps the axis within one binade and makes the buckets even; one near 0 makes them
//! geometric, which suits knots spread over many decades. Each bucket's entry is a cell in fixed point, less the fraction
//! at which a knot lies, so adding a point's fraction carries into the next cell just where it should. A point too near
//! a knot to tell, or in a bucket of several knots, is found by bisection.

use super::knots::Knots;
use crate::float::{barrier, larger};
use crate::simd::{Cursor, Indices, Isa, Points, Vector, Words, enter, narrow, prefetch_far, seldom};
use crate::storage::{Base, Block, Layout, Span};
use std::hint::select_unpredictable;

const MAX_BUCKETS_PER_KNOT: u64 = 4;
const ALWAYS_AFFORDABLE_BUCKETS: u64 = 1024;
/// The table is filled this many buckets at a time. They also catch a top knot that another rounding mode moves on.
const SPARE_BUCKETS: usize = 8;
/// A fraction this near a knot's may be on either side of it, under another rounding mode than the table was built in.
const MARGIN: i32 = 2;
/// The entry of a bucket of several knots is this plus its first cell.
const CROWDED: i32 = i32::MIN;

/// The entries in a pair of words. A longer store would more often cross a boundary, and take twice as long.
const SHORT_STORE: usize = 4;
/// Where knots are crowded or far apart, so many are entered one by one before a vector of them is tried again.
const RUN_OF_IRREGULAR_KNOTS: usize = 16;
/// The shift that puts an entry in the first of the two places that a word has for one.
const FIRST_OF_PAIR: u32 = if cfg!(target_endian = "big") { 32 } else { 0 };

/// An entry, twice in a word.
#[inline(always)]
fn in_pair(entry: i32) -> u64 {
    u64::from(entry as u32) * (1 << 32 | 1)
}

#[derive(Clone, Copy)]
struct Buckets {
    offset: f64,
    shift: u32,
    count: usize,
    /// Whether no bucket is wider than a cell.
    part_all_knots: bool,
}

impl Buckets {
    /// The coarsest buckets that part all the knots, or the finest that are affordable. The low knot moves to `start`,
    /// and `closest` gives the least difference between two knots' bits for an offset.
    #[inline(always)]
    fn new(knots: &[f64], start: f64, closest: impl FnOnce(f64) -> u64) -> Self {
        let offset = larger(larger(start, knots[0].abs() * (4.0 * f64::EPSILON)), 4.0 * f64::MIN_POSITIVE) - knots[0];
        let [low, high] = [knots[0], knots[knots.len() - 1]].map(|knot| (knot + offset).to_bits());
        let affordable = (MAX_BUCKETS_PER_KNOT * knots.len() as u64).max(ALWAYS_AFFORDABLE_BUCKETS);
        let wanted = closest(offset).max(1).ilog2();
        let mut shift = wanted;
        while (high - low) >> shift >= affordable {
            shift += 1;
        }
        Self { offset, shift, count: ((high >> shift) - (low >> shift)) as usize + 1, part_all_knots: shift == wanted }
    }

    /// Even buckets or, where the cells widen, those that widen with them.
    #[inline(always)]
    fn best(Knots { values: knots, spacing }: Knots) -> Self {
        let cells = knots.len() - 1;
        let step = |cell: usize| if cells > 0 { knots[cell + 1] - knots[cell] } else { 1.0 };
        let (span, mut first, mut last) = (knots[cells] - knots[0], step(0), step(cells.saturating_sub(1)));
        if spacing.has_repeats {
            (first, last) = (larger(first, step(1)), larger(last, step(cells - 2)));
        }
        let binade = f64::from_bits((2.0 * larger(span, first)).to_bits() & f64::INFINITY.to_bits());
        let even = || Self::new(knots, binade, |_| (binade + spacing.narrowest.min(span)).to_bits() - binade.to_bits());
        if last <= 2.0 * first {
            return even();
        }
        let geometric = |start| Self::new(knots, start, |offset| narrow!(S => closest::<S>(knots, offset)));
        // Steps in geometric progression are proportional to the distance from an origin this far below the low end.
        let likely = geometric((span - last) / barrier(last - first) * first);
        if likely.part_all_knots {
            return likely;
        }
        Self::least_crowded([likely, even(), geometric(first)], knots)
    }

    #[inline(never)]
    fn least_crowded(choices: [Self; 3], knots: &[f64]) -> Self {
        choices.into_iter().min_by_key(|buckets| buckets.crowding(knots)).unwrap_or(choices[0])
    }

    /// How many knots share a bucket with the one before.
    fn crowding(&self, knots: &[f64]) -> usize {
        let bucket = |x: f64| (x + self.offset).to_bits() >> self.shift;
        knots.windows(2).filter(|pair| bucket(pair[0]) == bucket(pair[1])).count()
    }
}

/// The least difference between the bits of two of the knots plus an offset. There must be two.
fn closest<S: Isa>(knots: &[f64], offset: f64) -> u64 {
    // Raised to normal doubles, the differences order as those do.
    const RAISE: u64 = f64::MIN_POSITIVE.to_bits();
    enter!(S, |knots, offset| {
        let (offset, mut least) = (S::Quad::splat(offset), S::Quad::splat(f64::MAX));
        super::knots::for_cells(
            knots,
            #[inline(always)]
            |_, low: S::Quad, high| {
                least = least.min((Words(high + offset) - Words(low + offset) + Words::splat(RAISE)).0);
                true
            },
        );
        (0..4).fold(u64::MAX, |bits, lane| bits.min(least.lane(lane).to_bits())) - RAISE
    })
}

#[derive(Clone, Copy)]
pub struct Search {
    offset: f64,
    /// How far the bits are shifted to leave the bucket, and to leave the bucket and its fraction.
    shifts: [u32; 2],
    fraction_bits: u32,
    fraction_mask: u64,
    /// The bits of a fraction that are all 0 near a knot.
    near_mask: u64,
    /// Where in the block the table would start, if the buckets were numbered from a double of 0.
    origin: usize,
    table: Span<i32>,
}

impl Search {
    #[inline(always)]
    pub fn plan(layout: &mut Layout, knots: Knots) -> Self {
        let Buckets { offset, shift, count, .. } = Buckets::best(knots);
        let fraction_bits = shift.min(29u32.saturating_sub(knots.len().ilog2()));
        let lead = (((knots.values[0] + offset).to_bits() >> shift) as usize).wrapping_mul(size_of::<i32>());
        let (table, fraction_mask) = (layout.add(1 + count + SPARE_BUCKETS), (1 << fraction_bits) - 1);
        Self {
            offset,
            shifts: [shift, shift - fraction_bits],
            fraction_bits,
            fraction_mask,
            near_mask: fraction_mask & !(2 * MARGIN as u64 - 1),
            origin: (table.offset + size_of::<i32>()).wrapping_sub(lead),
            table,
        }
    }

    #[inline(always)]
    pub fn fill(&self, block: &mut Block, knots: &[f64]) {
        let [below, table @ ..] = block.get_mut(self.table) else { unreachable!("there are spare buckets") };
        // Another rounding mode may move the low knot into the bucket before.
        *below = CROWDED;
        let search = self;
        narrow!(S => enter!(S, |search, table, knots| search.fill_table::<<S as Isa>::Quad, <S as Isa>::Pair>(table, knots)))
    }

    #[inline(always)]
    fn fill_table<V: Points, P: Vector>(self, table: &mut [i32], knots: &[f64]) {
        let (end, unit, last) = (table.len(), 1i32 << self.fraction_bits, knots.len() - 1);
        let bits = |x: f64| (x + self.offset).to_bits();
        let (table, lead) = (Cursor::of_mut(table), (bits(knots[0]) >> self.shifts[0]) as usize);
        let (x, by_bucket) = (Cursor::of(knots), table.add(lead.wrapping_neg()));
        // `whole` is the entry of a bucket without a knot, and `next` the first bucket above the last knot's.
        let (mut whole, mut next, mut i) = (MARGIN, 0, 1);
        // SAFETY: only knots that exist are read. Their buckets ascend, and the table has spare ones beyond the last.
        unsafe {
            let spread = |entry: i32, start: usize| table.add(start).cast().set(0, [entry; SPARE_BUCKETS]);
            spread(whole, 0);
            while i < last {
                // While each knot is a few buckets above the one before, one short store writes its entry and those
                // that follow. Each word of a vector holds two entries.
                let (mut buckets, first, mut counts) = (Indices::UNINIT, i, V::splat(0.0));
                for lane in 0..V::LANES {
                    counts.set_lane(lane, f64::from_bits(in_pair(unit) * (lane as u64 + 1)));
                }
                let mut wholes = Words(counts) + Words::splat(in_pair(whole));
                while i + V::LANES <= last {
                    let (own, before) = (self.bits::<V>(x.add(i).load()), self.bits::<V>(x.add(i - 1).load()));
                    let between = (own >> self.shifts[0]) - (before >> self.shifts[0]) - Words::splat(1);
                    if (between | (Words::splat(SHORT_STORE as u64 - 1) - between)).0.signs() != 0 {
                        break;
                    }
                    buckets.set(own >> self.shifts[0]);
                    let fractions = (own >> self.shifts[1] & Words::splat(self.fraction_mask)) << FIRST_OF_PAIR;
                    for lane in 0..V::LANES {
                        let mut entries = P::splat((wholes - fractions).0.lane(lane));
                        entries.set_lane(1, wholes.0.lane(lane));
                        by_bucket.add(buckets.get::<V>(lane)).cast::<f64>().store(entries);
                    }
                    (wholes, i) = (wholes + Words::splat(in_pair(unit) * V::LANES as u64), i + V::LANES);
                }
                if i > first {
                    whole = whole.wrapping_add(unit.wrapping_mul((i - first) as i32));
                    next = buckets.get::<V>(V::LANES - 1).wrapping_sub(lead) + 1;
                    spread(whole, next);
                }
                let stop = last.min(i + if i > first { V::LANES } else { RUN_OF_IRREGULAR_KNOTS });
                for &knot in &knots[i..stop] {
                    let bucket = ((bits(knot) >> self.shifts[0]) as usize).wrapping_sub(lead);
                    let mut entry =
                        whole.wrapping_add(unit - ((bits(knot) >> self.shifts[1]) & self.fraction_mask) as i32);
                    if bucket.wrapping_sub(next) > SPARE_BUCKETS {
                        seldom();
                        (next..bucket).step_by(SPARE_BUCKETS).for_each(|start| spread(whole, start));
                        entry = if bucket < next { CROWDED | self.first_cell(table.get(bucket)) as i32 } else { entry };
                    }
                    (whole, next) = (whole.wrapping_add(unit), bucket + 1);
                    spread(whole, next);
                    table.set(bucket, entry);
                }
                i = stop;
            }
            while next + 2 * SPARE_BUCKETS < end {
                next += SPARE_BUCKETS;
                spread(whole, next);
            }
            spread(whole, end - SPARE_BUCKETS);
        }
    }

    /// The cell in which a bucket starts, or the next.
    #[inline(always)]
    fn first_cell(&self, entry: i32) -> usize {
        (if entry < 0 { entry - CROWDED } else { (entry - MARGIN) >> self.fraction_bits }) as usize
    }

    /// For each lane of consecutive vectors at `x`, the last cell that starts at or below it.
    ///
    /// # Safety
    /// `knots` must be those of `plan`, and the points must lie between their ends.
    #[inline(always)]
    pub unsafe fn cells<V: Points, const COUNT: usize>(
        &self,
        base: Base,
        knots: &[f64],
        x: Cursor<f64>,
    ) -> [Words<V>; COUNT] {
        let (mut buckets, mut cells) = ([const { Indices::UNINIT }; COUNT], [Words::splat(0); COUNT]);
        // SAFETY: a point between the ends falls in a bucket of the table.
        unsafe {
            let (table, bits) = (self.origin(base), |v: usize| x.add(v * V::LANES));
            for v in 0..COUNT {
                buckets[v].set(self.bits(bits(v).load::<V>()) >> self.shifts[0]);
            }
            for v in 0..COUNT {
                let fraction = self.bits(bits(v).load::<V>()) >> self.shifts[1] & Words::splat(self.fraction_mask);
                let sum = table.words::<V>(|lane| buckets[v].get::<V>(lane)) + fraction;
                let doubtful = (((sum & Words::splat(self.near_mask)) - Words::splat(1)) | sum).0.signs();
                cells[v] = sum >> self.fraction_bits;
                if doubtful != 0 {
                    seldom();
                    cells[v] = match V::LANES {
                        1 => Words::splat(self.bisect(table, knots, bits(v).get(0)) as u64),
                        _ => self.bisect_lanes(table, knots, bits(v).load(), (doubtful, cells[v])),
                    };
                }
            }
        }
        cells
    }

    #[inline(always)]
    unsafe fn bisect(&self, table: Cursor<i32>, knots: &[f64], x: f64) -> usize {
        let (bucket, mut cell, mut end) =
            (((x + self.offset).to_bits() >> self.shifts[0]) as usize, 0, knots.len() - 1);
        // SAFETY: as in `cells`, with a spare bucket. Only cells that exist are tried.
        unsafe {
            // Without a fraction to speak of, the entries may have overflowed.
            if self.near_mask != 0 {
                cell = self.first_cell(table.get(bucket)).saturating_sub(1);
                end = end.min(self.first_cell(table.get(bucket.wrapping_add(1))) + 2);
            }
            let mut window = end - cell;
            while window > 1 {
                cell = select_unpredictable(x >= Cursor::of(knots).get(cell + window / 2), cell + window / 2, cell);
                window -= window / 2;
            }
        }
        cell
    }

    #[cold]
    #[inline(never)]
    unsafe fn bisect_lanes<V: Points>(
        &self,
        table: Cursor<i32>,
        knots: &[f64],
        x: V,
        (mut lanes, mut cells): (u32, Words<V>),
    ) -> Words<V> {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            // SAFETY: as in `cells`.
            cells.0.set_lane(lane, f64::from_bits(unsafe { self.bisect(table, knots, x.lane(lane)) } as u64));
            lanes &= lanes - 1;
        }
        cells
    }

    /// Starts loading what `cells` will read.
    #[inline(always)]
    pub fn prefetch<V: Points>(&self, base: Base, x: V) {
        let buckets = self.bits(x) >> self.shifts[0];
        for lane in 0..V::LANES {
            prefetch_far(self.origin(base).add(buckets.lane(lane)).address());
        }
    }

    #[inline(always)]
    fn bits<V: Points>(&self, x: V) -> Words<V> {
        Words(x + V::splat(self.offset))
    }

    #[inline(always)]
    fn origin(&self, base: Base) -> Cursor<i32> {
        Cursor::of(base.get(self.table)).cast::<u8>().add(self.origin.wrapping_sub(self.table.offset)).cast()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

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
    fn a_search_agrees_with_bisection_on_beside_and_between_the_knots() {
        for count in [2, 3, 4, 5, 64, 1000, 5001] {
            let clustered = [
                spaced(count, |u| -(10f64.powf(-30.0 * u))),
                spaced(count, |u| (60.0 * (u - 0.5)).sinh()),
                spaced(count, |u| -(std::f64::consts::PI * u).cos()),
                spaced(count, |u| 10f64.powf(580.0 * u - 290.0)),
                spaced(count, |u| 1.0 + u * (count - 1) as f64 * f64::EPSILON),
                spaced(count, |u| u + (1e4 * u).sin() / 2.001 / (count - 1) as f64),
            ];
            for knots in graded_axes(count).into_iter().chain(clustered) {
                let mut layout = Layout::START;
                let (search, mut block) = (Search::plan(&mut layout, Knots::new(&knots)), Block::new(layout).unwrap());
                search.fill(&mut block, &knots);
                let beside = knots.iter().flat_map(|&knot| [knot.next_down(), knot, knot.next_up()]);
                let between = |pair: &[f64]| [1e-9, 0.3, 0.7, 1.0 - 1e-9].map(|t| pair[0] + t * (pair[1] - pair[0]));
                for x in beside.chain(knots.windows(2).flat_map(between)).map(|x| x.clamp(knots[0], knots[count - 1])) {
                    // SAFETY: the point is between the ends.
                    let [found] = unsafe { search.cells::<Scalar<false>, 1>(block.base(), &knots, Cursor::of(&[x])) };
                    let expected = (knots.partition_point(|&knot| knot <= x) - 1).min(count - 2);
                    assert_eq!(found.lane(0), expected, "{x:e} among {count} knots");
                }
            }
        }
    }

    #[test]
    fn graded_axes_have_no_crowded_buckets() {
        for knots in [10, 1000, 100_000].into_iter().flat_map(graded_axes) {
            assert_eq!(Buckets::best(Knots::new(&knots)).crowding(&knots), 0, "{} from {:e}", knots.len(), knots[1]);
        }
    }
}
