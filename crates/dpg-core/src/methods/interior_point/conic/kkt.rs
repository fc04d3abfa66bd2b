//! The Newton system [P A'; A −H], by one sparse factor of its regularized, quasi-definite form.
//! Generalized conjugate residuals then remove the regularization.

use super::cones::{Cone, Node, Shape};
use super::form::Form;
use super::schur::Schur;
use dpg_linalg::{Pivots, Result, SparseLdl, SparsePattern, check, memory, vector};

/// What is added to each pivot: less beside a Schur complement, which is definite and may be tiny.
const REGULARIZATION: [f64; 2] = [1e-9, 1e-13];
/// The share of its diagonal entry that is added too.
const RELATIVE: f64 = 1e-15;
const MOST_CORRECTIONS: usize = 8;
const GONE: u32 = u32::MAX;

pub struct Kkt {
    factor: SparseLdl,
    /// The unknown of each variable and then each row, unless it is eliminated. Those with
    /// positive pivots come first.
    unknowns: Vec<u32>,
    positive: usize,
    /// The two more unknowns of each cone.
    extras: Vec<[u32; 2]>,
    /// Where each entry goes, in the order of [`Kkt::visit`]: the diagonal, then what is left of it.
    slots: Vec<u32>,
    values: Vec<f64>,
    schurs: Vec<Schur>,
    packed: Vec<f64>,
    residual: Vec<f64>,
    /// Changes of the solution, and their orthonormal images.
    corrections: Vec<[Vec<f64>; 2]>,
    spare: Vec<f64>,
}

/// Visits the entries that are listed one by one, as (unknown, unknown, value).
fn visit_listed(
    (form, cones): (&Form, &[Box<dyn Cone>]),
    (unknowns, extras): (&[u32], &[[u32; 2]]),
    mut visit: impl FnMut(u32, u32, f64),
) {
    let (of_variables, of_rows) = unknowns.split_at(form.q.len());
    for (j, &unknown) in of_variables.iter().enumerate() {
        let lower = form.p.row_entries(j).take_while(|entry| entry.0 <= j);
        lower.for_each(|(k, p)| visit(unknown, of_variables[k], form.p_weight * p));
    }
    for (i, &unknown) in of_rows.iter().enumerate().filter(|row| *row.1 != GONE) {
        let kept = form.a.row_entries(i).filter(|entry| of_variables[entry.0] != GONE);
        kept.for_each(|(j, a)| visit(unknown, of_variables[j], a));
    }
    for ((cone, (rows, _)), extra) in cones.iter().zip(&form.cones).zip(extras) {
        let unknown = |node| match node {
            Node::Row(i) => of_rows[rows.start + i],
            Node::Positive => extra[0],
            Node::Negative => extra[1],
        };
        cone.visit_entries(&mut |i, j, h| visit(unknown(i), unknown(j), -h));
    }
}

