//! The shared handle to a convex function.

use crate::{Abilities, Convex, Evaluator, Penalty, Update, penalty};
use dpg_linalg::{Nesting, Result, Threads, check};
use std::sync::Arc;

/// A convex function. Clones share it, and none sees another's updates.
#[derive(Clone)]
pub struct Function {
    convex: Arc<dyn Convex>,
    abilities: Abilities,
    nesting: Nesting,
}

impl std::fmt::Debug for Function {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Function")
            .field("name", &self.name())
            .field("dimension", &self.dimension())
            .finish_non_exhaustive()
    }
}

/// A user's function may pass on the abilities of one that it wraps, but cannot pass on its facets.
fn backed_abilities(convex: &impl Convex) -> Abilities {
    use Abilities as A;
    let (claimed, facets) = (convex.abilities(), convex.facets());
    let unbacked = A::ENTRYWISE.when(facets.separable.is_none())
        | (A::PIECEWISE | A::QUADRATIC).when(facets.piecewise.is_none())
        | A::CONIC.when(facets.conic.is_none())
        | (A::PROX_DERIVATIVE | A::ARGMIN_DERIVATIVE | A::BUILT_IN | A::WEIGHTED_PROX)
            .when(facets.derivatives.is_none());
    let backed = claimed - unbacked;
    backed | A::CONIC.when(backed.contains(A::PIECEWISE))
}

impl Function {
    /// Shares `convex`, after checking its size and depth against the library's limits.
    pub fn new(convex: impl Convex) -> Result<Self> {
        check::dimension("the dimension", convex.dimension())?;
        let nesting = Nesting::above(convex.parts().iter().map(|part| part.nesting))?;
        Ok(Self { abilities: backed_abilities(&convex), convex: Arc::new(convex), nesting })
    }

    /// What the function offers.
    pub fn abilities(&self) -> Abilities {
        self.abilities
    }

    /// Whether the function has all of `abilities`.
    pub fn has(&self, abilities: Abilities) -> bool {
        self.abilities.contains(abilities)
    }

    /// The function with a workspace of its own.
    pub fn evaluator(&self, threads: &Threads) -> Result<Evaluator> {
        Evaluator::new(self.clone(), threads)
    }

    /// Visits the penalties of a piecewise function, a run at a time, with the first entry of the run.
    #[doc(hidden)]
    pub fn each_penalty_run(&self, visit: impl FnMut(usize, &[Penalty])) {
        penalty::each_run(&*self.convex, visit);
    }

    /// An equal function whose updates allocate nothing while it is not cloned.
    #[doc(hidden)]
    pub fn private_copy(&self) -> Result<Self> {
        Ok(self.updatable_copy()?.unwrap_or_else(|| self.clone()))
    }

    /// Changes data of the function, for this handle only.
    pub fn update(&mut self, update: Update) -> Result<()> {
        self.exclusive(update)?.update(update)
    }

    /// Changes data of one block of a separable sum, for this handle only.
    pub fn update_block(&mut self, block: usize, update: Update) -> Result<()> {
        self.exclusive(update)?.update_block(block, update)
    }

    fn exclusive(&mut self, update: Update) -> Result<&mut dyn Convex> {
        if Arc::get_mut(&mut self.convex).is_none() {
            *self = self.private_copy()?;
        }
        let name = self.name();
        Arc::get_mut(&mut self.convex).map_or_else(|| update.refuse(name), Ok)
    }
}

impl std::ops::Deref for Function {
    type Target = dyn Convex;

    fn deref(&self) -> &Self::Target {
        &*self.convex
    }
}
