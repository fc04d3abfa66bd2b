"""The controller, its cost as a function, and new values of matrices, against Clarabel."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import dpg

N, NX, NU = 8, 4, 2


def draw(rng, kinds):
    """The options of a controller, with some of these kinds of terms."""
    roots = rng.normal(size=(N, NX + NU, NX + NU + 2))
    weights = roots @ roots.transpose(0, 2, 1) / 4
    options = {
        "A": np.eye(NX) + 0.2 * rng.normal(size=(N, NX, NX)),
        "B": rng.normal(size=(N, NX, NU)),
        "Q": np.roll(weights[:, :NX, :NX], -1, 0),
        "R": weights[:, NX:, NX:],
        "initial_state": 2 * rng.normal(size=NX),
        "input_lo": -rng.uniform(0.5, 1, (N, NU)),
        "input_hi": rng.uniform(0.5, 1, NU),
    }
    more = {
        "costs": {
            "S": weights[:, NX:, :NX],
            "terminal": 3 * np.eye(NX),
            "offset": 0.1 * rng.normal(size=(N, NX)),
            "linear": rng.normal(size=(N, NX + NU)),
            "reference": rng.normal(size=NX + NU),
        },
        "singular": {"R": np.diag([1.0, 0])},
        "flat": {"R": np.zeros((NU, NU)), "Q": np.diag([1.0, 0, 0, 0])},
        "rates": {
            "rate_lo": -0.2,
            "rate_hi": rng.uniform(0.1, 0.3, NU),
            "previous_input": rng.uniform(-0.4, 0.4, NU),
        },
        "soft": {
            "state_lo": -1,
            "state_hi": 1,
            "state_penalty": rng.uniform(1, 9, NX),
            "state_quadratic_penalty": rng.uniform(0, 9, NX),
        },
        "rows": {
            "C": rng.normal(size=(N, 3, NX)),
            "D": rng.normal(size=(3, NU)),
            "row_hi": 0.5,
            "row_quadratic_penalty": 30,
        },
        "next": {"E": rng.normal(size=(1, NX)), "row_lo": -1, "row_penalty": 50},
        "spanning": {
            "C": rng.normal(size=(1, NX)),
            "E": rng.normal(size=(1, NX)),
            "row_lo": 0,
            "row_penalty": 5,
        },
        "norms": {
            "norm_C": 0.01 * rng.normal(size=(4, NX)),
            "norm_D": rng.normal(size=(N, 4, NU)),
            "norm_center": 0.05 * rng.normal(size=4),
            "norm_radius": rng.uniform(0.5, 1, 2),
            "norm_sizes": [3, 1],
        },
    }
    for kind in kinds.split():
        options |= more[kind]
    return options


def clarabel(options, extra=lambda w: 0):
    def at(name, k, axes, default=0.0):
        value = np.asarray(options.get(name, default), float)
        return value[k] if value.ndim > axes else value

    w, rules = cp.Variable((N, NU + NX)), []
    cost, x, before = extra(w), options["initial_state"], options.get("previous_input")
    for k in range(N):
        u, after = w[k, :NU], w[k, NU:]
        rules.append(after == at("A", k, 2) @ x + at("B", k, 2) @ u + at("offset", k, 1))
        cost += cp.sum(cp.multiply(at("linear", k, 1), w[k]))

        def image(prefix, k=k, causes=(x, u, after)):
            names = (prefix + name for name in "CDE")
            return sum(
                at(name, k, 2) @ v for name, v in zip(names, causes, strict=True) if name in options
            )

        bounded = {
            "input": u,
            "state": after,
            "rate": None if before is None else u - before,
            "row": image(""),
        }
        for (kind, v), (side, sign) in (
            (a, b) for a in bounded.items() for b in (("lo", -1), ("hi", 1))
        ):
            if f"{kind}_{side}" in options:
                excess = sign * (v - at(f"{kind}_{side}", k, 1))
                prices = at(f"{kind}_penalty", k, 1), at(f"{kind}_quadratic_penalty", k, 1)
                if not any(price.any() for price in prices):
                    rules.append(excess <= 0)
                cost += cp.sum(
                    cp.multiply(prices[0], cp.pos(excess))
                    + cp.multiply(prices[1] / 2, cp.square(cp.pos(excess)))
                )
        if "norm_radius" in options:
            v, radii = image("norm_") - options["norm_center"], options["norm_radius"]
            rules += [cp.norm(v[:3]) <= radii[0], cp.norm(v[3:]) <= radii[1]]
        x, before = after, u
    # The cross terms are convex only together with the squares.
    H, weights = np.zeros((2, w.size, w.size))
    for k, start in enumerate(range(0, w.size, NU + NX)):
        Q = options["terminal"] if k == N - 1 and "terminal" in options else at("Q", k, 2)
        weights[start:, start:][: NU + NX, : NU + NX] = sparse.block_diag(
            [at("R", k, 2), Q]
        ).toarray()
        if "S" in options and k:
            H[start : start + NU, start - NX : start] = options["S"][k]
    v, reference = w.flatten("C"), np.resize(options.get("reference", 0.0), w.size)
    cost += cp.quad_form(v, cp.psd_wrap(weights + H + H.T)) / 2 - (weights @ reference) @ (
        v - reference / 2
    )
    if "S" in options:
        cost += w[0, :NU] @ options["S"][0] @ options["initial_state"]
    return cp.Problem(cp.Minimize(cost), rules).solve(solver="CLARABEL"), w.value


@pytest.mark.parametrize(
    "kinds",
    [
        "",
        "costs",
        "singular",
        "flat",
        "rates",
        "soft",
        "rows",
        "next",
        "spanning",
        "norms",
        "costs rates soft rows norms",
    ],
)
def test_each_option_at_set_up_and_as_an_update(kinds):
    rng = np.random.default_rng(len(kinds))
    options = draw(rng, kinds)
    solver = dpg.Solver(dpg.models.controller(N, **options))
    for _ in range(3):
        result, (best, w) = solver.solve(), clarabel(options)
        assert result.status == "solved"
        assert result.objective == pytest.approx(best, rel=1e-5, abs=1e-6)
        if kinds != "flat":
            assert_allclose(result.x, w, atol=2e-3)
        assert result.method == "newton" and (result.iterations < 150 or kinds == "spanning")
        options = draw(rng, kinds)
        if "S" in options:
            solver.update_options(S=0 * options["S"])
        solver.update_options(
            **{name: value for name, value in options.items() if name != "norm_sizes"}
        )


@pytest.mark.parametrize("callback", [False, True])
def test_the_cost_joins_any_g(callback):
    rng = np.random.default_rng(0)
    options = {name: value for name, value in draw(rng, "costs").items() if "input" not in name}

    def shrink(v, step):
        pairs = v.reshape(-1, NU)
        return (
            pairs * (1 - 4 * step / np.maximum(np.linalg.norm(pairs, axis=1), 4 * step))[:, None]
        ).ravel()

    inputs = dpg.Selection(N * (NU + NX), np.arange(N * (NU + NX)).reshape(N, -1)[:, :NU].ravel())
    g = shrink if callback else dpg.GroupL2Norm(4, group_size=NU)
    solver = dpg.Solver(dpg.Problem(dpg.TrajectoryCost(N, **options), g, inputs))
    for _ in range(2):
        result, (_, w) = (
            solver.solve(),
            clarabel(options, lambda w: 4 * cp.sum(cp.norm(w[:, :NU], axis=1))),
        )
        assert result.status == "solved" and result.iterations < 60
        assert_allclose(result.x, w.ravel(), atol=2e-3)
        options["B"] = rng.normal(size=(NX, NU))
        solver.update_options(B=options["B"])


@pytest.mark.parametrize("horizon", [15, 25, 300])
def test_an_unstable_plant_with_a_saturated_input(horizon):
    """From 2 the state is lost and doubles, less 1. From 0.999 it takes ten saturated steps."""
    start, one = 2 if horizon < 100 else 0.999, [[1.0]]
    result = dpg.solve(
        dpg.models.controller(
            horizon, [[2.0]], one, one, one, initial_state=start, input_lo=-1, input_hi=1
        )
    )
    steps = horizon - 1 if start == 2 else 8
    assert result.status == "solved" and result.iterations < 200
    assert_allclose(
        result.x[:steps, 1], 1 + (start - 1) * 2.0 ** np.arange(1, steps + 1), rtol=1e-4
    )


def test_hard_bounds_that_cannot_hold_are_infeasible():
    options = draw(np.random.default_rng(0), "rates") | {"state_lo": -0.01, "state_hi": 0.01}
    assert dpg.solve(dpg.models.controller(N, **options)).status == "infeasible"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"B": np.ones((N, NU, NX))}, r"B has shape \(8, 2, 4\)"),
        ({"A": np.full((NX, NX), np.nan)}, r"A\[0\] is NaN"),
        ({"R": [np.eye(NU)] * 3 + [-np.eye(NU)] * 5}, "R has a negative eigenvalue at stage 3"),
        ({"S": np.full((NU, NX), 99)}, "negative eigenvalue at stage 1"),
        ({"input_hi": [1, -2]}, r"at stage 0 input_lo\[1\] is .* and input_hi\[1\] is -2.0"),
        ({"rate_hi": 1}, "rate_hi needs a rate limit at set-up"),
        ({"state_penalty": 1}, "not given at set-up"),
        ({"imput_lo": 0}, "no option .imput_lo.; expected one of .*input_lo"),
    ],
)
def test_a_bad_update_is_refused_and_changes_nothing(change, message):
    solver = dpg.Solver(dpg.models.controller(N, **draw(np.random.default_rng(0), "")))
    before = solver.solve()
    with pytest.raises((ValueError, dpg.Error), match=message):
        solver.update_options(**change)
    solver.cold_start()
    assert (solver.solve().x == before.x).all()


@pytest.mark.parametrize("method", ["auto", "interior_point", "admm"])
@pytest.mark.parametrize(
    ("n", "density", "rank"),
    [(6, 1, 9), (6, 1, 2), (20, 0.2, 30), (200, 0.01, 300), (200, 0.01, 50)],
)
def test_new_values_of_p_and_a(n, density, rank, method):
    rng = np.random.default_rng(n)
    patterns = rng.random((rank, n)) < density, rng.random((n, n)) < density

    def matrices(kept):
        root, A = (
            pattern * rng.normal(size=pattern.shape) * (rng.random(pattern.shape) < kept)
            for pattern in patterns
        )
        P, A = root.T @ root + (rank > n) * np.eye(n), np.vstack([A, np.diag(rng.uniform(1, 2, n))])
        return (P, A) if density == 1 else (sparse.csc_array(P), sparse.csr_array(A))

    q, (P, A) = 3 * rng.normal(size=n), matrices(0.7)
    solver = dpg.Solver(dpg.models.qp(P, q, A, -1, 1), method=method)
    for step, kept in enumerate([0.7, 1, 1, 0.5, 1]):
        solver.solve()
        P, A = matrices(kept)
        solver.update_operator(A)
        solver.update_hessian(
            sparse.triu(P) if step % 2 else P, triangle="upper" if step % 2 else "full"
        )
        with pytest.raises(ValueError, match="not convex"):
            solver.update_hessian(-P)
        result, x = solver.solve(), cp.Variable(n)
        best = cp.Problem(
            cp.Minimize(cp.quad_form(x, cp.psd_wrap(P)) / 2 + q @ x), [cp.abs(A @ x) <= 1]
        ).solve(solver="CLARABEL")
        assert result.status == "solved" and result.objective == pytest.approx(best, 1e-5)
