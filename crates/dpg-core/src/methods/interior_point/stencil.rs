//! A matrix whose rows are one short filter, shifted by a column each, as differences are. A
//! product is then one pass over two vectors.

use dpg_linalg::{Sparse, vector};

const MOST_TAPS: usize = 5;

pub(super) struct Stencil {
    taps: [f64; MOST_TAPS],
    count: usize,
}

impl Stencil {
    pub fn of(g: &Sparse) -> Option<Self> {
        let count = (g.cols() + 1)
            .checked_sub(g.rows())
            .filter(|count| (2..=MOST_TAPS.min(g.rows())).contains(count))?;
        let first = g.row(0).1;
        let shifted = |i: usize| {
            let (&[left, .., right], values) = g.row(i) else { return false };
            values == first && (left as usize, right as usize) == (i, i + count - 1)
        };
        (first.len() == count && (0..g.rows()).all(shifted)).then(|| Self {
            taps: std::array::from_fn(|k| first.get(k).copied().unwrap_or(0.0)),
            count,
        })
    }

    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        filter(self.taps, self.count, x, out);
    }

    pub fn apply_adjoint(&self, z: &[f64], out: &mut [f64]) {
        let (mut reversed, edge) = (self.taps, self.count - 1);
        reversed[..self.count].reverse();
        filter(reversed, self.count, z, &mut out[edge..z.len()]);
        for j in (0..edge).chain(z.len()..out.len()) {
            out[j] =
                (j.saturating_sub(edge)..z.len().min(j + 1)).map(|i| self.taps[j - i] * z[i]).sum();
        }
    }
}

/// outᵢ = Σₖ tapsₖ·x[i + k]. The taps past `count` are 0, and read the last window again.
fn filter(taps: [f64; MOST_TAPS], count: usize, x: &[f64], out: &mut [f64]) {
    let windows: [&[f64]; MOST_TAPS] = std::array::from_fn(|k| &x[k.min(count - 1)..][..out.len()]);
    let [t0, t1, t2, t3, t4] = taps;
    vector::map(out, windows, |_, [a, b, c, d, e]| (t0 * a + t1 * b) + (t2 * c + t3 * d) + t4 * e);
}
