//! What `make install` ships.

use crate::program::{C, CPP, in_project, output, prefix, python, scratch, succeed};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn the_links_lead_through_the_soname_to_the_library() {
    let (lib, file) = (prefix().join("lib"), concat!("libgridspline.so.", env!("CARGO_PKG_VERSION")));
    assert_eq!(fs::read_link(lib.join("libgridspline.so")).unwrap(), Path::new("libgridspline.so.0"));
    assert_eq!(fs::read_link(lib.join("libgridspline.so.0")).unwrap(), Path::new(file));
    let dynamic = output(Command::new("readelf").arg("-d").arg(lib.join(file)));
    assert!(dynamic.lines().any(|line| line.contains("SONAME") && line.contains("[libgridspline.so.0]")), "{dynamic}");
}

#[test]
fn the_library_exports_the_committed_symbols_and_nothing_else() {
    let committed = fs::read_to_string(in_project("packaging/debian/libgridspline0.symbols")).unwrap();
    let declared: BTreeSet<_> =
        committed.lines().filter_map(|line| line.strip_prefix(' ')?.split('@').next()).collect();
    let symbols = output(Command::new("nm").args(["-D", "--defined-only"]).arg(prefix().join("lib/libgridspline.so")));
    assert_eq!(BTreeSet::from_iter(symbols.lines().filter_map(|line| line.rsplit(' ').next())), declared);
}

#[test]
fn the_header_compiles_alone_and_twice_as_c99_and_as_cpp() {
    let source = scratch("header.c");
    fs::write(&source, "#include <gridspline.h>\n".repeat(2)).unwrap();
    for language in [C, CPP] {
        assert_eq!(succeed(language.compiler().arg("-fsyntax-only").arg(&source)).1, "");
    }
}

#[test]
fn the_fortran_module_is_one_file() {
    let folder = prefix().join("share/gridspline/fortran");
    assert_eq!(Vec::from_iter(fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name())), ["gspl.f90"]);
}

#[test]
fn the_demo_prints_the_papers_value() {
    let demo = C.build(&in_project("examples/demo.c"), "demo");
    let printed = output(demo.command().arg(in_project("examples/slab_line.txt")));
    assert_eq!(printed.lines().next(), Some("Z(0.37, 2.35) = 73.869390"));
}

#[test]
fn the_example_runs_by_each_quick_route() {
    prefix();
    let mut routes = Command::new(in_project("tests/routes.sh"));
    routes
        .env("PYTHON", python().get_program())
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    assert_eq!(output(routes.args(["", "quick"])).lines().count(), 7);
}

fn try_the_makefile(case: &str) {
    let mut script = Command::new(in_project("tests/make.sh"));
    succeed(
        script.env("PYTHON", python().get_program()).env("CARGO", env!("CARGO")).arg(case).arg(prefix().join("lib")),
    );
}

#[test]
fn make_works_in_any_path_and_removes_only_its_own() {
    try_the_makefile("paths");
}

#[test]
fn make_delivers_the_library_of_the_target_that_cargo_is_given() {
    try_the_makefile("targets");
}

#[test]
fn make_installs_by_relative_and_gnu_folder_names() {
    try_the_makefile("prefixes");
}

#[test]
fn python_refuses_a_library_of_another_abi() {
    let source = scratch("other_abi.c");
    fs::write(&source, "int gspl_abi_version(void) { return 1; }\n").unwrap();
    C.build_with(&source, "other_abi.so", &["-shared", "-fPIC"]);
    let result =
        python().env("GRIDSPLINE_LIBRARY", scratch("other_abi.so")).args(["-c", "import gridspline"]).output().unwrap();
    assert!(String::from_utf8_lossy(&result.stderr).contains("has the ABI version 1"));
}

#[test]
fn the_machine_code_is_under_four_megabytes() {
    let sections = output(Command::new("size").arg("-A").arg(prefix().join("lib/libgridspline.so")));
    let text = sections.lines().find_map(|line| line.strip_prefix(".text")?.split_whitespace().next()).unwrap();
    assert!(text.parse::<usize>().unwrap() < 4_000_000, "{text} bytes");
}
