"""Compares the plain and the accelerated dual method, on a projection on a polyhedron."""

import numpy as np
from matplotlib import pyplot as plt
from pictures import save

import dpg

rng = np.random.default_rng(0)
A, b, point = rng.normal(size=(200, 100)), rng.uniform(size=200), rng.normal(size=100)
problem = dpg.models.project_on_polyhedron(point, A, hi=b)
best = dpg.solve(problem, tol=1e-12).objective

runs: dict[str, dpg.Settings] = {
    "plain": {"method": "dual_proximal_gradient"},
    "accelerated": {"method": "accelerated_dual_proximal_gradient", "restart": False},
    "accelerated, with restart": {"method": "accelerated_dual_proximal_gradient"},
}
figure, axes = plt.subplots(figsize=(6.6, 3.2))
for label, settings in runs.items():
    reports: list[dpg.Report] = []
    settings |= {"progress": reports.append, "check_interval": 1, "step_rule": "norm"}
    settings |= {"tol": 1e-6, "max_iterations": 1500}
    dpg.solve(problem, **settings)
    errors = [1 - report.dual_objective / best for report in reports]
    axes.semilogy([report.checked_iteration for report in reports], errors, label=label)
axes.set(xlabel="iteration", ylabel="relative error of the dual objective")
axes.legend()
save(figure, "convergence.png")
