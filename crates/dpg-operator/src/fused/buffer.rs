//! Storage for vectors.

use super::lanes::Lanes;
use dpg_linalg::Result;
use dpg_linalg::memory::Aligned;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// Vectors that begin on a cache line. They are zero at first, and free until written.
pub(super) struct Buffer<L: Lanes> {
    storage: Aligned,
    /// The numbers in it.
    count: usize,
    lanes: PhantomData<L>,
}

impl<L: Lanes> Buffer<L> {
    pub fn new(vectors: usize) -> Result<Self> {
        let count = vectors.saturating_mul(L::COUNT);
        let storage = Aligned::new(count.div_ceil(size_of::<f64>() / size_of::<L::Real>()))?;
        Ok(Self { storage, count, lanes: PhantomData })
    }

    #[inline(always)]
    pub fn numbers(&self) -> &[L::Real] {
        &bytemuck::cast_slice(&self.storage)[..self.count]
    }

    #[inline(always)]
    pub fn numbers_mut(&mut self) -> &mut [L::Real] {
        &mut bytemuck::cast_slice_mut(&mut self.storage)[..self.count]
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
