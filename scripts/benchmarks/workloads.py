"""Makes the folders that are ingested. No two files have the same bytes."""

import io
import os
import random
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image

from .rig import Rig, run

LETTERS = "eeeeeeetttttaaaaooooiiinnnssshhhrrrddllcumwfgypbvk"
PICK = random.Random(0)
WORDS = ["".join(PICK.choices(LETTERS, k=PICK.randint(2, 9))) for _ in range(20_000)]
# As in a language, a word is used in inverse proportion to its rank.
TEXT = [word for rank, word in enumerate(WORDS, 1) for _ in range(max(1, 10_000 // rank))]
PICK.shuffle(TEXT)


def prose(seed: int, lines: int = 30) -> str:
    start = random.Random(seed).randrange(len(TEXT) - 10 * lines)
    rows = (" ".join(TEXT[at : at + 10]) for at in range(start, start + 10 * lines, 10))
    return f"Note {seed}\n\n" + "\n".join(rows) + "\n"


def workload(rig: Rig, name: str, fill: Callable[[Path], None]) -> Path:
    folder = rig.work / name
    if not folder.exists():
        fill(unfinished := rig.empty("unfinished"))
        unfinished.rename(folder)
    return folder


def write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def small(rig: Rig, count: int) -> Path:
    """Text files of about 2 kB, 100 to a folder."""

    def fill(folder: Path) -> None:
        for n in range(count):
            write(folder / f"box {n // 10_000}/folder {n // 100}/note {n}.txt", prose(n).encode())

    return workload(rig, f"small-{count}", fill)


def deep(rig: Rig, levels: int) -> Path:
    """A file at every level. Its paths are too long to open by name."""

    def fill(folder: Path) -> None:
        parent = os.open(folder, os.O_DIRECTORY)
        for n in range(levels):
            with open(os.open("note.txt", os.O_WRONLY | os.O_CREAT, dir_fd=parent), "w") as file:
                file.write(prose(n, 1))
            os.mkdir("d", dir_fd=parent)
            child = os.open("d", os.O_DIRECTORY, dir_fd=parent)
            os.close(parent)
            parent = child
        os.close(parent)

    return workload(rig, f"deep-{levels}", fill)


def large(rig: Rig, count: int = 8, megabytes: int = 500) -> Path:
    def fill(folder: Path) -> None:
        block = random.Random(1).randbytes(1_000_000)
        for n in range(count):
            with (folder / f"disk {n}").open("wb") as file:
                file.writelines([bytes([0, n])] + [block] * megabytes)

    return workload(rig, f"large-{count}x{megabytes}", fill)


def photo(seed: int) -> bytes:
    """Twelve megapixels of blur and grain, which compress about as a camera's do."""
    size, pick = (4000, 3000), random.Random(seed)
    blur = Image.frombytes("RGB", (36, 27), pick.randbytes(36 * 27 * 3))
    grain = Image.frombytes("L", size, pick.randbytes(size[0] * size[1])).convert("RGB")
    jpeg = io.BytesIO()
    Image.blend(blur.resize(size), grain, 0.07).save(jpeg, "JPEG", quality=90)
    return jpeg.getvalue()


def scan(rig: Rig) -> Path:
    """One uncompressed TIFF of 48 megapixels."""

    def fill(folder: Path) -> None:
        Image.open(io.BytesIO(photo(0))).resize((8000, 6000)).save(folder / "scan.tif")

    return workload(rig, "scan", fill)


def page(seed: int, sections: int) -> str:
    body = (f"<h2>Part {n}</h2><p>{prose(seed * 100 + n, 25)}</p>" for n in range(sections))
    return f"<html><body><h1>Paper {seed}</h1>{''.join(body)}</body></html>"


def slides(seed: int) -> str:
    spaces = {
        "office": "office",
        "draw": "drawing",
        "text": "text",
        "svg": "svg-compatible",
    }.items()
    names = " ".join(
        f'xmlns:{a}="urn:oasis:names:tc:opendocument:xmlns:{b}:1.0"' for a, b in spaces
    )
    frame = '<draw:frame svg:x="2cm" svg:y="2cm" svg:width="22cm" svg:height="12cm">'
    pages = "".join(
        f"<draw:page>{frame}<draw:text-box><text:p>{prose(seed * 100 + n, 6)}</text:p>"
        "</draw:text-box></draw:frame></draw:page>"
        for n in range(6)
    )
    kind = 'office:mimetype="application/vnd.oasis.opendocument.presentation"'
    body = f"<office:body><office:presentation>{pages}</office:presentation></office:body>"
    return f'<?xml version="1.0"?><office:document {names} {kind}>{body}</office:document>'


def table(seed: int) -> str:
    return "".join(f"{TEXT[seed + n]},{n},{n * seed},{n / 7:.2f}\n" for n in range(80))


def convert(texts: dict[str, str], to: str, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in texts.items():
            Path(scratch, name).write_text(text)
        command = ["soffice", f"-env:UserInstallation=file://{scratch}/profile", "--headless"]
        if next(iter(texts)).endswith(".html"):
            command.append("--infilter=HTML (StarWriter)")
        run(*command, "--convert-to", to, "--outdir", folder, *texts, cwd=Path(scratch))


def mixed(rig: Rig, count: int = 300) -> Path:
    """30% photographs, 40% PDFs of one to four pages, and 30% text."""

    def fill(folder: Path) -> None:
        photos = [photo(seed) for seed in range(3)]
        convert({f"{n}.html": page(n, 1 + n) for n in range(8)}, "pdf", folder / "models")
        pdfs = [path.read_bytes() for path in sorted((folder / "models").iterdir())]
        shutil.rmtree(folder / "models")
        for n in range(count):
            place, mark = folder / f"folder {n // 50}", b"%08d" % n
            if n % 10 < 3:
                jpeg = photos[n % 3]
                write(place / f"photo {n}.jpg", jpeg[:20] + b"\xff\xfe\0\x0a" + mark + jpeg[20:])
            elif n % 10 < 7:
                write(place / f"paper {n}.pdf", pdfs[n % len(pdfs)] + b"\n%" + mark + b"\n")
            else:
                write(place / f"note {n}.txt", prose(n).encode())

    return workload(rig, f"mixed-{count}", fill)


def office(rig: Rig) -> Path:
    """60 texts, 20 spreadsheets and 20 slide shows, in eight formats."""

    def fill(folder: Path) -> None:
        for k, to in enumerate(["doc:MS Word 97", "docx:MS Word 2007 XML", "odt", "rtf"]):
            convert({f"text {k}-{n}.html": page(k * 15 + n, 5) for n in range(15)}, to, folder)
        for k, to in enumerate(["xls", "xlsx"]):
            convert({f"sheet {k}-{n}.csv": table(k * 10 + n) for n in range(10)}, to, folder)
        for k, to in enumerate(["ppt", "pptx"]):
            convert({f"talk {k}-{n}.fodp": slides(k * 10 + n) for n in range(10)}, to, folder)

    return workload(rig, "office", fill)
