//! The ways to interpolate along an axis.

macro_rules! methods {
    ($($(#[$attribute:meta])+ $name:ident = $code:literal in $file:ident,)+) => {
        /// How to interpolate along an axis.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$attribute])+ $name = $code,)+
        }

        impl Method {
            /// Each stands at its code.
            pub(crate) const ALL: &[Self] = &[$(Self::$name),+];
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
