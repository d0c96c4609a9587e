//! The one root of a cubic that crosses 0 between 0 and 1, by Halley's method, with a cubic in each lane.
//!
//! A step takes `t` to `t - f f' / (f'² - f f'' / 2)`. If `k` bounds `|f''| / 2` and `|f'''| / 6`, a short step `s` leaves
//! an error of at most `|s|³ k (k + f') / f'²`, so no further step is needed to see that it was the last.

use crate::series::magnitude;
use crate::simd::{Points, Vector};

const MAX_STEPS: usize = 12;
/// A step takes the slope to be no less than this, and is then not the last.
const LEAST_SLOPE: f64 = 1e-6;
/// There is only one root if neither end is over three times as steep as the chord: Fritsch and Carlson, *Monotone
/// piecewise cubic interpolation*, SIAM J. Numer. Anal. 17 (1980). PCHIP reaches that limit, give or take rounding.
const STEEPEST_END: f64 = 3.000001;

/// One lane stays in its register this way, where `magnitude` would move it to an integer's.
#[inline(always)]
pub fn abs<V: Points>(x: V) -> V {
    if V::LANES == 1 { V::splat(x.lane(0).abs()) } else { magnitude(x) }
}

#[inline(always)]
pub fn at_one<V: Vector>([a0, a1, a2, a3]: [V; 4]) -> V {
    (a0 + a1) + (a2 + a3)
}

/// The cubic, in ascending powers, must rise by 1 in the lanes that are not declined. Returns the root, and those lanes
/// together with the ones where it may not be the only root or was not reached.
#[inline(always)]
pub fn only_root<V: Points>([a0, a1, a2, a3]: [V; 4], mut declined: u32) -> (V, u32) {
    let (zero, one, least_slope) = (V::splat(0.0), V::splat(1.0), V::splat(LEAST_SLOPE));
    let (twice_a2, thrice_a3) = (a2 + a2, a3 * V::splat(3.0));
    declined |= (V::splat(STEEPEST_END) - abs(a1).max(abs(a1 + twice_a2 + thrice_a3))).signs();
    let (bound, every_lane) = (abs(a2) + abs(thrice_a3), (1 << V::LANES) - 1);
    // It starts where the chord crosses 0. `done` turns negative in a lane that has its root.
    let (mut t, mut root, mut done) = (abs(a0), zero, zero);
    for step in 0..MAX_STEPS {
        let square = t * t;
        let value = a3.mul_add(t, a2).mul_add(square, a1.mul_add(t, a0));
        let slope = thrice_a3.mul_add(square, twice_a2.mul_add(t, a1)).max(least_slope);
        let divisor = (slope * slope - value * thrice_a3.mul_add(t, a2)).max(slope * least_slope);
        let change = (value * slope).divide(divisor);
        let next = (t - change).max(zero).min(one);
        if step > 0 {
            let allowed = (slope - least_slope) * slope * (t * V::splat(f64::EPSILON));
            let error = (change * change) * (abs(change) * (bound * (bound + slope)));
            root = if V::LANES == 1 { next } else { done.if_below(zero, root, next) };
            done = error.if_below(allowed, V::splat(-1.0), done);
            if done.signs() | declined == every_lane {
                return (root, declined);
            }
        }
        t = next;
    }
    (root, declined | (done.signs() ^ every_lane))
}
