//! ½x'Px + q'x and ½‖Cx − d‖², with P factored once.

use super::diagonal_quadratic;
use super::least_squares::Fit;
use super::rank_probe::has_full_rank;
use crate::convex::missing;
use crate::facets::{Derivatives, Facets, JacobianProduct, Piecewise};
use crate::{Abilities, Convex, Function, Penalty, Steps, Update, hessian, update};
use dpg_linalg::{
    Entries, Matrix, Result, Symmetric, SymmetricFactor, Threads, Triangle, Workspace, check, fail,
    memory, vector,
};
use std::sync::{Arc, OnceLock};

/// A pivot below this share of its diagonal entry may be rounding: P then counts as singular.
const LEAST_PIVOT: f64 = 1e-11;
/// Rounding can be magnified into a pivot up to this share. With one so small, P counts as definite
/// only if it still is with its diagonal lowered by `LEAST_EIGENVALUE` of itself.
const SURE_PIVOT: f64 = 1e-6;
const LEAST_EIGENVALUE: f64 = 1e-14;
/// The shares by which the diagonal of a singular P may have to rise to make it definite. Within the
/// first, P stands as it is. The others admit a semidefinite matrix that was rounded to single
/// precision or to five digits, and P is then raised by that share.
const CONVEXITY_SLACKS: [f64; 5] = [1e-8, 1e-7, 1e-6, 1e-5, 1e-4];

/// ½x'Px + q'x, for a positive semidefinite P. It has an `argmin` if P is definite. Accepts
/// [`Update::Linear`].
pub fn quadratic(p: Symmetric, q: &[f64]) -> Result<Function> {
    check::finite_of_length("q", q, p.order())?;
    match &p {
        Symmetric::Scalar(n, p) => diagonal_quadratic(&memory::filled(*n, *p)?, q),
        Symmetric::Diagonal(p) => diagonal_quadratic(p, q),
        _ => Function::new(Quadratic::new(p, memory::copy(q)?, None)?),
    }
}

/// [`quadratic`] with room for a second P, so that it accepts [`Update::Hessian`] with no
/// allocation. It refuses one that does not fit the pattern, or is not as definite.
pub fn changing_quadratic(p: Matrix, q: &[f64]) -> Result<Function> {
    let mut quadratic = Quadratic::new(as_symmetric(p.clone()), memory::copy(q)?, None)?;
    // A P that had to be raised has lost the zeros of its pattern.
    if matches!((&p, &quadratic.p), (Matrix::Sparse(given), Symmetric::Sparse(kept)) if given.entry_count() != kept.entry_count())
    {
        return Function::new(quadratic);
    }
    quadratic.spare = Some((p.private_copy()?, Arc::new(quadratic.factor.sibling()?)));
    Function::new(quadratic)
}

fn as_symmetric(p: Matrix) -> Symmetric {
    match p {
        Matrix::Dense(p) => Symmetric::Dense(p),
        Matrix::Sparse(p) => Symmetric::Sparse(p),
    }
}

fn factor_definite(factor: &mut SymmetricFactor, p: &Symmetric) -> bool {
    factor.factor_other(p, |p| p, SURE_PIVOT)
        || (factor.factor_other(p, |p| p - LEAST_EIGENVALUE * p, f64::EPSILON)
            && factor.factor_other(p, |p| p, LEAST_PIVOT))
}

/// A diagonal entry within this of 0 is rounding.
fn diagonal_floor(p: &Symmetric) -> f64 {
    1e-13 * (0..p.order()).map(|i| p.diagonal_entry(i)).fold(1e-200, f64::max)
}

/// ½‖Cx − d‖², through C'C.
pub(super) fn with_gram_matrix(fit: Fit) -> Result<Function> {
    let (p, mut q) = (Symmetric::gram(&fit.c)?, memory::zeros(fit.c.cols())?);
    fit.write_linear(&mut q);
    Function::new(Quadratic::new(p, q, Some(fit))?)
}

struct Quadratic {
    p: Symmetric,
    q: Vec<f64>,
    /// The factor of P if it is `definite`, and otherwise only the analysis of its pattern.
    factor: Arc<SymmetricFactor>,
    definite: bool,
    /// A dear factor that is made only when it is first needed. `factor` is then only the analysis.
    deferred: Option<Arc<OnceLock<Arc<SymmetricFactor>>>>,
    fit: Option<Fit>,
    /// Where the next P is written and factored, and how many there have been.
    spare: Option<(Matrix, Arc<SymmetricFactor>)>,
    revision: u64,
}

struct Scratch {
    product: Vec<f64>,
    solve: Workspace,
    /// The factor of P + I/step, for the last step used.
    shifted: SymmetricFactor,
    step: f64,
    revision: u64,
}

