# A valid value for each name of an argument, for two variables.
const ARGUMENTS = let one = [1.0, 1], M = [1.0 0; 0 1], f = DPG.SquaredDistance(one),
    cone = DPG.NonnegativeOrthant(2)

    Dict{Symbol,Any}(name => value for (names, value) in [
        "n rows cols nodes width horizon k exponent nonnegatives" => 2,
        "weight ridge delta level radius alpha factor gamma" => 0.5,
        "floor zeros" => 0,
        "trace" => 1,
        "entries center p q d c a b y weights entry_weights group_weights labels targets " *
        "reference point initial_state hi hi1 hi2 state_hi input_hi" => one,
        "lo lo1 lo2 state_lo input_lo" => -one,
        "sizes shape indices" => [1, 1],
        "row_sizes col_sizes" => [2],
        "edges" => [(1, 2)],
        "places" => [(1, 1)],
        "A A1 A2 B C G1 G2 P Q R terminal" => M,
        "f h costs" => f,
        "agents parts" => [f, f],
        "set" => cone,
        "sets cones" => [cone],
        "norm" => :l1,
    ] for name in Symbol.(split(names)))
end

const EXCEPTIONS = Dict{Symbol,Any}(
    :Blocks => (parts=[[1 0; 0 1]],),
    :BoxHyperplane => (b=1,),
    :Halfspace => (b=1,),
    :Hyperplane => (b=1,),
    :Slab => (lo=0, hi=1),
    :TotalVariation1D => (weights=[1],),
    :sum_of_norms => (B=[[1 0; 0 1]],),
)

@testset "every generated constructor" begin
    source = read(joinpath(dirname(pathof(DPG)), "generated", "catalogue.jl"), String)
    signatures = collect(eachmatch(r"^function (\w+)\(([^;)]*)"m, source))
    @test length(signatures) > 90
    @testset "$(signature[1])" for signature in signatures
        name, names = Symbol(signature[1]), Symbol.(split(signature[2], r"[,\s]+"; keepempty=false))
        special = get(EXCEPTIONS, name, NamedTuple())
        arguments = Any[haskey(special, key) ? special[key] : ARGUMENTS[key] for key in names]
        @test getfield(DPG, name)(arguments...) isa DPG.Handle
    end
end

@testset "functions" begin
    f = DPG.SquaredDistance([1, 2]; weight=2)
    @test f([2, 4]) == 5
    @test DPG.gradient(f, [2, 4]) == [2, 4]
    @test DPG.argmin(f, [2, 2]) == [0, 1]
    @test DPG.conjugate_value(f, [2, 0]) ≈ 3
    @test DPG.prox(DPG.L1Norm([1, 2]), view([3, 0, -1], 1:2:3), 0.25) == [2.75, -0.5]
    @test DPG.translate(DPG.scale(DPG.L2Norm(2), 2), 1:2)([4, 6]) == 10
    @test DPG.Quadratic([2 1; 0 2], [0, 0]; triangle=:upper)([1, 1]) ≈ 3
    @test repr(f) == "DPG.ConvexFunction of 2 variables"
    @test fails(() -> DPG.Box([2], [1]), :invalid_argument, "expected lo <= hi")
    @test fails(() -> DPG.Quadratic(-ones(1, 1), [0]), :not_convex, "")
end

@testset "models" begin
    @test solves_to(DPG.solve(DPG.qp(sparse(1.0I, 5, 5), -SAMPLES, D, zeros(4), fill(Inf, 4))), FIT)

    # Each of the two levels moves by the weight over its width.
    Y = [0 0 3; 0 0 3]
    @test solves_to(DPG.solve(DPG.tv_denoise(Y, 1); tol=1e-9), [0.5 0.5 2; 0.5 0.5 2])
    @test solves_to(DPG.solve(DPG.tv_denoise(Y, 0.0; hi=1)), min.(Y, 1))

    @test solves_to(DPG.solve(DPG.nearest_correlation([1 2; 2 1])), ones(2, 2))
    @test solves_to(DPG.solve(DPG.nearest_correlation([1 2; 2 1]; off_diagonal_max=0.25)),
                    [1 0.25; 0.25 1])
    G = [1 0.9 0.9; 0.9 1 -0.9; 0.9 -0.9 1]
    fixed = falses(3, 3)
    fixed[1, 2] = fixed[2, 1] = true
    @test DPG.solve(DPG.nearest_correlation(G; fixed)).x[1, 2] ≈ 0.9 atol = 1e-5

    edges = [(1, 2), (2, 3)]
    clusters = DPG.solve(DPG.convex_clustering([0 0.1 9; 0 0 9], 0.5, edges))
    @test size(clusters.x) == (2, 3)
    @test DPG.cluster_labels(clusters, edges) == [1, 1, 2]
end
