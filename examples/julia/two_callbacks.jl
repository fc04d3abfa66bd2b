# Fit a non-decreasing sequence to five numbers: minimize ‖x - a‖² / 2 subject to Ax >= 0.
using DPG

a = [1, 3, 2, 4, 0]
A = [-1 1 0 0 0; 0 -1 1 0 0; 0 0 -1 1 0; 0 0 0 -1 1]

# x = argmin f(x) + c'x
f = DPG.ConvexFunction(5; argmin=(x, c) -> x .= a .- c)
# y = argmin g(y) + ‖y - v‖² / 2step
g = DPG.ConvexFunction(4; prox=(y, v, step) -> y .= max.(v, 0))

result = DPG.solve(f, g, A)
println(result.status, ": ", join(round.(result.x; digits=3), " "))
