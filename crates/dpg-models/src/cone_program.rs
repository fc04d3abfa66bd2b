//! The cone program with slacks, in the form that SCS, Clarabel and CVXPY share.

use dpg_core::Problem;
use dpg_linalg::{Error, Matrix, Result, Symmetric, check, fail, memory};
use dpg_prox::{Function, functions, rules, sets};
use std::collections::HashMap;

/// A product of cones, in the order of the fields. Start from `Cones::default()` and assign fields.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Cones<'a> {
    /// The entries that are 0.
    pub zeros: usize,
    /// The entries that are at least 0.
    pub nonnegatives: usize,
    /// The size of each [`second_order_cone`](sets::second_order_cone).
    pub second_order: &'a [usize],
    /// The order of each [`psd_triangle_cone`](sets::psd_triangle_cone).
    pub semidefinite: &'a [usize],
    /// The number of [`exponential_cone`](sets::exponential_cone)s.
    pub exponentials: usize,
    /// The exponent of each [`power_cone`](sets::power_cone).
    pub powers: &'a [f64],
}

impl Cones<'_> {
    /// The entries of all cones, as far as they can be counted.
    fn dimension(&self) -> usize {
        let triangles = self
            .semidefinite
            .iter()
            .map(|&order| order.saturating_mul(order.saturating_add(1)) / 2);
        let triples = self.exponentials.saturating_add(self.powers.len()).saturating_mul(3);
        let sizes = self.second_order.iter().copied().chain(triangles);
        sizes.chain([self.zeros, self.nonnegatives, triples]).fold(0, usize::saturating_add)
    }

    fn product(&self) -> Result<Function> {
        let mut parts =
            vec![sets::zero_cone(self.zeros)?, sets::nonnegative_orthant(self.nonnegatives)?];
        parts.retain(|part| part.dimension() > 0);
        add_each(
            &mut parts,
            "second_order",
            self.second_order.iter().map(|&size| size as u64),
            |size| sets::second_order_cone(size as usize),
        )?;
        add_each(
            &mut parts,
            "semidefinite",
            self.semidefinite.iter().map(|&order| order as u64),
            |order| sets::psd_triangle_cone(order as usize),
        )?;
        memory::extend(
            &mut parts,
            std::iter::repeat_n(sets::exponential_cone()?, self.exponentials),
        )?;
        add_each(&mut parts, "powers", self.powers.iter().map(|alpha| alpha.to_bits()), |bits| {
            sets::power_cone(f64::from_bits(bits))
        })?;
        if parts.is_empty() { sets::zero_cone(0) } else { sets::cone_product(&parts) }
    }
}

/// Appends a cone for each key. Equal ones are made once.
fn add_each(
    parts: &mut Vec<Function>,
    name: &str,
    keys: impl Iterator<Item = u64>,
    make: impl Fn(u64) -> Result<Function>,
) -> Result<()> {
    let mut made = HashMap::<u64, Function>::new();
    for (k, key) in keys.enumerate() {
        let cone = made.get(&key).cloned().map_or_else(|| make(key), Ok);
        let cone = cone.map_err(|error| Error::InvalidArgument(format!("{name}[{k}]: {error}")))?;
        memory::extend(parts, [made.entry(key).or_insert(cone).clone()])?;
    }
    Ok(())
}

/// Minimizes ½x'Px + q'x subject to Ax + s = b with s in `cones`, for a positive semidefinite P.
/// At the solution s = b − y, z is in the dual cone, and Px + q + A'z = 0.
///
/// f accepts a new q as `Update::Linear`, and g a new b as `Update::Center`.
pub fn cone_program(
    p: Symmetric,
    q: &[f64],
    a: Matrix,
    b: &[f64],
    cones: &Cones,
) -> Result<Problem> {
    if a.cols() != p.order() {
        fail!(SizeMismatch, "A has {} columns; expected {}, the order of P", a.cols(), p.order());
    }
    check::finite_of_length("b", b, a.rows())?;
    let (total, m) = (cones.dimension(), a.rows());
    if total != m {
        fail!(SizeMismatch, "the cones have {total} entries; expected {m}, the rows of A");
    }
    let mirrored = rules::compose_diagonal(cones.product()?, &memory::filled(m, -1.0)?)?;
    Problem::new(
        functions::quadratic(p, q)?,
        rules::translate(mirrored, b)?,
        dpg_operator::matrix(a)?,
    )
}
