//! The operators under test. A new operator adds its rows here.

use dpg_linalg::{Dense, Random, Result, Sparse, Threads};
use dpg_operator::*;

/// What [`LinearMap::row_sums`] and [`LinearMap::column_sums`] give.
#[derive(Clone, Copy, PartialEq)]
pub enum Sums {
    Exact,
    /// Overlapping terms count one by one, which bounds the absolute sums from above.
    ByTerm,
    Unknown,
}

pub struct Case {
    pub label: String,
    pub operator: Operator,
    pub sums: Sums,
}

pub fn random_edges(nodes: usize, count: usize, random: &mut Random) -> Vec<[usize; 2]> {
    (0..count).map(|_| [random.below(nodes), random.below(nodes)]).collect()
}

pub fn cases() -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    let mut add = |label: &str, operator, sums| {
        cases.push(Case { label: label.to_owned(), operator, sums });
    };
    let random = &mut Random::new(1);
    for n in [0, 1, 2, 5, 37] {
        let entries = Dense::from_rows(n, n + 2, random.normals(n * (n + 2)))?;
        let (wide, scales) = (dense(entries.clone())?, diagonal(&random.normals(n))?);
        let tall = transpose(&wide)?;
        let picks: Vec<usize> = (0..2 * n).map(|_| random.below(n)).collect();
        let (picker, second) = (selection(n, &picks)?, differences(n + 2, 2)?);
        let corners = [(0, 0, &scales), (0, 1, &second), (1, 0, &picker)]
            .map(|(row, col, operator)| Block { row, col, operator: operator.clone() });
        let exact = [
            identity(n)?,
            sparse(Sparse::from_dense(&entries)?)?,
            selection(n, &[])?,
            transpose(&second)?,
            transpose(&transpose(&second)?)?,
            transpose(&picker)?,
            transpose(&stack(&[second.clone(), wide.clone()])?)?,
            scaled(&second, -2.5)?,
            scaled(&second, 0.0)?,
            scaled(&wide, 3.0)?,
            product(&scales, &second)?,
            product(&picker, &wide)?,
            product(&tall, &scales)?,
            product(&identity(n)?, &second)?,
            blocks(&[n, 2 * n], &[n, n + 2], &corners)?,
            blocks(&[n], &[2], &[])?,
        ];
        add(&format!("sum {n}"), sum(&[second.clone(), scaled(&second, -0.5)?])?, Sums::ByTerm);
        add(&format!("mixed sum {n}"), sum(&[second.clone(), wide.clone()])?, Sums::ByTerm);
        add(&format!("dense product {n}"), product(&wide, &tall)?, Sums::Unknown);
        add(&format!("gram {n}"), product(&transpose(&second)?, &second)?, Sums::Unknown);
        for (k, operator) in exact.into_iter().chain([wide, tall, scales, picker]).enumerate() {
            add(&format!("{} {n} ({k})", operator.name()), operator, Sums::Exact);
        }
        for order in [0, 1, 2, 3, 4, 9] {
            add(&format!("differences {n} {order}"), differences(n, order)?, Sums::Exact);
        }
        for width in [1, 3, 10] {
            let edges = random_edges(n, n + n / 2, random);
            add(&format!("incidence {n} {width}"), incidence(n, width, &edges)?, Sums::Exact);
        }
    }
    #[rustfmt::skip]
    let shapes: [&[usize]; 16] = [
        &[0], &[1], &[2], &[41], &[0, 3], &[3, 0], &[1, 1], &[1, 6], &[6, 1], &[4, 35],
        &[2, 0, 2], &[1, 1, 1], &[3, 1, 4], &[1, 3, 2], &[4, 3, 1], &[3, 2, 19],
    ];
    for shape in shapes {
        add(&format!("gradient {shape:?}"), gradient(shape)?, Sums::Exact);
    }
    Ok(cases)
}

/// Ax and A'z, written over NaN.
pub fn products(a: &Operator, threads: usize, x: &[f64], z: &[f64]) -> Result<[Vec<f64>; 2]> {
    let (mut image, mut pullback) = (vec![f64::NAN; a.rows()], vec![f64::NAN; a.cols()]);
    let mut applicator = a.applicator(&Threads::new(threads)?)?;
    applicator.apply(x, &mut image)?;
    applicator.apply_adjoint(z, &mut pullback)?;
    Ok([image, pullback])
}

pub fn image(a: &Operator, x: &[f64]) -> Result<Vec<f64>> {
    let [image, _] = products(a, 1, x, &vec![0.0; a.rows()])?;
    Ok(image)
}
