"""Removes noise from a picture with total variation, which keeps edges sharp."""

import numpy as np
from pictures import compare, shapes

import dpg

grey = shapes(200)
clean = np.dstack([grey, 0.1 + 0.8 * grey**2, 0.6 - 0.5 * grey])
noisy = clean + 0.15 * np.random.default_rng(0).normal(size=clean.shape)

result = dpg.tv_denoise(noisy, 0.3, channel_axis=-1, tol=1e-4)
assert result.status == "solved"
compare(clean, {"noisy": noisy, "denoised": result.x}, "denoise.png")
