//! Hermite data and B-splines.

use crate::support::{Layout, Random, Reference, assert_close, tabulate};
use gridspline::ndarray::{Array2, aview1};
use gridspline::{Boundary, Method, Side, Spline};

/// A spline is the Hermite interpolant of its own derivatives, and is the B-spline of its own coefficients.
#[test]
fn every_form_is_the_same_function_on_every_path() {
    let mut random = Random(6);
    for trial in 0..48 {
        let (ndim, fields) = (1 + trial % 4, random.choose(&[1, 1, 2, 3, 9]));
        let sizes: Vec<_> = (0..ndim).map(|_| 1 + random.below(6)).collect();
        let axes = sizes.iter().map(|&size| random.cubic_axis(size)).collect();
        let model = if trial % 2 == 0 { random.model_on(axes, fields) } else { random.model(&sizes, fields) };
        let (spline, reference) = (model.build(Layout::C), Reference::new(&model));
        let mut forms = vec![spline.clone()];
        if model.axes.iter().all(|axis| axis.method == Method::Cubic && !axis.is_periodic()) {
            let table = |mask: usize| {
                spline.node_derivatives(Some(&(0..ndim).map(|k| mask >> k & 1).collect::<Vec<_>>())).unwrap()
            };
            let (tables, mut hermite): (Vec<_>, _) = ((0..1 << ndim).map(table).collect(), spline.clone());
            hermite.fit_hermite(&tables.iter().map(|table| table.view()).collect::<Vec<_>>()).unwrap();
            forms.push(hermite);
        }
        for i in 0..forms.len() {
            let form = forms[i].to_bspline().unwrap();
            let mut imported = Spline::from_bspline(&form.knots, &form.coefficients, &form.degrees).unwrap();
            if i == 0 {
                imported.fit(&imported.node_derivatives(None).unwrap()).unwrap();
            }
            forms.push(imported);
        }
        let points = Array2::from_shape_fn((300, ndim), |(_, k)| {
            random.inside(&model.axes[k]).clamp(model.axes[k].range().0, model.axes[k].range().1)
        });
        for form in &forms {
            let (batch, mut values, mut gradients) =
                (form.eval_batch(None, &points).unwrap(), vec![0.0; fields], vec![0.0; fields * ndim]);
            for (i, point) in points.rows().into_iter().map(|row| row.to_vec()).enumerate().step_by(37) {
                let (mut orders, last) = (vec![0; ndim], fields - 1);
                let value = reference.at(&point, &orders);
                form.eval(&point, &mut values).unwrap();
                let grid = form.eval_grid(None, &point.iter().map(|&x| [x]).collect::<Vec<_>>()).unwrap();
                for found in [batch[[i, last]], values[last], *grid.last().unwrap()] {
                    assert_close(found, value.values[last], 8.0 * value.sizes[last]);
                }
                orders[0] = 1;
                let slope = reference.at(&point, &orders);
                form.eval_vgh(&point, None, Some(&mut gradients), None).unwrap();
                assert_close(gradients[last * ndim], slope.values[last], 8.0 * slope.sizes[last]);
            }
        }
    }
}

#[test]
fn a_hermite_spline_is_only_once_differentiable_and_keeps_its_data() {
    let mut spline = Spline::new(&[[0.0, 1.0, 3.0]], 1).unwrap();
    spline.set_period(0, 4.0).unwrap();
    spline.fit_hermite(&[aview1(&[0.0, 1.0, 0.0]), aview1(&[0.0; 3])]).unwrap();
    assert_close(spline.value(&[4.25]).unwrap(), 5.0 / 32.0, 1.0);
    assert_close(spline.derivative(&[2], &[1.0]).unwrap(), -1.5, 6.0);
    assert_close(spline.derivative(&[2], &[1.0f64.next_down()]).unwrap(), -6.0, 6.0);
    assert_close(spline.integrate(&[0.0], &[4.0]).unwrap()[0], 1.5, 2.0);
    assert_close(spline.solve(0, 0, &[0.0], 0.5).unwrap()[1], 2.0, 2.0);
    assert!(
        spline.set_method(0, Method::Linear).is_err() && spline.set_boundary(0, Side::Low, Boundary::Natural).is_err()
    );
    assert!(spline.fit_hermite(&[aview1(&[0.0; 3]), aview1(&[0.0, f64::NAN, 0.0])]).is_err());
    assert_close(spline.value(&[0.25]).unwrap(), 5.0 / 32.0, 1.0);
    spline.fit(&[2.0; 3]).unwrap();
    spline.set_method(0, Method::Linear).unwrap();
}

#[test]
fn a_mixed_cell_has_powers_up_to_each_degree() {
    let knots = [vec![3.0, 1.0, 0.0], vec![5.0], vec![0.0, 2.0]];
    let mut spline = Spline::from_table(&knots, &tabulate(&knots, |p| p[0] * p[0] * (1.0 + p[2]))).unwrap();
    spline.set_method(2, Method::Linear).unwrap();
    let found = spline.cell_polynomial(&[1, 0, 0]).unwrap();
    assert_eq!(found.shape(), [4, 1, 2, 1]);
    found
        .iter()
        .zip([1.0, 1.0, 2.0, 2.0, 1.0, 1.0, 0.0, 0.0])
        .for_each(|(&found, expected)| assert_close(found, expected, 27.0));
    assert!(spline.cell_polynomial(&[2, 0, 0]).unwrap_err().to_string().contains("axis 0, cell 2"));
}

#[test]
fn b_splines_that_cannot_be_held_are_refused() {
    let refused =
        |t: &[f64], degree: usize| Spline::from_bspline(&[t], &vec![1.0; t.len() - degree - 1], &[degree]).is_err();
    assert!(refused(&[[0.0; 9], [1.0; 9]].concat(), 8) && refused(&[0.0, 0.0, 1.0, 1.0, 1.0, 2.0, 2.0], 1));
    assert!(
        refused(&[0.0, 2.0, 1.0, 3.0], 1)
            && refused(&[0.0, 1.0, 1.0, 3.0], 1)
            && refused(&[f64::NAN, 0.0, 1.0, 3.0], 1)
    );
}
