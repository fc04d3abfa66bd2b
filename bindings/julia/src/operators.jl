const Flipped{M} = Union{LinearAlgebra.Adjoint{<:Real,<:M},LinearAlgebra.Transpose{<:Real,<:M}}
const Banded = Union{LinearAlgebra.Diagonal,LinearAlgebra.Bidiagonal,LinearAlgebra.Tridiagonal,
                     LinearAlgebra.SymTridiagonal}

"""
    Operator(A::AbstractMatrix; copy=true)

A linear map. Any real matrix may stand where one is expected: dense, sparse, a view or an adjoint.
With `copy=false`, a `Float64` matrix with contiguous columns, or its adjoint, is used in place and
must not change.

Operators have `size`, and `A * x`, `A'`, `2A`, `A + B`, `A - B`, `A * B` and `[A; B]`.
"""
function Operator(A::AbstractMatrix{<:Real}; copy::Bool=true)
    flipped = A isa Flipped{AbstractMatrix}
    stored = flipped ? parent(A) : A
    order = flipped ? :row_major : :column_major
    if has_contiguous_columns(stored)
        call = copy ? dpg_operator_dense : dpg_operator_dense_borrowed
        leading_dimension = max(stride(stored, 2), size(stored, 1))
        roots = copy ? () : (stored,)
        return construct(Operator, call, size(A)..., stored, order, leading_dimension; roots)
    end
    copy || refuse("a $(typeof(A)) must be copied; expected Float64 columns that are contiguous")
    if stored isa SparseMatrixCSC
        from_sparse(size(A), stored, order)
    elseif A isa LinearAlgebra.Diagonal
        Diagonal(A.diag)
    else
        Operator(is_sparse(A) ? SparseMatrixCSC{Float64,Int}(SparseArrays.sparse(A)) : Matrix{Float64}(A))
    end
end

has_contiguous_columns(A) = false
has_contiguous_columns(A::StridedMatrix{Float64}) =
    stride(A, 1) == 1 && stride(A, 2) >= size(A, 1)

is_sparse(A) =
    A isa Union{SparseArrays.AbstractSparseArray,Banded} || parent(A) !== A && is_sparse(parent(A))

function from_sparse(sizes, A::SparseMatrixCSC{<:Real,I}, order) where {I}
    Index, call = I === Int32 ? (Int32, dpg_operator_sparse_i32) : (Int64, dpg_operator_sparse_i64)
    # The buffers may be longer than the matrix needs.
    used = 1:SparseArrays.nnz(A)
    indices = view(dense(Index, SparseArrays.rowvals(A)), used)
    values = view(floats(SparseArrays.nonzeros(A)), used)
    construct(Operator, call, sizes..., dense(Index, A.colptr), indices, values, order, 1)
end

"""
    Operator(rows, cols; apply, apply_adjoint, norm_bound=0)

The operator for which `apply(y, x)` writes `y = A * x` and `apply_adjoint(x, z)` writes
`x = A' * z`. `norm_bound` is an upper bound on its largest singular value, or 0 if unknown.
"""
function Operator(rows::Integer, cols::Integer; apply, apply_adjoint, norm_bound=0)
    as_product(f!) = f! => (x, n, y, m) -> f!(wrap(y, m), wrap(x, n))
    given = closures(apply=as_product(apply), apply_adjoint=as_product(apply_adjoint))
    callbacks = dpg_operator_callbacks(given; norm_bound)
    construct(Operator, dpg_operator_custom, rows, cols, callbacks; roots=(given,))
end

describe(A::Operator) = " of size $(size(A, 1))×$(size(A, 2))"

verify(A::Operator; seed=0) = dpg_operator_verify(A, seed)

Base.size(A::Operator) = (count_of(dpg_operator_rows, A), count_of(dpg_operator_cols, A))
Base.size(A::Operator, axis::Integer) = axis <= 2 ? size(A)[axis] : 1

Base.:*(A::Operator, x::AbstractVector) = outputs(size(A, 1), dpg_operator_apply, A, floats(x))

"`A' * z`, without building `A'`."
apply_adjoint(A::Operator, z::AbstractVector) =
    outputs(size(A, 2), dpg_operator_apply_adjoint, A, floats(z))

Base.adjoint(A::Operator) = construct(Operator, dpg_operator_transpose, A)
Base.transpose(A::Operator) = A'
Base.:*(factor::Real, A::Operator) = construct(Operator, dpg_operator_scaled, A, factor)
Base.:*(A::Operator, factor::Real) = factor * A
Base.:*(A::Operator, B::Operator) = construct(Operator, dpg_operator_product, A, B)
Base.:+(A::Operator, rest::Operator...) =
    construct(Operator, dpg_operator_sum, HandleList(Operator, (A, rest...)))
Base.:-(A::Operator) = -1 * A
Base.:-(A::Operator, B::Operator) = A + -B
Base.vcat(A::Operator, rest::Operator...) =
    construct(Operator, dpg_operator_stack, HandleList(Operator, (A, rest...)))
