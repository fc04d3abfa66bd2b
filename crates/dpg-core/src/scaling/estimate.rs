//! The sizes of x and of the cost's slope. A step derived from them is the same step after the cost
//! or a row is rescaled.

use super::equalize_groups;
use super::units::write_own_minimizer;
use crate::ranks::Axis::{self, Columns, Rows};
use crate::ranks::Ranks;
use crate::terms::Terms;
use dpg_linalg::{Random, Result, memory, vector};
use dpg_prox::{Abilities, Evaluator};

/// Typical entries of x and of the gradient of the cost. Both are above 0.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub x: f64,
    pub slope: f64,
}

impl Sizes {
    pub const UNIT: Self = Self { x: 1.0, slope: 1.0 };
}

/// The buffers for finding [`Sizes`].
pub(crate) struct ScaleEstimate {
    ones: Vec<f64>,
    /// The norms of the rows, constant on the groups of g.
    norms: Vec<f64>,
    spare_n: [Vec<f64>; 4],
    spare_m: [Vec<f64>; 4],
}

impl ScaleEstimate {
    pub fn new(terms: &Terms) -> Result<Self> {
        let mut norms = memory::copy(&terms.row_norms)?;
        equalize_groups(terms.g.function(), &mut norms);
        let (spare_n, spare_m) = (memory::vectors(terms.n())?, memory::vectors(terms.m())?);
        Ok(Self { ones: memory::filled(terms.n(), 1.0)?, norms, spare_n, spare_m })
    }

    /// How far the data push x from 0: into the domains, or to a minimizer of a finite g.
    fn push(&mut self, terms: &mut Terms) -> Result<f64> {
        let ([zero_n, x, ..], [zero_m, y, further, _]) = (&mut self.spare_n, &mut self.spare_m);
        zero_n.fill(0.0);
        zero_m.fill(0.0);
        if !write_own_minimizer(terms, zero_n, x)? {
            terms.f.project_on_domain(zero_n, x)?;
        }
        terms.g.project_on_domain(zero_m, y)?;
        if terms.g_has(Abilities::FINITE | Abilities::PROX)
            && !terms.g_has(Abilities::QUADRATIC)
            && !descend(terms, Rows, zero_m, [y, further])?
        {
            y.fill(0.0);
        }
        for part in [&mut *x, &mut *y].into_iter().filter(|part| is_rounding(part)) {
            part.fill(0.0);
        }
        vector::map(y, [&self.norms], |y, [norm]| y / norm);
        Ok(terms.ranks.root_mean_square(Columns, x)?.max(terms.ranks.root_mean_square(Rows, y)?))
    }

    /// How far a barrier drives an x that nothing pushes: to its own minimizer, or as far as the
    /// domain of g allows. 0 if neither term is one.
    fn drive(&mut self, terms: &mut Terms) -> Result<f64> {
        let ([zero_n, x, beyond, _], [zero_m, y, further, _]) =
            (&mut self.spare_n, &mut self.spare_m);
        let mut size = 0.0;
        if is_barrier(terms.abilities(Rows)) && descend(terms, Rows, zero_m, [y, further])? {
            vector::map(y, [&self.norms], |y, [norm]| y / norm);
            size = terms.ranks.root_mean_square(Rows, y)?;
        }
        if !is_barrier(terms.abilities(Columns)) {
            return Ok(size);
        }
        if descend(terms, Columns, zero_n, [x, beyond])? {
            return Ok(size.max(terms.ranks.root_mean_square(Columns, x)?));
        }
        terms.apply(beyond, further)?;
        let mut nearness = 0.0;
        if vector::is_finite(further) {
            terms.g.project_on_domain(further, y)?;
            nearness = vector::largest([further, y, &self.norms], |[far, wall, norm]| {
                if wall != 0.0 && wall.abs() < 1e-3 * far.abs() { norm / wall } else { 0.0 }
            });
        }
        let nearness = terms.ranks.max(Rows, nearness)?;
        Ok(if nearness > 0.0 { size.max(nearness.recip()) } else { size })
    }

    /// x is as large as the data take it from 0, and the slope is the steepest at that distance.
    pub fn measure(&mut self, terms: &mut Terms) -> Result<Sizes> {
        // A projection by way of a prox moves a point of the domain by a trace.
        let known = |size: &f64| (1e-70..1e70).contains(size);
        let or_one = |size: f64| if known(&size) { size } else { 1.0 };
        let push = Some(self.push(terms)?).filter(known);
        let x = or_one(push.map_or_else(|| self.drive(terms), Ok)?);
        let [of_f, of_g] = [Columns, Rows].map(|side| (side, terms.abilities(side)));
        let (ranks, ones, norms) = (&terms.ranks, (x, &self.ones[..]), (x, &self.norms[..]));
        let mut steepest = slope(&mut terms.f, (ranks, of_f), ones, &mut self.spare_n)?;
        steepest = steepest.max(slope(&mut terms.g, (ranks, of_g), norms, &mut self.spare_m)?);
        if let Some(h) = &mut terms.smooth {
            let of_h = (Columns, h.function().abilities());
            steepest = steepest.max(slope(h, (ranks, of_h), ones, &mut self.spare_n)?);
        }
        Ok(Sizes { x, slope: or_one(steepest) })
    }

