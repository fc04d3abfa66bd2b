//! Changes that keep a problem the same, or that its solver should not notice.

use crate::case::{Case, INF, Piece, scaled, times};
use dpg_linalg::{Random, Result, Threads, Workspace};
use dpg_prox::facets::Facets;
use dpg_prox::{Abilities, Convex, Function};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    None,
    /// x moves by a vector of up to 1e4 times its size.
    Shift,
    /// The objective gains a constant of up to 1e16 times its size.
    Constant,
    /// One more entry x ≥ 0 costs up to 1e16 times as much as the others, and so is 0.
    HugeCost,
    /// The callbacks had other data in an earlier solve.
    NewData,
    /// Up to 300 variables.
    Large,
}

impl Change {
    pub fn of_seed(seed: u64) -> Self {
        match seed % 400 {
            0 => Self::Large,
            k => [Self::Shift, Self::Constant, Self::HugeCost, Self::NewData]
                .get(k as usize % 8)
                .map_or(Self::None, |change| *change),
        }
    }
}

impl Case {
    /// The problem whose solutions are greater by `shift`.
    pub fn shifted(&self, shift: &[f64]) -> Self {
        let plus = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let image = times(&self.a, shift);
        let pieces = self.blocks().map(|(piece, rows)| match (piece, &image[rows]) {
            (Piece::Interval(lo, hi), by) => Piece::Interval(lo + by[0], hi + by[0]),
            (Piece::Ball(center, radius), by) => Piece::Ball(plus(center, by), *radius),
            (Piece::Cone(apex), by) => Piece::Cone(plus(apex, by)),
            (Piece::Norm(center, weight), by) => Piece::Norm(plus(center, by), *weight),
        });
        let q = plus(&self.q, &scaled(&times(&self.p, shift), -1.0));
        Self { q, pieces: pieces.collect(), ..self.clone() }
    }

    /// The problem with a last entry that has this `cost`, is in half of the rows, and is held at or
    /// above 0 by a last row.
    pub fn with_costly_entry(&self, cost: f64, random: &mut Random) -> Self {
        let (mut case, n) = (self.clone(), self.q.len());
        case.p.iter_mut().for_each(|row| row.push(0.0));
        case.p.push(vec![0.0; n + 1]);
        case.q.push(cost);
        case.a.iter_mut().for_each(|row| row.push(random.below(2) as f64 * random.normal()));
        case.a.push([vec![0.0; n], vec![1.0]].concat());
        case.pieces.push(Piece::Interval(0.0, INF));
        case
    }
}

/// Acts as `choices[*chosen]` plus a constant.
pub struct Disguise {
    pub choices: Vec<Function>,
    pub chosen: Arc<AtomicUsize>,
    pub constant: f64,
}

impl Disguise {
    fn now(&self) -> &Function {
        &self.choices[self.chosen.load(Ordering::Relaxed)]
    }
}

macro_rules! forward {
    ($($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {
        $(fn $name(&self, $($argument: $kind),*) -> $result { self.now().$name($($argument),*) })*
    };
}

impl Convex for Disguise {
    forward! {
        name() -> &'static str;
        dimension() -> usize;
        abilities() -> Abilities;
        facets() -> Facets<'_>;
        workspace(threads: &Threads) -> Result<Workspace>;
        contains(x: &[f64], work: &mut Workspace) -> Result<bool>;
        conjugate_contains(z: &[f64], work: &mut Workspace) -> Result<bool>;
        prox(v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()>;
        decompose(v: &[f64], step: f64, y: &mut [f64], z: &mut [f64], work: &mut Workspace) -> Result<()>;
        argmin(c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()>;
        gradient(x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()>;
        strong_convexity() -> f64;
        smoothness() -> f64;
        write_curvature(out: &mut [f64]) -> ();
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.now().value(x, work)? + self.constant)
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.now().conjugate_value(z, work)? - self.constant)
    }
}
