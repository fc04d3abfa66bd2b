//! {(x, y) : y = Ax}.

use super::shape::{Extent, Shape, Split, indicator};
use crate::Function;
use crate::facets::JacobianProduct;
use dpg_linalg::{Matrix, Result, Symmetric, SymmetricFactor, Workspace, fail, memory, vector};

/// The graph {(x, y) : y = Ax} of a linear map, with x first.
pub fn graph(a: Matrix) -> Result<Function> {
    let tall = a.rows() >= a.cols();
    let gram = if tall { Symmetric::gram(&a)? } else { Symmetric::gram(&a.transposed()?)? };
    let mut factor = SymmetricFactor::new(&gram)?;
    if !factor.factor(|p| p + 1.0, 1e-14) {
        fail!(Numerical, "I + A'A cannot be factored: A is too large and nearly singular");
    }
    indicator(Graph { a, tall, factor })
}

struct Graph {
    a: Matrix,
    tall: bool,
    /// Of the smaller of I + A'A and I + AA'.
    factor: SymmetricFactor,
}

/// What a solve needs, and a whole direction.
type Room = (Workspace, Vec<f64>);

impl Shape for Graph {
    const EXTENT: Extent = Extent::Cone;

    fn name(&self) -> &'static str {
        "graph"
    }

    fn cost(&self) -> usize {
        self.a.entry_count() + self.factor.solve_cost() / 2
    }

    fn dimension(&self) -> usize {
        self.a.cols() + self.a.rows()
    }

    fn workspace(&self) -> Result<Workspace> {
        Ok(Workspace::new((self.factor.workspace()?, memory::zeros::<f64>(self.dimension())?)))
    }

    /// (c, d) = (x, Ax) + (−A'w, w).
    fn split(&self, v: &[f64], (point, normal): Split, work: &mut Workspace) -> Result<()> {
        let (n, (work, _)) = (self.a.cols(), work.get::<Room>());
        let ((c, d), (x, y), (u, w)) =
            (v.split_at(n), point.split_at_mut(n), normal.split_at_mut(n));
        if self.tall {
            self.a.apply_adjoint(d, x);
            vector::axpy(1.0, c, x);
            self.factor.solve(x, work);
            self.a.apply(x, y);
            vector::map(w, [d, y], |_, [d, y]| d - y);
            self.a.apply_adjoint(w, u);
        } else {
            self.a.apply(c, w);
            vector::map(w, [d], |image, [d]| d - image);
            self.factor.solve(w, work);
            self.a.apply_adjoint(w, u);
            vector::map(x, [c, u], |_, [c, u]| c + u);
            self.a.apply(x, y);
        }
        vector::scale(-1.0, u);
        Ok(())
    }

    fn jacobian(
        &self,
        _: &[f64],
        (y, normal): Split,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let mut direction = std::mem::take(&mut work.get::<Room>().1);
        product.tangent.scatter(&mut direction);
        let outcome = self.split(&direction, (y, normal), work);
        product.gather(y);
        work.get::<Room>().1 = direction;
        outcome
    }
}
