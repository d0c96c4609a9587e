//! Saving and loading a curve. The codes here belong to the format, and never change.

use super::barycentric::Barycentric;
use super::nodes::Nodes;
use super::parts::{Kind, Parts};
use super::quotient::{Newton, Quotient};
use super::{Curve, MAX_CONDITIONS};
use crate::Result;
use crate::float::is_finite;
use crate::saved::{self, Contents, Input, Reader, Writer, require};
use std::path::Path;

fn kinds(d: usize) -> [Kind; 5] {
    [Kind::Blended(d), Kind::Weighted, Kind::Rational, Kind::Newton, Kind::Pade]
}

fn finite_list(from: &mut Reader) -> Result<Vec<f64>> {
    let list = from.list()?;
    require(list.iter().all(|&number| is_finite(number)), "a number is not finite").map(|()| list)
}

fn read_polynomial(from: &mut Reader) -> Result<Newton<'static>> {
    let mut array = || finite_list(from).map(Into::into);
    let form = Newton { centres: array()?, coefficients: array()?, diagonal: array()? };
    require((1..=form.centres.len()).contains(&form.coefficients.len()), "a polynomial is incomplete").map(|()| form)
}

impl Curve {
    /// Saves the curve. If this fails or is interrupted, a file that was there stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.contents()?.save(path.as_ref())
    }

    /// A saved curve, which gives the same bits as the original.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(Input::of_file(path.as_ref(), saved::Kind::Curve)?)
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
        Self::read(Input::of_bytes(bytes, saved::Kind::Curve)?)
    }

    fn read(mut input: Input) -> Result<Self> {
        input.finish(&mut [])?;
        let from = &mut input.description();
        let d = from.integer()?;
        let (kind, values) = (from.one_of(&kinds(d))?, finite_list(from)?);
        let mut curve = Parts { kind, barycentric: None, quotient: None, values: values.into() };
        if !matches!(kind, Kind::Newton | Kind::Pade) {
            let (nodes, weights) = (Nodes::new(&from.list()?, &from.list()?)?, finite_list(from)?);
            require(d < nodes.len() && weights.len() == nodes.len(), "the weights do not match the nodes")?;
            curve.barycentric = Parts::with_weights(kind, nodes, weights).barycentric;
        }
        if matches!(kind, Kind::Rational | Kind::Newton | Kind::Pade) {
            let (origin, unit) = (from.number()?, from.number()?);
            let (numerator, denominator) = (read_polynomial(from)?, read_polynomial(from)?);
            let lengths = numerator.arrays().map(<[f64]>::len);
            let is_whole = match kind {
                Kind::Newton => lengths == [curve.values.len(); 3] && denominator.degree() == 0,
                _ => curve.values.is_empty() && numerator.degree() + denominator.degree() < MAX_CONDITIONS,
            };
            require(is_whole && is_finite(origin) && is_finite(unit) && unit > 0.0, "a quotient is inconsistent")?;
            curve.quotient = Some(Quotient { numerator, denominator, origin, unit });
        }
        curve.pack().map(Self)
    }

    fn contents(&self) -> Result<Contents<'static>> {
        let parts = self.parts();
        let (mut out, d) = (Writer::default(), parts.kind.blended_degree().unwrap_or(0));
        out.integers(&[d, kinds(d).iter().position(|&kind| kind == parts.kind).expect("every kind has a code")])?;
        out.lists(&[&parts.values])?;
        if let Some(Barycentric { nodes, weights, .. }) = &parts.barycentric {
            out.lists(&[&nodes.unsorted(&nodes.x)?, &nodes.unsorted(&nodes.y)?, weights])?;
        }
        if let Some(form) = &parts.quotient {
            out.numbers(&[form.origin, form.unit])?;
            for part in [&form.numerator, &form.denominator] {
                out.lists(&part.arrays())?;
            }
        }
        Contents::new(saved::Kind::Curve, out, &[])
    }
}
