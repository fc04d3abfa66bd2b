"""A sparse logistic regression on samples that no rank holds whole, as in logistic.c.

Usage: mpirun -n 4 python logistic.py
"""

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray
from scipy import sparse

import dpg

# A sample has one feature out of each field, as when categories are encoded.
SAMPLES, FIELDS, LEVELS, LAMBDA = 20_000, 5, 8, 100.0
TRUE_WEIGHTS = np.zeros(FIELDS * LEVELS)
TRUE_WEIGHTS[[3, 17, 30]] = 2, -1.5, 1


def uniform(first: int, end: int) -> NDArray[np.float64]:
    """These draws, uniform on [0, 1). They are the same whichever rank makes them."""
    bits = np.arange(first + 1, end + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (bits >> np.uint64(11)) / 2.0**53


world = MPI.COMM_WORLD
first, end = SAMPLES * world.rank // world.size, SAMPLES * (world.rank + 1) // world.size
draws = uniform(first * (FIELDS + 1), end * (FIELDS + 1)).reshape(-1, FIELDS + 1)
features = (LEVELS * (np.arange(FIELDS) + draws[:, :-1])).astype(int).ravel()
rows = np.repeat(np.arange(end - first), FIELDS)
A = sparse.csr_array((np.ones(len(rows)), (rows, features)), (end - first, FIELDS * LEVELS))
labels = np.where(draws[:, -1] < 1 / (1 + np.exp(-(A @ TRUE_WEIGHTS))), 1.0, -1.0)

result = dpg.solve(
    dpg.L1Norm(LAMBDA), dpg.LogisticLoss(labels), A, communicator=world, distribution="by_terms"
)
if world.rank == 0:
    print(f"{result.status}:", *(f"x[{j}] = {result.x[j]:.3f}" for j in result.x.nonzero()[0]))
