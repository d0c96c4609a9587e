//! Vectors in plain Rust, which the compiler maps to the target's baseline instructions.

use super::singles::Singles;
use super::vector::{Isa, Points, Vector, WordOperation, operator, shortcut};

pub struct Portable;

const HAS_FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));
type Plain = Scalar<HAS_FMA>;

impl Isa for Portable {
    const IS_COMMON: bool = !cfg!(target_arch = "x86_64");

    type Narrow = Self;
    type One = Plain;
    type Pair = Pack<Plain, 2>;
    type Quad = Pack<Plain, 4>;
    type Dividing = Plain;
    type Oct = Pack<Plain, 8>;
    type Wide = Pack<Plain, 2>;
    type Singles<const N: usize> = Singles<N, HAS_FMA>;

    shortcut!(Portable);

    #[inline(never)]
    fn enter_with<A, B, C, D, R>(a: A, b: B, c: C, d: D, kernel: impl FnOnce(A, B, C, D) -> R) -> R {
        kernel(a, b, c, d)
    }
}

/// One lane.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Scalar<const FUSED: bool>(f64);

/// `N` vectors side by side.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Pack<V, const N: usize>([V; N]);

/// The pack whose part `i` is the expression.
macro_rules! each_part {
    ($i:ident => $part:expr) => {{
        let mut parts = [V::splat(0.0); N];
        for $i in 0..N {
            parts[$i] = $part;
        }
        Pack(parts)
    }};
}

operator!([const FUSED: bool] Add::add for Scalar<FUSED>, |a, b: Self| Self(a.0 + b.0));
operator!([const FUSED: bool] Sub::sub for Scalar<FUSED>, |a, b: Self| Self(a.0 - b.0));
operator!([const FUSED: bool] Mul::mul for Scalar<FUSED>, |a, b: Self| Self(a.0 * b.0));
operator!([V: Vector, const N: usize] Add::add for Pack<V, N>, |a, b: Self| each_part!(i => a.0[i] + b.0[i]));
operator!([V: Vector, const N: usize] Sub::sub for Pack<V, N>, |a, b: Self| each_part!(i => a.0[i] - b.0[i]));
operator!([V: Vector, const N: usize] Mul::mul for Pack<V, N>, |a, b: Self| each_part!(i => a.0[i] * b.0[i]));

impl<const FUSED: bool> Vector for Scalar<FUSED> {
    const LANES: usize = 1;

    #[inline(always)]
    unsafe fn load_single(from: *const f32) -> Self {
        // SAFETY: the one element is there.
        Self(unsafe { *from }.into())
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(if FUSED { self.0.mul_add(factor.0, addend.0) } else { self.0 * factor.0 + addend.0 })
    }
}

/// An integer that orders as the double does, with NaNs beyond the infinities. The compiler may turn a comparison of
/// doubles into an instruction that signals on NaN; it cannot do that to integers.
#[inline(always)]
fn rank(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64;
    if value.is_sign_negative() { -magnitude } else { magnitude }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn blend_if_below(a: f64, b: f64, yes: f64, no: f64) -> f64 {
    use std::arch::x86_64::*;
    // SAFETY: fused scalars are used only on processors with FMA, and those have AVX.
    unsafe {
        let is_below = _mm_cmp_sd::<_CMP_LT_OQ>(_mm_set1_pd(a), _mm_set1_pd(b));
        _mm_cvtsd_f64(_mm_blendv_pd(_mm_set1_pd(no), _mm_set1_pd(yes), is_below))
    }
}

/// All ones in the low lane if `x` is in `[low, high]`. Two branches in place of this would mispredict the side.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn mask_if_within(x: f64, low: f64, high: f64) -> std::arch::x86_64::__m128d {
    use std::arch::x86_64::*;
    // SAFETY: as in `blend_if_below`.
    unsafe {
        let x = _mm_set1_pd(x);
        _mm_and_pd(_mm_cmp_sd::<_CMP_GE_OQ>(x, _mm_set1_pd(low)), _mm_cmp_sd::<_CMP_LE_OQ>(x, _mm_set1_pd(high)))
    }
}

/// The vector of four that goes with a scalar.
pub trait Company {
    type Four: Vector;
}

impl Company for Scalar<false> {
    type Four = Pack<Self, 4>;
}

#[cfg(not(target_arch = "x86_64"))]
impl Company for Scalar<true> {
    type Four = Pack<Self, 4>;
}

