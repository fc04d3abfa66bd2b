//! Decompositions of matrices that are built from a known spectrum.

use dpg_linalg::{Error, Level, PsdProjection, Random, Svd, SymmetricEigen, Tangent, vector};
use ndarray::{Array1, Array2};

/// A random orthogonal matrix, by Gram–Schmidt.
fn orthogonal(n: usize, random: &mut Random) -> Array2<f64> {
    let mut q = Array2::from_shape_vec((n, n), random.normals(n * n)).unwrap();
    for i in 0..n {
        let (done, mut rest) = q.view_mut().split_at(ndarray::Axis(0), i);
        let mut row = rest.row_mut(0);
        for _ in 0..2 * usize::from(i > 0) {
            row -= &done.t().dot(&done.dot(&row));
        }
        row /= row.dot(&row).sqrt();
    }
    q
}

/// Σ valuesᵢ·qᵢqᵢ' over the rows of q.
fn compose(q: &Array2<f64>, values: impl Iterator<Item = f64>) -> Vec<f64> {
    (&q.t() * &Array1::from_iter(values)).dot(q).iter().copied().collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    vector::largest([a, b], |[a, b]| a - b)
}

/// The level by bisection.
fn level_of(values: &[f64], level: Level) -> f64 {
    let total = match level {
        Level::At(level) => return level,
        Level::Trace(total) => total,
    };
    let reach = vector::max_abs(values) + total;
    let excess = |t: f64| values.iter().map(|v| (v - t).max(0.0)).sum::<f64>();
    let halve = |(lo, hi): (f64, f64), _| match 0.5 * (lo + hi) {
        middle if excess(middle) > total => (middle, hi),
        middle => (lo, middle),
    };
    (0..200).fold((-reach, reach), halve).0
}

fn check_split(split: &mut PsdProjection, q: &Array2<f64>, values: &[f64], level: Level) {
    let (n, t) = (values.len(), level_of(values, level));
    let matrix = compose(q, values.iter().copied());
    let [mut y, mut rest] = [(); 2].map(|()| vec![f64::NAN; n * n]);
    split.upper_part(&matrix, level, 0.0, &mut y).unwrap();
    split.remainder([&matrix, &y], 0.0, 1.0, &mut rest);
    let upper = compose(q, values.iter().map(|v| (v - t).max(0.0)));
    let lower = compose(q, values.iter().map(|v| v.min(t)));
    let error = vector::worst(distance(&y, &upper), distance(&rest, &lower));
    let scale = vector::max_abs(values).max(t.abs());
    assert!(error <= 2e-13 * scale, "error {error:e} at {level:?} for {values:?}");
    assert!((0..n).all(|i| (0..i).all(|j| y[i * n + j] == y[j * n + i])));
}

/// Spectra that are spread, lopsided, repeated, clustered, graded and of low rank.
fn spectra(n: usize, random: &mut Random) -> Vec<Vec<f64>> {
    let shapes: [fn(usize, f64) -> f64; 10] = [
        |_, x| x,
        |_, x| x + 1.5,
        |_, x| x - 1.5,
        |_, x| x.round(),
        |i, x| [-1.0, 0.5, 2.0][i % 3] + 1e-9 * x,
        |i, x| (i / 2) as f64 - 3.5 + 1e-7 * x,
        |i, x| x * 0.5f64.powi(i as i32),
        |i, x| if i < 3 { 100.0 * x } else { 0.0 },
        |i, x| if i == 0 { 1e3 } else { 0.01 * x },
        |_, _| 0.0,
    ];
    shapes.iter().map(|shape| (0..n).map(|i| shape(i, random.normal())).collect()).collect()
}

#[test]
fn splits_match_the_known_spectrum() {
    let mut random = Random::new(1);
    for n in [1, 2, 3, 7, 8, 9, 17, 33, 70] {
        let mut split = PsdProjection::new(n).unwrap();
        for q in [orthogonal(n, &mut random), Array2::eye(n)] {
            for values in spectra(n, &mut random) {
                for scale in [1.0, 1e-150, 1e150] {
                    let values: Vec<_> = values.iter().map(|v| scale * v).collect();
                    let totals = [0.0, 1.0, n as f64].map(|total| Level::Trace(scale * total));
                    for level in [Level::At(0.0), Level::At(0.3 * scale)].into_iter().chain(totals)
                    {
                        check_split(&mut split, &q, &values, level);
                    }
                }
            }
        }
    }
}

