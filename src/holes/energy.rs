//! The matrix of the energy on one grid, and its product with a vector.
//!
//! With `B` for a line's bends and `m` for its masses, the matrix is `A = M (ε + Σ m⁻¹ BᵀB)`, where the sum is over the
//! axes and `M` is the product of all axes' masses. Only its rows at the holes are used.
//!
//! A gap of `n` nodes gives `A` a condition of `n⁴`, so five rounded coefficients for each axis would lose all digits
//! by `n = 10⁴`. The product therefore takes one difference after another, and rounds only what is already small.

use super::line::Line;
use super::vectors::zeros;
use crate::storage::reserve;
use crate::{MAX_AXES, Result};
use std::array::from_fn;

/// So many nodes of a row are worked on at once. An array over a grid has as many spare entries at its end.
pub const LANES: usize = 8;
/// `ε` bounds the solution on any knots, and is far below the `n⁻⁴` of any gap.
pub const EPSILON: f64 = 1e-40;

/// A line's numbers, laid out for vectors. Entry `i + 1` is that of node `i`, and the entries beyond the ends wrap.
struct Factors {
    len: usize,
    /// The weights below, the weights above, the masses and their reciprocals, one after another.
    numbers: Vec<f64>,
}

const BELOW: usize = 0;
const ABOVE: usize = 1;
const MASS: usize = 2;
const PER_MASS: usize = 3;

impl Factors {
    fn new(line: &Line) -> Result<Self> {
        let (len, mut node) = (line.len(), line.before(0));
        let pitch = len + 2 + LANES;
        let mut numbers = zeros(4 * pitch)?;
        for entry in 0..pitch {
            let ([below, above], mass) = (line.weights(node), line.nodes[node].mass);
            for (kind, number) in [below, above, mass, 1.0 / mass].into_iter().enumerate() {
                numbers[kind * pitch + entry] = number;
            }
            node = line.after(node);
        }
        Ok(Self { len, numbers })
    }

    /// The numbers of one kind, from node `i - 1` on.
    #[inline(always)]
    fn around(&self, kind: usize, i: usize) -> &[f64; LANES + 2] {
        window(&self.numbers, kind * (self.len + 2 + LANES) + i)
    }

    /// Node `i + shift - 2`, wrapped.
    fn neighbour(&self, i: usize, shift: usize) -> usize {
        (i + shift + 2 * self.len - 2) % self.len
    }
}

/// What an axis other than the last contributes to one row of the grid.
#[derive(Clone, Copy, Default)]
struct Crossing {
    /// Where the five rows of its stencil start.
    rows: [usize; 5],
    below: [f64; 3],
    above: [f64; 3],
    per_mass: f64,
}

pub struct Energy {
    axes: Vec<Factors>,
    /// The unknown nodes, ascending in C order. Vectors have an entry for each.
    pub holes: Vec<u32>,
}

impl Energy {
    #[inline(never)]
    pub fn new(lines: &[Line], holes: Vec<u32>) -> Result<Self> {
        let mut axes = reserve(lines.len())?;
        for line in lines {
            axes.push(Factors::new(line)?);
        }
        Ok(Self { axes, holes })
    }

    /// The reciprocals of a diagonal matrix that exceeds `A`, by `(a + b + c)² ≤ 4 a² + 2 b² + 4 c²` for each bend.
    #[inline(never)]
    pub fn inverse_bound(&self) -> Result<Vec<f64>> {
        let mut inverses = zeros(self.holes.len())?;
        for (inverse, &hole) in inverses.iter_mut().zip(&self.holes) {
            let (mut rest, mut mass, mut sum) = (hole as usize, 1.0, EPSILON);
            for axis in self.axes.iter().rev() {
                let i = rest % axis.len;
                let (below, above) = (axis.around(BELOW, i), axis.around(ABOVE, i));
                let (outer, middle) = (above[0] * above[0] + below[2] * below[2], below[1] + above[1]);
                sum += (4.0 * outer + 2.0 * middle * middle) * axis.around(PER_MASS, i)[1];
                mass *= axis.around(MASS, i)[1];
                rest /= axis.len;
            }
            *inverse = 1.0 / (mass * sum);
        }
        Ok(inverses)
    }

