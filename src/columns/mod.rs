//! Many tables of one axis in one call, with no spline to keep: the checks, the threads and the first failure.

mod column;
mod moments;
mod pieces;
mod points;
mod search;
mod settings;
mod slopes;
mod wording;
mod worker;

pub(crate) use worker::Inputs;

use crate::error::{ensure, fail, tuple};
use crate::parallel::{self, lock};
use crate::space::MAX_KNOTS;
use crate::storage::{element_count, filled, reserve};
use crate::{Boundary, Error, Extrapolation, Method, Result};
use ndarray::{Array2, ArrayView2, ArrayViewD, ArrayViewMut2, AsArray, Axis, Dimension};
use settings::Settings;
use std::sync::Mutex;
use worker::Worker;

/// Long enough to hide the locks that a task takes, and short enough that the workers finish together.
const NANOSECONDS_PER_TASK: usize = 50_000;

/// Interpolates many columns, each with its own knots, values and points, as a [`Spline`](crate::Spline) of each would.
///
/// Each row of an array is one column. An input of one dimension, or of one row, is shared by all of them.
///
/// ```
/// use gridspline::{Columns, Extrapolation, Method, ndarray::array};
///
/// let (x, y) = (array![[0.0, 1.0, 2.0], [8.0, 4.0, 0.0]], array![[0.0, 10.0, 30.0], [2.0, 1.0, 0.0]]);
/// let columns = Columns::new().method(Method::Linear).extrapolation(Extrapolation::Clamp);
/// assert_eq!(columns.interpolate(&x, &y, &[1.5, 4.0])?, array![[20.0, 30.0], [0.375, 1.0]]);
/// # Ok::<(), gridspline::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Columns {
    settings: Settings,
}

impl Columns {
    /// Cubic, with not-a-knot ends, refusing points outside.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how to interpolate.
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// Chooses the condition at both ends of every column: any but [`Boundary::Linear`].
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.settings.boundary = boundary;
        self
    }

    /// Chooses what points beyond either end of their column give.
    pub fn extrapolation(mut self, policy: Extrapolation) -> Self {
        self.settings.policy = policy;
        self
    }

    /// `result[[column, point]]`, from the knots `x[[column, knot]]`, the values `y[[column, knot]]` and the coordinates
    /// `at[[column, point]]`.
    pub fn interpolate<'x, 'y, 'at, X: Dimension, Y: Dimension, At: Dimension>(
        &self,
        x: impl AsArray<'x, f64, X>,
        y: impl AsArray<'y, f64, Y>,
        at: impl AsArray<'at, f64, At>,
    ) -> Result<Array2<f64>> {
        let (x, y, at) = (x.into().into_dyn(), y.into().into_dyn(), at.into().into_dyn());
        let row_counts = [&x, &y, &at].map(|array| if array.ndim() == 2 { array.shape()[0] } else { 1 });
        let shape = [row_counts.into_iter().find(|&count| count != 1).unwrap_or(1), row_len(&at)];
        let zeros = Array2::from_shape_vec(shape, filled(element_count(shape)?, 0.0)?);
        let mut out = zeros.map_err(|_| Error::OutOfMemory { bytes: None })?;
        self.broadcast_and_run(x, y, at, out.view_mut()).map(|()| out)
    }

    /// As [`interpolate`](Self::interpolate), into an array of any layout. A column that cannot be interpolated and a
    /// point that is refused get NaN, all others get their results, and [`Error::InColumn`] names the first.
    pub fn interpolate_into<'x, 'y, 'at, X: Dimension, Y: Dimension, At: Dimension>(
        &self,
        x: impl AsArray<'x, f64, X>,
        y: impl AsArray<'y, f64, Y>,
        at: impl AsArray<'at, f64, At>,
        out: ArrayViewMut2<f64>,
    ) -> Result<()> {
        self.broadcast_and_run(x.into().into_dyn(), y.into().into_dyn(), at.into().into_dyn(), out)
    }

    fn broadcast_and_run(
        &self,
        x: ArrayViewD<f64>,
        y: ArrayViewD<f64>,
        at: ArrayViewD<f64>,
        out: ArrayViewMut2<f64>,
    ) -> Result<()> {
        let table = [out.nrows(), row_len(&x)];
        let (x, y) = (broadcast("x", &x, table)?, broadcast("y", &y, table)?);
        self.run(Inputs { x, y, at: broadcast("at", &at, out.dim().into())? }, out)
    }

    /// `y` is as wide as `x`, and `out` has the shape of `at`.
    #[inline]
    pub(crate) fn run(&self, inputs: Inputs, mut out: ArrayViewMut2<f64>) -> Result<()> {
        let knot_count = inputs.x.ncols();
        ensure!(knot_count > 0, InvalidArgument, "the columns have no knots");
        ensure!(
            knot_count <= MAX_KNOTS,
            InvalidArgument,
            "each column has {knot_count} knots, and the limit is {MAX_KNOTS}"
        );
        // Bad end data make every column bad.
        self.settings.check().inspect_err(|error| {
            if matches!(error, Error::InvalidData(_)) {
                out.fill(f64::NAN);
            }
        })?;
        let each = column::nanoseconds(self.settings.method, knot_count, out.ncols());
        let failure = match parallel::workers_for(each.saturating_mul(out.nrows())).min(out.nrows()) {
            0 => None,
            1 => {
                let mut worker = Worker::new(self.settings, &inputs, &out)?;
                worker.run(&inputs, 0, out);
                worker.failure
            }
            workers => self.on_threads(&inputs, out, workers, NANOSECONDS_PER_TASK.div_ceil(each))?,
        };
        let Some((column, cause)) = failure else { return Ok(()) };
        Err(wording::in_column(&self.settings, column, [inputs.x.row(column), inputs.y.row(column)], cause))
    }

    #[inline(never)]
    fn on_threads(
        &self,
        inputs: &Inputs,
        mut out: ArrayViewMut2<f64>,
        worker_count: usize,
        task_len: usize,
    ) -> Result<Option<(usize, Error)>> {
        let mut workers = reserve(worker_count)?;
        for _ in 0..worker_count {
            workers.push(Mutex::new(Worker::new(self.settings, inputs, &out)?));
        }
        let task_count = out.nrows().div_ceil(task_len);
        // Tasks are taken in order, so a worker's first failure is its lowest.
        let tasks = Mutex::new(out.axis_chunks_iter_mut(Axis(0), task_len).enumerate());
        parallel::run(worker_count, task_count, &|worker, _| {
            let Some((task, out)) = lock(&tasks).next() else { return };
            lock(&workers[worker]).run(inputs, task * task_len, out);
        });
        Ok(workers.iter().filter_map(|worker| lock(worker).failure.take()).min_by_key(|&(column, _)| column))
    }
}

fn row_len(array: &ArrayViewD<f64>) -> usize {
    array.shape().last().copied().unwrap_or(0)
}

fn broadcast<'a>(name: &str, array: &'a ArrayViewD<f64>, shape: [usize; 2]) -> Result<ArrayView2<'a, f64>> {
    ensure!(
        matches!(array.ndim(), 1 | 2),
        InvalidArgument,
        "`{name}` has {} dimensions, and needs 1 or 2",
        array.ndim()
    );
    let Some(rows) = array.broadcast(shape).filter(|_| row_len(array) == shape[1]) else {
        let (given, wanted) = (tuple(array.shape().iter().copied()), tuple(shape));
        fail!(InvalidArgument, "`{name}` has the shape {given}, and needs {wanted}, or one such row to share");
    };
    Ok(rows)
}