/// One workspace sees the matrices in turn, so a proof of completeness must not outlive its margin.
#[test]
fn few_negative_eigenvalues_are_all_found() {
    let (n, mut random) = (600, Random::new(2));
    let (q, mut split) = (orthogonal(n, &mut random), PsdProjection::new(n).unwrap());
    let bulks = [(0..n).map(|_| random.uniform(0.9, 1.1)).collect(), vec![1.0; n]];
    let lowest: [&[f64]; 8] = [
        &[-6.0, -2.0, -0.5, 300.0, 20.0],
        &[-6.0, -2.1, -0.5, 300.0, 20.0],
        &[-6.0, -2.1, -0.5, 300.0, 20.0, -1e-3],
        &[],
        // More copies of one eigenvalue than a block of the search holds.
        &[-1.0; 9],
        &[-1.0; 8],
        &[-1.0; 9],
        &[-1.0; 60],
    ];
    for (bulk, lowest) in bulks.iter().flat_map(|bulk| lowest.map(|lowest| (bulk, lowest))) {
        let values = [lowest, &bulk[lowest.len()..]].concat();
        check_split(&mut split, &q, &values, Level::At(0.0));
        check_split(&mut split, &q, &values, Level::Trace(values.iter().sum()));
    }
}

#[test]
fn derivatives_match_differences_in_clusters_and_after_a_search() {
    let mut random = Random::new(3);
    let clustered = (0..30).map(|i| [-1.0, -1.0, 2.0][i % 3]).collect();
    let few_negative = [&[-5.0, -1.0, 30.0, 4.0][..], &[0.5; 396]].concat();
    for values in [clustered, few_negative] {
        let n = values.len();
        let matrix = compose(&orthogonal(n, &mut random), values.into_iter());
        let mut split = PsdProjection::new(n).unwrap();
        for (level, spacing) in [(Level::At(0.0), 1), (Level::Trace(0.6 * n as f64), n + 1)] {
            let places: Vec<_> = (0..(n * n) as u32).step_by(spacing).collect();
            let direction = random.normals(places.len());
            let tangent = Tangent::new(&places, &direction);
            let [ahead, behind, _] = [1e-6, -1e-6, 0.0].map(|shift| {
                let (mut moved, mut y) = (matrix.clone(), matrix.clone());
                tangent.entries().for_each(|(i, d)| moved[i] += shift * d);
                split.upper_part(&moved, level, 0.0, &mut y).unwrap();
                y
            });
            let mut slopes = vec![f64::NAN; places.len()];
            split.derivative(tangent, &mut slopes);
            for ((i, _), slope) in tangent.entries().zip(slopes) {
                let secant = (ahead[i] - behind[i]) / 2e-6;
                assert!((slope - secant).abs() < 1e-5, "{slope} for {secant} at order {n}");
            }
        }
    }
}

#[test]
fn lapack_recovers_the_spectrum() {
    let mut random = Random::new(4);
    let (u, v) = (orthogonal(3, &mut random), orthogonal(5, &mut random));
    let matrix = compose(&u, [2.0, -1.0, 0.5].into_iter());
    let (mut eigen, mut out) = (SymmetricEigen::new(3).unwrap(), [f64::NAN; 9]);
    assert!(distance(eigen.decompose(&matrix).unwrap(), &[-1.0, 0.5, 2.0]) < 1e-14);
    eigen.compose(|value| value * value, &mut out);
    assert!(distance(&out, &compose(&u, [4.0, 1.0, 0.25].into_iter())) < 1e-13);

    let wide =
        |values: [f64; 3]| (&u * &ndarray::arr1(&values)).dot(&v.slice(ndarray::s![..3, ..]));
    for flip in [false, true] {
        let entries = |m: Array2<f64>| Vec::from_iter(if flip { m.reversed_axes() } else { m });
        let mut svd = if flip { Svd::new(5, 3) } else { Svd::new(3, 5) }.unwrap();
        let values = svd.decompose(&entries(wide([3.0, 2.0, 1.0]))).unwrap();
        assert!(distance(values, &[3.0, 2.0, 1.0]) < 1e-14);
        let mut out = [f64::NAN; 15];
        svd.compose(&[1.0, 7.0, 0.0], &mut out);
        assert!(distance(&out, &entries(wide([1.0, 7.0, 0.0]))) < 1e-13);
    }
}

#[test]
fn bad_matrices_and_sizes_are_errors() {
    for (n, bad) in [(3, f64::NAN), (3, f64::INFINITY), (400, f64::NAN)] {
        let (mut matrix, mut y) = (Random::new(5).normals(n * n), vec![0.0; n * n]);
        let (mut split, good) =
            (PsdProjection::new(n).unwrap(), std::mem::replace(&mut matrix[n], bad));
        let outcome = split.upper_part(&matrix, Level::At(0.0), 0.0, &mut y);
        assert!(matches!(outcome, Err(Error::Numerical(_))));
        assert!(SymmetricEigen::new(n).unwrap().decompose(&matrix).is_err());
        assert!(Svd::new(n, n).unwrap().decompose(&matrix).is_err());
        matrix[n] = good;
        split.upper_part(&matrix, Level::At(0.0), 0.0, &mut y).unwrap();
        assert!(vector::max_abs(&y).is_finite());
    }
    assert!(matches!(SymmetricEigen::new(40_000), Err(Error::TooLarge(_))));
    assert!(matches!(Svd::new(30_000, 30_000), Err(Error::TooLarge(_))));
    assert!(matches!(PsdProjection::new(usize::MAX), Err(Error::TooLarge(_))));
}
