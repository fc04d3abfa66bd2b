//! Loops over vectors and small matrices, and the calls into OpenBLAS.

pub mod blas;
mod dot;
pub mod elementary;
pub mod lapack;
pub mod rounding;
pub mod row_kernels;
pub mod simd;
pub mod single_rows;
pub mod small_matrix;
pub mod small_triangle;
pub mod vector;
