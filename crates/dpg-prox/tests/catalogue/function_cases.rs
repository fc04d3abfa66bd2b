//! What properties cannot tell: that each function is the one its name says, that it refuses bad
//! parameters, and that it keeps its digits at extreme scales.

use crate::table::{Draw, assert_refused};
use dpg_linalg::{Random, Result, Threads};
use dpg_prox::functions::*;
use dpg_prox::{Abilities, Evaluator, Function, Update};
use std::f64::consts::LN_2;

fn evaluator(function: Result<Function>) -> Evaluator {
    function.unwrap().evaluator(&Threads::default()).unwrap()
}

fn decompose(f: &mut Evaluator, v: &[f64], step: f64) -> (Vec<f64>, Vec<f64>) {
    let (mut y, mut z) = (vec![f64::NAN; v.len()], vec![f64::NAN; v.len()]);
    f.decompose(v, step, &mut y, &mut z).unwrap();
    (y, z)
}

#[test]
fn values_match_worked_examples() {
    let (x, w, labels) = ([3.0, -4.0, 0.0], [2.0, 1.0, 0.5], [-1.0, -1.0, 1.0]);
    let (shares, odds) = ([0.5, 0.25, 0.25], [3f64.ln(), 0.0, 7f64.ln()]);
    let groups = || Groups::ragged(3, &[2, 1]).unwrap();
    for (function, point, expected) in [
        (linear(&w), x, 2.0),
        (l1_norm(&w), x, 10.0),
        (l2_norm(3, 2.0), x, 10.0),
        (linf_norm(3, 2.0), x, 8.0),
        (squared_l2_norm(&w), x, 17.0),
        (cubed_l2_norm(3, 2.0), x, 250.0),
        (squared_distance(&[3.0, -1.0, 4.0], 2.0), x, 25.0),
        (diagonal_quadratic(&w, &labels), x, 18.0),
        (group_l2_norm(groups(), &[3.0, 7.0]), x, 15.0),
        (l1_plus_group_l2_norm(groups(), &w, &[3.0, 7.0]), x, 25.0),
        (elastic_net(&w, 4.0), x, 60.0),
        (total_variation_1d(3, &[2.0, 1.0]), x, 18.0),
        (huber_loss(&w, 3.5), x, 16.875),
        (huber_norm(3, 2.0, 1.0), x, 9.0),
        (huber_norm(3, 2.0, 6.0), x, 25.0),
        (hinge_loss(&labels, &w), x, 8.5),
        (squared_hinge_loss(&labels, &w), x, 32.5),
        (logistic_loss(&[-1.0; 3], &w), odds, 6.5 * LN_2),
        (cross_entropy(&[0.3, 1.0, 1.0], &w), shares, 5.0 * LN_2),
        (quantile_loss(&w, 0.25), x, 4.5),
        (sum_of_positive_parts(&w), x, 6.0),
        (maximum(3, 2.0), x, 6.0),
        (sum_of_largest(3, 2, 2.0), [3.0, -4.0, -1.0], 4.0),
        (sorted_l1_norm(&w), x, 11.0),
        (log_barrier(&w), shares, 5.0 * LN_2),
        (negative_entropy(&w), shares, -1.75 * LN_2),
        (kl_divergence(&[1.0, 0.25, 0.5], &w), shares, 1.125 - 1.125 * LN_2),
        (simplex_negative_entropy(3, 2.0), shares, -3.0 * LN_2),
        (simplex_kl_divergence(&[0.25, 0.25, 0.5], 2.0), shares, 0.5 * LN_2),
    ] {
        let mut f = evaluator(function);
        let value = f.extended_value(&point).unwrap();
        assert!((value - expected).abs() <= 1e-13, "{}: {value}", f.function().name());
    }
}

#[test]
fn points_outside_a_domain_are_infinite() {
    let w = [1.0, 1.0];
    for (function, point) in [
        (log_barrier(&w), [1.0, 0.0]),
        (negative_entropy(&w), [1.0, -1e-6]),
        (kl_divergence(&w, &w), [-1e-6, 1.0]),
        (cross_entropy(&[0.0, 0.5], &w), [0.0, 1.0]),
        (cross_entropy(&[0.0, 1.0], &w), [0.0, 1.001]),
        (simplex_negative_entropy(2, 1.0), [0.5, 0.501]),
        (simplex_kl_divergence(&w, 1.0), [1.5, -0.5]),
    ] {
        let mut f = evaluator(function);
        assert!(!f.contains(&point).unwrap(), "{}", f.function().name());
    }
}

