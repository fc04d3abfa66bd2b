//! A problem as a smooth loss of each row of Cx, plus a piecewise term of each entry of x. Users
//! state that in two ways: with the loss as g and C as A, or with least squares as f and A = I.

use super::entry::{Entry, has_corner};
use crate::point::Point;
use crate::terms::Terms;
use dpg_linalg::{Matrix, Result, memory, vector};
use dpg_prox::facets::LeastSquares;
use dpg_prox::{Abilities, Function};

/// The step of a difference of gradients, beside the size of its argument.
const DIFFERENCE: f64 = 1e-6;

pub struct Statement {
    pub c: Matrix,
    pub entries: Vec<Entry>,
    fit: Option<Fit>,
    spare: Vec<f64>,
}

/// f = (weight/2)‖Cx − d‖² + (ridge/2)‖x‖² + q'x.
struct Fit {
    weight: f64,
    ridge: f64,
    d: Vec<f64>,
    q: Vec<f64>,
}

const BY_PIECES: Abilities = Abilities::ENTRYWISE.union(Abilities::PIECEWISE);
const LOSS: Abilities = Abilities::ENTRYWISE.union(Abilities::GRADIENT).union(Abilities::VALUE);

fn fit_in_f(terms: &Terms) -> Option<&dyn LeastSquares> {
    let fits = terms.a.operator().is_identity() && terms.g_has(BY_PIECES);
    terms.f.function().facets().least_squares.filter(|_| fits)
}

fn regularizer(terms: &Terms) -> &Function {
    if fit_in_f(terms).is_some() { terms.g.function() } else { terms.f.function() }
}

/// The rows and the stored entries of C, if the problem has this form.
pub fn size(terms: &Terms) -> Option<(usize, usize)> {
    let size = match fit_in_f(terms).map(|fit| fit.design().0) {
        Some(c) => (c.rows(), c.entry_count()),
        None if terms.f_has(BY_PIECES) && terms.g_has(LOSS) => {
            (terms.m(), terms.a.operator().entry_count()?)
        }
        None => return None,
    };
    (size.0 > 0 && terms.n() > 0).then_some(size)
}

/// Whether most entries of x have a corner or a wall to rest at.
pub fn most_can_rest(terms: &Terms) -> bool {
    let mut count = 0;
    regularizer(terms)
        .each_penalty_run(|_, run| count += run.iter().filter(|p| has_corner(p)).count());
    2 * count > terms.n()
}

impl Statement {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (c, fit) = match fit_in_f(terms).map(LeastSquares::design) {
            Some((c, weight, ridge)) => {
                let (d, q) = (memory::zeros(c.rows())?, memory::zeros(c.cols())?);
                (c.clone(), Some(Fit { weight, ridge, d, q }))
            }
            None => (terms.a.operator().to_matrix()?, None),
        };
        let (hessian, mut entries) =
            (regularizer(terms).hessian()?, memory::filled(c.cols(), Entry::ZERO)?);
        for (j, entry) in entries.iter_mut().enumerate() {
            entry.curvature = hessian.diagonal_entry(j) + fit.as_ref().map_or(0.0, |fit| fit.ridge);
        }
        Ok(Self { spare: memory::zeros(c.rows().max(c.cols()))?, c, entries, fit })
    }

    /// Reads again the data that updates can change.
    pub fn refresh(&mut self, terms: &Terms) {
        let linear = &mut self.spare[..self.entries.len()];
        regularizer(terms).write_linear(linear);
        if let (Some(fit), Some(given)) = (&mut self.fit, fit_in_f(terms)) {
            given.write_targets(&mut fit.d, &mut fit.q);
            vector::axpy(1.0, &fit.q, linear);
        }
        regularizer(terms).each_penalty_run(|start, run| {
            for (j, &penalty) in (start..).zip(run) {
                self.entries[j] = Entry { linear: linear[j], penalty, ..self.entries[j] };
            }
        });
    }

    pub fn is_quadratic(&self, terms: &Terms) -> bool {
        self.fit.is_some() || terms.g_has(Abilities::QUADRATIC)
    }

    /// The gradient of the loss at y.
    pub fn write_gradient(&self, terms: &mut Terms, y: &[f64], z: &mut [f64]) -> Result<()> {
        let Some(Fit { weight, d, .. }) = &self.fit else { return terms.g.gradient(y, z) };
        vector::map(z, [y, d], |_, [y, d]| weight * (y - d));
        Ok(())
    }

    /// The curvature of the loss at y, where its gradient is z.
    pub fn write_curvature(
        &mut self,
        terms: &mut Terms,
        [y, z]: [&[f64]; 2],
        out: &mut [f64],
    ) -> Result<()> {
        if let Some(fit) = &self.fit {
            out.fill(fit.weight);
        } else if self.is_quadratic(terms) {
            terms.g.function().write_curvature(out);
        } else {
            let (near, size) = (&mut self.spare[..y.len()], vector::root_mean_square(y));
            let size = if size > 0.0 { size } else { 1.0 };
            vector::map(near, [y], |_, [y]| y + DIFFERENCE * (y.abs() + size));
            terms.g.gradient(near, out)?;
            vector::map(out, [z, near, y], |at_near, [z, near, y]| {
                ((at_near - z) / (near - y)).max(0.0)
            });
        }
        Ok(())
    }

    /// Writes x in the user's statement. The loss has the gradient z at y = Cx, and C'z is `slope`.
    pub fn write_point(&self, [x, slope, y, z]: [&[f64]; 4], point: &mut Point) {
        point.x.copy_from_slice(x);
        point.y.copy_from_slice(if self.fit.is_some() { x } else { y });
        point.defect = 0.0;
        for (j, entry) in self.entries.iter().enumerate() {
            let Some(fit) = &self.fit else {
                let [left, right] = entry.slopes(x[j]);
                point.u[j] = vector::clamp(-slope[j], left, right);
                continue;
            };
            let (curvature, linear) = (entry.curvature - fit.ridge, entry.linear - fit.q[j]);
            let [left, right] = Entry { curvature, linear, ..*entry }.slopes(x[j]);
            point.u[j] = slope[j] + fit.ridge * x[j] + fit.q[j];
            point.z[j] = vector::clamp(-point.u[j], left, right);
        }
        if self.fit.is_none() {
            point.z.copy_from_slice(z);
        }
    }
}
