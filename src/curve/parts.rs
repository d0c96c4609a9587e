//! A curve's forms, and the one block that holds them. They own their arrays while they are made, and then borrow them.

use super::barycentric::Barycentric;
use super::nodes::Nodes;
use super::quotient::{Newton, Quotient};
use crate::Result;
use crate::storage::{Base, Block, Layout, Span};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Floater and Hormann's interpolant blends local polynomials of this degree.
    Blended(usize),
    Weighted,
    Rational,
    Newton,
    Pade,
}

impl Kind {
    pub fn blended_degree(self) -> Option<usize> {
        if let Self::Blended(d) = self { Some(d) } else { None }
    }
}

pub struct Parts<'a> {
    pub kind: Kind,
    pub barycentric: Option<Barycentric<'a>>,
    pub quotient: Option<Quotient<'a>>,
    /// The values at the centres of Newton's form.
    pub values: Cow<'a, [f64]>,
}

/// The first record of a curve's block. A form that the curve lacks has empty arrays.
#[derive(Clone, Copy)]
struct Record {
    kind: Kind,
    origin: f64,
    unit: f64,
    places: Span<usize>,
    /// The barycentric form's, the numerator's and the denominator's.
    arrays: [[Span<f64>; 3]; 3],
    values: Span<f64>,
}

impl Record {
    #[inline(always)]
    fn span() -> Span<Self> {
        { Layout::START }.add(1)
    }

    #[inline(always)]
    fn of(base: Base<'_>) -> &Self {
        &base.get(Self::span())[0]
    }
}

impl<'a> Parts<'a> {
    pub fn with_weights(kind: Kind, nodes: Nodes<'a>, weights: Vec<f64>) -> Self {
        let form = Barycentric { nodes, weights: weights.into(), blended_degree: kind.blended_degree() };
        Self { kind, barycentric: Some(form), quotient: None, values: Cow::default() }
    }

    pub fn of_quotient(kind: Kind, quotient: Quotient<'a>) -> Self {
        Self { kind, barycentric: None, quotient: Some(quotient), values: Cow::default() }
    }

    #[inline(never)]
    pub fn pack(&self) -> Result<Block> {
        let (mut arrays, mut places, mut frame): ([[&[f64]; 3]; 3], &[usize], _) = ([[&[]; 3]; 3], &[], (0.0, 0.0));
        if let Some(Barycentric { nodes, weights, .. }) = &self.barycentric {
            (arrays[0], places) = ([&*nodes.x, &nodes.y, weights], &nodes.places);
        }
        if let Some(Quotient { numerator, denominator, origin, unit }) = &self.quotient {
            (arrays[1], arrays[2], frame) = (numerator.arrays(), denominator.arrays(), (*origin, *unit));
        }
        let mut layout = Layout::after(Record::span());
        let record = Record {
            kind: self.kind,
            origin: frame.0,
            unit: frame.1,
            places: layout.add(places.len()),
            arrays: arrays.map(|form| form.map(|array| layout.add(array.len()))),
            values: layout.add(self.values.len()),
        };
        let mut block = Block::new(layout)?;
        block.put(Record::span(), 0, record);
        block.get_mut(record.places).copy_from_slice(places);
        block.get_mut(record.values).copy_from_slice(&self.values);
        for (&span, array) in record.arrays.as_flattened().iter().zip(arrays.as_flattened()) {
            block.get_mut(span).copy_from_slice(array);
        }
        Ok(block)
    }

    /// The parts in a block from `pack`.
    #[inline(always)]
    pub fn of(base: Base<'a>) -> Self {
        let &Record { kind, origin, unit, places, arrays: [[x, y, weights], above, below], values } = Record::of(base);
        let array = |span: Span<f64>| Cow::Borrowed(base.get(span));
        let polynomial = |[a, b, c]: [_; 3]| Newton { centres: array(a), coefficients: array(b), diagonal: array(c) };
        let barycentric = (x.len > 0).then(|| Barycentric {
            nodes: Nodes { x: array(x), y: array(y), places: base.get(places).into() },
            weights: array(weights),
            blended_degree: kind.blended_degree(),
        });
        let quotient = (below[1].len > 0).then(|| Quotient {
            numerator: polynomial(above),
            denominator: polynomial(below),
            origin,
            unit,
        });
        Self { kind, barycentric, quotient, values: array(values) }
    }

    /// The coefficients of the numerator in a block from `pack`.
    pub fn numerator_in(base: Base<'a>) -> &'a [f64] {
        base.get(Record::of(base).arrays[1][1])
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.barycentric.as_ref().map_or(self.values.len(), |form| form.nodes.len())
    }

    #[inline]
    pub fn degrees(&self) -> (usize, usize) {
        match &self.quotient {
            Some(form) => (form.numerator.degree(), form.denominator.degree()),
            None => (self.len() - 1, self.len() - 1 - self.kind.blended_degree().unwrap_or(0)),
        }
    }
}
