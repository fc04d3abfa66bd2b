"""Times each solver at the loosest of its settings whose answer a NumPy check accepts."""

import os
import signal
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import partial
from math import inf
from time import perf_counter

import dpg

from .common import Array, Table, duration, in_child, rounded

TOLERANCES = tuple(10.0**-digits for digits in range(2, 12))
# For solvers that take a number of iterations.
ITERATIONS = tuple(round(8 * 1.4**k) for k in range(24))
# A peer's run is cut off at PATIENCE times that of the best peer so far, within these seconds.
SHORTEST_CAP, LONGEST_CAP, PATIENCE = 1.0, 10.0, 2.0
# An accepted setting is repeated this often, unless these seconds are used up first.
REPEATS, REPEAT_SECONDS = 7, 1.5


@dataclass
class Answer:
    """`seconds` is the solver's own figure for set-up and solve, if it has one."""

    x: Array
    seconds: float = inf


@dataclass
class Entrant:
    name: str
    solve: Callable[[float], Answer]
    settings: Sequence[float] = TOLERANCES


@dataclass
class Workload:
    """Peers are listed with the likely fastest first, so that the others are cut off early.

    With `own_clocks` the solvers' figures count, since a call from Python would swamp them.
    """

    name: str
    size: str
    ours: Entrant
    peers: list[Entrant]
    error: Callable[[Array], float]
    accuracy: float = 1e-6
    own_clocks: bool = False


@dataclass
class Finish:
    """`seconds` is infinite if no answer was accepted, and `remark` then says why."""

    seconds: float = inf
    wall: float = inf
    remark: str = ""

    def __str__(self) -> str:
        return self.remark or duration(self.seconds)


def libdpg(solve: Callable[[float], dpg.Result]) -> Entrant:
    def answer(tol: float) -> Answer:
        result = solve(tol)
        if result.status != "solved":
            raise Unsolved(result.status)
        return Answer(result.x, result.setup_time + result.solve_time)

    return Entrant("libdpg", answer)


class Unsolved(Exception):
    """libdpg gave up. The answers of peers are judged whatever their status."""


def relative(value: float, optimum: float) -> float:
    return abs(value - optimum) / (1 + abs(optimum))


def _search(workload: Workload, entrant: Entrant, cap: float) -> Finish:
    def timed(setting: float) -> tuple[Array, Finish]:
        signal.setitimer(signal.ITIMER_REAL, cap)  # SIGALRM ends the process, even in native code.
        start = perf_counter()
        answer = entrant.solve(setting)
        wall = perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
        return answer.x, Finish(answer.seconds if workload.own_clocks else wall, wall)

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # OSQP prints even when told not to.
    for setting in entrant.settings:
        x, first = timed(setting)
        if workload.error(x) <= workload.accuracy:
            runs, cap = [first], 0.0  # A slow repeat must not undo an accepted run.
            while len(runs) < REPEATS and sum(run.wall for run in runs) < REPEAT_SECONDS:
                runs.append(timed(setting)[1])
            return min(runs, key=lambda run: run.seconds)
    return Finish(remark="not accurate")


def _finish(workload: Workload, entrant: Entrant, cap: float) -> Finish:
    start = perf_counter()
    try:
        return in_child(partial(_search, workload, entrant, cap))
    except Unsolved as status:
        return Finish(remark=str(status))
    except BrokenProcessPool:
        timed_out = perf_counter() - start >= cap
        return Finish(remark=f"> {rounded(cap, 2)} s" if timed_out else "crashed")


def race(name: str, workloads: Iterable[Workload]) -> Table:
    table = Table(name, ["Workload", "Size", "libdpg", "Fastest peer", "Ratio", "Other peers"])
    for workload in workloads:
        ours = _finish(workload, workload.ours, LONGEST_CAP)
        peers: dict[str, Finish] = {}
        for peer in workload.peers:
            best = min((finish.wall for finish in peers.values()), default=inf)
            cap = min(max(PATIENCE * best, SHORTEST_CAP), LONGEST_CAP)
            peers[peer.name] = _finish(workload, peer, cap)
        order = sorted(peers, key=lambda peer: peers[peer].seconds)
        ratio = "none"
        if max(ours.seconds, peers[order[0]].seconds) < inf:
            table.ratios[workload.name] = peers[order[0]].seconds / ours.seconds
            ratio = f"**{rounded(table.ratios[workload.name], 2)}**"
        fastest, *others = (f"{peer} {peers[peer]}" for peer in order)
        table.add(workload.name, workload.size, ours, fastest, ratio, ", ".join(others))
    return table
