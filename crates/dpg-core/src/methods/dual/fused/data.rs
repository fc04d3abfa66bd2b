//! Reads f and g as the data of a fused sweep.

use crate::terms::Terms;
use dpg_linalg::{Result, Symmetric, memory, vector};
use dpg_operator::fused::Denoising;
use dpg_prox::{Abilities, Function, Penalty};

/// f as Σ ½pᵢ(xᵢ − centerᵢ)² + constant on a box.
pub(crate) struct DataTerm {
    /// One p, or one for each entry.
    curvature: Vec<f64>,
    center: Vec<f64>,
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
        let curvature = match f.hessian()? {
            Symmetric::Scalar(_, p) => memory::filled(1, p)?,
            hessian => memory::collect((0..n).map(|i| hessian.diagonal_entry(i)))?,
        };
        let (center, bounds) =
            (memory::zeros(n)?, bounded.then(|| memory::vectors(n)).transpose()?);
        Ok(Some(Self { curvature, center, bounds, constant: 0.0, slope: 0.0, size: 0.0 }))
    }

    pub fn least_curvature(&self) -> f64 {
        self.curvature.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// Reads what updates can change. `spare` is as long as x.
    pub fn refresh(&mut self, terms: &mut Terms, spare: &mut [f64]) -> Result<()> {
        let (f, center) = (terms.f.function(), &mut self.center[..]);
        f.write_linear(center);
        self.slope = vector::max_abs(center);
        match self.curvature[..] {
            [p] => vector::scale(-p.recip(), center),
            _ => vector::map(center, [&self.curvature], |q, [p]| -q / p),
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
        Ok(())
    }

    /// The whole problem, for a `g` that is a sum of norms.
    pub fn with_penalty<'a>(&'a self, g: &'a Function) -> Denoising<'a> {
        let norms = g.as_sum_of_norms().expect("updates keep g a sum of norms");
        let bounds = self.bounds.as_ref().map(|[lo, hi]| [&lo[..], hi]);
        Denoising::new(&self.center, &self.curvature, bounds, (norms.weights, norms.factor))
    }
}
