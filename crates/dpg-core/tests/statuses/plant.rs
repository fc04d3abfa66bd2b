//! Well-scaled problems built around their answer: a primal-dual solution, a Farkas vector or a ray.

use crate::case::{Case, INF, Piece, dot, largest, norm, scaled, times, transposed_times};
use dpg_core::Status;
use dpg_linalg::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    DefiniteQp,
    SingularQp,
    Lp,
    /// Norms, balls and cones of rows, beside intervals.
    NormsAndCones,
    /// A linear cost over cones in f, with linear rows.
    Conic,
    /// The projection on an intersection of sets.
    Intersection,
}

pub struct Planted {
    pub case: Case,
    pub truth: Status,
    /// A solution, if the truth is that there is one.
    pub x: Vec<f64>,
}

struct Builder<'a> {
    random: &'a mut Random,
    x: Vec<f64>,
    /// Every piece is constant along this direction, which is 0 for most problems.
    ray: Vec<f64>,
    density: f64,
    a: Vec<Vec<f64>>,
    pieces: Vec<Piece>,
    /// A subgradient of the pieces at Ax, and the same without the norms' share.
    z: Vec<f64>,
    normal: Vec<f64>,
}

fn plus(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    // What cancels is meant to be 0.
    let sum = |(a, b): (&f64, &f64)| Some(a + factor * b).filter(|sum| sum.abs() > 1e-11);
    a.iter().zip(b).map(sum).map(|sum| sum.unwrap_or(0.0)).collect()
}

fn identity(n: usize) -> Vec<Vec<f64>> {
    (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect()
}

impl Builder<'_> {
    fn chance(&mut self, probability: f64) -> bool {
        self.random.uniform(0.0, 1.0) < probability
    }

    fn positive(&mut self) -> f64 {
        self.random.uniform(0.2, 2.0)
    }

    /// Sometimes a copy or a sum of earlier rows.
    fn row(&mut self) -> Vec<f64> {
        if !self.a.is_empty() && self.chance(0.12) {
            let [i, k] = [0; 2].map(|_| self.random.below(self.a.len()));
            return plus(&self.a[i], self.random.below(2) as f64, &self.a[k]);
        }
        let n = self.x.len();
        let entry = |_| f64::from(self.chance(self.density)) * self.random.normal();
        (0..n).map(entry).collect()
    }

    /// A row orthogonal to the ray.
    fn level_row(&mut self) -> Vec<f64> {
        let row = self.row();
        let along: Vec<_> =
            row.iter().zip(&self.ray).map(|(&a, r)| f64::from(a != 0.0) * r).collect();
        plus(&row, -dot(&row, &along) / dot(&along, &along).max(1e-300), &along)
    }

    fn add(&mut self, rows: Vec<Vec<f64>>, piece: Piece, z: Vec<f64>) {
        self.normal.extend(scaled(&z, f64::from(!matches!(piece, Piece::Norm(..)))));
        self.z.extend(z);
        self.a.extend(rows);
        self.pieces.push(piece);
    }

    fn interval(&mut self, row: Vec<f64>, equation: bool) {
        let (y, rate) = (dot(&row, &self.x), dot(&row, &self.ray));
        let (slack, pull) = (self.positive(), self.positive() * f64::from(self.chance(0.8)));
        let far = [INF, INF, slack, slack, 1e6][self.random.below(5)];
        let (below, above, z) = match self.random.below(8) {
            _ if rate > 1e-9 => (slack, INF, 0.0),
            _ if rate < -1e-9 => (INF, slack, 0.0),
            kind if equation || kind == 0 => (0.0, 0.0, self.random.normal()),
            1 | 2 => (0.0, far, -pull),
            3 | 4 => (far, 0.0, pull),
            5 => (INF, far, 0.0),
            _ => (slack, far, 0.0),
        };
        self.add(vec![row], Piece::Interval(y - below, y + above), vec![z]);
    }

    /// `kind` is 0 for a ball, 1 for a cone and otherwise a norm.
    fn round_piece(&mut self, rows: Vec<Vec<f64>>, kind: usize, active: bool) {
        let (y, mut out) = (times(&rows, &self.x), self.random.normals(rows.len()));
        let (length, pull) = (self.positive(), self.positive());
        out = scaled(&out, norm(&out).recip());
        let (piece, z) = match kind {
            0 => {
                let radius = if active { length } else { 2.0 * length };
                (Piece::Ball(plus(&y, -length, &out), radius), f64::from(active) * pull)
            }
            1 => {
                out[0] = norm(&out[1..]) + f64::from(!active);
                let apex = plus(&y, -length, &out);
                out[0] = -out[0];
                (Piece::Cone(apex), f64::from(active) * pull)
            }
            _ if active => (Piece::Norm(plus(&y, -length, &out), pull), pull),
            _ => (Piece::Norm(y, pull), 0.5 * pull),
        };
        self.add(rows, piece, scaled(&out, z));
    }

    /// A set for x itself: a ball, a cone or a box.
    fn set(&mut self, kind: usize) {
        let rows = identity(self.x.len());
        match kind {
            2 => rows.into_iter().for_each(|row| self.interval(row, false)),
            _ => self.round_piece(rows, kind, norm(&self.ray) == 0.0),
        }
    }

    /// Adds a set whose normal cancels all the others, and moves it out by a relative `margin`.
    /// The normals are then a Farkas vector.
    fn close(&mut self, margin: f64, ball: bool) {
        let n = self.x.len();
        if norm(&transposed_times(&self.a, &self.normal, n)) < 1e-9 {
            // A zero row has no scale of its own, so it cannot carry the margin into other units.
            let row = self.random.normals(n);
            let along = dot(&row, &self.ray) / dot(&self.ray, &self.ray).max(1e-300);
            let row = plus(&row, -along, &self.ray);
            let piece = Piece::Interval(-INF, dot(&row, &self.x));
            self.add(vec![row], piece, vec![1.0]);
        }
        let out = plus(&vec![0.0; n], -1.0, &transposed_times(&self.a, &self.normal, n));
        let weight = |(row, z): (&Vec<f64>, &f64)| z.abs() * (1.0 + norm(row));
        let gap = margin * (1.0 + self.a.iter().zip(&self.normal).map(weight).sum::<f64>());
        if ball {
            let center = plus(&self.x, -(1.0 + gap / norm(&out)) / norm(&out), &out);
            self.add(identity(n), Piece::Ball(center, 1.0), vec![0.0; n]);
        } else {
            let piece = Piece::Interval(-INF, dot(&out, &self.x) - gap);
            self.add(vec![out], piece, vec![0.0]);
        }
    }
}

