//! Storage for vectors.

use super::lanes::Lanes;
use dpg_linalg::{Result, memory};
use std::ops::{Deref, DerefMut, Range};

const CACHE_LINE: usize = 64;

/// Vectors that begin on a cache line. They are zero at first, and free until written.
pub(super) struct Buffer<L: Lanes> {
    // An allocator clears over-aligned memory by writing to it, so the alignment is made here.
    storage: Vec<L::Real>,
    aligned: Range<usize>,
}

impl<L: Lanes> Buffer<L> {
    pub fn new(vectors: usize) -> Result<Self> {
        let (count, size) = (vectors.saturating_mul(L::COUNT), size_of::<L::Real>());
        let storage: Vec<L::Real> = memory::zeros(count.saturating_add(CACHE_LINE / size))?;
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size;
        Ok(Self { storage, aligned: start..start + count })
    }

    #[inline(always)]
    pub fn numbers(&self) -> &[L::Real] {
        &self.storage[self.aligned.clone()]
    }

    #[inline(always)]
    pub fn numbers_mut(&mut self) -> &mut [L::Real] {
        &mut self.storage[self.aligned.clone()]
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        bytemuck::fill_zeroes(self.numbers_mut());
    }
}

impl<L: Lanes> Deref for Buffer<L> {
    type Target = [L::Vector];

    #[inline(always)]
    fn deref(&self) -> &[L::Vector] {
        bytemuck::cast_slice(self.numbers())
    }
}

impl<L: Lanes> DerefMut for Buffer<L> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [L::Vector] {
        bytemuck::cast_slice_mut(self.numbers_mut())
    }
}
