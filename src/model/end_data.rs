//! End data, and their place in the padded tensor.
//!
//! A smooth axis has a slot beyond each end. The tensor holds the table inside, derivatives on its faces and cross
//! derivatives on its edges and corners, so that one sweep per axis solves de Boor's Theorem 2 in any dimension.

use super::Model;
use super::padding::{Slots, for_runs, region};
use super::request::{AxisRequest, Face, NODES, Request, Sides, ends, face_at};
use crate::float::Real;
use crate::line::{Matrix, apply_matrices, copy, magnitude, view, view_mut};
use crate::storage::{collect, filled, push};
use crate::{End, Result};
use ndarray::ArrayViewD;
use std::collections::BinaryHeap;

impl Face {
    /// `given` has ascending axes.
    pub fn new(sides: Sides, given: &ArrayViewD<f64>) -> Result<Self> {
        let mut values = filled(given.len(), 0.0)?;
        Ok(Self { sides, magnitude: copy(given, &mut view_mut(given.shape(), &mut values)), values })
    }

    #[inline(never)]
    pub fn view(&self, request: &Request) -> ArrayViewD<'_, f64> {
        view(&request.face_shape(&self.sides), &self.values)
    }

    /// Whether every axis that it is an end of has end conditions.
    #[inline(never)]
    pub fn is_active(&self, request: &Request) -> bool {
        ends(&self.sides).all(|(k, _)| request.takes_end_data(k))
    }
}

/// Every face, edge and corner of the chosen ends of smooth axes, each after those that it bounds.
#[inline(never)]
pub fn combinations(request: &Request, is_chosen: &dyn Fn(usize, End) -> bool) -> Result<Vec<Sides>> {
    let mut found = Vec::new();
    for k in (0..request.rank()).filter(|&k| request.takes_end_data(k)) {
        let without_this_axis = found.len();
        for end in End::BOTH.into_iter().filter(|&end| is_chosen(k, end)) {
            for i in 0..=without_this_axis {
                let sides = with_side(if i == 0 { NODES } else { found[i - 1] }, k, Some(end));
                push(&mut found, sides)?;
            }
        }
    }
    Ok(found)
}

#[inline(never)]
fn with_side(mut sides: Sides, k: usize, side: Option<End>) -> Sides {
    sides[k] = side;
    sides
}

/// The sides as a number in base 3, which grows along the list that `combinations` gives.
#[inline(never)]
fn rank_of(sides: &Sides) -> usize {
    sides.iter().rfold(0, |rank, side| 3 * rank + side.map_or(0, |end| 1 + end as usize))
}

/// The data of the faces that vary, and those of the edges and corners that are not zero.
pub struct EndData<'a> {
    request: &'a Request,
    constants: Vec<(Sides, f64)>,
    /// Both lists are in the order of `rank_of`, since there may be 3^d of them.
    given: Vec<&'a Face>,
    derived: Vec<Face>,
}

impl<'a> EndData<'a> {
    /// The model's tables must serve the request.
    pub fn new(request: &'a Request, model: &Model) -> Result<Self> {
        // A heap sorts in a fraction of the machine code that a slice's sort takes.
        let ranks = BinaryHeap::from(collect(request.faces.iter().map(|face| rank_of(&face.sides)).zip(0usize..))?);
        let mut given = collect(ranks.into_sorted_vec().into_iter().map(|(_, i)| &request.faces[i]))?;
        given.retain(|face| face.is_active(request));
        let mut data = Self { request, constants: Vec::new(), given, derived: Vec::new() };
        let equation = |k, end| request.boundary(k, end).equation();
        let varies = |data: &Self, k, end| !data.given.is_empty() && data.find(&face_at(k, end)).is_some();
        let is_zero = |k, end| !varies(&data, k, end) && equation(k, end).is_none_or(|equation| equation.value == 0.0);
        // A condition on derivatives alone gives 0 on a constant face, so only the others need those faces' corners.
        let has_corners = |k, end| varies(&data, k, end) || !is_zero(k, end) && request.weighs_values();

        for sides in combinations(request, &has_corners)? {
            if data.find(&sides).is_some() {
                continue;
            }
            // Each constant face gives an estimate: its datum, under the other conditions.
            let weight = |(k, end)| equation(k, end).map_or(0.0, |equation| equation.weights[0]);
            let under_others = |(k, end)| {
                Some(equation(k, end)?.value * ends(&sides).filter(|&(j, _)| j != k).map(weight).product::<f64>())
            };
            let estimates: Vec<_> =
                ends(&sides).filter(|&(k, end)| !varies(&data, k, end)).filter_map(under_others).collect();
            if estimates.is_empty() {
                let derived = data.derive(model, sides)?;
                push(&mut data.derived, derived)?;
            } else {
                push(&mut data.constants, (sides, estimates.iter().sum::<f64>() / estimates.len() as f64))?;
            }
        }
        Ok(data)
    }

