using DPG
using LinearAlgebra
using SparseArrays
using Test

# The non-decreasing fit to five numbers: the last four pool to their mean.
const SAMPLES = [1.0, 3, 2, 4, 0]
const FIT = [1, 2.25, 2.25, 2.25, 2.25]
const D = [-1.0 1 0 0 0; 0 -1 1 0 0; 0 0 -1 1 0; 0 0 0 -1 1]

monotone_fit(a=SAMPLES) = DPG.Problem(DPG.SquaredDistance(a), DPG.NonnegativeOrthant(4), D)

solves_to(result, x) = result.status == :solved && isapprox(result.x, x; atol=1e-4)

function thrown_by(body)
    try
        body()
        nothing
    catch thrown
        thrown
    end
end

function fails(body, code, text)
    thrown = thrown_by(body)
    thrown isa DPG.Error && thrown.code == code && occursin(text, sprint(showerror, thrown))
end

@testset "DPG" begin
    @testset "$name" for name in split("matrices catalogue models solver callbacks memory library")
        include("$name.jl")
    end
end
