"""Convex functions: your own from callbacks, and what those of the catalogue share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arguments import Array, count, each, flag, invalid, items, number, numbers
from ._callbacks import as_map, as_prox, as_value, callbacks
from ._library import Handle
from ._native import call
from ._operators import as_operator

Argmin = Callable[[Array], ArrayLike]
Prox = Callable[[Array, float], ArrayLike]


class Function:
    """A convex function of n variables, from the callbacks that you have.

    The default method needs only `argmin` for f and `prox` for g. A callback gets vectors that it
    may change or keep, and returns its answer:

        argmin(c)                 argmin f(x) + c'x
        prox(v, step)             argmin f(y) + |y - v|^2 / (2 step)
        value(x)                  f(x), or inf outside the domain
        gradient(x)               the gradient, which must be Lipschitz
        conjugate_value(z)        f*(z)
        conjugate_prox(v, step)   the prox of f*, which can stand in for prox

    An argmin raises `NoMinimizer` for a c that has none, and the solver steps back. These only
    save time, like `block_size`, the k for which f is a sum over blocks of k consecutive entries:

        prox_each(v, steps)                     the prox with a step for each entry
        prox_derivative(v, steps, direction)    the Jacobian of the prox times direction
        argmin_derivative(c, direction)         the Jacobian of argmin times direction

    `strong_convexity` and `smoothness` bound the curvature from below and above; 0 is unknown.
    `is_set` says that prox is a projection, `finite` that f is finite everywhere, and
    `not_strongly_convex` that f has an argmin, yet is not strongly convex.

    Without n, a function takes its size from where it is used. The catalogue's functions and sets
    are of this class too.
    """

    __array_ufunc__ = None  # NumPy then leaves `number * f` to this class.
    _handle: Handle | None = None
    # Stands in for the handle while the size is open.
    _build: Callable[[int], Handle]

    def __init__(
        self,
        n: int | None = None,
        *,
        argmin: Argmin | None = None,
        prox: Prox | None = None,
        value: Callable[[Array], float] | None = None,
        gradient: Callable[[Array], ArrayLike] | None = None,
        conjugate_value: Callable[[Array], float] | None = None,
        conjugate_prox: Prox | None = None,
        strong_convexity: float = 0.0,
        smoothness: float = 0.0,
        is_set: bool = False,
        finite: bool = False,
        not_strongly_convex: bool = False,
        block_size: int = 0,
        prox_each: Callable[[Array, Array], ArrayLike] | None = None,
        prox_derivative: Callable[[Array, Array, Array], ArrayLike] | None = None,
        argmin_derivative: Callable[[Array, Array], ArrayLike] | None = None,
    ) -> None:
        bodies = {
            "argmin": as_map("argmin", argmin),
            "prox": as_prox("prox", prox),
            "value": as_value("value", value),
            "gradient": as_map("gradient", gradient),
            "conjugate_value": as_value("conjugate_value", conjugate_value),
            "conjugate_prox": as_prox("conjugate_prox", conjugate_prox),
            "prox_each": as_map("prox_each", prox_each),
            "prox_derivative": as_map("prox_derivative", prox_derivative),
            "argmin_derivative": as_map("argmin_derivative", argmin_derivative),
        }
        bits = _abi.ENUMS["dpg_flags"]
        own = callbacks(
            _abi.FunctionCallbacks,
            bodies,
            strong_convexity=number("strong_convexity", strong_convexity),
            block_size=count("block_size", block_size),
            smoothness=number("smoothness", smoothness),
            flags=bits["set"] * flag("is_set", is_set)
            | bits["finite"] * flag("finite", finite)
            | bits["not_strongly_convex"] * flag("not_strongly_convex", not_strongly_convex),
        )
        self._define("dpg_function_custom", n, own)

    def _define(self, name: str, *values: object) -> None:
        """Makes this the function that a C constructor builds from these arguments.

        Its arrays, its functions and its n share one size, which is also the number of rows of its
        operator. Any of them that has a size gives it to the others.
        """
        kinds = _abi.FUNCTIONS[name][1]
        arguments: dict[str, Any] = dict(zip(kinds, values, strict=False))
        sizes: list[int | None] = []
        for key, value in arguments.items():
            if kinds[key] == "const double[]":
                arguments[key] = array = numbers(key, value)
                sizes.append(array.size if array.ndim else None)
            elif kinds[key] == "const dpg_function*":
                sizes.append(as_function(key, value).dimension)
            elif kinds[key] == "const dpg_operator*":
                arguments[key] = (A := as_operator(key, value))._handle
                sizes.insert(0, A.shape[0])
            elif kinds[key] == "double":
                arguments[key] = number(key, value)
            elif key == "n":
                sizes.append(value if value is None else count(key, value))

        def of_size(key: str, n: int) -> object:
            value = arguments[key]
            if kinds[key] == "const double[]":
                return each(key, value, n)
            if kinds[key] == "const dpg_function*":
                return value._of_size(n)
            return n if key == "n" and value is None else value

        size = next((size for size in sizes if size is not None), None) if sizes else 0
        self._defer(size, lambda n: call(name, *(of_size(key, n) for key in arguments)))

    def _defer(self, size: int | None, build: Callable[[int], Handle]) -> None:
        """Builds now if the size is known, and otherwise at each use."""
        if size is None:
            self._build = build
        else:
            self._handle = build(size)

    def _of_size(self, n: int) -> Handle:
        """The handle. If it has a size other than n, the library will say so."""
        return self._handle or self._build(n)

    @property
    def dimension(self) -> int | None:
        """The number of variables, or None while it is open."""
        return call("dpg_function_dimension", self._handle) if self._handle else None

    def sized(self, n: int) -> Self:
        """This function of n variables, for where the size cannot be inferred."""
        result = object.__new__(type(self))
        result._handle = self._of_size(count("n", n))
        if result.dimension != n:
            raise invalid("n", n, f"the function's dimension, {result.dimension}")
        return result

    def _at(self, name: str, argument: str, point: ArrayLike, *rest: object) -> Any:
        array = numbers(argument, point)
        return call(name, self._of_size(array.size), array, *rest)

    def _map(self, name: str, argument: str, point: ArrayLike, *step: float) -> Array:
        array = numbers(argument, point)
        self._at(name, argument, array, *step, result := np.empty(array.shape))
        return result

    def __call__(self, x: ArrayLike) -> float:
        """f(x), which is inf outside the domain."""
        return float(self._at("dpg_function_value", "x", x))

    def conjugate_value(self, z: ArrayLike) -> float:
        """f*(z) = sup z'x - f(x)."""
        return float(self._at("dpg_function_conjugate_value", "z", z))

    def prox(self, v: ArrayLike, step: float = 1.0) -> Array:
        """argmin f(y) + |y - v|^2 / (2 step), in the shape of v. For a set, the projection."""
        return self._map("dpg_function_prox", "v", v, step)

    def argmin(self, c: ArrayLike) -> Array:
        """argmin f(x) + c'x, in the shape of c."""
        return self._map("dpg_function_argmin", "c", c)

    def gradient(self, x: ArrayLike) -> Array:
        """The gradient at x, in the shape of x."""
        return self._map("dpg_function_gradient", "x", x)

    def verify(self, seed: int = 0) -> None:
        """Tests on random inputs that the callbacks fit one convex function, or raises ValueError."""
        call("dpg_function_verify", sized_handle("the function", self), seed)

    def __mul__(self, factor: float) -> Function:
        return derived("dpg_function_scale", self, factor)

    __rmul__ = __mul__

    def __repr__(self) -> str:
        size = "any number of" if self.dimension is None else self.dimension
        return f"<dpg.{type(self).__name__} of {size} variables>"


