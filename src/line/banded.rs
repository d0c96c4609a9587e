//! From a line of values to the coefficients of its spline of any degree, by collocation.
//!
//! The values are interpolated by B-splines on the knots that the method chooses. That band matrix is totally positive,
//! so it needs no pivoting (de Boor and Pinkus, Numer. Math. 27, 1977); a period adds a border of unknowns. The result
//! is then converted to the space's own B-splines.
//!
//! Each row of the matrix sums to one, so the system is solved for `c[i] - y[i]`, whose right-hand sides are
//! differences of the values. A constant then comes back exactly, and stays constant however far it is extended.

use super::sweep::{LineOperator, Lines};
use crate::Result;
use crate::simd::{Cursor, Scalar, Vector};
use crate::space::{Knots, MAX_WIDTH, Shape, Stencil, blossom, first_at};
use crate::storage::{Base, Block, Layout, Span, filled};

/// Entries lie at most this far from the diagonal.
const BAND: usize = MAX_WIDTH - 2;
/// A period's last unknowns, which the first rows also touch.
const BORDER: usize = 2;
const NEGLIGIBLE: f64 = 1e-100;

type BandRow = [f64; 2 * BAND + 1];
type Samples = [[f64; MAX_WIDTH]; MAX_WIDTH];

/// Where some B-splines are to take given values. There is a site for each unknown.
pub struct Collocation {
    pub sites: Vec<f64>,
    pub knots: Vec<f64>,
    pub is_periodic: bool,
    /// If the sites are not the table's knots, these are the weights of its few values at each site.
    pub samples: Option<Samples>,
}

#[derive(Clone, Copy)]
pub struct BandFactors {
    shape: Shape,
    /// These give each value from the unknowns. Their indices wrap.
    equations: Span<Stencil>,
    /// The factors of the band, with the reciprocals of the pivots.
    band: Span<BandRow>,
    /// For each row of the band, its solutions for the border's columns.
    influences: Span<[f64; BORDER]>,
    /// The matrix from the border's residuals to its unknowns.
    inverse: [[f64; BORDER]; BORDER],
    samples: Span<Samples>,
    /// These give each coefficient from the unknowns. Their indices wrap.
    conversions: Span<Stencil>,
}

impl BandFactors {
    /// No collocation has more unknowns than the space has coefficients.
    pub fn plan(layout: &mut Layout, knots: usize, shape: Shape) -> Self {
        let len = shape.len(knots);
        let (equations, band, influences) = (layout.add(len), layout.add(len), layout.add(len));
        let (samples, conversions) = (layout.add(1), layout.add(len));
        Self { shape, equations, band, influences, inverse: [[0.0; _]; _], samples, conversions }
    }

    pub fn fill(&mut self, block: &mut Block, breakpoints: &Knots, problem: &Collocation) -> Result<()> {
        let (degree, t, unknowns) = (self.shape.degree, &problem.knots, problem.sites.len());
        assert!(unknowns <= self.equations.len);
        // A period's unknowns are turned so that each site's largest B-spline is on the diagonal.
        let turned = |stencil: Stencil| match problem.is_periodic {
            true => Stencil { first: (stencil.first + 2 * unknowns - degree / 2) % unknowns, ..stencil },
            false => stencil,
        };
        let banded = unknowns - if problem.is_periodic { unknowns.min(BORDER) } else { 0 };
        (self.equations.len, self.band.len, self.influences.len) = (unknowns, banded, banded);
        let (mut influences, mut corner) = (filled(banded, [0.0; BORDER])?, [[1.0, 0.0], [0.0, 1.0]]);
        (0..unknowns - banded).for_each(|b| corner[b][b] = 0.0);
        block.get_mut(self.band).fill([0.0; _]);
        for (i, &site) in problem.sites.iter().enumerate() {
            let equation = turned(blossom(t, degree, first_at(t, degree, site), |_| site));
            block.put(self.equations, i, equation);
            for (j, weight) in entries(&equation, unknowns) {
                match (i.checked_sub(banded), j.checked_sub(banded)) {
                    (None, None) => block.get_mut(self.band)[i][BAND + j - i] += weight,
                    (None, Some(column)) => influences[i][column] += weight,
                    (Some(row), Some(column)) => corner[row][column] += weight,
                    (Some(_), None) => {}
                }
            }
        }
        factor(block.get_mut(self.band));
        for column in 0..unknowns - banded {
            let line = Lines::new(Cursor::of_mut(influences.as_flattened_mut()).add(column), BORDER);
            // SAFETY: the column has a row for each of the band's.
            unsafe { substitute::<Scalar<false>>(block.base().get(self.band), line) };
            influences.iter_mut().filter(|row| row[column].abs() < NEGLIGIBLE).for_each(|row| row[column] = 0.0);
            for (row, equation) in block.base().get(self.equations)[banded..].iter().enumerate() {
                let in_band = entries(equation, unknowns).filter(|&(j, _)| j < banded);
                corner[row][column] -= in_band.map(|(j, weight)| weight * influences[j][column]).sum::<f64>();
            }
        }
        block.get_mut(self.influences).copy_from_slice(&influences);
        let [[a, b], [c, d]] = corner;
        self.inverse = [[d, -b], [-c, a]].map(|row| row.map(|entry| entry / (a * d - b * c)));
        problem.samples.inspect(|&samples| block.put(self.samples, 0, samples));
        self.samples.len = problem.samples.is_some().into();
        for row in 0..self.conversions.len {
            block.put(self.conversions, row, turned(self.shape.conversion(breakpoints, t, row)));
        }
        Ok(())
    }

