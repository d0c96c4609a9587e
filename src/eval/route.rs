//! The one function that chooses how a call is located and contracted, and the kernels that carry out its choice.

use super::anywhere::Anywhere;
use super::arrays::{Output, VghOutput};
use super::block_sum::{Axes0, Axes1, Axes2, Axes3, BlockSum, Step};
use super::contract::{Contraction, DistantRows, Lanes};
use super::entry::{self, ANY_SPACING, EVEN, UNEVEN};
use super::form::{ANY_FORM, LINEAR_LINE};
use super::fused::{self, Blocks, Fused, MAX_RANK};
use super::horner::{self, Horner, HornerVgh, MONOTONIC, NODAL, SMOOTH};
use super::staged::{self, CACHED_CELLS};
use super::tensor::{Kernels, Program, RUN, Tensor, TensorRecord};
use super::vgh::{self, VghBlocks};
use super::{inside, logarithms, mask, polynomials, recursive, slope_blocks, slope_inside, sorted};
use crate::float::{Real, is_infinite};
use crate::simd::{Isa, ShortcutFn, Vector, dispatch};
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
    /// The same for slope rules, whose derivatives and smallest grids go as a batch does.
    Resampled,
    /// One axis at a time, over a block whose axes share a slope rule, for values and first derivatives.
    SlopeBlocks,
    /// By recursion on the axes, for any slope rules and any derivative.
    Recursive,
    /// Each entry of a gradient or a Hessian as a derivative of its own.
    ByDerivatives,
}

/// A route leaves the points that it cannot take to the staged or the recursive one. A single point is first offered
/// to the tensor's entry, which rounds as its route does.
#[inline]
pub fn route(tensor: Tensor, call: Call) -> Route {
    route_of(tensor, tensor.program(), call)
}

#[inline(always)]
fn route_of(tensor: Tensor, program: &Program, call: Call) -> Route {
    let (shape, has_slope_rule) = (&program.shape, tensor.outermost_slope_rule().is_some());
    // Floats have their own kernels only where the stages would cost more than the sum.
    let is_simple = shape.fields == 1 && (shape.precision == Precision::Double || (shape.rank, shape.width) == (1, 2));
    let fuses = is_simple && shape.rank <= MAX_RANK && tensor.space(0).has_quick_weights();
    match call {
        _ if program.has_polynomials => Route::CellPolynomials,
        Call::Vgh if has_slope_rule => Route::ByDerivatives,
        Call::Vgh if fuses && shape.width == 4 => Route::Fused,
        Call::Vgh => Route::Staged(vgh::lanes(shape)),
        _ if has_slope_rule && tensor.has_infinities => Route::Recursive,
        Call::Grid if has_slope_rule && shape.rank > 1 => Route::Resampled,
        _ if slope_blocks::shared_width(tensor).is_some() => Route::SlopeBlocks,
        _ if has_slope_rule => Route::Recursive,
        Call::Grid if shape.rank > 1 => Route::Separable,
        Call::Batch(count) if sorted::pays(tensor, count) => Route::Sorted,
        Call::Batch(_) if program.is_distant => Route::Prefetched,
        _ if fuses && matches!(shape.width, 1 | 2 | 4) => Route::Fused,
        _ => Route::Staged(shape.lanes()),
    }
}

/// Makes a block ready to evaluate, once its coefficients are in place. `magnitude` is that of its record.
///
/// # Safety
/// The tensor must have the form.
#[inline(never)]
pub unsafe fn activate<const FORM: u8>(block: &mut Block, magnitude: f64) {
    let (record_span, program_span, ..) = TensorRecord::spans(0);
    let is_small = |magnitude: f64| magnitude.to_bits() < (f64::from(f32::MAX) / 16.0).to_bits();
    let has_infinities = magnitude.to_bits() >= f64::INFINITY.to_bits() && has_infinities(Tensor(block.base()));
    // SAFETY: every block has its record.
    let record = unsafe { block.edit(record_span, 0).1 };
    let kind = |magnitude: f64| (is_small(magnitude), magnitude.to_bits() >= f64::INFINITY.to_bits());
    let is_alike =
        record.is_active && kind(record.magnitude) == kind(magnitude) && record.has_infinities == has_infinities;
    (record.magnitude, record.has_infinities, record.is_active) = (magnitude, has_infinities, true);
    let span = record.polynomials;
    let has_polynomials = FORM != LINEAR_LINE && span.len > 0 && !has_infinities && {
        // SAFETY: the polynomials are computed from the coefficients and the spaces alone.
        let (base, table) = unsafe { block.split(span) };
        polynomials::compute(Tensor(base), table)
    };
    if is_alike && Tensor(block.base()).program().has_polynomials == has_polynomials {
        return;
    }
    // SAFETY: the program is written whole before it is changed, and nothing below reads it through the tensor.
    let entries = dispatch!(S => unsafe {
        block.put(program_span, 0, const { blank_program::<S>() });
        let (base, program) = block.edit(program_span, 0);
        program.has_polynomials = has_polynomials;
        let write = if const { S::IS_COMMON } { write_program::<S, FORM> } else { write_program::<S, ANY_FORM> };
        write(Tensor(base), program, is_small(magnitude))
    });
    // SAFETY: as above.
    let record = unsafe { block.edit(record_span, 0).1 };
    (record.entries, record.needs_finish) = (entries, record.has_logarithms | (record.mask.len > 0) | has_infinities);
}

