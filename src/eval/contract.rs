//! The second stage: from located points to the sums of their blocks.
//!
//! A vector may read past what it needs, into other coefficients or the padding behind them, and those lanes are dropped.

use super::arrays::Output;
use super::block_sum::{
    ANY_WIDTH, AXIS_PITCH, Axes0, Axes1, Axes2, Axes3, BlockSum, GROUP, LONG_WIDTH, ManyAxes, Over, Step,
    weights_index, with_axes,
};
use crate::float::{Real, with_real};
use crate::simd::{Cursor, Isa, MAX_LANES, Pack, Points, Reals, Scratch, Vector, enter, prefetch, prefetch_far};
use crate::space::MAX_WIDTH;
use crate::{MAX_AXES, Precision};

/// With more fields than this, the lanes hold fields, and the kernel can write floats and reordered points.
pub const FEW_FIELDS: usize = 4;
/// Up to this many fields go four at a time, in kernels that keep the weights in registers.
pub const SHORT_FIELDS: usize = 12;
const MIN_FIELDS_FOR_SINGLES: usize = 16;
/// Tables above this size miss the second-level cache.
pub const CACHED_BYTES: usize = 3 << 19;
/// A block of more rows than this overlaps its own misses.
const MAX_PREFETCHED_ROWS: usize = 16;

/// What the lanes of a vector hold while a block is summed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lanes {
    /// A row of one field along the last axis, which is contiguous. That axis is then summed across points.
    Row,
    /// A cubic row of a few fields, which is still short enough for registers.
    RowOfFields,
    /// One coefficient of consecutive fields.
    Fields,
}

/// Points whose cells and weights are known.
#[derive(Clone, Copy)]
pub struct Located {
    pub count: usize,
    /// The offset of each point's first coefficient.
    pub offsets: Cursor<usize>,
    /// The weights are in the layout that [`GROUP`] describes.
    pub weights: Cursor<f64>,
}

/// Each point's block must lie in the padded coefficients, and its results must be writable.
pub type Kernel = unsafe fn(&Contraction, Reals, &Located, &Output);

/// The contiguous rows of a block, if a batch gains by prefetching them.
#[derive(Clone, Copy)]
pub struct DistantRows {
    offsets: [usize; MAX_PREFETCHED_ROWS],
    pub count: usize,
    len: usize,
}

impl DistantRows {
    pub const NONE: Self = Self { offsets: [0; MAX_PREFETCHED_ROWS], count: 0, len: 0 };

    /// There must be none yet.
    #[inline(always)]
    pub fn list(&mut self, shape: &Contraction, table_bytes: usize) {
        let width = shape.steps[shape.rank - 1].width;
        if table_bytes > CACHED_BYTES && shape.block_len() / width <= MAX_PREFETCHED_ROWS && width * shape.fields <= 8 {
            (self.count, self.len) = (1, width * shape.fields);
            for step in &shape.steps[..shape.rank - 1] {
                (self.count..self.count * step.width)
                    .for_each(|i| self.offsets[i] = self.offsets[i - self.count] + step.stride);
                self.count *= step.width;
            }
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, coefficients: Reals, blocks: &[usize]) {
        for block in blocks {
            for row in &self.offsets[..self.count] {
                prefetch_far(coefficients.address(block + row));
                prefetch_far(coefficients.address(block + row + self.len - 1));
            }
        }
    }
}

/// The shape of a block.
#[derive(Clone, Copy)]
pub struct Contraction {
    pub rank: usize,
    pub fields: usize,
    pub precision: Precision,
    /// The width of every axis, or [`ANY_WIDTH`] or [`LONG_WIDTH`].
    pub width: usize,
    pub steps: [Step; MAX_AXES],
}

impl Contraction {
    pub const BLANK: Self = Self {
        rank: 0,
        fields: 0,
        precision: Precision::Double,
        width: 0,
        steps: [Step { stride: 0, width: 0, cell_step: 0, cell_stride: 0.0 }; MAX_AXES],
    };

