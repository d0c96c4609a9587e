//! How much memory the calls take, and what happens when there is none.

use crate::allocator::{measure, rationed};
use crate::c::*;
use crate::support::{Handle, assert_close, ok, refused, use_threads};
use std::ptr::{null, null_mut};

/// Uneven, from 0 to 1.
fn knots(count: usize) -> Vec<f64> {
    (0..count).map(|i| i as f64 / (count - 1) as f64).map(|u| 0.5 * u * (1.0 + u)).collect()
}

/// Scattered over [0, 1).
fn scattered(count: usize) -> Vec<f64> {
    (0..count).map(|i| (i as f64 * 0.618_033_988_749_895).fract()).collect()
}

fn fitted(sizes: &[usize], fields: usize, table: &[f64]) -> Handle {
    assert!(table.len() >= sizes.iter().product::<usize>() * fields);
    let knots: Vec<_> = sizes.iter().map(|&count| knots(count)).collect();
    let spline = Handle::new(&Vec::from_iter(knots.iter().map(Vec::as_slice)), fields);
    ok(unsafe { gspl_fit(spline.0, table.as_ptr(), null()) });
    spline
}

#[test]
fn a_single_point_allocates_nothing() {
    let (table, mut room) = (scattered(10_000), [[0.0; 256]; 3]);
    let [v, g, h] = room.each_mut().map(|part| part.as_mut_ptr());
    for (rank, fields) in (1..=5).flat_map(|rank| [(rank, 1), (rank, 3), (rank, 9)]) {
        let spline = fitted(&[4; 5][..rank], fields, &table);
        ok(unsafe { gspl_set_extrapolation(spline.0, 0, GSPL_HIGH, GSPL_OUTSIDE_LINEAR, 0.0) });
        for point in [[0.5; 5], [1.5, 0.5, 0.5, 0.5, 0.5]] {
            let usage = measure(|| unsafe {
                ok(gspl_eval(spline.0, point.as_ptr(), v));
                ok(gspl_eval_derivative(spline.0, [1; 5].as_ptr(), point.as_ptr(), v));
                ok(gspl_eval_vgh(spline.0, point.as_ptr(), v, g, h));
            });
            assert_eq!(usage.allocations, 0, "rank {rank}, {fields} fields, at {point:?}");
        }
    }
}

#[test]
fn a_small_integral_and_an_inverse_lookup_allocate_nothing() {
    let (table, mut room) = (Vec::from_iter((0..10_000).map(f64::from)), [0.0; 9]);
    let on_one_axis = [GSPL_PCHIP, GSPL_AKIMA].map(|method| (1, method));
    let any_rank = (1..=3).flat_map(|rank| [GSPL_CUBIC, GSPL_LINEAR, GSPL_QUINTIC].map(|method| (rank, method)));
    for ((rank, method), fields) in any_rank.chain(on_one_axis).flat_map(|kind| [(kind, 1), (kind, 9)]) {
        let (spline, out) = (fitted(&[9; 3][..rank], fields, &table), room.as_mut_ptr());
        ok(unsafe { gspl_set_method(spline.0, 0, method) });
        ok(unsafe { gspl_set_extrapolation(spline.0, 0, GSPL_HIGH, GSPL_OUTSIDE_LINEAR, 0.0) });
        let usage = measure(|| unsafe {
            for high in [[0.9; 3], [1.5, 0.9, 0.9]] {
                ok(gspl_integrate(spline.0, [0.1; 3].as_ptr(), high.as_ptr(), out));
            }
            ok(gspl_eval(spline.0, [0.4; 3].as_ptr(), out));
            let point = [*out, 0.4, 0.4];
            ok(gspl_solve_batch(spline.0, 0, 0, 1, point.each_ref().map(std::ptr::from_ref).as_ptr(), null(), out));
        });
        assert_eq!(usage.allocations, 0, "rank {rank}, method {method}, {fields} fields");
        assert_close(&room[..1], &[0.4]);
    }
}

