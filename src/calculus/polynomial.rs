//! Real roots on `[0, 1]`, of a short polynomial or of any continuous function.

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
            let newton = if is_short { t - value / crate::float::barrier(slope) } else { -1.0 };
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

/// A root of a function whose values at 0 and 1 differ in sign, by the Illinois form of false position. Every fourth
/// step bisects, which bounds their number.
pub fn root_by_chords(function: impl Fn(f64) -> f64, mut values: [f64; 2]) -> f64 {
    let (is_rising, mut ends, mut moved, mut t) = (values[0] < 0.0, [0.0, 1.0], None, 0.5);
    for step in 1..=4 * f64::MANTISSA_DIGITS {
        let chord = ends[0] + (ends[1] - ends[0]) * (values[0] / (values[0] - values[1]));
        t = if step % 4 != 0 && ends[0] < chord && chord < ends[1] { chord } else { 0.5 * (ends[0] + ends[1]) };
        let value = function(t);
        let side = usize::from((value < 0.0) != is_rising);
        (ends[side], values[side]) = (t, value);
        if value == 0.0 || ends[1] - ends[0] <= f64::EPSILON {
            break;
        }
        if moved.replace(side) == Some(side) {
            values[1 - side] *= 0.5;
        }
    }
    t
}
