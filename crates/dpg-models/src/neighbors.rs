//! The graph of nearest neighbours, by a k-d tree.

use dpg_linalg::{Result, check, fail, memory};

/// The most points in a leaf of the tree.
const LEAF: usize = 16;

/// The edges from each point to its `neighbors` nearest others, each once and in ascending order,
/// and a weight for each: exp(−decay·d²/m), where d is its length and m the mean of d². `points`
/// holds one point of `dimension` numbers after another.
pub fn neighbor_graph(
    dimension: usize,
    points: &[f64],
    neighbors: usize,
    decay: f64,
) -> Result<(Vec<[usize; 2]>, Vec<f64>)> {
    crate::clustering::check_points(dimension, points)?;
    check::nonnegative_scalar("decay", decay)?;
    check::each("points", points, |entry| entry.abs() < 1e100, "a magnitude below 1e100")?;
    if neighbors == 0 {
        fail!(InvalidArgument, "neighbors is 0; expected at least 1");
    }
    let n = points.len() / dimension;
    let mut tree =
        Tree { dimension, points, axes: memory::zeros(n)?, order: memory::collect(0..n)? };
    tree.split(0, n);
    let count = neighbors.min(n.saturating_sub(1));
    let (mut edges, mut nearest) =
        (memory::reserved(n.saturating_mul(count))?, memory::reserved(count + 1)?);
    for &i in tree.order.iter().filter(|_| count > 0) {
        nearest.clear();
        nearest.resize(count, (f64::INFINITY, 0));
        tree.search(i, 0, n, &mut nearest);
        edges.extend(nearest.iter().map(|&(_, j)| [i.min(j), i.max(j)]));
    }
    edges.sort_unstable();
    edges.dedup();
    let mut weights = memory::collect(edges.iter().map(|&[i, j]| tree.squared_distance(i, j)))?;
    let mean = (weights.iter().sum::<f64>() / weights.len() as f64).max(f64::MIN_POSITIVE);
    weights.iter_mut().for_each(|weight| *weight = (-decay * (*weight / mean)).exp());
    Ok((edges, weights))
}

/// The middle of a range of `order` parts it along the axis that is stored at the same place.
struct Tree<'a> {
    dimension: usize,
    points: &'a [f64],
    order: Vec<usize>,
    axes: Vec<usize>,
}

impl Tree<'_> {
    fn point(&self, i: usize) -> &[f64] {
        &self.points[i * self.dimension..][..self.dimension]
    }

    fn squared_distance(&self, i: usize, j: usize) -> f64 {
        self.point(i).iter().zip(self.point(j)).map(|(a, b)| (a - b) * (a - b)).sum()
    }

    fn split(&mut self, start: usize, end: usize) {
        if end - start <= LEAF {
            return;
        }
        let (points, dimension, middle) = (self.points, self.dimension, (start + end) / 2);
        let members = &mut self.order[start..end];
        let extent = |axis: usize| {
            let entries = members.iter().map(|i| points[i * dimension + axis]);
            entries.clone().fold(f64::MIN, f64::max) - entries.fold(f64::MAX, f64::min)
        };
        let widest =
            (0..dimension).map(|axis| (extent(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0));
        let axis = widest.map_or(0, |widest| widest.1);
        members.select_nth_unstable_by(middle - start, |i, j| {
            points[i * dimension + axis].total_cmp(&points[j * dimension + axis])
        });
        self.axes[middle] = axis;
        self.split(start, middle);
        self.split(middle + 1, end);
    }

    /// Improves the `nearest` to point i, which ascend by their squared distance.
    fn search(&self, i: usize, start: usize, end: usize, nearest: &mut [(f64, usize)]) {
        let (last, middle) = (nearest.len() - 1, (start + end) / 2);
        let is_leaf = end - start <= LEAF;
        for &j in self.order[if is_leaf { start..end } else { middle..middle + 1 }]
            .iter()
            .filter(|&&j| j != i)
        {
            let square = self.squared_distance(i, j);
            if square < nearest[last].0 {
                let place = nearest.partition_point(|other| other.0 <= square);
                nearest.copy_within(place..last, place + 1);
                nearest[place] = (square, j);
            }
        }
        if !is_leaf {
            let axis = self.axes[middle];
            let offset = self.point(i)[axis] - self.point(self.order[middle])[axis];
            let halves = [(start, middle), (middle + 1, end)];
            let [near, far] = [offset >= 0.0, offset < 0.0].map(|upper| halves[usize::from(upper)]);
            self.search(i, near.0, near.1, nearest);
            if offset * offset < nearest[last].0 {
                self.search(i, far.0, far.1, nearest);
            }
        }
    }
}
