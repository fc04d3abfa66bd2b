//! −Σ wᵢ ln xᵢ.

use super::roots::positive_root;
use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Update, update};
use dpg_linalg::{Result, check};

/// −Σ weightsᵢ·ln xᵢ on x > 0, for weights > 0. Accepts [`Update::Weights`].
pub fn log_barrier(weights: &[f64]) -> Result<Function> {
    check::positive("weights", weights)?;
    entrywise(LogBarrier, weights.len(), [weights])
}

#[derive(Clone)]
struct LogBarrier;

impl Formula<1> for LogBarrier {
    const NAME: &'static str = "log_barrier";
    const UPDATABLE: bool = true;

    fn abilities(&self) -> Abilities {
        Abilities::empty()
    }

    fn value(&self, [w]: [f64; 1], x: f64) -> f64 {
        -w * x.ln()
    }

    fn contains(&self, _: [f64; 1], x: f64) -> bool {
        x > 0.0
    }

    fn conjugate_value(&self, [w]: [f64; 1], z: f64) -> f64 {
        w * ((-w / z).ln() - 1.0)
    }

    fn conjugate_contains(&self, _: [f64; 1], z: f64) -> bool {
        z < 0.0
    }

    #[inline(always)]
    fn decompose(&self, [w]: [f64; 1], v: f64, step: f64) -> (f64, f64) {
        let y = positive_root(v, step * w);
        (y, -w / y)
    }

    #[inline(always)]
    fn prox_slope(&self, [w]: [f64; 1], v: f64, step: f64) -> f64 {
        let y = positive_root(v, step * w);
        y / (y + step * w / y)
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_positive("weights", weights, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
