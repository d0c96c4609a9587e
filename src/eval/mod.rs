//! Evaluation of the tensor product `S(x) = Σ c[i0, …, ik] B[i0](x0) ⋯ B[ik](xk)`, once for all dimensions.
//!
//! It has three stages. The spaces *locate* a point, which gives a first coefficient and a few weights on each axis.
//! A kernel *contracts* that block of coefficients with the weights. And `finish` turns the sum into the caller's
//! result. The function [`route`] chooses how the first two are arranged.

mod anywhere;
mod arrays;
mod axis_rule;
mod batch;
mod block_sum;
mod calls;
mod cell_cubic;
mod contract;
mod entry;
mod finish;
pub mod form;
mod fused;
mod grid;
mod grid_call;
mod horner;
mod inside;
mod logarithms;
mod mask;
mod polynomials;
mod recursive;
mod resample;
mod resample_axis;
mod resample_pass;
mod review;
mod route;
mod slope_blocks;
mod slope_cell;
mod slope_inside;
mod slope_nodes;
mod sorted;
mod staged;
mod tensor;
mod vgh;
mod vgh_sum;

pub use batch::{Points, batch_of_views, vgh_batch};
pub use calls::{pack_orders, point, vgh_point};
pub use cell_cubic::{SharedCell, slopes_of_cell};
pub use contract::Lanes;
pub use grid_call::{at_nodes, contract_grid, grid};
pub use polynomials::polynomial_count;
pub use recursive::field_derivative;
pub use review::{Sum, contract_functionals};
pub use route::{Call, Route, activate, route};
pub use tensor::{Tensor, TensorRecord};
#[cfg(feature = "capi")]
pub use {
    arrays::{Column, Output},
    batch::batch,
};
