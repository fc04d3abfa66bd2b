//! f(Qx) for QQ' = νI.

use super::wrapper::{OPERATIONS, Scratch, inherit};
use crate::convex::missing;
use crate::facets::*;
use crate::{Abilities, Convex, Function, Steps, tolerance};
use dpg_linalg::{Random, Result, Threads, Workspace, check, fail, memory, vector};
use dpg_operator::{Applicator, Operator};

/// f(Qx), for a Q whose rows are orthogonal and of one length: QQ' = νI with ν > 0. Products with
/// fixed random vectors find ν and test Q. An `argmin` is kept only if Q is square.
pub fn compose_orthogonal(f: Function, q: Operator) -> Result<Function> {
    check::length("a column of Q", q.rows(), f.dimension())?;
    let nu = squared_row_length(&q)?;
    Function::new(Orthogonal { inner: f, q, nu })
}

fn squared_row_length(q: &Operator) -> Result<f64> {
    let (mut q, mut random) = (q.applicator(&Threads::default())?, Random::new(0));
    let [mut probe, mut image] = memory::vectors(q.operator().rows())?;
    let (mut back, mut nu) = (memory::zeros(q.operator().cols())?, 1.0);
    for trial in 0..probe.len().min(3) {
        probe.fill_with(|| random.normal());
        q.apply_adjoint(&probe, &mut back)?;
        q.apply(&back, &mut image)?;
        if trial == 0 {
            nu = vector::dot(&back, &back) / vector::dot(&probe, &probe);
        }
        vector::axpy(-nu, &probe, &mut image);
        let error = vector::norm(&image) / (nu * vector::norm(&probe));
        if !(error <= 1e-10) {
            fail!(
                InvalidArgument,
                "QQ' differs from a multiple of the identity by {error:.1e} of its size; expected orthogonal rows of one length > 0"
            );
        }
    }
    Ok(nu)
}

struct Orthogonal {
    inner: Function,
    q: Operator,
    nu: f64,
}

struct Room {
    scratch: Scratch,
    q: Applicator,
    slope: Vec<f64>,
    back: Vec<f64>,
}

impl Room {
    /// point = factor·Qx.
    fn forward(&mut self, x: &[f64], factor: f64) -> Result<&mut Scratch> {
        self.q.apply(x, &mut self.scratch.point)?;
        vector::scale(factor, &mut self.scratch.point);
        Ok(&mut self.scratch)
    }
}

impl Orthogonal {
    fn is_square(&self) -> bool {
        self.q.rows() == self.q.cols()
    }

    /// The y nearest to v with Qy = `spare`, given `point` = Qv.
    fn lift(&self, v: &[f64], y: &mut [f64], room: &mut Room) -> Result<()> {
        let Room { scratch: Scratch { point, spare, .. }, q, back, .. } = room;
        if self.is_square() {
            return q.apply_adjoint(spare, y).map(|()| vector::scale(self.nu.recip(), y));
        }
        y.copy_from_slice(v);
        // A long step leaves the rounding of v in y, and a second one removes it.
        for _ in 0..2 {
            vector::map(point, [spare], |image, [target]| (target - image) / self.nu);
            q.apply_adjoint(point, back)?;
            vector::axpy(1.0, back, y);
            if vector::max_abs(back) <= 16.0 * vector::max_abs(y) {
                break;
            }
            q.apply(y, point)?;
        }
        Ok(())
    }
}

impl Convex for Orthogonal {
    inherit!(parts, passed_updates);

