//! The B-splines that are not zero on a cell, and their derivatives, at one point per lane.
//!
//! De Boor, *A Practical Guide to Splines* (2001), chapter IX, has the definitions.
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
//! Double knots leave one continuous derivative, and take `2n` B-splines of the same form.

use super::blossom::{MAX_WIDTH, Shape};
use super::even::{Cell, Even};
use super::knots::Knots;
use super::powers::Powers;
use crate::float::barrier;
use crate::simd::{Cursor, Indices, Points, Vector, prefetch_far};
use crate::storage::{Base, Block, Layout, Span};

/// `[low knot, 1 / width, a, d, g0, g1, g2, g3]`
type CubicCell = [f64; 8];

/// How the B-splines are computed. Degrees 0, 1 and 3 have closed forms, and the others a table of powers.
#[derive(Clone, Copy)]
pub enum Basis {
    Constant,
    Linear,
    EvenCubic,
    Cubic(Span<CubicCell>),
    /// The same without the table, for a space whose weights are seldom needed.
    BareCubic(Shape),
    Powers(Powers),
}

impl Basis {
    #[inline]
    pub fn plan(layout: &mut Layout, knots: Knots, shape: Shape, is_tabulated: bool) -> Self {
        match (shape.degree, knots.spacing.even_step()) {
            (0, _) => Self::Constant,
            (1, _) => Self::Linear,
            (3, Some(_)) if shape.multiplicity == 1 => Self::EvenCubic,
            (3, _) if !is_tabulated && !knots.spacing.has_repeats => Self::BareCubic(shape),
            (3, _) => Self::Cubic(layout.add(knots.len() - 1)),
            _ => Self::Powers(Powers::plan(layout, knots.len() - 1, shape.degree)),
        }
    }

    #[inline(always)]
    pub fn fill(&self, block: &mut Block, knots: Knots, shape: Shape) {
        if matches!(self, Self::Cubic(_) | Self::Powers(_)) {
            self.tabulate(block, knots, shape);
        }
    }

    #[inline(never)]
    fn tabulate(&self, block: &mut Block, knots: Knots, shape: Shape) {
        match *self {
            Self::Cubic(cells) => (0..cells.len).for_each(|i| block.put(cells, i, cubic_cell(&knots, i, shape))),
            Self::Powers(powers) => powers.fill(block, &knots),
            _ => {}
        }
    }

    /// `[a, d, g0, g1, g2, g3]` of each lane's cell, which must exist. The basis must be an even or a tabulated cubic.
    #[inline(always)]
    pub unsafe fn cubic_shapes<V: Points>(&self, base: Base, cell: impl Fn(usize) -> usize) -> [V; 6] {
        debug_assert!(matches!(self, Self::Cubic(_) | Self::EvenCubic));
        let Self::Cubic(table) = *self else {
            let (sixth, half) = (V::splat(1.0 / 6.0), V::splat(0.5));
            return [sixth, sixth, sixth, half, half, V::splat(-1.0 / 3.0)];
        };
        let table = base.get(table);
        // SAFETY: the table has an entry for every cell.
        unsafe { Cursor::of(table).cast::<f64>().add(2).gather(|lane| cell(lane) * pitch(table)) }
    }

    /// Starts loading what `weights` will read for a cell.
    #[inline(always)]
    pub fn prefetch<V: Points>(&self, (base, knots, even): Tables, cell: usize) {
        match *self {
            Self::Cubic(cells) => prefetch_far(base.get(cells).as_ptr().wrapping_add(cell)),
            _ if even.is_some_and(|even| even.computes_knots::<V>()) => {}
            _ => prefetch_far(knots.values.as_ptr().wrapping_add(cell)),
        }
    }

