//! From located points to results.
//!
//! With one field, a vector holds a row of the block along the last axis, which is contiguous. The other axes are
//! summed point by point, and the last across points. With many fields, a vector holds fields. Either way a vector
//! may read past what it needs, into other coefficients or the buffer's padding, and those lanes are dropped.

use super::Output;
use super::nest::{ANY_WIDTH, AXIS_PITCH, GROUP, Nest, Step, with_depth};
use crate::MAX_AXES;
use crate::axis::{MAX_WIDTH, Stencil};
use crate::simd::{Isa, MAX_LANES, Pack, Points, Vector, dispatch, prefetch};
use std::mem::MaybeUninit;

/// Points whose cells and weights are known.
#[derive(Clone, Copy)]
pub struct Located {
    pub count: usize,
    /// Of each point's first coefficient.
    pub offsets: *const usize,
    /// In the layout that [`GROUP`] describes.
    pub weights: *const f64,
}

/// Where a point's weights start, among those of points with `rank` axes.
#[inline(always)]
pub fn weights_index(rank: usize, point: usize) -> usize {
    point / GROUP * rank * AXIS_PITCH + point % GROUP
}

/// # Safety
/// `to` must be where one point's weights for one axis start.
#[inline(always)]
pub unsafe fn store_stencil(stencil: &Stencil, to: *mut f64) {
    for j in 0..MAX_WIDTH {
        unsafe { *to.add(j * GROUP) = stencil.weights[j] };
    }
}

/// With more fields than this, the kernel heeds `Output::places`.
pub const FEW_FIELDS: usize = 4;

type Kernel = unsafe fn(&Contraction, *const f64, &Located, &Output);

/// The shape of a block, and the kernel for it.
pub struct Contraction {
    pub rank: usize,
    pub fields: usize,
    pub steps: [Step; MAX_AXES],
    /// The width of every axis, or [`ANY_WIDTH`].
    pub width: usize,
    kernel: Kernel,
}

impl Contraction {
    /// With up to four fields, the last step's stride must be their number.
    pub fn new(given: &[Step], fields: usize) -> Self {
        let rank = given.len();
        let mut steps = [Step::default(); MAX_AXES];
        steps[..rank].copy_from_slice(given);
        let width = if given.iter().all(|step| step.width == given[0].width) { given[0].width } else { ANY_WIDTH };
        Self { rank, fields, steps, width, kernel: dispatch!(S => choose::<S>(rank, fields, width)) }
    }

    #[inline(always)]
    pub fn steps(&self) -> &[Step] {
        // SAFETY: `new` copied that many.
        unsafe { self.steps.get_unchecked(..self.rank) }
    }

    /// The coefficients of one field in a block.
    pub fn block_len(&self) -> usize {
        self.steps().iter().map(|step| step.width).fold(1, usize::saturating_mul)
    }

    /// # Safety
    /// Each point's block must lie in a padded buffer at `coefficients`, and its results must be writable.
    #[inline(always)]
    pub unsafe fn run(&self, coefficients: *const f64, points: &Located, output: &Output) {
        unsafe { (self.kernel)(self, coefficients, points, output) }
    }
}

fn choose<S: Isa>(rank: usize, fields: usize, width: usize) -> Kernel {
    fn for_fields<S: Isa, V: Vector>(rank: usize, width: usize) -> Kernel {
        with_depth!(rank, N => match width {
            4 => across_fields::<S, V, N, 4>,
            _ => across_fields::<S, V, N, ANY_WIDTH>,
        })
    }
    match fields {
        1 => with_depth!(rank - 1, N => match width {
            2 => along_rows::<S, S::Pair, N, 2, 2>,
            4 => along_rows::<S, S::Quad, N, 4, 4>,
            _ => along_rows::<S, S::Quad, N, ANY_WIDTH, 4>,
        }),
        2 if width == 4 => with_depth!(rank - 1, N => along_rows_of_fields::<S, S::Oct, N, 2>),
        3 if width == 4 => with_depth!(rank - 1, N => along_rows_of_fields::<S, Pack<S::Quad, 3>, N, 3>),
        4 if width == 4 => with_depth!(rank - 1, N => along_rows_of_fields::<S, Pack<S::Oct, 2>, N, 4>),
        2..=FEW_FIELDS => for_fields::<S, S::Quad>(rank, width),
        _ if fields.is_multiple_of(4 * S::Wide::LANES) => for_fields::<S, Pack<S::Wide, 4>>(rank, width),
        _ => for_fields::<S, S::Wide>(rank, width),
    }
}

