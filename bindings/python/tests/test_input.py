"""Every form of a matrix gives the same answer, and invalid input raises ValueError."""

import copy
import gc
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import aslinearoperator

import dpg

A = np.random.default_rng(0).integers(0, 4, (7, 5)).astype(float)
a = np.array([3.0, 2.0, 5.0, 1.0, 4.0])
f, g = dpg.SquaredDistance(a), dpg.Box(0, 1)


def unaligned(M):
    return np.frombuffer(b"\0" + M.tobytes(), offset=1).reshape(M.shape)


def wide_indices(M):
    S = sp.csc_array(M)
    S.indices, S.indptr = S.indices.astype(np.int64), S.indptr.astype(np.int64)
    return S


def unsorted_halves(M):
    indices = np.tile(np.arange(5)[::-1], 14)
    return sp.csr_array((np.tile(M[:, ::-1] / 2, 2).ravel(), indices, np.arange(8) * 10), M.shape)


DENSE = [
    *(lambda M, kind=kind: M.astype(kind) for kind in ("f2", "f4", ">f8", "g", "i1", "u8", "O")),
    np.asfortranarray,
    np.ndarray.tolist,
    np.ma.array,
    unaligned,
    lambda M: np.broadcast_to(M, M.shape),  # It is read-only.
    lambda M: np.repeat(M, 2, axis=-1)[..., ::2],
    lambda M: M[::-1].copy()[::-1],
    np.frompyfunc(Fraction, 1, 1),
]
OTHERS = [
    *(getattr(sp, f"{name}_array") for name in ("csr", "csc", "coo", "lil", "dok", "bsr", "dia")),
    lambda M: sp.csc_matrix(M.astype(np.int16)),
    lambda M: sp.csr_matrix(M).todense(),
    wide_indices,
    unsorted_halves,
    aslinearoperator,
    dpg.Operator,
]


@pytest.mark.parametrize("form", DENSE)
def test_dense_forms_give_the_same_bits(form):
    assert_array_equal(dpg.solve(dpg.SquaredDistance(form(a)), g, form(A)).x, dpg.solve(f, g, A).x)
    assert_array_equal(dpg.tv_denoise(form(A), 0.5).x, dpg.tv_denoise(A, 0.5).x)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("form", OTHERS)
def test_other_forms_give_the_same_answer(form):
    result = dpg.solve(f, g, form(A), tol=1e-10)
    assert result.status == "solved"
    assert_allclose(result.x, dpg.solve(f, g, A, tol=1e-10).x, atol=1e-7)


def test_operators_match_their_matrices():
    B, I = dpg.Operator(A), np.eye(5)
    cases = [
        (dpg.Identity(5), I),
        (dpg.Diagonal(a), np.diag(a)),
        (dpg.Selection(5, [3, 3, 0]), I[[3, 3, 0]]),
        (dpg.Differences(5, 2), np.diff(I, 2, axis=0)),
        (dpg.Gradient(5), np.diff(I, axis=0, append=I[-1:])),
        (dpg.Incidence(5, 1, [(0, 4), (2, 1)]), I[[0, 2]] - I[[4, 1]]),
        (dpg.Blocks([7, 1], [5], {(0, 0): A}), np.vstack([A, 0 * a])),
        (dpg.stack([B, sp.eye(5)]), np.vstack([A, I])),
        (B.T @ B + I, A.T @ A + I),
        (A.T @ B - np.float64(2) * dpg.Identity(5), A.T @ A - 2 * I),
        (3 * A - B, 2 * A),
    ]
    for operator, matrix in cases:
        z = np.arange(len(matrix))
        assert operator.shape == matrix.shape
        assert_allclose(operator @ a, matrix @ a)
        assert_allclose(z @ operator, z @ matrix)


def test_a_problem_copies_and_a_borrowed_matrix_stays_alive():
    changing = A.copy()
    copied, borrowed = dpg.Problem(f, g, changing), dpg.Operator(changing, copy=False)
    changing *= 2
    assert_array_equal(dpg.solve(copied).x, dpg.solve(f, g, A).x)
    solver = dpg.Solver(dpg.Problem(f, g, borrowed))
    del changing, borrowed
    gc.collect()
    litter = [np.full(A.shape, np.nan) for _ in range(100)]
    assert_allclose(solver.solve().x, dpg.solve(f, g, 2 * A).x, atol=1e-9)
    del litter


