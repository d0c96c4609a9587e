//! A spline's setters. Each makes a new request, and has the model take it on.

use super::bsplines::method_of_degree;
use super::{Spline, oriented};
use crate::error::{ensure, fail, number};
use crate::float::{barrier, is_finite};
use crate::model::{
    AxisRequest, Request, Sides, Source, breakpoints_within, check_boundary, check_bspline_knots, check_tolerance, ends,
};
use crate::storage::push;
use crate::{Boundary, End, Extrapolation, Holes, Method, Precision, Result, Scale, Side};
use ndarray::{ArrayViewD, AsArray, Dimension};

impl Spline {
    /// Chooses how to interpolate along an axis.
    pub fn set_method(&mut self, axis: usize, method: Method) -> Result<()> {
        if self.axis(axis)?.method == method {
            return Ok(());
        }
        self.change_method(axis, method)
    }

    /// The axis loses any B-spline knots of its own.
    #[inline(always)]
    fn change_method(&mut self, axis: usize, method: Method) -> Result<()> {
        self.check_refittable()?;
        self.redefine(axis, &[], |changed| (changed.method, changed.own_breakpoints) = (method, 0))
    }

    /// Makes an axis the spline of a degree from 0 to [`MAX_DEGREE`](crate::MAX_DEGREE), on the knots that SciPy's
    /// `make_interp_spline` chooses. It sets the method that [`Method::of_degree`] gives.
    pub fn set_degree(&mut self, axis: usize, degree: usize) -> Result<()> {
        let method = self.axis(axis).and_then(|_| method_of_degree(axis, degree))?;
        let has_own_knots = self.model.axis(axis).own_breakpoints > 0;
        if has_own_knots { self.change_method(axis, method) } else { self.set_method(axis, method) }
    }

    /// As [`set_degree`](Self::set_degree), on the caller's own B-spline knots, which ascend.
    ///
    /// Their number is that of the table's knots, plus that of the end conditions, plus the degree, plus one. The first
    /// and the last `degree + 1` lie at or beyond the table's ends, and the others strictly between those.
    pub fn set_bspline_knots(&mut self, axis: usize, degree: usize, knots: &[f64]) -> Result<()> {
        let (ends, method) = (self.range(axis)?, method_of_degree(axis, degree)?);
        self.check_refittable().and_then(|()| check_bspline_knots(axis, knots))?;
        let (low, high, width) = (*ends.start(), *ends.end(), degree + 1);
        let counts = [knots.iter().filter(|&&t| t <= low).count(), knots.iter().filter(|&&t| t >= high).count()];
        // The last step may hold at the top knot alone.
        let has_last_step = degree == 0 && counts[1] == 2 && knots[knots.len() - 2] == high;
        let [below, above] = counts;
        ensure!(
            low < high && below == width && (above == width || has_last_step),
            InvalidData,
            "axis {axis}: {below} B-spline knots lie at or below the table's range [{low:?}, {high:?}] and {above} at or \
             above it, and the degree {degree} needs {width} on each side"
        );
        let mut own = breakpoints_within(axis, knots, degree, [low, high])?;
        if has_last_step {
            push(&mut own, high)?;
        }
        let mut request = self.model.request()?;
        let changed = &mut request.axes[axis];
        (changed.method, changed.source, changed.own_breakpoints) = (method, Source::Table, own.len() as u32);
        request.check().and_then(|()| check_refit(&request))?;
        let mut all = Vec::from_iter((0..self.ndim()).map(|k| self.model.knots(k)));
        all[axis].own = own.into();
        self.model.rebuilt(&request, &all).and_then(|new| self.model.0.replace(new.0))
    }

    /// Chooses what is made of the NaNs in a table. Set it before the fit, which for a smooth spline refuses them
    /// otherwise.
    pub fn set_holes(&mut self, holes: Holes) -> Result<()> {
        if self.holes() == holes {
            return Ok(());
        }
        self.check_refittable()?;
        self.refit(None, &|request| request.holes = holes)
    }

    /// Makes the coordinates within this distance beyond one or both ends of an axis count as on that end.
    pub fn set_tolerance(&mut self, axis: usize, side: Side, tolerance: f64) -> Result<()> {
        self.axis(axis).and_then(|_| check_tolerance(axis, tolerance))?;
        self.change_range(&|request| {
            side.ends().iter().for_each(|&end| request.axes[axis].tolerances[end as usize] = tolerance)
        })
    }

