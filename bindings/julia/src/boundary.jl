# Error codes become exceptions, and no exception unwinds through the library.

"""
A failed call. `code` is a symbol such as `:invalid_argument` or `:size_mismatch`, and `message`
names the argument, the value and what was expected. The library's messages count from 0.
`callback_code` is 0 unless a callback outside this task failed.
"""
struct Error <: Exception
    code::Symbol
    message::String
    callback_code::Int
end

Base.showerror(io::IO, e::Error) = print(io, "DPG.Error(:", e.code, "): ", e.message)

refuse(message; code=:invalid_argument) = throw(Error(code, message, 0))

# A callback's exception waits under this key of its task, which is also the caller's task.
const THROWN = :dpg_thrown
# That of a function may come from a probe outside its domain, from which the library recovers.
const RECOVERABLE = :dpg_recoverable
const OF_FUNCTIONS = (:argmin, :prox, :conjugate_prox, :prox_each)

function check(code::Int32)
    storage = task_local_storage()
    recoverable = pop!(storage, RECOVERABLE, nothing)
    haskey(storage, THROWN) && throw(pop!(storage, THROWN))
    code == dpg_error.ok && return nothing
    code == dpg_error.callback && recoverable !== nothing && throw(recoverable)
    message, callback_code = unsafe_string(dpg_last_error()), dpg_last_callback_code()
    throw(Error(something(findfirst(==(code), dpg_error), :unknown), message, callback_code))
end

# Ctrl-C is held back while the library runs, and let in only inside `run_closure`.
# From Julia 1.12 on, other threads can collect garbage meanwhile.
macro checked(call)
    VERSION >= v"1.12" && insert!(call.args, 3, :(gc_safe = true))
    :(check(disable_sigint(() -> $(esc(call)))))
end

# The closures behind one struct of C callbacks, by field name. They take the C arguments.
# Store it in a handle's roots: under GC.@preserve alone it may live on the stack, with no type.
mutable struct Closures
    by_name::Dict{Symbol,Any}
end

# Each keyword is `user's callable => adapter`, and is left out if the first is `nothing`.
function closures(; given...)
    by_name = Dict{Symbol,Any}()
    for (name, pair) in given
        first(pair) === nothing || (by_name[name] = last(pair))
    end
    Closures(by_name)
end

struct Stop end

"An `argmin` returns `NoMinimizer()` for a `c` that has none, and the solver steps back."
struct NoMinimizer end

function run_closure(data::Ptr{Cvoid}, name::Symbol, arguments...)::Cint
    # The library keeps state per thread, so a closure that yields must resume on this one.
    task = current_task()
    sticky, task.sticky = task.sticky, true
    try
        haskey(task_local_storage(), THROWN) && return 1
        closure = (unsafe_pointer_to_objref(data)::Closures).by_name[name]
        return reenable_sigint() do
            answer = closure(arguments...)
            answer === NoMinimizer() ? dpg_error.no_minimizer : Cint(answer === Stop())
        end
    catch thrown
        may_recover = name in OF_FUNCTIONS && !(thrown isa InterruptException)
        task_local_storage(may_recover ? RECOVERABLE : THROWN, thrown)
        return 1
    finally
        task.sticky = sticky
    end
end

# The library's memory as a vector, for the length of one callback.
wrap(data::Ptr{Float64}, n) = n == 0 ? Float64[] : unsafe_wrap(Array, data, Int(n))
