//! A vector that computes in single precision, in plain Rust, which the compiler maps to registers.

use super::vector::{Vector, operator};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Singles<const N: usize, const FUSED: bool>([f32; N]);

/// The vector whose lane `i` is the expression.
macro_rules! each_lane {
    ($i:ident => $lane:expr) => {{
        let mut lanes = [0.0; N];
        for $i in 0..N {
            lanes[$i] = $lane;
        }
        Singles(lanes)
    }};
}

operator!([const N: usize, const F: bool] Add::add for Singles<N, F>, |a, b: Self| each_lane!(i => a.0[i] + b.0[i]));
operator!([const N: usize, const F: bool] Sub::sub for Singles<N, F>, |a, b: Self| each_lane!(i => a.0[i] - b.0[i]));
operator!([const N: usize, const F: bool] Mul::mul for Singles<N, F>, |a, b: Self| each_lane!(i => a.0[i] * b.0[i]));

impl<const N: usize, const FUSED: bool> Vector for Singles<N, FUSED> {
    const LANES: usize = N;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value as f32; N])
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        if FUSED { each_lane!(i => self.0[i].mul_add(factor.0[i], addend.0[i])) } else { self * factor + addend }
    }

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: there is an element for each lane.
        each_lane!(i => unsafe { *from.add(i) } as f32)
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: as in `load`.
        unsafe { to.cast::<[f64; N]>().write(self.0.map(f64::from)) }
    }

    #[inline(always)]
    unsafe fn load_single(from: *const f32) -> Self {
        // SAFETY: as in `load`.
        unsafe { from.cast::<Self>().read() }
    }

    #[inline(always)]
    unsafe fn store_single(self, to: *mut f32) {
        // SAFETY: as in `load`.
        unsafe { to.cast::<Self>().write(self) }
    }

    #[inline(always)]
    fn lane(&self, index: usize) -> f64 {
        self.0[index].into()
    }
}
