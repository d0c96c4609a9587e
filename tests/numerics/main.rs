//! The mathematics, through the Rust interface. `make check` runs this at every SIMD level.

mod support;

mod determinism;
mod errors;
mod exact;
mod extremes;
mod large;
mod paths;
mod pitfalls;
mod polynomials;
mod properties;
mod simd;
