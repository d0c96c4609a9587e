//! A description: a sequence of 64-bit integers and doubles.

use crate::storage::{collect, push};
use crate::{Error, Result};

fn damaged(what: &str) -> Error {
    Error::InvalidData(format!("the saved data are damaged: {what}"))
}

pub fn require(holds: bool, what: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged(what)) }
}

#[derive(Default)]
pub struct Writer(pub(super) Vec<u64>);

impl Writer {
    pub fn integers(&mut self, values: &[usize]) -> Result<()> {
        values.iter().try_for_each(|&value| push(&mut self.0, (value as u64).to_le()))
    }

    pub fn numbers(&mut self, values: &[f64]) -> Result<()> {
        values.iter().try_for_each(|value| push(&mut self.0, value.to_bits().to_le()))
    }

    /// Writes each list's count, then its numbers.
    pub fn lists(&mut self, lists: &[&[f64]]) -> Result<()> {
        lists.iter().try_for_each(|list| self.integers(&[list.len()]).and_then(|()| self.numbers(list)))
    }
}

pub struct Reader<'a>(pub(super) &'a [u8]);

impl Reader<'_> {
    pub fn word(&mut self) -> Result<u64> {
        let (word, rest) = self.0.split_first_chunk().ok_or_else(|| damaged("the description ends early"))?;
        self.0 = rest;
        Ok(u64::from_le_bytes(*word))
    }

    pub fn integer(&mut self) -> Result<usize> {
        usize::try_from(self.word()?).map_err(|_| Error::OutOfMemory { bytes: None })
    }

    /// The choice that the next integer is the index of.
    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> Result<T> {
        choices.get(self.integer()?).copied().ok_or_else(|| damaged("a code is unknown to this release"))
    }

    pub fn flag(&mut self) -> Result<bool> {
        self.one_of(&[false, true])
    }

    pub fn number(&mut self) -> Result<f64> {
        self.word().map(f64::from_bits)
    }

    pub fn list(&mut self) -> Result<Vec<f64>> {
        let len = self.integer()?;
        require(len <= self.0.len() / 8, "a list is longer than the description")?;
        collect((0..len).map(|_| self.number().unwrap_or_default()))
    }
}
