//! The storage of a grid for sweeps. Each thread has a band of slabs, with copies of as many slabs
//! on either side as can affect it within one sweep.

use super::buffer::Buffer;
use super::data::SweepUnits;
use super::grid_layout::GridLayout;
use super::lanes::Lanes;
use super::{Denoising, FusedSweep, MAX_DEPTH, ResidualScale, Slot, SweepSums};
use dpg_linalg::{Result, Threads, memory};
use std::ops::Range;

/// A band with fewer points does not repay its thread.
const FEWEST_POINTS: usize = 1 << 14;

/// Numbers at the points of a band. If they are the same on every line, one line is stored.
pub(super) struct Field<L: Lanes> {
    values: Buffer<L>,
    /// The buffer that is not in use, of all lines or of one. Writing one line into the large
    /// buffer would cost a huge page.
    idle: Buffer<L>,
    components: usize,
    length: usize,
    stride: usize,
}

impl<L: Lanes> Field<L> {
    /// A field over so many `lines`, with so many numbers at each point.
    fn new(layout: &GridLayout, lines: usize, components: usize) -> Result<Self> {
        let length = layout.vectors * components;
        let (values, idle) = (Buffer::new(lines * length)?, Buffer::new(length)?);
        Ok(Self { values, components, length, stride: length, idle })
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> &[L::Vector] {
        &self.values[line * self.stride..][..self.length]
    }

    #[inline(always)]
    pub fn is_uniform(&self) -> bool {
        self.stride == 0
    }

    #[inline(always)]
    pub fn all(&mut self) -> &mut [L::Vector] {
        &mut self.values
    }

    /// Stores `entry(line)(components·point + component)`, and `padding` past the end of each line.
    fn fill<E: Fn(usize) -> f64>(
        &mut self,
        (layout, first_slab): (&GridLayout, usize),
        uniform: bool,
        padding: f64,
        entry: impl Fn(usize) -> E,
    ) {
        let GridLayout { lines, vectors, width, .. } = *layout;
        let components = self.components;
        if uniform != self.is_uniform() {
            std::mem::swap(&mut self.values, &mut self.idle);
        }
        self.stride = if uniform { 0 } else { self.length };
        let stored = self.values.numbers_mut().chunks_exact_mut(self.length * L::COUNT);
        for (line, out) in stored.enumerate() {
            let entry = entry(first_slab * lines + line);
            for (j, out) in out.chunks_exact_mut(L::COUNT).enumerate() {
                for (lane, out) in out.iter_mut().enumerate() {
                    let offset = lane * vectors * components + j;
                    let inside = offset < width * components;
                    *out = L::real(if inside { entry(offset) } else { padding });
                }
            }
        }
    }

    /// Writes `factor` times the lines of z from `first` on to `out`, in the user's order.
    fn copy_out(&self, layout: &GridLayout, first: usize, factor: f64, out: &mut [f64]) {
        let (length, size) = (layout.width * self.components, self.length * L::COUNT);
        let stored = self.values.numbers().chunks_exact(size).skip(first);
        for (line, stored) in stored.take(out.len() / length).enumerate() {
            let (start, stride) = layout.z_of(line);
            let out = &mut out[start..][..(length - 1) * stride + 1];
            for (lane, run) in out.chunks_mut(self.length * stride).enumerate() {
                for (out, vector) in
                    run.iter_mut().step_by(stride).zip(stored.chunks_exact(L::COUNT))
                {
                    *out = factor * vector[lane].into();
                }
            }
        }
    }
}

/// The entries of a line that begins at `start` in the user's array.
fn strided((start, stride): (usize, usize), entry: impl Fn(usize) -> f64) -> impl Fn(usize) -> f64 {
    move |offset| entry(start + offset * stride)
}

/// What the iterations read at each point.
pub(super) struct Coefficients<L: Lanes> {
    /// Whether the compliance and the spacing are 1, and there are no bounds.
    pub plain: bool,
    pub center: Field<L>,
    pub compliance: Field<L>,
    pub lo: Field<L>,
    pub hi: Field<L>,
    pub radius: Field<L>,
    pub step: Field<L>,
    /// One line: 1 where a point has a next one in its line, and otherwise 0.
    pub open: Field<L>,
    /// One line of z = 0, for what lies before the border.
    pub outside: Field<L>,
}

pub(super) struct Band<L: Lanes> {
    /// The slabs that are stored, and those among them that this band answers for.
    pub stored: Range<usize>,
    pub owned: Range<usize>,
    pub coefficients: Coefficients<L>,
    /// By [`Slot`].
    pub duals: [Field<L>; 2],
    /// Two slabs of x for each stage of the wavefront, with one more vector after each line.
    pub primal: Buffer<L>,
    /// One line of sums over the channels, for each norm at a point.
    pub squares: Buffer<L>,
    pub progress: SweepSums,
}

impl<L: Lanes> Band<L> {
    fn new(layout: &GridLayout, owned: Range<usize>, depth: usize) -> Result<Self> {
        let stored = owned.start.saturating_sub(depth + 1)..layout.slabs.min(owned.end + depth + 1);
        let (axes, lines) = (layout.axes, stored.len() * layout.lines);
        let field = |components| Field::new(layout, lines, components);
        let [z, previous, radius] = [field(axes)?, field(axes)?, field(layout.groups())?];
        let [center, compliance, lo, hi, step] =
            [field(1)?, field(1)?, field(1)?, field(1)?, field(1)?];
        let [mut open, outside] = [Field::new(layout, 1, 1)?, Field::new(layout, 1, axes)?];
        open.fill((layout, 0), true, 0.0, |_| |point| f64::from(point + 1 < layout.width));
        let plain = true;
        Ok(Self {
            coefficients: Coefficients {
                plain,
                center,
                compliance,
                lo,
                hi,
                radius,
                step,
                open,
                outside,
            },
            duals: [z, previous],
            primal: Buffer::new(layout.stages() * 2 * layout.lines * (layout.vectors + 1))?,
            squares: Buffer::new(layout.vectors * layout.groups())?,
            progress: SweepSums::default(),
            stored,
            owned,
        })
    }

