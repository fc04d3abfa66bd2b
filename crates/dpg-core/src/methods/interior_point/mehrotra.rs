//! Mehrotra's predictor–corrector step, along any barrier path. A prediction aims at products
//! slack·multiplier of 0. The further it gets, the smaller the products that the step aims at.

/// The sum of the products now and at the end of the prediction, and their number.
pub(super) struct Prediction {
    pub now: f64,
    pub after: f64,
    pub count: usize,
}

pub(super) trait Path {
    /// The power of after/now by which the products are to shrink.
    const CENTERING: i32 = 3;
    /// The share of the way to the boundary that a short step goes, and a full one.
    const SHARES: [f64; 2] = [0.85, 0.99];

    /// Factors, and follows the direction that aims at 0. `None` is a breakdown.
    fn predict(&mut self) -> Option<Prediction>;

    /// Finds the direction that aims at products of `center`, less those of the predicted changes.
    /// Returns the longest steps along it, for the slacks and for their multipliers.
    fn correct(&mut self, center: f64) -> Option<[f64; 2]>;

    fn advance(&mut self, center: f64, lengths: [f64; 2]);
}

/// Takes one step, and returns its lengths. On breakdown nothing moves.
pub(super) fn step<P: Path>(path: &mut P) -> Option<[f64; 2]> {
    let Prediction { now, after, count } = path.predict()?;
    let center = match count {
        0 => 0.0,
        _ => (after / now).clamp(1e-6, 1.0).powi(P::CENTERING) * now / count as f64,
    };
    let longest = path.correct(center)?;
    // A short step stops well before the boundary, which keeps the next one long.
    let [short, full] = P::SHARES;
    let share = short + (full - short) * longest[0].min(longest[1]).min(1.0).powi(4);
    let lengths = longest.map(|length| (share * length).min(1.0));
    path.advance(center, lengths);
    Some(lengths)
}
