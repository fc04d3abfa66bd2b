//! h(Bx) for a smooth h.

use super::wrapper::{Scratch, inherit, require};
use crate::facets::Facets;
use crate::{Abilities, Convex, Function};
use dpg_linalg::{Result, Threads, Workspace, check};
use dpg_operator::{Applicator, Operator};

/// h(Bx), for an h with a gradient and any B. It has a value and a gradient but no prox, which
/// suits proximal gradient methods.
pub fn compose_smooth(h: Function, b: Operator) -> Result<Function> {
    require("h", &h, Abilities::GRADIENT, "one with a gradient")?;
    check::length("a column of B", b.rows(), h.dimension())?;
    Function::new(Smooth { inner: h, b })
}

struct Smooth {
    inner: Function,
    b: Operator,
}

type Room = (Scratch, Applicator);

impl Convex for Smooth {
    inherit!(parts, passed_updates);

    fn name(&self) -> &'static str {
        "compose_smooth"
    }

    fn cost(&self) -> usize {
        self.inner.cost().saturating_add(self.b.cost())
    }

    fn dimension(&self) -> usize {
        self.b.cols()
    }

    fn abilities(&self) -> Abilities {
        let kept = Abilities::VALUE
            | Abilities::THREAD_SAFE.when(self.b.is_thread_safe())
            | Abilities::BUILT_IN.when(self.b.entry_count().is_some());
        (self.inner.abilities() & kept) | Abilities::GRADIENT | Abilities::FINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: None,
            piecewise: None,
            conic: None,
            least_squares: None,
            plant: None,
            derivatives: None,
            domain: None,
        }
    }
    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new((Scratch::new(&self.inner, threads)?, self.b.applicator(threads)?)))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let (Scratch { point, inner, .. }, b) = work.get::<Room>();
        b.apply(x, point)?;
        self.inner.value(point, inner)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (Scratch { point, spare, inner }, b) = work.get::<Room>();
        b.apply(x, point)?;
        self.inner.gradient(point, spare, inner)?;
        b.apply_adjoint(spare, out)
    }

    fn smoothness(&self) -> f64 {
        let bound = self.b.norm_bound().map(|norm| norm * norm * self.inner.smoothness());
        bound.filter(|bound| !bound.is_nan()).unwrap_or(f64::INFINITY)
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        self.inner.updatable_copy()?.map(|inner| compose_smooth(inner, self.b.clone())).transpose()
    }
}
