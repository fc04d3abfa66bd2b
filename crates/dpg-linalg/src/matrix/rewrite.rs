//! New values for a matrix, in the memory and the pattern that it has.

use super::symmetric_input::Mirror;
use crate::{Dense, Matrix, Result, Sparse, Triangle, check, fail, memory};

/// All of a matrix: `values` at (`rows`, `cols`) and zeros elsewhere, where values at one place add
/// up. With no `rows` and no `cols`, `values` holds every entry, row after row.
#[derive(Debug, Clone, Copy)]
pub struct Entries<'a> {
    /// The row of each value, from 0.
    pub rows: &'a [usize],
    /// The column of each value, from 0.
    pub cols: &'a [usize],
    /// Finite numbers.
    pub values: &'a [f64],
}

impl Entries<'_> {
    fn is_dense(&self) -> bool {
        self.rows.is_empty() && !self.values.is_empty()
    }

    /// Refuses what is no m × n matrix.
    #[doc(hidden)]
    pub fn validate(&self, m: usize, n: usize) -> Result<()> {
        let listed = if self.is_dense() { m.saturating_mul(n) } else { self.rows.len() };
        check::length("cols", self.cols.len(), self.rows.len())?;
        check::finite_of_length("values", self.values, listed)?;
        for (name, indices, end) in [("rows", self.rows, m), ("cols", self.cols, n)] {
            if let Some(k) = indices.iter().position(|&index| index >= end) {
                fail!(InvalidArgument, "{name}[{k}] is {}; expected less than {end}", indices[k]);
            }
        }
        Ok(())
    }

    fn listed(&self) -> impl Iterator<Item = ((usize, usize), f64)> {
        self.rows.iter().copied().zip(self.cols.iter().copied()).zip(self.values.iter().copied())
    }
}

#[doc(hidden)]
impl Matrix {
    /// An equal matrix that shares nothing, and keeps the zeros that this one stores.
    pub fn private_copy(&self) -> Result<Self> {
        Ok(match self {
            Self::Dense(a) => Dense::from_rows(a.rows(), a.cols(), a.to_vec()?)?.into(),
            Self::Sparse(a) => a.private_copy()?.into(),
        })
    }

    /// A matrix of valid `entries` that also has room for those of this one. It is sparse if both
    /// are. With `is_symmetric` it has room for the diagonal and for mirror images too.
    pub fn with_entries(&self, entries: &Entries, is_symmetric: bool) -> Result<Self> {
        let (m, n) = (self.rows(), self.cols());
        let mut matrix = match self {
            Self::Sparse(a) if !entries.is_dense() => {
                let stored = (0..m).flat_map(|i| a.row_entries(i).map(move |(j, _)| (i, j)));
                let mut places = Vec::new();
                memory::extend(&mut places, stored.chain(entries.listed().map(|entry| entry.0)))?;
                if is_symmetric {
                    let mirrored = entries.listed().map(|((i, j), _)| (j, i));
                    memory::extend(&mut places, mirrored.chain((0..n).map(|i| (i, i))))?;
                }
                places.sort_unstable();
                places.dedup();
                let starts =
                    memory::collect((0..=m).map(|i| places.partition_point(|place| place.0 < i)))?;
                let columns = memory::collect(places.iter().map(|place| place.1 as u32))?;
                Self::Sparse(Sparse::from_parts(n, starts, columns, memory::zeros(places.len())?))
            }
            _ => Dense::from_rows(m, n, memory::zeros(m.saturating_mul(n))?)?.into(),
        };
        if !matrix.rewrite(entries) {
            fail!(InvalidArgument, "values at one place add up to more than a number can hold");
        }
        Ok(matrix)
    }

    /// Takes valid `entries`, with no allocation. Returns false, and leaves any values, if the
    /// matrix is shared or has no room for them.
    pub fn rewrite(&mut self, entries: &Entries) -> bool {
        let n = self.cols();
        match self {
            Self::Dense(a) if entries.is_dense() => {
                a.edit(|values| values.copy_from_slice(entries.values)).is_some()
            }
            Self::Dense(a) => {
                a.edit(|values| {
                    values.fill(0.0);
                    entries.listed().all(|((i, j), value)| add(&mut values[i * n + j], value))
                }) == Some(true)
            }
            Self::Sparse(a) => a.edit().is_some_and(|(place, values)| {
                values.fill(0.0);
                !entries.is_dense()
                    && entries.listed().all(|((i, j), value)| {
                        place(i, j).map_or(value == 0.0, |k| add(&mut values[k], value))
                    })
            }),
        }
    }

    /// [`Matrix::to_dense`] in the memory of an earlier result.
    pub fn write_dense(&self, out: &mut Dense) -> Result<()> {
        let scatter = |a: &Sparse, values: &mut [f64]| {
            values.fill(0.0);
            (0..a.rows()).for_each(|i| {
                a.row_entries(i).for_each(|(j, entry)| values[i * a.cols() + j] = entry)
            });
        };
        if !matches!(self, Self::Sparse(a) if out.edit(|values| scatter(a, values)).is_some()) {
            *out = self.to_dense()?;
        }
        Ok(())
    }

    /// Completes a matrix that has just been rewritten, as [`Symmetric::new`](crate::Symmetric::new)
    /// does. Its pattern is symmetric.
    pub fn symmetrize(&mut self, name: &str, triangle: Triangle) -> Result<()> {
        let (n, mirror) = (self.rows(), Mirror { name, triangle });
        let merge = |values: &mut [f64], at, [lower, upper, first, second]: [usize; 4]| {
            if values[lower] != values[upper] {
                let value = mirror.merge(
                    at,
                    values[lower],
                    values[upper],
                    [values[first], values[second]],
                )?;
                (values[lower], values[upper]) = (value, value);
            }
            Ok(())
        };
        match self {
            Self::Dense(a) if a.is_symmetric() => Ok(()),
            Self::Dense(a) => a
                .edit(|values| {
                    (0..n).flat_map(|i| (0..i).map(move |j| (i, j))).try_for_each(|(i, j)| {
                        merge(values, (i, j), [i * n + j, j * n + i, i * n + i, j * n + j])
                    })
                })
                .expect("the matrix is private"),
            Self::Sparse(a) => a.edit_lower(|values, at, places| merge(values, at, places)),
        }
    }
}

/// Returns whether the sum is finite.
fn add(sum: &mut f64, value: f64) -> bool {
    *sum += value;
    sum.is_finite()
}
