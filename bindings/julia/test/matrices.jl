entries(A::DPG.Operator) = hcat([A * Float64.(1:size(A, 2) .== j) for j in 1:size(A, 2)]...)

@testset "every kind of matrix" begin
    M = [1.0 0 2 0; 0 3 0 4; 5 0 0 6]
    S = sparse(M)
    for A in Any[M, M', transpose(M), Int.(M), M .> 2, view(M, 2:3, 2:4), view(M, 2:3, 2:4)',
                 view(M, 1:2:3, :), view(M, :, 4:-1:1), view(M, [3, 1], :), S, S',
                 SparseMatrixCSC{Float32,Int32}(S), view(S, :, 2:3), Symmetric(S[:, 1:3]),
                 Diagonal([1, 2]), Bidiagonal([1, 2], [3], :U)]
        @test entries(DPG.Operator(A)) == Matrix(A)
    end
    @test size(DPG.Operator(zeros(0, 3))) == size(DPG.Operator(spzeros(0, 3))) == (0, 3)
    @test entries(DPG.Operator(M'; copy=false)) == M'
    @test fails(() -> DPG.Operator(S; copy=false), :invalid_argument, "must be copied")
    @test fails(() -> DPG.Operator([1 NaN]), :invalid_argument, "NaN")
    # As dense matrices these would need 80 GB.
    @test size(DPG.Operator(view(sparse(1.0I, 10^5, 10^5), :, 2:10^5))) == (10^5, 10^5 - 1)
    @test size(DPG.Operator(SymTridiagonal(ones(10^5), ones(10^5 - 1)))) == (10^5, 10^5)
end

@testset "algebra" begin
    A, B = DPG.Operator(D), DPG.Differences(5)
    @test entries([2A - B; A * (A' * B)]) == [D; D * D' * D]
    @test DPG.apply_adjoint(A, 1:4) == D' * (1:4)
    @test fails(() -> A * [1, 2], :size_mismatch, "2")
    @test repr(A) == "DPG.Operator of size 4×5"
end

@testset "indices count from 1" begin
    @test DPG.Selection(3, [3, 1]) * [10, 20, 30] == [30, 10]
    @test DPG.Incidence(3, 1, [(1, 3), 2 => 1]) * [10, 20, 40] == [-30, 10]
    @test entries(DPG.Blocks([1, 1], [1, 2], [(1, 2), (2, 1)], [[1 2], fill(3, 1, 1)])) ==
          [0 1 2; 3 0 0]
    @test fails(() -> DPG.Selection(3, [0]), :invalid_argument, "indices holds 0")
    @test fails(() -> DPG.Incidence(3, 1, [1, 2]), :invalid_argument, "expected pairs")
    @test fails(() -> DPG.Identity(-1), :invalid_argument, "n is -1")
end

@testset "arrays lie column after column" begin
    X = [1.0 4 9; 2 7 5]
    @test DPG.NuclearNorm(2, 3)(X) ≈ sum(svdvals(X))
    @test opnorm(DPG.prox(DPG.SpectralBall(2, 3, 1), X)) ≈ 1
    differences = reshape(DPG.Gradient(size(X)) * vec(X), 2, 2, 3)
    @test differences[1, :, 1:2] == diff(X; dims=2)
    @test differences[2, 1:1, :] == diff(X; dims=1)
end
