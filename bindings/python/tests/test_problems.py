"""Models, problems and solvers, against closed forms and optimality conditions."""

from typing import get_args

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dpg
from dpg import models

a = np.array([3.0, -1.0, 0.5])
near, I, ONES = dpg.SquaredDistance(a), np.eye(3), np.ones((1, 3))
clipped, shrunk, centred = [1, 0, 0.5], [2, 0, 0], a - a.mean()
box = dpg.Box(0, 1)


def joint_step(v, step):
    """For f2 = |x2|^2 / 2 and x1 - x2 = 0."""
    return v / (1 + step), np.zeros(3)


SOLUTIONS = {
    "identity": (lambda: dpg.Problem(near, dpg.L1Norm()), shrunk),
    "no rows": (lambda: dpg.Problem(near), a),
    "smooth": (lambda: dpg.Problem(near, box).with_smooth(dpg.SquaredL2Norm()), [1, 0, 0.25]),
    "blocks": (
        lambda: dpg.block_problem(
            [near, lambda c: -c], [dpg.ZeroCone()], {(0, 0): I, (0, 1): -dpg.Identity(3)}
        ),
        np.r_[a, a] / 2,
    ),
    "two blocks": (lambda: dpg.two_block(near, box, I, -I), clipped * 2),
    "own block steps": (
        lambda: dpg.two_block(
            *(None, None, I, -I),
            minimize_x=lambda v, step: (v + step * a) / (1 + step),
            minimize_y=lambda v, step: np.clip(-v, 0, 1),
        ),
        clipped * 2,
    ),
    "alternating": (lambda: dpg.alternating(near, None, None, I, -I, joint_step), np.r_[a, a] / 2),
    "qp": (lambda: models.qp(I, -a, I, 0, 1), clipped),
    "conic": (lambda: models.conic(a, ONES, 2, [dpg.NonnegativeOrthant()]), [0, 2, 0]),
    "polyhedron": (lambda: models.project_on_polyhedron(a, ONES, hi=0), centred),
    "projection": (
        lambda: models.project_on_intersection(a, [box, dpg.Halfspace(1, 1.25)]),
        [1, 0, 0.25],
    ),
    "intersection": (lambda: models.minimize_over_intersection(near, [box]), clipped),
    "allocation": (lambda: models.allocation(near, ONES, 9, coupling="at_most"), a),
    "exchange": (lambda: models.exchange([near, dpg.SquaredL2Norm()]), [a / 2, -a / 2]),
    "qp and lp": (
        lambda: models.coupled_qp_lp(I, -a, I, -9, 9, 1, I, 0, 1, I, -I, 0),
        [1, 0, 0] * 2,
    ),
    "norm": (lambda: models.norm_approximation(near, I, 0, "l1"), shrunk),
    "norms": (lambda: models.sum_of_norms(near, I[:, None]), shrunk),
    "correlation": (
        lambda: models.nearest_correlation([[2, 3], [3, 2]], eigenvalue_floor=0.25),
        [[1, 0.75], [0.75, 1]],
    ),
    "bounded correlation": (
        lambda: models.nearest_correlation(
            [[1, 0.5, 0.5], [0.5, 1, -0.5], [0.5, -0.5, 1]],
            [[1, 1, 0.1], [1, 1, 1], [0.1, 1, 1]],
            off_diagonal_min=-0.2,
            fixed=np.eye(3, k=1, dtype=bool) & [False, True, False],
        ),
        [[1, 0.5, 0.1], [0.5, 1, -0.2], [0.1, -0.2, 1]],
    ),
    "trend": (lambda: models.trend_filter(a, 9), np.polyval(np.polyfit(range(3), a, 1), range(3))),
    "picture": (lambda: models.tv_denoise([[0, 0, 6]], 1, False, hi=4), [[0.5, 0.5, 4]]),
    "clustering": (
        lambda: models.convex_clustering([[0, 0], [3, 4]], 0.5, [(0, 1)], 2),
        [[0.6, 0.8], [2.4, 3.2]],
    ),
    "control": (
        lambda: models.mpc(
            *(2, [[1]], [[1]], [[1]], [[1e-3]], [[1]]),
            initial_state=1,
            input_hi=0.5,
            reference=[0, 9],
        ),
        [[0.5, 1.5], [0.5, 2]],
    ),
}


