//! Large batches on large tables, evaluated in the order of the table's memory.
//!
//! Scattered points spend their time waiting for coefficients. A counting sort by the cells of the leading axes makes
//! neighbours in time share cache lines and pages. Each point becomes a record that holds first its coordinates and
//! then its results, and replaying the sort's cursors puts those back in the caller's order. Many fields are not
//! worth moving twice: their records hold the point's index, and the results go straight to their place.

use super::arrays::{Column, Output};
use super::contract::{CACHED_BYTES, FEW_FIELDS};
use super::staged::CACHED_CELLS;
use super::tensor::{RUN, Tensor};
use crate::float::with_real;
use crate::simd::{Cursor, Isa, Points, Portable, dispatch, prefetch};
use crate::storage::{collect, reserve};
use crate::{MAX_AXES, parallel, platform};
use std::ops::Range;
use std::sync::Mutex;

type Job<'a> = super::tensor::Job<'a, Output>;

/// More bins would write to more places at once than the cache holds.
const MAX_BINS: usize = 256;
/// What the planes of one block should take in a tile, to stay well within the second-level cache.
const TILE_BYTES: usize = 160 << 10;
/// Narrower tiles would read too many rows twice.
const MIN_CELLS_PER_TILE: usize = 12;
const MAX_TILES: usize = 32;
const MIN_POINTS: usize = 256;
/// A larger batch is sorted a part at a time.
const MAX_RECORD_BYTES: usize = 24 << 20;
/// The records must not push a table out of the second-level cache.
const CACHED_RECORD_BYTES: usize = 256 << 10;
/// Within the second-level cache, sorting pays only for a block of at least this many cache lines.
const MIN_LINES_IF_CACHED: usize = 48;

/// Evaluates a batch, whose points must exist, and returns whether any is refused. It declines if the points are in
/// order already, or there is no memory to sort them in.
pub unsafe fn evaluate(job: &Job) -> Option<bool> {
    let (tensor, count, bins) = (job.tensor, job.count, Bins::new(job.tensor));
    // SAFETY: sorting pays only for more than a run of points.
    if unsafe { bins.are_in_order(job) } {
        return None;
    }
    let record_len = if tensor.fields > FEW_FIELDS { tensor.rank + 1 } else { tensor.rank.max(tensor.fields) };
    let record_bytes = if tensor.bytes() <= CACHED_BYTES { CACHED_RECORD_BYTES } else { MAX_RECORD_BYTES };
    let part_len = count.div_ceil(count.div_ceil((record_bytes / 8 / record_len).max(1)));
    let shares = parallel::workers_for(part_len.saturating_mul(job.nanoseconds_per_point()) / 2);
    let (mut records, mut keys) = (reserve::<f64>(part_len * record_len).ok()?, reserve::<u16>(part_len).ok()?);
    platform::advise_huge_pages(records.as_mut_ptr().cast(), records.capacity() * size_of::<f64>());
    let starts = Mutex::new(collect(std::iter::repeat_n([0; MAX_BINS], shares)).ok()?);
    let (records, keys) =
        (Cursor::new(records.as_mut_ptr(), part_len * record_len), Cursor::new(keys.as_mut_ptr(), part_len));
    Some((0..count).step_by(part_len).fold(false, |any, start| {
        let sort = Sort { job, points: start..count.min(start + part_len), shares, record_len, records, keys };
        // SAFETY: there is a record and a key for each of these points.
        any | unsafe { sort.evaluate(&bins, &starts) }
    }))
}

/// The mean number of cache lines in a block.
fn lines_per_point(tensor: Tensor) -> usize {
    let shape = &tensor.program().shape;
    let row_width = shape.steps[shape.rank - 1].width;
    (shape.block_len() / row_width).saturating_mul(row_width * shape.fields + 7) / 8
}

