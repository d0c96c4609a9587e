//! Tables whose holes are filled for the fit, and the mask that then marks them.
//!
//! A mask is a model of its own, which lies whole in its owner's block. It is the linear spline of 1 at each hole and 0
//! elsewhere, so it is 0 on just the closed cells that touch no hole, and every kernel can evaluate it.

use super::change::Stake;
use super::request::{AxisRequest, Request, Source};
use super::{Model, Table, periods};
use crate::error::ensure;
use crate::eval::{Tensor, TensorRecord};
use crate::float::{barrier, is_finite, is_nan};
use crate::line::view;
use crate::storage::Buffer;
use crate::{Boundary, Extrapolation, Holes, Method, Precision, Result, Scale, holes};

/// A filled logarithm is kept within this of 0, so that its value is a normal double.
const MAX_LOGARITHM: f64 = 708.0;

impl Model {
    /// Fits this new model to the table with its holes filled. It keeps the table as it was given.
    pub(super) fn fit_around_holes(&mut self, request: &Request, table: Table) -> Result<()> {
        let (shape, mut values) = (request.table_shape(), Buffer::new(self.table().len())?);
        table.copy_to(&shape, &mut values);
        let has_holes = values.iter().any(|&value| is_nan(value));
        if has_holes {
            periods::check_table(request, &view(&shape, &values))?;
            table.copy_to(&shape, self.table_mut());
            self.fill_holes(request, &mut values)?;
        }
        self.take(request, (Table::Doubles(&view(&shape, &values)), None), Stake::Nothing)?;
        table.copy_to(&shape, self.table_mut());
        if !has_holes || request.holes != Holes::Mask {
            return Ok(());
        }
        values.iter_mut().zip(self.table()).for_each(|(flag, &value)| *flag = f64::from(is_nan(value)));
        let (request, flags) = (mask_request(request), view(&shape, &values));
        let mask = Self::fitted(&request, &self.knots_for(&request)?, (Table::Doubles(&flags), None))?;
        self.attach_mask(mask.record())
    }

    /// The values start as a copy of the kept table. Those that are infinite or have no logarithm take no part.
    fn fill_holes(&self, request: &Request, values: &mut [f64]) -> Result<()> {
        let (is_log, fields) = (request.value_scale == Scale::Log, request.fields);
        for value in values.iter_mut() {
            *value = match is_finite(*value) {
                true if !is_log => *value,
                true if value.to_bits() as i64 > 0 => barrier(*value).ln(),
                _ => f64::NAN,
            };
        }
        for field in (0..fields).filter(|_| request.holes == Holes::Fill) {
            let has_a_value = values[field..].iter().step_by(fields).any(|&value| !is_nan(value));
            ensure!(has_a_value, InvalidData, "field {field} has no finite value from which to fill its holes");
        }
        let knots = Vec::from_iter((0..request.rank()).map(|k| self.knots(k).scaled));
        let axis = |(knots, axis): (_, &AxisRequest)| holes::Axis {
            knots,
            count: axis.count,
            is_periodic: axis.is_periodic(),
        };
        holes::fill(&Vec::from_iter(knots.iter().map(|x| &x[..]).zip(&request.axes).map(axis)), fields, values)?;
        for (value, &given) in values.iter_mut().zip(self.table()) {
            if !is_nan(given) {
                *value = given;
            } else if is_log {
                *value = value.clamp(-MAX_LOGARITHM, MAX_LOGARITHM).exp();
            }
        }
        Ok(())
    }

    /// Masks the nodes at which `write` leaves anything but 0. It is given the mask's coefficients, all 0.
    pub fn add_mask(&mut self, write: &mut dyn FnMut(&mut [f64]) -> Result<()>) -> Result<()> {
        let request = mask_request(&self.request()?);
        let mask = Self::from_coefficients(&request, &self.knots_for(&request)?, false, &mut |_, flags| {
            write(flags).map(|()| flags.iter_mut().for_each(|flag| *flag = f64::from(*flag != 0.0)))
        })?;
        if mask.record().magnitude == 0.0 { Ok(()) } else { self.attach_mask(mask.record()) }
    }

    /// Copies a mask into the block of a fitted model that has none. If that fails, the model must be dropped.
    pub(super) fn attach_mask(&mut self, mask: Tensor) -> Result<()> {
        let (request, mut layout) = (self.request()?, self.description().before_faces);
        let span = layout.add(mask.0.size());
        self.description_mut().before_faces = layout;
        self.replace_faces(&request.faces)?;
        self.0.embed(span, mask.0);
        // SAFETY: every model has its record, and nothing else is read.
        let record = unsafe { self.0.edit(TensorRecord::spans(0).0, 0).1 };
        (record.mask, record.is_active) = (span, false);
        self.activate(self.record().magnitude);
        Ok(())
    }
}

fn mask_request(request: &Request) -> Request {
    let axis = |axis: &AxisRequest| AxisRequest {
        method: Method::Linear,
        source: Source::Table,
        own_breakpoints: 0,
        boundaries: [if axis.is_periodic() { Boundary::Periodic } else { Boundary::NotAKnot }; 2],
        policies: [Extrapolation::Clamp; 2],
        ..*axis
    };
    Request {
        axes: request.axes.iter().map(axis).collect(),
        precision: Precision::Single,
        ..Request::new(request.fields)
    }
}
