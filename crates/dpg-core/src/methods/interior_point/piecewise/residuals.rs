//! The residuals at a point of the canonical problem, and a guess at its error.

use super::canonical::Canonical;
use super::pair::Pair;
use dpg_linalg::{Result, vector};

/// The entries that several passes share while they are in the cache.
const STRETCH: usize = 4096;

pub(super) struct Residuals {
    pub bx: Vec<f64>,
    /// −(Px + q + B'z).
    pub descent: Vec<f64>,
    /// ½x'Px + q'x, and x'(Px + q + B'z).
    pub cost: f64,
    pub stationarity: f64,
    /// The largest entry of the descent, and of its terms, in the user's units.
    dual: f64,
    gradient: f64,
}

impl Residuals {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let Pair { x: descent, z: bx } = Pair::new(problem)?;
        Ok(Self { bx, descent, cost: 0.0, stationarity: 0.0, dual: 0.0, gradient: 0.0 })
    }

    /// `px` is room for that product.
    pub fn evaluate(&mut self, problem: &Canonical, at: &Pair, [px, spare]: [&mut [f64]; 2]) {
        let (Pair { x, z }, btz) = (at, &mut self.descent);
        let (given, scales) = (problem.unscaled(x, spare), &problem.column_scales[..]);
        problem.hessian.apply(given, px);
        btz.fill(0.0);
        problem.rows.apply_both(given, z, &mut self.bx, btz);
        vector::map(btz, [scales], |gtz, [scale]| gtz * scale);
        problem.rows.apply_singles(x, z, &mut self.bx, btz);

        [self.cost, self.stationarity, self.gradient, self.dual] = [0.0; 4];
        for start in (0..x.len()).step_by(STRETCH) {
            let range = start..x.len().min(start + STRETCH);
            let [x, q, scales] = [x, &problem.q, scales].map(|all| &all[range.clone()]);
            let (px, btz) = (&mut px[range.clone()], &mut btz[range]);
            vector::map(px, [scales], |px, [scale]| px * scale);
            let [cost, stationarity] = vector::sums([x, px, q, btz], |[x, px, q, btz]| {
                [x * (0.5 * px + q), x * (px + q + btz)]
            });
            let gradient = vector::largest([px, q, btz, scales], |[px, q, btz, scale]| {
                vector::worst(vector::worst(px.abs(), q.abs()), btz.abs()) / scale
            });
            vector::map(btz, [px, q], |btz, [px, q]| -(px + q + btz));
            let dual = vector::largest([btz, scales], |[descent, scale]| descent / scale);
            (self.cost, self.stationarity) = (self.cost + cost, self.stationarity + stationarity);
            self.gradient = vector::worst(self.gradient, gradient);
            self.dual = vector::worst(self.dual, dual);
        }
    }

    // Errors are relative, and in the user's units. `units` are the sizes of x and z below which
    // the data count as tiny.

    pub fn dual_error(&self, units: [f64; 2]) -> f64 {
        self.dual / (units[1].min(1.0) + self.gradient)
    }

    /// That of (Bx)ᵢ = y.
    #[inline(always)]
    pub fn row_error(&self, problem: &Canonical, i: usize, y: f64, units: [f64; 2]) -> f64 {
        let (bx, unit) = (self.bx[i], problem.rows.scales[i].abs().min(units[0]));
        (bx - y).abs() / (unit + bx.abs().max(y.abs()))
    }
}