    fn name(&self) -> &'static str {
        "compose_orthogonal"
    }

    fn dimension(&self) -> usize {
        self.q.cols()
    }

    fn abilities(&self) -> Abilities {
        let kept = (OPERATIONS - Abilities::DEFINITE)
            | (Abilities::FINITE | Abilities::SET | Abilities::CONE)
            | Abilities::DEFINITE.when(self.is_square());
        (self.inner.abilities() & kept)
            - Abilities::THREAD_SAFE.when(!self.q.is_thread_safe())
            - Abilities::BUILT_IN.when(self.q.entry_count().is_none())
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: None,
            piecewise: None,
            conic: None,
            least_squares: None,
            plant: None,
            derivatives: Some(self),
            domain: Some(self),
        }
    }
    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        let (slope, back) = (memory::zeros(self.q.rows())?, memory::zeros(self.q.cols())?);
        let scratch = Scratch::new(&self.inner, threads)?;
        Ok(Workspace::new(Room { scratch, q: self.q.applicator(threads)?, slope, back }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, inner, .. } = work.get::<Room>().forward(x, 1.0)?;
        self.inner.value(point, inner)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        work.get::<Room>().forward(x, 1.0)?.point_is_in(&self.inner, x, self.nu.sqrt())
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, inner, .. } = work.get::<Room>().forward(z, self.nu.recip())?;
        self.inner.conjugate_value(point, inner)
    }

    /// z = Q'u, for a u in the domain of f*.
    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let room: &mut Room = work.get();
        room.forward(z, self.nu.recip())?;
        let Room { scratch: Scratch { point, spare, inner }, q, back, slope } = room;
        q.apply_adjoint(point, back)?;
        vector::axpy(-1.0, z, back);
        if !tolerance::negligible(back, z) {
            return Ok(false);
        } else if self.inner.conjugate_contains(point, inner)? {
            return Ok(true);
        } else if !self.inner.has(Abilities::SET | Abilities::PROX) {
            return Ok(false);
        }
        // Q spreads the rounding of large entries over those that a set needs to be 0.
        self.inner.recession(point, spare, inner)?;
        vector::map(slope, [point, spare], |_, [u, excess]| u.abs() - excess.abs());
        Ok(self.inner.has(Abilities::ENTRYWISE) && tolerance::negligible(slope, point))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let room: &mut Room = work.get();
        let Scratch { point, spare, inner } = room.forward(v, 1.0)?;
        self.inner.prox(point, self.nu * step, spare, inner)?;
        self.lift(v, y, room)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let room: &mut Room = work.get();
        room.forward(v, 1.0)?;
        let Scratch { point, spare, inner } = &mut room.scratch;
        self.inner.decompose(point, self.nu * step, spare, &mut room.slope, inner)?;
        room.q.apply_adjoint(&room.slope, z)?;
        self.lift(v, y, room)
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        if !self.is_square() {
            return missing(self.name(), "argmin, since Q is not square");
        }
        let room: &mut Room = work.get();
        let Scratch { point, spare, inner } = room.forward(c, self.nu.recip())?;
        self.inner.argmin(point, spare, inner)?;
        self.lift(c, x, room)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let room: &mut Room = work.get();
        let Scratch { point, spare, inner } = room.forward(x, 1.0)?;
        self.inner.gradient(point, spare, inner)?;
        room.q.apply_adjoint(&room.scratch.spare, out)
    }

    fn strong_convexity(&self) -> f64 {
        if self.is_square() { self.nu * self.inner.strong_convexity() } else { 0.0 }
    }

    fn smoothness(&self) -> f64 {
        self.nu * self.inner.smoothness()
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        let rebuild = |inner| Function::new(Self { inner, q: self.q.clone(), nu: self.nu });
        self.inner.updatable_copy()?.map(rebuild).transpose()
    }
}

impl Domain for Orthogonal {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let room: &mut Room = work.get();
        let Scratch { point, spare, inner } = room.forward(v, 1.0)?;
        self.inner.project_on_domain(point, spare, inner)?;
        self.lift(v, out, room)
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        let room: &mut Room = work.get();
        let Scratch { point, spare, inner } = room.forward(direction, 1.0)?;
        let slope = self.inner.recession(point, spare, inner)?;
        room.q.apply_adjoint(&room.scratch.spare, excess)?;
        vector::scale(self.nu.recip(), excess);
        Ok(slope)
    }

    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>> {
        if !self.is_square() {
            return Ok(None);
        }
        let Scratch { point, inner, .. } =
            work.get::<Room>().forward(direction, self.nu.recip())?;
        self.inner.bounded_support(point, inner)
    }
}

impl Derivatives for Orthogonal {
    /// I + Q'(J − I)Q/ν.
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let room: &mut Room = work.get();
        room.forward(v, 1.0)?;
        let Room { scratch: Scratch { point, spare, inner }, q, slope, back } = room;
        product.tangent.scatter(back);
        q.apply(back, slope)?;
        let steps = Steps::Uniform(self.nu * if v.is_empty() { 1.0 } else { steps.at(0) });
        self.inner.prox_derivative(point, steps, JacobianProduct::dense(slope, spare), inner)?;
        vector::axpy(-1.0, slope, spare);
        q.apply_adjoint(spare, back)?;
        product.gather(back);
        product.combine(|_| [self.nu.recip(), 1.0]);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let room: &mut Room = work.get();
        room.forward(c, self.nu.recip())?;
        let Room { scratch: Scratch { point, spare, inner }, q, slope, back } = room;
        product.tangent.scatter(back);
        q.apply(back, slope)?;
        self.inner.argmin_derivative(point, JacobianProduct::dense(slope, spare), inner)?;
        q.apply_adjoint(spare, back)?;
        product.gather(back);
        vector::scale(self.nu.powi(-2), product.out);
        Ok(())
    }
}
