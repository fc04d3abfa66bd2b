"""A user's program, written against the first release. It shares power among three plants."""

from functools import partial

import numpy as np

import dpg

near = partial(np.testing.assert_allclose, atol=1e-5)
slopes = np.array([1, 2, 4])

fuel = dpg.Function(3, argmin=lambda c: -c / slopes, value=lambda x: slopes @ x**2 / 2)
total = dpg.Operator.from_callbacks((1, 3), lambda x: [x.sum()], lambda z: np.full(3, z[0]))
fuel.verify()
total.verify()
problem = dpg.block_problem(
    [fuel], [dpg.Point([7]), dpg.Box(0, 5)], {(0, 0): total, (1, 0): dpg.Identity(3)}
)
assert dpg.solve(problem, progress=lambda report: True).status == "stopped"
solver = dpg.Solver(problem, tol=1e-9, max_iterations=50_000, method="auto")
result = solver.solve()
assert result.status == "solved" and result.certificate is None
near(result.x, [4, 2, 1])
near(result.y, [7, 4, 2, 1])
near(result.z, [-4, 0, 0, 0])
near(result.objective, 14)

# The cheapest plant reaches its limit.
solver.update_right_hand_side("g", [11], block=0)
near(solver.solve().x, [5, 4, 2])

# A quadratic program, and its infeasibility.
lo = [7, -np.inf]
solver = dpg.Solver(dpg.models.qp(np.diag(slopes), 0, np.ones((2, 3)), lo, [np.inf, 9]), tol=1e-9)
near(solver.solve().x, [4, 2, 1])
solver.update_bounds("g", lo, [np.inf, 6])
result = solver.solve()
assert result.status == "infeasible"
near(result.certificate / abs(result.certificate).max(), [-1, 1])

# Denoising, rules and errors.
near(dpg.tv_denoise([0, 0, 4, 4], 1, hi=3, tol=1e-9).x, [0.5, 0.5, 3, 3])
near(dpg.translate(dpg.L1Norm(), [1, 1]).prox([4, 1.5], 1), [3, 1])
np.testing.assert_raises(ValueError, lambda: dpg.Box([2], [1]))
np.testing.assert_raises(KeyError, lambda: dpg.solve(lambda c: {}["fuel"], dpg.Point([7]), total))