impl Kkt {
    pub fn new(form: &Form, cones: &[Box<dyn Cone>]) -> Result<Self> {
        let (n, m) = (form.q.len(), form.b.len());
        let blocks = form.cones.iter().enumerate().filter_map(|(k, cone)| match cone.1 {
            Shape::Semidefinite(order) => Some((k, order)),
            _ => None,
        });
        let mut is_gone = memory::zeros::<bool>(n + m)?;
        blocks.clone().for_each(|(k, _)| is_gone[n..][form.cones[k].0.clone()].fill(true));
        let columns = blocks.clone().next().map(|_| form.a.transposed()).transpose()?;
        let schur = |(block, columns)| Schur::new(form, columns, &is_gone[n..], block);
        let blocks = memory::collect(blocks.zip(columns.iter().cycle()))?;
        let schurs = memory::map_parts(blocks.into_iter(), schur)?;
        schurs
            .iter()
            .flat_map(|schur| schur.owned.iter().flatten())
            .for_each(|&(j, _)| is_gone[j] = true);

        let (mut unknowns, mut extras) =
            (memory::filled(n + m, GONE)?, memory::filled(cones.len(), [GONE; 2])?);
        let (mut order, mut positive) = (0, 0);
        for (side, range) in [0..n, n..n + m].into_iter().enumerate() {
            positive = order as usize;
            let own =
                unknowns[range.clone()].iter_mut().zip(&is_gone[range]).filter(|entry| !entry.1);
            let more = extras.iter_mut().zip(cones).filter(|entry| entry.1.is_expanded());
            for unknown in own.map(|entry| entry.0).chain(more.map(|entry| &mut entry.0[side])) {
                (*unknown, order) = (order, order + 1);
            }
        }
        let pairs = |schur: &Schur| schur.members.len().saturating_pow(2) / 2 + schur.members.len();
        let count = schurs
            .iter()
            .map(pairs)
            .fold(form.a.entry_count() + form.p.entry_count() + 4 * m, usize::saturating_add);
        let mut places =
            memory::reserved(check::dimension("the entries of the Newton system", count)?)?;
        visit_listed((form, cones), (&unknowns, &extras), |i, j, _| {
            places.push([i.max(j), i.min(j)])
        });
        for schur in &schurs {
            let unknown =
                |member: &usize| unknowns[member + if schur.owned.is_some() { n } else { 0 }];
            for (k, i) in schur.members.iter().map(unknown).enumerate() {
                places.extend(schur.members[k..].iter().map(unknown).map(|j| [i.max(j), i.min(j)]));
            }
        }
        let (starts, columns, slots) = compress(&places, order as usize)?;
        drop(places);
        let pattern = SparsePattern::new(starts.windows(2).map(|ends| &columns[ends[0]..ends[1]]))?;
        Ok(Self {
            factor: SparseLdl::new(pattern)?,
            values: memory::zeros(order as usize + columns.len())?,
            packed: memory::zeros(order as usize)?,
            residual: memory::zeros(n + m)?,
            corrections: (0..MOST_CORRECTIONS)
                .map(|_| memory::vectors(n + m))
                .collect::<Result<_>>()?,
            spare: memory::zeros(n.max(m))?,
            unknowns,
            positive,
            extras,
            slots,
            schurs,
        })
    }

    /// Factors with the cones' present scalings, and `extra` times the regularization.
    pub fn factor(&mut self, form: &Form, cones: &mut [Box<dyn Cone>], extra: f64) -> bool {
        let (values, mut slots) = (&mut self.values, self.slots.iter());
        values.fill(0.0);
        let mut add =
            |value: f64| values[*slots.next().expect("the pattern is fixed") as usize] += value;
        visit_listed((form, cones), (&self.unknowns, &self.extras), |_, _, value| add(value));
        for schur in &mut self.schurs {
            let sign = if schur.owned.is_some() { -1.0 } else { 1.0 };
            let cone = cones[schur.cone].as_semidefinite().expect("the block is semidefinite");
            schur.visit(cone, |value| add(sign * value));
        }
        let ((diagonal, lower), positive) = (values.split_at(self.packed.len()), self.positive);
        let regularized = |i: usize| {
            let shift = extra * REGULARIZATION[usize::from(!self.schurs.is_empty())];
            diagonal[i] * (1.0 + extra * RELATIVE) + if i < positive { shift } else { -shift }
        };
        let pivots = Pivots { positive, least: 1e-13, replacement: 1e-6 };
        self.factor.factor(lower.iter().copied(), regularized, pivots)
    }

    /// Solves the regularized system in place.
    fn approximate(&mut self, n: usize, cones: &mut [Box<dyn Cone>], v: &mut [f64]) {
        let each_block =
            |schurs: &mut [Schur], cones: &mut [Box<dyn Cone>], v: &mut [f64], is_back: bool| {
                for schur in schurs {
                    let cone =
                        cones[schur.cone].as_semidefinite().expect("the block is semidefinite");
                    let parts = v.split_at_mut(n).into();
                    if is_back { schur.recover(cone, parts) } else { schur.eliminate(cone, parts) }
                }
            };
        each_block(&mut self.schurs, cones, v, false);
        let kept = || self.unknowns.iter().enumerate().filter(|entry| *entry.1 != GONE);
        self.packed.fill(0.0);
        kept().for_each(|(i, &unknown)| self.packed[unknown as usize] = v[i]);
        self.factor.solve([&mut self.packed, &mut []]);
        kept().for_each(|(i, &unknown)| v[i] = self.packed[unknown as usize]);
        each_block(&mut self.schurs, cones, v, true);
    }

