//! One point of a table that has holes or nonlinear axes, by recursion on the axes.
//!
//! The linear axes are applied first, then the nonlinear ones from the last to the first. A node that has no weight is
//! never read, so a hole spoils only what depends on it.

use super::slopes::{Secant, akima, pchip};
use super::taylor::{MAX_TERMS, Series, Truncation};
use super::{Orders, Output, Tensor, VALUES, Verdict};
use crate::axis::{Axis, MAX_WIDTH, Miss, Place, guarded};
use crate::simd::Portable;
use crate::{MAX_AXES, Method};

/// A [`Kernel`](super::point::Kernel).
pub unsafe fn kernel(tensor: &Tensor, orders: &Orders, x: *const f64, values: *mut f64) -> Option<u8> {
    unsafe { point(tensor, orders, std::slice::from_raw_parts(x, tensor.axes.len()), Output::new(values, 0, 1)) }
}

/// Returns the axis that refuses the point, if one does. The orders must have a `Truncation`.
///
/// # Safety
/// The output must have room for the fields.
pub unsafe fn point(tensor: &Tensor, orders: &Orders, point: &[f64], output: Output) -> Option<u8> {
    let write = &|field: usize, value| unsafe { *output.start.offset(field as isize * output.field_stride) = value };
    let terms = Truncation::new(orders)?;
    let result = match terms.len {
        1 => evaluate::<1>(tensor, &terms, point, write),
        2..=4 => evaluate::<4>(tensor, &terms, point, write),
        _ => evaluate::<MAX_TERMS>(tensor, &terms, point, write),
    };
    let verdict = result.err()?;
    unsafe { output.fill(tensor.fields(), verdict.miss.result(*orders != VALUES)) };
    verdict.is_refusal().then_some(verdict.axis as u8)
}

/// For one nonlinear axis and one field, the cubic from a knot on, in ascending powers.
pub fn cubic_at(tensor: &Tensor, x: f64) -> [f64; 4] {
    let terms = Truncation::new(&std::array::from_fn(|k| if k == 0 { 3 } else { 0 })).expect("four terms are few");
    let level = Level::new(0, &tensor.axes[0], x).unwrap_or_default();
    Walk { tensor, terms: &terms, weights: &[[[0.0; MAX_WIDTH]; MAX_WIDTH]; MAX_AXES] }.series::<4>(&[level], 0).0
}

/// One axis at the point.
#[derive(Clone, Copy, Default)]
struct Level {
    axis: usize,
    cell: usize,
    /// Within the range.
    anchor: f64,
    /// From the anchor.
    beyond: f64,
    /// How many terms of the Taylor series at the anchor hold: 1 if clamped, 2 on a tangent.
    terms: usize,
}

impl Level {
    fn new(k: usize, axis: &Axis, x: f64) -> Result<Self, Miss> {
        let (anchor, beyond, terms) = match axis.range.place(x)? {
            Place::Inside(at) => (at, 0.0, MAX_WIDTH),
            Place::Clamped(end) => (end, 0.0, 1),
            Place::Tangent(end) => (end, x - end, 2),
            Place::Extended(end) => (end, x - end, MAX_WIDTH),
        };
        // SAFETY: a place is within the range.
        let cell = unsafe { axis.stencil_inside::<Portable>(anchor, MAX_WIDTH) }.first;
        Ok(Self { axis: k, cell, anchor, beyond, terms })
    }
}

fn evaluate<const N: usize>(
    tensor: &Tensor,
    terms: &Truncation,
    point: &[f64],
    write: &dyn Fn(usize, f64),
) -> Result<(), Verdict> {
    let (mut levels, mut count, mut verdict) = ([Level::default(); MAX_AXES], 0, None);
    for is_nonlinear in [true, false] {
        for (k, axis) in tensor.axes.iter().enumerate().filter(|(_, axis)| axis.is_nonlinear() == is_nonlinear) {
            match Level::new(k, axis, point[k]) {
                Ok(level) => (levels[count], count) = (level, count + 1),
                Err(miss) => verdict = Some(Verdict { axis: k, miss }.or_earlier(verdict)),
            }
        }
    }
    verdict.map_or(Ok(()), Err)?;
    let mut weights = [[[0.0; MAX_WIDTH]; MAX_WIDTH]; MAX_AXES];
    for level in levels[..count].iter().filter(|level| !tensor.axes[level.axis].is_nonlinear()) {
        let (k, x) =
            (level.axis, if level.beyond == 0.0 && level.terms > 2 { level.anchor } else { point[level.axis] });
        for order in 0..MAX_WIDTH.min(usize::from(terms.orders[k]) + 1) {
            let factorial = (1..=order).product::<usize>() as f64;
            weights[k][order] = tensor.axes[k]
                .stencil::<Portable>(x, order)
                .unwrap_or_default()
                .weights
                .map(|weight| weight / factorial);
        }
    }
    let walk = Walk { tensor, terms, weights: &weights };
    for field in 0..tensor.fields() {
        write(
            field,
            walk.series::<N>(&levels[..count], field).0[terms.len - 1] * if N > 1 { terms.factorials() } else { 1.0 },
        );
    }
    Ok(())
}