/// Whether sorting so many points should save more than it costs.
pub fn pays(tensor: Tensor, count: usize) -> bool {
    // On a long axis, finding the bins would itself wait on memory.
    if count < MIN_POINTS || tensor.space(0).cell_count() > CACHED_CELLS {
        return false;
    }
    let (bytes, lines) = (tensor.bytes(), lines_per_point(tensor));
    let touched = count.saturating_mul(lines);
    if bytes > 4 * CACHED_BYTES {
        // Sharing pages is enough, for a miss in the address translation costs more than one in the cache.
        return touched >= bytes / 2048;
    }
    let enough = if bytes > CACHED_BYTES { MIN_LINES_IF_CACHED / 3 } else { MIN_LINES_IF_CACHED };
    lines >= enough && bytes > 1 << 17 && touched >= bytes / 128
}

/// A point's bin is the stretch of the table in which its leading axes put it. Where the planes that one block spans
/// would overflow the cache, the second axis is cut into tiles, which are taken one after another.
struct Bins {
    /// How many axes count towards the stretch.
    axes: usize,
    /// The length of a stretch, in coefficients.
    len: usize,
    tiles: usize,
    cells_per_tile: usize,
}

impl Bins {
    fn new(tensor: Tensor) -> Self {
        let steps = tensor.program().shape.steps();
        let planes = tensor.bytes() / tensor.space(0).len() * steps[0].width;
        let cells = if steps.len() > 2 { tensor.space(1).cell_count() } else { 1 };
        let tiles = (planes / TILE_BYTES).clamp(1, (cells / MIN_CELLS_PER_TILE).clamp(1, MAX_TILES));
        let len = tensor.len.div_ceil(MAX_BINS / tiles);
        let finer = steps[..steps.len() - 1].iter().take_while(|step| tiles == 1 && step.stride > 2 * len).count();
        Self { axes: 1 + finer, len, tiles, cells_per_tile: cells.div_ceil(tiles) }
    }

    /// The bins of `count <= RUN` points, which must exist.
    #[inline(always)]
    unsafe fn of<V: Points>(&self, job: &Job, start: usize, count: usize) -> [u16; RUN] {
        let (number, mut bins) = (|n: usize| n as isize as f64, [0f64; RUN]);
        let (per_stretch, per_tile, mut tiles) =
            (1.0 / number(self.len), 1.0 / number(self.cells_per_tile), [0.0; RUN]);
        let (offsets, firsts) = (Cursor::of_mut(&mut bins), Cursor::of_mut(&mut tiles));
        // SAFETY: the caller vouches for the points, folded coordinates are within the range, and vectors divide a run.
        unsafe {
            for k in 0..if self.tiles > 1 { 2 } else { self.axes } {
                let (space, stride) = (job.tensor.space(k), V::splat(job.tensor.program().shape.steps[k].cell_stride));
                for i in (0..count).step_by(V::LANES) {
                    let cells = space
                        .cell(space.fold(job.columns[k].load::<V>(start + i, V::LANES.min(count - i)), 0).0, 0)
                        .number;
                    // The halves keep rounding from moving a point that lies on a boundary.
                    match k < self.axes {
                        true => offsets.add(i).store(cells.mul_add(stride, offsets.add(i).load())),
                        false => firsts.add(i).store(((cells + V::splat(0.5)) * V::splat(per_tile)).floor()),
                    }
                }
            }
            for i in (0..RUN).step_by(V::LANES) {
                let stretch = ((offsets.add(i).load::<V>() + V::splat(0.5)) * V::splat(per_stretch)).floor();
                offsets.add(i).store(
                    firsts.add(i).load::<V>().mul_add(V::splat(number(MAX_BINS / self.tiles)), stretch).to_integers(),
                );
            }
        }
        bins.map(|bin| bin.to_bits() as u16)
    }

