//! A spline's settings as they are saved. The codes here belong to the format, and never change.

use super::check_ndim;
use super::configure::check_equation;
use crate::axis::Knots;
use crate::fit::{self, AxisSettings, Face, Settings, validate};
use crate::saved::{Reader, Writer, damaged, require};
use crate::storage::{collect, element_count, push};
use crate::{Boundary, End, Extrapolation, Method, Precision, Result};
use std::mem::discriminant;
use std::sync::Arc;

const PRECISIONS: [Precision; 2] = [Precision::Double, Precision::Single];
const SIDES: [Option<End>; 3] = [None, Some(End::Low), Some(End::High)];

fn boundaries([value, at, a, b, c]: [f64; 5]) -> [Boundary; 8] {
    use Boundary::*;
    let linear = Linear { weights: [a, b, c], at, value };
    [
        NotAKnot,
        Natural,
        FirstDerivative(value),
        SecondDerivative(value),
        Periodic,
        ThirdDerivative(value),
        EndCubic,
        linear,
    ]
}

fn policies(fill: f64) -> [Extrapolation; 5] {
    use Extrapolation::*;
    [Error, Clamp, Linear, Extend, Fill(fill)]
}

fn code<T>(choices: &[T], chosen: &T) -> usize {
    choices.iter().position(|choice| discriminant(choice) == discriminant(chosen)).expect("every choice has a code")
}

pub fn write(out: &mut Writer, settings: &Settings) -> Result<()> {
    let precision = code(&PRECISIONS, &settings.precision);
    out.integers(&[settings.axes.len(), settings.fields, precision, settings.has_log_values.into()])?;
    settings.axes.iter().try_for_each(|axis| write_axis(out, axis))?;
    out.integers(&[settings.faces.len()])?;
    for face in &settings.faces {
        face.sides.iter().try_for_each(|side| out.integers(&[side.map_or(0, |end| 1 + end as usize)]))?;
        out.integers(&[face.view().len()])?;
        out.numbers(face.view())?;
    }
    Ok(())
}

fn write_axis(out: &mut Writer, axis: &AxisSettings) -> Result<()> {
    let knots = &axis.knots;
    let source = usize::from(axis.is_hermite) + 2 * usize::from(axis.has_given_ends);
    out.integers(&[code(Method::ALL, &axis.method), source, knots.descending().into()])?;
    out.list(knots.given())?;
    out.list(&knots.ascending()[knots.given().len()..])?;
    out.list(axis.plain_knots.as_ref().map_or(&[], Knots::given))?;
    for (boundary, policy) in axis.boundaries.iter().zip(&axis.policies) {
        out.numbers(&match *boundary {
            Boundary::Linear { weights: [a, b, c], at, value } => [value, at, a, b, c],
            other => [other.equation().map_or(0.0, |equation| equation.value), 0.0, 0.0, 0.0, 0.0],
        })?;
        out.numbers(&[if let Extrapolation::Fill(fill) = *policy { fill } else { 0.0 }])?;
        out.integers(&[code(&boundaries([0.0; 5]), boundary), code(&policies(0.0), policy)])?;
    }
    Ok(())
}

/// Holds the settings to the rules that the setters do.
pub fn read(from: &mut Reader) -> Result<Settings> {
    let (ndim, fields) = (from.integer()?, from.integer()?);
    let (precision, has_log_values) = (from.one_of(&PRECISIONS)?, from.flag()?);
    check_ndim(ndim)?;
    require(fields > 0, "there are no fields")?;
    let axes = (0..ndim).map(|k| read_axis(from, k)).collect::<Result<_>>()?;
    let mut settings = Settings { precision, has_log_values, ..Settings::new(axes, fields) };
    for _ in 0..from.integer()? {
        let sides: Vec<_> = (0..ndim).map(|_| from.one_of(&SIDES)).collect::<Result<_>>()?;
        let takes_data = |(k, end): (usize, End)| settings.axes[k].boundary(end).equation().is_some();
        require(fit::ends(&sides).count() > 0 && fit::ends(&sides).all(takes_data), "end data have no end")?;
        let (shape, values) = (Face::shape(&settings, &sides), from.list()?);
        require(element_count(shape.iter().copied()) == Ok(values.len()), "end data have the wrong size")?;
        let face = Face::new(sides, &fit::view(&shape, &values))?;
        validate::finite(&settings, "the end datum", &face.view(), face.magnitude)?;
        push(&mut settings.faces, Arc::new(face))?;
    }
    settings.check().map(|()| settings)
}

fn read_axis(from: &mut Reader, k: usize) -> Result<AxisSettings> {
    let method = from.one_of(Method::ALL)?;
    let ((is_hermite, has_given_ends), descending) =
        (from.one_of(&[(false, false), (true, false), (false, true)])?, from.flag()?);
    let (given, closing, plain) = (from.list()?, from.list()?, from.list()?);
    let knots_from = |ascending: &[f64]| {
        let len = ascending.len();
        let knots = Knots::new(k, &collect((0..len).map(|i| ascending[if descending { len - 1 - i } else { i }]))?)?;
        (knots.descending() == descending).then_some(knots).ok_or_else(|| damaged("knots are out of order"))
    };
    let mut axis = AxisSettings { method, is_hermite, has_given_ends, ..AxisSettings::new(knots_from(&given)?) };
    if let [closing] = closing[..] {
        require(crate::axis::is_finite(closing) && closing > given[given.len() - 1], "a period is too short")?;
        axis.knots = axis.knots.completed(k, Some(closing))?;
    }
    if !plain.is_empty() {
        axis.plain_knots = Some(knots_from(&plain)?);
        require(plain.len() == given.len() && plain[0] > 0.0, "knots do not match their logarithms")?;
    }
    for end in End::BOTH {
        let numbers = [from.number()?, from.number()?, from.number()?, from.number()?, from.number()?];
        let (fill, boundary) = (from.number()?, from.one_of(&boundaries(numbers))?);
        (axis.boundaries[end as usize], axis.policies[end as usize]) = (boundary, from.one_of(&policies(fill))?);
        boundary.equation().map_or(Ok(()), |equation| check_equation(k, &axis.knots, end, &equation))?;
    }
    let is_periodic = axis.boundaries[1] == Boundary::Periodic;
    require(axis.is_periodic() == is_periodic && closing.len() <= is_periodic.into(), "a period is inconsistent")?;
    Ok(axis)
}
