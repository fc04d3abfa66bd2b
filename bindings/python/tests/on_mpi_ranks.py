"""Solves with an mpi4py communicator. scripts/test.d/mpi runs this file on 1, 2 and 4 ranks."""

import numpy as np
import pytest
from mpi4py import MPI
from numpy.testing import assert_allclose

import dpg

WORLD = MPI.COMM_WORLD
OWN_TRANSPORT = dpg.Communicator(lambda v: sum(WORLD.allgather(v)), WORLD.rank, WORLD.size)
LAST = WORLD.rank == WORLD.size - 1
# Of four ranks, the second has no data.
ENDS = {1: [0, 30], 2: [0, 11, 30], 4: [0, 8, 8, 20, 30]}[WORLD.size]
OWN = slice(ENDS[WORLD.rank], ENDS[WORLD.rank + 1])

random = np.random.default_rng(0)
A = random.normal(size=(4, 30))
CENTER, SUPPLY = random.normal(size=30), random.normal(size=4)
LIMITS = random.uniform(0.1, 1, size=30)


def part(f=None):
    f = dpg.SquaredDistance(CENTER[OWN]) if f is None else f
    return dpg.Problem(f, dpg.Point(SUPPLY), A[:, OWN])


def assert_projects(result):
    z = np.linalg.solve(A @ A.T, A @ CENTER - SUPPLY)
    assert result.status == "solved"
    assert_allclose(result.z, z, atol=1e-5)
    assert_allclose(result.x, (CENTER - A.T @ z)[OWN], atol=1e-5)


def test_by_variables_matches_the_closed_form():
    assert_projects(dpg.solve(part(), communicator=WORLD))


def test_by_terms_matches_one_process():
    f = dpg.SquaredDistance(3 * SUPPLY)
    alone = dpg.solve(f, dpg.AtMost(LIMITS), A.T)
    own = dpg.Problem(f, dpg.AtMost(LIMITS[OWN]), A.T[OWN])
    result = dpg.solve(own, communicator=WORLD, distribution="by_terms", tol=1e-9)
    assert result.status == "solved"
    assert_allclose(result.x, alone.x, atol=1e-5)


def test_one_rank_updates_and_the_others_skip():
    start = 0 * CENTER[OWN] if LAST else CENTER[OWN]
    solver = dpg.Solver(part(dpg.SquaredDistance(start)), communicator=WORLD, tol=1e-9)
    if LAST:
        solver.update_center("f", CENTER[OWN])
    else:
        solver.skip_update()
    assert_projects(solver.solve())


def test_an_exception_in_a_callback_ends_all_ranks():
    failures = [KeyError("no forecast")] if LAST else []

    def argmin(c):
        if failures:
            raise failures.pop()
        return CENTER[OWN] - c

    solver = dpg.Solver(part(argmin), communicator=WORLD)
    with pytest.raises(KeyError if LAST else dpg.Error):
        solver.solve()
    assert_projects(solver.solve())


def test_invalid_input_ends_all_ranks():
    with pytest.raises(ValueError, match="problem is None"):
        dpg.Solver(None if LAST else part(), communicator=WORLD)
    with pytest.raises(ValueError, match="tol is -1"):
        dpg.Solver(part(), communicator=WORLD, tol=-1 if LAST else 1e-6)
    solver = dpg.Solver(part(), communicator=WORLD)
    for bad in (np.full(4, np.nan), "text"):
        with pytest.raises((ValueError, TypeError)):
            solver.warm_start(z=bad if LAST else np.zeros(4))
    assert_projects(solver.solve())


def test_faults_that_python_finds_end_all_ranks():
    solver, wrong = dpg.Solver(part(), communicator=WORLD), 1j if LAST else 1
    f, g = dpg.SquaredDistance(CENTER[OWN]), dpg.Point(SUPPLY)
    for action in (
        lambda: solver.update_center("f", wrong * CENTER[OWN]),
        lambda: solver.warm_start(z=wrong),
        lambda: solver.set_settings(time_limit=wrong),
        lambda: dpg.solve(f, g, wrong * A[:, OWN], communicator=WORLD),
        lambda: dpg.solve(part(), step=wrong, communicator=WORLD),
    ):
        with pytest.raises(ValueError):
            action()
    assert_projects(solver.solve())


@pytest.mark.parametrize("communicator", [WORLD, OWN_TRANSPORT])
def test_a_stop_ends_all_ranks(communicator):
    result = dpg.solve(part(), communicator=communicator, progress=lambda _: LAST)
    assert (result.status, result.iterations) == ("stopped", 1)


def absolute_errors(rows):
    """Linear costs on a box, beside absolute errors whose rows are spread."""
    f = dpg.BoundedQuadratic(0, SUPPLY, -1, 1)
    return f, dpg.translate(dpg.L1Norm(np.full(30, 0.1)[rows]), CENTER[rows]), A.T[rows]


def squared_errors(rows):
    return dpg.L1Norm(np.ones(4)), dpg.SquaredDistance(CENTER[rows]), A.T[rows]


@pytest.mark.parametrize(
    ("parts", "method", "tol"),
    [(absolute_errors, "dual_subgradient", 3e-2), (squared_errors, "proximal_gradient", 1e-7)],
)
def test_a_slow_method_outlives_a_failed_callback(parts, method, tol):
    f, g, rows = parts(OWN)
    failures = []

    def failing(call):
        def answer(*arguments):
            if failures:
                raise failures.pop()
            return call(*arguments)

        return answer

    gradient = failing(g.gradient) if parts is squared_errors else None
    own = dpg.Function(len(rows), prox=failing(g.prox), value=g, gradient=gradient, finite=True)
    options = {"communicator": WORLD, "distribution": "by_terms", "method": method, "tol": tol}
    solver = dpg.Solver(dpg.Problem(f, own, rows), **options)
    failures += [KeyError("no data")] * LAST
    with pytest.raises(KeyError if LAST else dpg.Error):
        solver.solve()
    result = solver.solve()
    assert result.status == "solved"
    assert_allclose(result.objective, dpg.solve(*parts(slice(None))).objective, rtol=2 * tol)


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_proofs_by_terms(status):
    # Halfspaces that each cut off 0 have no common point, and three cannot bound four variables.
    limits = -LIMITS if status == "infeasible" else np.where(np.arange(30) % 10, np.inf, 1)
    own = dpg.Problem(dpg.Linear(SUPPLY), dpg.Box(-np.inf, limits[OWN]), A.T[OWN])
    assert dpg.solve(dpg.Linear(SUPPLY), dpg.Box(-np.inf, limits), A.T).status == status
    assert dpg.solve(own, communicator=WORLD, distribution="by_terms").status == status