    /// Reads the coefficients that a bin uses and the one before it did not.
    fn read_ahead(&self, tensor: Tensor, bin: usize, reach: usize) {
        let read = |start: usize, len: usize| {
            with_real!(tensor.precision, T => {
                let lines = tensor.elements::<T>().get(start..).unwrap_or_default().iter().take(len).step_by(8);
                std::hint::black_box(lines.fold(0, |count, c| count + usize::from(c.to_bits() != 0)));
            })
        };
        let (tile, stretch) = (bin / (MAX_BINS / self.tiles), bin % (MAX_BINS / self.tiles));
        let (2.., [planes, rows, ..]) = (self.tiles, tensor.program().shape.steps()) else {
            return read(stretch * self.len + reach, self.len);
        };
        let fresh = |stretch: usize| (stretch * self.len).div_ceil(planes.stride) + planes.width - 1;
        let row_count = self.cells_per_tile * tensor.space(1).shape.multiplicity;
        for plane in if stretch == 0 { 0 } else { fresh(stretch) }..fresh(stretch + 1) {
            read(plane * planes.stride + tile * row_count * rows.stride, (row_count + rows.width - 1) * rows.stride);
        }
    }

    /// Evaluates sorted points, given each bin's first. Ahead of a bin with points enough to use all its coefficients,
    /// those are read in order, which is several times faster than fetching them block by block.
    unsafe fn evaluate(&self, job: &Job, firsts: &[usize; MAX_BINS], points: Range<usize>) -> bool {
        let reach: usize = job.tensor.program().shape.steps().iter().map(|step| (step.width - 1) * step.stride).sum();
        let reads_ahead =
            job.tensor.bytes() > CACHED_BYTES && (reach + self.len) * size_of::<f64>() / self.tiles <= CACHED_BYTES;
        let (mut start, mut any_refused) = (points.start, false);
        while start < points.end {
            let bin = firsts.partition_point(|&first| first <= start) - 1;
            let next = firsts.get(bin + 1).copied().filter(|_| reads_ahead).unwrap_or(job.count);
            let touched = (next - firsts[bin]).saturating_mul(lines_per_point(job.tensor));
            let is_dense = reads_ahead && touched >= self.len / self.tiles / 8;
            if is_dense && start < firsts[bin] + RUN {
                self.read_ahead(job.tensor, bin, reach);
            }
            let end = next.next_multiple_of(RUN).min(points.end);
            // SAFETY: the caller vouches for the points.
            any_refused |= unsafe { Job { prefetches: job.prefetches && !is_dense, ..*job }.evaluate(start..end) };
            start = end;
        }
        any_refused
    }

    /// Whether, in a few runs of the batch, most points follow one of the same bin.
    unsafe fn are_in_order(&self, job: &Job) -> bool {
        const SAMPLES: usize = 4;
        let changes = (0..SAMPLES).map(|sample| {
            // SAFETY: the caller vouches for a run of points from each start.
            let bins = unsafe { self.of::<<Portable as Isa>::One>(job, sample * (job.count / SAMPLES), RUN) };
            bins.windows(2).filter(|pair| pair[0] != pair[1]).count()
        });
        changes.sum::<usize>() < SAMPLES * RUN / 2
    }
}

struct Sort<'a> {
    job: &'a Job<'a>,
    points: Range<usize>,
    /// The points are shared out in this many pieces.
    shares: usize,
    record_len: usize,
    records: Cursor<f64>,
    /// Each point's bin.
    keys: Cursor<u16>,
}

