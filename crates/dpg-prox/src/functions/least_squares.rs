//! ½‖Cx − d‖². A wide C keeps its form: C'C would be larger than C, and singular.

use super::quadratic::with_gram_matrix;
use crate::convex::missing;
use crate::facets::{Derivatives, Domain, Facets, JacobianProduct, LeastSquares, Piecewise};
use crate::{Abilities, Convex, Function, Penalty, Steps, Update, update};
use dpg_linalg::{
    Matrix, Result, Symmetric, SymmetricFactor, Threads, Workspace, check, fail, memory, vector,
};
use std::sync::{Arc, OnceLock};

/// Up to this order, C'C or CC' costs too little to be worth putting off.
const FEW: usize = 64;

/// ½‖Cx − d‖². It has an `argmin` if C has full column rank. Accepts [`Update::RightHandSide`].
pub fn least_squares(c: Matrix, d: &[f64]) -> Result<Function> {
    check::finite_of_length("d", d, c.rows())?;
    let fit = Fit { c, d: memory::copy(d)? };
    if fit.c.cols() <= fit.c.rows().max(FEW) {
        return with_gram_matrix(fit);
    }
    let mut squares = memory::zeros(fit.c.cols())?;
    fit.c.write_column_squares(&mut squares);
    check::finite("the diagonal of C'C", &squares)?;
    Function::new(Wide { fit, squares: Arc::new(squares), grams: Arc::default() })
}

pub(super) struct Fit {
    pub c: Matrix,
    pub d: Vec<f64>,
}

impl Fit {
    pub fn copy(&self) -> Result<Self> {
        Ok(Self { c: self.c.clone(), d: memory::copy(&self.d)? })
    }

    /// q = −C'd.
    pub fn write_linear(&self, q: &mut [f64]) {
        self.c.apply_adjoint(&self.d, q);
        vector::scale(-1.0, q);
    }

    /// Cx − d, at the front of `out`.
    pub fn residual<'a>(&self, x: &[f64], out: &'a mut [f64]) -> &'a mut [f64] {
        let out = &mut out[..self.d.len()];
        self.c.apply(x, out);
        vector::axpy(-1.0, &self.d, out);
        out
    }
}

impl LeastSquares for Fit {
    fn design(&self) -> (&Matrix, f64, f64) {
        (&self.c, 1.0, 0.0)
    }

    fn write_targets(&self, d: &mut [f64], q: &mut [f64]) {
        d.copy_from_slice(&self.d);
        q.fill(0.0);
    }
}

struct Wide {
    fit: Fit,
    /// The diagonal of C'C.
    squares: Arc<Vec<f64>>,
    /// C'C and CC', each formed when it is first asked for.
    grams: Arc<[OnceLock<Symmetric>; 2]>,
}

struct Scratch {
    rows: Vec<f64>,
    columns: Vec<f64>,
    /// The factor of I/step + CC' with its step. The first prox allocates a large one.
    factored: Option<(SymmetricFactor, Workspace, f64)>,
}

impl Wide {
    fn gram(&self, of_rows: bool) -> Result<&Symmetric> {
        let (slot, c) = (&self.grams[usize::from(of_rows)], &self.fit.c);
        if let Some(gram) = slot.get() {
            return Ok(gram);
        }
        let gram = if of_rows { Symmetric::gram(&c.transposed()?)? } else { Symmetric::gram(c)? };
        Ok(slot.get_or_init(|| gram))
    }

    fn room_for_factor(&self) -> Result<(SymmetricFactor, Workspace, f64)> {
        let factor = SymmetricFactor::new(self.gram(true)?)?;
        factor.workspace().map(|solve| (factor, solve, 0.0))
    }

