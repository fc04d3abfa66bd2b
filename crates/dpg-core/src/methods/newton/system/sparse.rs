//! A factor on the fixed pattern of a sparse B: of the band of I + BB' if that is narrow, and else
//! of [I, B'; B, −I], whose ordering finds the shorter side and copes with dense rows and columns.

use super::{Root, Side, System};
use crate::terms::Terms;
use dpg_linalg::{Banded, Pivots, Result, Sparse, SparseLdl, SparsePattern, memory};

pub struct SparseSystem {
    /// The pattern of B by rows: that of A, closed under the blocks of both roots.
    starts: Vec<usize>,
    columns: Vec<u32>,
    /// A and B on it.
    a: Vec<f64>,
    b: Vec<f64>,
    /// For each column in a block of L: the block's first entry in `members`, its size, and where
    /// the column begins among the values of L.
    in_block: Vec<(u32, u32, usize)>,
    members: Vec<u32>,
    factor: Factor,
    spare: [Vec<f64>; 2],
}

enum Factor {
    Band(Banded),
    Saddle(SparseLdl),
}

/// The columns of each row of B.
fn pattern(a: &Sparse, [l, r]: [&Root; 2]) -> Result<(Vec<usize>, Vec<u32>)> {
    let own = memory::collect(0..a.rows().max(a.cols()) as u32)?;
    let alone = |count: usize| memory::collect(own[..count].chunks(1));
    let (mut of_column, mut of_row) = (alone(a.cols())?, alone(a.rows())?);
    for (root, groups) in [(l, &mut of_column), (r, &mut of_row)] {
        for block in root.groups.blocks() {
            block.members.iter().for_each(|&i| groups[i as usize] = block.members);
        }
    }
    let (mut starts, mut columns, mut row) =
        (memory::reserved(a.rows() + 1)?, Vec::new(), Vec::new());
    starts.push(0);
    for members in of_row {
        row.clear();
        let entries = members.iter().flat_map(|&i| a.row(i as usize).0);
        memory::extend(&mut row, entries.flat_map(|&j| of_column[j as usize]).copied())?;
        row.sort_unstable();
        row.dedup();
        memory::extend(&mut columns, row.iter().copied())?;
        starts.push(columns.len());
    }
    Ok((starts, columns))
}

impl SparseSystem {
    /// `None` if the operations of a factorization are not affordable.
    pub fn new(
        a: &Sparse,
        roots: [&Root; 2],
        is_affordable: impl Fn(f64) -> bool,
    ) -> Result<Option<Self>> {
        let (n, m, (starts, columns)) = (a.cols(), a.rows(), pattern(a, roots)?);
        let rows = starts.windows(2).map(|ends| &columns[ends[0]..ends[1]]);
        let factor = match Banded::width_of_product(rows.clone()) {
            Some(width) => Factor::Band(Banded::new(m, width)?),
            None => {
                let pattern =
                    SparsePattern::new(std::iter::repeat_n(&[][..], n).chain(rows.clone()))?;
                if !is_affordable(pattern.operations()) {
                    return Ok(None);
                }
                Factor::Saddle(SparseLdl::new(pattern)?)
            }
        };
        let entries =
            rows.enumerate().flat_map(|(i, row)| row.iter().map(move |&j| a.get(i, j as usize)));
        let mut values = memory::reserved(columns.len())?;
        values.extend(entries);
        let l = roots[0];
        let mut in_block = memory::filled(if l.blocks.is_empty() { 0 } else { n }, (0, 0, 0))?;
        let mut members = Vec::new();
        for block in l.groups.blocks() {
            for (k, &j) in block.members.iter().enumerate() {
                in_block[j as usize] =
                    (members.len() as u32, block.members.len() as u32, block.offset + k);
            }
            memory::extend(&mut members, block.members.iter().copied())?;
        }
        let (b, spare) = (memory::zeros(values.len())?, [memory::zeros(n)?, memory::zeros(m)?]);
        Ok(Some(Self { starts, columns, a: values, b, in_block, members, factor, spare }))
    }

