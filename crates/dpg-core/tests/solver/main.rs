//! The solver against formulas worked by hand, rates from the theory, and Clarabel.

mod alternating;
mod dual_gradient;
mod fused;
mod hard_qps;
mod newton_cg;
mod qp;
mod ranks;
mod second_order;
mod threads;
