"""Finds a piecewise linear trend, and reads its knots from the exact zeros of y."""

import numpy as np
from matplotlib import pyplot as plt
from pictures import save

import dpg

time = np.arange(600)
trend = np.interp(time, [0, 130, 250, 420, 599], [0, 4, 1.5, 2, 6])
samples = trend + 0.5 * np.random.default_rng(0).normal(size=time.size)

result = dpg.trend_filter(samples, 300)
assert result.status == "solved"
knots = np.flatnonzero(result.y) + 1

figure, axes = plt.subplots(figsize=(6.6, 2.8))
axes.plot(samples, ".", color="0.7", markersize=3, label="samples")
axes.plot(result.x, label="trend")
axes.plot(knots, result.x[knots], "o", markersize=4, label="knots")
axes.set(xlabel="time", ylabel="value")
axes.legend()
save(figure, "trend.png")
