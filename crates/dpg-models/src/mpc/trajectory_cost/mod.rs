//! The cost of the trajectories that obey the dynamics.

mod operations;

use super::{check_stages, convexity};
use crate::Options;
use crate::options::require_known;
use dpg_linalg::{Cholesky, PerStage, Plant, Result, Riccati, check, fail, memory, vector};
use dpg_prox::Function;

/// A smaller share of the largest curvature of an input may be the rounding of 0.
const LEAST_PIVOT: f64 = 1e-9;

/// The options, in an order in which each leaves the cost convex. The first five are needed.
pub const NAMES: &[&str] =
    &["A", "B", "initial_state", "Q", "R", "terminal", "S", "offset", "reference", "linear"];

/// A function of w = (u₀, x₁, u₁, …, x_N), for N = `horizon`. It is infinite unless
/// xₖ₊₁ = Aₖxₖ + Bₖuₖ + offsetₖ from x₀ = `initial_state`, and otherwise
///
/// ```text
/// Σₖ (½ duₖ'Rₖduₖ + ½ dxₖ₊₁'Qₖdxₖ₊₁ + uₖ'Sₖxₖ) + linear'w
/// ```
///
/// where du and dx are the deviations from `reference`, and `terminal` takes the place of the last
/// Q. `A`, `B`, `Q`, `R` and `initial_state` are needed. An option holds one stage, or all of them.
/// Accepts each as `Update::Option`, `Update::RightHandSide` for the initial state, `Update::Center`
/// for the reference, and `Update::Linear`.
pub fn trajectory_cost(
    horizon: usize,
    states: usize,
    inputs: usize,
    options: &Options,
) -> Result<Function> {
    options.allow(&[NAMES])?;
    of_options(horizon, states, inputs, options)
}

/// [`trajectory_cost`], whatever other options there are.
pub fn of_options(
    horizon: usize,
    states: usize,
    inputs: usize,
    options: &Options,
) -> Result<Function> {
    for (name, size) in [("horizon", horizon), ("states", states), ("inputs", inputs)] {
        if size == 0 {
            fail!(InvalidArgument, "{name} is 0; expected at least 1");
        }
    }
    check::product("the number of variables", &[horizon, states.saturating_add(inputs)])?;
    NAMES[..5].iter().try_for_each(|name| options.require(name).map(drop))?;
    check_stages("B", options.require("B")?, states * inputs, horizon)?;
    check_stages("A", options.require("A")?, states * states, horizon)?;
    let mut plant = Plant::new(horizon, states, inputs)?;
    plant.terminal = options.get("terminal").map(|_| memory::zeros(states * states)).transpose()?;
    let mut cost = TrajectoryCost::around(plant)?;
    for name in NAMES {
        options.get(name).map_or(Ok(()), |values| cost.assign(name, values))?;
    }
    let (plant, room) = (&cost.plant, &mut cost.cholesky);
    let is_definite =
        |r: &[f64]| convexity::is_definite(room, inputs, -1e-12, |i, j| r[i * inputs + j]);
    let has_definite_r =
        !plant.has_cross_term && plant.r.written().chunks(inputs * inputs).all(is_definite);
    // With a singular R, some input may cost nothing even through the states that it moves.
    let factored = factor(&mut cost.riccati, plant, [1.0, 0.0]);
    cost.is_definite = if has_definite_r {
        factored.map(|()| true)?
    } else {
        factored.is_ok() && cost.riccati.least_pivot_share > LEAST_PIVOT
    };
    cost.measure_curvature();
    Function::new(cost)
}

fn factor(riccati: &mut Riccati, plant: &Plant, weights: [f64; 2]) -> Result<()> {
    if let Some(stage) = riccati.factor(plant, weights, plant.horizon, |_, _| ()) {
        fail!(
            Numerical,
            "the Riccati recursion breaks down at stage {stage}: the cost to go is too large beside R"
        );
    }
    Ok(())
}

struct TrajectoryCost {
    plant: Plant,
    reference: Vec<f64>,
    /// The user's linear term. That of the plant has the reference in it too.
    linear: Vec<f64>,
    /// The inverse of each entry's compliance, under the dynamics at the latest change of a weight.
    curvature: Vec<f64>,
    /// Whether the cost is strongly convex on the trajectories.
    is_definite: bool,
    /// Room for updates.
    riccati: Riccati,
    cholesky: Cholesky,
}

/// Copies one stage to all, or all as they are.
fn repeat(values: &[f64], out: &mut [f64]) {
    out.chunks_exact_mut(values.len()).for_each(|out| out.copy_from_slice(values));
}

impl TrajectoryCost {
    fn around(plant: Plant) -> Result<Self> {
        let [reference, linear, curvature] = memory::vectors(plant.linear.len())?;
        let (riccati, cholesky) = (Riccati::new(&plant)?, Cholesky::new(plant.width())?);
        Ok(Self { plant, reference, linear, curvature, is_definite: false, riccati, cholesky })
    }

