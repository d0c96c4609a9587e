//! Takes each of the library's paths to a result, and measures it against what is expected.

use super::reference::Expected;
use super::{EPSILONS, Layout, Model, Random, Reference, pick};
use gridspline::ndarray::{ArrayD, ArrayView1, Axis, Dimension, Ix2, IxDyn, indices};
use gridspline::{Error, Result, Spline};

/// The point and the axis that a call refused.
fn refusal(result: Result<()>) -> Option<(Option<usize>, usize)> {
    match result {
        Ok(()) => None,
        Err(Error::OutOfRange { point, axis, .. }) => Some((point, axis)),
        Err(error) => panic!("{error}"),
    }
}

/// A batch's results and status, with the coordinates and the results in these layouts.
pub fn batch(spline: &Spline, orders: &[usize], points: &[&[f64]], layouts: [Layout; 2]) -> (ArrayD<f64>, Result<()>) {
    let given = ArrayD::from_shape_vec(vec![points.len(), spline.ndim()], points.concat()).unwrap();
    let given = layouts[0].copy(&given).into_dimensionality::<Ix2>().unwrap();
    let mut out = layouts[1].blank(&[points.len(), spline.nfields()]);
    let status = spline.eval_batch_into(Some(orders), &Vec::from_iter(given.columns()), out.view_mut());
    (out, status)
}

pub struct Comparison<'a> {
    spline: &'a Spline,
    /// Says which spline failed.
    label: String,
    /// The largest error so far, in epsilons of the local size.
    pub worst: f64,
}

impl<'a> Comparison<'a> {
    pub fn new(spline: &'a Spline, label: String) -> Self {
        Self { spline, label, worst: 0.0 }
    }

    fn check<'b>(&mut self, found: impl IntoIterator<Item = &'b f64>, expected: &Expected, place: impl Fn() -> String) {
        for (field, &found) in found.into_iter().enumerate() {
            let (value, size) = (expected.values[field], expected.sizes[field]);
            if found != value && !(found.is_nan() && value.is_nan()) {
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

    /// The entries of the value, gradient or Hessian that hold this derivative, if any do.
    pub fn vgh(&mut self, point: &[f64], orders: &[usize], expected: &Expected) {
        let (rank, fields) = (self.spline.ndim(), self.spline.nfields());
        let [mut v, mut g, mut h] = [1, rank, rank * rank].map(|len| vec![0.0; fields * len]);
        let status = self.spline.eval_vgh(point, Some(&mut v), Some(&mut g), Some(&mut h));
        assert_eq!(refusal(status), expected.refusing_axis.map(|axis| (None, axis)), "{}", self.label);
        let along: Vec<_> = (0..rank).flat_map(|k| std::iter::repeat_n(k, orders[k])).collect();
        let (part, entries) = match along[..] {
            [] => (v, vec![0]),
            [k] => (g, vec![k]),
            [j, k] => (h, vec![j * rank + k, k * rank + j]),
            _ => return,
        };
        for entry in entries {
            let found = part[entry..].iter().step_by(part.len() / fields);
            self.check(found, expected, || format!("vgh {orders:?} at {point:?}"));
        }
    }

    pub fn batch(&mut self, cases: &[&(Vec<f64>, Expected)], orders: &[usize], layouts: [Layout; 2]) {
        let points: Vec<_> = cases.iter().map(|(point, _)| &point[..]).collect();
        let (found, status) = batch(self.spline, orders, &points, layouts);
        let first = cases.iter().enumerate().find_map(|(i, (_, expected))| Some((Some(i), expected.refusing_axis?)));
        assert_eq!(refusal(status), first, "{}", self.label);
        for (i, (row, (point, expected))) in found.axis_iter(Axis(0)).zip(cases).enumerate() {
            self.check(row, expected, || format!("{orders:?} at {point:?}, {i} of {} in {layouts:?}", cases.len()));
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
            self.check(row, expected, || format!("{orders:?} at {index:?} of a {layout:?} grid of {sizes:?}"));
            first = first.into_iter().chain(expected.refusing_axis.map(|axis| (axis, index[axis]))).min();
        }
        assert_eq!(refused, first.map(|(axis, i)| (Some(i), axis)), "{}", self.label);
    }
}

/// Compares a spline with the reference at random places.
pub struct Trial<'a> {
    pub comparison: Comparison<'a>,
    model: &'a Model,
    reference: Reference,
    random: &'a mut Random,
}

impl<'a> Trial<'a> {
    pub fn new(model: &'a Model, spline: &'a Spline, random: &'a mut Random) -> Self {
        let label = format!("{} fields, {} faces, {:.3?}", model.fields(), model.faces.len(), model.axes);
        let label = label.chars().take(2000).collect();
        Self { comparison: Comparison::new(spline, label), model, reference: Reference::new(model), random }
    }

    /// For values, then for some derivative.
    fn orders(&mut self) -> [Vec<usize>; 2] {
        [vec![0; self.model.axes.len()], self.random.orders(self.model)]
    }

    fn case(&mut self, orders: &[usize], is_inside: bool) -> (Vec<f64>, Expected) {
        let point =
            if is_inside { self.random.point_inside(self.model) } else { self.random.point_anywhere(self.model) };
        let expected = self.reference.at(&point, orders);
        (point, expected)
    }

    /// Single points, and batches drawn from them: wholly inside, seldom outside, and often outside.
    pub fn scattered(&mut self, distinct: usize, counts: &[usize]) {
        for orders in self.orders() {
            let cases: Vec<_> = (0..distinct).map(|i| self.case(&orders, i < distinct / 2)).collect();
            cases.iter().for_each(|(point, expected)| self.comparison.point(point, &orders, expected));
            for &count in counts {
                let odds = self.random.choose(&[usize::MAX, 40, 1]);
                let draw = |_| {
                    let limit = if self.random.one_in(odds) { distinct } else { distinct / 2 };
                    &cases[self.random.below(limit)]
                };
                let drawn: Vec<_> = (0..count).map(draw).collect();
                self.comparison.batch(&drawn, &orders, [(); 2].map(|()| self.random.choose(&Layout::ALL)));
            }
        }
    }

    /// A value, and some entries of gradients and Hessians.
    pub fn vgh(&mut self, count: usize) {
        let rank = self.model.axes.len();
        for i in 0..count {
            let mut orders = vec![0; rank];
            (0..i.min(1 + i % 2)).for_each(|_| orders[self.random.below(rank)] += 1);
            let (point, expected) = self.case(&orders, i % 3 != 2);
            self.comparison.vgh(&point, &orders, &expected);
        }
    }

    /// Grids of these sizes, whose coordinates on each axis are drawn from at most `distinct`.
    pub fn grid(&mut self, sizes: &[usize], distinct: usize) {
        let rank = sizes.len();
        for orders in self.orders() {
            let (random, mut coordinates, mut picks) = (&mut *self.random, Vec::new(), Vec::new());
            for (axis, &size) in self.model.axes.iter().zip(sizes) {
                let count = size.min(distinct);
                let draw = |_| if random.one_in(3 * rank) { random.outside(axis) } else { random.inside(axis) };
                coordinates.push(Vec::from_iter((0..count).map(draw)));
                picks.push(Vec::from_iter((0..size).map(|i| if i < count { i } else { random.below(count) })));
            }
            let shape = IxDyn(&Vec::from_iter(coordinates.iter().map(Vec::len)));
            let expected = ArrayD::from_shape_fn(shape, |i| self.reference.at(&pick(&coordinates, i.slice()), &orders));
            self.comparison.grid((&coordinates, &picks), &orders, &expected, random.choose(&Layout::ALL));
        }
    }
}
