//! The scale of a domain, as far as projections on it show it.

use super::ROUNDING;
use dpg_linalg::{Random, Result, vector};
use dpg_prox::{Abilities, Evaluator, Function};
use std::ops::Range;

/// Anything smaller is what a projection by a prox with a vanishing step has left of 0.
pub(crate) const LEAST_SIZE: f64 = 1e-70;

fn groups(function: &Function) -> impl Iterator<Item = Range<usize>> {
    let group = |start| (start < function.dimension()).then(|| start..function.group_end(start));
    std::iter::successors(group(0), move |last| group(last.end))
}

/// The groups of several entries.
fn coupled_groups(function: &Function) -> impl Iterator<Item = Range<usize>> {
    let coupled = !function.has(Abilities::ENTRYWISE);
    groups(function).take_while(move |_| coupled).filter(|rows| rows.len() > 1)
}

/// About the size of an x whose image reaches y, for rows with these `norms`. Rows that `function`
/// couples can make up for each other, so the heaviest of them counts.
pub(crate) fn least_length(function: &Function, y: &[f64], norms: &[f64]) -> f64 {
    let by_row = vector::largest([y, norms], |[y, norm]| y / norm);
    if !(by_row > 0.0) || function.has(Abilities::ENTRYWISE) {
        return by_row;
    }
    groups(function)
        .map(|rows| vector::max_abs(&y[rows.clone()]) / vector::max_abs(&norms[rows]))
        .fold(0.0, f64::max)
}

/// The distance of 0 from the plane that touches a set at y, the projection of v, in the largest
/// entry; 0 if it is lost in rounding. A point on a cone is as far out as v, but its plane shows
/// the apex.
fn tangent_offset(v: &[f64], y: &[f64]) -> f64 {
    let [offset, terms, normal] =
        vector::sums([v, y], |[v, y]| [(v - y) * y, (v * y).abs(), (v - y).abs()]);
    if offset.abs() > 1e3 * ROUNDING * terms { offset.abs() / normal } else { 0.0 }
}

/// For a domain that holds 0: how far x has to go to meet its nearest face other than through 0,
/// and an entry of that face. Entry i moves by `rate(i)` for each unit of x, and only faces within
/// one unit are seen.
pub(crate) fn nearest_face(
    function: &mut Evaluator,
    rate: impl Fn(usize) -> f64,
    [v, y]: [&mut [f64]; 2],
) -> Result<Option<(f64, usize)>> {
    let mut nearest = (f64::INFINITY, 0);
    let mut consider = |distance: f64, entry| {
        if (LEAST_SIZE..nearest.0).contains(&distance) {
            nearest = (distance, entry);
        }
    };
    let shape = function.function().clone();
    // A zero row has a nominal rate, which must not drown the others of its group.
    let slowest = |rows: Range<usize>| rows.min_by(|&i, &j| rate(i).total_cmp(&rate(j)));
    for sign in [-1.0, 1.0] {
        v.iter_mut().enumerate().for_each(|(i, v)| *v = sign * rate(i));
        function.project_on_domain(v, y)?;
        for rows in coupled_groups(&shape) {
            // The projection on a cone leaves rounding where it means 0.
            rows.for_each(|i| y[i] *= f64::from(y[i].abs() >= ROUNDING * rate(i)));
        }
        (0..y.len()).for_each(|i| consider(y[i].abs() / rate(i), i));
        if coupled_groups(&shape).next().is_none() {
            continue;
        }
        for rows in coupled_groups(&shape) {
            v[rows.clone()].fill(sign * slowest(rows).map_or(0.0, &rate));
        }
        function.project_on_domain(v, y)?;
        for rows in coupled_groups(&shape) {
            let offset = tangent_offset(&v[rows.clone()], &y[rows.clone()]);
            slowest(rows).into_iter().for_each(|i| consider(offset / rate(i), i));
        }
    }
    Ok(nearest.0.is_finite().then_some(nearest))
}

/// Whether the rounding of the domain's own data could be all of a `margin` along `normal`. Near a
/// point of a ball, say, projections are only as exact as its center, which they do not show. Those
/// of points far out do.
pub(crate) fn rounding_could_feign(
    function: &mut Evaluator,
    (normal, margin): (&[f64], f64),
    [v, y]: [&mut [f64]; 2],
) -> Result<bool> {
    let shape = function.function().clone();
    let pressed = || {
        coupled_groups(&shape)
            .map(|rows| (margin / vector::sum([&normal[rows.clone()]], |[d]| d.abs()), rows))
            .filter(|(depth, _)| *depth < 1e100)
    };
    if pressed().next().is_none() {
        return Ok(false);
    }
    let mut random = Random::new(0);
    v.fill(0.0);
    for (depth, rows) in pressed() {
        // Well beyond data that could matter, yet short of bounds that stand for infinity.
        let distance = vector::clamp(1e15, 1e3 * depth / ROUNDING, 1e7 * depth / ROUNDING);
        v[rows].fill_with(|| distance * random.uniform(-1.0, 1.0));
    }
    for _ in 0..2 {
        function.project_on_domain(v, y)?;
        let offset = |rows: Range<usize>| tangent_offset(&v[rows.clone()], &y[rows]);
        if pressed().any(|(depth, rows)| ROUNDING * offset(rows) > depth) {
            return Ok(true);
        }
        vector::scale(-1.0, v);
    }
    Ok(false)
}
