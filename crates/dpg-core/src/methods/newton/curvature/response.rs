//! How x answers to c, or y and z to their input: the map, and its derivative at the current point.
//! The derivative is the function's own if it has one, and comes from differences otherwise.

use super::groups::{Groups, SMALL, indices};
use super::jacobian::{Jacobian, Moebius};
use super::map::{Kind, Map};
use super::probing::{FAR, Prober};
use crate::ranks::{Axis, Ranks};
use crate::terms::is_costly;
use dpg_linalg::{Result, Tangent, memory, vector};
use dpg_prox::facets::JacobianProduct;
use dpg_prox::{Abilities, Evaluator, Steps};

/// The relative length of a difference. In a large group one kink that it crosses spoils all
/// entries, so there it is shorter.
const DIFFERENCE: f64 = 2e-8;
const FINE_DIFFERENCE: f64 = 3e-10;
/// The relative rounding of a prox.
const NOISE: f64 = 32.0 * f64::EPSILON;
/// A block's Jacobian is read at a step within this ratio of the true one, so that the noise
/// stays a small share of it.
const BLOCK_REACH: f64 = 1e4;

/// Which derivative of a prox is wanted, with D its Jacobian and t its step.
#[derive(Clone, Copy, PartialEq)]
pub enum Derivative {
    /// tD, that of the point by the slope. For an `argmin` it is H = −∂x/∂c.
    Compliance,
    /// (I − D)/t, that of the slope by the point.
    Stiffness,
}

pub struct Response {
    pub map: Map,
    pub jacobian: Jacobian,
    /// A diagonal that the method adds to the derivative.
    pub shift: Vec<f64>,
    pub is_affine: bool,
    /// Whether the Jacobian is known by products alone.
    pub is_opaque: bool,
    derivative: Derivative,
    point: Linearization,
    /// How far each entry of the input can move before the derivative changes much.
    sizes: Vec<f64>,
    /// Whether the function's workspace is still that of the latest [`Response::evaluate`].
    is_fresh: bool,
    /// Whether this solve has read the Jacobian of an `argmin` by differences.
    has_guess: bool,
    spare_block: Vec<f64>,
}

/// The point at which products are taken.
struct Linearization {
    input: Vec<f64>,
    image: Vec<f64>,
    /// The share of its size by which a difference moves an entry; `None` if the function has a derivative.
    difference: Option<f64>,
    spare: [Vec<f64>; 2],
}

impl Linearization {
    /// out = Dv for a prox and Hv for an `argmin`.
    fn product(
        &mut self,
        (map, function): (&mut Map, &mut Evaluator),
        (tangent, sizes): (Tangent, &[f64]),
        out: &mut [f64],
    ) -> Result<()> {
        let sign = if map.kind == Kind::Prox { 1.0 } else { -1.0 };
        let Some(difference) = self.difference else {
            let product = JacobianProduct { tangent, out };
            if map.kind == Kind::Prox {
                return function.prox_derivative(&self.input, Steps::Each(&map.steps), product);
            }
            function.argmin_derivative(&self.input, product)?;
            vector::scale(sign, out);
            return Ok(());
        };
        let (v, [moved, slope]) = (tangent.values(), &mut self.spare);
        let length = difference / vector::largest([v, sizes], |[v, size]| v / size);
        // Next to the edge of its domain an `argmin` may answer on one side only.
        for length in [length, -length].into_iter().filter(|length| length.is_normal()) {
            vector::map(moved, [&self.input, v], |_, [input, v]| input + length * v);
            if map.attempt(function, (moved, Some(&self.input)), (out, slope))? {
                vector::map(out, [&self.image], |new, [old]| sign * (new - old) / length);
                return Ok(());
            }
        }
        out.fill(0.0);
        Ok(())
    }
}