impl<const FUSED: bool> Points for Scalar<FUSED>
where
    Self: Company,
{
    type Four = <Self as Company>::Four;
    const IS_NATIVE: bool = false;

    #[inline(always)]
    fn divide(self, divisor: Self) -> Self {
        Self(self.0 / divisor.0)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self.0 < other.0 { self } else { other }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.0 > other.0 { self } else { other }
    }

    #[inline(always)]
    fn floor(self) -> Self {
        if FUSED {
            return Self(self.0.floor());
        }
        // Processors this old have no instruction for it, and the library call is slow.
        let whole = f64::from(self.0 as i32);
        Self(if whole > self.0 { whole - 1.0 } else { whole })
    }

    #[inline(always)]
    fn outside(self, low: f64, high: f64) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if FUSED {
            let mask = mask_if_within(self.0, low, high);
            // SAFETY: as in `blend_if_below`. Clearing the high lane would take an instruction that valgrind 3.19 lacks.
            return unsafe { std::arch::x86_64::_mm_testz_pd(mask, std::arch::x86_64::_mm_set_sd(-0.0)) } as u32;
        }
        #[cfg(not(target_arch = "x86_64"))]
        if FUSED {
            return u32::from(!(low <= self.0 && self.0 <= high));
        }
        u32::from(!(rank(low)..=rank(high)).contains(&rank(self.0)))
    }

    #[inline(always)]
    fn if_within(self, low: f64, high: f64, yes: Self, no: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if FUSED {
            use std::arch::x86_64::*;
            let mask = mask_if_within(self.0, low, high);
            // SAFETY: as in `blend_if_below`.
            return Self(unsafe { _mm_cvtsd_f64(_mm_blendv_pd(_mm_set1_pd(no.0), _mm_set1_pd(yes.0), mask)) });
        }
        if (rank(low)..=rank(high)).contains(&rank(self.0)) { yes } else { no }
    }

    #[inline(always)]
    fn if_below(self, other: Self, yes: Self, no: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if FUSED {
            return Self(blend_if_below(self.0, other.0, yes.0, no.0));
        }
        let (a, b, infinity) = (rank(self.0), rank(other.0), rank(f64::INFINITY));
        std::hint::select_unpredictable((-infinity <= a) & (a < b) & (b <= infinity), yes, no)
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        self.0.is_sign_negative().into()
    }

    #[inline(always)]
    fn nans(self) -> u32 {
        self.0.is_nan().into()
    }

    #[inline(always)]
    fn on_words(self, operation: WordOperation, other: Self) -> Self {
        let (a, b) = (self.0.to_bits(), other.0.to_bits());
        Self(f64::from_bits(match operation {
            WordOperation::And => a & b,
            WordOperation::Or => a | b,
            WordOperation::Add => a.wrapping_add(b),
            WordOperation::Subtract => a.wrapping_sub(b),
            WordOperation::ShiftLeft => a.wrapping_shl(b as u32),
            WordOperation::ShiftRight => a.wrapping_shr(b as u32),
        }))
    }

    #[inline(always)]
    fn to_integers(self) -> Self {
        debug_assert!((0.0..(1u64 << 52) as f64).contains(&self.0));
        // SAFETY: the number is in the range that was asserted.
        Self(f64::from_bits(unsafe { self.0.to_int_unchecked::<i64>() } as u64))
    }
}

impl<V: Vector, const N: usize> Vector for Pack<V, N> {
    const LANES: usize = N * V::LANES;

    #[inline(always)]
    unsafe fn load_single(from: *const f32) -> Self {
        // SAFETY: the elements of the pack are those of its parts.
        each_part!(i => unsafe { V::load_single(from.add(i * V::LANES)) })
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([V::splat(value); N])
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        each_part!(i => self.0[i].mul_add(factor.0[i], addend.0[i]))
    }

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: as in `load_single`.
        each_part!(i => unsafe { V::load(from.add(i * V::LANES)) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        for i in 0..N {
            // SAFETY: as in `load_single`.
            unsafe { self.0[i].store(to.add(i * V::LANES)) };
        }
    }
}

/// Methods that act on each part alone, and take only vectors.
macro_rules! part_by_part {
    ($($method:ident($($argument:ident),*)),+) => {$(
        #[inline(always)]
        fn $method(self $(, $argument: Self)*) -> Self {
            each_part!(i => self.0[i].$method($($argument.0[i]),*))
        }
    )+};
}

/// Methods that give a bit for each lane.
macro_rules! bit_by_bit {
    ($($method:ident($($argument:ident),*)),+) => {$(
        #[inline(always)]
        fn $method(self $(, $argument: f64)*) -> u32 {
            let mut lanes = 0;
            for i in 0..N {
                lanes |= self.0[i].$method($($argument),*) << (i * V::LANES);
            }
            lanes
        }
    )+};
}

impl<V: Points, const N: usize> Points for Pack<V, N> {
    type Four = V::Four;
    const IS_NATIVE: bool = V::IS_NATIVE;

    part_by_part!(divide(divisor), min(other), max(other), floor(), to_integers(), if_below(other, yes, no));
    bit_by_bit!(outside(low, high), signs(), nans());

    #[inline(always)]
    fn on_words(self, operation: WordOperation, other: Self) -> Self {
        each_part!(i => self.0[i].on_words(operation, other.0[i]))
    }

    #[inline(always)]
    unsafe fn spill(self, to: *mut f64) {
        for i in 0..N {
            // SAFETY: each part is aligned if the pack is.
            unsafe { self.0[i].spill(to.add(i * V::LANES)) };
        }
    }

    #[inline(always)]
    unsafe fn integers(place: impl Fn(usize) -> *const i32) -> Self {
        // SAFETY: the lanes of the pack are those of its parts.
        each_part!(i => unsafe { V::integers(|lane| place(i * V::LANES + lane)) })
    }

    #[inline(always)]
    unsafe fn columns<const M: usize>(row: impl Fn(usize) -> *const f64) -> [Self; M] {
        let mut columns = [Self::splat(0.0); M];
        for i in 0..N {
            // SAFETY: as in `integers`.
            let parts = unsafe { V::columns::<M>(|lane| row(i * V::LANES + lane)) };
            for j in 0..M {
                columns[j].0[i] = parts[j];
            }
        }
        columns
    }

    #[inline(always)]
    fn if_within(self, low: f64, high: f64, yes: Self, no: Self) -> Self {
        each_part!(i => self.0[i].if_within(low, high, yes.0[i], no.0[i]))
    }
}
