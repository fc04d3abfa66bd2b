//! The limits on composing functions and operators.

use crate::{Result, fail};

/// How deep and how large the tree under a composed function or operator is. Evaluation recurses
/// through it, and a shared part counts once for each use.
#[derive(Debug, Clone, Copy)]
pub struct Nesting {
    depth: u32,
    pieces: u32,
}

impl Nesting {
    /// The deepest composition.
    pub const MAX_DEPTH: usize = 64;
    /// The most pieces in one composition.
    const MAX_PIECES: usize = 1 << 22;

    /// The nesting of one piece above `parts`.
    pub fn above(parts: impl Iterator<Item = Self>) -> Result<Self> {
        let (mut depth, mut pieces) = (1, 1usize);
        for part in parts {
            (depth, pieces) =
                (depth.max(part.depth as usize + 1), pieces.saturating_add(part.pieces as usize));
        }
        if depth > Self::MAX_DEPTH {
            fail!(
                TooLarge,
                "the composition is {depth} levels deep; the limit is {}",
                Self::MAX_DEPTH
            );
        }
        if pieces > Self::MAX_PIECES {
            fail!(
                TooLarge,
                "the composition has {pieces} pieces; the limit is {}",
                Self::MAX_PIECES
            );
        }
        Ok(Self { depth: depth as u32, pieces: pieces as u32 })
    }
}
