//! Takes each of the library's paths to a result, and measures it against what is expected.

use super::reference::Expected;
use super::{EPSILONS, Layout, pick};
use gridspline::ndarray::{Array2, ArrayD, ArrayView1, Axis, Dimension, indices, s};
use gridspline::{Error, Result, Spline};

/// The point and the axis that a call refused.
fn refusal(result: Result<()>) -> Option<(Option<usize>, usize)> {
    match result {
        Ok(()) => None,
        Err(Error::OutOfRange { point, axis, .. }) => Some((point, axis)),
        Err(error) => panic!("{error}"),
    }
}

fn arrange(spline: &Spline, points: &[&[f64]], layout: Layout) -> Array2<f64> {
    let given = ArrayD::from_shape_vec(vec![points.len(), spline.ndim()], points.concat()).unwrap();
    layout.copy(&given).into_dimensionality().unwrap()
}

/// A batch's results and status, with the coordinates and the results in these layouts.
pub fn batch(spline: &Spline, orders: &[usize], points: &[&[f64]], layouts: [Layout; 2]) -> (ArrayD<f64>, Result<()>) {
    let given = arrange(spline, points, layouts[0]);
    let mut out = layouts[1].blank(&[points.len(), spline.nfields()]);
    let status = spline.eval_batch_into(Some(orders), &Vec::from_iter(given.columns()), out.view_mut());
    (out, status)
}

/// Room for values, gradients and Hessians, each as `[point][field][entry]`.
fn vgh_room(spline: &Spline, points: usize) -> [ArrayD<f64>; 3] {
    [0, 1, 2].map(|order| Layout::C.blank(&[points, spline.nfields(), spline.ndim().pow(order)]))
}

pub fn vgh_batch(
    spline: &Spline,
    points: &[&[f64]],
    layout: Layout,
    has_hessians: bool,
) -> ([ArrayD<f64>; 3], Result<()>) {
    let (given, mut parts) = (arrange(spline, points, layout), vgh_room(spline, points.len()));
    let [v, g, h] = parts.each_mut().map(|part| part.as_slice_mut());
    let status = spline.eval_vgh_batch(&Vec::from_iter(given.columns()), v, g, h.filter(|_| has_hessians));
    (parts, status)
}

/// A point, and what it should give.
pub type Query = (Vec<f64>, Expected);

fn first_refusal(queries: &[&Query]) -> Option<(Option<usize>, usize)> {
    queries.iter().enumerate().find_map(|(i, (_, expected))| Some((Some(i), expected.refusing_axis?)))
}

pub struct Comparison<'a> {
    spline: &'a Spline,
    /// Says which spline failed.
    pub label: String,
    /// The largest error so far, in epsilons of the local size.
    pub worst: f64,
    /// How many numbers were expected, and how many of them had no one right answer.
    pub counts: [usize; 2],
}

impl<'a> Comparison<'a> {
    pub fn new(spline: &'a Spline, label: String) -> Self {
        Self { spline, label, worst: 0.0, counts: [0; 2] }
    }

