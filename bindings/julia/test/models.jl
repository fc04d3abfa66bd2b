@testset "missing entries and options" begin
    @test solves_to(DPG.solve(DPG.trend_filter([0, missing, 3], 1; times=[0, 1, 3])), [0, 1, 3])
    @test fails(() -> DPG.trend_filter([0, NaN, 3], 1), :invalid_argument, "y[1]")
    # Two pixels, one in each column, move by the weight along their difference (3, 4).
    @test solves_to(DPG.solve(DPG.tv_denoise([0 3; 0 4], 1; channel_axis=1)), [0.6 2.4; 0.8 3.2])
    @test solves_to(DPG.solve(DPG.tv_denoise([0 3; 0 3], 1; spacing=[1, 2])), [0.5 2.5; 0.5 2.5])
    covariance = DPG.nearest_correlation([4 missing; 9 9]; covariance=true)
    @test solves_to(DPG.solve(covariance), [4 6; 6 9])
    @test DPG.neighbor_graph([0 1 4]; neighbors=1).edges == [(1, 2), (2, 3)]
    @test solves_to(DPG.solve(DPG.convex_clustering([0 1 5], 100)), [2 2 2])
end

@testset "a controller" begin
    A, B, Q, R, start = [1 0.5; 0 1], reshape([0.0, 1], 2, 1), [1.0 0; 0 2], ones(1, 1), [1.0, 2]
    function best(A)
        u = -(R + B'Q * B) \ (B'Q * A * start)
        reshape([u; A * start + B * u], 3, 1)
    end
    solver = DPG.Solver(DPG.controller(1, A, B, Q, R; initial_state=start, input_lo=-9))
    @test solves_to(DPG.solve!(solver), best(A))
    DPG.update_options!(solver; A=[1 0; 3 1])
    @test solves_to(DPG.solve!(solver), best([1 0; 3 1]))
    cost = DPG.TrajectoryCost(1, A, B, Q, R; initial_state=start)
    @test solves_to(DPG.solve(DPG.Problem(cost, DPG.NonnegativeOrthant(1), [1.0 0 0])), [0, 2, 2])
end

@testset "new matrices" begin
    f = DPG.Quadratic([1.0 0; 0 3], [0, -4])
    solver = DPG.Solver(DPG.Problem(f, DPG.Box([4], [9]), [1.0 1]))
    @test solves_to(DPG.solve!(solver), [2, 2])
    DPG.update_operator!(solver, sparse([2.0 2]))
    @test solves_to(DPG.solve!(solver), [0.5, 1.5])
    DPG.update_hessian!(solver, [1.0 0; 0 1])
    @test solves_to(DPG.solve!(solver), [0, 4])
end
