//! The layout of a grid for sweeps, and where the user keeps its numbers.
//!
//! A grid is slabs (axis 0) of lines of points (the last axis). The lines of a slab are the middle
//! axis of three, or the channels of an image. A line is cut into as many runs as there are lanes,
//! and vector j holds point j of every run, so the neighbours of a vector are the vectors beside it.

use super::Denoising;
use crate::Operator;
use crate::gradient::Gradient;
use crate::grid_gradient::GridGradient;

#[derive(Clone, Copy)]
pub(super) struct GridLayout {
    pub axes: usize,
    /// Whether the axes at a point share one norm. Channels always do.
    pub coupled: bool,
    pub channels: usize,
    /// The factor of a difference along each axis.
    pub scales: [f64; 3],
    pub slabs: usize,
    /// The lines in a slab.
    pub lines: usize,
    /// The points and the vectors in a line.
    pub width: usize,
    pub vectors: usize,
    /// How far apart slabs, lines and points are in the user's x.
    strides: [usize; 3],
}

impl GridLayout {
    /// `None` unless the sweeps can take this operator, with norms of so many rows.
    pub fn of(operator: &Operator, group_size: usize) -> Option<Self> {
        let (mut lengths, mut strides, mut scales, mut channels) = ([1; 3], [0; 3], [1.0; 3], 1);
        let slots = |axes: usize| [&[2][..], &[0, 2], &[0, 1, 2]].get(axes - 1).copied();
        let axes = if let Some(grid) = operator.downcast_ref::<Gradient>() {
            slots(grid.shape().len())?.iter().zip(grid.shape()).for_each(|(&k, &n)| lengths[k] = n);
            strides = [lengths[1] * lengths[2], lengths[2], 1];
            grid.shape().len()
        } else {
            let grid = operator.downcast_ref::<GridGradient>()?;
            for (a, (&k, axis)) in slots(grid.axes.len())?.iter().zip(&grid.axes).enumerate() {
                (lengths[k], strides[k], scales[a]) = (axis.length, axis.stride, axis.scale);
            }
            if grid.channels.length > 1 && grid.axes.len() < 3 {
                (channels, lengths[1], strides[1]) =
                    (grid.channels.length, grid.channels.length, grid.channels.stride);
            } else if grid.channels.length > 1 {
                return None;
            }
            grid.axes.len()
        };
        // Their squares have to stay finite in single precision.
        let fits = scales.iter().all(|scale| (1e-6..=1e6).contains(scale));
        let ([slabs, lines, width], coupled) = (lengths, group_size > channels);
        (fits && [channels, axes * channels].contains(&group_size)).then_some(Self {
            axes,
            coupled,
            channels,
            scales,
            slabs,
            lines,
            width,
            vectors: 0,
            strides,
        })
    }

    /// The norms at a point.
    pub fn groups(&self) -> usize {
        if self.coupled { 1 } else { self.axes }
    }

    pub fn is_scaled(&self) -> bool {
        self.scales != [1.0; 3]
    }

    /// The user's index of the first x of a line, and the stride of the others.
    pub fn x_of(&self, line: usize) -> (usize, usize) {
        (line / self.lines * self.strides[0] + line % self.lines * self.strides[1], self.strides[2])
    }

    /// The same for z.
    pub fn z_of(&self, line: usize) -> (usize, usize) {
        let length = self.width * self.axes * self.channels;
        (line / self.channels * length + line % self.channels, self.channels)
    }

    /// The same for the radii.
    pub fn radius_of(&self, line: usize) -> (usize, usize) {
        (line / self.channels * self.width * self.groups(), 1)
    }

    /// The largest safe step for the rows at point j of a line: a point is in two rows for each axis.
    pub fn step(&self, data: &Denoising, line: usize, j: usize) -> f64 {
        let (first, [slab, row, point]) = (line - line % self.channels, self.strides);
        let ahead = [
            (line / self.lines + 1 < self.slabs, slab),
            (self.axes == 3 && line % self.lines + 1 < self.lines, row),
            (j + 1 < self.width, point),
        ];
        let of_channel = |line: usize| {
            let i = self.x_of(line).0 + j * point;
            let others = ahead.iter().filter(|next| next.0).map(|next| data.compliance(i + next.1));
            data.compliance(i) + others.fold(data.compliance(i), f64::max)
        };
        let squares: f64 = self.scales[..self.axes].iter().map(|scale| scale * scale).sum();
        1.0 / (2.0 * squares * (first..first + self.channels).map(of_channel).fold(0.0, f64::max))
    }
}
