//! Each factorization is checked by the residual of a solve.

use dpg_linalg::{
    Banded, Cholesky, Dense, Matrix, Pivots, Random, SparseLdl, SparsePattern, Symmetric,
    SymmetricFactor,
};

fn gram(rows: usize, cols: usize, random: &mut Random) -> Dense {
    let a = Dense::from_rows(rows, cols, random.normals(rows * cols)).unwrap();
    let Symmetric::Dense(gram) = Symmetric::gram(&Matrix::Dense(a)).unwrap() else { panic!() };
    gram
}

fn assert_solves(entry: impl Fn(usize, usize) -> f64, x: &[f64], b: &[f64]) {
    for i in 0..b.len() {
        let product: f64 = (0..b.len()).map(|j| entry(i, j) * x[j]).sum();
        assert!((product - b[i]).abs() < 1e-9, "row {i} of {}: {product} vs {}", b.len(), b[i]);
    }
}

#[test]
fn dense_and_sparse_factors_solve_the_shifted_system() {
    let mut random = Random::new(1);
    for n in [0, 1, 2, 5, 31, 64, 65, 150] {
        let p = gram(n + 3, n, &mut random);
        let sparse = Matrix::Dense(p.clone()).to_sparse().unwrap();
        for matrix in [Symmetric::Dense(p.clone()), Symmetric::Sparse(sparse)] {
            let mut factor = SymmetricFactor::new(&matrix).unwrap();
            assert!(factor.factor(|p| p + 0.5, 1e-12));
            let b = random.normals(n);
            let mut x = b.clone();
            factor.solve(&mut x, &mut factor.workspace().unwrap());
            assert_solves(|i, j| p.view()[[i, j]] + if i == j { 0.5 } else { 0.0 }, &x, &b);
        }
    }
}

#[test]
fn singular_and_indefinite_matrices_are_reported() {
    for n in [4, 150] {
        let p = gram(n - 2, n, &mut Random::new(2));
        let sparse = Matrix::Dense(p.clone()).to_sparse().unwrap();
        for matrix in [Symmetric::Dense(p), Symmetric::Sparse(sparse)] {
            let mut factor = SymmetricFactor::new(&matrix).unwrap();
            assert!(!factor.factor(|p| p, 1e-9));
            assert!(!factor.factor(|p| 0.999 * p, 1e-300));
            assert!(factor.factor(|p| 1.001 * p, 1e-9));
        }
    }
}

#[test]
fn a_banded_matrix_solves_or_is_reported_as_singular() {
    let (n, mut random) = (150, Random::new(6));
    for width in 1..=Banded::MAX_WIDTH + 1 {
        let mut filters = vec![0.0; (n - 1) * n];
        for (i, row) in filters.chunks_mut(n).enumerate() {
            row[i..n.min(i + width + 1)].fill_with(|| random.uniform(0.0, 0.1));
            row[i] = 1.0;
            row[i + 1] -= row.iter().sum::<f64>();
        }
        let filters = Matrix::Dense(Dense::from_rows(n - 1, n, filters).unwrap()).to_sparse();
        let matrix = Symmetric::gram(&Matrix::Sparse(filters.unwrap())).unwrap();
        let mut factor = SymmetricFactor::new(&matrix).unwrap().sibling().unwrap();
        assert!(!factor.factor(|p| p, 1e-9) && !factor.factor(|p| 0.5 * p, 1e-300));
        assert!(factor.factor(|p| p + 0.5, 1e-9));
        let (b, p) = (random.normals(n), matrix.to_sparse().unwrap());
        let mut x = b.clone();
        factor.solve(&mut x, &mut factor.workspace().unwrap());
        assert_solves(|i, j| p.get(i, j) + if i == j { 0.5 } else { 0.0 }, &x, &b);
    }
}

