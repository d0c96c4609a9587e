//! What evaluation sees of a model: spaces, coefficients, and the kernels that were chosen for them.

use super::arrays::{Column, Output, VghOutput};
use super::contract::{Contraction, DistantRows, Kernel};
use crate::float::{Real, rounds_to_nearest, with_real};
use crate::method::{Definition, SlopeRule};
use crate::platform::Untrapped;
use crate::series::{Orders, VALUES};
use crate::simd::{Cursor, Indices, Otherwise, Points, Reals, Scratch, ShortcutFn};
use crate::space::{Miss, Space, SpaceRecord};
use crate::storage::{Base, Layout, Span, collect};
use crate::{MAX_AXES, Method, Precision, Result, Scale, parallel};
use std::ffi::c_void;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

/// Points in a run. A bit mask of 32 covers them.
pub const RUN: usize = 32;
const NANOSECONDS_PER_TASK: usize = 8_000;

/// The first record of a model's block. The [`Program`] and the spaces follow it.
#[derive(Clone, Copy)]
pub struct TensorRecord {
    /// The whole evaluation at one point of the values, and then of values and gradients. Either may decline.
    pub entries: [ShortcutFn; 2],
    /// Whether the program has been written.
    pub is_active: bool,
    pub rank: usize,
    pub fields: usize,
    /// Without coefficients, a model has no spaces or program either.
    pub is_fitted: bool,
    pub precision: Precision,
    pub value_scale: Scale,
    /// Whether any axis or the values are logarithmic.
    pub has_logarithms: bool,
    /// Whether it has logarithms, a mask or infinities, so that its kernels alone do not serve a call.
    pub needs_finish: bool,
    /// Whether any coefficient is infinite, which counts as a hole too.
    pub has_infinities: bool,
    /// The block of a linear tensor that is not 0 where the results are to be NaN, if there is one.
    pub mask: Span<u8>,
    /// The method of each axis that has a slope rule.
    pub slope_rules: [Option<Method>; MAX_AXES],
    /// The number of coefficients. They are in C order with the fields last, and a cache line of zeros follows them.
    pub len: usize,
    pub coefficients: Span<u8>,
    /// Where a view's coefficients are, or null.
    pub viewed: *const u8,
    /// Room for each cell's polynomial, if the route may use them.
    pub polynomials: Span<[f64; 4]>,
    /// The magnitude of the largest value as it is stored, which is not finite if there are holes.
    pub magnitude: f64,
}

impl TensorRecord {
    /// The spans of this record, the program and the spaces, and the layout of what follows them.
    #[inline(always)]
    pub fn spans(rank: usize) -> (Span<Self>, Span<Program>, Span<SpaceRecord>, Layout) {
        let mut layout = Layout::START;
        (layout.add(1), layout.add(1), layout.add(rank), layout)
    }

    /// An entry of a tensor that has no kernel for it.
    pub unsafe extern "C" fn decline(
        context: *const c_void,
        x: *const f64,
        out: *mut f64,
        more: *mut f64,
        _: Base,
        next: Otherwise,
    ) -> i32 {
        // SAFETY: these are the arguments that the caller meant for it.
        unsafe { next(context, x, out, more) }
    }
}

#[derive(Clone, Copy)]
pub struct Program {
    pub shape: Contraction,
    pub distant_rows: DistantRows,
    /// For any output, and then for a compact one.
    pub contract: [Kernel; 2],
    pub contract_in_singles: Option<Kernel>,
    /// The kernels for values, and then those for derivatives.
    pub kernels: [Kernels<Output>; 2],
    pub vgh: Kernels<VghOutput>,
    /// Takes a block's offset and its weights for three orders.
    pub contract_vgh: unsafe fn(Tensor, usize, Cursor<f64>, &VghOutput),
    /// Whether the cells' polynomials can stand for these coefficients, and have been computed.
    pub has_polynomials: bool,
    /// Whether the coefficients, or the tables of an axis, miss the cache.
    pub is_distant: bool,
    /// Roughly what a point of a batch takes, with the table in the cache.
    pub nanoseconds: usize,
    /// Up to this many values are quicker to get from the entry, one by one.
    pub few_points: usize,
    /// The entries for scaled coordinates and values, which without logarithms are the record's.
    pub scaled_entries: [ShortcutFn; 2],
    /// The entries to which those of a tensor with a mask or with infinities pass a point.
    pub wrapped_entries: [ShortcutFn; 2],
}

