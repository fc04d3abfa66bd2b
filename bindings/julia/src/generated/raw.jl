# Generated from dpg.h by scripts/update-wrappers. Do not edit.

const ADDRESSES = fill(C_NULL, 199)

const dpg_error = (ok=0, invalid_argument=1, size_mismatch=2, not_convex=3, unsupported=4,
        callback=5, callback_output=6, out_of_memory=7, too_large=8, numerical=9, invalid_state=10,
        internal=11, no_minimizer=20045,)
const dpg_method = (auto=0, dual_proximal_gradient=1, accelerated_dual_proximal_gradient=2,
        alternating_minimization=3, accelerated_alternating_minimization=4, quasi_newton=5,
        newton_cg=6, active_set=7, interior_point=8, dual_subgradient=9, multipliers=10, admm=11,
        chambolle_pock=12, proximal_gradient=13, accelerated_proximal_gradient=14,
        proximal_point=15, cayley=16, douglas_rachford=17, peaceman_rachford=18, davis_yin=19,
        proximal_outer_loop=20, newton=21, working_set=22,)
const dpg_step_rule = (adaptive=0, norm=1, backtracking=2,)
const dpg_status = (unknown=0, solved=1, infeasible=2, unbounded=3, iteration_limit=4, time_limit=5,
        stopped=6, stalled=7,)
const dpg_term = (f=0, g=1,)
const dpg_triangle = (full=0, upper=1, lower=2,)
const dpg_distribution = (by_variables=0, by_terms=1,)
const DPG_FLAG_THREAD_SAFE = 1
const DPG_FLAG_SET = 2
const DPG_FLAG_FINITE = 4
const DPG_FLAG_NOT_STRONGLY_CONVEX = 8
const dpg_order = (row_major=0, column_major=1,)
const dpg_coupling = (equal=0, at_most=1,)
const dpg_norm = (l1=0, l2=1, linf=2,)

struct dpg_report
    struct_size::Csize_t
    status::Int32
    method::Int32
    iterations::Csize_t
    checked_iteration::Csize_t
    restarts::Csize_t
    backtracks::Csize_t
    factorizations::Csize_t
    objective::Cdouble
    dual_objective::Cdouble
    primal_residual::Cdouble
    dual_residual::Cdouble
    gap::Cdouble
    setup_time::Cdouble
    solve_time::Cdouble
end

struct dpg_monitor_callbacks
    struct_size::Csize_t
    data::Ptr{Cvoid}
    destroy::Ptr{Cvoid}
    progress::Ptr{Cvoid}
    log::Ptr{Cvoid}
end

function dpg_monitor_callbacks(closures::Closures)
    Ref(dpg_monitor_callbacks(
        sizeof(dpg_monitor_callbacks), pointer_from_objref(closures), C_NULL,
        !haskey(closures.by_name, :progress) ? C_NULL : @cfunction(
            (data, report) ->
                run_closure(data, :progress, report),
            Cint, (Ptr{Cvoid}, Ptr{dpg_report},)),
        !haskey(closures.by_name, :log) ? C_NULL : @cfunction(
            (data, line) ->
                run_closure(data, :log, line),
            Cint, (Ptr{Cvoid}, Cstring,)),
    ))
end

struct dpg_communicator_callbacks
    struct_size::Csize_t
    data::Ptr{Cvoid}
    destroy::Ptr{Cvoid}
    rank::Csize_t
    size::Csize_t
    all_reduce::Ptr{Cvoid}
end

function dpg_communicator_callbacks(closures::Closures; rank=0, size=0)
    Ref(dpg_communicator_callbacks(
        sizeof(dpg_communicator_callbacks), pointer_from_objref(closures), C_NULL,
        size_of("rank", rank),
        size_of("size", size),
        !haskey(closures.by_name, :all_reduce) ? C_NULL : @cfunction(
            (data, values, values_len) ->
                run_closure(data, :all_reduce, values, values_len),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t,)),
    ))
end

struct dpg_function_callbacks
    struct_size::Csize_t
    data::Ptr{Cvoid}
    destroy::Ptr{Cvoid}
    flags::Int32
    value::Ptr{Cvoid}
    prox::Ptr{Cvoid}
    argmin::Ptr{Cvoid}
    gradient::Ptr{Cvoid}
    conjugate_value::Ptr{Cvoid}
    conjugate_prox::Ptr{Cvoid}
    strong_convexity::Cdouble
    smoothness::Cdouble
    block_size::Csize_t
    prox_each::Ptr{Cvoid}
    prox_derivative::Ptr{Cvoid}
    argmin_derivative::Ptr{Cvoid}
end

