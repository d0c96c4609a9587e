//! What a kernel may ask of an instruction set and of its vectors.

use crate::storage::Base;
use std::ffi::c_void;
use std::ops::{Add, Mul, Sub};

/// The lanes of the widest [`Isa::Wide`].
pub const MAX_LANES: usize = 8;

/// Compiles the body for an instruction set, with up to four values that are passed to it in registers.
macro_rules! enter {
    ($isa:ty, |$a:ident, $b:ident, $c:ident, $d:ident| $body:expr) => {
        <$isa>::enter_with($a, $b, $c, $d, #[inline(always)] |$a, $b, $c, $d| $body)
    };
    ($isa:ty, |$($name:ident),+| $body:expr) => {{
        let _unused = ();
        enter!($isa, |$($name,)+ _unused| $body)
    }};
}
pub(crate) use enter;

/// An instruction set, as its vectors of one, two, four, eight and the most lanes.
pub trait Isa: 'static {
    /// Whether many processors of the target use it. If not, a kernel that only adds speed is not worth its code.
    const IS_COMMON: bool = true;

    /// The set whose kernels for one point serve this one too. It rounds alike.
    type Narrow: Isa;
    type One: Points;
    type Pair: Vector;
    type Quad: Points;
    /// `Quad` if it is the processor's own, and else `One`. Where the compiler makes the vectors, it may divide in lanes
    /// that hold nothing, and so raise an exception.
    type Dividing: Points;
    type Oct: Points;
    type Wide: Points;
    type Singles<const N: usize>: Vector;

    /// Calls `kernel`, which must be `#[inline(always)]`, with its arguments in registers.
    fn enter_with<A, B, C, D, R>(a: A, b: B, c: C, d: D, kernel: impl FnOnce(A, B, C, D) -> R) -> R;

    /// `K`, compiled for this set, as a function that can be jumped to.
    fn shortcut<K: Shortcut>() -> ShortcutFn;

    /// Calls `kernel`, which must be `#[inline(always)]`.
    #[inline(always)]
    fn enter<R>(kernel: impl FnOnce() -> R) -> R {
        let [_a, _b, _c, _d] = [(); 4];
        enter!(Self, |_a, _b, _c, _d| kernel())
    }
}

/// A kernel so short that the calls around it would cost as much again. It cannot panic, and returns 0, or else jumps
/// to `otherwise` with its first four arguments, which lets a C entry point jump to it in turn.
pub trait Shortcut {
    /// Returns whether it has written the results. It must be `#[inline(always)]`, and takes the caller's word for them.
    unsafe fn run<S: Isa>(data: Base, input: *const f64, results: [*mut f64; 2]) -> bool;

    /// Another shortcut, for what this one declines.
    #[inline(always)]
    fn next<S: Isa>() -> Option<ShortcutFn> {
        None
    }
}

/// `(context, input, results, more results)`
pub type Otherwise = unsafe extern "C" fn(*const c_void, *const f64, *mut f64, *mut f64) -> i32;
/// `(context, input, results, more results, data, otherwise)`
pub type ShortcutFn = unsafe extern "C" fn(*const c_void, *const f64, *mut f64, *mut f64, Base, Otherwise) -> i32;

/// The body of `Isa::shortcut`, with any attributes that the set needs.
macro_rules! shortcut {
    ($isa:ty $(, #[$attribute:meta])?) => {
        #[inline(always)]
        fn shortcut<K: $crate::simd::Shortcut>() -> $crate::simd::ShortcutFn {
            $(#[$attribute])?
            #[inline(never)]
            unsafe extern "C" fn compiled<K: $crate::simd::Shortcut>(
                context: *const std::ffi::c_void,
                input: *const f64,
                results: *mut f64,
                more: *mut f64,
                data: $crate::storage::Base,
                otherwise: $crate::simd::Otherwise,
            ) -> i32 {
                // SAFETY: the caller vouches for the arguments of each.
                unsafe {
                    match (K::run::<$isa>(data, input, [results, more]), K::next::<$isa>()) {
                        (true, _) => 0,
                        (false, Some(next)) => next(context, input, results, more, data, otherwise),
                        (false, None) => otherwise(context, input, results, more),
                    }
                }
            }
            compiled::<K>
        }
    };
}
pub(super) use shortcut;

/// Implements an arithmetic operator for a type, after any generic parameters in brackets.
macro_rules! operator {
    ($([$($generics:tt)*])? $name:ident::$method:ident for $type:ty, |$a:ident, $b:ident: $other:ty| $body:expr) => {
        impl$(<$($generics)*>)? std::ops::$name<$other> for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $body
            }
        }
    };
}
pub(crate) use operator;