    fn write_b(&mut self, [l, r]: [&Root; 2]) {
        let Self { starts, columns, a, b, in_block, members, spare: [scattered, _], .. } = self;
        let row = |i: usize| starts[i]..starts[i + 1];
        for (i, &weight) in r.diagonal.iter().enumerate() {
            b[row(i)].iter_mut().zip(&a[row(i)]).for_each(|(b, a)| *b = weight * a);
        }
        for block in r.groups.blocks() {
            let (square, size) = (&r.blocks[block.square()], block.members.len());
            for (k, &i) in block.members.iter().enumerate() {
                for (other, &source) in
                    block.members.iter().enumerate().filter(|other| other.0 != k)
                {
                    let (weight, source) = (square[other * size + k], &a[row(source as usize)]);
                    b[row(i as usize)].iter_mut().zip(source).for_each(|(b, a)| *b += weight * a);
                }
            }
        }
        if in_block.is_empty() {
            return b.iter_mut().zip(&*columns).for_each(|(b, &j)| *b *= l.diagonal[j as usize]);
        }
        for entries in (0..r.diagonal.len()).map(row) {
            entries.clone().for_each(|k| scattered[columns[k] as usize] = b[k]);
            for k in entries {
                let (first, size, offset) = in_block[columns[k] as usize];
                let block = members[first as usize..][..size as usize].iter().enumerate();
                b[k] = match size {
                    0 => b[k] * l.diagonal[columns[k] as usize],
                    _ => block
                        .map(|(p, &j)| scattered[j as usize] * l.blocks[offset + p * size as usize])
                        .sum(),
                };
            }
        }
    }
}

impl System for SparseSystem {
    fn factor(&mut self, _: &mut Terms, roots: [&Root; 2], _: Side) -> Result<bool> {
        self.write_b(roots);
        let Self { starts, columns, b, factor, spare: [scattered, _], .. } = self;
        let (n, row) = (scattered.len(), |i: usize| starts[i]..starts[i + 1]);
        match factor {
            Factor::Band(band) => {
                let width = band.width();
                scattered.fill(0.0);
                let assemble = |values: &mut [f64]| {
                    for i in 0..starts.len() - 1 {
                        row(i).for_each(|k| scattered[columns[k] as usize] = b[k]);
                        for j in i.saturating_sub(width)..=i {
                            let entries = columns[row(j)].iter().zip(&b[row(j)]);
                            values[(i + 1) * width + j] =
                                entries.map(|(&column, b)| b * scattered[column as usize]).sum();
                        }
                        row(i).for_each(|k| scattered[columns[k] as usize] = 0.0);
                    }
                };
                band.factor_in_place(assemble, |_| 1.0, 4.0 * f64::EPSILON);
            }
            Factor::Saddle(ldl) => {
                // No true pivot is below 1 in size; a smaller one is rounding, and drops out.
                let pivots = Pivots { positive: n, least: 0.1, replacement: 1e8 };
                ldl.factor(b.iter().copied(), |i| if i < n { 1.0 } else { -1.0 }, pivots);
            }
        }
        Ok(true)
    }

    fn solve(&mut self, _: &mut Terms, _: [&Root; 2], v: &mut [f64], side: Side) -> Result<()> {
        let Self { starts, columns, b, factor, spare: [spare_n, spare_m], .. } = self;
        let row = |i: usize| {
            let entries = starts[i]..starts[i + 1];
            columns[entries.clone()].iter().map(|&j| j as usize).zip(&b[entries])
        };
        match (factor, side) {
            (Factor::Band(band), Side::Rows) => band.solve(v),
            (Factor::Band(band), Side::Columns) => {
                for (i, image) in spare_m.iter_mut().enumerate() {
                    *image = row(i).map(|(j, b)| b * v[j]).sum();
                }
                band.solve(spare_m);
                for (i, solved) in spare_m.iter().enumerate() {
                    row(i).for_each(|(j, b)| v[j] -= b * solved);
                }
            }
            (Factor::Saddle(ldl), Side::Rows) => {
                spare_n.fill(0.0);
                v.iter_mut().for_each(|v| *v = -*v);
                ldl.solve([spare_n, v]);
            }
            (Factor::Saddle(ldl), Side::Columns) => {
                spare_m.fill(0.0);
                ldl.solve([v, spare_m]);
            }
        }
        Ok(())
    }
}
