//! w Σ xᵢ ln(xᵢ/rᵢ) on the simplex x ≥ 0, Σx = 1. Its argmin is a softmax.

use super::entropy::x_log_x;
use super::roots::{MOST_ITERATIONS, omega};
use crate::facets::{Derivatives, Domain, Facets, JacobianProduct};
use crate::threshold::Threshold;
use crate::{Abilities, Convex, Function, Steps, Update, recession, tolerance, update};
use dpg_linalg::elementary::exp;
use dpg_linalg::{Result, Threads, Workspace, check, memory, vector};

/// weight·Σ xᵢ·ln xᵢ on the simplex of `n` ≥ 1 entries, for a weight > 0. It is strongly convex.
/// Accepts [`Update::Weights`] of length 1.
pub fn simplex_negative_entropy(n: usize, weight: f64) -> Result<Function> {
    let logs = memory::zeros(check::dimension("the dimension", n)?)?;
    SimplexEntropy::function(logs, weight, false)
}

/// weight·Σ xᵢ·ln(xᵢ/referenceᵢ) on the simplex, for a reference > 0 and a weight > 0. It is
/// strongly convex. Accepts [`Update::Weights`] of length 1, and [`Update::Center`] for the
/// reference.
pub fn simplex_kl_divergence(reference: &[f64], weight: f64) -> Result<Function> {
    check::positive("reference", reference)?;
    SimplexEntropy::function(memory::collect(reference.iter().map(|r| r.ln()))?, weight, true)
}

struct SimplexEntropy {
    /// ln r.
    logs: Vec<f64>,
    weight: f64,
    has_reference: bool,
}

impl SimplexEntropy {
    fn function(logs: Vec<f64>, weight: f64, has_reference: bool) -> Result<Function> {
        super::check_not_empty(logs.len())?;
        check::positive_scalar("weight", weight)?;
        Function::new(Self { logs, weight, has_reference })
    }

    /// The numbers input·factor + ln r·log_factor less their largest, and that largest.
    fn scores<'a>(
        &'a self,
        input: &'a [f64],
        factor: f64,
        log_factor: f64,
    ) -> (impl Iterator<Item = f64> + Clone, f64) {
        let scores =
            input.iter().zip(&self.logs).map(move |(v, log)| v * factor + log * log_factor);
        let largest = scores.clone().fold(f64::NEG_INFINITY, f64::max);
        (scores.map(move |score| score - largest), largest)
    }
}

fn normalize(x: &mut [f64]) {
    vector::scale(vector::sum([x], |[x]| x).recip(), x);
}

impl Convex for SimplexEntropy {
    fn name(&self) -> &'static str {
        if self.has_reference { "simplex_kl_divergence" } else { "simplex_negative_entropy" }
    }

    fn dimension(&self) -> usize {
        self.logs.len()
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD | Abilities::DEFINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets { derivatives: Some(self), domain: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(memory::zeros::<f64>(self.dimension())?))
    }

    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(self.weight * vector::sum([x, &self.logs], |[x, log]| x_log_x(x) - x * log))
    }

    fn contains(&self, x: &[f64], _: &mut Workspace) -> Result<bool> {
        Ok(x.iter().all(|&x| tolerance::at_most(0.0, x))
            && tolerance::within(vector::sum([x], |[x]| x), 1.0, 1.0))
    }

    /// w ln Σ rᵢ exp(zᵢ/w).
    fn conjugate_value(&self, z: &[f64], _: &mut Workspace) -> Result<f64> {
        let (scores, largest) = self.scores(z, self.weight.recip(), 1.0);
        Ok(self.weight * (largest + scores.map(f64::exp).sum::<f64>().ln()))
    }

    /// With c = step·w, yᵢ + c ln yᵢ = vᵢ + c ln rᵢ + level. The sum of y is convex and rising in
    /// the level, so Newton's method converges from where the largest entry alone is 1.
    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        let c = step * self.weight;
        let (scores, log_c, mut level) = (self.scores(v, 1.0, c).0, c.ln(), 1.0);
        for _ in 0..MOST_ITERATIONS {
            for (y, score) in y.iter_mut().zip(scores.clone()) {
                *y = c * omega((score + level) / c - log_c).0;
            }
            let [total, slope] = vector::sums([y], |[y]| [y, y / (y + c)]);
            let next = level - (total - 1.0) / slope;
            if !(total > 1.0 + 1e-14 && next < level) {
                break;
            }
            level = next;
        }
        normalize(y);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        let (scores, _) = self.scores(c, -self.weight.recip(), 1.0);
        x.iter_mut().zip(scores).for_each(|(x, score)| *x = score);
        vector::map(x, [], |score, []| exp(score));
        normalize(x);
        Ok(())
    }

    /// The Hessian of the conjugate, (diag(x) − xx')/w, has a norm of at most 1/(2w).
    fn strong_convexity(&self) -> f64 {
        2.0 * self.weight
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(Self { logs: memory::copy(&self.logs)?, ..*self }).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => {
                update::assign_positive("weights", weights, std::slice::from_mut(&mut self.weight))
            }
            Update::Center(reference) if self.has_reference => {
                update::assign_positive("reference", reference, &mut self.logs)?;
                self.logs.iter_mut().for_each(|entry| *entry = entry.ln());
                Ok(())
            }
            _ => update.refuse(self.name()),
        }
    }
}

impl Domain for SimplexEntropy {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        let threshold = Threshold::of_values(v, 1.0, out);
        vector::map(out, [v], |_, [v]| threshold.excess(v));
        Ok(())
    }

    fn bounded_support(&self, direction: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(direction.iter().copied().reduce(vector::worst))
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        recession::slope(self, direction, excess, work)
    }
}

/// J = factor·(diag(s) − ss'/Σs): each entry would move at the rate sᵢ, but the sum stays 1.
fn write_jacobian(rates: &[f64], factor: f64, mut product: JacobianProduct) {
    product.diagonal(|i| factor * rates[i]);
    product.add_rank_one(-factor / vector::sum([rates], |[rate]| rate), |i| rates[i]);
}

impl Derivatives for SimplexEntropy {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let y: &mut Vec<f64> = work.get();
        self.prox(v, steps.at(0), y, &mut Workspace::default())?;
        vector::map(y, [], |y, []| y / (y + steps.at(0) * self.weight));
        write_jacobian(y, 1.0, product);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let x: &mut Vec<f64> = work.get();
        self.argmin(c, x, &mut Workspace::default())?;
        write_jacobian(x, -self.weight.recip(), product);
        Ok(())
    }
}