@pytest.mark.parametrize("form", [np.array, sp.csr_array, sp.csc_array])
def test_python_copies_no_matrix(form):
    M = form(np.ones((400, 400)))
    tracemalloc.start()
    dpg.solve(dpg.SquaredDistance(0), g, M, max_iterations=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400 * 400


INVALID = {
    "A is .*real numbers": lambda: dpg.solve(f, g, A + 1j),
    "A: values is .*real numbers": lambda: dpg.solve(f, g, sp.csr_array(A * 1j)),
    "A is complex": lambda: dpg.solve(f, g, aslinearoperator(A * 1j)),
    "A is .*rectangular": lambda: dpg.solve(f, g, [[1, 2], [3]]),
    r"A has shape \(5,\)": lambda: dpg.solve(f, g, a),
    "A: .*NaN": lambda: dpg.solve(f, g, A * np.nan),
    "7|5": lambda: dpg.solve(f, g, A.T),
    "center is .*real": lambda: dpg.SquaredDistance(["1", "2"]),
    "center is .*None": lambda: dpg.SquaredDistance([1, None]),
    "center is .*1j": lambda: dpg.SquaredDistance([Fraction(1), 1j]),
    "center is .*rectangular": lambda: dpg.SquaredDistance([10**400]),
    "center has masked": lambda: dpg.SquaredDistance(np.ma.masked_less(a, 2)),
    "weight has shape": lambda: dpg.SquaredDistance(a, a),
    "hi": lambda: dpg.Box([0, 0], [1, 1, 1]),
    "lo": lambda: dpg.solve(f, dpg.Box(1, 0), A),
    "group_size": lambda: dpg.GroupL2Norm(group_size=0),
    "7": lambda: dpg.solve(f, dpg.GroupL2Norm(group_size=2), A),
    "n is -1": lambda: dpg.Identity(-1),
    "n is 2.5": lambda: dpg.L2Norm(2.5),
    "n is 18446744073709551617": lambda: dpg.Identity(2**64 + 1),
    "n is 4; .* 5": lambda: f.sized(4),
    r"edges\[0, 1\] is -1": lambda: dpg.convex_clustering(A, 1, [[0, -1]]),
    r"edges\[0, 1\] is 1.5": lambda: dpg.convex_clustering(A, 1, [[0, 1.5]]),
    "edges has shape": lambda: dpg.convex_clustering(A, 1, [[0, 1, 2], [1, 2, 3]]),
    "weights has length 0": lambda: dpg.convex_clustering(A, 1, [[0, 1]], []),
    "G has shape": lambda: dpg.nearest_correlation(A),
    "y has shape": lambda: dpg.trend_filter(A, 1),
    "isotropic": lambda: dpg.tv_denoise(A, 1, isotropic="no"),
    "shape": lambda: dpg.tv_denoise(1.0, 1),
    "semidefinite|curvature|convex": lambda: dpg.solve_qp([[-1]], 0, [[1]], 0, 1),
    "f is 3": lambda: dpg.solve(3, g, A),
    "g is <class": lambda: dpg.solve(f, dpg.L1Norm, A),
    "g is None": lambda: dpg.solve(f, None, A),
    "whole Problem": lambda: dpg.solve(dpg.Problem(f), g),
    "size of x": lambda: dpg.solve(dpg.L1Norm(), g),
    r"size of parts\[1\]": lambda: dpg.separable_sum([f, g]),
    "parts is": lambda: dpg.separable_sum(f),
    "prox is 3": lambda: dpg.Function(prox=3),
    "progress is 3": lambda: dpg.solve(f, g, A, progress=3),
    "tolerance is not a setting": lambda: dpg.solve(f, g, A, tolerance=1),
    "tol is": lambda: dpg.solve(f, g, A, tol=-1),
    "method is 'best'.*'admm'": lambda: dpg.solve(f, g, A, method="best"),
    "problem is None": lambda: dpg.Solver(None),
    "communicator is 3": lambda: dpg.solve(f, g, A, communicator=3),
    "term is 'h'": lambda: dpg.Solver(dpg.Problem(f)).update_center("h", a),
}


@pytest.mark.parametrize("message", INVALID)
def test_invalid_input(message):
    with pytest.raises(ValueError, match=message):
        INVALID[message]()


def test_a_handle_is_never_duplicated():
    assert copy.copy(f)(a) == 0
    with pytest.raises(TypeError, match="cannot be pickled"):
        copy.deepcopy(f)
