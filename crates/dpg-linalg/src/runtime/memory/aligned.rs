//! Vectors that begin on a cache line. A vector register that straddles two lines takes twice as
//! long to load.

use super::{reserved, zeros};
use crate::Result;
use std::ops::{Deref, DerefMut};

/// The numbers in a cache line.
const LINE: usize = 8;

/// The numbers from `start` to the start of a line.
fn lead(start: *const f64) -> usize {
    start.addr().wrapping_neg() / size_of::<f64>() % LINE
}

/// A vector of fixed length.
pub struct Aligned {
    values: Vec<f64>,
    lead: usize,
}

impl Aligned {
    /// `count` zeros.
    pub fn new(count: usize) -> Result<Self> {
        let mut values = zeros(count.saturating_add(LINE - 1))?;
        let lead = lead(values.as_ptr());
        values.truncate(lead + count);
        Ok(Self { values, lead })
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.values[self.lead..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.lead..]
    }
}

/// Room for a vector that is cleared only when it is first needed.
pub struct Deferred {
    values: Vec<f64>,
    lead: usize,
    count: usize,
}

impl Deferred {
    /// Room for `count` numbers.
    pub fn new(count: usize) -> Result<Self> {
        let values: Vec<f64> = reserved(count.saturating_add(LINE - 1))?;
        Ok(Self { lead: lead(values.as_ptr()), values, count })
    }

    /// Makes the next call write the numbers again.
    pub fn forget(&mut self) {
        self.values.clear();
    }

    /// The numbers. The first call hands them to `write`, as zeros.
    #[inline]
    pub fn get_or_write(&mut self, write: impl FnOnce(&mut [f64])) -> &[f64] {
        if self.values.len() < self.lead + self.count {
            self.values.resize(self.lead + self.count, 0.0);
            write(&mut self.values[self.lead..]);
        }
        &self.values[self.lead..]
    }
}
