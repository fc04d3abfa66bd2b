"""Fit a non-decreasing sequence to five numbers: minimize |x - a|^2 / 2 subject to Ax >= 0."""

import numpy as np

import dpg

a = np.array([1, 3, 2, 4, 0])
A = np.diff(np.eye(5), axis=0)

# argmin f(x) + c'x
f = dpg.Function(argmin=lambda c: a - c)
# argmin g(y) + |y - v|^2 / (2 step)
g = dpg.Function(prox=lambda v, step: np.maximum(v, 0))

result = dpg.solve(f, g, A)
print(f"{result.status}:", *result.x.round(3))
