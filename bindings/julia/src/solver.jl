# The settings that `source` gives, with these changes.
function changed_settings(changes, source...)
    settings = construct(Settings, source...)
    for (name, value) in changes
        haskey(SETTERS, name) ||
            refuse("$name is not a setting; expected one of $(join(keys(SETTERS), ", "))")
        SETTERS[name](settings, value)
    end
    settings
end

# Prepares a call that all ranks make. If that throws, this rank withdraws, so that none waits.
function prepared(prepare, handle::Union{Solver,Communicator})
    try
        prepare()
    catch thrown
        try
            withdraw!(handle, thrown isa Error ? thrown.message : sprint(showerror, thrown))
        catch shared
            shared isa Error || rethrow()
        end
        rethrow()
    end
end

"""
    Solver(problem; settings...)

A problem that is set up for `solve!`. The settings are
$(join(("`$k`" for k in keys(SETTERS)), ", ")).
A `method` or a `step_rule` is a symbol. Use a solver from one task at a time.

    Solver(problem, communicator, distribution; settings...)

This rank's part of a problem that is distributed `:by_variables` or `:by_terms`. A rank that could
not build its part calls `withdraw!(communicator, reason)` instead.
"""
Solver(problem::Problem; settings...) =
    consume(changed_settings(settings, dpg_settings_new)) do chosen
        set_up(problem, dpg_solver_new, chosen)
    end

function Solver(problem::Problem, communicator::Communicator, distribution; settings...)
    checked = prepared(communicator) do
        enum_value(dpg_distribution, "distribution", distribution)
        changed_settings(settings, dpg_settings_new)
    end
    consume(checked) do chosen
        set_up(problem, dpg_solver_new_distributed, chosen, communicator, distribution)
    end
end

# About how many bytes a solver holds for each variable and each row.
const WORKSPACE_BYTES = 160
# The places, among a solver's roots, of those that can be replaced.
const PROBLEM_ROOTS, MONITOR_ROOTS = 1, 2

function set_up(problem, call, arguments...)
    solver = construct(Solver, call, problem, arguments...)
    solver.roots = Any[problem.roots, nothing, map(roots_of, arguments)]
    note_allocation(WORKSPACE_BYTES * (primal_size(solver) + dual_size(solver)))
    with_shape(solver, problem.shape)
end

primal_size(solver::Solver) = count_of(dpg_solver_primal_size, solver)
dual_size(solver::Solver) = count_of(dpg_solver_dual_size, solver)

"""
    solve!(solver; progress=nothing, log=nothing, verbose=false) -> Result

Solves, starting from the previous result. `progress(report)` may return `true` to stop.
`log(line)` receives a table of iterations, which `verbose` prints. An exception in any callback,
or Ctrl-C, ends the solve and is thrown here, and the solver stays usable.
"""
function solve!(solver::Solver; progress=nothing, verbose::Bool=false,
                log=verbose ? println : nothing)
    # There is always a progress callback, as that is where Ctrl-C gets in.
    watch(raw) = progress !== nothing && progress(Report(unsafe_load(raw))) === true && Stop()
    given = closures(progress=true => watch, log=log => line -> log(unsafe_string(line)))
    dpg_solver_set_monitor(solver, dpg_monitor_callbacks(given))
    solver.roots[MONITOR_ROOTS] = given
    output(Int32, dpg_solver_solve, solver)
    Result(solver)
end

"""
    solve(f, g, A=I; keywords...) -> Result
    solve(problem; keywords...) -> Result

Minimizes `f(x) + g(A * x)`, with the keywords of `Solver` and of `solve!`. How the solve ended is
no error, so test `result.status == :solved`.
"""
function solve(problem::Problem; progress=nothing, verbose::Bool=false,
               log=verbose ? println : nothing, settings...)
    consume(solver -> solve!(solver; progress, log), Solver(problem; settings...))
end

solve(f, g, A=LinearAlgebra.I; keywords...) =
    consume(problem -> solve(problem; keywords...), Problem(f, g, A))

function change!(solver::Solver, call, arguments...)
    call(solver, arguments...)
    solver
end

"Starts the next solve from `x` and `z`. Dual methods need only `z`."
warm_start!(solver::Solver; x=(), z=()) =
    change!(solver, dpg_solver_warm_start, prepared(() -> (floats(x), floats(z)), solver)...)

"Starts the next solve from 0."
cold_start!(solver::Solver) = change!(solver, dpg_solver_cold_start)

