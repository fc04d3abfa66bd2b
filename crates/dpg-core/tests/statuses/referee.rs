//! Checks of a solver's answer from the definitions, with no code of the solver.

use crate::case::{Case, Piece, dot, largest, norm, scaled, times, transposed_times};

/// The share of the magnitudes in a sum that is put down to rounding.
const ROUNDING: f64 = 1e-13;

fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn magnitudes(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum()
}

fn on_cone(v: &[f64]) -> Vec<f64> {
    let (t, radius) = (v[0], norm(&v[1..]));
    if radius <= t.abs() {
        return scaled(v, f64::from(t > 0.0));
    }
    let mut nearest = scaled(v, 0.5 * (1.0 + t / radius));
    nearest[0] = 0.5 * (radius + t);
    nearest
}

impl Piece {
    /// The distance of y from the domain.
    fn violation(&self, y: &[f64]) -> f64 {
        match self {
            Self::Interval(lo, hi) => y[0] - y[0].clamp(*lo, *hi),
            Self::Ball(center, radius) => (norm(&minus(y, center)) - radius).max(0.0),
            Self::Cone(apex) => norm(&on_cone(&minus(apex, y))),
            Self::Norm(..) => 0.0,
        }
    }

    fn value(&self, y: &[f64]) -> f64 {
        if let Self::Norm(center, weight) = self { weight * norm(&minus(y, center)) } else { 0.0 }
    }

    /// The multiplier nearest to z at which the conjugate is finite.
    fn admissible(&self, z: &[f64]) -> Vec<f64> {
        match self {
            Self::Interval(lo, hi) => {
                scaled(z, f64::from(if z[0] > 0.0 { hi } else { lo }.is_finite()))
            }
            Self::Ball(..) => z.to_vec(),
            Self::Cone(_) => minus(z, &on_cone(z)),
            Self::Norm(_, weight) => scaled(z, (weight / norm(z)).min(1.0)),
        }
    }

    /// The conjugate at an admissible z.
    fn conjugate(&self, z: &[f64]) -> f64 {
        match self {
            Self::Interval(..) if z[0] == 0.0 => 0.0,
            Self::Interval(lo, hi) => z[0] * if z[0] > 0.0 { hi } else { lo },
            Self::Ball(center, radius) => dot(center, z) + radius * norm(z),
            Self::Cone(center) | Self::Norm(center, _) => dot(center, z),
        }
    }

    /// The piece as seen from far away.
    fn far(&self) -> Self {
        let (origin, far) = (vec![0.0; self.rows()], |b: f64| if b.is_finite() { 0.0 } else { b });
        match self {
            Self::Interval(lo, hi) => Self::Interval(far(*lo), far(*hi)),
            Self::Ball(..) => Self::Ball(origin, 0.0),
            Self::Cone(_) => Self::Cone(origin),
            Self::Norm(_, weight) => Self::Norm(origin, *weight),
        }
    }
}

impl Case {
    /// Admissible multipliers for all rows. Those of pieces kept in f cancel what they can of
    /// `gradient` + A'z.
    fn multipliers(&self, z: &[f64], gradient: &[f64]) -> Vec<f64> {
        let first = self.a.len() - z.len();
        let pull = transposed_times(&self.a[first..], z, gradient.len());
        let all: Vec<_> = (0..first).map(|j| -gradient[j] - pull[j]).chain(z.to_vec()).collect();
        self.blocks().flat_map(|(piece, rows)| piece.admissible(&all[rows])).collect()
    }

    /// The worst violation of a piece, beside 1 + the size of its rows.
    /// Where A is `opaque`, the terms of a row are known only through its norm.
    pub fn infeasibility(&self, x: &[f64], opaque: bool) -> f64 {
        let size = 1.0 + f64::from(opaque) * largest(x.to_vec());
        let y = times(&self.a, x);
        largest(self.blocks().map(|(piece, rows)| {
            let terms: f64 =
                self.a[rows.clone()].iter().map(|a| magnitudes(a, x) + norm(a) * size).sum();
            let y = &y[rows];
            let excess = piece.violation(y).abs() - ROUNDING * terms;
            excess.max(0.0) / ((y.len() as f64).sqrt() + norm(y))
        }))
    }

    /// ‖Px + q + A'z‖∞ beside 1 + the size of its terms.
    pub fn nonstationarity(&self, x: &[f64], z: &[f64]) -> f64 {
        let (px, n) = (times(&self.p, x), x.len());
        let gradient = minus(&px, &scaled(&self.q, -1.0));
        let z = self.multipliers(z, &gradient);
        let atz = transposed_times(&self.a, &z, n);
        let pull = largest(self.a.iter().zip(&z).map(|(row, z)| norm(row) * z));
        let curved = largest(self.p.concat()) * largest(x.to_vec());
        let residual = largest((0..n).map(|j| gradient[j] + atz[j])) - ROUNDING * (pull + curved);
        // The multipliers of a norm are bounded, so they cannot grow to flatter the residual.
        let bounded = self.pieces.iter().all(|piece| matches!(piece, Piece::Norm(..)));
        let size = largest([px, atz, self.q.clone()].concat()).max(f64::from(bounded) * pull);
        residual.max(0.0) / (1.0 + size)
    }

    /// How far the objective at x is from that at `solution`, beside 1 + the size of its terms.
    pub fn suboptimality(&self, x: &[f64], solution: &[f64]) -> f64 {
        let terms = |x: &[f64]| {
            let y = times(&self.a, x);
            let norms = self.blocks().map(|(piece, rows)| piece.value(&y[rows])).sum();
            [0.5 * dot(&times(&self.p, x), x), dot(&self.q, x), norms]
        };
        let (found, best) = (terms(x), terms(solution));
        let rounding = ROUNDING * (magnitudes(&self.q, x) + largest(self.p.concat()) * dot(x, x));
        let difference = (found.iter().sum::<f64>() - best.iter().sum::<f64>()).abs();
        (difference - rounding).max(0.0) / (1.0 + largest(best))
    }

    /// The radius within which d proves that no x is feasible.
    pub fn farkas_reach(&self, d: &[f64]) -> f64 {
        let n = self.q.len();
        let mut d = self.multipliers(d, &vec![0.0; n]);
        for (_, rows) in self.blocks().filter(|(piece, _)| matches!(piece, Piece::Norm(..))) {
            d[rows].fill(0.0);
        }
        let support: f64 = self.blocks().map(|(piece, rows)| piece.conjugate(&d[rows])).sum();
        -support / norm(&transposed_times(&self.a, &d, n))
    }

    /// The rate of descent along d over the rate at which d bends or leaves the domain.
    pub fn ray_reach(&self, d: &[f64]) -> f64 {
        let (y, mut slope, mut miss) = (times(&self.a, d), dot(&self.q, d), times(&self.p, d));
        for (piece, rows) in self.blocks() {
            slope += piece.far().value(&y[rows.clone()]);
            miss.push(piece.far().violation(&y[rows]));
        }
        -slope / norm(&miss)
    }
}
