//! Linear model predictive control.

mod riccati;
mod trajectory_cost;

use dpg_core::Problem;
use dpg_linalg::{Error, Matrix, Result, Symmetric, check, fail, memory};
use dpg_prox::{functions, sets};
use riccati::Plant;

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
/// the bounds. An iteration is one Riccati sweep, linear in N.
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
    let (a, b) = (a.to_dense()?, b.to_dense()?);
    let mut dynamics = memory::reserved(states * (states + inputs))?;
    for i in 0..states {
        dynamics.extend(a.row_reader()(i).iter().chain(b.row_reader()(i)));
    }
    let (q, r) = (weight("Q", q, states)?, weight("R", r, inputs)?);
    let terminal = weight("terminal", terminal, states)?;
    let plant = Plant { horizon, states, inputs, dynamics, q, r, terminal };
    let f = trajectory_cost::trajectory_cost(plant, initial_state, reference)?;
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

/// The entries of a convex cost's matrix, row after row.
fn weight(name: &str, matrix: Symmetric, order: usize) -> Result<Vec<f64>> {
    if matrix.order() != order {
        fail!(SizeMismatch, "{name} has order {}; expected {order}", matrix.order());
    }
    match functions::quadratic(matrix.clone(), &memory::zeros(order)?) {
        Err(Error::NotConvex(_)) => {
            fail!(NotConvex, "{name} has a negative eigenvalue; expected none")
        }
        outcome => outcome.and_then(|_| matrix.to_sparse()?.to_dense()?.to_vec()),
    }
}