    /// The product with the true system. Eliminated rows hold by construction, and count as 0.
    fn multiply(
        form: &Form,
        cones: &mut [Box<dyn Cone>],
        v: &[f64],
        [out, spare]: [&mut [f64]; 2],
    ) {
        let ((x, z), (top, bottom)) = (v.split_at(form.q.len()), out.split_at_mut(form.q.len()));
        form.bend(x, top);
        form.a.add_rows(0, z, top);
        form.a.apply(x, bottom);
        for (cone, (rows, shape)) in cones.iter_mut().zip(&form.cones) {
            let (out, hz) = (&mut bottom[rows.clone()], &mut spare[..rows.len()]);
            if matches!(shape, Shape::Semidefinite(_)) {
                out.fill(0.0);
            } else {
                cone.apply(&z[rows.clone()], hz);
                out.iter_mut().zip(hz).for_each(|(ax, hz)| *ax -= *hz);
            }
        }
    }

    /// Replaces the right-hand side `v` by the solution, until the residual is this `share` of it.
    /// Returns the share that is left.
    pub fn solve(
        &mut self,
        form: &Form,
        cones: &mut [Box<dyn Cone>],
        v: &mut [f64],
        share: f64,
    ) -> f64 {
        let (n, mut corrections) = (form.q.len(), std::mem::take(&mut self.corrections));
        self.residual.copy_from_slice(v);
        self.schurs.iter().for_each(|schur| self.residual[n..][schur.rows.clone()].fill(0.0));
        let size = Some(vector::norm(&self.residual))
            .filter(|&size| size > 0.0)
            .unwrap_or_else(|| vector::norm(v));
        self.approximate(n, cones, v);
        Self::multiply(form, cones, v, [&mut corrections[0][1], &mut self.spare]);
        vector::axpy(-1.0, &corrections[0][1], &mut self.residual);
        let mut error = vector::norm(&self.residual);
        for k in 0..MOST_CORRECTIONS {
            let [earlier @ .., [change, image]] = &mut corrections[..=k] else { break };
            if !(error > share * size) {
                break;
            }
            change.copy_from_slice(&self.residual);
            self.approximate(n, cones, change);
            Self::multiply(form, cones, change, [image, &mut self.spare]);
            for [other_change, other_image] in &*earlier {
                let overlap = vector::dot(image, other_image);
                vector::axpy(-overlap, other_image, image);
                vector::axpy(-overlap, other_change, change);
            }
            let length = vector::norm(image).recip();
            if !length.is_normal() {
                break;
            }
            vector::scale(length, image);
            vector::scale(length, change);
            let along = vector::dot(&self.residual, image);
            vector::axpy(along, change, v);
            vector::axpy(-along, image, &mut self.residual);
            let before = std::mem::replace(&mut error, vector::norm(&self.residual));
            if k > 0 && error > 0.7 * before {
                break;
            }
        }
        self.corrections = corrections;
        if error == 0.0 { 0.0 } else { error / size }
    }
}

/// The rows of the entries left of the diagonal, as their starts and sorted columns, and the slot
/// of each place among the diagonal and those.
fn compress(places: &[[u32; 2]], order: usize) -> Result<(Vec<usize>, Vec<u32>, Vec<u32>)> {
    let mut ends = memory::zeros::<usize>(order + 1)?;
    places.iter().for_each(|&[i, _]| ends[i as usize + 1] += 1);
    (0..order).for_each(|i| ends[i + 1] += ends[i]);
    let mut by_row = memory::zeros::<[u32; 2]>(places.len())?;
    for (k, &[i, j]) in places.iter().enumerate() {
        by_row[ends[i as usize]] = [j, k as u32];
        ends[i as usize] += 1;
    }
    let (mut starts, mut columns) = (memory::zeros(order + 1)?, memory::reserved(places.len())?);
    let mut slots = memory::zeros(places.len())?;
    for i in 0..order {
        let row = &mut by_row[if i > 0 { ends[i - 1] } else { 0 }..ends[i]];
        row.sort_unstable_by_key(|entry| entry[0]);
        for same in row.chunk_by(|a, b| a[0] == b[0]) {
            let slot = if same[0][0] as usize == i { i } else { order + columns.len() };
            columns.extend((slot != i).then_some(same[0][0]));
            same.iter().for_each(|&[_, k]| slots[k as usize] = slot as u32);
        }
        starts[i + 1] = columns.len();
    }
    Ok((starts, columns, slots))
}