impl Sort<'_> {
    /// `starts` has room for where each share's records start in each bin.
    unsafe fn evaluate(&self, bins: &Bins, starts: &Mutex<Vec<[usize; MAX_BINS]>>) -> bool {
        let (job, starts) = (self.job, || starts.lock().expect("nothing panics under the lock"));
        parallel::run(self.shares, self.shares, &|_, share| {
            let (mut counts, keys) = ([0; MAX_BINS], self.keys.add(self.points.start.wrapping_neg()));
            // SAFETY: each share has its own points, and so its own keys.
            dispatch!(S => S::enter(#[inline(always)] || unsafe {
                let (points, record_len) = (self.share(share), self.record_len);
                for start in points.clone().step_by(RUN) {
                    let count = RUN.min(points.end - start);
                    for (i, &bin) in bins.of::<<S as Isa>::Wide>(job, start, count)[..count].iter().enumerate() {
                        keys.set(start + i, bin);
                        counts[usize::from(bin) % MAX_BINS] += record_len;
                    }
                }
            }));
            starts()[share] = counts;
        });
        let (mut starts, mut total) = (starts(), 0);
        for bin in 0..MAX_BINS {
            starts.iter_mut().for_each(|share| total += std::mem::replace(&mut share[bin], total));
        }

        let (rank, fields, results) = (job.tensor.rank, job.tensor.fields, job.results);
        let (given, is_direct) =
            (std::array::from_fn::<_, MAX_AXES, _>(|k| job.columns[k % rank]), fields > FEW_FIELDS);
        // SAFETY: the caller vouches for the points, and `visit` passes slots of their own records.
        self.visit(&starts, rank + usize::from(is_direct), move |point, k, slot| unsafe {
            if is_direct && k == rank {
                slot.cast().set(0, point as u64)
            } else {
                slot.set(0, given[k].at(point).get(0))
            }
        });
        let column = |k| Column { start: self.records.add(k), stride: self.record_len as isize };
        let (columns, in_records) =
            (std::array::from_fn::<_, MAX_AXES, _>(column), Output::new(self.records, column(0).stride, 1));
        let output = if is_direct { Output { places: Some(column(rank)), ..results } } else { in_records };
        let sorted = Job { columns: &columns[..rank], results: output, count: self.points.len(), ..*job };
        let firsts = starts[0].map(|start| start / self.record_len);
        // SAFETY: each of the sorted job's points has its record.
        let any_refused = sorted.in_parallel(|points| unsafe { bins.evaluate(&sorted, &firsts, points) });
        if !is_direct {
            // SAFETY: as for the first visit.
            self.visit(&starts, fields, move |point, field, slot| unsafe {
                results.at(point).offset(field as isize * results.field_stride).set(0, slot.get(0))
            });
        }
        any_refused
    }

    fn share(&self, share: usize) -> Range<usize> {
        let boundary = |share| self.points.start + self.points.len() * share / self.shares;
        boundary(share)..boundary(share + 1)
    }

    /// Calls `action(point, i, slot)` for the first `len` slots of each point's record.
    fn visit(
        &self,
        starts: &[[usize; MAX_BINS]],
        len: usize,
        action: impl Fn(usize, usize, Cursor<f64>) + Sync + Copy,
    ) {
        parallel::run(self.shares, self.shares, &|_, share| {
            // Short records are copied without a loop.
            match len {
                1 => self.visit_share(share, starts[share], 1, action),
                2 => self.visit_share(share, starts[share], 2, action),
                3 => self.visit_share(share, starts[share], 3, action),
                4 => self.visit_share(share, starts[share], 4, action),
                _ => self.visit_share(share, starts[share], len, action),
            }
        });
    }

    #[inline(always)]
    fn visit_share(
        &self,
        share: usize,
        mut next: [usize; MAX_BINS],
        len: usize,
        action: impl Fn(usize, usize, Cursor<f64>),
    ) {
        let (keys, records, record_len) =
            (self.keys.add(self.points.start.wrapping_neg()), self.records, self.record_len);
        for point in self.share(share) {
            // SAFETY: every key was written before any visit.
            let next = &mut next[usize::from(unsafe { keys.get(point) }) % MAX_BINS];
            let record = records.add(std::mem::replace(next, *next + record_len));
            prefetch(record.add(8 + record_len).address());
            (0..len).for_each(|slot| action(point, slot, record.add(slot)));
        }
    }
}
