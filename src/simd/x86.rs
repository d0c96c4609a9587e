//! The vectors of AVX2 and AVX-512.

use super::SimdLevel;
use super::portable::{Company, Pack, Scalar};
use super::singles::Singles;
use super::vector::{Isa, Points, Vector, WordOperation, operator, shortcut};
use super::words::TWO_TO_THE_52;
use std::arch::x86_64::*;

pub fn best_level() -> SimdLevel {
    use std::is_x86_feature_detected as has;
    let avx2 = has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2");
    match (avx2, has!("avx512f") && has!("avx512dq") && has!("avx512vl")) {
        (true, true) => SimdLevel::Avx512,
        (true, false) => SimdLevel::Avx2,
        (false, _) => SimdLevel::Portable,
    }
}

/// Runs intrinsics that touch no memory.
macro_rules! in_registers {
    ($intrinsics:expr) => {
        // SAFETY: these vectors exist only in kernels that `dispatch!` has entered, after checking the processor.
        unsafe { $intrinsics }
    };
}

#[inline(always)]
pub fn prefetch<const HINT: i32>(address: *const i8) {
    // SAFETY: every x86-64 has the instruction, and it faults on no address.
    unsafe { _mm_prefetch::<HINT>(address) }
}

macro_rules! instruction_set {
    ($name:ident, $oct:ty, $wide:ty, $features:literal) => {
        pub struct $name;

        impl Isa for $name {
            type Narrow = Avx2;
            type One = Scalar<true>;
            type Pair = F64x2;
            type Quad = F64x4;
            type Dividing = F64x4;
            type Oct = $oct;
            type Wide = $wide;
            type Singles<const N: usize> = Singles<N, true>;

            shortcut!($name, #[target_feature(enable = $features)]);

            #[inline(always)]
            fn enter_with<A, B, C, D, R>(a: A, b: B, c: C, d: D, kernel: impl FnOnce(A, B, C, D) -> R) -> R {
                #[target_feature(enable = $features)]
                fn compiled<A, B, C, D, R>(a: A, b: B, c: C, d: D, kernel: impl FnOnce(A, B, C, D) -> R) -> R {
                    kernel(a, b, c, d)
                }
                // SAFETY: only `dispatch!` names a set, and only one that the processor has.
                unsafe { compiled(a, b, c, d, kernel) }
            }
        }
    };
}

// A module each, which the compiler can build side by side.
mod avx2 {
    use super::*;
    instruction_set!(Avx2, Pack<F64x4, 2>, F64x4, "avx2,fma,bmi1,bmi2");
}
mod avx512 {
    use super::*;
    instruction_set!(Avx512, F64x8, F64x8, "avx2,fma,bmi1,bmi2,avx512f,avx512dq,avx512vl");
}
pub use {avx2::Avx2, avx512::Avx512};

/// Methods that are one instruction on two vectors.
macro_rules! binary {
    ($($method:ident = $instruction:ident),+) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(in_registers!($instruction(self.0, other.0)))
        }
    )+};
}

/// The body of `on_words`, from the two casts and an instruction for each operation.
macro_rules! on_words {
    ($to_words:ident, $from_words:ident, $($operation:ident = $instruction:ident),+) => {
        #[inline(always)]
        fn on_words(self, operation: WordOperation, other: Self) -> Self {
            Self(in_registers!($from_words(match operation {
                $(WordOperation::$operation => $instruction($to_words(self.0), $to_words(other.0)),)+
            })))
        }
    };
}

macro_rules! vector {
    ($name:ident($register:ty), $splat:ident, $add:ident, $sub:ident, $mul:ident, $mul_add:ident,
     $from:ident => $widen:expr) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name($register);

        operator!(Add::add for $name, |a, b: Self| Self(in_registers!($add(a.0, b.0))));
        operator!(Sub::sub for $name, |a, b: Self| Self(in_registers!($sub(a.0, b.0))));
        operator!(Mul::mul for $name, |a, b: Self| Self(in_registers!($mul(a.0, b.0))));

        impl Vector for $name {
            const LANES: usize = size_of::<$register>() / size_of::<f64>();

            #[inline(always)]
            unsafe fn load_single($from: *const f32) -> Self {
                // SAFETY: there is an element for each lane.
                Self(unsafe { $widen })
            }

            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self(in_registers!($splat(value)))
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                Self(in_registers!($mul_add(self.0, factor.0, addend.0)))
            }
        }
    };
}
vector!(F64x2(__m128d), _mm_set1_pd, _mm_add_pd, _mm_sub_pd, _mm_mul_pd, _mm_fmadd_pd,
    from => _mm_cvtps_pd(_mm_castpd_ps(_mm_set_sd(from.cast::<f64>().read_unaligned()))));
