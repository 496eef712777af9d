"""Runs and times programs."""

import contextlib
import json
import os
import shutil
import statistics
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

CORES = len(os.sched_getaffinity(0))
BUILD = Path(os.environ["FONDS_BUILD"])

Word = str | Path


class Row(NamedTuple):
    work: str
    ours: str
    peer: str = ""
    ratio: str = ""


def compare(work: str, ours: float, peer: float, unit: str) -> Row:
    def show(value: float) -> str:
        return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"

    return Row(work, show(ours), show(peer), f"{ours / peer:.2f}")


def run(*command: Word, cwd: Path | None = None) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=cwd).stdout


def timed(work: Callable[[], object]) -> float:
    os.sync()  # So that neither side pays for what the other left unwritten.
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def warm(source: Path) -> None:
    """Brings a workload into the page cache, so that neither side is timed on the disk."""
    run("sh", "-c", 'find "$0" -type f -print0 | xargs -0 cat > /dev/null', source)


def megabytes(pid: int, field: str) -> float:
    """VmRSS is the memory that a process holds now, and VmHWM the most that it has held."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{field}:")[2].split(maxsplit=1)[0]) * 1024 / 1e6


def megabytes_of_tree(pid: int) -> float:
    """What a process and its descendants hold now, without Postgres."""
    try:
        if Path(f"/proc/{pid}/comm").read_text().startswith("postgres"):
            return 0.0
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        children = [int(child) for path in lists for child in path.read_text().split()]
        return megabytes(pid, "VmRSS") + sum(map(megabytes_of_tree, children))
    except (OSError, IndexError):
        return 0.0


@dataclass
class Ingested:
    seconds: float
    megabytes: float
    megabytes_with_renderers: float
    result: dict[str, Any]


@dataclass
class Server:
    pid: int
    origin: str


class Archive:
    """A new data directory with its private Postgres, whose start and stop are in every time."""

    def __init__(self, data: Path) -> None:
        shutil.rmtree(data, ignore_errors=True)
        self.data = data
        self.run("list", "--json")

    def command(self, *args: Word) -> list[Word]:
        unset = ("DATABASE_URL", "FONDS_DATABASE_URL", "FONDS_CONFIG", "FONDS_STORE")
        clean = [f"--unset={name}" for name in unset]
        return ["env", *clean, "FONDS_LOG=warn", BUILD / "fonds", "--data-dir", self.data, *args]

    def run(self, *args: Word) -> str:
        return run(*self.command(*args))

    def ingest(self, source: Path, reference: str = "R", *flags: Word) -> Ingested:
        command = self.command("ingest", source, "--ref", reference, "--publish", "--json", *flags)
        peak = [0.0, 0.0]

        def watch(process: subprocess.Popen[str]) -> None:
            with contextlib.suppress(OSError, IndexError):
                while process.returncode is None:
                    peak[0] = megabytes(process.pid, "VmHWM")
                    peak[1] = max(peak[1], megabytes_of_tree(process.pid))
                    time.sleep(0.1)

        os.sync()
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            threading.Thread(target=watch, args=(process,)).start()
            printed = process.communicate()[0]
        if process.returncode:
            raise SystemExit(f"the ingest ended with status {process.returncode}")
        return Ingested(time.perf_counter() - began, peak[0], peak[1], json.loads(printed))

    def expect_previews(self, count: int) -> None:
        """A time counts only if the work was done."""
        rows = json.loads(self.run("report", "R"))
        if (made := sum(row["preview"] == "content" for row in rows)) != count:
            raise SystemExit(f"{made} previews were made, not {count}")

    @contextlib.contextmanager
    def serving(self, *flags: Word) -> Iterator[Server]:
        with started(*self.command("serve", "--listen", "127.0.0.1:0", *flags)) as process:
            first_line = process.stdout.readline() if process.stdout else ""
            yield Server(process.pid, "http://" + first_line.split()[2])


@contextlib.contextmanager
def started(*command: Word) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


@dataclass
class Rig:
    work: Path
    rounds: int

    def archive(self) -> Archive:
        return Archive(self.work / "data")

    def empty(self, name: str) -> Path:
        shutil.rmtree(self.work / name, ignore_errors=True)
        (self.work / name).mkdir(parents=True)
        return self.work / name

    def duel(self, ours: Callable[[], float], peer: Callable[[], float]) -> tuple[float, float]:
        """Medians of rounds taken in turn, so that a change in the machine meets both sides."""
        mine, theirs = zip(*((ours(), peer()) for _ in range(self.rounds)), strict=True)
        return statistics.median(mine), statistics.median(theirs)