/// On a small table, and on one whose batches are sorted.
#[test]
fn batches_and_grids_allocate_nothing_per_point() {
    let _turn = use_threads(1);
    let (x, mut out) = (scattered(1_000_000), vec![0.0; 400_000]);
    let (coords, out) = ([x.as_ptr(), x[7..].as_ptr()], out.as_mut_ptr());
    for size in [20, 1000] {
        let spline = fitted(&[size; 2], 1, &x);
        let allocations = |side: usize| unsafe {
            let (s, count, coords) = (spline.0, side * side, coords.as_ptr());
            [
                measure(|| ok(gspl_eval_batch(s, null(), count, coords, null(), out, null()))),
                measure(|| ok(gspl_eval_vgh_batch(s, count, coords, null(), null_mut(), out, null_mut()))),
                measure(|| ok(gspl_eval_grid(s, null(), [side; 2].as_ptr(), coords, out, null()))),
            ]
            .map(|usage| usage.allocations)
        };
        assert_eq!(allocations(200), allocations(400), "{size} knots");
    }
}

#[test]
fn fits_and_refits_peak_within_15_percent_of_the_coefficients() {
    let _turn = use_threads(2);
    let table = scattered(1_500_000);
    for (sizes, fields) in [(&[1200, 1100][..], 1), (&[100, 110, 120], 1), (&[20, 21, 22, 23], 5)] {
        let coefficients = (8 * fields * sizes.iter().map(|n| n + 2).product::<usize>()) as f64;
        let mut spline = Handle(null_mut());
        let first = measure(|| spline = fitted(sizes, fields, &table));
        assert!((1.0..=1.15).contains(&(first.peak as f64 / coefficients)), "{sizes:?}: {first:?}");

        let (s, low_face) = (spline.0, [GSPL_LOW, GSPL_ALONG, GSPL_ALONG, GSPL_ALONG]);
        let later = measure(|| unsafe {
            ok(gspl_fit(s, table[1..].as_ptr(), null()));
            ok(gspl_set_boundary(s, 1, GSPL_BOTH, GSPL_NATURAL, 0.0));
            ok(gspl_set_boundary(s, 0, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 1.0));
            ok(gspl_set_extrapolation(s, 0, GSPL_BOTH, GSPL_OUTSIDE_CLAMP, 0.0));
            ok(gspl_set_boundary_values(s, low_face.as_ptr(), table.as_ptr(), null()));
        });
        assert!((first.held + later.peak) as f64 <= 1.15 * coefficients, "{sizes:?}: {first:?}, then {later:?}");
    }
}

#[test]
fn a_handle_reports_the_memory_that_it_holds_and_gives_all_of_it_back() {
    let _turn = use_threads(1);
    let table = scattered(100_000);
    for sizes in [&[5][..], &[300], &[50_000], &[60, 70], &[40, 50, 45]] {
        let (mut spline, mut reported) = (Handle(null_mut()), 0);
        let held = measure(|| spline = fitted(sizes, 1, &table)).held;
        ok(unsafe { gspl_get_memory_size(spline.0, &mut reported) });
        // The report leaves out padding and small records, a page's worth for each axis.
        assert!(reported.abs_diff(held as usize) <= 4096 * sizes.len(), "{sizes:?}: {reported} for {held}");
        assert_eq!(measure(|| drop(spline)).held, -held, "{sizes:?}");
    }
}

