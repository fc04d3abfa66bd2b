# The monotone fit from closures that only the problem refers to. Each calls `hook` first.
function callback_fit(hook=() -> nothing)
    a, M = copy(SAMPLES), copy(D)
    f = DPG.ConvexFunction(5; argmin=(x, c) -> (hook(); x .= a .- c))
    g = DPG.ConvexFunction(4; prox=(y, v, step) -> (hook(); y .= max.(v, 0)), is_set=true)
    A = DPG.Operator(4, 5; apply=(y, x) -> (hook(); mul!(y, M, x)),
                     apply_adjoint=(x, z) -> (hook(); mul!(x, M', z)))
    problem = DPG.Problem([DPG.separable_sum([f])], [g], [(1, 1) => A''])
    foreach(finalize, (f, g, A))
    problem
end

@testset "closures survive collections, on the calling thread" begin
    calls, threads = 0, Set{Int}()
    function hook()
        push!(threads, Threads.threadid())
        (calls += 1) <= 4 && GC.gc()
    end
    solver = DPG.Solver(callback_fit(hook); threads=2)
    GC.gc()
    calls = 0
    @test solves_to(DPG.solve!(solver; progress=report -> (GC.gc(false); nothing)), FIT)
    @test calls > 4 && threads == Set(Threads.threadid())
    DPG.replace_problem!(solver, callback_fit())
    GC.gc()
    @test solves_to(DPG.solve!(DPG.cold_start!(solver)), FIT)
end

@testset "a borrowed matrix stays alive" begin
    function borrow()
        M = copy(D)
        WeakRef(M), DPG.Operator(M; copy=false)'
    end
    weak, A = borrow()
    GC.gc()
    @test weak.value !== nothing
    @test A * ones(4) == D' * ones(4)
end

@testset "exceptions come back, and the solver still works" begin
    problem, countdown = KeyError(:mine), Ref(-1)
    solver = DPG.Solver(callback_fit(() -> (countdown[] -= 1) == 0 && throw(problem)))
    for k in 1:8
        countdown[] = k
        @test thrown_by(() -> DPG.solve!(DPG.cold_start!(solver))) === problem
    end
    @test thrown_by(() -> DPG.solve!(solver; progress=_ -> throw(problem))) === problem
    @test thrown_by(() -> DPG.solve!(solver; log=_ -> throw(problem))) === problem
    @test fails(() -> DPG.solve!(solver; progress=_ -> DPG.solve!(solver)), :invalid_state, "")
    @test solves_to(DPG.solve!(solver), FIT)
    @test fails(() -> DPG.prox(DPG.ConvexFunction(1; prox=(y, v, step) -> v), [1]),
                :callback_output, "prox")
end

@testset "every callback of a function" begin
    half_square(prox) = DPG.ConvexFunction(2;
        prox, value=x -> x'x / 2, argmin=(x, c) -> x .= .-c, gradient=copyto!,
        conjugate_value=z -> z'z / 2, conjugate_prox=prox, strong_convexity=1, smoothness=1,
        finite=true)
    f = half_square((y, v, step) -> y .= v ./ (1 + step))
    @test DPG.verify(f) === nothing
    @test (f([3, 4]), DPG.conjugate_value(f, [0, 2]), DPG.gradient(f, [3, 4])) == (12.5, 2, [3, 4])
    @test fails(() -> DPG.verify(half_square((y, v, step) -> y .= v ./ 2)), :callback_output, "")
    wrong = DPG.Operator(2, 2; apply=copyto!, apply_adjoint=(x, z) -> x .= 2 .* z)
    @test fails(() -> DPG.verify(wrong; seed=7), :callback_output, "adjoint")
end

@testset "alternating minimization" begin
    problem = DPG.alternating(DPG.SquaredDistance([3, -0.5]), nothing, nothing, I, -I) do x2, y, v, step
        x2 .= DPG.prox(DPG.L1Norm([1, 1]), v, step)
        y .= 0
    end
    @test solves_to(DPG.solve(problem), [2, 0, 2, 0])
end

@testset "two blocks" begin
    f, g = DPG.SquaredDistance([3]), DPG.L1Norm([1])
    @test solves_to(DPG.solve(DPG.two_block(f, g, I, -I, [1])), [2, 1])
    own = DPG.two_block(nothing, nothing, I, -I, [1];
                        minimize_x=(x, v, step) -> x .= DPG.prox(f, v, step),
                        minimize_y=(y, v, step) -> y .= -DPG.prox(g, v, step))
    @test solves_to(DPG.solve(own), [2, 1])
end
