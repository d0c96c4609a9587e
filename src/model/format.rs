//! A model as it is saved. The codes here belong to the format, and never change.

use super::breakpoints::{check_bspline_knots, check_own_breakpoints};
use super::build::Contents;
use super::request::{AxisRequest, Face, NODES, Request, Source, ends};
use super::{AxisKnots, Model, fit, validate};
use crate::float::{is_finite, with_real};
use crate::line::view;
use crate::saved::{self, Input, Kind, Reader, Writer, require};
use crate::space::check_knots;
use crate::storage::{element_count, push};
use crate::{Boundary, End, Extrapolation, Holes, Method, Precision, Result, Scale};
use std::mem::discriminant;

const SCALES: [Scale; 2] = [Scale::Plain, Scale::Log];
const PRECISIONS: [Precision; 2] = [Precision::Double, Precision::Single];
const SOURCES: [Source; 4] = [Source::Table, Source::Hermite, Source::BSplines, Source::Breakpoints];
const HOLES: [Holes; 3] = [Holes::Propagate, Holes::Mask, Holes::Fill];
/// A mask is saved with this many nodes to a word.
const BITS: usize = 32;
const SIDES: [Option<End>; 3] = [None, Some(End::Low), Some(End::High)];

fn boundaries([value, at, a, b, c]: [f64; 5]) -> [Boundary; 9] {
    use Boundary::*;
    let [first, second, third] = [FirstDerivative(value), SecondDerivative(value), ThirdDerivative(value)];
    let [linear, both] = [Linear { weights: [a, b, c], at, value }, Derivatives { first: value, second: at }];
    [NotAKnot, Natural, first, second, Periodic, third, EndCubic, linear, both]
}

fn policies(fill: f64) -> [Extrapolation; 5] {
    use Extrapolation::*;
    [Error, Clamp, Linear, Extend, Fill(fill)]
}

fn code<T>(choices: &[T], chosen: &T) -> usize {
    choices.iter().position(|choice| discriminant(choice) == discriminant(chosen)).expect("every choice has a code")
}

impl Model {
    /// Whether the first version can hold it, and the release that knew no other gives the same results from it.
    fn suits_first_version(&self, request: &Request) -> bool {
        let is_old = |axis: &AxisRequest| {
            let is_free = |end: &Boundary| matches!(end, Boundary::NotAKnot | Boundary::Periodic);
            let is_old_end = |end| is_free(end) || !axis.is_banded() && !matches!(end, &Boundary::Derivatives { .. });
            (axis.method as usize <= Method::Akima as usize && !axis.is_irregular() && axis.tolerances == [0.0; 2])
                && axis.boundaries.iter().all(is_old_end)
                && (axis.source != Source::BSplines || axis.method == Method::Quintic)
        };
        let (tensor, is_smooth) = (self.record(), (0..request.rank()).any(|k| request.shape(k).degree > 1));
        request.axes.iter().all(is_old)
            && (request.holes == Holes::Propagate && tensor.mask().is_none())
            && !(tensor.has_infinities || tensor.has_holes() && is_smooth)
    }

    pub fn contents(&self) -> Result<saved::Contents<'_>> {
        let (request, mut out) = (self.request()?, Writer::default());
        let version = if self.suits_first_version(&request) { 1 } else { 2 };
        let finish = |out, coefficients| {
            let mut contents = saved::Contents::new(Kind::Spline, out, coefficients)?;
            contents.version = version;
            Ok(contents)
        };
        let (precision, scale) = (code(&PRECISIONS, &request.precision), code(&SCALES, &request.value_scale));
        out.integers(&[request.rank(), request.fields, precision, scale])?;
        if version > 1 {
            out.integers(&[code(&HOLES, &request.holes)])?;
        }
        (0..request.rank()).try_for_each(|k| write_axis(&mut out, self.axis(k), &self.knots(k), version))?;
        out.integers(&[request.faces.len()])?;
        for face in &request.faces {
            out.integers(&face.sides.map(|side| side.map_or(0, |end| 1 + end as usize))[..request.rank()])?;
            out.lists(&[&face.values])?;
        }
        let Ok(tensor) = self.tensor() else { return finish(out, &[]) };
        out.numbers(&[tensor.magnitude])?;
        out.lists(&[self.table()])?;
        if version > 1 {
            let flags = tensor.mask().map_or(&[][..], |mask| mask.elements::<f32>());
            out.integers(&[flags.len()])?;
            for flags in flags.chunks(BITS) {
                out.integers(&[flags.iter().rfold(0, |word, &flag| word << 1 | usize::from(flag != 0.0))])?;
            }
        }
        finish(out, with_real!(tensor.precision, T => bytemuck::cast_slice(tensor.elements::<T>())))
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
        let (version, mut mask) = (input.version, Vec::new());
        let (mut request, knots) = read_request(from, version)?;
        let is_given = !request.is_from_table();
        if is_given && version == 1 {
            request.axes.iter_mut().for_each(|axis| *axis = axis.given(axis.source == Source::Hermite));
        }
        if bytes == 0 {
            return Self::unfitted(&request, &knots);
        }
        let (size, table) = (from.number()?, from.list()?);
        let mask_len = if version > 1 { from.integer()? } else { 0 };
        (0..mask_len.div_ceil(BITS)).try_for_each(|_| push(&mut mask, from.integer()?))?;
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
        let is_sound = match !is_finite(size) {
            true => is_given && version > 1 || tensor.spaces().all(|space| space.shape.degree <= 1),
            false => is_finite(fit::magnitude_of_coefficients(tensor)),
        };
        require(is_sound, "a coefficient is not finite")?;
        model.table_mut().copy_from_slice(&table);
        model.activate(size);
        if mask_len > 0 {
            model.add_mask(&mut |flags| {
                require(flags.len() == mask_len, "the mask does not match the knots")?;
                (0..mask_len).for_each(|i| flags[i] = (mask[i / BITS] >> (i % BITS) & 1) as f64);
                Ok(())
            })?;
        }
        Ok(model)
    }
}