    /// Chooses whether to interpolate in an axis's coordinate or in its logarithm, for which the knots must be
    /// positive. Ends and extrapolation then act on the logarithm.
    pub fn set_axis_scale(&mut self, axis: usize, scale: Scale) -> Result<()> {
        if self.axis(axis)?.scale == scale {
            return Ok(());
        }
        self.refit(None, &|request| request.axes[axis].scale = scale)
    }

    /// Chooses whether to interpolate the values or their logarithms, which keeps the results positive. Ends and
    /// extrapolation then act on the logarithms, but a fill is a plain value.
    pub fn set_value_scale(&mut self, scale: Scale) -> Result<()> {
        if self.model.record().value_scale == scale {
            return Ok(());
        }
        self.refit(None, &|request| request.value_scale = scale)
    }

    /// Chooses how the table is stored. Arguments of either precision work with both.
    pub fn set_precision(&mut self, precision: Precision) -> Result<()> {
        if precision == self.precision() {
            return Ok(());
        }
        self.check_refittable()?;
        self.refit(None, &|request| request.precision = precision)
    }

    /// Sets the condition at one or both ends of an axis. A value that it carries holds over the whole face and for
    /// all fields, and replaces any data from [`set_boundary_values`](Self::set_boundary_values) that touch that end.
    ///
    /// Setting one end of a periodic axis returns the other to not-a-knot. A local method has no use for conditions
    /// other than periodic; it keeps them for when it becomes smooth.
    pub fn set_boundary(&mut self, axis: usize, side: Side, boundary: Boundary) -> Result<()> {
        let (before, is_periodic) = (self.axis(axis)?, matches!(boundary, Boundary::Periodic));
        let is_valid = !is_periodic || side == Side::Both;
        ensure!(is_valid, InvalidArgument, "axis {axis}: a periodic boundary must be set on both sides");
        if boundary.has_datum() && before.scale == Scale::Plain {
            let knots = &self.model.plain_knots(axis)[..before.count];
            side.ends().iter().try_for_each(|&end| check_boundary(axis, knots, end, boundary))?;
        }
        if is_periodic && before.is_periodic() {
            return Ok(());
        } else if !is_periodic {
            self.check_refittable()?;
        }
        let is_kept = |&end: &End| before.boundaries[end as usize] == boundary;
        let is_same = !before.is_periodic() && side.ends().iter().all(is_kept) && before.source == Source::Table;
        if is_same && !self.model.has_data_at(axis, side.ends()) {
            return Ok(());
        }
        self.redefine(
            axis,
            side.ends(),
            #[inline(always)]
            |changed| {
                if changed.is_periodic() {
                    (changed.boundaries, changed.closing_knot) = Default::default();
                }
                if side != Side::High {
                    changed.boundaries[0] = boundary;
                }
                if side != Side::Low {
                    changed.boundaries[1] = boundary;
                }
            },
        )
    }

    /// Makes an axis periodic whose table leaves out the knot that closes the period, like longitudes from 0 to 359.
    /// The period exceeds the knots' span; one that equals it means [`Boundary::Periodic`]. Any other boundary undoes it.
    pub fn set_period(&mut self, axis: usize, period: f64) -> Result<()> {
        let before = *self.axis(axis)?;
        ensure!(before.scale == Scale::Plain, InvalidArgument, "axis {axis}: a logarithmic axis cannot be periodic");
        let (low, high) = (self.model.plain_knots(axis)[0], self.model.plain_knots(axis)[before.count - 1]);
        let (span, slack) = (high - low, 4.0 * f64::EPSILON * low.abs().max(high.abs()));
        let is_valid = is_finite(period) && barrier(period) > 0.0 && barrier(period) >= span - slack;
        let rule = "must be finite, positive and at least the knots' span";
        ensure!(is_valid, InvalidArgument, "axis {axis}: the period is {}, and {rule}, {span:?}", number(period));
        self.check_refittable()?;
        let closing_knot = (period > span + slack).then_some(low + period);
        let ends = (closing_knot, [Boundary::Periodic; 2]);
        self.redefine(axis, &End::BOTH, |changed| (changed.closing_knot, changed.boundaries) = ends)
    }

