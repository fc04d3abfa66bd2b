"""Each constructor passes its arguments in the right places: its formula holds in NumPy."""

import numpy as np
import pytest
from numpy.linalg import eigvalsh, norm, svd
from numpy.testing import assert_allclose

import dpg

x = np.array([0.4, 0.1, 0.1, 0.4])  # In the simplex, and a positive definite matrix.
w = np.array([4.0, 3.0, 2.0, 1.0])
s = np.array([1.0, -1.0, -1.0, 1.0])
C = np.arange(12.0).reshape(3, 4)
Q = np.array([[1, 1, 0, 0], [1, -1, 0, 0]]) / np.sqrt(2)
log = np.log
groups = norm(x[:2]) + norm(x[2:])

VALUES = {
    "SquaredDistance": (lambda F: F(w, 3), 1.5 * norm(x - w) ** 2),
    "Quadratic": (lambda F: F(np.triu(C.T @ C), 2, triangle="upper"), norm(C @ x) ** 2 / 2 + 2),
    "DiagonalQuadratic": (lambda F: F(w, 2), w @ x**2 / 2 + 2),
    "BoundedQuadratic": (lambda F: F(2, s, 0, w), x @ x + s @ x),
    "LeastSquares": (lambda F: F(C, 1), norm(C @ x - 1) ** 2 / 2),
    "Linear": (lambda F: F(w), w @ x),
    "L1Norm": (lambda F: F(2), 2),
    "L2Norm": (lambda F: F(weight=2), 2 * norm(x)),
    "LinfNorm": (lambda F: F(4, weight=2), 0.8),
    "SquaredL2Norm": (lambda F: F(w), w @ x**2 / 2),
    "CubedL2Norm": (lambda F: F(weight=2), 2 * norm(x) ** 3),
    "ElasticNet": (lambda F: F(2, 3), 2 + 1.5 * x @ x),
    "PowerSum": (lambda F: F(w, 1.5), w @ x**1.5),
    "SortedL1Norm": (lambda F: F(w), w @ np.sort(x)[::-1]),
    "NuclearNorm": (lambda F: F(2, 2, weight=2), 1.6),
    "NegativeLogDet": (lambda F: F(2, weight=2), -2 * log(0.15)),
    "Maximum": (lambda F: F(weight=2), 0.8),
    "SumOfLargest": (lambda F: F(k=3, weight=2), 1.8),
    "SumOfPositiveParts": (lambda F: F(w), w @ x),
    "HuberLoss": (lambda F: F(2, 0.2), 2 * (0.01 + 0.12)),
    "HuberNorm": (lambda F: F(weight=2, delta=0.2), 0.4 * (norm(x) - 0.1)),
    "HingeLoss": (lambda F: F(s, w), w @ (1 - s * x)),
    "SquaredHingeLoss": (lambda F: F(s, 2), 2 * norm(1 - s * x) ** 2),
    "LogisticLoss": (lambda F: F(s, w), w @ log(1 + np.exp(-s * x))),
    "QuantileLoss": (lambda F: F(w, 0.3), 0.3 * w @ x),
    "CrossEntropy": (lambda F: F(0.25, w), -w @ (0.25 * log(x) + 0.75 * log(1 - x))),
    "LogBarrier": (lambda F: F(w), -w @ log(x)),
    "NegativeEntropy": (lambda F: F(), x @ log(x)),
    "KLDivergence": (lambda F: F(w, 2), 2 * (x @ log(x / w) - 1 + 10)),
    "SimplexNegativeEntropy": (lambda F: F(weight=2), 2 * x @ log(x)),
    "SimplexKLDivergence": (lambda F: F(w, 2), 2 * x @ log(x / w)),
    "TotalVariation1D": (lambda F: F(2), 1.2),
    "GroupL2Norm": (lambda F: F([2, 3], group_size=[1, 3]), 0.8 + 3 * norm(x[1:])),
    "L1PlusGroupL2Norm": (lambda F: F(2, 3, group_size=2), 2 + 3 * groups),
    "separable_sum": (lambda F: F([dpg.L1Norm(2).sized(1), dpg.Linear(w[1:])]), 0.8 + 0.9),
    "scale": (lambda F: F(np.float64(2) * dpg.L1Norm(), 3), 6),
    "translate": (lambda F: F(dpg.L1Norm(), w), 9),
    "add_linear": (lambda F: F(dpg.L1Norm(w), 2), w @ x + 2),
    "add_quadratic": (lambda F: F(dpg.L1Norm(), 1, 4), 1 + 2 * norm(x - 1) ** 2),
    "conjugate": (lambda F: F(dpg.Box(-1, 2)), 2),
    "moreau_envelope": (lambda F: F(dpg.ZeroCone(), 2), x @ x / 4),
    "distance_to_set": (lambda F: F(dpg.Point(w), 2), 2 * norm(x - w)),
    "squared_distance_to_set": (lambda F: F(dpg.Point(w), 4), 2 * norm(x - w) ** 2),
    "compose_diagonal": (lambda F: F(dpg.L1Norm(), w), w @ x),
    "compose_orthogonal": (lambda F: F(dpg.L1Norm(), Q), abs(Q @ x).sum()),
    "compose_smooth": (lambda F: F(dpg.SquaredL2Norm(), C), norm(C @ x) ** 2 / 2),
}

