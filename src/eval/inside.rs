//! The entries for weighted sums at points in the interior.

use super::anywhere::{AnySum, Anywhere};
use super::arrays::Output;
use super::block_sum::{Axes0, Axes1, Axes2, Axes3};
use super::contract::{Contraction, SHORT_FIELDS};
use super::entry::{ANY_SPACING, EVEN, UNEVEN, assume_all, spacing, vgh};
use super::fused::{Blocks, MAX_RANK, if_interior};
use super::tensor::{Tensor, TensorRecord};
use super::vgh::VghBlocks;
use super::vgh_sum::VghSum;
use crate::float::{Real, with_real};
use crate::series::VALUES;
use crate::simd::{Cursor, Isa, Shortcut, ShortcutFn};
use crate::storage::Base;
use std::hint::assert_unchecked;

/// The entries of a tensor without a slope rule.
#[inline(always)]
pub fn entries<S: Isa>(tensor: Tensor, shape: &Contraction) -> [ShortcutFn; 2] {
    let general = [S::shortcut::<AnySum>(), TensorRecord::decline];
    if shape.fields > SHORT_FIELDS || !tensor.space(0).has_quick_weights() {
        return general;
    }
    let own = match shape.rank {
        1 => of_rank::<S, Axes0>(tensor, shape),
        2 => of_rank::<S, Axes1>(tensor, shape),
        3 => of_rank::<S, Axes2>(tensor, shape),
        MAX_RANK => of_rank::<S, Axes3>(tensor, shape),
        _ => None,
    };
    own.unwrap_or(general)
}

#[inline(always)]
fn of_rank<S: Isa, N: VghSum>(tensor: Tensor, shape: &Contraction) -> Option<[ShortcutFn; 2]> {
    match shape.width {
        1 if shape.fields == 1 && shape.precision == f64::PRECISION => {
            Some([S::shortcut::<Inside<N, f64, 1, false, false, ANY_SPACING>>(), TensorRecord::decline])
        }
        2 => of_width::<S, N, 2>(tensor, shape),
        4 => of_width::<S, N, 4>(tensor, shape),
        _ => None,
    }
}

#[inline(always)]
fn of_width<S: Isa, N: VghSum, const WIDTH: usize>(tensor: Tensor, shape: &Contraction) -> Option<[ShortcutFn; 2]> {
    let is_simple = shape.fields == 1 && shape.precision == f64::PRECISION;
    if const { !S::IS_COMMON } {
        let values = S::shortcut::<Inside<N, f64, WIDTH, false, false, ANY_SPACING>>();
        return is_simple.then_some([values, TensorRecord::decline]);
    }
    let spacing = spacing(tensor, WIDTH);
    let mut entries = with_real!(shape.precision, T => match shape.fields {
        1 if const { N::AXES.unwrap() < 2 } && spacing == EVEN => both::<S, N, T, WIDTH, false, EVEN>(),
        1 => both::<S, N, T, WIDTH, false, ANY_SPACING>(),
        _ if const { N::AXES.unwrap() == 0 } && spacing == EVEN => both::<S, N, T, WIDTH, true, EVEN>(),
        _ => both::<S, N, T, WIDTH, true, ANY_SPACING>(),
    });
    entries[0] = match spacing {
        EVEN if is_simple => S::shortcut::<Inside<N, f64, WIDTH, false, false, EVEN>>(),
        UNEVEN if is_simple => S::shortcut::<Inside<N, f64, WIDTH, false, false, UNEVEN>>(),
        _ => entries[0],
    };
    Some(entries)
}

#[inline(always)]
fn both<S: Isa, N: VghSum, T: Real, const WIDTH: usize, const HAS_FIELDS: bool, const SPACING: u8>() -> [ShortcutFn; 2]
{
    [
        S::shortcut::<Inside<N, T, WIDTH, HAS_FIELDS, false, SPACING>>(),
        S::shortcut::<Inside<N, T, WIDTH, HAS_FIELDS, true, SPACING>>(),
    ]
}

/// A point in the interior, by a fused kernel.
struct Inside<N, T, const WIDTH: usize, const HAS_FIELDS: bool, const IS_SLOPED: bool, const SPACING: u8>(N, T);

impl<N: VghSum, T: Real, const WIDTH: usize, const HAS_FIELDS: bool, const IS_SLOPED: bool, const SPACING: u8> Shortcut
    for Inside<N, T, WIDTH, HAS_FIELDS, IS_SLOPED, SPACING>
{
    #[inline(always)]
    unsafe fn run<S: Isa>(base: Base, point: *const f64, results: [*mut f64; 2]) -> bool {
        let tensor = Tensor(base);
        let (point, values) = (Cursor::new(point, tensor.rank), Cursor::new(results[0], tensor.fields));
        // SAFETY: `of_width` has seen the axes and the fields, and the caller vouches for the point and the results.
        unsafe {
            assume_all::<SPACING, WIDTH, N>(tensor);
            assert_unchecked(HAS_FIELDS == (tensor.fields > 1));
            if const { IS_SLOPED } {
                if_interior::<S, VghBlocks<N, T, WIDTH, HAS_FIELDS, 1>>(tensor, &VALUES, point, &vgh(tensor, results))
            } else {
                if_interior::<S, Blocks<N, T, WIDTH, HAS_FIELDS, false>>(
                    tensor,
                    &VALUES,
                    point,
                    &Output::new(values, 0, 1),
                )
            }
        }
    }

    #[inline(always)]
    fn next<S: Isa>() -> Option<ShortcutFn> {
        if const { IS_SLOPED } {
            None
        } else if const { S::IS_COMMON && T::IS_DOUBLE && !HAS_FIELDS && WIDTH > 1 && N::AXES.unwrap() < 3 } {
            Some(S::shortcut::<Anywhere<N, WIDTH>>())
        } else {
            Some(S::shortcut::<AnySum>())
        }
    }
}
