//! Sets that confine each entry to an interval.

use crate::entrywise::{Formula, entrywise};
use crate::{Abilities, Function, Penalty, Update, tolerance};
use dpg_linalg::{Result, vector};

/// The interval of an entry, from its `K` parameters.
pub trait Interval<const K: usize>: Clone + Send + Sync + 'static {
    const NAME: &'static str;
    /// Its abilities beyond those of every box.
    const ABILITIES: Abilities = Abilities::empty();

    fn ends(&self, p: [f64; K]) -> [f64; 2];

    fn update(&self, _: &mut [Vec<f64>; K], update: Update) -> Result<()> {
        update.refuse(Self::NAME)
    }
}

/// The product of `n` intervals, with a copy of `parameters`.
pub fn intervals<const K: usize>(
    interval: impl Interval<K>,
    n: usize,
    parameters: [&[f64]; K],
) -> Result<Function> {
    entrywise(Indicator(interval), n, parameters)
}

#[derive(Clone)]
struct Indicator<I>(I);

impl<I: Interval<K>, const K: usize> Formula<K> for Indicator<I> {
    const NAME: &'static str = I::NAME;
    const UPDATABLE: bool = K > 0;

    fn abilities(&self) -> Abilities {
        Abilities::SET | Abilities::PIECEWISE | I::ABILITIES
    }

    fn value(&self, _: [f64; K], _: f64) -> f64 {
        0.0
    }

    fn contains(&self, p: [f64; K], x: f64) -> bool {
        let [lo, hi] = self.0.ends(p);
        tolerance::within(x, lo, hi)
    }

    #[inline(always)]
    fn conjugate_value(&self, p: [f64; K], z: f64) -> f64 {
        let (below, above) = self.penalty(p).slopes();
        self.penalty(p).conjugate_value(vector::clamp(z, below, above))
    }

    fn conjugate_contains(&self, p: [f64; K], z: f64) -> bool {
        let (below, above) = self.penalty(p).slopes();
        tolerance::within(z, below, above)
    }

    #[inline(always)]
    fn decompose(&self, p: [f64; K], v: f64, step: f64) -> (f64, f64) {
        let [lo, hi] = self.0.ends(p);
        let y = vector::clamp(v, lo, hi);
        (y, (v - y) / step)
    }

    #[inline(always)]
    fn argmin(&self, p: [f64; K], c: f64) -> f64 {
        let [lo, hi] = self.0.ends(p);
        if c > 0.0 { lo } else { hi }
    }

    #[inline(always)]
    fn penalty(&self, p: [f64; K]) -> Penalty {
        let [lo, hi] = self.0.ends(p);
        Penalty::bounds(lo, hi)
    }

    fn update(&self, parameters: &mut [Vec<f64>; K], update: Update) -> Result<()> {
        self.0.update(parameters, update)
    }
}