#[test]
fn invalid_parameters_are_refused_by_name_and_index() {
    let (ones, negative, zero) = ([1.0, 1.0], [1.0, -2.0], [1.0, 0.0]);
    let pair = || Groups::equal(2, 2).unwrap();
    let bad_weight = "weights[1] is -2.0";
    for (function, expected) in [
        (linear(&[0.0, f64::NAN]), "q[1] is NaN"),
        (l1_norm(&negative), bad_weight),
        (l2_norm(2, -1.0), "weight is -1.0"),
        (l2_norm(usize::MAX, 1.0), "the dimension is"),
        (linf_norm(2, f64::INFINITY), "weight is inf"),
        (squared_l2_norm(&negative), bad_weight),
        (cubed_l2_norm(2, 0.0), "weight is 0.0"),
        (squared_distance(&ones, 0.0), "weight is 0.0"),
        (diagonal_quadratic(&negative, &ones), "diagonal entry 1 is -2.0"),
        (bounded_quadratic(&ones, &ones, &ones, &zero), "lo[1] is 1.0 and hi[1] is 0.0"),
        (group_l2_norm(pair(), &ones), "weights has length 2; expected 1"),
        (
            Groups::ragged(4, &[1, 2]).and_then(|g| group_l2_norm(g, &ones)),
            "group_sizes add up to 3",
        ),
        (l1_plus_group_l2_norm(pair(), &negative, &[1.0]), "entry_weights[1] is -2.0"),
        (l1_plus_group_l2_norm(pair(), &ones, &[-1.0]), "group_weights[0] is -1.0"),
        (l1_plus_group_l2_norm(pair(), &[1.0], &[1.0]), "entry_weights has length 1"),
        (elastic_net(&negative, 1.0), bad_weight),
        (elastic_net(&ones, -1.0), "ridge is -1.0"),
        (total_variation_1d(3, &negative), bad_weight),
        (total_variation_1d(2, &ones), "weights has length 2; expected 1"),
        (huber_loss(&negative, 1.0), bad_weight),
        (huber_loss(&ones, 0.0), "delta is 0.0"),
        (huber_norm(2, f64::NAN, 1.0), "weight is NaN"),
        (hinge_loss(&zero, &ones), "labels[1] is 0.0; expected -1 or 1"),
        (squared_hinge_loss(&ones, &negative), bad_weight),
        (logistic_loss(&ones, &[1.0]), "weights has length 1; expected 2"),
        (cross_entropy(&negative, &ones), "targets[1] is -2.0"),
        (cross_entropy(&ones, &zero), "weights[1] is 0.0"),
        (quantile_loss(&ones, 1.5), "level is 1.5"),
        (quantile_loss(&negative, 0.5), bad_weight),
        (sum_of_positive_parts(&negative), bad_weight),
        (maximum(0, 1.0), "the dimension is 0"),
        (sum_of_largest(2, 3, 1.0), "k is 3"),
        (sum_of_largest(2, 0, 1.0), "k is 0"),
        (sum_of_largest(usize::MAX, 1, 1.0), "the dimension is"),
        (sorted_l1_norm(&[3.0, 1.0, 2.0]), "weights[2] is 2.0; expected at most weights[1]"),
        (sorted_l1_norm(&negative), bad_weight),
        (log_barrier(&zero), "weights[1] is 0.0"),
        (negative_entropy(&zero), "weights[1] is 0.0"),
        (kl_divergence(&zero, &ones), "reference[1] is 0.0"),
        (simplex_negative_entropy(0, 1.0), "the dimension is 0"),
        (simplex_kl_divergence(&negative, 1.0), "reference[1] is -2.0"),
        (simplex_kl_divergence(&ones, 0.0), "weight is 0.0"),
    ] {
        assert_refused(function, expected);
    }
}

#[test]
fn an_update_is_validated_like_a_set_up() {
    for (function, update, expected) in [
        (sorted_l1_norm(&[2.0, 1.0]), Update::Weights(&[1.0, 2.0]), "weights[1] is 2.0"),
        (log_barrier(&[1.0]), Update::Weights(&[0.0]), "weights[0] is 0.0"),
        (cubed_l2_norm(3, 1.0), Update::Weights(&[0.0]), "weights[0] is 0.0"),
        (kl_divergence(&[1.0], &[1.0]), Update::Center(&[0.0]), "reference[0] is 0.0"),
        (simplex_negative_entropy(1, 1.0), Update::Center(&[1.0]), "has no center"),
        (l2_norm(1, 1.0), Update::Linear(&[1.0]), "l2_norm has no linear term"),
    ] {
        assert_refused(function.unwrap().update(update), expected);
    }
}

