//! A result's bits depend on neither the number of threads, nor its place in a batch, nor the layout of the table.

use crate::large::model;
use crate::support::compare::{batch, vgh_batch};
use crate::support::{Layout, Model, Random, bits, with_threads};
use gridspline::ndarray::{Array2, ArrayView1, Axis};
use gridspline::{Method, Spline};

/// Mostly inside, so that both the fused and the general kernels take some.
fn points(random: &mut Random, model: &Model, count: usize) -> Vec<Vec<f64>> {
    (0..count)
        .map(|_| if random.one_in(50) { random.point_anywhere(model) } else { random.point_inside(model) })
        .collect()
}

fn batch_bits(spline: &Spline, orders: &[usize], points: &[Vec<f64>], layout: Layout) -> Vec<u64> {
    bits(&batch(spline, orders, &Vec::from_iter(points.iter().map(Vec::as_slice)), [layout; 2]).0)
}

/// Each point in a batch of its own.
fn bits_one_by_one(spline: &Spline, orders: &[usize], points: &[Vec<f64>]) -> Vec<u64> {
    let mut values = Array2::zeros((points.len(), spline.nfields()));
    for (point, out) in points.iter().zip(values.axis_chunks_iter_mut(Axis(0), 1)) {
        spline.eval_batch_into(Some(orders), &Vec::from_iter(point.chunks(1).map(ArrayView1::from)), out).ok();
    }
    bits(&values)
}

/// Values, gradients and Hessians.
fn vgh_bits(spline: &Spline, points: &[Vec<f64>]) -> [Vec<u64>; 3] {
    let (parts, _) = vgh_batch(spline, &Vec::from_iter(points.iter().map(Vec::as_slice)), Layout::C, true);
    parts.each_ref().map(bits)
}

#[test]
fn a_single_call_inside_the_table_gives_the_bits_of_a_batch() {
    let random = &mut Random(6);
    for i in 0..60 {
        let sizes: Vec<_> = (0..=i % 5).map(|_| 2 + random.below(4)).collect();
        let model = random.model(&sizes, [1, 1, 3, 9][i % 4]);
        let (spline, points) = (model.build(Layout::C), Vec::from_iter((0..33).map(|_| random.point_inside(&model))));
        for orders in [vec![0; sizes.len()], random.orders(&model)] {
            let mut values = vec![0.0; points.len() * model.fields()];
            for (point, values) in points.iter().zip(values.chunks_mut(model.fields())) {
                spline.eval_derivative(&orders, point, values).unwrap();
            }
            assert!(
                bits(&values) == batch_bits(&spline, &orders, &points, Layout::C),
                "{orders:?} on {:?}",
                model.axes
            );
        }
    }
}

#[test]
fn vgh_gives_the_same_bits_anywhere_in_a_batch_and_on_any_number_of_threads() {
    let random = &mut Random(7);
    for (rank, fields, count) in [(1, 1, 999), (2, 1, 999), (3, 1, 30_003), (4, 1, 999), (5, 1, 99), (2, 5, 30_003)] {
        let model = model(random, &vec![4; rank], Method::Cubic, fields);
        let (spline, points) = (model.build(Layout::C), points(random, &model, count));
        let whole = with_threads(1, || vgh_bits(&spline, &points));
        for skipped in [3, count - 1] {
            let rest = with_threads(3, || vgh_bits(&spline, &points[skipped..]));
            assert!(whole.iter().zip(rest).all(|(whole, rest)| whole.ends_with(&rest)), "rank {rank}, from {skipped}");
        }
    }
}

#[test]
fn a_point_gives_the_same_bits_alone_and_anywhere_in_a_batch() {
    let random = &mut Random(1);
    for i in 0..60 {
        let sizes: Vec<_> = (0..=i % 5).map(|_| 2 + random.below(4)).collect();
        let model = random.model(&sizes, [1, 1, 3, 9][i % 4]);
        let (spline, points) = (model.build(Layout::C), points(random, &model, 150));
        for orders in [vec![0; sizes.len()], random.orders(&model)] {
            let alone = bits_one_by_one(&spline, &orders, &points);
            for skipped in [0, 1, 5, 31, 147] {
                let found = batch_bits(&spline, &orders, &points[skipped..], random.choose(&Layout::ALL));
                assert!(found == alone[skipped * model.fields()..], "{orders:?} from {skipped} on {:?}", model.axes);
            }
        }
    }
}

