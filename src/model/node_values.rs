//! From coefficients back to the values at the nodes, and to the end data.

use super::fit::Workspace;
use super::padding::{Slots, region};
use super::request::{Face, Request};
use super::{Model, end_data};
use crate::error::ensure;
use crate::float::{Real, is_finite};
use crate::line::Matrix;
use crate::storage::{Buffer, push};
use crate::{End, Result, parallel};

/// The inverse of a fit, which leaves the values at the nodes in the interior of the coefficients.
pub struct NodeValues(Vec<(usize, Matrix)>);

impl NodeValues {
    /// With `recovers_end_data`, the data of the end conditions come back too, in their slots.
    pub fn new(request: &Request, model: &Model, recovers_end_data: bool) -> Result<Self> {
        let tensor = model.record();
        let mut matrices = Vec::new();
        for (k, space) in request.solved_axes().map(|k| (k, tensor.space(k))) {
            let (width, margin, knots) = (space.shape.width(), model.slots()[k].margin(), model.knots(k).scaled);
            let mut matrix = Matrix::zeros(space.len(), space.len())?;
            for (knot, &x) in knots.iter().enumerate() {
                let stencil = space.stencil_of_cell(space.cell_beside(x, knots.get(knot + 1) == Some(&x)), x, 0);
                let largest = (0..width).max_by_key(|&j| stencil.weights[j].abs().to_bits()).unwrap_or(0);
                matrix.add_mean(margin + knot, stencil.first, &stencil.weights[..width], stencil.first + largest)?;
            }
            for (end, row) in End::BOTH.into_iter().zip([0, space.len() - 1]).filter(|_| recovers_end_data) {
                if let Some(equation) = request.boundary(k, end).equation().filter(|_| request.takes_end_data(k)) {
                    let stencil = space.stencil_of_equation(end, &equation);
                    matrix.add(row, stencil.first, &stencil.weights[..width])?;
                }
            }
            matrices.push((k, matrix));
        }
        Ok(Self(matrices))
    }

    /// The coefficients have these axes.
    #[inline(never)]
    pub fn apply<T: Real>(&self, request: &Request, (all, axes): (&mut [T], &[Slots]), workspace: &mut Workspace) {
        self.0.iter().for_each(|(k, matrix)| axes[*k].sweep(workspace.workers).apply(all, matrix, workspace.scratch));
        // Rounding must not reopen a period.
        let periodic = request.axes.iter().zip(axes).filter(|(axis, _)| axis.is_periodic() && !self.0.is_empty());
        periodic.for_each(|(_, slots)| slots.close_period(all));
    }

    /// As `apply`, to a copy of a model's coefficients.
    #[inline(never)]
    pub fn apply_to_copy<T: Real>(&self, request: &Request, model: &Model, all: &mut [T]) -> Result<()> {
        let workers = parallel::workers_for(all.len());
        let lens = self.0.iter().map(|(k, _)| model.slots()[*k].sweep(workers).scratch_len());
        let scratch = &mut Buffer::new(lens.max().unwrap_or(0))?;
        self.apply(request, (all, model.slots()), &mut Workspace { workers, scratch });
        Ok(())
    }
}

/// The data on every face, edge and corner with which a fit would give a model's coefficients.
pub fn end_data_of(request: &Request, model: &Model) -> Result<Vec<Face>> {
    let (mut data, mut faces) = (model.record().to_doubles()?, Vec::new());
    NodeValues::new(request, model, true)?.apply_to_copy(request, model, &mut data)?;
    let takes_data = |k, end| request.boundary(k, end).has_datum() && !request.acts_on_logarithms(k);
    for sides in end_data::combinations(request, &takes_data)? {
        let face = Face::new(sides, &region(model.slots(), &mut data, &sides).view())?;
        let is_in_range = is_finite(face.magnitude);
        ensure!(is_in_range, InvalidData, "the spline overflows: its derivatives at the ends are too large");
        push(&mut faces, face)?;
    }
    Ok(faces)
}
