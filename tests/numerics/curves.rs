//! Polynomial and rational curves, on a textbook's worked examples and on faults that other libraries have had.

use crate::support::{Random, assert_close, bits, with_threads};
use gridspline::{ChebyshevKind, Curve, Error, chebyshev_nodes, neville};
use std::f64::consts::PI;

const ALL: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

fn even(count: usize) -> Vec<f64> {
    (0..count).map(|i| i as f64).collect()
}

#[track_caller]
fn assert_all_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected, expected.abs().max(1.0)));
}

fn relative_weights(curve: &Curve) -> Vec<f64> {
    let weights = curve.weights().unwrap();
    weights.iter().map(|weight| weight / weights[0]).collect()
}

#[test]
fn the_polynomial_is_right_on_beside_and_far_from_its_nodes() {
    let (x, y) = ([2.0, 0.0, 1.0], [5.0, 1.0, 2.0]);
    for curve in [
        Curve::polynomial(&x, &y),
        Curve::newton(&x, &y),
        Curve::floater_hormann(&x, &y, 2),
        Curve::rational(&x, &y, 0),
    ]
    .map(Result::unwrap)
    {
        for at in [1.0, 5e-324, 1.0f64.next_up(), 0.4, -3.0, 1e6, -1e100] {
            let found = [0, 1, 2, 3].map(|order| curve.eval(order, &[at]).unwrap()[0]);
            assert_all_close(&found, &[1.0 + at * at, 2.0 * at, 2.0, 0.0]);
        }
        assert!(curve.eval(1, &[f64::NAN, f64::INFINITY]).unwrap().iter().all(|value| value.is_nan()));
    }
    let curve = Curve::polynomial(&x, &y).unwrap();
    assert_eq!(
        (curve.eval(0, &[1.0, 5e-324]).unwrap(), curve.basis(0.0).unwrap()),
        (vec![2.0, 1.0], vec![0.0, 1.0, 0.0])
    );
    assert_all_close(&curve.basis(0.5).unwrap(), &[-0.125, 0.375, 0.75]);
    assert_eq!(neville(&x, &y, 0.5).unwrap(), (1.25, -0.25));
}

#[test]
fn thousands_of_chebyshev_nodes_work_at_any_scale() {
    for (low, high) in [(-1.0, 1.0), (0.0, 1e-6), (0.0, 1e9), (1e-150, 2e-150)] {
        let x = chebyshev_nodes(2001, low, high, ChebyshevKind::Second).unwrap();
        let curve = Curve::polynomial(&x, &x.iter().map(|x| x * x).collect::<Vec<_>>()).unwrap();
        for at in (0..=50).map(|i| low + (high - low) * f64::from(i) / 50.0) {
            assert!((curve.value(at) - at * at).abs() <= 1e-14 * high * high);
        }
    }
    assert_all_close(
        &chebyshev_nodes(3, 0.0, 2.0, ChebyshevKind::First).unwrap(),
        &[1.0 - 0.75f64.sqrt(), 1.0, 1.0 + 0.75f64.sqrt()],
    );
}

#[test]
fn newtons_form_grows_a_node_at_a_time() {
    // The cubic branch of the Zener diode.
    let mut curve = Curve::newton(&[-1.5, -1.0, -0.5], &[-3.375, -1.0, -0.125]).unwrap();
    assert!(curve.add_node(-1.0, 7.0).unwrap_err().to_string().contains("point 1 and point 3"));
    curve.add_node(0.0, 0.0).unwrap();
    assert_eq!(curve.divided_differences().unwrap(), [-3.375, 4.75, -3.0, 1.0]);
    assert_close(curve.value(-0.7), -0.343, 4.0);
    assert!(
        Curve::newton(&[0.0, 1e-200, 2e-200], &[0.0, 1.0, 0.0]).is_err()
            && Curve::newton(&[0.0, 1e200, 2e200], &[0.0, 1.0, 0.0]).is_err()
    );
}

#[test]
fn the_sine_has_the_textbooks_error_bound() {
    let x: Vec<_> = even(5).iter().map(|i| i * PI / 2.0).collect();
    let curve = Curve::polynomial(&x, &[0.0, 1.0, 0.0, -1.0, 0.0]).unwrap();
    let bound = curve.error_bound(1.0, 0.0, 2.0 * PI).unwrap();
    assert!((120.0 * bound - 34.73).abs() < 0.005 && bound < 0.3);
    for at in (0..70).map(|i| f64::from(i) / 10.0 + 0.05) {
        assert!((curve.value(at) - at.sin()).abs() <= curve.error_bound(1.0, at, at).unwrap());
    }
}

