"""The CVXPY back end, against the standard solver tests that CVXPY ships."""

import inspect
import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as helpers
from numpy.testing import assert_allclose

from dpg.cvxpy import DPG

pytestmark = pytest.mark.filterwarnings("ignore")

STANDARD = [
    pytest.param(test, id=f"{group}.{name}")
    for group, suite in inspect.getmembers(helpers, inspect.isclass)
    if group.startswith("StandardTest")
    for name, test in inspect.getmembers(suite, callable)
    # libdpg has no integer variables and takes bounds as constraints. lp_7 is for SDPA alone.
    if name.startswith("test_") and not any(word in name for word in ("_mi_", "_attr", "lp_7"))
]


@pytest.mark.parametrize("test", STANDARD)
def test_standard(test):
    takes_settings = "kwargs" in inspect.signature(test).parameters
    test(solver=DPG(), **({"tol": 1e-9} if takes_settings else {}))


def test_the_standard_tests_were_found():
    assert len(STANDARD) >= 30


def test_a_parameter_updates_the_solver_and_the_same_data_take_no_iteration():
    x, target = cp.Variable(3), cp.Parameter(3)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x) / 2 - target @ x), [cp.norm(x) <= 1])
    for value in [3.0, 0, 4], [0, -2.0, 0]:
        target.value = np.array(value)
        problem.solve(solver=DPG(), tol=1e-9)
        assert_allclose(x.value, target.value / np.linalg.norm(value), atol=1e-6)
    assert problem.solver_stats.num_iters > 0
    problem.solve(solver=DPG(), tol=1e-9)
    assert problem.solver_stats.num_iters == 0
    problem.solve(solver=DPG(), tol=1e-9, warm_start=False)
    assert problem.solver_stats.num_iters > 0


def test_settings_and_statuses(capsys):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.log_sum_exp(x)), [cp.sum(x) == 1, x <= np.inf])
    problem.solve(solver=DPG(), max_iterations=1)
    assert problem.status == cp.USER_LIMIT
    assert "max_iterations" in problem.solver_stats.extra_stats.advice
    problem.solve(solver=DPG(), verbose=True)
    assert problem.value == pytest.approx(0.5 + np.log(2), rel=1e-5)
    assert "libdpg" in capsys.readouterr().out
    with pytest.raises(ValueError, match="eps_abs"):
        problem.solve(solver=DPG(), eps_abs=1e-3)
    assert cp.Problem(cp.Minimize(x[0])).solve(solver=DPG()) == -np.inf


def test_the_package_does_not_need_cvxpy():
    program = "import sys, dpg; sys.exit('cvxpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
