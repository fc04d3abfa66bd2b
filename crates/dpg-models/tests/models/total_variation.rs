//! Total variation denoising.

use crate::denoising::{Norm, TOL, assert_matches};
use crate::oracle::{INF, assert_near, assert_refused, solved};
use dpg_core::{Status, Term};
use dpg_linalg::{Random, Result};
use dpg_models::{TvOptions, tv_denoise};
use dpg_prox::Update;

fn options(isotropic: bool, [lo, hi]: [f64; 2]) -> TvOptions {
    let mut options = TvOptions::default();
    (options.isotropic, options.lo, options.hi) = (isotropic, lo, hi);
    options
}

fn norms(shape: &[usize], weight: f64, isotropic: bool) -> Vec<Norm> {
    let mut norms = Vec::new();
    for point in 0..shape.iter().product() {
        let (mut pairs, mut stride) = (Vec::new(), 1);
        for &length in shape.iter().rev() {
            if point / stride % length + 1 < length {
                pairs.push([point, point + stride]);
            }
            stride *= length;
        }
        let groups = pairs.chunks(if isotropic { 3 } else { 1 });
        norms.extend(groups.map(|pairs| Norm { weight, pairs: pairs.to_vec() }));
    }
    norms
}

#[test]
fn matches_clarabel() -> Result<()> {
    let mut random = Random::new(1);
    for shape in [&[60][..], &[9, 13], &[12, 1], &[3, 4, 9]] {
        let data = random.normals(shape.iter().product());
        for isotropic in [true, false] {
            for bounds in [[-INF, INF], [0.0, INF], [-0.3, 0.2]] {
                let problem = tv_denoise(shape, &data, 0.3, &options(isotropic, bounds))?;
                assert_matches(&problem, &data, &norms(shape, 0.3, isotropic), bounds)?;
            }
        }
    }
    Ok(())
}

#[test]
fn extreme_weights_keep_the_data_or_leave_their_mean() -> Result<()> {
    let data = Random::new(2).normals(80);
    let mean = vec![data.iter().sum::<f64>() / 80.0; 80];
    for (weight, expected) in [(0.0, &data), (1e-30, &data), (100.0, &mean)] {
        let solver = solved(&tv_denoise(&[8, 10], &data, weight, &TvOptions::default())?, TOL);
        assert_near(solver.solution()?.x(), expected, 1e-7);
    }
    Ok(())
}

#[test]
fn empty_single_and_constant_grids_are_their_own_solution() -> Result<()> {
    for shape in [&[0][..], &[1], &[0, 3], &[1, 1, 1], &[5, 20]] {
        for value in [0.0, 0.7] {
            let data = vec![value; shape.iter().product()];
            let solver = solved(&tv_denoise(shape, &data, 1.0, &TvOptions::default())?, TOL);
            assert_near(solver.solution()?.x(), &data, 1e-12);
        }
    }
    Ok(())
}

#[test]
fn updates_give_the_answer_of_a_new_problem() -> Result<()> {
    let mut random = Random::new(3);
    let (shape, first, second) = ([7, 18], random.normals(126), random.normals(126));
    let mut solver = solved(&tv_denoise(&shape, &first, 0.1, &options(true, [-1.0, 1.0]))?, TOL);
    solver.update(Term::F, 0, Update::Center(&second))?;
    solver.update(Term::F, 0, Update::Bounds(&[-0.5; 126], &[INF; 126]))?;
    solver.update(Term::G, 0, Update::Weights(&[0.25; 126]))?;
    assert_eq!(solver.solve()?, Status::Solved);
    let fresh = solved(&tv_denoise(&shape, &second, 0.25, &options(true, [-0.5, INF]))?, TOL);
    assert_near(solver.solution()?.x(), fresh.solution()?.x(), 1e-6);
    Ok(())
}

#[test]
fn invalid_input_is_named() {
    let (data, free) = ([0.0; 4], TvOptions::default());
    let bounded = |bounds| tv_denoise(&[4], &data, 1.0, &options(true, bounds));
    let refusals = [
        (tv_denoise(&[2, 3], &data, 1.0, &free), "data has length 4; expected 6"),
        (tv_denoise(&[2], &[0.0, f64::NAN], 1.0, &free), "data[1] is NaN"),
        (tv_denoise(&[], &data, 1.0, &free), "shape has 0 axes"),
        (tv_denoise(&[4], &data, -1.0, &free), "weight is -1.0"),
        (bounded([2.0, 1.0]), "lo is 2.0; expected at most hi, which is 1.0"),
        (bounded([0.0, f64::NAN]), "hi is NaN"),
        (bounded([INF, INF]), "lo is inf"),
    ];
    for (outcome, expected) in refusals {
        assert_refused(outcome, expected);
    }
}
