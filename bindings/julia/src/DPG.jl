"""
Minimizes `f(x) + g(A * x)` for convex `f` and `g`, through libdpg. Start at `DPG.solve`.

Nothing is exported. The public names are those with a docstring.
"""
module DPG

import Libdl
import LinearAlgebra
import SparseArrays
using SparseArrays: SparseMatrixCSC

include("library.jl")
include("boundary.jl")
include("arguments.jl")
include("generated/raw.jl")
include("handles.jl")
include("functions.jl")
include("operators.jl")
include("problems.jl")
include("models.jl")
include("generated/catalogue.jl")
include("results.jl")
include("solver.jl")

end
