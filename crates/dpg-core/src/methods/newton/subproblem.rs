//! What both forms of the inner problem share: the point, the maps of f and g, and their scales.

use super::curvature::{Kind, Response, Root};
use super::overshoot::Overshoot;
use super::system::{self, Side, System};
use crate::Settings;
use crate::methods::Counts;
use crate::point::{Point, Start, copy_or_zero};
use crate::ranks::Axis::{self, Columns, Rows};
use crate::ranks::Ranks;
use crate::scaling::estimate::{ScaleEstimate, Sizes};
use crate::scaling::metric;
use crate::scaling::weights::{Weights, fill_gaps, squared_distance};
use crate::terms::{Terms, is_costly};
use dpg_linalg::{Error, Result, memory, vector};
use dpg_prox::{Abilities, Function};

/// A very long step against a tilted, flat set leaves only rounding of its prox.
fn can_lose_its_domain(f: &Function) -> bool {
    f.has(Abilities::BUILT_IN)
        && !f.abilities().intersects(Abilities::ENTRYWISE | Abilities::FINITE)
        && !is_costly(f)
}

/// x answers to c, with u ∈ ∂f(x) if it comes from a prox. z ∈ ∂g(y), and w is the multiplier that
/// Newton's method predicts, with A'w near c.
pub struct Iterate {
    pub x: Vec<f64>,
    pub u: Vec<f64>,
    pub c: Vec<f64>,
    pub ax: Vec<f64>,
    pub w: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

impl Iterate {
    fn new(n: usize, m: usize, kind: Kind) -> Result<Self> {
        let ([x, c], [ax, w, y, z]) = (memory::vectors(n)?, memory::vectors(m)?);
        Ok(Self { x, u: memory::zeros(if kind == Kind::Prox { n } else { 0 })?, c, ax, w, y, z })
    }
}

/// What an f with no `argmin` needs: the center x̄, and the shape and size of its steps τ.
struct ProximalTerm {
    center: Vec<f64>,
    columns: Vec<f64>,
    sizes: ScaleEstimate,
    known: Option<Sizes>,
}

pub struct Subproblem {
    pub f: Response,
    pub g: Response,
    /// The steps of each prox are these multiples of its weights.
    pub f_level: f64,
    pub g_level: f64,
    pub here: Iterate,
    pub trial: Iterate,
    pub f_overshoot: Overshoot,
    pub g_overshoot: Overshoot,
    /// L and R.
    pub roots: [Root; 2],
    pub system: Box<dyn System>,
    /// The diagonal of AHA', with the latest H above 0 for an entry that is now clamped.
    pub row_units: Vec<f64>,
    typical: Vec<f64>,
    proximal: Option<ProximalTerm>,
    is_scaled: bool,
    is_blind: bool,
    /// Whether the Jacobian of an affine f is up to date, and how often it has proved wrong.
    is_read: bool,
    surprises: usize,
    /// The length of the latest step; near 1 when Newton's model is good.
    pub last_step: f64,
    /// Whether τ stays so short that the cost of f no longer moves x.
    pub seeks_feasibility: bool,
    pub tol: f64,
    pub counts: Counts,
}

impl Subproblem {
    pub fn new(
        terms: &mut Terms,
        settings: &Settings,
        [f, g]: [Response; 2],
        (may_factor, known): (bool, Option<Sizes>),
    ) -> Result<Self> {
        let (n, m, kind) = (terms.n(), terms.m(), f.map.kind);
        // An `argmin` that decomposes a matrix has no diagonal to read, only a stated curvature.
        let (known_entries, is_stated) = (f.jacobian.diagonal.len(), f.takes_sparse_tangents());
        let row_units = if is_stated { metric::dual_diagonal(terms)? } else { memory::zeros(m)? };
        let roots = [Root::new(f.groups(), known_entries)?, Root::new(g.groups(), m)?];
        let proximal = (kind == Kind::Prox).then(|| -> Result<_> {
            let mut columns = Weights::new(terms, settings)?.columns;
            let logs = terms.ranks.sum(Columns, columns.iter().map(|c| c.ln()).sum())?;
            let mut mean = (logs / terms.whole.n as f64).exp();
            terms.ranks.follow_first(&mut [std::slice::from_mut(&mut mean)])?;
            vector::scale(mean.recip(), &mut columns);
            Ok(ProximalTerm {
                center: memory::zeros(n)?,
                columns,
                known,
                sizes: ScaleEstimate::new(terms)?,
            })
        });
        Ok(Self {
            system: system::new(
                terms,
                roots.each_ref(),
                may_factor,
                is_stated.then_some(&row_units),
            )?,
            here: Iterate::new(n, m, kind)?,
            trial: Iterate::new(n, m, kind)?,
            f_overshoot: Overshoot::new(if f.is_opaque { 0 } else { n })?,
            g_overshoot: Overshoot::new(m)?,
            row_units,
            typical: memory::zeros(known_entries)?,
            proximal: proximal.transpose()?,
            is_scaled: settings.is_scaled(),
            tol: settings.tol,
            counts: Counts::default(),
            last_step: 0.0,
            seeks_feasibility: false,
            f_level: 1.0,
            g_level: 1.0,
            is_blind: false,
            is_read: false,
            surprises: 0,
            f,
            g,
            roots,
        })
    }

