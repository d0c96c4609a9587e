//! Splines and curves in the caller's memory, and copies of it at every alignment.

use crate::c::*;
use crate::support::{Handle, assert_close, last_error, ok, refused};
use std::ffi::c_void;
use std::ptr::{null, null_mut};

#[derive(Default)]
#[repr(C)]
struct Home {
    words: [usize; GSPL_HOME_LENGTH as usize],
    /// The memory starts at `skipped`.
    memory: Vec<u64>,
    skipped: usize,
    is_full: bool,
}

unsafe extern "C" fn resize(home: *mut usize, size: usize, kept: usize) -> *mut c_void {
    let home = home.cast::<Home>();
    let (memory, skipped) = unsafe { (&mut (*home).memory, &mut (*home).skipped) };
    if unsafe { (*home).is_full } {
        return null_mut();
    }
    let old = std::mem::replace(memory, vec![u64::MAX; size.div_ceil(8) + 1]);
    memory[1..][..kept.div_ceil(8)].copy_from_slice(&old[*skipped..][..kept.div_ceil(8)]);
    *skipped = 1;
    memory[1..].as_mut_ptr().cast()
}

impl Home {
    fn of(spline: Handle) -> Box<Self> {
        let mut home = Box::<Self>::default();
        ok(unsafe { gspl_move_into(spline.0, Some(resize), home.address()) });
        std::mem::forget(spline);
        home
    }

    fn address(&mut self) -> *mut usize {
        std::ptr::from_mut(self).cast()
    }

    /// A copy whose memory starts so many words into a cache line.
    fn copy(&self, place: usize) -> Box<Self> {
        let mut memory = vec![0; self.memory.len() + 16];
        let (own, skipped) = (&self.memory[self.skipped..], memory.as_ptr().align_offset(64) + place);
        memory[skipped..][..own.len()].copy_from_slice(own);
        Box::new(Self { memory, skipped, ..*self })
    }

    fn handle<T>(&mut self) -> *mut T {
        let memory = self.memory[self.skipped..].as_mut_ptr();
        let handle = unsafe { gspl_attach(self.address(), memory.cast()) };
        assert_eq!(self.words[0], memory.addr() + self.words[1]);
        handle.cast()
    }

    fn spline(&mut self) -> Handle {
        Handle(self.handle())
    }
}

fn scattered(count: usize) -> Vec<f64> {
    (0..count).map(|i| 1.5 + (i as f64 * 0.7).sin()).collect()
}

/// The bits of single points, a batch with gradients, and a grid.
fn results(spline: &Handle, ndim: usize, fields: usize) -> Vec<u64> {
    let (x, mut out) = (scattered(64), vec![0.0; 64 * fields * (3 + ndim)]);
    let (coords, [values, jets, grid]) = ([x.as_ptr(); 3], [0, 1, 2].map(|i| out[64 * fields * i..].as_mut_ptr()));
    unsafe {
        ok(gspl_eval_batch(spline.0, null(), 64, coords.as_ptr(), null(), values, null()));
        ok(gspl_eval_vgh_batch(spline.0, 64, coords.as_ptr(), null(), jets, grid.add(64 * fields), null_mut()));
        ok(gspl_eval_grid(spline.0, null(), [4; 3].as_ptr(), coords.as_ptr(), grid, null()));
    }
    out.into_iter().chain(spline.at(&x)).map(f64::to_bits).collect()
}

#[test]
fn a_copy_at_any_alignment_gives_the_bits_of_an_ordinary_spline_through_every_change() {
    let table = scattered(20_001);
    let changes: [&dyn Fn(*mut gspl_spline) -> gspl_status; 9] = [
        &|s| unsafe { gspl_fit(s, table.as_ptr(), null()) },
        &|s| unsafe { gspl_fit(s, table[1..].as_ptr(), null()) },
        &|s| unsafe { gspl_set_boundary(s, 0, GSPL_LOW, GSPL_FIRST_DERIVATIVE, 1.0) },
        &|s| unsafe { gspl_set_boundary_values(s, [GSPL_LOW, 0, 0].as_ptr(), table.as_ptr(), null()) },
        &|s| unsafe { gspl_set_boundary(s, 0, GSPL_LOW, GSPL_NOT_A_KNOT, 0.0) },
        &|s| unsafe { gspl_set_method(s, 0, GSPL_QUINTIC) },
        &|s| unsafe { gspl_set_precision(s, GSPL_SINGLE) },
        &|s| unsafe { gspl_set_method(s, 0, GSPL_PCHIP) },
        &|s| unsafe { gspl_set_method(s, 0, GSPL_LINEAR) },
    ];
    for (ndim, count, fields) in [(1, 9, 1), (1, 700, 1), (1, 40, 16), (2, 100, 2), (3, 12, 1)] {
        let x = Vec::from_iter((0..count).map(|i| f64::from(i).powf(1.1)));
        for place in 0..8 {
            let (ordinary, mut home) = (Handle::new(&vec![&x[..]; ndim], fields), Box::<Home>::default());
            ok(unsafe { gspl_clone_into(ordinary.0, Some(resize), home.address()) });
            for change in changes {
                home = home.copy(place);
                ok(change(ordinary.0));
                ok(change(home.handle()));
                assert!(results(&home.copy(place).spline(), ndim, fields) == results(&ordinary, ndim, fields));
            }
        }
    }
}

