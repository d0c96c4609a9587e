//! Real roots of a short polynomial on `[0, 1]`.

/// In ascending powers.
#[derive(Clone, Copy)]
pub struct Polynomial<const N: usize>(pub [f64; N]);

impl<const N: usize> Polynomial<N> {
    pub fn at(&self, t: f64) -> f64 {
        self.0.iter().rfold(0.0, |sum, coefficient| sum * t + coefficient)
    }

    fn derivative(&self) -> Self {
        Self(std::array::from_fn(|k| self.0.get(k + 1).map_or(0.0, |coefficient| (k + 1) as f64 * coefficient)))
    }

    /// Calls `found` at the points strictly inside where the derivative changes sign, ascending.
    pub fn turning_points(&self, found: &mut dyn FnMut(f64)) {
        let slope = self.derivative();
        if slope.0[1..].iter().all(|&coefficient| coefficient == 0.0) {
            return;
        }
        // The slope is monotonic between its own turning points.
        let (mut start, mut before) = (0.0, slope.at(0.0));
        let mut advance = |end| {
            let after = slope.at(end);
            if before != 0.0 && after != 0.0 && (before < 0.0) != (after < 0.0) {
                found(slope.root_between(start, end, before < 0.0));
            }
            (start, before) = (end, after);
        };
        slope.turning_points(&mut advance);
        advance(1.0);
    }

    /// Newton's method, falling back on bisection whenever it leaves the bracket.
    pub fn root_between(&self, mut low: f64, mut high: f64, is_rising: bool) -> f64 {
        let (slope, mut t) = (self.derivative(), 0.5 * (low + high));
        for _ in 0..200 {
            let (value, slope) = (self.at(t), slope.at(t));
            if value == 0.0 {
                break;
            }
            *(if (value < 0.0) == is_rising { &mut low } else { &mut high }) = t;
            let is_short = value.abs() < slope.abs() * (high - low);
            let newton = if is_short { t - value / crate::axis::guarded(slope) } else { -1.0 };
            if (newton - t).abs() <= f64::EPSILON * t {
                return newton.clamp(low, high);
            }
            t = if low < newton && newton < high { newton } else { 0.5 * (low + high) };
            if high - low <= f64::EPSILON * high {
                break;
            }
        }
        t
    }
}
