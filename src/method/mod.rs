//! The ways to interpolate along an axis. A new one needs a file that implements [`Rule`], and an entry below.

mod definition;
mod secants;

pub use definition::{Definition, SlopeRule};
pub use secants::{CELLS, Neighbours, OWN, Secants};

use crate::series::Series;
use crate::simd::Points;
use definition::Rule;

macro_rules! methods {
    ($($(#[$attribute:meta])+ $name:ident = $code:literal in $file:ident,)+) => {
        $(mod $file;)+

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
                [$(stringify!($file)),+][self as usize]
            }

            #[inline(always)]
            pub(crate) fn definition(self) -> Definition {
                match self {
                    $(Self::$name => $file::Interpolant::DEFINITION,)+
                }
            }

            #[inline(always)]
            pub(crate) fn slopes<V: Points, const N: usize>(self, secants: &mut Secants<V, N>) -> [Series<V, N>; 2] {
                match self {
                    $(Self::$name => $file::Interpolant::slopes(secants),)+
                }
            }
        }
    };
}

// The one list. The codes are those of the C constants and of saved files, so a new method goes last.
methods! {
    /// The cubic spline, with two continuous derivatives.
    #[default]
    Cubic = 0 in cubic,
    /// Straight lines between the nodes.
    Linear = 1 in linear,
    /// The value at the nearest knot. Half way between two, the lower one's.
    Nearest = 2 in nearest,
    /// The quintic spline, with four continuous derivatives. Its ends are not-a-knot or periodic.
    Quintic = 3 in quintic,
    /// The monotonic piecewise cubic, which never overshoots. It has one continuous derivative.
    Pchip = 4 in pchip,
    /// Akima's piecewise cubic, modified to keep flat stretches flat. It has one continuous derivative.
    Akima = 5 in akima,
}
