"""Sharpens a blurred, noisy picture: min |Kx - y|^2 / 2 + weight TV(x).

The blur K is a product in the frequency domain, so the prox of the fit is two FFTs.
"""

import numpy as np
from pictures import compare, shapes

import dpg

clean = shapes(128)
frequencies = np.hypot(np.fft.fftfreq(128)[:, None], np.fft.rfftfreq(128))
blur = np.exp(-2 * (np.pi * 2.5 * frequencies) ** 2)
noise = 0.01 * np.random.default_rng(0).normal(size=clean.shape)
blurred = np.fft.irfft2(blur * np.fft.rfft2(clean)) + noise
pull = blur * np.fft.rfft2(blurred)


def prox(v: np.ndarray, step: float) -> np.ndarray:
    spectrum = np.fft.rfft2(v.reshape(clean.shape))
    return np.fft.irfft2((spectrum + step * pull) / (1 + step * blur**2)).ravel()


total_variation = dpg.GroupL2Norm(0.002, group_size=2)
result = dpg.solve(dpg.Function(prox=prox), total_variation, dpg.Gradient(clean.shape), tol=1e-3)
assert result.status == "solved"
compare(clean, {"blurred": blurred, "restored": result.x.reshape(clean.shape)}, "deblur.png")
