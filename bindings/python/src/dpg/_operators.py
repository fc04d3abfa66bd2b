"""Linear maps: matrices, callbacks, built-in operators and their combinations."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arguments import Array, flag, invalid, items, number, pairs, shaped
from ._callbacks import as_product, callbacks
from ._library import Handle
from ._native import address, call


class _Shaped(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...


# An Operator, a dense matrix, a SciPy sparse matrix or a LinearOperator.
Matrix: TypeAlias = ArrayLike | _Shaped


class Operator:
    """A linear map, from a dense matrix, a SciPy sparse matrix or a `LinearOperator`.

    With `copy=False` a C-contiguous float64 matrix is used in place, and must not change.
    Operators have `shape`, `A @ x`, `A.T`, `2 * A`, `A + B`, `A - B` and `A @ B`.
    """

    __array_ufunc__ = None  # NumPy then leaves `matrix @ A` and `number * A` to this class.
    dtype = np.dtype(np.float64)

    def __init__(self, A: Matrix, *, copy: bool = True) -> None:
        source = as_operator("A", A, copy=flag("copy", copy))
        self._handle: Handle = source._handle
        self.shape: tuple[int, int] = source.shape

    def _define(self, name: str, *arguments: object) -> None:
        self._handle = handle = call(name, *arguments)
        self.shape = call("dpg_operator_rows", handle), call("dpg_operator_cols", handle)

    @staticmethod
    def from_callbacks(
        shape: tuple[int, int],
        apply: Callable[[Array], ArrayLike],
        apply_adjoint: Callable[[Array], ArrayLike],
        *,
        norm_bound: float = 0.0,
    ) -> Operator:
        """The operator with `apply(x)` = Ax and `apply_adjoint(z)` = A'z.

        `norm_bound` is an upper bound on its largest singular value, or 0 if that is unknown.
        """
        if len(sizes := items("shape", shape)) != 2:
            raise invalid("shape", shape, "(rows, cols)")
        bodies = {
            "apply": as_product("apply", apply),
            "apply_adjoint": as_product("apply_adjoint", apply_adjoint),
        }
        own = callbacks(_abi.OperatorCallbacks, bodies, norm_bound=number("norm_bound", norm_bound))
        return _new("dpg_operator_custom", *sizes, own)

    def matvec(self, x: ArrayLike) -> Array:
        """Ax, as a vector."""
        call("dpg_operator_apply", self._handle, x, y := np.empty(self.shape[0]))
        return y

    def rmatvec(self, z: ArrayLike) -> Array:
        """A'z, as a vector."""
        call("dpg_operator_apply_adjoint", self._handle, z, x := np.empty(self.shape[1]))
        return x

    def verify(self, seed: int = 0) -> None:
        """Tests linearity, the adjoint and `norm_bound` on random inputs, or raises ValueError."""
        call("dpg_operator_verify", self._handle, seed)

    @property
    def T(self) -> Operator:
        """The transpose."""
        return _new("dpg_operator_transpose", self._handle)

    @overload
    def __matmul__(self, right: Operator) -> Operator: ...
    @overload
    def __matmul__(self, right: Matrix) -> Any: ...
    def __matmul__(self, right: Any) -> Any:
        if np.ndim(right) == 1:
            return self.matvec(right)
        return _new("dpg_operator_product", self._handle, as_operator("right", right)._handle)

    def __rmatmul__(self, left: Any) -> Any:
        return self.rmatvec(left) if np.ndim(left) == 1 else as_operator("left", left) @ self

    def __mul__(self, factor: float) -> Operator:
        return _new("dpg_operator_scaled", self._handle, factor)

    def __add__(self, other: Matrix) -> Operator:
        return _new("dpg_operator_sum", handles("terms", [self, other]))

    __rmul__ = __mul__
    __radd__ = __add__

    def __neg__(self) -> Operator:
        return self * -1.0

    def __sub__(self, other: Matrix) -> Operator:
        return self + -as_operator("other", other)

    def __rsub__(self, other: Matrix) -> Operator:
        return -self + other

    def __repr__(self) -> str:
        return f"<dpg.{type(self).__name__} of shape {self.shape}>"


def _new(name: str, *arguments: object) -> Operator:
    operator = Operator.__new__(Operator)
    operator._define(name, *arguments)
    return operator