#[cold]
fn has_infinities(tensor: Tensor) -> bool {
    (0..tensor.len).any(|i| is_infinite(tensor.coefficient(i)))
}

/// A program is large, and so is changed in place. This one has the kernels that do not depend on the tensor.
const fn blank_program<S: Isa>() -> Program {
    let general = Kernels::general(staged::point::<S::Narrow>, staged::run::<S, MAX_AXES>);
    Program {
        shape: Contraction::BLANK,
        distant_rows: DistantRows::NONE,
        contract: [|_, _, _, _| unreachable!("it is replaced"); 2],
        contract_in_singles: None,
        kernels: [general; 2],
        vgh: Kernels::general(vgh::staged_point::<S::Narrow>, vgh::run_by_entry),
        contract_vgh: |_, _, _, _| unreachable!("it is replaced"),
        has_polynomials: false,
        is_distant: false,
        nanoseconds: 0,
        few_points: 0,
        scaled_entries: [TensorRecord::decline; 2],
        wrapped_entries: [TensorRecord::decline; 2],
    }
}

/// Completes a blank program, and returns the entries. `is_small` says whether the coefficients are far from overflow as floats.
#[inline(never)]
unsafe fn write_program<S: Isa, const FORM: u8>(
    tensor: Tensor,
    program: &mut Program,
    is_small: bool,
) -> [ShortcutFn; 2] {
    // SAFETY: the caller vouches for the form, and a linear table has no polynomials.
    unsafe {
        tensor.assume_fitted_form::<FORM>();
        std::hint::assert_unchecked(FORM != LINEAR_LINE || !program.has_polynomials);
    }
    let (shape, mut stride) = (&mut program.shape, tensor.fields);
    assert!(tensor.rank <= MAX_AXES);
    for k in (0..tensor.rank).rev() {
        let (space, cell_step) = (tensor.space(k), stride * tensor.space(k).shape.multiplicity);
        shape.steps[k] = Step { stride, width: space.shape.width(), cell_step, cell_stride: cell_step as isize as f64 };
        stride *= space.len();
    }
    assert!(stride == tensor.len, "the kernels' safety rests on the number of coefficients");
    shape.complete(tensor.rank, tensor.fields, tensor.precision);
    program.distant_rows.list(shape, tensor.bytes());
    program.is_distant =
        program.distant_rows.count > 0 || tensor.spaces().any(|space| space.cell_count() > CACHED_CELLS);
    program.nanoseconds = match tensor.outermost_slope_rule() {
        Some(_) if !program.has_polynomials => shape.fields.saturating_mul(1 << (2 * shape.rank)),
        _ => shape.rank + shape.block_len().saturating_mul(shape.fields.div_ceil(2)) / 8,
    };
    program.contract = shape.kernels::<S>();
    program.contract_in_singles = shape.single_kernel::<S>().filter(|_| is_small);
    program.contract_vgh = vgh::contraction::<S::Narrow>(shape);
    if shape.rank <= 2 {
        program.kernels.iter_mut().for_each(|kernels| kernels.run = staged::run::<S, 2>);
    }
    follow_routes::<S>(tensor, program)
}

