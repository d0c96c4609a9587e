//! Saving and viewing through the Rust interface.

use gridspline::{Error, Extrapolation, Method, Precision, Side, Spline, SplineView};

#[test]
fn a_view_and_its_clone_give_the_tables_values() {
    let mut spline = Spline::new(&[[0.0, 1.0, 3.0]], 1).unwrap();
    spline.set_method(0, Method::Linear).unwrap();
    spline.set_precision(Precision::Single).unwrap();
    spline.set_extrapolation(0, Side::High, Extrapolation::Fill(7.0)).unwrap();
    spline.fit_f32(&[0.0, 2.0, 10.0]).unwrap();

    let size = spline.saved_size().unwrap();
    let mut room = vec![0; size + 9];
    let start = room.as_ptr().align_offset(8);
    spline.save_into(&mut room[start..]).unwrap();
    assert!(matches!(SplineView::new(&room[start + 1..]), Err(Error::InvalidArgument(_))));
    assert!(matches!(SplineView::new(&room[start..start + size - 1]), Err(Error::InvalidData(_))));

    let values = |spline: &Spline| [0.5, 2.0, 4.0].map(|x| spline.value(&[x]).unwrap());
    let view = SplineView::new(&room[start..]).unwrap();
    assert_eq!(values(&view), [1.0, 6.0, 7.0]);
    let copy = view.try_clone().unwrap();
    drop(view);
    room.fill(0);
    assert_eq!(values(&copy), [1.0, 6.0, 7.0]);
}
