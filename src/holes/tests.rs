use super::{Axis, fill};

const NAN: f64 = f64::NAN;

struct Random(u64);

impl Random {
    /// In `[0, 1)`.
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Its steps differ by up to `ratio` times, and are 0 after the knots in `jumps`.
    fn knots(&mut self, len: usize, ratio: f64, jumps: &[usize]) -> Vec<f64> {
        let mut knots = vec![self.next()];
        for i in 0..len - 1 {
            knots.push(knots[i] + if jumps.contains(&i) { 0.0 } else { ratio.powf(self.next()) });
        }
        knots
    }
}

fn open(knots: &[f64]) -> Axis<'_> {
    Axis { knots, count: knots.len(), is_periodic: false }
}

fn periodic(knots: &[f64]) -> Axis<'_> {
    Axis { knots, count: knots.len() - 1, is_periodic: true }
}

fn even(len: usize) -> Vec<f64> {
    (0..len).map(|i| i as f64).collect()
}

/// A table of a function of the nodes' numbers.
fn tabulate(axes: &[Axis], mut function: impl FnMut(&[usize]) -> f64) -> Vec<f64> {
    let mut nodes = vec![0; axes.len()];
    let value = |mut offset: usize| {
        for (node, axis) in nodes.iter_mut().zip(axes).rev() {
            (*node, offset) = (offset % axis.count, offset / axis.count);
        }
        function(&nodes)
    };
    (0..axes.iter().map(|axis| axis.count).product()).map(value).collect()
}

/// Checks what holds for every table, too.
fn completed(axes: &[Axis], table: &[f64]) -> Vec<f64> {
    let mut result = table.to_vec();
    fill(axes, 1, &mut result).unwrap();
    assert!(
        table.iter().zip(&result).all(|(old, new)| new.is_finite() && (old.is_nan() || old.to_bits() == new.to_bits()))
    );
    result
}

#[track_caller]
fn assert_near(actual: &[f64], expected: &[f64], tolerance: f64) {
    let error = actual.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(error <= tolerance, "{error:e} exceeds {tolerance:e}");
}

