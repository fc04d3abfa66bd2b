//! Operators with structure, and operators made of others.

use crate::base::{array, build, dpg_error};
use crate::operator::dpg_operator;
use ::dpg_operator::{self as operators, Block, Operator};
use dpg_linalg::{Result, check, fail, memory};

/// The identity on n numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_identity(n: usize, out: *mut *mut dpg_operator) -> dpg_error {
    build(out, |_| operators::identity(n))
}

/// (Ax)[i] = entries[i] x[i].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_diagonal(
    entries: *const f64,
    entries_len: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| operators::diagonal(array!(entries, entries_len)?))
}

/// Picks entries of n numbers: (Ax)[k] = x[indices[k]]. Indices may repeat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_selection(
    n: usize,
    indices: *const usize,
    indices_len: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| operators::selection(n, array!(indices, indices_len)?))
}

/// The n - order differences of n numbers: x[i+1] - x[i] for order 1, x[i+2] - 2 x[i+1] + x[i] for
/// order 2, and so on. There are no rows if n <= order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_differences(
    n: usize,
    order: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| operators::differences(n, order))
}

/// Forward differences on a grid of d axes, stored with the last axis fastest. Entry d p +
/// a of Ax is x at the next point along axis a minus x at point p, or 0 if there is none. Isotropic
/// total variation is thus a group norm with groups of d, and anisotropic the l1 norm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_gradient(
    shape: *const usize,
    shape_len: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| operators::gradient(array!(shape, shape_len)?))
}

/// The incidence matrix of a graph whose nodes each hold `width` consecutive numbers. Group e of Ax
/// is the numbers of node edges[2 e] minus those of node edges[2 e + 1].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_incidence(
    nodes: usize,
    width: usize,
    edges: *const usize,
    edges_len: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| operators::incidence(nodes, width, pairs("edges", array!(edges, edges_len)?)?))
}

/// The transpose A'.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_transpose(
    A: *const dpg_operator,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |with| operators::transpose(with.get("A", A)?))
}

/// factor A.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_scaled(
    A: *const dpg_operator,
    factor: f64,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |with| operators::scaled(with.get("A", A)?, factor))
}

/// The sum of operators of one size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_sum(
    terms: *const *const dpg_operator,
    terms_len: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |with| operators::sum(&with.list("terms", terms, terms_len)?))
}

/// The product: Ax = left (right x).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_product(
    left: *const dpg_operator,
    right: *const dpg_operator,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |with| operators::product(with.get("left", left)?, with.get("right", right)?))
}

/// The operators one above the other: Ax = (parts[0] x, parts[1] x, ...).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_stack(
    parts: *const *const dpg_operator,
    parts_len: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |with| operators::stack(&with.list("parts", parts, parts_len)?))
}

/// The block matrix with parts[k] in block row places[2 k] and block column places[2 k + 1]. A
/// place with no part is zero, and one with several holds their sum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_blocks(
    row_sizes: *const usize,
    row_sizes_len: usize,
    col_sizes: *const usize,
    col_sizes_len: usize,
    places: *const usize,
    places_len: usize,
    parts: *const *const dpg_operator,
    parts_len: usize,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |with| {
        let blocks = placed(array!(places, places_len)?, &with.list("parts", parts, parts_len)?)?;
        operators::blocks(
            array!(row_sizes, row_sizes_len)?,
            array!(col_sizes, col_sizes_len)?,
            &blocks,
        )
    })
}

/// An array of indices, two by two.
pub fn pairs<'a>(name: &str, indices: &'a [usize]) -> Result<&'a [[usize; 2]]> {
    let (pairs, []) = indices.as_chunks() else {
        fail!(SizeMismatch, "{name} has length {}; expected pairs of indices", indices.len());
    };
    Ok(pairs)
}

fn placed(places: &[usize], parts: &[Operator]) -> Result<Vec<Block>> {
    check::length("places", places.len(), 2 * parts.len())?;
    let placed = pairs("places", places)?.iter().zip(parts);
    memory::collect(placed.map(|(&[row, col], part)| Block { row, col, operator: part.clone() }))
}
