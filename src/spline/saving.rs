//! Saving a spline, loading one, and viewing one in place.

use super::fitted::{Fitted, Table};
use super::{Spline, description};
use crate::axis::Axis;
use crate::error::ensure;
use crate::fit::{self, Plan, table};
use crate::saved::{self, Contents, Kind, Writer, require};
use crate::storage::{Buffer, Coefficients, bytes_of, element_count, with_elements};
use crate::{Precision, Result};
use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::path::Path;

/// A read-only spline whose coefficients stay in saved bytes, such as a mapped file or shared memory.
#[derive(Debug)]
pub struct SplineView<'a>(pub(crate) Spline, PhantomData<&'a [u8]>);

impl<'a> SplineView<'a> {
    /// As [`Spline::from_bytes`], without copying the coefficients. The bytes must start on a multiple of 8.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        ensure!(
            bytes.as_ptr().cast::<f64>().is_aligned(),
            InvalidArgument,
            "a viewed buffer must be aligned to 8 bytes"
        );
        // SAFETY: zeros follow the range. The view lives no longer than the bytes, and gives no mutable access.
        let spline = Parsed::new(bytes)?.finish(|range| Ok(unsafe { Buffer::borrowed(bytes, range) }))?;
        Ok(Self(spline, PhantomData))
    }
}

impl Deref for SplineView<'_> {
    type Target = Spline;
    fn deref(&self) -> &Spline {
        &self.0
    }
}

impl Spline {
    /// Saves the spline and all its settings. If this fails or is interrupted, a file that was there stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.contents()?.save(path.as_ref())
    }

    /// A saved spline, which gives the same bits as the original.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let bytes = saved::file::read(path.as_ref(), Kind::Spline)?;
        // SAFETY: the range starts on a cache line, and zeros follow it.
        Parsed::new(&bytes)?.finish(|range| Ok(unsafe { bytes.into_part(range) }))
    }

    /// The number of bytes that saving writes.
    pub fn saved_size(&self) -> Result<usize> {
        Ok(self.contents()?.size())
    }

    /// What [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.contents()?.to_bytes()
    }

    /// As [`to_bytes`](Self::to_bytes), into the start of a buffer.
    pub fn save_into(&self, buffer: &mut [u8]) -> Result<()> {
        self.contents()?.write_into(buffer)
    }

    /// As [`load`](Self::load), from memory. Bytes beyond the saved ones are ignored.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Parsed::new(bytes)?.finish(|range| Buffer::copied(&bytes[range]))
    }

    #[cfg(feature = "capi")]
    pub(crate) fn is_view(&self) -> bool {
        self.tensor_if_fitted().is_some_and(|tensor| tensor.coefficients().is_borrowed())
    }

    fn contents(&self) -> Result<Contents<'_>> {
        let mut out = Writer::default();
        description::write(&mut out, &self.settings)?;
        let Some(Fitted { tensor, table, .. }) = &self.fitted else { return Contents::new(Kind::Spline, out, &[]) };
        out.numbers(&[table.magnitude])?;
        out.list(table.kept.as_deref().unwrap_or_default())?;
        Contents::new(Kind::Spline, out, with_elements!(tensor.coefficients(), all => bytes_of(all)))
    }
}

/// A saved spline, apart from its coefficients.
struct Parsed {
    unfitted: Spline,
    fit: Option<(Plan, Table, Range<usize>)>,
}

impl Parsed {
    fn new(bytes: &[u8]) -> Result<Self> {
        let (mut from, range) = saved::open(bytes, Kind::Spline)?;
        let settings = description::read(&mut from)?;
        let mut fit = None;
        if !range.is_empty() {
            let (magnitude, kept, plan) = (from.number()?, from.list()?, Plan::new(&settings, None)?);
            let width = if settings.precision == Precision::Double { 8 } else { 4 };
            let size = element_count(plan.shape.iter().copied()).map(|count| count * width);
            require(size == Ok(range.len()), "the coefficients do not match the knots")?;
            let is_whole = kept.is_empty() || element_count(settings.table_shape()) == Ok(kept.len());
            require(is_whole, "the table does not match the knots")?;
            let is_from_table = !kept.is_empty() || plan.axes.iter().any(Axis::is_nonlinear);
            let is_given = settings.axes.iter().any(|axis| axis.is_hermite || axis.has_given_ends);
            require(!(is_from_table && is_given), "the spline is both fitted to a table and given")?;
            let kept = (!kept.is_empty()).then(|| Buffer::copied(&kept)).transpose()?.map(Into::into);
            fit = Some((plan, Table { magnitude, kept }, range));
        }
        Ok(Self { unfitted: Spline { fitted: None, settings }, fit })
    }

    fn finish(self, bytes_in: impl FnOnce(Range<usize>) -> Result<Buffer<u8>>) -> Result<Spline> {
        let (Some((plan, table, range)), settings) = (self.fit, &self.unfitted.settings) else {
            return Ok(self.unfitted);
        };
        let coefficients = match settings.precision {
            Precision::Double => Coefficients::Double(bytes_in(range)?.cast()),
            Precision::Single => Coefficients::Single(bytes_in(range)?.cast()),
        };
        let largest = with_elements!(&coefficients, all => table::magnitude(&fit::view(&[all.len()], all)));
        let is_sound = match table.magnitude.is_nan() {
            true => !settings.axes.iter().any(|axis| axis.is_global() || axis.is_hermite),
            false => crate::axis::is_finite(largest),
        };
        require(is_sound, "a coefficient is not finite")?;
        Ok(Spline { fitted: Some(Fitted::new(settings, plan, coefficients, table)), ..self.unfitted })
    }
}
