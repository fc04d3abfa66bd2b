//! A problem that is spread over ranks. One [`Axis`] of it is split, and every rank repeats the
//! work on the other. Code that sums or compares over a side passes its result through [`Ranks`],
//! which on one machine hands it straight back.

mod agreement;
mod fault;
mod link;

pub(crate) use agreement::{Census, Whole};
pub(crate) use link::Limits;

use dpg_linalg::vector::{self, worst};
use dpg_linalg::{Error, Result};
use link::{Link, fingerprint};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The ranks that solve a problem together.
pub trait Communicator: Send + Sync + 'static {
    /// The number of this rank, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Replaces each value by its sum over the ranks, with the same bits on all of them.
    fn all_reduce(&self, values: &mut [f64]) -> Result<()>;
}

/// What each rank holds of a distributed problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distribution {
    /// Σⱼ fⱼ(xⱼ) + g(Σⱼ Aⱼxⱼ). Rank j holds fⱼ, Aⱼ and xⱼ; all hold the same g, y and z.
    ByVariables,
    /// f(x) + Σᵢ gᵢ(Aᵢx). Rank i holds gᵢ, Aᵢ, yᵢ and zᵢ; all hold the same f and x.
    ByTerms,
}

/// What a sum or a maximum runs over.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Axis {
    /// The entries of x.
    Columns,
    /// The entries of y and z.
    Rows,
}

impl Axis {
    pub fn other(self) -> Self {
        if self == Self::Columns { Self::Rows } else { Self::Columns }
    }
}

/// The calls that all ranks make together.
#[derive(Clone, Copy)]
pub(crate) enum Call {
    SetUp,
    SetSettings,
    WarmStart,
    Update,
    Solve,
    Resume,
}

/// The default is a solver on its own.
#[derive(Clone, Default)]
pub(crate) struct Ranks(Option<(Axis, Arc<Mutex<Link>>)>);

impl Ranks {
    pub fn new(distribution: Distribution, communicator: Arc<dyn Communicator>) -> Result<Self> {
        let split = match distribution {
            Distribution::ByVariables => Axis::Columns,
            Distribution::ByTerms => Axis::Rows,
        };
        Ok(Self(Some((split, Arc::new(Mutex::new(Link::new(communicator)?))))))
    }

    #[inline]
    pub fn is_distributed(&self) -> bool {
        self.0.is_some()
    }

    /// Whether each rank holds only a part of `side`.
    #[inline]
    pub fn split(&self, side: Axis) -> bool {
        matches!(self.0, Some((split, _)) if split == side)
    }

    /// The axis that all ranks hold whole; the columns on one machine.
    pub fn shared(&self) -> Axis {
        if self.split(Axis::Columns) { Axis::Rows } else { Axis::Columns }
    }

    /// Whether some ranks round differently from others.
    pub fn is_mixed(&self) -> bool {
        self.is_distributed() && self.link().is_mixed
    }

    /// Replaces `parts` by those of rank 0, if the ranks may have rounded them differently.
    pub fn follow_first(&self, parts: &mut [&mut [f64]]) -> Result<()> {
        if !self.is_mixed() {
            return Ok(());
        }
        if self.link().rank != 0 {
            parts.iter_mut().for_each(|part| part.fill(0.0));
        }
        self.add_across(parts)
    }

    /// Drops the work at hand on all ranks, where this one alone may have met a reason to. The
    /// exchange that the others make next returns [`Error::NoMinimizer`], and they then call this too.
    pub fn set_back(&self) -> Result<()> {
        if self.is_distributed() { self.link().set_back() } else { Ok(()) }
    }

    /// Whether the latest exchange ended by another rank's [`Ranks::set_back`].
    pub fn is_set_back(&self) -> bool {
        self.is_distributed() && self.link().is_set_back
    }

