//! The f of the MPC model: the tracking cost on the trajectories that obey the dynamics.

use super::riccati::{Plant, Riccati, dot};
use dpg_linalg::{Result, Threads, Workspace, check, memory, vector};
use dpg_prox::facets::{Domain, Facets};
use dpg_prox::{Abilities, Convex, Function, Update, recession};
use std::sync::Arc;

/// The slack of the dynamics, relative to their terms.
const MEMBERSHIP: f64 = 1e-9;
/// A smaller share of the largest curvature of an input may be the rounding of 0.
const LEAST_PIVOT: f64 = 1e-9;

/// ½(w − reference)'H(w − reference) on the trajectories w from `initial`.
pub fn trajectory_cost(
    plant: Plant,
    initial: &[f64],
    reference: Option<&[f64]>,
) -> Result<Function> {
    let mut riccati = Riccati::new(&plant)?;
    // With a singular R, some input may cost nothing even through the states that it moves.
    let factored = riccati.factor(&plant, 1.0, 0.0);
    let is_definite = if plant.has_definite_r()? {
        factored?;
        true
    } else {
        factored.is_ok() && riccati.least_pivot_share > LEAST_PIVOT
    };
    let mut curvature = match is_definite {
        true => riccati.compliances(&plant)?,
        false => memory::zeros(plant.horizon * plant.width())?,
    };
    // An entry that no input reaches cannot move, and has no curvature to state.
    vector::map(&mut curvature, [], |c, []| if c > 1e-100 { c.recip() } else { 0.0 });
    let [zeros, linear] = memory::vectors(curvature.len())?;
    let mut cost = TrajectoryCost {
        initial: memory::zeros(plant.states)?,
        reference: zeros,
        linear,
        fixed: Arc::new(Fixed { plant, riccati, curvature, is_definite }),
    };
    cost.update(Update::RightHandSide(initial))?;
    reference.map_or(Ok(()), |reference| cost.update(Update::Center(reference)))?;
    Function::new(cost)
}

struct TrajectoryCost {
    fixed: Arc<Fixed>,
    initial: Vec<f64>,
    reference: Vec<f64>,
    /// −H·reference.
    linear: Vec<f64>,
}

/// What no update changes.
struct Fixed {
    plant: Plant,
    riccati: Riccati,
    curvature: Vec<f64>,
    /// Whether the cost is strongly convex on the trajectories.
    is_definite: bool,
}

struct Scratch {
    stage: Vec<f64>,
    costate: Vec<f64>,
    /// The feedback for step·H + I, for the last step used.
    shifted: Riccati,
    step: f64,
}

/// The rows of the block-diagonal H in one stage, each with the entries of the stage that it meets.
fn hessian_rows(
    plant: &Plant,
    stage: usize,
) -> impl Iterator<Item = (&[f64], std::ops::Range<usize>)> {
    let ([r, q], nu, width) = (plant.weights(stage), plant.inputs, plant.width());
    let inputs = r.chunks_exact(nu).map(move |row| (row, 0..nu));
    inputs.chain(q.chunks_exact(plant.states).map(move |row| (row, nu..width)))
}

