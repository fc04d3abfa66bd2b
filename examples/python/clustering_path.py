"""Follows points as they fuse into clusters. One solver is updated, and starts warm each time."""

import numpy as np
from matplotlib import pyplot as plt
from pictures import save

import dpg

rng = np.random.default_rng(0)
points = np.repeat([[0, 0], [4.5, 0.3], [2, 2.6]], 15, axis=0) + 0.5 * rng.normal(size=(45, 2))
edges = np.column_stack(np.triu_indices(len(points), 1))
weights = np.exp(-0.5 * ((points[edges[:, 0]] - points[edges[:, 1]]) ** 2).sum(axis=1))

solver = dpg.Solver(dpg.models.convex_clustering(points, 1, edges, weights))
path, labels = [points], {}
for gamma in np.geomspace(0.003, 100, 120):
    solver.update_weights("g", gamma * weights)
    result = solver.solve()
    assert result.status == "solved"
    path.append(result.x)
    found = dpg.cluster_labels(result.y, edges, len(points))
    labels[found.max() + 1] = found

figure, axes = plt.subplots(figsize=(5.5, 3.6))
axes.plot(*np.transpose(path, (2, 0, 1)), color="0.6", linewidth=0.8, zorder=0)
axes.scatter(points[:, 0], points[:, 1], c=[f"C{label}" for label in labels[3]], s=16)
axes.set_title("Paths as gamma grows, colored where there are three clusters", fontsize=10)
axes.set_aspect("equal")
save(figure, "clustering_path.png")
