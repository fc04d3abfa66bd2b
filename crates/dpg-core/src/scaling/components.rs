//! Columns that share no row with the others. No entry of A tells their units from the rest, so
//! their bounds have to.

use dpg_linalg::{Matrix, vector};
use dpg_prox::{Function, Penalty};

/// A partition of the columns, as a forest of parents.
struct Islands<'a>(&'a mut [usize]);

impl Islands<'_> {
    fn root(&mut self, mut j: usize) -> usize {
        while self.0[j] != j {
            self.0[j] = self.0[self.0[j]];
            j = self.0[j];
        }
        j
    }

    fn join(&mut self, columns: &mut dyn Iterator<Item = (usize, f64)>) {
        let mut first = None;
        for (j, _) in columns.filter(|entry| entry.1 != 0.0) {
            let root = self.root(j);
            self.0[root] = *first.get_or_insert(root);
        }
    }
}

pub(crate) fn with_row<T>(
    a: &Matrix,
    i: usize,
    read: impl FnOnce(&mut dyn Iterator<Item = (usize, f64)>) -> T,
) -> T {
    match a {
        Matrix::Dense(a) => read(&mut a.view().row(i).iter().copied().enumerate()),
        Matrix::Sparse(a) => read(&mut a.row_entries(i)),
    }
}

/// The size of the nearest bound or kink of entry i other than 0.
fn nearest_bound(g: &Function, i: usize) -> Option<f64> {
    let mut penalty = [Penalty::FREE];
    g.write_penalties(i, &mut penalty);
    [penalty[0].lo.abs(), penalty[0].hi.abs()]
        .into_iter()
        .filter(|b| b.is_normal())
        .reduce(f64::min)
}

/// Scales the `weights` of each island so that its bounds ask for a weighted x of the same size as
/// those of the island with the most bounds, as far as the range of the weights allows. The
/// `cost_rows` join columns as rows of A do. Returns whether there are several islands.
pub(crate) fn align(
    (a, g): (&Matrix, &Function),
    cost_rows: [&[f64]; 2],
    weights: &mut [f64],
    (parents, [logs, counts]): (&mut [usize], [&mut [f64]; 2]),
) -> bool {
    parents.iter_mut().enumerate().for_each(|(j, parent)| *parent = j);
    let (mut islands, n) = (Islands(parents), weights.len());
    cost_rows.iter().for_each(|row| islands.join(&mut row.iter().copied().enumerate()));
    (0..a.rows()).for_each(|i| with_row(a, i, |row| islands.join(row)));
    if (0..n).filter(|&j| islands.0[j] == j).count() <= 1 {
        return false;
    }
    logs.fill(0.0);
    counts.fill(0.0);
    for (i, bound) in (0..a.rows()).filter_map(|i| Some((i, nearest_bound(g, i)?))) {
        let heaviest = with_row(a, i, |row| {
            row.map(|(j, entry)| (j, entry.abs() / weights[j])).max_by(|a, b| a.1.total_cmp(&b.1))
        });
        if let Some((j, entry)) = heaviest.filter(|heaviest| heaviest.1 > 0.0) {
            let root = islands.root(j);
            logs[root] += bound.log2() - entry.log2();
            counts[root] += 1.0;
        }
    }
    let main = (0..n).fold(0, |main, j| if counts[j] > counts[main] { j } else { main });
    let most = vector::max_abs(weights);
    let least = vector::largest([weights], |[w]| w.recip()).recip();
    for j in 0..n {
        let root = islands.root(j);
        if counts[root] > 0.0 {
            let shift = logs[main] / counts[main] - logs[root] / counts[root];
            weights[j] = vector::clamp(weights[j] * shift.round().exp2(), least, most);
        }
    }
    true
}
