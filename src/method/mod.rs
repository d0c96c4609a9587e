//! The ways to interpolate along an axis. A new one needs a [`Definition`], and an entry below.
//!
//! The splines are those of de Boor, *A Practical Guide to Splines* (2001), chapters III, IV and XIII, and their tensor
//! product that of his *Bicubic spline interpolation*, J. Math. and Physics 41 (1962).

mod akima;
mod definition;
mod pchip;
mod secants;
mod steffen;
mod steps;

pub use definition::{Definition, SlopeRule};
pub use secants::{CELLS, NODES_OF_A_RULE, Neighbours, OWN, Secants};

use crate::series::{FEW_TERMS, Series, on_series};
use crate::simd::Points;

macro_rules! methods {
    ($($(#[$attribute:meta])+ $name:ident = $code:literal as $word:literal is $definition:expr,)+) => {
        /// How to interpolate along an axis.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$attribute])+ $name = $code,)+
        }

        impl Method {
            /// Each stands at its code.
            pub(crate) const ALL: &[Self] = &[$(Self::$name),+];

            pub(crate) fn name(self) -> &'static str {
                [$($word),+][self as usize]
            }

            #[inline(always)]
            pub(crate) fn definition(self) -> Definition {
                match self {
                    $(Self::$name => $definition,)+
                }
            }
        }
    };
}

// The one list. The codes are those of the C constants and of saved files, so a new method goes last.
methods! {
    /// The cubic spline, with two continuous derivatives.
    #[default]
    Cubic = 0 as "cubic" is Definition::Moments,
    /// Straight lines between the nodes.
    Linear = 1 as "linear" is Definition::Lines,
    /// The value at the nearest knot. Half way between two, the lower one's.
    Nearest = 2 as "nearest" is steps::NEAREST,
    /// The quintic spline, with four continuous derivatives.
    Quintic = 3 as "quintic" is Definition::Collocation { degree: 5 },
    /// The monotonic piecewise cubic, which never overshoots. It has one continuous derivative.
    Pchip = 4 as "pchip" is pchip::DEFINITION,
    /// Akima's piecewise cubic, modified to keep flat stretches flat. It has one continuous derivative.
    #[doc(alias = "makima")]
    Akima = 5 as "akima" is akima::DEFINITION,
    /// The value at the nearest knot at or below the coordinate. It is the spline of degree 0.
    Previous = 6 as "previous" is steps::PREVIOUS,
    /// The value at the nearest knot at or above the coordinate.
    Next = 7 as "next" is steps::NEXT,
    /// Steffen's piecewise cubic, which never overshoots. It has one continuous derivative.
    Steffen = 8 as "steffen" is steffen::DEFINITION,
    /// Akima's piecewise cubic as he published it, and as GSL has it. It has one continuous derivative.
    Akima1970 = 9 as "akima-1970" is akima::DEFINITION,
    /// The spline of degree 2, whose polynomials meet half way between the knots.
    Quadratic = 10 as "quadratic" is Definition::Collocation { degree: 2 },
    /// The spline of degree 4, whose polynomials meet half way between the knots.
    Quartic = 11 as "quartic" is Definition::Collocation { degree: 4 },
    /// The spline of degree 6, whose polynomials meet half way between the knots.
    Sextic = 12 as "sextic" is Definition::Collocation { degree: 6 },
    /// The spline of degree 7.
    Septic = 13 as "septic" is Definition::Collocation { degree: 7 },
}

impl Method {
    /// A second name for [`Method::Akima`], which SciPy and MATLAB call "makima".
    #[expect(non_upper_case_globals, reason = "it is written as the variants are")]
    pub const Makima: Self = Self::Akima;

    /// The spline of a degree, unless that is above [`MAX_DEGREE`](crate::MAX_DEGREE).
    pub fn of_degree(degree: usize) -> Option<Self> {
        use Method::*;
        let splines: [_; crate::MAX_DEGREE + 1] =
            [Previous, Linear, Quadratic, Cubic, Quartic, Quintic, Sextic, Septic];
        splines.get(degree).copied()
    }

    /// The slopes at the low and the high knot of a cell, for a method whose rule has this reach.
    #[inline(always)]
    pub(crate) fn slopes<V: Points, const N: usize>(
        self,
        reach: usize,
        secants: &mut Secants<V, N>,
    ) -> [Series<V, N>; 2] {
        // Long series have large temporaries, of which the stack then holds only one slope's.
        macro_rules! on_both_sides {
            ($side:ident => $slope:expr) => {
                if const { N > FEW_TERMS } {
                    [0, 1].map(|$side| on_series::<N, _>(|| $slope))
                } else {
                    [
                        {
                            let $side = 0;
                            $slope
                        },
                        {
                            let $side = 1;
                            $slope
                        },
                    ]
                }
            };
        }
        match (reach, self) {
            (1, Self::Steffen) => on_both_sides!(side => steffen::slope(secants, side)),
            (1, _) => on_both_sides!(side => pchip::slope(secants, side)),
            _ => {
                on_series::<N, _>(
                    #[inline(always)]
                    || akima::continue_beyond_ends(secants),
                );
                on_both_sides!(side => akima::slope(secants, side, self == Self::Akima))
            }
        }
    }
}
