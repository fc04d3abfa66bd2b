//! The equilibrated cone program: minimize ½x'Px + q'x subject to Ax + s = b, with s in the cones.

use super::cones::Shape;
use super::description::{Description, Sink};
use crate::methods::interior_point::gentle_cost;
use crate::point::Point;
use crate::terms::Terms;
use dpg_linalg::{Result, Sparse, SparseBuilder, memory, vector};
use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;

const MOST_ROUNDS: usize = 10;

pub struct Form {
    pub p: Sparse,
    pub q: Vec<f64>,
    pub a: Sparse,
    pub b: Vec<f64>,
    pub cones: Vec<(Range<usize>, Shape)>,
    description: Description,
    /// The rows as combinations of the sources, and a hash of all but their constants and costs.
    recipe: Sparse,
    fingerprint: u64,
    /// The variable of each entry of the user's x. The auxiliary ones follow.
    places: Vec<u32>,
    /// The user's x is `size`·`column_scales` times this one, and a slack `size`/`row_scales`
    /// times. The user's cost is `cost`·`size` times this one.
    column_scales: Vec<f64>,
    row_scales: Vec<f64>,
    size: f64,
    cost: f64,
    /// The factor that `p` has for them.
    pub p_weight: f64,
    spare: Vec<f64>,
    unscaled: [Vec<f64>; 2],
}

/// Keeps everything.
#[derive(Default)]
struct Recorder {
    entries: Vec<(u32, f64)>,
    ends: Vec<usize>,
    curvatures: Vec<f64>,
    shapes: Vec<Shape>,
    /// The first allocation that failed.
    failure: Option<dpg_linalg::Error>,
}

impl Recorder {
    fn note(&mut self, outcome: Result<()>) {
        self.failure = self.failure.take().or(outcome.err());
    }
}

impl Sink for Recorder {
    fn variable(&mut self, _: f64, curvature: f64) {
        let outcome = memory::extend(&mut self.curvatures, [curvature]);
        self.note(outcome);
    }

    fn row(&mut self, terms: &[(usize, f64)], _: f64) {
        let entries = terms.iter().map(|&(source, weight)| (source as u32, weight));
        let outcome = memory::extend(&mut self.entries, entries)
            .and_then(|()| memory::extend(&mut self.ends, [self.entries.len()]));
        self.note(outcome);
    }

    fn end_linear(&mut self, is_equation: bool) {
        if !matches!(self.shapes.last(), Some(Shape::Linear(_))) {
            self.end_cone(Shape::Linear(Vec::new()));
        }
        if let Some(Shape::Linear(flags)) = self.shapes.last_mut() {
            let outcome = memory::extend(flags, [is_equation]);
            self.note(outcome);
        }
    }

    fn end_cone(&mut self, shape: Shape) {
        let outcome = memory::extend(&mut self.shapes, [shape]);
        self.note(outcome);
    }
}

/// Takes what updates can change, and hashes the rest.
struct Reader<'a> {
    b: std::slice::IterMut<'a, f64>,
    q: std::slice::IterMut<'a, f64>,
    hasher: DefaultHasher,
}

impl Sink for Reader<'_> {
    fn variable(&mut self, cost: f64, curvature: f64) {
        self.q.next().into_iter().for_each(|q| *q = cost);
        self.hasher.write_u64(curvature.to_bits());
    }

    fn row(&mut self, terms: &[(usize, f64)], constant: f64) {
        self.b.next().into_iter().for_each(|b| *b = constant);
        let mix = |hash: u64, &(source, weight): &(usize, f64)| {
            hash.rotate_left(17) ^ source as u64 ^ weight.to_bits()
        };
        self.hasher.write_u64(terms.iter().fold(0, mix));
    }

    fn end_linear(&mut self, is_equation: bool) {
        self.hasher.write_u8(is_equation.into());
    }

    fn end_cone(&mut self, _: Shape) {}
}

