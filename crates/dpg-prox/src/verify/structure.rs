//! That the structure a function states, its groups and its pieces, is true.

use super::point::{InputKind, Probe, Source};
use super::{TOLERANCE, check_written, distance, require};
use crate::{Abilities, Penalty, tolerance};
use dpg_linalg::{Result, memory, vector};

impl Probe {
    /// `decompose_groups`, with two steps that alternate by group, agrees with `decompose`: on all
    /// groups at once, and on each alone.
    pub fn check_groups(&mut self) -> Result<()> {
        const STEPS: [f64; 2] = [0.3, 2.0];
        let v = self.input(InputKind::Normal(2.0))?;
        let whole =
            [self.point(Source::Prox(STEPS[0]), &v)?, self.point(Source::Prox(STEPS[1]), &v)?];
        let [mut steps, mut y, mut z] = memory::vectors(v.len())?;
        let mut alone = [self.output()?, self.output()?];
        let (mut start, mut turn) = (0, 0);
        while start < v.len() {
            let end = self.function.group_end(start);
            let last = if self.function.has(Abilities::ENTRYWISE) { start + 1 } else { v.len() };
            require!(
                self,
                start < end && end <= last,
                "the group at {start} ends at {end}; expected an end from {} to {last}",
                start + 1
            );
            steps[start..end].fill(STEPS[turn]);
            y[start..end].copy_from_slice(&whole[turn].x[start..end]);
            z[start..end].copy_from_slice(&whole[turn].z[start..end]);
            let out = alone.each_mut().map(|out| &mut out[start..end]).into();
            self.f.decompose_groups(start, &v[start..end], &steps[start..end], out)?;
            (start, turn) = (end, 1 - turn);
        }
        let mut together = [self.output()?, self.output()?];
        self.f.decompose_groups(
            0,
            &v,
            &steps,
            together.each_mut().map(|out| &mut out[..]).into(),
        )?;
        for [group_y, group_z] in [alone, together] {
            check_written(self.name(), "prox by groups", &group_y)?;
            check_written(self.name(), "prox by groups", &group_z)?;
            let gap = distance(&group_y, &y).max(distance(&group_z, &z));
            require!(
                self,
                gap <= 2.0 * (whole[0].z_error + whole[1].x_error),
                "prox by groups is {gap:.3e} from the whole prox; likely a wrong offset or step, \
                 or the function is not a sum over its groups"
            );
        }
        Ok(())
    }

    /// ½x'Px + q'x + Σ penaltyᵢ(xᵢ) has the function's domain, and its value up to a constant.
    pub fn check_pieces(&mut self) -> Result<()> {
        let (p, mut q, mut product) = (self.function.hessian()?, self.output()?, self.output()?);
        self.function.write_linear(&mut q);
        check_written(self.name(), "write_linear", &q)?;
        let mut penalties = memory::filled(q.len(), Penalty::bounds(f64::NAN, f64::NAN))?;
        let (front, back) = penalties.split_at_mut(q.len() / 2);
        self.function.write_penalties(0, front);
        self.function.write_penalties(front.len(), back);
        for (i, penalty) in penalties.iter().enumerate() {
            let valid = penalty.lo <= penalty.hi
                && penalty.slope_below <= 0.0
                && penalty.slope_above >= 0.0
                && (0.0..f64::INFINITY).contains(&penalty.inverse_curvature);
            let allowed =
                !self.function.has(Abilities::QUADRATIC) || penalty.slopes() == (0.0, 0.0);
            require!(self, valid && allowed, "entry {i} cannot have the penalty {penalty:?}");
        }
        let mut first = None;
        for shape in Self::shapes(Source::Prox(1.0)) {
            let x = self.input(shape)?;
            let inside = penalties.iter().map(Penalty::domain).zip(&x);
            let inside = { inside }.all(|((lo, hi), &x)| tolerance::within(x, lo, hi));
            require!(self, inside == self.f.contains(&x)?, "the penalties have another domain");

            let Some(x) = self.inside(shape)? else { continue };
            p.apply(&x, &mut product);
            let terms = [
                0.5 * vector::dot(&product, &x),
                vector::dot(&q, &x),
                penalties.iter().zip(&x).map(|(penalty, &x)| penalty.value(x)).sum(),
                -self.f.value(&x)?,
            ];
            let (constant, size) = (terms.iter().sum::<f64>(), vector::max_abs(&terms));
            let (first_constant, first_size) = *first.get_or_insert((constant, size));
            let gap = (constant - first_constant).abs();
            require!(
                self,
                gap <= TOLERANCE * (1.0 + size + first_size),
                "the hessian, linear term and penalties are {gap:.3e} from value"
            );
        }
        Ok(())
    }
}
