//! The candidates for a problem that is spread over ranks. Their costs count the work of the
//! busiest rank and the traffic, from figures that all ranks have agreed on.

use super::candidates::{Offer, Pace, applies, dual_methods};
use super::costs::BLAS_SPEED;
use super::plan::{Form, LONG};
use crate::Method::{self, *};
use crate::ranks::Census;
use crate::terms::Terms;

/// What a round of an all-reduce costs, and each number in it: 10 µs, and 1 GB/s. The unit is an
/// entry of A in a product, as in [`super::costs`].
const LATENCY: f64 = 1e4;
const PER_NUMBER: f64 = 8.0;
/// The steps of a problem that goes well: with a dual method, with splitting, and with Newton's.
const DUAL_STEPS: f64 = 20.0;
const SPLITTING_STEPS: f64 = 500.0;
const NEWTON_STEPS: f64 = 20.0;
/// The all-reduces of a Newton step beside that of its matrix, and its work in first-order steps.
const NEWTON_EXCHANGES: f64 = 10.0;
const NEWTON_PASSES: f64 = 3.0;

/// The first-order methods for a merely convex f, best first.
pub(super) const SPLITTING: &[Method] =
    &[AcceleratedProximalGradient, Admm, ChambollePock, ProximalOuterLoop];

pub(super) fn visit(terms: &Terms, census: Census, offer: &mut Offer) {
    let Census { ranks, length, entries, .. } = census;
    let shared = terms.length(terms.ranks.shared()) as f64;
    let rounds = f64::from(ranks.next_power_of_two().ilog2().max(1));
    let exchange = |numbers: f64| rounds * (LATENCY + PER_NUMBER * numbers);
    let work = entries + length + shared;

    let methods = dual_methods(terms).into_iter().map(|method| (method, DUAL_STEPS));
    let mut methods = methods.chain(SPLITTING.iter().map(|&method| (method, SPLITTING_STEPS)));
    if let Some((method, steps)) = methods.find(|entry| applies(entry.0, terms)) {
        let step = work + 2.0 * exchange(shared);
        offer(
            method,
            Form::Given,
            steps * step,
            Pace::Gamble(step),
            "its steps send only a vector",
        );
    }

    // Each entry of a line of A meets the others of that line.
    let gram = entries * (entries / length.max(1.0)).min(shared / BLAS_SPEED);
    let matrix = gram + exchange(shared * shared / 2.0) + shared.powi(3) / (3.0 * BLAS_SPEED);
    let step = matrix + NEWTON_PASSES * work + NEWTON_EXCHANGES * exchange(shared);
    let reason = "it takes few all-reduces, whatever the conditioning";
    offer(Newton, Form::Given, NEWTON_STEPS * step, Pace::Few(LONG), reason);
}