vector!(F64x4(__m256d), _mm256_set1_pd, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_fmadd_pd,
    from => _mm256_cvtps_pd(from.cast::<__m128>().read_unaligned()));
vector!(F64x8(__m512d), _mm512_set1_pd, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_fmadd_pd,
    from => _mm512_cvtps_pd(from.cast::<__m256>().read_unaligned()));

impl Company for Scalar<true> {
    type Four = F64x4;
}

/// Two doubles from each of two places.
#[inline(always)]
unsafe fn two_pairs(low: *const f64, high: *const f64) -> __m256d {
    // SAFETY: the caller vouches for both pairs.
    unsafe { _mm256_set_m128d(F64x2::load(high).0, F64x2::load(low).0) }
}

#[inline(always)]
unsafe fn four_integers(place: impl Fn(usize) -> *const i32) -> __m128i {
    // SAFETY: the caller vouches for each place.
    unsafe { _mm_setr_epi32(*place(0), *place(1), *place(2), *place(3)) }
}

#[inline(always)]
fn join(low: __m256d, high: __m256d) -> __m512d {
    in_registers!(_mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high))
}

impl F64x4 {
    #[inline(always)]
    fn within(self, low: f64, high: f64) -> __m256d {
        let above_low = in_registers!(_mm256_cmp_pd::<_CMP_GE_OQ>(self.0, _mm256_set1_pd(low)));
        in_registers!(_mm256_and_pd(above_low, _mm256_cmp_pd::<_CMP_LE_OQ>(self.0, _mm256_set1_pd(high))))
    }
}

impl Points for F64x4 {
    type Four = Self;

    binary!(divide = _mm256_div_pd, min = _mm256_min_pd, max = _mm256_max_pd);
    on_words! {
        _mm256_castpd_si256, _mm256_castsi256_pd, And = _mm256_and_si256, Or = _mm256_or_si256, Add = _mm256_add_epi64,
        Subtract = _mm256_sub_epi64, ShiftLeft = _mm256_sllv_epi64,
        ShiftRight = _mm256_srlv_epi64
    }

    #[inline(always)]
    fn floor(self) -> Self {
        Self(in_registers!(_mm256_floor_pd(self.0)))
    }

    #[inline(always)]
    fn outside(self, low: f64, high: f64) -> u32 {
        in_registers!(_mm256_movemask_pd(self.within(low, high))) as u32 ^ 0xf
    }

    #[inline(always)]
    fn if_within(self, low: f64, high: f64, yes: Self, no: Self) -> Self {
        Self(in_registers!(_mm256_blendv_pd(no.0, yes.0, self.within(low, high))))
    }

    #[inline(always)]
    fn if_below(self, other: Self, yes: Self, no: Self) -> Self {
        Self(in_registers!(_mm256_blendv_pd(no.0, yes.0, _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0))))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        in_registers!(_mm256_movemask_pd(self.0)) as u32
    }

    #[inline(always)]
    fn nans(self) -> u32 {
        in_registers!(_mm256_movemask_pd(_mm256_cmp_pd::<_CMP_UNORD_Q>(self.0, self.0))) as u32
    }

    #[inline(always)]
    unsafe fn integers(place: impl Fn(usize) -> *const i32) -> Self {
        // SAFETY: the caller vouches for each place.
        Self(unsafe { _mm256_castsi256_pd(_mm256_cvtepi32_epi64(four_integers(place))) })
    }

    #[inline(always)]
    fn preceded(self, previous: Self) -> Self {
        Self(in_registers!(_mm256_shuffle_pd::<0b0101>(_mm256_permute2f128_pd::<0x21>(previous.0, self.0), self.0)))
    }

    #[inline(always)]
    fn to_integers(self) -> Self {
        let magic = Self::splat(TWO_TO_THE_52);
        Self(in_registers!(_mm256_andnot_pd(magic.0, (self.floor() + magic).0)))
    }

    #[inline(always)]
    unsafe fn columns<const N: usize>(row: impl Fn(usize) -> *const f64) -> [Self; N] {
        let mut columns = [Self::splat(0.0); N];
        // SAFETY: the caller vouches for `N` elements in each row, and no load goes past them.
        unsafe {
            for j in (0..N / 2).map(|pair| 2 * pair) {
                let (even, odd) = (two_pairs(row(0).add(j), row(2).add(j)), two_pairs(row(1).add(j), row(3).add(j)));
                columns[j] = Self(_mm256_unpacklo_pd(even, odd));
                columns[j + 1] = Self(_mm256_unpackhi_pd(even, odd));
            }
            if N % 2 == 1 {
                let j = N - 1;
                columns[j] = Self(_mm256_setr_pd(*row(0).add(j), *row(1).add(j), *row(2).add(j), *row(3).add(j)));
            }
        }
        columns
    }
}

