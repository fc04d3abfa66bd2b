//! The rows for `dpg_prox::functions`.

use crate::table::{Draw, Row, row};
use dpg_linalg::{Matrix, Result, Symmetric};
use dpg_prox::functions::*;

pub fn rows() -> Vec<Row> {
    vec![
        row("l1_norm", |d| l1_norm(&d.weights(d.n))),
        row("squared_distance", |d| squared_distance(&d.center(d.n), 1.7)),
        row("diagonal_quadratic", |d| diagonal_quadratic(&d.positives(d.n), &d.linear(d.n))),
        row("diagonal_quadratic, singular", |d| {
            diagonal_quadratic(&d.nonnegatives(d.n), &d.linear(d.n))
        }),
        row("bounded_quadratic", |d| {
            let (lo, hi) = d.bounds(d.n);
            bounded_quadratic(&d.positives(d.n), &d.linear(d.n), &lo, &hi)
        }),
        row("bounded_quadratic, singular", |d| {
            let (lo, hi) = d.intervals(d.n);
            bounded_quadratic(&d.nonnegatives(d.n), &d.linear(d.n), &lo, &hi)
        }),
        row("quadratic", |d| quadratic(Symmetric::gram(&d.matrix(d.n + 3, d.n)?)?, &d.linear(d.n))),
        row("quadratic, singular", |d| {
            quadratic(Symmetric::gram(&d.matrix(d.n / 2, d.n)?)?, &d.linear(d.n))
        }),
        row("quadratic, sparse", |d| quadratic(Symmetric::gram(&sparse(d)?)?, &d.linear(d.n))),
        row("least_squares", |d| {
            least_squares(d.matrix(d.n + 3, d.n)?, &d.right_hand_side(d.n + 3))
        }),
        row("least_squares, wide", |d| {
            least_squares(d.matrix(d.n / 2, d.n)?, &d.right_hand_side(d.n / 2))
        }),
        row("group_l2_norm", |d| group_l2_norm(Groups::equal(3 * d.n, 3)?, &d.weights(d.n))),
        row("group_l2_norm, ragged", |d| group_l2_norm(ragged(d)?, &d.weights(d.n)))
            .sizes(&[0, 1, 2, 7]),
    ]
}

/// n groups of 1 to 20 entries.
fn ragged(d: &mut Draw) -> Result<Groups> {
    let sizes: Vec<_> = (0..d.n).map(|_| 1 + d.random.below(20)).collect();
    Groups::ragged(sizes.iter().sum(), &sizes)
}

/// A square matrix with a strong diagonal and a few other entries.
fn sparse(d: &mut Draw) -> Result<Matrix> {
    let full = d.matrix(d.n, d.n)?.to_sparse()?;
    let thinned = full.map(|i, j, entry| match (i == j, (i + 3 * j) % 29) {
        (true, _) => 4.0,
        (_, 0) => entry,
        _ => 0.0,
    })?;
    Matrix::Dense(thinned.to_dense()?).to_sparse().map(Matrix::Sparse)
}