/// Takes a scaled coordinate for each axis, and returns whether the point is refused.
pub type PointKernel<R> = unsafe fn(Tensor, &Orders, Cursor<f64>, &R) -> bool;

/// Takes the start and the end of some of a job's points.
pub type BatchKernel<R, Answer> = unsafe fn(&Job<R>, usize, usize) -> Answer;

/// The ways to locate and contract, for results of one kind. Each needs its points and their results to exist.
#[derive(Clone, Copy)]
pub struct Kernels<R> {
    pub point: PointKernel<R>,
    /// The kernel for the points that a fused `point` cannot take.
    pub fallback: PointKernel<R>,
    /// Evaluates whole vectors of points while they are in the interior, and returns where it stopped.
    pub stream: Option<BatchKernel<R, usize>>,
    /// The fewest points that it takes.
    pub stream_len: usize,
    /// Evaluates up to `run_len` points of any kind, and returns whether any is refused.
    pub run: BatchKernel<R, bool>,
    pub run_len: usize,
}

impl<R> Kernels<R> {
    pub const fn general(point: PointKernel<R>, run: BatchKernel<R, bool>) -> Self {
        Self { point, fallback: point, stream: None, stream_len: 0, run, run_len: RUN }
    }
}

pub trait Results: Copy + Sync {
    fn kernels<'a>(program: &'a Program, orders: &Orders) -> &'a Kernels<Self>;
    /// The results of the points from this one on.
    fn skip(self, tensor: Tensor, points: usize) -> Self;

    /// The results of one point, which must exist.
    #[inline(always)]
    unsafe fn of_point(self, tensor: Tensor, point: usize) -> Self {
        self.skip(tensor, point)
    }
}

impl Results for Output {
    #[inline(always)]
    fn kernels<'a>(program: &'a Program, orders: &Orders) -> &'a Kernels<Self> {
        &program.kernels[usize::from(*orders != VALUES)]
    }

    #[inline(always)]
    fn skip(self, _: Tensor, points: usize) -> Self {
        self.onward(points)
    }

    #[inline(always)]
    unsafe fn of_point(self, _: Tensor, point: usize) -> Self {
        // SAFETY: the caller vouches for the point.
        unsafe { self.of(point) }
    }
}

impl Results for VghOutput {
    #[inline(always)]
    fn kernels<'a>(program: &'a Program, _: &Orders) -> &'a Kernels<Self> {
        &program.vgh
    }

    #[inline(always)]
    fn skip(self, tensor: Tensor, points: usize) -> Self {
        let skipped = |order: usize| points * tensor.fields * tensor.rank.pow(order as u32);
        Self(std::array::from_fn(|order| self.part(order).map_or(self.0[order], |part| part.add(skipped(order)))))
    }
}

/// A model's block. Only its record may be read unless it is fitted.
#[derive(Clone, Copy)]
pub struct Tensor<'a>(pub Base<'a>);

impl std::ops::Deref for Tensor<'_> {
    type Target = TensorRecord;
    #[inline(always)]
    fn deref(&self) -> &TensorRecord {
        &self.0.get(TensorRecord::spans(0).0)[0]
    }
}

