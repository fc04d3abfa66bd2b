//! Where the spectrum is cut, and which side of the cut is worked with.

use super::sturm::Tridiagonal;
use crate::{Result, memory};
use std::ops::Range;

/// A side whose eigenvalues are all this near the level, relative to ‖S‖, is computed itself: as
/// the difference of S and the other side it would lose too many digits.
pub const FAINT: f64 = 1e-5;

/// The level t at which a spectrum is cut.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Level {
    /// This t.
    At(f64),
    /// The t for which Σ max(λᵢ − t, 0) is this total, which is at least 0.
    Trace(f64),
}

/// The eigenvalues on one side of the level.
pub struct Side {
    pub upper: bool,
    pub level: f64,
    /// In ascending order.
    pub values: Vec<f64>,
    /// λᵢ − t, free of the rounding of t.
    pub excesses: Vec<f64>,
}

/// For a total to leave above the level: how many of the ascending `values` are above it, and its
/// depth below the last.
fn cut_from_above(values: &[f64], total: f64) -> (usize, f64) {
    let (mut count, mut sum) = (1, total);
    for gap in values.iter().rev().skip(1).map(|value| values[values.len() - 1] - value) {
        if gap >= sum / count as f64 {
            break;
        }
        (count, sum) = (count + 1, sum + gap);
    }
    (count, sum / count as f64)
}

impl Side {
    pub fn new(capacity: usize) -> Result<Self> {
        let (values, excesses) = (memory::reserved(capacity)?, memory::reserved(capacity)?);
        Ok(Self { upper: true, level: 0.0, values, excesses })
    }

    pub fn rank(&self) -> usize {
        self.values.len()
    }

    /// The numbers of its eigenvalues among all `n`.
    pub fn range(&self, n: usize) -> Range<usize> {
        if self.upper { n - self.rank()..n } else { 0..self.rank() }
    }

    /// Takes `values`, cut at `depth` below `anchor`.
    fn set(&mut self, upper: bool, values: &[f64], anchor: f64, depth: f64) {
        (self.upper, self.level) = (upper, anchor - depth);
        self.values.clear();
        self.values.extend_from_slice(values);
        self.excesses.clear();
        // Rounding must not take an eigenvalue to the other side.
        let sign = if upper { 1.0 } else { -1.0 };
        let excess = |value: &f64| (sign * (value - anchor + depth)).max(0.0).copysign(sign);
        self.excesses.extend(values.iter().map(excess));
    }

    /// The lower side of a matrix of order `n` with this `trace`, from its `lowest` eigenvalues.
    pub fn set_lower(&mut self, lowest: &[f64], level: Level, n: usize, trace: f64) {
        let (mut count, mut rest) = (0, trace);
        loop {
            let t = match level {
                Level::At(t) => t,
                Level::Trace(total) => (rest - total) / (n - count) as f64,
            };
            if count + 1 == n || lowest.get(count).is_none_or(|&value| value >= t) {
                return self.set(false, &lowest[..count], t, 0.0);
            }
            (count, rest) = (count + 1, rest - lowest[count]);
        }
    }

    fn set_upper(&mut self, highest: &[f64], total: f64) {
        let (count, depth) = cut_from_above(highest, total);
        self.set(true, &highest[highest.len() - count..], highest[highest.len() - 1], depth);
    }

    /// The side of T with fewer eigenvalues, unless the other is [`FAINT`].
    pub fn set_smaller(&mut self, t: &mut Tridiagonal, level: Level) {
        t.survey();
        match level {
            Level::At(level) => self.set_smaller_at(t, level),
            Level::Trace(total) => self.set_smaller_leaving(t, total),
        }
    }

    fn set_smaller_at(&mut self, t: &mut Tridiagonal, level: f64) {
        let (n, near) = (t.order(), FAINT * t.norm);
        let [far_below, below, not_far_above] = t.count_below([level - near, level, level + near]);
        let upper = match (far_below == 0, not_far_above == n) {
            (true, false) => false,
            (false, true) => true,
            _ => 2 * below >= n,
        };
        self.set(upper, t.eigenvalues(if upper { below..n } else { 0..below }), level, 0.0);
    }

    /// The level grows with every eigenvalue, so their lower brackets bound it from below. So does
    /// the level that any lowest eigenvalues give, which rises to the true one as they are added.
    fn set_smaller_leaving(&mut self, t: &mut Tridiagonal, total: f64) {
        let n = t.order();
        let trace = t.norm * t.diagonal.iter().sum::<f64>();
        let faint = total < FAINT * t.norm * n as f64;
        let mut least = t.lo[n - 1] - cut_from_above(&t.lo, total).1;
        if !faint {
            least = least.max((trace - total) / n as f64);
        }
        let mut known = None;
        loop {
            let [below] = t.count_below([least]);
            if faint || 2 * below >= n {
                // A level within rounding of an eigenvalue may be counted on its far side.
                let [below] = t.count_below([least - 16.0 * f64::EPSILON * t.norm]);
                return self.set_upper(t.eigenvalues(below.min(n - 1)..n), total);
            }
            if known.is_some_and(|known| below <= known) {
                return;
            }
            self.set_lower(t.eigenvalues(0..below), Level::Trace(total), n, trace);
            (least, known) = (self.level, Some(below));
        }
    }
}