    /// Writes `vector` into the holes of `grid`.
    pub fn scatter(&self, vector: &[f64], grid: &mut [f64]) {
        for (&hole, &value) in self.holes.iter().zip(vector) {
            grid[hole as usize] = value;
        }
    }

    /// Scatters `vector`, and writes `A grid` at the holes into `product`.
    #[inline(never)]
    pub fn multiply(&self, vector: &[f64], grid: &mut [f64], product: &mut [f64]) {
        self.scatter(vector, grid);
        let Some((along, across)) = self.axes.split_last() else { return };
        let crossings = &mut [Crossing::default(); MAX_AXES][..across.len()];
        let (mut next, mut row, mut row_mass) = (0, 0..0, 1.0);
        while let Some(&first) = self.holes.get(next) {
            let first = first as usize;
            if first >= row.end {
                row.start = first - first % along.len;
                row.end = row.start + along.len;
                row_mass = cross(across, along.len, row.start, crossings);
            }
            let sums = lane_products(along, crossings, grid, row.start, first - row.start);
            let end = row.end.min(first + LANES);
            while let Some(&hole) = self.holes.get(next).filter(|&&hole| (hole as usize) < end) {
                product[next] = row_mass * sums[(hole as usize - first) % LANES];
                next += 1;
            }
        }
    }
}

/// Writes the crossings of the row that starts at `row`, and returns the product of their masses.
#[inline(never)]
fn cross(axes: &[Factors], mut stride: usize, row: usize, crossings: &mut [Crossing]) -> f64 {
    let mut mass = 1.0;
    for (axis, crossing) in axes.iter().zip(crossings).rev() {
        let i = row / stride % axis.len;
        for (shift, start) in crossing.rows.iter_mut().enumerate() {
            *start = row - i * stride + axis.neighbour(i, shift) * stride;
        }
        (crossing.below, crossing.above) = (*window(axis.around(BELOW, i), 0), *window(axis.around(ABOVE, i), 0));
        crossing.per_mass = axis.around(PER_MASS, i)[1];
        mass *= axis.around(MASS, i)[1];
        stride *= axis.len;
    }
    mass
}

/// `A grid` from node `i` of a row on, without the crossings' masses. Lanes beyond the row's end mean nothing.
#[inline(never)]
fn lane_products(along: &Factors, crossings: &[Crossing], grid: &[f64], row: usize, i: usize) -> [f64; LANES] {
    let mut wrapped = [0.0; LANES + 4];
    let u: &[f64; LANES + 4] = if i >= 2 && i + LANES + 2 <= along.len {
        window(grid, row + i - 2)
    } else {
        let mut node = along.neighbour(i, 0);
        for value in &mut wrapped {
            *value = grid[row + node];
            node = if node + 1 < along.len { node + 1 } else { 0 };
        }
        &wrapped
    };
    let (below, above, per_mass) = (along.around(BELOW, i), along.around(ABOVE, i), along.around(PER_MASS, i));
    let mut sums = [0.0; LANES];
    for (lane, sum) in sums.iter_mut().enumerate() {
        let force = force(*window(u, lane), *window(below, lane), *window(above, lane));
        *sum = EPSILON * u[lane + 2] + per_mass[lane + 1] * force;
    }
    for crossing in crossings {
        let rows: [&[f64; LANES]; 5] = from_fn(|shift| window(grid, crossing.rows[shift] + i));
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += crossing.per_mass * force(from_fn(|shift| rows[shift][lane]), crossing.below, crossing.above);
        }
    }
    let masses = along.around(MASS, i);
    from_fn(|lane| masses[lane + 1] * sums[lane])
}

/// `BᵀB u` at the middle one of five nodes, from the weights of the three bends that it is part of.
#[inline(always)]
fn force(u: [f64; 5], below: [f64; 3], above: [f64; 3]) -> f64 {
    let bend = |i: usize| above[i] * (u[i + 2] - u[i + 1]) - below[i] * (u[i + 1] - u[i]);
    let shear = |i: usize| below[i + 1] * bend(i + 1) - above[i] * bend(i);
    shear(1) - shear(0)
}

#[inline(always)]
fn window<const LEN: usize>(numbers: &[f64], start: usize) -> &[f64; LEN] {
    &numbers[start..start + LEN].as_chunks().0[0]
}