@pytest.mark.parametrize("name", SOLUTIONS)
def test_solution(name, capfd):
    build, expected = SOLUTIONS[name]
    result = dpg.solve(build(), tol=1e-9)
    assert result.status == "solved" and result.x.shape == np.shape(expected)
    assert_allclose(result.x, expected, atol=1e-6)
    assert capfd.readouterr() == ("", "")


def test_one_shot_models():
    assert_allclose(dpg.solve_qp(I, -a, I, 0, 1).z, a - clipped, atol=1e-5)
    assert_allclose(dpg.nearest_correlation(np.ones((3, 3)), 0).x, I, atol=1e-5)
    assert_allclose(dpg.trend_filter([0, 4], 1, order=1).x, [1, 3], atol=1e-5)
    assert_allclose(dpg.tv_denoise([0, 4], 1, lo=2).x, [2, 3], atol=1e-5)
    edges = [(0, 1), (1, 2)]
    result = dpg.convex_clustering([[0], [9], [9.5]], 1, edges=edges)
    assert dpg.cluster_labels(result.y, edges, 3).tolist() == [0, 1, 1]


@pytest.mark.parametrize("method", get_args(dpg.Method))
def test_a_method_solves_or_says_why_not(method):
    problems = [dpg.Problem(near, box), dpg.Problem(near), SOLUTIONS["alternating"][0]()]
    problems.append(dpg.Problem(box, near))
    for problem, expected in zip(problems, [clipped, a, np.r_[a, a] / 2, clipped], strict=True):
        try:
            result = dpg.solve(problem, method=method, tol=1e-4)
        except ValueError as error:
            assert method in str(error)
        else:
            assert method in (result.method, "auto")
            assert_allclose(result.x, expected, atol=1e-2)
            return
    pytest.fail("it applies to none of the problems")


def test_settings_reach_the_library():
    problem = models.trend_filter(np.sin(np.arange(50)), 9)
    fixed = {"method": "dual_proximal_gradient", "restart": False, "scaling": False, "threads": 2}
    solver = dpg.Solver(problem, max_iterations=7, step_rule="norm", check_interval=2, **fixed)
    assert solver.solve().iterations == 7
    solver.set_settings(time_limit=0)
    assert solver.solve().status == "time_limit"
    solver.set_settings(time_limit=np.inf)
    assert solver.solve().iterations == 7
    with pytest.raises(dpg.Error, match="can change"):
        solver.set_settings(step=0.01)


def test_updates():
    def check(solver, expected):
        assert_allclose(solver.solve().x, expected, atol=1e-5)

    solver = dpg.Solver(models.qp(I, 0, I, 0, 1))
    solver.update_linear("f", -a)
    check(solver, clipped)
    solver.update_bounds("g", -0.5, [2, 2, 0])
    check(solver, [2, -0.5, 0])
    solver.update_bounds("g", 0, 2)
    check(solver, [2, 0, 0.5])
    solver.replace_problem(dpg.Problem(near, dpg.L1Norm()))
    solver.update_center("f", -a)
    solver.update_weights("g", 2)
    check(solver, [-1, 0, 0])
    solver.replace_problem(dpg.Problem(near, dpg.L2Norm()))
    solver.update_weights("g", 9)
    check(solver, 0)
    solver.replace_problem(
        dpg.Problem(near, dpg.separable_sum([dpg.Point([0]), dpg.Point([0, 0])]))
    )
    solver.update_right_hand_side("g", [1, 2], block=1)
    check(solver, [0, 1, 2])


def test_warm_and_cold_starts():
    problem = models.tv_denoise(np.random.default_rng(0).normal(size=(9, 9)), 0.5)
    first = dpg.solve(problem)
    solver = dpg.Solver(problem)
    solver.warm_start(x=first.x, z=first.z)
    assert solver.solve().iterations < first.iterations / 4
    solver.cold_start()
    assert solver.solve().iterations > first.iterations / 2


def test_certificates():
    result = dpg.solve_qp([[1]], 0, [[1], [1]], [1, -np.inf], [np.inf, 0])
    assert result.status == "infeasible"
    assert_allclose(result.certificate, [-1, 1], atol=1e-5)
    result = dpg.solve_qp([[0]], 1, [[1]], hi=0)
    assert result.status == "unbounded"
    assert_allclose(result.certificate, [-1])


def test_a_result_reads_well():
    result = dpg.solve(dpg.SquaredDistance(np.arange(1000)), box)
    lines = repr(result).splitlines()
    assert lines[:2] == ["dpg.Result", "  status     solved"] and len(lines) < 12
    assert result.setup_time > 0 and result.solve_time > 0
