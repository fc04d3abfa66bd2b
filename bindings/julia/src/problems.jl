"""
    Problem(f, g, A)

Minimize `f(x) + g(A * x)`. `A` is a matrix, an `Operator`, or a multiple of `I`.

    Problem([f1, f2, ...], [g1, g2, ...], Dict((i, j) => Aij, ...))

Minimize `Σⱼ fⱼ(xⱼ) + Σᵢ gᵢ(Σⱼ Aᵢⱼ * xⱼ)`. A block that is not given is zero. `x`, `y` and `z` are
their blocks one after another.
"""
Problem(f::ConvexFunction, g::ConvexFunction, A=LinearAlgebra.I) =
    construct(Problem, dpg_problem_new, f, g, sized(A, dimension(f)))

function Problem(f::AbstractVector, g::AbstractVector, A)
    parts = HandleList(ConvexFunction, [f; g]).handles
    consume(construct(BlockList, dpg_blocks_new)) do blocks
        foreach(part -> dpg_blocks_add_f(blocks, part), f)
        foreach(part -> dpg_blocks_add_g(blocks, part), g)
        for (place, block) in A
            i, j = Tuple(place)
            i in axes(g, 1) && j in axes(f, 1) ||
                refuse("A has a block at $((i, j)); expected at most $((length(g), length(f)))")
            push!(parts, sized(block, dimension(f[j])))
            dpg_blocks_add_operator(blocks, i - 1, j - 1, parts[end])
        end
        construct(Problem, dpg_problem_blocks, blocks; roots=roots_of(parts))
    end
end

# An operator, of order n if it is a multiple of I.
sized(A, n) = Operator(A)
sized(A::LinearAlgebra.UniformScaling, n) = isone(A.λ) ? Identity(n) : A.λ * Identity(n)

describe(problem::Union{Problem,Solver}) =
    " with $(primal_size(problem)) variables and $(dual_size(problem)) rows"

"The length of `x`, for a problem or a solver."
primal_size(problem::Problem) = count_of(dpg_problem_primal_size, problem)

"The length of `y` and of `z`, for a problem or a solver."
dual_size(problem::Problem) = count_of(dpg_problem_dual_size, problem)

function with_shape(handle::Handle, shape)
    handle.shape = shape
    handle
end

"The problem plus `h(x)`, for an `h` that has a gradient."
with_smooth(problem::Problem, h::ConvexFunction) =
    with_shape(construct(Problem, dpg_problem_with_smooth, problem, h), problem.shape)

"""
    alternating(minimize, f1, f2, g, A1, A2)

Minimize `f1(x1) + f2(x2) + g(A1 * x1 + A2 * x2)`, where only `f1` is strongly convex.
`minimize(x2, y, v, step)` writes the minimizer of `f2(x2) + g(y) + ‖v + A2 * x2 - y‖² / 2step`.
`f2` and `g` may be `nothing`: they serve only for the objective, the gap and proofs of
infeasibility. The solution is `[x1; x2]`.
"""
function alternating(minimize, f1::ConvexFunction, f2, g, A1, A2)
    adapter(v, v_len, step, x2, x2_len, y, y_len) =
        minimize(wrap(x2, x2_len), wrap(y, y_len), wrap(v, v_len), step)
    given = closures(minimize=minimize => adapter)
    first_part = sized(A1, dimension(f1))
    construct(Problem, dpg_problem_alternating, f1, or_null(f2), or_null(g), first_part,
              sized(A2, size(first_part, 1)), dpg_joint_callbacks(given); roots=(given,))
end

"""
    two_block(f, g, A, B, c; minimize_x=nothing, minimize_y=nothing)

Minimize `f(x) + g(y)` subject to `A * x + B * y = c`. The solution is `[x; y]`.
`minimize_x(x, v, step)` writes the minimizer of `f(x) + ‖A * x - v‖² / 2step`, and `minimize_y`
likewise. The function of a block that has such a step may be `nothing`.
"""
function two_block(f, g, A, B, c; minimize_x=nothing, minimize_y=nothing)
    as_step(f!) = f! => (v, m, step, x, n) -> f!(wrap(x, n), wrap(v, m), step)
    given = closures(minimize_x=as_step(minimize_x), minimize_y=as_step(minimize_y))
    construct(Problem, dpg_problem_two_block, or_null(f), or_null(g), sized(A, length(c)),
              sized(B, length(c)), floats(c), dpg_two_block_callbacks(given); roots=(given,))
end