/// Puts the kernels of the routes in place of the general ones, and returns the entries.
#[inline(always)]
fn follow_routes<S: Isa>(tensor: Tensor, program: &mut Program) -> [ShortcutFn; 2] {
    let [for_point, for_vgh] = [route_of(tensor, program, Call::Point), route_of(tensor, program, Call::Vgh)];
    let Program { kernels, vgh, shape, scaled_entries, wrapped_entries, few_points, .. } = program;
    if tensor.outermost_slope_rule().is_some() {
        *kernels = [Kernels { run_len: 16 * RUN, ..Kernels::general(recursive::point, recursive::run) }; 2];
        *vgh = Kernels::general(vgh::point_by_derivatives, vgh::run_by_derivatives);
    }
    if for_vgh == Route::Fused {
        vgh.run = vgh::run_of_points;
    }
    match (for_vgh, shape.rank) {
        (Route::Fused, 1) => fuse::<S, VghBlocks<Axes0, f64, 4, false, 2>, 1>(vgh),
        (Route::Fused, 2) => fuse::<S, VghBlocks<Axes1, f64, 4, false, 2>, 1>(vgh),
        (Route::Fused, 3) => fuse::<S, VghBlocks<Axes2, f64, 4, false, 2>, 1>(vgh),
        (Route::Fused, _) => fuse::<S, VghBlocks<Axes3, f64, 4, false, 2>, 1>(vgh),
        _ => {}
    }
    match (for_point, shape.rank) {
        (Route::Fused, 1) if shape.precision == Precision::Single => fuse_blocks::<S, Axes0, f32, 2>(kernels),
        (Route::Fused, 1) => fuse_any_blocks::<S, Axes0>(shape.width, kernels),
        (Route::Fused, 2) => fuse_any_blocks::<S, Axes1>(shape.width, kernels),
        (Route::Fused, 3) => fuse_any_blocks::<S, Axes2>(shape.width, kernels),
        (Route::Fused, _) => fuse_any_blocks::<S, Axes3>(shape.width, kernels),
        _ => {}
    }
    *scaled_entries = match (for_point, tensor.slope_rule(0).map(|(_, rule)| rule)) {
        (Route::CellPolynomials, None) => use_polynomials::<S, SMOOTH>(tensor, kernels, vgh),
        (Route::CellPolynomials, Some(rule)) if rule.is_monotonic => {
            use_polynomials::<S, MONOTONIC>(tensor, kernels, vgh)
        }
        (Route::CellPolynomials, _) => use_polynomials::<S, NODAL>(tensor, kernels, vgh),
        (Route::SlopeBlocks, Some(rule)) if rule.reach == 1 => use_slope_blocks::<S::Narrow, 4>(tensor, kernels, vgh),
        (Route::SlopeBlocks, _) => use_slope_blocks::<S::Narrow, 6>(tensor, kernels, vgh),
        (Route::Recursive, _) => [TensorRecord::decline; 2],
        _ => inside::entries::<S::Narrow>(tensor, shape),
    };
    *few_points = match for_point {
        Route::Recursive => 0,
        Route::SlopeBlocks => 1,
        _ => 3,
    };
    let mut entries =
        if tensor.has_logarithms { logarithms::entries::<S::Narrow>(shape.rank) } else { *scaled_entries };
    if tensor.has_logarithms && tensor.has_infinities {
        // Where a value is 0, the chain rule needs its limit.
        entries[1] = TensorRecord::decline;
    }
    *wrapped_entries = entries;
    match (tensor.mask().is_some(), tensor.has_infinities) {
        (false, false) => entries,
        (true, false) => mask::ENTRIES,
        (false, true) => entry::UNTRAPPED,
        (true, true) => [TensorRecord::decline; 2],
    }
}

#[inline(always)]
fn fuse<S: Isa, K: Fused, const COUNT: usize>(kernels: &mut Kernels<K::Results>) {
    if const { S::IS_COMMON || K::RANK <= 2 } {
        kernels.point = fused::point::<S::Narrow, K>;
    }
    fuse_stream::<S, K, COUNT>(kernels);
}

#[inline(always)]
fn fuse_stream<S: Isa, K: Fused, const COUNT: usize>(kernels: &mut Kernels<K::Results>) {
    if const { S::IS_COMMON || K::RANK == 1 && K::ORDERS.is_some() } {
        kernels.stream = Some(fused::stream::<S, K, COUNT>);
        kernels.stream_len = if fused::has_short_stream::<S, K>() { 1 } else { COUNT } * S::Wide::LANES;
    } else if const { K::RANK == 1 } {
        kernels.stream = Some(fused::stream::<S, K, 1>);
        kernels.stream_len = S::Wide::LANES;
    }
}

#[inline(always)]
fn fuse_any_blocks<S: Isa, N: BlockSum>(width: usize, kernels: &mut [Kernels<Output>; 2]) {
    match width {
        1 => fuse_blocks::<S, N, f64, 1>(kernels),
        2 => fuse_blocks::<S, N, f64, 2>(kernels),
        _ => fuse_blocks::<S, N, f64, 4>(kernels),
    }
}

