//! The Newton system H + A'KA on trajectories, where each term of g lies within one window
//! (uₖ₋₁, xₖ, uₖ) of the Riccati recursion.

use crate::methods::newton::curvature::{Groups, Jacobian, indices};
use dpg_linalg::{Plant, Result, Riccati, Sparse, memory, vector};

/// A row of A, or a block of rows that g couples.
#[derive(Clone, Copy)]
struct Piece {
    window: usize,
    /// The row, or the start of the block among the members of all groups.
    first: usize,
    /// The rows of a block and the start of its square; 0 for a lone row.
    size: usize,
    square: usize,
}

pub struct Windows {
    pub riccati: Riccati,
    a: Sparse,
    /// In the order of their windows.
    pieces: Vec<Piece>,
    /// What the factor was made from: the diagonal and the blocks of K, and the plant's revision
    /// with the shift.
    diagonal: Vec<f64>,
    blocks: Vec<f64>,
    factored: Option<(u64, f64)>,
}

impl Windows {
    /// `None` if some term spans more than a window.
    pub fn new(plant: &Plant, a: Sparse, groups: &Groups) -> Result<Option<Self>> {
        let (mut pieces, mut is_grouped) =
            (memory::reserved(a.rows())?, memory::zeros::<bool>(a.rows())?);
        indices(groups.members()).for_each(|i| is_grouped[i] = true);
        pieces.extend((0..a.rows()).filter(|&i| !is_grouped[i]).map(|first| Piece {
            window: 0,
            first,
            size: 0,
            square: 0,
        }));
        let mut first = 0;
        for block in groups.blocks() {
            pieces.push(Piece {
                window: 0,
                first,
                size: block.members.len(),
                square: block.offset,
            });
            first += block.members.len();
        }
        let (diagonal, blocks) = (memory::zeros(a.rows())?, memory::zeros(groups.block_entries())?);
        let mut windows = Self {
            riccati: Riccati::new(plant)?,
            a: a.clone(),
            pieces,
            diagonal,
            blocks,
            factored: None,
        };
        Ok((!groups.has_large() && windows.place(plant, a, groups)).then_some(windows))
    }

    /// Finds the window of each piece under this A. Returns false if one has none.
    pub fn place(&mut self, plant: &Plant, a: Sparse, groups: &Groups) -> bool {
        let fits = self.pieces.iter_mut().all(|piece| {
            let lone = [piece.first as u32];
            let rows = if piece.size == 0 {
                &lone
            } else {
                &groups.members()[piece.first..][..piece.size]
            };
            let columns =
                indices(rows).flat_map(|i| a.row_entries(i)).filter(|entry| entry.1 != 0.0);
            let (first, last) =
                columns.fold((usize::MAX, 0), |(first, last), (j, _)| (j.min(first), j.max(last)));
            piece.window = (last + plant.states) / plant.width();
            first >= piece.window.saturating_sub(1) * plant.width()
        });
        self.pieces.sort_unstable_by_key(|piece| (piece.window, piece.size, piece.first));
        (self.a, self.factored) = (a, None);
        fits
    }

    /// Factors again, from the last window whose K has changed. Returns whether there was one, and
    /// `None` on breakdown.
    pub fn factor(&mut self, plant: &Plant, stiffness: &Jacobian, shift: f64) -> Option<bool> {
        let Self { riccati, a, pieces, diagonal, blocks, factored } = self;
        let has_changed = |piece: &&Piece| match piece.square..piece.square + piece.size.pow(2) {
            _ if piece.size == 0 => diagonal[piece.first] != stiffness.diagonal[piece.first],
            square => blocks[square.clone()] != stiffness.blocks[square],
        };
        let last = match pieces.iter().rev().find(has_changed) {
            _ if *factored != Some((plant.revision, shift)) => plant.horizon,
            Some(piece) => piece.window,
            None => return Some(false),
        };
        vector::copy(&stiffness.diagonal, diagonal);
        vector::copy(&stiffness.blocks, blocks);
        let (width, window) = (plant.width(), plant.width() + plant.inputs);
        let mut rest = pieces.iter().rev().skip_while(|piece| piece.window > last).peekable();
        let add_window = |k: usize, m: &mut [f64]| {
            let mut add = |weight: f64, first: usize, second: usize| {
                let entries = |i| {
                    a.row_entries(i)
                        .filter(|entry| entry.1 != 0.0)
                        .map(|(j, entry)| (j + width - k * width, entry))
                };
                for (i, left) in entries(first).take_while(|_| weight != 0.0) {
                    entries(second)
                        .for_each(|(j, right)| m[i * window + j] += weight * left * right);
                }
            };
            while let Some(&Piece { first, size, square, .. }) =
                rest.next_if(|piece| piece.window == k)
            {
                if size == 0 {
                    add(diagonal[first], first, first);
                    continue;
                }
                let members = indices(&stiffness.groups.members()[first..][..size]);
                for (i, row) in members.clone().zip(blocks[square..].chunks(size)) {
                    members.clone().zip(row).for_each(|(j, &weight)| add(weight, i, j));
                }
            }
        };
        let holds = riccati.factor(plant, [1.0, shift], last, add_window).is_none();
        *factored = holds.then_some((plant.revision, shift));
        holds.then_some(true)
    }
}
