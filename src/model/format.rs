//! A model as it is saved. The codes here belong to the format, and never change.

use super::build::Contents;
use super::request::{AxisRequest, Face, NODES, Request, Source, ends};
use super::{AxisKnots, Model, fit, validate};
use crate::float::{is_finite, with_real};
use crate::line::view;
use crate::saved::{self, Input, Kind, Reader, Writer, require};
use crate::space::check_knots;
use crate::storage::{element_count, push};
use crate::{Boundary, End, Extrapolation, Method, Precision, Result, Scale};
use std::mem::discriminant;

const SCALES: [Scale; 2] = [Scale::Plain, Scale::Log];
const PRECISIONS: [Precision; 2] = [Precision::Double, Precision::Single];
const SOURCES: [Source; 3] = [Source::Table, Source::Hermite, Source::BSplines];
const SIDES: [Option<End>; 3] = [None, Some(End::Low), Some(End::High)];

fn boundaries([value, at, a, b, c]: [f64; 5]) -> [Boundary; 8] {
    use Boundary::*;
    let [first, second, third] = [FirstDerivative(value), SecondDerivative(value), ThirdDerivative(value)];
    [NotAKnot, Natural, first, second, Periodic, third, EndCubic, Linear { weights: [a, b, c], at, value }]
}

fn policies(fill: f64) -> [Extrapolation; 5] {
    use Extrapolation::*;
    [Error, Clamp, Linear, Extend, Fill(fill)]
}

fn code<T>(choices: &[T], chosen: &T) -> usize {
    choices.iter().position(|choice| discriminant(choice) == discriminant(chosen)).expect("every choice has a code")
}

impl Model {
    pub fn contents(&self) -> Result<saved::Contents<'_>> {
        let (request, mut out) = (self.request()?, Writer::default());
        let (precision, scale) = (code(&PRECISIONS, &request.precision), code(&SCALES, &request.value_scale));
        out.integers(&[request.rank(), request.fields, precision, scale])?;
        (0..request.rank()).try_for_each(|k| write_axis(&mut out, self.axis(k), &self.knots(k)))?;
        out.integers(&[request.faces.len()])?;
        for face in &request.faces {
            out.integers(&face.sides.map(|side| side.map_or(0, |end| 1 + end as usize))[..request.rank()])?;
            out.lists(&[&face.values])?;
        }
        let Ok(tensor) = self.tensor() else { return saved::Contents::new(Kind::Spline, out, &[]) };
        out.numbers(&[tensor.magnitude])?;
        out.lists(&[self.table()])?;
        let coefficients = with_real!(tensor.precision, T => bytemuck::cast_slice(tensor.elements::<T>()));
        saved::Contents::new(Kind::Spline, out, coefficients)
    }

    pub fn load(mut input: Input) -> Result<Self> {
        let model = Self::read(&mut input, None);
        // If the description made no sense, a wrong checksum is the better reason.
        input.finish(&mut []).and(model)
    }

    /// # Safety
    /// The bytes must be aligned for a double, and stay as they are for as long as the model lives.
    pub unsafe fn view(bytes: &[u8]) -> Result<Self> {
        let mut input = Input::of_bytes(bytes, Kind::Spline)?;
        input.finish(&mut [])?;
        let start = bytes[input.coefficients.start..].as_ptr();
        Self::read(&mut input, Some(start))
    }

    fn read(input: &mut Input, viewed: Option<*const u8>) -> Result<Self> {
        let (from, bytes) = (&mut input.description(), input.coefficients.len());
        let (mut request, knots) = read_request(from)?;
        let is_given = !request.is_from_table();
        if is_given {
            request.axes.iter_mut().for_each(|axis| *axis = axis.given(axis.source == Source::Hermite));
        }
        if bytes == 0 {
            return Self::unfitted(&request, &knots);
        }
        let (size, table) = (from.number()?, from.list()?);
        let expected = element_count(request.coefficient_shape()).map(|count| count * request.precision.bytes());
        require(expected == Ok(bytes), "the coefficients do not match the knots")?;
        let is_whole = table.is_empty() || element_count(request.table_shape()) == Ok(table.len());
        require(is_whole, "the table does not match the knots")?;
        let read = &mut |place: &mut [u8]| input.finish(place);
        let contents = viewed.map_or(Contents::Read(read, table.len()), |start| Contents::Viewed(start, table.len()));
        let mut model = Self::new(&request, &knots, contents)?;
        let tensor = model.record();
        let needs_a_table = !table.is_empty() || tensor.outermost_slope_rule().is_some();
        require(!(needs_a_table && is_given), "the spline is both fitted to a table and given")?;
        let is_sound = match size.is_nan() {
            true => tensor.spaces().all(|space| space.shape.degree <= 1),
            false => is_finite(fit::magnitude_of_coefficients(tensor)),
        };
        require(is_sound, "a coefficient is not finite")?;
        model.table_mut().copy_from_slice(&table);
        model.activate(size);
        Ok(model)
    }
}

