//! The B-splines of the degrees that have no closed form here, as polynomials in a `t` that runs from 0 to 1 over each
//! cell.

use super::blossom::MAX_WIDTH;
use super::knots::Knots;
use crate::float::barrier;
use crate::simd::{Cursor, Indices, MAX_LANES, Points, Vector};
use crate::storage::{Base, Block, Layout, Span};

/// A table with a record for each cell: `[low knot, 1 / width]`, then the B-splines' coefficients for each power of `t`
/// in turn, and then zeros, so that the last power too can be read in whole vectors of four.
#[derive(Clone, Copy)]
pub struct Powers {
    table: Span<f64>,
    width: usize,
    pitch: usize,
}

impl Powers {
    pub fn plan(layout: &mut Layout, cells: usize, degree: usize) -> Self {
        let (width, pitch) = (degree + 1, 2 + degree * (degree + 1) + (degree + 1).next_multiple_of(4));
        Self { table: layout.add(cells.saturating_mul(pitch)), width, pitch }
    }

    pub fn fill(self, block: &mut Block, knots: &Knots) {
        let records = block.get_mut(self.table).chunks_exact_mut(self.pitch).enumerate();
        records.for_each(|(cell, record)| write_powers(knots, cell, self.width - 1, record));
    }

    #[inline(always)]
    pub fn is_quadratic(self) -> bool {
        self.width == 3
    }

    /// What `horner` gives for the values of quadratics. They have so few terms that a point in each lane is quicker.
    #[inline(always)]
    pub unsafe fn quadratic<V: Points>(self, base: Base, x: V, cells: &Indices) -> [V; 3] {
        // SAFETY: each cell has a record of twelve numbers.
        unsafe {
            let (table, record) = (Cursor::of(base.get(self.table)), |lane| cells.get::<V>(lane) * self.pitch);
            let [low, inverse_step, a0, b0] = table.gather::<V, 4>(record);
            let [c0, a1, b1, c1] = table.add(4).gather::<V, 4>(record);
            let ([a2, b2, c2, _], t) = (table.add(8).gather::<V, 4>(record), (x - low) * inverse_step);
            [a2.mul_add(t, a1).mul_add(t, a0), b2.mul_add(t, b1).mul_add(t, b0), c2.mul_add(t, c1).mul_add(t, c0)]
        }
    }

    /// A derivative of the B-splines of each lane's cell, which must exist. One point's weights share a vector or two.
    #[inline(always)]
    pub unsafe fn horner<V: Points>(self, base: Base, x: V, cells: &Indices, order: usize) -> [V; MAX_WIDTH] {
        let (table, mut weights) = (Cursor::of(base.get(self.table)), [V::splat(0.0); MAX_WIDTH]);
        // SAFETY: each cell has a record, whose padding covers the last power's vectors.
        unsafe {
            let record = |lane| cells.get::<V>(lane) * self.pitch;
            let [low, inverse_step] = table.gather::<V, 2>(record);
            let (t, mut scale) = ((x - low) * inverse_step, V::splat(1.0));
            for _ in 0..if order < self.width { order } else { 0 } {
                scale = scale * inverse_step;
            }
            let (mut sums, mut first) = ([[V::Four::splat(0.0); MAX_LANES]; MAX_WIDTH / 4], 0);
            while first < self.width {
                let mut own = [V::Four::splat(0.0); MAX_LANES];
                for power in (order..self.width).rev() {
                    let row = table.add(2 + power * self.width + first);
                    let factor = V::Four::splat(if order == 0 { 1.0 } else { falling_factorial(power, order) });
                    for lane in 0..V::LANES {
                        let terms = row.add(record(lane)).load::<V::Four>() * factor;
                        own[lane] = own[lane].mul_add(V::Four::splat(t.lane(lane)), terms);
                    }
                }
                sums[first / 4 % sums.len()][..V::LANES].copy_from_slice(&own[..V::LANES]);
                first += 4;
            }
            for part in 0..MAX_WIDTH / 4 {
                let columns = Cursor::of(&sums[part]).cast::<f64>().gather::<V, 4>(|lane| 4 * lane);
                for j in 0..4 {
                    if 4 * part + j < self.width {
                        weights[4 * part + j] = columns[j] * scale;
                    }
                }
            }
        }
        weights
    }
}

/// What `order` derivatives put before a power.
#[inline(always)]
fn falling_factorial(power: usize, order: usize) -> f64 {
    const TABLE: [[f64; MAX_WIDTH]; MAX_WIDTH] = {
        let (mut table, mut i) = ([[1.0; MAX_WIDTH]; MAX_WIDTH], MAX_WIDTH);
        while i < MAX_WIDTH * MAX_WIDTH {
            let (order, power) = (i / MAX_WIDTH, i % MAX_WIDTH);
            table[order][power] = table[order - 1][power] * (power + 1).saturating_sub(order) as f64;
            i += 1;
        }
        table
    };
    TABLE[order % MAX_WIDTH][power % MAX_WIDTH]
}

/// Writes a cell's record by the recurrence of Cox and de Boor, on polynomials. `t` holds the knots around the cell, in
/// units of its width.
fn write_powers(knots: &Knots, cell: usize, degree: usize, record: &mut [f64]) {
    let (step, mut t) = (|i: usize| knots.step((cell + i) as isize - degree as isize), [0.0; 2 * MAX_WIDTH]);
    record.fill(0.0);
    if step(degree) == 0.0 {
        return;
    }
    let width = barrier(step(degree));
    (degree..=2 * degree).for_each(|i| t[i + 1] = t[i] + step(i) / width);
    (0..degree).rev().for_each(|i| t[i] = t[i + 1] - step(i) / width);
    // Each B-spline's powers start one place in, so that multiplying by the variable reads a 0 first.
    let mut splines = [[0.0; MAX_WIDTH + 1]; MAX_WIDTH];
    splines[0][1] = 1.0;
    for higher in 1..=degree {
        for j in (0..higher).rev() {
            let (left, right) = (t[degree + 1 + j - higher], t[degree + 1 + j]);
            let share = splines[j].map(|term| term / (right - left));
            for power in 1..=MAX_WIDTH {
                splines[j + 1][power] += share[power - 1] - left * share[power];
                splines[j][power] = right * share[power] - share[power - 1];
            }
        }
    }
    (record[0], record[1]) = (knots.values[cell], 1.0 / width);
    for (power, terms) in record[2..].chunks_exact_mut(degree + 1).enumerate().take(degree + 1) {
        terms.iter_mut().zip(&splines).for_each(|(term, spline)| *term = spline[1 + power]);
    }
}
