"""Every function of the catalogue is solved with, as f and as g, alone and under the rules."""

import numpy as np
import pytest
from test_catalogue import BOUNDARIES, VALUES

import dpg

# One has no prox, and is the h of a problem.
BUILDERS = {name: row[0] for name, row in (VALUES | BOUNDARIES).items() if name != "compose_smooth"}


def roles(function, n, rng):
    """Problems that have a solution: the other term is coercive, and the domains meet."""
    tall, wide = rng.normal(size=(2 * n, n)), rng.normal(size=(n, 2 * n))
    image = tall @ function.prox(rng.normal(size=n))
    yield function, dpg.SquaredDistance(rng.normal(size=2 * n)), tall
    yield function, dpg.translate(dpg.L1Norm(5), rng.normal(size=2 * n)), tall
    yield function, dpg.Box(image - 0.3, image + 0.3), tall
    yield function, dpg.L1Norm(5).sized(n), np.eye(n)
    yield dpg.SquaredDistance(rng.normal(size=2 * n)), function, wide
    yield dpg.L1Norm(np.full(2 * n, 100)), function, wide


def violation(f, g, A, result):
    """How far -A'z and z are from subgradients, by the prox of each."""
    x, z, y = result.x, result.z, A @ result.x
    misses = np.r_[f.prox(x - A.T @ z) - x, g.prox(y + z) - y]
    return abs(misses).max() / (1 + abs(np.r_[x, z]).max())


@pytest.mark.parametrize("name", BUILDERS)
def test_the_optimality_conditions_hold(name):
    function = BUILDERS[name](getattr(dpg, name))
    rng = np.random.default_rng(len(name))
    for role, (f, g, A) in enumerate(roles(function, function.dimension or 4, rng)):
        result = dpg.solve(f, g, A, max_iterations=20_000)
        assert result.status == "solved", role
        assert violation(f, g, A, result) <= 1e-3, role


def wrapped(f, rule, rng):
    n = f.dimension
    data, factor = rng.normal(size=n), 10 ** rng.uniform(-2, 2)
    return [
        lambda: dpg.compose_diagonal(f, factor * np.sign(data)),
        lambda: dpg.compose_orthogonal(f, np.linalg.qr(rng.normal(size=(n, n)))[0] * 1.7),
        lambda: dpg.translate(f, 3 * data),
        lambda: dpg.scale(f, factor),
        lambda: dpg.add_linear(f, 0.1 * data),
        lambda: dpg.add_quadratic(f, data, factor),
        lambda: dpg.conjugate(f),
        lambda: dpg.moreau_envelope(f, factor),
    ][rule]()


@pytest.mark.parametrize("rule", range(8))
def test_no_rule_brings_a_false_status(rule):
    """Frequent checks of a slow method put many directions to the test as proofs."""
    rng, statuses = np.random.default_rng(rule), []
    for name in sorted(BUILDERS.keys() - {"Polyhedron"}):
        function = BUILDERS[name](getattr(dpg, name))
        n = function.dimension or 4
        function = wrapped(wrapped(function.sized(n), rule, rng), rng.integers(8), rng)
        for role, (f, g, A) in enumerate(roles(function, n, rng)):
            for method in "auto", "douglas_rachford":
                result = dpg.solve(f, g, A, method=method, max_iterations=200, check_interval=3)
                statuses.append(result.status)
                # A rule can make the function outweigh the norm beside it.
                assert result.status != "unbounded" or role % 2, (name, role, method)
                assert result.status != "infeasible", (name, role, method)
                if result.status == "solved":
                    assert violation(f, g, A, result) <= 1e-3, (name, role, method)
    assert statuses.count("solved") > len(statuses) / 2