    fn measure_curvature(&mut self) {
        let Self { plant, riccati, curvature, .. } = self;
        if self.is_definite && factor(riccati, plant, [1.0, 0.0]).is_ok() {
            riccati.write_compliances(plant, curvature);
            // An entry that no input reaches cannot move, and has no curvature to state.
            vector::map(curvature, [], |c, []| if c > 1e-100 { c.recip() } else { 0.0 });
            return;
        }
        let (nx, nu) = (plant.states, plant.inputs);
        for (k, out) in curvature.chunks_exact_mut(nx + nu).enumerate() {
            let diagonals = plant
                .r
                .at(k)
                .iter()
                .step_by(nu + 1)
                .chain(plant.state_weight(k).iter().step_by(nx + 1));
            out.iter_mut().zip(diagonals).for_each(|(out, weight)| *out = *weight);
        }
    }

    /// Refuses `values` for the weight of this name unless the cost stays convex.
    fn check_weight(&mut self, name: &str, values: &[f64], size: usize) -> Result<()> {
        let (plant, room) = (&self.plant, &mut self.cholesky);
        let (nx, nu) = (plant.states, plant.inputs);
        let order = if name == "R" { nu } else { nx };
        for (stage, square) in values.chunks(size).enumerate().filter(|_| name != "S") {
            convexity::require_symmetric(name, stage, square, order)?;
            if !convexity::is_semidefinite(room, order, |i, j| square[i * order + j]) {
                let place =
                    if values.len() > size { format!(" at stage {stage}") } else { String::new() };
                fail!(NotConvex, "{name} has a negative eigenvalue{place}; expected none");
            }
        }
        let is_crossed = name == "S" || (plant.has_cross_term && name != "terminal");
        for k in (1..plant.horizon).filter(|_| is_crossed) {
            let at = |own: &str, stored: &'_ PerStage, stage: usize, place: usize| {
                if own == name {
                    values[stage * size % values.len() + place]
                } else {
                    stored.at(stage)[place]
                }
            };
            let entry = |i: usize, j: usize| match (i.checked_sub(nx), j.checked_sub(nx)) {
                (None, _) => at("Q", &plant.q, k - 1, i * nx + j),
                (Some(i), None) => at("S", &plant.s, k, i * nx + j),
                (Some(i), Some(j)) => at("R", &plant.r, k, i * nu + j),
            };
            if !convexity::is_semidefinite(room, nx + nu, entry) {
                fail!(
                    NotConvex,
                    "[Q S'; S R] has a negative eigenvalue at stage {k}; expected none"
                );
            }
        }
        Ok(())
    }

    fn assign(&mut self, name: &str, values: &[f64]) -> Result<()> {
        require_known(name, &[NAMES])?;
        let (nx, nu, horizon) = (self.plant.states, self.plant.inputs, self.plant.horizon);
        let size = match name {
            "A" | "Q" | "terminal" => nx * nx,
            "B" | "S" => nx * nu,
            "R" => nu * nu,
            "initial_state" | "offset" => nx,
            _ => nx + nu,
        };
        match name {
            "initial_state" | "terminal" => check::length(name, values.len(), size)?,
            _ => check_stages(name, values, size, horizon)?,
        }
        check::finite(name, values)?;
        let is_weight = matches!(name, "Q" | "R" | "S" | "terminal");
        if is_weight {
            self.check_weight(name, values, size)?;
        }
        let plant = &mut self.plant;
        match name {
            "A" => plant.dynamics.assign(0..nx, values),
            "B" => plant.dynamics.assign(nx..nx + nu, values),
            "offset" => plant.offset.assign(0..nx, values),
            "initial_state" => plant.initial.copy_from_slice(values),
            "Q" => plant.q.assign(0..nx, values),
            "R" => plant.r.assign(0..nu, values),
            "S" => plant.s.assign(0..nx, values),
            "terminal" => match &mut plant.terminal {
                Some(terminal) => terminal.copy_from_slice(values),
                None => {
                    fail!(InvalidState, "terminal cannot be updated: it was not given at set-up")
                }
            },
            "reference" => repeat(values, &mut self.reference),
            _ => repeat(values, &mut self.linear),
        }
        plant.has_cross_term |= name == "S";
        plant.revision += u64::from(is_weight || matches!(name, "A" | "B"));
        if is_weight || matches!(name, "reference" | "linear") {
            let mut linear = std::mem::take(&mut plant.linear);
            plant.apply_weights(&self.reference, &mut linear);
            vector::map(&mut linear, [&self.linear], |pull, [own]| own - pull);
            plant.linear = linear;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::{Options, trajectory_cost};
    use dpg_linalg::{Random, Result, Threads};

    #[test]
    fn operations_agree_and_curvature_is_the_inverse_response() -> Result<()> {
        let (mut random, n, mut options) = (Random::new(1), 4 * 5, Options::default());
        options
            .set("Q", &[2.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 3.0])?
            .set("R", &[2.0, 0.5, 0.5, 1.0])?;
        options.set("S", &[0.1, -0.2, 0.3, 0.0, 0.2, 0.1])?;
        for (name, count) in [
            ("A", 36),
            ("B", 6),
            ("offset", 12),
            ("initial_state", 3),
            ("reference", n),
            ("linear", 5),
        ] {
            options.set(name, &random.normals(count))?;
        }
        let f = trajectory_cost(4, 3, 2, &options)?;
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
