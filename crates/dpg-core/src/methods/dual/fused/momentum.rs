//! The momentum of fused iterations, and how many of them to take before the next measurement.
//!
//! Momentum carries z towards the optimum but leaves ripples in x, and a sum of norms charges for
//! those in full. So when the goal is near, the momentum is lowered for a short while: the
//! ripples die out, and the gap falls by a factor of up to 3 in a quarter more iterations.

/// β = k/(k + LAG) after k iterations: Chambolle and Dossal's sequence, which keeps the O(1/k²)
/// rate and rings less than FISTA's. A cooling of k iterations holds that β throughout.
const LAG: f64 = 5.0;
/// A younger momentum has left nothing to cool.
const LEAST_AGE: usize = 24;

/// The state of the schedule within one solve.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// The iterations of this solve, and those since the momentum was last dropped.
    total: usize,
    age: usize,
    /// The latest estimate, and the recent fall of its logarithm per iteration.
    estimate: f64,
    rate: f64,
    /// The iteration at which the latest cooling ends, its length, and whether the last batch was in it.
    cool_until: usize,
    cool_length: usize,
    was_cooling: bool,
    /// The estimate to beat, and the iteration that set it.
    record: f64,
    record_at: usize,
}

impl Pace {
    pub const START: Self = Self {
        total: 0,
        age: 0,
        estimate: f64::INFINITY,
        rate: 0.0,
        cool_until: 0,
        cool_length: 0,
        was_cooling: false,
        record: f64::INFINITY,
        record_at: 0,
    };

    /// The iterations until the estimate should be down to `target`.
    fn distance_to(&self, target: f64) -> usize {
        if self.rate > 0.0 {
            ((self.estimate / target).ln() / self.rate).ceil() as usize
        } else {
            usize::MAX
        }
    }

    /// Writes the β of the next iterations, and returns how many: at least 1.
    pub fn plan(&mut self, goal: f64, momenta: &mut [f64]) -> usize {
        let to_goal = self.distance_to(goal);
        let may_cool = self.age >= LEAST_AGE && 4 * self.total >= 5 * self.cool_until;
        // What a cooling should gain. An old momentum has mostly ripples left.
        let gain = (self.age as f64 / 45.0).clamp(1.5, 3.0).max(self.age as f64 / 500.0);
        if may_cool && self.estimate <= gain * goal {
            let length = (self.age / 4).clamp(8, 250);
            (self.cool_until, self.cool_length) = (self.total + length, length);
        }
        // A cooling that has nearly arrived goes on for up to as long again.
        let overtime = (self.cool_until + self.cool_length).saturating_sub(self.total);
        let cooling = self.total < self.cool_until || to_goal <= overtime && self.was_cooling;
        let wanted = match (cooling, may_cool) {
            (true, _) if self.was_cooling => to_goal.min(self.cool_length / 2),
            (true, _) => self.cool_length / 2,
            (false, true) => self.distance_to(gain * goal),
            (false, false) => to_goal,
        };
        self.was_cooling = cooling;
        let count = wanted.max(2 + self.total / 32).min(momenta.len());
        for (k, beta) in momenta[..count].iter_mut().enumerate() {
            let k = if cooling { self.cool_length } else { self.age + k } as f64;
            *beta = k / (k + LAG);
        }
        count
    }

    /// Notes the estimate after `count` more iterations.
    pub fn observe(&mut self, count: usize, estimate: f64) {
        self.rate = if self.estimate.is_finite() {
            (self.estimate / estimate).ln() / count as f64
        } else {
            0.0
        };
        (self.total, self.age, self.estimate) = (self.total + count, self.age + count, estimate);
        if estimate < 0.9 * self.record {
            (self.record, self.record_at) = (estimate, self.total);
        }
    }

    /// Drops the momentum.
    pub fn restart(&mut self) {
        self.age = 0;
    }

    /// Whether the second half of the solve so far has brought nothing.
    pub fn is_stagnant(&self) -> bool {
        self.total - self.record_at > self.record_at.max(200)
    }

    /// Gives a change of arithmetic or of step its own time to show progress.
    pub fn forget_record(&mut self) {
        (self.record, self.record_at) = (f64::INFINITY, self.total);
    }
}
