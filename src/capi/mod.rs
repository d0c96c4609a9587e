//! The C interface: pointers become views and errors become statuses. There is no mathematics here.
//!
//! The doc comments are the header's, and `preamble.h` has the conventions that make each call safe.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod arguments;
mod constants;
mod errors;

mod batches;
mod calculus;
mod columns;
mod configure;
mod create;
mod curve_create;
mod curve_use;
mod evaluate;
mod forms;
mod homes;
mod inspect;
mod library;
mod saving;
mod settings;
mod single;

use crate::status::{self, gspl_status, guard};
use crate::storage::Block;

/// A spline on a rectangular grid, with its settings.
pub struct gspl_spline(crate::Spline);

/// A polynomial or a rational function of one variable.
pub struct gspl_curve(crate::Curve);

// A home is a block's owner, and serves as either handle.
const _: () = assert!(size_of::<gspl_spline>() == size_of::<Block>() && size_of::<gspl_curve>() == size_of::<Block>());
