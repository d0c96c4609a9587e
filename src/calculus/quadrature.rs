//! Integrals that are no weighted sum of the coefficients, by Gauss's rule on each cell.
//!
//! Along each axis, a box's two highest Legendre coefficients say how well its nodes resolve the integrand: Berntsen and
//! Espelid, *Error estimation in automatic quadrature routines*, ACM Trans. Math. Software 17 (1991). The boxes with
//! more than their share of the error are halved along their worst axis, round by round, until the total is small.

use super::gauss::{FOR_CUBICS, GENERAL, Interval, MIDPOINT, Rule, SUMS, contract};
use super::stretches::Stretches;
use crate::eval::{Tensor, contract_grid};
use crate::float::{barrier, is_finite};
use crate::series::VALUES;
use crate::space::Space;
use crate::storage::{collect, element_count, filled, push};
use crate::{End, Error, MAX_AXES, Result, Scale};
use arrayvec::ArrayVec;

/// The estimated error that is allowed, as a share of the integral of the magnitude, if so many axes may have kinks.
const TOLERANCES: [f64; 4] = [1e-13, 1e-8, 1e-5, 1e-3];
/// Into how many parts each of their cells is first cut. A slope may leave 0 and return between two nodes, which no
/// estimate sees, so this bounds the error that remains.
const FIRST_PARTS: [usize; 4] = [1, 8, 2, 1];
/// Beyond so many boxes for each cell, and as many again as this many cells would have, it gives up.
const MAX_BOXES: [usize; 2] = [1 << 10, 1 << 10];
/// It also gives up if so many times the boxes have not halved the error, which is then the integrand's own rounding.
const MAX_GROWTH: usize = 64;

/// What a box has of one field.
#[derive(Clone, Copy, Default)]
struct Estimate {
    value: f64,
    /// The integral of the magnitude.
    size: f64,
    error: f64,
    worst_axis: usize,
}

/// Boxes that may yet be halved.
#[derive(Default)]
struct Boxes {
    intervals: Vec<Interval>,
    estimates: Vec<Estimate>,
}

struct Quadrature<'a> {
    tensor: Tensor<'a>,
    rules: ArrayVec<&'static [[f64; 2]], MAX_AXES>,
    /// Under a slope rule, the formula of a slope may change its branch anywhere along the axes that were applied
    /// earlier.
    has_kinks: [bool; MAX_AXES],
    tolerance: f64,
    values: Vec<f64>,
    /// The sums of the boxes that are done, and what those sums have lost to rounding.
    done: Vec<(Estimate, f64)>,
    open: Boxes,
}

fn intervals(space: Space, stretches: &Stretches, parts: usize) -> Result<Vec<Interval>> {
    let (mut all, range) = (Vec::new(), &space.range);
    for inside in &stretches.inside {
        for [low, high] in (inside.cells[0]..=inside.cells[1]).map(|cell| space.cell_ends(cell)) {
            let [low, high] = [low.max(inside.limits[0]), high.min(inside.limits[1])];
            let edge =
                |part: usize| if part == parts { high } else { low + (high - low) * (part as f64 / parts as f64) };
            for limits in
                (0..parts).map(|part| [edge(part), edge(part + 1)]).filter(|[from, to]| low < high && from < to)
            {
                push(&mut all, Interval { limits, factor: inside.factor })?;
            }
        }
    }
    for beyond in &stretches.beyond {
        let end = if beyond.end == End::Low { range.low } else { range.high };
        push(
            &mut all,
            match beyond.degree {
                0 => Interval { limits: [end; 2], factor: beyond.length },
                _ => Interval { limits: beyond.distances.map(|distance| end + distance), factor: beyond.sign },
            },
        )?;
    }
    Ok(all)
}

/// Adds every field's integral over the stretches, but for the fills.
#[inline(never)]
pub fn add_integrals(tensor: Tensor, stretches: &[Stretches], totals: &mut [f64]) -> Result<()> {
    let (mut axes, mut rules, mut has_kinks) = (ArrayVec::<_, MAX_AXES>::new(), ArrayVec::new(), [false; MAX_AXES]);
    for (k, space) in tensor.spaces().enumerate() {
        let (last, has_steps) = (tensor.outermost_slope_rule(), space.shape.degree == 0);
        let is_cubic = last == Some(k) && tensor.value_scale == Scale::Plain && space.range.scale == Scale::Plain;
        has_kinks[k] = !has_steps && last.is_some_and(|last| last != k);
        rules.push(match () {
            () if has_steps => MIDPOINT,
            () if is_cubic => FOR_CUBICS,
            () => GENERAL,
        });
    }
    let kinked = has_kinks.iter().filter(|&&has| has).count().min(TOLERANCES.len() - 1);
    let tolerance = TOLERANCES[kinked];
    for (k, space) in tensor.spaces().enumerate() {
        axes.push(intervals(space, &stretches[k], if has_kinks[k] { FIRST_PARTS[kinked] } else { 1 })?);
    }
    let values = filled(element_count(rules.iter().map(|rule: &&[_]| rule.len()).chain([tensor.fields]))?, 0.0)?;
    let (done, cells) = (filled(tensor.fields, Default::default())?, element_count(axes.iter().map(Vec::len))?);
    let mut all = Quadrature { tensor, rules, has_kinks, tolerance, values, done, open: Boxes::default() };
    for mut cell in 0..cells {
        let mut intervals = ArrayVec::<_, MAX_AXES>::new();
        for axis in &axes {
            intervals.push(axis[cell % axis.len()]);
            cell /= axis.len();
        }
        all.add(&intervals)?;
    }
    all.refine(cells.saturating_add(MAX_BOXES[1]).saturating_mul(MAX_BOXES[0]))?;
    totals.iter_mut().zip(&all.done).for_each(|(total, (sum, lost))| *total += sum.value + lost);
    Ok(())
}