def as_operator(name: str, A: Any, *, copy: bool = True) -> Operator:
    if isinstance(A, Operator):
        return A
    if hasattr(A, "tocsr"):
        build = _sparse
    elif hasattr(A, "matvec") and hasattr(A, "rmatvec"):
        if np.dtype(getattr(A, "dtype", float)).kind == "c":
            raise ValueError(f"{name} is complex; expected a real operator")
        return Operator.from_callbacks(A.shape, A.matvec, A.rmatvec)
    else:
        A, build = shaped(name, A, 2), _copied if copy else _borrowed
    try:
        return build(A)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _sparse(A: Any) -> Operator:
    if len(A.shape) != 2:
        raise invalid("shape", A.shape, "that of a matrix")
    by_columns = getattr(A, "format", None) == "csc"
    if not by_columns:
        A = A.tocsr()
    narrow = A.indices.dtype == A.indptr.dtype == np.int32
    name = "dpg_operator_sparse_i32" if narrow else "dpg_operator_sparse_i64"
    order = "column_major" if by_columns else "row_major"
    used = slice(A.indptr[-1])
    return _new(name, *A.shape, A.indptr, A.indices[used], A.data[used], order, 0)


def _dense(name: str, A: Array, order: _abi.Order) -> Operator:
    operator = Operator.__new__(Operator)
    rows, cols = operator.shape = A.shape
    entries, stride = (A, cols) if order == "row_major" else (A.T, rows)
    operator._handle = call(name, rows, cols, address(entries), order, stride)
    return operator


def _copied(A: Array) -> Operator:
    if A.flags.c_contiguous:
        return _dense("dpg_operator_dense", A, "row_major")
    if A.flags.f_contiguous:
        return _dense("dpg_operator_dense", A, "column_major")
    return _borrowed(np.ascontiguousarray(A))


def _borrowed(A: Array) -> Operator:
    if not A.flags.c_contiguous:
        return _copied(A)  # Rows that lie one after another give the faster iteration.
    operator = _dense("dpg_operator_dense_borrowed", A, "row_major")
    operator._handle.borrowed[id(A)] = A
    return operator


def handles(name: str, parts: Iterable[Matrix]) -> list[Handle]:
    return [as_operator(f"{name}[{k}]", A)._handle for k, A in enumerate(items(name, parts))]


def placed(name: str, parts: Mapping[tuple[int, int], Matrix]) -> list[tuple[int, int, Operator]]:
    """The block row, the block column and the operator of each part."""
    if not isinstance(parts, Mapping):
        raise invalid(name, parts, "a dict from (i, j) to a matrix")
    places = pairs(f"the list of keys of {name}", list(parts)).tolist()
    return [
        (i, j, as_operator(f"{name}[{i}, {j}]", A))
        for (i, j), A in zip(places, parts.values(), strict=True)
    ]


class Identity(Operator):
    """The identity on n numbers."""

    def __init__(self, n: int) -> None:
        self._define("dpg_operator_identity", n)


class Diagonal(Operator):
    """(Ax)[i] = entries[i] x[i]."""

    def __init__(self, entries: ArrayLike) -> None:
        self._define("dpg_operator_diagonal", shaped("entries", entries, 1))


class Selection(Operator):
    """Picks entries of n numbers: (Ax)[k] = x[indices[k]]. Indices may repeat."""

    def __init__(self, n: int, indices: ArrayLike) -> None:
        self._define("dpg_operator_selection", n, indices)


class Differences(Operator):
    """The n - order differences of n numbers, as `numpy.diff` takes them."""

    def __init__(self, n: int, order: int = 1) -> None:
        self._define("dpg_operator_differences", n, order)


class Gradient(Operator):
    """Forward differences on a grid of d axes: d for each point, and 0 at the border."""

    def __init__(self, shape: int | tuple[int, ...]) -> None:
        self._define("dpg_operator_gradient", shape)


class Incidence(Operator):
    """Group e of Ax is node i minus node j, for edges[e] = (i, j). A node has `width` numbers."""

    def __init__(self, nodes: int, width: int, edges: ArrayLike) -> None:
        self._define("dpg_operator_incidence", nodes, width, pairs("edges", edges))


class Blocks(Operator):
    """The block matrix with parts[i, j] in block row i and block column j, and zeros elsewhere."""

    def __init__(
        self, row_sizes: ArrayLike, col_sizes: ArrayLike, parts: Mapping[tuple[int, int], Matrix]
    ) -> None:
        found = placed("parts", parts)
        places, operators = [part[:2] for part in found], [part[2]._handle for part in found]
        self._define("dpg_operator_blocks", row_sizes, col_sizes, places, operators)


def stack(parts: Iterable[Matrix]) -> Operator:
    """The operators one above the other."""
    return _new("dpg_operator_stack", handles("parts", parts))
