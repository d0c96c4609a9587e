//! What `make install` ships.

use crate::program::{C, CPP, in_project, output, prefix, scratch, succeed};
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
fn the_library_exports_the_functions_of_the_header_and_nothing_else() {
    let header = fs::read_to_string(prefix().join("include/gridspline.h")).unwrap();
    let declarations = header.lines().filter(|line| line.starts_with(char::is_alphabetic));
    let declared: BTreeSet<_> =
        declarations.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next()).collect();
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
fn the_demo_prints_the_papers_value() {
    let demo = C.build(&in_project("examples/demo.c"), "demo");
    let printed = output(demo.command().arg(in_project("examples/slab_line.txt")));
    assert_eq!(printed.lines().next(), Some("Z(0.37, 2.35) = 73.869390"));
}
