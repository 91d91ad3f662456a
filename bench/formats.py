"""Times the newer formats beside Pillow, its HEIF plug-in and PDFium, in tables of Markdown.

Words given as arguments pick the rows whose names contain one.
"""

import io
import os
import subprocess
import sys
import time
import tkinter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pillow_heif
import pypdfium2  # type: ignore[import-untyped]
from PIL import Image

PROJECT = Path(__file__).resolve().parent.parent
FILES = PROJECT / "target" / "bench" / "formats"
PACKAGE = os.environ.get("FERROTYPE_PACKAGE", str(PROJECT / "target" / "release"))
BACKGROUNDS = Path("/usr/share/backgrounds/mate")
PICTURE = BACKGROUNDS / "nature" / "TwoWings.jpg"
DETAILED = BACKGROUNDS / "abstract" / "Elephants_5640x3172.jpg"
ZOOM = 2

PAGE = """/Times-Roman 11 selectfont 40 13 800 {
    40 exch moveto 3 {(A line of text on a page of a report. ) show} repeat
} for showpage"""

Maker = Callable[[Path], object]


def saved(source: Path, size: tuple[int, int], **options: object) -> Maker:
    return lambda path: Image.open(source).resize(size).save(path, None, **options)


def made_by(command: str) -> Maker:
    """In the command, IN is the picture and OUT the file to make."""

    def make(path: Path) -> None:
        known = {"IN": str(PICTURE), "OUT": str(path), "PAGE": PAGE}
        subprocess.run([known.get(word, word) for word in command.split()], check=True)

    return make


SIZE, PHONE = (2560, 1600), (4032, 3024)
X265 = {"preset": "fast"}
ROWS: list[tuple[str, str, Maker]] = [
    (
        "HEIC, 4032x3024 in 48 tiles",
        "tiles.heic",
        saved(DETAILED, PHONE, quality=40, tile_size=512, enc_params=X265),
    ),
    (
        "HEIC, 4032x3024 in one piece",
        "whole.heic",
        saved(DETAILED, PHONE, quality=40, enc_params=X265),
    ),
    ("AVIF", "picture.avif", saved(PICTURE, SIZE, speed=9)),
    ("JPEG 2000, lossless", "lossless.jp2", saved(PICTURE, SIZE, mct=1)),
    (
        "JPEG 2000, lossy",
        "lossy.jp2",
        saved(PICTURE, SIZE, mct=1, irreversible=True, quality_layers=[20]),
    ),
    ("PSD", "picture.psd", made_by("convert IN -strip -compress rle OUT")),
    ("ICNS, 1024x1024", "picture.icns", saved(PICTURE, (1024, 1024))),
    ("DDS, DXT5", "picture.dds", made_by("convert IN -alpha set -define dds:mipmaps=0 OUT")),
    (
        "OpenEXR, half, ZIP",
        "picture.exr",
        made_by("ffmpeg -v error -i IN -pix_fmt gbrpf32le -format half -compression zip16 OUT"),
    ),
    ("Radiance HDR", "picture.hdr", made_by("convert IN -colorspace rgb OUT")),
    (
        "PDF, A4 of text at 144 DPI",
        "page.pdf",
        made_by("gs -q -sDEVICE=pdfwrite -sPAPERSIZE=a4 -o OUT -c PAGE"),
    ),
]


def best_times(*works: Callable[[], object]) -> list[float]:
    """In milliseconds. The works take turns, so that a busy machine slows them alike."""
    best, end = [float("inf")] * len(works), time.perf_counter() + 1
    rounds = 0
    while rounds < 3 or time.perf_counter() < end:
        rounds += 1
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[index] = min(best[index], (time.perf_counter() - start) * 1000)
    return best


def peer(path: Path) -> tuple[str, Callable[[], object]]:
    """The fastest way that a Python program has to these pixels. It makes no photo of them."""
    if path.suffix == ".pdf":
        return "pypdfium2", lambda: pypdfium2.PdfDocument(path)[0].render(ZOOM).to_pil()
    # Pillow reads neither of these two. A program's time includes starting it.
    if path.suffix == ".exr":
        command = ["ffmpeg", "-v", "error", "-i", str(path), "-pix_fmt", "rgba", "-f", "null", "-"]
        return "FFmpeg", partial(subprocess.run, command, check=True)
    if path.suffix == ".hdr":
        command = ["convert", str(path), "-colorspace", "srgb", "null:"]
        return "ImageMagick", partial(subprocess.run, command, check=True)
    return "pillow-heif" if path.suffix == ".heic" else "Pillow", lambda: Image.open(path).load()


def row(name: str, size: int, other: str, times: list[float]) -> None:
    ours, theirs = times
    cells = f"{size / 1000:.0f} | {ours:.1f} | {other} | {theirs:.1f} | {theirs / ours:.2f}"
    print(f"| {name} | {cells} |", flush=True)


def write_avif(root: tkinter.Tk, name: str) -> None:
    picture = Image.open(PICTURE).resize((1280, 800))
    picture.save(FILES / "source.ppm")
    root.tk.call("image", "create", "photo", "source_picture", "-file", FILES / "source.ppm")
    ours = partial(root.tk.call, "source_picture", "data", "-format", "avif -quality 75")
    row(name, len(ours()), "Pillow", best_times(ours, lambda: picture.save(io.BytesIO(), "AVIF")))


def is_wanted(name: str) -> bool:
    return any(word.lower() in name.lower() for word in sys.argv[1:] or [""])


def main() -> None:
    FILES.mkdir(parents=True, exist_ok=True)
    pillow_heif.register_heif_opener()
    root = tkinter.Tk()
    root.withdraw()
    root.tk.eval(f"set auto_path [linsert $auto_path 0 {{{PACKAGE}}}]; package require ferrotype")
    print("\n### The newer formats, at 2560x1600 unless the row says otherwise\n")
    print("| File | kB | Ferrotype, ms | Peer | Peer, ms | Times as fast |\n" + "|---" * 6 + "|")
    for name, file, make in ROWS:
        if not is_wanted(name):
            continue
        path = FILES / file
        if not path.exists():
            make(path)
        options = f"pdf -zoom {ZOOM}" if path.suffix == ".pdf" else "auto"
        script = f"image delete [image create photo -file {{{path}}} -format {{{options}}}]"
        other, theirs = peer(path)
        row(name, path.stat().st_size, other, best_times(partial(root.tk.eval, script), theirs))
    if is_wanted(name := "write AVIF, 1280x800"):
        write_avif(root, name)


if __name__ == "__main__":
    main()
