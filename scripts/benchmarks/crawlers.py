"""What stalled, greedy and impatient clients cost the server and its other clients."""

import http.client
import json
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlsplit

from . import workloads
from .bad_clients import abandon, stalled
from .rig import Archive, Rig, Row, compare, megabytes, timed
from .serving import get, wrk

LARGE_FILES = 30_000
MAX_MEGABYTES = 200
MAX_LATENCY_RATIO = 10


@dataclass
class Site:
    """The addresses in an archive that `fill` made."""

    origin: str

    def manifest(self, reference: str) -> str:
        return f"{self.origin}/iiif/manifest/{reference}"

    def picture(self, parameters: str) -> str:
        canvas = json.loads(get(self.manifest("picture")))["items"][0]
        return f"{canvas['items'][0]['items'][0]['body']['service'][0]['id']}/{parameters}"

    def thumbnail(self) -> str:
        return str(json.loads(get(self.manifest("picture")))["items"][0]["thumbnail"][0]["id"])


def fill(rig: Rig, archive: Archive) -> None:
    archive.ingest(workloads.small(rig, LARGE_FILES), "large")
    archive.ingest(workloads.small(rig, 10), "small")
    archive.ingest(workloads.scan(rig), "picture")


def stalled_memory(archive: Archive) -> Iterator[Row]:
    """The peak memory of a new server, which also has to make what the readers ask for."""
    cases = [
        (f"a {LARGE_FILES:,}-file manifest", 100, "identity"),
        ("the same with gzip", 100, "gzip"),
        ("a TIFF of 144 MB", 20, None),
    ]
    for what, readers, encoding in cases:
        with archive.serving() as server:
            site = Site(server.origin)
            url = site.manifest("large") if encoding else site.picture("full/max/0/default.tif")
            with stalled([url] * readers, encoding or "identity") as statuses:
                time.sleep(3)
                peak = megabytes(server.pid, "VmHWM")
        yield Row(f"Memory with {readers} stalled readers of {what}", f"{peak:.0f} MB")
        if set(statuses) != {200} or peak > MAX_MEGABYTES:
            raise SystemExit(f"the aim is {MAX_MEGABYTES} MB, with none refused: {set(statuses)}")


def latency_beside(site: Site, reference: str, encoding: str) -> float:
    """A thumbnail's median milliseconds while 60 clients fetch a manifest. /readyz must hold."""
    thumbnail, manifest = urlsplit(site.thumbnail()), site.manifest(reference)
    get(manifest, encoding)
    connection = http.client.HTTPConnection(thumbnail.netloc, timeout=60)

    def fetch(path: str) -> float:
        began = time.perf_counter()
        connection.request("GET", path)
        reply = connection.getresponse()
        if not reply.read() or reply.status != 200:
            raise SystemExit(f"{path} answered {reply.status} under load")
        return (time.perf_counter() - began) * 1000

    with ThreadPoolExecutor() as threads:
        load = threads.submit(wrk, manifest, 60, 6, encoding)
        time.sleep(1)
        times, end = [], time.monotonic() + 4
        while time.monotonic() < end:
            times.append(fetch(thumbnail.path))
            fetch("/readyz")
            time.sleep(0.02)
        load.result()
    return statistics.median(times)


def latency(rig: Rig, site: Site) -> Iterator[Row]:
    for encoding in ("gzip", "identity"):
        large, small = rig.duel(
            partial(latency_beside, site, "large", encoding),
            partial(latency_beside, site, "small", encoding),
        )
        what = f"A thumbnail beside 60 clients of a large manifest, and of a small one: {encoding}"
        yield compare(what, large, small, "ms")
        if large / small > MAX_LATENCY_RATIO:
            raise SystemExit(f"the aim is a ratio of {MAX_LATENCY_RATIO}")


def after_abandoned(rig: Rig, site: Site) -> Iterator[Row]:
    """No two requests are the same, so none is answered from a cache."""
    numbers, service = iter(range(100_000)), site.picture("")
    words = (word for word in dict.fromkeys(workloads.WORDS) if len(word) > 3)
    kinds: dict[str, Callable[[], str]] = {
        "An image": lambda: f"{service}{next(numbers)},0,3000,3000/1500,/0/default.jpg",
        "A search": lambda: f"{site.origin}/browse/large?q={workloads.WORDS[0]}+{next(words)}",
    }
    for what, next_url in kinds.items():
        get(next_url())
        busy, idle = [], []
        for _ in range(rig.rounds):
            idle.append(timed(partial(get, next_url())))
            abandon(next_url() for _ in range(200))
            time.sleep(1)
            busy.append(timed(partial(get, next_url())))
        medians = (statistics.median(times) * 1000 for times in (busy, idle))
        work = f"{what} a second after 200 were abandoned, and when idle"
        yield compare(work, next(medians), next(medians), "ms")


def measure(rig: Rig, archive: Archive) -> Iterator[Row]:
    """Ends the run if an aim is missed."""
    yield from stalled_memory(archive)
    with archive.serving() as server:
        yield from latency(rig, Site(server.origin))
        yield from after_abandoned(rig, Site(server.origin))
