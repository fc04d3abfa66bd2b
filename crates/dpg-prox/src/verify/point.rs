//! Sampled inputs, and the points of ∂f that a function makes of them.

use super::{TOLERANCE, check_written};
use crate::{Abilities, Evaluator, Function};
use dpg_linalg::vector::{self, norm};
use dpg_linalg::{Error, Random, Result, Threads, memory};
use std::fmt;

/// An operation that yields points of ∂f.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// With its step.
    Prox(f64),
    Argmin,
    Gradient,
}

impl Source {
    pub fn ability(self) -> Abilities {
        match self {
            Self::Prox(_) => Abilities::PROX,
            Self::Argmin => Abilities::ARGMIN,
            Self::Gradient => Abilities::GRADIENT,
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Prox(step) => write!(out, "prox with step {step:?}"),
            Self::Argmin => write!(out, "argmin"),
            Self::Gradient => write!(out, "gradient"),
        }
    }
}

/// A claim that z ∈ ∂f(x), up to the errors allowed in the norm of each.
pub struct Claim {
    pub source: Source,
    pub x: Vec<f64>,
    pub z: Vec<f64>,
    pub x_error: f64,
    pub z_error: f64,
}

impl Claim {
    /// The input that yields it.
    pub fn input(&self) -> Result<Vec<f64>> {
        match self.source {
            Source::Prox(step) => moved(&self.x, step, &self.z),
            Source::Argmin => memory::collect(self.z.iter().map(|z| -z)),
            Source::Gradient => memory::copy(&self.x),
        }
    }
}

/// The kinds of input.
#[derive(Clone, Copy)]
pub enum InputKind {
    /// Normal entries of this size.
    Normal(f64),
    Positive,
    /// Entries from −1 to 1 in halves, so with ties and zeros.
    Ties,
    Constant,
    Zero,
}

/// A function under test.
pub struct Probe {
    pub function: Function,
    pub f: Evaluator,
    pub random: Random,
}

impl Probe {
    pub fn new(function: &Function, seed: u64) -> Result<Self> {
        let f = function.evaluator(&Threads::default())?;
        Ok(Self { function: function.clone(), f, random: Random::new(seed) })
    }

    pub fn name(&self) -> &'static str {
        self.function.name()
    }

    /// The inputs to try. An argmin may grow exponentially, so it gets no large one.
    pub fn shapes(source: Source) -> [InputKind; 8] {
        use InputKind::{Constant, Normal, Positive, Ties, Zero};
        let (small, large) = match source {
            Source::Prox(step) => (step.min(0.01), 1e3),
            _ => (0.01, 2.0),
        };
        [Normal(1.0), Normal(3.0), Positive, Ties, Constant, Zero, Normal(small), Normal(large)]
    }

    pub fn input(&mut self, shape: InputKind) -> Result<Vec<f64>> {
        let constant = self.random.normal();
        memory::collect((0..self.function.dimension()).map(|_| match shape {
            InputKind::Normal(size) => size * self.random.normal(),
            InputKind::Positive => self.random.uniform(0.0, 1.0),
            InputKind::Ties => 0.5 * self.random.below(5) as f64 - 1.0,
            InputKind::Constant => constant,
            InputKind::Zero => 0.0,
        }))
    }

    /// An output in which an unwritten entry shows.
    pub fn output(&self) -> Result<Vec<f64>> {
        memory::filled(self.function.dimension(), f64::NAN)
    }

    /// The point that `source` makes of `input`.
    pub fn point(&mut self, source: Source, input: &[f64]) -> Result<Claim> {
        let (mut x, mut z) = (self.output()?, self.output()?);
        match source {
            Source::Prox(step) => self.f.decompose(input, step, &mut x, &mut z)?,
            Source::Argmin => {
                // Where there is no minimizer, a c of one sign takes the input's place.
                z.copy_from_slice(input);
                let mut found = self.f.argmin(&z, &mut x);
                for sign in [1.0, -1.0] {
                    if found == Err(Error::NoMinimizer) {
                        vector::map(&mut z, [input], |_, [c]| sign * (0.1 + c.abs()));
                        found = self.f.argmin(&z, &mut x);
                    }
                }
                found?;
                vector::scale(-1.0, &mut z);
            }
            Source::Gradient => {
                self.f.gradient(input, &mut z)?;
                x.copy_from_slice(input);
            }
        }
        check_written(self.name(), source, &x)?;
        check_written(self.name(), source, &z)?;
        let (x_size, z_size) = (1.0 + norm(&x), 1.0 + norm(&z));
        let (x_error, z_error) = match source {
            Source::Prox(step) => {
                // A long step magnifies the rounding in the function's own data.
                let error = TOLERANCE * (x_size + norm(input)) + 1e-14 * step * x_size;
                (error, error / step + TOLERANCE * z_size)
            }
            _ => (TOLERANCE * x_size, TOLERANCE * z_size),
        };
        Ok(Claim { source, x, z, x_error, z_error })
    }

    /// The point made of a random input.
    pub fn sample(&mut self, source: Source, shape: InputKind) -> Result<Claim> {
        let input = self.input(shape)?;
        self.point(source, &input)
    }

    /// A point of the domain, if one can be found.
    pub fn inside(&mut self, shape: InputKind) -> Result<Option<Vec<f64>>> {
        let input = self.input(shape)?;
        if self.f.contains(&input)? {
            return Ok(Some(input));
        }
        let mut sources = [Source::Prox(1.0), Source::Argmin].into_iter();
        let source = sources.find(|source| self.function.has(source.ability()));
        source.map(|source| Ok(self.point(source, &input)?.x)).transpose()
    }
}

/// a + weight·b.
pub fn moved(a: &[f64], weight: f64, b: &[f64]) -> Result<Vec<f64>> {
    memory::collect(a.iter().zip(b).map(|(a, b)| a + weight * b))
}

/// a + share·(b − a).
pub fn between(a: &[f64], share: f64, b: &[f64]) -> Result<Vec<f64>> {
    memory::collect(a.iter().zip(b).map(|(a, b)| a + share * (b - a)))
}
