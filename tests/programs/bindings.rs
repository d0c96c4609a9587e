//! The C++, Fortran and Python bindings and their examples, against the installed library.

use crate::program::{C, CPP17, Fortran, in_project, output, prefix, python, succeed};
use std::fs;

fn sources(folder: &str, extension: &str) -> String {
    let paths = fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let chosen =
        paths.filter(|path| path.extension().is_some_and(|found| found == extension) && !path.ends_with("_abi.py"));
    chosen.filter(|path| !path.ends_with("generated_c.inc")).map(|path| fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn each_binding_calls_every_function_of_the_header() {
    // These are other ways to say what the general functions do.
    let is_shorthand = |name: &str| name.ends_with("_1d") || name.ends_with("_2d") || name.ends_with("_3d");
    let declarations = fs::read_to_string(in_project("tests/abi/generated.rs")).unwrap();
    let names = declarations.split("pub fn gspl_").skip(1).filter_map(|rest| rest.split('(').next());
    let cpp = sources("include/gridspline", "hpp") + &sources("include", "hpp");
    let bindings = [
        (cpp, "gspl_", &["eval_sized", "eval_scalar", "curve_value", "copy_last_error"][..]),
        (sources("bindings/fortran/gspl", "inc"), "c_", &["eval", "eval_derivative", "eval_f32", "last_error"]),
        (
            sources("bindings/python/gridspline", "py"),
            "gspl_",
            &["eval_sized", "eval_scalar", "curve_value", "eval_vgh", "eval_f32", "copy_last_error"],
        ),
    ];
    for name in names.filter(|name| !is_shorthand(name) && *name != "abi_version") {
        for (text, prefix, covered_otherwise) in &bindings {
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
    for name in ["spline", "calculus", "columns", "curve", "tables"] {
        let program = CPP17.build(&in_project(&format!("tests/cpp/{name}.cpp")), &format!("cpp-{name}"));
        assert_eq!(output(&mut program.under_valgrind()), "ok\n");
    }
}

#[test]
fn the_fortran_interface_works_and_frees_what_it_takes() {
    for name in ["spline", "lifetime", "calculus", "columns", "curve", "tables"] {
        let program = Fortran::build(&["tests/fortran/checks.f90", &format!("tests/fortran/{name}.f90")], &[], name);
        assert_eq!(output(&mut program.command()), "ok\n");
        assert_eq!(output(&mut program.under_valgrind()), "ok\n");
    }
}

/// Runs a test of sections, after these other sources, in both precisions.
fn pass_sections(test: &str, sources: &[&str], flags: &[&str], name: &str) {
    let test = format!("tests/fortran/{test}.F90");
    let sources = [sources, &["tests/fortran/checks.f90", "tests/fortran/records.F90", &test]].concat();
    for (kind, precision) in
        [(&["-DREAL_KIND=kind(1.0)"][..], "single"), (&["-DREAL_KIND=kind(1d0)", "-DGSPL_LEGACY_DOUBLE"], "double")]
    {
        // gfortran copies such sections, and would say so on the standard error.
        let flags = [flags, kind, &["-fcheck=no-array-temps"]].concat();
        let program = Fortran::build(&sources, &flags, &format!("{name}-{precision}"));
        assert_eq!(output(&mut program.command()), "ok\n");
        assert_eq!(output(&mut program.under_valgrind()), "ok\n");
    }
}

#[test]
fn fortran_takes_components_of_arrays_for_every_array_argument() {
    for test in ["sections", "section_forms"] {
        for level in ["-O0", "-O2"] {
            pass_sections(test, &[], &[level], &format!("{test}{level}"));
        }
    }
    // Optimising its copies of eight dimensions takes many times as long as the rest.
    pass_sections("section_ranks", &[], &["-O0"], "section_ranks");
}

#[test]
fn the_legacy_routines_take_components_of_arrays() {
    for family in ["splint", "seval", "polint"] {
        let source = prefix().join(format!("share/gridspline/legacy/{family}.F90"));
        let (flag, name) = (format!("-DFAMILY_{family}"), format!("sections-{family}"));
        pass_sections("section_legacy", &[source.to_str().unwrap()], &[&flag], &name);
    }
}

#[test]
fn fixed_form_fortran_can_use_the_module() {
    assert_eq!(output(&mut Fortran::build(&["tests/fortran/fixed_form.f"], &[], "fixed").command()), "ok\n");
}

#[test]
fn fortran_messages_quote_a_path_as_it_was_given() {
    let program = Fortran::build(&["tests/fortran/checks.f90", "tests/fortran/paths.f90"], &[], "paths");
    assert_eq!(output(&mut program.command()), "ok\n");
}

#[test]
fn fortran_stops_on_a_failure_without_stat() {
    let result = Fortran::build(&["tests/fortran/stops.f90"], &[], "stops").command().output().unwrap();
    assert!(!result.status.success() && result.stdout.is_empty());
    assert!(String::from_utf8_lossy(&result.stderr).starts_with("gridspline: axis 1, knot 3"));
}

#[test]
fn the_legacy_routines_serve_fortran_77_in_both_precisions() {
    for family in ["splint", "seval", "polint"] {
        let source = prefix().join(format!("share/gridspline/legacy/{family}.F90"));
        for (flags, kind) in [(&[][..], "single"), (&["-DGSPL_LEGACY_DOUBLE"], "double")] {
            let sources = [source.to_str().unwrap(), &format!("tests/fortran/legacy_{family}.F")];
            assert_eq!(output(&mut Fortran::build(&sources, flags, &format!("{family}-{kind}")).command()), "ok\n");
        }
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
        Fortran::build(&["examples/slab_line.f90"], &[], "slab-fortran").command(),
        interpreted,
    ] {
        assert_eq!(output(&mut command), "73.869390\n");
    }
}

#[test]
fn the_parallel_example_passes_its_own_checks() {
    assert!(
        output(&mut Fortran::build(&["examples/wind.f90"], &[], "wind").command()).starts_with("200000 velocities")
    );
}

#[test]
fn the_example_on_methods_draws_its_picture() {
    let picture = crate::program::scratch("methods.png");
    fs::remove_file(&picture).ok();
    succeed(python().arg(in_project("examples/methods.py")).arg(&picture));
    assert!(fs::read(picture).unwrap().starts_with(b"\x89PNG"));
}
