# Share two links among three flows with the utility -w/x, which the catalogue lacks.
using DPG

weight = [1, 1, 1]
routes = [1 1 0; 1 0 1]  # The first flow crosses both links.

# rate = argmin w/x + price * x. A free link would draw endless traffic.
demand!(rate, price) = all(>(0), price) ? rate .= sqrt.(weight ./ price) : DPG.NoMinimizer()

result = DPG.solve(DPG.ConvexFunction(3; argmin=demand!), DPG.AtMost([1, 1]), routes)
println(result.status, ": ", join(round.(result.x; digits=3), " "))
