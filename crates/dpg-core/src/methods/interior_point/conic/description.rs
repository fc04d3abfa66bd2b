//! The user's f and g as rows in cones, and the way back from their slacks and multipliers.
//!
//! A row is a combination of *sources*: the entries of Ax, then those of x, then auxiliary
//! variables for soft penalties, norms and the curvature of g.

use super::cones::{Shape, triangle_place};
use crate::point::Point;
use crate::terms::Terms;
use dpg_linalg::{Result, Sparse, Symmetric, memory, vector};
use dpg_prox::facets::Cone;
use dpg_prox::{Function, Penalty};
use std::f64::consts::FRAC_1_SQRT_2 as HALF_ROOT;
use std::ops::Range;

/// Takes the rows in their order.
pub trait Sink {
    /// The next auxiliary variable, which costs `cost`·v + `curvature`·v²/2.
    fn variable(&mut self, cost: f64, curvature: f64);

    /// The row Σ coefficient·source + `constant`.
    fn row(&mut self, terms: &[(usize, f64)], constant: f64);

    /// The latest row is an equation, or else at least 0.
    fn end_linear(&mut self, is_equation: bool);

    /// The latest rows lie in this cone.
    fn end_cone(&mut self, shape: Shape);
}

pub struct Description {
    pub a: Sparse,
    pub hessians: [Symmetric; 2],
    /// The cones take factor·(source − apex).
    apex: Vec<f64>,
    factor: Vec<f64>,
    /// The entries where g is curved. Each has the first rows and variables to itself.
    pub curved: Vec<usize>,
    /// The first row of each cone.
    first_rows: Vec<usize>,
}

/// Counts what goes to a sink.
struct Counter<'a> {
    sink: &'a mut dyn Sink,
    rows: usize,
    sources: usize,
}

impl Counter<'_> {
    fn variable(&mut self, cost: f64, curvature: f64) -> usize {
        self.sink.variable(cost, curvature);
        self.sources += 1;
        self.sources - 1
    }

    fn row(&mut self, terms: &[(usize, f64)], constant: f64) {
        self.sink.row(terms, constant);
        self.rows += 1;
    }

    fn linear(&mut self, terms: &[(usize, f64)], constant: f64, is_equation: bool) {
        self.row(terms, constant);
        self.sink.end_linear(is_equation);
    }

    /// lo ≤ source − (what passes above) + (what passes below) − (what the corners round) ≤ hi.
    fn penalty(&mut self, source: usize, penalty: &Penalty) {
        let has_wall = |end: f64, slope: f64| end.is_finite() && slope != 0.0;
        let walls =
            [has_wall(penalty.lo, penalty.slope_below), has_wall(penalty.hi, penalty.slope_above)];
        let (mut terms, mut count) = ([(source, 1.0); 4], 1);
        for (has_wall, slope) in walls.into_iter().zip([penalty.slope_below, penalty.slope_above]) {
            if has_wall && slope.is_finite() {
                let excess = self.variable(slope.abs(), 0.0);
                self.linear(&[(excess, 1.0)], 0.0, false);
                (terms[count], count) = ((excess, -slope.signum()), count + 1);
            }
        }
        if walls.contains(&true) && penalty.inverse_curvature > 0.0 {
            (terms[count], count) =
                ((self.variable(0.0, penalty.inverse_curvature.recip()), -1.0), count + 1);
        }
        let is_equation = walls == [true; 2] && penalty.lo == penalty.hi;
        if walls[0] {
            self.linear(&terms[..count], -penalty.lo, is_equation);
        }
        if walls[1] && !is_equation {
            self.linear(
                &terms.map(|(source, weight)| (source, -weight))[..count],
                penalty.hi,
                false,
            );
        }
    }
}

/// Each function with its first source.
fn functions(terms: &Terms) -> [(&Function, usize); 2] {
    [(terms.g.function(), 0), (terms.f.function(), terms.m())]
}

/// The pairs of entries (i, j) and (j, i), j < i, of a square that begins at `first`.
fn mirrored(first: usize, order: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..order)
        .flat_map(move |i| (0..i).map(move |j| [first + i * order + j, first + j * order + i]))
}

impl Description {
    pub fn new(terms: &Terms) -> Result<Self> {
        let hessians = [terms.g.function().hessian()?, terms.f.function().hessian()?];
        let [apex, factor] = memory::vectors(terms.m() + terms.n())?;
        let curved =
            memory::collect((0..terms.m()).filter(|&i| hessians[0].diagonal_entry(i) > 0.0))?;
        let mut count = 0;
        functions(terms)
            .iter()
            .for_each(|(function, _)| function.visit_cones(&mut |_, _| count += 1));
        let a = terms.a.operator().to_matrix()?.to_sparse()?;
        Ok(Self { a, hessians, apex, factor, curved, first_rows: memory::zeros(count)? })
    }