    /// Finds and records the step along a direction with this `first` slope. If it does not
    /// descend, the step is `otherwise`.
    pub fn search(
        &mut self,
        first: f64,
        otherwise: f64,
        mut slope_at: impl FnMut(&mut Self, f64) -> Result<f64>,
    ) -> Result<f64> {
        let (mut trials, mut step) = (0, otherwise);
        if first < 0.0 {
            step = super::line_search::search((first, self.is_trusted()), |step| {
                trials += 1;
                slope_at(self, step)
            })?;
        }
        self.last_step = step;
        self.counts.backtracks += trials.max(1) - 1;
        Ok(step)
    }

    /// Sets x, c, Ax and w, linearizes f there, and weighs the rows.
    pub fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        (self.f_level, self.last_step) = (1.0, 0.0);
        self.is_read &= self.f.is_affine && self.f.map.kind == Kind::Argmin;
        self.surprises = 0;
        self.f.reset();
        self.g.reset();
        self.f_overshoot.reset();
        self.g_overshoot.reset();
        self.system.start(terms)?;
        copy_or_zero(start.z, &mut self.here.w);
        if let Some(ProximalTerm { center, columns, sizes, known }) = &mut self.proximal {
            let sizes = known.map_or_else(|| sizes.measure(terms), Ok)?;
            let step = sizes.x / sizes.slope * if self.seeks_feasibility { 1e-4 } else { 1.0 };
            vector::map(&mut self.typical, [columns], |_, [column]| step / column);
            self.f.set_weights(&self.typical);
            copy_or_zero(start.x, center);
        }
        self.find_minimizer(terms)?;
        self.typical.fill(0.0);
        self.linearize_f(terms)?;
        if self.proximal.is_some() {
            // The slopes at the start may all be clamped, and the steps tell the scale without them.
            self.typical.copy_from_slice(&self.f.map.weights);
            self.write_row_units(terms)?;
        }
        self.is_blind = self.proximal.is_none() && !self.f.is_opaque && !self.can_move(terms)?;
        self.g.set_weights(&self.row_units);
        Ok(())
    }

