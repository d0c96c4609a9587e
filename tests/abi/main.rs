//! The library as C sees it: through declarations that bindgen read from the committed header.
#![cfg(feature = "capi")]
// Calling C functions is the whole point of these tests.
#![allow(clippy::undocumented_unsafe_blocks)]

// Only the linker needs the crate.
use gridspline as _;

/// Dead code is not allowed here, so the linter names any function or constant that no test uses.
#[allow(non_camel_case_types)]
mod c {
    include!("generated.rs");
}

mod allocator;
mod support;

mod arguments;
mod calculus;
mod calls;
mod columns;
mod curves;
mod homes;
mod memory;
mod messages;
mod settings;
mod tables;