    pub fn check<'b>(
        &mut self,
        found: impl IntoIterator<Item = &'b f64>,
        expected: &Expected,
        place: impl Fn() -> String,
    ) {
        for (field, &found) in found.into_iter().enumerate() {
            let (value, size) = (expected.values[field], expected.sizes[field]);
            self.counts = [self.counts[0] + 1, self.counts[1] + usize::from(size == f64::INFINITY)];
            if size != f64::INFINITY && found != value && !(found.is_nan() && value.is_nan()) {
                let error = (found - value).abs() / (f64::EPSILON * size);
                let label = &self.label;
                assert!(error <= EPSILONS, "{}, field {field}: {found} for {value}, {error:.0} ε\n{label}", place());
                self.worst = self.worst.max(error);
            }
        }
    }

    pub fn point(&mut self, point: &[f64], orders: &[usize], expected: &Expected) {
        let (mut found, refused) = (vec![0.0; self.spline.nfields()], expected.refusing_axis.map(|axis| (None, axis)));
        assert_eq!(refusal(self.spline.eval_derivative(orders, point, &mut found)), refused, "{}", self.label);
        self.check(&found, expected, || format!("derivative {orders:?} at {point:?}"));
        if orders.iter().all(|&order| order == 0) {
            found.fill(0.0);
            assert_eq!(refusal(self.spline.eval(point, &mut found)), refused, "{}", self.label);
            self.check(&found, expected, || format!("value at {point:?}"));
        }
    }

    /// The entries of the value, gradient or Hessian that hold this derivative, if any do: in a batch, and alone.
    pub fn vgh(&mut self, queries: &[&Query], orders: &[usize], layout: Layout) {
        let rank = self.spline.ndim();
        let along: Vec<_> = (0..rank).flat_map(|k| std::iter::repeat_n(k, orders[k])).collect();
        let entries = match along[..] {
            [] => vec![0],
            [k] => vec![k],
            [j, k] => vec![j * rank + k, k * rank + j],
            _ => return,
        };
        let points = Vec::from_iter(queries.iter().map(|query| &query.0[..]));
        let [batch, gradients] = [true, false].map(|has_hessians| {
            let (parts, status) = vgh_batch(self.spline, &points, layout, has_hessians);
            assert_eq!(refusal(status), first_refusal(queries), "{}", self.label);
            parts
        });
        for (i, (point, expected)) in queries.iter().enumerate() {
            let mut alone = vgh_room(self.spline, 1);
            let [v, g, h] = alone.each_mut().map(|part| part.as_slice_mut());
            let refused = refusal(self.spline.eval_vgh(point, v, g, h));
            assert_eq!(refused, expected.refusing_axis.map(|axis| (None, axis)), "{}", self.label);
            if along.len() < 2 {
                let mut without = vgh_room(self.spline, 1);
                let [v, g, _] = without.each_mut().map(|part| part.as_slice_mut());
                assert_eq!(refusal(self.spline.eval_vgh(point, v, g, None)), refused, "{}", self.label);
                for (found, i) in [(&without, 0), (&gradients, i)] {
                    let found = found[along.len()].slice(s![i, .., entries[0]]);
                    self.check(found, expected, || format!("gradient {orders:?} at {point:?}, {i}"));
                }
            }
            for &entry in &entries {
                let (alone, batch) =
                    (alone[along.len()].slice(s![0, .., entry]), batch[along.len()].slice(s![i, .., entry]));
                self.check(alone, expected, || format!("vgh {orders:?} at {point:?}"));
                self.check(batch, expected, || format!("vgh {orders:?} at {point:?}, {i} of {}", queries.len()));
            }
        }
    }

    pub fn batch(&mut self, queries: &[&Query], orders: &[usize], layouts: [Layout; 2]) {
        let points: Vec<_> = queries.iter().map(|(point, _)| &point[..]).collect();
        let (found, status) = batch(self.spline, orders, &points, layouts);
        assert_eq!(refusal(status), first_refusal(queries), "{}", self.label);
        for (i, (row, (point, expected))) in found.axis_iter(Axis(0)).zip(queries).enumerate() {
            self.check(row, expected, || format!("{orders:?} at {point:?}, {i} of {} in {layouts:?}", queries.len()));
        }
    }

    /// With floats: in a batch, and for the first points, alone and as grids.
    pub fn floats(&mut self, queries: &[&Query], orders: &[usize]) {
        let (rank, fields) = (self.spline.ndim(), self.spline.nfields());
        let given = Array2::from_shape_fn((queries.len(), rank), |(i, k)| queries[i].0[k] as f32);
        let mut batch = Array2::zeros((queries.len(), fields));
        let status = self.spline.eval_batch_into_f32(Some(orders), &Vec::from_iter(given.columns()), batch.view_mut());
        assert_eq!(refusal(status), first_refusal(queries), "{}", self.label);
        for (i, (point, expected)) in queries.iter().enumerate() {
            self.check(&batch.row(i).mapv(f64::from), expected, || format!("{orders:?} at {point:?} in a float batch"));
        }
        for (floats, (point, expected)) in given.rows().into_iter().zip(queries).take(3) {
            let (mut alone, mut grid) =
                (ArrayD::zeros(vec![fields]), ArrayD::zeros([vec![1; rank], vec![fields]].concat()));
            let statuses = [
                self.spline.eval_f32(Some(orders), floats.as_slice().unwrap(), alone.as_slice_mut().unwrap()),
                self.spline.eval_grid_into_f32(Some(orders), &Vec::from_iter(floats.exact_chunks(1)), grid.view_mut()),
            ];
            for (found, status) in [alone, grid].into_iter().zip(statuses) {
                assert_eq!(refusal(status).map(|(_, axis)| axis), expected.refusing_axis, "{}", self.label);
                self.check(&found.mapv(f64::from), expected, || format!("{orders:?} at {point:?} as floats"));
            }
        }
    }

    /// The grid of `distinct[k][picks[k][i]]`, where `expected` is a table over the distinct coordinates.
    pub fn grid(
        &mut self,
        (distinct, picks): (&[Vec<f64>], &[Vec<usize>]),
        orders: &[usize],
        expected: &ArrayD<Expected>,
        layout: Layout,
    ) {
        let coordinates = distinct.iter().zip(picks).map(|(x, picks)| picks.iter().map(|&i| x[i]).collect());
        let coordinates: Vec<Vec<f64>> = coordinates.collect();
        let sizes: Vec<_> = picks.iter().map(Vec::len).collect();
        let mut found = layout.blank(&[&sizes[..], &[self.spline.nfields()]].concat());
        let views: Vec<_> = coordinates.iter().map(ArrayView1::from).collect();
        let refused = refusal(self.spline.eval_grid_into(Some(orders), &views, found.view_mut()));
        let mut first = None;
        for (index, row) in indices(&sizes[..]).into_iter().zip(found.rows()) {
            let expected = &expected[&pick(picks, index.slice())[..]];
            self.check(row, expected, || {
                format!("{orders:?} at {:?} of a {layout:?} grid of {sizes:?}", pick(&coordinates, index.slice()))
            });
            first = first.into_iter().chain(expected.refusing_axis.map(|axis| (axis, index[axis]))).min();
        }
        assert_eq!(refused, first.map(|(axis, i)| (Some(i), axis)), "{}", self.label);
    }
}
