"""
The figures of a solve, finished or under way: `status`, `method`, `iterations`, `objective`,
`primal_residual`, `dual_residual`, `gap`, `solve_time` and the rest of `propertynames(report)`.
`status` and `method` are symbols. A figure that is unknown is `NaN`. `advice` says in one sentence
why the solve ended as it did, and what to try.
"""
struct Report
    raw::dpg_report
end

Base.propertynames(::Report, ::Bool=false) = (Base.tail(fieldnames(dpg_report))..., :advice)

@inline function Base.getproperty(report::Report, name::Symbol)
    name === :advice && return unsafe_string(dpg_report_advice(Ref(getfield(report, :raw))))
    value = getfield(getfield(report, :raw), name)
    name === :status && return Symbol(unsafe_string(dpg_status_name(value)))
    name === :method && return Symbol(unsafe_string(dpg_method_name(value)))
    value isa Csize_t ? Int(value) : value
end

"""
What a solve found: the solution `x`, the stand-in `y` for `A * x` in the domain of `g`, the
multipliers `z`, and every property of a `Report`. `certificate` is the proof of the status
`:infeasible` or `:unbounded`, and otherwise `nothing`.
"""
struct Result{N}
    x::Array{Float64,N}
    y::Vector{Float64}
    z::Vector{Float64}
    certificate::Union{Nothing,Vector{Float64}}
    report::Report
end

Base.propertynames(result::Result, ::Bool=false) =
    (fieldnames(typeof(result))..., propertynames(result.report)...)

@inline function Base.getproperty(result::Result, name::Symbol)
    hasfield(typeof(result), name) && return getfield(result, name)
    getproperty(getfield(result, :report), name)
end

function Result(solver::Solver)
    blank = dpg_report(sizeof(dpg_report), ntuple(_ -> 0, fieldcount(dpg_report) - 1)...)
    raw = Ref(blank)
    dpg_solver_report(solver, raw)
    report, n, m = Report(raw[]), primal_size(solver), dual_size(solver)
    certificate = if report.status === :infeasible
        outputs(m, dpg_solver_infeasibility_certificate, solver)
    elseif report.status === :unbounded
        outputs(n, dpg_solver_unboundedness_certificate, solver)
    end
    Result(outputs(something(solver.shape, n), dpg_solver_primal, solver),
           outputs(m, dpg_solver_auxiliary, solver), outputs(m, dpg_solver_dual, solver),
           certificate, report)
end

function Base.show(io::IO, figures::Union{Report,Result})
    print(io, "DPG.", nameof(typeof(figures)), ": ", figures.status, " after ", figures.iterations,
          " iterations of ", figures.method)
end

function Base.show(io::IO, ::MIME"text/plain", figures::Union{Report,Result})
    show(io, figures)
    brief = IOContext(io, :compact => true, :limit => true)
    for name in (:objective, :primal_residual, :dual_residual, :gap, :solve_time, :x)
        hasproperty(figures, name) || continue
        print(brief, "\n  ", rpad(name, 17), getproperty(figures, name))
    end
end

"The cluster of each point of a solved `convex_clustering`, counted from 1."
function cluster_labels(result::Result{2}, edges)
    labels = Vector{Csize_t}(undef, size(result.x, 2))
    count_of(dpg_cluster_labels, result.y, zero_based_pairs("edges", edges), labels)
    Int.(labels) .+ 1
end
