"""Prints a Markdown table of the measurements asked for."""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from . import (
    closures,
    ingest,
    members,
    moves,
    ocr,
    scale,
    screening,
    serving,
    soak,
    viewers,
)
from .rig import CORES, Rig, Row, run

Measurement = Callable[[Rig], Iterator[Row]]

RATIOS: dict[str, Measurement] = {
    "mixed": ingest.mixed,
    "large": ingest.large,
    "small": ingest.small,
    "office": ingest.office,
    "serve": serving.throughput,
    "manifest": serving.manifest,
    "latency": serving.latency,
}
LONG: dict[str, Measurement] = {
    "growth": scale.growth,
    "zip": members.zipped,
    "mailbox": members.mailbox,
    "moves": moves.moves,
    "closures": closures.closures,
    "huge": scale.huge,
    "workers": scale.workers,
    "viewers": viewers.viewers,
    "soak": soak.soak,
    "ocr": ocr.ocr,
    "screening": screening.screening,
}


def main() -> None:
    known = RATIOS | LONG
    parser = argparse.ArgumentParser(prog="scripts/bench")
    names = f"of {', '.join(RATIOS)} (the default), and {', '.join(LONG)}"
    parser.add_argument("measurements", nargs="*", default=list(RATIOS), help=names)
    parser.add_argument("--work", type=Path, help="keep the workloads here for the next run")
    parser.add_argument("--rounds", type=int, default=3, help="the median of so many is taken")
    options = parser.parse_args()
    if unknown := set(options.measurements) - set(known):
        parser.error(f"unknown measurement: {', '.join(sorted(unknown))}")

    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in lines if line.startswith("model name")), "?")
    print(f"{CORES} cores of {model}\n\n| Work | fonds | Peer | Ratio |\n| --- | --- | --- | --- |")
    scratch = Path(tempfile.mkdtemp())
    try:
        rig = Rig((options.work or scratch).resolve(), options.rounds)
        for name in options.measurements:
            for row in known[name](rig):
                print("| " + " | ".join(row) + " |", flush=True)
    finally:
        # Python removes a tree by recursion, which fails on the deepest workload.
        run("rm", "-rf", "--", scratch)


main()
