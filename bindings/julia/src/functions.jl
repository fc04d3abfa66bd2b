"""
    ConvexFunction(n; argmin, prox, value, gradient, conjugate_value, conjugate_prox,
                   strong_convexity=0, smoothness=0,
                   is_set=false, finite=false, not_strongly_convex=false,
                   block_size=0, prox_each, prox_derivative, argmin_derivative)

A convex function of `n` variables, from the callbacks that you have. The default method needs only
`argmin` for `f` and `prox` for `g`. The catalogue's functions and sets are of this type too, and
`f(x)` gives the value of any.

| Callback | Does |
|---|---|
| `argmin(x, c)` | writes `x = argmin f(x) + c'x`, or returns `NoMinimizer()` |
| `prox(y, v, step)` | writes `y = argmin f(y) + ‖y - v‖² / 2step` |
| `value(x)` | returns `f(x)`, or `Inf` outside the domain |
| `gradient(g, x)` | writes the gradient, which must be Lipschitz |
| `conjugate_value(z)` | returns `f*(z)` |
| `conjugate_prox(z, v, step)` | writes the prox of `f*`, and can stand in for `prox` |
| `prox_each(y, v, steps)` | writes the prox with a step for each entry |
| `prox_derivative(out, v, steps, direction)` | writes the Jacobian of the prox times `direction` |
| `argmin_derivative(out, c, direction)` | writes the Jacobian of `argmin` times `direction` |

The last three only save time, like `block_size`, the `k` for which `f` is a sum over blocks of `k`
consecutive entries.

The vectors are the library's memory: change only the first, and keep none after the call.
"""
function ConvexFunction(n::Integer; argmin=nothing, prox=nothing, value=nothing, gradient=nothing,
                        conjugate_value=nothing, conjugate_prox=nothing, strong_convexity=0,
                        smoothness=0, is_set=false, finite=false, not_strongly_convex=false,
                        block_size=0, prox_each=nothing, prox_derivative=nothing,
                        argmin_derivative=nothing)
    as_value(f) = f => (x, out, n) -> unsafe_store!(out, f(wrap(x, n)))
    as_map(f!) = f! => (x, y, n) -> f!(wrap(y, n), wrap(x, n))
    as_prox(f!) = f! => (v, step, y, n) -> f!(wrap(y, n), wrap(v, n), step)
    of_two(f!) = f! => (a, b, y, n) -> f!(wrap(y, n), wrap(a, n), wrap(b, n))
    of_three(f!) = f! => (a, b, c, y, n) -> f!(wrap(y, n), wrap(a, n), wrap(b, n), wrap(c, n))
    given = closures(argmin=as_map(argmin), prox=as_prox(prox), value=as_value(value),
                     gradient=as_map(gradient), conjugate_value=as_value(conjugate_value),
                     conjugate_prox=as_prox(conjugate_prox), prox_each=of_two(prox_each),
                     prox_derivative=of_three(prox_derivative),
                     argmin_derivative=of_two(argmin_derivative))
    flags = is_set * DPG_FLAG_SET | finite * DPG_FLAG_FINITE |
            not_strongly_convex * DPG_FLAG_NOT_STRONGLY_CONVEX
    callbacks = dpg_function_callbacks(given; flags, strong_convexity, smoothness, block_size)
    construct(ConvexFunction, dpg_function_custom, n, callbacks; roots=(given,))
end

describe(f::ConvexFunction) = " of $(dimension(f)) variables"

"The number of variables of `f`."
dimension(f::ConvexFunction) = count_of(dpg_function_dimension, f)

(f::ConvexFunction)(x) = output(Float64, dpg_function_value, f, floats(x))

"`f*(z) = sup z'x - f(x)`."
conjugate_value(f::ConvexFunction, z) = output(Float64, dpg_function_conjugate_value, f, floats(z))

"`argmin f(y) + ‖y - v‖² / 2step`, in the shape of `v`. For a set, the projection of `v`."
prox(f::ConvexFunction, v::AbstractArray, step=1) =
    outputs(size(v), dpg_function_prox, f, floats(v), step)

"`argmin f(x) + c'x`, in the shape of `c`."
argmin(f::ConvexFunction, c::AbstractArray) = outputs(size(c), dpg_function_argmin, f, floats(c))

"The gradient of `f` at `x`, in the shape of `x`."
gradient(f::ConvexFunction, x::AbstractArray) =
    outputs(size(x), dpg_function_gradient, f, floats(x))

"""
    verify(f; seed=0)
    verify(A; seed=0)

Tests callbacks on random inputs. A violation throws an `Error` that gives the likely cause.
"""
verify(f::ConvexFunction; seed=0) = dpg_function_verify(f, seed)
