//! What a function's operations show of its domain and of its slope far out.

use crate::scaling::{ROUNDING, equalize_groups};
use dpg_linalg::{Error, Result, vector};
use dpg_prox::{Abilities, Evaluator};

/// A distance beside which the data of a callback are negligible.
const FAR: f64 = 1e40;

pub(super) struct Support {
    pub value: f64,
    pub rounding: f64,
    /// The error of an entry of the normal, times its unit.
    pub blur: f64,
    /// Whether p is the end of a push so hard that the normal carries no rounding of its own.
    pub is_pushed: bool,
}

impl Support {
    /// That of the normal 0.
    const NONE: Self = Self { value: 0.0, rounding: 0.0, blur: 0.0, is_pushed: false };
}

/// Writes to `normal` a direction near `direction` that is normal to the domain at a known point
/// p, and returns normal'p. Projecting a point pushed far along the direction yields both. `units`
/// are those of the entries.
pub(super) fn support(
    function: &mut Evaluator,
    (near, distance): (&[f64], f64),
    (direction, units): (&[f64], Option<&[f64]>),
    spare: &mut [Vec<f64>; 4],
) -> Result<Support> {
    let [normal, far, contact, _] = spare;
    let length = vector::max_abs(direction);
    if !length.is_normal() {
        normal.fill(0.0);
        return Ok(Support::NONE);
    }
    if let Some(value) = function.bounded_support(direction)? {
        // Every direction is normal to a bounded set somewhere.
        normal.copy_from_slice(direction);
        let size = vector::norm(direction) * vector::sum([near], |[x]| x.abs());
        return Ok(Support {
            value,
            rounding: 16.0 * ROUNDING * (size + value.abs()),
            ..Support::NONE
        });
    }
    let is_black_box =
        !function.function().abilities().intersects(Abilities::BUILT_IN | Abilities::FINITE);
    if is_black_box
        && let Some(found) = support_by_pushing(function, direction, [normal, far, contact])?
    {
        // Curved walls of a cone do not hold still, and projections may find more of them.
        let weighed = |v: &[f64]| {
            units.map_or(vector::sum([v], |[v]| v.abs()), |units| {
                vector::sum([v, units], |[v, unit]| v.abs() * unit)
            })
        };
        let projects = function.function().has(Abilities::SET | Abilities::PROX);
        if !projects || weighed(normal) >= 0.9 * weighed(direction) {
            return Ok(found);
        }
    }
    // A box is exact at any distance. Other projections lose digits with it, and instead close in
    // on the point of contact in a few rounds.
    let entrywise = function.function().has(Abilities::ENTRYWISE | Abilities::PIECEWISE);
    let (distance, rounds) = if entrywise { (1e60, 1) } else { (distance, 4) };
    // Until the end, `normal` holds the push of each entry.
    match units {
        Some(units) => normal.copy_from_slice(units),
        None => normal.fill(1.0),
    }
    equalize_groups(function.function(), normal);
    let length = vector::largest([direction, normal], |[d, unit]| d * unit);
    let push = distance * vector::largest([near, normal], |[x, unit]| x / unit).max(1e-30) / length;
    vector::map(normal, [], |unit, []| push * unit * unit);
    contact.copy_from_slice(near);
    for _ in 0..rounds {
        vector::map(far, [contact, direction, normal], |_, [p, d, push]| p + push * d);
        if !vector::is_finite(far) {
            normal.fill(0.0);
            return Ok(Support::NONE);
        }
        function.project_on_domain(far, contact)?;
    }
    // A projection that moves the point only by rounding yields a normal that is all error. A wall
    // of a box takes back nearly all of so long a push.
    if entrywise {
        vector::map(
            contact,
            [far],
            |p, [far]| if (far - p).abs() <= ROUNDING * far.abs() { far } else { p },
        );
    }
    let [moved, size] = vector::maxima([far, contact], |[far, p]| [far - p, far]);
    if !entrywise && moved <= ROUNDING * size {
        normal.fill(0.0);
        return Ok(Support::NONE);
    }
    let blur = if entrywise { 0.0 } else { f64::EPSILON * length };
    let [value, terms] = vector::sums([normal, contact, far], |[own_push, p, far]| {
        let (normal, unit) = ((far - p) / own_push, (own_push / push).sqrt());
        let moved = (normal * far).abs() + length / unit * p.abs() * f64::from(normal != 0.0);
        [normal * p, if entrywise { (normal * p).abs() } else { moved }]
    });
    vector::map(normal, [far, contact], |push, [far, p]| (far - p) / push);
    Ok(Support { value, rounding: 16.0 * ROUNDING * terms, blur, is_pushed: false })
}

