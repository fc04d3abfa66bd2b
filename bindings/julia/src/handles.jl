# Ownership. A handle's `roots` are the Julia objects that the library points to: closures and
# borrowed matrices. A handle inherits the roots of what it was built from, so the collector alone
# decides their life, and a closure may refer to its own solver without a leak.

abstract type Handle end

for (name, free) in (
    :ConvexFunction => :dpg_function_free,
    :Operator => :dpg_operator_free,
    :Problem => :dpg_problem_free,
    :Solver => :dpg_solver_free,
    :Communicator => :dpg_communicator_free,
    :Settings => :dpg_settings_free,
    :Options => :dpg_options_free,
    :BlockList => :dpg_blocks_free,
)
    @eval mutable struct $name <: Handle
        pointer::Ptr{Cvoid}
        roots::Vector{Any}
        # The size of x, for a problem or a solver whose x is not a vector.
        shape::Union{Nothing,Dims}

        function $name(pointer::Ptr{Cvoid}, roots::Vector{Any})
            finalizer(new(pointer, roots, nothing)) do handle
                $free(handle.pointer)
                handle.pointer = C_NULL
            end
        end
    end
    @eval $name(handle::$name) = handle
end

function Base.unsafe_convert(::Type{Ptr{Cvoid}}, handle::Handle)
    handle.pointer == C_NULL && refuse("this $(typeof(handle)) was finalized"; code=:invalid_state)
    handle.pointer
end

# A second owner of the pointer would free it twice.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle
Base.broadcastable(handle::Handle) = Ref(handle)

function Base.show(io::IO, handle::Handle)
    print(io, "DPG.", nameof(typeof(handle)))
    print(io, handle.pointer == C_NULL ? " (finalized)" : describe(handle))
end

describe(::Handle) = ""

# A C array of handles, which keeps them alive.
struct HandleList
    handles::Vector{Handle}
    pointers::Vector{Ptr{Cvoid}}
end

function HandleList(::Type{T}, items) where {T<:Handle}
    handles = Handle[T(item) for item in items]
    HandleList(handles, Ptr{Cvoid}[Base.unsafe_convert(Ptr{Cvoid}, h) for h in handles])
end

Base.length(list::HandleList) = length(list.pointers)
Base.cconvert(::Type{Ptr{Ptr{Cvoid}}}, list::HandleList) = list
Base.unsafe_convert(::Type{Ptr{Ptr{Cvoid}}}, list::HandleList) = pointer(list.pointers)

or_null(handle) = handle === nothing ? C_NULL : handle

roots_of(handle::Handle) = handle.roots
roots_of(handles::Vector{Handle}) = Any[root for handle in handles for root in handle.roots]
roots_of(list::HandleList) = roots_of(list.handles)
roots_of(@nospecialize(other)) = ()

# The collector cannot see the library's copies, so it is run when they may have piled up.
const UNSEEN_BYTES = Threads.Atomic{Int}(0)
const UNSEEN_LIMIT = 2^27

function note_allocation(bytes)
    if Threads.atomic_add!(UNSEEN_BYTES, bytes) + bytes > UNSEEN_LIMIT
        UNSEEN_BYTES[] = 0
        GC.gc(false)
    end
end

# Calls a C constructor. `roots` are kept alive besides those of the arguments.
function construct(::Type{T}, call, arguments...; roots=()) where {T<:Handle}
    kept = Base.IdSet{Any}()
    foreach(root -> push!(kept, root), roots)
    bytes = 0
    for argument in arguments
        foreach(root -> push!(kept, root), roots_of(argument))
        argument isa AbstractArray && (bytes += sizeof(eltype(argument)) * length(argument))
    end
    note_allocation(bytes)
    GC.@preserve kept T(output(Ptr{Cvoid}, call, arguments...), collect(Any, kept))
end

# Runs body on a handle that nothing else will use, and frees it at once.
function consume(body, handle::Handle)
    try
        body(handle)
    finally
        finalize(handle)
    end
end
