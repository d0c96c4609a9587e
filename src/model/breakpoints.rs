//! The breakpoints of a space, where they are not simply the table's knots.

use super::knots::{AxisKnots, logarithms};
use super::request::AxisRequest;
use crate::error::{ensure, number};
use crate::float::{barrier, is_finite, just_above};
use crate::line::{midpoint, pieces};
use crate::method::Definition;
use crate::space::{Shape, Spacing, check_knot_count};
use crate::storage::{collect, push, reserve};
use crate::{End, Result, Scale};

pub struct Breakpoints {
    pub values: Vec<f64>,
    /// Where the cells meet, if some breakpoints are a double above that, and else none.
    pub edges: Vec<f64>,
    pub spacing: Spacing,
}

impl Breakpoints {
    /// Those of axis `k`, which has two knots or more, for B-splines of this shape.
    #[inline(never)]
    pub fn new(k: usize, axis: &AxisRequest, knots: &AxisKnots, shape: Shape) -> Result<Self> {
        let (x, count) = (&knots.scaled[..], axis.breakpoint_count(shape));
        check_knot_count(k, count)?;
        let (mut values, mut edges) = (reserve(count)?, Vec::new());
        // A lone knot's cell is as wide as the nearest one.
        let ([is_low_alone, is_high_alone], last) = (axis.lone_ends(), x.len() - 1);
        let low = if is_low_alone { x[0] - (x[2] - x[1]) } else { x[0] };
        let nearest = || if axis.goes_on_past_top() { x[1] - x[0] } else { x[last - 1] - x[last - 2] };
        let high = if is_high_alone { x[last] + nearest() } else { x[last] };
        match axis.definition() {
            _ if axis.own_breakpoints > 0 && axis.scale == Scale::Log => {
                values = logarithms(&knots.own)?;
                // A saved table has its own logarithms, which another machine may have rounded.
                (values[0], values[count - 1]) = (x[0], x[last]);
                check_bspline_knots(k, &values).and_then(|()| check_own_breakpoints(k, &values, shape.degree))?;
            }
            _ if axis.own_breakpoints > 0 => values.extend_from_slice(&knots.own),
            Definition::Steps { boundary, includes } => {
                let inner =
                    x.windows(2).map(|pair| if pair[0] == pair[1] { pair[0] } else { boundary(pair[0], pair[1]) });
                values.extend([low].into_iter().chain(inner).chain([x[last]]));
                if includes == End::High {
                    edges = collect(values.iter().copied())?;
                    (1..=last).filter(|&i| x[i - 1] < x[i]).for_each(|i| values[i] = just_above(values[i]));
                }
            }
            _ => {
                let mut start = 0;
                for piece in pieces(x) {
                    let (is_first, is_last) = (start == 0, start + piece.len() == x.len());
                    (0..if is_first { 1 } else { shape.degree })
                        .for_each(|_| values.push(if is_first { low } else { piece[0] }));
                    match shape.degree % 2 {
                        0 => values.extend(piece.windows(2).map(midpoint)),
                        _ => values.extend(piece.windows(2).skip(1).map(|pair| pair[0])),
                    }
                    values.push(if is_last { high } else { piece[piece.len() - 1] });
                    start += piece.len();
                }
                let empty_cells = values.windows(2).filter(|pair| pair[0] == pair[1]).count();
                let fault = "the knots are too close, for their magnitude, to carry a spline of degree";
                ensure!(
                    empty_cells == axis.jumps as usize * shape.degree,
                    InvalidData,
                    "axis {k}: {fault} {}",
                    shape.degree
                );
            }
        }
        assert!(values.len() == count);
        let of_edges = (!edges.is_empty()).then(|| Spacing::of_repeating(&edges)).filter(|spacing| spacing.has_repeats);
        Ok(Self { spacing: of_edges.unwrap_or_else(|| Spacing::of_repeating(&values)), values, edges })
    }
}

/// Checks a whole sequence of B-spline knots for axis `k`.
pub fn check_bspline_knots(k: usize, knots: &[f64]) -> Result<()> {
    for (i, &knot) in knots.iter().enumerate() {
        let is_valid = is_finite(knot) && (i == 0 || barrier(knot) >= knots[i - 1]);
        let rule = "knots must be finite and must not decrease";
        ensure!(is_valid, InvalidData, "axis {k}, B-spline knot {i} is {}: {rule}", number(knot));
    }
    Ok(())
}

/// The two ends, and between them those of some ascending B-spline knots that lie strictly inside.
pub fn breakpoints_within(k: usize, knots: &[f64], degree: usize, [low, high]: [f64; 2]) -> Result<Vec<f64>> {
    let mut breakpoints = vec![low];
    for run in knots.chunk_by(|a, b| a == b).filter(|run| low < run[0] && run[0] < high) {
        let (times, knot) = (run.len(), run[0]);
        let rule = "which is more than the degree plus one";
        ensure!(times <= degree + 1, InvalidData, "axis {k}: the B-spline knot {knot:?} occurs {times} times, {rule}");
        run.iter().try_for_each(|&knot| push(&mut breakpoints, knot))?;
    }
    push(&mut breakpoints, high)?;
    check_own_breakpoints(k, &breakpoints, degree).map(|()| breakpoints)
}

/// Checks what a space needs of breakpoints that ascend.
pub fn check_own_breakpoints(k: usize, values: &[f64], degree: usize) -> Result<()> {
    check_knot_count(k, values.len())?;
    let (last, spacing) = (values.len() - 1, Spacing::of_repeating(values));
    let has_end_cells = last > 0 && (degree == 0 || values[0] < values[1] && values[last - 1] < values[last]);
    let is_in_range = values[0] < values[last] && values[0].abs().max(values[last].abs()) <= 4e300;
    let is_sound = has_end_cells && is_in_range && (degree == 0 || spacing.is_ascending());
    ensure!(is_sound, InvalidData, "axis {k}: the B-spline knots are too close, or too large in magnitude");
    Ok(())
}
