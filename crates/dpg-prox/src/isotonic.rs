//! The nearest monotone sequence, by pooling adjacent violators in linear time.

use dpg_linalg::{Result, memory};

/// Room to fit sequences up to a given length.
pub struct Isotonic {
    /// The sum and the length of each run of equal entries.
    pools: Vec<(f64, f64)>,
}

impl Isotonic {
    /// Room for `n` entries.
    pub fn new(n: usize) -> Result<Self> {
        Ok(Self { pools: memory::reserved(n)? })
    }

    /// Replaces `values` by the nearest nondecreasing sequence.
    pub fn increasing(&mut self, values: &mut [f64]) {
        self.fit(values, 1.0);
    }

    /// Replaces `values` by the nearest nonincreasing sequence.
    pub fn decreasing(&mut self, values: &mut [f64]) {
        self.fit(values, -1.0);
    }

    /// [`Self::increasing`] where each square is divided by its step.
    pub fn increasing_by_steps(&mut self, values: &mut [f64], steps: &[f64]) {
        // A pool has its weighted sum and its weight. Its last entry of `values` holds its start.
        self.pools.clear();
        for (i, step) in steps.iter().enumerate() {
            let (mut sum, mut weight, mut first) = (values[i] / step, step.recip(), i);
            while let Some(&(before, mass)) = self.pools.last()
                && before / mass > sum / weight
            {
                (sum, weight, first) = (sum + before, weight + mass, values[first - 1] as usize);
                self.pools.pop();
            }
            self.pools.push((sum, weight));
            values[i] = first as f64;
        }
        let mut end = values.len();
        for &(sum, weight) in self.pools.iter().rev() {
            let start = values[end - 1] as usize;
            values[start..end].fill(sum / weight);
            end = start;
        }
    }

    fn fit(&mut self, values: &mut [f64], sign: f64) {
        self.pools.clear();
        let mut rest = values.iter().map(|value| sign * value).peekable();
        while let Some(mut sum) = rest.next() {
            let mut length = 1.0;
            // Taking in the entries ahead first spares most of them a pool of their own.
            while let Some(value) = rest.next_if(|value| value * length < sum) {
                (sum, length) = (sum + value, length + 1.0);
            }
            while let Some(&(before, count)) = self.pools.last()
                && before * length > sum * count
            {
                (sum, length) = (sum + before, length + count);
                self.pools.pop();
            }
            self.pools.push((sum, length));
        }
        let mut start = 0;
        for &(sum, length) in &self.pools {
            values[start..][..length as usize].fill(sign * sum / length);
            start += length as usize;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Isotonic;

    #[test]
    fn violators_take_their_mean() {
        let mut isotonic = Isotonic::new(6).unwrap();
        let mut values = [1.0, 4.0, 5.0, 0.0, 6.0, 6.0];
        isotonic.increasing(&mut values);
        assert_eq!(values, [1.0, 3.0, 3.0, 3.0, 6.0, 6.0]);
        let mut values = [1.0, 3.0, 0.0];
        isotonic.decreasing(&mut values);
        assert_eq!(values, [2.0, 2.0, 0.0]);
    }
}
