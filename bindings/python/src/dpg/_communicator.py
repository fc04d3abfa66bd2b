"""The ranks that solve a problem together."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Protocol

from numpy.typing import ArrayLike

from . import _abi
from ._arguments import Array, count, invalid
from ._callbacks import callbacks, given, read, write
from ._library import Handle
from ._native import call


class MpiCommunicator(Protocol):
    """An intracommunicator of mpi4py."""

    def Get_rank(self) -> int: ...
    def Get_size(self) -> int: ...


class Communicator:
    """Ranks on a transport of your own. An mpi4py communicator needs no wrapping.

    `all_reduce(values)` returns the sum of `values` over the ranks, with the same bits on all.
    """

    def __init__(self, all_reduce: Callable[[Array], ArrayLike], rank: int, size: int) -> None:
        def body(values: int, n: int) -> None:
            write("all_reduce", all_reduce(read(values, n)), values, n)

        self.rank, self.size = count("rank", rank), count("size", size)
        bodies = {"all_reduce": given("all_reduce", all_reduce, body)}
        own = callbacks(_abi.CommunicatorCallbacks, bodies, rank=self.rank, size=self.size)
        self._handle: Handle = call("dpg_communicator_new", own)

    def __repr__(self) -> str:
        return f"<dpg.Communicator, rank {self.rank} of {self.size}>"


def as_communicator(ranks: Any) -> Communicator:
    if isinstance(ranks, Communicator):
        return ranks
    # COMM_NULL is false.
    if not hasattr(ranks, "Allreduce") or not ranks or ranks.Is_inter():
        raise invalid("communicator", ranks, "an mpi4py intracommunicator or a dpg.Communicator")
    in_place = import_module("mpi4py.MPI").IN_PLACE

    def all_reduce(values: Array) -> Array:
        ranks.Allreduce(in_place, values)
        return values

    return Communicator(all_reduce, ranks.Get_rank(), ranks.Get_size())
