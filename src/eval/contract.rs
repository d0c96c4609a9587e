//! From located points to results.
//!
//! With one field, a vector holds a row of the block along the last axis, which is contiguous. The other axes are
//! summed point by point, and the last across points. With many fields, a vector holds fields. Either way a vector
//! may read past what it needs, into other coefficients or the buffer's padding, and those lanes are dropped.

use super::Output;
use super::nest::{ANY_WIDTH, AXIS_PITCH, GROUP, LONG_WIDTH, Nest, Step, with_depth};
use crate::axis::{MAX_WIDTH, Stencil};
use crate::simd::{Isa, MAX_LANES, Pack, Points, Vector, dispatch};
use crate::storage::Real;
use crate::{MAX_AXES, Precision};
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

/// With more fields than this, the kernel heeds `Output::places` and `Output::is_single`.
pub const FEW_FIELDS: usize = 4;

const MIN_FIELDS_FOR_SINGLES: usize = 16;

type Kernel = unsafe fn(&Contraction, *const u8, &Located, &Output);

/// The shape of a block, and the kernel for it.
pub struct Contraction {
    pub rank: usize,
    pub fields: usize,
    pub steps: [Step; MAX_AXES],
    /// The width of every axis, or [`ANY_WIDTH`] or [`LONG_WIDTH`].
    pub width: usize,
    kernel: Kernel,
    /// For means of floats that go to floats.
    single_kernel: Option<Kernel>,
}

impl Contraction {
    /// With up to four fields, the last step's stride must be their number.
    pub fn new(given: &[Step], fields: usize, precision: Precision) -> Self {
        let rank = given.len();
        let mut steps = [Step::default(); MAX_AXES];
        steps[..rank].copy_from_slice(given);
        let width = match given[0].width {
            _ if given.iter().any(|step| step.width > 4) => LONG_WIDTH,
            first if given.iter().all(|step| step.width == first) => first,
            _ => ANY_WIDTH,
        };
        let kernel = dispatch!(S => match precision {
            Precision::Double if width != LONG_WIDTH => choose::<S>(rank, fields, width),
            Precision::Double => choose_general::<S, f64>(rank, fields, width),
            Precision::Single => choose_general::<S, f32>(rank, fields, width),
        });
        Self { rank, fields, steps, width, kernel, single_kernel: None }
    }

