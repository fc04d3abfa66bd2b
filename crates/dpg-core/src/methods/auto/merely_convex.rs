//! The methods for a problem that no dual or second-order method takes.

use crate::Method::{self, *};
use crate::methods::splitting::block_step::is_factored;
use crate::terms::Terms;
use dpg_linalg::Matrix;

/// A factorization of about this many operations is cheap beside a solve.
const CHEAP_FACTOR: usize = 1 << 32;

/// Whether factoring with A is safe to try first. The fill of a sparse A is not known beforehand,
/// so it counts as dense once it is large.
fn factor_is_cheap(terms: &Terms) -> bool {
    let (a, short, long) = (terms.a.operator(), terms.n().min(terms.m()), terms.n().max(terms.m()));
    let width = if matches!(a.as_matrix(), Some(Matrix::Dense(_))) { long } else { short / 8 };
    let entries = a.entry_count().unwrap_or(usize::MAX);
    a.is_identity()
        || (short.saturating_mul(short).saturating_mul(width) <= CHEAP_FACTOR && entries <= 1 << 24)
}

/// The methods to try, best first. Those that do not apply are to be passed over.
pub(crate) fn for_merely_convex(terms: &Terms) -> &'static [Method] {
    if terms.is_distributed() {
        super::over_ranks::SPLITTING
    } else if terms.halves.is_some() {
        &[Admm, ChambollePock]
    } else if terms.m() == 0 {
        &[ProximalPoint, AcceleratedProximalGradient, Multipliers]
    } else if terms.smooth.is_some() {
        &[AcceleratedProximalGradient, DavisYin, Admm]
    } else if !factor_is_cheap(terms) {
        &[AcceleratedProximalGradient, ChambollePock, ProximalOuterLoop, Admm]
    } else if is_factored(terms) {
        &[Admm, ChambollePock, ProximalOuterLoop]
    } else {
        &[AcceleratedProximalGradient, DouglasRachford, ChambollePock, Admm]
    }
}
