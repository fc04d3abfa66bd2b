"""Tiny QPs from closed-loop predictive control: cold from Python, and warm from C."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from . import data, peers
from .closed_loop import closed_loop_table
from .common import OUTPUT, Array, Table, duration, rounded
from .general import qp_error
from .native import run_c
from .peers import QP
from .race import Answer, Entrant, Workload, race


@dataclass
class Plant:
    """dx/dt = Ax + Bu, with |u| <= force, and with state `watched` within +-`limit`."""

    name: str
    A: Array
    B: Array
    start: Array
    horizon: int
    force: float
    watched: int
    limit: float


def plants() -> list[Plant]:
    cart = np.eye(2, k=1), np.array([[0.0], [1.0]]), np.array([-4.0, 0.0])
    springs = np.eye(3, k=1) + np.eye(3, k=-1) - 2 * np.eye(3)
    chain = np.block([[np.zeros((3, 3)), np.eye(3)], [springs, -0.05 * np.eye(3)]])
    masses = chain, np.eye(6)[:, [3, 5]], np.array([1.2, 0, -0.8, 0, 0, 0])
    return [Plant("Cart", *cart, 15, 1.0, 1, 0.7), Plant("Three masses", *masses, 25, 0.5, 3, 1.4)]


def closed_loop(plant: Plant, steps: int) -> list[QP]:
    """The condensed QP of each step of 0.1 s, under random pushes. Only q, lo and hi change."""
    rng, (states, inputs), horizon = data.generator(), plant.B.shape, plant.horizon
    joint = np.vstack([np.hstack([plant.A, plant.B]), np.zeros((inputs, states + inputs))])
    A, B = np.hsplit(linalg.expm(0.1 * joint)[:states], [states])
    # The predicted states are free @ state + forced @ inputs.
    powers = [np.linalg.matrix_power(A, k) for k in range(horizon + 1)]
    free = np.vstack(powers[1:])
    forced = np.sum([np.kron(np.eye(horizon, k=-k), powers[k] @ B) for k in range(horizon)], 0)
    P = forced.T @ forced + 0.05 * np.eye(horizon * inputs)
    watched, force = slice(plant.watched, None, states), np.full(len(P), plant.force)
    state, sequence = plant.start, []
    for _ in range(steps):
        drift = free @ state
        lo, hi = -plant.limit - drift[watched], plant.limit - drift[watched]
        sequence.append(QP(P, drift @ forced, forced[watched], lo, hi, (-force, force)))
        action = peers.with_piqp(sequence[-1]).solve(1e-9).x[:inputs]
        state = A @ state + B @ (action + rng.uniform(-0.2, 0.2, inputs) * plant.force)
    return sequence


def _cold(name: str, sequence: list[QP]) -> Workload:
    """One setting serves the whole sequence. A step takes the best of five runs."""

    def over_sequence(make: Callable[[QP], Entrant]) -> Entrant:
        steps = [make(qp) for qp in sequence]

        def solve(tol: float) -> Answer:
            runs = [[step.solve(tol) for _ in range(5)] for step in steps]
            seconds = np.mean([min(run.seconds for run in step) for step in runs])
            return Answer(np.array([step[0].x for step in runs]), float(seconds))

        return Entrant(steps[0].name, solve)

    checks = [qp_error(qp) for qp in sequence]
    return Workload(
        name,
        "{} × {}".format(*sequence[0].rows[0].shape),
        over_sequence(peers.with_libdpg),
        [over_sequence(peers.with_daqp), over_sequence(peers.with_piqp)],
        lambda xs: float(np.max([check(x) for check, x in zip(checks, xs, strict=True)])),
        own_clocks=True,
    )


def drifting(n: int, steps: int) -> list[QP]:
    """Dense QPs with 2n rows, whose P, q and A move by about 2% at each step."""
    rng, sequence = data.generator(), []
    shapes = (n, n), (n,), (2 * n, n)
    root, q, A = (rng.standard_normal(shape) for shape in shapes)
    for _ in range(steps):
        root, q, A = (0.9998 * v + 0.02 * rng.standard_normal(v.shape) for v in (root, q, A))
        P, ones = root @ root.T / n + 0.1 * np.eye(n), np.ones(2 * n)
        sequence.append(QP((P + P.T) / 2, q, A / np.sqrt(n), -ones, ones))
    return sequence


def _warm(title: str, sequences: dict[str, list[QP]], rounds: int) -> Table:
    header = ["Sequence", "Mean step", "Worst step", "Slowest sample"]
    table = Table(title, [*header, "DAQP cold, mean", "DAQP cold, worst", "Ratio of means"])
    for name, sequence in sequences.items():
        first, file = sequence[0], OUTPUT / "sequence.bin"
        arrays = [v for qp in sequence for v in (qp.P, qp.rows[0], qp.q, *qp.rows[1:])]
        np.concatenate([array.ravel() for array in arrays]).tofile(file)
        sizes = *first.rows[0].shape, len(sequence), rounds
        lines = np.array(run_c("warm", file, *sizes, int(title == "drift")))
        for qp, x in zip(sequence[1:], lines[:, rounds:], strict=True):
            if not qp_error(qp)(x) <= 1e-6:
                raise RuntimeError(f"a warm solve of {name} is not accurate")
        samples = lines[:, :rounds]
        ours = samples.min(axis=1)
        daqp = [peers.with_daqp(qp) for qp in sequence[1:]]
        cold = np.array([min(step.solve(1e-6).seconds for _ in range(rounds)) for step in daqp])
        times = ours.mean(), ours.max(), samples.max(), cold.mean(), cold.max()
        table.add(name, *map(duration, times), f"**{rounded(cold.mean() / ours.mean(), 2)}**")
    return table


def section(quick: bool) -> list[Table]:
    sequences = {plant.name: closed_loop(plant, 8 if quick else 60) for plant in plants()}
    tables = [race("cold", (_cold(*item) for item in sequences.items()))]
    tables.append(_warm("warm", sequences, 3 if quick else 50))
    moving = {f"{n} variables": drifting(n, 8 if quick else 60) for n in (6, 12, 20, 40)}
    tables += [_warm("drift", moving, 3 if quick else 50), closed_loop_table(quick)]
    riccati = Table("riccati", ["Horizon", "One iteration", "For each stage"])
    for horizon in (10, 100) if quick else (10, 100, 1000, 10_000):
        [[seconds]] = run_c("riccati", horizon)
        riccati.add(f"{horizon:,}", duration(seconds), duration(seconds / horizon))
    return [*tables, riccati]
