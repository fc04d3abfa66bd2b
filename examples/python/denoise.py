"""Removes noise from a picture with total variation, which keeps edges sharp."""

import numpy as np
from matplotlib import pyplot as plt
from pictures import save

import dpg

row, col = np.mgrid[0:1:200j, 0:1:200j]
clean = 0.15 + 0.25 * col
clean[np.hypot(row - 0.35, col - 0.32) < 0.22] = 0.9
clean[(abs(row - 0.68) < 0.18) & (abs(col - 0.68) < 0.2)] = 0.65
clean[abs(row - 0.22) + abs(col - 0.78) < 0.13] = 0.05
noisy = clean + 0.15 * np.random.default_rng(0).normal(size=clean.shape)

result = dpg.tv_denoise(noisy, 0.2, tol=1e-4)
assert result.status == "solved"

figure, panels = plt.subplots(1, 3, figsize=(6.6, 2.5))
pictures = {"original": clean, "noisy": noisy, "denoised": result.x}
for axes, (title, picture) in zip(panels, pictures.items(), strict=True):
    error = np.sqrt(np.mean((picture - clean) ** 2))
    axes.imshow(picture, cmap="gray", vmin=0, vmax=1, interpolation="nearest")
    axes.set_title(f"{title}, RMS error {error:.3f}" if error else title, fontsize=10)
    axes.set_axis_off()
save(figure, "denoise.png")
