//! Reads f and g as the data of a fused sweep.

use crate::terms::Terms;
use dpg_linalg::{Result, Symmetric, memory, vector};
use dpg_operator::fused::Denoising;
use dpg_prox::{Abilities, Function, Penalty};

/// The weight of the proximal term of an entry that has none, over the mean of the others.
const PROXIMAL: f64 = 0.1;

/// f as Σ ½pᵢ(xᵢ − centerᵢ)² + constant on a box.
pub(crate) struct DataTerm {
    /// One p, or one for each entry.
    curvature: Vec<f64>,
    center: Vec<f64>,
    /// The entries with no curvature. Their p and their center are those of a proximal term.
    pub gaps: Vec<u32>,
    bounds: Option<[Vec<f64>; 2]>,
    pub constant: f64,
    /// The largest entry of the linear term.
    pub slope: f64,
    /// The largest entry of the minimizer.
    pub size: f64,
}

impl DataTerm {
    /// `None` if f has another form.
    pub fn new(f: &Function) -> Result<Option<Self>> {
        if !f.has(Abilities::ENTRYWISE | Abilities::PIECEWISE | Abilities::VALUE) {
            return Ok(None);
        }
        let (bounded, mut only_bounds) = (!f.has(Abilities::QUADRATIC), true);
        if bounded {
            f.each_penalty_run(|_, penalties| {
                only_bounds &= penalties.iter().all(Penalty::is_hard)
            });
        }
        if !only_bounds {
            return Ok(None);
        }
        let n = f.dimension();
        let mut curvature = match f.hessian()? {
            Symmetric::Scalar(_, p) => memory::filled(1, p)?,
            hessian => memory::collect((0..n).map(|i| hessian.diagonal_entry(i)))?,
        };
        let mut gaps = Vec::new();
        memory::extend(
            &mut gaps,
            (0..curvature.len() as u32).filter(|&i| curvature[i as usize] == 0.0),
        )?;
        if gaps.len() == curvature.len() {
            return Ok(None);
        } else if !gaps.is_empty() {
            let mean = vector::sum([&curvature], |[p]| p) / (n - gaps.len()) as f64;
            gaps.iter().for_each(|&i| curvature[i as usize] = PROXIMAL * mean);
        }
        let (center, bounds) =
            (memory::zeros(n)?, bounded.then(|| memory::vectors(n)).transpose()?);
        Ok(Some(Self { curvature, center, gaps, bounds, constant: 0.0, slope: 0.0, size: 0.0 }))
    }

    pub fn least_curvature(&self) -> f64 {
        self.curvature.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// x = argmin f(x) + (the proximal term) + c'x, and u ∈ ∂f(x) in the place of c.
    pub fn minimize(&self, c: &mut [f64], x: &mut [f64]) {
        vector::map(x, [&self.center, c, &self.curvature], |_, [a, c, p]| a - c / p);
        if let Some([lo, hi]) = &self.bounds {
            vector::map(x, [lo, hi], |x, [lo, hi]| vector::clamp(x, lo, hi));
        }
        vector::scale(-1.0, c);
        for i in self.gaps.iter().map(|&i| i as usize) {
            let is_free = self.bounds.as_ref().is_none_or(|[lo, hi]| lo[i] < x[i] && x[i] < hi[i]);
            c[i] = if is_free { 0.0 } else { c[i] - self.curvature[i] * (x[i] - self.center[i]) };
        }
    }

    /// Moves the proximal term to x. Returns the largest slope that it had.
    pub fn recenter(&mut self, x: &[f64]) -> f64 {
        let moves = self.gaps.iter().map(|&i| i as usize).map(|i| {
            let change = x[i] - self.center[i];
            self.center[i] = x[i];
            self.curvature[i] * change.abs()
        });
        moves.fold(0.0, vector::worst)
    }

    /// Reads what updates can change, and centers the proximal term at `start`. `spare` is as long
    /// as x. Returns false if an entry with no curvature has a slope.
    pub fn refresh(
        &mut self,
        terms: &mut Terms,
        start: Option<&[f64]>,
        spare: &mut [f64],
    ) -> Result<bool> {
        let (f, center) = (terms.f.function(), &mut self.center[..]);
        f.write_linear(center);
        self.slope = vector::max_abs(center);
        match self.curvature[..] {
            [p] => vector::scale(-p.recip(), center),
            _ => vector::map(center, [&self.curvature], |q, [p]| -q / p),
        }
        let gaps = self.gaps.iter().map(|&i| i as usize);
        let fits = gaps.clone().all(|i| center[i] == 0.0);
        if !self.gaps.is_empty() {
            let mean = vector::sum([center], |[a]| a) / (center.len() - self.gaps.len()) as f64;
            gaps.for_each(|i| center[i] = start.map_or(mean, |x| x[i]));
        }
        let (mut minimizer, mut least) = (&*center, 0.0);
        if let Some([lo, hi]) = &mut self.bounds {
            f.each_penalty_run(|start, penalties| {
                for (i, penalty) in (start..).zip(penalties) {
                    (lo[i], hi[i]) = (penalty.lo, penalty.hi);
                }
            });
            vector::map(spare, [center, lo, hi], |_, [a, lo, hi]| vector::clamp(a, lo, hi));
            least = match self.curvature[..] {
                [p] => p * vector::sum([spare, center], |[x, a]| (x - a) * (x - a)),
                _ => {
                    vector::sum([spare, center, &self.curvature], |[x, a, p]| p * (x - a) * (x - a))
                }
            };
            minimizer = spare;
        }
        self.size = vector::max_abs(minimizer);
        self.constant = terms.f.value(minimizer)? - 0.5 * least;
        Ok(fits)
    }

    /// The whole problem, for a `g` that is a sum of norms.
    pub fn with_penalty<'a>(&'a self, g: &'a Function) -> Denoising<'a> {
        let norms = g.as_sum_of_norms().expect("updates keep g a sum of norms");
        let bounds = self.bounds.as_ref().map(|[lo, hi]| [&lo[..], hi]);
        Denoising::new(&self.center, &self.curvature, bounds, (norms.weights, norms.factor))
    }
}
