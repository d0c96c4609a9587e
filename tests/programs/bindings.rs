//! The C++ and Python bindings, and the examples, against the installed library.

use crate::program::{C, CPP17, FORTRAN, in_project, output, python, succeed};
use std::fs;
use std::path::PathBuf;

fn sources(folder: &str, extension: &str) -> String {
    let paths = fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let chosen =
        paths.filter(|path| path.extension().is_some_and(|found| found == extension) && !path.ends_with("_abi.py"));
    let is_own = |path: &PathBuf| !path.ends_with("generated_c.inc") && !path.ends_with("generated_externals.inc");
    chosen.filter(is_own).map(|path| fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn each_binding_calls_every_function_of_the_header() {
    // These are other ways to say what the general functions do.
    let is_shorthand = |name: &str| name.ends_with("_1d") || name.ends_with("_2d") || name.ends_with("_3d");
    let declarations = fs::read_to_string(in_project("tests/abi/generated.rs")).unwrap();
    let names = declarations.split("pub fn gspl_").skip(1).filter_map(|rest| rest.split('(').next());
    let is_for_fortran =
        |name: &str| name.ends_with("_into") || ["attach", "eval_unchecked", "set_last_error"].contains(&name);
    let cpp = sources("include/gridspline", "hpp") + &sources("include", "hpp");
    let bindings = [
        (cpp, "gspl_", &["eval_sized", "curve_value", "copy_last_error"][..]),
        (sources("bindings/fortran/gspl", "inc"), "c_", &["eval", "eval_derivative", "eval_f32", "last_error"]),
        (
            sources("bindings/python/gridspline", "py"),
            "gspl_",
            &["eval_sized", "curve_value", "eval_vgh", "eval_f32", "copy_last_error"],
        ),
    ];
    for name in names.filter(|name| !is_shorthand(name) && *name != "abi_version") {
        for (text, prefix, covered_otherwise) in &bindings {
            if is_for_fortran(name) && *prefix != "c_" {
                continue;
            }
            let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            assert!(
                covered_otherwise.contains(&name) || words.any(|word| word.strip_prefix(prefix) == Some(name)),
                "{prefix}{name}"
            );
        }
    }
}

#[test]
fn the_cpp_interface_works_and_frees_what_it_takes() {
    for name in ["spline", "calculus", "columns", "curve", "tables", "settings"] {
        let program = CPP17.build(&in_project(&format!("tests/cpp/{name}.cpp")), &format!("cpp-{name}"));
        assert_eq!(output(&mut program.under_valgrind()), "ok\n");
    }
}

#[test]
fn the_python_tests_pass() {
    println!(
        "{}",
        succeed(python().args(["-m", "pytest", "-q", "-W", "error", "-p", "no:cacheprovider"]).arg("tests/python")).0
    );
}

#[test]
fn the_migration_from_gsl_gives_its_results() {
    assert_eq!(
        output(&mut C.build_with(&in_project("tests/c/gsl.c"), "gsl", &["-lgsl", "-lgslcblas"]).command()),
        "ok\n"
    );
}

#[test]
fn every_slab_line_example_prints_the_papers_value() {
    let mut interpreted = python();
    interpreted.arg(in_project("examples/slab_line.py"));
    for mut command in [
        C.build(&in_project("examples/slab_line.c"), "slab-c").command(),
        CPP17.build(&in_project("examples/slab_line.cpp"), "slab-cpp").command(),
        FORTRAN.build(&["examples/slab_line.f90"], &[], "slab-fortran").command(),
        interpreted,
    ] {
        assert_eq!(output(&mut command), "73.869390\n");
    }
}

#[test]
fn the_parallel_example_passes_its_own_checks() {
    assert!(output(&mut FORTRAN.build(&["examples/wind.f90"], &[], "wind").command()).starts_with("200000 velocities"));
}

#[test]
fn the_example_on_methods_draws_its_picture() {
    let picture = crate::program::scratch("methods.png");
    fs::remove_file(&picture).ok();
    succeed(python().arg(in_project("examples/methods.py")).arg(&picture));
    assert!(fs::read(picture).unwrap().starts_with(b"\x89PNG"));
}
