"""The cost of a page when many files were closed one by one, beside its cost when none was."""

import json
import statistics
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path

from . import workloads
from .rig import Rig, Row, compare


def milliseconds(url: str, token: str | None) -> float:
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    began = time.perf_counter()
    with urllib.request.urlopen(urllib.request.Request(url, headers=headers), timeout=600) as reply:
        reply.read()
    return (time.perf_counter() - began) * 1000


def pages(rig: Rig, what: str, source: Path) -> Iterator[Row]:
    """Times pages before and after every other file is closed."""
    archive = rig.archive()
    archive.ingest(source)
    token = archive.run("token", "create", "--role", "reviewer").strip()
    kinds = {
        "Public page": ("/browse/R", None),
        "Public search": ("/browse/R?q=note+7", None),
        "Staff page": ("/review/files/R", token),
    }

    def measure() -> list[list[float]]:
        with archive.serving("--no-workers") as server:
            return [
                [milliseconds(server.origin + path, caller) for _ in range(51)]
                for path, caller in kinds.values()
            ]

    before = measure()
    files = [row for row in json.loads(archive.run("report", "R")) if row["kind"] == "file"]
    sheet = rig.empty("sheet") / "sheet.csv"
    sheet.write_text("id,access\n" + "".join(f"{row['id']},closed\n" for row in files[::2]))
    archive.run("decisions", "import", "R", sheet)
    for kind, closed, opened in zip(kinds, measure(), before, strict=True):
        yield compare(f"{kind}, first request: {what}", closed[0], opened[0], "ms")
        yield compare(f"{kind}: {what}", statistics.median(closed), statistics.median(opened), "ms")


def closures(rig: Rig) -> Iterator[Row]:
    yield from pages(rig, "25,000 of 50,000 closed", workloads.small(rig, 50_000))
    yield from pages(rig, "a tree 2,000 deep", workloads.deep(rig, 2000))
