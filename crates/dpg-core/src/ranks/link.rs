//! The protocol on top of the all-reduce, under which no rank can be left waiting.
//!
//! Every message is a frame: a header, then the payload. All ranks know how long the next frame
//! will be, whatever happens before it: as long as the exchange before last needed, which suits
//! iterations of one exchange and of two. A shorter payload is padded, and a longer one is
//! announced by an empty frame. So a rank that fails can drop its work anywhere and send one frame
//! that says so, and ranks that have drifted apart still meet, and see it from their checksums.

use super::{Communicator, fault};
use dpg_linalg::{Error, Result, fail, memory};
use std::sync::Arc;

/// The slots of the header. Each is a sum of small integers, and so exact in any order.
const FAILED: usize = 0;
const STOPPED: usize = 1;
const LATE: usize = 2;
const TAG: usize = 3;
const TAG_SQUARED: usize = 4;
const HEADER: usize = 5;
/// What a setback adds to [`FAILED`], where a failure adds 1.
const SETBACK: f64 = 2.0 * MOST_RANKS as f64;

/// Payloads up to this length all take the same frame, and need no announcement.
const SHORTEST: usize = 11;
/// Padding to this length costs less than a second message.
const SHORT_VECTOR: usize = 256;
const TAG_BITS: u32 = 16;
/// The squares of this many tags still add up exactly.
const MOST_RANKS: usize = 1 << 20;

const DISAGREEMENT: &str = "the ranks disagree; expected the same calls in the same order, the same \
    shared function and an all-reduce that gives the same bits on every rank";

/// The reasons to end a solve that one rank can have alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct Limits {
    pub stopped: bool,
    pub late: bool,
}

pub(super) struct Link {
    communicator: Arc<dyn Communicator>,
    pub rank: usize,
    pub size: usize,
    frame: Vec<f64>,
    /// The payload lengths of the next two frames.
    promised: [usize; 2],
    /// The least payload that is promised, once the shared side is known.
    shortest: usize,
    /// Of everything that must be the same on all ranks.
    checksum: u64,
    /// What this rank asks for, and what any rank had asked for by the latest frame.
    pub wished: Limits,
    pub agreed: Limits,
    /// The error of the current call, once every rank has it.
    ended: Option<Error>,
    /// Whether the all-reduce itself has failed.
    broken: bool,
    /// Whether another rank's setback has cut the latest exchange short.
    pub is_set_back: bool,
    /// Whether some ranks round differently from others.
    pub is_mixed: bool,
}

/// What a rank has to say in a frame, beside its numbers.
#[derive(Clone, Copy)]
enum News<'a> {
    None,
    Setback,
    Failure(&'a Error),
}

impl Link {
    pub fn new(communicator: Arc<dyn Communicator>) -> Result<Self> {
        let (rank, size) = (communicator.rank(), communicator.size());
        if !(1..=MOST_RANKS).contains(&size) {
            fail!(InvalidArgument, "the communicator's size is {size}; expected 1 to {MOST_RANKS}");
        }
        if rank >= size {
            fail!(InvalidArgument, "the communicator's rank is {rank}; expected less than {size}");
        }
        Ok(Self {
            communicator,
            rank,
            size,
            frame: memory::zeros(size.max(fault::LENGTH))?,
            promised: [SHORTEST; 2],
            shortest: SHORTEST,
            checksum: size as u64,
            wished: Limits::default(),
            agreed: Limits::default(),
            ended: None,
            broken: false,
            is_set_back: false,
            is_mixed: false,
        })
    }

    /// Makes room for a payload.
    pub fn reserve(&mut self, length: usize) -> Result<()> {
        if self.frame.len() < HEADER + length {
            self.frame = memory::zeros(HEADER + length)?;
        }
        Ok(())
    }

    /// Lets a short shared vector, with a few sums behind it, travel unannounced.
    pub fn expect_vectors_of(&mut self, length: usize) {
        self.shortest = if length <= SHORT_VECTOR { SHORTEST.max(length + 4) } else { SHORTEST };
    }

    /// Begins a call that all ranks make.
    pub fn open(&mut self, call: u64) -> Result<()> {
        if self.broken {
            fail!(InvalidState, "the all-reduce has failed before; expected a new solver");
        }
        (self.wished, self.agreed, self.ended, self.is_set_back) = Default::default();
        self.note(call);
        Ok(())
    }

    /// Ends the call with the same outcome on all ranks.
    pub fn close<T>(&mut self, outcome: Result<T>) -> Result<T> {
        if let Some(error) = &self.ended {
            return Err(error.clone());
        }
        self.note(u64::MAX);
        let news = outcome.as_ref().err().map_or(News::None, News::Failure);
        // A rank with a setback goes on, and has to meet this frame again.
        while let Err(error) = self.send(self.promised[0], news, |_| ()) {
            if !std::mem::take(&mut self.is_set_back) {
                return Err(error);
            }
        }
        self.promised = [SHORTEST; 2];
        outcome
    }

