//! F(X) = f(σ(X)), for an f that ignores the order and the signs of its entries. By von Neumann's
//! trace inequality the prox of F is that of f on the singular values, and F* = f*∘σ.

use crate::convex::missing;
use crate::facets::{Derivatives, Facets, JacobianProduct};
use crate::functions::l1_norm;
use crate::sets::{box_set, l1_ball};
use crate::{Abilities, Convex, Evaluator, Function, Steps};
use dpg_linalg::{Result, Svd, Threads, Workspace, blas, check, memory};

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
    /// For derivatives: a whole direction H, HV or U'H, U'HV, and a diagonal with its image.
    matrices: [Vec<f64>; 3],
    diagonals: [Vec<f64>; 2],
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

    fn facets(&self) -> Facets<'_> {
        Facets { derivatives: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(Work {
            svd: Svd::new(self.rows, self.cols)?,
            f: self.f.evaluator(threads)?,
            parts: memory::vectors(self.f.dimension())?,
            matrices: memory::vectors(self.dimension())?,
            diagonals: memory::vectors(self.f.dimension())?,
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
        let Work { svd, f, parts: [kept, _], .. } = work.get();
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
        let Work { svd, f, parts: [kept, slopes], .. } = work.get();
        f.decompose(svd.decompose(v)?, step, kept, slopes)?;
        svd.compose(kept, y);
        svd.compose(slopes, z);
        Ok(())
    }
}

impl Derivatives for OfSingularValues {
    /// In the singular bases the diagonal of H follows f, its symmetric and skew parts are scaled
    /// by divided differences, and what lies outside the bases shrinks as the singular values do.
    fn prox_derivative(
        &self,
        _: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Work {
            svd,
            f,
            parts: [kept, _],
            matrices: [h, half, core],
            diagonals: [moves, images],
        } = work.get();
        let ((u, values, vt), k) = (svd.factors(), kept.len());
        if k == 0 {
            return Ok(());
        }
        product.tangent.scatter(h);
        // The formulas are for a tall matrix, so a wide one is transposed.
        let (tall, long) = (self.rows >= self.cols, self.rows.max(self.cols));
        let given = blas::view(h, self.rows, self.cols, self.cols);
        let (given, left, right) = if tall { (given, u, vt.t()) } else { (given.t(), vt.t(), u) };
        blas::gemm(1.0, given, right, 0.0, blas::view_mut(half, long, k, k));
        blas::gemm(1.0, left.t(), blas::view(half, long, k, k), 0.0, blas::view_mut(core, k, k, k));

        (0..k).for_each(|i| moves[i] = core[i * k + i]);
        f.prox_derivative(
            values,
            Steps::Uniform(steps.at(0)),
            JacobianProduct::dense(moves, images),
        )?;
        let clips = self.f.has(Abilities::ENTRYWISE | Abilities::SET);
        let slope = |i: usize| f64::from(if clips { kept[i] == values[i] } else { kept[i] > 0.0 });
        let ratio = |i, rise: f64, run: f64| {
            if run.abs() > 1e-13 * values[0] { rise / run } else { slope(i) }
        };
        let shrinkage = |j: usize| ratio(j, kept[j], values[j]);
        for i in 0..k {
            for j in 0..i {
                let (a, b) = (core[i * k + j], core[j * k + i]);
                let symmetric = 0.5 * (a + b) * ratio(i, kept[i] - kept[j], values[i] - values[j]);
                let skew = 0.5 * (a - b) * ratio(i, kept[i] + kept[j], values[i] + values[j]);
                core[i * k + j] = symmetric + skew - a * shrinkage(j);
                core[j * k + i] = symmetric - skew - b * shrinkage(i);
            }
            core[i * k + i] = images[i] - moves[i] * shrinkage(i);
        }
        half[..long * k].iter_mut().enumerate().for_each(|(at, entry)| *entry *= shrinkage(at % k));
        blas::gemm(1.0, left, blas::view(core, k, k, k), 1.0, blas::view_mut(half, long, k, k));
        let (half, out) =
            (blas::view(half, long, k, k), blas::view_mut(h, self.rows, self.cols, self.cols));
        if tall {
            blas::gemm(1.0, half, right.t(), 0.0, out)
        } else {
            blas::gemm(1.0, right, half.t(), 0.0, out)
        }
        product.gather(h);
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
