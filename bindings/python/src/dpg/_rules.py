"""Rules that make a function from others."""

from __future__ import annotations

from collections.abc import Iterable

from numpy.typing import ArrayLike

from ._function import Function, derived, sized_handles
from ._operators import Matrix


def separable_sum(parts: Iterable[Function]) -> Function:
    """sum parts[j](x_j), where x is the blocks x_j one after another.

    It can do what all its parts can. An update names a part by its block number.
    """
    return derived("dpg_function_separable_sum", sized_handles("parts", parts))


def cone_product(cones: Iterable[Function]) -> Function:
    """The product of cones over consecutive blocks of x."""
    return derived("dpg_set_cone_product", sized_handles("cones", cones))


def scale(f: Function, factor: float) -> Function:
    """factor f(x), for factor > 0."""
    return derived("dpg_function_scale", f, factor)


def translate(f: Function, center: ArrayLike) -> Function:
    """f(x - center). Updates: center."""
    return derived("dpg_function_translate", f, center)


def add_linear(f: Function, q: ArrayLike) -> Function:
    """f(x) + q'x. Updates: linear."""
    return derived("dpg_function_add_linear", f, q)


def add_quadratic(f: Function, center: ArrayLike = 0.0, weight: float = 1.0) -> Function:
    """f(x) + weight |x - center|^2 / 2, for weight > 0.

    It is strongly convex and its argmin is one prox of f, so it can be the f of a dual method.
    Updates: center.
    """
    return derived("dpg_function_add_quadratic", f, center, weight)


def conjugate(f: Function) -> Function:
    """The conjugate f*(x) = sup x'u - f(u).

    That of a set is its support function, and that of a cone is its polar cone.
    """
    return derived("dpg_function_conjugate", f)


def moreau_envelope(f: Function, gamma: float) -> Function:
    """The minimum over u of f(u) + |x - u|^2 / (2 gamma), for gamma > 0.

    It is finite and smooth.
    """
    return derived("dpg_function_moreau_envelope", f, gamma)


def distance_to_set(set: Function, weight: float = 1.0) -> Function:
    """weight dist(x, set), for weight > 0."""
    return derived("dpg_function_distance_to_set", set, weight)


def squared_distance_to_set(set: Function, weight: float = 1.0) -> Function:
    """weight dist(x, set)^2 / 2, for weight > 0."""
    return derived("dpg_function_squared_distance_to_set", set, weight)


def compose_diagonal(f: Function, d: ArrayLike) -> Function:
    """f(d[0] x[0], d[1] x[1], ...), for d without zeros.

    Entries that f couples, such as those of one group of a norm, must have the same |d[i]|.
    """
    return derived("dpg_function_compose_diagonal", f, d)


def compose_orthogonal(f: Function, Q: Matrix) -> Function:
    """f(Qx), for a Q whose rows are orthogonal and of one length, which is tested.

    An argmin is kept only if Q is square.
    """
    return derived("dpg_function_compose_orthogonal", f, Q)


def compose_smooth(h: Function, B: Matrix) -> Function:
    """h(Bx), for an h with a gradient and any B. It has a value and a gradient but no prox."""
    return derived("dpg_function_compose_smooth", h, B)