impl Convex for TrajectoryCost {
    fn name(&self) -> &'static str {
        "trajectory_cost"
    }

    fn dimension(&self) -> usize {
        self.linear.len()
    }

    fn abilities(&self) -> Abilities {
        let always = Abilities::VALUE | Abilities::PROX | Abilities::THREAD_SAFE;
        if self.fixed.is_definite {
            always | Abilities::ARGMIN | Abilities::STRONGLY_CONVEX
        } else {
            always
        }
    }

    fn facets(&self) -> Facets<'_> {
        Facets { domain: Some(self), ..Facets::NONE }
    }

    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let plant = &self.fixed.plant;
        let (stage, shifted) = (memory::zeros(plant.width())?, Riccati::new(plant)?);
        Ok(Workspace::new(Scratch {
            stage,
            costate: memory::zeros(plant.states)?,
            shifted,
            step: f64::NAN,
        }))
    }

    fn value(&self, w: &[f64], work: &mut Workspace) -> Result<f64> {
        let (plant, Scratch { stage: error, .. }) = (&self.fixed.plant, work.get());
        let stages = w.chunks_exact(plant.width()).zip(self.reference.chunks_exact(plant.width()));
        let mut total = 0.0;
        for (k, (stage, reference)) in stages.enumerate() {
            (0..stage.len()).for_each(|i| error[i] = stage[i] - reference[i]);
            let terms = hessian_rows(plant, k).zip(&*error);
            total +=
                terms.map(|((row, range), entry)| entry * dot(row, &error[range])).sum::<f64>();
        }
        Ok(0.5 * total)
    }

    fn contains(&self, w: &[f64], _: &mut Workspace) -> Result<bool> {
        let (plant, mut state) = (&self.fixed.plant, &self.initial[..]);
        let slack = MEMBERSHIP * (1.0 + vector::max_abs(w).max(vector::max_abs(state)));
        Ok(w.chunks_exact(plant.width()).all(|stage| {
            let (u, next) = stage.split_at(plant.inputs);
            let x = std::mem::replace(&mut state, next);
            plant.dynamics.chunks_exact(plant.width()).zip(next).all(|(row, next)| {
                let (a, b) = row.split_at(plant.states);
                (dot(a, x) + dot(b, u) - next).abs() <= slack * (1.0 + vector::max_abs(row))
            })
        }))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (plant, scratch) = (&self.fixed.plant, work.get::<Scratch>());
        if scratch.step != step {
            scratch.step = f64::NAN;
            scratch.shifted.factor(plant, step, 1.0)?;
            scratch.step = step;
        }
        vector::map(y, [v, &self.linear], |_, [v, linear]| step * linear - v);
        scratch.shifted.solve(plant, &self.initial, y, &mut scratch.stage);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Fixed { plant, riccati, .. } = &*self.fixed;
        vector::map(x, [c, &self.linear], |_, [c, linear]| c + linear);
        riccati.solve(plant, &self.initial, x, &mut work.get::<Scratch>().stage);
        Ok(())
    }

    fn write_curvature(&self, out: &mut [f64]) {
        out.copy_from_slice(&self.fixed.curvature);
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        let copy = Self {
            fixed: self.fixed.clone(),
            initial: memory::copy(&self.initial)?,
            reference: memory::copy(&self.reference)?,
            linear: memory::copy(&self.linear)?,
        };
        Function::new(copy).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::RightHandSide(initial) => {
                check::finite_of_length("initial_state", initial, self.initial.len())?;
                self.initial.copy_from_slice(initial);
            }
            Update::Center(reference) => {
                check::finite_of_length("reference", reference, self.reference.len())?;
                self.reference.copy_from_slice(reference);
                let (plant, width) = (&self.fixed.plant, self.fixed.plant.width());
                let stages = self.linear.chunks_exact_mut(width).zip(reference.chunks_exact(width));
                for (k, (linear, reference)) in stages.enumerate() {
                    for ((row, range), linear) in hessian_rows(plant, k).zip(linear) {
                        *linear = -dot(row, &reference[range]);
                    }
                }
            }
            _ => return update.refuse(self.name()),
        }
        Ok(())
    }
}

impl Domain for TrajectoryCost {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        recession::project_on_domain(self, v, out, work)
    }

    /// A normal to the dynamics has the inputs −B'λ, where λ is the costate that its states give.
    /// A direction far from that has no bound. Projections cannot tell, where an unstable plant
    /// lets states below rounding account for all of its inputs.
    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>> {
        let (plant, Scratch { stage: pulled, costate, .. }) = (&self.fixed.plant, work.get());
        let (mut miss, mut size) = (0.0, 0.0);
        pulled.fill(0.0);
        for stage in direction.chunks_exact(plant.width()).rev() {
            let (of_inputs, of_states) = stage.split_at(plant.inputs);
            vector::map(costate, [of_states, &pulled[..plant.states]], |_, [own, later]| {
                own + later
            });
            pulled.fill(0.0);
            for (row, &weight) in plant.dynamics.chunks_exact(plant.width()).zip(&*costate) {
                vector::axpy(weight, row, pulled);
            }
            for (own, pulled) in of_inputs.iter().zip(&pulled[plant.states..]) {
                (miss, size) = (miss + (own + pulled).abs(), size + own.abs());
            }
        }
        let inputs_matter = size > 1e-6 * vector::max_abs(direction);
        Ok((inputs_matter && miss > 0.5 * size).then_some(f64::INFINITY))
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

#[cfg(test)]
mod tests {
    use super::{Plant, trajectory_cost};
    use dpg_linalg::{Random, Result, Threads};

    #[test]
    fn operations_agree_and_curvature_is_the_inverse_response() -> Result<()> {
        let (mut random, n) = (Random::new(1), 4 * 5);
        let q = vec![1.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 3.0];
        let (r, terminal) = (vec![2.0, 0.5, 0.5, 1.0], q.iter().map(|q| 4.0 * q).collect());
        let dynamics = random.normals(3 * 5);
        let plant = Plant { horizon: 4, states: 3, inputs: 2, dynamics, q, r, terminal };
        let f = trajectory_cost(plant, &random.normals(3), Some(&random.normals(n)))?;
        dpg_prox::verify_function(&f, 1)?;

        let [mut curvature, mut rest, mut pushed] = [(); 3].map(|()| vec![0.0; n]);
        f.write_curvature(&mut curvature);
        let mut f = f.evaluator(&Threads::default())?;
        f.argmin(&vec![0.0; n], &mut rest)?;
        for i in 0..n {
            f.argmin(&(0..n).map(|j| f64::from(i == j)).collect::<Vec<_>>(), &mut pushed)?;
            assert!(((rest[i] - pushed[i]) * curvature[i] - 1.0).abs() < 1e-9, "entry {i}");
        }
        Ok(())
    }
}
