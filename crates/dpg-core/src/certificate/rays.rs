//! Proofs of infeasibility and unboundedness. When a problem has no solution the iterates drift,
//! and the direction of the drift is checked here before anything is claimed.

use super::support::{recession, support};
use super::{Certificate, ROUNDING, sharpen};
use crate::point::Point;
use crate::ranks::Axis::{self, Columns, Rows};
use crate::scaling::domain_probes::rounding_could_feign;
use crate::scaling::units::Units;
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_operator::Power;
use dpg_prox::Abilities;

/// A proof that is not exact must hold out to this multiple of the size of the iterates.
const REACH: f64 = 1e9;
/// A direction that holds out to this multiple is worth sharpening.
const PROMISING: f64 = 10.0;
/// How far a point is pushed to find a normal, and to confirm one, in multiples of its size.
const PUSH: f64 = 1e3;
const HARD_PUSH: f64 = 1e9;

/// How near a direction comes to a proof.
#[derive(Clone, Copy)]
struct Evidence {
    /// The gap between the domains, or the rate of descent.
    margin: f64,
    /// The multiple of the iterates' size out to which it holds.
    reach: f64,
    /// By how much it misses being exact, as a share of its terms.
    miss: f64,
}

impl Evidence {
    const NONE: Self = Self { margin: 0.0, reach: 0.0, miss: 1.0 };

    fn new(margin: f64, size: f64, miss: f64, terms: f64) -> Self {
        Self { margin, reach: margin / (size * miss.max(f64::EPSILON * terms)), miss: miss / terms }
    }

    /// A miss that is all rounding cannot shrink further; the margin must then dwarf it.
    fn is_proof(self) -> bool {
        self.reach > if self.miss <= 8.0 * ROUNDING { REACH.sqrt() } else { REACH }
    }

    /// The share of the direction's size below which an entry may be meant as 0.
    fn doubt(self) -> f64 {
        (30.0 * self.miss).clamp(1e-9, 1e-2)
    }
}

pub(crate) struct Rays {
    /// The direction to test, and after a successful test the proof.
    pub dual: Vec<f64>,
    pub primal: Vec<f64>,
    /// How hard each row is pushed against its domain.
    weights: Vec<f64>,
    /// The reach that a dual and a primal direction need to be sharpened. It grows with each failure.
    bars: [f64; 2],
    /// Whether the latest separation found the normals of f and of g by pushing.
    is_pushed: [bool; 2],
    /// The sizes of x and of the slope near the data.
    unit: f64,
    slope: f64,
    bend: Vec<f64>,
    spare_m: [Vec<f64>; 4],
    spare_n: [Vec<f64>; 4],
}

impl Rays {
    pub fn new(n: usize, m: usize) -> Result<Self> {
        Ok(Self {
            dual: memory::zeros(m)?,
            primal: memory::zeros(n)?,
            weights: memory::zeros(m)?,
            bars: [PROMISING; 2],
            is_pushed: [false; 2],
            unit: 1.0,
            slope: 1.0,
            bend: memory::zeros(n)?,
            spare_m: memory::vectors(m)?,
            spare_n: memory::vectors(n)?,
        })
    }

    /// Forgets the failures of an earlier solve or method.
    pub fn reset(&mut self) {
        self.bars = [PROMISING; 2];
    }

