//! The mathematics, through the Rust interface. `make check` runs this at every SIMD level.

mod support;

mod calculus;
mod columns;
mod combinations;
mod curves;
mod determinism;
mod errors;
mod everyday;
mod exact;
mod extremes;
mod forms;
mod integrals;
mod inverses;
mod irregular;
mod large;
mod local_methods;
mod more_ends;
mod papers;
mod paths;
mod pitfalls;
mod polynomials;
mod properties;
mod refits;
mod resampling;
mod routes;
mod saving;
mod sequences;
mod short_ends;
mod simd;
mod stale_settings;
