//! Dense and sparse matrices: from C arrays to an operator, and from an operator to entries.

use crate::base::pointers::entries;
use crate::base::{Choice, Parts, build, dpg_error};
use crate::operator::dpg_operator;
use ::dpg_operator::{self as operators, Operator};
use dpg_linalg::{Compressed, Dense, Matrix, Order, Result, Sparse, Symmetric, Triangle, fail};
use std::mem::MaybeUninit;

/// How a matrix lies in memory.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_order {
    /// Row after row. Dense: entry (i, j) is values[i * leading_dimension + j]. Sparse: CSR.
    DPG_ROW_MAJOR = 0,
    /// Column after column. Dense: entry (i, j) is values[i + j * leading_dimension]. Sparse: CSC.
    DPG_COLUMN_MAJOR = 1,
}

impl Choice for dpg_order {
    type Meaning = Order;
    const TABLE: &[(Self, Order)] =
        &[(Self::DPG_ROW_MAJOR, Order::RowMajor), (Self::DPG_COLUMN_MAJOR, Order::ColumnMajor)];
}

/// Which part of a symmetric matrix is given. No entry is silently dropped.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_triangle {
    /// Both triangles, which must agree.
    DPG_TRIANGLE_FULL = 0,
    /// The upper triangle. Below it are zeros or its mirror image.
    DPG_TRIANGLE_UPPER = 1,
    /// The lower triangle. Above it are zeros or its mirror image.
    DPG_TRIANGLE_LOWER = 2,
}

impl Choice for dpg_triangle {
    type Meaning = Triangle;
    const TABLE: &[(Self, Triangle)] = &[
        (Self::DPG_TRIANGLE_FULL, Triangle::Full),
        (Self::DPG_TRIANGLE_UPPER, Triangle::Upper),
        (Self::DPG_TRIANGLE_LOWER, Triangle::Lower),
    ];
}

impl Parts {
    /// The entries of a matrix argument.
    pub unsafe fn matrix(&mut self, name: &str, handle: *const dpg_operator) -> Result<Matrix> {
        let operator = self.get(name, handle)?;
        if operator.entry_count().is_none() {
            let kind = operator.name();
            fail!(Unsupported, "{name} is a {kind} operator; expected one with known entries");
        }
        operator.to_matrix()
    }

    /// The entries of a symmetric matrix argument.
    pub unsafe fn symmetric(
        &mut self,
        name: &str,
        handle: *const dpg_operator,
        triangle: MaybeUninit<dpg_triangle>,
    ) -> Result<Symmetric> {
        Symmetric::new(name, &self.matrix(name, handle)?, Choice::read("triangle", triangle)?)
    }
}

/// A copy of a dense matrix. leading_dimension is the distance between the starts of two rows, or
/// of two columns for DPG_COLUMN_MAJOR.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_dense(
    rows: usize,
    cols: usize,
    values: *const f64,
    order: MaybeUninit<dpg_order>,
    leading_dimension: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| dense(Dense::copy_of, [rows, cols], values, order, leading_dimension))
}

/// A dense matrix that is not copied. values must stay alive and unchanged until the operator and
/// all that was built from it are freed. DPG_ROW_MAJOR gives the faster iteration.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_dense_borrowed(
    rows: usize,
    cols: usize,
    values: *const f64,
    order: MaybeUninit<dpg_order>,
    leading_dimension: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| dense(Dense::over, [rows, cols], values, order, leading_dimension))
}

/// A copy of a CSR (DPG_ROW_MAJOR) or CSC (DPG_COLUMN_MAJOR) matrix. starts has one item more than
/// there are rows (CSR) or columns (CSC). base, 0 or 1, is where starts and indices count from.
/// Indices may be unsorted, duplicates are summed, and zeros may be stored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_sparse_i32(
    rows: usize,
    cols: usize,
    starts: *const i32,
    starts_len: usize,
    indices: *const i32,
    indices_len: usize,
    values: *const f64,
    values_len: usize,
    order: MaybeUninit<dpg_order>,
    base: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| {
        let pattern =
            [entries("starts", starts, starts_len)?, entries("indices", indices, indices_len)?];
        sparse([rows, cols], pattern, entries("values", values, values_len)?, order, base)
    })
}

/// dpg_operator_sparse_i32 with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_sparse_i64(
    rows: usize,
    cols: usize,
    starts: *const i64,
    starts_len: usize,
    indices: *const i64,
    indices_len: usize,
    values: *const f64,
    values_len: usize,
    order: MaybeUninit<dpg_order>,
    base: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| {
        let pattern =
            [entries("starts", starts, starts_len)?, entries("indices", indices, indices_len)?];
        sparse([rows, cols], pattern, entries("values", values, values_len)?, order, base)
    })
}

unsafe fn dense(
    construct: fn(usize, usize, &'static [f64], Order, usize) -> Result<Dense>,
    [rows, cols]: [usize; 2],
    values: *const f64,
    order: MaybeUninit<dpg_order>,
    stride: usize,
) -> Result<Operator> {
    let order = Choice::read("order", order)?;
    let values = entries("values", values, Dense::span(rows, cols, order, stride)?)?;
    operators::dense(construct(rows, cols, values, order, stride)?)
}

unsafe fn sparse<I: Copy + Into<i64>>(
    [rows, cols]: [usize; 2],
    [starts, indices]: [&[I]; 2],
    values: &[f64],
    order: MaybeUninit<dpg_order>,
    base: usize,
) -> Result<Operator> {
    if base > 1 {
        fail!(InvalidArgument, "base is {base}; expected 0 or 1");
    }
    let (order, base) = (Choice::read("order", order)?, base as u8);
    let input = Compressed { order, starts, indices, values, base };
    operators::sparse(Sparse::from_compressed(rows, cols, input)?)
}
