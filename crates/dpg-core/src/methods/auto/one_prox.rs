//! Where A = I and one term is a squared distance, the answer is one prox of the other. That is
//! the first step of a proximal gradient method, on the dual if the distance is f.

use super::{Goal, Iteration, Step};
use crate::Method;
use crate::point::{Point, Start};
use crate::terms::Terms;
use dpg_linalg::{Result, vector};
use dpg_prox::{Abilities, Evaluator};

pub(super) struct OneProx(pub Method);

fn is_distance(term: &Evaluator) -> bool {
    let function = term.function();
    function.has(Abilities::ENTRYWISE | Abilities::QUADRATIC | Abilities::GRADIENT)
        && function.smoothness() > 0.0
        && function.strong_convexity() == function.smoothness()
}

/// The method whose first step solves this problem, if there is one.
pub(super) fn method(terms: &Terms) -> Option<Method> {
    let is_plain = terms.smooth.is_none() && !terms.has_steps_of_its_own();
    if !(terms.a.operator().is_identity() && is_plain) || terms.is_distributed() {
        None
    } else if is_distance(&terms.f) && terms.g_has(Abilities::PROX) {
        Some(Method::DualProximalGradient)
    } else {
        (is_distance(&terms.g) && terms.f_has(Abilities::PROX)).then_some(Method::ProximalGradient)
    }
}

impl Iteration for OneProx {
    fn method(&self) -> Method {
        self.0
    }

    fn start(&mut self, _: &mut Terms, _: Start) -> Result<()> {
        Ok(())
    }

    fn step(&mut self, _: &mut Terms, _: Goal) -> Result<Step> {
        Ok(Step::LAST)
    }

    /// An update may have made the weights unequal. The point then fails, and the plan goes on.
    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        let mut sides = [(&mut terms.f, &mut point.u), (&mut terms.g, &mut point.z)];
        if self.0 == Method::ProximalGradient {
            sides.reverse();
        }
        let [(distance, gradient), (other, slope)] = sides;
        let step = distance.function().smoothness().recip();
        distance.function().write_linear(gradient);
        vector::scale(-step, gradient);
        other.decompose(gradient, step, &mut point.x, slope)?;
        vector::copy(&point.x, &mut point.y);
        distance.gradient(&point.x, gradient)
    }
}
