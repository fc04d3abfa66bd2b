//! The trajectory cost as a convex function.

use super::{TrajectoryCost, factor};
use dpg_linalg::{Result, Riccati, Threads, Workspace, memory, vector};
use dpg_prox::facets::{Derivatives, Domain, Facets, JacobianProduct};
use dpg_prox::{Abilities, Convex, Function, Steps, Update, recession};

/// The slack of the dynamics, relative to their terms.
const MEMBERSHIP: f64 = 1e-9;

struct Scratch {
    /// As long as w, as all states, and as a stage.
    whole: [Vec<f64>; 2],
    defects: Vec<f64>,
    stage: Vec<f64>,
    /// For the `argmin` and for the prox, each with the revision and the step that it is for.
    factors: [(Riccati, (u64, f64)); 2],
}

impl TrajectoryCost {
    /// The feedback for the `argmin`, or with a `step` for the prox.
    fn factored<'a>(&self, step: Option<f64>, scratch: &'a mut Scratch) -> Result<&'a mut Riccati> {
        let (riccati, known) = &mut scratch.factors[usize::from(step.is_some())];
        let wanted = (self.plant.revision, step.unwrap_or(1.0));
        if *known != wanted {
            known.0 = 0;
            factor(riccati, &self.plant, [wanted.1, f64::from(step.is_some())])?;
            *known = wanted;
        }
        Ok(riccati)
    }

    /// Replaces a linear term by the minimizing trajectory.
    fn minimize(&self, step: Option<f64>, w: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (plant, has_offset) = (&self.plant, vector::max_abs(self.plant.offset.written()) > 0.0);
        let offset = |k| has_offset.then(|| plant.offset.at(k));
        self.factored(step, work.get())?.solve(plant, (Some(&plant.initial), offset), w, &mut []);
        Ok(())
    }

    /// The change of that trajectory with its linear term.
    fn respond(
        &self,
        step: Option<f64>,
        product: &mut JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let scratch: &mut Scratch = work.get();
        self.factored(step, scratch)?;
        let (whole, riccati) =
            (&mut scratch.whole[0], &mut scratch.factors[usize::from(step.is_some())].0);
        product.tangent.scatter(whole);
        riccati.solve(&self.plant, (None, |_| None), whole, &mut []);
        product.gather(whole);
        Ok(())
    }
}

impl Convex for TrajectoryCost {
    fn name(&self) -> &'static str {
        "trajectory_cost"
    }

    fn dimension(&self) -> usize {
        self.linear.len()
    }

    fn abilities(&self) -> Abilities {
        use Abilities as A;
        (A::VALUE | A::PROX | A::PROX_DERIVATIVE | A::THREAD_SAFE | A::BUILT_IN)
            | (A::ARGMIN | A::ARGMIN_DERIVATIVE | A::STRONGLY_CONVEX).when(self.is_definite)
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            plant: Some(&self.plant),
            derivatives: Some(self),
            domain: Some(self),
            ..Facets::NONE
        }
    }

    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let plant = &self.plant;
        Ok(Workspace::new(Scratch {
            whole: memory::vectors(self.dimension())?,
            defects: memory::zeros(plant.horizon * plant.states)?,
            stage: memory::zeros(plant.width())?,
            factors: [(Riccati::new(plant)?, (0, 0.0)), (Riccati::new(plant)?, (0, 0.0))],
        }))
    }

    fn value(&self, w: &[f64], work: &mut Workspace) -> Result<f64> {
        let (plant, Scratch { whole: [error, image], .. }) = (&self.plant, work.get());
        vector::map(error, [w, &self.reference], |_, [w, reference]| w - reference);
        plant.apply_weights(error, image);
        let mut value = 0.5 * vector::dot(error, image) + vector::dot(&self.linear, w);
        if plant.has_cross_term {
            let states = std::iter::once(&plant.initial[..])
                .chain(w.chunks(plant.width()).map(|stage| &stage[plant.inputs..]));
            for (k, (x, u)) in states.zip(w.chunks(plant.width())).enumerate() {
                value += plant
                    .s
                    .at(k)
                    .chunks(plant.states)
                    .zip(u)
                    .map(|(row, u)| u * vector::dot(row, x))
                    .sum::<f64>();
            }
        }
        Ok(value)
    }

    fn contains(&self, w: &[f64], work: &mut Workspace) -> Result<bool> {
        let (plant, Scratch { defects, stage, .. }) = (&self.plant, work.get());
        plant.write_defects(w, stage, defects);
        let size = 1.0 + vector::max_abs(w).max(vector::max_abs(&plant.initial));
        Ok(vector::max_abs(defects)
            <= MEMBERSHIP * size * (1.0 + vector::max_abs(plant.dynamics.written())))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        vector::map(y, [v, &self.plant.linear], |_, [v, linear]| step * linear - v);
        self.minimize(Some(step), y, work)
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        vector::map(x, [c, &self.plant.linear], |_, [c, linear]| c + linear);
        self.minimize(None, x, work)
    }

    fn write_curvature(&self, out: &mut [f64]) {
        out.copy_from_slice(&self.curvature);
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        let mut copy = Self { is_definite: self.is_definite, ..Self::around(self.plant.copy()?)? };
        copy.reference.copy_from_slice(&self.reference);
        copy.linear.copy_from_slice(&self.linear);
        copy.curvature.copy_from_slice(&self.curvature);
        Function::new(copy).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        let (name, values) = match update {
            Update::RightHandSide(initial) => ("initial_state", initial),
            Update::Center(reference) => ("reference", reference),
            Update::Linear(linear) => ("linear", linear),
            Update::Option(name, values) => (name, values),
            _ => return update.refuse(self.name()),
        };
        self.assign(name, values)?;
        if matches!(name, "Q" | "R" | "S" | "terminal") {
            self.measure_curvature();
        }
        Ok(())
    }
}

impl Derivatives for TrajectoryCost {
    fn prox_derivative(
        &self,
        _: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        self.respond(Some(steps.at(0)), &mut product, work)?;
        vector::scale(-1.0, product.out);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        _: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        self.respond(None, &mut product, work)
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
        let (plant, Scratch { stage: pulled, defects, .. }) = (&self.plant, work.get());
        let costate = &mut defects[..plant.states];
        let (mut miss, mut size) = (0.0, 0.0);
        pulled.fill(0.0);
        for (k, stage) in direction.chunks_exact(plant.width()).enumerate().rev() {
            let (of_inputs, of_states) = stage.split_at(plant.inputs);
            vector::map(costate, [of_states, &pulled[..plant.states]], |_, [own, later]| {
                own + later
            });
            pulled.fill(0.0);
            for (row, &weight) in plant.dynamics.at(k).chunks_exact(plant.width()).zip(&*costate) {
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
