"""The statement of a problem: from f, g and A, from blocks, or with steps of your own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from numpy.typing import ArrayLike

from . import _abi
from ._arguments import Array, invalid, items, vector
from ._callbacks import as_block_step, callbacks, given, read, write
from ._control import Stages
from ._function import Argmin, Function, Prox, as_f, as_function, as_g, first_size, sized_handle
from ._library import Handle
from ._native import call
from ._operators import Identity, Matrix, Selection, as_operator, placed
from ._sets import FreeCone


class Problem:
    """Minimize f(x) + g(Ax). A is the identity by default. Without g there is only f.

    A plain callable stands for the `argmin(c)` of f, or the `prox(v, step)` of g.
    """

    # The shape that x is returned in.
    _shape: tuple[int, ...] = (-1,)
    # What a controller and a clustering need to know of themselves later.
    _stages: Stages | None = None
    _edges: ArrayLike | None = None

    def __init__(
        self, f: Function | Argmin, g: Function | Prox | None = None, A: Matrix | None = None
    ) -> None:
        if g is None and A is not None:
            raise ValueError("g is None; expected a function of Ax, since A is given")
        first, second = as_f("f", f), FreeCone() if g is None else as_g("g", g)
        if A is None:
            n = first_size("f", [first, second])
            if n is None:
                raise ValueError("the size of x cannot be inferred; give A, or use f.sized(n)")
            A = Selection(n, ()) if g is None else Identity(n)
        operator = as_operator("A", A)
        m, n = operator.shape
        self._stages = getattr(first, "_stages", None)
        self._handle: Handle = call(
            "dpg_problem_new", first._of_size(n), second._of_size(m), operator._handle
        )

    @property
    def primal_size(self) -> int:
        """The length of x."""
        return int(call("dpg_problem_primal_size", self._handle))

    @property
    def dual_size(self) -> int:
        """The length of y and of z."""
        return int(call("dpg_problem_dual_size", self._handle))

    def with_smooth(self, h: Function) -> Problem:
        """This problem plus h(x), for an h that has a gradient."""
        smooth = sized_handle("h", h, self.primal_size)
        return stated("dpg_problem_with_smooth", self._handle, smooth, shape=self._shape)

    def __repr__(self) -> str:
        return f"<dpg.Problem with {self.primal_size} variables and {self.dual_size} rows>"


def stated(name: str, *arguments: object, shape: tuple[int, ...] = (-1,)) -> Problem:
    """The problem that a C constructor builds."""
    problem = Problem.__new__(Problem)
    problem._handle, problem._shape = call(name, *arguments), shape
    return problem


def block_problem(
    f: Iterable[Function | Argmin],
    g: Iterable[Function | Prox],
    A: Mapping[tuple[int, int], Matrix],
) -> Problem:
    """Minimize sum_j f[j](x_j) + sum_i g[i](sum_j A[i, j] x_j).

    A block that is not given is zero. x, y and z are their blocks one after another.
    """
    parts = placed("A", A)
    rows = {i: part.shape[0] for i, _, part in parts}
    cols = {j: part.shape[1] for _, j, part in parts}
    blocks = call("dpg_blocks_new")

    def add(name: str, handle: Handle, *place: int) -> None:
        call(name, blocks, *place, handle)
        blocks.borrowed.update(handle.borrowed)

    for j, term in enumerate(items("f", f)):
        add("dpg_blocks_add_f", sized_handle(f"f[{j}]", as_f(f"f[{j}]", term), cols.get(j)))
    for i, term in enumerate(items("g", g)):
        add("dpg_blocks_add_g", sized_handle(f"g[{i}]", as_g(f"g[{i}]", term), rows.get(i)))
    for i, j, part in parts:
        add("dpg_blocks_add_operator", part._handle, i, j)
    return stated("dpg_problem_blocks", blocks)


def _optional(name: str, function: Function | None, n: int) -> Handle | None:
    return None if function is None else as_function(name, function)._of_size(n)


def two_block(
    f: Function | None,
    g: Function | None,
    A: Matrix,
    B: Matrix,
    c: ArrayLike = 0.0,
    *,
    minimize_x: Prox | None = None,
    minimize_y: Prox | None = None,
) -> Problem:
    """Minimize f(x) + g(y) subject to Ax + By = c. The result's x is x followed by y.

    `minimize_x(v, step)` returns argmin f(x) + |Ax - v|^2 / (2 step), and `minimize_y` likewise.
    The function of a block that has such a step may be None.
    """
    left, right = as_operator("A", A), as_operator("B", B)
    bodies = {
        "minimize_x": as_block_step("minimize_x", minimize_x),
        "minimize_y": as_block_step("minimize_y", minimize_y),
    }
    return stated(
        "dpg_problem_two_block",
        *(_optional("f", f, left.shape[1]), _optional("g", g, right.shape[1])),
        *(left._handle, right._handle, vector("c", c, left.shape[0])),
        callbacks(_abi.TwoBlockCallbacks, bodies),
    )


def alternating(
    f1: Function | Argmin,
    f2: Function | None,
    g: Function | None,
    A1: Matrix,
    A2: Matrix,
    minimize: Callable[[Array, float], tuple[ArrayLike, ArrayLike]],
) -> Problem:
    """Minimize f1(x1) + f2(x2) + g(A1 x1 + A2 x2), where only f1 is strongly convex.

    `minimize(v, step)` returns the (x2, y) that minimize f2(x2) + g(y) + |v + A2 x2 - y|^2 /
    (2 step). f2 and g may be None: they serve only for the objective, the gap and proofs of
    infeasibility. The result's x is x1 followed by x2.
    """

    def body(v: int, v_len: int, step: float, x2: int, x2_len: int, y: int, y_len: int) -> None:
        pair = minimize(read(v, v_len), step)
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise invalid("the result of minimize", pair, "a pair (x2, y)")
        write("minimize for x2", pair[0], x2, x2_len)
        write("minimize for y", pair[1], y, y_len)

    left, right = as_operator("A1", A1), as_operator("A2", A2)
    return stated(
        "dpg_problem_alternating",
        as_f("f1", f1)._of_size(left.shape[1]),
        *(_optional("f2", f2, right.shape[1]), _optional("g", g, left.shape[0])),
        *(left._handle, right._handle),
        callbacks(_abi.JointCallbacks, {"minimize": given("minimize", minimize, body)}),
    )