"Changes the tolerance, the limits or the reporting. Settings that are not named stay."
function set_settings!(solver::Solver; settings...)
    checked = prepared(() -> changed_settings(settings, dpg_solver_settings, solver), solver)
    consume(chosen -> change!(solver, dpg_solver_set_settings, chosen), checked)
end

"Sets up another problem of the same sizes, and keeps the warm start."
function replace_problem!(solver::Solver, problem::Problem)
    dpg_solver_replace_problem(solver, problem)
    solver.roots[PROBLEM_ROOTS] = problem.roots
    with_shape(solver, problem.shape)
end

function update!(solver, call, term, block, arrays...)
    arguments = prepared(solver) do
        enum_value(dpg_term, "term", term)
        (zero_based_index("block", block), map(floats, arrays)...)
    end
    change!(solver, call, term, arguments...)
end

"""
Replaces the `q` of a linear term `q'x` in the term `:f` or `:g`, with no new set-up. `block` counts
the parts of a separable sum or a block problem from 1.
"""
update_linear!(solver::Solver, term, q; block=1) =
    update!(solver, dpg_solver_update_linear, term, block, q)

"Like `update_linear!`, for the point that a distance is measured from or a function is moved to."
update_center!(solver::Solver, term, center; block=1) =
    update!(solver, dpg_solver_update_center, term, block, center)

"Like `update_linear!`, for bounds."
update_bounds!(solver::Solver, term, lo, hi; block=1) =
    update!(solver, dpg_solver_update_bounds, term, block, lo, hi)

"Like `update_linear!`, for the right-hand side of an equation or of a least-squares fit."
update_right_hand_side!(solver::Solver, term, b; block=1) =
    update!(solver, dpg_solver_update_right_hand_side, term, block, b)

"Like `update_linear!`, for the weights of a norm or a loss."
update_weights!(solver::Solver, term, weights; block=1) =
    update!(solver, dpg_solver_update_weights, term, block, weights)

"Replaces options of a `controller` or of a `TrajectoryCost`, one after another."
function update_options!(solver::Solver; options...)
    given = prepared(() -> [name => stage_values(name, value) for (name, value) in options], solver)
    foreach(((name, values),) -> dpg_solver_update_option(solver, String(name), values), given)
    solver
end

function entries(name, matrix::AbstractMatrix, sizes)
    of_size(name, matrix, sizes)
    SparseArrays.issparse(matrix) || return Csize_t[], Csize_t[], floats(permutedims(matrix))
    rows, cols, values = SparseArrays.findnz(SparseArrays.sparse(matrix))
    zero_based(name, rows), zero_based(name, cols), floats(values)
end

"""
Replaces the values of `A`, and keeps the warm start. The first call sets up again, and so does one
with an entry where `A` had none.
"""
function update_operator!(solver::Solver, A)
    sizes = dual_size(solver), primal_size(solver)
    change!(solver, dpg_solver_update_operator, prepared(() -> entries("A", A, sizes), solver)...)
end

"Like `update_operator!`, for the `P` of an `f` that is a `Quadratic`."
function update_hessian!(solver::Solver, P; triangle=:full)
    given = prepared(() -> entries("P", P, (primal_size(solver), primal_size(solver))), solver)
    change!(solver, dpg_solver_update_hessian, given..., triangle)
end

"""
    Communicator(all_reduce, rank, size)

The ranks that solve a problem together. `rank` counts from 0, as in MPI. `all_reduce(values)`
replaces each value by its sum over the ranks, with the same bits on all of them.
"""
function Communicator(all_reduce, rank::Integer, size::Integer)
    given = closures(all_reduce=all_reduce => (values, n) -> all_reduce(wrap(values, n)))
    callbacks = dpg_communicator_callbacks(given; rank, size)
    construct(Communicator, dpg_communicator_new, callbacks; roots=(given,))
end

"Takes the place of an update on a rank whose own data stay while those of others change."
skip_update!(solver::Solver) = change!(solver, dpg_solver_skip_update)

"Takes the place of a call that this rank cannot make. All ranks throw, with this reason."
withdraw!(solver::Solver, reason::AbstractString) = change!(solver, dpg_solver_withdraw, reason)

"Takes the place of the `Solver` that this rank cannot set up. All ranks throw, with this reason."
withdraw!(communicator::Communicator, reason::AbstractString) =
    dpg_communicator_withdraw(communicator, reason)
