//! A fit gives the same spline however the model came to it, and one that fails leaves no trace.

use gridspline::ndarray::{Array1, Array2, s};
use gridspline::{Boundary, End, Error, Method, Scale, Side, Spline};

/// Either side of the lengths at which influences stop being kept, scratch leaves the stack, and tables are viewed.
const COUNTS: [usize; 12] = [2, 3, 4, 5, 9, 128, 129, 510, 511, 1025, 16_384, 16_385];
const ENDS: [Boundary; 4] = [Boundary::NotAKnot, Boundary::Natural, Boundary::FirstDerivative(0.5), Boundary::EndCubic];

fn knots(count: usize) -> Vec<f64> {
    (0..count).map(|i| 1.0 + i as f64 + 0.4 * (i as f64 * 2.4).sin()).collect()
}

fn values(count: usize, seed: f64) -> Array1<f64> {
    Array1::from_iter((0..count).map(|i| 2.0 + (seed + i as f64 * 1.7).sin()))
}

fn unfitted(count: usize, method: Method, ends: Boundary) -> Spline {
    let mut spline = Spline::new(&[knots(count)], 1).unwrap();
    spline.set_method(0, method).unwrap();
    spline.set_boundary(0, Side::Both, ends).unwrap();
    spline
}

fn fitted(mut spline: Spline, values: &Array1<f64>) -> Spline {
    spline.fit(values).map(|()| spline).unwrap()
}

#[test]
fn a_refit_a_strided_table_and_late_settings_give_the_bits_of_a_first_fit() {
    let cubics = ENDS.map(|ends| (Method::Cubic, ends));
    let local = [Method::Linear, Method::Nearest, Method::Pchip].map(|method| (method, Boundary::Natural));
    for (count, (method, ends)) in COUNTS.into_iter().flat_map(|n| cubics.into_iter().chain(local).map(move |s| (n, s)))
    {
        let (table, label) = (values(count, 0.0), format!("{count} knots, {method:?}, {ends:?}"));
        let expected = fitted(unfitted(count, method, ends), &table).to_bytes().unwrap();

        let mut spline = fitted(fitted(unfitted(count, method, ends), &values(count, 1.0)), &table);
        assert!(spline.to_bytes().unwrap() == expected, "a refit on {label}");
        spline.fit(&values(count, 2.0)).unwrap();
        spline.fit(Array2::from_shape_fn((count, 2), |(i, _)| table[i]).slice(s![.., 1])).unwrap();
        assert!(spline.to_bytes().unwrap() == expected, "a strided table on {label}");

        let mut spline = Spline::from_table(&[knots(count)], &table).unwrap();
        spline.set_boundary(0, Side::Both, ends).unwrap();
        spline.set_method(0, method).unwrap();
        assert!(spline.to_bytes().unwrap() == expected, "late settings on {label}");
    }
}

/// A plain linear or cubic line has its own copy of each step of a fit, so each setter here enters or leaves those.
#[test]
fn a_line_that_setters_make_plain_or_not_is_the_line_that_was_set_before_its_fit() {
    let setters: [fn(&mut Spline) -> gridspline::Result<()>; 12] = [
        |spline| spline.set_method(0, Method::Linear),
        |spline| spline.set_value_scale(Scale::Log),
        |spline| spline.set_method(0, Method::Cubic),
        |spline| spline.set_value_scale(Scale::Plain),
        |spline| spline.set_period(0, 100.0),
        |spline| spline.set_boundary(0, Side::Both, Boundary::FirstDerivative(0.0)),
        |spline| spline.set_boundary_values(&[Some(End::Low)], &Array2::from_elem((1, 1), 0.7)),
        |spline| spline.set_boundary(0, Side::Low, Boundary::NotAKnot),
        |spline| spline.set_axis_scale(0, Scale::Log),
        |spline| spline.set_method(0, Method::Linear),
        |spline| spline.set_axis_scale(0, Scale::Plain),
        |spline| spline.set_method(0, Method::Pchip),
    ];
    for count in 2..14 {
        let (table, x) = (values(count, 0.0), knots(count));
        let points = Array2::from_shape_fn((count - 1, 1), |(i, _)| 0.3 * x[i] + 0.7 * x[i + 1]);
        let (mut late, mut early) =
            (Spline::from_table(&[knots(count)], &table).unwrap(), Spline::new(&[knots(count)], 1).unwrap());
        for (i, set) in setters.iter().enumerate() {
            set(&mut late).and(set(&mut early)).unwrap();
            let expected = fitted(early.clone(), &table).eval_batch(None, &points).unwrap();
            assert_eq!(late.eval_batch(None, &points).unwrap(), expected, "after setter {i} on {count} knots");
        }
    }
}

#[test]
fn a_failed_first_fit_leaves_the_settings_and_the_end_data() {
    for count in [3, 50, 5000] {
        let make = || {
            let mut spline = unfitted(count, Method::Cubic, Boundary::FirstDerivative(0.0));
            spline.set_boundary_values(&[Some(End::High)], &[3.0]).map(|()| spline).unwrap()
        };
        let (mut spline, mut faulty) = (make(), values(count, 0.0));
        for fault in [f64::NAN, f64::MAX] {
            faulty[1] = fault;
            assert!(matches!(spline.fit(&faulty), Err(Error::InvalidData(_))));
            assert_eq!(spline.value(&[2.0]), Err(Error::NotFitted));
            assert!(spline.to_bytes() == make().to_bytes());
        }
        assert!(fitted(spline, &values(count, 0.0)).to_bytes() == fitted(make(), &values(count, 0.0)).to_bytes());
    }
}

#[test]
fn refused_ends_do_not_reach_the_next_fit() {
    let make = || fitted(unfitted(9, Method::Cubic, Boundary::FirstDerivative(0.5)), &values(9, 0.0));
    let (mut spline, singular) = (make(), Boundary::Linear { weights: [1.0, 0.0, 0.0], at: 1.0, value: 7.0 });
    assert!(matches!(spline.set_boundary(0, Side::Low, singular), Err(Error::Singular(_))));
    assert!(fitted(spline, &values(9, 1.0)).to_bytes() == fitted(make(), &values(9, 1.0)).to_bytes());
}

#[test]
fn a_logarithmic_axis_gives_the_tables_values_on_its_knots() {
    let (mut spline, table) = (unfitted(5000, Method::Linear, Boundary::NotAKnot), values(5000, 0.0));
    spline.set_axis_scale(0, Scale::Log).unwrap();
    let spline = fitted(spline, &table);
    assert!(knots(5000).into_iter().zip(table).all(|(knot, value)| spline.value(&[knot]) == Ok(value)));
}
