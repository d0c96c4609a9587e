//! An ascending sequence of coordinates: a table's knots, or a space's breakpoints. Those that repeat leave empty cells.

use crate::error::{ensure, fail, number};
use crate::simd::{Cursor, Isa, Points, narrow};
use crate::{End, Result};

/// Cells are counted in 32-bit lanes.
pub const MAX_KNOTS: usize = i32::MAX as usize;
/// Within these limits, sums and reciprocals of steps cannot overflow.
const MAX_MAGNITUDE: f64 = 1e300;
const MIN_STEP: f64 = 1e-300;
/// How far, in cells, a knot may be from its place among even ones and still count as there.
pub const EVEN_TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Spacing {
    /// Whether the knots are evenly spaced to rounding.
    pub is_even: bool,
    /// Whether any cell is empty. The steps below are those of the others.
    pub has_repeats: bool,
    /// Their step if so, and else 1. The compiler may compute with it before the test, and an `Option` could hold a NaN.
    pub step: f64,
    pub narrowest: f64,
    pub widest: f64,
}

impl Spacing {
    /// It is `None` if a knot is out of range. A step that goes down counts as negative.
    #[inline]
    pub fn of(knots: &[f64]) -> Option<Self> {
        narrow!(S => S::enter(#[inline(always)] || Self::scan::<<S as Isa>::Quad>(knots)))
    }

    /// That of ascending knots which may repeat.
    pub fn of_repeating(knots: &[f64]) -> Self {
        let mut own = Self { is_even: false, has_repeats: false, step: 1.0, narrowest: f64::MAX, widest: 0.0 };
        for step in knots.windows(2).map(|pair| pair[1] - pair[0]) {
            own.has_repeats |= step == 0.0;
            own.narrowest = if 0.0 < step && step < own.narrowest { step } else { own.narrowest };
            own.widest = if step > own.widest { step } else { own.widest };
        }
        Self::of(knots).filter(|_| !own.has_repeats).unwrap_or(own)
    }

    #[inline(always)]
    fn scan<V: Points>(knots: &[f64]) -> Option<Self> {
        let (mut least, mut most) = (V::splat(f64::MAX), V::splat(0.0));
        let are_in_range = is_in_range(knots[0])
            && for_cells(
                knots,
                #[inline(always)]
                |_, low: V, high| {
                    if high.outside(-MAX_MAGNITUDE, MAX_MAGNITUDE) != 0 {
                        return false;
                    }
                    (least, most) = (least.min(high - low), most.max(high - low));
                    true
                },
            );
        if !are_in_range {
            return None;
        }
        let (mut narrowest, mut widest) = (least.lane(0), most.lane(0));
        for lane in 1..V::LANES {
            narrowest = if least.lane(lane) < narrowest { least.lane(lane) } else { narrowest };
            widest = if most.lane(lane) > widest { most.lane(lane) } else { widest };
        }
        let may_be_even = knots.len() > 1 && widest - narrowest <= 8.0 * EVEN_TOLERANCE * widest;
        let step = if may_be_even { even_step::<V>(knots) } else { None };
        Some(Self { is_even: step.is_some(), has_repeats: false, step: step.unwrap_or(1.0), narrowest, widest })
    }

    #[inline(always)]
    pub fn even_step(&self) -> Option<f64> {
        self.is_even.then_some(self.step)
    }

    /// Whether the knots ascend by enough.
    pub fn is_ascending(&self) -> bool {
        self.narrowest >= MIN_STEP
    }
}

#[inline(always)]
fn is_in_range(knot: f64) -> bool {
    knot.abs().to_bits() <= MAX_MAGNITUDE.to_bits()
}

/// Calls `visit` with the numbers, the low knots and the high knots of vectors of cells, which cover all the cells and
/// may overlap, for as long as it returns true. Returns whether it always did.
#[inline(always)]
pub fn for_cells<V: Points>(knots: &[f64], mut visit: impl FnMut(V, V, V) -> bool) -> bool {
    let (cells, start, mut numbers) = (knots.len() - 1, Cursor::of(knots), V::splat(0.0));
    for lane in 0..V::LANES {
        numbers.set_lane(lane, lane as f64);
    }
    let last = V::splat(cells as isize as f64 - 1.0);
    // SAFETY: each lane's cell exists, and has two knots.
    unsafe {
        if cells < V::LANES {
            return cells == 0 || {
                let [low, high] = start.gather(|lane| lane.min(cells - 1));
                visit(numbers.min(last), low, high)
            };
        }
        let (tail, tail_numbers) = (cells - V::LANES, numbers + last - V::splat((V::LANES - 1) as f64));
        let mut cell = 0;
        while cell < tail {
            if !visit(numbers, start.add(cell).load(), start.add(cell + 1).load()) {
                return false;
            }
            (cell, numbers) = (cell + V::LANES, numbers + V::splat(V::LANES as f64));
        }
        visit(tail_numbers, start.add(tail).load(), start.add(tail + 1).load())
    }
}

#[derive(Clone, Copy)]
pub struct Knots<'a> {
    pub values: &'a [f64],
    pub spacing: Spacing,
}

impl<'a> Knots<'a> {
    /// The values must be knots that have been checked, or be made from such.
    #[cfg(test)]
    pub fn new(values: &'a [f64]) -> Self {
        Self { values, spacing: Spacing::of_repeating(values) }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The index of the knot that is so many in from an end.
    #[inline]
    pub fn index_from(&self, end: End, depth: usize) -> usize {
        if end == End::Low { depth } else { self.len() - 1 - depth }
    }

    pub fn knot_from(&self, end: End, depth: usize) -> f64 {
        self.values[self.index_from(end, depth)]
    }

    /// The cell that is so many in from an end. One knot counts as one cell.
    pub fn cell_from(&self, end: End, depth: usize) -> usize {
        self.index_from(end, depth).saturating_sub(end as usize)
    }

    /// A cell's width as the B-splines take it. The end cells' widths repeat beyond the ends.
    #[inline]
    pub fn step(&self, cell: isize) -> f64 {
        let cell = cell.clamp(0, self.len() as isize - 2) as usize;
        self.spacing.even_step().unwrap_or_else(|| self.values[cell + 1] - self.values[cell])
    }

    /// As `step`, for this cell and one more in each further lane. There must be two knots.
    #[inline(always)]
    pub fn steps<V: Points>(&self, first: usize) -> V {
        let (last, start) = (self.len() - 2, Cursor::of(self.values));
        assert!(self.len() > 1);
        // SAFETY: each lane's cell exists, and has two knots.
        unsafe {
            if self.spacing.is_even {
                V::splat(self.spacing.step)
            } else if first + (V::LANES - 1) <= last {
                start.add(first + 1).load::<V>() - start.add(first).load()
            } else {
                let [low, high] = start.gather::<V, 2>(|lane| last.min(first + lane));
                high - low
            }
        }
    }

    #[inline(always)]
    pub fn step_from(&self, end: End, depth: usize) -> f64 {
        self.step(self.cell_from(end, depth) as isize)
    }

    /// The knot with this index, on the axis continued by its end steps.
    pub fn continued(&self, index: isize) -> f64 {
        let nearest = index.clamp(0, self.len() as isize - 1);
        self.values[nearest as usize] + (index - nearest) as f64 * self.step(nearest)
    }
}

/// Refuses a count that no axis can have, before anything is read. `axis` is for messages.
#[inline]
pub fn check_knot_count(axis: usize, count: usize) -> Result<()> {
    ensure!(count > 0, InvalidArgument, "axis {axis} has no knots");
    ensure!(count <= MAX_KNOTS, InvalidArgument, "axis {axis} has {count} knots, and the limit is {MAX_KNOTS}");
    Ok(())
}

/// Checks a caller's knots. Returns their spacing, or `None` if they descend.
#[inline(always)]
pub fn check_knots(axis: usize, knots: &[f64], allows_jumps: bool) -> Result<Option<Spacing>> {
    check_knot_count(axis, knots.len())?;
    match Spacing::of(knots) {
        Some(spacing) if spacing.is_ascending() => Ok(Some(spacing)),
        _ => check_order(axis, knots, allows_jumps),
    }
}

/// The same for knots that do not strictly ascend.
#[inline(never)]
fn check_order(axis: usize, knots: &[f64], allows_jumps: bool) -> Result<Option<Spacing>> {
    for (i, &knot) in knots.iter().enumerate() {
        ensure!(
            is_in_range(knot),
            InvalidData,
            "axis {axis}, knot {i} is {}: knots must be finite, and at most {MAX_MAGNITUDE:e} in magnitude",
            number(knot)
        );
    }
    // The fault is the pair that goes against the majority. In a tie, the ends decide.
    let count = |is_so: fn(&f64, &f64) -> bool| knots.windows(2).filter(|pair| is_so(&pair[0], &pair[1])).count();
    let (falls, rises) = (count(f64::gt), count(f64::lt));
    let descending = falls > rises || falls == rises && knots[knots.len() - 1] < knots[0];
    for (i, pair) in (1..).zip(knots.windows(2)) {
        let (before, knot) = (pair[0], pair[1]);
        let (step, direction) = if descending { (before - knot, "decrease") } else { (knot - before, "increase") };
        let remark = match step {
            MIN_STEP.. => continue,
            0.0 if !allows_jumps => {
                ", unless the spline is created with the option `jumps`, which splits the axis there"
            }
            0.0 if knots.len() == 2 => ", since an axis needs more than a jump",
            0.0 if i > 1 && knots[i - 2] == knot => ", and a jump gives a knot twice, but no more often",
            0.0 => continue,
            0.0.. => ", by at least 1e-300",
            _ => "",
        };
        fail!(
            InvalidData,
            "axis {axis}, knot {i} is {knot:?} after {before:?}: the knots must strictly {direction}{remark}"
        );
    }
    Ok((!descending).then(|| Spacing::of_repeating(knots)))
}

/// Knots count as even only when they miss the lattice by no more than a rounding of the span would, so that taking
/// them as even is no worse than rounding a coordinate.
#[inline(always)]
fn even_step<V: Points>(knots: &[f64]) -> Option<f64> {
    let cells = knots.len() - 1;
    let span = knots[cells] - knots[0];
    let step = span / cells.max(1) as f64;
    let (tolerance, origin) = ((EVEN_TOLERANCE * step).min(2.0 * f64::EPSILON * span), V::splat(knots[0]));
    let are_in_place = for_cells(
        knots,
        #[inline(always)]
        |cells: V, _, high| {
            (high - origin - (cells + V::splat(1.0)) * V::splat(step)).outside(-tolerance, tolerance) == 0
        },
    );
    are_in_place.then_some(step)
}