/// The matrix whose row i has the entries that `write(i, ·)` pushes, in any order.
fn assemble(
    rows: usize,
    cols: usize,
    mut write: impl FnMut(usize, &mut Vec<(u32, f64)>) -> Result<()>,
) -> Result<Sparse> {
    let (mut row, mut count) = (Vec::new(), 0);
    for i in 0..rows {
        write(i, &mut row)?;
        count += row.drain(..).count();
    }
    let mut builder = SparseBuilder::new(rows, cols, count)?;
    for i in 0..rows {
        write(i, &mut row)?;
        builder.push_unsorted_row(&mut row);
        row.clear();
    }
    Ok(builder.finish())
}

impl Form {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (n, m, mut description, mut rows) =
            (terms.n(), terms.m(), Description::new(terms)?, Recorder::default());
        description.write_rows(terms, &mut rows);
        rows.failure.take().map_or(Ok(()), Err)?;
        let mut twins = memory::collect(0..n)?;
        description.visit_twins(terms, &mut |[later, earlier]| {
            (twins[later], twins[earlier]) = (earlier, later)
        });
        let (mut places, mut owners) = (memory::zeros::<u32>(n)?, memory::reserved(n)?);
        for j in 0..n {
            places[j] = if twins[j] < j { places[twins[j]] } else { owners.len() as u32 };
            owners.extend((twins[j] >= j).then_some(j));
        }
        let (own, count) = (owners.len(), rows.ends.len());
        let variables = own + rows.curvatures.len();
        let terms_of =
            |i: usize| &rows.entries[if i > 0 { rows.ends[i - 1] } else { 0 }..rows.ends[i]];
        let recipe = assemble(count, m + n + rows.curvatures.len(), |i, out| {
            memory::extend(out, terms_of(i).iter().copied())
        })?;
        let a = assemble(count, variables, |i, out| {
            for (source, weight) in recipe.row_entries(i) {
                match source.checked_sub(m) {
                    None => memory::extend(
                        out,
                        description.a.row_entries(source).map(|(j, a)| (places[j], -weight * a)),
                    ),
                    Some(j) if j < n => memory::extend(out, [(places[j], -weight)]),
                    Some(j) => memory::extend(out, [((own + j - n) as u32, -weight)]),
                }?;
            }
            Ok(())
        })?;
        let (of_g, of_f) =
            (description.hessians[0].to_sparse()?, description.hessians[1].to_sparse()?);
        let curved = &description.curved;
        let p = assemble(variables, variables, |i, out| match i.checked_sub(own) {
            None => {
                let entries = [owners[i]]
                    .into_iter()
                    .chain(Some(twins[owners[i]]).filter(|&j| j != owners[i]));
                memory::extend(
                    out,
                    entries.flat_map(|j| of_f.row_entries(j)).map(|(j, p)| (places[j], p)),
                )
            }
            Some(k) if k < curved.len() => {
                let place = |j| curved.binary_search(&j).ok().map(|k| (own + k) as u32);
                memory::extend(
                    out,
                    of_g.row_entries(curved[k]).filter_map(|(j, p)| Some((place(j)?, p))),
                )
            }
            Some(k) => memory::extend(out, [(i as u32, rows.curvatures[k])]),
        })?;
        let ranges = rows.shapes.into_iter().scan(0, |end, shape| {
            *end += shape.rows();
            Some((*end - shape.rows()..*end, shape))
        });
        let cones = memory::collect(ranges)?;
        let [column_scales, row_scales] = equilibrate(&p, &a, &cones)?;
        Ok(Self {
            p: p.map(|i, j, p| column_scales[i] * p * column_scales[j])?,
            a: a.map(|i, j, a| row_scales[i] * a * column_scales[j])?,
            q: memory::zeros(variables)?,
            b: memory::zeros(count)?,
            spare: memory::zeros(recipe.cols())?,
            unscaled: memory::vectors(count)?,
            fingerprint: 0,
            size: 1.0,
            cost: 1.0,
            p_weight: 1.0,
            cones,
            description,
            recipe,
            places,
            column_scales,
            row_scales,
        })
    }

    /// Reads b and q. Returns false if an update has changed more, as by making a bound infinite.
    pub fn refresh(&mut self, terms: &mut Terms) -> Result<bool> {
        let (n, m) = (terms.n(), terms.m());
        let own = self.q.len() - (self.recipe.cols() - m - n);
        let mut reader = Reader {
            b: self.b.iter_mut(),
            q: self.q[own..].iter_mut(),
            hasher: DefaultHasher::new(),
        };
        self.description.write_rows(terms, &mut reader);
        let fingerprint = reader.hasher.finish() | 1;
        if ![0, fingerprint].contains(&std::mem::replace(&mut self.fingerprint, fingerprint)) {
            return Ok(false);
        }
        let (of_g, pulled) = self.spare[..m + n].split_at_mut(m);
        self.q[..own].fill(0.0);
        terms.g.function().write_linear(of_g);
        self.description.a.apply_adjoint(of_g, pulled);
        self.places.iter().zip(&*pulled).for_each(|(&place, q)| self.q[place as usize] += q);
        terms.f.function().write_linear(pulled);
        self.places.iter().zip(&*pulled).for_each(|(&place, q)| self.q[place as usize] += q);
        vector::map(&mut self.q, [&self.column_scales], |q, [scale]| q * scale);
        vector::map(&mut self.b, [&self.row_scales], |b, [scale]| b * scale);

        // Far bounds often stand for infinity, so the typical entry counts and not the largest.
        let curvature = vector::max_abs(self.p.values());
        let or = |size: f64, other: f64| if size.is_normal() { size } else { other };
        self.size = or(typical(&self.b), or(typical(&self.q) / curvature, 1.0));
        self.cost = or(typical(&self.q), or(curvature * self.size, 1.0));
        self.p_weight = self.size / self.cost;
        vector::scale(self.size.recip(), &mut self.b);
        vector::scale(self.cost.recip(), &mut self.q);
        Ok(true)
    }

    /// Shrinks the columns of huge cost until that is ordinary, and lifts the rows that hold only
    /// such columns. A huge cost on an entry that is 0 would drown all the others. Returns whether
    /// there were any; then [`Form::refresh`] has to follow.
    pub fn temper(&mut self) -> Result<bool> {
        const HUGE: f64 = 1e7;
        const TEMPERED: f64 = 1e2;
        let cost = |(j, q): (usize, &f64)| q.abs().max(self.p_weight * self.p.get(j, j));
        let mut factors = memory::collect(self.q.iter().enumerate().map(cost))?;
        let huge = HUGE * gentle_cost(&mut factors).unwrap_or(f64::INFINITY);
        for (j, (factor, q)) in factors.iter_mut().zip(&self.q).enumerate() {
            let is_huge = q.abs() > huge.max(HUGE * self.p_weight * self.p.get(j, j));
            *factor = if is_huge { TEMPERED / HUGE * huge / q.abs() } else { 1.0 };
        }
        if factors.iter().all(|&factor| factor == 1.0) {
            return Ok(false);
        }
        let mut lifts = memory::filled(self.b.len(), 1.0)?;
        let linear = self.cones.iter().filter(|cone| matches!(cone.1, Shape::Linear(_)));
        for i in linear.flat_map(|cone| cone.0.clone()) {
            let entries = self.a.row_entries(i).filter(|entry| entry.1 != 0.0);
            lifts[i] = entries.map(|(j, _)| factors[j].recip()).reduce(f64::min).unwrap_or(1.0);
        }
        self.p = self.p.map(|i, j, p| factors[i] * p * factors[j])?;
        self.a = self.a.map(|i, j, a| lifts[i] * a * factors[j])?;
        vector::map(&mut self.column_scales, [&factors], |scale, [factor]| scale * factor);
        vector::map(&mut self.row_scales, [&lifts], |scale, [lift]| scale * lift);
        Ok(true)
    }

    /// out = Px.
    pub fn bend(&self, x: &[f64], out: &mut [f64]) {
        self.p.apply(x, out);
        vector::scale(self.p_weight, out);
    }

    /// The user's x for `factor` times this one.
    pub fn write_x(&self, (x, factor): (&[f64], f64), out: &mut [f64]) {
        for (out, &place) in out.iter_mut().zip(&self.places) {
            *out = factor * self.size * self.column_scales[place as usize] * x[place as usize];
        }
    }

    /// What `factor` times these multipliers pull on each source.
    pub fn pulls(&mut self, z: &[f64], factor: f64) -> &[f64] {
        let (multipliers, weight) = (&mut self.unscaled[1], factor * self.cost);
        vector::map(multipliers, [z, &self.row_scales], |_, [z, scale]| weight * z * scale);
        // The curvature of g counts at y itself.
        multipliers[..self.description.curved.len()].fill(0.0);
        self.recipe.apply_adjoint(multipliers, &mut self.spare);
        vector::scale(-1.0, &mut self.spare);
        &self.spare
    }

    /// The user's point for (x, s, z)/τ.
    pub fn write_point(
        &mut self,
        terms: &mut Terms,
        ([x, s, z], tau): ([&[f64]; 3], f64),
        point: &mut Point,
    ) -> Result<()> {
        let (n, m, size) = (terms.n(), terms.m(), self.size / tau);
        self.write_x((x, tau.recip()), &mut point.x);
        let pulls = self.pulls(z, tau.recip());
        point.z.copy_from_slice(&pulls[..m]);
        point.u.copy_from_slice(&pulls[m..m + n]);
        vector::map(&mut self.unscaled[0], [s, &self.row_scales], |_, [s, scale]| size * s / scale);
        self.description.write_point(
            terms,
            self.unscaled.each_ref().map(|v| &v[..]),
            point,
            &mut self.spare,
        )
    }
}