    /// Whether the objective seems to fall without end along `to − from`. It is a hint, no proof.
    pub fn is_near_a_ray(
        &mut self,
        terms: &mut Terms,
        from: &[f64],
        to: &[f64],
        sizes: Sizes,
    ) -> Result<bool> {
        let ([direction, excess, ..], [image, row_excess, ..]) =
            (&mut self.spare_n, &mut self.spare_m);
        if terms.f_has(Abilities::STRONGLY_CONVEX) {
            return Ok(false);
        }
        let length =
            terms.ranks.max(Columns, vector::largest([to, from], |[to, from]| to - from))?;
        if !length.is_normal() {
            return Ok(false);
        }
        vector::map(direction, [to, from], |_, [to, from]| (to - from) / length);
        terms.apply(direction, image)?;
        let of_g = terms.g.recession(image, row_excess)?;
        let mut miss = vector::largest([row_excess, &self.norms], |[excess, norm]| excess / norm);
        let mut of_x = 0.0;
        for term in [&mut terms.f].into_iter().chain(&mut terms.smooth) {
            of_x += term.recession(direction, excess)?;
            miss = miss.max(vector::max_abs(excess));
        }
        let slope = terms.ranks.sum(Rows, of_g)? + terms.ranks.sum(Columns, of_x)?;
        Ok(-slope > 100.0 * terms.ranks.max_anywhere(miss)? * sizes.slope)
    }
}

/// Whether tiny entries have only a few bits each, as what is left when larger numbers cancel. A
/// set that is translated to pass through 0 projects it there.
fn is_rounding(v: &[f64]) -> bool {
    v.iter().all(|entry| entry.abs() < 1e-9 && entry.to_bits().trailing_zeros() >= 40)
}

/// Whether the function has a cost and a domain with an edge, and is not piecewise. One without a
/// conjugate is likely a callback, which need not survive very long steps.
fn is_barrier(abilities: Abilities) -> bool {
    abilities.contains(Abilities::PROX | Abilities::CONJUGATE_VALUE)
        && !abilities.intersects(Abilities::SET | Abilities::FINITE | Abilities::PIECEWISE)
}

/// Takes a long step from `zero` and a longer one, on the function of `side`. Returns whether that
/// goes no further, so that both have reached a minimizer.
fn descend(
    terms: &mut Terms,
    side: Axis,
    zero: &[f64],
    [near, far]: [&mut [f64]; 2],
) -> Result<bool> {
    let function = if side == Columns { &mut terms.f } else { &mut terms.g };
    function.prox(zero, 1e30, near)?;
    function.prox(zero, 1e40, far)?;
    Ok(terms.ranks.root_mean_square(side, far)?
        <= 1.01 * terms.ranks.root_mean_square(side, near)?)
}

/// The typical slope at an arbitrary point with entries of about size·units, per unit; 0 if none
/// shows. A prox shows it once its step moves the point a little, but well beyond rounding.
fn slope(
    function: &mut Evaluator,
    (ranks, (side, abilities)): (&Ranks, (Axis, Abilities)),
    (size, units): (f64, &[f64]),
    [v, steps, y, z]: &mut [Vec<f64>; 4],
) -> Result<f64> {
    let mut random = Random::new(0);
    y.iter_mut().zip(units).for_each(|(y, unit)| *y = size * unit * random.uniform(-1.0, 1.0));
    let per_unit = |z: &mut [f64]| {
        vector::map(z, [units], |z, [unit]| z * unit);
        ranks.root_mean_square(side, z)
    };
    if (units.is_empty() && !ranks.split(side)) || abilities.contains(Abilities::SET) {
        return Ok(0.0);
    }
    if abilities.contains(Abilities::GRADIENT) {
        function.gradient(y, z)?;
        return per_unit(z);
    }
    if !abilities.contains(Abilities::PROX) {
        return Ok(0.0);
    }
    function.project_on_domain(y, v)?;
    let mut probe = |step: f64| -> Result<f64> {
        vector::map(steps, [units], |_, [unit]| step * unit * unit);
        function.decompose_groups(0, v, steps, (y, z))?;
        per_unit(z)
    };
    let mut step = size;
    for _ in 0..8 {
        let slope = probe(step)?;
        match slope * step / size {
            moved if moved > 1e-3 => step *= 1e-4,
            moved if moved < 1e-9 => step *= 1e4,
            // On the edge of a barrier the slope is inverse to the distance moved, and the one at
            // a distance of `size` is typical.
            moved if probe(step / 100.0)? > 5.0 * slope => return Ok(slope * moved),
            _ => return Ok(slope),
        }
    }
    Ok(0.0)
}