    /// Whether a direction next to `self.dual` separates the domains by more than `tol` allows.
    pub fn proves_infeasible(
        &mut self,
        terms: &mut Terms,
        (point, tol): (&Point, f64),
        certificate: &mut Certificate,
    ) -> Result<bool> {
        let (unit, units) = (certificate.scales(terms, &point.x)?.forced, &certificate.units);
        let mut evidence = self.separation(terms, point, units)?;
        if evidence.reach > self.bars[0] || evidence.is_proof() {
            self.bars[0] = 2.0 * evidence.reach;
            let mut spare_rounds = 3;
            while !(evidence.is_proof() && self.is_exact(terms, units, evidence)?) {
                let (d, spare_m, spare_n) = (&mut self.dual, &mut self.spare_m, &mut self.spare_n);
                sharpen::dual(terms, units, d, evidence.doubt(), spare_m, spare_n)?;
                let before =
                    std::mem::replace(&mut evidence, self.separation(terms, point, units)?);
                if !(evidence.reach > 2.0 * before.reach) {
                    if spare_rounds == 0 || !evidence.is_proof() {
                        break;
                    }
                    spare_rounds -= 1;
                }
            }
        }
        // A point within tol of every row closes this much of the margin. Domains that touch at 0 can
        // also miss each other by the rounding of their data, which is then all the size they have.
        let rows = [&self.dual[..], &point.y, units.row_norms(terms)];
        let allowed = vector::sum(rows, |[d, y, norm]| {
            let size = (norm * unit).min(1.0) + y.abs().min(1e3 * norm * unit);
            d.abs() * (tol * size).max(16.0 * ROUNDING * norm.min(1.0))
        });
        Ok(evidence.is_proof()
            && evidence.margin > terms.ranks.sums(Rows, [allowed])?[0]
            && self.is_exact(terms, units, evidence)?
            && !self.could_be_rounding(terms, point, units, evidence.margin)?
            && !self.is_refuted(terms, point, evidence.margin)?
            && normalize(terms, Rows, &mut self.dual)?)
    }

    /// Between polyhedra an exact proof must exist. A direction whose entries fade away, and leave
    /// a miss that is small only for that reason, shows no more than that every solution is large.
    /// So each column must cancel by its own terms, or else three empty decades must part the
    /// entries that matter from the miss.
    fn is_exact(&mut self, terms: &mut Terms, units: &Units, evidence: Evidence) -> Result<bool> {
        let ([sizes, ..], [normal, sums, ..]) = (&mut self.spare_m, &mut self.spare_n);
        vector::map(sizes, [&self.dual], |_, [d]| d.abs());
        if !(terms.f_has(Abilities::PIECEWISE) && terms.g_has(Abilities::PIECEWISE)) {
            return Ok(true);
        }
        let is_hidden = !terms.a.column_sums(Power::Absolute, sizes, sums)?;
        terms.ranks.add(Rows, [sums])?;
        let worst = vector::largest([&self.primal, sums, normal], |[miss, sum, e]| {
            if miss == 0.0 { 0.0 } else { miss / (sum + e.abs()) }
        });
        let sizes =
            || self.dual.iter().zip(units.row_norms(terms)).map(|(d, norm)| (d * norm).abs());
        let figures = [is_hidden.into(), worst, sizes().fold(0.0, f64::max)];
        let [is_hidden, worst, most] = terms.ranks.maxima_anywhere(figures)?;
        let decade = |share: f64| (-share.log10()).clamp(0.0, 31.0) as usize;
        let mut counts = [0.0; 32];
        sizes().for_each(|size| counts[decade(size / most)] += 1.0);
        let counts = terms.ranks.sums(Rows, counts)?;
        let has_gap = counts[..decade(evidence.miss)].windows(3).any(|run| run == [0.0; 3]);
        Ok(is_hidden > 0.0 || worst <= 1e-4 || has_gap)
    }

    /// Whether x and y, which are in the domains, are closer than the latest separation allows.
    fn is_refuted(&mut self, terms: &mut Terms, point: &Point, margin: f64) -> Result<bool> {
        let ax = &mut self.spare_m[0];
        terms.apply(&point.x, ax)?;
        let blur = ROUNDING * terms.ranks.max(Columns, vector::max_abs(&point.x))?;
        let rows = [&self.dual, &**ax, &point.y, &terms.row_norms[..]];
        let apart = vector::sum(rows, |[d, ax, y, norm]| d.abs() * ((ax - y).abs() + blur * norm));
        Ok(!(terms.ranks.sums(Rows, [apart])?[0] >= 0.5 * margin))
    }

