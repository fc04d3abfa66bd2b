//! The rows for `dpg_prox::functions`.

use crate::table::{Draw, Row, row};
use dpg_linalg::{Matrix, Result, Symmetric};
use dpg_prox::Update;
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
        row("weighted_distance", |d| weighted_distance(&d.center(d.n), &d.positives(d.n), None)),
        row("weighted_distance, bounded", |d| {
            let (lo, hi) = d.bounds(d.n);
            weighted_distance(&d.center(d.n), &d.nonnegatives(d.n), Some([&lo, &hi]))
        }),
        row("soft_bounds", |d| {
            let (lo, hi) = d.bounds(d.n);
            soft_bounds(&lo, &hi, &d.weights(2 * d.n))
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
        row("least_squares, too wide for C'C", |d| {
            least_squares(d.matrix(d.n, 70)?, &d.right_hand_side(d.n))
        })
        .sizes(&[3]),
        row("power_sum, below 2", |d| power_sum(&positive_weights(d, d.n), 1.5)),
        row("power_sum, above 2", |d| power_sum(&positive_weights(d, d.n), 3.2)),
        row("group_l2_norm", |d| group_l2_norm(Groups::equal(3 * d.n, 3)?, &d.weights(d.n))),
        row("group_l2_norm, ragged", |d| group_l2_norm(ragged(d)?, &d.weights(d.n)))
            .sizes(&[0, 1, 2, 7]),
        row("linear", |d| linear(&d.linear(d.n))),
        row("l2_norm", |d| l2_norm(d.n, d.weights(1)[0])),
        row("linf_norm", |d| linf_norm(d.n, d.weights(1)[0])),
        row("squared_l2_norm", |d| squared_l2_norm(&d.nonnegatives(d.n))),
        row("cubed_l2_norm", |d| cubed_l2_norm(d.n, positive_weights(d, 1)[0])),
        row("l1_plus_group_l2_norm", |d| {
            let sizes: Vec<_> = (0..d.n).map(|_| 1 + d.random.below(4)).collect();
            let n = sizes.iter().sum();
            let weights = d.weights(n + d.n);
            l1_plus_group_l2_norm(Groups::ragged(n, &sizes)?, &weights[..n], &weights[n..])
        }),
        row("elastic_net", |d| elastic_net(&d.weights(d.n), 0.6)),
        row("elastic_net, no ridge", |d| elastic_net(&d.weights(d.n), 0.0)),
        row("total_variation_1d", |d| total_variation_1d(d.n, &d.weights(d.n.saturating_sub(1)))),
        row("total_variation_1d, even", |d| total_variation_1d(d.n, &vec![1.0; d.n - 1]))
            .sizes(&[2, 5, 300]),
        row("huber_loss", |d| huber_loss(&d.weights(d.n), 0.7)),
        row("huber_norm", |d| huber_norm(d.n, d.weights(1)[0], 1.3)),
        row("hinge_loss", |d| hinge_loss(&labels(d), &d.weights(d.n))),
        row("squared_hinge_loss", |d| squared_hinge_loss(&labels(d), &d.weights(d.n))),
        row("logistic_loss", |d| logistic_loss(&labels(d), &d.weights(d.n))),
        row("cross_entropy", |d| {
            let targets: Vec<_> = (0..d.n).map(|_| d.random.below(5) as f64 / 4.0).collect();
            cross_entropy(&targets, &positive_weights(d, d.n))
        }),
        row("quantile_loss", |d| quantile_loss(&d.weights(d.n), d.random.below(5) as f64 / 4.0)),
        row("sum_of_positive_parts", |d| sum_of_positive_parts(&d.weights(d.n))),
        row("maximum", |d| maximum(d.n, d.weights(1)[0])).sizes(NOT_EMPTY),
        row("sum_of_largest", |d| sum_of_largest(d.n, 1 + d.random.below(d.n), d.weights(1)[0]))
            .sizes(NOT_EMPTY),
        row("sorted_l1_norm", |d| {
            let falling = |d: &mut Draw| {
                let mut weights = d.nonnegatives(d.n);
                weights.sort_by(|a, b| b.total_cmp(a));
                weights
            };
            sorted_l1_norm(&d.updatable(|v| Update::Weights(v), falling))
        }),
        row("log_barrier", |d| log_barrier(&positive_weights(d, d.n))),
        row("negative_entropy", |d| negative_entropy(&positive_weights(d, d.n))),
        row("kl_divergence", |d| kl_divergence(&reference(d), &positive_weights(d, d.n))),
        row("simplex_negative_entropy", |d| {
            simplex_negative_entropy(d.n, positive_weights(d, 1)[0])
        })
        .sizes(NOT_EMPTY),
        row("simplex_kl_divergence", |d| {
            simplex_kl_divergence(&reference(d), positive_weights(d, 1)[0])
        })
        .sizes(NOT_EMPTY),
    ]
}

const NOT_EMPTY: &[usize] = &[1, 2, 3, 8, 37];

fn positive_weights(d: &mut Draw, count: usize) -> Vec<f64> {
    d.updatable(|v| Update::Weights(v), |d| d.positives(count))
}

fn reference(d: &mut Draw) -> Vec<f64> {
    d.updatable(|v| Update::Center(v), |d| d.positives(d.n))
}

fn labels(d: &mut Draw) -> Vec<f64> {
    d.normals(d.n).into_iter().map(f64::signum).collect()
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
