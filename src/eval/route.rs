//! The one function that chooses how a call is located and contracted, and the kernels that carry out its choice.

use super::arrays::Output;
use super::block_sum::{Axes0, Axes1, Axes2, Axes3, BlockSum, Step};
use super::contract::{Contraction, DistantRows, Lanes};
use super::fused::{self, Blocks, Fused, MAX_RANK};
use super::polynomials::{self, Horner};
use super::staged::{self, CACHED_CELLS};
use super::tensor::{Kernels, Program, RUN, Tensor, TensorRecord, point_by_point};
use super::vgh::{self, CubicBlocks};
use super::{recursive, sorted};
use crate::simd::{Isa, ShortcutFn, dispatch};
use crate::storage::Block;
use crate::{MAX_AXES, Precision};

/// Vectors of points that a stream of single results takes at once.
const VECTORS: usize = 4;

/// What is asked of a spline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    /// A value or a derivative at one point.
    Point,
    /// The same at this many points.
    Batch(usize),
    /// The same at every combination of some coordinates.
    Grid,
    /// Values, gradients and Hessians.
    Vgh,
}

/// How a call is located and contracted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// From each cell's polynomial, which the fit has computed.
    CellPolynomials,
    /// In one piece, in registers.
    Fused,
    /// One stage after the other, for any weighted sum.
    Staged(Lanes),
    /// The same, with what each stage will read fetched ahead of it.
    Prefetched,
    /// In the order of the table's memory, and then as a point is.
    Sorted,
    /// One axis at a time, over a whole grid.
    Separable,
    /// By recursion on the axes, for slope rules.
    Recursive,
    /// Each entry of a gradient or a Hessian as a derivative of its own.
    ByDerivatives,
}

/// A fused route leaves the points that are not in the interior to the staged or the recursive one.
pub fn route(tensor: Tensor, call: Call) -> Route {
    let (shape, has_slope_rule) = (&tensor.program().shape, tensor.outermost_slope_rule().is_some());
    let fuses =
        shape.fields == 1 && shape.precision == Precision::Double && shape.rank <= MAX_RANK && !tensor.has_holes();
    match call {
        Call::Vgh if has_slope_rule => Route::ByDerivatives,
        Call::Vgh if fuses && shape.width == 4 => Route::Fused,
        Call::Vgh => Route::Staged(vgh::lanes(shape)),
        _ if tensor.program().has_polynomials => Route::CellPolynomials,
        _ if has_slope_rule => Route::Recursive,
        Call::Grid if shape.rank > 1 => Route::Separable,
        Call::Batch(count) if sorted::pays(tensor, count) => Route::Sorted,
        Call::Batch(_) if misses_the_cache(tensor) => Route::Prefetched,
        _ if fuses && matches!(shape.width, 1 | 2 | 4) => Route::Fused,
        _ => Route::Staged(shape.lanes()),
    }
}

pub fn misses_the_cache(tensor: Tensor) -> bool {
    tensor.program().distant_rows.count > 0 || tensor.spaces().any(|space| space.cell_count() > CACHED_CELLS)
}

/// Makes a block ready to evaluate, once its coefficients are in place. `magnitude` is that of its record.
pub fn activate(block: &mut Block, magnitude: f64) {
    let (record_span, program_span, ..) = TensorRecord::spans(0);
    let mut record = TensorRecord { magnitude, entry: TensorRecord::decline, ..*Tensor(block.base()) };
    block.put(record_span, 0, record);
    // The general kernels come first, since both the route and the polynomials need a program to read.
    let mut program = dispatch!(S => general_program::<S>(Tensor(block.base())));
    block.put(program_span, 0, program);
    if program.has_polynomials {
        // SAFETY: the polynomials are computed from the coefficients and the spaces alone.
        let (base, table) = unsafe { block.split(record.polynomials) };
        polynomials::compute(Tensor(base), table);
    }
    let entry = dispatch!(S => follow_routes::<S>(Tensor(block.base()), &mut program));
    // An entry has no stage that scales the coordinates, or that finishes the value.
    record.entry = entry.filter(|_| !record.has_logarithms).unwrap_or(record.entry);
    block.put(program_span, 0, program);
    block.put(record_span, 0, record);
}

fn general_program<S: Isa>(tensor: Tensor) -> Program {
    let (mut steps, mut stride) = ([Step::default(); MAX_AXES], tensor.fields);
    for (step, space) in steps.iter_mut().zip(tensor.spaces()).rev() {
        *step = Step { stride, width: space.shape.width(), cell_stride: (stride * space.shape.multiplicity) as f64 };
        stride *= space.len();
    }
    assert!(stride == tensor.len, "the kernels' safety rests on the number of coefficients");
    let shape = Contraction::new(&steps[..tensor.rank], tensor.fields, tensor.precision);
    let is_far_from_overflow = tensor.magnitude.to_bits() < (f64::from(f32::MAX) / 16.0).to_bits();
    Program {
        shape,
        distant_rows: DistantRows::new(&shape, tensor.bytes()),
        contract: shape.kernel::<S>(),
        contract_in_singles: shape.single_kernel::<S>().filter(|_| is_far_from_overflow),
        kernels: [Kernels::general(staged::point::<S::Narrow>, staged::run::<S>); 2],
        vgh: Kernels::general(vgh::staged_point::<S::Narrow>, point_by_point),
        contract_vgh: vgh::contraction::<S::Narrow>(&shape),
        has_polynomials: polynomials::are_usable(tensor),
    }
}