    /// Calls `found(v, i, j, weight)` with derivative `orders[i]` of the `j`th B-spline of `cells[v]`, at the `v`th
    /// vector from `x` on. Each step takes all the vectors in turn, so that their long chains of instructions overlap.
    ///
    /// # Safety
    /// The tables must be those of `plan`, each lane of `cells` one of their cells, and `WIDTH` the degree plus 1, or 0,
    /// or `MAX_WIDTH` for any table of powers.
    #[inline(always)]
    pub unsafe fn weights<V: Points, const WIDTH: usize, const COUNT: usize, const N: usize>(
        &self,
        (base, knots, even): Tables,
        (x, cells): (Cursor<f64>, &[Cell<V>; COUNT]),
        orders: [usize; N],
        mut found: impl FnMut(usize, usize, usize, V),
    ) {
        let mut indices = [const { Indices::UNINIT }; COUNT];
        // With `let`, `record` holds the first numbers of each lane's entry in that table, and `entry` finds it.
        macro_rules! each {
            ($(let $record:pat = $entry:ident of $table:expr;)? |$x:ident, $cell:pat_param, $order:ident| $weights:expr) => {{
                $(let (table, pitch) = (Cursor::of($table).cast::<f64>(), pitch($table));
                for v in 0..COUNT {
                    indices[v].set(cells[v].index);
                })?
                for v in 0..COUNT {
                    let ($x, $cell) = (x.add(v * V::LANES).load::<V>(), cells[v]);
                    $(let $entry = |lane| indices[v].get::<V>(lane) * pitch;
                    let $record = table.gather::<V, _>($entry);)?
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
        // SAFETY: each table has an entry for every cell, and the knots one more. The width rules out the last arm.
        unsafe {
            match (*self, even) {
                (Self::Linear, Some(even)) if may_be(2) && even.computes_knots::<V>() => each!(|x, cell, order| {
                    let [low, high] = even.ends(knots.values, cell);
                    linear(x - low, high - low, order)
                }),
                (Self::Linear, _) if may_be(2) => {
                    each!(let [low, high] = entry of knots.values; |x, _, order| linear(x - low, high - low, order))
                }
                (Self::EvenCubic, Some(even)) if may_be(4) && even.computes_knots::<V>() => each!(|x, cell, order| {
                    let [low] = even.ends(knots.values, cell);
                    even_cubic(x - low, even.inverse_step, order)
                }),
                (Self::EvenCubic, Some(even)) if may_be(4) => {
                    each!(let [low] = entry of knots.values;
                    |x, _, order| even_cubic(x - low, even.inverse_step, order))
                }
                (Self::BareCubic(shape), _) if WIDTH == 0 => each!(|x, cell, order| {
                    let [low, inverse_step, a, d, g0, g1, g2, g3] = cubic_cells(&{ knots }, cell, shape);
                    cubic(x - low, inverse_step, [a, d, g0, g1, g2, g3], order)
                }),
                (Self::Cubic(table), _) if may_be(4) => {
                    each!(let [low, inverse_step, a, d, g0, g1, g2, g3] = entry of base.get(table);
                    |x, _, order| cubic(x - low, inverse_step, [a, d, g0, g1, g2, g3], order))
                }
                (Self::Powers(powers), _) if WIDTH == MAX_WIDTH && orders == [0; N] && powers.is_quadratic() => {
                    each!(|x, cell, _order| {
                        indices[0].set(cell.index);
                        powers.quadratic(base, x, &indices[0])
                    })
                }
                (Self::Powers(powers), _) if may_be(MAX_WIDTH) => each!(|x, cell, order| {
                    indices[0].set(cell.index);
                    powers.horner(base, x, &indices[0], order)
                }),
                (Self::Constant, _) if may_be(1) => each!(|_x, _, order| [V::splat(f64::from(order == 0))]),
                _ => std::hint::unreachable_unchecked(),
            }
        }
    }
}

/// A space's block, its breakpoints, and what computes them if they are even.
pub type Tables<'a> = (Base<'a>, Knots<'a>, Option<&'a Even>);

/// The doubles in each entry of a table.
const fn pitch<T>(_: &[T]) -> usize {
    size_of::<T>() / size_of::<f64>()
}

/// On even knots, each B-spline's coefficients for the powers of `t` from the highest down, and its derivatives'.
const EVEN_POWERS: [[[f64; 4]; 4]; 4] = [
    [
        [-1.0 / 6.0, 0.5, -0.5, 1.0 / 6.0],
        [0.5, -1.0, 0.5, 0.0],
        [-0.5, 0.0, 0.5, 0.0],
        [1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0, 0.0],
    ],
    [[-0.5, 1.5, -1.5, 0.5], [1.0, -2.0, 1.0, 0.0], [-0.5, 0.0, 0.5, 0.0], [0.0; 4]],
    [[-1.0, 3.0, -3.0, 1.0], [1.0, -2.0, 1.0, 0.0], [0.0; 4], [0.0; 4]],
    [[-1.0, 3.0, -3.0, 1.0], [0.0; 4], [0.0; 4], [0.0; 4]],
];

#[inline(always)]
fn even_cubic<V: Points>(distance: V, inverse_step: f64, order: usize) -> [V; 4] {
    match order {
        0 => even_derivative::<V, 0>(distance, inverse_step),
        1 => even_derivative::<V, 1>(distance, inverse_step),
        2 => even_derivative::<V, 2>(distance, inverse_step),
        3 => even_derivative::<V, 3>(distance, inverse_step),
        _ => [V::splat(0.0); 4],
    }
}

/// One point's four weights share a vector.
#[inline(always)]
fn even_derivative<V: Points, const ORDER: usize>(distance: V, inverse_step: f64) -> [V; 4] {
    let (t, mut weights) = (distance * V::splat(inverse_step), [distance; 4]);
    macro_rules! horner {
        ($vector:ty, $t:expr, |$row:ident| $coefficient:expr) => {{
            let (mut total, mut scale) = (
                {
                    let $row = &EVEN_POWERS[ORDER][0];
                    $coefficient
                },
                1.0,
            );
            for $row in &EVEN_POWERS[ORDER][1..4 - ORDER] {
                total = total.mul_add($t, $coefficient);
            }
            for _ in 0..ORDER {
                scale *= inverse_step;
            }
            if ORDER == 0 { total } else { total * <$vector>::splat(scale) }
        }};
    }
    if V::LANES == 1 {
        // SAFETY: each row has four numbers.
        let all = horner!(V::Four, V::Four::splat(t.lane(0)), |row| unsafe { V::Four::load(row.as_ptr()) });
        return [V::splat(all.lane(0)), V::splat(all.lane(1)), V::splat(all.lane(2)), V::splat(all.lane(3))];
    }
    for j in 0..4 {
        weights[j] = horner!(V, t, |row| V::splat(row[j]));
    }
    weights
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

/// The [`CubicCell`] of each lane.
#[cold]
#[inline(never)]
fn cubic_cells<V: Points>(knots: &Knots, cells: Cell<V>, shape: Shape) -> [V; 8] {
    let mut records = [cells.number; 8];
    for lane in 0..V::LANES {
        let record = cubic_cell(knots, cells.index.lane(lane), shape);
        records.iter_mut().zip(record).for_each(|(lanes, number)| lanes.set_lane(lane, number));
    }
    records
}

/// `G'` is a multiple of the middle quadratic B-spline, `1 - p (1 - t)² - q t²`.
#[inline]
fn cubic_cell(knots: &Knots, cell: usize, Shape { multiplicity, .. }: Shape) -> CubicCell {
    let step = |i| knots.step(cell as isize + i);
    let [far_below, below, h, above, far_above] =
        if multiplicity == 1 { [-2, -1, 0, 1, 2].map(step) } else { [step(-1), 0.0, step(0), 0.0, step(1)] };
    if h == 0.0 {
        return [0.0; 8];
    }
    let h = barrier(h);
    let (p, q, one_minus_p) = (h / (below + h), h / (h + above), below / (below + h));
    let middle = below + h + above;
    let share = h / middle;
    [
        knots.values[cell],
        1.0 / h,
        p * (h / (far_below + below + h)),
        q * (h / (h + above + far_above)),
        one_minus_p * (below / middle),
        3.0 * share * one_minus_p,
        3.0 * share * p,
        -share * (p + q),
    ]
}