/// The least-squares solution of "every bend is 0", by Givens rotations of dense rows.
fn dense_fill(axes: &[Axis], table: &[f64]) -> Vec<f64> {
    let holes: Vec<usize> = (0..table.len()).filter(|&node| table[node].is_nan()).collect();
    let (count, mut stride) = (holes.len(), table.len());
    let mut triangle = vec![vec![0.0f64; count + 1]; count];
    for axis in axes {
        let (n, x) = (axis.count, axis.knots);
        stride /= n;
        for node in 0..table.len() {
            let i = node / stride % n;
            if !axis.is_periodic && (i == 0 || i == n - 1) {
                continue;
            }
            let (before, after) = ((i + n - 1) % n, (i + 1) % n);
            let (low, high) = (x[before + 1] - x[before], x[i + 1] - x[i]);
            if low == 0.0 || high == 0.0 {
                continue;
            }
            let mut row = vec![0.0; count + 1];
            for (j, weight) in [(before, high / (low + high)), (i, -1.0), (after, low / (low + high))] {
                let other = node - i * stride + j * stride;
                match holes.binary_search(&other) {
                    Ok(column) => row[column] += weight,
                    Err(_) => row[count] -= weight * table[other],
                }
            }
            for (column, upper) in triangle.iter_mut().enumerate() {
                if row[column] != 0.0 {
                    let length = upper[column].hypot(row[column]);
                    let (cos, sin) = (upper[column] / length, row[column] / length);
                    for (a, b) in upper.iter_mut().zip(&mut row).skip(column) {
                        (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
                    }
                }
            }
        }
    }
    let mut result = table.to_vec();
    for (i, row) in triangle.iter().enumerate().rev() {
        let known: f64 = (i + 1..count).map(|j| row[j] * result[holes[j]]).sum();
        result[holes[i]] = (row[count] - known) / row[i];
    }
    result
}

#[test]
fn the_fill_is_that_of_a_dense_solve() {
    // For each axis: its number of knots, whether it is periodic, and its jumps.
    let shapes: [&[(usize, bool, &[usize])]; 11] = [
        &[(200, false, &[])],
        &[(120, true, &[])],
        &[(150, true, &[20, 130])],
        &[(22, false, &[]), (25, false, &[])],
        &[(19, true, &[]), (24, true, &[])],
        &[(24, false, &[11]), (21, true, &[0])],
        &[(60, false, &[]), (2, false, &[]), (1, false, &[])],
        &[(20, true, &[18]), (3, true, &[]), (2, true, &[]), (4, true, &[])],
        &[(8, false, &[]), (9, true, &[]), (8, false, &[])],
        &[(14, false, &[6]), (3, false, &[]), (10, false, &[])],
        &[(5, false, &[]), (5, true, &[]), (4, false, &[]), (6, false, &[])],
    ];
    let mut random = Random(1);
    for shape in shapes {
        for (ratio, tolerance) in [(1.0, 1e-8), (5.0, 1e-8), (1000.0, 1e-6)] {
            let knots: Vec<_> = shape.iter().map(|&(len, _, jumps)| random.knots(len, ratio, jumps)).collect();
            let axis = |(knots, shape): (_, &(_, bool, _))| if shape.1 { periodic(knots) } else { open(knots) };
            let axes: Vec<_> = knots.iter().map(Vec::as_slice).zip(shape).map(axis).collect();
            // Scattered holes, with a ball in the middle or without one side.
            for is_ball in [true, false] {
                let table = tabulate(&axes, |nodes| {
                    let place = |axis: usize| (nodes[axis] as f64 + 0.5) / axes[axis].count as f64 - 0.5;
                    let radius = (0..axes.len()).map(|axis| place(axis).powi(2)).sum::<f64>().sqrt();
                    let is_hole = if is_ball { radius < 0.34 } else { place(0) > 0.3 };
                    if is_hole || random.next() < 0.15 { NAN } else { random.next() }
                });
                let expected = dense_fill(&axes, &table);
                let size = expected.iter().fold(0.0, |size, value| value.abs().max(size));
                assert_near(&completed(&axes, &table), &expected, tolerance * size);
            }
        }
    }
}

#[test]
fn planes_come_back_to_rounding() {
    let mut random = Random(2);
    for shape in [&[50][..], &[2, 2], &[40, 30], &[9, 1, 2, 8], &[3; 7], &[2; 16]] {
        let knots: Vec<_> =
            shape.iter().map(|&len| random.knots(len, 1000.0, if len > 9 { &[5] } else { &[] })).collect();
        let axes: Vec<_> = knots.iter().map(|knots| open(knots)).collect();
        let plane = tabulate(&axes, |nodes| {
            let term = |(axis, x): (usize, &Vec<f64>)| x[nodes[axis]] / x[x.len() - 1] / (axis as f64 - 1.5);
            knots.iter().enumerate().map(term).sum::<f64>() + 1.0
        });
        let mut table = plane.clone();
        table[3 * plane.len() / 4..].fill(NAN);
        table.iter_mut().skip(3).step_by(7).for_each(|value| *value = NAN);
        assert_near(&completed(&axes, &table), &plane, 1e-13);
    }
}

#[test]
fn a_cubic_comes_back_across_a_long_gap() {
    let knots = even(100_000);
    let axes = [open(&knots)];
    let cubic = tabulate(&axes, |nodes| (nodes[0] as f64 / 5e4 - 0.7).powi(3));
    let mut table = cubic.clone();
    table[2..99_998].fill(NAN);
    assert_near(&completed(&axes, &table), &cubic, 1e-8);
}

#[test]
fn units_make_no_difference() {
    let mut random = Random(3);
    let (x, y) = (random.knots(20, 10.0, &[]), random.knots(18, 10.0, &[]));
    let axes = [open(&x), periodic(&y)];
    let table =
        tabulate(&axes, |nodes| if nodes[0].abs_diff(9) + nodes[1].abs_diff(8) < 7 { NAN } else { random.next() });
    let expected = completed(&axes, &table);
    let times = |numbers: &[f64], unit: f64| numbers.iter().map(|number| number * unit).collect::<Vec<_>>();
    for [x_unit, y_unit, unit] in [[1e-300, 1e300, 1e300], [1e305, 3.0, 1e-300]] {
        let actual = completed(&[open(&times(&x, x_unit)), periodic(&times(&y, y_unit))], &times(&table, unit));
        assert_near(&times(&actual, 1.0 / unit), &expected, 1e-8);
    }
    assert_eq!(completed(&[open(&even(3))], &[0.0, f64::MAX, NAN])[2], f64::MAX);
}

#[test]
fn fields_are_filled_apart_and_periods_close() {
    let mut random = Random(4);
    let (x, y) = (random.knots(7, 3.0, &[]), random.knots(9, 3.0, &[]));
    let axes = [periodic(&x), periodic(&y)];
    let fields =
        [0.3, 1.0, 0.6].map(|share| tabulate(&axes, |_| if random.next() < share { NAN } else { random.next() }));
    let closed = [&x, &y].map(|knots| Axis { count: knots.len(), ..periodic(knots) });
    let interleave = |fields: &[Vec<f64>; 3]| -> Vec<f64> {
        (0..7 * 9 * 3).map(|i| fields[i % 3][i / 27 % 6 * 8 + i / 3 % 9 % 8]).collect()
    };
    let mut table = interleave(&fields);
    fill(&closed, 3, &mut table).unwrap();
    assert_eq!(table, interleave(&fields.map(|field| completed(&axes, &field))));
    assert!(table.iter().skip(1).step_by(3).all(|&value| value == 0.0));
}

#[test]
fn too_few_values_give_a_tame_fill() {
    let (mut random, knots) = (Random(5), even(61));
    let axes = [open(&knots), open(&knots)];
    let single = tabulate(&axes, |nodes| if nodes == [7, 40] { 2.5 } else { NAN });
    assert_near(&completed(&axes, &single), &[2.5; 61 * 61], 0.0);
    // A multilinear function vanishes on each of these.
    let patterns: [fn(&[usize]) -> bool; 4] =
        [|n| n[0] == 0, |n| n[1] == 25, |n| n[0] == n[1], |n| n[0] == 20 || n[1] == 30];
    for is_given in patterns {
        let table = tabulate(&axes, |nodes| if is_given(nodes) { random.next() } else { NAN });
        assert_near(&completed(&axes, &table), &[0.5; 61 * 61], 1.5);
    }
    // A piece is constant if it has one value, and takes the whole table's plane if it has none.
    let knots = [0.0, 1.0, 2.0, 2.0, 3.0, 4.0, 4.0, 5.0, 6.0];
    let table = [0.0, 1.0, 2.0, NAN, NAN, NAN, NAN, 5.0, NAN];
    assert_near(&completed(&[open(&knots)], &table), &[0.0, 1.0, 2.0, 2.0, 3.0, 4.0, 5.0, 5.0, 5.0], 1e-14);
}
