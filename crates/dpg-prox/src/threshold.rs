//! The level τ with Σ max(vᵢ − τ, 0) = total, which projects on a simplex or an l1 ball.

/// τ, kept as a depth below the largest value, so that a small total survives large values.
#[derive(Debug, Clone, Copy)]
pub struct Threshold {
    largest: f64,
    depth: f64,
}

impl Threshold {
    /// The threshold of `values` for a `total` ≥ 0. `scratch` is as long as `values`; the
    /// projection's output serves.
    pub fn of_values(values: &[f64], total: f64, scratch: &mut [f64]) -> Self {
        Self::find(values.iter().copied(), total, scratch)
    }

    /// The threshold of the magnitudes of `values`, or 0 if they add up to at most `total`.
    pub fn of_magnitudes(values: &[f64], total: f64, scratch: &mut [f64]) -> Self {
        if dpg_linalg::vector::sum([values], |[v]| v.abs()) <= total {
            return Self { largest: 0.0, depth: 0.0 };
        }
        Self::find(values.iter().map(|v| v.abs()), total, scratch)
    }

    /// The mean depth that any subset needs to hold `total` is at least the true depth, so deeper
    /// values are dropped until none is left to drop (Michelot). Expected linear time.
    fn find(values: impl Iterator<Item = f64> + Clone, total: f64, gaps: &mut [f64]) -> Self {
        let largest = values.clone().fold(f64::NEG_INFINITY, f64::max);
        let (mut depth, mut count, mut sum) = (total, 0, total);
        for gap in values.map(|v| largest - v) {
            if gap <= depth {
                gaps[count] = gap;
                (count, sum) = (count + 1, sum + gap);
                depth = depth.min(sum / count as f64);
            }
        }
        loop {
            let (mut kept, mut sum) = (0, total);
            for i in 0..count {
                let gap = gaps[i];
                gaps[kept] = gap;
                kept += usize::from(gap <= depth);
                sum += if gap <= depth { gap } else { 0.0 };
            }
            depth = depth.min(sum / kept as f64);
            if kept == count && gaps[..count].iter().all(|&gap| gap <= depth) {
                return Self { largest, depth };
            }
            count = kept;
        }
    }

    /// τ.
    #[inline(always)]
    pub fn level(self) -> f64 {
        self.largest - self.depth
    }

    /// max(value − τ, 0).
    #[inline(always)]
    pub fn excess(self, value: f64) -> f64 {
        (value - self.largest + self.depth).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Threshold;
    use dpg_linalg::Random;

    #[test]
    fn excesses_add_up_to_the_total() {
        let mut random = Random::new(1);
        for n in [1, 2, 7, 1000] {
            for (offset, spread) in [(0.0, 1.0), (1e15, 1.0), (-3.0, 0.0), (0.0, 1e9)] {
                for total in [0.0, 1e-9, 1.0, 1e6] {
                    let v: Vec<_> = (0..n).map(|_| offset + spread * random.normal()).collect();
                    let threshold = Threshold::of_values(&v, total, &mut vec![f64::NAN; n]);
                    let sum: f64 = v.iter().map(|&v| threshold.excess(v)).sum();
                    assert!((sum - total).abs() <= 1e-12 * total, "{sum} for {total}");
                }
            }
        }
    }

    #[test]
    fn magnitudes_inside_the_ball_are_kept() {
        let inside = Threshold::of_magnitudes(&[0.25, -0.5], 1.0, &mut [0.0; 2]);
        assert_eq!((inside.level(), inside.excess(0.5)), (0.0, 0.5));
        assert_eq!(Threshold::of_magnitudes(&[2.0, -3.0, 0.5], 2.0, &mut [0.0; 3]).level(), 1.5);
    }
}