/// A long array of one number is read from its start, which must end with the first other number.
#[test]
fn a_long_parameter_may_differ_in_one_entry() {
    let n = 100_000;
    let (ones, mut x) = (vec![1.0; n], vec![0.0; n]);
    let mut f = evaluator(diagonal_quadratic(&ones, &ones));
    for odd in [None, Some(n - 1), None, Some(n / 2)] {
        let q: Vec<_> = (0..n).map(|i| if Some(i) == odd { 7.0 } else { 3.0 }).collect();
        f.update(Update::Linear(&q)).unwrap();
        for f in [&mut f, &mut evaluator(diagonal_quadratic(&ones, &q))] {
            f.argmin(&ones, &mut x).unwrap();
            assert!(x.iter().zip(&q).all(|(x, q)| *x == -1.0 - q), "{odd:?}");
        }
    }
}

/// A duality gap needs z in the domain of f*, which (v − y)/step misses when it cancels.
#[test]
fn multipliers_stay_in_the_conjugate_domain_at_every_scale() {
    for row in crate::functions::rows() {
        let mut draw = Draw::new(row.sizes[row.sizes.len() - 1], 5, None);
        let mut f = evaluator((row.build)(&mut draw));
        if !f.function().has(Abilities::CONJUGATE_VALUE) {
            continue;
        }
        for step in [1e-30, 1e-12, 1e-8, 1e-3, 1.0, 1e8, 1e30] {
            for size in [1e-30, 1e-8, 1.0, 1e4, 1e12] {
                let n = f.function().dimension();
                let v: Vec<_> = draw.normals(n).iter().map(|v| size * v).collect();
                let (y, z) = decompose(&mut f, &v, step);
                let case = format!("{} with step {step:e} and size {size:e}", row.name);
                assert!(y.iter().chain(&z).all(|entry| entry.is_finite()), "{case}");
                assert!(f.contains(&y).unwrap(), "{case}");
                assert!(f.conjugate_contains(&z).unwrap(), "{case}");
            }
        }
    }
}

/// The scalar equations are solved to rounding, also where y is tiny: the prox undoes y + step·f'(y).
#[test]
fn iterative_proxes_keep_their_digits() {
    type Derivative = fn(f64) -> f64;
    let cases: [(_, Derivative, &[f64]); 4] = [
        (logistic_loss(&[1.0], &[1.0]), |y| -1.0 / (1.0 + y.exp()), &[-2.0, 0.5, 9.0, 40.0]),
        (kl_divergence(&[1.0], &[1.0]), f64::ln, &[1e-20, 1e-5, 0.5, 1e9]),
        (log_barrier(&[1.0]), |y| -1.0 / y, &[1e-100, 1e-5, 0.5, 1e100]),
        (cross_entropy(&[0.25], &[1.0]), |y| (y - 0.25) / (y - y * y), &[1e-40, 1e-5, 0.4, 0.9]),
    ];
    for (function, derivative, points) in cases {
        let mut f = evaluator(function);
        for step in (-16..=16).map(|exponent| 10f64.powi(exponent)) {
            for &expected in points {
                let y = decompose(&mut f, &[expected + step * derivative(expected)], step).0[0];
                let name = f.function().name();
                assert!((y / expected - 1.0).abs() <= 1e-13, "{name}, step {step:e}: {y:e}");
            }
        }
    }
}

/// The optimality conditions: partial sums of y − v are within λ, and at it where y jumps.
#[test]
fn total_variation_is_exact_on_long_signals() {
    const N: usize = 50_000;
    let mut random = Random::new(3);
    let signals: [Vec<f64>; 3] = [
        random.normals(N),
        (0..N).map(|i| (i as f64 / N as f64).powi(2)).collect(),
        (0..N).map(|i| (i / 1000 % 3 + i % 2) as f64).collect(),
    ];
    let mut f = evaluator(total_variation_1d(N, &vec![1.0; N - 1]));
    for v in &signals {
        for lambda in [1e-3, 1.0, 100.0, 1e20] {
            let (y, mut sum) = (decompose(&mut f, v, lambda).0, 0.0);
            for k in 0..N - 1 {
                sum += y[k] - v[k];
                let jump = y[k + 1] - y[k];
                let error = if jump == 0.0 {
                    sum.abs() - lambda
                } else {
                    (sum - lambda.copysign(jump)).abs()
                };
                assert!(error <= 1e-7, "{error:e} at entry {k} for {lambda}");
            }
            assert!((sum + y[N - 1] - v[N - 1]).abs() <= 1e-7);
        }
    }
}