/// From a forest of single columns to panels that are cut for their width, with and without gaps
/// in their rows.
#[test]
fn a_quasi_definite_matrix_of_any_density_solves() {
    let mut random = Random::new(5);
    for (n, per_row) in [(1, 0.0), (40, 0.0), (300, 1.0), (200, 5.0), (900, 12.0), (450, 450.0)] {
        let (positive, mut matrix) = (2 * n / 3, vec![0.0; n * n]);
        let mut rows = vec![Vec::new(); n];
        for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
            if random.uniform(0.0, n as f64) < per_row {
                matrix[i * n + j] = random.normal();
                matrix[j * n + i] = matrix[i * n + j];
                rows[i].push(j as u32);
            }
        }
        for (i, row) in matrix.chunks_mut(n).enumerate() {
            let size = 1.0 + row.iter().map(|entry| entry.abs()).sum::<f64>();
            row[i] = if i < positive { size } else { -size };
        }
        let entry = |i: usize, j: usize| matrix[i * n + j];
        let entries = || (0..n).flat_map(|i| rows[i].iter().map(move |&j| entry(i, j as usize)));
        let pattern = SparsePattern::new(rows.iter().map(|row| &row[..])).unwrap();
        let mut ldl = SparseLdl::new(pattern).unwrap();
        let pivots = Pivots { positive, least: 1e-9, replacement: f64::INFINITY };
        assert!(!ldl.factor(entries(), |i| entry(i, i), Pivots { positive: n, ..pivots }));
        assert!(ldl.factor(entries(), |i| entry(i, i), pivots));
        let b = random.normals(n);
        let mut x = b.clone();
        ldl.solve(x.split_at_mut(n / 3).into());
        assert_solves(entry, &x, &b);
    }
}

#[test]
fn a_factor_gains_and_loses_rows() {
    let (n, mut random) = (40, Random::new(3));
    let p = gram(2 * n, n, &mut random);
    let (mut cholesky, mut kept) = (Cholesky::new(n).unwrap(), Vec::new());
    for i in 0..n {
        let mut solved: Vec<f64> = kept.iter().map(|&j| p.view()[[i, j]]).collect();
        cholesky.solve_lower(&mut solved);
        cholesky.push(&solved, p.view()[[i, i]] - solved.iter().map(|s| s * s).sum::<f64>());
        kept.push(i);
    }
    while !kept.is_empty() {
        let b = random.normals(kept.len());
        let mut x = b.clone();
        cholesky.solve(&mut x);
        assert_solves(|i, j| p.view()[[kept[i], kept[j]]], &x, &b);
        let gone = random.below(kept.len());
        cholesky.remove(gone, &mut vec![0.0; 2 * n]);
        kept.remove(gone);
    }
}

#[test]
fn a_band_of_every_width_solves() {
    let (n, mut random) = (100, Random::new(4));
    for width in 0..=Banded::MAX_WIDTH {
        let noise = random.normals(n * n);
        let entry = |i: usize, j: usize| match i.abs_diff(j) {
            0 => 30.0,
            distance if distance <= width => noise[i.max(j) * n + i.min(j)],
            _ => 0.0,
        };
        let (mut band, mut values) = (Banded::new(n, width).unwrap(), vec![0.0; n * (width + 1)]);
        for i in 0..n {
            for j in i.saturating_sub(width)..=i {
                values[i * (width + 1) + width - (i - j)] = if i == j { 20.0 } else { entry(i, j) };
            }
        }
        let (top, bottom) = values.split_at(7 * (width + 1));
        band.factor(0, [top, &[10.0; 7]], 1e-14);
        band.factor(7, [bottom, &vec![10.0; n - 7]], 1e-14);
        let b = random.normals(n);
        let mut x = b.clone();
        band.solve(&mut x);
        assert_solves(entry, &x, &b);

        let (mut in_pieces, pieces) = (b.clone(), [0..1, 1..12, 12..n - 2, n - 2..n]);
        pieces.iter().for_each(|rows| band.forward(rows.clone(), &mut in_pieces));
        pieces.iter().rev().for_each(|rows| band.backward(rows.clone(), &mut in_pieces));
        assert_eq!(in_pieces, x);
    }
}