    /// Whether the latest separation may rest on the rounding of data that a projection hides.
    fn could_be_rounding(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        units: &Units,
        margin: f64,
    ) -> Result<bool> {
        let mut feigned = false;
        let [f_is_pushed, g_is_pushed] = self.is_pushed;
        if !(g_is_pushed || terms.g.function().has(Abilities::ENTRYWISE | Abilities::PIECEWISE)) {
            // A normal that is made of rounding fades under a harder push.
            let direction = (&self.dual[..], Some(&self.weights[..]));
            support(&mut terms.g, (&point.y, HARD_PUSH), direction, &mut self.spare_m)?;
            let rows = [&self.dual, &self.spare_m[0], units.row_norms(terms)];
            let [faded, pulls] =
                vector::sums(rows, |[d, again, norm]| [(d - again).abs() * norm, d.abs() * norm]);
            feigned = !(faded <= pulls / PUSH);
        }
        let ([_, v_m, y_m, _], [f_normal, v_n, y_n, _]) = (&mut self.spare_m, &mut self.spare_n);
        feigned |=
            !g_is_pushed && rounding_could_feign(&mut terms.g, (&self.dual, margin), [v_m, y_m])?;
        feigned |=
            !f_is_pushed && rounding_could_feign(&mut terms.f, (f_normal, margin), [v_n, y_n])?;
        Ok(terms.ranks.max_anywhere(f64::from(feigned))? > 0.0)
    }

    /// Whether the objective falls without end along a direction next to `self.primal`.
    pub fn proves_unbounded(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        certificate: &mut Certificate,
    ) -> Result<bool> {
        let scales = certificate.scales(terms, &point.x)?;
        (self.unit, self.slope) = (scales.forced.max(scales.largest), scales.slope);
        let units = &certificate.units;
        let mut evidence = self.descent(terms, point, units)?;
        if evidence.reach > self.bars[1] {
            let bar = 2.0 * evidence.reach;
            while !evidence.is_proof() {
                let spare_n = (&mut self.spare_n, &mut self.bend[..]);
                let (d, doubt) = (&mut self.primal, evidence.doubt());
                sharpen::primal(terms, units, d, doubt, &mut self.spare_m, spare_n)?;
                let before = std::mem::replace(&mut evidence, self.descent(terms, point, units)?);
                if !(evidence.reach > 2.0 * before.reach || evidence.is_proof()) {
                    self.bars[1] = bar;
                    break;
                }
            }
        }
        Ok(evidence.is_proof())
    }

    /// Makes `self.dual` a normal d of the domain of g, and weighs it.
    ///
    /// Every feasible x has 0 ≤ σ_g(d) + σ_f(e) − (e + A'd)'x, where σ is the support function of
    /// a domain and e is normal to that of f. So if the supports sum to −margin, no feasible x has
    /// ‖x‖∞ < margin/‖e + A'd‖₁.
    fn separation(&mut self, terms: &mut Terms, point: &Point, units: &Units) -> Result<Evidence> {
        if terms.g_has(Abilities::FINITE) || !normalize(terms, Rows, &mut self.dual)? {
            return Ok(Evidence::NONE);
        }
        if terms.a_is_identity() {
            // Few directions are normal to a flat domain, such as an affine set. Without an
            // operator in between, the nearest of them can be had exactly.
            vector::map(&mut self.primal, [&self.dual], |_, [d]| -d);
            support(&mut terms.f, (&point.x, PUSH), (&self.primal, None), &mut self.spare_n)?;
            vector::map(&mut self.dual, [&self.spare_n[0]], |_, [normal]| -normal);
        }
        self.weights.copy_from_slice(units.row_norms(terms));
        let direction = (&self.dual[..], Some(&self.weights[..]));
        let g_side = support(&mut terms.g, (&point.y, PUSH), direction, &mut self.spare_m)?;
        self.dual.copy_from_slice(&self.spare_m[0]);
        let pull = &mut self.primal;
        terms.apply_adjoint(&self.dual, pull)?;
        vector::scale(-1.0, pull);
        let f_side = support(&mut terms.f, (&point.x, PUSH), (pull, None), &mut self.spare_n)?;

        vector::axpy(-1.0, &self.spare_n[0], pull);
        self.is_pushed = [f_side.is_pushed, g_side.is_pushed];
        crate::scaling::equalize_groups(terms.g.function(), &mut self.weights);
        let norms = units.row_norms(terms);
        let blurred = vector::sum([&self.dual, norms, &self.weights], |[d, norm, unit]| {
            f64::from(d != 0.0) * norm / unit
        });
        let miss = units.sum_of_slope(pull);
        let pulls = vector::sum([&self.dual, norms], |[d, norm]| d.abs() * norm);
        let [f_value, f_rounding, miss] =
            terms.ranks.sums(Columns, [f_side.value, f_side.rounding, miss])?;
        let [g_value, g_rounding, pulls, blur] = terms
            .ranks
            .sums(Rows, [g_side.value, g_side.rounding, pulls, g_side.blur * blurred])?;
        let margin = -(g_value + f_value) - g_rounding - f_rounding;
        let rows = [&point.y[..], norms, &self.dual];
        let size = vector::largest(rows, |[y, norm, d]| if d == 0.0 { 0.0 } else { y / norm })
            .max(units.size_of_x(&point.x));
        let size = terms.ranks.max_anywhere(size)?;
        Ok(Evidence::new(margin, size, miss + blur, pulls))
    }

