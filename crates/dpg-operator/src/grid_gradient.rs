//! Forward differences on any grid: with any number of axes, unequal spacing, and channels.

use crate::{LinearMap, Operator, Power};
use dpg_linalg::{Matrix, Result, SparseBuilder, Workspace, check, memory};

/// The gradient of an array of this `shape`, of which one axis may hold channels. A difference
/// along each of the other axes is divided by its `spacing`, which is above 0.
///
/// Ax holds a difference for each point, then each axis, then each channel, with the last fastest.
pub fn grid_gradient(
    shape: &[usize],
    channel_axis: Option<usize>,
    spacing: &[f64],
) -> Result<Operator> {
    let entries = check::product("the number of grid points", shape)?;
    check::product("the number of differences", &[entries, spacing.len()])?;
    let axis =
        |a: usize, scale| Axis { length: shape[a], stride: shape[a + 1..].iter().product(), scale };
    let spatial = (0..shape.len()).filter(|&a| Some(a) != channel_axis).zip(spacing);
    let axes = memory::collect(spatial.map(|(a, h)| axis(a, h.recip())))?;
    let channels = channel_axis.map_or(Axis { length: 1, stride: 0, scale: 0.0 }, |a| axis(a, 0.0));
    Operator::new(GridGradient { axes, channels, entries })
}

#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub length: usize,
    /// How far apart neighbours are stored in x.
    pub stride: usize,
    pub scale: f64,
}

pub(crate) struct GridGradient {
    pub axes: Vec<Axis>,
    pub channels: Axis,
    entries: usize,
}

/// The differences along one axis at the points of one line of one channel.
struct Run {
    /// The first row of A and entry of x, and the distances to those of the next point.
    row: usize,
    entry: usize,
    row_stride: usize,
    stride: usize,
    count: usize,
    axis: Axis,
}

impl Run {
    #[inline(always)]
    fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.count).map(|k| (self.row + k * self.row_stride, self.entry + k * self.stride))
    }
}

impl GridGradient {
    /// Visits all rows that do not cross the border.
    #[inline(always)]
    fn each_run(&self, mut visit: impl FnMut(Run)) {
        let (last, channels) = (self.axes[self.axes.len() - 1], self.channels);
        let row_stride = self.axes.len() * channels.length;
        for line in 0..self.entries.checked_div(last.length * channels.length).unwrap_or(0) {
            let outer = self.axes.iter().rev().skip(1).scan(line, |rest, axis| {
                let position = *rest % axis.length;
                *rest /= axis.length;
                Some((position, axis))
            });
            let start: usize = outer.clone().map(|(position, axis)| position * axis.stride).sum();
            let counts = outer.map(|(position, axis)| {
                (if position + 1 < axis.length { last.length } else { 0 }, axis)
            });
            for ((count, &axis), a) in
                [(last.length - 1, &last)].into_iter().chain(counts).zip((0..self.axes.len()).rev())
            {
                for c in 0..channels.length {
                    let row = line * last.length * row_stride + a * channels.length + c;
                    visit(Run {
                        row,
                        entry: start + c * channels.stride,
                        row_stride,
                        stride: last.stride,
                        count,
                        axis,
                    });
                }
            }
        }
    }

    /// y = Bx, where B is A with `term` of each entry.
    fn forward(&self, term: impl Fn(f64) -> f64, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        self.each_run(|run| {
            let (scale, sign) = (term(run.axis.scale), term(-1.0));
            run.places().for_each(|(i, j)| y[i] = scale * (x[j + run.axis.stride] + sign * x[j]));
        });
    }

    /// x = B'z, likewise.
    fn backward(&self, term: impl Fn(f64) -> f64, z: &[f64], x: &mut [f64]) {
        x.fill(0.0);
        self.each_run(|run| {
            let (ahead, own) = (term(run.axis.scale), term(-run.axis.scale));
            run.places().for_each(|(i, j)| x[j] += own * z[i]);
            run.places().for_each(|(i, j)| x[j + run.axis.stride] += ahead * z[i]);
        });
    }
}

impl LinearMap for GridGradient {
    fn name(&self) -> &'static str {
        "gradient"
    }

    fn rows(&self) -> usize {
        self.entries * self.axes.len()
    }

    fn cols(&self) -> usize {
        self.entries
    }

    fn apply(&self, x: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.forward(|a| a, x, y);
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.backward(|a| a, z, x);
        Ok(())
    }

    fn norm_bound(&self) -> Option<f64> {
        Some(2.0 * self.axes.iter().map(|axis| axis.scale.powi(2)).sum::<f64>().sqrt())
    }

    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        _: &mut Workspace,
    ) -> Result<bool> {
        self.forward(|a| power.of(a), weights, out);
        Ok(true)
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        _: &mut Workspace,
    ) -> Result<bool> {
        self.backward(|a| power.of(a), weights, out);
        Ok(true)
    }

    fn entry_count(&self) -> Option<usize> {
        Some(2 * self.rows())
    }

    fn to_matrix(&self) -> Result<Matrix> {
        let mut rows = memory::filled(self.rows(), (0, 0, 0.0))?;
        self.each_run(|run| {
            run.places().for_each(|(i, j)| rows[i] = (j, run.axis.stride, run.axis.scale))
        });
        let mut builder = SparseBuilder::new(self.rows(), self.entries, 2 * self.rows())?;
        for (j, stride, scale) in rows {
            builder.push(j, -scale);
            builder.push(j + stride, scale);
            builder.end_row();
        }
        Ok(builder.finish().into())
    }
}
