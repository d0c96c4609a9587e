//! The functions that an axis's coefficients multiply, and their derivatives, at one point per lane.
//!
//! A cubic axis of `n` knots has `n + 2` B-splines, on its knots continued by the end steps. Four are not zero on a
//! cell. With `t` running from 0 to 1 across it, they are
//!
//! ```text
//! B0 = a (1 - t)³     B1 = 1 - B0 - G     B2 = G - B3     B3 = d t³     G = g0 + g1 t + g2 t² + g3 t³
//! ```
//!
//! so a cell's low knot, the reciprocal of its width and its whole basis fill exactly one cache line.
//!
//! A Hermite axis is the same with every knot doubled, which leaves one continuous derivative and takes `2n` B-splines.

use super::knots::Knots;
use super::{blossom, guarded};
use crate::simd::{Lanes, MAX_LANES, Points, Vector, prefetch_far};
use crate::storage::{Buffer, Shared};
use crate::{Method, Result};

/// The most coefficients of one axis that a point depends on.
pub const MAX_WIDTH: usize = 6;

/// `[low knot, 1 / width, a, d, g0, g1, g2, g3]`
type CubicCell = [f64; 8];

/// `[low knot, 1 / width, 0, 0]`, then the six B-splines' coefficients for each power of `t` in turn.
type QuinticCell = [f64; 40];

#[derive(Clone)]
pub enum Basis {
    /// An axis of one knot.
    Constant,
    Linear,
    /// As `Linear`, with all the weight on one knot.
    Nearest,
    Quintic(Shared<QuinticCell>),
    EvenCubic {
        inverse_step: f64,
        last_cell: f64,
    },
    Cubic {
        cells: Shared<CubicCell>,
        multiplicity: usize,
    },
}

impl Basis {
    pub fn new(knots: &Knots, method: Method, is_hermite: bool) -> Result<Self> {
        let cubic = |multiplicity| {
            let cells = Buffer::from_fn(knots.len() - 1, |cell| cubic_cell(knots, cell, multiplicity))?.into();
            Ok(Self::Cubic { cells, multiplicity })
        };
        match (method, knots.even_step()) {
            _ if knots.len() == 1 => Ok(Self::Constant),
            _ if is_hermite => cubic(2),
            // The nonlinear methods keep the values as they are, and find their cells in the same way.
            (Method::Linear | Method::Pchip | Method::Akima, _) => Ok(Self::Linear),
            (Method::Nearest, _) => Ok(Self::Nearest),
            (Method::Quintic, _) => {
                Ok(Self::Quintic(Buffer::from_fn(knots.len() - 1, |cell| quintic_cell(knots, cell))?.into()))
            }
            (Method::Cubic, Some(step)) => {
                Ok(Self::EvenCubic { inverse_step: 1.0 / guarded(step), last_cell: (knots.len() - 2) as f64 })
            }
            (Method::Cubic, None) => cubic(1),
        }
    }

    /// How many coefficients there are to a knot. A cell's first is this times the cell's index.
    #[inline(always)]
    pub fn multiplicity(&self) -> usize {
        if let Self::Cubic { multiplicity, .. } = self { *multiplicity } else { 1 }
    }

    /// How many coefficients a point depends on.
    #[inline(always)]
    pub fn width(&self) -> usize {
        match self {
            Self::Constant => 1,
            Self::Linear | Self::Nearest => 2,
            Self::Quintic(_) => 6,
            Self::EvenCubic { .. } | Self::Cubic { .. } => 4,
        }
    }

    /// How many coefficients at each end belong to no knot.
    pub fn margin(&self) -> usize {
        (self.width() / self.multiplicity() - 1) / 2
    }

    /// Starts loading what `weights` will read for a cell.
    #[inline(always)]
    pub fn prefetch(&self, knots: &Knots, cell: usize) {
        match self {
            Self::Cubic { cells: table, .. } => prefetch_far(table.as_ptr().wrapping_add(cell)),
            _ if knots.lattice.is_some() => {}
            _ => prefetch_far(knots.ascending().as_ptr().wrapping_add(cell)),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Cubic { cells, .. } => size_of_val(&**cells),
            Self::Quintic(cells) => size_of_val(&**cells),
            _ => 0,
        }
    }

    /// The `order`th derivatives at `x` of the polynomials of each lane's cell.
    ///
    /// # Safety
    /// `knots` must be those of `new`, and each lane of `cell` one of their cells.
    #[inline(always)]
    pub unsafe fn weights<V: Points>(&self, knots: &Knots, x: V, cell: V, order: usize) -> [V; MAX_WIDTH] {
        unsafe { self.derivatives(knots, x, cell, [order])[0] }
    }

