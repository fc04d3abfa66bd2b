//! Convex clustering: each point gets a centroid, and a penalty on edges fuses the centroids.

use dpg_core::{Problem, Settings, Solution, Solver, Term};
use dpg_linalg::{Result, check, fail, memory, vector};
use dpg_operator::{Incidence, Operator};
use dpg_prox::Update;
use dpg_prox::functions::{self, Groups};

/// Minimizes ½‖U − points‖² + gamma·Σₑ weightsₑ·‖Uᵢ − Uⱼ‖₂ over the edges e = \[i, j\].
///
/// `points` and x, which is U, hold one point of `dimension` numbers after another. With no
/// `weights` each is 1. A is [`incidence`](dpg_operator::incidence). f accepts `Update::Center`,
/// and g accepts `Update::Weights` with gamma·weightsₑ.
pub fn convex_clustering(
    dimension: usize,
    points: &[f64],
    gamma: f64,
    edges: &[[usize; 2]],
    weights: Option<&[f64]>,
) -> Result<Problem> {
    problem(points, gamma, graph(points, dimension, edges, weights)?, weights)
}

/// Labels `labels.len()` points by the `y` of a solution of [`convex_clustering`], and returns the
/// number of clusters.
///
/// An edge is fused if its part of y is exactly 0, and a cluster is a set of points that fused
/// edges connect. Labels count from 0 in the order of each cluster's first point.
pub fn cluster_labels(y: &[f64], edges: &[[usize; 2]], labels: &mut [usize]) -> Result<usize> {
    let points = labels.len();
    if let Some(e) = edges.iter().position(|&[i, j]| i.max(j) >= points) {
        let [i, j] = edges[e];
        fail!(InvalidArgument, "edges[{e}] is ({i}, {j}); expected nodes less than {points}");
    }
    if !y.len().is_multiple_of(edges.len()) || y.len() < edges.len() {
        let (length, count) = (y.len(), edges.len());
        fail!(SizeMismatch, "y has length {length}; expected {count} edges times the dimension");
    }
    check::finite("y", y)?;
    Ok(label(y, edges.iter().copied(), labels))
}

/// [`convex_clustering`] for one gamma after another, each solve starting from the one before.
pub struct ClusteringPath {
    solver: Solver,
    graph: Operator,
    weights: Vec<f64>,
    penalties: Vec<f64>,
    labels: Vec<usize>,
}

/// The result for one gamma of a [`ClusteringPath`].
#[non_exhaustive]
pub struct Clustering<'a> {
    /// The status and the centroids.
    pub solution: Solution<'a>,
    /// The label of each point, as from [`cluster_labels`].
    pub labels: &'a [usize],
    /// The number of clusters.
    pub count: usize,
}

impl ClusteringPath {
    /// Sets up one solver for all gammas.
    pub fn new(
        dimension: usize,
        points: &[f64],
        edges: &[[usize; 2]],
        weights: Option<&[f64]>,
        settings: &Settings,
    ) -> Result<Self> {
        let graph = graph(points, dimension, edges, weights)?;
        Ok(Self {
            solver: Solver::new(&problem(points, 1.0, graph.clone(), weights)?, settings)?,
            graph,
            weights: weights.map_or_else(|| memory::filled(edges.len(), 1.0), memory::copy)?,
            penalties: memory::zeros(edges.len())?,
            labels: memory::zeros(points.len() / dimension)?,
        })
    }

    /// Solves for `gamma`, without allocating. Gammas may come in any order.
    pub fn solve(&mut self, gamma: f64) -> Result<Clustering<'_>> {
        self.penalties.copy_from_slice(&self.weights);
        scale_weights(gamma, &mut self.penalties)?;
        self.solver.update(Term::G, 0, Update::Weights(&self.penalties))?;
        self.solver.solve()?;
        let solution = self.solver.solution()?;
        let edges = self.graph.downcast_ref().map_or(&[][..], Incidence::edges);
        let edges = edges.iter().map(|edge| edge.map(|node| node as usize));
        let count = label(solution.y(), edges, &mut self.labels);
        Ok(Clustering { solution, labels: &self.labels, count })
    }
}

pub(crate) fn check_points(dimension: usize, points: &[f64]) -> Result<()> {
    let length = points.len();
    if dimension == 0 || !length.is_multiple_of(dimension) {
        fail!(
            InvalidArgument,
            "dimension is {dimension}; expected a divisor of {length}, the length of points"
        );
    }
    check::finite("points", points)
}

/// Validates the data, and returns the incidence matrix.
fn graph(
    points: &[f64],
    dimension: usize,
    edges: &[[usize; 2]],
    weights: Option<&[f64]>,
) -> Result<Operator> {
    check_points(dimension, points)?;
    if let Some(weights) = weights {
        check::length("weights", weights.len(), edges.len())?;
        check::nonnegative("weights", weights)?;
    }
    dpg_operator::incidence(points.len() / dimension, dimension, edges)
}

fn problem(
    points: &[f64],
    gamma: f64,
    graph: Operator,
    weights: Option<&[f64]>,
) -> Result<Problem> {
    let dimension = graph.downcast_ref().map_or(1, Incidence::width);
    let groups = Groups::equal(graph.rows(), dimension)?;
    let mut penalties =
        weights.map_or_else(|| memory::filled(groups.count(), 1.0), memory::copy)?;
    scale_weights(gamma, &mut penalties)?;
    let g = functions::group_l2_norm_of_checked(groups, penalties)?;
    Problem::new(functions::squared_distance(points, 1.0)?, g, graph)
}

fn scale_weights(gamma: f64, weights: &mut [f64]) -> Result<()> {
    vector::scale(check::nonnegative_scalar("gamma", gamma)?, weights);
    check::finite("gamma * weights", weights)
}

/// Union-find in `labels` itself. A point's parent never comes after it.
fn label(
    y: &[f64],
    edges: impl ExactSizeIterator<Item = [usize; 2]>,
    labels: &mut [usize],
) -> usize {
    labels.iter_mut().enumerate().for_each(|(point, parent)| *parent = point);
    let differences = y.chunks_exact(y.len().checked_div(edges.len()).unwrap_or(1));
    for (edge, _) in edges.zip(differences).filter(|(_, y)| y.iter().all(|&y| y == 0.0)) {
        let [i, j] = edge.map(|mut point| {
            while labels[point] != point {
                labels[point] = labels[labels[point]];
                point = labels[point];
            }
            point
        });
        labels[i.max(j)] = i.min(j);
    }
    let mut count = 0;
    for point in 0..labels.len() {
        let parent = labels[point];
        labels[point] = if parent == point { count } else { labels[parent] };
        count += usize::from(parent == point);
    }
    count
}
