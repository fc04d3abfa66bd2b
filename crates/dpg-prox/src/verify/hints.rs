//! That what a function says to save time is true: its blocks, its prox with a step for each
//! entry, and its derivatives.

use super::point::{InputKind, Probe, Source, moved};
use super::{check_written, distance, require};
use crate::Steps;
use crate::facets::JacobianProduct;
use dpg_linalg::{Result, memory, vector};

const INPUTS: [InputKind; 3] =
    [InputKind::Normal(1.0), InputKind::Normal(3.0), InputKind::Positive];

impl Probe {
    /// Changing every other block of the input leaves the rest of the output alone.
    pub fn check_blocks(&mut self, source: Source) -> Result<()> {
        let size = self.function.block_size();
        for (shape, parity) in INPUTS.into_iter().flat_map(|shape| [(shape, 0), (shape, 1)]) {
            let before = self.sample(source, shape)?;
            let mut input = before.input()?;
            let is_moved = |i: usize| i / size % 2 == parity;
            (0..input.len()).filter(|&i| is_moved(i)).for_each(|i| input[i] *= 1.5);
            let after = self.point(source, &input)?;
            for i in (0..input.len()).filter(|&i| !is_moved(i)) {
                require!(
                    self,
                    (after.x[i] - before.x[i]).abs() <= before.x_error + after.x_error,
                    "entry {i} of {source} depends on other blocks; likely block_size {size} is too small, \
                     or the blocks are not consecutive entries"
                );
            }
        }
        Ok(())
    }

    /// With steps that alternate by block, each block is that of the prox with its step.
    pub fn check_prox_each(&mut self) -> Result<()> {
        const STEPS: [f64; 2] = [0.3, 2.0];
        let n = self.function.dimension();
        let size = Some(self.function.block_size()).filter(|&size| size > 0).unwrap_or(n.max(1));
        for (shape, parity) in INPUTS.into_iter().zip([0, 1, 0]) {
            let (v, mut y) = (self.input(shape)?, self.output()?);
            let whole =
                [self.point(Source::Prox(STEPS[0]), &v)?, self.point(Source::Prox(STEPS[1]), &v)?];
            let turn = |i: usize| (i / size + parity) % 2;
            self.f.prox_each(&v, &memory::collect((0..n).map(|i| STEPS[turn(i)]))?, &mut y)?;
            check_written(self.name(), "prox_each", &y)?;
            let gap = distance(&y, &memory::collect((0..n).map(|i| whole[turn(i)].x[i]))?);
            require!(
                self,
                gap <= whole[0].x_error + whole[1].x_error,
                "prox_each is {gap:.3e} from the prox with the same steps; likely it reads the wrong step"
            );
        }
        Ok(())
    }

    /// The derivative matches a difference on at least one side, as it must even next to a kink.
    pub fn check_derivative(&mut self, source: Source) -> Result<()> {
        const LENGTH: f64 = 1e-6;
        for shape in INPUTS {
            let input = self.sample(source, shape)?.input()?;
            let (direction, mut claimed) = (self.input(InputKind::Normal(1.0))?, self.output()?);
            let here = self.point(source, &input)?;
            let product = JacobianProduct::dense(&direction, &mut claimed);
            match source {
                Source::Prox(step) => {
                    self.f.prox_derivative(&input, Steps::Uniform(step), product)?
                }
                _ => self.f.argmin_derivative(&input, product)?,
            }
            check_written(self.name(), format_args!("the derivative of {source}"), &claimed)?;
            let mut gap = f64::INFINITY;
            for length in [LENGTH, -LENGTH] {
                let there = self.point(source, &moved(&input, length, &direction)?)?;
                gap = gap.min(distance(&there.x, &moved(&here.x, length, &claimed)?) / LENGTH);
            }
            require!(
                self,
                gap <= 1e-2 * vector::norm(&claimed) + 1e-7 * (1.0 + vector::norm(&here.x)),
                "the derivative of {source} is {gap:.3e} from a difference; likely a wrong sign or step"
            );
        }
        Ok(())
    }
}
