//! An approximate inverse of the energy's matrix: one multigrid cycle.
//!
//! A coarse node is unknown only if all the fine nodes that it moves are, so a coarse correction keeps the given values
//! and its energy is at most what the coarse matrix says. (Only the masses are lumped.) The cycle is therefore
//! symmetric, positive definite and convergent for any pattern of holes. The axes are coarsened one after another, so a
//! transfer costs two terms for each node in any dimension.

use super::energy::{EPSILON, Energy, LANES};
use super::line::{Line, Parents};
use super::vectors::{add_multiple, counters, zeros};
use crate::Result;
use crate::storage::{push, reserve};

/// The smoother's step lengths, which are the reciprocal roots of the Chebyshev polynomial on `[1/50, 1]`.
const STEPS: [f64; 4] = [1.039, 1.434, 3.101, 17.452];
/// Hinges are merged on the first grid if they are stiffer than this. Even knots have 1.5.
const FIRST_THRESHOLD: f64 = 0.375;

/// From the holes of one grid to those of a grid that is coarser along one axis.
struct Transfer {
    /// The parents of each fine hole, as entries of `coarse`.
    parents: Vec<Parents>,
    /// A vector on the coarse holes, and one more entry that stands for every other node.
    coarse: Vec<f64>,
}

impl Transfer {
    /// `line` has the parents of each node along an axis whose nodes are `stride` apart, and which now has `len` nodes
    /// in a grid of `grid_len`. Returns the coarse holes too.
    #[inline(never)]
    fn new(holes: &[u32], line: &[Parents], [stride, len, grid_len]: [usize; 3]) -> Result<(Self, Vec<u32>)> {
        // Each coarse node's number of children that are holes, and later its entry in a vector.
        let (mut entries, mut children) = (counters(grid_len)?, counters(len)?);
        for parents in line {
            parents.nodes.into_iter().for_each(|node| children[node as usize] += 1);
        }
        let (mut parents, stride) = (reserve(holes.len())?, stride as u32);
        for &hole in holes {
            let (outer, i) = (hole / stride / line.len() as u32, hole / stride % line.len() as u32);
            let Parents { nodes, share } = line[i as usize];
            let nodes = nodes.map(|node| (outer * len as u32 + node) * stride + hole % stride);
            nodes.into_iter().for_each(|node| entries[node as usize] += 1);
            parents.push(Parents { nodes, share });
        }
        let mut coarse_holes = Vec::new();
        for (node, entry) in (0..).zip(&mut entries) {
            if *entry > 0 && *entry == children[(node / stride) as usize % len] {
                *entry = coarse_holes.len() as u32;
                push(&mut coarse_holes, node)?;
            } else {
                *entry = u32::MAX;
            }
        }
        for parents in &mut parents {
            parents.nodes = parents.nodes.map(|node| entries[node as usize].min(coarse_holes.len() as u32));
        }
        Ok((Self { parents, coarse: zeros(coarse_holes.len() + 1)? }, coarse_holes))
    }
}

pub struct Level {
    pub energy: Energy,
    /// All nodes. It is 0 outside the holes.
    pub grid: Vec<f64>,
    inverse_bound: Vec<f64>,
    pub solution: Vec<f64>,
    /// Free between cycles.
    pub scratch: Vec<f64>,
    /// The way here from the finer level.
    transfers: Vec<Transfer>,
}

