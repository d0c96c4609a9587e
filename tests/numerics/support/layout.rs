//! The same array in different arrangements in memory.

use gridspline::ndarray::{ArrayD, Axis, ShapeBuilder, Slice};

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    C,
    Fortran,
    /// Every stride is negative.
    Reversed,
    /// With gaps along the first and the last dimension.
    Strided,
}

impl Layout {
    pub const ALL: [Self; 4] = [Self::C, Self::Fortran, Self::Reversed, Self::Strided];

    /// Filled with a number that no test expects, so that an element that is never written shows.
    pub fn blank(self, shape: &[usize]) -> ArrayD<f64> {
        const BLANK: f64 = -7.7e77;
        let step = |k: usize| match self {
            Self::Reversed => -1,
            Self::Strided if k == 0 || k == shape.len() - 1 => 2,
            _ => 1isize,
        };
        let whole: Vec<_> = shape.iter().enumerate().map(|(k, len)| len * step(k).unsigned_abs()).collect();
        let mut array = ArrayD::from_elem(whole.set_f(matches!(self, Self::Fortran)), BLANK);
        (0..shape.len()).for_each(|k| array.slice_axis_inplace(Axis(k), Slice::new(0, None, step(k))));
        array
    }

    pub fn copy(self, values: &ArrayD<f64>) -> ArrayD<f64> {
        let mut array = self.blank(values.shape());
        array.assign(values);
        array
    }
}