impl Response {
    /// Learns the structure of a callback, from probes in these `units` and steps near `step`. An affine map gets dense
    /// blocks up to `affine_limit` entries, since they are read only once.
    pub fn new(
        function: &mut Evaluator,
        (kind, derivative): (Kind, Derivative),
        (units, step): (&[f64], f64),
        affine_limit: usize,
    ) -> Result<Self> {
        let (shape, mut map) = (function.function().clone(), Map::new(function, kind)?);
        let (n, built_in) = (shape.dimension(), shape.has(Abilities::BUILT_IN));
        let (mut groups, mut is_affine) =
            (Groups::stated(&shape)?, shape.has(Abilities::QUADRATIC));
        // A piecewise function may have no kink within reach.
        if !built_in || (shape.has(Abilities::PIECEWISE) && !is_affine && affine_limit > 0) {
            let steps = memory::filled(map.weights.len(), step)?;
            map.set_weights(&steps, &Groups::default());
            let mut prober = Prober::new(&mut map, function, units)?;
            if shape.block_size() == 0 && !built_in {
                groups = prober.groups()?;
            }
            is_affine = affine_limit > 0 && prober.is_affine()?;
        }
        is_affine &= affine_limit > 0;
        let groups = groups.with_block_limit(if is_affine { affine_limit } else { SMALL });
        let own = match kind {
            Kind::Argmin => shape.has(Abilities::ARGMIN_DERIVATIVE),
            // A part that keeps its derivative in the workspace needs all steps in one call.
            Kind::Prox => {
                shape.has(Abilities::PROX_DERIVATIVE) && (built_in || shape.parts().is_empty())
            }
        };
        let is_opaque = !is_affine && groups.has_large() && is_costly(&shape);
        let (read, differenced) = (if is_opaque { 0 } else { n }, if own { 0 } else { n });
        let point = Linearization {
            input: memory::zeros(n)?,
            image: memory::zeros(if own && kind == Kind::Argmin { read } else { n })?,
            difference: (!own).then_some(DIFFERENCE),
            spare: [memory::zeros(differenced)?, memory::zeros(map.weights.len())?],
        };
        let (groups, n) =
            if is_opaque && kind == Kind::Argmin { (Groups::default(), 0) } else { (groups, n) };
        Ok(Self {
            spare_block: memory::zeros(if own { 0 } else { groups.widest_block().pow(2) })?,
            jacobian: Jacobian::new(groups, n)?,
            shift: memory::zeros(n)?,
            is_fresh: false,
            has_guess: false,
            sizes: memory::filled(read, 1.0)?,
            map,
            is_affine,
            is_opaque,
            derivative,
            point,
        })
    }

    pub fn groups(&self) -> &Groups {
        &self.jacobian.groups
    }

    /// Forgets what an earlier solve has learnt.
    pub fn reset(&mut self) {
        self.map.distrust_groups(false);
        self.has_guess = false;
        if !self.is_affine {
            self.jacobian.diagonal.fill(0.0);
        }
        self.shift.fill(0.0);
    }

    /// Told when others have used the function.
    pub fn disturb(&mut self) {
        self.is_fresh = false;
    }

    pub fn set_weights(&mut self, wanted: &[f64]) {
        self.map.set_weights(wanted, &self.jacobian.groups);
    }

    /// The level at which a point and its slope weigh the same in a prox; 1 if either is 0.
    pub fn balanced_level(&self, point: &[f64], slope: &[f64]) -> f64 {
        level_of(self.squares(point, slope))
    }

    /// [`Response::balanced_level`] over all ranks, for vectors along `side`.
    pub fn agreed_level(
        &self,
        (ranks, side): (&Ranks, Axis),
        point: &[f64],
        slope: &[f64],
    ) -> Result<f64> {
        Ok(level_of(ranks.sums(side, self.squares(point, slope))?))
    }

    fn squares(&self, point: &[f64], slope: &[f64]) -> [f64; 2] {
        vector::sums([point, slope, &self.map.weights], |[y, z, weight]| {
            [y * y / weight, z * z * weight]
        })
    }

    fn write_input(&mut self, (base, pull): (&[f64], &[f64]), level: f64) {
        if self.map.kind == Kind::Argmin {
            return vector::copy(pull, &mut self.point.input);
        }
        // The prox of f is taken against its c, which a level below 0 stands for.
        self.map.set_level(level.abs());
        let sign = level.signum();
        vector::map(
            &mut self.point.input,
            [base, pull, &self.map.steps],
            |_, [base, pull, step]| base + sign * step * pull,
        );
    }

    /// The `argmin` at `pull`, or Moreau's decomposition of base + level·weights·pull.
    pub fn evaluate(
        &mut self,
        function: &mut Evaluator,
        (base, pull, level): (&[f64], &[f64], f64),
        out: (&mut [f64], &mut [f64]),
    ) -> Result<()> {
        self.write_input((base, pull), level);
        self.is_fresh = true;
        if !(function.function().has(Abilities::BUILT_IN) || vector::is_finite(&self.point.input)) {
            // The iterates have diverged. A user's callback is spared the sight.
            out.0.fill(f64::NAN);
            return Ok(());
        }
        self.map.call(function, &self.point.input, out)
    }