impl<'a> Tensor<'a> {
    #[inline(always)]
    pub fn program(self) -> &'a Program {
        debug_assert!(self.is_fitted);
        &self.0.get(TensorRecord::spans(0).1)[0]
    }

    #[inline(always)]
    pub fn space(self, k: usize) -> Space<'a> {
        debug_assert!(self.is_fitted && k < self.rank);
        Space { record: &self.0.get(TensorRecord::spans(k + 1).2)[k], base: self.0 }
    }

    #[inline(always)]
    pub fn spaces(self) -> impl DoubleEndedIterator<Item = Space<'a>> + ExactSizeIterator {
        (0..self.rank).map(move |k| self.space(k))
    }

    /// The shape of the coefficients, with the fields last.
    pub fn shape(self) -> Vec<usize> {
        self.spaces().map(|space| space.len()).chain([self.fields]).collect()
    }

    /// The distance between neighbouring coefficients of an axis.
    pub fn stride(self, k: usize) -> usize {
        self.program().shape.steps[k].stride
    }

    /// The coefficients and their padding.
    #[inline(always)]
    pub fn padded(self) -> Reals {
        let start = select_unpredictable(self.viewed.is_null(), self.0.get(self.coefficients).as_ptr(), self.viewed);
        Reals::new(Cursor::new(start, self.bytes() + crate::storage::CACHE_LINE), self.precision)
    }

    #[inline]
    pub fn elements<T: Real>(self) -> &'a [T] {
        assert!(self.is_fitted && self.precision == T::PRECISION);
        // SAFETY: there are that many of that type, in the block or in bytes that outlive the view.
        unsafe { self.padded().typed().slice(self.len) }
    }

    #[inline]
    pub fn coefficient(self, index: usize) -> f64 {
        with_real!(self.precision, T => self.elements::<T>()[index].widen())
    }

    /// A copy of all the coefficients.
    pub fn to_doubles(self) -> Result<Vec<f64>> {
        collect((0..self.len).map(|i| self.coefficient(i)))
    }

    #[inline(always)]
    pub fn bytes(self) -> usize {
        self.len * self.precision.bytes()
    }

    #[inline(always)]
    pub fn has_holes(self) -> bool {
        self.magnitude.to_bits() >= f64::INFINITY.to_bits()
    }

    /// Whatever computes with the coefficients holds this meanwhile.
    #[inline(always)]
    pub fn untrapped(self) -> Untrapped {
        Untrapped::when(self.has_infinities)
    }

    #[inline(always)]
    pub fn mask(self) -> Option<Self> {
        (self.mask.len > 0).then(|| Self(self.0.embedded(self.mask)))
    }

    #[inline(always)]
    pub fn slope_rule(self, k: usize) -> Option<(Method, SlopeRule)> {
        let method = self.slope_rules[k]?;
        if let Definition::Slopes(rule) = method.definition() { Some((method, rule)) } else { None }
    }

    /// The axis with a slope rule that is applied last. Without one, results are weighted sums of the coefficients.
    #[inline]
    pub fn outermost_slope_rule(self) -> Option<usize> {
        self.slope_rules[..self.rank].iter().position(Option::is_some)
    }

    /// If a point misses the table, the axis that decides its result, and how.
    #[inline(never)]
    pub fn verdict(self, scaled: &dyn Fn(usize) -> f64) -> Option<(usize, Miss)> {
        let miss = |(k, space): (usize, Space)| Some((k, space.range.miss(scaled(k))?));
        self.spaces().enumerate().filter_map(miss).min_by_key(|(_, miss)| miss.precedence())
    }
}

/// A batch of points with scaled coordinates.
#[derive(Clone, Copy)]
pub struct Job<'a, R> {
    pub tensor: Tensor<'a>,
    pub orders: &'a Orders,
    pub columns: &'a [Column],
    pub results: R,
    pub count: usize,
    /// Whether blocks must be prefetched between locating and contracting, which a fused kernel cannot do.
    pub prefetches: bool,
}

