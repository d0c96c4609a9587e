//! The one error type.
//!
//! A message writes every index as a word and a number (`axis 1`, `knot 3`, `point 2`, `field 0`, `column 4`,
//! `node (2, 3)`), and uses those words before no other number: the C interface renumbers them for languages that count
//! from 1.

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The object that it was called on is unchanged.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument makes no sense, whatever the table holds.
    #[error("{0}")]
    InvalidArgument(String),
    /// The knots, the table's values or the end data cannot be interpolated, or saved data cannot be loaded.
    #[error("{0}")]
    InvalidData(String),
    /// A coordinate lies outside the table, and the axis does not extrapolate to it.
    #[error("{}axis {axis}: the coordinate {} is outside the range [{low:?}, {high:?}]{remark}", prefix(*.point), number(*.value))]
    #[non_exhaustive]
    OutOfRange {
        /// The first such point of a batch, or its position among a grid's coordinates on `axis`.
        point: Option<usize>,
        /// The axis whose range it misses.
        axis: usize,
        /// The coordinate.
        value: f64,
        /// The smallest knot.
        low: f64,
        /// The largest knot.
        high: f64,
        /// The end of the message, which says why the axis's policy or period does not cover the coordinate.
        #[doc(hidden)]
        remark: &'static str,
    },
    /// A table does not take a target value between the ends of an axis, or takes it in a hole.
    #[error("point {point}, axis {axis}: the target {} is {place} {} and {}; a fill of NaN on the axis would give NaN and no error", number(*.target), number(.ends[0]), number(.ends[1]))]
    #[non_exhaustive]
    NoRoot {
        /// The first such point of the batch.
        point: usize,
        /// The axis that was solved along.
        axis: usize,
        /// The target.
        target: f64,
        /// The values at the axis's low and high ends, or on either side of the hole.
        ends: [f64; 2],
        /// The middle of the message, which says which.
        #[doc(hidden)]
        place: &'static str,
    },
    /// The spline has no values yet.
    #[error("the spline has not been fitted to any values")]
    NotFitted,
    /// The conditions do not determine one interpolant.
    #[error("{0}")]
    Singular(String),
    /// A file could not be read or written.
    #[error("{message}")]
    #[non_exhaustive]
    Io {
        /// What the system reported.
        kind: std::io::ErrorKind,
        /// That, and the path.
        message: String,
    },
    /// Memory could not be had.
    #[error("out of memory: {}", shortage(*.bytes))]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the request, unless it overflows.
        bytes: Option<usize>,
    },
    /// One of many [`Columns`](crate::Columns) cannot be interpolated, or refuses a point.
    #[error("{message}")]
    #[non_exhaustive]
    InColumn {
        /// The first such column.
        column: usize,
        /// How a spline of that column alone fails.
        cause: Box<Error>,
        /// The cause, in the terms of columns.
        #[doc(hidden)]
        message: String,
    },
}

fn prefix(point: Option<usize>) -> String {
    point.map_or_else(String::new, |point| format!("point {point}, "))
}

fn shortage(bytes: Option<usize>) -> String {
    bytes.map_or_else(|| "the size exceeds the address space".into(), |bytes| format!("cannot allocate {bytes} bytes"))
}

/// Returns the named kind of error, with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => { return Err($crate::Error::$kind(format!($($message)+))) };
}

/// Fails in that way unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            $crate::error::fail!($($error)+);
        }
    };
}
pub(crate) use {ensure, fail};

/// As `{:?}`, which compares the number and so raises the invalid exception on a NaN. A host may trap that.
#[inline(never)]
pub(crate) fn number(value: f64) -> String {
    if value.is_nan() { "NaN".into() } else { format!("{value:?}") }
}

/// `(2, 0, 5)`, for a message.
pub(crate) fn tuple(numbers: impl IntoIterator<Item = usize>) -> String {
    format!("({})", numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(", "))
}