function dpg_function_callbacks(closures::Closures; flags=0, strong_convexity=0, smoothness=0,
        block_size=0)
    Ref(dpg_function_callbacks(
        sizeof(dpg_function_callbacks), pointer_from_objref(closures), C_NULL,
        flags,
        !haskey(closures.by_name, :value) ? C_NULL : @cfunction(
            (data, x, value, n) ->
                run_closure(data, :value, x, value, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :prox) ? C_NULL : @cfunction(
            (data, v, step, y, n) ->
                run_closure(data, :prox, v, step, y, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Cdouble, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :argmin) ? C_NULL : @cfunction(
            (data, c, x, n) ->
                run_closure(data, :argmin, c, x, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :gradient) ? C_NULL : @cfunction(
            (data, x, gradient, n) ->
                run_closure(data, :gradient, x, gradient, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :conjugate_value) ? C_NULL : @cfunction(
            (data, z, value, n) ->
                run_closure(data, :conjugate_value, z, value, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :conjugate_prox) ? C_NULL : @cfunction(
            (data, v, step, z, n) ->
                run_closure(data, :conjugate_prox, v, step, z, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Cdouble, Ptr{Cdouble}, Csize_t,)),
        strong_convexity,
        smoothness,
        size_of("block_size", block_size),
        !haskey(closures.by_name, :prox_each) ? C_NULL : @cfunction(
            (data, v, steps, y, n) ->
                run_closure(data, :prox_each, v, steps, y, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :prox_derivative) ? C_NULL : @cfunction(
            (data, v, steps, direction, product, n) ->
                run_closure(data, :prox_derivative, v, steps, direction, product, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :argmin_derivative) ? C_NULL : @cfunction(
            (data, c, direction, product, n) ->
                run_closure(data, :argmin_derivative, c, direction, product, n),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t,)),
    ))
end

struct dpg_joint_callbacks
    struct_size::Csize_t
    data::Ptr{Cvoid}
    destroy::Ptr{Cvoid}
    minimize::Ptr{Cvoid}
end

function dpg_joint_callbacks(closures::Closures)
    Ref(dpg_joint_callbacks(
        sizeof(dpg_joint_callbacks), pointer_from_objref(closures), C_NULL,
        !haskey(closures.by_name, :minimize) ? C_NULL : @cfunction(
            (data, v, v_len, step, x2, x2_len, y, y_len) ->
                run_closure(data, :minimize, v, v_len, step, x2, x2_len, y, y_len),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Cdouble, Ptr{Cdouble}, Csize_t, Ptr{Cdouble},
                    Csize_t,)),
    ))
end

struct dpg_operator_callbacks
    struct_size::Csize_t
    data::Ptr{Cvoid}
    destroy::Ptr{Cvoid}
    flags::Int32
    apply::Ptr{Cvoid}
    apply_adjoint::Ptr{Cvoid}
    norm_bound::Cdouble
end

function dpg_operator_callbacks(closures::Closures; flags=0, norm_bound=0)
    Ref(dpg_operator_callbacks(
        sizeof(dpg_operator_callbacks), pointer_from_objref(closures), C_NULL,
        flags,
        !haskey(closures.by_name, :apply) ? C_NULL : @cfunction(
            (data, x, x_len, y, y_len) ->
                run_closure(data, :apply, x, x_len, y, y_len),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :apply_adjoint) ? C_NULL : @cfunction(
            (data, z, z_len, x, x_len) ->
                run_closure(data, :apply_adjoint, z, z_len, x, x_len),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Ptr{Cdouble}, Csize_t,)),
        norm_bound,
    ))
end

struct dpg_two_block_callbacks
    struct_size::Csize_t
    data::Ptr{Cvoid}
    destroy::Ptr{Cvoid}
    minimize_x::Ptr{Cvoid}
    minimize_y::Ptr{Cvoid}
end

function dpg_two_block_callbacks(closures::Closures)
    Ref(dpg_two_block_callbacks(
        sizeof(dpg_two_block_callbacks), pointer_from_objref(closures), C_NULL,
        !haskey(closures.by_name, :minimize_x) ? C_NULL : @cfunction(
            (data, v, v_len, step, x, x_len) ->
                run_closure(data, :minimize_x, v, v_len, step, x, x_len),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Cdouble, Ptr{Cdouble}, Csize_t,)),
        !haskey(closures.by_name, :minimize_y) ? C_NULL : @cfunction(
            (data, v, v_len, step, y, y_len) ->
                run_closure(data, :minimize_y, v, v_len, step, y, y_len),
            Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Cdouble, Ptr{Cdouble}, Csize_t,)),
    ))
end

function dpg_version()
    address = lookup(1, :dpg_version)
    @ccall $address()::Cstring
end

function dpg_last_error()
    address = lookup(2, :dpg_last_error)
    @ccall $address()::Cstring
end

function dpg_last_callback_code()
    address = lookup(3, :dpg_last_callback_code)
    @ccall $address()::Cint
end

function dpg_problem_new(f, g, A, out)
    address = lookup(4, :dpg_problem_new)
    @checked @ccall $address(f::Ptr{Cvoid}, g::Ptr{Cvoid}, A::Ptr{Cvoid},
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_problem_with_smooth(problem, h, out)
    address = lookup(5, :dpg_problem_with_smooth)
    @checked @ccall $address(problem::Ptr{Cvoid}, h::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_problem_free(problem)
    address = lookup(6, :dpg_problem_free)
    @ccall $address(problem::Ptr{Cvoid})::Cvoid
end

function dpg_problem_primal_size(problem, size)
    address = lookup(7, :dpg_problem_primal_size)
    @checked @ccall $address(problem::Ptr{Cvoid}, size::Ptr{Csize_t})::Int32
end

function dpg_problem_dual_size(problem, size)
    address = lookup(8, :dpg_problem_dual_size)
    @checked @ccall $address(problem::Ptr{Cvoid}, size::Ptr{Csize_t})::Int32
end

function dpg_blocks_new(out)
    address = lookup(9, :dpg_blocks_new)
    @checked @ccall $address(out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_blocks_free(blocks)
    address = lookup(10, :dpg_blocks_free)
    @ccall $address(blocks::Ptr{Cvoid})::Cvoid
end

function dpg_blocks_add_f(blocks, f)
    address = lookup(11, :dpg_blocks_add_f)
    @checked @ccall $address(blocks::Ptr{Cvoid}, f::Ptr{Cvoid})::Int32
end

function dpg_blocks_add_g(blocks, g)
    address = lookup(12, :dpg_blocks_add_g)
    @checked @ccall $address(blocks::Ptr{Cvoid}, g::Ptr{Cvoid})::Int32
end

function dpg_blocks_add_operator(blocks, i, j, A)
    address = lookup(13, :dpg_blocks_add_operator)
    @checked @ccall $address(blocks::Ptr{Cvoid}, size_of("i", i)::Csize_t, size_of("j", j)::Csize_t,
            A::Ptr{Cvoid})::Int32
end

function dpg_problem_blocks(blocks, out)
    address = lookup(14, :dpg_problem_blocks)
    @checked @ccall $address(blocks::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_method_name(method)
    address = lookup(15, :dpg_method_name)
    @ccall $address(method::Int32)::Cstring
end

function dpg_settings_new(out)
    address = lookup(16, :dpg_settings_new)
    @checked @ccall $address(out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_settings_free(settings)
    address = lookup(17, :dpg_settings_free)
    @ccall $address(settings::Ptr{Cvoid})::Cvoid
end

function dpg_settings_set_tol(settings, tol)
    address = lookup(18, :dpg_settings_set_tol)
    @checked @ccall $address(settings::Ptr{Cvoid}, tol::Cdouble)::Int32
end

function dpg_settings_set_max_iterations(settings, max_iterations)
    address = lookup(19, :dpg_settings_set_max_iterations)
    @checked @ccall $address(settings::Ptr{Cvoid},
            size_of("max_iterations", max_iterations)::Csize_t)::Int32
end

function dpg_settings_set_time_limit(settings, time_limit)
    address = lookup(20, :dpg_settings_set_time_limit)
    @checked @ccall $address(settings::Ptr{Cvoid}, time_limit::Cdouble)::Int32
end

function dpg_settings_set_method(settings, method)
    address = lookup(21, :dpg_settings_set_method)
    @checked @ccall $address(settings::Ptr{Cvoid},
            enum_value(dpg_method, "method", method)::Int32)::Int32
end

function dpg_settings_set_step(settings, step)
    address = lookup(22, :dpg_settings_set_step)
    @checked @ccall $address(settings::Ptr{Cvoid}, step::Cdouble)::Int32
end

function dpg_settings_set_step_rule(settings, step_rule)
    address = lookup(23, :dpg_settings_set_step_rule)
    @checked @ccall $address(settings::Ptr{Cvoid},
            enum_value(dpg_step_rule, "step_rule", step_rule)::Int32)::Int32
end

function dpg_settings_set_restart(settings, restart)
    address = lookup(24, :dpg_settings_set_restart)
    @checked @ccall $address(settings::Ptr{Cvoid}, restart::Cint)::Int32
end

function dpg_settings_set_scaling(settings, scaling)
    address = lookup(25, :dpg_settings_set_scaling)
    @checked @ccall $address(settings::Ptr{Cvoid}, scaling::Cint)::Int32
end

function dpg_settings_set_threads(settings, threads)
    address = lookup(26, :dpg_settings_set_threads)
    @checked @ccall $address(settings::Ptr{Cvoid}, size_of("threads", threads)::Csize_t)::Int32
end

function dpg_settings_set_check_interval(settings, check_interval)
    address = lookup(27, :dpg_settings_set_check_interval)
    @checked @ccall $address(settings::Ptr{Cvoid},
            size_of("check_interval", check_interval)::Csize_t)::Int32
end

function dpg_settings_set_progress_period(settings, progress_period)
    address = lookup(28, :dpg_settings_set_progress_period)
    @checked @ccall $address(settings::Ptr{Cvoid}, progress_period::Cdouble)::Int32
end

function dpg_settings_set_spin_time(settings, spin_time)
    address = lookup(29, :dpg_settings_set_spin_time)
    @checked @ccall $address(settings::Ptr{Cvoid}, spin_time::Cdouble)::Int32
end

function dpg_solver_new(problem, settings, out)
    address = lookup(30, :dpg_solver_new)
    @checked @ccall $address(problem::Ptr{Cvoid}, settings::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_solver_free(solver)
    address = lookup(31, :dpg_solver_free)
    @ccall $address(solver::Ptr{Cvoid})::Cvoid
end

function dpg_solver_solve(solver, status)
    address = lookup(32, :dpg_solver_solve)
    @checked @ccall $address(solver::Ptr{Cvoid}, status::Ptr{Int32})::Int32
end

function dpg_solver_warm_start(solver, x, z)
    address = lookup(33, :dpg_solver_warm_start)
    @checked @ccall $address(solver::Ptr{Cvoid}, x::Ptr{Cdouble}, length(x)::Csize_t,
            z::Ptr{Cdouble}, length(z)::Csize_t)::Int32
end

function dpg_solver_cold_start(solver)
    address = lookup(34, :dpg_solver_cold_start)
    @checked @ccall $address(solver::Ptr{Cvoid})::Int32
end

function dpg_solver_settings(solver, out)
    address = lookup(35, :dpg_solver_settings)
    @checked @ccall $address(solver::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_solver_set_settings(solver, settings)
    address = lookup(36, :dpg_solver_set_settings)
    @checked @ccall $address(solver::Ptr{Cvoid}, settings::Ptr{Cvoid})::Int32
end

function dpg_solver_primal_size(solver, size)
    address = lookup(37, :dpg_solver_primal_size)
    @checked @ccall $address(solver::Ptr{Cvoid}, size::Ptr{Csize_t})::Int32
end

function dpg_solver_dual_size(solver, size)
    address = lookup(38, :dpg_solver_dual_size)
    @checked @ccall $address(solver::Ptr{Cvoid}, size::Ptr{Csize_t})::Int32
end

function dpg_solver_primal(solver, x)
    address = lookup(39, :dpg_solver_primal)
    @checked @ccall $address(solver::Ptr{Cvoid}, x::Ptr{Cdouble}, length(x)::Csize_t)::Int32
end

function dpg_solver_dual(solver, z)
    address = lookup(40, :dpg_solver_dual)
    @checked @ccall $address(solver::Ptr{Cvoid}, z::Ptr{Cdouble}, length(z)::Csize_t)::Int32
end

function dpg_solver_auxiliary(solver, y)
    address = lookup(41, :dpg_solver_auxiliary)
    @checked @ccall $address(solver::Ptr{Cvoid}, y::Ptr{Cdouble}, length(y)::Csize_t)::Int32
end

function dpg_solver_infeasibility_certificate(solver, d)
    address = lookup(42, :dpg_solver_infeasibility_certificate)
    @checked @ccall $address(solver::Ptr{Cvoid}, d::Ptr{Cdouble}, length(d)::Csize_t)::Int32
end

function dpg_solver_unboundedness_certificate(solver, d)
    address = lookup(43, :dpg_solver_unboundedness_certificate)
    @checked @ccall $address(solver::Ptr{Cvoid}, d::Ptr{Cdouble}, length(d)::Csize_t)::Int32
end

function dpg_solver_report(solver, report)
    address = lookup(44, :dpg_solver_report)
    @checked @ccall $address(solver::Ptr{Cvoid}, report::Ptr{dpg_report})::Int32
end

function dpg_status_name(status)
    address = lookup(45, :dpg_status_name)
    @ccall $address(status::Int32)::Cstring
end

function dpg_report_advice(report)
    address = lookup(46, :dpg_report_advice)
    @ccall $address(report::Ptr{dpg_report})::Cstring
end

function dpg_solver_set_monitor(solver, callbacks)
    address = lookup(47, :dpg_solver_set_monitor)
    @checked @ccall $address(solver::Ptr{Cvoid}, callbacks::Ptr{dpg_monitor_callbacks})::Int32
end

function dpg_watch_long_work(callbacks)
    address = lookup(48, :dpg_watch_long_work)
    @checked @ccall $address(callbacks::Ptr{dpg_monitor_callbacks})::Int32
end

function dpg_solver_update_linear(solver, term, block, q)
    address = lookup(49, :dpg_solver_update_linear)
    @checked @ccall $address(solver::Ptr{Cvoid}, enum_value(dpg_term, "term", term)::Int32,
            size_of("block", block)::Csize_t, q::Ptr{Cdouble}, length(q)::Csize_t)::Int32
end

function dpg_solver_update_center(solver, term, block, center)
    address = lookup(50, :dpg_solver_update_center)
    @checked @ccall $address(solver::Ptr{Cvoid}, enum_value(dpg_term, "term", term)::Int32,
            size_of("block", block)::Csize_t, center::Ptr{Cdouble}, length(center)::Csize_t)::Int32
end

function dpg_solver_update_bounds(solver, term, block, lo, hi)
    address = lookup(51, :dpg_solver_update_bounds)
    @checked @ccall $address(solver::Ptr{Cvoid}, enum_value(dpg_term, "term", term)::Int32,
            size_of("block", block)::Csize_t, lo::Ptr{Cdouble}, length(lo)::Csize_t,
            hi::Ptr{Cdouble}, length(hi)::Csize_t)::Int32
end

function dpg_solver_update_right_hand_side(solver, term, block, b)
    address = lookup(52, :dpg_solver_update_right_hand_side)
    @checked @ccall $address(solver::Ptr{Cvoid}, enum_value(dpg_term, "term", term)::Int32,
            size_of("block", block)::Csize_t, b::Ptr{Cdouble}, length(b)::Csize_t)::Int32
end

function dpg_solver_update_weights(solver, term, block, weights)
    address = lookup(53, :dpg_solver_update_weights)
    @checked @ccall $address(solver::Ptr{Cvoid}, enum_value(dpg_term, "term", term)::Int32,
            size_of("block", block)::Csize_t, weights::Ptr{Cdouble},
            length(weights)::Csize_t)::Int32
end

function dpg_solver_update_option(solver, name, values)
    address = lookup(54, :dpg_solver_update_option)
    @checked @ccall $address(solver::Ptr{Cvoid}, name::Cstring, values::Ptr{Cdouble},
            length(values)::Csize_t)::Int32
end

function dpg_solver_update_operator(solver, rows, cols, values)
    address = lookup(55, :dpg_solver_update_operator)
    @checked @ccall $address(solver::Ptr{Cvoid}, rows::Ptr{Csize_t}, length(rows)::Csize_t,
            cols::Ptr{Csize_t}, length(cols)::Csize_t, values::Ptr{Cdouble},
            length(values)::Csize_t)::Int32
end

function dpg_solver_update_hessian(solver, rows, cols, values, triangle)
    address = lookup(56, :dpg_solver_update_hessian)
    @checked @ccall $address(solver::Ptr{Cvoid}, rows::Ptr{Csize_t}, length(rows)::Csize_t,
            cols::Ptr{Csize_t}, length(cols)::Csize_t, values::Ptr{Cdouble},
            length(values)::Csize_t, enum_value(dpg_triangle, "triangle", triangle)::Int32)::Int32
end

function dpg_solver_replace_problem(solver, problem)
    address = lookup(57, :dpg_solver_replace_problem)
    @checked @ccall $address(solver::Ptr{Cvoid}, problem::Ptr{Cvoid})::Int32
end

function dpg_communicator_new(callbacks, out)
    address = lookup(58, :dpg_communicator_new)
    @checked @ccall $address(callbacks::Ptr{dpg_communicator_callbacks},
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_communicator_free(communicator)
    address = lookup(59, :dpg_communicator_free)
    @ccall $address(communicator::Ptr{Cvoid})::Cvoid
end

function dpg_communicator_withdraw(communicator, reason)
    address = lookup(60, :dpg_communicator_withdraw)
    @checked @ccall $address(communicator::Ptr{Cvoid}, reason::Cstring)::Int32
end

function dpg_solver_new_distributed(problem, settings, communicator, distribution, out)
    address = lookup(61, :dpg_solver_new_distributed)
    @checked @ccall $address(problem::Ptr{Cvoid}, settings::Ptr{Cvoid}, communicator::Ptr{Cvoid},
            enum_value(dpg_distribution, "distribution", distribution)::Int32,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_solver_skip_update(solver)
    address = lookup(62, :dpg_solver_skip_update)
    @checked @ccall $address(solver::Ptr{Cvoid})::Int32
end

function dpg_solver_withdraw(solver, reason)
    address = lookup(63, :dpg_solver_withdraw)
    @checked @ccall $address(solver::Ptr{Cvoid}, reason::Cstring)::Int32
end

function dpg_function_free(f)
    address = lookup(64, :dpg_function_free)
    @ccall $address(f::Ptr{Cvoid})::Cvoid
end

function dpg_function_dimension(f, dimension)
    address = lookup(65, :dpg_function_dimension)
    @checked @ccall $address(f::Ptr{Cvoid}, dimension::Ptr{Csize_t})::Int32
end

function dpg_function_value(f, x, value)
    address = lookup(66, :dpg_function_value)
    @checked @ccall $address(f::Ptr{Cvoid}, x::Ptr{Cdouble}, length(x)::Csize_t,
            value::Ptr{Cdouble})::Int32
end

function dpg_function_conjugate_value(f, z, value)
    address = lookup(67, :dpg_function_conjugate_value)
    @checked @ccall $address(f::Ptr{Cvoid}, z::Ptr{Cdouble}, length(z)::Csize_t,
            value::Ptr{Cdouble})::Int32
end

function dpg_function_prox(f, v, step, y)
    address = lookup(68, :dpg_function_prox)
    @checked @ccall $address(f::Ptr{Cvoid}, v::Ptr{Cdouble}, length(v)::Csize_t, step::Cdouble,
            y::Ptr{Cdouble}, length(y)::Csize_t)::Int32
end

function dpg_function_argmin(f, c, x)
    address = lookup(69, :dpg_function_argmin)
    @checked @ccall $address(f::Ptr{Cvoid}, c::Ptr{Cdouble}, length(c)::Csize_t, x::Ptr{Cdouble},
            length(x)::Csize_t)::Int32
end

function dpg_function_gradient(f, x, gradient)
    address = lookup(70, :dpg_function_gradient)
    @checked @ccall $address(f::Ptr{Cvoid}, x::Ptr{Cdouble}, length(x)::Csize_t,
            gradient::Ptr{Cdouble}, length(gradient)::Csize_t)::Int32
end

function dpg_operator_free(A)
    address = lookup(71, :dpg_operator_free)
    @ccall $address(A::Ptr{Cvoid})::Cvoid
end

function dpg_operator_rows(A, rows)
    address = lookup(72, :dpg_operator_rows)
    @checked @ccall $address(A::Ptr{Cvoid}, rows::Ptr{Csize_t})::Int32
end

function dpg_operator_cols(A, cols)
    address = lookup(73, :dpg_operator_cols)
    @checked @ccall $address(A::Ptr{Cvoid}, cols::Ptr{Csize_t})::Int32
end

function dpg_operator_apply(A, x, y)
    address = lookup(74, :dpg_operator_apply)
    @checked @ccall $address(A::Ptr{Cvoid}, x::Ptr{Cdouble}, length(x)::Csize_t, y::Ptr{Cdouble},
            length(y)::Csize_t)::Int32
end

function dpg_operator_apply_adjoint(A, z, x)
    address = lookup(75, :dpg_operator_apply_adjoint)
    @checked @ccall $address(A::Ptr{Cvoid}, z::Ptr{Cdouble}, length(z)::Csize_t, x::Ptr{Cdouble},
            length(x)::Csize_t)::Int32
end

function dpg_function_custom(n, callbacks, out)
    address = lookup(76, :dpg_function_custom)
    @checked @ccall $address(size_of("n", n)::Csize_t, callbacks::Ptr{dpg_function_callbacks},
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_problem_alternating(f1, f2, g, A1, A2, callbacks, out)
    address = lookup(77, :dpg_problem_alternating)
    @checked @ccall $address(f1::Ptr{Cvoid}, f2::Ptr{Cvoid}, g::Ptr{Cvoid}, A1::Ptr{Cvoid},
            A2::Ptr{Cvoid}, callbacks::Ptr{dpg_joint_callbacks}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_custom(rows, cols, callbacks, out)
    address = lookup(78, :dpg_operator_custom)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            callbacks::Ptr{dpg_operator_callbacks}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_problem_two_block(f, g, A, B, c, callbacks, out)
    address = lookup(79, :dpg_problem_two_block)
    @checked @ccall $address(f::Ptr{Cvoid}, g::Ptr{Cvoid}, A::Ptr{Cvoid}, B::Ptr{Cvoid},
            c::Ptr{Cdouble}, length(c)::Csize_t, callbacks::Ptr{dpg_two_block_callbacks},
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_verify(f, seed)
    address = lookup(80, :dpg_function_verify)
    @checked @ccall $address(f::Ptr{Cvoid}, seed::UInt64)::Int32
end

function dpg_operator_verify(A, seed)
    address = lookup(81, :dpg_operator_verify)
    @checked @ccall $address(A::Ptr{Cvoid}, seed::UInt64)::Int32
end

function dpg_operator_dense(rows, cols, values, order, leading_dimension, out)
    address = lookup(82, :dpg_operator_dense)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            values::Ptr{Cdouble}, enum_value(dpg_order, "order", order)::Int32,
            size_of("leading_dimension", leading_dimension)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_dense_borrowed(rows, cols, values, order, leading_dimension, out)
    address = lookup(83, :dpg_operator_dense_borrowed)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            values::Ptr{Cdouble}, enum_value(dpg_order, "order", order)::Int32,
            size_of("leading_dimension", leading_dimension)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_sparse_i32(rows, cols, starts, indices, values, order, base, out)
    address = lookup(84, :dpg_operator_sparse_i32)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            starts::Ptr{Int32}, length(starts)::Csize_t, indices::Ptr{Int32},
            length(indices)::Csize_t, values::Ptr{Cdouble}, length(values)::Csize_t,
            enum_value(dpg_order, "order", order)::Int32, size_of("base", base)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_sparse_i64(rows, cols, starts, indices, values, order, base, out)
    address = lookup(85, :dpg_operator_sparse_i64)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            starts::Ptr{Int64}, length(starts)::Csize_t, indices::Ptr{Int64},
            length(indices)::Csize_t, values::Ptr{Cdouble}, length(values)::Csize_t,
            enum_value(dpg_order, "order", order)::Int32, size_of("base", base)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_identity(n, out)
    address = lookup(86, :dpg_operator_identity)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_diagonal(entries, out)
    address = lookup(87, :dpg_operator_diagonal)
    @checked @ccall $address(entries::Ptr{Cdouble}, length(entries)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_selection(n, indices, out)
    address = lookup(88, :dpg_operator_selection)
    @checked @ccall $address(size_of("n", n)::Csize_t, indices::Ptr{Csize_t},
            length(indices)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_differences(n, order, out)
    address = lookup(89, :dpg_operator_differences)
    @checked @ccall $address(size_of("n", n)::Csize_t, size_of("order", order)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_gradient(shape, out)
    address = lookup(90, :dpg_operator_gradient)
    @checked @ccall $address(shape::Ptr{Csize_t}, length(shape)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_incidence(nodes, width, edges, out)
    address = lookup(91, :dpg_operator_incidence)
    @checked @ccall $address(size_of("nodes", nodes)::Csize_t, size_of("width", width)::Csize_t,
            edges::Ptr{Csize_t}, length(edges)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_transpose(A, out)
    address = lookup(92, :dpg_operator_transpose)
    @checked @ccall $address(A::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_scaled(A, factor, out)
    address = lookup(93, :dpg_operator_scaled)
    @checked @ccall $address(A::Ptr{Cvoid}, factor::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_sum(terms, out)
    address = lookup(94, :dpg_operator_sum)
    @checked @ccall $address(terms::Ptr{Ptr{Cvoid}}, length(terms)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_product(left, right, out)
    address = lookup(95, :dpg_operator_product)
    @checked @ccall $address(left::Ptr{Cvoid}, right::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_stack(parts, out)
    address = lookup(96, :dpg_operator_stack)
    @checked @ccall $address(parts::Ptr{Ptr{Cvoid}}, length(parts)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_operator_blocks(row_sizes, col_sizes, places, parts, out)
    address = lookup(97, :dpg_operator_blocks)
    @checked @ccall $address(row_sizes::Ptr{Csize_t}, length(row_sizes)::Csize_t,
            col_sizes::Ptr{Csize_t}, length(col_sizes)::Csize_t, places::Ptr{Csize_t},
            length(places)::Csize_t, parts::Ptr{Ptr{Cvoid}}, length(parts)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_squared_distance(center, weight, out)
    address = lookup(98, :dpg_function_squared_distance)
    @checked @ccall $address(center::Ptr{Cdouble}, length(center)::Csize_t, weight::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_quadratic(P, triangle, q, out)
    address = lookup(99, :dpg_function_quadratic)
    @checked @ccall $address(P::Ptr{Cvoid}, enum_value(dpg_triangle, "triangle", triangle)::Int32,
            q::Ptr{Cdouble}, length(q)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_diagonal_quadratic(p, q, out)
    address = lookup(100, :dpg_function_diagonal_quadratic)
    @checked @ccall $address(p::Ptr{Cdouble}, length(p)::Csize_t, q::Ptr{Cdouble},
            length(q)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_bounded_quadratic(p, q, lo, hi, out)
    address = lookup(101, :dpg_function_bounded_quadratic)
    @checked @ccall $address(p::Ptr{Cdouble}, length(p)::Csize_t, q::Ptr{Cdouble},
            length(q)::Csize_t, lo::Ptr{Cdouble}, length(lo)::Csize_t, hi::Ptr{Cdouble},
            length(hi)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_least_squares(C, d, out)
    address = lookup(102, :dpg_function_least_squares)
    @checked @ccall $address(C::Ptr{Cvoid}, d::Ptr{Cdouble}, length(d)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_l1_norm(weights, out)
    address = lookup(103, :dpg_function_l1_norm)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_group_l2_norm(n, sizes, weights, out)
    address = lookup(104, :dpg_function_group_l2_norm)
    @checked @ccall $address(size_of("n", n)::Csize_t, sizes::Ptr{Csize_t}, length(sizes)::Csize_t,
            weights::Ptr{Cdouble}, length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_nuclear_norm(rows, cols, weight, out)
    address = lookup(105, :dpg_function_nuclear_norm)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_negative_log_det(n, weight, out)
    address = lookup(106, :dpg_function_negative_log_det)
    @checked @ccall $address(size_of("n", n)::Csize_t, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_linear(q, out)
    address = lookup(107, :dpg_function_linear)
    @checked @ccall $address(q::Ptr{Cdouble}, length(q)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_l2_norm(n, weight, out)
    address = lookup(108, :dpg_function_l2_norm)
    @checked @ccall $address(size_of("n", n)::Csize_t, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_linf_norm(n, weight, out)
    address = lookup(109, :dpg_function_linf_norm)
    @checked @ccall $address(size_of("n", n)::Csize_t, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_squared_l2_norm(weights, out)
    address = lookup(110, :dpg_function_squared_l2_norm)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_cubed_l2_norm(n, weight, out)
    address = lookup(111, :dpg_function_cubed_l2_norm)
    @checked @ccall $address(size_of("n", n)::Csize_t, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_l1_plus_group_l2_norm(n, sizes, entry_weights, group_weights, out)
    address = lookup(112, :dpg_function_l1_plus_group_l2_norm)
    @checked @ccall $address(size_of("n", n)::Csize_t, sizes::Ptr{Csize_t}, length(sizes)::Csize_t,
            entry_weights::Ptr{Cdouble}, length(entry_weights)::Csize_t,
            group_weights::Ptr{Cdouble}, length(group_weights)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_elastic_net(weights, ridge, out)
    address = lookup(113, :dpg_function_elastic_net)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t, ridge::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_power_sum(weights, exponent, out)
    address = lookup(114, :dpg_function_power_sum)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t, exponent::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_total_variation_1d(n, weights, out)
    address = lookup(115, :dpg_function_total_variation_1d)
    @checked @ccall $address(size_of("n", n)::Csize_t, weights::Ptr{Cdouble},
            length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_sorted_l1_norm(weights, out)
    address = lookup(116, :dpg_function_sorted_l1_norm)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_maximum(n, weight, out)
    address = lookup(117, :dpg_function_maximum)
    @checked @ccall $address(size_of("n", n)::Csize_t, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_sum_of_largest(n, k, weight, out)
    address = lookup(118, :dpg_function_sum_of_largest)
    @checked @ccall $address(size_of("n", n)::Csize_t, size_of("k", k)::Csize_t, weight::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_sum_of_positive_parts(weights, out)
    address = lookup(119, :dpg_function_sum_of_positive_parts)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_huber_loss(weights, delta, out)
    address = lookup(120, :dpg_function_huber_loss)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t, delta::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_huber_norm(n, weight, delta, out)
    address = lookup(121, :dpg_function_huber_norm)
    @checked @ccall $address(size_of("n", n)::Csize_t, weight::Cdouble, delta::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_hinge_loss(labels, weights, out)
    address = lookup(122, :dpg_function_hinge_loss)
    @checked @ccall $address(labels::Ptr{Cdouble}, length(labels)::Csize_t, weights::Ptr{Cdouble},
            length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_squared_hinge_loss(labels, weights, out)
    address = lookup(123, :dpg_function_squared_hinge_loss)
    @checked @ccall $address(labels::Ptr{Cdouble}, length(labels)::Csize_t, weights::Ptr{Cdouble},
            length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_logistic_loss(labels, weights, out)
    address = lookup(124, :dpg_function_logistic_loss)
    @checked @ccall $address(labels::Ptr{Cdouble}, length(labels)::Csize_t, weights::Ptr{Cdouble},
            length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_quantile_loss(weights, level, out)
    address = lookup(125, :dpg_function_quantile_loss)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t, level::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_cross_entropy(targets, weights, out)
    address = lookup(126, :dpg_function_cross_entropy)
    @checked @ccall $address(targets::Ptr{Cdouble}, length(targets)::Csize_t, weights::Ptr{Cdouble},
            length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_log_barrier(weights, out)
    address = lookup(127, :dpg_function_log_barrier)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_negative_entropy(weights, out)
    address = lookup(128, :dpg_function_negative_entropy)
    @checked @ccall $address(weights::Ptr{Cdouble}, length(weights)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_kl_divergence(reference, weights, out)
    address = lookup(129, :dpg_function_kl_divergence)
    @checked @ccall $address(reference::Ptr{Cdouble}, length(reference)::Csize_t,
            weights::Ptr{Cdouble}, length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_simplex_negative_entropy(n, weight, out)
    address = lookup(130, :dpg_function_simplex_negative_entropy)
    @checked @ccall $address(size_of("n", n)::Csize_t, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_simplex_kl_divergence(reference, weight, out)
    address = lookup(131, :dpg_function_simplex_kl_divergence)
    @checked @ccall $address(reference::Ptr{Cdouble}, length(reference)::Csize_t, weight::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_box(lo, hi, out)
    address = lookup(132, :dpg_set_box)
    @checked @ccall $address(lo::Ptr{Cdouble}, length(lo)::Csize_t, hi::Ptr{Cdouble},
            length(hi)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_psd_cone(n, floor, out)
    address = lookup(133, :dpg_set_psd_cone)
    @checked @ccall $address(size_of("n", n)::Csize_t, floor::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_psd_triangle_cone(n, out)
    address = lookup(134, :dpg_set_psd_triangle_cone)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_spectral_ball(rows, cols, radius, out)
    address = lookup(135, :dpg_set_spectral_ball)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            radius::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_nonnegative_orthant(n, out)
    address = lookup(136, :dpg_set_nonnegative_orthant)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_nonpositive_orthant(n, out)
    address = lookup(137, :dpg_set_nonpositive_orthant)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_zero_cone(n, out)
    address = lookup(138, :dpg_set_zero_cone)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_free_cone(n, out)
    address = lookup(139, :dpg_set_free_cone)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_point(b, out)
    address = lookup(140, :dpg_set_point)
    @checked @ccall $address(b::Ptr{Cdouble}, length(b)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_halfspace(a, b, out)
    address = lookup(141, :dpg_set_halfspace)
    @checked @ccall $address(a::Ptr{Cdouble}, length(a)::Csize_t, b::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_hyperplane(a, b, out)
    address = lookup(142, :dpg_set_hyperplane)
    @checked @ccall $address(a::Ptr{Cdouble}, length(a)::Csize_t, b::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_slab(a, lo, hi, out)
    address = lookup(143, :dpg_set_slab)
    @checked @ccall $address(a::Ptr{Cdouble}, length(a)::Csize_t, lo::Cdouble, hi::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_affine(A, b, out)
    address = lookup(144, :dpg_set_affine)
    @checked @ccall $address(A::Ptr{Cvoid}, b::Ptr{Cdouble}, length(b)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_graph(A, out)
    address = lookup(145, :dpg_set_graph)
    @checked @ccall $address(A::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_l1_ball(center, radius, out)
    address = lookup(146, :dpg_set_l1_ball)
    @checked @ccall $address(center::Ptr{Cdouble}, length(center)::Csize_t, radius::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_l2_ball(center, radius, out)
    address = lookup(147, :dpg_set_l2_ball)
    @checked @ccall $address(center::Ptr{Cdouble}, length(center)::Csize_t, radius::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_linf_ball(center, radius, out)
    address = lookup(148, :dpg_set_linf_ball)
    @checked @ccall $address(center::Ptr{Cdouble}, length(center)::Csize_t, radius::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_simplex(n, total, out)
    address = lookup(149, :dpg_set_simplex)
    @checked @ccall $address(size_of("n", n)::Csize_t, total::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_box_hyperplane(lo, hi, a, b, out)
    address = lookup(150, :dpg_set_box_hyperplane)
    @checked @ccall $address(lo::Ptr{Cdouble}, length(lo)::Csize_t, hi::Ptr{Cdouble},
            length(hi)::Csize_t, a::Ptr{Cdouble}, length(a)::Csize_t, b::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_monotone_cone(n, out)
    address = lookup(151, :dpg_set_monotone_cone)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_second_order_cone(n, out)
    address = lookup(152, :dpg_set_second_order_cone)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_rotated_cone(n, out)
    address = lookup(153, :dpg_set_rotated_cone)
    @checked @ccall $address(size_of("n", n)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_exponential_cone(out)
    address = lookup(154, :dpg_set_exponential_cone)
    @checked @ccall $address(out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_dual_exponential_cone(out)
    address = lookup(155, :dpg_set_dual_exponential_cone)
    @checked @ccall $address(out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_power_cone(alpha, out)
    address = lookup(156, :dpg_set_power_cone)
    @checked @ccall $address(alpha::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_cone_product(cones, out)
    address = lookup(157, :dpg_set_cone_product)
    @checked @ccall $address(cones::Ptr{Ptr{Cvoid}}, length(cones)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_at_most(b, out)
    address = lookup(158, :dpg_set_at_most)
    @checked @ccall $address(b::Ptr{Cdouble}, length(b)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_nuclear_ball(rows, cols, radius, out)
    address = lookup(159, :dpg_set_nuclear_ball)
    @checked @ccall $address(size_of("rows", rows)::Csize_t, size_of("cols", cols)::Csize_t,
            radius::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_spectraplex(n, floor, trace, out)
    address = lookup(160, :dpg_set_spectraplex)
    @checked @ccall $address(size_of("n", n)::Csize_t, floor::Cdouble, trace::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_separable_sum(parts, out)
    address = lookup(161, :dpg_function_separable_sum)
    @checked @ccall $address(parts::Ptr{Ptr{Cvoid}}, length(parts)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_scale(f, factor, out)
    address = lookup(162, :dpg_function_scale)
    @checked @ccall $address(f::Ptr{Cvoid}, factor::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_translate(f, center, out)
    address = lookup(163, :dpg_function_translate)
    @checked @ccall $address(f::Ptr{Cvoid}, center::Ptr{Cdouble}, length(center)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_add_linear(f, q, out)
    address = lookup(164, :dpg_function_add_linear)
    @checked @ccall $address(f::Ptr{Cvoid}, q::Ptr{Cdouble}, length(q)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_add_quadratic(f, center, weight, out)
    address = lookup(165, :dpg_function_add_quadratic)
    @checked @ccall $address(f::Ptr{Cvoid}, center::Ptr{Cdouble}, length(center)::Csize_t,
            weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_conjugate(f, out)
    address = lookup(166, :dpg_function_conjugate)
    @checked @ccall $address(f::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_moreau_envelope(f, gamma, out)
    address = lookup(167, :dpg_function_moreau_envelope)
    @checked @ccall $address(f::Ptr{Cvoid}, gamma::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_distance_to_set(set, weight, out)
    address = lookup(168, :dpg_function_distance_to_set)
    @checked @ccall $address(set::Ptr{Cvoid}, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_squared_distance_to_set(set, weight, out)
    address = lookup(169, :dpg_function_squared_distance_to_set)
    @checked @ccall $address(set::Ptr{Cvoid}, weight::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_compose_diagonal(f, d, out)
    address = lookup(170, :dpg_function_compose_diagonal)
    @checked @ccall $address(f::Ptr{Cvoid}, d::Ptr{Cdouble}, length(d)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_compose_orthogonal(f, Q, out)
    address = lookup(171, :dpg_function_compose_orthogonal)
    @checked @ccall $address(f::Ptr{Cvoid}, Q::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_compose_smooth(h, B, out)
    address = lookup(172, :dpg_function_compose_smooth)
    @checked @ccall $address(h::Ptr{Cvoid}, B::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_options_new(out)
    address = lookup(173, :dpg_options_new)
    @checked @ccall $address(out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_options_free(options)
    address = lookup(174, :dpg_options_free)
    @ccall $address(options::Ptr{Cvoid})::Cvoid
end

function dpg_options_set(options, name, values)
    address = lookup(175, :dpg_options_set)
    @checked @ccall $address(options::Ptr{Cvoid}, name::Cstring, values::Ptr{Cdouble},
            length(values)::Csize_t)::Int32
end

function dpg_model_qp(P, triangle, q, A, lo, hi, out)
    address = lookup(176, :dpg_model_qp)
    @checked @ccall $address(P::Ptr{Cvoid}, enum_value(dpg_triangle, "triangle", triangle)::Int32,
            q::Ptr{Cdouble}, length(q)::Csize_t, A::Ptr{Cvoid}, lo::Ptr{Cdouble},
            length(lo)::Csize_t, hi::Ptr{Cdouble}, length(hi)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_conic(c, A, b, cones, out)
    address = lookup(177, :dpg_model_conic)
    @checked @ccall $address(c::Ptr{Cdouble}, length(c)::Csize_t, A::Ptr{Cvoid}, b::Ptr{Cdouble},
            length(b)::Csize_t, cones::Ptr{Ptr{Cvoid}}, length(cones)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_cone_program(P, triangle, q, A, b, zeros, nonnegatives, second_order,
        semidefinite, exponentials, powers, out)
    address = lookup(178, :dpg_model_cone_program)
    @checked @ccall $address(P::Ptr{Cvoid}, enum_value(dpg_triangle, "triangle", triangle)::Int32,
            q::Ptr{Cdouble}, length(q)::Csize_t, A::Ptr{Cvoid}, b::Ptr{Cdouble}, length(b)::Csize_t,
            size_of("zeros", zeros)::Csize_t, size_of("nonnegatives", nonnegatives)::Csize_t,
            second_order::Ptr{Csize_t}, length(second_order)::Csize_t, semidefinite::Ptr{Csize_t},
            length(semidefinite)::Csize_t, size_of("exponentials", exponentials)::Csize_t,
            powers::Ptr{Cdouble}, length(powers)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_project_on_polyhedron(point, A, lo, hi, out)
    address = lookup(179, :dpg_model_project_on_polyhedron)
    @checked @ccall $address(point::Ptr{Cdouble}, length(point)::Csize_t, A::Ptr{Cvoid},
            lo::Ptr{Cdouble}, length(lo)::Csize_t, hi::Ptr{Cdouble}, length(hi)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_project_on_intersection(point, sets, out)
    address = lookup(180, :dpg_model_project_on_intersection)
    @checked @ccall $address(point::Ptr{Cdouble}, length(point)::Csize_t, sets::Ptr{Ptr{Cvoid}},
            length(sets)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_minimize_over_intersection(f, sets, out)
    address = lookup(181, :dpg_model_minimize_over_intersection)
    @checked @ccall $address(f::Ptr{Cvoid}, sets::Ptr{Ptr{Cvoid}}, length(sets)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_allocation(costs, A, b, coupling, out)
    address = lookup(182, :dpg_model_allocation)
    @checked @ccall $address(costs::Ptr{Cvoid}, A::Ptr{Cvoid}, b::Ptr{Cdouble}, length(b)::Csize_t,
            enum_value(dpg_coupling, "coupling", coupling)::Int32, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_exchange(agents, out)
    address = lookup(183, :dpg_model_exchange)
    @checked @ccall $address(agents::Ptr{Ptr{Cvoid}}, length(agents)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_coupled_qp_lp(P, triangle, q, G1, lo1, hi1, c, G2, lo2, hi2, A1, A2, b, out)
    address = lookup(184, :dpg_model_coupled_qp_lp)
    @checked @ccall $address(P::Ptr{Cvoid}, enum_value(dpg_triangle, "triangle", triangle)::Int32,
            q::Ptr{Cdouble}, length(q)::Csize_t, G1::Ptr{Cvoid}, lo1::Ptr{Cdouble},
            length(lo1)::Csize_t, hi1::Ptr{Cdouble}, length(hi1)::Csize_t, c::Ptr{Cdouble},
            length(c)::Csize_t, G2::Ptr{Cvoid}, lo2::Ptr{Cdouble}, length(lo2)::Csize_t,
            hi2::Ptr{Cdouble}, length(hi2)::Csize_t, A1::Ptr{Cvoid}, A2::Ptr{Cvoid},
            b::Ptr{Cdouble}, length(b)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_set_polyhedron(A, lo, hi, out)
    address = lookup(185, :dpg_set_polyhedron)
    @checked @ccall $address(A::Ptr{Cvoid}, lo::Ptr{Cdouble}, length(lo)::Csize_t, hi::Ptr{Cdouble},
            length(hi)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_norm_approximation(f, A, b, norm, out)
    address = lookup(186, :dpg_model_norm_approximation)
    @checked @ccall $address(f::Ptr{Cvoid}, A::Ptr{Cvoid}, b::Ptr{Cdouble}, length(b)::Csize_t,
            enum_value(dpg_norm, "norm", norm)::Int32, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_sum_of_norms(f, B, out)
    address = lookup(187, :dpg_model_sum_of_norms)
    @checked @ccall $address(f::Ptr{Cvoid}, B::Ptr{Ptr{Cvoid}}, length(B)::Csize_t,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_nearest_correlation(n, matrix, fixed, off_diagonal_min, off_diagonal_max,
        eigenvalue_floor, out)
    address = lookup(188, :dpg_model_nearest_correlation)
    @checked @ccall $address(size_of("n", n)::Csize_t, matrix::Ptr{Cdouble},
            length(matrix)::Csize_t, fixed::Ptr{UInt8}, length(fixed)::Csize_t,
            off_diagonal_min::Ptr{Cdouble}, length(off_diagonal_min)::Csize_t,
            off_diagonal_max::Ptr{Cdouble}, length(off_diagonal_max)::Csize_t,
            eigenvalue_floor::Cdouble, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_nearest_correlation_with(n, matrix, fixed, off_diagonal_min, off_diagonal_max,
        eigenvalue_floor, options, out)
    address = lookup(189, :dpg_model_nearest_correlation_with)
    @checked @ccall $address(size_of("n", n)::Csize_t, matrix::Ptr{Cdouble},
            length(matrix)::Csize_t, fixed::Ptr{UInt8}, length(fixed)::Csize_t,
            off_diagonal_min::Ptr{Cdouble}, length(off_diagonal_min)::Csize_t,
            off_diagonal_max::Ptr{Cdouble}, length(off_diagonal_max)::Csize_t,
            eigenvalue_floor::Cdouble, options::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_trend_filter(y, weight, order, out)
    address = lookup(190, :dpg_model_trend_filter)
    @checked @ccall $address(y::Ptr{Cdouble}, length(y)::Csize_t, weight::Cdouble,
            size_of("order", order)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_trend_filter_with(y, weight, order, options, out)
    address = lookup(191, :dpg_model_trend_filter_with)
    @checked @ccall $address(y::Ptr{Cdouble}, length(y)::Csize_t, weight::Cdouble,
            size_of("order", order)::Csize_t, options::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_tv_denoise(shape, data, weight, isotropic, lo, hi, out)
    address = lookup(192, :dpg_model_tv_denoise)
    @checked @ccall $address(shape::Ptr{Csize_t}, length(shape)::Csize_t, data::Ptr{Cdouble},
            length(data)::Csize_t, weight::Cdouble, isotropic::Cint, lo::Cdouble, hi::Cdouble,
            out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_tv_denoise_with(shape, data, weight, isotropic, lo, hi, options, out)
    address = lookup(193, :dpg_model_tv_denoise_with)
    @checked @ccall $address(shape::Ptr{Csize_t}, length(shape)::Csize_t, data::Ptr{Cdouble},
            length(data)::Csize_t, weight::Cdouble, isotropic::Cint, lo::Cdouble, hi::Cdouble,
            options::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_convex_clustering(dimension, points, gamma, edges, weights, out)
    address = lookup(194, :dpg_model_convex_clustering)
    @checked @ccall $address(size_of("dimension", dimension)::Csize_t, points::Ptr{Cdouble},
            length(points)::Csize_t, gamma::Cdouble, edges::Ptr{Csize_t}, length(edges)::Csize_t,
            weights::Ptr{Cdouble}, length(weights)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_cluster_labels(y, edges, labels, count)
    address = lookup(195, :dpg_cluster_labels)
    @checked @ccall $address(y::Ptr{Cdouble}, length(y)::Csize_t, edges::Ptr{Csize_t},
            length(edges)::Csize_t, labels::Ptr{Csize_t}, length(labels)::Csize_t,
            count::Ptr{Csize_t})::Int32
end

function dpg_neighbor_graph(dimension, points, neighbors, decay, edges, weights, count)
    address = lookup(196, :dpg_neighbor_graph)
    @checked @ccall $address(size_of("dimension", dimension)::Csize_t, points::Ptr{Cdouble},
            length(points)::Csize_t, size_of("neighbors", neighbors)::Csize_t, decay::Cdouble,
            edges::Ptr{Csize_t}, length(edges)::Csize_t, weights::Ptr{Cdouble},
            length(weights)::Csize_t, count::Ptr{Csize_t})::Int32
end

function dpg_model_mpc(horizon, A, B, Q, R, terminal, triangle, state_lo, state_hi, input_lo,
        input_hi, initial_state, reference, out)
    address = lookup(197, :dpg_model_mpc)
    @checked @ccall $address(size_of("horizon", horizon)::Csize_t, A::Ptr{Cvoid}, B::Ptr{Cvoid},
            Q::Ptr{Cvoid}, R::Ptr{Cvoid}, terminal::Ptr{Cvoid},
            enum_value(dpg_triangle, "triangle", triangle)::Int32, state_lo::Ptr{Cdouble},
            length(state_lo)::Csize_t, state_hi::Ptr{Cdouble}, length(state_hi)::Csize_t,
            input_lo::Ptr{Cdouble}, length(input_lo)::Csize_t, input_hi::Ptr{Cdouble},
            length(input_hi)::Csize_t, initial_state::Ptr{Cdouble}, length(initial_state)::Csize_t,
            reference::Ptr{Cdouble}, length(reference)::Csize_t, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_function_trajectory_cost(horizon, states, inputs, options, out)
    address = lookup(198, :dpg_function_trajectory_cost)
    @checked @ccall $address(size_of("horizon", horizon)::Csize_t,
            size_of("states", states)::Csize_t, size_of("inputs", inputs)::Csize_t,
            options::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end

function dpg_model_controller(horizon, states, inputs, options, out)
    address = lookup(199, :dpg_model_controller)
    @checked @ccall $address(size_of("horizon", horizon)::Csize_t,
            size_of("states", states)::Csize_t, size_of("inputs", inputs)::Csize_t,
            options::Ptr{Cvoid}, out::Ptr{Ptr{Cvoid}})::Int32
end
