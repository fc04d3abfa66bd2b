//! How dual gradient forms Ax and A'z. Every way gives the iterates of the plain one, up to
//! rounding and to the rows that it screens out for a few iterations.

use super::dense::dense_pass::DensePass;
use super::dual_map::DualMap;
use super::dual_point::DualPoint;
use super::lookahead::Lookahead;
use crate::Settings;
use crate::ranks::Axis;
use crate::terms::Terms;
use dpg_linalg::{Result, vector};

pub(crate) enum Products {
    /// One call of the operator for each.
    Plain,
    /// Both in one pass over a dense A, with screening and single precision.
    Dense(Box<DensePass>),
    /// On ranks that split the variables, Ax is formed one iteration early.
    Lookahead(Box<Lookahead>),
}

impl Products {
    pub fn new(terms: &Terms, settings: &Settings) -> Result<Self> {
        if terms.ranks.split(Axis::Columns) {
            return Ok(Self::Lookahead(Box::new(Lookahead::new(terms)?)));
        }
        // A fixed step promises the textbook's iterates, and ranks have to keep in step.
        let shortcuts = settings.step.is_none() && !terms.is_distributed();
        Ok(DensePass::new(terms, shortcuts)?.map_or(Self::Plain, |it| Self::Dense(Box::new(it))))
    }

    /// Forgets all earlier iterations.
    pub fn reset(&mut self) {
        match self {
            Self::Plain => {}
            Self::Dense(pass) => pass.reset(),
            Self::Lookahead(ahead) => ahead.forget(),
        }
    }

    /// Whether an iteration would gain from leaving out the rows that have long been inactive.
    pub fn can_screen(&self) -> bool {
        matches!(self, Self::Dense(pass) if pass.can_screen())
    }

    /// Whether the latest A'z and that of w differ by a product with A', as curvature needs.
    pub fn is_consistent(&self) -> bool {
        !matches!(self, Self::Dense(pass) if pass.has_jumped())
    }

    /// Moves `previous` to w = now + β(now − previous), if β > 0.
    pub fn extrapolate(
        &mut self,
        terms: &mut Terms,
        previous: &mut DualPoint,
        now: &DualPoint,
        beta: f64,
    ) -> Result<()> {
        match self {
            Self::Lookahead(ahead) => ahead.arrive(terms, previous, now, beta),
            _ if beta > 0.0 => previous.extrapolate(terms, None, now, beta),
            _ => Ok(()),
        }
    }

    /// Applies `map` at w: writes y, z⁺ and this rank's share of A'z⁺. With `screen`, the y of an
    /// inactive row may be stale.
    pub fn apply_map(
        &mut self,
        terms: &mut Terms,
        map: &mut DualMap,
        w: &DualPoint,
        (y, next): (&mut [f64], &mut DualPoint),
        screen: bool,
    ) -> Result<()> {
        match self {
            Self::Plain => terms.apply(&w.x, &mut map.shifted)?,
            Self::Dense(pass) => return pass.run(&mut terms.g, map, w, (y, next), screen),
            Self::Lookahead(ahead) => map.shifted.copy_from_slice(&ahead.ax),
        }
        map.apply_to_image(terms, &w.z, y, &mut next.z)?;
        if !vector::max_abs(&next.z).is_finite() {
            next.atz.fill(f64::NAN);
            return Ok(());
        }
        terms.a.apply_adjoint(&next.z, &mut next.atz)
    }

    /// d'(∇F(z⁺) − ∇F(w)) for d = z⁺ − w and F = f*(−A'·). `next_beta` is the momentum that
    /// follows if the step is accepted.
    pub fn curvature(
        &mut self,
        terms: &mut Terms,
        [now, w, next]: [&DualPoint; 3],
        next_beta: f64,
    ) -> Result<f64> {
        let parts = [&next.x[..], &w.x, &next.atz, &w.atz];
        let own = vector::sum(parts, |[x, wx, atz, watz]| (wx - x) * (atz - watz));
        match self {
            Self::Lookahead(ahead) => ahead.prepare(terms, now, next, next_beta, own),
            _ => Ok(own),
        }
    }

    /// Stands in for [`Products::curvature`] after an overflow. It may have happened on this rank
    /// alone, and the others have to hear of it.
    pub fn report_overflow(&mut self, terms: &mut Terms, w: &DualPoint) -> Result<()> {
        match self {
            Self::Lookahead(ahead) => ahead.prepare(terms, w, w, 0.0, f64::NAN).map(drop),
            _ => Ok(()),
        }
    }
}