impl<R: Results> Job<'_, R> {
    #[inline(always)]
    pub fn nanoseconds_per_point(&self) -> usize {
        self.tensor.program().nanoseconds
    }

    /// Shares the points out among threads. `evaluate` and the result say whether any point is refused.
    #[inline(always)]
    pub fn in_parallel(&self, evaluate: impl Fn(Range<usize>) -> bool + Sync) -> bool {
        match parallel::workers_for(self.count.saturating_mul(self.nanoseconds_per_point())) {
            1 => evaluate(0..self.count),
            workers => self.on_threads(workers, &evaluate),
        }
    }

    #[inline(never)]
    fn on_threads(&self, workers: usize, evaluate: &(dyn Fn(Range<usize>) -> bool + Sync)) -> bool {
        let (count, cost) = (self.count, self.nanoseconds_per_point());
        let (len, any_refused) = ((NANOSECONDS_PER_TASK / cost).max(1), AtomicBool::new(false));
        let len = len.next_multiple_of(if len < 8 { 8 } else { RUN });
        parallel::run(workers, count.div_ceil(len), &|_, task| {
            if evaluate(task * len..count.min((task + 1) * len)) {
                any_refused.store(true, Ordering::Relaxed);
            }
        });
        any_refused.into_inner()
    }

    /// Locates and contracts some points, which must exist. Their results may overwrite their own coordinates.
    #[inline(always)]
    pub unsafe fn evaluate(&self, Range { mut start, end }: Range<usize>) -> bool {
        const MAX_PAUSE: usize = 16;
        if !rounds_to_nearest() {
            // SAFETY: the caller vouches for the points.
            return unsafe { self.without_vectors(start..end) };
        }
        let (kernels, mut any_refused) = (R::kernels(self.tensor.program(), self.orders), false);
        let (stream, mut runs) = (kernels.stream.filter(|_| !self.prefetches), 0usize);
        while start < end {
            // SAFETY: both kernels are given only points of the range.
            unsafe {
                // A stream that keeps stopping at once is tried less and less often.
                if let Some(stream) = stream
                    && end - start >= kernels.stream_len
                    && (runs & runs.wrapping_sub(1) == 0 || runs % MAX_PAUSE == 0)
                {
                    let stop = stream(self, start, end);
                    (start, runs) = (stop, if stop > start { 0 } else { runs });
                }
                any_refused |= start < end && (kernels.run)(self, start, end.min(start + kernels.run_len));
            }
            (start, runs) = (start + kernels.run_len, runs + 1);
        }
        any_refused
    }

    /// Vectors compute even knots, which in another rounding mode would miss the true ones.
    #[cold]
    #[inline(never)]
    unsafe fn without_vectors(&self, points: Range<usize>) -> bool {
        let kernel = R::kernels(self.tensor.program(), self.orders).point;
        // SAFETY: the caller vouches for the points.
        unsafe { self.point_by_point(points, |x, results| kernel(self.tensor, self.orders, x, results)) }
    }

    /// Axis `k`'s coordinates of `count <= V::LANES` points, which must exist, as [`Space::fold`] leaves them.
    #[inline(always)]
    pub unsafe fn folded<V: Points>(&self, k: usize, first: usize, count: usize) -> (V, u32) {
        // SAFETY: the column has the points.
        self.tensor.space(k).fold(unsafe { self.columns[k].load(first, count) }, self.orders[k].into())
    }

    /// Starts loading what finds the cells of some points on axis `k`, and then calls `found` with each cell.
    #[inline(always)]
    pub unsafe fn prefetch_cells<V: Points>(&self, k: usize, points: Range<usize>, found: impl Fn(usize)) {
        let (space, mut x, mut indices) = (self.tensor.space(k), Scratch::<[f64; RUN]>::UNINIT, Indices::UNINIT);
        let (x, vectors) = (x.cursor::<V>(), points.len().div_ceil(V::LANES));
        // SAFETY: the caller vouches for the points, of a run at most. Folded coordinates are within the range.
        unsafe {
            for v in 0..vectors {
                let first = points.start + v * V::LANES;
                x.set(v, self.folded(k, first, V::LANES.min(points.end - first)).0);
                space.prefetch_search(x.get(v));
            }
            for v in 0..vectors {
                indices.set(space.cell(x.get(v), 0).index);
                for lane in 0..V::LANES {
                    found(indices.get::<V>(lane));
                }
            }
        }
    }

    /// Calls `work` with the coordinates and the results of some points, which must exist. Returns whether it was ever true.
    #[inline(always)]
    pub unsafe fn point_by_point(&self, points: Range<usize>, work: impl Fn(Cursor<f64>, &R) -> bool) -> bool {
        let mut x = [0.0; MAX_AXES];
        points.fold(false, |any, i| {
            // SAFETY: the caller vouches for the points.
            x.iter_mut().zip(self.columns).for_each(|(x, column)| *x = unsafe { column.at(i).get(0) });
            // SAFETY: as above.
            any | work(Cursor::of(&x), &unsafe { self.results.of_point(self.tensor, i) })
        })
    }
}
