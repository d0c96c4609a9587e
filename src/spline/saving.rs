//! Saving a spline, loading one, and viewing one in place.

use super::Spline;
use crate::Result;
use crate::error::ensure;
use crate::model::Model;
use crate::saved::{Input, Kind};
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::Path;

/// A read-only spline whose coefficients stay in saved bytes, such as a mapped file or shared memory.
#[derive(Debug)]
pub struct SplineView<'a>(pub(crate) Spline, PhantomData<&'a [u8]>);

impl<'a> SplineView<'a> {
    /// As [`Spline::from_bytes`], without copying the coefficients. The bytes must start on a multiple of 8.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let is_aligned = bytes.as_ptr().cast::<f64>().is_aligned();
        ensure!(is_aligned, InvalidArgument, "a viewed buffer must be aligned to 8 bytes");
        // SAFETY: the bytes are aligned, and the view borrows them and gives no mutable access.
        unsafe { Model::view(bytes) }.map(|model| Self(Spline { model }, PhantomData))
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
        self.model.contents()?.save(path.as_ref())
    }

    /// A saved spline, which gives the same bits as the original.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Model::load(Input::of_file(path.as_ref(), Kind::Spline)?).map(|model| Self { model })
    }

    /// The number of bytes that saving writes.
    pub fn saved_size(&self) -> Result<usize> {
        Ok(self.model.contents()?.size())
    }

    /// What [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.model.contents()?.to_bytes()
    }

    /// As [`to_bytes`](Self::to_bytes), into the start of a buffer.
    pub fn save_into(&self, buffer: &mut [u8]) -> Result<()> {
        self.model.contents()?.write_into(buffer)
    }

    /// As [`load`](Self::load), from memory. Bytes beyond the saved ones are ignored.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Model::load(Input::of_bytes(bytes, Kind::Spline)?).map(|model| Self { model })
    }
}
