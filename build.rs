//! Generates the C header into `OUT_DIR`. A test compares it with `include/gridspline.h`, and `make header` copies it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The tests compile C for the same target.
    println!("cargo::rustc-env=GRIDSPLINE_TARGET={}", std::env::var("TARGET").expect("cargo sets TARGET"));
    #[cfg(feature = "capi")]
    write_header();
}

#[cfg(feature = "capi")]
fn write_header() {
    println!("cargo::rerun-if-changed=src/capi");
    let version = |part| std::env::var(format!("CARGO_PKG_VERSION_{part}")).expect("cargo sets the version");
    let versions = ["MAJOR", "MINOR", "PATCH"].map(|part| format!("\n#define GSPL_VERSION_{part} {}", version(part)));
    let config = cbindgen::Config {
        language: cbindgen::Language::C,
        header: Some(include_str!("src/capi/preamble.h").trim_end().into()),
        include_guard: Some("GRIDSPLINE_H".into()),
        no_includes: true,
        sys_includes: vec!["stddef.h".into(), "stdint.h".into()],
        after_includes: Some(versions.concat()),
        cpp_compat: true,
        usize_is_size_t: true,
        style: cbindgen::Style::Type,
        line_length: 120,
        ..Default::default()
    };
    let header = cbindgen::Builder::new().with_config(config).with_src("src/capi/mod.rs").generate();
    let out_dir = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    header.expect("the C interface parses").write_to_file(out_dir.join("gridspline.h"));
}
