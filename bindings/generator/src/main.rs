//! Writes the C header from the library's sources, and the other languages' declarations from the header.
//!
//! `make header` runs it with `write`, and `make check` with `check`, which fails if a committed file is stale.
//! It reads the library as text, so it never waits for the library to compile.

mod fortran;
mod header;
mod methods;
mod python;

use header::Header;
use std::process::ExitCode;
use std::{env, fs};

const CPP_OPTIONS: &str = "include/gridspline/options.hpp";
const PYTHON_SPLINE: &str = "bindings/python/gridspline/_spline.py";
const SYMBOLS: &str = "packaging/debian/libgridspline0.symbols";

fn read(path: &str) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// A string in the library's `Cargo.toml`.
fn manifest_value(key: &str) -> String {
    let value = |line: &str| Some(line.strip_prefix(key)?.strip_prefix(" = ")?.trim_matches('"').to_owned());
    read("Cargo.toml").lines().find_map(value).unwrap_or_else(|| panic!("Cargo.toml has no `{key}`"))
}

/// The header as bindgen reads it, through a real C compiler. `tests/abi` calls the library by these declarations.
fn rust_declarations(header: &str) -> String {
    let builder = bindgen::builder()
        .header_contents("gridspline.h", header)
        .clang_arg("-std=c99")
        .allowlist_item("(gspl|GSPL)_.*")
        .default_macro_constant_type(bindgen::MacroTypeVariation::Signed)
        .rust_target(manifest_value("rust-version").parse().expect("bindgen knows the library's version of Rust"))
        .formatter(bindgen::Formatter::Prettyplease)
        .disable_header_comment()
        .generate_comments(false)
        .merge_extern_blocks(true);
    let declarations = builder.generate().expect("the header compiles");
    format!("// Generated from include/gridspline.h by `make header`.\n\n{declarations}")
}

/// The list only grows, so a function that has gone stays in it, and fails the test of the library's exports.
fn symbols(header: &Header, version: &str) -> String {
    let committed = read(SYMBOLS);
    let (mut symbols, head): (Vec<_>, Vec<_>) =
        committed.lines().map(String::from).partition(|line| line.starts_with(' '));
    for function in &header.functions {
        if !committed.contains(&format!(" {}@", function.name)) {
            symbols.push(format!(" {}@Base {version}", function.name));
        }
    }
    symbols.sort();
    [head, symbols].concat().join("\n") + "\n"
}

/// The path and the text of each file that is generated, in whole or in part.
fn files() -> Vec<(&'static str, String)> {
    let (version, methods) = (manifest_value("version"), methods::list());
    let text = methods::in_header(&methods, &header::generate(&version));
    let (header, rust) = (Header::parse(&text), rust_declarations(&text));
    let count = rust.matches("pub fn ").count();
    assert_eq!(header.functions.len(), count, "`Header::parse` and bindgen find different functions");
    header::require_comments(&text, count);
    let [bindings, views, procedures] = fortran::specifics();
    vec![
        ("include/gridspline.h", text),
        ("tests/abi/generated.rs", rust + &methods::rust_table(&methods)),
        (CPP_OPTIONS, methods::in_cpp(&methods, &read(CPP_OPTIONS))),
        (PYTHON_SPLINE, methods::in_docstring(&methods, &read(PYTHON_SPLINE))),
        ("bindings/python/gridspline/_abi.py", python::declarations(&header) + &methods::python_table(&methods)),
        ("bindings/fortran/gspl/generated_c.inc", fortran::declarations(&header)),
        ("bindings/fortran/gspl/generated_bindings.inc", bindings),
        ("bindings/fortran/gspl/generated_views.inc", views),
        ("bindings/fortran/gspl/generated_procedures.inc", procedures),
        ("bindings/fortran/gspl/generated_curve_bindings.inc", fortran::curve_bindings()),
        ("bindings/fortran/gspl/generated_externals.inc", fortran::externals(&header)),
        ("include/gridspline.inc", fortran::fixed_form_constants(&header)),
        (SYMBOLS, symbols(&header, &version)),
    ]
}

fn main() -> ExitCode {
    let is_writing = match env::args().nth(1).as_deref() {
        Some("write") => true,
        Some("check") => false,
        _ => panic!("the argument must be `write` or `check`"),
    };
    // The folder is read at run time, since checkouts that share a target folder share this program too.
    let own_folder = env::var("CARGO_MANIFEST_DIR").expect("cargo runs this program");
    env::set_current_dir(own_folder + "/../..").expect("the generator lies in a checkout");

    let mut status = ExitCode::SUCCESS;
    for (path, generated) in files() {
        let committed = fs::read_to_string(path).unwrap_or_default();
        if committed == generated {
            continue;
        }
        if is_writing {
            fs::write(path, generated).unwrap_or_else(|error| panic!("{path}: {error}"));
        } else {
            let line = 1 + committed.lines().zip(generated.lines()).take_while(|(old, new)| old == new).count();
            eprintln!("{path} is stale from line {line}: run `make header`");
            status = ExitCode::FAILURE;
        }
    }
    status
}