# A set, and a quantity that is 0 at the projection of a point outside it.
BOUNDARIES = {
    "Box": (lambda F: F(-1, w), lambda p: norm(p - [-1, 3, 2, -1])),
    "Point": (lambda F: F(2), lambda p: norm(p - 2)),
    "AtMost": (lambda F: F(w), lambda p: norm(p - [-5, 3, 2, -7])),
    "Halfspace": (lambda F: F(-w, 2), lambda p: w @ p + 2),
    "Hyperplane": (lambda F: F(1, 2), lambda p: p.sum() - 2),
    "Slab": (lambda F: F(w, 1, 2), lambda p: w @ p - 1),
    "BoxHyperplane": (lambda F: F(0, 2, 1, 3), lambda p: norm(p - [0, 2, 1, 0])),
    "Affine": (lambda F: F(Q, 1), lambda p: norm(Q @ p - 1)),
    "Graph": (lambda F: F([[1, 2, 3]]), lambda p: p[3] - p[:3] @ [1, 2, 3]),
    "Polyhedron": (lambda F: F([w], 1), lambda p: w @ p - 1),
    "L1Ball": (lambda F: F(w, 2), lambda p: norm(p - w, 1) - 2),
    "L2Ball": (lambda F: F(radius=2), lambda p: norm(p) - 2),
    "LinfBall": (lambda F: F(1, 2), lambda p: norm(p - [-1, 3, 3, -1])),
    "Simplex": (lambda F: F(total=3), lambda p: norm(p - [0, 2, 1, 0])),
    "NonnegativeOrthant": (lambda F: F(), lambda p: norm(p - [0, 4, 3, 0])),
    "NonpositiveOrthant": (lambda F: F(), lambda p: norm(p - [-5, 0, 0, -7])),
    "ZeroCone": (lambda F: F(), norm),
    "FreeCone": (lambda F: F(), lambda p: norm(p - [-5, 4, 3, -7])),
    "MonotoneCone": (lambda F: F(), lambda p: norm(p - [-5, 0, 0, 0])),
    "SecondOrderCone": (lambda F: F(), lambda p: norm(p[1:]) / p[0] - 1),
    "RotatedCone": (lambda F: F(), lambda p: p[2:] @ p[2:] / (p[0] * p[1]) - 2),
    "ExponentialCone": (lambda F: F(), lambda p: p[1] * np.exp(p[0] / p[1]) - p[2]),
    "DualExponentialCone": (lambda F: F(), lambda p: p[0] * np.exp(p[1] / p[0] - 1) + p[2]),
    "PowerCone": (lambda F: F(0.3), lambda p: p[0] ** 0.3 * p[1] ** 0.7 / abs(p[2]) - 1),
    "PSDTriangleCone": (
        lambda F: F(2),
        lambda p: eigvalsh([p[:2] / [1, 2**0.5], p[1:] / [2**0.5, 1]])[0],
    ),
    "PSDCone": (lambda F: F(2, floor=1), lambda p: eigvalsh(p.reshape(2, 2))[0] - 1),
    "Spectraplex": (
        lambda F: F(2, floor=1, trace=3),
        lambda p: norm(eigvalsh(p.reshape(2, 2)) - [1, 2]),
    ),
    "SpectralBall": (lambda F: F(2, 2, 3), lambda p: norm(p.reshape(2, 2), 2) - 3),
    "NuclearBall": (lambda F: F(2, 2, 9), lambda p: svd(p.reshape(2, 2))[1].sum() - 9),
    "cone_product": (
        lambda F: F([dpg.FreeCone(1), dpg.NonnegativeOrthant(3)]),
        lambda p: norm(p - [-5, 4, 3, 0]),
    ),
}


@pytest.mark.parametrize("name", VALUES)
def test_value(name):
    build, expected = VALUES[name]
    assert build(getattr(dpg, name))(x) == pytest.approx(expected)


@pytest.mark.parametrize("name", BOUNDARIES)
def test_projection(name):
    build, excess = BOUNDARIES[name]
    region = build(getattr(dpg, name))
    triples = {
        "ExponentialCone": [1, 2, 2],
        "DualExponentialCone": [-2, 1, 0],
        "PowerCone": [1, 2, 3],
        "PSDTriangleCone": [1, 5, 2],
    }
    point = triples.get(name, [-5, 4, 3, -7])
    assert excess(region.prox(point)) == pytest.approx(0, abs=1e-7)


def test_every_constructor_is_listed_above():
    modules = ("dpg._catalogue", "dpg._sets", "dpg._rules")
    names = {
        name for name in dpg.__all__ if getattr(getattr(dpg, name), "__module__", "") in modules
    }
    assert names == {*VALUES, *BOUNDARIES}


def test_evaluations_keep_the_shape():
    f, V = dpg.SquaredDistance(1, 2), C
    assert_allclose(f.prox(V, 0.5), (V + 1) / 2)
    assert_allclose(f.argmin(V), 1 - V / 2)
    assert_allclose(f.gradient(V.T), 2 * (V.T - 1))
    assert f.conjugate_value(w) == pytest.approx(10 + w @ w / 4)


def test_sizes_are_inferred_or_stay_open():
    assert dpg.GroupL2Norm([1, 2], group_size=3).dimension == 6
    assert dpg.TotalVariation1D(w).dimension == 5
    assert dpg.translate(dpg.L2Norm(), w).dimension == 4
    box = dpg.Box(0, 1)
    assert repr(box) == "<dpg.Box of any number of variables>"
    assert repr(box.sized(3)) == "<dpg.Box of 3 variables>"
    assert box.prox([2, -1]).tolist() == [1, 0] and box.prox([3]).tolist() == [1]
