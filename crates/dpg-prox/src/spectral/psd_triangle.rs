//! The semidefinite cone on scaled triangles, as other solvers store it.

use super::psd_cone;
use crate::convex::missing;
use crate::facets::{Cone, Conic, Derivatives, Facets, JacobianProduct};
use crate::{Abilities, Convex, Evaluator, Function, Steps};
use dpg_linalg::{Result, Threads, Workspace, memory};
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

/// The semidefinite matrices of this order, as their lower triangles row after row, times √2 off
/// the diagonal. That keeps inner products.
pub fn psd_triangle_cone(order: usize) -> Result<Function> {
    Function::new(Triangle { order, square: psd_cone(order, 0.0)? })
}

struct Triangle {
    order: usize,
    square: Function,
}

struct Scratch {
    square: Evaluator,
    matrices: [Vec<f64>; 3],
    triangle: Vec<f64>,
}

impl Triangle {
    /// For each entry of the triangle, its two places in the matrix and its weight there.
    fn places(&self) -> impl Iterator<Item = (usize, usize, f64)> + use<> {
        let n = self.order;
        let weight = |i, j| if i == j { 1.0 } else { FRAC_1_SQRT_2 };
        (0..n).flat_map(move |i| (0..=i).map(move |j| (i * n + j, j * n + i, weight(i, j))))
    }

    fn unfold<'a>(&self, triangle: &[f64], matrix: &'a mut [f64]) -> &'a [f64] {
        for ((below, above, weight), entry) in self.places().zip(triangle) {
            (matrix[below], matrix[above]) = (weight * entry, weight * entry);
        }
        matrix
    }

    fn fold(&self, matrix: &[f64], triangle: &mut [f64]) {
        self.places()
            .zip(triangle)
            .for_each(|((below, _, weight), out)| *out = matrix[below] / weight);
    }
}

impl Convex for Triangle {
    fn name(&self) -> &'static str {
        "psd_cone"
    }

    fn cost(&self) -> usize {
        self.square.cost()
    }

    fn dimension(&self) -> usize {
        self.order * (self.order + 1) / 2
    }

    fn abilities(&self) -> Abilities {
        self.square.abilities()
    }

    fn facets(&self) -> Facets<'_> {
        Facets { conic: Some(self), derivatives: Some(self), ..Facets::NONE }
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(Scratch {
            square: self.square.evaluator(threads)?,
            matrices: memory::vectors(self.square.dimension())?,
            triangle: memory::zeros(self.dimension())?,
        }))
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let Scratch { square, matrices: [matrix, ..], .. } = work.get();
        square.contains(self.unfold(x, matrix))
    }

    fn conjugate_value(&self, _: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(0.0)
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let Scratch { square, matrices: [matrix, ..], .. } = work.get();
        square.conjugate_contains(self.unfold(z, matrix))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { square, matrices: [matrix, nearest, _], .. } = work.get();
        square.prox(self.unfold(v, matrix), step, nearest).map(|()| self.fold(nearest, y))
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { square, matrices: [matrix, nearest, normal], .. } = work.get();
        square.decompose(self.unfold(v, matrix), step, nearest, normal)?;
        self.fold(nearest, y);
        self.fold(normal, z);
        Ok(())
    }
}

impl Conic for Triangle {
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone)) {
        visit(0..self.dimension(), Cone::SemidefiniteTriangle(self.order));
    }

    fn write_frame(&self, _: &mut [f64], _: &mut [f64]) {}
}

impl Derivatives for Triangle {
    fn prox_derivative(
        &self,
        _: &[f64],
        _: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { square, matrices: [matrix, direction, image], triangle } = work.get();
        product.tangent.scatter(triangle);
        let whole = JacobianProduct::dense(self.unfold(triangle, direction), image);
        square.prox_derivative(matrix, Steps::Uniform(1.0), whole)?;
        self.fold(image, triangle);
        product.gather(triangle);
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "argmin")
    }
}