    /// As `weights`, for several orders at once.
    ///
    /// # Safety
    /// As for `weights`.
    #[inline(always)]
    pub unsafe fn derivatives<V: Points, const N: usize>(
        &self,
        knots: &Knots,
        x: V,
        cell: V,
        orders: [usize; N],
    ) -> [[V; MAX_WIDTH]; N] {
        let mut weights = [[V::splat(0.0); MAX_WIDTH]; N];
        unsafe {
            self.for_vectors::<V, 0, 1, N>(
                knots,
                std::ptr::from_ref(&x).cast(),
                &[cell],
                orders,
                #[inline(always)]
                |_, i, j, weight| weights[i][j] = weight,
            );
        }
        weights
    }

    /// As `derivatives`, for consecutive vectors at `x`. It calls `found(vector, i, j, weight)` for `orders[i]` and the
    /// `j`th coefficient. Each stage takes all the vectors in turn, so that their long chains of instructions overlap.
    ///
    /// # Safety
    /// As for `weights`, and `WIDTH` must be the basis's or 0.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub unsafe fn for_vectors<V: Points, const WIDTH: usize, const COUNT: usize, const N: usize>(
        &self,
        knots: &Knots,
        x: *const f64,
        cells: &[V; COUNT],
        orders: [usize; N],
        mut found: impl FnMut(usize, usize, usize, V),
    ) {
        let (zero, one, mut indices) = (V::splat(0.0), V::splat(1.0), [const { Lanes::UNINIT }; COUNT]);
        // With `from`, `record(lane)` is the lane's entry in that table.
        macro_rules! each {
            ($(let $record:ident from $table:expr;)? |$x:ident, $cell:pat_param, $order:ident| $($name:pat = $value:expr),* => $weights:expr) => {{
                $(let table = $table.as_ptr();
                for v in 0..COUNT {
                    indices[v].set(cells[v]);
                })?
                for v in 0..COUNT {
                    let ($x, $cell) = (V::load(x.add(v * V::LANES)), cells[v]);
                    $(let mut records = [std::ptr::null(); MAX_LANES];
                    for lane in 0..V::LANES {
                        records[lane] = table.add(indices[v].read::<V>(lane) as usize).cast::<f64>();
                    }
                    let $record = |lane: usize| records[lane];)?
                    $(let $name = $value;)*
                    for i in 0..N {
                        let $order = orders[i];
                        let weights = $weights;
                        for j in 0..weights.len() {
                            found(v, i, j, weights[j]);
                        }
                    }
                }
            }};
        }
        let may_be = |width| WIDTH == 0 || WIDTH == width;
        unsafe {
            match (self, &knots.lattice) {
                (Self::Linear, &Some(lattice)) if may_be(2) => each!(|x, cell, order|
                    [low, high] = [lattice.low(cell), lattice.high(cell)] => linear(x - low, high - low, order)),
                (Self::Linear, None) if may_be(2) => each!(let knot from knots.ascending(); |x, _, order|
                    [low, high] = V::columns(knot) => linear(x - low, high - low, order)),
                (&Self::EvenCubic { inverse_step, .. }, &Some(lattice)) if may_be(4) => each!(|x, cell, order|
                    low = lattice.low(cell) => cubic(x - low, V::splat(inverse_step), even_shape(), order)),
                (&Self::EvenCubic { inverse_step, .. }, None) if may_be(4) => {
                    each!(let knot from knots.ascending(); |x, _, order|
                        [low] = V::columns(knot) => cubic(x - low, V::splat(inverse_step), even_shape(), order))
                }
                (Self::Cubic { cells: table, .. }, _) if may_be(4) => each!(let record from table; |x, _, order|
                    [low, inverse_step, shape @ ..] = V::columns::<8>(record) => cubic(x - low, inverse_step, shape, order)),
                (Self::Nearest, _) if may_be(2) => each!(let knot from knots.ascending(); |x, _, order|
                    [low, high] = V::columns(knot), is_lower = (high - x).is_at_least(x - low)
                        => if order == 0 { [is_lower, one - is_lower] } else { [zero; 2] }),
                (Self::Quintic(table), _) if may_be(6) => {
                    each!(let record from table; |x, _, order| => quintic(x, record, order))
                }
                (Self::Constant, _) if may_be(1) => each!(|_x, _, order| => [if order == 0 { one } else { zero }]),
                _ => std::hint::unreachable_unchecked(),
            }
        }
    }
}

/// `[a, d, g0, g1, g2, g3]` on even knots.
#[inline(always)]
fn even_shape<V: Vector>() -> [V; 6] {
    let (sixth, half) = (V::splat(1.0 / 6.0), V::splat(0.5));
    [sixth, sixth, sixth, half, half, V::splat(-1.0 / 3.0)]
}

