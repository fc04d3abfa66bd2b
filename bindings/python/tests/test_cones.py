"""Cone programs by the interior point, against closed forms and Clarabel."""

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import dpg


def solved(*problem, **settings):
    result = dpg.solve(*problem, **settings)
    assert (result.status, result.method) == ("solved", "interior_point"), result
    return result


@pytest.mark.parametrize("exponent", [-9, -2, 2, 9, 12, 15, 18])
def test_the_least_number_above_an_exponential(exponent):
    rows = [[1, 0, 0], [0, 1, 0]]
    problem = dpg.models.conic([0, 0, 1], rows, [exponent, 1], [dpg.ExponentialCone()])
    assert solved(problem).objective == pytest.approx(np.exp(exponent), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("entry", [1e-2, 1, 1e2, 1e4])
def test_the_least_corner_of_a_semidefinite_matrix(entry):
    cone = dpg.translate(dpg.PSDCone(2), [0, -entry, -entry, -1])
    result = solved(dpg.Linear([1.0]), cone, [[1], [0], [0], [0]])
    assert result.objective == pytest.approx(entry**2, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("slope", [0.1, 5, 500, 5000, 1e4])
def test_a_parabola_as_a_second_order_cone(slope):
    cone = dpg.translate(dpg.SecondOrderCone(3), [-1, 1, 0])
    result = solved(dpg.Linear([1.0, slope]), cone, [[1, 0], [1, 0], [0, 2]])
    assert result.objective == pytest.approx(-(slope**2) / 4, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.9])
def test_the_greatest_weighted_mean(alpha):
    problem = dpg.models.conic([0, 0, -1], [[1, 1, 0]], [100], [dpg.PowerCone(alpha)])
    assert_allclose(solved(problem, tol=1e-9).x[:2], [100 * alpha, 100 - 100 * alpha], rtol=1e-3)


CONES = [
    dpg.SecondOrderCone(9),
    dpg.RotatedCone(4),
    dpg.PSDCone(3),
    dpg.PSDCone(3, floor=0.3),
    dpg.PSDTriangleCone(4),
    dpg.ExponentialCone(),
    dpg.DualExponentialCone(),
    dpg.PowerCone(0.3),
    dpg.L2Ball([1, 0, -1], 0.5),
    dpg.GroupL2Norm([1, 3], group_size=2),
    dpg.separable_sum([dpg.HuberLoss([1, 2], 0.5), dpg.SecondOrderCone(3), dpg.L1Norm([1, 1])]),
]


@pytest.mark.parametrize("cone", CONES, ids=repr)
def test_every_cone_in_either_term_under_the_rules_gives_its_prox(cone):
    rng, n = np.random.default_rng(0), cone.dimension
    moved = dpg.translate(dpg.compose_diagonal(cone, np.full(n, -2.0)), rng.normal(size=n))
    for function in cone, dpg.add_linear(3 * moved, rng.normal(size=n)):
        near = dpg.SquaredDistance(v := 3 * rng.normal(size=n))
        for f, g in (near, function), (function, near):
            result = solved(f, g, method="interior_point", tol=1e-9)
            assert_allclose(result.x, function.prox(v, 1), atol=1e-4)


def test_a_matrix_variable_with_few_constraints():
    """The least of <C, X> at a trace of 1 is the least eigenvalue of C."""
    C = np.random.default_rng(1).normal(size=(60, 60))
    problem = dpg.models.conic(C.ravel(), np.eye(60).reshape(1, -1), [1], [dpg.PSDCone(60)])
    assert solved(problem).objective == pytest.approx(np.linalg.eigvalsh(C + C.T)[0] / 2, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_form_with_slacks_matches_clarabel_before_and_after_an_update(seed):
    rng, n = np.random.default_rng(seed), 12
    inside = np.r_[0, 0, 1, 1, 1, 2, 0, 0, 2, np.zeros(7), 1, 0, 1, 0, 0, 1, -1, 1, 1, 1, 1, 0]
    A, root = rng.normal(size=(len(inside), n)), rng.normal(size=(n - seed, n))
    P, q = root.T @ root, 5 * rng.normal(size=n)
    theirs = [clarabel.ZeroConeT(2), clarabel.NonnegativeConeT(3), clarabel.SecondOrderConeT(3)]
    theirs += [clarabel.SecondOrderConeT(8), clarabel.PSDTriangleConeT(3)]
    theirs += [clarabel.ExponentialConeT(), clarabel.PowerConeT(0.3)]
    ours = {"second_order": [3, 8], "semidefinite": [3], "exponentials": 1, "powers": [0.3]}
    problem = dpg.models.cone_program(P, q, A, inside, zeros=2, nonnegatives=3, **ours)
    solver, settings = dpg.Solver(problem, tol=1e-8), clarabel.DefaultSettings()
    settings.verbose = False
    for b in inside, inside + A @ rng.normal(size=n):
        solver.update_center("g", b)
        result, data = solver.solve(), (sp.csc_matrix(np.triu(P)), q, sp.csc_matrix(A), b)
        expected = clarabel.DefaultSolver(*data, theirs, settings).solve()
        assert result.status == "solved"
        assert result.objective == pytest.approx(expected.obj_val, rel=1e-6, abs=1e-6)
        assert_allclose(P @ result.x + q + A.T @ result.z, 0, atol=1e-5)


def test_cones_that_do_not_fit_are_refused_by_name():
    with pytest.raises(ValueError, match="the cones have 4 entries; expected 3"):
        dpg.models.cone_program(None, 0, np.eye(3), 0, zeros=1, exponentials=1)
    with pytest.raises(ValueError, match=r"powers\[1\]"):
        dpg.models.cone_program(None, 0, np.eye(6), 0, powers=[0.5, 2])


def test_infeasible_rows_beside_an_unbounded_cost():
    A, b = [[0, 1], [0, -1], [-1, 0], [0, 0], [0, -1]], [4, -5, 0, 1, 0]
    cones = {"nonnegatives": 2, "exponentials": 1}
    assert dpg.solve(dpg.models.cone_program(None, [1, 0], A, b, **cones)).status == "infeasible"
    b[1] = -3
    assert dpg.solve(dpg.models.cone_program(None, [1, 0], A, b, **cones)).status == "unbounded"


def test_an_update_may_change_which_bounds_there_are():
    g = dpg.separable_sum([dpg.Box([-np.inf], [0.5]), dpg.L2Ball([0, 0], 1)])
    solver = dpg.Solver(dpg.Problem(dpg.Linear([-1, 0]), g, [[1, 0], [1, 0], [0, 1]]))
    for lo, hi, best in (-np.inf, 0.5, 0.5), (-0.2, -0.2, -0.2), (0, np.inf, 1):
        solver.update_bounds("g", lo, hi)
        assert solver.solve().x[0] == pytest.approx(best, abs=1e-5)
