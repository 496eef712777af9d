"""Serving, beside nginx on the same bytes and serde_json on the same document."""

import json
import re
import socket
import time
import urllib.request
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from . import workloads
from .rig import BUILD, Rig, Row, compare, run, started, timed

NGINX = """daemon off; worker_processes auto; pid {root}/pid; error_log stderr; {user}
events {{}}
http {{
  access_log off; sendfile on; tcp_nopush on; keepalive_requests 100000000; open_file_cache max=9;
  client_body_temp_path {root}; proxy_temp_path {root}; uwsgi_temp_path {root};
  scgi_temp_path {root}; fastcgi_temp_path {root};
  server {{ listen 127.0.0.1:{port}; root {root}; }}
}}"""


def get(url: str, encoding: str = "identity") -> bytes:
    request = urllib.request.Request(url, headers={"Accept-Encoding": encoding})
    with urllib.request.urlopen(request, timeout=600) as reply:
        return bytes(reply.read())


def wrk(url: str, connections: int, seconds: int = 4, encoding: str = "gzip") -> str:
    load = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", "--latency"]
    report = run("wrk", *load, "-H", f"Accept-Encoding: {encoding}", url)
    if "Non-2xx" in report or "Socket errors" in report:
        raise SystemExit(report)
    return report


def megabytes_a_second(url: str) -> float:
    """Bytes, not requests, so that downloads that are cut off at the end count too."""
    number, unit = re.findall(r"Transfer/sec:\s+([\d.]+)(\w+)", wrk(url, 64))[0]
    return float(number) * {"KB": 2**10, "MB": 2**20, "GB": 2**30}[unit] / 1e6


def requests_a_second(url: str) -> float:
    return float(re.findall(r"Requests/sec:\s+([\d.]+)", wrk(url, 64))[0])


def throughput(rig: Rig) -> Iterator[Row]:
    archive = rig.archive()
    archive.ingest(workloads.small(rig, 1000), "notes")
    archive.ingest(workloads.mixed(rig), "photos")
    archive.ingest(workloads.large(rig, 1, 100), "disk")
    archive.run("access", "notes", "box 0/folder 9/note 999.txt", "closed")
    archive.run("access", "photos", "folder 1/photo 50.jpg", "closed")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    root = rig.empty("nginx")
    user = "user root;" if root.owner() == "root" else ""
    (root / "conf").write_text(NGINX.format(root=root, port=port, user=user))

    with (
        archive.serving() as server,
        started("/usr/sbin/nginx", "-e", "stderr", "-c", root / "conf"),
    ):
        manifests = f"{server.origin}/iiif/manifest"
        canvases = json.loads(get(f"{manifests}/photos"))["items"]
        photo = next(c for c in canvases if c["label"]["none"][0].endswith(".jpg"))
        disk = json.loads(get(f"{manifests}/disk"))["items"][0]
        cases = [
            ("a cached 1,000-file manifest", f"{manifests}/notes", requests_a_second, "/s"),
            ("a thumbnail", photo["thumbnail"][0]["id"], requests_a_second, "/s"),
            ("a 100 MB original", disk["rendering"][0]["id"], megabytes_a_second, "MB/s"),
        ]
        for n, (what, url, rate, unit) in enumerate(cases):
            (root / str(n)).write_bytes(get(url, "gzip"))
            rates = rig.duel(partial(rate, url), partial(rate, f"http://127.0.0.1:{port}/{n}"))
            yield compare(f"Serve {what}", *rates, unit)


def manifest(rig: Rig) -> Iterator[Row]:
    archive, document = rig.archive(), rig.empty("peer") / "manifest.json"
    ingested = archive.ingest(workloads.small(rig, 10_000))

    def ours() -> float:
        with archive.serving() as server:
            get(f"{server.origin}/readyz")
            fetched: list[bytes] = []
            seconds = timed(lambda: fetched.append(get(f"{server.origin}/iiif/manifest/R")))
            document.write_bytes(fetched[0])
            return seconds

    def peer() -> float:
        return float(run(BUILD / "examples/json_round_trip", document).split()[0])

    yield compare("Build and send a 10,000-file manifest", *rig.duel(ours, peer), "s")
    assert len(json.loads(document.read_bytes())["items"]) == ingested.result["files"]


def latency(rig: Rig) -> Iterator[Row]:
    archive = rig.archive()
    archive.ingest(workloads.small(rig, 1000))
    heavy: Path = workloads.mixed(rig, 3000)

    # With workers, the server would go on with a killed ingest's previews when it should be idle.
    with archive.serving("--no-workers") as server:
        url = f"{server.origin}/iiif/manifest/R"
        get(url, "gzip")

        def p99() -> float:
            number, unit = re.findall(r"99%\s+([\d.]+)(\w+)", wrk(url, 8))[0]
            return float(number) * {"us": 0.001, "ms": 1, "s": 1000}[unit]

        def busy() -> float:
            with started(*archive.command("ingest", heavy, "--ref", "heavy")) as ingest:
                time.sleep(2)
                milliseconds = p99()
                if ingest.poll() is not None:
                    raise SystemExit("the ingest ended before the measurement did")
                ingest.kill()
            return milliseconds

        yield compare("Manifest p99 during an ingest, and idle", *rig.duel(busy, p99), "ms")
