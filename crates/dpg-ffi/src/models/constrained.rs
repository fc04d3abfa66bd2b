//! Models that minimize under constraints.

use crate::base::{Choice, array, build, dpg_error};
use crate::catalogue::matrices::dpg_triangle;
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use crate::problem::dpg_problem;
use dpg_models::{self as models, Coupling};
use std::mem::MaybeUninit;

/// How the use of resources is tied to their supply.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_coupling {
    /// Ax = b.
    DPG_COUPLING_EQUAL = 0,
    /// Ax <= b.
    DPG_COUPLING_AT_MOST = 1,
}

impl Choice for dpg_coupling {
    type Meaning = Coupling;
    const TABLE: &[(Self, Coupling)] = &[
        (Self::DPG_COUPLING_EQUAL, Coupling::Equal),
        (Self::DPG_COUPLING_AT_MOST, Coupling::AtMost),
    ];
}

/// minimize x'Px / 2 + q'x subject to lo <= Ax <= hi, for a positive semidefinite P. z has one
/// entry for each row, and Px + q + A'z = 0. Updates: linear in f, bounds in g.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_qp(
    P: *const dpg_operator,
    triangle: MaybeUninit<dpg_triangle>,
    q: *const f64,
    q_len: usize,
    A: *const dpg_operator,
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        models::qp(
            with.symmetric("P", P, triangle)?,
            array!(q, q_len)?,
            with.matrix("A", A)?,
            array!(lo, lo_len)?,
            array!(hi, hi_len)?,
        )
    })
}

/// minimize c'x subject to Ax = b and x in the product of cones. At a solution c + A'z is in the
/// dual cone and c'x = -b'z. Updates: linear in f, right_hand_side in g.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_conic(
    c: *const f64,
    c_len: usize,
    A: *const dpg_operator,
    b: *const f64,
    b_len: usize,
    cones: *const *const dpg_function,
    cones_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        models::conic(
            array!(c, c_len)?,
            with.get("A", A)?.clone(),
            array!(b, b_len)?,
            &with.list("cones", cones, cones_len)?,
        )
    })
}

/// minimize x'Px / 2 + q'x subject to Ax + s = b, with s in a product of cones. In this order: zeros,
/// nonnegatives, second-order cones of the given sizes, dpg_set_psd_triangle_cone of the given
/// orders, exponential cones, and power cones with the given exponents. At a solution s = b - y, z
/// is in the dual cone and Px + q + A'z = 0. Updates: linear in f for q, center in g for b.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_cone_program(
    P: *const dpg_operator,
    triangle: MaybeUninit<dpg_triangle>,
    q: *const f64,
    q_len: usize,
    A: *const dpg_operator,
    b: *const f64,
    b_len: usize,
    zeros: usize,
    nonnegatives: usize,
    second_order: *const usize,
    second_order_len: usize,
    semidefinite: *const usize,
    semidefinite_len: usize,
    exponentials: usize,
    powers: *const f64,
    powers_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let mut cones = models::Cones::default();
        (cones.zeros, cones.nonnegatives, cones.exponentials) = (zeros, nonnegatives, exponentials);
        cones.second_order = array!(second_order, second_order_len)?;
        cones.semidefinite = array!(semidefinite, semidefinite_len)?;
        cones.powers = array!(powers, powers_len)?;
        let (p, a) = (with.symmetric("P", P, triangle)?, with.matrix("A", A)?);
        models::cone_program(p, array!(q, q_len)?, a, array!(b, b_len)?, &cones)
    })
}

/// minimize |x - point|^2 / 2 subject to lo <= Ax <= hi. Updates: center in f, bounds in g.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_project_on_polyhedron(
    point: *const f64,
    point_len: usize,
    A: *const dpg_operator,
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let (point, A) = (array!(point, point_len)?, with.get("A", A)?.clone());
        models::project_on_polyhedron(point, A, array!(lo, lo_len)?, array!(hi, hi_len)?)
    })
}

/// minimize |x - point|^2 / 2 subject to x in each of one or more sets. The first stays in f, so x
/// lies in it exactly, and sets[i] is block i - 1 of g. Updates: center in f.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_project_on_intersection(
    point: *const f64,
    point_len: usize,
    sets: *const *const dpg_function,
    sets_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        models::project_on_intersection(
            array!(point, point_len)?,
            &with.list("sets", sets, sets_len)?,
        )
    })
}

/// minimize f(x) subject to x in each set. y and z have a block for each, and sets[i] is block i of
/// g.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_minimize_over_intersection(
    f: *const dpg_function,
    sets: *const *const dpg_function,
    sets_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        models::minimize_over_intersection(
            with.get("f", f)?.clone(),
            &with.list("sets", sets, sets_len)?,
        )
    })
}

/// minimize costs(x) subject to Ax = b or Ax <= b. Limits on x belong in costs, as in
/// dpg_function_bounded_quadratic. z holds the prices: one more unit of b[i] lowers the optimal
/// cost by z[i]. Updates: right_hand_side in g.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_allocation(
    costs: *const dpg_function,
    A: *const dpg_operator,
    b: *const f64,
    b_len: usize,
    coupling: MaybeUninit<dpg_coupling>,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let (costs, A) = (with.get("costs", costs)?.clone(), with.get("A", A)?.clone());
        models::allocation(costs, A, array!(b, b_len)?, Choice::read("coupling", coupling)?)
    })
}

/// minimize sum agents[i](x_i) subject to sum x_i = 0, where x_i is what agent i receives of each
/// good. z holds the prices, and agent i is block i of f. Updates: right_hand_side in g, for an
/// outside supply.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_exchange(
    agents: *const *const dpg_function,
    agents_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| models::exchange(&with.list("agents", agents, agents_len)?))
}

/// minimize x1'P x1 / 2 + q'x1 + c'x2 subject to lo1 <= G1 x1 <= hi1, lo2 <= G2 x2 <= hi2 and
/// A1 x1 + A2 x2 = b, by alternating minimization. P is positive definite, and each part's
/// inequalities have a solution. x is x1 followed by x2, and z is as long as b. Updates: linear in
/// block 0 of f.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_coupled_qp_lp(
    P: *const dpg_operator,
    triangle: MaybeUninit<dpg_triangle>,
    q: *const f64,
    q_len: usize,
    G1: *const dpg_operator,
    lo1: *const f64,
    lo1_len: usize,
    hi1: *const f64,
    hi1_len: usize,
    c: *const f64,
    c_len: usize,
    G2: *const dpg_operator,
    lo2: *const f64,
    lo2_len: usize,
    hi2: *const f64,
    hi2_len: usize,
    A1: *const dpg_operator,
    A2: *const dpg_operator,
    b: *const f64,
    b_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let first = (with.matrix("G1", G1)?, array!(lo1, lo1_len)?, array!(hi1, hi1_len)?);
        let second = (with.matrix("G2", G2)?, array!(lo2, lo2_len)?, array!(hi2, hi2_len)?);
        models::coupled_qp_lp(
            (with.symmetric("P", P, triangle)?, array!(q, q_len)?, first),
            (array!(c, c_len)?, second),
            (with.matrix("A1", A1)?, with.matrix("A2", A2)?, array!(b, b_len)?),
        )
    })
}

/// The set lo <= Ax <= hi, which must not be empty. Each projection is a warm-started solve to a
/// tolerance of 1e-10. Updates: bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_polyhedron(
    A: *const dpg_operator,
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| {
        models::polyhedron(with.matrix("A", A)?, array!(lo, lo_len)?, array!(hi, hi_len)?)
    })
}
