"""Crawlers alone, and then ten minutes of mixed load with Postgres killed in the middle.

Every answer to a well-behaved client is checked.
"""

import contextlib
import hashlib
import http.client
import json
import os
import random
import signal
import time
import urllib.error
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import crawlers, workloads
from .bad_clients import abandon, stalled
from .rig import Rig, Row, megabytes
from .scale import call
from .serving import get

SECONDS = int(os.environ.get("SOAK_SECONDS", "600"))
CLIENTS = 4


def expectations(origin: str) -> dict[str, bytes | None]:
    """Paths with the digest of what they must give; `None` for those that must give a 404."""
    paths = ["/iiif/manifest/R", "/iiif/collection/R", "/browse/R", "/iiif/search/R?q=note+7"]
    closed = []
    for canvas in json.loads(get(origin + paths[0]))["items"][:60]:
        service = canvas["items"][0]["items"][0]["body"]["service"][0]["id"]
        own = [canvas["id"], canvas["thumbnail"][0]["id"], canvas["rendering"][0]["id"]]
        own += [f"{service}/info.json", f"{service}/0,0,512,512/256,/0/default.jpg"]
        paths += [address.removeprefix(origin) for address in own]
    for canvas in json.loads(get(f"{origin}/iiif/manifest/closed"))["items"][:10]:
        closed += [canvas["thumbnail"][0]["id"], canvas["rendering"][0]["id"]]
    expected: dict[str, bytes | None] = {address.removeprefix(origin): None for address in closed}
    return expected | {path: hashlib.sha256(get(origin + path)).digest() for path in paths}


def ask(origin: str, expected: dict[str, bytes | None], seed: int, end: float) -> Counter[str]:
    pick, paths, seen = random.Random(seed), list(expected), Counter[str]()
    connection = http.client.HTTPConnection(origin.removeprefix("http://"), timeout=60)
    while time.monotonic() < end:
        connection.request("GET", path := pick.choice(paths))
        reply = connection.getresponse()
        answer = reply.status, hashlib.sha256(reply.read()).digest()
        is_right = answer == (200, expected[path]) if expected[path] else reply.status == 404
        seen["right" if is_right else "503" if reply.status == 503 else "wrong"] += 1
        time.sleep(0.002)
    return seen


def keep_ingesting(origin: str, token: str, source: Path, end: float) -> int:
    done = 0
    while time.monotonic() < end:
        for n in range(20):
            (source / f"{n}.txt").write_text(workloads.prose(done * 20 + n))
        with contextlib.suppress(urllib.error.HTTPError):
            ticket = call(f"{origin}/api/ingests", token, {"path": ".", "publish": True})
            while not ticket["ended"]:
                time.sleep(1)
                ticket = call(f"{origin}/api/ingests/{ticket['id']}", token)
            assert ticket["status"] == "done", ticket
            done += 1
        time.sleep(1)
    return done


def keep_crawling(site: crawlers.Site, end: float) -> int:
    """Rounds of stalled readers, abandoned images and searches, and a whole large manifest."""
    manifest, service, rounds = site.manifest("large"), site.picture(""), 0
    expected = hashlib.sha256(get(manifest)).digest()
    while time.monotonic() < end:
        numbers = range(rounds * 50, rounds * 50 + 50)
        with stalled([manifest] * 100 + [f"{service}full/max/0/default.tif"] * 20):
            abandon(f"{service}{n % 5000},{n // 5000},3000,3000/1500,/0/gray.jpg" for n in numbers)
            abandon(f"{site.origin}/browse/large?q=note+{n}" for n in numbers)
            try:
                if hashlib.sha256(get(manifest)).digest() != expected:
                    raise SystemExit("the large manifest changed")
            except urllib.error.HTTPError as error:
                if error.code != 503:
                    raise
            time.sleep(10)
        rounds += 1
    return rounds


def soak(rig: Rig) -> Iterator[Row]:
    archive, changing = rig.archive(), rig.empty("changing")
    crawlers.fill(rig, archive)
    yield from crawlers.measure(rig, archive)
    archive.ingest(workloads.mixed(rig), "R")
    for n in range(10):
        (changing / f"{n}.txt").write_text(f"Closed letter {n}")
    archive.ingest(changing, "closed")
    token = archive.run("token", "create", "--role", "ingest").strip()

    with archive.serving("--source-root", changing) as server, ThreadPoolExecutor(9) as threads:
        expected = expectations(server.origin)
        archive.run("access", "closed", ".", "closed")
        end = time.monotonic() + SECONDS
        clients = [threads.submit(ask, server.origin, expected, n, end) for n in range(CLIENTS)]
        ingests = threads.submit(keep_ingesting, server.origin, token, changing, end)
        crawls = threads.submit(keep_crawling, crawlers.Site(server.origin), end)
        for tenth in range(1, 11):
            time.sleep(SECONDS / 10)
            if tenth == 5:
                pid_file = archive.data / "postgres/cluster/postmaster.pid"
                os.kill(int(pid_file.read_text().split()[0]), signal.SIGKILL)
            elif tenth % 2 == 0:
                files = len(os.listdir(f"/proc/{server.pid}/fd"))
                held = f"{megabytes(server.pid, 'VmRSS'):.0f} MB, {files} open files"
                yield Row(f"Soak, after {SECONDS * tenth // 10} s", held)
        seen = sum((client.result() for client in clients), Counter[str]())
        answers = f"{seen['right']:,} right, {seen['503']:,} told to wait, {seen['wrong']} wrong"
        beside = f"{ingests.result()} ingests, {crawls.result()} rounds of bad clients"
        yield Row("Soak, in all", f"{answers}; {beside}")
        if seen["wrong"] or ask(server.origin, expected, 0, time.monotonic() + 1)["503"]:
            raise SystemExit("the server gave a wrong answer, or did not recover")