/// On a table in the cache, one that is prefetched, and two that sort their points.
#[test]
fn large_batches_give_the_bits_of_single_points_on_any_number_of_threads() {
    let random = &mut Random(2);
    let shapes =
        [(&[9, 8, 7][..], 2, 50_003), (&[60, 61, 62], 1, 50_003), (&[95, 94, 93], 1, 90_001), (&[30, 28], 33, 5_001)];
    for (sizes, fields, count) in shapes {
        let model = model(random, sizes, Method::Cubic, fields);
        let (spline, orders) = (model.build(Layout::C), vec![fields % 2; sizes.len()]);
        let mut points = points(random, &model, count);
        let alone = bits_one_by_one(&spline, &orders, &points);
        for (threads, layout) in [(1, Layout::C), (2, Layout::Fortran), (5, Layout::Reversed)] {
            let found = with_threads(threads, || batch_bits(&spline, &orders, &points, layout));
            assert!(found == alone, "{sizes:?} on {threads} threads");
        }
        // Points that come in order are not sorted again.
        points.truncate(5000);
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        assert!(batch_bits(&spline, &orders, &points, Layout::C) == bits_one_by_one(&spline, &orders, &points));
    }
}

#[test]
fn fits_refits_and_grids_give_the_same_bits_on_any_number_of_threads_and_from_any_layout() {
    let random = &mut Random(3);
    let model = model(random, &[67, 70, 73], Method::Cubic, 2);
    let run = |threads, layout| {
        with_threads(threads, || {
            let mut spline = model.build(layout);
            spline.set_method(1, Method::Linear).unwrap();
            bits(&spline.eval_grid(Some(&[1, 0, 2]), &model.knots()).unwrap())
        })
    };
    let serial = run(1, Layout::C);
    for (threads, layout) in [(2, Layout::Fortran), (3, Layout::Reversed), (7, Layout::Strided)] {
        assert!(run(threads, layout) == serial, "{threads} threads, {layout:?}");
    }
}

#[test]
fn threads_may_share_a_spline() {
    let random = &mut Random(4);
    let model = model(random, &[9, 8, 7], Method::Cubic, 1);
    let (spline, points) = (model.build(Layout::C), points(random, &model, 50_003));
    let alone = bits_one_by_one(&spline, &[0; 3], &points);
    with_threads(3, || {
        std::thread::scope(|scope| {
            for layout in Layout::ALL {
                let (spline, points, alone) = (&spline, &points, &alone);
                scope.spawn(move || assert!(batch_bits(spline, &[0; 3], points, layout) == *alone));
            }
        })
    });
}

#[test]
fn a_clone_gives_the_same_bits_and_is_independent() {
    let random = &mut Random(5);
    let mut model = model(random, &[6, 7], Method::Cubic, 2);
    let (mut spline, points) = (model.build(Layout::C), points(random, &model, 40));
    let (clone, before) = (spline.clone(), bits_one_by_one(&spline, &[0; 2], &points));
    model.values *= 2.0;
    model.fit(&mut spline, Layout::C).unwrap();
    assert_ne!(bits_one_by_one(&spline, &[0; 2], &points), before);
    drop(spline);
    assert_eq!(bits_one_by_one(&clone, &[0; 2], &points), before);
}

#[test]
fn a_wrapped_point_is_the_same_alone_and_in_a_batch() {
    let spline = crate::support::curve(&[0.0, 1.0, 3.0], &[0.1, 0.7, 0.1], gridspline::Boundary::Periodic);
    assert_eq!(spline.value(&[5.5]).unwrap(), spline.eval_batch(None, &[[5.5]]).unwrap()[[0, 0]]);
}