#[test]
fn a_copy_keeps_jumps_holes_and_its_own_knots_and_gives_the_same_derived_splines() {
    let (x, t) = (Vec::from_iter((0..12).map(|i| f64::from(i) / 4.0)), [0.0, 0.5, 1.0, 1.0, 1.5, 2.0, 2.5, 3.0]);
    let (own, table) = ([&[0.0], &x[..], &[2.75]].concat(), scattered(12 * 8 * 2));
    let mut with_hole = table.clone();
    with_hole[4 * 16 + 2] = f64::NAN;
    let changes: [&dyn Fn(*mut gspl_spline) -> gspl_status; 10] = [
        &|s| unsafe { gspl_fit(s, table.as_ptr(), null()) },
        &|s| unsafe { gspl_set_degree(s, 0, 4) },
        &|s| unsafe { gspl_set_boundary_derivatives(s, 0, GSPL_LOW, 1.0, 2.0) },
        &|s| unsafe { gspl_set_tolerance(s, 1, GSPL_BOTH, 0.5) },
        &|s| unsafe { gspl_set_holes(s, GSPL_HOLES_MASK) },
        &|s| unsafe { gspl_fit(s, with_hole.as_ptr(), null()) },
        &|s| unsafe { gspl_set_boundary(s, 0, GSPL_LOW, GSPL_NOT_A_KNOT, 0.0) },
        &|s| unsafe { gspl_set_bspline_knots(s, 0, 1, own.len(), own.as_ptr()) },
        &|s| unsafe { gspl_set_holes(s, GSPL_HOLES_FILL) },
        &|s| unsafe { gspl_set_method(s, 1, GSPL_PREVIOUS) },
    ];
    let all_results = |spline: &Handle| {
        let slope = Handle::from(|out| unsafe { gspl_differentiate(spline.0, [1, 0].as_ptr(), out) });
        let mut total = Home::of(Handle::from(|out| unsafe { gspl_antiderivative(spline.0, 1, out) })).copy(3);
        [spline, &slope, &total.spline()].map(|spline| results(spline, 2, 2))
    };
    for place in 0..8 {
        let (sizes, knots, mut home) = ([x.len(), t.len()], [x.as_ptr(), t.as_ptr()], Box::<Home>::default());
        let ordinary =
            Handle::from(|out| unsafe { gspl_create_with_jumps(2, sizes.as_ptr(), knots.as_ptr(), null(), 2, out) });
        ok(unsafe { gspl_clone_into(ordinary.0, Some(resize), home.address()) });
        for (i, change) in changes.into_iter().enumerate() {
            home = home.copy(place);
            ok(change(ordinary.0));
            ok(change(home.handle()));
            assert!(all_results(&home.copy(place).spline()) == all_results(&ordinary), "change {i}, place {place}");
        }
    }
}

#[test]
fn a_home_that_cannot_grow_keeps_its_spline() {
    let (x, other) = (Vec::from_iter((0..2000).map(f64::from)), Handle::two_fields());
    let mut home = Home::of(Handle::new(&[&x], 1));
    let lacking = |status| refused(status, GSPL_OUT_OF_MEMORY, &["out of memory"]);
    unsafe {
        home.is_full = true;
        lacking(gspl_fit(home.handle(), x.as_ptr(), null()));
        home.is_full = false;
        ok(gspl_fit(home.handle(), x.as_ptr(), null()));
        home.is_full = true;
        lacking(gspl_set_method(home.handle(), 0, GSPL_NEAREST));
        lacking(gspl_set_degree(home.handle(), 0, 7));
        let own = [&[0.0], &x[..], &[1999.0]].concat();
        lacking(gspl_set_bspline_knots(home.handle(), 0, 1, own.len(), own.as_ptr()));
        lacking(gspl_move_into(other.0, Some(resize), home.address()));
        assert_close(&[home.spline().at(&[7.25]), other.at(&[1.0, 2.0])].concat(), &[7.25, 12.0, 2.0]);
    }
}

