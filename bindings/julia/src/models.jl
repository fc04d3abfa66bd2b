# The models that take options, or whose x is no vector.

# Runs body on the options that are not `nothing`.
function with_options(body, options)
    consume(construct(Options, dpg_options_new)) do handle
        for (name, value) in pairs(options)
            value === nothing && continue
            isempty(value) && refuse("$name is empty; expected numbers, or nothing")
            dpg_options_set(handle, String(name), floats(value))
        end
        body(handle)
    end
end

# The numbers of `data`, and the options that say which of them are missing.
function with_gaps(data, nan_is_missing)
    Missing <: eltype(data) || return floats(data), (; nan_is_missing)
    floats(coalesce.(data, 0.0)), (; nan_is_missing, missing=ismissing.(data))
end

function of_size(name, array, sizes...)
    array === nothing || size(array) in sizes ||
        refuse("$name has size $(size(array)); expected $(join(sizes, " or "))"; code=:size_mismatch)
    array
end

"""
    nearest_correlation(G; fixed=(), off_diagonal_min=(), off_diagonal_max=(), eigenvalue_floor=0,
                        variable_weights, entry_weights, covariance=false, nan_is_missing=false)

Minimize `‖X - G‖² / 2` over the matrices with a unit diagonal and no eigenvalue below
`eigenvalue_floor`. `fixed` is a matrix that is `true` where an entry keeps its value, and each
bound is a number or a matrix. `x` is the matrix. Updates: center in f, bounds in g.

The square at `(i, j)` is weighted by `variable_weights[i] * variable_weights[j]`, and by
`entry_weights[i, j]`. Entries may be `missing`. With `covariance`, `G` and `x` are covariances with
the same diagonal; the distance and the constraints are those of their correlations.
"""
function nearest_correlation(G::AbstractMatrix; fixed=(), off_diagonal_min=(), off_diagonal_max=(),
                             eigenvalue_floor=0, variable_weights=nothing, entry_weights=nothing,
                             covariance::Bool=false, nan_is_missing::Bool=false)
    data, gaps = with_gaps(G, nan_is_missing)
    with_options((; gaps..., variable_weights, entry_weights, covariance)) do options
        problem = construct(Problem, dpg_model_nearest_correlation_with, size(G, 1), data,
                            dense(UInt8, fixed), floats(off_diagonal_min), floats(off_diagonal_max),
                            eigenvalue_floor, options)
        with_shape(problem, size(G))
    end
end

"""
    trend_filter(y, weight; order=2, times, sample_weights, nan_is_missing=false)

Minimize `‖x - y‖² / 2 + weight * ‖D * x‖₁`, where `D` takes differences of this order. `result.y`
is `D * x`, and exactly 0 away from the knots. Updates: center in f, weights in g.

With `times`, which do not decrease, `D` takes divided differences. `sample_weights` weighs each
square. Samples may be `missing`, and `x` fills them in.
"""
function trend_filter(y, weight; order=2, times=nothing, sample_weights=nothing,
                      nan_is_missing::Bool=false)
    data, gaps = with_gaps(y, nan_is_missing)
    with_options((; gaps..., times, sample_weights)) do options
        construct(Problem, dpg_model_trend_filter_with, data, weight, order, options)
    end
end

"""
    tv_denoise(Y, weight; isotropic=true, lo=-Inf, hi=Inf, channel_axis, spacing, sample_weights,
               nan_is_missing=false)

Minimize `‖X - Y‖² / 2 + weight * TV(X)` subject to `lo <= X <= hi`, for an array of any axes.
`x` has the size of `Y`. Updates: center in f, bounds in f if one is finite, weights in g.

The channels along `channel_axis` share each norm, so their edges line up. `spacing` is the distance
between points along each other axis. `sample_weights` weighs the square of each entry or of each
point. Entries may be `missing`, and `x` fills them in.
"""
function tv_denoise(Y::AbstractArray, weight; isotropic::Bool=true, lo=-Inf, hi=Inf,
                    channel_axis=nothing, spacing=nothing, sample_weights=nothing,
                    nan_is_missing::Bool=false)
    channel_axis === nothing || channel_axis in 1:ndims(Y) ||
        refuse("channel_axis is $(repr(channel_axis)); expected one of $(ndims(Y)) axes")
    points = Tuple(n for (axis, n) in enumerate(size(Y)) if axis != channel_axis)
    of_size("sample_weights", sample_weights, size(Y), points)
    data, gaps = with_gaps(Y, nan_is_missing)
    axis = channel_axis === nothing ? nothing : ndims(Y) - channel_axis
    steps = spacing isa Real ? fill(spacing, length(points)) :
            spacing === nothing ? nothing : reverse(floats(spacing))
    with_options((; gaps..., channel_axis=axis, spacing=steps, sample_weights)) do options
        problem = construct(Problem, dpg_model_tv_denoise_with, reversed_sizes("size(Y)", size(Y)),
                            data, weight, isotropic, lo, hi, options)
        with_shape(problem, size(Y))
    end
end