fn write_axis(out: &mut Writer, axis: &AxisRequest, knots: &AxisKnots) -> Result<()> {
    out.integers(&[axis.method as usize, axis.source as usize, axis.is_descending.into()])?;
    out.lists(&[&knots.scaled[..axis.count], &knots.scaled[axis.count..], &knots.plain])?;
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

/// Holds the request to the rules that the setters do.
fn read_request(from: &mut Reader) -> Result<(Request, Vec<AxisKnots<'static>>)> {
    let (ndim, fields) = (from.integer()?, from.integer()?);
    let (precision, value_scale) = (from.one_of(&PRECISIONS)?, from.one_of(&SCALES)?);
    validate::check_ndim(ndim)?;
    require(fields > 0, "there are no fields")?;
    let (axes, knots) = (0..ndim).map(|k| read_axis(from, k)).collect::<Result<_>>()?;
    let mut request = Request { axes, fields, precision, value_scale, faces: Vec::new() };
    for _ in 0..from.integer()? {
        let mut sides = NODES;
        sides[..ndim].iter_mut().try_for_each(|side| from.one_of(&SIDES).map(|found| *side = found))?;
        let takes_data = |(k, end)| request.boundary(k, end).equation().is_some();
        require(ends(&sides).count() > 0 && ends(&sides).all(takes_data), "end data have no end")?;
        let (shape, values) = (request.face_shape(&sides), from.list()?);
        require(element_count(shape.iter().copied()) == Ok(values.len()), "end data have the wrong size")?;
        let face = Face::new(sides, &view(&shape, &values))?;
        validate::finite(&request, validate::END_DATUM, &face.view(&request), face.magnitude)?;
        push(&mut request.faces, face)?;
    }
    request.check().map(|()| (request, knots))
}

fn read_axis(from: &mut Reader, k: usize) -> Result<(AxisRequest, AxisKnots<'static>)> {
    let (method, source, is_descending) = (from.one_of(Method::ALL)?, from.one_of(&SOURCES)?, from.flag()?);
    let (mut scaled, closing, plain) = (from.list()?, from.list()?, from.list()?);
    let (count, scale) = (scaled.len(), SCALES[usize::from(!plain.is_empty())]);
    let closing_knot = closing.first().copied();
    let mut axis = AxisRequest { count, is_descending, closing_knot, scale, method, source, ..Default::default() };
    let ascend = |knots: &[f64]| {
        let spacing = check_knots(k, knots)?.filter(|_| count > 1 || !is_descending);
        require(spacing.is_some(), "knots are out of order").map(|()| spacing.expect("it was required"))
    };
    let mut spacing = ascend(&scaled)?;
    if let Some(closing) = closing_knot {
        require(is_finite(closing) && closing > scaled[count - 1], "a period is too short")?;
        spacing = push(&mut scaled, closing).and_then(|()| ascend(&scaled))?;
    }
    if scale == Scale::Log {
        ascend(&plain)?;
        require(plain.len() == count && plain[0] > 0.0, "knots do not match their logarithms")?;
    }
    for end in End::BOTH {
        let numbers = [from.number()?, from.number()?, from.number()?, from.number()?, from.number()?];
        let (fill, boundary) = (from.number()?, from.one_of(&boundaries(numbers))?);
        (axis.boundaries[end as usize], axis.policies[end as usize]) = (boundary, from.one_of(&policies(fill))?);
        boundary.equation().map_or(Ok(()), |equation| validate::check_equation(k, &scaled[..count], end, &equation))?;
    }
    let is_periodic = axis.boundaries[1] == Boundary::Periodic;
    require(axis.is_periodic() == is_periodic && closing.len() <= is_periodic.into(), "a period is inconsistent")?;
    Ok((axis, AxisKnots { plain: plain.into(), scaled: scaled.into(), spacing }.with_own_logarithms()?))
}
