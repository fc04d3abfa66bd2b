//! Wide sparse matrices, which are multiplied in strips, against sums over their entries.

use crate::table::products;
use dpg_linalg::{Random, Result, SeparableArgmin, SparseBuilder, Threads, vector};
use dpg_operator::{Power, sparse};

/// xⱼ = sin(cⱼ + j), and the sum of x.
struct Wave;

impl SeparableArgmin for Wave {
    fn argmin_in_place(&self, start: usize, entries: &mut [f64]) -> f64 {
        entries.iter_mut().zip(start..).for_each(|(c, j)| *c = (*c + j as f64).sin());
        entries.iter().sum()
    }
}

fn assert_close(found: &[f64], expected: &[f64]) {
    let error = vector::largest([found, expected], |[a, b]| a - b);
    assert!(error <= 1e-11 * vector::max_abs(expected), "{error}");
}

#[test]
fn strips_give_the_products_of_the_entries() -> Result<()> {
    let random = &mut Random::new(9);
    // The least width with whole strips and with one column more, and the largest width.
    for (rows, cols, gap) in [(7, 16_384, 3), (9, 20_481, 8), (30, 300_000, 1500)] {
        let (mut entries, mut builder) = (Vec::new(), SparseBuilder::new(rows, cols, 0)?);
        for i in 0..rows {
            // Row 1 is empty, row 2 ends early, and row 3 has the last column.
            let end = [cols, 0, cols / 3].get(i).copied().unwrap_or(cols - 1);
            let places: Vec<_> = (0..end).filter(|_| random.below(gap) == 0).collect();
            for j in places.into_iter().chain((i == 3).then_some(cols - 1)) {
                entries.push((i, j, random.normal()));
                builder.push(j, entries[entries.len() - 1].2);
            }
            builder.end_row();
        }
        let a = sparse(builder.finish())?;
        let sums = |term: fn(f64) -> f64, x: &[f64], z: &[f64]| {
            let (mut ax, mut atz) = (vec![0.0; rows], vec![0.0; cols]);
            for &(i, j, entry) in &entries {
                (ax[i], atz[j]) = (ax[i] + term(entry) * x[j], atz[j] + term(entry) * z[i]);
            }
            [ax, atz]
        };
        let (x, mut z) = (random.normals(cols), random.normals(rows));
        z[4] = 0.0;
        for threads in [1, 3] {
            let [ax, mut atz] = sums(|a| a, &x, &z);
            let [mut y, mut c] = products(&a, threads, &x, &z)?;
            assert_close(&y, &ax);
            assert_close(&c, &atz);

            let work = &mut a.workspace(&Threads::new(threads)?)?;
            let powers =
                [(Power::Absolute, f64::abs as fn(f64) -> f64), (Power::Square, |a| a * a)];
            for (power, term) in powers {
                assert!(a.row_sums(power, &x, &mut y, work)?);
                assert!(a.column_sums(power, &z, &mut c, work)?);
                let [of_rows, of_columns] = sums(term, &x, &z);
                assert_close(&y, &of_rows);
                assert_close(&c, &of_columns);
            }

            let total = a.fused_product(&z, &Wave, &mut y, work).expect("the matrix has strips");
            assert!((total - Wave.argmin_in_place(0, &mut atz)).abs() < 1e-8);
            assert_close(&y, &sums(|a| a, &atz, &z)[0]);
        }
    }
    Ok(())
}