fn write_axis(out: &mut Writer, axis: &AxisRequest, knots: &AxisKnots, version: u64) -> Result<()> {
    out.integers(&[axis.method as usize, axis.source as usize, axis.is_descending.into()])?;
    out.lists(&[&knots.scaled[..axis.count], &knots.scaled[axis.count..], &knots.plain])?;
    if version > 1 {
        out.lists(&[&knots.own])?;
        out.numbers(&axis.tolerances)?;
    }
    for (boundary, policy) in axis.boundaries.iter().zip(&axis.policies) {
        out.numbers(&match *boundary {
            Boundary::Linear { weights: [a, b, c], at, value } => [value, at, a, b, c],
            other => [other.data()[0], other.data()[1], 0.0, 0.0, 0.0],
        })?;
        out.numbers(&[if let Extrapolation::Fill(fill) = *policy { fill } else { 0.0 }])?;
        out.integers(&[code(&boundaries([0.0; 5]), boundary), code(&policies(0.0), policy)])?;
    }
    Ok(())
}

/// Holds the request to the rules that the setters do.
fn read_request(from: &mut Reader, version: u64) -> Result<(Request, Vec<AxisKnots<'static>>)> {
    let (ndim, fields) = (from.integer()?, from.integer()?);
    let (precision, value_scale) = (from.one_of(&PRECISIONS)?, from.one_of(&SCALES)?);
    let holes = if version > 1 { from.one_of(&HOLES)? } else { Holes::Propagate };
    validate::check_ndim(ndim)?;
    require(fields > 0, "there are no fields")?;
    let (axes, knots) = (0..ndim).map(|k| read_axis(from, k, version)).collect::<Result<_>>()?;
    let mut request = Request { axes, fields, precision, value_scale, holes, faces: Vec::new() };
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

fn read_axis(from: &mut Reader, k: usize, version: u64) -> Result<(AxisRequest, AxisKnots<'static>)> {
    let (method, source, is_descending) = (from.one_of(Method::ALL)?, from.one_of(&SOURCES)?, from.flag()?);
    let (mut scaled, closing, plain) = (from.list()?, from.list()?, from.list()?);
    let (count, scale) = (scaled.len(), SCALES[usize::from(!plain.is_empty())]);
    let closing_knot = closing.first().copied();
    let mut axis = AxisRequest { count, is_descending, closing_knot, scale, method, source, ..Default::default() };
    let ascend = |knots: &[f64]| {
        let spacing = check_knots(k, knots, version > 1)?.filter(|_| count > 1 || !is_descending);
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
    axis.count_jumps(&scaled[..count]);
    let own = if version > 1 { from.list()? } else { Vec::new() };
    if version > 1 {
        axis.tolerances = [from.number()?, from.number()?];
        axis.tolerances.into_iter().try_for_each(|tolerance| validate::check_tolerance(k, tolerance))?;
    }
    let has_own_source =
        matches!(source, Source::Table | Source::BSplines) || (source == Source::Breakpoints) != own.is_empty();
    require(has_own_source, "breakpoints do not suit their source")?;
    if !own.is_empty() {
        check_own(k, &own, &axis, if plain.is_empty() { &scaled } else { &plain })?;
        axis.own_breakpoints = own.len() as u32;
    }
    for end in End::BOTH {
        let numbers = [from.number()?, from.number()?, from.number()?, from.number()?, from.number()?];
        let (fill, boundary) = (from.number()?, from.one_of(&boundaries(numbers))?);
        (axis.boundaries[end as usize], axis.policies[end as usize]) = (boundary, from.one_of(&policies(fill))?);
        validate::check_boundary(k, &scaled[..count], end, boundary)?;
    }
    let is_periodic = axis.boundaries[1] == Boundary::Periodic;
    require(axis.is_periodic() == is_periodic && closing.len() <= is_periodic.into(), "a period is inconsistent")?;
    Ok((
        axis,
        AxisKnots { plain: plain.into(), scaled: scaled.into(), spacing, own: own.into() }.with_own_logarithms()?,
    ))
}

/// Holds an axis's own breakpoints to what the functions that make them ensure.
fn check_own(k: usize, own: &[f64], axis: &AxisRequest, knots: &[f64]) -> Result<()> {
    let (definition, ends) = (axis.method.definition(), |x: &[f64]| [x[0], x[x.len() - 1]]);
    check_bspline_knots(k, own).and_then(|()| check_own_breakpoints(k, own, definition.degree()))?;
    let ([first, last], [low, high]) = (ends(own), ends(knots));
    let covers = match axis.source {
        Source::Breakpoints => first <= low && high <= last && axis.scale == Scale::Plain,
        _ => (first, last) == (low, high),
    };
    let is_spline = Method::of_degree(definition.degree()) == Some(axis.method);
    let repeats_too_often =
        definition.degree() > 0 && own.windows(definition.degree() + 2).any(|run| run[0] == run[run.len() - 1]);
    require(covers && is_spline && !repeats_too_often && knots.len() > 1, "breakpoints do not suit their knots")
}
