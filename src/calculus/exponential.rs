//! The integrals that logarithms leave in closed form.
//!
//! On a logarithmic axis `dx = eᵘ du`. By parts, a polynomial `p` then has the integral
//!
//! ```text
//! ∫ p(u) eᵘ du = eᵇ Σ (-1)ⁿ p⁽ⁿ⁾(b) P(n + 1, b - a)      from a to b,
//! ```
//!
//! where `P` is the regularised incomplete gamma function (Abramowitz and Stegun, 6.5.1 and 6.5.13).

use super::pairwise::pairwise;
use crate::Scale;
use crate::eval::Tensor;
use crate::float::{barrier, is_finite};
use crate::space::MAX_WIDTH;

/// `(-1)ⁿ P(n + 1, width)` for each `n`. That is the chance of more than `n` events where `width` are expected.
pub fn moments(width: f64) -> [f64; MAX_WIDTH] {
    let (mut chances, mut chance) = ([0.0; MAX_WIDTH], (-width).exp());
    for (n, own) in chances.iter_mut().enumerate() {
        (*own, chance) = (chance, chance * width / (n + 1) as f64);
    }
    // The sum of the later chances converges fast just where taking the earlier ones from 1 would cancel.
    let (mut tail, mut n) = (0.0, MAX_WIDTH);
    if width > MAX_WIDTH as f64 {
        tail = 1.0 - chances.iter().sum::<f64>();
    }
    while width <= MAX_WIDTH as f64 && chance > 0.25 * f64::EPSILON * tail {
        (tail, chance, n) = (tail + chance, chance * width / (n + 1) as f64, n + 1);
    }
    for (n, own) in chances.iter_mut().enumerate().rev() {
        (*own, tail) = (if n % 2 == 0 { tail } else { -tail }, tail + *own);
    }
    chances
}

/// A field's integral between two limits in these cells of a tensor's only axis, which is linear in logarithmic values.
/// So each cell is an exponential, or on a logarithmic axis a power law.
pub fn of_lines(tensor: Tensor, field: usize, [a, b]: [f64; 2], [first, last]: [usize; 2]) -> f64 {
    let (knots, is_log) = (tensor.space(0).breakpoints().values, tensor.space(0).range.scale == Scale::Log);
    let of_cell = |cell: usize| {
        let (low, high) = (knots[cell], knots[cell + 1]);
        let (from, to) = (low.max(a), high.min(b));
        let nodes = [cell, cell + 1].map(|node| tensor.coefficient(node * tensor.fields + field));
        if from >= to {
            return 0.0;
        } else if !is_finite(nodes[0]) || !is_finite(nodes[1]) {
            return (barrier(nodes[0]) + nodes[1]).exp();
        }
        let (width, rise) = (barrier(high - low), barrier(nodes[1]) - nodes[0]);
        // The integrand's logarithm changes by `growth`. It is measured from its larger end.
        let growth = rise * ((to - from) / width) + if is_log { to - from } else { 0.0 };
        let top = if growth > 0.0 { to } else { from };
        let node = usize::from(top - low > high - top);
        let logarithm = nodes[node] + rise * ((top - knots[cell + node]) / width) + if is_log { top } else { 0.0 };
        let fall = growth.abs().max(f64::MIN_POSITIVE);
        logarithm.exp() * ((to - from) * (-(-fall).exp_m1() / fall))
    };
    pairwise(first..last + 1, |cells| cells.map(of_cell).sum::<f64>())
}
