@testset "finalizers" begin
    f = DPG.L2Norm(2)
    finalize(f)
    @test repr(f) == "DPG.ConvexFunction (finalized)"
    @test fails(() -> f([3, 4]), :invalid_state, "finalized")

    # A closure that refers to its own solver.
    function cycle()
        box = Ref{Any}(nothing)
        box[] = DPG.Solver(callback_fit(() -> box[]))
        WeakRef(box[])
    end
    weak = cycle()
    foreach(_ -> GC.gc(), 1:3)
    @test weak.value === nothing
end

resident_bytes() = 1024 * parse(Int, match(r"VmRSS:\s*(\d+)", read("/proc/self/status", String))[1])

function rounds(count)
    solved = 0
    for round in 1:count
        a = copy(SAMPLES)
        f = DPG.ConvexFunction(5; argmin=(x, c) -> x .= a .- c)
        solver = DPG.Solver(DPG.Problem(f, DPG.NonnegativeOrthant(4), D))
        solved += DPG.solve!(solver).status == :solved
        round % 500 == 0 && GC.gc(false)
    end
    GC.gc()
    solved
end

Sys.islinux() && @testset "memory does not grow" begin
    rounds(3000)
    before = resident_bytes()
    @test rounds(10_000) == 10_000
    # A leak of one solver in each round would be tens of megabytes.
    @test resident_bytes() - before < 2^21

    # The library's copies add up to 1 GB, while Julia allocates almost nothing.
    M = ones(1000, 1000)
    @test maximum(_ -> (DPG.Operator(M); resident_bytes()), 1:125) - before < 2^29
end
