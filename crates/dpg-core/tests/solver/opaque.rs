//! Functions and operators as a user's callbacks present them: few abilities and no structure.
//! They refuse input that is not finite, and may misstate their constants.

use dpg_linalg::{Result, Threads, Workspace};
use dpg_operator::{LinearMap, Operator};
use dpg_prox::{Abilities, Convex, Function};

fn finite(v: &[f64]) -> &[f64] {
    assert!(v.iter().all(|v| v.is_finite()), "a callback was given {v:?}");
    v
}

struct Only(Function, Abilities);

/// `function` with only these abilities, and a stated smoothness that is far too small.
pub fn only(function: Function, abilities: Abilities) -> Function {
    Function::new(Only(function, abilities)).unwrap()
}

impl Convex for Only {
    fn name(&self) -> &'static str {
        "callback"
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn abilities(&self) -> Abilities {
        self.1
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        self.0.workspace(threads)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        assert!(self.1.contains(Abilities::PROX) && step > 0.0 && step.is_finite());
        self.0.prox(finite(v), step, y, work)
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        assert!(self.1.contains(Abilities::ARGMIN));
        self.0.argmin(finite(c), x, work)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        assert!(self.1.contains(Abilities::GRADIENT));
        self.0.gradient(finite(x), out, work)
    }

    fn smoothness(&self) -> f64 {
        1e-3 * self.0.smoothness()
    }
}

struct Products(Operator);

/// `operator` with only its products, and a stated norm that is far too small.
pub fn products(operator: Operator) -> Operator {
    Operator::new(Products(operator)).unwrap()
}

impl LinearMap for Products {
    fn name(&self) -> &'static str {
        "callback"
    }

    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn cols(&self) -> usize {
        self.0.cols()
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        self.0.workspace(threads)
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.0.apply(finite(x), y, work)
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.0.apply_adjoint(finite(z), x, work)
    }

    fn norm_bound(&self) -> Option<f64> {
        Some(1e-3)
    }
}
