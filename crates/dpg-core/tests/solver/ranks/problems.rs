//! Problems that can be cut into parts.

use dpg_core::{Distribution, Problem};
use dpg_linalg::{Dense, Random};
use dpg_operator::Operator;
use dpg_prox::functions::{self, Groups};
use dpg_prox::{Function, sets};
use std::ops::Range;

/// The length of the side that is split, and of the one that is shared.
pub const SPLIT: usize = 60;
pub const SHARED: usize = 14;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Case {
    /// Bounded quadratic costs with Ax ≤ b.
    Allocation,
    /// Unbounded quadratic costs with Ax = b.
    Equations,
    /// The projection on a polyhedron.
    Polyhedron,
    /// A distance plus a sum of norms.
    Norms,
    /// Limits that the costs' bounds rule out.
    ShortSupply,
    /// Halfspaces with no common point.
    Disjoint,
}

/// The entries of a rank. The shares are uneven, and of four ranks the second has none.
pub fn share(rank: usize, size: usize) -> Range<usize> {
    let ends: &[usize] = match size {
        1 => &[0, SPLIT],
        2 => &[0, 24, SPLIT],
        3 => &[0, 3, 33, SPLIT],
        _ => &[0, 12, 12, 45, SPLIT],
    };
    ends[rank]..ends[rank + 1]
}

pub fn numbers(seed: u64, count: usize, lo: f64, hi: f64) -> Vec<f64> {
    let mut random = Random::new(seed);
    (0..count).map(|_| random.uniform(lo, hi)).collect()
}

impl Case {
    pub fn of(layout: Distribution) -> Self {
        if layout == Distribution::ByVariables { Self::Allocation } else { Self::Polyhedron }
    }

    pub fn layout(self) -> Distribution {
        match self {
            Self::Allocation | Self::Equations | Self::ShortSupply => Distribution::ByVariables,
            _ => Distribution::ByTerms,
        }
    }

    pub fn whole(self) -> Problem {
        self.part(0, 1)
    }

    pub fn part(self, rank: usize, size: usize) -> Problem {
        let (f, g, a) = self.pieces(share(rank, size));
        Problem::new(f, g, a).unwrap()
    }

    pub fn pieces(self, own: Range<usize>) -> (Function, Function, Operator) {
        let (count, by_terms) = (own.len(), self.layout() == Distribution::ByTerms);
        let mine = |seed, lo, hi| numbers(seed, SPLIT, lo, hi)[own.clone()].to_vec();
        let lowest = if self == Self::ShortSupply { 0.0 } else { -1.0 };
        let entries = numbers(1, SPLIT * SHARED, lowest, 1.0);
        // The rows differ in size, so that scaling matters.
        let entry = |i: usize, j: usize| {
            let (split, shared) = if by_terms { (own.start + i, j) } else { (own.start + j, i) };
            entries[split * SHARED + shared]
                * (1 + if by_terms { split } else { shared } % 3) as f64
        };
        let (m, n) = if by_terms { (count, SHARED) } else { (SHARED, count) };
        let values = (0..m * n).map(|k| entry(k / n, k % n)).collect();
        let a = dpg_operator::dense(Dense::from_rows(m, n, values).unwrap()).unwrap();

        let (p, q) = (mine(2, 0.5, 4.0), mine(3, -3.0, 1.0));
        let f = match self {
            Self::Allocation | Self::ShortSupply => {
                functions::bounded_quadratic(&p, &q, &vec![0.0; n], &mine(4, 0.5, 2.0))
            }
            Self::Equations => functions::diagonal_quadratic(&p, &q),
            _ => functions::squared_distance(&numbers(5, n, -2.0, 2.0), 1.0),
        };
        let g = match self {
            Self::Allocation => sets::at_most(&numbers(6, m, 0.1, 1.0)),
            Self::Equations => sets::point(&numbers(6, m, -1.0, 1.0)),
            Self::ShortSupply => sets::at_most(&numbers(6, m, -1.0, 1.0)),
            Self::Polyhedron => sets::at_most(&mine(7, 0.5, 2.0)),
            Self::Disjoint => sets::at_most(&mine(7, -2.0, -1.0)),
            Self::Norms => {
                functions::group_l2_norm(Groups::equal(m, 3).unwrap(), &vec![0.05; m / 3])
            }
        };
        (f.unwrap(), g.unwrap(), a)
    }
}
