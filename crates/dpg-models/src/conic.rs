//! The conic program in standard form.

use dpg_core::Problem;
use dpg_linalg::{Result, check, fail};
use dpg_operator::Operator;
use dpg_prox::{Function, rules, sets};

/// Minimizes c'x subject to Ax = b and x ∈ cones₀ × cones₁ × …. At the solution c + A'z lies in
/// the dual cone and c'x = −b'z.
///
/// f accepts a new c as `Update::Linear`, and g accepts `Update::RightHandSide`.
pub fn conic(c: &[f64], a: Operator, b: &[f64], cones: &[Function]) -> Result<Problem> {
    check::finite_of_length("c", c, a.cols())?;
    check::length("b", b.len(), a.rows())?;
    let cone = sets::cone_product(cones)?;
    if cone.dimension() != c.len() {
        let (total, n) = (cone.dimension(), c.len());
        fail!(
            SizeMismatch,
            "the dimensions of cones add up to {total}; expected {n}, the length of c"
        );
    }
    Problem::new(rules::add_linear(cone, c)?, sets::point(b)?, a)
}
