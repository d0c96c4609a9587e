//! The routines and the constants for programs that use no module.

use super::interfaces::{interfaces, name_of};
use super::text::NOTICE;
use crate::header::Header;

/// A module that does the work, with `INTERFACES` where it declares the C functions that it calls.
const SUPPORT: &str = include_str!("external_support.f90");
/// The routines, in which `X` starts each name and `REAL` is the type.
const ROUTINES: &str = include_str!("external_routines.f90");

pub fn externals(header: &Header) -> String {
    let words =
        || [SUPPORT, ROUTINES].into_iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let called = header.functions.iter().filter(|function| words().any(|word| word == name_of(function)));
    let family = |(letter, real)| format!("\n{}", ROUTINES.replace("Xgspl_", letter).replace("REAL", real));
    let families = [("dgspl_", "double precision"), ("sgspl_", "real")].map(family).concat();
    NOTICE.to_owned() + &SUPPORT.replace("INTERFACES\n", &interfaces(called)) + &families
}

/// It is valid in free form too.
pub fn fixed_form_constants(header: &Header) -> String {
    let declare =
        |(name, value): &(String, String)| format!("      INTEGER {name}\n      PARAMETER ({name} = {value})\n");
    let head = "! The constants of gridspline, for its routines DGSPL_ and SGSPL_.\n\
                ! SPDX-License-Identifier: MIT OR Apache-2.0\n\
                ! Generated from gridspline.h by `make header`.\n";
    head.to_owned() + &header.constants.iter().map(declare).collect::<String>()
}