    /// Has the exchange that the other ranks make next return [`Error::NoMinimizer`], unless this
    /// rank has just been told so itself. The call goes on.
    pub fn set_back(&mut self) -> Result<()> {
        if let Some(error) = &self.ended {
            return Err(error.clone());
        }
        if !self.is_set_back {
            self.send(self.promised[0], News::Setback, |_| ())?;
        }
        self.is_set_back = false;
        Ok(())
    }

    /// Ends the call with an error that all ranks have found from the same numbers.
    pub fn end(&mut self, error: Error) -> Error {
        (self.promised, self.checksum) = ([SHORTEST; 2], 0);
        self.ended.insert(error).clone()
    }

    /// Has the next frame test that `value` is the same on all ranks.
    pub fn note(&mut self, value: u64) {
        self.checksum = (self.checksum.rotate_left(29) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    /// The sum over the ranks of `length` numbers, which `write` puts in place of zeros.
    pub fn sum(&mut self, length: usize, write: impl FnOnce(&mut [f64])) -> Result<&[f64]> {
        if let Some(error) = &self.ended {
            return Err(error.clone());
        }
        let (needed, [next, after_next]) = (length.max(self.shortest), self.promised);
        self.reserve(needed)?;
        self.note(length as u64);
        if needed > next {
            self.send(next, News::None, |_| ())?;
        }
        self.send(needed.max(next), News::None, |payload| write(&mut payload[..length]))?;
        self.promised = [after_next, needed];
        self.note(fingerprint(&self.frame[HEADER..][..length]));
        Ok(&self.frame[HEADER..][..length])
    }

    /// The `values` of every rank.
    pub fn gather<const K: usize>(&mut self, values: [f64; K]) -> Result<&[[f64; K]]> {
        let start = K * self.rank;
        let slots =
            self.sum(K * self.size, |slots| slots[start..][..K].copy_from_slice(&values))?;
        Ok(slots.as_chunks().0)
    }

    fn send(&mut self, length: usize, news: News, write: impl FnOnce(&mut [f64])) -> Result<()> {
        let (frame, tag) = (&mut self.frame[..HEADER + length], self.checksum >> (64 - TAG_BITS));
        frame.fill(0.0);
        let failure = if let News::Failure(error) = news { Some(error) } else { None };
        let is_setback = matches!(news, News::Setback);
        frame[FAILED] = if is_setback { SETBACK } else { failure.is_some().into() };
        (frame[STOPPED], frame[LATE]) = (self.wished.stopped.into(), self.wished.late.into());
        (frame[TAG], frame[TAG_SQUARED]) = (tag as f64, (tag * tag) as f64);
        write(&mut frame[HEADER..]);
        self.all_reduce(HEADER + length)?;

        if self.frame[FAILED] % SETBACK != 0.0 {
            let error = self.first_failure(failure)?;
            return Err(self.end(error));
        } else if self.frame[FAILED] != 0.0 {
            (self.promised, self.checksum, self.is_set_back) = ([SHORTEST; 2], 0, !is_setback);
            return if is_setback { Ok(()) } else { Err(Error::NoMinimizer) };
        }
        // The tags are all equal just when their variance is 0.
        let [sum, squares] = [TAG, TAG_SQUARED].map(|slot| self.frame[slot] as u64 as u128);
        if sum * sum != squares * self.size as u128 {
            return Err(self.end(Error::InvalidState(DISAGREEMENT.into())));
        }
        self.agreed = Limits { stopped: self.frame[STOPPED] != 0.0, late: self.frame[LATE] != 0.0 };
        Ok(())
    }

    /// The error of the lowest rank that has one.
    fn first_failure(&mut self, failure: Option<&Error>) -> Result<Error> {
        self.frame[..self.size].fill(0.0);
        self.frame[self.rank] = failure.is_some().into();
        self.all_reduce(self.size)?;
        let first = self.frame[..self.size].iter().position(|&failed| failed != 0.0).unwrap_or(0);
        let own = failure.filter(|_| first == self.rank);
        self.frame[..fault::LENGTH].fill(0.0);
        own.inspect(|error| fault::encode(error, &mut self.frame[..fault::LENGTH]));
        self.all_reduce(fault::LENGTH)?;
        Ok(match own {
            Some(error @ Error::Callback { .. }) => error.clone(),
            _ => fault::decode(first, &self.frame[..fault::LENGTH]),
        })
    }

    fn all_reduce(&mut self, length: usize) -> Result<()> {
        let outcome = self.communicator.all_reduce(&mut self.frame[..length]);
        self.broken = outcome.is_err();
        outcome.map_err(|error| self.end(error))
    }
}

/// A hash of the values and their order. All NaNs count as one, and so do both zeros.
pub(super) fn fingerprint(values: &[f64]) -> u64 {
    values.iter().enumerate().fold(values.len() as u64, |hash, (i, value)| {
        let bits = if value.is_nan() { 1 } else { (value + 0.0).to_bits() };
        hash.wrapping_add((bits ^ (bits >> 32)).wrapping_mul(2 * i as u64 + 1))
    })
}
