//! Finding out, from a few calls at random points, which entries a function couples and whether
//! it is affine. A wrong guess costs time only: the certificate judges the callback itself.

use super::groups::{Groups, SMALL};
use super::map::{Kind, Map};
use dpg_linalg::{Random, Result, memory, vector};
use dpg_prox::Evaluator;

/// The sizes of the points, and the steps of a prox. A kink or a coupling shows only near the
/// size of the callback's own data, which is unknown.
const SCALES: [(f64, f64); 6] =
    [(1e3, 1.0), (1.0, 1.0), (1e-3, 1e-4), (1e6, 1e4), (1.0, 1e-2), (1e11, 1e9)];
/// The calls that tell groups apart at one point, and the points at which that is tried.
const SIGNATURE_ROUNDS: u32 = 60;
const MOST_SIGNATURES: usize = 6;
/// A smaller relative change of an output is the callback's rounding.
const NOISE: f64 = 1e-12;

/// How far out a map must be affine to count as such.
pub const FAR: f64 = 1e8;

pub struct Prober<'a> {
    map: &'a mut Map,
    function: &'a mut Evaluator,
    random: Random,
    /// The size of each entry at the scale 1.
    units: &'a [f64],
    /// A point and its image, and a moved one with its image.
    base: [Vec<f64>; 2],
    moved: [Vec<f64>; 2],
    slope: Vec<f64>,
}

impl<'a> Prober<'a> {
    pub fn new(map: &'a mut Map, function: &'a mut Evaluator, units: &'a [f64]) -> Result<Self> {
        let n = units.len();
        let (base, moved, slope) = (memory::vectors(n)?, memory::vectors(n)?, memory::zeros(n)?);
        Ok(Self { map, function, random: Random::new(0), units, base, moved, slope })
    }

    fn call_moved(&mut self) -> Result<bool> {
        let [input, image] = &mut self.moved;
        self.map.attempt(self.function, (input, None), (image, &mut self.slope))
    }

    /// Draws a point of this size. An `argmin` may exist only where c has one sign.
    fn draw(&mut self, size: f64) -> Result<bool> {
        for sign in [0.0, 1.0, -1.0] {
            for (v, unit) in self.moved[0].iter_mut().zip(self.units) {
                let normal = self.random.normal();
                *v = size * unit * if sign == 0.0 { normal } else { sign * (0.5 + normal.abs()) };
            }
            if self.call_moved()? {
                std::mem::swap(&mut self.base, &mut self.moved);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves the `chosen` entries, and reports each of the others whose image changes.
    fn disturb(
        &mut self,
        chosen: impl Fn(usize) -> bool,
        mut report: impl FnMut(usize),
    ) -> Result<()> {
        for (i, v) in self.moved[0].iter_mut().enumerate() {
            let share = if chosen(i) { self.random.uniform(0.01, 0.03) } else { 0.0 };
            *v = self.base[0][i] * (1.0 + share);
        }
        if self.call_moved()? {
            let ([input, before], after) = (&self.base, &self.moved[1]);
            let share = f64::from(self.map.kind == Kind::Prox);
            let noise = |i: usize| NOISE * (before[i].abs() + share * input[i].abs());
            (0..input.len())
                .filter(|&i| !chosen(i) && (after[i] - before[i]).abs() > noise(i))
                .for_each(&mut report);
        }
        Ok(())
    }

    /// Whether moving some of the labelled groups leaves all the others alone.
    fn separates(&mut self, labels: &[u32], chosen: &mut [bool]) -> Result<bool> {
        // A random half can miss a lone coupling, so short vectors get more tries.
        let (mut holds, rounds) = (true, if labels.len() < 64 { 4 } else { 1 });
        for _ in 0..rounds {
            chosen.fill_with(|| self.random.below(2) == 0);
            for side in [true, false] {
                self.disturb(|i| chosen[labels[i] as usize] == side, |_| holds = false)?;
                if !holds {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Joins the groups that change in the same rounds when random ones among them move. Returns
    /// false if that enlarges a large group, whose extent then depends on the point.
    fn join_by_signature(&mut self, labels: &mut [u32], chosen: &mut [bool]) -> Result<bool> {
        let n = labels.len();
        let (mut moved, mut changed) = (memory::zeros::<u64>(n)?, memory::zeros::<u64>(n)?);
        for round in 0..SIGNATURE_ROUNDS {
            // A group of k entries learns most from a round that moves one entry in k.
            let odds = [3, 8, 24][round as usize % 3];
            chosen.fill_with(|| self.random.below(odds) == 0);
            (0..n).for_each(|label| moved[label] |= u64::from(chosen[label]) << round);
            let mark = |i: usize| changed[labels[i] as usize] |= 1 << round;
            self.disturb(|i| chosen[labels[i] as usize], mark)?;
        }
        let mut sizes = memory::zeros::<u32>(n)?;
        labels.iter().for_each(|&label| sizes[label as usize] += 1);
        let signature = |label: &usize| moved[*label] | changed[*label];
        let mut coupled = memory::collect((0..n).filter(|&label| changed[label] != 0))?;
        coupled.sort_unstable_by_key(|label| (signature(label), *label));
        let mut renamed = memory::collect(0..n as u32)?;
        for group in coupled.chunk_by(|a, b| signature(a) == signature(b)) {
            if group.len() > 1 && group.iter().any(|&label| sizes[label] as usize > SMALL) {
                return Ok(false);
            }
            group.iter().for_each(|&label| renamed[label] = group[0] as u32);
        }
        labels.iter_mut().for_each(|label| *label = renamed[*label as usize]);
        Ok(true)
    }

    /// The finest groups that no probe contradicts. They need not be consecutive entries.
    pub fn groups(&mut self) -> Result<Groups> {
        let n = self.units.len();
        let (mut labels, mut chosen) = (memory::collect(0..n as u32)?, memory::zeros(n)?);
        let (mut signatures, mut scales) = (0, SCALES.iter());
        let mut scale = scales.next().filter(|_| n > 1);
        while let Some(&(size, step)) = scale {
            self.map.set_level(step);
            if !self.draw(size)? || self.separates(&labels, &mut chosen)? {
                scale = scales.next();
                continue;
            }
            signatures += 1;
            if signatures > MOST_SIGNATURES || !self.join_by_signature(&mut labels, &mut chosen)? {
                labels.fill(0);
            }
            scale = scale.filter(|_| labels.iter().any(|&label| label != 0));
        }
        Groups::labelled(&labels)
    }

    /// Whether the images of points on a line through 0, near and far, lie on a line.
    pub fn is_affine(&mut self) -> Result<bool> {
        self.map.set_level(1.0);
        self.moved[0].fill(0.0);
        if !self.call_moved()? {
            return Ok(false);
        }
        let origin = memory::copy(&self.moved[1])?;
        for share in [0.0, -1.0, 1e-3, -1e-6, 1e-9] {
            if share == 0.0 {
                if !self.draw(FAR)? {
                    return Ok(false);
                }
                continue;
            }
            vector::map(&mut self.moved[0], [&self.base[0]], |_, [far]| share * far);
            if !self.call_moved()? {
                return Ok(false);
            }
            let images = [&origin[..], &self.base[1], &self.moved[1]];
            let [miss, size] = vector::maxima(images, |[origin, far, x]| {
                [x - origin - share * (far - origin), x.abs() + origin.abs()]
            });
            if !(miss <= 1e-7 * size) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