    /// [`Response::evaluate`] at a trial point. Returns false if the function has no answer there,
    /// though it has one at the input `safe`.
    pub fn attempt(
        &mut self,
        function: &mut Evaluator,
        (base, pull, level): (&[f64], &[f64], f64),
        safe: &[f64],
        out: (&mut [f64], &mut [f64]),
    ) -> Result<bool> {
        self.write_input((base, pull), level);
        self.is_fresh = self.map.attempt(function, (&self.point.input, Some(safe)), out)?;
        Ok(self.is_fresh)
    }

    /// Takes the derivative of the `argmin` at c, where it is x. An affine one is read at 0, so
    /// that the result does not depend on where a solve began.
    pub fn linearize_argmin(
        &mut self,
        function: &mut Evaluator,
        (c, x): (&[f64], &mut [f64]),
    ) -> Result<()> {
        if self.point.difference.is_none() {
            if !self.is_fresh {
                self.evaluate(function, (&[], c, 1.0), (x, &mut []))?;
            }
            return if self.is_opaque { Ok(()) } else { self.read(function) };
        }
        if self.is_affine {
            self.point.input.fill(0.0);
            self.sizes.fill(1.0);
            self.point.difference = Some(FAR);
            function.argmin(&self.point.input, &mut self.point.image)?;
            return self.read(function);
        }
        self.point.input.copy_from_slice(c);
        self.point.image.copy_from_slice(x);
        self.point.difference = Some(DIFFERENCE);
        // A difference must show beside the rounding of both c and x. The second is judged by the
        // latest H, so a first reading is repeated.
        for _ in usize::from(std::mem::replace(&mut self.has_guess, true))..2 {
            let (sizes, h) = (&mut self.sizes, &self.jacobian.diagonal);
            vector::map(sizes, [c, x, h], |_, [c, x, h]| {
                c.abs() + if h > 0.0 { (x / h).abs().min(1e100) } else { 0.0 }
            });
            let floor = Some(1e-3 * typical(sizes)).filter(|size| size.is_normal()).unwrap_or(1.0);
            vector::map(sizes, [], |size, []| size + floor);
            self.read(function)?;
        }
        Ok(())
    }

    /// Takes the derivative of the prox at this level, where it gives y and z.
    ///
    /// At a step far from balance, a kink or a slope is lost in the rounding of y + tz. But the
    /// pair lies on the same graph of ∂g at any step, so differences are taken at a balanced one.
    pub fn linearize_prox(
        &mut self,
        function: &mut Evaluator,
        (y, z, level): (&[f64], &[f64], f64),
    ) -> Result<()> {
        let by_differences = self.point.difference.is_some();
        let mut near = if by_differences { self.balanced_level(y, z) } else { level };
        if self.groups().has_large() {
            near = (near * level).sqrt();
        }
        if self.groups().widest_block() > 0 {
            near = near.clamp(level / BLOCK_REACH, level * BLOCK_REACH);
        }
        self.settle(function, (y, z, near))?;
        if self.is_opaque {
            self.jacobian.diagonal.fill(0.5);
        } else {
            self.read(function)?;
            self.jacobian
                .clean(self.point.difference.map_or(0.0, |difference| NOISE / difference.min(1.0)));
        }
        let weights = &self.map.weights;
        // With G the Hessian of the function, D = (I + tG)⁻¹ at every step t.
        let (map, power): (Moebius, _) = match self.derivative {
            Derivative::Compliance => ([near, 0.0, near / level - 1.0, 1.0], 1),
            Derivative::Stiffness => ([-1.0, 1.0, near - level, level], -1),
        };
        let scale = |i: usize| if power > 0 { weights[i] } else { weights[i].recip() };
        self.jacobian.transform(map, scale, &mut self.spare_block);
        if !self.jacobian.is_complete && near != level {
            self.settle(function, (y, z, level))?;
        }
        Ok(())
    }