    /// Whether two sources enter their cone alike. Entries of x that must be equal become one.
    fn are_twins(&self, [i, j]: [usize; 2]) -> bool {
        (self.apex[i], self.factor[i]) == (self.apex[j], self.factor[j])
            && (i >= self.a.rows() || self.a.row(i) == self.a.row(j))
    }

    /// Visits the pairs of entries of x that are one variable, once the rows have been written.
    pub fn visit_twins(&self, terms: &Terms, visit: &mut dyn FnMut([usize; 2])) {
        terms.f.function().visit_cones(&mut |entries, cone| {
            if let Cone::Semidefinite(order) = cone {
                let is_twin = |pair: &[usize; 2]| self.are_twins(pair.map(|j| j + terms.m()));
                mirrored(entries.start, order).filter(is_twin).for_each(&mut *visit);
            }
        });
    }

    pub fn write_rows(&mut self, terms: &Terms, sink: &mut dyn Sink) {
        let out = &mut Counter { sink, rows: 0, sources: self.apex.len() };
        self.apex.fill(0.0);
        self.factor.fill(1.0);
        for &i in &self.curved {
            let copy = out.variable(0.0, 0.0);
            out.linear(&[(i, 1.0), (copy, -1.0)], 0.0, true);
        }
        let mut count = 0;
        for (function, first) in functions(terms) {
            let all = first..first + function.dimension();
            function.write_frame(&mut self.apex[all.clone()], &mut self.factor[all]);
            function.each_penalty_run(|start, penalties| {
                penalties
                    .iter()
                    .zip(first + start..)
                    .for_each(|(penalty, i)| out.penalty(i, penalty));
            });
            function.visit_cones(&mut |entries, cone| {
                self.first_rows[count] = out.rows;
                self.write_cone(first + entries.start..first + entries.end, cone, out);
                count += 1;
            });
        }
    }

    fn write_cone(&self, sources: Range<usize>, cone: Cone, out: &mut Counter) {
        if sources.is_empty() {
            return;
        }
        let (first, size) = (sources.start, sources.len());
        let mix = |out: &mut Counter, [(i, a), (j, b)]: [(usize, f64); 2]| {
            let terms = [(i, a * self.factor[i]), (j, b * self.factor[j])];
            out.row(&terms, -terms[0].1 * self.apex[i] - terms[1].1 * self.apex[j]);
        };
        let plain = |out: &mut Counter, sources: Range<usize>| {
            sources.for_each(|i| out.row(&[(i, self.factor[i])], -self.factor[i] * self.apex[i]));
        };
        let (rest, shape) = match cone {
            Cone::SecondOrder => (sources, Shape::SecondOrder(size)),
            Cone::SemidefiniteTriangle(order) => (sources, Shape::Semidefinite(order)),
            Cone::Exponential => (sources, Shape::Exponential),
            Cone::Power(alpha) => (sources, Shape::Power(alpha)),
            Cone::Ball(radius) => {
                out.row(&[], radius);
                (sources, Shape::SecondOrder(size + 1))
            }
            Cone::Norm(weight) => {
                let bound = out.variable(weight, 0.0);
                out.row(&[(bound, 1.0)], 0.0);
                (sources, Shape::SecondOrder(size + 1))
            }
            Cone::Rotated => {
                [HALF_ROOT, -HALF_ROOT]
                    .into_iter()
                    .for_each(|b| mix(out, [(first, HALF_ROOT), (first + 1, b)]));
                (first + 2..sources.end, Shape::SecondOrder(size))
            }
            // (u, v, w) is in the dual cone if and only if (u − v, −u, w) is in the cone.
            Cone::DualExponential => {
                mix(out, [(first, 1.0), (first + 1, -1.0)]);
                mix(out, [(first, -1.0), (first + 1, 0.0)]);
                (first + 2..sources.end, Shape::Exponential)
            }
            Cone::Semidefinite(order) => {
                for i in 0..order {
                    (0..i).for_each(|j| {
                        mix(
                            out,
                            [
                                (first + i * order + j, HALF_ROOT),
                                (first + j * order + i, HALF_ROOT),
                            ],
                        )
                    });
                    plain(out, first + i * (order + 1)..first + i * (order + 1) + 1);
                }
                out.sink.end_cone(Shape::Semidefinite(order));
                for [i, j] in mirrored(first, order).filter(|&pair| !self.are_twins(pair)) {
                    mix(out, [(i, 1.0), (j, -1.0)]);
                    out.sink.end_linear(true);
                }
                return;
            }
        };
        plain(out, rest);
        out.sink.end_cone(shape);
    }

