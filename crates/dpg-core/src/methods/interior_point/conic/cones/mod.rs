//! What the path asks of a block of rows. A new cone is one file here, and a [`Shape`].

mod exponential;
mod linear;
mod nonsymmetric;
mod power;
mod second_order;
mod semidefinite;

pub(super) use semidefinite::{Semidefinite, triangle_place};

use dpg_linalg::Result;
use nonsymmetric::Nonsymmetric;

/// The cone of some consecutive rows.
#[derive(Clone, PartialEq)]
pub enum Shape {
    /// Each row is 0 where the flag is set, and else at least 0.
    Linear(Vec<bool>),
    SecondOrder(usize),
    /// The scaled lower triangle of a matrix of this order.
    Semidefinite(usize),
    Exponential,
    Power(f64),
}

impl Shape {
    pub fn rows(&self) -> usize {
        match self {
            Self::Linear(is_equation) => is_equation.len(),
            Self::SecondOrder(size) => *size,
            Self::Semidefinite(order) => order * (order + 1) / 2,
            Self::Exponential | Self::Power(_) => 3,
        }
    }

    /// Its cone, as one of `cones` in all.
    pub fn cone(&self, cones: usize) -> Result<Box<dyn Cone>> {
        Ok(match self {
            Self::Linear(is_equation) => Box::new(linear::Linear::new(is_equation)?),
            Self::SecondOrder(size) => Box::new(second_order::SecondOrder::new(*size, cones)?),
            Self::Semidefinite(order) => Box::new(Semidefinite::new(*order)?),
            Self::Exponential => Box::new(Nonsymmetric::new(exponential::Exponential)),
            Self::Power(alpha) => Box::new(Nonsymmetric::new(power::Power(*alpha))),
        })
    }
}

/// A slack s in the cone and a multiplier z in its dual, or steps of both.
pub type Pair<'a> = [&'a [f64]; 2];

/// An unknown of the Newton system: a row of the cone, or one of two more that keep it sparse.
#[derive(Clone, Copy)]
pub enum Node {
    Row(usize),
    Positive,
    Negative,
}

/// A cone with its scaling H, which has Hz = s. A step obeys ds + H·dz = −(its right-hand side).
pub trait Cone: Send {
    /// The parameter of its barrier.
    fn degree(&self) -> usize;

    /// Whether a start may lie anywhere along the central ray from any point.
    fn is_symmetric(&self) -> bool {
        true
    }

    /// Writes the point of the central path with s = z and μ = 1.
    fn write_center(&self, out: &mut [f64]);

    /// Finds H at this point. Returns false if rounding has put that outside.
    fn scale(&mut self, at: Pair, mu: f64) -> bool;

    /// out = Hv.
    fn apply(&mut self, v: &[f64], out: &mut [f64]);

    /// Whether a product with H may lose most of its digits.
    fn is_ill_conditioned(&self) -> bool {
        false
    }

    /// Whether [`Cone::visit_entries`] names the two more unknowns.
    fn is_expanded(&self) -> bool {
        false
    }

    /// Visits one triangle of H, or of a sparser matrix with H as its Schur complement. The places
    /// and their order never change.
    fn visit_entries(&self, visit: &mut dyn FnMut(Node, Node, f64));

    /// The longest step up to `most` that keeps both s and z inside.
    fn longest_step(&mut self, at: Pair, step: Pair, most: f64) -> f64;

    /// Writes the right-hand side that aims at the path's point with this μ. It makes up for a
    /// `share` of the second-order term of the `step` last given to [`Cone::longest_step`].
    fn write_corrector(&mut self, at: Pair, step: Pair, aim: (f64, f64), out: &mut [f64]);

    /// Itself, if H is too large to list.
    fn as_semidefinite(&mut self) -> Option<&mut Semidefinite> {
        None
    }
}
