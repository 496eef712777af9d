"""How long the viewers take to open a manifest as it grows. `site.part_canvases` rests on this."""

import json
import os
import shutil
import urllib.request
from collections.abc import Iterator
from typing import Any

from . import workloads
from .rig import Rig, Row, started

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1280,800",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]

# Ends when the first image is described and the page then has time to spare.
OPENED = """const done = arguments[0];
performance.setResourceTimingBufferSize(1e6);
const poll = setInterval(() => {
  if (!performance.getEntriesByType('resource').some(r => r.name.endsWith('info.json'))) return;
  clearInterval(poll);
  requestIdleCallback(() => done(performance.now() / 1000));
}, 20);"""


def command(url: str, body: dict[str, Any] | None, method: str = "POST") -> Any:
    data = None if body is None else json.dumps(body).encode()
    with urllib.request.urlopen(urllib.request.Request(url, data, method=method)) as reply:
        return json.load(reply)["value"]


def viewers(rig: Rig) -> Iterator[Row]:
    archive, settings = rig.archive(), rig.empty("peer") / "fonds.toml"
    settings.write_text("[site]\npart_canvases = 100000\n")
    counts = (100, 1000, 3000, 10_000)
    for count in counts:
        archive.ingest(workloads.small(rig, count), str(count))

    with (
        archive.serving("--config", settings) as server,
        started("chromedriver", "--port=0") as driver,
    ):
        ready = next(line for line in driver.stdout or [] if "successfully on port" in line)
        sessions = f"http://127.0.0.1:{ready.split()[-1].rstrip('.')}/session"
        wanted = {
            "goog:chromeOptions": {"binary": shutil.which("chromium"), "args": FLAGS},
            "timeouts": {"script": 300_000},
        }
        opened = command(sessions, {"capabilities": {"alwaysMatch": wanted}})
        session = f"{sessions}/{opened['sessionId']}"

        def seconds(viewer: str, count: int) -> float:
            command(f"{session}/url", {"url": f"{server.origin}/view/{viewer}/{count}"})
            return float(command(f"{session}/execute/async", {"script": OPENED, "args": []}))

        try:
            for viewer, name in [("mirador", "Mirador"), ("uv", "Universal Viewer")]:
                seconds(viewer, counts[0])  # The viewer's own script is fetched and compiled once.
                times = ", ".join(f"{seconds(viewer, count):.1f}" for count in counts)
                yield Row(f"{name} opens 100, 1,000, 3,000 and 10,000 files", f"{times} s")
        finally:
            command(session, None, "DELETE")