    fn faces(&self) -> impl Iterator<Item = &Face> {
        self.given.iter().copied().chain(&self.derived)
    }

    #[inline(never)]
    fn find(&self, sides: &Sides) -> Option<&Face> {
        let (rank, key) = (rank_of(sides), |face: &Face| rank_of(&face.sides));
        let given = self.given.binary_search_by_key(&rank, |face| key(face)).map(|i| self.given[i]);
        given.or_else(|_| self.derived.binary_search_by_key(&rank, key).map(|i| &self.derived[i])).ok()
    }

    /// A corner that was left out: the mean, over the axes that end there, of that end's derivative of the
    /// not-a-knot spline through the adjoining data. An axis too short for a cubic yields to a longer one.
    fn derive(&self, model: &Model, sides: Sides) -> Result<Face> {
        let request = self.request;
        let degree = |k: usize| request.axes[k].knot_count().min(4);
        let best = ends(&sides).map(|(k, _)| degree(k)).max();
        let sources: Vec<_> = ends(&sides).filter(|&(k, _)| Some(degree(k)) == best).collect();
        let len = request.face_shape(&sides).iter().product();
        let (mut values, mut estimates) = (filled(len, 0.0)?, filled(len, 0.0)?);
        for &(k, end) in &sources {
            let equation = request.boundary(k, end).equation().expect("an end with data has an equation");
            let adjoining = self.find(&with_side(sides, k, None)).expect("it came earlier").view(request);
            let axis = AxisRequest { boundaries: Default::default(), own_breakpoints: 0, ..request.axes[k] };
            let line = Model::of_lines(axis, model.knots(k), k, adjoining)?;
            let (tensor, space) = (line.record(), line.record().space(0));
            let (stencil, mut derivative) = (space.stencil_of_equation(end, &equation), Matrix::zeros(1, space.len())?);
            derivative.add(0, stencil.first, &stencil.weights)?;
            apply_matrices(tensor.elements::<f64>(), &tensor.shape(), vec![(0, derivative)], &mut estimates)?;
            values.iter_mut().zip(&estimates).for_each(|(value, estimate)| *value += estimate / sources.len() as f64);
        }
        Ok(Face { sides, magnitude: magnitude(&view(&[len], &values)), values })
    }

    /// The largest magnitude.
    pub fn magnitude(&self) -> f64 {
        let constants = self.constants.iter().map(|(_, value)| value.abs());
        f64::from_bits(self.faces().map(|face| face.magnitude).chain(constants).map(f64::to_bits).max().unwrap_or(0))
    }

    /// Writes its data into a padded tensor with these axes.
    pub fn place<T: Real>(&self, all: &mut [T], axes: &[Slots]) {
        for (sides, value) in &self.constants {
            for_runs(axes, all, sides, |run| run.fill(T::narrow(*value)));
        }
        for face in self.faces() {
            copy(&face.view(self.request), &mut region(axes, all, &face.sides));
        }
    }
}