/// Appends the levels, from the finest down.
#[inline(never)]
pub fn add_levels(levels: &mut Vec<Level>, lines: &mut [Line], mut holes: Vec<u32>) -> Result<()> {
    let mut transfers = Vec::new();
    let mut grid_len = lines.iter().map(Line::len).product::<usize>();
    let mut threshold = FIRST_THRESHOLD;
    loop {
        let (count, energy) = (holes.len(), Energy::new(lines, holes)?);
        let (grid, inverse_bound) = (zeros(grid_len + LANES)?, energy.inverse_bound()?);
        let (solution, scratch) = (zeros(count)?, zeros(count)?);
        push(levels, Level { energy, grid, inverse_bound, solution, scratch, transfers })?;
        (transfers, holes) = (reserve(lines.len())?, Vec::new());
        while transfers.is_empty() && threshold > EPSILON {
            let mut stride = grid_len;
            for line in lines.iter_mut() {
                stride /= line.len();
                if let Some(parents) = line.coarsen(threshold)? {
                    grid_len = grid_len / parents.len() * line.len();
                    let fine = if transfers.is_empty() { &levels[levels.len() - 1].energy.holes } else { &holes };
                    let (transfer, coarse) = Transfer::new(fine, &parents, [stride, line.len(), grid_len])?;
                    transfers.push(transfer);
                    holes = coarse;
                }
            }
            // Doubling the steps divides a fourth difference by this.
            threshold /= 16.0;
        }
        if holes.is_empty() || !lines.iter().any(Line::has_bends) {
            return Ok(());
        }
    }
}

/// Improves the first level's solution of `A x = right`, or starts one.
#[inline(never)]
pub fn cycle(levels: &mut [Level], right: &[f64], is_start: bool) {
    let Some((level, coarser)) = levels.split_first_mut() else { return };
    level.smooth(right, is_start);
    if let Some(next) = coarser.first_mut() {
        level.energy.multiply(&level.solution, &mut level.grid, &mut level.scratch);
        // This is the residual's negative, so the correction is subtracted.
        add_multiple(&mut level.scratch, -1.0, right);
        // A second visit makes the convergence independent of the number of levels, where it is cheap enough.
        let is_twice = 3 * next.solution.len() <= level.solution.len();
        let mut transfers = std::mem::take(&mut next.transfers);
        descend(&mut transfers, coarser, &mut level.scratch, is_twice);
        coarser[0].transfers = transfers;
        add_multiple(&mut level.solution, -1.0, &level.scratch);
    }
    level.smooth(right, false);
}

/// Replaces a residual by its coarse correction.
fn descend(transfers: &mut [Transfer], levels: &mut [Level], vector: &mut [f64], is_twice: bool) {
    let Some((Transfer { parents, coarse }, rest)) = transfers.split_first_mut() else {
        cycle(levels, vector, true);
        if is_twice {
            cycle(levels, vector, false);
        }
        return vector.copy_from_slice(&levels[0].solution);
    };
    coarse.fill(0.0);
    for (&Parents { nodes: [low, high], share }, &value) in parents.iter().zip(&*vector) {
        coarse[low as usize] += value - share * value;
        coarse[high as usize] += share * value;
    }
    let count = coarse.len() - 1;
    descend(rest, levels, &mut coarse[..count], is_twice);
    coarse[count] = 0.0;
    for (&Parents { nodes: [low, high], share }, value) in parents.iter().zip(vector) {
        *value = coarse[low as usize] + share * (coarse[high as usize] - coarse[low as usize]);
    }
}

impl Level {
    #[inline(never)]
    fn smooth(&mut self, right: &[f64], is_start: bool) {
        for (i, &step) in STEPS.iter().enumerate() {
            self.relax(right, step, is_start && i == 0);
        }
    }

    /// One step of Jacobi's iteration, with the bound for a diagonal.
    #[inline(never)]
    fn relax(&mut self, right: &[f64], step: f64, is_start: bool) {
        if is_start {
            self.solution.fill(0.0);
            self.scratch.fill(0.0);
        } else {
            self.energy.multiply(&self.solution, &mut self.grid, &mut self.scratch);
        }
        let len = self.solution.len();
        let (right, product, inverse) = (&right[..len], &self.scratch[..len], &self.inverse_bound[..len]);
        for (i, value) in self.solution.iter_mut().enumerate() {
            *value += step * inverse[i] * (right[i] - product[i]);
        }
    }
}