/// The geometric mean of the entries that are more than rounding.
fn typical(v: &[f64]) -> f64 {
    let floor = 1e-10 * vector::max_abs(v).min(1e6);
    let [logs, count] =
        vector::sums([v], |[v]| if v.abs() > floor { [v.abs().ln(), 1.0] } else { [0.0; 2] });
    (logs / count).exp()
}

/// Ruiz's scales of the columns and the rows of [P A'; A 0]. The rows of a cone share theirs.
fn equilibrate(p: &Sparse, a: &Sparse, cones: &[(Range<usize>, Shape)]) -> Result<[Vec<f64>; 2]> {
    let (mut columns, mut rows) =
        (memory::filled(a.cols(), 1.0f64)?, memory::filled(a.rows(), 1.0)?);
    let (mut widths, mut heights) =
        (memory::zeros::<f64>(a.cols())?, memory::zeros::<f64>(a.rows())?);
    let curvature = typical(p.values());
    for round in 0..=MOST_ROUNDS {
        (0..a.cols()).for_each(|j| {
            widths[j] =
                if p.get(j, j) > 0.0 { p.get(j, j) / curvature * columns[j].powi(2) } else { 0.0 }
        });
        for (i, height) in heights.iter_mut().enumerate() {
            *height = 0.0;
            for (j, entry) in a.row_entries(i) {
                let size = (rows[i] * entry * columns[j]).abs();
                (*height, widths[j]) = (height.max(size), widths[j].max(size));
            }
        }
        for (range, _) in cones.iter().filter(|cone| !matches!(cone.1, Shape::Linear(_))) {
            let largest = heights[range.clone()].iter().copied().fold(0.0, f64::max);
            heights[range.clone()].fill(largest);
        }
        if round == 0 {
            // Rows come first, so that their units do not matter.
            vector::map(
                &mut rows,
                [&heights],
                |_, [size]| if size > 0.0 { size.recip() } else { 1.0 },
            );
            continue;
        }
        if heights.iter().chain(&widths).all(|&size| size == 0.0 || (0.7..1.4).contains(&size)) {
            break;
        }
        let adjust =
            |scale: f64, [size]: [f64; 1]| if size > 0.0 { scale / size.sqrt() } else { scale };
        vector::map(&mut rows, [&heights], adjust);
        vector::map(&mut columns, [&widths], adjust);
    }
    Ok([columns, rows])
}