/// `LANES` numbers. Unless a type says otherwise, they are doubles, laid out as an array. The unsafe methods need
/// `LANES` elements at their pointer, and kernels reach them through a [`Cursor`](super::Cursor), which asserts that.
pub trait Vector: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    const LANES: usize;

    fn splat(value: f64) -> Self;

    /// `self * factor + addend`, fused where the set can.
    fn mul_add(self, factor: Self, addend: Self) -> Self;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: the elements are there, and a vector is an array of them.
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: as in `load`.
        unsafe { to.cast::<Self>().write_unaligned(self) }
    }

    unsafe fn load_single(from: *const f32) -> Self;

    #[inline(always)]
    unsafe fn store_single(self, to: *mut f32) {
        for lane in 0..Self::LANES {
            // SAFETY: there is an element for each lane.
            unsafe { *to.add(lane) = self.lane(lane) as f32 };
        }
    }

    #[inline(always)]
    fn lane(&self, index: usize) -> f64 {
        assert!(index < Self::LANES);
        // SAFETY: a vector is an array of doubles.
        unsafe { *std::ptr::from_ref(self).cast::<f64>().add(index) }
    }

    #[inline(always)]
    fn set_lane(&mut self, index: usize, value: f64) {
        assert!(index < Self::LANES && size_of::<Self>() == Self::LANES * size_of::<f64>());
        // SAFETY: a vector of that size is an array of doubles.
        unsafe { *std::ptr::from_mut(self).cast::<f64>().add(index) = value }
    }
}

/// Arithmetic on the bits of two lanes. It wraps.
#[derive(Clone, Copy)]
pub enum WordOperation {
    And,
    Or,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
}

/// A vector whose lanes belong to different points. Its comparisons raise nothing on a quiet NaN.
pub trait Points: Vector {
    /// Four doubles, rounded as this type rounds, for what belongs to one point.
    type Four: Vector;
    /// Whether its operations are the processor's vector instructions, and not those of single numbers.
    const IS_NATIVE: bool = true;

    fn divide(self, divisor: Self) -> Self;

    /// The smaller of two numbers, neither NaN.
    fn min(self, other: Self) -> Self;

    /// The larger of two numbers, neither NaN.
    fn max(self, other: Self) -> Self;

    /// Rounds down lanes that are less than 2^31 in magnitude.
    fn floor(self) -> Self;

    /// A bit for each lane that is not in `[low, high]`.
    fn outside(self, low: f64, high: f64) -> u32;

    /// `yes` in the lanes where `self` is in `[low, high]`, and `no` in the others.
    fn if_within(self, low: f64, high: f64, yes: Self, no: Self) -> Self;

    /// `yes` in the lanes where `self < other`, and `no` in the others.
    fn if_below(self, other: Self, yes: Self, no: Self) -> Self;

    /// A bit for each lane whose sign is set.
    fn signs(self) -> u32;

    /// A bit for each lane that is NaN.
    #[inline(always)]
    fn nans(self) -> u32 {
        self.outside(f64::NEG_INFINITY, f64::INFINITY)
    }

    /// For consecutive numbers that follow those of `previous`, the number before each.
    #[inline(always)]
    fn preceded(self, previous: Self) -> Self {
        let mut moved = Self::splat(previous.lane(Self::LANES - 1));
        for lane in 1..Self::LANES {
            moved.set_lane(lane, self.lane(lane - 1));
        }
        moved
    }

    /// Moves on to the next vector of a sequence, and returns the number before each of its lanes.
    #[inline(always)]
    fn advance(&mut self, next: Self) -> Self {
        next.preceded(std::mem::replace(self, next))
    }

    /// The lanes' whole parts as integers, in place of their bits. They must be in `[0, 2^52)`.
    fn to_integers(self) -> Self;

    /// Treats the lanes' bits as integers, for [`Words`](super::Words).
    fn on_words(self, operation: WordOperation, other: Self) -> Self;

    /// Reads an integer from `place(lane)` for each lane, in place of its bits.
    #[inline(always)]
    unsafe fn integers(place: impl Fn(usize) -> *const i32) -> Self {
        let mut integers = Self::splat(0.0);
        for lane in 0..Self::LANES {
            // SAFETY: the caller vouches for each place.
            integers.set_lane(lane, f64::from_bits(i64::from(unsafe { *place(lane) }) as u64));
        }
        integers
    }

    /// As `store`, to a place that is aligned for the vector, for lanes that will soon be loaded one by one.
    #[inline(always)]
    unsafe fn spill(self, to: *mut f64) {
        // SAFETY: this asks more of its caller than `store` does.
        unsafe { self.store(to) }
    }

    /// Reads `N` consecutive doubles from `row(lane)` for each lane, and returns them transposed. Plain loads and
    /// shuffles do it: gather instructions are slow on many processors.
    #[inline(always)]
    unsafe fn columns<const N: usize>(row: impl Fn(usize) -> *const f64) -> [Self; N] {
        let mut columns = [Self::splat(0.0); N];
        for j in 0..N {
            for lane in 0..Self::LANES {
                // SAFETY: the caller vouches for `N` elements in each row.
                columns[j].set_lane(lane, unsafe { *row(lane).add(j) });
            }
        }
        columns
    }
}