    /// Weighs the rate of descent along `self.primal` against its excess over the recession cones.
    fn descent(&mut self, terms: &mut Terms, point: &Point, units: &Units) -> Result<Evidence> {
        if terms.f_has(Abilities::STRONGLY_CONVEX) || !normalize(terms, Columns, &mut self.primal)?
        {
            return Ok(Evidence::NONE);
        }
        let ([image, row_excess, far_m, moved_m], [excess, far, moved, _]) =
            (&mut self.spare_m, &mut self.spare_n);
        let mut slope = recession(&mut terms.f, (&self.primal, self.unit), [excess, far, moved])?;
        let mut miss = units.size_of_x(excess);
        if let Some(h) = &mut terms.smooth {
            slope += h.recession(&self.primal, excess)?;
            miss = vector::worst(miss, units.size_of_x(excess));
        }
        terms.apply(&self.primal, image)?;
        let reach = self.unit * vector::max_abs(&terms.row_norms);
        let of_g = recession(&mut terms.g, (image, reach), [row_excess, far_m, moved_m])?;
        let slope = terms.ranks.sum(Columns, slope)? + terms.ranks.sum(Rows, of_g)?;
        let norms = units.row_norms(terms);
        let figures = [
            vector::worst(miss, vector::largest([row_excess, norms], |[e, norm]| e / norm)),
            units.size_of_x(&self.primal),
            vector::largest([&point.z, norms], |[z, norm]| z * norm),
            units.size_of_slope(&units.linear),
        ];
        let [miss, length, pull, stated] = terms.ranks.maxima_anywhere(figures)?;
        let (mut size, is_stated) =
            (pull.max(stated), terms.f_has(Abilities::PIECEWISE) && stated > 0.0);
        if slope < 0.0 && (!is_stated || terms.smooth.is_some()) {
            size = size.max(self.steepness(terms, units)?);
        }
        // The cost is at least as steep as it is along the direction itself.
        Ok(Evidence::new(-slope, size.max(-slope / length), miss, length))
    }

    /// The steepest far slope of f, h or g∘A along an arbitrary direction of size 1. It stands for
    /// a q that is not stated: an excess can feign descent at that rate, however small z is.
    fn steepness(&mut self, terms: &mut Terms, units: &Units) -> Result<f64> {
        let ([image, row_excess, ..], [excess, d, ..]) = (&mut self.spare_m, &mut self.spare_n);
        units.draw(1.0, d);
        terms.apply(d, image)?;
        let slopes = [
            terms.f.recession(d, excess)?,
            terms.smooth.as_mut().map_or(Ok(0.0), |h| h.recession(d, excess))?,
            terms.g.recession(image, row_excess)?,
            // A function with only a prox shows its slope near the data.
            if terms.has_callbacks() { self.slope } else { 0.0 },
        ];
        let finite = slopes.into_iter().map(f64::abs).filter(|slope| slope.is_finite());
        terms.ranks.max_anywhere(finite.fold(0.0, f64::max))
    }
}

/// Scales the largest entry to ±1, if there is one.
fn normalize(terms: &Terms, side: Axis, direction: &mut [f64]) -> Result<bool> {
    let largest = terms.ranks.max(side, vector::max_abs(direction))?;
    if largest.is_normal() {
        vector::map(direction, [], |d, []| d / largest);
    }
    Ok(largest.is_normal())
}