    fn settle(
        &mut self,
        function: &mut Evaluator,
        (y, z, level): (&[f64], &[f64], f64),
    ) -> Result<()> {
        self.write_input((y, z), level);
        let Linearization { input, image, difference, spare: [_, slope] } = &mut self.point;
        let sizes = &mut self.sizes;
        if difference.is_none() {
            return self.map.call(function, input, (image, slope));
        }
        *difference = Some(match self.jacobian.groups.has_large() {
            _ if self.is_affine => 1e3,
            true => FINE_DIFFERENCE,
            false => DIFFERENCE,
        });
        self.map.call(function, input, (image, slope))?;
        vector::map(sizes, [y, input, &self.map.weights], |_, [y, v, weight]| {
            (y.abs() + v.abs()) / weight.sqrt()
        });
        let floor = Some(0.1 * typical(sizes)).filter(|size| size.is_normal()).unwrap_or(1.0);
        vector::map(sizes, [&self.map.weights], |size, [weight]| (size + floor) * weight.sqrt());
        self.jacobian.groups.equalize(sizes);
        Ok(())
    }

    fn read(&mut self, function: &mut Evaluator) -> Result<()> {
        let Self { jacobian, point, map, sizes, .. } = self;
        // A short difference may cross a kink, which is no reason to doubt the form.
        let misfit = if point.difference.is_some_and(|share| share < 1.0) { 0.05 } else { 1e-3 };
        jacobian.read((sizes, misfit), &mut |v, out| {
            point.product((map, function), (Tangent::dense(v), sizes), out)
        })
    }

    /// Whether [`Response::apply`] takes a tangent that is not dense.
    pub fn takes_sparse_tangents(&self) -> bool {
        self.is_opaque && self.map.kind == Kind::Argmin
    }

    /// out = (the derivative + `shift`)·tangent.
    pub fn apply(
        &mut self,
        function: &mut Evaluator,
        tangent: Tangent,
        out: &mut [f64],
    ) -> Result<()> {
        let v = tangent.values();
        if self.jacobian.is_complete {
            self.jacobian.apply(v, out);
        } else if !vector::is_finite(v) {
            out.fill(f64::NAN);
            return Ok(());
        } else {
            self.point.product((&mut self.map, function), (tangent, &self.sizes), out)?;
            let steps = &self.map.steps;
            match (self.map.kind, self.derivative) {
                (Kind::Argmin, _) if self.is_opaque => return Ok(()),
                (Kind::Argmin, _) => (),
                (_, Derivative::Compliance) => vector::map(out, [steps], |dv, [t]| t * dv),
                (_, Derivative::Stiffness) => {
                    vector::map(out, [v, steps], |dv, [v, t]| (v - dv) / t)
                }
            }
        }
        vector::map(out, [&self.shift, v], |out, [shift, v]| out + shift * v);
        Ok(())
    }

    /// Raises `shift` to a `share` of what the derivative lacks to match the chord along which the
    /// input moves by `run` and the output by `rise`. It thus sees a kink before a step crosses it.
    pub fn stiffen(&mut self, run: &[f64], rise: &mut [f64], share: f64, spare: &mut [f64]) {
        if !self.jacobian.is_complete {
            return;
        }
        self.jacobian.apply(run, spare);
        vector::map(rise, [spare, run], |rise, [linear, run]| (rise - linear) * run);
        vector::map(spare, [run], |_, [run]| run * run);
        for members in self.jacobian.groups.blocks().map(|block| block.members) {
            for sums in [&mut *rise, &mut *spare] {
                let sum: f64 = indices(members).map(|i| sums[i]).sum();
                indices(members).for_each(|i| sums[i] = sum);
            }
        }
        // In a large group an entry may rise with the others, and not by its own run.
        let has_large = self.jacobian.groups.has_large();
        let bound = |i: usize| match (self.map.kind, self.derivative) {
            _ if !has_large => f64::INFINITY,
            _ if self.jacobian.has_rank_one_at(i) => 0.0,
            (Kind::Argmin, _) => f64::INFINITY,
            (_, Derivative::Compliance) => self.map.steps[i],
            (_, Derivative::Stiffness) => self.map.steps[i].recip(),
        };
        for (i, shift) in self.shift.iter_mut().enumerate().filter(|(i, _)| spare[*i] > 0.0) {
            *shift = shift.max(share * (rise[i] / spare[i]).min(bound(i)));
        }
    }
}

fn level_of([points, slopes]: [f64; 2]) -> f64 {
    Some((points / slopes).sqrt()).filter(|level| level.is_normal()).unwrap_or(1.0)
}

/// The geometric mean of the entries above 0, which a few huge ones do not sway.
fn typical(sizes: &[f64]) -> f64 {
    let [exponents, count] = vector::sums([sizes], |[size]| {
        if size > 0.0 { [(size.to_bits() >> 52) as f64, 1.0] } else { [0.0; 2] }
    });
    (exponents / count - 1023.0).exp2()
}
