//! Making the diagonal exact.

use dpg_core::Restoration;
use dpg_linalg::vector;

/// X ← floor·W + D(X − floor·W)D, with the diagonal D that gives X the diagonal of W.
pub struct ExactDiagonal {
    /// The roots of the diagonal of W.
    pub roots: Vec<f64>,
    pub floor: f64,
    /// Whether y is the whole matrix. If not, it begins with the diagonal over that of W.
    pub is_whole: bool,
}

impl Restoration for ExactDiagonal {
    /// New bounds may have asked for another diagonal.
    fn is_due(&self, x: &[f64], y: &[f64], tol: f64) -> bool {
        let n = self.roots.len();
        self.roots.iter().enumerate().all(|(i, root)| {
            let is_asked = if self.is_whole { y[i * n + i] == root * root } else { y[i] == 1.0 };
            is_asked && (x[i * n + i] / (root * root) - 1.0).abs() <= 2.01 * tol + 1e-12
        })
    }

    fn restore(&self, x: &mut [f64]) {
        const BAND: usize = 1024;
        let (Self { roots, floor, .. }, n) = (self, self.roots.len());
        let factor = |entry: f64| {
            if entry > *floor { ((1.0 - floor) / (entry - floor)).sqrt() } else { 0.0 }
        };
        (0..n).for_each(|i| x[i * n + i] = factor(x[i * n + i] / (roots[i] * roots[i])));
        let mut factors = [0.0; BAND];
        for left in (0..n).step_by(BAND) {
            let factors = &mut factors[..BAND.min(n - left)];
            factors.iter_mut().zip(left..).for_each(|(factor, j)| *factor = x[j * n + j]);
            for (i, row) in x.chunks_exact_mut(n).enumerate() {
                let own = row[i];
                for ((entry, other), root) in
                    row[left..].iter_mut().zip(&*factors).zip(&roots[left..])
                {
                    let most = roots[i] * root;
                    *entry = vector::clamp(own * other * *entry, -most, most);
                }
                row[i] = own;
            }
        }
        (0..n).for_each(|i| x[i * n + i] = roots[i] * roots[i]);
    }
}