    /// Gives end data that vary from node to node or from field to field.
    ///
    /// `sides` names an end of each axis, or `None` to run along it. `values` is a table whose axes with an end have
    /// length 1. One such axis makes a face, which takes the derivative that its condition names. Two or more make an
    /// edge or a corner, which takes the cross derivative, and is derived from the faces if it is never given.
    pub fn set_boundary_values<'a, D: Dimension>(
        &mut self,
        sides: &[Option<End>],
        values: impl AsArray<'a, f64, D>,
    ) -> Result<()> {
        self.set_face(sides, values.into().into_dyn())
    }

    /// The request that `set_boundary_values` changes, and its sides, if they take data.
    pub(crate) fn request_for_face(&self, given: &[Option<End>]) -> Result<(Request, Sides)> {
        self.check_refittable()?;
        let (request, ndim, count) = (self.model.request()?, self.ndim(), ends(given).count());
        ensure!(given.len() == ndim, InvalidArgument, "{} sides were given for {ndim} axes", given.len());
        ensure!(count > 0, InvalidArgument, "the sides name no end: at least one must be low or high");
        for (axis, end) in ends(given) {
            let (boundary, name) = (request.boundary(axis, end), if end == End::Low { "low" } else { "high" });
            let is_valid = boundary.equation().is_some() && (boundary != Boundary::Natural || count > 1);
            let remedy = "first set one that gives a derivative";
            ensure!(is_valid, InvalidArgument, "axis {axis}: the condition at the {name} end takes no data; {remedy}");
        }
        Ok((request, std::array::from_fn(|k| given.get(k).copied().flatten())))
    }

    fn set_face(&mut self, sides: &[Option<End>], values: ArrayViewD<f64>) -> Result<()> {
        let (request, sides) = self.request_for_face(sides)?;
        let values = oriented(&request, "the array of end data", values, &sides)?;
        check_refit(&request)?;
        self.model.revise_face(request, sides, &values)
    }

    /// Chooses what coordinates beyond one or both ends of an axis give. A periodic axis wraps instead.
    pub fn set_extrapolation(&mut self, axis: usize, side: Side, policy: Extrapolation) -> Result<()> {
        self.axis(axis)?;
        self.change_range(&|request| {
            side.ends().iter().for_each(|&end| request.axes[axis].policies[end as usize] = policy)
        })
    }

    /// Takes on a change that needs no fit.
    fn change_range(&mut self, change: &dyn Fn(&mut Request)) -> Result<()> {
        self.model.with_request(|model, request| {
            change(request);
            model.record_request(request)
        })
    }

    #[inline]
    fn check_refittable(&self) -> Result<()> {
        let has_double_knots = self.model.axes().iter().any(|axis| axis.source == Source::Hermite);
        ensure!(
            !has_double_knots,
            InvalidArgument,
            "a Hermite spline has no method, precision or end conditions to change"
        );
        Ok(())
    }

    /// Chooses an axis's method or ends anew, and drops the data that touch some of its ends.
    #[inline(always)]
    fn redefine(&mut self, k: usize, cleared: &[End], change: impl Fn(&mut AxisRequest)) -> Result<()> {
        if self.model.change_blank_axis(k, &change)? {
            return Ok(());
        }
        self.refit(Some(k), &|request| {
            change(&mut request.axes[k]);
            request.faces.retain(|face| face.sides[k].is_none_or(|end| !cleared.contains(&end)));
        })
    }

    /// Takes on a changed request. `redefined` is an axis whose method or ends the caller has chosen anew.
    #[inline(never)]
    fn refit(&mut self, redefined: Option<usize>, change: &dyn Fn(&mut Request)) -> Result<()> {
        self.model.with_request(|model, request| {
            change(request);
            if let Some(k) = redefined.filter(|&k| request.axes[k].has_given_ends()) {
                request.axes[k].take_from_table();
            }
            request.check()?;
            check_refit(request)?;
            model.revise(request)
        })
    }
}

/// A refit starts from the values at the nodes, and no axis may lose its given ends by that.
fn check_refit(request: &Request) -> Result<()> {
    let Some(k) = request.axes.iter().position(AxisRequest::has_given_ends) else { return Ok(()) };
    let (name, loss) = (request.axes[k].method.name(), "the refit that this setting needs would change it");
    let remedy = "make the setting before deriving the spline, or give that axis a method";
    fail!(InvalidArgument, "axis {k} is an imported {name} spline or a derived one, and {loss}; {remedy}")
}