    /// Evaluates f at w. If it has no minimizer there, as a utility at a price of 0, this tries
    /// multipliers of one sign and of growing size.
    fn find_minimizer(&mut self, terms: &mut Terms) -> Result<()> {
        let mut sizes = [1.0, 1e3, 1e6, 1e12].into_iter().flat_map(|size| [size, -size]);
        loop {
            terms.apply_adjoint(&self.here.w, &mut self.here.c)?;
            let evaluated = self.evaluate_f(terms);
            if terms.ranks.unless_no_minimizer(evaluated)?.is_some() {
                return Ok(());
            }
            let size = sizes.next().ok_or(Error::NoMinimizer)?;
            vector::map(&mut self.here.w, [&terms.row_norms], |_, [norm]| size / norm);
        }
    }

    /// Writes x and Ax for the current c.
    pub fn evaluate_f(&mut self, terms: &mut Terms) -> Result<()> {
        let (here, center) =
            (&mut self.here, self.proximal.as_ref().map_or(&[][..], |p| &p.center));
        self.f.evaluate(
            &mut terms.f,
            (center, &here.c, -self.f_level),
            (&mut here.x, &mut here.u),
        )?;
        terms.apply(&here.x, &mut here.ax)
    }

    /// Writes the x of the trial's c. Returns false if there is none.
    pub fn attempt_f(&mut self, terms: &mut Terms) -> Result<bool> {
        let (trial, center) = (&mut self.trial, self.proximal.as_ref().map(|p| &p.center[..]));
        let safe = if center.is_some() { &self.here.x } else { &self.here.c };
        let input = (center.unwrap_or(&[]), &trial.c[..], -self.f_level);
        self.f.attempt(&mut terms.f, input, safe, (&mut trial.x, &mut trial.u))
    }

    /// Learns from the search along dc that has just ended at `step`. The trial is free again.
    pub fn learn_about_f(&mut self, dc: &[f64], step: f64) {
        if !self.f.is_affine {
            let most = 10.0 * vector::max_abs(&self.here.x).max(vector::max_abs(&self.trial.x));
            self.f_overshoot.learn(&mut self.f, (dc, step), most, &mut self.trial.c);
        }
    }

    /// The most of the residual that conjugate gradients may leave. Only dear products are worth
    /// a poor direction.
    pub fn loosest_share(&self) -> f64 {
        if self.f.is_opaque || self.g.is_opaque { 0.1 } else { 0.01 }
    }

    /// Whether a full step that looks good needs no proof. A proof is dear where f or g is.
    pub fn is_trusted(&self) -> bool {
        (0.9..=1.0).contains(&self.last_step) || self.f.is_opaque || self.g.is_opaque
    }

    /// Whether f has turned out not to be affine after all.
    pub fn was_misled(&self) -> bool {
        self.surprises >= 2
    }

    /// Replaces a predicted x by the true one. If they differ, the Jacobian is read again, and
    /// the second time no longer trusted.
    pub fn correct_x(&mut self, terms: &mut Terms) -> Result<()> {
        self.trial.x.copy_from_slice(&self.here.x);
        self.evaluate_f(terms)?;
        let [miss, size] =
            vector::maxima([&self.here.x, &self.trial.x], |[x, guess]| [x - guess, x]);
        let reach = vector::largest([&self.here.c, &self.f.jacobian.diagonal], |[c, h]| c * h);
        if !(miss <= 1e-5 * size + 1e-9 * reach) {
            (self.is_read, self.surprises) = (false, self.surprises + 1);
        }
        Ok(())
    }

