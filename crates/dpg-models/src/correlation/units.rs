//! The matrix that is solved for, and the user's.
//!
//! With C for the correlations, the user's is sᵢsⱼCᵢⱼ for standard deviations s. The solver's is
//! rᵢrⱼCᵢⱼ for the roots r of the variables' weights, in which the distance is the plain one.

use dpg_core::{Change, Model, Term};
use dpg_linalg::{Result, check, fail, memory, vector};
use dpg_prox::Update;

pub struct Units {
    pub roots: Vec<f64>,
    /// The diagonal of a covariance matrix.
    pub variances: Option<Vec<f64>>,
    pub deviations: Vec<f64>,
    /// The term that holds the distance.
    pub distance: Term,
    pub spare: Vec<f64>,
}

impl Units {
    /// Replaces each entry by `entry(it, rᵢrⱼ, sᵢsⱼ)`.
    fn map(&self, x: &mut [f64], entry: impl Fn(f64, f64, f64) -> f64 + Sync) {
        let (roots, deviations) = (&self.roots, &self.deviations);
        for (i, row) in x.chunks_exact_mut(roots.len().max(1)).enumerate() {
            vector::map(row, [roots, deviations], |x, [r, s]| {
                entry(x, roots[i] * r, deviations[i] * s)
            });
        }
    }
}

impl Model for Units {
    fn copy(&self) -> Result<Box<dyn Model>> {
        Ok(Box::new(Self {
            roots: memory::copy(&self.roots)?,
            variances: self.variances.as_deref().map(memory::copy).transpose()?,
            deviations: memory::copy(&self.deviations)?,
            distance: self.distance,
            spare: memory::zeros(self.roots.len().pow(2))?,
        }))
    }

    fn translate(
        &mut self,
        change: Change,
        apply: &mut dyn FnMut(Change) -> Result<()>,
    ) -> Result<()> {
        match change {
            Change::Function(Term::F, 0, Update::Center(center)) if self.variances.is_none() => {
                check::finite_of_length("center", center, self.spare.len())?;
                let mut scaled = std::mem::take(&mut self.spare);
                scaled.copy_from_slice(center);
                self.import(&mut scaled);
                self.spare = scaled;
                apply(Change::Function(self.distance, 0, Update::Center(&self.spare)))
            }
            Change::Function(Term::G, 0, Update::Bounds(..)) if self.distance == Term::F => {
                apply(change)
            }
            _ => fail!(
                Unsupported,
                "a weighted or covariance matrix does not take this update; use replace_problem"
            ),
        }
    }

    fn export(&self, x: &mut [f64]) {
        self.map(x, |x, weight, size| x / weight * size);
        for (i, &variance) in self.variances.iter().flatten().enumerate() {
            let entry = &mut x[i * (self.roots.len() + 1)];
            *entry =
                if *entry == self.deviations[i] * self.deviations[i] { variance } else { *entry };
        }
    }

    fn import(&self, x: &mut [f64]) {
        self.map(x, |x, weight, size| x / size * weight);
    }
}
