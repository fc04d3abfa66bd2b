//! Operator splitting: methods that repeat a firmly nonexpansive map.

pub mod admm;
pub mod block_step;
pub mod chambolle_pock;
pub mod douglas_rachford;
mod fixed_point;
pub mod graph_splitting;
pub mod multipliers;
mod normal_system;
pub mod outer_loop;
