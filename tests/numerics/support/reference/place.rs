//! Where a coordinate lies on an axis, under the policies of docs/extrapolation.md.

use crate::support::AxisModel;
use gridspline::Extrapolation;

/// In order of precedence.
#[derive(Clone, Copy)]
pub enum Miss {
    Refused,
    NotANumber,
    Fill(f64),
}

#[derive(Clone, Copy)]
pub enum Place {
    /// On the polynomial of the cell nearest to this coordinate.
    OnPiece(f64),
    /// On an end's Taylor polynomial of degree 0 or 1.
    Beyond { end: f64, degree: usize, distance: f64 },
}

impl Place {
    pub fn new(axis: &AxisModel, x: f64) -> Result<Self, Miss> {
        let (low, high) = axis.range();
        if x.is_nan() {
            let is_strict = !axis.is_periodic() && axis.policies.contains(&Extrapolation::Error);
            return Err(if is_strict { Miss::Refused } else { Miss::NotANumber });
        }
        let end = x.clamp(low, high);
        if x == end || axis.is_periodic() && low == high {
            return Ok(Self::OnPiece(end));
        }
        // Below a jump at the low end, its lower side holds.
        let end = if x < low && axis.knots.get(1) == Some(&low) { low.next_down() } else { end };
        if axis.is_periodic() {
            return x.is_finite().then(|| Self::OnPiece(low + (x - low).rem_euclid(high - low))).ok_or(Miss::Refused);
        }
        match axis.policies[usize::from(x > high)] {
            Extrapolation::Fill(fill) => Err(Miss::Fill(fill)),
            Extrapolation::Clamp => Ok(Self::Beyond { end, degree: 0, distance: 0.0 }),
            Extrapolation::Linear if x.is_finite() => Ok(Self::Beyond { end, degree: 1, distance: x - end }),
            Extrapolation::Extend if x.is_finite() => Ok(Self::OnPiece(x)),
            _ => Err(Miss::Refused),
        }
    }
}

/// The cell nearest to `x`. An inner knot belongs to the cell above it.
pub fn cell_of(knots: &[f64], x: f64) -> usize {
    knots[1..knots.len() - 1].iter().filter(|&&knot| knot <= x).count()
}