/// Each large request of each call is refused in turn, until the call has all it needs.
#[test]
fn running_out_of_memory_leaves_the_handle_as_it_was() {
    let _turn = use_threads(1);
    let (table, x, mut room) = (scattered(100_000), knots(10_000), vec![0.0; 100_000]);
    let (own, mut saved) = ([&[0.0], &x[..], &[1.0]].concat(), vec![0u8; 800_000]);
    ok(unsafe { gspl_save_buffer(fitted(&[10_000, 4], 1, &table).0, saved.len(), saved.as_mut_ptr().cast()) });
    let (values, coords, out) = (table[1..].as_ptr(), [table.as_ptr(); 2], room.as_mut_ptr());
    let calls: [&dyn Fn(*mut gspl_spline) -> gspl_status; 20] = unsafe {
        [
            &|s| gspl_set_method(s, 0, GSPL_QUINTIC),
            &|s| gspl_set_method(s, 0, GSPL_PCHIP),
            &|s| gspl_set_degree(s, 0, 4),
            &|s| gspl_set_bspline_knots(s, 0, 1, own.len(), own.as_ptr()),
            &|s| gspl_set_holes(s, GSPL_HOLES_MASK),
            &|s| gspl_differentiate(s, [1, 1].as_ptr(), &mut Handle(null_mut()).0),
            &|s| gspl_antiderivative(s, 0, &mut Handle(null_mut()).0),
            &|_| gspl_create_with_jumps(1, &own.len(), &own.as_ptr(), null(), 1, &mut Handle(null_mut()).0),
            &|s| gspl_set_precision(s, GSPL_SINGLE),
            &|s| gspl_save_buffer(s, 800_000, out.cast()),
            &|_| gspl_load_buffer(saved.len(), saved.as_ptr().cast(), &mut Handle(null_mut()).0),
            &|s| gspl_fix_axis(s, 1, 0.5, &mut Handle(null_mut()).0),
            &|s| gspl_integrate_axis(s, 1, 0.0, 0.5, &mut Handle(null_mut()).0),
            &|_| gspl_create_1d(x.len(), x.as_ptr(), values, &mut Handle(null_mut()).0),
            &|s| gspl_clone(s, &mut Handle(null_mut()).0),
            &|s| gspl_fit(s, values, null()),
            &|s| gspl_set_method(s, 1, GSPL_LINEAR),
            &|s| gspl_set_boundary(s, 0, GSPL_BOTH, GSPL_NATURAL, 0.0),
            &|s| gspl_set_boundary_values(s, [GSPL_ALONG, GSPL_LOW].as_ptr(), values, null()),
            &|s| gspl_eval_grid(s, null(), [4, 10_000].as_ptr(), coords.as_ptr(), out, null()),
        ]
    };
    for (i, call) in calls.into_iter().enumerate() {
        let spline = fitted(&[10_000, 4], 1, &table);
        ok(unsafe { gspl_set_boundary(spline.0, 1, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 0.0) });
        let (before, mut ration) = (spline.at(&[1e-5, 0.1]), 0);
        while let status @ 1.. = rationed(ration, || call(spline.0)) {
            refused(status, GSPL_OUT_OF_MEMORY, &["out of memory"]);
            assert_eq!(spline.at(&[1e-5, 0.1]), before, "call {i}, request {ration}");
            ration += 1;
        }
        assert!(ration > 0, "call {i} made no large request");
    }
}

#[test]
fn filling_holes_and_reading_settings_back_survive_a_lack_of_memory() {
    let _turn = use_threads(1);
    let (table, x, mut room) = (scattered(40_000), knots(10_000), vec![0.0; 10_002]);
    let with_holes = Vec::from_iter((0..40_000).map(|i| if i % 7 == 6 { f64::NAN } else { table[i] }));
    let (own, face, out) = ([&[0.0], &x[..], &[1.0]].concat(), [GSPL_ALONG, GSPL_LOW], room.as_mut_ptr());
    let calls: [&dyn Fn(*mut gspl_spline) -> gspl_status; 3] = unsafe {
        [
            &|s| gspl_fit(s, with_holes.as_ptr(), null()),
            &|s| gspl_get_own_bspline_knots(s, 0, own.len(), out, &mut 0),
            &|s| gspl_get_boundary_values(s, face.as_ptr(), out, null(), &mut 0),
        ]
    };
    for ((i, call), holes) in
        calls.into_iter().enumerate().flat_map(|call| [(call, GSPL_HOLES_MASK), (call, GSPL_HOLES_FILL)])
    {
        let spline = fitted(&[10_000, 4], 1, &table);
        unsafe {
            ok(gspl_set_holes(spline.0, holes));
            ok(gspl_set_bspline_knots(spline.0, 0, 1, own.len(), own.as_ptr()));
            ok(gspl_set_boundary(spline.0, 1, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 0.0));
            ok(gspl_set_boundary_values(spline.0, face.as_ptr(), table.as_ptr(), null()));
        }
        let (before, mut ration) = (spline.at(&[1e-5, 0.1]), 0);
        while let status @ 1.. = rationed(ration, || call(spline.0)) {
            refused(status, GSPL_OUT_OF_MEMORY, &["out of memory"]);
            assert_eq!(spline.at(&[1e-5, 0.1]), before, "call {i}, holes {holes}, request {ration}");
            ration += 1;
        }
        assert!(ration > 0, "call {i} made no large request");
    }
}

