//! Conjugate gradients for the values at the holes, preconditioned by a multigrid cycle.
//!
//! Every step lowers the energy, so an iteration that is cut short still leaves a smooth extension.

use super::line::Line;
use super::multigrid::{self, cycle};
use super::vectors::{add_multiple, dot, largest, zeros};
use crate::Result;

/// The most iterations times holes, within these limits on the iterations. Most tables need fewer than 100.
const MAX_WORK: usize = 50_000_000;
const ITERATION_LIMITS: [usize; 2] = [250, 5000];
/// A smaller product of the gradient and the cycle's correction is an exact solution, and is not safe to divide by.
const MIN_DESCENT: f64 = 1e-200;
/// The cycle makes the eigenvalues at most 1 and so the step lengths at least 1. One beyond this is rounding.
const MAX_STEP_LENGTH: f64 = 1e14;

/// Fills the `holes` of `grid`, which start as 0, until a step changes no value by more than `tolerance`.
#[inline(never)]
pub fn minimise(lines: &mut [Line], holes: Vec<u32>, grid: &mut [f64], tolerance: f64) -> Result<()> {
    let count = holes.len();
    if count == 0 {
        return Ok(());
    }
    let levels = &mut Vec::new();
    multigrid::add_levels(levels, lines, holes)?;
    let mut vectors = zeros(3 * count)?;
    let (solution, rest) = vectors.split_at_mut(count);
    let (gradient, direction) = rest.split_at_mut(count);
    levels[0].energy.multiply(solution, grid, gradient);
    let mut previous = 0.0;
    for _ in 0..(MAX_WORK / count).clamp(ITERATION_LIMITS[0], ITERATION_LIMITS[1]) {
        cycle(levels, gradient, true);
        let level = &mut levels[0];
        let descent = dot(gradient, &level.solution);
        if descent < MIN_DESCENT {
            break;
        }
        if previous > 0.0 {
            add_multiple(&mut level.solution, descent / previous, direction);
        }
        direction.copy_from_slice(&level.solution);
        level.energy.multiply(direction, &mut level.grid, &mut level.scratch);
        let curvature = dot(direction, &level.scratch);
        if curvature * MAX_STEP_LENGTH <= descent {
            break;
        }
        let length = descent / curvature;
        add_multiple(solution, -length, direction);
        add_multiple(gradient, -length, &level.scratch);
        previous = descent;
        if length * largest(direction).1 <= tolerance {
            break;
        }
    }
    levels[0].energy.scatter(solution, grid);
    Ok(())
}
