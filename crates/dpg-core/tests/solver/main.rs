//! The solver against formulas worked by hand, rates from the theory, and Clarabel.

mod alternating;
mod arrays;
mod banded_dual;
mod dual_gradient;
mod dual_subgradient;
mod every_method;
mod formulas;
mod fused;
mod hard_qps;
mod long_series;
mod merely_convex;
mod newton_cg;
mod opaque;
mod qp;
mod ranks;
mod second_order;
mod threads;

#[path = "../../../dpg-prox/tests/catalogue/allocations.rs"]
mod allocations;