/// Puts the kernels of the routes in place of the general ones, and returns the entry if there is one.
fn follow_routes<S: Isa>(tensor: Tensor, program: &mut Program) -> Option<ShortcutFn> {
    let Program { kernels, vgh, shape, .. } = program;
    if tensor.outermost_slope_rule().is_some() {
        *kernels = [Kernels { run_len: 16 * RUN, ..Kernels::general(recursive::point, recursive::run) }; 2];
    }
    match (route(tensor, Call::Vgh), shape.rank) {
        (Route::ByDerivatives, _) => *vgh = Kernels::general(vgh::point_by_derivatives, vgh::run_by_derivatives),
        (Route::Fused, 1) => fuse::<S, CubicBlocks<Axes0>, 1>(vgh),
        (Route::Fused, 2) => fuse::<S, CubicBlocks<Axes1>, 1>(vgh),
        (Route::Fused, 3) => fuse::<S, CubicBlocks<Axes2>, 1>(vgh),
        (Route::Fused, _) => fuse::<S, CubicBlocks<Axes3>, 1>(vgh),
        _ => {}
    }
    Some(match (route(tensor, Call::Point), tensor.slope_rule(0), shape.rank) {
        (Route::CellPolynomials, None, _) => fuse_polynomials::<S, false, false>(tensor, kernels),
        (Route::CellPolynomials, Some((_, rule)), _) if rule.is_monotonic => {
            fuse_polynomials::<S, true, true>(tensor, kernels)
        }
        (Route::CellPolynomials, ..) => fuse_polynomials::<S, true, false>(tensor, kernels),
        (Route::Fused, _, 1) => fuse_any_blocks::<S, Axes0>(tensor, kernels),
        (Route::Fused, _, 2) => fuse_any_blocks::<S, Axes1>(tensor, kernels),
        (Route::Fused, _, 3) => fuse_any_blocks::<S, Axes2>(tensor, kernels),
        (Route::Fused, ..) => fuse_any_blocks::<S, Axes3>(tensor, kernels),
        _ => return None,
    })
}

fn fuse<S: Isa, K: Fused, const COUNT: usize>(kernels: &mut Kernels<K::Results>) {
    kernels.point = fused::point::<S::Narrow, K>;
    fuse_stream::<S, K, COUNT>(kernels);
}

fn fuse_stream<S: Isa, K: Fused, const COUNT: usize>(kernels: &mut Kernels<K::Results>) {
    if const { S::IS_COMMON || K::RANK == 1 } {
        kernels.stream = Some(fused::stream::<S, K, COUNT>);
    }
}

fn fuse_any_blocks<S: Isa, N: BlockSum>(tensor: Tensor, kernels: &mut [Kernels<Output>; 2]) -> ShortcutFn {
    [fuse_blocks::<S, N, 1>, fuse_blocks::<S, N, 2>, fuse_blocks::<S, N, 4>][tensor.program().shape.width / 2](
        tensor, kernels,
    )
}

/// The code for derivatives rounds values alike, and serves those that are too rare or too cheap to need their own.
fn fuse_blocks<S: Isa, N: BlockSum, const WIDTH: usize>(
    tensor: Tensor,
    [values, derivatives]: &mut [Kernels<Output>; 2],
) -> ShortcutFn {
    fuse::<S, Blocks<N, WIDTH, true>, VECTORS>(derivatives);
    *values = *derivatives;
    if const { WIDTH > 1 } {
        fuse_stream::<S, Blocks<N, WIDTH, false>, VECTORS>(values);
    }
    fused::entry::<S::Narrow, Blocks<N, WIDTH, false>>(tensor)
}

/// The staged route would round the points that a stream leaves in another way, so these have their own runs.
fn fuse_polynomials<S: Isa, const HAS_NODES: bool, const IS_MONOTONIC: bool>(
    tensor: Tensor,
    [values, derivatives]: &mut [Kernels<Output>; 2],
) -> ShortcutFn {
    fuse::<S, Horner<true, false, false>, VECTORS>(derivatives);
    fuse::<S, Horner<false, HAS_NODES, IS_MONOTONIC>, VECTORS>(values);
    (derivatives.run, derivatives.run_len) = (fused::run_on_one_axis::<S, Horner<true, false, false>>, RUN);
    (values.run, values.run_len) = (fused::run_on_one_axis::<S, Horner<false, HAS_NODES, IS_MONOTONIC>>, RUN);
    fused::entry::<S::Narrow, Horner<false, HAS_NODES, IS_MONOTONIC>>(tensor)
}