#[test]
fn a_large_spline_moves_whole() {
    let (x, table) = (Vec::from_iter((0..2100).map(f64::from)), scattered(2100 * 2100));
    let spline = Handle::new(&[&x, &x], 1);
    (0..2).for_each(|axis| ok(unsafe { gspl_set_method(spline.0, axis, GSPL_LINEAR) }));
    ok(unsafe { gspl_fit(spline.0, table.as_ptr(), null()) });
    let (mut home, mut nodes) = (Home::of(spline), vec![0.0; table.len()]);
    ok(unsafe { gspl_node_derivatives(home.handle(), null(), nodes.as_mut_ptr(), null()) });
    assert!(nodes == table);
}

#[test]
fn a_curve_grows_in_its_home_or_stays_as_it_was() {
    let (mut curve, mut home) = (null_mut(), Box::<Home>::default());
    unsafe {
        ok(gspl_curve_newton(2, [0.0, 1.0].as_ptr(), [0.0, 1.0].as_ptr(), &mut curve));
        ok(gspl_curve_move_into(curve, Some(resize), home.address()));
        let mut copy = home.copy(3);
        ok(gspl_curve_add_node(copy.handle(), 2.0, 4.0));
        home.is_full = true;
        refused(gspl_curve_add_node(home.handle(), 2.0, 4.0), GSPL_OUT_OF_MEMORY, &[]);
        gspl_curve_free(home.handle());
        assert_close(&[home, copy].map(|mut home| gspl_curve_value(home.handle(), 0, 3.0)), &[3.0, 9.0]);
    }
}

#[test]
fn an_unchecked_evaluation_of_a_copy_that_is_not_attached_gives_all_fields_or_nan_and_a_message() {
    let call = |spline, point: [f64; 2], orders: *const i32| {
        let (copy, mut values) = (Home::of(spline).copy(5), [7.0; 3]);
        let start = copy.memory[copy.skipped..].as_ptr().wrapping_byte_add(copy.words[1]);
        unsafe { gspl_eval_unchecked(start.cast(), point.as_ptr(), values.as_mut_ptr(), orders) };
        values
    };
    assert_close(&call(Handle::two_fields(), [0.5, 2.0], null()), &[7.0, 1.0, 7.0]);
    assert_close(&call(Handle::two_fields(), [0.5, 2.0], [1, 0].as_ptr()), &[10.0, 2.0, 7.0]);
    for (spline, x, orders, words) in [
        (Handle::two_fields(), 9.0, null(), "outside"),
        (Handle::two_fields(), 0.5, [0, -1].as_ptr(), "negative"),
        (Handle::new(&[&[0.0, 1.0], &[0.0, 1.0]], 2), 0.5, null(), "not been fitted"),
    ] {
        assert_close(&call(spline, [x; 2], orders), &[f64::NAN, f64::NAN, 7.0]);
        assert!(last_error().contains(words), "{}", last_error());
    }
}

#[test]
fn bad_arguments_are_refused() {
    let (spline, mut home) = (Handle::parabola(), Home::of(Handle::parabola()));
    let invalid = |status, words| refused(status, GSPL_INVALID_ARGUMENT, &[words]);
    unsafe {
        invalid(gspl_move_into(null_mut(), Some(resize), home.address()), "`spline` is NULL");
        invalid(gspl_move_into(spline.0, None, home.address()), "`resize` is NULL");
        invalid(gspl_move_into(spline.0, Some(resize), null_mut()), "`home` is NULL");
        invalid(gspl_clone_into(home.handle(), Some(resize), home.address()), "same home");
        assert!(
            gspl_attach(null_mut(), spline.0.cast()).is_null() && gspl_attach(home.address(), null_mut()).is_null()
        );
    }
    assert_close(&[spline.at(&[1.5]), home.spline().at(&[1.5])].concat(), &[2.25; 2]);
}

#[test]
fn a_binding_can_set_the_message_which_is_not_renumbered() {
    let mut buffer = [0; 7];
    unsafe {
        gspl_set_last_error(c"axis 3".as_ptr());
        ok(gspl_copy_last_error(1, buffer.len(), buffer.as_mut_ptr()));
        assert_eq!(std::ffi::CStr::from_ptr(buffer.as_ptr()), c"axis 3");
        gspl_set_last_error(null());
    }
    assert_eq!(last_error(), "");
}