pub fn plant(family: Family, truth: Status, random: &mut Random) -> Planted {
    let most = if random.below(25) == 0 { 60 } else { 12 };
    plant_up_to(most, family, truth, random)
}

/// With up to about `most` variables, and twice as many rows.
pub fn plant_up_to(most: usize, family: Family, truth: Status, random: &mut Random) -> Planted {
    use Family::*;
    let (n, mut m) = (2 + random.below(most), 1 + random.below(2 * most));
    let margin = [1.0, 1e-2, 1e-4][random.below(3)];
    // A solvable problem may be at the edge of either kind of failure, and an infeasible one may
    // have a ray too.
    let edge = random.below(8);
    let curved = matches!(family, DefiniteQp | Intersection);
    let flat = truth == Status::Unbounded || (edge == 0 && !curved);
    let mut x = random.normals(n);
    x.iter_mut().for_each(|x| *x *= f64::from(random.below(5) > 0));
    let mut ray = scaled(&random.normals(n), f64::from(flat));
    ray[1..].iter_mut().for_each(|r| *r *= f64::from(random.below(3) > 0));
    ray[0] = ray[0].abs() + norm(&ray);
    let density = [1.0, (3.0 / n as f64).min(0.6)][random.below(2)];
    let (a, pieces, z, normal) = Default::default();
    let mut b = Builder { random, x, ray, density, a, pieces, z, normal };

    let rank = match family {
        DefiniteQp => n + 2,
        SingularQp => 1 + b.random.below(n - 1),
        NormsAndCones => [0, n / 2, n + 2][b.random.below(3)],
        _ => 0,
    };
    let mut root: Vec<_> = (0..rank).map(|_| b.level_row()).collect();
    if family == Intersection || (rank > n && !flat) {
        root.extend(identity(n));
    }
    let columns: Vec<Vec<_>> = (0..n).map(|j| root.iter().map(|row| row[j]).collect()).collect();
    let p: Vec<_> = columns.iter().map(|column| times(&columns, column)).collect();

    let mut kept = 0;
    if family == Conic {
        let kind = 1 + b.random.below(2);
        b.set(kind);
        (kept, m) = (b.pieces.len(), 1 + m % (n - 1));
    } else if family == Intersection {
        for k in 0..1 + b.random.below(2) + usize::from(truth == Status::Solved) {
            let kind = b.random.below(3);
            b.set(kind);
            kept = if k == 0 && b.chance(0.6) { b.pieces.len() } else { kept };
        }
        m = 0;
    } else if b.chance(0.3) {
        b.set(2);
    }
    for _ in 0..if family == NormsAndCones { m.div_ceil(2) } else { m } {
        if family == NormsAndCones && b.chance(0.6) {
            let (kind, active) = (b.random.below(4), b.chance(0.6));
            let count = if kind == 3 { 1 } else { 2 + b.random.below(3) };
            let rows = (0..count).map(|_| b.level_row()).collect();
            b.round_piece(rows, kind, active);
        } else {
            let row = if family == Conic || b.chance(0.5) { b.level_row() } else { b.row() };
            b.interval(row, family == Conic);
        }
    }
    if truth == Status::Infeasible {
        b.close(margin, family == Intersection);
    } else if edge == 1 && matches!(family, DefiniteQp | SingularQp | Lp) {
        b.close(0.0, false);
    }
    let gradient = plus(&times(&p, &b.x), 1.0, &transposed_times(&b.a, &b.z, n));
    let mut q = scaled(&gradient, -1.0);
    if flat && truth != Status::Solved {
        q = plus(&q, -margin * (1.0 + largest(gradient)) / b.ray[0], &b.ray);
    }
    Planted { case: Case { p, q, a: b.a, pieces: b.pieces, kept }, truth, x: b.x }
}