    /// Its lines hold the values between the space's margins.
    pub fn solver<'a>(&'a self, base: Base<'a>) -> impl LineOperator {
        BandSolver(self, base)
    }
}

/// The columns and the weights of an equation's entries that are not 0.
#[inline(always)]
fn entries(equation: &Stencil, unknowns: usize) -> impl Iterator<Item = (usize, f64)> {
    (equation.first..).map(move |j| j % unknowns).zip(equation.weights).filter(|&(_, weight)| weight != 0.0)
}

fn factor(band: &mut [BandRow]) {
    for i in 0..band.len() {
        band[i][BAND] = 1.0 / band[i][BAND];
        let pivot = band[i];
        for (below, row) in (1..=BAND).zip(&mut band[i + 1..]) {
            row[BAND - below] *= pivot[BAND];
            (1..=BAND).for_each(|j| row[BAND - below + j] -= row[BAND - below] * pivot[BAND + j]);
        }
    }
}

#[inline(always)]
unsafe fn substitute<V: Vector>(band: &[BandRow], lines: Lines) {
    // SAFETY: the caller vouches for a row of the lines for each of the band's, and each loop stops at the band's ends.
    unsafe {
        for (i, row) in band.iter().enumerate() {
            let mut total = lines.get::<V>(i);
            for j in (1..=BAND.min(i)).rev() {
                total = lines.get::<V>(i - j).mul_add(V::splat(-row[BAND - j]), total);
            }
            lines.set(i, total);
        }
        for (i, row) in band.iter().enumerate().rev() {
            let mut total = lines.get::<V>(i);
            for j in (1..=BAND.min(band.len() - 1 - i)).rev() {
                total = lines.get::<V>(i + j).mul_add(V::splat(-row[BAND + j]), total);
            }
            lines.set(i, total * V::splat(row[BAND]));
        }
    }
}

/// `Σ weights[j] (lines[first + j] - base)`, with indices that wrap at `unknowns`.
#[inline(always)]
unsafe fn change<V: Vector>(stencil: &Stencil, unknowns: usize, lines: Lines, base: V) -> V {
    // There are two sums, so that neither waits for the other.
    let (mut totals, mut j) = ([V::splat(0.0); 2], stencil.first);
    for (i, weight) in stencil.weights.into_iter().enumerate() {
        // SAFETY: the caller vouches for a row for each unknown.
        totals[i % 2] = (unsafe { lines.get::<V>(j) } - base).mul_add(V::splat(weight), totals[i % 2]);
        j = if j + 1 == unknowns { 0 } else { j + 1 };
    }
    totals[0] + totals[1]
}

struct BandSolver<'a>(&'a BandFactors, Base<'a>);

impl LineOperator for BandSolver<'_> {
    const IS_IN_PLACE: bool = true;

    fn lengths(&self) -> [usize; 2] {
        [self.0.conversions.len; 2]
    }

    #[inline(always)]
    unsafe fn apply<V: Vector>(&self, slots: Lines, work: Lines) {
        let Self(factors, base) = *self;
        let (equations, band, samples) =
            (base.get(factors.equations), base.get(factors.band), base.get(factors.samples));
        let (margin, unknowns, zero) = (factors.shape.margin(), equations.len(), V::splat(0.0));
        let y = slots.skip(margin);
        // SAFETY: the lines have a row for each coefficient, and so for each unknown. Without samples, so has `y`.
        unsafe {
            for i in 0..unknowns {
                let mut value = zero;
                match samples.first() {
                    None => value = zero - change(&equations[i], unknowns, y, y.get(i)),
                    Some(samples) => {
                        for knot in 0..factors.conversions.len - 2 * margin {
                            value = (y.get::<V>(knot) - y.get(0)).mul_add(V::splat(samples[i][knot]), value);
                        }
                    }
                }
                work.set(i, value);
            }
            substitute::<V>(band, work);
            let mut residuals = [zero; BORDER];
            for (b, equation) in equations[band.len()..].iter().enumerate() {
                residuals[b] = work.get(band.len() + b);
                for (j, weight) in entries(equation, unknowns).filter(|&(j, _)| j < band.len()) {
                    residuals[b] = work.get::<V>(j).mul_add(V::splat(-weight), residuals[b]);
                }
            }
            for (b, [first, second]) in factors.inverse.into_iter().enumerate().take(unknowns - band.len()) {
                let unknown = residuals[0].mul_add(V::splat(first), residuals[1] * V::splat(second));
                work.set(band.len() + b, unknown);
                for (i, shares) in base.get(factors.influences).iter().enumerate() {
                    work.set(i, unknown.mul_add(V::splat(-shares[b]), work.get(i)));
                }
            }
            for i in 0..unknowns {
                work.set(i, work.get::<V>(i) + y.get(if samples.is_empty() { i } else { 0 }));
            }
            for (row, stencil) in base.get(factors.conversions).iter().enumerate() {
                let middle = stencil.first + margin;
                let own = work.get::<V>(if middle < unknowns { middle } else { middle % unknowns });
                slots.set(row, own + change(stencil, unknowns, work, own));
            }
        }
    }
}