#[test]
fn lebesgue_constants_tell_good_nodes_from_hopeless_ones() {
    let constant = |x: &[f64], low, high| Curve::polynomial(x, x).unwrap().lebesgue_constant(low, high).unwrap();
    assert_close(constant(&even(3), 0.0, 2.0), 1.25, 1.0);
    assert!((1e15..2e15).contains(&constant(&even(60), 0.0, 59.0)));
    // Ehlich and Zeller's closed form, for the zeros.
    let exact = (0..30).map(|k| 1.0 / (f64::from(2 * k + 1) * PI / 120.0).tan()).sum::<f64>() / 30.0;
    assert_close(constant(&chebyshev_nodes(30, -1.0, 1.0, ChebyshevKind::First).unwrap(), -1.0, 1.0), exact, 30.0);
}

#[test]
fn three_points_give_the_textbooks_rational_functions() {
    let (x, y) = ([1.0, 2.0, 3.0], [0.5, 0.2, 0.1]);
    let (one_one, ones, berrut) = (
        Curve::rational(&x, &y, 1).unwrap(),
        Curve::barycentric(&x, &y, &[1.0; 3]).unwrap(),
        Curve::berrut(&x, &y).unwrap(),
    );
    for t in [-1e9, -4.0, 0.5, 1.7, 2.0, 3.3, 1e5] {
        let expected = [
            (6.0 - t) / t,
            (8.0 * t * t - 36.0 * t + 38.0) / (3.0 * t * t - 12.0 * t + 11.0),
            (4.0 * t * t - 20.0 * t + 26.0) / (t * t - 4.0 * t + 5.0),
        ];
        assert_all_close(&[&one_one, &ones, &berrut].map(|curve| 10.0 * curve.value(t)), &expected);
        assert_close(one_one.eval(2, &[t]).unwrap()[0], 1.2 / t.powi(3), 30.0 * (0.1 + 0.6 / t.abs()) / (t * t));
    }
    assert_all_close(&relative_weights(&one_one), &[1.0, -4.0, 3.0]);
    assert_all_close(&one_one.poles(ALL.0, ALL.1).unwrap(), &[0.0]);
    assert_all_close(&ones.poles(ALL.0, ALL.1).unwrap(), &[2.0 - 3f64.sqrt() / 3.0, 2.0 + 3f64.sqrt() / 3.0]);
    assert_eq!((ones.poles(2.0, 9.0).unwrap().len(), berrut.poles(ALL.0, ALL.1).unwrap().len()), (1, 0));
    assert_eq!(ones.lebesgue_constant(1.0, 3.0).unwrap(), f64::INFINITY);
}

#[test]
fn floater_hormann_weights_are_those_of_the_table() {
    let halves: [&[f64]; 5] =
        [&[1.0], &[1.0, 2.0], &[1.0, 3.0, 4.0], &[1.0, 4.0, 7.0, 8.0], &[1.0, 5.0, 11.0, 15.0, 16.0]];
    for (d, half) in halves.into_iter().enumerate() {
        let expected: Vec<_> = (0..12).map(|i: usize| half[i.min(11 - i).min(d)] * (-1f64).powi(i as i32)).collect();
        let curve = Curve::floater_hormann(&even(12), &even(12), d).unwrap();
        assert_all_close(&relative_weights(&curve), &expected);
        // As the caller's own weights they cancel far out, which is no pole.
        assert!(Curve::barycentric(&even(12), &even(12), &expected).unwrap().poles(ALL.0, ALL.1).unwrap().is_empty());
    }
    assert_close(Curve::floater_hormann(&even(5), &[0.0, 1.0, 0.0, 1.0, 0.0], 1).unwrap().value(0.5), 63.0 / 68.0, 1.0);
}

#[test]
fn the_pulse_and_the_step_have_their_exact_polynomials() {
    let x = [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0];
    let at = |y: [f64; 7]| Curve::polynomial(&x, &y).unwrap().value(2.5);
    assert_close(at([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]), 231.0 / 256.0, 1.0);
    assert_close(at([0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]), 1386.0 / 1024.0, 1.0);
}