struct Walk<'a> {
    tensor: &'a Tensor,
    terms: &'a Truncation,
    /// Of the linear axes, as `[axis][power][coefficient]`.
    weights: &'a [[[f64; MAX_WIDTH]; MAX_WIDTH]; MAX_AXES],
}

impl Walk<'_> {
    #[inline(always)]
    fn series<const N: usize>(&self, levels: &[Level], offset: usize) -> Series<N> {
        match levels.split_first() {
            None => Series::constant(self.tensor.coefficients.get(offset)),
            Some((level, inner)) if self.tensor.axes[level.axis].is_nonlinear() => self.nonlinear(level, inner, offset),
            Some((level, inner)) => self.linear(level, inner, offset),
        }
    }

    fn linear<const N: usize>(&self, level: &Level, inner: &[Level], offset: usize) -> Series<N> {
        let (k, mut total, mut range) = (level.axis, Series::constant(0.0), (f64::MAX, f64::MIN));
        let (axis, highest) = (&self.tensor.axes[k], usize::from(self.terms.orders[k]).min(MAX_WIDTH - 1));
        for j in
            (0..axis.basis.width()).filter(|&j| self.weights[k][..=highest].iter().any(|weights| weights[j] != 0.0))
        {
            let mut weight = Series::constant(0.0);
            (0..=highest).for_each(|power| weight.0[power * self.terms.strides[k]] = self.weights[k][power][j]);
            let term = self.series(inner, offset + (level.cell + j) * self.tensor.stride(k));
            if term.value().is_nan() {
                return Series([f64::NAN; N]);
            }
            let value = guarded(term.value());
            (total, range) = (total + self.terms.multiply(weight, term), (range.0.min(value), range.1.max(value)));
        }
        if axis.basis.width() == 2 && level.beyond == 0.0 {
            // Rounding must not take a mean outside its terms.
            total.0[0] = total.value().max(range.0).min(range.1);
        }
        total
    }

    /// The cubic on the cell with the method's slopes at its ends. Slopes are in units of the cell's width.
    fn nonlinear<const N: usize>(&self, level: &Level, inner: &[Level], offset: usize) -> Series<N> {
        let (k, cell, terms) = (level.axis, level.cell, self.terms);
        let (axis, x) = (&self.tensor.axes[k], self.tensor.axes[k].knots.ascending());
        let node = |knot: usize| self.series::<N>(inner, offset + knot * self.tensor.stride(k));
        if level.beyond == 0.0
            && (terms.orders[k] == 0 || level.terms == 1)
            && x[cell..cell + 2].contains(&level.anchor)
        {
            return node(cell + usize::from(level.anchor > x[cell]));
        }
        let (cells, reach, width) =
            (x.len() as isize - 1, if axis.method == Method::Pchip { 1 } else { 2 }, x[cell + 1] - x[cell]);
        let (mut secants, mut ends, mut above) = ([None::<Secant<N>>; 5], [Series::constant(0.0); 2], None);
        for step in -reach..=reach {
            let i = if axis.range.periodic { (cell as isize + step).rem_euclid(cells) } else { cell as isize + step };
            if (0..cells).contains(&i) {
                let (i, h) = (i as usize, x[i as usize + 1] - x[i as usize]);
                let (low, high) = (above.unwrap_or_else(|| node(i)), node(i + 1));
                if low.value().is_nan() || high.value().is_nan() {
                    return Series([f64::NAN; N]);
                }
                (secants[(step + 2) as usize], above) = (Some((h, (guarded(high) - low) * (width / h))), Some(high));
                ends = if step == 0 { [low, high] } else { ends };
            }
        }
        let slope = |at: usize| {
            let around = std::array::from_fn(|i| secants[at + i]);
            if axis.method == Method::Pchip { pchip(terms, around) } else { akima(terms, around) }
        };
        let ([low, high], d0, d1) = (ends, slope(0), slope(1));
        let (rise, t) = (high - low, (level.anchor - x[cell]) / width);
        let distance = terms.variable::<N>(k, level.beyond / width, 1.0 / width);
        if level.terms == 2 {
            return if t == 0.0 { low + terms.multiply(d0, distance) } else { high + terms.multiply(d1, distance) };
        }
        let t = distance + Series::constant(t);
        let cubic = terms.multiply(d0 + d1 - rise * 2.0, t) + rise * 3.0 - d0 * 2.0 - d1;
        let mut total = low + terms.multiply(terms.multiply(cubic, t) + d0, t);
        if axis.method == Method::Pchip && level.beyond == 0.0 {
            total.0[0] = total.value().clamp(low.value().min(high.value()), low.value().max(high.value()));
        }
        total
    }
}