/// Whether a callback answers. It need not survive a point so far out, but one that fails only
/// once wants to stop.
fn answers(mut call: impl FnMut() -> Result<()>) -> Result<bool> {
    match call() {
        Err(Error::CallbackOutput(_) | Error::NoMinimizer | Error::Numerical(_)) => Ok(false),
        Err(Error::Callback { .. }) if call().is_err() => Ok(false),
        done => done.map(|()| true),
    }
}

/// [`support`] for a function that shows its domain only through `argmin` or the prox. Pushed ever
/// harder, an entry that stays put is at a wall. The others leave the direction, and what is left
/// is a normal if its own pushes then meet the same plane.
fn support_by_pushing(
    function: &mut Evaluator,
    direction: &[f64],
    [normal, far, contact]: [&mut [f64]; 3],
) -> Result<Option<Support>> {
    let by_argmin = function.function().has(Abilities::ARGMIN);
    if !by_argmin && !function.function().has(Abilities::PROX) {
        return Ok(None);
    }
    let length = vector::max_abs(direction);
    let mut push = |along: &[f64], distance: f64, out: &mut [f64]| {
        let factor = if by_argmin { -distance } else { distance };
        vector::map(far, [along], |_, [d]| factor * (d / length));
        answers(|| if by_argmin { function.argmin(far, out) } else { function.prox(far, 1.0, out) })
    };
    if !(push(direction, FAR, normal)? && push(direction, 1e3 * FAR, contact)?) {
        return Ok(None);
    }
    vector::map(normal, [contact, direction], |nearer, [p, d]| {
        if (p - nearer).abs() <= 1e-9 * p.abs() { d } else { 0.0 }
    });
    let mut values = [0.0; 2];
    for (value, distance) in values.iter_mut().zip([FAR, 1e3 * FAR]) {
        if vector::max_abs(normal) == 0.0 || !push(normal, distance, contact)? {
            return Ok(None);
        }
        *value = vector::dot(normal, contact);
    }
    let terms = vector::sum([normal, contact], |[e, p]| (e * p).abs());
    let rounding = 16.0 * ROUNDING * terms + 1e3 * (values[1] - values[0]).abs();
    Ok(Some(Support { value: values[1], rounding, blur: 0.0, is_pushed: true }))
}

/// [`Evaluator::recession`], also for a function that has only a prox. A step that moves a far point
/// a little shows the slope there. From still further out, a longer step shows what the direction
/// has in excess. `size` is that of the function's argument near its data.
pub(super) fn recession(
    function: &mut Evaluator,
    (direction, size): (&[f64], f64),
    [excess, far, moved]: [&mut [f64]; 3],
) -> Result<f64> {
    /// The share of its size by which the point is moved; the slope is about as exact.
    const LITTLE: f64 = 1e-8;
    let (stated, shape) = (function.recession(direction, excess)?, function.function());
    if stated < f64::INFINITY || shape.has(Abilities::BUILT_IN) || !shape.has(Abilities::PROX) {
        return Ok(stated);
    }
    let length = vector::max_abs(direction);
    if length == 0.0 {
        return Ok(0.0);
    }
    let (distance, mut step, mut slope) = (size / LITTLE, 1.0, stated);
    vector::map(moved, [direction], |_, [d]| distance * (d / length));
    if !(distance < FAR && answers(|| function.prox(moved, 1e-20, far))?) {
        return Ok(stated);
    }
    for _ in 0..12 {
        if !answers(|| function.prox(far, step, moved))? {
            return Ok(stated);
        }
        let share = vector::largest([far, moved], |[v, y]| v - y) / distance;
        if (0.1 * LITTLE..10.0 * LITTLE).contains(&share) {
            let [rise, mass] =
                vector::sums([far, moved, direction], |[v, y, d]| [(v - y) * d, d.abs()]);
            slope = (rise + 1e2 * LITTLE * share * distance * mass) / step;
            break;
        }
        step *= if share > 1e-14 { LITTLE / share } else { 1e6 };
    }
    if far == moved {
        // No step moves it: the function is flat out there.
        (slope, step) = (0.0, 1.0);
    }
    vector::map(far, [direction], |_, [d]| FAR * FAR * (d / length));
    if slope == stated || !answers(|| function.prox(far, 1e3 * step, moved))? {
        return Ok(stated);
    }
    vector::map(excess, [far, moved], |_, [v, inside]| (v - inside) / (FAR * FAR) * length);
    Ok(slope)
}
