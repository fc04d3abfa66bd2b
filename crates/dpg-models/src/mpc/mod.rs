//! Linear model predictive control.

mod constraints;
mod convexity;
mod trajectory_cost;

pub use trajectory_cost::trajectory_cost;

use crate::Options;
use dpg_core::Problem;
use dpg_linalg::{Error, Matrix, Result, Symmetric, check, fail, memory};
use dpg_prox::sets;

/// Steers xₖ₊₁ = Aₖxₖ + Bₖuₖ + cₖ at the least [`trajectory_cost`], whose options it takes. These
/// constrain each stage k = 0 … N − 1, and hold one stage or all of them:
///
/// | Options | Constraint |
/// |---|---|
/// | `input_lo`, `input_hi` | on uₖ |
/// | `state_lo`, `state_hi` | on xₖ₊₁ |
/// | `rate_lo`, `rate_hi` | on uₖ − uₖ₋₁; for k = 0 only with `previous_input` |
/// | `row_lo`, `row_hi` | on the `rows` entries of `C`·xₖ + `D`·uₖ + `E`·xₖ₊₁ |
/// | `norm_radius` | on the length of each of the parts, of `norm_sizes`, of `norm_C`·xₖ + `norm_D`·uₖ + `norm_E`·xₖ₊₁ − `norm_center` |
///
/// `input_penalty` and `input_quadratic_penalty` make those bounds soft: crossing one by d costs
/// penalty·d + ½·quadratic_penalty·d². The same goes for `state_`, `rate_` and `row_`.
///
/// f accepts every option but `rows` and `norm_sizes` as `Update::Option`.
pub fn controller(
    horizon: usize,
    states: usize,
    inputs: usize,
    options: &Options,
) -> Result<Problem> {
    options.allow(&[trajectory_cost::NAMES, constraints::NAMES, constraints::SIZES])?;
    let f = trajectory_cost::of_options(horizon, states, inputs, options)?;
    let constraints = constraints::Constraints::new([horizon, states, inputs], options)?;
    Ok(Problem::new(f, constraints.function()?, constraints.operator()?)?.with_model(constraints))
}

/// Refuses an option that is `size` long neither for one stage nor for each.
fn check_stages(name: &str, values: &[f64], size: usize, horizon: usize) -> Result<()> {
    if values.len() != size && values.len() != size.saturating_mul(horizon) {
        let (length, all) = (values.len(), size.saturating_mul(horizon));
        fail!(
            SizeMismatch,
            "{name} has length {length}; expected {size} for one stage, or {all} for each"
        );
    }
    Ok(())
}

/// Steers xₖ₊₁ = Axₖ + Buₖ from x₀ = `initial_state` over N = `horizon` steps, within bounds on
/// u₀ … u_{N−1} and on x₁ … x_N, at the least cost
///
/// ```text
/// ½ Σₖ (uₖ − ūₖ)'R(uₖ − ūₖ) + ½ Σ_{0<k<N} (xₖ − x̄ₖ)'Q(xₖ − x̄ₖ) + ½ (x_N − x̄_N)'T(x_N − x̄_N).
/// ```
///
/// Q, R and the terminal T are positive semidefinite. Each pair of bounds is
/// (lo, hi) for one stage, and may be infinite. The variable is (u₀, x₁, u₁, …, x_N), and
/// `reference` is (ū₀, x̄₁, …) in the same order, or else 0. x obeys the dynamics exactly, and y
/// the bounds. An iteration is linear in N.
///
/// f accepts a new initial state as `Update::RightHandSide` and a new reference as
/// `Update::Center`. g accepts `Update::Bounds` on the whole variable, so stage by stage.
pub fn mpc(
    horizon: usize,
    (a, b): (Matrix, Matrix),
    (q, r, terminal): (Symmetric, Symmetric, Symmetric),
    state_bounds: (&[f64], &[f64]),
    input_bounds: (&[f64], &[f64]),
    initial_state: &[f64],
    reference: Option<&[f64]>,
) -> Result<Problem> {
    let (states, inputs) = (b.rows(), b.cols());
    if horizon == 0 {
        fail!(InvalidArgument, "horizon is 0; expected at least 1");
    } else if states == 0 || inputs == 0 {
        fail!(SizeMismatch, "B is {states} x {inputs}; expected at least one state and one input");
    } else if (a.rows(), a.cols()) != (states, states) {
        let (rows, cols) = (a.rows(), a.cols());
        fail!(
            SizeMismatch,
            "A is {rows} x {cols}; expected {states} x {states}, as B has {states} rows"
        );
    }
    let n = check::product("the number of variables", &[horizon, states + inputs])?;
    check_bounds("state", state_bounds, states)?;
    check_bounds("input", input_bounds, inputs)?;
    let mut options = Options::default();
    options.set("A", &a.to_dense()?.to_vec()?)?.set("B", &b.to_dense()?.to_vec()?)?;
    for (name, matrix, order) in
        [("Q", q, states), ("R", r, inputs), ("terminal", terminal, states)]
    {
        if matrix.order() != order {
            fail!(SizeMismatch, "{name} has order {}; expected {order}", matrix.order());
        }
        options.set(name, &matrix.to_matrix()?.to_dense()?.to_vec()?)?;
    }
    check::length("initial_state", initial_state.len(), states)?;
    reference.map_or(Ok(()), |reference| check::length("reference", reference.len(), n))?;
    options.set("initial_state", initial_state)?.set("reference", reference.unwrap_or_default())?;
    let f = trajectory_cost(horizon, states, inputs, &options)?;

    let repeated =
        |u: &[f64], x: &[f64]| memory::collect(u.iter().chain(x).copied().cycle().take(n));
    let (lo, hi) =
        (repeated(input_bounds.0, state_bounds.0)?, repeated(input_bounds.1, state_bounds.1)?);
    Problem::new(f, sets::box_set(&lo, &hi)?, dpg_operator::identity(n)?)
}

fn check_bounds(kind: &str, (lo, hi): (&[f64], &[f64]), size: usize) -> Result<()> {
    check::length(&format!("{kind} lo"), lo.len(), size)?;
    check::length(&format!("{kind} hi"), hi.len(), size)?;
    check::bounds(lo, hi).map_err(|error| Error::InvalidArgument(format!("{kind} {error}")))
}
