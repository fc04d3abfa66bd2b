@testset "settings and results" begin
    result = DPG.solve(monotone_fit(); method=:dual_proximal_gradient, tol=1e-9, scaling=false)
    @test solves_to(result, FIT)
    @test result.method == :dual_proximal_gradient
    @test result.objective ≈ sum(abs2, FIT - SAMPLES) / 2
    @test result.y ≈ D * FIT atol = 1e-6
    @test -D' * result.z ≈ FIT - SAMPLES atol = 1e-6
    @test solves_to(DPG.solve(DPG.SquaredDistance([3, -1]), DPG.L1Norm([2, 2])), [1, 0])
    @test result.certificate === nothing
    @test startswith(repr(result), "DPG.Result: solved after $(result.iterations) iterations")
    @test occursin(r"\n  x +\[1\.0, 2\.25", repr("text/plain", result))
    @test repr(monotone_fit()) == "DPG.Problem with 5 variables and 4 rows"
    @test fails(() -> DPG.Solver(monotone_fit(); toll=1), :invalid_argument, "toll is not")
    @test fails(() -> DPG.Solver(monotone_fit(); method=:fast), :invalid_argument, ":quasi_newton")
    @test fails(() -> DPG.Solver(monotone_fit(); tol=-1), :invalid_argument, "tol")
end

@testset "solving again" begin
    solver = DPG.Solver(monotone_fit(); method=:dual_proximal_gradient, max_iterations=1)
    limited = DPG.solve!(solver)
    @test limited.status == :iteration_limit && occursin("max_iterations", limited.advice)
    first = DPG.solve!(DPG.set_settings!(solver; max_iterations=10^4))
    @test solves_to(first, FIT) && first.method == :dual_proximal_gradient
    @test DPG.solve!(DPG.cold_start!(solver)).iterations > 0
    @test DPG.solve!(DPG.warm_start!(DPG.cold_start!(solver); z=first.z)).iterations == 0
    @test solves_to(DPG.solve!(DPG.update_center!(solver, :f, 5:-1:1)), fill(3, 5))
    @test solves_to(DPG.solve!(DPG.replace_problem!(solver, monotone_fit(2SAMPLES))), 2FIT)
end

@testset "blocks and updates" begin
    f = [DPG.DiagonalQuadratic([1], [-5]), DPG.SquaredDistance([5]), DPG.SquaredDistance([5])]
    g = [DPG.Box([0], [1]), DPG.Point([4]), DPG.L1Norm([1])]
    solver = DPG.Solver(DPG.Problem(f, g, Dict((1, 1) => I, (2, 2) => 2I, (3, 3) => ones(1, 1))))
    @test solves_to(DPG.solve!(solver), [1, 2, 4])
    DPG.update_linear!(solver, :f, [5])
    DPG.update_bounds!(solver, :g, [-2], [1])
    DPG.update_right_hand_side!(solver, :g, [6]; block=2)
    DPG.update_weights!(solver, :g, [3]; block=3)
    @test solves_to(DPG.solve!(solver), [-2, 3, 2])
    @test fails(() -> DPG.update_center!(solver, :f, [1]; block=0), :invalid_argument, "from 1")
    @test fails(() -> DPG.Problem(f, g, [(4, 1) => I]), :invalid_argument, "(4, 1)")
    @test DPG.primal_size(DPG.with_smooth(monotone_fit(), DPG.Linear(SAMPLES))) == 5
end

@testset "certificates" begin
    infeasible = DPG.solve(DPG.qp(ones(1, 1), [0], ones(2, 1), [1, -Inf], [Inf, 0]))
    @test infeasible.status == :infeasible
    @test infeasible.certificate ≈ [-1, 1] atol = 1e-4
    unbounded = DPG.solve(DPG.qp(zeros(1, 1), [-1], ones(1, 1), [0], [Inf]))
    @test unbounded.status == :unbounded
    @test unbounded.certificate ≈ [1]
end

@testset "progress and log" begin
    lines = String[]
    result = DPG.solve(monotone_fit(); method=:dual_proximal_gradient,
                       log=line -> push!(lines, line), progress=report -> report.iterations >= 2)
    @test (result.status, result.iterations) == (:stopped, 2)
    @test any(line -> occursin("stopped", line), lines)
end

@testset "two ranks as two tasks" begin
    inboxes = [Channel{Vector{Float64}}(2) for _ in 1:2]
    function run_rank(rank)
        communicator = DPG.Communicator(rank, 2) do values
            put!(inboxes[2-rank], copy(values))
            values .+= take!(inboxes[rank+1])
        end
        problem = DPG.Problem(DPG.SquaredDistance([4rank]), DPG.Point([2]), I)
        # Only rank 1 passes the bad value, and both must throw.
        refused(call, text, good, bad) =
            fails(() -> call(rank == 0 ? good : bad), :invalid_argument, text)
        part(layout; settings...) = DPG.Solver(problem, communicator, layout; settings...)
        @test refused(tol -> part(:by_variables; tol), "tol is -1", 1e-6, -1)
        @test refused(part, "distribution is :rows", :by_variables, :rows)
        solver = part(:by_variables)
        @test refused(tol -> DPG.set_settings!(solver; tol), "tol is -1", 1e-6, -1)
        @test refused(term -> DPG.update_center!(solver, term, [9]), "term is :h", :f, :h)
        before = DPG.solve!(solver).x[1]
        rank == 0 ? DPG.update_center!(solver, :f, [4]) : DPG.skip_update!(solver)
        after = DPG.solve!(solver).x[1]
        agreed = fails(:invalid_argument, "no data") do
            rank == 0 ? DPG.withdraw!(solver, "no data") : DPG.solve!(solver)
        end
        [before, after, agreed]
    end
    ranks = map(0:1) do rank
        # Closing the other's inbox ends its wait if this rank throws.
        @async try
            run_rank(rank)
        finally
            close(inboxes[2-rank])
        end
    end
    @test fetch(ranks[1]) ≈ [-1, 1, 1] atol = 1e-4
    @test fetch(ranks[2]) ≈ [3, 1, 1] atol = 1e-4
end