    /// Sets all but the steps, which must be there. The last one's stride must be the number of fields.
    #[inline(always)]
    pub fn complete(&mut self, rank: usize, fields: usize, precision: Precision) {
        let given = &self.steps[..rank];
        let width = match given[0].width {
            _ if given.iter().any(|step| step.width > 4) => LONG_WIDTH,
            first if given.iter().all(|step| step.width == first) => first,
            _ => ANY_WIDTH,
        };
        (self.rank, self.fields, self.precision, self.width) = (rank, fields, precision, width);
    }

    #[inline(always)]
    pub fn steps(&self) -> &[Step] {
        &self.steps[..self.rank.min(MAX_AXES)]
    }

    /// A copy with only so many steps, which the compiler can keep in registers while results are stored.
    #[inline(always)]
    fn leading(&self, rank: usize) -> Self {
        let mut copy = Self { steps: [Step::default(); MAX_AXES], ..*self };
        for k in 0..rank {
            copy.steps[k] = self.steps[k];
        }
        copy
    }

    /// The coefficients of one field in a block.
    #[inline]
    pub fn block_len(&self) -> usize {
        self.steps().iter().map(|step| step.width).fold(1, usize::saturating_mul)
    }

    #[inline]
    pub fn lanes(&self) -> Lanes {
        match (self.fields, self.width, self.precision) {
            (1, ..) => Lanes::Row,
            (..=FEW_FIELDS, 4, Precision::Double) if self.rank > 2 => Lanes::RowOfFields,
            _ => Lanes::Fields,
        }
    }

    /// The kernel for any output, and then that for one of doubles, in order, with each point's fields together.
    #[inline(always)]
    pub fn kernels<S: Isa>(&self) -> [Kernel; 2] {
        let general = self.kernel::<S>();
        if const { !S::IS_COMMON } || self.lanes() != Lanes::Fields || self.fields > SHORT_FIELDS {
            return [general; 2];
        }
        let compact = with_real!(self.precision, T => match (self.width, self.rank) {
            (2, 1) => few_fields::<S::Narrow, T, Axes0, 2>,
            (2, 2) => few_fields::<S::Narrow, T, Axes1, 2>,
            (2, 3) => few_fields::<S::Narrow, T, Axes2, 2>,
            (2, 4) => few_fields::<S::Narrow, T, Axes3, 2>,
            (4, 1) => few_fields::<S::Narrow, T, Axes0, 4>,
            (4, 2) => few_fields::<S::Narrow, T, Axes1, 4>,
            _ => general,
        });
        [general, compact]
    }

    #[inline(always)]
    pub fn kernel<S: Isa>(&self) -> Kernel {
        let is_long = self.fields.is_multiple_of(4 * S::Wide::LANES);
        match (self.lanes(), self.precision, self.width) {
            (Lanes::Row, Precision::Double, LONG_WIDTH) => {
                with_axes!(self.rank - 1, false, N => along_rows::<S, f64, S::Oct, N, LONG_WIDTH, MAX_WIDTH>)
            }
            (Lanes::Row, Precision::Double, width) => with_axes!(self.rank - 1, S::IS_COMMON, N => match width {
                2 => along_rows::<S, f64, S::Pair, N, 2, 2>,
                4 => along_rows::<S, f64, S::Quad, N, 4, 4>,
                _ => along_rows::<S, f64, S::Quad, N, ANY_WIDTH, 4>,
            }),
            (Lanes::Row, _, 2) if const { S::IS_COMMON } => {
                with_axes!(self.rank - 1, false, N => along_rows::<S, f32, S::Pair, N, 2, 2>)
            }
            (Lanes::Row, _, 4) => with_axes!(self.rank - 1, false, N => along_rows::<S, f32, S::Quad, N, 4, 4>),
            (Lanes::Row, ..) => self.along_rows_of_floats::<S::Narrow>(),
            (Lanes::RowOfFields, ..) if const { S::IS_COMMON } => match self.rank {
                3 => rows_of_fields::<S, Axes2>(self.fields),
                _ => rows_of_fields::<S, ManyAxes>(self.fields),
            },
            (_, Precision::Double, LONG_WIDTH) => self.across_long_blocks::<S::Narrow>(),
            (_, Precision::Double, width) => with_axes!(self.rank - 1, false, N => match width {
                4 if const { S::IS_COMMON } && is_long => across_fields::<S, f64, Pack<S::Wide, 4>, N, 4>,
                4 => across_fields::<S, f64, S::Wide, N, 4>,
                _ if const { S::IS_COMMON } && is_long => across_fields::<S, f64, Pack<S::Wide, 4>, N, ANY_WIDTH>,
                _ if self.fields <= FEW_FIELDS => across_fields::<S, f64, S::Quad, N, ANY_WIDTH>,
                _ => across_fields::<S, f64, S::Wide, N, ANY_WIDTH>,
            }),
            (_, _, 4) => with_axes!(self.rank - 1, false, N => across_fields::<S, f32, S::Wide, N, 4>),
            _ => with_axes!(self.rank - 1, false, N => across_fields::<S, f32, S::Wide, N, LONG_WIDTH>),
        }
    }