/// Adds a box's estimates to the sums, by Neumaier's compensated summation.
fn close(sums: &mut [(Estimate, f64)], estimates: &[Estimate]) {
    for ((sum, lost), own) in sums.iter_mut().zip(estimates) {
        let total = sum.value + own.value;
        if is_finite(total) {
            let [a, b] = barrier([sum.value, own.value]);
            *lost += if a.abs() > b.abs() { (a - total) + b } else { (b - total) + a };
        }
        (sum.value, sum.size, sum.error) = (total, sum.size + own.size, sum.error + own.error);
    }
}

fn no_convergence() -> Error {
    let causes = "the spline is too rough there, or extrapolated so far that rounding drowns it";
    Error::InvalidData(format!("the integral does not converge: {causes}; integrate over parts of the box"))
}

impl Quadrature<'_> {
    fn refine(&mut self, mut budget: usize) -> Result<()> {
        let (rank, fields) = (self.tensor.rank, self.tensor.fields);
        let (mut least_error, mut count_then) = (f64::MAX, 0);
        while !self.open.estimates.is_empty() {
            let (open, mut sums) = (std::mem::take(&mut self.open), filled(fields, Default::default())?);
            sums.copy_from_slice(&self.done);
            open.estimates.chunks(fields).for_each(|own| close(&mut sums, own));
            let is_wanting =
                |(sum, _): &(Estimate, f64)| is_finite(sum.value) && barrier(sum.error) > self.tolerance * sum.size;
            let (wanting, count) = (collect(sums.iter().map(is_wanting))?, open.estimates.len() / fields);
            if !wanting.contains(&true) {
                self.done = sums;
                break;
            }
            let errors = sums.iter().filter(|sum| is_wanting(sum)).map(|(sum, _)| barrier(sum.error) / sum.size);
            if let Some(error) = errors.reduce(f64::max).filter(|&error| error < 0.5 * least_error) {
                (least_error, count_then) = (error, count);
            } else if count > MAX_GROWTH * (count_then + MAX_GROWTH / 4) {
                return Err(no_convergence());
            }
            // The boxes that are done have had at most half of the error.
            let (share, before) = (0.5 * self.tolerance / count as f64, budget);
            for (intervals, own) in open.intervals.chunks(rank).zip(open.estimates.chunks(fields)) {
                let Some(field) = (0..fields).find(|&i| wanting[i] && own[i].error > share * sums[i].0.size) else {
                    self.keep(intervals, own)?;
                    continue;
                };
                let (k, mut half) =
                    (own[field].worst_axis, ArrayVec::<_, MAX_AXES>::from_iter(intervals.iter().copied()));
                let [low, high] = intervals[k].limits;
                for limits in [[low, 0.5 * (low + high)], [0.5 * (low + high), high]] {
                    (half[k].limits, budget) = (limits, budget.saturating_sub(1));
                    self.add(&half)?;
                }
            }
            if budget == 0 || budget == before {
                return Err(no_convergence());
            }
        }
        Ok(())
    }

    fn keep(&mut self, intervals: &[Interval], estimates: &[Estimate]) -> Result<()> {
        intervals.iter().try_for_each(|&interval| push(&mut self.open.intervals, interval))?;
        estimates.iter().try_for_each(|&estimate| push(&mut self.open.estimates, estimate))
    }

    /// Integrates over a box, and keeps it open unless that is good enough by its own size.
    fn add(&mut self, intervals: &[Interval]) -> Result<()> {
        let (tensor, fields, start) = (self.tensor, self.tensor.fields, self.open.estimates.len());
        let rule = |k: usize| Rule::new(self.rules[k], intervals[k], tensor.space(k).range.scale == Scale::Log);
        let rules = Vec::from_iter((0..tensor.rank).map(rule));
        let nodes = ArrayVec::<_, MAX_AXES>::from_iter(rules.iter().map(|rule| &rule.nodes[..rule.len]));
        let values = &mut self.values[..rules.iter().fold(fields, |len, rule| len * rule.len)];
        contract_grid(tensor, &VALUES, &nodes, values)?;
        if tensor.value_scale == Scale::Log {
            values.iter_mut().for_each(|value| *value = value.exp());
        }
        for field in 0..fields {
            let mut sums = [0.0; SUMS];
            contract(&rules, &values[field..], fields, &mut sums);
            let mut own = Estimate { value: sums[0], size: sums[1], ..Estimate::default() };
            let mut worst = 0.0;
            for k in (0..tensor.rank).filter(|_| is_finite(own.size) && barrier(own.size) > 0.0) {
                // Where the integrand is analytic, its coefficients fall faster than geometrically.
                let tail = barrier(sums[2 + k]) / own.size;
                let error = own.size * if self.has_kinks[k] { tail } else { tail * tail.min(1.0) };
                own.error += error;
                (worst, own.worst_axis) = if error > worst { (error, k) } else { (worst, own.worst_axis) };
            }
            push(&mut self.open.estimates, own)?;
        }
        let is_good = |own: &Estimate| own.error == 0.0 || barrier(own.error) <= 0.5 * self.tolerance * own.size;
        if self.open.estimates[start..].iter().all(is_good) {
            close(&mut self.done, &self.open.estimates[start..]);
            self.open.estimates.truncate(start);
            return Ok(());
        }
        intervals.iter().try_for_each(|&interval| push(&mut self.open.intervals, interval))
    }
}