    /// The coefficients must be floats, far from overflow.
    pub fn allow_single_arithmetic(&mut self) {
        if self.width == 4 && self.fields >= MIN_FIELDS_FOR_SINGLES {
            self.single_kernel =
                Some(dispatch!(S => with_depth!(self.rank, N => match self.fields.is_multiple_of(32) {
                    true => across_fields::<S, f32, <S as Isa>::Singles<32>, N, 4>,
                    false => across_fields::<S, f32, <S as Isa>::Singles<MIN_FIELDS_FOR_SINGLES>, N, 4>,
                })));
        }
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
    pub unsafe fn run(&self, coefficients: *const u8, points: &Located, output: &Output) {
        unsafe { (self.kernel)(self, coefficients, points, output) }
    }

    /// As `run`, for values, of which those without a bit in `outside` are means. Widening each coefficient would take
    /// longer than the sum.
    #[inline(always)]
    pub unsafe fn run_values(&self, coefficients: *const u8, points: &Located, outside: u32, output: &Output) {
        let Some(single_kernel) = self.single_kernel.filter(|_| output.is_single) else {
            return unsafe { self.run(coefficients, points, output) };
        };
        unsafe {
            if outside == 0 {
                return single_kernel(self, coefficients, points, output);
            }
            for i in 0..points.count {
                let (offsets, weights) = (points.offsets.add(i), points.weights.add(weights_index(self.rank, i)));
                let kernel = if outside >> i & 1 == 0 { single_kernel } else { self.kernel };
                kernel(self, coefficients, &Located { count: 1, offsets, weights }, &output.onward(i));
            }
        }
    }
}

fn choose<S: Isa>(rank: usize, fields: usize, width: usize) -> Kernel {
    fn for_fields<S: Isa, V: Vector>(rank: usize, width: usize) -> Kernel {
        with_depth!(rank, N => match width {
            4 => across_fields::<S, f64, V, N, 4>,
            _ => across_fields::<S, f64, V, N, ANY_WIDTH>,
        })
    }
    match fields {
        1 => with_depth!(rank - 1, N => match width {
            2 => along_rows::<S, f64, S::Pair, N, 2, 2>,
            4 => along_rows::<S, f64, S::Quad, N, 4, 4>,
            _ => along_rows::<S, f64, S::Quad, N, ANY_WIDTH, 4>,
        }),
        2 if width == 4 => with_depth!(rank - 1, N => along_rows_of_fields::<S, S::Oct, N, 2>),
        3 if width == 4 => with_depth!(rank - 1, N => along_rows_of_fields::<S, Pack<S::Quad, 3>, N, 3>),
        4 if width == 4 => with_depth!(rank - 1, N => along_rows_of_fields::<S, Pack<S::Oct, 2>, N, 4>),
        2..=FEW_FIELDS => for_fields::<S, S::Quad>(rank, width),
        _ if fields.is_multiple_of(4 * S::Wide::LANES) => for_fields::<S, Pack<S::Wide, 4>>(rank, width),
        _ => for_fields::<S, S::Wide>(rank, width),
    }
}

/// Fewer specialisations of the same kernels, for quintic axes and single precision.
fn choose_general<S: Isa, T: Real>(rank: usize, fields: usize, width: usize) -> Kernel {
    let is_cubic = !T::IS_DOUBLE && width == 4;
    match fields {
        1 if is_cubic => with_depth!(rank - 1, N => along_rows::<S, f32, S::Quad, N, 4, 4>),
        1 => with_depth!(rank - 1, N => along_rows::<S, T, S::Oct, N, LONG_WIDTH, 6>),

        _ if is_cubic => with_depth!(rank, N => across_fields::<S, f32, S::Wide, N, 4>),
        _ => with_depth!(rank, N => across_fields::<S, T, S::Wide, N, LONG_WIDTH>),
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
    coefficients: *const impl Real,
    offset: impl Fn(usize) -> usize,
    weights: *const f64,
) -> P {
    unsafe {
        let depth = N::DEPTH.unwrap_or(steps.len() - 1);
        let block = |lane: usize| coefficients.add(offset(lane));
        let terms = if depth == 0 && size_of_val(&*coefficients) == size_of::<f64>() {
            P::columns::<ROW>(|lane| block(lane).cast())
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

unsafe fn along_rows<S: Isa, T: Real, Row: Vector, N: Nest, const WIDTH: usize, const ROW: usize>(
    shape: &Contraction,
    coefficients: *const u8,
    points: &Located,
    output: &Output,
) {
    S::enter_with(
        shape,
        coefficients.cast::<T>(),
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
    coefficients: *const u8,
    points: &Located,
    output: &Output,
) {
    S::enter_with(
        shape,
        coefficients.cast::<f64>(),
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

unsafe fn across_fields<S: Isa, T: Real, V: Vector, N: Nest, const WIDTH: usize>(
    shape: &Contraction,
    coefficients: *const u8,
    points: &Located,
    output: &Output,
) {
    S::enter_with(
        shape,
        coefficients.cast::<T>(),
        points,
        output,
        #[inline(always)]
        |shape, coefficients, &points, &output| unsafe {
            for i in 0..points.count {
                let block = coefficients.add(*points.offsets.add(i));
                let weights = points.weights.add(weights_index(shape.rank, i));
                let (mut field, next, output) = (0, output.of((i + 1).min(points.count - 1)), output.of(i));
                while field < shape.fields {
                    next.prefetch_fields(field, V::LANES);
                    // Hiding the address stops the compiler from keeping one for every node of the block in memory.
                    let results = N::sum::<V, WIDTH>(std::hint::black_box(block.add(field)), shape.steps(), weights);
                    output.store_fields(field, results, V::LANES.min(shape.fields - field));
                    field += V::LANES;
                }
            }
        },
    )
}
