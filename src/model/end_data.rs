//! End data, and their place in the padded tensor.
//!
//! A cubic axis has a slot beyond each end. The tensor holds the table inside, derivatives on its faces and cross
//! derivatives on its edges and corners, so that one sweep per axis solves de Boor's Theorem 2 in any dimension.

use super::request::{AxisRequest, Face, Request, Sides, ends};
use super::{Factors, Model};
use crate::float::Real;
use crate::line::{EndSystem, Matrix, Sweeper, apply_matrices, copy, magnitude, view, view_mut};
use crate::storage::{collect, filled, push};
use crate::{Boundary, End, MAX_AXES, Result};
use ndarray::{ArrayViewD, ArrayViewMutD, Axis, Slice};

impl Face {
    /// `given` has ascending axes.
    pub fn new(sides: Sides, given: &ArrayViewD<f64>) -> Result<Self> {
        let mut values = filled(given.len(), 0.0)?;
        Ok(Self { sides, magnitude: copy(given, &mut view_mut(given.shape(), &mut values)), values })
    }

    pub fn view(&self, request: &Request) -> ArrayViewD<'_, f64> {
        view(&request.face_shape(&self.sides), &self.values)
    }

    /// Whether every axis that it is an end of has end conditions.
    pub fn is_active(&self, request: &Request) -> bool {
        ends(&self.sides).all(|(k, _)| request.takes_end_data(k))
    }
}

/// The part of the padded tensor that holds the data for these sides. With none, it holds the table.
pub fn region<'a, T>(request: &Request, all: &'a mut [T], sides: &Sides) -> ArrayViewMutD<'a, T> {
    let mut tensor = view_mut(&request.coefficient_shape(), all);
    for (k, axis) in request.axes.iter().enumerate() {
        let (shape, len) = (request.shape(k), tensor.len_of(Axis(k)));
        let table = shape.margin()..shape.margin() + axis.count * shape.multiplicity;
        tensor.slice_axis_inplace(
            Axis(k),
            Slice::from(sides[k].map_or(table, |end| [0..1, len - 1..len][end as usize].clone())),
        );
    }
    tensor
}

/// Calls `change(block, row, k)` for each block of the tensor that axis `k` runs through, in rows of that length.
fn for_blocks<T>(
    request: &Request,
    all: &mut [T],
    is_chosen: impl Fn(usize) -> bool,
    change: impl Fn(&mut [T], usize, usize),
) {
    let mut block_len = all.len();
    for (k, len) in request.coefficient_shape().into_iter().enumerate().take(request.axes.len()) {
        if is_chosen(k) {
            all.chunks_exact_mut(block_len).for_each(|block| change(block, block_len / len, k));
        }
        block_len /= len;
    }
}

/// Copies the low knot's slots to the high knot's, on the chosen axes.
pub fn close_periods<T: Real>(request: &Request, all: &mut [T], is_chosen: impl Fn(&AxisRequest) -> bool) {
    for_blocks(
        request,
        all,
        |k| is_chosen(&request.axes[k]),
        |block, row, k| {
            let (start, len) = (request.shape(k).margin() * row, request.shape(k).multiplicity * row);
            block.copy_within(start..start + len, block.len() - start - len)
        },
    );
}

/// Every face, edge and corner of the chosen ends of cubic axes, each after those that it bounds.
pub fn combinations(request: &Request, is_chosen: impl Fn(usize, End) -> bool) -> Result<Vec<Sides>> {
    let mut found = Vec::new();
    for k in (0..request.axes.len()).filter(|&k| request.takes_end_data(k)) {
        let without_this_axis = found.len();
        for end in End::BOTH.into_iter().filter(|&end| is_chosen(k, end)) {
            for i in 0..=without_this_axis {
                let sides = with_side(if i == 0 { [None; MAX_AXES] } else { found[i - 1] }, k, Some(end));
                push(&mut found, sides)?;
            }
        }
    }
    Ok(found)
}

fn with_side(mut sides: Sides, k: usize, side: Option<End>) -> Sides {
    sides[k] = side;
    sides
}

/// The sides as a number in base 3, which grows along the list that `combinations` gives.
fn rank_of(sides: &Sides) -> usize {
    sides.iter().rfold(0, |rank, side| 3 * rank + side.map_or(0, |end| 1 + end as usize))
}