    /// Zeroes the multipliers of the rows that cross the border, as the kernels assume.
    fn close_borders(&mut self, s: L, layout: &GridLayout, iterate: Slot) {
        let GridLayout { axes, lines, vectors, .. } = *layout;
        let open = self.coefficients.open.line(0);
        let z = self.duals[iterate as usize].all().chunks_exact_mut(vectors * axes);
        for (line, z) in (self.stored.start * lines..).zip(z) {
            let last = [line / lines + 1 == layout.slabs, line % lines + 1 == lines];
            for (z, &open) in z.chunks_exact_mut(axes).zip(open) {
                (0..axes - 1).filter(|&axis| last[axis]).for_each(|axis| z[axis] = s.splat(0.0));
                z[axes - 1] = s.mul(open, z[axes - 1]);
            }
        }
    }
}

pub(super) struct GridSweep<L: Lanes> {
    lanes: L,
    layout: GridLayout,
    depth: usize,
    bands: Vec<Band<L>>,
    units: SweepUnits,
    threads: Threads,
}

impl<L: Lanes> GridSweep<L> {
    pub fn new(lanes: L, mut layout: GridLayout, threads: &Threads) -> Result<Self> {
        let GridLayout { slabs, lines, width, .. } = layout;
        layout.vectors = width.div_ceil(L::COUNT);
        let count =
            threads.count().min(slabs * lines * width / FEWEST_POINTS).min(slabs / 8).max(1);

        let depth = if count > 1 { (slabs / count / 8).clamp(3, MAX_DEPTH) } else { MAX_DEPTH };
        let mut bands = memory::reserved(count)?;
        for band in 0..count {
            bands.push(Band::new(
                &layout,
                band * slabs / count..(band + 1) * slabs / count,
                depth,
            )?);
        }
        let threads = threads.for_pieces(count).clone();
        Ok(Self { lanes, layout, depth, bands, units: SweepUnits::default(), threads })
    }

    fn each_band(&mut self, job: impl Fn(&mut Band<L>, &GridLayout) + Sync) -> Result<()> {
        self.threads.for_each_mut(&mut self.bands, |_, band| job(band, &self.layout));
        Ok(())
    }

