//! F(X) = f(σ(X)), for an f that ignores the order and the signs of its entries. By von Neumann's
//! trace inequality the prox of F is that of f on the singular values, and F* = f*∘σ.

use crate::functions::l1_norm;
use crate::sets::{box_set, l1_ball};
use crate::{Abilities, Convex, Evaluator, Function};
use dpg_linalg::{Result, Svd, Threads, Workspace, check, memory};

/// weight·(the sum of the singular values) of a row-major `rows` × `cols` matrix, for a weight ≥ 0.
pub fn nuclear_norm(rows: usize, cols: usize, weight: f64) -> Result<Function> {
    check::nonnegative_scalar("weight", weight)?;
    lift("nuclear_norm", rows, cols, |k| l1_norm(&memory::filled(k, weight)?))
}

/// The row-major `rows` × `cols` matrices whose singular values add up to at most `radius`.
pub fn nuclear_ball(rows: usize, cols: usize, radius: f64) -> Result<Function> {
    lift("nuclear_ball", rows, cols, |k| l1_ball(&memory::zeros(k)?, radius))
}

/// The row-major `rows` × `cols` matrices with no singular value above `radius`.
pub fn spectral_ball(rows: usize, cols: usize, radius: f64) -> Result<Function> {
    check::nonnegative_scalar("radius", radius)?;
    lift("spectral_ball", rows, cols, |k| {
        box_set(&memory::filled(k, -radius)?, &memory::filled(k, radius)?)
    })
}

fn lift(
    name: &'static str,
    rows: usize,
    cols: usize,
    of_values: impl FnOnce(usize) -> Result<Function>,
) -> Result<Function> {
    check::product("the number of entries", &[rows, cols])?;
    Function::new(OfSingularValues { name, rows, cols, f: of_values(rows.min(cols))? })
}

struct OfSingularValues {
    name: &'static str,
    rows: usize,
    cols: usize,
    f: Function,
}

struct Work {
    svd: Svd,
    f: Evaluator,
    /// Moreau's decomposition of the singular values.
    parts: [Vec<f64>; 2],
}

impl Convex for OfSingularValues {
    fn name(&self) -> &'static str {
        self.name
    }

    fn cost(&self) -> usize {
        super::decomposition_cost(self.rows, self.cols)
    }

    fn dimension(&self) -> usize {
        self.rows * self.cols
    }

    fn abilities(&self) -> Abilities {
        self.f.abilities() & (Abilities::STANDARD | Abilities::SET | Abilities::FINITE)
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(Work {
            svd: Svd::new(self.rows, self.cols)?,
            f: self.f.evaluator(threads)?,
            parts: memory::vectors(self.f.dimension())?,
        }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let Work { svd, f, .. } = work.get();
        if self.f.has(Abilities::SET) { Ok(0.0) } else { f.value(svd.singular_values(x)?) }
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let Work { svd, f, .. } = work.get();
        Ok(self.f.has(Abilities::FINITE) || f.contains(svd.singular_values(x)?)?)
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let Work { svd, f, .. } = work.get();
        // The conjugate of a norm is an indicator, and that of a ball is finite.
        if self.f.has(Abilities::SET) {
            f.conjugate_value(svd.singular_values(z)?)
        } else {
            Ok(0.0)
        }
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let Work { svd, f, .. } = work.get();
        Ok(self.f.has(Abilities::SET) || f.conjugate_contains(svd.singular_values(z)?)?)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Work { svd, f, parts: [kept, _] } = work.get();
        f.prox(svd.decompose(v)?, step, kept)?;
        svd.compose(kept, y);
        Ok(())
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let Work { svd, f, parts: [kept, slopes] } = work.get();
        f.decompose(svd.decompose(v)?, step, kept, slopes)?;
        svd.compose(kept, y);
        svd.compose(slopes, z);
        Ok(())
    }
}
