"""What it costs that files are inside a container."""

import base64
import email.utils
import random
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path

from . import workloads
from .rig import Ingested, Rig, Row, compare, warm

SMALL_FILES = 100_000


def ingest(rig: Rig, source: Path, expected: int) -> Ingested:
    """A time counts only if every file was catalogued."""
    archive = rig.archive()
    warm(source)
    ingested = archive.ingest(source, "R", "--no-ocr")
    if (count := ingested.result["members"] or ingested.result["files"]) != expected:
        raise SystemExit(f"{count} files were catalogued, not {expected}")
    shutil.rmtree(archive.data)
    return ingested


def zipped(rig: Rig) -> Iterator[Row]:
    files = workloads.small(rig, SMALL_FILES)

    def fill(folder: Path) -> None:
        with zipfile.ZipFile(folder / "notes.zip", "w", zipfile.ZIP_DEFLATED) as out:
            for path in sorted(files.rglob("*.txt")):
                out.write(path, path.relative_to(files))

    source = workloads.workload(rig, "zipped", fill)
    times = rig.duel(
        lambda: ingest(rig, source, SMALL_FILES).seconds,
        lambda: ingest(rig, files, SMALL_FILES).seconds,
    )
    yield compare("Ingest a zip of 100,000 small files, and the same in a folder", *times, "s")


def message(number: int) -> bytes:
    """Threads are of four. Every fifth message has an attachment of up to 700 kB."""
    pick = random.Random(number)
    date = email.utils.formatdate(900_000_000 + 600 * number)
    head = (
        f"From sender@example.org Tue Mar  3 23:30:00 1998\nFrom: p{number % 500}@example.org\n"
        f"To: donor@example.org\nDate: {date}\nSubject: Thread {number // 4}\n"
        f"Message-ID: <{number}@example.org>\nReferences: <{number // 4 * 4}@example.org>\n"
    )
    if number % 5:
        return f"{head}\n{workloads.prose(number)}\n".encode()
    attachment = base64.encodebytes(pick.randbytes(pick.randrange(1000, 700_000))).decode()
    return (
        f"{head}Content-Type: multipart/mixed; boundary=b\n\n--b\n\n{workloads.prose(number)}\n"
        f"--b\nContent-Type: application/octet-stream; name=data{number}.bin\n"
        f"Content-Transfer-Encoding: base64\n\n{attachment}\n--b--\n\n"
    ).encode()


def mailbox(rig: Rig) -> Iterator[Row]:
    """The ratio is of the time for each message to that in the row above."""
    before = 0.0
    for gigabytes in (1, 10):
        source, count = rig.empty("mailbox"), 0
        with (source / "Inbox").open("wb") as out:
            while count % 5 or out.tell() < gigabytes * 10**9:
                out.write(message(count))
                count += 1
        ingested = ingest(rig, source, count + count // 5)
        shutil.rmtree(source)
        each = ingested.seconds / count * 1e6
        cost = (
            f"{ingested.seconds:.1f} s, {each:.0f} µs a message, {ingested.megabytes:.0f} MB; "
            f"{ingested.megabytes_with_renderers:.0f} MB with its renderer processes"
        )
        ratio = f"{each / before:.2f}" if before else ""
        yield Row(f"Ingest a mailbox of {gigabytes} GB, {count:,} messages", cost, "", ratio)
        before = each
