"""How time and memory grow with the number of files, their size, and the number of workers."""

import contextlib
import json
import os
import time
import urllib.request
from collections.abc import Iterator
from functools import partial
from typing import Any

from . import workloads
from .rig import Rig, Row, compare, megabytes, run, started, timed


def download(url: str) -> tuple[float, int]:
    """Seconds and bytes."""
    report = "%{time_total} %{size_download}"
    seconds, size = run("curl", "-sSf", "-o", "/dev/null", "-w", report, url).split()
    return float(seconds), int(size)


def growth(rig: Rig) -> Iterator[Row]:
    """The ratio is of the time for each file to that in the row above."""
    before = 0.0
    for count in (10_000, 100_000, 1_000_000):
        archive = rig.archive()
        ingested = archive.ingest(workloads.small(rig, count))
        each = ingested.seconds / count * 1e6
        disk = int(run("du", "-sb", archive.data / "postgres/cluster/base").split()[0]) / 1e6
        cost = f"{ingested.seconds:.1f} s, {each:.0f} µs a file, {ingested.megabytes:.0f} MB"
        ratio = f"{each / before:.2f}" if before else ""
        yield Row(f"Ingest {count:,} files", f"{cost}; catalogue {disk:,.0f} MB", "", ratio)
        before = each
        with archive.serving() as server:
            seconds, size = download(f"{server.origin}/iiif/manifest/R")
            cost = f"{seconds:.2f} s, {megabytes(server.pid, 'VmHWM'):.0f} MB"
            yield Row(f"Send their manifest of {size / 1e6:,.0f} MB", cost)


def huge(rig: Rig) -> Iterator[Row]:
    """The files are sparse, which spares the disk and changes nothing for fonds."""
    for size in (200 * 10**6, 20 * 10**9):
        source, archive = rig.empty("huge"), rig.archive()
        with (source / "disk").open("wb") as file:
            file.truncate(size)
        ingested = archive.ingest(source)
        name = f"a {size / 1e9:g} GB file"
        yield Row(f"Ingest {name}", f"{ingested.seconds:.1f} s, {ingested.megabytes:.0f} MB")
        entry = json.loads(archive.run("report", "R"))[0]["id"]
        with archive.serving() as server:
            seconds, sent = download(f"{server.origin}/files/{entry}/original/disk")
            assert sent == size
            yield Row(f"Send {name}", f"{seconds:.1f} s, {megabytes(server.pid, 'VmHWM'):.0f} MB")


def call(url: str, token: str, body: dict[str, Any] | None = None) -> dict[str, Any]:
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Authorization": f"Bearer {token}"})
    with urllib.request.urlopen(request, timeout=60) as reply:
        return dict(json.load(reply))


def workers(rig: Rig) -> Iterator[Row]:
    """Each worker is held to one core, as if it had a machine of its own."""
    source = workloads.mixed(rig, 3000)

    def ingest(origin: str, token: str) -> None:
        ticket = call(f"{origin}/api/ingests", token, {"path": "."})
        while not ticket["ended"]:
            time.sleep(0.1)
            ticket = call(f"{origin}/api/ingests/{ticket['id']}", token)
        assert ticket["status"] == "done" and not ticket["result"]["problems"], ticket

    def files_a_second(count: int) -> float:
        archive = rig.archive()
        token = archive.run("token", "create", "--role", "ingest").strip()
        with contextlib.ExitStack() as stack:
            server = stack.enter_context(archive.serving("--no-workers", "--source-root", source))
            for core in sorted(os.sched_getaffinity(0))[:count]:
                stack.enter_context(started("taskset", "-c", str(core), *archive.command("worker")))
            time.sleep(1)
            return 3000 / timed(partial(ingest, server.origin, token))

    rates = rig.duel(partial(files_a_second, 2), partial(files_a_second, 1))
    yield compare("Ingest 3,000 mixed files with two workers, and one", *rates, "files/s")