/// The data that are not zero, for every face, edge and corner.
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
        let mut given = collect(request.faces.iter())?;
        given.retain(|face| face.is_active(request));
        given.sort_unstable_by_key(|face| rank_of(&face.sides));
        let mut data = Self { request, constants: Vec::new(), given, derived: Vec::new() };
        let equation = |k: usize, end| request.axes[k].boundary(end).equation();
        let face = |k, end| with_side([None; MAX_AXES], k, Some(end));
        let varies = |data: &Self, k, end| !data.given.is_empty() && data.find(&face(k, end)).is_some();
        let is_zero = |k, end| !varies(&data, k, end) && equation(k, end).is_none_or(|equation| equation.value == 0.0);
        // A condition on derivatives alone gives 0 on a constant face, so only the others need those faces' corners.
        let mut all_sides =
            combinations(request, |k, end| varies(&data, k, end) || !is_zero(k, end) && request.weighs_values())?;
        let cubic_ends =
            (0..request.axes.len()).filter(|&k| request.takes_end_data(k)).flat_map(|k| End::BOTH.map(|end| (k, end)));
        all_sides.extend(cubic_ends.filter(|&(k, end)| !is_zero(k, end)).map(|(k, end)| face(k, end)));

        for sides in all_sides {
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

    fn find(&self, sides: &Sides) -> Option<&Face> {
        let (rank, key) = (rank_of(sides), |face: &Face| rank_of(&face.sides));
        let given = self.given.binary_search_by_key(&rank, |face| key(face)).map(|i| self.given[i]);
        given.or_else(|_| self.derived.binary_search_by_key(&rank, key).map(|i| &self.derived[i])).ok()
    }

    /// A corner that was left out: the mean, over the axes that end there, of that end's derivative of the
    /// not-a-knot spline through the adjoining data. An axis too short for a cubic yields to a longer one.
    fn derive(&self, model: &Model, sides: Sides) -> Result<Face> {
        let (request, tensor) = (self.request, model.record());
        let degree = |k: usize| request.axes[k].knot_count().min(4);
        let best = ends(&sides).map(|(k, _)| degree(k)).max();
        let sources: Vec<_> = ends(&sides).filter(|&(k, _)| Some(degree(k)) == best).collect();
        let len = request.face_shape(&sides).iter().product();
        let (mut values, mut estimates) = (filled(len, 0.0)?, filled(len, 0.0)?);
        for &(k, end) in &sources {
            let (space, mut shape) = (tensor.space(k), request.face_shape(&sides));
            let (Factors::Cubic(factors), Some(equation)) =
                (model.axes()[k].factors, request.axes[k].boundary(end).equation())
            else {
                unreachable!("an end with data has an equation on a cubic axis")
            };
            shape[k] = space.len();
            let adjoining = self.find(&with_side(sides, k, None)).expect("it came earlier").view(request);
            let mut padded = filled(len * space.len(), 0.0)?;
            copy(
                &adjoining,
                &mut view_mut(&shape, &mut padded).slice_axis_mut(Axis(k), Slice::from(1..space.len() - 1)),
            );
            let ends = EndSystem::new(k, (&factors, tensor.0), space.breakpoints(), [Boundary::NotAKnot; 2])?;
            Sweeper::new(&shape, [(k, shape[k])].into_iter())?.sweep(&mut padded, k, &factors.solver(tensor.0, &ends));
            let (stencil, mut derivative) = (space.stencil_of_equation(end, &equation), Matrix::zeros(1, space.len())?);
            derivative.add(0, stencil.first, &stencil.weights[..4])?;
            apply_matrices(&padded, &shape, vec![(k, derivative)], &mut estimates)?;
            values.iter_mut().zip(&estimates).for_each(|(value, estimate)| *value += estimate / sources.len() as f64);
        }
        Ok(Face { sides, magnitude: magnitude(&view(&[len], &values)), values })
    }

    /// The largest magnitude.
    pub fn magnitude(&self) -> f64 {
        let constants = self.constants.iter().map(|(_, value)| value.abs());
        f64::from_bits(self.faces().map(|face| face.magnitude).chain(constants).map(f64::to_bits).max().unwrap_or(0))
    }

    /// Writes every end slot of a padded tensor.
    pub fn place<T: Real>(&self, all: &mut [T]) {
        let margins: [_; MAX_AXES] =
            std::array::from_fn(|k| if k < self.request.axes.len() { self.request.shape(k).margin() } else { 0 });
        for_blocks(
            self.request,
            all,
            |k| margins[k] > 0,
            |block, row, k| {
                let (margin, len) = (margins[k] * row, block.len());
                [0..margin, len - margin..len].into_iter().for_each(|slots| block[slots].fill(T::zeroed()));
            },
        );
        for (sides, value) in &self.constants {
            let mut slots = region(self.request, all, sides);
            copy(&view(&[], &[*value]).broadcast(slots.shape()).expect("one number fits any shape"), &mut slots);
        }
        for face in self.faces() {
            copy(&face.view(self.request), &mut region(self.request, all, &face.sides));
        }
    }
}
