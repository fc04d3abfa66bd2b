//! One side of an inequality on every row at once: sign·(limit − v) = slack ≥ 0, with a
//! multiplier ≥ 0. Rows without that side are masked out, so that all loops are contiguous.

use dpg_linalg::simd::vectorized;
use dpg_linalg::{Result, memory, vector};

pub(super) struct Side {
    sign: f64,
    /// The rows that have this side; with none, its vectors are unset and it is skipped.
    pub count: usize,
    /// 1 where the row has this side. Elsewhere 0, with slack 1 and multiplier 0.
    mask: Vec<f64>,
    limit: Vec<f64>,
    slack: Vec<f64>,
    multiplier: Vec<f64>,
    d_slack: Vec<f64>,
    d_multiplier: Vec<f64>,
}

/// What slack·multiplier is to become: `centre`, less the predicted second-order term if `corrected`.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub centre: f64,
    pub corrected: bool,
}

impl Target {
    #[inline(always)]
    fn at(self, d_slack: f64, d_multiplier: f64) -> f64 {
        if self.corrected { self.centre - d_slack * d_multiplier } else { self.centre }
    }
}

impl Side {
    pub fn new(sign: f64, rows: usize) -> Result<Self> {
        let [mask, limit, slack, multiplier, d_slack, d_multiplier] = memory::vectors(rows)?;
        Ok(Self { sign, count: 0, mask, limit, slack, multiplier, d_slack, d_multiplier })
    }

    /// Starts from `v` with slacks of at least `least_slack` and all products equal to `product`.
    /// An infinite limit means that the row has no such side.
    pub fn start(
        &mut self,
        limit: impl Fn(usize) -> f64,
        v: &[f64],
        least_slack: f64,
        product: f64,
    ) {
        self.count = (0..v.len()).filter(|&i| limit(i).is_finite()).count();
        for i in 0..if self.count > 0 { v.len() } else { 0 } {
            let slack = (self.sign * (limit(i) - v[i])).max(least_slack);
            (self.mask[i], self.limit[i], self.slack[i], self.multiplier[i]) =
                if limit(i).is_finite() {
                    (1.0, limit(i), slack, product / slack)
                } else {
                    (0.0, 0.0, 1.0, 0.0)
                };
        }
    }

    /// Adds multiplier/slack: the rate at which sign·multiplier grows with v.
    pub fn add_weight(&self, weight: &mut [f64]) {
        vector::map(weight, [&self.multiplier, &self.slack], |sum, [multiplier, slack]| {
            sum + multiplier / slack
        });
    }

    /// Adds sign·multiplier.
    pub fn add_multiplier(&self, out: &mut [f64]) {
        vector::axpy(self.sign, &self.multiplier, out);
    }

    /// Adds what sign·multiplier becomes in a full step with dv = 0. `v` is `None` if the
    /// slacks are exact: then sign·(limit − v) = slack.
    pub fn add_offset(&self, v: Option<&[f64]>, target: Target, offset: &mut [f64]) {
        let sign = self.sign;
        let Some(v) = v else {
            if target.corrected {
                let rows = [&self.mask[..], &self.slack, &self.d_slack, &self.d_multiplier];
                vector::map(offset, rows, |sum, [mask, slack, ds, dm]| {
                    sum + sign * mask * target.at(ds, dm) / slack
                });
            }
            return;
        };
        let rows = [
            v,
            &self.mask,
            &self.limit,
            &self.slack,
            &self.multiplier,
            &self.d_slack,
            &self.d_multiplier,
        ];
        vector::map(offset, rows, |sum, [v, mask, limit, slack, multiplier, ds, dm]| {
            let infeasibility = sign * (limit - v) - slack;
            sum + sign * (mask * target.at(ds, dm) - multiplier * infeasibility) / slack
        });
    }

    /// Completes the direction from `dv`, and returns 1 over the longest steps that keep the
    /// slacks and the multipliers positive.
    pub fn direct(&mut self, v: Option<&[f64]>, dv: &[f64], target: Target) -> [f64; 2] {
        let (sign, n, exact) = (self.sign, dv.len(), v.is_none());
        let v = &v.unwrap_or(dv)[..n];
        let (dv, mask, limit) = (&dv[..n], &self.mask[..n], &self.limit[..n]);
        let (slack, multiplier) = (&self.slack[..n], &self.multiplier[..n]);
        let (d_slack, d_multiplier) = (&mut self.d_slack[..n], &mut self.d_multiplier[..n]);
        vectorized(
            #[inline(always)]
            move || {
                let mut steepest = [0; 2];
                for i in 0..n {
                    let product = mask[i] * target.at(d_slack[i], d_multiplier[i]);
                    let inverse = (slack[i] * (multiplier[i] + (1.0 - mask[i]))).recip();
                    let ds = if exact {
                        -sign * dv[i]
                    } else {
                        sign * ((limit[i] - v[i]) - dv[i]) - slack[i]
                    };
                    let ds = mask[i] * ds;
                    let relative_ds = ds * multiplier[i] * inverse;
                    let relative_dm = product * inverse - mask[i] - relative_ds;
                    (d_slack[i], d_multiplier[i]) = (ds, relative_dm * multiplier[i]);
                    // Positive numbers order as their bits do.
                    steepest[0] = steepest[0].max((-relative_ds).to_bits() as i64);
                    steepest[1] = steepest[1].max((-relative_dm).to_bits() as i64);
                }
                steepest.map(|bits| f64::from_bits(bits as u64))
            },
        )
    }

    /// Σ slack·multiplier after steps of these lengths.
    pub fn products_after(&self, lengths: [f64; 2]) -> f64 {
        let rows = [&self.slack[..], &self.multiplier, &self.d_slack, &self.d_multiplier];
        vector::sum(rows, |[slack, multiplier, ds, dm]| {
            (slack + lengths[0] * ds) * (multiplier + lengths[1] * dm)
        })
    }

    pub fn products(&self) -> f64 {
        vector::dot(&self.slack, &self.multiplier)
    }

    pub fn advance(&mut self, lengths: [f64; 2]) {
        vector::axpy(lengths[0], &self.d_slack, &mut self.slack);
        vector::axpy(lengths[1], &self.d_multiplier, &mut self.multiplier);
    }
}