    /// out = C'(I/step + CC')⁻¹·`rows`: by Woodbury's identity, the move of a prox.
    fn write_move(&self, step: f64, scratch: &mut Scratch, out: &mut [f64]) -> Result<()> {
        let (factor, solve, known) = match &mut scratch.factored {
            Some(factored) => factored,
            empty => empty.insert(self.room_for_factor()?),
        };
        if *known != step {
            *known = 0.0;
            let mut passes =
                |slack: f64| factor.factor(|p| p + slack * p + step.recip(), f64::EPSILON);
            if !(passes(0.0) || passes(1e-13)) {
                fail!(Numerical, "CC' + I/step cannot be factored for the step {step:?}");
            }
            *known = step;
        }
        factor.solve(&mut scratch.rows, solve);
        self.fit.c.apply_adjoint(&scratch.rows, out);
        Ok(())
    }
}

impl Convex for Wide {
    fn name(&self) -> &'static str {
        "least_squares"
    }

    fn cost(&self) -> usize {
        self.fit.c.entry_count()
    }

    fn dimension(&self) -> usize {
        self.fit.c.cols()
    }

    fn abilities(&self) -> Abilities {
        (Abilities::STANDARD | Abilities::ANY_QUADRATIC) - Abilities::CONJUGATE_VALUE
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            piecewise: Some(self),
            least_squares: Some(&self.fit),
            derivatives: Some(self),
            domain: Some(self),
            ..Facets::NONE
        }
    }

    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let (rows, columns) = (memory::zeros(self.fit.d.len())?, memory::zeros(self.dimension())?);
        let factored = (rows.len() <= FEW).then(|| self.room_for_factor()).transpose()?;
        Ok(Workspace::new(Scratch { rows, columns, factored }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let residual = self.fit.residual(x, &mut work.get::<Scratch>().rows);
        Ok(0.5 * vector::dot(residual, residual))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let scratch: &mut Scratch = work.get();
        self.fit.residual(v, &mut scratch.rows);
        self.write_move(step, scratch, y)?;
        vector::map(y, [v], |moved, [v]| v - moved);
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
        let scratch: &mut Scratch = work.get();
        self.fit.residual(v, &mut scratch.rows);
        self.write_move(step, scratch, z)?;
        vector::map(y, [v, z], |_, [v, moved]| v - moved);
        vector::scale(step.recip(), z);
        Ok(())
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.fit.c.apply_adjoint(self.fit.residual(x, &mut work.get::<Scratch>().rows), out);
        Ok(())
    }

    fn write_curvature(&self, out: &mut [f64]) {
        out.copy_from_slice(&self.squares);
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        let (squares, grams) = (self.squares.clone(), self.grams.clone());
        Function::new(Self { fit: self.fit.copy()?, squares, grams }).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::RightHandSide(d) => update::assign("d", d, &mut self.fit.d),
            _ => update.refuse(self.name()),
        }
    }
}

impl Piecewise for Wide {
    fn hessian(&self) -> Result<Symmetric> {
        self.gram(false).cloned()
    }

    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>> {
        None
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.fit.write_linear(q);
    }

    fn write_penalties(&self, _: usize, out: &mut [Penalty]) {
        out.fill(Penalty::FREE);
    }
}

impl Domain for Wide {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        out.copy_from_slice(v);
        Ok(())
    }

    fn bounded_support(&self, _: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }

    /// The excess is (C'Cd)ⱼ/(C'C)ⱼⱼ, as for any quadratic. Without one the function is constant.
    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        let rows = &mut work.get::<Scratch>().rows;
        self.fit.c.apply(direction, rows);
        self.fit.c.apply_adjoint(rows, excess);
        vector::map(excess, [&self.squares], |bend, [p]| if p > 0.0 { bend / p } else { 0.0 });
        Ok(0.0)
    }
}

impl Derivatives for Wide {
    fn prox_derivative(
        &self,
        _: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let scratch: &mut Scratch = work.get();
        let mut whole = std::mem::take(&mut scratch.columns);
        product.tangent.scatter(&mut whole);
        self.fit.c.apply(&whole, &mut scratch.rows);
        let outcome = self.write_move(steps.at(0), scratch, &mut whole);
        product.gather(&whole);
        product.combine(|_| [-1.0, 1.0]);
        scratch.columns = whole;
        outcome
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "argmin, since it is singular")
    }
}
