//! The committed files that are generated from src/capi are up to date. `make header` rewrites them.
//!
//! This target must not compile the bindings, or stale ones would stand in the way of their own renewal.
#![cfg(feature = "capi")]

mod fortran;
mod header;
mod python;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Once;

const GENERATED_HEADER: &str = include_str!(concat!(env!("OUT_DIR"), "/gridspline.h"));

fn is_regenerating() -> bool {
    std::env::var_os("GRIDSPLINE_REGENERATE").is_some_and(|value| value == "1")
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every test gets the header through this, so it is rewritten first whatever their order.
fn committed_header() -> PathBuf {
    static REWRITE: Once = Once::new();
    let path = in_project("include/gridspline.h");
    if is_regenerating() {
        REWRITE.call_once(|| fs::write(&path, GENERATED_HEADER).unwrap());
    }
    path
}

fn assert_current(path: &Path, generated: &str) {
    let committed = fs::read_to_string(path).unwrap_or_default();
    let line = 1 + committed.lines().zip(generated.lines()).take_while(|(old, new)| old == new).count();
    assert!(committed == generated, "{} is stale from line {line}: run `make header`", path.display());
}

fn read_header_back() -> bindgen::Builder {
    bindgen::builder()
        .header(committed_header().to_str().unwrap())
        .clang_arg("-std=c99")
        .allowlist_item("(gspl|GSPL)_.*")
        .default_macro_constant_type(bindgen::MacroTypeVariation::Signed)
        .rust_target(env!("CARGO_PKG_RUST_VERSION").parse().unwrap())
        .formatter(bindgen::Formatter::Prettyplease)
        .disable_header_comment()
}

#[test]
fn the_committed_header_is_the_generated_one() {
    assert_current(&committed_header(), GENERATED_HEADER);
}

#[test]
fn the_committed_bindings_are_those_of_the_committed_header() {
    let declarations = read_header_back().generate_comments(false).merge_extern_blocks(true).generate().unwrap();
    let bindings = format!("// Generated from include/gridspline.h by `make header`.\n\n{declarations}");
    renew_or_compare("tests/generated/bindings.rs", &bindings);
}

fn renew_or_compare(file: &str, generated: &str) {
    if is_regenerating() {
        fs::write(in_project(file), generated).unwrap();
    }
    assert_current(&in_project(file), generated);
}

#[test]
fn the_fortran_and_ctypes_declarations_are_those_of_the_committed_header() {
    let header = header::Header::parse(&fs::read_to_string(committed_header()).unwrap());
    assert_eq!(header.functions.len(), read_header_back().generate().unwrap().to_string().matches("pub fn ").count());
    renew_or_compare("bindings/python/gridspline/_abi.py", &python::declarations(&header));
    renew_or_compare("bindings/fortran/gspl/generated_c.inc", &fortran::declarations(&header));
    for (part, text) in ["bindings", "views", "procedures"].into_iter().zip(fortran::specifics()) {
        renew_or_compare(&format!("bindings/fortran/gspl/generated_{part}.inc"), &text);
    }
}

#[test]
fn every_function_in_the_header_has_a_comment() {
    let header = fs::read_to_string(committed_header()).unwrap();
    let lines: Vec<_> = header.lines().collect();
    let starts_declaration = |line: &str| line.starts_with(char::is_alphabetic) && line.contains('(');
    let functions: Vec<_> = lines.windows(2).filter(|pair| starts_declaration(pair[1])).collect();
    assert_eq!(functions.len(), read_header_back().generate().unwrap().to_string().matches("pub fn ").count());
    for pair in functions {
        assert!(pair[0].ends_with("*/"), "no comment before `{}`", pair[1]);
    }
}

/// The list only grows, so a function that has gone stays in it, and fails the test of the library's exports.
#[test]
fn the_committed_symbols_include_every_function() {
    const FILE: &str = "packaging/debian/libgridspline0.symbols";
    let committed = fs::read_to_string(in_project(FILE)).unwrap();
    let (mut symbols, head): (Vec<_>, Vec<_>) =
        committed.lines().map(String::from).partition(|line| line.starts_with(' '));
    for function in header::Header::parse(&fs::read_to_string(committed_header()).unwrap()).functions {
        if !committed.contains(&format!(" {}@", function.name)) {
            symbols.push(format!(" {}@Base {}", function.name, env!("CARGO_PKG_VERSION")));
        }
    }
    symbols.sort();
    renew_or_compare(FILE, &([head, symbols].concat().join("\n") + "\n"));
}
