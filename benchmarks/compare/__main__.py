"""Measures libdpg against its peers, and prints the tables of docs/performance.md."""

import argparse
import json
from collections.abc import Callable
from dataclasses import asdict
from time import perf_counter

from . import callbacks, cliffs, control, everyday, general, large, limits, publish, scale, threads
from .common import OUTPUT, Table
from .race import race

SECTIONS: dict[str, Callable[[bool], list[Table]]] = {
    "dense": lambda quick: [race("large", large.dense(quick))],
    "spectral": lambda quick: [race("large", large.spectral(quick))],
    "images": lambda quick: [race("large", large.images(quick))],
    "structured": lambda quick: [race("large", large.structured(quick))],
    "general": lambda quick: [race("general", general.workloads(quick))],
    "everyday": lambda quick: [race("everyday", everyday.workloads(quick))],
    "cliffs": cliffs.section,
    "control": control.section,
    "limits": limits.section,
    "callbacks": callbacks.section,
    "threads": threads.section,
    "scale": scale.section,
    "scale-matrix": scale.matrix_section,
}


def measure(names: list[str], quick: bool) -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    print(hardware := publish.machine())
    measured = []
    for name in names:
        print(f"\n## {name}", flush=True)
        start = perf_counter()
        tables = SECTIONS[name](quick)
        print(f"\nThis section took {perf_counter() - start:.0f} s.", flush=True)
        measured += tables
        if not quick:
            record = {"machine": hardware, "tables": [asdict(table) for table in tables]}
            (OUTPUT / f"{name}.json").write_text(json.dumps(record))
    if table := publish.merged(measured).get("large"):
        print("\nLarge workloads:", publish.summary(table))


def publish_records() -> None:
    files = [OUTPUT / f"{name}.json" for name in SECTIONS]
    if missing := [file.stem for file in files if not file.exists()]:
        raise SystemExit(f"error: measure these sections first: {' '.join(missing)}")
    records = [json.loads(file.read_text()) for file in files]
    if len({record["machine"] for record in records}) > 1:
        raise SystemExit("error: the sections come from different machines or versions")
    tables = [Table(**table) for record in records for table in record["tables"]]
    publish.publish(publish.merged(tables), records[0]["machine"])
    print(f"Wrote {publish.PAGE} and {publish.CHART}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("section", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="tiny sizes, to see that all works")
    mode.add_argument(
        "--publish",
        action="store_true",
        help="measure only the named sections, then write the latest figures of all into docs/",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.section if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; expected one of {', '.join(SECTIONS)}")
    if arguments.section or not arguments.publish:
        measure(arguments.section or list(SECTIONS), arguments.quick)
    if arguments.publish:
        publish_records()


if __name__ == "__main__":
    main()