    /// Brings H, its root and the units of the rows up to date.
    pub fn linearize_f(&mut self, terms: &mut Terms) -> Result<()> {
        let (is_affine, here) = (self.f.is_affine, &mut self.here);
        if self.proximal.is_some() {
            if !(is_affine && self.is_read) {
                self.f.linearize_prox(&mut terms.f, (&here.x, &here.u, self.f_level))?;
            }
        } else if !(is_affine && self.is_read) {
            self.f.linearize_argmin(&mut terms.f, (&here.c, &mut here.x))?;
        }
        if self.f.takes_sparse_tangents() {
            return Ok(());
        } else if !(is_affine && self.is_read) {
            self.roots[0].set(&self.f.jacobian, &self.f.shift, false);
        } else if self.typical.first().is_none_or(|&h| h > 0.0) && !terms.ranks.split(Columns) {
            return Ok(());
        }
        self.is_read = true;
        if self.is_blind {
            self.typical.fill(0.0);
        }
        let (h, typical) = (&self.f.jacobian.diagonal, &mut self.typical);
        let [sum, count] =
            terms.ranks.sums(Columns, vector::sums([h], |[h]| [h, f64::from(h > 0.0)]))?;
        let mean = Some(sum / count).filter(|mean| mean.is_normal());
        // The floor keeps a row whose entries have all but vanished from a step without bound.
        let (guess, floor) =
            (mean.unwrap_or(1.0), if is_affine { 0.0 } else { 1e-12 * mean.unwrap_or(0.0) });
        vector::map(typical, [h], |old, [h]| {
            if h > 0.0 {
                h.max(floor)
            } else if old > 0.0 {
                old
            } else {
                guess
            }
        });
        self.write_row_units(terms)
    }

    fn write_row_units(&mut self, terms: &mut Terms) -> Result<()> {
        system::write_row_squares(terms, &self.typical, &mut self.row_units)?;
        fill_gaps(&mut self.row_units);
        if !self.is_scaled {
            let largest = terms.ranks.max(Rows, vector::max_abs(&self.row_units))?;
            self.row_units.fill(largest);
        }
        Ok(())
    }

    /// Lets the weights of g follow the units of the rows where those vary. No step shrinks as the
    /// level grows by `factor`, since the proximal point method might then diverge.
    pub fn reweigh_rows(&mut self, factor: f64) {
        if self.proximal.is_none() && !self.f.is_affine {
            let entries = [&self.row_units[..], &self.g.map.weights];
            vector::map(&mut self.trial.w, entries, |_, [unit, old]| {
                unit.max(old / factor.max(1.0))
            });
            self.g.set_weights(&self.trial.w);
        }
    }

    /// Whether the weights were only a guess, as all of x was clamped, and can now be known.
    pub fn gains_sight(&mut self, terms: &Terms) -> Result<bool> {
        let gains = self.is_blind && self.can_move(terms)?;
        self.is_blind &= !gains;
        Ok(gains)
    }

    /// Whether some entry of x is not clamped.
    fn can_move(&self, terms: &Terms) -> Result<bool> {
        terms.ranks.any(Columns, self.f.jacobian.diagonal.iter().any(|&h| h != 0.0))
    }

    /// Factors, once the root of g is set.
    pub fn factor(&mut self, terms: &mut Terms, side: Side) -> Result<()> {
        let factored = self.system.factor(terms, self.roots.each_ref(), side)?;
        self.counts.factorizations += usize::from(factored);
        Ok(())
    }

    /// ‖x − x̄‖²/τ.
    pub fn distance_of_x(&self, terms: &Terms) -> Result<f64> {
        let Some(center) = self.x_center() else { return Ok(0.0) };
        let entries = [&self.here.x[..], center, &self.f.map.weights];
        let square = vector::sum(entries, |[x, center, weight]| (x - center).powi(2) / weight);
        Ok(terms.ranks.sum(Columns, square)? / self.f_level)
    }

    /// The level at which the rounding of a prox's input is still a small share of `tol`: that of
    /// f for the columns, or of g.
    pub fn highest_level(
        &self,
        place: (&Ranks, Axis),
        (point, slope): (&[f64], &[f64]),
    ) -> Result<f64> {
        let response = if place.1 == Columns { &self.f } else { &self.g };
        Ok((1e-2 * self.tol / f64::EPSILON).clamp(1e3, 1e10)
            * response.agreed_level(place, point, slope)?)
    }