impl Quadratic {
    fn new(p: Symmetric, q: Vec<f64>, fit: Option<Fit>) -> Result<Self> {
        let mut factor = SymmetricFactor::new(&p)?.detached();
        // A factor of e entries takes at least e²/n operations, each some 30 times as fast as a product's.
        let products = |fit: &Fit| {
            (factor.solve_cost() as f64 / 2.0).powi(2)
                / (30.0 * q.len() as f64 * fit.c.entry_count() as f64)
        };
        let dear = fit.as_ref().filter(|fit| products(fit) > 1000.0);
        let known =
            dear.map_or(Ok(None), |fit| has_full_rank(&fit.c, (products(fit) / 10.0) as usize))?;
        let definite = known.unwrap_or_else(|| factor_definite(&mut factor, &p));
        if !definite && fit.is_none() {
            let diagonal = || (0..p.order()).map(|i| p.diagonal_entry(i));
            let floor = diagonal_floor(&p);
            if let Some((i, entry)) = diagonal().enumerate().find(|&(_, entry)| entry < -floor) {
                fail!(NotConvex, "the quadratic is not convex: diagonal entry {i} is {entry:?}");
            }
            let mut passes =
                |slack: f64| factor.factor_other(&p, |p| p + slack * p + 2.0 * floor, f64::EPSILON);
            // The rounding of n² entries moves an eigenvalue by about √n times that of one.
            let growth = (p.order() as f64 / 16.0).sqrt().max(1.0);
            if !passes(CONVEXITY_SLACKS[0]) {
                let slacks = CONVEXITY_SLACKS[1..].iter().map(|slack| slack * growth);
                let Some(slack) = { slacks }.find(|&slack| passes(slack)) else {
                    let size = (-3..=3).map(|k| 10f64.powi(k)).find(|&slack| passes(slack));
                    let size = size.unwrap_or(f64::INFINITY);
                    fail!(
                        NotConvex,
                        "the quadratic is not convex: P has a negative eigenvalue, of up to {size:.0e} times its diagonal"
                    );
                };
                let raised = |i, j, p| if i == j { p + 2.0 * slack * p + 2.0 * floor } else { p };
                return Self::new(hessian::map(&p, raised)?, q, None);
            }
        }
        Ok(Self {
            p,
            q,
            factor: Arc::new(factor),
            definite,
            deferred: known.map(|_| Arc::default()),
            fit,
            spare: None,
            revision: 0,
        })
    }

    /// The factor of a definite P.
    fn factored(&self) -> Result<&Arc<SymmetricFactor>> {
        let Some(slot) = &self.deferred else { return Ok(&self.factor) };
        if let Some(factor) = slot.get() {
            return Ok(factor);
        }
        let mut factor = self.factor.sibling()?;
        if !factor.factor_other(&self.p, |p| p, f64::EPSILON) {
            fail!(Numerical, "C'C cannot be factored");
        }
        Ok(slot.get_or_init(|| Arc::new(factor)))
    }

    /// Returns false, and changes nothing, if that takes a new set-up.
    fn replace_hessian(&mut self, entries: &Entries, triangle: Triangle) -> Result<bool> {
        let Some((matrix, room)) = &mut self.spare else { return Ok(false) };
        let Some(factor) = Arc::get_mut(room).filter(|_| matrix.rewrite(entries)) else {
            return Ok(false);
        };
        matrix.symmetrize("P", triangle)?;
        let p = as_symmetric(matrix.clone());
        let fits = if self.definite {
            factor_definite(factor, &p)
        } else {
            let floor = diagonal_floor(&p);
            factor.factor_other(&p, |p| p + CONVEXITY_SLACKS[0] * p + 2.0 * floor, f64::EPSILON)
        };
        if fits {
            *matrix = std::mem::replace(&mut self.p, p).to_matrix()?;
            std::mem::swap(room, &mut self.factor);
            self.revision += 1;
        }
        Ok(fits)
    }
}

