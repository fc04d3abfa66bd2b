//! The buffers that OpenBLAS and `faer` allocate on first use and then keep. If that fails,
//! OpenBLAS retries for ever or exits, and `faer` aborts. So set-up tests for room, and then makes
//! them take it.

use crate::{Error, Result, memory};
use faer::{Accum, MatMut, MatRef, Par};
use std::cell::Cell;
use std::hint::black_box;

/// OpenBLAS's buffer on x86-64. That of `faer` is twice a core's share of the last cache.
const MEBIBYTES: usize = 128;

pub fn require_room(owner: &str) -> Result<()> {
    match black_box(memory::reserved::<u8>((MEBIBYTES + 1) << 20)) {
        Ok(_) => Ok(()),
        Err(_) => Err(Error::OutOfMemory(format!(
            "cannot reserve {MEBIBYTES} MiB of address space for the buffer of {owner}"
        ))),
    }
}

/// Makes `faer` take this thread's buffer for dense products.
pub fn claim_for_faer() -> Result<()> {
    /// Products of order 16 or less use no buffer.
    const ORDER: usize = 24;
    thread_local!(static CLAIMED: Cell<bool> = const { Cell::new(false) });
    if !CLAIMED.get() {
        require_room("faer")?;
        let (zeros, mut product) = ([0.0; ORDER * ORDER], [0.0; ORDER * ORDER]);
        let factor = MatRef::from_column_major_slice(&zeros, ORDER, ORDER);
        let product = MatMut::from_column_major_slice_mut(&mut product, ORDER, ORDER);
        faer::linalg::matmul::matmul(product, Accum::Replace, factor, factor, 1.0, Par::Seq);
        CLAIMED.set(true);
    }
    Ok(())
}
