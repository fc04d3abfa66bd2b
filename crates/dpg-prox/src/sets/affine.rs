//! {x : Ax = b}.

use super::row_space::{RowSpace, Scratch};
use super::shape::{Extent, Shape, Split, indicator};
use crate::facets::JacobianProduct;
use crate::{Function, Update, tolerance};
use dpg_linalg::{Matrix, Result, Workspace, check, fail, memory, vector};
use std::sync::{Arc, Mutex, PoisonError};

/// {x : Ax = b}. Rows may be dependent, but must not contradict each other. Accepts
/// [`Update::RightHandSide`].
pub fn affine(a: Matrix, b: &[f64]) -> Result<Function> {
    check::finite_of_length("b", b, a.rows())?;
    let mut set = Affine::new(Arc::new(RowSpace::new(&a)?), b, &memory::zeros(a.cols())?)?;
    set.update(Update::RightHandSide(b))?;
    indicator(set)
}

struct Affine {
    rows: Arc<RowSpace>,
    b: Vec<f64>,
    /// The solution of least norm.
    origin: Vec<f64>,
    /// Room to try a new b. The lock is never taken: it only lets threads share the set.
    trial: Mutex<([Vec<f64>; 2], Scratch)>,
}

impl Affine {
    fn new(rows: Arc<RowSpace>, b: &[f64], origin: &[f64]) -> Result<Self> {
        let trial = Mutex::new((memory::vectors(origin.len())?, rows.scratch()?));
        Ok(Self { rows, b: memory::copy(b)?, origin: memory::copy(origin)?, trial })
    }

    fn project(
        &self,
        b: Option<&[f64]>,
        v: &[f64],
        out: Split,
        work: &mut Workspace,
    ) -> Result<()> {
        let ((y, normal), scratch) = (out, work.get::<Scratch>());
        y.copy_from_slice(v);
        self.rows.project(b, (y, normal), scratch);
        let residual = vector::max_abs(&scratch.residual);
        if !residual.is_finite() {
            fail!(Numerical, "the projection on Ax = b overflows");
        }
        if residual > tolerance::MEMBERSHIP * (vector::norm(v) + vector::norm(y)) {
            fail!(
                Numerical,
                "A is too ill-conditioned to project on Ax = b: the residual is {residual:?}"
            );
        }
        Ok(())
    }
}

impl Shape for Affine {
    const EXTENT: Extent = Extent::Other;

    fn name(&self) -> &'static str {
        "affine"
    }

    fn cost(&self) -> usize {
        self.rows.cost()
    }

    fn dimension(&self) -> usize {
        self.origin.len()
    }

    fn workspace(&self) -> Result<Workspace> {
        Ok(Workspace::new(self.rows.scratch()?))
    }

    fn split(&self, v: &[f64], out: Split, work: &mut Workspace) -> Result<()> {
        self.project(Some(&self.b), v, out, work)
    }

    fn jacobian(
        &self,
        _: &[f64],
        (y, normal): Split,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        product.tangent.scatter(y);
        self.rows.project(None, (y, normal), work.get());
        product.gather(y);
        Ok(())
    }
    fn split_direction(&self, direction: &[f64], out: Split, work: &mut Workspace) -> Result<()> {
        self.project(None, direction, out, work)
    }

    fn support(&self, z: &[f64], _: &mut Workspace) -> f64 {
        vector::dot(z, &self.origin)
    }

    fn updatable_copy(&self) -> Result<Option<Self>> {
        Self::new(self.rows.clone(), &self.b, &self.origin).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        let Update::RightHandSide(b) = update else { return update.refuse(self.name()) };
        check::finite_of_length("b", b, self.b.len())?;
        let ([origin, normal], scratch) =
            self.trial.get_mut().unwrap_or_else(PoisonError::into_inner);
        origin.fill(0.0);
        self.rows.project(Some(b), (origin, normal), scratch);
        let slack = 0.1 * tolerance::MEMBERSHIP * vector::norm(origin);
        let residual = &scratch.residual;
        let worst = (0..b.len()).max_by(|&i, &j| residual[i].abs().total_cmp(&residual[j].abs()));
        if let Some(i) = worst.filter(|&i| !(residual[i].abs() <= slack)) {
            let implied = b[i] + residual[i] * self.rows.lengths[i];
            fail!(
                InvalidArgument,
                "Ax = b has no solution: b[{i}] is {:?}; expected about {implied:?}, as the other rows imply",
                b[i]
            );
        }
        self.b.copy_from_slice(b);
        self.origin.copy_from_slice(origin);
        Ok(())
    }
}
