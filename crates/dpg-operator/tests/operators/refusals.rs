//! Invalid parameters are refused by name and index.

use dpg_linalg::Result;
use dpg_operator::*;

#[test]
fn invalid_parameters_are_named() -> Result<()> {
    let (two, three) = (identity(2)?, identity(3)?);
    let misplaced = [Block { row: 1, col: 0, operator: two.clone() }];
    let refusals = [
        (diagonal(&[1.0, f64::NAN]), "entries[1] is NaN"),
        (selection(3, &[0, 3]), "indices[1] is 3; expected less than 3"),
        (selection(usize::MAX, &[]), "n is 18446744073709551615"),
        (differences(5, usize::MAX), "order is 18446744073709551615"),
        (gradient(&[]), "shape has 0 axes"),
        (gradient(&[0, usize::MAX]), "shape[1] is"),
        (gradient(&[1 << 30; 3]), "the number of grid points is"),
        (gradient(&[1 << 15; 2]), "the number of rows is 2147483648"),
        (incidence(3, 1, &[[0, 1], [2, 3]]), "edges[1] is (2, 3); expected nodes less than 3"),
        (incidence(3, 0, &[]), "width is 0"),
        (incidence(1 << 30, 4, &[]), "nodes * width is"),
        (scaled(&two, f64::INFINITY), "factor is inf"),
        (sum(&[]), "terms is empty"),
        (sum(&[two.clone(), three.clone()]), "terms[1] is 3 x 3; expected 2 x 2"),
        (product(&two, &three), "right has 3 rows; expected 2"),
        (stack(&[two.clone(), three]), "blocks[1] at (1, 0) is 3 x 3; expected 3 x 2"),
        (blocks(&[2], &[2], &misplaced), "blocks[0] is at (1, 0)"),
        ((0..100).try_fold(two, |a, _| scaled(&a, 2.0)), "65 levels deep"),
    ];
    for (outcome, expected) in refusals {
        let message = outcome.expect_err(expected).to_string();
        assert!(message.contains(expected), "{message}");
    }
    Ok(())
}

#[test]
fn entries_that_overflow_are_refused() -> Result<()> {
    let huge = diagonal(&[1e200])?;
    let largest = diagonal(&[f64::MAX])?;
    for a in [scaled(&huge, 1e200)?, product(&huge, &huge)?, sum(&[largest.clone(), largest])?] {
        assert!(a.to_matrix().is_err() && a.norm_bound().is_none());
    }
    Ok(())
}

#[test]
fn the_norm_bound_of_blocks_holds_at_any_scale() -> Result<()> {
    for size in [1e-200, 1.0, 1e200] {
        let column = stack(&[diagonal(&[3.0 * size])?, diagonal(&[4.0 * size])?])?;
        let bound = column.norm_bound().expect("the parts have bounds");
        assert!((bound / size - 5.0).abs() < 1e-13, "{bound:e}");
    }
    Ok(())
}
