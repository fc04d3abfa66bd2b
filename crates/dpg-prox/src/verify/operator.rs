//! What holds for every linear operator.

use super::point::moved;
use super::{TOLERANCE, check_written, distance, require};
use dpg_linalg::vector::{self, norm};
use dpg_linalg::{Random, Result, Threads, memory};
use dpg_operator::{Applicator, Operator};

/// Tests `operator` on inputs drawn from `seed`: that both products write every output and are
/// linear, that each is the adjoint of the other, and that a stated norm is an upper bound.
/// Outputs must be accurate to about 1e-9. It makes about a hundred calls.
///
/// # Errors
/// [`Error::CallbackOutput`](dpg_linalg::Error::CallbackOutput) says what is violated and its
/// likely cause. The operator's own errors are passed on.
pub fn verify_operator(operator: &Operator, seed: u64) -> Result<()> {
    let a = operator.applicator(&Threads::default())?;
    let mut probe = Probe { a, random: Random::new(seed) };
    for size in [1.0, 1e3, 1e-3] {
        probe.check_linear(Applied::Forward, size)?;
        probe.check_linear(Applied::Adjoint, size)?;
        probe.check_adjoint()?;
    }
    operator.norm_bound().map_or(Ok(()), |bound| probe.check_norm(bound))
}

#[derive(Clone, Copy, PartialEq)]
enum Applied {
    Forward,
    Adjoint,
}

impl Applied {
    fn name(self) -> &'static str {
        if self == Self::Forward { "apply" } else { "the adjoint" }
    }
}

struct Probe {
    a: Applicator,
    random: Random,
}

impl Probe {
    fn name(&self) -> &'static str {
        self.a.operator().name()
    }

    /// The lengths of the input and of the output.
    fn lengths(&self, side: Applied) -> (usize, usize) {
        let (rows, cols) = (self.a.operator().rows(), self.a.operator().cols());
        if side == Applied::Forward { (cols, rows) } else { (rows, cols) }
    }

    fn input(&mut self, side: Applied, size: f64) -> Result<Vec<f64>> {
        memory::collect((0..self.lengths(side).0).map(|_| size * self.random.normal()))
    }

    fn product(&mut self, side: Applied, input: &[f64]) -> Result<Vec<f64>> {
        let mut out = memory::filled(self.lengths(side).1, f64::NAN)?;
        match side {
            Applied::Forward => self.a.apply(input, &mut out)?,
            Applied::Adjoint => self.a.apply_adjoint(input, &mut out)?,
        }
        check_written(self.name(), side.name(), &out)?;
        Ok(out)
    }

    /// A(u + weight·v) = Au + weight·Av.
    fn check_linear(&mut self, side: Applied, size: f64) -> Result<()> {
        const WEIGHT: f64 = -1.7;
        let (u, v) = (self.input(side, size)?, self.input(side, size)?);
        let (of_u, of_v) = (self.product(side, &u)?, self.product(side, &v)?);
        let of_sum = self.product(side, &moved(&u, WEIGHT, &v)?)?;
        let gap = distance(&of_sum, &moved(&of_u, WEIGHT, &of_v)?);
        require!(
            self,
            gap <= TOLERANCE * (norm(&of_u) + norm(&of_v)),
            "{} is not linear: A(u + t*v) is {gap:.3e} from Au + t*Av; likely it adds a constant, \
             clips, works in single precision or keeps state between calls",
            side.name()
        );
        Ok(())
    }

    /// z'(Ax) = (A'z)'x.
    fn check_adjoint(&mut self) -> Result<()> {
        let (x, z) = (self.input(Applied::Forward, 1.0)?, self.input(Applied::Adjoint, 1.0)?);
        let (ax, atz) = (self.product(Applied::Forward, &x)?, self.product(Applied::Adjoint, &z)?);
        let (forward, adjoint) = (vector::dot(&z, &ax), vector::dot(&atz, &x));
        // With unit normal x and z, these norms are the typical sizes of the two products.
        let error = TOLERANCE * (norm(&ax) + norm(&atz));
        let cause = if (forward + adjoint).abs() <= error {
            "a wrong sign"
        } else {
            "a missing transpose, a wrong factor, or wrong entries at a boundary"
        };
        require!(
            self,
            (forward - adjoint).abs() <= error,
            "wrong adjoint: z'(Ax) is {forward:.9e} but (A'z)'x is {adjoint:.9e}; likely {cause}"
        );
        Ok(())
    }

    /// Power iteration gives lower bounds on ‖A‖, which must stay under the stated one.
    fn check_norm(&mut self, bound: f64) -> Result<()> {
        let mut x = self.input(Applied::Forward, 1.0)?;
        for side in [Applied::Forward, Applied::Adjoint].into_iter().cycle().take(80) {
            let length = norm(&x);
            if length == 0.0 {
                break;
            }
            vector::map(&mut x, [], |x, []| x / length);
            x = self.product(side, &x)?;
            let reached = norm(&x);
            require!(
                self,
                reached <= bound * (1.0 + TOLERANCE),
                "the norm is at least {reached:.6e}; the stated norm {bound:?} is too small"
            );
        }
        Ok(())
    }
}
