//! Every variant of a fused sweep against the same iterations written with products.

use crate::table::{image, products, random_edges};
use dpg_linalg::simd::{self, Arch};
use dpg_linalg::{Random, Result, Threads, vector};
use dpg_operator::fused::{Denoising, ResidualScale, Slot, SweepPlan, SweepSums, sweeps};
use dpg_operator::*;

const STRETCH: f64 = 1.2;
const PROBE: ResidualScale = ResidualScale { step: 0.2, unit: 0.7 };

struct Example {
    a: Operator,
    group_size: usize,
    center: Vec<f64>,
    curvature: Vec<f64>,
    bounds: Option<[Vec<f64>; 2]>,
    weights: Vec<f64>,
    /// The step of each group.
    steps: Vec<f64>,
    /// The most iterations of a sweep.
    batch: usize,
}

impl Example {
    /// With `varied` data there are bounds, and every group has its own weight.
    fn new(a: &Operator, group_size: usize, varied: bool, random: &mut Random) -> Self {
        let (n, groups, p) = (a.cols(), a.rows() / group_size, 3.0);
        let mut draw = |count, lo, hi| (0..count).map(|_| random.uniform(lo, hi)).collect();
        let step = |group: usize| match a.downcast_ref::<Incidence>() {
            Some(graph) => {
                let ends = graph.edges()[group * group_size / graph.width()];
                p / ends.map(|i| f64::from(graph.degrees()[i as usize].max(1))).iter().sum::<f64>()
            }
            None => p / (4 * a.rows() / n) as f64,
        };
        Self {
            a: a.clone(),
            group_size,
            center: draw(n, 4.0, 6.0),
            curvature: vec![p],
            bounds: varied.then(|| [draw(n, 4.0, 5.0), draw(n, 5.0, 6.0)]),
            weights: if varied { draw(groups, 0.0, 1.0) } else { vec![0.4; groups] },
            steps: (0..groups).map(|group| STRETCH * step(group)).collect(),
            batch: 5,
        }
    }

    fn data(&self) -> Denoising<'_> {
        let bounds = self.bounds.as_ref().map(|[lo, hi]| [&lo[..], hi]);
        Denoising::new(&self.center, &self.curvature, bounds, (&self.weights, 1.0))
    }

    fn primal(&self, z: &[f64]) -> Result<Vec<f64>> {
        let [_, mut x] = products(&self.a, 1, &self.center, z)?;
        for i in 0..x.len() {
            x[i] = self.center[i] - x[i] / self.curvature[0];
            if let Some([lo, hi]) = &self.bounds {
                x[i] = x[i].clamp(lo[i], hi[i]);
            }
        }
        Ok(x)
    }

    /// The last iterate, from z = z₋ = `start`, and the sums there.
    fn iterate(&self, start: &[f64], momenta: &[f64]) -> Result<(Vec<f64>, SweepSums)> {
        let (mut z, mut previous, mut sums) =
            (start.to_vec(), start.to_vec(), SweepSums::default());
        for beta in momenta {
            let w: Vec<f64> =
                z.iter().zip(&previous).map(|(z, old)| z + beta * (z - old)).collect();
            let mut next = image(&self.a, &self.primal(&w)?)?;
            for (k, v) in next.chunks_mut(self.group_size).enumerate() {
                vector::scale(self.steps[k], v);
                vector::axpy(1.0, &w[k * v.len()..][..v.len()], v);
                vector::scale((self.weights[k] / vector::norm(v)).min(1.0), v);
            }
            sums.opposition = (0..z.len()).map(|i| (w[i] - next[i]) * (next[i] - z[i])).sum();
            previous = std::mem::replace(&mut z, next);
        }
        let x = self.primal(&z)?;
        let ax = image(&self.a, &x)?;
        sums.fit =
            0.5 * self.curvature[0] * vector::sum([&x, &self.center], |[x, a]| (x - a).powi(2));
        let groups = ax.chunks(self.group_size).zip(&self.weights);
        sums.penalty = groups.map(|(v, weight)| weight * vector::norm(v)).sum();
        sums.gap = sums.penalty - vector::dot(&z, &ax);
        for ((z, ax), weight) in
            z.chunks(self.group_size).zip(ax.chunks(self.group_size)).zip(&self.weights)
        {
            let v: Vec<f64> = z.iter().zip(ax).map(|(z, ax)| ax + z / PROBE.step).collect();
            let kept = (1.0 - weight / (PROBE.step * vector::norm(&v))).max(0.0);
            sums.residual +=
                vector::sum([ax, &v], |[ax, v]| (ax - kept * v).abs() / (PROBE.unit + ax.abs()));
        }
        Ok((z, sums))
    }

    fn check(&self, instruction_sets: &[Arch], threads: usize, random: &mut Random) -> Result<()> {
        // A start in the range of A is 0 in the empty rows, which a sweep may ignore.
        let mut start = image(&self.a, &random.normals(self.a.cols()))?;
        vector::scale(0.1, &mut start);
        let momenta = [0.0, 0.3, 0.5, 0.6, 0.7, 0.9, 0.8, 0.95];
        let (expected, sums) = self.iterate(&start, &momenta)?;
        let (operator, group_size, threads) = (&self.a, self.group_size, &Threads::new(threads)?);
        let sweeps =
            sweeps(SweepPlan { operator, group_size, instruction_sets, threads })?.unwrap();
        for (mut sweep, tol) in sweeps.into_iter().zip([2e-5, 1e-12]) {
            sweep.load(&self.data(), STRETCH)?;
            sweep.set(Slot::Current, Some(&start))?;
            sweep.set(Slot::Previous, Some(&start))?;
            let mut found = SweepSums::default();
            for batch in momenta.chunks(sweep.depth().min(self.batch)) {
                found = sweep.advance(batch, PROBE)?;
            }
            let mut z = vec![f64::NAN; start.len()];
            sweep.get(Slot::Current, &mut z)?;
            let (name, rows) = (operator.name(), z.len());
            let label = format!("{name} {rows}/{group_size} {tol} {}", instruction_sets.len());
            assert!(vector::largest([&z, &expected], |[a, b]| a - b) <= tol, "{label}");
            let pairs = [
                (found.fit, sums.fit),
                (found.penalty, sums.penalty),
                (found.gap, sums.gap),
                (found.residual, sums.residual),
            ];
            for (found, expected) in pairs {
                let size = 1.0 + sums.fit + sums.penalty;
                assert!(
                    (found - expected).abs() <= 10.0 * tol * size,
                    "{label}: {found} {expected}"
                );
            }
            let clear = sums.opposition.abs() > 1e-6;
            assert!(!clear || found.opposition * sums.opposition > 0.0, "{label}");
        }
        Ok(())
    }
}