#[test]
fn random_rational_functions_come_back_with_their_degrees_and_poles() {
    let mut random = Random(7);
    for (m, n, spare) in (0..4).flat_map(|m| (0..4).flat_map(move |n| [(m, n, 0), (m, n, 2)])) {
        let poles: Vec<_> = (0..n).map(|k| k as f64 * 1.9 - 0.77).collect();
        let function = |t: f64| {
            (0..m).map(|k| t - 0.3 - 1.3 * k as f64).product::<f64>()
                / poles.iter().map(|pole| t - pole).product::<f64>()
        };
        let count = m + n + 1 + 2 * spare;
        let x: Vec<_> = (0..count).map(|i| (i as f64 + random.between(0.2, 0.8)) * 4.0 / count as f64).rev().collect();
        let curve = Curve::rational(&x, &x.iter().map(|&t| function(t)).collect::<Vec<_>>(), n + spare).unwrap();
        assert_eq!(curve.degrees(), (m, n));
        let found = curve.poles(ALL.0, ALL.1).unwrap();
        assert!(
            found.len() == n && found.iter().zip(&poles).all(|(found, pole)| (found - pole).abs() < 1e-11),
            "{found:?}"
        );
        assert!([2.1, 5.0, -1e30].iter().all(|&t| (curve.value(t) / function(t) - 1.0).abs() < 1e-10));
    }
}

#[test]
fn unattainable_points_are_reported() {
    let (x, y) = ([3.0, 0.0, 1.0, 2.0, 4.0], [0.25, 1.0, 7.0, 1.0 / 3.0, 0.2]);
    assert!(matches!(Curve::rational(&x, &y, 2), Err(Error::Singular(text)) if text.contains("point 2")));
    let (curve, missed) = Curve::rational_reduced(&x, &y, 2).unwrap();
    assert_eq!((missed, curve.len(), curve.degrees()), (vec![2], 4, (0, 1)));
    assert_close(curve.value(1.0), 0.5, 1.0);
    assert_eq!(Curve::rational_reduced(&even(3), &[0.0, 1.0, 1.0], 2).unwrap().1, [1, 2]);
    assert_eq!(Curve::rational(&even(3), &[0.0; 3], 2).unwrap().degrees(), (0, 0));
}

#[test]
fn pade_approximants_reduce_alike_at_any_scale() {
    for scale in [1.0f64, 1e-9, 3e7] {
        let pade = |c: &[f64], m, n| {
            Curve::pade(&c.iter().zip(0..).map(|(c, j)| c * scale.powi(j)).collect::<Vec<_>>(), m, n).unwrap()
        };
        let unscaled = |c: Vec<f64>| c.iter().zip(0..).map(|(c, j)| c / scale.powi(j)).collect::<Vec<_>>();
        let poles =
            |curve: &Curve| curve.poles(ALL.0, ALL.1).unwrap().iter().map(|pole| pole * scale).collect::<Vec<_>>();
        let tan = pade(&[0.0, 1.0, 0.0, 1.0 / 3.0, 0.0, 2.0 / 15.0, 0.0], 3, 3);
        assert_all_close(&unscaled(tan.coefficients().unwrap().0), &[0.0, 1.0, 0.0, -1.0 / 15.0]);
        assert_all_close(&unscaled(tan.coefficients().unwrap().1), &[1.0, 0.0, -0.4]);
        assert_all_close(&poles(&tan), &[-2.5f64.sqrt(), 2.5f64.sqrt()]);
        assert_close(tan.value(1e200 / scale), 1e200 / 6.0, 1e200);
        let geometric = pade(&[1.0; 5], 2, 2);
        assert_eq!(geometric.degrees(), (0, 1));
        assert_all_close(&poles(&geometric), &[1.0]);
        assert_close(geometric.eval(1, &[0.5 / scale]).unwrap()[0] / scale, 4.0, 4.0);
        assert_eq!(poles(&pade(&[1.0, 2.0, 3.0, 4.0, 5.0], 2, 2)).len(), 1);
        for (c, m, n, degrees) in
            [([1.0, 0.0, 1.0], 1, 1, (0, 0)), ([0.0, 0.0, 1.0], 1, 1, (0, 0)), ([1.0, 2.0, 0.0], 1, 1, (1, 0))]
        {
            assert_eq!(pade(&c, m, n).degrees(), degrees);
        }
    }
}

#[test]
fn a_result_depends_on_neither_threads_nor_place() {
    let mut random = Random(8);
    let (x, at): (_, Vec<_>) = (random.uneven_knots(40), (0..20_000).map(|_| random.between(-50.0, 50.0)).collect());
    let curve = Curve::floater_hormann(&x, &at[..40], 3).unwrap();
    let [serial, threaded] =
        [(1, 0), (3, 3)].map(|(threads, skip)| with_threads(threads, || curve.eval(1, &at[skip..]).unwrap()));
    assert_eq!(bits(&serial[3..]), bits(&threaded));
}