    /// `None` on all ranks if the work had no minimizer on some. It must end with an exchange.
    pub fn unless_no_minimizer<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(Error::NoMinimizer) => self.set_back().map(|()| None),
            done => done.map(Some),
        }
    }

    /// Makes room for an exchange of this length, so that a solve need not.
    pub fn reserve(&self, length: usize) -> Result<()> {
        self.link().reserve(length)
    }

    fn link(&self) -> MutexGuard<'_, Link> {
        let (_, link) = self.0.as_ref().expect("only a distributed solver communicates");
        link.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `body`, which may fail anywhere. If it fails on one rank it fails on all.
    #[inline]
    pub fn together<T>(&self, call: Call, body: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.is_distributed() {
            return body();
        }
        self.link().open(call as u64)?;
        match panic::catch_unwind(AssertUnwindSafe(body)) {
            Ok(outcome) => self.link().close(outcome),
            Err(cause) => {
                let _ = self.link().close::<()>(Err(Error::InvalidState("it panicked".into())));
                panic::resume_unwind(cause)
            }
        }
    }

    /// Takes part in any call of the other ranks, only to make it fail.
    pub fn withdraw(&self, error: Error) -> Error {
        let failed = self.together::<std::convert::Infallible>(Call::SetUp, || Err(error));
        failed.unwrap_err()
    }

    /// Completes partial sums over `side`, all in one all-reduce.
    #[inline]
    pub fn add<const K: usize>(&self, side: Axis, mut parts: [&mut [f64]; K]) -> Result<()> {
        if self.split(side) { self.add_across(&mut parts) } else { Ok(()) }
    }

    fn add_across(&self, parts: &mut [&mut [f64]]) -> Result<()> {
        let mut link = self.link();
        let mut totals = link.sum(parts.iter().map(|part| part.len()).sum(), |mut payload| {
            for part in &*parts {
                let (slots, rest) = payload.split_at_mut(part.len());
                slots.copy_from_slice(part);
                payload = rest;
            }
        })?;
        for part in parts {
            let (slots, rest) = totals.split_at(part.len());
            part.copy_from_slice(slots);
            totals = rest;
        }
        Ok(())
    }

    /// [`Ranks::add`] over the rows, which also returns about the largest `estimate`: their
    /// 8-norm, since that can travel in a sum.
    #[inline]
    pub fn add_with_estimate(&self, [a, b]: [&mut [f64]; 2], estimate: f64) -> Result<f64> {
        if !self.split(Axis::Rows) {
            return Ok(estimate);
        }
        let square = |value: f64| value * value;
        let mut power = [square(square(square(estimate)))];
        self.add_across(&mut [a, b, &mut power])?;
        Ok(power[0].sqrt().sqrt().sqrt())
    }

    #[inline]
    pub fn sums<const K: usize>(&self, side: Axis, mut partial: [f64; K]) -> Result<[f64; K]> {
        self.add(side, [&mut partial])?;
        Ok(partial)
    }

    /// The largest of each value over the parts of `side`; NaN if any is.
    #[inline]
    pub fn maxima<const K: usize>(&self, side: Axis, values: [f64; K]) -> Result<[f64; K]> {
        if self.split(side) { self.fold_across(values, worst) } else { Ok(values) }
    }

    #[inline]
    pub fn max(&self, side: Axis, value: f64) -> Result<f64> {
        Ok(self.maxima(side, [value])?[0])
    }

    /// The largest value of any rank, for one that depends on both sides.
    #[inline]
    pub fn max_anywhere(&self, value: f64) -> Result<f64> {
        Ok(self.maxima_anywhere([value])?[0])
    }

    #[inline]
    pub fn maxima_anywhere<const K: usize>(&self, values: [f64; K]) -> Result<[f64; K]> {
        if self.is_distributed() { self.fold_across(values, worst) } else { Ok(values) }
    }

    /// Whether `condition` holds on some rank.
    #[inline]
    pub fn any(&self, side: Axis, condition: bool) -> Result<bool> {
        Ok(self.sums(side, [condition.into()])?[0] > 0.0)
    }

    /// The Euclidean norm of a vector along `side`, from that of each part.
    #[inline]
    pub fn norm(&self, side: Axis, norm: f64) -> Result<f64> {
        // Unlike `hypot`, this rounds alike on every platform.
        let join = |a: f64, b: f64| match worst(a, b) {
            large if large.is_normal() => large * (1.0 + (a.min(b) / large).powi(2)).sqrt(),
            large => large,
        };
        if self.split(side) { Ok(self.fold_across([norm], join)?[0]) } else { Ok(norm) }
    }

    /// The root mean square of a vector along `side`.
    pub fn root_mean_square(&self, side: Axis, part: &[f64]) -> Result<f64> {
        if !self.split(side) {
            return Ok(vector::root_mean_square(part));
        }
        let [squares, count] = self.sums(side, [vector::dot(part, part), part.len() as f64])?;
        Ok((squares / count.max(1.0)).sqrt())
    }

    #[inline]
    pub fn sum(&self, side: Axis, partial: f64) -> Result<f64> {
        Ok(self.sums(side, [partial])?[0])
    }

    fn fold_across<const K: usize>(
        &self,
        values: [f64; K],
        join: fn(f64, f64) -> f64,
    ) -> Result<[f64; K]> {
        let mut link = self.link();
        let all = link.gather(values)?.iter().copied();
        Ok(all.reduce(|a, b| std::array::from_fn(|k| join(a[k], b[k]))).unwrap_or(values))
    }

    /// Has the next all-reduce fail unless all ranks hold these same vectors along `side`.
    #[inline]
    pub fn expect_same(&self, side: Axis, vectors: [&[f64]; 2]) {
        if self.is_distributed() && !self.split(side) {
            vectors.iter().for_each(|vector| self.link().note(fingerprint(vector)));
        }
    }

    /// The limits that hold for all ranks. This rank's `own` travel with the next all-reduce.
    #[inline]
    pub fn limits(&self, own: Limits) -> Limits {
        if !self.is_distributed() {
            return own;
        }
        let mut link = self.link();
        link.wished = own;
        link.agreed
    }
}