def derived(name: str, *values: object) -> Function:
    function = Function.__new__(Function)
    function._define(name, *values)
    return function


def as_function(name: str, value: object) -> Function:
    if not isinstance(value, Function):
        raise invalid(name, value, "a dpg.Function")
    return value


def as_f(name: str, value: Function | Argmin) -> Function:
    """A plain callable in the place of f is its argmin."""
    plain = callable(value) and not isinstance(value, Function | type)
    return Function(argmin=value) if plain else as_function(name, value)


def as_g(name: str, value: Any) -> Function:
    """A plain callable in the place of g is its prox."""
    plain = callable(value) and not isinstance(value, Function | type)
    return Function(prox=value) if plain else as_function(name, value)


def sized_handle(name: str, value: object, n: int | None = None) -> Handle:
    """The handle of a function that must have a size by now: its own, or n."""
    function = as_function(name, value)
    if n is not None:
        return function._of_size(n)
    if function._handle is None:
        raise ValueError(f"the size of {name} cannot be inferred; give it with .sized(n)")
    return function._handle


def sized_handles(name: str, values: Iterable[Function], n: int | None = None) -> list[Handle]:
    return [sized_handle(f"{name}[{k}]", f, n) for k, f in enumerate(items(name, values))]


def first_size(name: str, functions: Iterable[object]) -> int | None:
    sizes = (as_function(name, f).dimension for f in functions)
    return next((size for size in sizes if size is not None), None)