impl F64x8 {
    #[inline(always)]
    fn within(self, low: f64, high: f64) -> __mmask8 {
        let above_low = in_registers!(_mm512_cmp_pd_mask::<_CMP_GE_OQ>(self.0, _mm512_set1_pd(low)));
        in_registers!(_mm512_mask_cmp_pd_mask::<_CMP_LE_OQ>(above_low, self.0, _mm512_set1_pd(high)))
    }
}

impl Points for F64x8 {
    type Four = F64x4;

    binary!(divide = _mm512_div_pd, min = _mm512_min_pd, max = _mm512_max_pd);
    on_words! {
        _mm512_castpd_si512, _mm512_castsi512_pd, And = _mm512_and_si512, Or = _mm512_or_si512, Add = _mm512_add_epi64,
        Subtract = _mm512_sub_epi64, ShiftLeft = _mm512_sllv_epi64,
        ShiftRight = _mm512_srlv_epi64
    }

    #[inline(always)]
    fn floor(self) -> Self {
        Self(in_registers!(_mm512_roundscale_pd::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(self.0)))
    }

    #[inline(always)]
    fn outside(self, low: f64, high: f64) -> u32 {
        u32::from(!self.within(low, high))
    }

    #[inline(always)]
    fn if_within(self, low: f64, high: f64, yes: Self, no: Self) -> Self {
        Self(in_registers!(_mm512_mask_blend_pd(self.within(low, high), no.0, yes.0)))
    }

    #[inline(always)]
    fn if_below(self, other: Self, yes: Self, no: Self) -> Self {
        Self(in_registers!(_mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0), no.0, yes.0)))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        in_registers!(_mm512_movepi64_mask(_mm512_castpd_si512(self.0))).into()
    }

    #[inline(always)]
    fn nans(self) -> u32 {
        in_registers!(_mm512_cmp_pd_mask::<_CMP_UNORD_Q>(self.0, self.0)).into()
    }

    #[inline(always)]
    unsafe fn integers(place: impl Fn(usize) -> *const i32) -> Self {
        // SAFETY: the caller vouches for each place.
        unsafe {
            let all = _mm256_set_m128i(four_integers(|lane| place(lane + 4)), four_integers(&place));
            Self(_mm512_castsi512_pd(_mm512_cvtepi32_epi64(all)))
        }
    }

    #[inline(always)]
    fn to_integers(self) -> Self {
        Self(in_registers!(_mm512_castsi512_pd(_mm512_cvttpd_epi64(self.0))))
    }

    /// Intel's cores cannot forward the upper half of a 64-byte store to a narrower load, and stall.
    #[inline(always)]
    unsafe fn spill(self, to: *mut f64) {
        // SAFETY: the two halves fill the vector's place, which is aligned.
        unsafe {
            to.cast::<__m256d>().write_volatile(_mm512_castpd512_pd256(self.0));
            to.add(4).cast::<__m256d>().write_volatile(_mm512_extractf64x4_pd::<1>(self.0));
        }
    }

    #[inline(always)]
    unsafe fn columns<const N: usize>(row: impl Fn(usize) -> *const f64) -> [Self; N] {
        let mut columns = [Self::splat(0.0); N];
        // SAFETY: the caller vouches for `N` elements in each row, and no load goes past them.
        unsafe {
            if !N.is_multiple_of(4) {
                let (low, high) = (F64x4::columns::<N>(&row), F64x4::columns::<N>(|lane| row(lane + 4)));
                for j in 0..N {
                    columns[j] = Self(join(low[j].0, high[j].0));
                }
                return columns;
            }
            for j in (0..N / 4).map(|quad| 4 * quad) {
                let mut rows = [_mm512_setzero_pd(); 4];
                for (i, lane) in [0, 1, 4, 5].into_iter().enumerate() {
                    rows[i] = join(F64x4::load(row(lane).add(j)).0, F64x4::load(row(lane + 2).add(j)).0);
                }
                // Each 128-bit part then holds one column of two neighbouring lanes.
                let even = (_mm512_unpacklo_pd(rows[0], rows[1]), _mm512_unpacklo_pd(rows[2], rows[3]));
                let odd = (_mm512_unpackhi_pd(rows[0], rows[1]), _mm512_unpackhi_pd(rows[2], rows[3]));
                columns[j] = Self(_mm512_shuffle_f64x2::<0b10_00_10_00>(even.0, even.1));
                columns[j + 1] = Self(_mm512_shuffle_f64x2::<0b10_00_10_00>(odd.0, odd.1));
                columns[j + 2] = Self(_mm512_shuffle_f64x2::<0b11_01_11_01>(even.0, even.1));
                columns[j + 3] = Self(_mm512_shuffle_f64x2::<0b11_01_11_01>(odd.0, odd.1));
            }
        }
        columns
    }
}
