# Julia values as C arguments.

# The items in Julia's order, side by side. A number is an array of one.
dense(::Type{T}, items::Array{T}) where {T} = items
dense(::Type{T}, items) where {T} = collect(T, items)

floats(items) = dense(Float64, items)

function enum_value(values::NamedTuple, name, choice)
    choice isa Symbol && haskey(values, choice) && return Int32(values[choice])
    refuse("$name is $(repr(choice)); expected one of $(join(map(repr, keys(values)), ", "))")
end

function size_of(name, n)
    n isa Real && isinteger(n) && 0 <= n <= typemax(Int) && return Csize_t(n)
    refuse("$name is $(repr(n)); expected a whole number, 0 or more")
end

sizes_of(name, sizes) = Csize_t[size_of(name, n) for n in sizes]

# C's last axis is the fastest, and Julia's first.
reversed_sizes(name, shape) = reverse(sizes_of(name, shape))

function zero_based_index(name, i)
    i isa Integer && !(i isa Bool) && i >= 1 && return Csize_t(i - 1)
    refuse("$name holds $(repr(i)); expected an index from 1")
end

zero_based(name, indices) = Csize_t[zero_based_index(name, i) for i in indices]

function zero_based_pairs(name, pairs)
    indices = Csize_t[]
    for pair in pairs
        ends = Tuple(pair)
        length(ends) == 2 || refuse("$name holds $(repr(pair)); expected pairs such as (1, 2)")
        push!(indices, zero_based_index(name, ends[1]), zero_based_index(name, ends[2]))
    end
    indices
end

# The last argument of a C call, which is its output.
function output(::Type{T}, call, arguments...) where {T}
    out = Ref{T}()
    call(arguments..., out)
    out[]
end

count_of(call, arguments...) = Int(output(Csize_t, call, arguments...))

function outputs(shape, call, arguments...)
    out = Array{Float64}(undef, shape)
    call(arguments..., out)
    out
end
