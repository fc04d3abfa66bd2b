//! Elimination of a semidefinite block, whose H has order⁴/4 entries. What is left is a dense
//! Schur complement among the few unknowns that meet the block.
//!
//! Those are the variables in its rows, which get A'H⁻¹A. But if each row is a variable of its own,
//! as in a program in standard form, they are the other rows in those variables, which get −AHA'.

use super::cones::{Semidefinite, triangle_place};
use super::form::Form;
use dpg_linalg::{Result, Sparse, SparseBuilder, memory};
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

pub struct Schur {
    /// The index of the cone, and its rows.
    pub cone: usize,
    pub rows: Range<usize>,
    /// The variable and the coefficient of each row, if they go with it.
    pub owned: Option<Vec<(usize, f64)>>,
    /// The variables, or else the rows, that are left: the sparsest matrix last.
    pub members: Vec<usize>,
    /// The symmetric matrix of each member, as a row of scaled triangles.
    matrices: Sparse,
    /// The row and column of each place in a triangle.
    entries: Vec<(u32, u32)>,
    places: Vec<usize>,
    triangle: Vec<f64>,
}

impl Schur {
    /// `columns` is A', and `is_semidefinite` tells the rows of any such block.
    pub fn new(
        form: &Form,
        columns: &Sparse,
        is_semidefinite: &[bool],
        (cone, order): (usize, usize),
    ) -> Result<Self> {
        let rows = form.cones[cone].0.clone();
        let own_variable = |i: usize| {
            let (&[j], &[value]) = form.a.row(i) else { return None };
            let is_alone =
                columns.row_entries(j as usize).all(|(k, _)| k == i || !is_semidefinite[k]);
            (is_alone && form.p.row(j as usize).0.is_empty()).then_some((j as usize, value))
        };
        let mut by_variable = Vec::new();
        for (place, i) in rows.clone().enumerate() {
            let entries = form.a.row_entries(i).map(|(j, value)| (j, place, value));
            memory::extend(&mut by_variable, entries)?;
        }
        let owned = memory::collect(rows.clone().map_while(own_variable))?;
        let mut owned = Some(owned).filter(|owned| owned.len() == rows.len());
        let mut by_row = Vec::new();
        for (place, &(j, own)) in owned.iter().flatten().enumerate() {
            let others = columns.row_entries(j).filter(|(i, _)| !rows.contains(i));
            memory::extend(&mut by_row, others.map(|(i, value)| (i, place, value / own)))?;
        }
        let [by_variable, by_row] = [&mut by_variable, &mut by_row].map(|entries| {
            entries.sort_unstable_by_key(|&(member, place, _)| (member, place));
            memory::collect(entries.chunk_by(|a, b| a.0 == b.0))
        });
        let (mut by_variable, mut by_row) = (by_variable?, by_row?);
        owned = owned.filter(|_| by_row.len() < by_variable.len());
        let groups = if owned.is_some() { &mut by_row } else { &mut by_variable };
        groups.sort_unstable_by_key(|group| (std::cmp::Reverse(group.len()), group[0].0));
        let mut matrices = SparseBuilder::new(
            groups.len(),
            rows.len(),
            groups.iter().map(|group| group.len()).sum(),
        )?;
        for group in groups.iter() {
            group.iter().for_each(|&(_, place, value)| matrices.push(place, value));
            matrices.end_row();
        }
        Ok(Self {
            members: memory::collect(groups.iter().map(|group| group[0].0))?,
            matrices: matrices.finish(),
            entries: memory::collect((0..order as u32).flat_map(|i| (0..=i).map(move |j| (i, j))))?,
            places: memory::zeros(order)?,
            triangle: memory::zeros(triangle_place(order, 0))?,
            cone,
            rows,
            owned,
        })
    }

    /// Visits ⟨Aₖ, WAₗW⟩ for each member k and each l from k on, where W is the inverse scaling
    /// unless the block owns its variables. A sparse Aₖ is cheaper entry by entry (Fujisawa, Kojima
    /// and Nakata).
    pub fn visit(&mut self, cone: &mut Semidefinite, mut visit: impl FnMut(f64)) {
        let Self { matrices, entries, places, triangle, .. } = self;
        let (n, inverse, mut left) = (cone.order, self.owned.is_none(), matrices.entry_count());
        let located = |k: usize| {
            matrices
                .row_entries(k)
                .map(|(place, value)| (entries[place].0 as usize, entries[place].1 as usize, value))
        };
        for k in 0..matrices.rows() {
            let count = matrices.row(k).0.len();
            if 4 * count * left > n * n * (8 + count.min(n)) / 8 + 200 + left {
                cone.transform_sparse(located(k), inverse, (places, triangle));
                (k..matrices.rows()).for_each(|l| {
                    visit(
                        matrices.row_entries(l).map(|(place, value)| value * triangle[place]).sum(),
                    )
                });
            } else {
                let (w, half) =
                    (cone.scaling(inverse), |i, j| if i == j { FRAC_1_SQRT_2 } else { 1.0 });
                for l in k..matrices.rows() {
                    let mut sum = 0.0;
                    for (i, j, a) in located(k) {
                        let (wi, wj) = (&w[i * n..][..n], &w[j * n..][..n]);
                        let inner = located(l)
                            .map(|(p, q, b)| b * half(p, q) * (wi[p] * wj[q] + wi[q] * wj[p]));
                        sum += a * half(i, j) * inner.sum::<f64>();
                    }
                    visit(sum);
                }
            }
            left -= count;
        }
    }

    /// Moves the block's part of the right-hand side (a, b) to the members.
    pub fn eliminate(&mut self, cone: &mut Semidefinite, [a, b]: [&mut [f64]; 2]) {
        let triangle = &mut self.triangle;
        let (target, sign) = if let Some(owned) = &self.owned {
            triangle.iter_mut().zip(owned).for_each(|(v, &(j, own))| *v = a[j] / own);
            cone.transform(triangle, false);
            triangle.iter_mut().zip(&b[self.rows.clone()]).for_each(|(v, b)| *v += b);
            (b, -1.0)
        } else {
            triangle.copy_from_slice(&b[self.rows.clone()]);
            if triangle.iter().all(|&b| b == 0.0) {
                return;
            }
            cone.transform(triangle, true);
            (a, 1.0)
        };
        for (k, &member) in self.members.iter().enumerate() {
            target[member] += sign
                * self
                    .matrices
                    .row_entries(k)
                    .map(|(place, value)| value * triangle[place])
                    .sum::<f64>();
        }
    }

    /// Replaces the block's part of the right-hand side by its solution, once the members have theirs.
    pub fn recover(&mut self, cone: &mut Semidefinite, [x, z]: [&mut [f64]; 2]) {
        let (triangle, solved) = (&mut self.triangle, if self.owned.is_some() { &*z } else { &*x });
        triangle.fill(0.0);
        for (k, &member) in self.members.iter().enumerate() {
            self.matrices
                .row_entries(k)
                .for_each(|(place, value)| triangle[place] += value * solved[member]);
        }
        let z = &mut z[self.rows.clone()];
        let Some(owned) = &self.owned else {
            z.iter_mut().zip(&*triangle).for_each(|(b, ax)| *b = ax - *b);
            return cone.transform(z, true);
        };
        for ((v, z), &(j, own)) in triangle.iter_mut().zip(z).zip(owned) {
            *v = x[j] / own - *v;
            x[j] = std::mem::replace(z, *v) / own;
        }
        cone.transform(triangle, false);
        triangle.iter().zip(owned).for_each(|(hz, &(j, own))| x[j] += hz / own);
    }
}