/// `Σ terms[j] * weights[j]` over a last axis of this width.
#[inline(always)]
pub unsafe fn dot<V: Vector, const ROW: usize>(terms: [V; ROW], width: usize, weights: *const f64) -> V {
    let mut total = terms[0] * unsafe { V::load(weights) };
    for j in 1..ROW {
        if j < width {
            total = terms[j].mul_add(unsafe { V::load(weights.add(j * GROUP)) }, total);
        }
    }
    total
}

/// One field at `P::LANES` points of one group. `N` nests all axes but the last.
#[inline(always)]
pub unsafe fn rows_at<P: Points, Row: Vector, N: Nest, const WIDTH: usize, const ROW: usize>(
    steps: &[Step],
    coefficients: *const f64,
    offset: impl Fn(usize) -> usize,
    weights: *const f64,
) -> P {
    unsafe {
        let depth = N::DEPTH.unwrap_or(steps.len() - 1);
        let block = |lane: usize| coefficients.add(offset(lane));
        let terms = if depth == 0 {
            P::columns::<ROW>(block)
        } else {
            let mut rows = [MaybeUninit::<Row>::uninit(); MAX_LANES];
            for lane in 0..P::LANES {
                rows[lane].write(N::sum::<Row, WIDTH>(block(lane), steps.get_unchecked(..depth), weights.add(lane)));
            }
            P::columns::<ROW>(|lane| rows.as_ptr().add(lane).cast())
        };
        dot(terms, steps.get_unchecked(depth).width::<WIDTH>(), weights.add(depth * AXIS_PITCH))
    }
}

unsafe fn along_rows<S: Isa, Row: Vector, N: Nest, const WIDTH: usize, const ROW: usize>(
    shape: &Contraction,
    coefficients: *const f64,
    points: &Located,
    output: &Output,
) {
    S::enter_with(
        shape,
        coefficients,
        points,
        output,
        #[inline(always)]
        |shape, coefficients, &points, &output| unsafe {
            let steps = shape.steps();
            let rank = N::DEPTH.map_or(shape.rank, |depth| depth + 1);
            let at = |i: usize| (move |lane| *points.offsets.add(i + lane), points.weights.add(weights_index(rank, i)));
            let mut i = 0;
            while i + S::Wide::LANES <= points.count {
                let results = rows_at::<S::Wide, Row, N, WIDTH, ROW>(steps, coefficients, at(i).0, at(i).1);
                results.store_strided(output.skip(i).start, output.point_stride, S::Wide::LANES);
                i += S::Wide::LANES;
            }
            for i in i..points.count {
                rows_at::<S::One, Row, N, WIDTH, ROW>(steps, coefficients, at(i).0, at(i).1)
                    .store(output.skip(i).start);
            }
        },
    )
}

/// With a few fields, a cubic row of all of them is still short enough for registers.
unsafe fn along_rows_of_fields<S: Isa, Row: Vector, N: Nest, const FIELDS: usize>(
    shape: &Contraction,
    coefficients: *const f64,
    points: &Located,
    output: &Output,
) {
    S::enter_with(
        shape,
        coefficients,
        points,
        output,
        #[inline(always)]
        |shape, coefficients, &points, &output| unsafe {
            let depth = N::DEPTH.unwrap_or(shape.rank - 1);
            for i in 0..points.count {
                let block = coefficients.add(*points.offsets.add(i));
                let weights = points.weights.add(weights_index(depth + 1, i));
                let row = N::sum::<Row, 4>(block, shape.steps.get_unchecked(..depth), weights);
                for field in 0..FIELDS {
                    let term = |j: usize| S::One::splat(row.lane(j * FIELDS + field));
                    let result = dot([term(0), term(1), term(2), term(3)], 4, weights.add(depth * AXIS_PITCH));
                    result.store(output.skip(i).start.offset(field as isize * output.field_stride));
                }
            }
        },
    )
}

unsafe fn across_fields<S: Isa, V: Vector, N: Nest, const WIDTH: usize>(
    shape: &Contraction,
    coefficients: *const f64,
    points: &Located,
    output: &Output,
) {
    S::enter_with(
        shape,
        coefficients,
        points,
        output,
        #[inline(always)]
        |shape, coefficients, &points, &output| unsafe {
            for i in 0..points.count {
                let block = coefficients.add(*points.offsets.add(i));
                let weights = points.weights.add(weights_index(shape.rank, i));
                let (mut field, output) = (0, output.of(i));
                prefetch(output.start);
                while field < shape.fields {
                    // Hiding the address stops the compiler from keeping one for every node of the block in memory.
                    let results = N::sum::<V, WIDTH>(std::hint::black_box(block.add(field)), shape.steps(), weights);
                    let to = output.start.offset(field as isize * output.field_stride);
                    results.store_strided(to, output.field_stride, V::LANES.min(shape.fields - field));
                    field += V::LANES;
                }
            }
        },
    )
}
