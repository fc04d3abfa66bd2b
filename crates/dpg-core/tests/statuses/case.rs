//! A problem in plain arrays: min ½x'Px + q'x + Σ pieceₖ(Aₖx − shiftₖ), and its change of units.

use crate::opaque::{only, products};
use dpg_core::Problem;
use dpg_linalg::{Dense, Matrix, Result, Symmetric, Triangle};
use dpg_prox::{Abilities, Function, functions, rules, sets};

pub use crate::arrays::{INF, dot, largest, times, transposed_times};

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub fn scaled(v: &[f64], factor: f64) -> Vec<f64> {
    v.iter().map(|v| factor * v).collect()
}

/// A function of some rows.
#[derive(Clone, Debug)]
pub enum Piece {
    /// One row between two bounds.
    Interval(f64, f64),
    /// Within a radius of a center.
    Ball(Vec<f64>, f64),
    /// In the second-order cone with this apex.
    Cone(Vec<f64>),
    /// A weight times the distance from a center.
    Norm(Vec<f64>, f64),
}

impl Piece {
    pub fn rows(&self) -> usize {
        match self {
            Self::Interval(..) => 1,
            Self::Ball(center, _) | Self::Cone(center) | Self::Norm(center, _) => center.len(),
        }
    }

    fn function(&self) -> Result<Function> {
        match self {
            Self::Interval(lo, hi) => sets::box_set(&[*lo], &[*hi]),
            Self::Ball(center, radius) => sets::l2_ball(center, *radius),
            Self::Cone(apex) => rules::translate(sets::second_order_cone(apex.len())?, apex),
            Self::Norm(at, w) if at.len() == 1 => rules::translate(functions::l1_norm(&[*w])?, at),
            Self::Norm(at, w) => rules::translate(functions::l2_norm(at.len(), *w)?, at),
        }
    }
}

fn sum(pieces: &[Piece]) -> Result<Function> {
    let bounds = |piece: &Piece| match piece {
        Piece::Interval(lo, hi) => Some((*lo, *hi)),
        _ => None,
    };
    match pieces.iter().map(bounds).collect::<Option<(Vec<_>, Vec<_>)>>() {
        Some((lo, hi)) => sets::box_set(&lo, &hi),
        None => {
            rules::separable_sum(&pieces.iter().map(Piece::function).collect::<Result<Vec<_>>>()?)
        }
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub p: Vec<Vec<f64>>,
    pub q: Vec<f64>,
    pub a: Vec<Vec<f64>>,
    pub pieces: Vec<Piece>,
    /// So many leading pieces belong to f. Their rows are then I, and P is a multiple of I.
    pub kept: usize,
}

/// How the solver is given a case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Dense,
    Sparse,
    /// No values, no entries and no structure.
    Callbacks,
}

/// The user's xⱼ is size/columnsⱼ times the planted one, row i is size·rowsᵢ times its own, and
/// the objective cost·size² times.
#[derive(Clone, Debug)]
pub struct Units {
    pub cost: f64,
    pub size: f64,
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Units {
    pub fn plain(case: &Case) -> Self {
        let (rows, columns) = (vec![1.0; case.a.len()], vec![1.0; case.q.len()]);
        Self { cost: 1.0, size: 1.0, rows, columns }
    }

    pub fn planted_x(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.columns).map(|(x, column)| x * column / self.size).collect()
    }

    /// `z` belongs to the last rows.
    pub fn planted_z(&self, z: &[f64]) -> Vec<f64> {
        let rows = &self.rows[self.rows.len() - z.len()..];
        z.iter().zip(rows).map(|(z, row)| z * row / (self.cost * self.size)).collect()
    }
}

impl Case {
    /// Each piece with its rows.
    pub fn blocks(&self) -> impl Iterator<Item = (&Piece, std::ops::Range<usize>)> {
        self.pieces.iter().scan(0, |start, piece| {
            *start += piece.rows();
            Some((piece, *start - piece.rows()..*start))
        })
    }

    /// Without a cost the multipliers have no scale.
    pub fn has_cost(&self) -> bool {
        largest([self.p.concat(), self.q.clone()].concat()) > 0.0
            || self.pieces.iter().any(|piece| matches!(piece, Piece::Norm(..)))
    }

    pub fn in_units(&self, Units { cost, size, rows, columns }: &Units) -> Self {
        let both = |matrix: &[Vec<f64>], left: &[f64], factor: f64| -> Vec<Vec<f64>> {
            let row = |(row, left): (&Vec<f64>, &f64)| {
                row.iter().zip(columns).map(|(v, right)| factor * v * (left * right)).collect()
            };
            matrix.iter().zip(left).map(row).collect()
        };
        let pieces = self.blocks().map(|(piece, range)| {
            let unit = size * rows[range.start];
            match piece {
                Piece::Interval(lo, hi) => Piece::Interval(unit * lo, unit * hi),
                Piece::Ball(center, radius) => Piece::Ball(scaled(center, unit), unit * radius),
                Piece::Cone(apex) => Piece::Cone(scaled(apex, unit)),
                Piece::Norm(at, w) => Piece::Norm(scaled(at, unit), w * cost * size * size / unit),
            }
        });
        Self {
            p: both(&self.p, columns, *cost),
            q: self.q.iter().zip(columns).map(|(q, column)| cost * size * column * q).collect(),
            a: both(&self.a, rows, 1.0),
            pieces: pieces.collect(),
            kept: self.kept,
        }
    }

    pub fn problem(&self, form: Form) -> Result<Problem> {
        let (f, g, a) = self.parts(form)?;
        Problem::new(f, g, a)
    }

    pub fn parts(&self, form: Form) -> Result<(Function, Function, dpg_operator::Operator)> {
        let n = self.q.len();
        let matrix = |rows: &[Vec<f64>]| -> Result<Matrix> {
            let dense = Matrix::Dense(Dense::from_rows(rows.len(), n, rows.concat())?);
            Ok(if form == Form::Sparse { Matrix::Sparse(dense.to_sparse()?) } else { dense })
        };
        let (kept, others) = self.pieces.split_at(self.kept);
        let f = match self.p[0][0] {
            _ if kept.is_empty() => {
                let p = Symmetric::new("P", &matrix(&self.p)?, Triangle::Full)?;
                functions::quadratic(p, &self.q)?
            }
            0.0 => rules::add_linear(sum(kept)?, &self.q)?,
            weight => rules::add_quadratic(sum(kept)?, &scaled(&self.q, -1.0 / weight), weight)?,
        };
        let rows = &self.a[if kept.is_empty() { 0 } else { n }..];
        let unit = |i: usize| (0..n).all(|j| rows[i][j] == f64::from(i == j));
        let a = if rows.len() == n && (0..n).all(unit) {
            dpg_operator::identity(n)?
        } else {
            dpg_operator::matrix(matrix(rows)?)?
        };
        let g = sum(others)?;
        if form != Form::Callbacks {
            return Ok((f, g, a));
        }
        let bare = |function: Function| {
            let offered = Abilities::PROX | Abilities::ARGMIN | Abilities::STRONGLY_CONVEX;
            let abilities = function.abilities() & (offered | Abilities::SET);
            only(function, abilities)
        };
        Ok((bare(f), bare(g), products(a)))
    }
}