#[test]
fn every_instruction_set_follows_the_plain_iterations() -> Result<()> {
    let random = &mut Random::new(6);
    let mut operators = Vec::new();
    #[rustfmt::skip]
    let shapes: [&[usize]; 13] = [
        &[1], &[9], &[16], &[101], &[1, 17], &[9, 1], &[2, 32], &[23, 37],
        &[1, 1, 10], &[7, 1, 18], &[1, 6, 33], &[5, 4, 3], &[11, 3, 21],
    ];
    for shape in shapes {
        operators.push((gradient(shape)?, shape.len()));
    }
    for (edges, width) in [(1, 2), (64, 1), (70, 3), (33, 5), (90, 10), (31, 16), (40, 35)] {
        operators.push((incidence(20, width, &random_edges(20, edges, random))?, width));
    }
    let available = simd::available();
    for (a, components) in operators {
        for (group_size, varied) in [(1, false), (1, true), (components, false), (components, true)]
        {
            let example = Example::new(&a, group_size, varied, random);
            (1..=available.len())
                .try_for_each(|sets| example.check(&available[..sets], 1, random))?;
        }
    }
    Ok(())
}

#[test]
fn threads_follow_the_plain_iterations() -> Result<()> {
    let random = &mut Random::new(7);
    let graph = incidence(500, 3, &random_edges(500, 35_001, random))?;
    for (a, group_size) in [(gradient(&[130, 401])?, 2), (gradient(&[25, 41, 50])?, 1), (graph, 3)]
    {
        Example::new(&a, group_size, true, random).check(&simd::available(), 3, random)?;
    }
    Ok(())
}

#[test]
fn long_lines_in_several_parts_and_passes_follow_the_plain_iterations() -> Result<()> {
    let random = &mut Random::new(9);
    for (shape, threads) in [(&[900][..], 1), (&[21, 1603], 1), (&[130, 777], 2)] {
        for (varied, bounded) in [(false, false), (true, false), (true, true)] {
            let mut example = Example::new(&gradient(shape)?, shape.len(), varied, random);
            (example.batch, example.bounds) = (8, example.bounds.filter(|_| bounded));
            let available = simd::available();
            (1..=available.len())
                .try_for_each(|sets| example.check(&available[..sets], threads, random))?;
        }
    }
    Ok(())
}

#[test]
fn a_graph_of_many_components_follows_the_plain_iterations() -> Result<()> {
    let random = &mut Random::new(8);
    // Node i is in component i % 13, and the last nodes have no edges.
    let mut edges = random_edges(40, 9000, random);
    for (e, edge) in edges.iter_mut().enumerate() {
        *edge = edge.map(|node| 13 * node + e % 13);
    }
    let example = Example::new(&incidence(530, 10, &edges)?, 10, true, random);
    [1, 2].into_iter().try_for_each(|threads| example.check(&simd::available(), threads, random))
}

#[test]
fn other_structures_get_no_sweep() -> Result<()> {
    let (instruction_sets, threads) = (&simd::available(), &Threads::default());
    let others = [(gradient(&[4, 4])?, 4), (gradient(&[0, 4])?, 2), (differences(9, 1)?, 1)];
    for (operator, group_size) in &others {
        let plan = SweepPlan { operator, group_size: *group_size, instruction_sets, threads };
        assert!(sweeps(plan)?.is_none());
    }
    Ok(())
}