    /// Completes a point whose x is set, from the slacks and multipliers of the rows. On entry its
    /// z and u hold what the rows pull on Ax and on x. `spare` is as long as either.
    pub fn write_point(
        &self,
        terms: &mut Terms,
        rows: [&[f64]; 2],
        point: &mut Point,
        spare: &mut [f64],
    ) -> Result<()> {
        let (n, m, mut count) = (terms.n(), terms.m(), self.first_rows.len());
        point.defect = 0.0;
        // x comes first, since Ax depends on it.
        for (side, hessian) in self.hessians.iter().enumerate().rev() {
            if side == 0 {
                terms.a.apply(&point.x, &mut point.y)?;
            }
            let (function, first) = functions(terms)[side];
            let Point { x, u, y, z, defect } = point;
            let (y, z) =
                if side == 0 { (&mut y[..], &mut z[..]) } else { (&mut x[..], &mut u[..]) };
            function.visit_cones(&mut |_, _| count -= 1);
            let mut first_rows = self.first_rows[count..].iter();
            function.each_penalty_run(|start, penalties| {
                for (penalty, i) in
                    penalties.iter().zip(start..).filter(|entry| *entry.0 != Penalty::FREE)
                {
                    let ((lo, hi), (below, above)) = (penalty.domain(), penalty.slopes());
                    (y[i], z[i]) = (vector::clamp(y[i], lo, hi), vector::clamp(z[i], below, above));
                    *defect += penalty.value(y[i]) + penalty.conjugate_value(z[i]) - z[i] * y[i];
                }
            });
            let size = vector::max_abs(y);
            function.visit_cones(&mut |entries, cone| {
                let row = *first_rows.next().expect("each cone has rows");
                if entries.is_empty() {
                    return;
                }
                let rows = rows.map(|all| &all[row..]);
                let frame = [&self.apex, &self.factor]
                    .map(|all| &all[first + entries.start..first + entries.end]);
                *defect += write_cone_pair(
                    (cone, size),
                    rows,
                    frame,
                    [&mut y[entries.clone()], &mut z[entries]],
                );
            });
            let spare = &mut spare[..y.len()];
            function.write_linear(spare);
            vector::axpy(1.0, spare, z);
            hessian.apply(y, spare);
            vector::axpy(1.0, spare, z);
        }
        // Any skew matrix is normal to the symmetric ones, so twins share what A'z leaves.
        terms.a.apply_adjoint(&point.z[..m], &mut spare[..n])?;
        self.visit_twins(terms, &mut |[i, j]| {
            let skew = 0.5 * ((point.u[i] + spare[i]) - (point.u[j] + spare[j]));
            (point.u[i], point.u[j]) = (point.u[i] - skew, point.u[j] + skew);
        });
        Ok(())
    }
}

/// Moves y into the domain of its cone, and z into that of the conjugate. Returns their defect.
/// `size` is that of the largest y.
fn write_cone_pair(
    (cone, size): (Cone, f64),
    [s, multipliers]: [&[f64]; 2],
    [apex, factor]: [&[f64]; 2],
    [y, z]: [&mut [f64]; 2],
) -> f64 {
    let length = y.len();
    let norm = |v: &mut dyn Iterator<Item = f64>| v.map(|v| v * v).sum::<f64>().sqrt();
    vector::map(y, [apex, factor], |y, [apex, factor]| factor * (y - apex));
    let pull = norm(&mut z.iter().zip(factor).map(|(z, factor)| z / factor));
    let (mut rows, mut support) = (length, None);
    match cone {
        Cone::Ball(radius) => {
            let reach = norm(&mut y.iter().copied());
            vector::scale(if reach > radius { radius / reach } else { 1.0 }, y);
            support = Some(radius * pull);
        }
        Cone::Norm(weight) => {
            vector::scale(if pull > weight { weight / pull } else { 1.0 }, z);
            // A group whose multiplier is further from its bound than y is from 0 is exactly 0.
            let reach = norm(&mut y.iter().copied());
            let is_zero = reach * weight < 1e-3 * size * (weight - pull);
            vector::scale(f64::from(!is_zero), y);
            support = Some(if is_zero { 0.0 } else { weight * reach });
        }
        Cone::Semidefinite(order) => {
            for (k, y) in y.iter_mut().enumerate() {
                let (i, j) = (k / order, k % order);
                *y = s[triangle_place(i.max(j), i.min(j))] * if i == j { 1.0 } else { HALF_ROOT };
            }
            rows = triangle_place(order, 0);
        }
        _ => y.copy_from_slice(&s[..length]),
    }
    match cone {
        Cone::Rotated => (y[0], y[1]) = (HALF_ROOT * (s[0] + s[1]), HALF_ROOT * (s[0] - s[1])),
        Cone::DualExponential => (y[0], y[1]) = (-s[1], -s[1] - s[0]),
        _ => (),
    }
    let defect = match support {
        Some(support) => support - vector::sum([y, z, factor], |[y, z, factor]| y * z / factor),
        None => vector::dot(&s[..rows], &multipliers[..rows]),
    };
    vector::map(y, [apex, factor], |y, [apex, factor]| apex + y / factor);
    defect
}