"""
    neighbor_graph(X; neighbors=10, decay=0.5)

The `edges` from each column of `X` to its nearest others, each once, and their `weights`. An edge
of length `d` weighs `exp(-decay * d² / the mean of d²)`.
"""
function neighbor_graph(X::AbstractMatrix; neighbors=10, decay=0.5)
    most = size(X, 2) * min(Int(size_of("neighbors", neighbors)), size(X, 2))
    ends, weights = zeros(Csize_t, 2, most), zeros(most)
    count = count_of(dpg_neighbor_graph, size(X, 1), floats(X), neighbors, decay, ends, weights)
    (edges=[(Int(ends[1, e]) + 1, Int(ends[2, e]) + 1) for e in 1:count], weights=weights[1:count])
end

"""
    convex_clustering(X, gamma, edges; weights=())
    convex_clustering(X, gamma)

Minimize `‖U - X‖² / 2 + gamma * Σ weights[e] * ‖U[:, i] - U[:, j]‖` over `edges[e] = (i, j)`.
A column is a point, and the weights are ones by default. With no `edges`, both are those of
`neighbor_graph(X)`. `x` is `U`. Updates: center in f, and weights in g with `gamma * weights`,
which traces a warm-started path.
"""
function convex_clustering(X::AbstractMatrix, gamma, edges; weights=())
    problem = construct(Problem, dpg_model_convex_clustering, size(X, 1), floats(X), gamma,
                        zero_based_pairs("edges", edges), floats(weights))
    with_shape(problem, size(X))
end

function convex_clustering(X::AbstractMatrix, gamma)
    edges, weights = neighbor_graph(X)
    convex_clustering(X, gamma, edges; weights)
end

const STAGE_MATRICES = (:A, :B, :Q, :R, :S, :terminal, :C, :D, :E, :norm_C, :norm_D, :norm_E)

# An option of a controller as C takes it: stage after stage, and a matrix row after row.
stage_values(name, stages::AbstractVector{<:AbstractArray}) =
    reduce(vcat, [stage_values(name, stage) for stage in stages])
stage_values(name, value::AbstractMatrix{<:Real}) =
    vec(floats(name in STAGE_MATRICES ? permutedims(value) : value))
stage_values(name, value::AbstractVector{<:Real}) = floats(value)
stage_values(name, value::Real) = [Float64(value)]
stage_values(name, value) = refuse("$name is a $(typeof(value)); expected an array, or a vector of them")

first_stage(stages::AbstractVector{<:AbstractArray}) = first(stages)
first_stage(value) = value

function control(::Type{T}, call, horizon, given) where {T}
    given = filter(option -> option.second !== nothing, Dict{Symbol,Any}(pairs(given)))
    height(names) = maximum(k -> haskey(given, k) ? size(first_stage(given[k]), 1) : 0, names)
    states, inputs = size(first_stage(given[:B]), 1), size(first_stage(given[:B]), 2)
    rows, normed = height((:C, :D, :E)), height((:norm_C, :norm_D, :norm_E))
    normed > 0 && get!(given, :norm_sizes, [normed])
    haskey(given, :S) && of_size("S", first_stage(given[:S]), (inputs, states))
    lengths = Dict("input" => inputs, "previous" => inputs, "rate" => inputs, "state" => states,
                   "initial" => states, "offset" => states, "row" => rows)
    values = Dict{Symbol,Any}()
    for (name, value) in given
        count = value isa Real ? get(lengths, first(split(String(name), "_")), 1) : 1
        values[name] = repeat(stage_values(name, value), max(count, 1))
    end
    rows > 0 && (values[:rows] = rows)
    handle = with_options(options -> construct(T, call, horizon, states, inputs, options), values)
    T === Problem ? with_shape(handle, (inputs + states, Int(horizon))) : handle
end

"""
    controller(horizon, A, B, Q, R; initial_state, options...)

Steers `x[k+1] = A * x[k] + B * u[k] + offset`. Column `k` of `x` is `u[k]` followed by `x[k+1]`. A
stage costs `du'R * du / 2 + dx'Q * dx / 2 + u[k]'S * x[k] + linear'column`, where `(du, dx)` is the
deviation of the column from `reference`, and `terminal` takes the place of the last `Q`.

- `input_lo`, `input_hi`, `state_lo`, `state_hi`: bounds on `u[k]` and on `x[k+1]`.
- `rate_lo`, `rate_hi`: bounds on `u[k] - u[k-1]`, which at the first stage need `previous_input`.
- `row_lo`, `row_hi`: bounds on `C * x[k] + D * u[k] + E * x[k+1]`.
- `norm_radius`: a bound on `‖norm_C * x[k] + norm_D * u[k] + norm_E * x[k+1] - norm_center‖`, or on
  each of its parts of `norm_sizes`.
- `input_penalty`, `input_quadratic_penalty`: they make those bounds soft, and likewise for `state`,
  `rate` and `row`. Crossing one by `d` costs `penalty * d + quadratic_penalty * d² / 2`.

Each holds one stage, or is a vector of all stages. `update_options!` changes any of them.
"""
controller(horizon, A, B, Q, R; initial_state, options...) =
    control(Problem, dpg_model_controller, horizon, (; A, B, Q, R, initial_state, options...))

"""
    TrajectoryCost(horizon, A, B, Q, R; initial_state, options...)

The cost of `controller` on the trajectories that obey its dynamics, and infinite off them. As the
`f` of a problem it accepts `update_options!`.
"""
TrajectoryCost(horizon, A, B, Q, R; initial_state, options...) =
    control(ConvexFunction, dpg_function_trajectory_cost, horizon,
            (; A, B, Q, R, initial_state, options...))