impl Convex for Quadratic {
    fn name(&self) -> &'static str {
        if self.fit.is_some() { "least_squares" } else { "quadratic" }
    }

    fn cost(&self) -> usize {
        self.factor.solve_cost() / 2
    }

    fn dimension(&self) -> usize {
        self.q.len()
    }

    fn abilities(&self) -> Abilities {
        let need_inverse = Abilities::DEFINITE | Abilities::CONJUGATE_VALUE;
        (Abilities::STANDARD | Abilities::ANY_QUADRATIC | need_inverse)
            - need_inverse.when(!self.definite)
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            piecewise: Some(self),
            least_squares: self.fit.as_ref().map(|fit| fit as _),
            derivatives: Some(self),
            ..Facets::NONE
        }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let length = self.fit.as_ref().map_or(0, |fit| fit.d.len()).max(self.q.len());
        let (solve, shifted) = (self.factor.workspace()?, self.factor.sibling()?);
        Ok(Workspace::new(Scratch {
            product: memory::zeros(length)?,
            solve,
            shifted,
            step: 0.0,
            revision: 0,
        }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { product, .. } = work.get();
        Ok(if let Some(fit) = &self.fit {
            let residual = fit.residual(x, product);
            0.5 * vector::dot(residual, residual)
        } else {
            self.p.apply(x, product);
            0.5 * vector::dot(product, x) + vector::dot(&self.q, x)
        })
    }

    /// ½(z − q)'P⁻¹(z − q) − f(0).
    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        if !self.definite {
            return missing(self.name(), "conjugate value, since it is singular");
        }
        let Scratch { product, solve, .. } = work.get();
        let x = &mut product[..z.len()];
        vector::map(x, [z, &self.q], |_, [z, q]| z - q);
        self.factored()?.solve(x, solve);
        let constant = self.fit.as_ref().map_or(0.0, |fit| vector::dot(&fit.d, &fit.d));
        Ok(0.5 * (vector::sum([x, z, &self.q], |[x, z, q]| x * (z - q)) - constant))
    }

    /// y = (P + I/step)⁻¹(v/step − q).
    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let scratch: &mut Scratch = work.get();
        if (scratch.step, scratch.revision) != (step, self.revision) {
            (scratch.step, scratch.revision) = (0.0, self.revision);
            // After a long step a singular P is definite only by its allowed slack.
            let mut factor = |slack: f64| {
                scratch.shifted.factor_other(
                    &self.p,
                    |p| p + slack * p + step.recip(),
                    f64::EPSILON,
                )
            };
            if ![0.0, 1e-13, 2.0 * CONVEXITY_SLACKS[0]].into_iter().any(&mut factor) {
                fail!(Numerical, "P + I/step cannot be factored for the step {step:?}");
            }
            scratch.step = step;
        }
        vector::map(y, [v, &self.q], |_, [v, q]| v / step - q);
        scratch.shifted.solve(y, &mut scratch.solve);
        Ok(())
    }

    /// z = ∇f(y) where the step is so short that v − y cancels.
    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.prox(v, step, y, work)?;
        vector::map(z, [v, y], |_, [v, y]| (v - y) / step);
        if step * vector::max_abs(z) < 1e-4 * vector::max_abs(v)
            && (0..v.len()).all(|i| step * self.p.diagonal_entry(i) < 1.0)
        {
            self.gradient(y, z, work)?;
        }
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        if !self.definite {
            return missing(self.name(), "argmin, since it is singular");
        }
        vector::map(x, [c, &self.q], |_, [c, q]| -(c + q));
        self.factored()?.solve(x, &mut work.get::<Scratch>().solve);
        Ok(())
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.p.apply(x, out);
        vector::axpy(1.0, &self.q, out);
        Ok(())
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.p.write_diagonal(out);
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        if self.spare.is_some() {
            return changing_quadratic(self.p.to_matrix()?.private_copy()?, &self.q).map(Some);
        }
        let fit = self.fit.as_ref().map(Fit::copy).transpose()?;
        let (p, q, factor) = (self.p.clone(), memory::copy(&self.q)?, self.factor.clone());
        Function::new(Self {
            p,
            q,
            factor,
            deferred: self.deferred.clone(),
            fit,
            spare: None,
            ..*self
        })
        .map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        if let Update::Hessian(entries, triangle) = update
            && self.replace_hessian(entries, triangle)?
        {
            return Ok(());
        }
        match (update, &mut self.fit) {
            (Update::Linear(q), None) => update::assign("q", q, &mut self.q),
            (Update::RightHandSide(d), Some(fit)) => {
                update::assign("d", d, &mut fit.d)?;
                fit.write_linear(&mut self.q);
                Ok(())
            }
            _ => update.refuse(self.name()),
        }
    }
}

impl Piecewise for Quadratic {
    fn hessian(&self) -> Result<Symmetric> {
        Ok(self.p.clone())
    }

    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>> {
        self.definite.then(|| self.factored().ok().cloned())?
    }

    fn write_linear(&self, q: &mut [f64]) {
        q.copy_from_slice(&self.q);
    }

    fn write_penalties(&self, _: usize, out: &mut [Penalty]) {
        out.fill(Penalty::FREE);
    }
}

impl Derivatives for Quadratic {
    fn prox_derivative(
        &self,
        _: &[f64],
        _: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { product: whole, solve, shifted, step, .. } = work.get();
        product.tangent.scatter(&mut whole[..self.q.len()]);
        shifted.solve(&mut whole[..self.q.len()], solve);
        product.gather(whole);
        vector::scale(step.recip(), product.out);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        _: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { product: whole, solve, .. } = work.get();
        product.tangent.scatter(&mut whole[..self.q.len()]);
        self.factored()?.solve(&mut whole[..self.q.len()], solve);
        product.gather(whole);
        vector::scale(-1.0, product.out);
        Ok(())
    }
}
