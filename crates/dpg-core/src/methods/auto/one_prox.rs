//! Where A = I and one term is a squared distance, the answer is one prox of the other. That is
//! the first step of a proximal gradient method, on the dual if the distance is f.

use super::{Goal, Iteration, Step};
use crate::Method;
use crate::point::{Point, Start};
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_prox::{Abilities, Evaluator};

pub(super) struct OneProx {
    method: Method,
    /// The inverse weights of the distance, if they differ.
    steps: Vec<f64>,
}

fn has_one_weight(term: &Evaluator) -> bool {
    term.function().strong_convexity() == term.function().smoothness()
}

/// Whether the first term is a distance in whose norm the other has a prox.
fn fits([distance, other]: [&Evaluator; 2]) -> bool {
    let (shape, abilities) = (
        Abilities::ENTRYWISE | Abilities::QUADRATIC | Abilities::STRONGLY_CONVEX,
        other.function().abilities(),
    );
    distance.function().has(shape)
        && abilities.contains(Abilities::PROX)
        && (abilities.intersects(Abilities::ENTRYWISE | Abilities::WEIGHTED_PROX)
            || has_one_weight(distance))
}

impl OneProx {
    pub fn new(method: Method, terms: &Terms) -> Result<Self> {
        let distance = if method == Method::ProximalGradient { &terms.g } else { &terms.f };
        Ok(Self {
            method,
            steps: memory::zeros(if has_one_weight(distance) { 0 } else { terms.n() })?,
        })
    }
}

/// The method whose first step solves this problem, if there is one.
pub(super) fn method(terms: &Terms) -> Option<Method> {
    if !(terms.a_is_identity() && terms.is_plain()) {
        None
    } else if fits([&terms.f, &terms.g]) {
        Some(Method::DualProximalGradient)
    } else {
        fits([&terms.g, &terms.f]).then_some(Method::ProximalGradient)
    }
}

impl Iteration for OneProx {
    fn method(&self) -> Method {
        self.method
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
        if self.method == Method::ProximalGradient {
            sides.reverse();
        }
        let [(distance, gradient), (other, slope)] = sides;
        distance.function().write_linear(gradient);
        if self.steps.is_empty() {
            let step = distance.function().smoothness().recip();
            vector::scale(-step, gradient);
            other.decompose(gradient, step, &mut point.x, slope)?;
        } else {
            distance.function().write_curvature(&mut self.steps);
            vector::map(&mut self.steps, [], |weight, []| weight.recip());
            vector::map(gradient, [&self.steps], |q, [step]| -step * q);
            if other.function().has(Abilities::ENTRYWISE) {
                other.decompose_groups(0, gradient, &self.steps, (&mut point.x, slope))?;
            } else {
                other.prox_each(gradient, &self.steps, &mut point.x)?;
                vector::map(slope, [gradient, &point.x, &self.steps], |_, [v, x, step]| {
                    (v - x) / step
                });
            }
        }
        vector::copy(&point.x, &mut point.y);
        distance.gradient(&point.x, gradient)
    }
}
