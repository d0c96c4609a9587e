//! Against the numbers and the equations of the papers that the method comes from.

use crate::support::{Random, assert_close};
use gridspline::ndarray::{Array2, ArrayView1, Axis, Ix2, array, s};
use gridspline::{Boundary, End, Side, Spline};

/// S. Rosłoniec, Intl. J. Electronics and Telecommunications 57(3), 2011. His indices start at -1.
#[test]
fn the_slab_line_has_rosloniecs_coefficients() {
    let rows = include_str!("../../examples/slab_line.txt").lines().filter(|line| !line.starts_with('#'));
    let table =
        Array2::from_shape_vec((6, 7), rows.flat_map(str::split_whitespace).map(|z| z.parse().unwrap()).collect());
    let knots = [(0.32, 0.02, 6), (1.5, 0.25, 7)]
        .map(|(low, step, n)| (0..n).map(|i| low + step * f64::from(i)).collect::<Vec<_>>());
    let mut spline = Spline::from_table(&knots, &table.unwrap()).unwrap();
    (0..2).for_each(|axis| spline.set_boundary(axis, Side::Both, Boundary::Natural).unwrap());
    let form = spline.to_bspline().unwrap();
    for (i, j, printed) in [(0, -1, 79.77684615), (2, 0, 73.54148325), (3, 2, 71.99712477), (6, 7, 63.47041112)] {
        // He prints eight decimals, and his own corner values, which must equal the table's, are two units off.
        let found = form.coefficients[[(i + 1) as usize, (j + 1) as usize, 0]];
        assert!((found - printed).abs() < 3e-8, "a({i}, {j}) = {found}");
    }
}

/// C. de Boor, Bicubic spline interpolation, 1962.
#[test]
fn the_spline_satisfies_de_boors_equations() {
    let mut random = Random(5);
    let (x, y) = (random.uneven_knots(6), random.uneven_knots(5));
    let [u, given_p, given_q, given_s] =
        [(); 4].map(|()| Array2::from_shape_simple_fn((6, 5), || random.between(-1.0, 1.0)));
    let mut spline = Spline::from_table(&[&x, &y], &u).unwrap();
    (0..2).for_each(|axis| spline.set_boundary(axis, Side::Both, Boundary::FirstDerivative(0.0)).unwrap());
    let ends = [(Some(End::Low), 0, 0), (Some(End::High), 5, 4)];
    for (end, i, j) in ends {
        spline.set_boundary_values(&[end, None], given_p.slice(s![i..=i, ..])).unwrap();
        spline.set_boundary_values(&[None, end], given_q.slice(s![.., j..=j])).unwrap();
        ends.iter().for_each(|&(other, _, j)| {
            spline.set_boundary_values(&[end, other], given_s.slice(s![i..=i, j..=j])).unwrap()
        });
    }
    let at_nodes = |orders: [usize; 2]| {
        spline.node_derivatives(Some(&orders)).unwrap().remove_axis(Axis(2)).into_dimensionality::<Ix2>().unwrap()
    };
    let (p, q, twist) = (at_nodes([1, 0]), at_nodes([0, 1]), at_nodes([1, 1]));
    const SIZE: f64 = 100.0;

    // (7)
    assert_close(p[[5, 2]], given_p[[5, 2]], SIZE);
    assert_close(q[[3, 0]], given_q[[3, 0]], SIZE);
    assert_close(twist[[5, 0]], given_s[[5, 0]], SIZE);

    // (11) to (14) are one equation, along x or y, for u or its derivative the other way.
    let check = |knots: &[f64], f: ArrayView1<f64>, slope: ArrayView1<f64>| {
        for i in 1..knots.len() - 1 {
            let (below, above) = (knots[i] - knots[i - 1], knots[i + 1] - knots[i]);
            let left = below * slope[i + 1] + 2.0 * (below + above) * slope[i] + above * slope[i - 1];
            assert_close(left, 3.0 * (below / above * (f[i + 1] - f[i]) + above / below * (f[i] - f[i - 1])), SIZE);
        }
    };
    for j in 0..5 {
        check(&x, u.column(j), p.column(j));
        check(&x, q.column(j), twist.column(j));
    }
    for i in 0..6 {
        check(&y, u.row(i), q.row(i));
        check(&y, p.row(i), twist.row(i));
    }

    // (10), which the Hermite spline through the same derivatives must satisfy too.
    let mut hermite = Spline::new(&[&x, &y], 1).unwrap();
    hermite.fit_hermite(&[u.view(), p.view(), q.view(), twist.view()]).unwrap();
    let a = |h: f64| {
        let (h2, h3) = (h * h, h * h * h);
        array![
            [1.0, 0.0, 0.0, 0.0],
            [0.0, 1.0, 0.0, 0.0],
            [-3.0 / h2, -2.0 / h, 3.0 / h2, -1.0 / h],
            [2.0 / h3, 1.0 / h2, -2.0 / h3, 1.0 / h2]
        ]
    };
    for (i, j) in (0..5).flat_map(|i| (0..4).map(move |j| (i, j))) {
        let k = Array2::from_shape_fn((4, 4), |(m, n)| [[&u, &q], [&p, &twist]][m % 2][n % 2][[i + m / 2, j + n / 2]]);
        let (left, right) = (a(x[i + 1] - x[i]), a(y[j + 1] - y[j]));
        let (gamma, size) = (left.dot(&k).dot(&right.t()), left.abs().dot(&k.abs()).dot(&right.abs().t()));
        for found in [&spline, &hermite].map(|spline| spline.cell_polynomial(&[i, j]).unwrap()) {
            found
                .iter()
                .zip(gamma.iter().zip(&size))
                .for_each(|(&found, (&expected, &size))| assert_close(found, expected, SIZE + size));
        }
    }
}