/// The code for derivatives rounds values alike, and serves those that are too rare or too cheap to need their own.
#[inline(always)]
fn fuse_blocks<S: Isa, N: BlockSum, T: Real, const WIDTH: usize>([values, derivatives]: &mut [Kernels<Output>; 2]) {
    // Each vector that a stream takes at once multiplies its code, which the rarer and the longer sums do not repay.
    if const { WIDTH == 4 && N::AXES.unwrap() < 2 } {
        fuse::<S, Blocks<N, T, WIDTH, false, true>, VECTORS>(derivatives);
    } else if const { WIDTH == 4 && N::AXES.unwrap() == 2 } {
        fuse::<S, Blocks<N, T, WIDTH, false, true>, 2>(derivatives);
    } else if const { N::AXES.unwrap() < if WIDTH == 1 { 3 } else { 2 } } {
        fuse::<S::Narrow, Blocks<N, T, WIDTH, false, true>, VECTORS>(derivatives);
    } else {
        fuse::<S::Narrow, Blocks<N, T, WIDTH, false, true>, 1>(derivatives);
    }
    *values = *derivatives;
    if const { WIDTH == 4 && N::AXES.unwrap() == 3 } {
        fuse_stream::<S, Blocks<N, T, WIDTH, false, false>, 2>(values);
    } else if const { WIDTH > 1 } {
        fuse_stream::<S, Blocks<N, T, WIDTH, false, false>, VECTORS>(values);
    }
    if const { WIDTH > 1 && N::AXES.unwrap() < 2 && T::IS_DOUBLE && S::IS_COMMON } {
        values.run = Anywhere::<N, WIDTH>::run::<S>;
    }
}

/// The general routes would round the points that a stream leaves in another way, so these have their own runs.
#[inline(always)]
fn use_polynomials<S: Isa, const KIND: u8>(
    tensor: Tensor,
    [values, derivatives]: &mut [Kernels<Output>; 2],
    vgh: &mut Kernels<VghOutput>,
) -> [ShortcutFn; 2] {
    fuse::<S, Horner<true, SMOOTH>, VECTORS>(derivatives);
    fuse_stream::<S, Horner<false, KIND>, VECTORS>(values);
    fuse::<S, HornerVgh<KIND>, 1>(vgh);
    (derivatives.run, derivatives.run_len) = (horner::run::<S::Narrow, true, SMOOTH>, RUN);
    (values.point, values.run, values.run_len) = (horner::point::<S::Narrow, KIND>, horner::run::<S, false, KIND>, RUN);
    vgh.run = vgh::run_of_points;
    let for_values = match entry::spacing(tensor, if KIND == SMOOTH { 4 } else { 2 }) {
        EVEN if const { S::IS_COMMON } => S::Narrow::shortcut::<horner::Entry<KIND, false, EVEN>>(),
        UNEVEN if const { S::IS_COMMON } => S::Narrow::shortcut::<horner::Entry<KIND, false, UNEVEN>>(),
        _ => S::Narrow::shortcut::<horner::Entry<KIND, false, ANY_SPACING>>(),
    };
    [for_values, S::Narrow::shortcut::<horner::Entry<KIND, true, ANY_SPACING>>()]
}

#[inline(always)]
fn use_slope_blocks<S: Isa, const WIDTH: usize>(
    tensor: Tensor,
    [values, derivatives]: &mut [Kernels<Output>; 2],
    vgh: &mut Kernels<VghOutput>,
) -> [ShortcutFn; 2] {
    if const { !S::IS_COMMON } {
        return [TensorRecord::decline; 2];
    }
    // Two vectors side by side hide the latency of the rule, if the larger block leaves room on the stack.
    let run = if const { WIDTH == 4 } {
        slope_blocks::run::<S, S::Oct, WIDTH>
    } else {
        slope_blocks::run::<S, S::Quad, WIDTH>
    };
    (values.point, values.run) = (slope_blocks::point::<S, WIDTH>, run);
    (derivatives.point, derivatives.run) = (slope_blocks::derivative_point, slope_blocks::derivative_run);
    vgh.run = vgh::run_by_entry;
    let general =
        [S::shortcut::<slope_blocks::Entry<WIDTH, false>>(), S::shortcut::<slope_blocks::Entry<WIDTH, true>>()];
    if const { WIDTH == 4 } { slope_inside::entries::<S>(tensor).unwrap_or(general) } else { general }
}
