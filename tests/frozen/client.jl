# A user's program, written against the first release. It shares power among three plants.
using DPG
using SparseArrays

near(actual, expected) = isapprox(actual, expected; atol=1e-5)
slopes = [1.0, 2.0, 4.0]

fuel = DPG.ConvexFunction(3; argmin=(x, c) -> x .= .-c ./ slopes, value=x -> sum(slopes .* x .^ 2) / 2)
total = DPG.Operator(1, 3; apply=(y, x) -> y[1] = sum(x), apply_adjoint=(x, z) -> fill!(x, z[1]))
DPG.verify(fuel)
DPG.verify(total)
problem = DPG.Problem([fuel], [DPG.Point([7.0]), DPG.Box(zeros(3), fill(5.0, 3))],
                      Dict((1, 1) => total, (2, 1) => DPG.Identity(3)))
solver = DPG.Solver(problem; tol=1e-9, max_iterations=50_000, method=:auto)
@assert DPG.solve!(solver; progress=report -> true).status == :stopped
result = DPG.solve!(solver)
@assert result.status == :solved && near(result.objective, 14)
@assert near(result.x, [4, 2, 1]) && near(result.y, [7, 4, 2, 1]) && near(result.z, [-4, 0, 0, 0])

# The cheapest plant reaches its limit.
DPG.update_right_hand_side!(solver, :g, [11.0]; block=1)
@assert near(DPG.solve!(solver).x, [5, 4, 2])

# A quadratic program, and its infeasibility.
lo = [7, -Inf]
solver = DPG.Solver(DPG.qp(spdiagm(0 => slopes), zeros(3), ones(2, 3), lo, [Inf, 9]); tol=1e-9)
@assert near(DPG.solve!(solver).x, [4, 2, 1])
DPG.update_bounds!(solver, :g, lo, [Inf, 6])
result = DPG.solve!(solver)
@assert result.status == :infeasible && near(result.certificate / result.certificate[2], [-1, 1])

# Denoising, rules and errors.
@assert near(DPG.solve(DPG.tv_denoise([0.0, 0, 4, 4], 1; hi=3); tol=1e-9).x, [0.5, 0.5, 3, 3])
@assert near(DPG.prox(DPG.translate(DPG.L1Norm(ones(2)), ones(2)), [4, 1.5], 1), [3, 1])
@assert DPG.L1Norm([1, 2])([3, -1]) == 5
failure = try DPG.Box([2.0], [1.0]) catch error error end
@assert failure isa DPG.Error && failure.code == :invalid_argument
