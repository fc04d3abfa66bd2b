//! Each operator on an example small enough to work out on paper.

use crate::table::image;
use dpg_linalg::Result;
use dpg_operator::*;

#[test]
fn differences_of_a_polynomial_are_its_factorial() -> Result<()> {
    for (order, factorial) in [(0, 1.0), (1, 1.0), (2, 2.0), (3, 6.0), (6, 720.0)] {
        let powers: Vec<f64> = (0..12).map(|t| f64::from(t).powi(order as i32)).collect();
        assert_eq!(image(&differences(12, order)?, &powers)?, vec![factorial; 12 - order]);
    }
    Ok(())
}

#[test]
fn the_gradient_interleaves_its_components() -> Result<()> {
    let picture = [1.0, 2.0, 4.0, 11.0, 22.0, 44.0];
    let expected = [10.0, 1.0, 20.0, 2.0, 40.0, 0.0, 0.0, 11.0, 0.0, 22.0, 0.0, 0.0];
    assert_eq!(image(&gradient(&[2, 3])?, &picture)?, expected);
    let ramp: Vec<f64> = (0..24).map(f64::from).collect();
    let slopes = image(&gradient(&[2, 3, 4])?, &ramp)?;
    assert_eq!(slopes[..3], [12.0, 4.0, 1.0]);
    assert_eq!(slopes[3 * 11..3 * 13], [12.0, 0.0, 0.0, 0.0, 4.0, 1.0]);
    Ok(())
}

#[test]
fn incidence_subtracts_the_second_node() -> Result<()> {
    let a = incidence(3, 2, &[[0, 2], [1, 0], [1, 1]])?;
    assert_eq!(image(&a, &[1.0, 2.0, 4.0, 8.0, 16.0, 32.0])?, [-15.0, -30.0, 3.0, 6.0, 0.0, 0.0]);
    Ok(())
}

#[test]
fn compositions_follow_their_formulas() -> Result<()> {
    let x = [1.0, 3.0, 7.0];
    let (scales, picker) = (diagonal(&[2.0, -1.0, 0.5])?, selection(3, &[2, 2, 0])?);
    assert_eq!(image(&scales, &x)?, [2.0, -3.0, 3.5]);
    assert_eq!(image(&picker, &x)?, [7.0, 7.0, 1.0]);
    assert_eq!(image(&transpose(&picker)?, &x)?, [7.0, 0.0, 4.0]);
    assert_eq!(image(&scaled(&picker, -2.0)?, &x)?, [-14.0, -14.0, -2.0]);
    assert_eq!(image(&product(&scales, &picker)?, &x)?, [14.0, -7.0, 0.5]);
    assert_eq!(image(&sum(&[scales, picker])?, &x)?, [9.0, 4.0, 4.5]);
    Ok(())
}
