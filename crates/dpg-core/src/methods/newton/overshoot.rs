//! What a rejected step teaches. The entries that it sent past a kink get a share of their chord
//! as a slope, so that the next steps slow down there and not everywhere. The lesson fades.

use super::curvature::Response;
use dpg_linalg::{Result, memory, vector};

const CHORD_SHARE: f64 = 0.5;
const FADING: f64 = 0.45;
/// A step counts as cut if it ends below this share of the first that was rejected.
const CUT: f64 = 0.7;

pub struct Overshoot {
    /// The slopes that chords have left.
    pub chords: Vec<f64>,
    /// The change of the output at the first step that was rejected, and that step.
    rise: Vec<f64>,
    step: f64,
}

impl Overshoot {
    pub fn new(length: usize) -> Result<Self> {
        let [chords, rise] = memory::vectors(length)?;
        Ok(Self { chords, rise, step: 0.0 })
    }

    pub fn reset(&mut self) {
        self.chords.fill(0.0);
        self.step = 0.0;
    }

    /// Told of each step that the search rejects, where the output is `to` in place of `from`.
    pub fn reject(&mut self, step: f64, [from, to]: [&[f64]; 2]) {
        if self.step == 0.0 && !self.rise.is_empty() {
            self.step = step;
            vector::map(&mut self.rise, [to, from], |_, [to, from]| (to - from) / step);
        }
    }

    /// Learns from a search along `run` that ended at `step`, and sets the shift of `response`.
    /// An exponential overshoots without bound, so no rise counts for more than `most`.
    pub fn learn(
        &mut self,
        response: &mut Response,
        (run, step): (&[f64], f64),
        most: f64,
        spare: &mut [f64],
    ) {
        if self.rise.is_empty() {
            return;
        }

        vector::map(&mut response.shift, [&self.chords], |_, [chord]| FADING * chord);
        if step < CUT * self.step {
            let most = most / self.step;
            vector::map(&mut self.rise, [], |rise, []| vector::clamp(rise, -most, most));
            response.stiffen(run, &mut self.rise, CHORD_SHARE, spare);
        }
        self.chords.copy_from_slice(&response.shift);
        self.step = 0.0;
    }
}
