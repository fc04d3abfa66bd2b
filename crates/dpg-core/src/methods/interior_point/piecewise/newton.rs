//! What a Newton step works with. The barrier path and the exact finish take turns at it.

use super::canonical::Canonical;
use super::kkt::Kkt;
use super::pair::Pair;
use super::residuals::Residuals;
use dpg_linalg::Result;

pub(super) struct Newton {
    pub kkt: Kkt,
    pub residuals: Residuals,
    pub direction: Pair,
}

impl Newton {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let (kkt, residuals) = (Kkt::new(problem)?, Residuals::new(problem)?);
        Ok(Self { kkt, residuals, direction: Pair::new(problem)? })
    }

    /// Makes the residuals those of `at`.
    pub fn evaluate(&mut self, problem: &Canonical, at: &Pair) {
        self.residuals.evaluate(problem, at, [&mut self.kkt.system.rhs.x, &mut self.kkt.spare]);
    }

    /// Whether the direction dz could be near a proof that the problem is infeasible. Such a proof
    /// has a margin, −Σ sup dzᵢyᵢ over the domains, and as B'dz ≈ 0 that margin outweighs dz'Bx.
    pub fn may_separate(&self, problem: &Canonical) -> bool {
        let (mut margin, mut coupling) = (0.0, 0.0);
        problem.penalties.each(|i, penalty| {
            let ((lo, hi), dz) = (penalty.domain(), self.direction.z[i]);
            let wall = if dz > 0.0 { hi } else { lo };
            if wall.is_finite() {
                margin -= dz * wall;
                coupling += dz * self.residuals.bx[i];
            }
        });
        margin > coupling.abs()
    }
}
