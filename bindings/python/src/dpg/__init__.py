"""Minimizes f(x) + g(Ax) for convex f and g."""

import ctypes
from types import SimpleNamespace

import numpy as np

from . import _abi
from ._arguments import each, shaped
from ._native import NAMES, call


def _operator(A):
    if hasattr(A, "tocsr"):
        A = A if A.format == "csc" else A.tocsr()
        order = "column_major" if A.format == "csc" else "row_major"
        name = f"dpg_operator_sparse_i{8 * A.indices.itemsize}"
        return call(name, *A.shape, A.indptr, A.indices, A.data, order, 0)
    A = np.ascontiguousarray(shaped("A", A, 2))
    handle = call("dpg_operator_dense_borrowed", *A.shape, A.ctypes.data, "row_major", A.shape[1])
    handle.borrowed[id(A)] = A
    return handle


def _solve(problem, options, shape=-1):
    settings = call("dpg_settings_new")
    for name, value in options.items():
        call("dpg_settings_set_" + name, settings, value)
    solver = call("dpg_solver_new", problem, settings)
    call("dpg_solver_solve", solver)
    x = np.empty(call("dpg_solver_primal_size", solver))
    z = np.empty(call("dpg_solver_dual_size", solver))
    report = _abi.Report(ctypes.sizeof(_abi.Report))
    call("dpg_solver_primal", solver, x)
    call("dpg_solver_dual", solver, z)
    call("dpg_solver_report", solver, report)
    figures = {name: getattr(report, name) for name, _ in report._fields_[1:]}
    figures |= {name: NAMES["dpg_" + name][figures[name]] for name in ("status", "method")}
    return SimpleNamespace(x=x.reshape(shape), z=z, **figures)


def SquaredDistance(center, weight=1.0):
    return lambda n: call("dpg_function_squared_distance", each("center", center, n), weight)


def LeastSquares(C, d):
    return lambda n: call("dpg_function_least_squares", _operator(C), d)


def Box(lo, hi):
    return lambda n: call("dpg_set_box", each("lo", lo, n), each("hi", hi, n))


def GroupL2Norm(weights=1.0, *, group_size):
    return lambda n: call(
        "dpg_function_group_l2_norm", n, group_size, each("weights", weights, n // group_size)
    )


def solve(f, g, A, **settings):
    return _solve(call("dpg_problem_new", f(A.shape[1]), g(A.shape[0]), _operator(A)), settings)


def solve_qp(P, q, A, lo, hi, **settings):
    return _solve(call("dpg_model_qp", _operator(P), "full", q, _operator(A), lo, hi), settings)


def nearest_correlation(G, off_diagonal_max=None, **settings):
    hi = () if off_diagonal_max is None else off_diagonal_max
    problem = call("dpg_model_nearest_correlation", len(G), G, (), (), hi, 0.0)
    return _solve(problem, settings, G.shape)


def tv_denoise(Y, weight, isotropic=True, **settings):
    problem = call("dpg_model_tv_denoise", Y.shape, Y, weight, isotropic, -np.inf, np.inf)
    return _solve(problem, settings, Y.shape)


def trend_filter(y, weight, order=2, **settings):
    return _solve(call("dpg_model_trend_filter", y, weight, order), settings)


def convex_clustering(X, gamma, edges, weights=(), **settings):
    problem = call("dpg_model_convex_clustering", X.shape[1], X, gamma, edges, weights)
    return _solve(problem, settings, X.shape)
