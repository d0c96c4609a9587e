//! Straight lines between the nodes: de Boor, *A Practical Guide to Splines* (2001), chapter III.

use super::definition::{Definition, Rule};

pub struct Interpolant;

impl Rule for Interpolant {
    const DEFINITION: Definition = Definition::Lines;
}