/// A true division makes the weights exactly 0 and 1 on the knots.
#[inline(always)]
fn linear<V: Points>(distance: V, step: V, order: usize) -> [V; 2] {
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let t = if order == 0 { distance } else { one }.divide(step);
    match order {
        0 => [one - t, t],
        1 => [zero - t, t],
        _ => [zero; 2],
    }
}

#[inline(always)]
fn cubic<V: Vector>(distance: V, inverse_step: V, [a, d, g0, g1, g2, g3]: [V; 6], order: usize) -> [V; 4] {
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let t = distance * inverse_step;
    let s = one - t;
    if order == 0 {
        let (first, last) = ((a * s) * (s * s), (d * t) * (t * t));
        let upper = g3.mul_add(t, g2).mul_add(t * t, g1.mul_add(t, g0));
        return [first, one - upper - first, upper - last, last];
    }
    let (three, six) = (V::splat(3.0), V::splat(6.0));
    let (scale, first, upper, last) = match order {
        1 => {
            let upper = g3.mul_add(t, g2 * V::splat(2.0 / 3.0)).mul_add(t, g1 * V::splat(1.0 / 3.0));
            (three * inverse_step, a * s * (zero - s), upper, d * t * t)
        }
        2 => (six * inverse_step * inverse_step, a * s, g3.mul_add(t, g2 * V::splat(1.0 / 3.0)), d * t),
        3 => (six * inverse_step * inverse_step * inverse_step, zero - a, g3, d),
        _ => return [zero; 4],
    };
    [scale * first, scale * (zero - first - upper), scale * (upper - last), scale * last]
}

/// `G'` is a multiple of the middle quadratic B-spline, `1 - p (1 - t)² - q t²`.
fn cubic_cell(knots: &Knots, cell: usize, multiplicity: usize) -> CubicCell {
    let step = |i| knots.step(cell as isize + i);
    let [far_below, below, h, above, far_above] =
        if multiplicity == 1 { [-2, -1, 0, 1, 2].map(step) } else { [step(-1), 0.0, step(0), 0.0, step(1)] };
    let (p, q, one_minus_p) = (h / (below + h), h / (h + above), below / (below + h));
    let middle = below + h + above;
    let share = h / middle;
    [
        knots.ascending()[cell],
        1.0 / h,
        p * (h / (far_below + below + h)),
        q * (h / (h + above + far_above)),
        one_minus_p * (below / middle),
        3.0 * share * one_minus_p,
        3.0 * share * p,
        -share * (p + q),
    ]
}

#[inline(always)]
#[allow(clippy::needless_range_loop)]
unsafe fn quintic<V: Points>(x: V, record: impl Fn(usize) -> *const f64, order: usize) -> [V; 6] {
    let [low, inverse_step] = unsafe { V::columns(&record) };
    let (t, mut weights, mut scale) = ((x - low) * inverse_step, [V::splat(0.0); 6], V::splat(1.0));
    for _ in 0..if order < 6 { order } else { 0 } {
        scale = scale * inverse_step;
    }
    for power in (order..6).rev() {
        let factor = scale * V::splat((power + 1 - order..power + 1).product::<usize>() as f64);
        let terms = unsafe { V::columns::<6>(|lane| record(lane).add(4 + 6 * power)) };
        for j in 0..6 {
            weights[j] = weights[j].mul_add(t, terms[j] * factor);
        }
    }
    weights
}

/// A polynomial's coefficient for `t^k` is `C(5, k)` times the `k`th difference of its blossoms at zeros and ones.
fn quintic_cell(knots: &Knots, cell: usize) -> QuinticCell {
    let (step, mut t) = (|i: usize| knots.step((cell + i) as isize - 5), [0.0; 12]);
    (5..11).for_each(|i| t[i + 1] = t[i] + step(i) / step(5));
    (0..5).rev().for_each(|i| t[i] = t[i + 1] - step(i) / step(5));
    let mut differences: [_; 6] =
        std::array::from_fn(|ones| blossom(&t, 5, 0, |level| f64::from(level <= ones)).weights);
    let mut record = [0.0; 40];
    (record[0], record[1]) = (knots.ascending()[cell], 1.0 / step(5));
    for (terms, binomial) in record[4..].chunks_exact_mut(6).zip([1.0, 5.0, 10.0, 10.0, 5.0, 1.0]) {
        terms.copy_from_slice(&differences[0].map(|difference| binomial * difference));
        (0..5).for_each(|i| differences[i] = std::array::from_fn(|j| differences[i + 1][j] - differences[i][j]));
    }
    record
}
