//! A model's numbers as one array, in which each axis holds its line's data: the values, then the end data or slopes.

use super::line::{Form, Line};
use crate::support::model::{AxisModel, Model, Sides, all_sides, with_side};
use gridspline::ndarray::{ArrayD, ArrayViewD, Axis, AxisDescription, Slice, stack};
use gridspline::{Boundary, End, Scale};

/// Where the table, a face, or the Hermite derivative with this mask lies.
fn region(axes: &[AxisModel], sides: &[Option<End>], mask: usize, axis: AxisDescription) -> Slice {
    let k = axis.axis.index();
    let Some(n) = axes.get(k).map(|axis| axis.knots.len()) else { return Slice::from(..) };
    match sides.get(k).copied().flatten() {
        Some(end) => Slice::from(n + end as usize..=n + end as usize),
        None if mask >> k & 1 == 1 => Slice::from(n..2 * n),
        None => Slice::from(..n),
    }
}

/// For a model that has no open period.
pub fn gather(model: &Model, lines: &[Line]) -> ArrayD<f64> {
    let mut data = ArrayD::zeros(lines.iter().map(Line::data_len).chain([model.fields()]).collect::<Vec<_>>());
    let mut put = |sides: &[Option<End>], mask, values: &ArrayD<f64>| {
        data.slice_each_axis_mut(|axis| region(&model.axes, sides, mask, axis)).assign(values)
    };
    put(&[], 0, &if model.scale == Scale::Log { model.values.ln() } else { model.values.clone() });
    (1..).zip(&model.derivatives).for_each(|(mask, values)| put(&[], mask, values));
    faces(model).iter().for_each(|(sides, values)| put(sides, 0, values));
    for (k, axis) in model.axes.iter().enumerate().filter(|&(k, _)| model.uses_end_conditions(k)) {
        for (side, end) in axis.ends.into_iter().enumerate() {
            if let Boundary::Derivatives { second, .. } = end {
                let slot = Slice::from(axis.knots.len() + 2 + side..=axis.knots.len() + 2 + side);
                let along =
                    |own: AxisDescription| if own.axis.index() == k { slot } else { region(&model.axes, &[], 0, own) };
                data.slice_each_axis_mut(along).fill(second);
            }
        }
    }
    data
}

/// Gives a model the numbers of such an array, with data for every end that takes them if `has_faces`.
pub fn scatter(data: ArrayViewD<f64>, model: &mut Model, has_faces: bool) {
    let closed = Vec::from_iter(model.axes.iter().map(AxisModel::closed));
    let part = |sides: &[Option<End>], mask| {
        let whole = data.slice_each_axis(|axis| region(&closed, sides, mask, axis));
        let given = model.face_shape(&[sides, &vec![None; closed.len() - sides.len()]].concat());
        whole.slice_each_axis(|axis| Slice::from(..given[axis.axis.index()])).to_owned()
    };
    let takes_data = |k: usize| has_faces && model.uses_end_conditions(k) && !model.is_logarithmic(k);
    let sides = all_sides(&model.axes).into_iter().filter(|sides| ends(sides).iter().all(|&(k, _)| takes_data(k)));
    let masks = 1..if model.is_hermite() { 1 << closed.len() } else { 0 };
    (model.values, model.derivatives, model.faces) = (
        if model.scale == Scale::Log { part(&[], 0).exp() } else { part(&[], 0) },
        masks.map(|mask| part(&[], mask)).collect(),
        sides.map(|sides| (sides.clone(), part(&sides, 0))).collect(),
    );
}

/// Applies forms to each line along an axis.
pub fn mapped(data: &ArrayD<f64>, k: usize, forms: &[Form]) -> ArrayD<f64> {
    let slices = Vec::from_iter(forms.iter().map(|form| data.map_axis(Axis(k), |lane| lane.dot(form))));
    stack(Axis(k), &Vec::from_iter(slices.iter().map(|slice| slice.view()))).unwrap()
}

fn ends(sides: &Sides) -> Vec<(usize, End)> {
    sides.iter().enumerate().filter_map(|(k, side)| Some((k, (*side)?))).collect()
}

/// The end data: given, constant, or derived as docs/end-conditions.md says.
fn faces(model: &Model) -> Vec<(Sides, ArrayD<f64>)> {
    let is_active = |sides: &Sides| ends(sides).iter().all(|&(k, _)| model.uses_end_conditions(k));
    let varies = |end: &(usize, End)| model.faces.iter().any(|(sides, _)| ends(sides) == [*end]);
    let equation = |&(k, end): &(usize, End)| model.axes[k].equation(end).unwrap();
    let mut faces: Vec<_> = model.faces.iter().filter(|(sides, _)| is_active(sides)).cloned().collect();
    let active_only = |(k, axis): (usize, &AxisModel)| match model.uses_end_conditions(k) {
        true => axis.clone(),
        false => AxisModel { ends: Default::default(), ..axis.clone() },
    };
    for sides in all_sides(&model.axes.iter().enumerate().map(active_only).collect::<Vec<_>>()) {
        let (ends, mut values) = (ends(&sides), ArrayD::zeros(model.face_shape(&sides)));
        let constants = Vec::from_iter(ends.iter().filter(|end| !varies(end)));
        if faces.iter().any(|(given, _)| *given == sides) || constants.iter().any(|end| equation(end).2 == 0.0) {
            continue;
        }
        for &constant in &constants {
            let others = ends.iter().filter(|&end| end != constant).map(|end| equation(end).0[0]);
            values += equation(constant).2 * others.product::<f64>() / constants.len() as f64;
        }
        let length = |k: usize| model.axes[k].knots.len().min(4);
        let is_source =
            |&&(k, _): &&(usize, End)| constants.is_empty() && ends.iter().all(|j| length(j.0) <= length(k));
        let sources = Vec::from_iter(ends.iter().filter(is_source));
        for &&(k, end) in &sources {
            let (axis, wanted) = (&model.axes[k], with_side(&sides, k, None));
            let line = Line::new(AxisModel { ends: Default::default(), own_knots: None, ..axis.clone() }, false);
            let form = line.under_condition(axis, end).slice_axis(Axis(0), Slice::from(..axis.knots.len())).to_owned();
            let (_, adjoining) = faces.iter().find(|(other, _)| *other == wanted).unwrap();
            values.scaled_add(1.0 / sources.len() as f64, &mapped(adjoining, k, &[form]));
        }
        faces.push((sides, values));
    }
    faces
}