    /// Renews each band's copies of its neighbours' slabs.
    fn exchange(&mut self) -> Result<()> {
        let slab = self.layout.lines * self.layout.vectors * self.layout.axes;
        let bands = self.bands.iter_mut().map(|Band { stored, owned, duals, .. }| {
            duals.each_mut().map(|z| {
                let (before, rest) = z.all().split_at_mut((owned.start - stored.start) * slab);
                let (own, after) = rest.split_at_mut(owned.len() * slab);
                (before, &*own, after)
            })
        });
        let mut upper = None;
        let borders =
            bands.filter_map(|[(before, own, after), (old_before, old_own, old_after)]| {
                let (above, below) = upper.replace(([own, old_own], [after, old_after]))?;
                let (reach, start) = (below[0].len(), above[0].len() - before.len());
                Some([
                    (below, [&own[..reach], &old_own[..reach]]),
                    ([before, old_before], above.map(|z: &[L::Vector]| &z[start..])),
                ])
            });
        self.threads.for_each(borders.flatten(), |(copies, originals)| {
            copies.into_iter().zip(originals).for_each(|(copy, z)| copy.copy_from_slice(z));
            Ok(())
        })
    }
}

impl<L: Lanes> FusedSweep for GridSweep<L> {
    fn depth(&self) -> usize {
        self.depth
    }

    fn load(&mut self, data: &Denoising, stretch: f64) -> Result<()> {
        let data = &data.down_to(L::NEGLIGIBLE);
        self.units = data.units;
        let (one_curvature, one_interval) = (data.has_one_curvature(), data.has_one_interval());
        let one_radius = data.has_one_radius();
        self.each_band(|Band { stored, coefficients: c, .. }, layout| {
            let place = (layout, stored.start);
            c.plain = data.is_plain() && !layout.is_scaled();
            let of_x = |line| layout.x_of(line);
            c.center.fill(place, false, 0.0, |line| strided(of_x(line), |i| data.center(i)));
            c.compliance.fill(place, one_curvature, 1.0, |line| {
                strided(of_x(line), |i| data.compliance(i))
            });
            c.lo.fill(place, one_interval, 0.0, |line| strided(of_x(line), |i| data.lo(i)));
            c.hi.fill(place, one_interval, 0.0, |line| strided(of_x(line), |i| data.hi(i)));
            c.radius.fill(place, one_radius, 0.0, |line| {
                strided(layout.radius_of(line), |k| data.radius(k))
            });
            c.step.fill(place, one_curvature, 0.0, |line| {
                move |j| stretch * layout.step(data, line, j)
            });
        })
    }

    fn move_center(&mut self, data: &Denoising) -> Result<()> {
        let data = &data.down_to(L::NEGLIGIBLE).in_units(self.units);
        self.each_band(|Band { stored, coefficients, .. }, layout| {
            coefficients.center.fill((layout, stored.start), false, 0.0, |line| {
                strided(layout.x_of(line), |i| data.center(i))
            });
        })
    }

    fn set(&mut self, iterate: Slot, z: Option<&[f64]>) -> Result<()> {
        let (s, factor) = (self.lanes, self.units.force.recip());
        self.each_band(|band, layout| {
            let dual = &mut band.duals[iterate as usize];
            let Some(z) = z else { return dual.values.clear() };
            dual.fill((layout, band.stored.start), false, 0.0, |line| {
                strided(layout.z_of(line), |i| factor * z[i])
            });
            band.close_borders(s, layout, iterate);
        })
    }

    fn get(&self, iterate: Slot, mut z: &mut [f64]) -> Result<()> {
        let GridLayout { axes, lines, width, .. } = self.layout;
        let pieces = self.bands.iter().map(|band| {
            (band, z.split_off_mut(..band.owned.len() * lines * width * axes).unwrap_or_default())
        });
        self.threads.for_each(pieces, |(band, z)| {
            let first = (band.owned.start - band.stored.start) * lines;
            band.duals[iterate as usize].copy_out(&self.layout, first, self.units.force, z);
            Ok(())
        })
    }

    fn advance(&mut self, momenta: &[f64], probe: ResidualScale) -> Result<SweepSums> {
        let (s, probe) = (self.lanes, self.units.convert(probe));
        self.each_band(|band, layout| band.advance(s, layout, momenta, probe))?;
        self.exchange()?;
        let sums =
            self.bands.iter().fold(SweepSums::default(), |sums, band| sums.plus(band.progress));
        Ok(self.units.restore(sums))
    }
}