    #[inline(always)]
    fn along_rows_of_floats<S: Isa>(&self) -> Kernel {
        with_axes!(self.rank - 1, false, N => along_rows::<S, f32, S::Oct, N, LONG_WIDTH, MAX_WIDTH>)
    }

    #[inline(always)]
    fn across_long_blocks<S: Isa>(&self) -> Kernel {
        with_axes!(self.rank - 1, false, N => across_fields::<S, f64, S::Wide, N, LONG_WIDTH>)
    }

    /// A kernel that sums in floats, for means of many floats that go to floats. Widening each would take longer.
    #[inline]
    pub fn single_kernel<S: Isa>(&self) -> Option<Kernel> {
        let suits = self.precision == Precision::Single && self.width == 4 && self.fields >= MIN_FIELDS_FOR_SINGLES;
        suits.then_some(with_axes!(self.rank - 1, false, N => match self.fields % 32 {
            0 if const { S::IS_COMMON } => across_fields::<S, f32, S::Singles<32>, N, 4>,
            _ => across_fields::<S, f32, S::Singles<MIN_FIELDS_FOR_SINGLES>, N, 4>,
        }))
    }
}

fn rows_of_fields<S: Isa, N: BlockSum>(fields: usize) -> Kernel {
    match fields {
        2 => along_rows_of_fields::<S, S::Oct, N, 2>,
        3 => along_rows_of_fields::<S, Pack<S::Quad, 3>, N, 3>,
        _ => along_rows_of_fields::<S, Pack<S::Oct, 2>, N, 4>,
    }
}

/// `Σ terms[j] * weights[j]` over a last axis of this width, whose weights must be there.
#[inline(always)]
unsafe fn dot<V: Vector, const ROW: usize>(terms: [V; ROW], width: usize, weights: Cursor<f64>) -> V {
    // SAFETY: each of the axis's coefficients has a vector of weights.
    unsafe {
        let mut total = terms[0] * weights.load();
        for j in 1..ROW {
            if j < width {
                total = terms[j].mul_add(weights.add(j * GROUP).load(), total);
            }
        }
        total
    }
}

/// One field at `P::LANES` located points of one group. `N` sums all axes but the last.
#[inline(always)]
pub unsafe fn rows_at<T: Real, P: Points, Row: Vector, N: BlockSum, const WIDTH: usize, const ROW: usize>(
    shape: &Contraction,
    coefficients: Cursor<T>,
    offset: impl Fn(usize) -> usize,
    weights: Cursor<f64>,
) -> P {
    let (last, mut rows) = (N::AXES.unwrap_or(shape.rank - 1) % MAX_AXES, Scratch::<[Row; MAX_LANES]>::UNINIT);
    // SAFETY: the caller vouches for the blocks and the weights, and each lane's row is written before it is read.
    unsafe {
        let terms = if last == 0 && T::IS_DOUBLE {
            coefficients.cast::<f64>().gather::<P, ROW>(offset)
        } else {
            for lane in 0..P::LANES {
                let row = N::sum::<Row, WIDTH>(coefficients.add(offset(lane)), &shape.steps[..last], weights.add(lane));
                rows.cursor().set(lane, row);
            }
            rows.cursor().gather::<P, ROW>(|lane| lane * Row::LANES)
        };
        let weights = weights.add(last * AXIS_PITCH);
        if const { WIDTH != 4 } {
            return dot(terms, shape.steps[last].width::<WIDTH>(), weights);
        }
        // In pairs, which one point can take from the two halves of its row.
        let weight = |j: usize| weights.add(j * GROUP).load::<P>();
        let mut pairs = [terms[0]; 2];
        for j in 0..2 {
            pairs[j] = terms[(j + 2) % ROW].mul_add(weight(j + 2), terms[j % ROW] * weight(j));
        }
        pairs[0] + pairs[1]
    }
}

unsafe fn along_rows<S: Isa, T: Real, Row: Vector, N: BlockSum, const WIDTH: usize, const ROW: usize>(
    shape: &Contraction,
    coefficients: Reals,
    points: &Located,
    output: &Output,
) {
    let coefficients = coefficients.typed::<T>();
    // SAFETY: the conditions are those of a `Kernel`, and each vector ends at or before the last point.
    enter!(S, |shape, coefficients, points, output| unsafe {
        let (rank, Located { count, offsets, weights }) = (N::AXES.map_or(shape.rank, |axes| axes + 1), *points);
        let (output, mut i) = (*output, 0);
        while i + S::Wide::LANES <= count {
            let (offset, weights) = (|lane| offsets.get(i + lane), weights.add(weights_index(rank, i)));
            // Neighbours on a fine grid mostly share their row, which then needs no transposing.
            let others = (1..S::Wide::LANES).fold(0, |others, lane| others | offset(lane) ^ offset(0));
            let results = match const { matches!(N::AXES, Some(0)) && T::IS_DOUBLE } && others == 0 {
                true => rows_at::<T, S::Wide, Row, N, WIDTH, ROW>(shape, coefficients.add(offset(0)), |_| 0, weights),
                false => rows_at::<T, S::Wide, Row, N, WIDTH, ROW>(shape, coefficients, offset, weights),
            };
            output.store_points(i, results);
            i += S::Wide::LANES;
        }
        for i in i..count {
            let (offset, weights) = (|_| offsets.get(i), weights.add(weights_index(rank, i)));
            output.at(i).store(rows_at::<T, S::One, Row, N, WIDTH, ROW>(shape, coefficients, offset, weights));
        }
    })
}

unsafe fn along_rows_of_fields<S: Isa, Row: Vector, N: BlockSum, const FIELDS: usize>(
    shape: &Contraction,
    coefficients: Reals,
    points: &Located,
    output: &Output,
) {
    let coefficients = coefficients.typed::<f64>();
    // SAFETY: the conditions are those of a `Kernel`.
    enter!(S, |shape, coefficients, points, output| unsafe {
        let (last, points, output) = (N::AXES.unwrap_or(shape.rank - 1) % MAX_AXES, *points, *output);
        for i in 0..points.count {
            let weights = points.weights.add(weights_index(last + 1, i));
            let row = N::sum::<Row, 4>(coefficients.add(points.offsets.get(i)), &shape.steps[..last], weights);
            for field in 0..FIELDS {
                let term = |j: usize| S::One::splat(row.lane(j * FIELDS + field));
                let result = dot([term(0), term(1), term(2), term(3)], 4, weights.add(last * AXIS_PITCH));
                output.at(i).offset(field as isize * output.field_stride).store(result);
            }
        }
    })
}

/// Consecutive fields at one located point. `N` sums all axes but the last, which comes last as it does along a row.
#[inline(always)]
unsafe fn fields_at<V: Vector, N: BlockSum, const WIDTH: usize>(
    shape: &Contraction,
    block: Cursor<impl Real>,
    weights: Cursor<f64>,
) -> V {
    let (last, mut total) = (N::AXES.unwrap_or(shape.rank - 1) % MAX_AXES, V::splat(-0.0));
    for j in 0..shape.steps[last].width::<WIDTH>() {
        // SAFETY: the caller vouches for the block and the weights.
        unsafe {
            let term = N::sum::<V, WIDTH>(block.add(j * shape.fields), &shape.steps[..last], weights);
            total = term.mul_add(V::splat(weights.get(last * AXIS_PITCH + j * GROUP)), total);
        }
    }
    total
}

/// Writes all the fields of one located point, next to each other.
#[inline(always)]
pub unsafe fn few_fields_at<S: Isa, N: BlockSum, const WIDTH: usize>(
    shape: &Contraction,
    mut block: Cursor<impl Real>,
    weights: Cursor<f64>,
    mut to: Cursor<f64>,
) {
    let (shape, mut left) = (&shape.leading(N::AXES.map_or(shape.rank, |axes| axes + 1)), shape.fields);
    // SAFETY: as in `fields_at`, and only lanes that hold fields are stored.
    unsafe {
        loop {
            if const { WIDTH > 2 } || N::AXES > Some(1) {
                block = block.hidden();
            }
            let results = fields_at::<S::Quad, N, WIDTH>(shape, block, weights);
            if left <= 4 {
                return to.scatter(results, 1, left);
            }
            to.store(results);
            (block, to, left) = (block.add(4), to.add(4), left - 4);
        }
    }
}

unsafe fn few_fields<S: Isa, T: Real, N: BlockSum, const WIDTH: usize>(
    shape: &Contraction,
    coefficients: Reals,
    points: &Located,
    output: &Output,
) {
    let coefficients = coefficients.typed::<T>();
    // SAFETY: the conditions are those of a `Kernel`, with a compact output.
    enter!(S, |shape, coefficients, points, output| unsafe {
        let (rank, Located { count, offsets, weights }) = (N::AXES.unwrap_or(0) + 1, *points);
        let (shape, output) = (&shape.leading(rank), *output);
        for i in 0..count {
            let (block, weights) = (coefficients.add(offsets.get(i)), weights.add(weights_index(rank, i)));
            few_fields_at::<S, N, WIDTH>(shape, block, weights, output.at(i));
        }
    })
}

unsafe fn across_fields<S: Isa, T: Real, V: Vector, N: BlockSum, const WIDTH: usize>(
    shape: &Contraction,
    coefficients: Reals,
    points: &Located,
    output: &Output,
) {
    let coefficients = coefficients.typed::<T>();
    // SAFETY: the conditions are those of a `Kernel`, and only lanes that hold fields are stored.
    enter!(S, |shape, coefficients, points, output| unsafe {
        let (points, output) = (*points, *output);
        for i in 0..points.count {
            let (block, weights) =
                (coefficients.add(points.offsets.get(i)), points.weights.add(weights_index(shape.rank, i)));
            let (mut field, next, output) = (0, output.of((i + 1).min(points.count - 1)), output.of(i));
            while field < shape.fields {
                (field..field + V::LANES).step_by(8).for_each(|field| prefetch(next.start.address(field)));
                // Hiding the address stops the compiler from keeping one for every node of the block in memory.
                let block = std::hint::black_box(block.add(field));
                // So many fields need not round as a few do, and are read in the order of memory.
                let results = match const { (T::IS_DOUBLE && V::LANES > SHORT_FIELDS, N::AXES) } {
                    (true, Some(_)) => Over::<N>::sum::<V, WIDTH>(block, shape.steps(), weights),
                    (true, None) => N::sum::<V, WIDTH>(block, shape.steps(), weights),
                    (false, _) => fields_at::<V, N, WIDTH>(shape, block, weights),
                };
                output.store_fields(field, results, V::LANES.min(shape.fields - field));
                field += V::LANES;
            }
        }
    })
}
