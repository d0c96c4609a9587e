//! What one thread does: a run of columns from arrays of any layout, through the slices that [`column`] takes.

use super::column;
use super::settings::Settings;
use crate::storage::{element_count, filled};
use crate::{Error, Result};
use ndarray::{ArrayView2, ArrayViewMut2, Axis};

/// Strided columns are copied so many at a time, which uses whole cache lines where they are interleaved.
const MAX_TILE_COLUMNS: usize = 32;
/// Unless it is a single column, a tile has at most this many numbers, to stay in the cache.
const MAX_TILE_LEN: usize = 1 << 14;

/// Every array has a row for each column.
pub struct Inputs<'a> {
    pub x: ArrayView2<'a, f64>,
    pub y: ArrayView2<'a, f64>,
    pub at: ArrayView2<'a, f64>,
}

/// The alignment keeps the workers off one another's cache lines.
#[repr(align(128))]
pub struct Worker {
    settings: Settings,
    /// The tiles of `x`, `y`, `at` and the results, and then the column's scratch.
    memory: Vec<f64>,
    /// An array whose rows are slices has no tile.
    tile_lens: [usize; 4],
    tile_columns: usize,
    /// The first column that failed, and why.
    pub failure: Option<(usize, Error)>,
}

impl Worker {
    /// The settings and the number of knots have been checked.
    #[inline]
    pub fn new(settings: Settings, inputs: &Inputs, out: &ArrayViewMut2<f64>) -> Result<Self> {
        let arrays = [inputs.x.view(), inputs.y.view(), inputs.at.view(), out.view()];
        let copied = arrays.map(|array| if array.ncols() > 1 && array.strides()[1] != 1 { array.ncols() } else { 0 });
        let tile_columns = match copied.iter().fold(0, |sum: usize, &len| sum.saturating_add(len)) {
            0 => usize::MAX,
            each => (MAX_TILE_LEN / each).min(MAX_TILE_COLUMNS).min(out.nrows()).max(1),
        };
        let tile_lens = copied.map(|len| len * tile_columns);
        let scratch_len = column::scratch_len(settings.method, inputs.x.ncols());
        let len = element_count([tile_lens.iter().fold(scratch_len, |sum, &len| sum.saturating_add(len))])?;
        Ok(Self { settings, memory: filled(len, 0.0)?, tile_lens, tile_columns, failure: None })
    }

    /// Does as many columns from `first` on as `out` has rows. Later calls must have later columns.
    pub fn run(&mut self, inputs: &Inputs, first: usize, mut out: ArrayViewMut2<f64>) {
        let (x_tile, rest) = self.memory.split_at_mut(self.tile_lens[0]);
        let (y_tile, rest) = rest.split_at_mut(self.tile_lens[1]);
        let (at_tile, rest) = rest.split_at_mut(self.tile_lens[2]);
        let (out_tile, scratch) = rest.split_at_mut(self.tile_lens[3]);
        for start in (0..out.nrows()).step_by(self.tile_columns) {
            let (first, count) = (first + start, self.tile_columns.min(out.nrows() - start));
            let x = with_contiguous_rows(inputs.x.view(), first, count, x_tile);
            let y = with_contiguous_rows(inputs.y.view(), first, count, y_tile);
            let at = with_contiguous_rows(inputs.at.view(), first, count, at_tile);
            let mut out = out.view_mut().split_at(Axis(0), start).1.split_at(Axis(0), count).0;
            let is_copied = !out_tile.is_empty();
            let mut results = if is_copied { tile(out_tile, out.dim()) } else { out.view_mut() };
            for i in 0..count {
                let results = results.row_mut(i).into_slice().expect("the rows are contiguous");
                let table = [row(&x, i), row(&y, i)];
                if let Err(error) = column::interpolate(&self.settings, table, row(&at, i), results, scratch) {
                    if !matches!(error, Error::OutOfRange { .. }) {
                        results.fill(f64::NAN);
                    }
                    self.failure.get_or_insert((first + i, error));
                }
            }
            if is_copied {
                copy(tile(out_tile, out.dim()).view(), out);
            }
        }
    }
}

#[inline(always)]
fn row<'a>(array: &'a ArrayView2<f64>, index: usize) -> &'a [f64] {
    array.row(index).to_slice().expect("the rows are contiguous")
}

fn tile(room: &mut [f64], shape: (usize, usize)) -> ArrayViewMut2<'_, f64> {
    ArrayViewMut2::from_shape(shape, room).expect("the room was sized for a tile")
}

/// So many rows of an array from `first` on, copied if there is room for that.
#[inline(always)]
fn with_contiguous_rows<'a>(
    array: ArrayView2<'a, f64>,
    first: usize,
    count: usize,
    room: &'a mut [f64],
) -> ArrayView2<'a, f64> {
    let rows = array.split_at(Axis(0), first).1.split_at(Axis(0), count).0;
    if room.is_empty() {
        return rows;
    }
    copy(rows, tile(room, rows.dim()));
    ArrayView2::from_shape(rows.dim(), room).expect("the room was sized for a tile")
}

/// Goes across the columns in the inner loop, since a caller's strided columns are mostly interleaved.
#[inline(never)]
fn copy(from: ArrayView2<f64>, mut to: ArrayViewMut2<f64>) {
    assert_eq!(from.dim(), to.dim());
    for element in 0..from.ncols() {
        for column in 0..from.nrows() {
            to[[column, element]] = from[[column, element]];
        }
    }
}