#[test]
fn a_batch_that_has_no_memory_to_sort_in_gives_the_same_results() {
    let _turn = use_threads(1);
    let x = scattered(1_000_000);
    let (spline, coords) = (fitted(&[1000; 2], 1, &x), [x.as_ptr(), x[7..].as_ptr()]);
    let [sorted, unsorted] = [usize::MAX, 0].map(|ration| {
        let mut out = vec![0.0; 50_000];
        let batch =
            || unsafe { gspl_eval_batch(spline.0, null(), 50_000, coords.as_ptr(), null(), out.as_mut_ptr(), null()) };
        ok(rationed(ration, batch));
        out
    });
    assert!(sorted == unsorted);
}

#[test]
fn a_clone_is_one_block_and_its_handle() {
    let table = scattered(10_000);
    for sizes in [&[5][..], &[300], &[6, 7, 8]] {
        let (spline, mut copy) = (fitted(sizes, 2, &table), Handle(null_mut()));
        let (point, mut values) = ([0.3; 3], [[0.0; 2]; 2]);
        let low_face = [GSPL_LOW, GSPL_ALONG, GSPL_ALONG];
        ok(unsafe { gspl_set_boundary(spline.0, 0, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 1.0) });
        ok(unsafe { gspl_set_boundary_values(spline.0, low_face.as_ptr(), table.as_ptr(), null()) });
        assert_eq!(measure(|| ok(unsafe { gspl_clone(spline.0, &mut copy.0) })).allocations, 2, "{sizes:?}");
        ok(unsafe { gspl_eval(spline.0, point.as_ptr(), values[0].as_mut_ptr()) });
        drop(spline);
        ok(unsafe { gspl_eval(copy.0, point.as_ptr(), values[1].as_mut_ptr()) });
        assert_eq!(values[0], values[1]);
    }
}

#[test]
fn a_short_splines_whole_life_is_one_block_and_its_handle() {
    let (x, table) = (knots(20), scattered(21));
    for method in [GSPL_CUBIC, GSPL_LINEAR, GSPL_PCHIP] {
        let usage = measure(|| unsafe {
            let spline = Handle::from(|out| gspl_create(1, &x.len(), &x.as_ptr(), 1, out));
            ok(gspl_set_method(spline.0, 0, method));
            ok(gspl_fit(spline.0, table.as_ptr(), null()));
            ok(gspl_set_boundary(spline.0, 0, GSPL_BOTH, GSPL_FIRST_DERIVATIVE, 1.0));
            ok(gspl_set_extrapolation(spline.0, 0, GSPL_BOTH, GSPL_OUTSIDE_CLAMP, 0.0));
            ok(gspl_fit(spline.0, table[1..].as_ptr(), [1, 0].as_ptr()));
        });
        assert_eq!((usage.allocations, usage.held), (2, 0), "method {method}");
    }
}

#[test]
fn one_axis_holds_100_bytes_a_knot_if_it_is_cubic_and_40_if_linear() {
    let table = scattered(100_000);
    for count in [1000, 5000, 100_000] {
        for (method, most) in [(GSPL_CUBIC, 100), (GSPL_LINEAR, 40)] {
            let (spline, mut bytes) = (Handle::new(&[&knots(count)], 1), 0);
            ok(unsafe { gspl_set_method(spline.0, 0, method) });
            ok(unsafe { gspl_fit(spline.0, table.as_ptr(), null()) });
            ok(unsafe { gspl_get_memory_size(spline.0, &mut bytes) });
            assert!(bytes <= most * count, "method {method}: {bytes} bytes for {count} knots");
        }
    }
}

#[test]
fn a_first_fit_that_runs_out_of_memory_can_be_tried_again() {
    let _turn = use_threads(1);
    let (table, x) = (scattered(20_000), knots(20_000));
    let (spline, mut ration, mut value) = (Handle::new(&[&x], 1), 0, 0.0);
    while let status @ 1.. = rationed(ration, || unsafe { gspl_fit(spline.0, table.as_ptr(), null()) }) {
        refused(status, GSPL_OUT_OF_MEMORY, &["out of memory"]);
        assert_eq!(unsafe { gspl_eval_1d(spline.0, 0.3, &mut value) }, GSPL_NOT_FITTED);
        ration += 1;
    }
    assert!(ration > 1, "the block and the scratch are both large");
    assert_eq!(spline.at(&[0.3]), fitted(&[20_000], 1, &table).at(&[0.3]));
}
