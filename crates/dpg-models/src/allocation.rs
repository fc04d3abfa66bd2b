//! Sharing resources among separable costs, by prices.

use dpg_core::Problem;
use dpg_linalg::{Result, check, fail, memory};
use dpg_operator::{Block, Operator};
use dpg_prox::{Function, rules, sets};

/// How the use of resources is tied to their supply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coupling {
    /// Ax = b.
    Equal,
    /// Ax ≤ b.
    AtMost,
}

/// Minimizes costs(x) subject to Ax = b or Ax ≤ b. Limits on x belong in `costs`, as in
/// `bounded_quadratic` or a `separable_sum`, where they need no multipliers.
///
/// z holds the prices: x minimizes costs(x) + z'Ax, and one more unit of bᵢ *lowers* the optimal
/// cost by zᵢ. So z ≥ 0 under [`Coupling::AtMost`], and where b is a demand to be met, its
/// marginal cost is −z. g accepts `Update::RightHandSide`.
pub fn allocation(costs: Function, a: Operator, b: &[f64], coupling: Coupling) -> Result<Problem> {
    check::length("b", b.len(), a.rows())?;
    let supply = match coupling {
        Coupling::Equal => sets::point(b)?,
        Coupling::AtMost => sets::at_most(b)?,
    };
    Problem::new(costs, supply, a)
}

/// Minimizes Σ agentsᵢ(xᵢ) subject to Σ xᵢ = 0, where xᵢ is what agent i receives of each good.
///
/// z holds the prices: each xᵢ minimizes agentsᵢ(xᵢ) + z'xᵢ, paying z for what it receives.
/// Agent i is block i of f, and g accepts an outside supply as `Update::RightHandSide`.
pub fn exchange(agents: &[Function]) -> Result<Problem> {
    let Some(goods) = agents.first().map(|agent| agent.dimension()) else {
        fail!(InvalidArgument, "agents is empty; expected at least one agent");
    };
    if let Some(i) = agents.iter().position(|agent| agent.dimension() != goods) {
        let size = agents[i].dimension();
        fail!(SizeMismatch, "agents[{i}] has dimension {size}; expected {goods}, as agents[0] has");
    }
    let identity = dpg_operator::identity(goods)?;
    let terms = (0..agents.len()).map(|col| Block { row: 0, col, operator: identity.clone() });
    let sizes = memory::filled(agents.len(), goods)?;
    let total = dpg_operator::blocks(&[goods], &sizes, &memory::collect(terms)?)?;
    allocation(rules::separable_sum(agents)?, total, &memory::zeros(goods)?, Coupling::Equal)
}