    /// Moves x̄ to x and lengthens τ by `factor`, up to the level `most`. Returns whether it grew.
    pub fn recenter_x(&mut self, terms: &Terms, factor: f64, most: f64) -> Result<bool> {
        if self.proximal.is_none() {
            return Ok(false);
        }
        let most = if self.seeks_feasibility { 1.0 } else { most };
        let most =
            most.min(self.highest_level((&terms.ranks, Columns), (&self.here.x, &self.here.c))?);
        let before = self.f_level;
        self.f_level = (factor * before).min(most.max(before)).max(1.0);
        self.is_read &= self.f_level == before;
        self.proximal.iter_mut().for_each(|term| term.center.copy_from_slice(&self.here.x));
        Ok(self.f_level > before)
    }

    /// x̄, if there is a proximal term.
    pub fn x_center(&self) -> Option<&[f64]> {
        self.proximal.as_ref().map(|term| &term.center[..])
    }

    pub fn has_proximal_term(&self) -> bool {
        self.proximal.is_some()
    }

    /// x with its subgradient, and the pair of g nearest to Ax and w. The z of the primal form
    /// would carry the rounding of Ax over a tiny t, and the y of the dual form that of T·w.
    pub fn write_candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        let Self { here, trial, f, g, .. } = self;
        if f.is_affine {
            let center = self.proximal.as_ref().map_or(&[][..], |term| &term.center);
            f.evaluate(
                &mut terms.f,
                (center, &here.c, -self.f_level),
                (&mut point.x, &mut point.u),
            )?;
        } else {
            point.x.copy_from_slice(&here.x);
            point.u[..here.u.len()].copy_from_slice(&here.u);
        }
        let mut is_lost = false;
        if f.map.kind == Kind::Argmin {
            vector::map(&mut point.u, [&here.c], |_, [c]| -c);
        } else if can_lose_its_domain(terms.f.function()) {
            terms.f.project_on_domain(&point.x, &mut trial.x)?;
            let [miss, size] =
                vector::maxima([&point.x, &trial.x], |[x, nearest]| [x - nearest, nearest]);
            is_lost = !(miss <= self.tol * (1.0 + size));
        }
        f.disturb();
        terms.apply(&point.x, &mut trial.ax)?;
        // What Ax and A'w miss is shared out by the sizes that each is measured against.
        let [size, slope] = vector::maxima([&point.x, &here.c], |[x, c]| [x, c]);
        let of_rows = vector::largest([&here.w, &terms.row_norms], |[w, norm]| w * norm);
        let [reach, pull] = vector::maxima([&g.map.weights, &terms.row_norms], |[weight, norm]| {
            [weight / (norm * norm), norm * norm / weight]
        });
        let [size, slope, reach, pull, is_lost] =
            terms.ranks.maxima_anywhere([size, slope.max(of_rows), reach, pull, is_lost.into()])?;
        if is_lost > 0.0 {
            point.defect = f64::INFINITY;
        }
        let level = size / slope * (pull / reach).sqrt();
        let level = if level.is_normal() { level } else { 1.0 };
        for _ in 0..2 {
            g.evaluate(&mut terms.g, (&trial.ax, &here.w, level), (&mut point.y, &mut point.z))?;
            if !g.map.relies_on_groups()
                || g.map.confirm(&mut terms.g, (&mut point.y, &mut point.z))?
            {
                break;
            }
            g.map.distrust_groups(true);
            g.set_weights(&self.row_units);
        }
        if f.map.relies_on_groups() && !f.map.confirm(&mut terms.f, (&mut point.x, &mut point.u))? {
            f.map.distrust_groups(true);
            self.typical.copy_from_slice(&f.map.weights);
            f.set_weights(&self.typical);
            self.is_read = false;
        }
        Ok(())
    }

    /// ‖a − b‖² in the weights of the rows.
    pub fn row_distance(&self, a: &[f64], b: &[f64]) -> f64 {
        squared_distance(a, b, &self.g.map.weights)
    }
}
