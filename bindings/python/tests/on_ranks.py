"""Run under mpirun: ranks match one process, and a fault on one of them reaches all."""

import numpy as np
import pytest
from mpi4py import MPI
from numpy.testing import assert_allclose

import dpg

world = MPI.COMM_WORLD
last = world.rank == world.size - 1
rng = np.random.default_rng(0)
A, a = rng.normal(size=(6, 12)), 3 * rng.normal(size=12)
box = dpg.Box(-1, 1)
columns, rows = (np.array_split(np.arange(n), world.size)[world.rank] for n in (12, 6))
shared = {"communicator": world, "tol": 1e-9}


def alone(center):
    return dpg.solve(dpg.SquaredDistance(center), box, A, tol=1e-9).x


def fails_everywhere(action, own, others):
    with pytest.raises(own if last else others):
        action()


result = dpg.solve(dpg.SquaredDistance(a), box, A[rows], distribution="by_terms", **shared)
assert_allclose(result.x, alone(a), atol=1e-6)

f = dpg.SquaredDistance(a[columns])
solver = dpg.Solver(dpg.Problem(f, box, A[:, columns]), **shared)
assert_allclose(solver.solve().x, alone(a)[columns], atol=1e-6)

moved = a.copy()
moved[world.bcast(columns, world.size - 1)] = 1
if last:
    solver.update_center("f", moved[columns])
else:
    solver.skip_update()
assert_allclose(solver.solve().x, alone(moved)[columns], atol=1e-6)

# Faults that Python finds before the library is called.
wrong = 1j if last else 1
fails_everywhere(lambda: solver.update_center("f", wrong * a[columns]), ValueError, ValueError)
fails_everywhere(lambda: solver.warm_start(z=wrong), ValueError, ValueError)
fails_everywhere(lambda: solver.set_settings(time_limit=wrong), ValueError, ValueError)
fails_everywhere(lambda: dpg.solve(f, box, wrong * A[:, columns], **shared), ValueError, ValueError)
fails_everywhere(
    lambda: dpg.solve(f, box, A[:, columns], step=wrong, **shared), ValueError, ValueError
)
assert_allclose(solver.solve().x, alone(moved)[columns], atol=1e-6)

calls = iter(range(5 if last else 10**9))
fails_everywhere(
    lambda: dpg.solve(lambda c: a[columns] - c + 0 * next(calls), box, A[:, columns], **shared),
    StopIteration,
    dpg.Error,
)

# One rank stops all, here over a transport of the user's own.
own = dpg.Communicator(lambda values: sum(world.allgather(values)), world.rank, world.size)
stop = (lambda report: True) if last else None
assert dpg.solve(f, box, A[:, columns], communicator=own, progress=stop).status == "stopped"
