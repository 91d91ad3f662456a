"""Times Ferrotype beside bare Tk, the real Img and Pillow, and prints tables in Markdown.

Words given as arguments pick the workloads or sections whose names contain one.
"""

import math
import os
import platform
import statistics
import subprocess
import sys
import timeit
import tkinter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from PIL import Image, ImageChops, ImageStat, ImageTk

import ferrotype
import pictures

PROJECT = Path(__file__).resolve().parent.parent
FILES = PROJECT / "target" / "bench"
TK9 = str(PROJECT / "tools" / "tk9")
PACKAGE = os.environ.get("FERROTYPE_PACKAGE", str(PROJECT / "target" / "release"))


@dataclass(frozen=True)
class Workload:
    name: str
    kind: str
    file: str
    format: str = ""
    script: str = "time.tcl"


@dataclass(frozen=True)
class Contender:
    name: str
    library: str
    tk: int


@dataclass(frozen=True)
class Result:
    milliseconds: float
    added_bytes: int
    written: bytes


OURS = [Contender("Tk 8.6", "ferrotype", 8), Contender("Tk 9", "ferrotype", 9)]
PEERS = [
    Contender("Img 1.4", "img", 8),
    Contender("Img 2.0", "img", 9),
    Contender("bare Tk 8.6", "bare", 8),
    Contender("bare Tk 9", "bare", 9),
]

MAIN = [
    Workload("JPEG, baseline", "read", "baseline.jpg"),
    Workload("JPEG, progressive", "read", "progressive.jpg"),
    Workload("JPEG, 5640x3172", "read", "large.jpg"),
    Workload("PNG", "read", "picture.png"),
    Workload("PNG, soft alpha", "read", "alpha.png"),
    Workload("PNG, page of text", "read", "text.png"),
    Workload("GIF", "read", "picture.gif"),
    Workload("TIFF, LZW", "read", "lzw.tif"),
    Workload("TIFF, deflate", "read", "deflate.tif"),
    Workload("BMP", "read", "picture.bmp"),
    Workload("PPM", "read", "picture.ppm"),
    Workload("PPM, 16 bit", "read", "deep.ppm"),
    Workload("TGA, RLE", "read", "picture.tga"),
    Workload("PCX", "read", "picture.pcx"),
    Workload("SGI", "read", "picture.sgi"),
    Workload("XPM, 640x400", "read", "picture.xpm"),
    Workload("100 GIF frames", "frames", "frames.gif"),
    Workload("1000 base64 icons", "icons", "icons.txt"),
    Workload("write PNG", "write", "picture.ppm", "png"),
    Workload("write JPEG", "write", "picture.ppm", "jpeg -quality 90"),
    Workload("write GIF", "write", "fewer.gif", "gif"),
    Workload("write TIFF", "write", "picture.ppm", "tiff -compression deflate"),
    Workload("write BMP", "write", "picture.ppm", "bmp"),
]
OTHERS = [
    Workload("JPEG, 5640x3172, progressive, 16 MB", "read", "original.jpg"),
    Workload("Sun raster", "read", "picture.sun"),
    Workload("ICO, 255x255", "read", "picture.ico"),
    Workload("XBM, 640x400", "read", "picture.xbm"),
    Workload("RAW, 16 bit", "read", "picture.raw"),
    Workload("FLIR", "read", "picture.fpf"),
    Workload("DTED, 1201x1201", "read", "picture.dt1"),
    Workload("PostScript, A4", "read", "page.ps"),
    Workload("PDF, A4", "read", "picture.pdf"),
    Workload("window, 1280x800", "window", "window.ppm"),
    Workload("pixmap, 640x400", "pixmap", "picture.xpm"),
]


def wish(tk: int) -> list[str]:
    return ["wish8.6"] if tk == 8 else [TK9, "wish"]


@cache
def run(workload: Workload, contender: Contender) -> Result | None:
    """None if the contender cannot do it."""
    if (contender.name, workload.file) == ("Img 1.4", "picture.pdf"):
        return None  # It hangs.
    root = subprocess.check_output([TK9, "root"], text=True).strip() if contender.tk == 9 else ""
    path = {"ferrotype": PACKAGE, "img": f"{root}/usr/lib/tcltk/{platform.machine()}-linux-gnu"}
    arguments = [contender.library, f"{{{path.get(contender.library, '')}}}"]
    arguments += [workload.kind, str(FILES / workload.file), workload.format]
    command = [*wish(contender.tk), str(PROJECT / "bench" / workload.script), *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        if contender in OURS:
            sys.exit(f"{workload.name} failed: {done.stderr}")
        return None
    milliseconds, kilobytes = done.stdout.split()
    written = (FILES / "written").read_bytes() if workload.kind == "write" else b""
    return Result(float(milliseconds), int(kilobytes) * 1024, written)


def ours(workload: Workload) -> list[Result]:
    return [result for contender in OURS if (result := run(workload, contender))]


def fastest_peer(workload: Workload) -> tuple[str, Result]:
    results = [(peer.name, result) for peer in PEERS if (result := run(workload, peer))]
    return min(results, key=lambda pair: pair[1].milliseconds)


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.1f}" if value >= 1 else f"{value:.2f}"


def table(title: str, heads: str, rows: Iterable[Iterable[str | float]]) -> None:
    print(f"\n### {title}\n\n| {heads} |\n|{'---|' * (heads.count('|') + 1)}")
    for row in rows:
        cells = (cell if isinstance(cell, str) else figure(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def race(title: str, workloads: list[Workload]) -> None:
    ratios = []

    def row(workload: Workload) -> list[str | float]:
        name, peer = fastest_peer(workload)
        times = [result.milliseconds for result in ours(workload)]
        ratios.append(peer.milliseconds / max(times))
        return [workload.name, *times, f"{figure(peer.milliseconds)} ({name})", ratios[-1]]

    if workloads:
        heads = "Workload | On 8.6, ms | On 9, ms | Fastest peer, ms | Times faster"
        table(title, heads, map(row, workloads))
        least, median, most = map(figure, (min(ratios), statistics.median(ratios), max(ratios)))
        print(f"\nThe median is {median} times faster, and the range {least} to {most}.")


def named(*names: str) -> list[Workload]:
    return [workload for workload in MAIN if workload.name in names]


def sizes() -> None:
    def describe(result: Result, workload: Workload) -> str:
        text = f"{len(result.written):,} bytes"
        if "JPEG" not in workload.name:
            return text
        (FILES / "written").write_bytes(result.written)
        error = ImageChops.difference(
            Image.open(FILES / "written"), Image.open(FILES / workload.file)
        )
        mean_square = statistics.mean(rms**2 for rms in ImageStat.Stat(error).rms)
        return f"{text}, {10 * math.log10(255**2 / mean_square):.2f} dB"

    writes = named("write PNG", "write JPEG", "write GIF", "write TIFF")
    rows = ([w.name, describe(ours(w)[0], w), describe(fastest_peer(w)[1], w)] for w in writes)
    table("What is written", "Workload | Ferrotype | Fastest peer", rows)


def memory() -> None:
    photo_bytes = 2560 * 1600 * 4

    def row(workload: Workload) -> list[str | float]:
        large = Workload("", "read", f"tenfold-{workload.file}")
        usual, tenfold = ours(workload)[0], ours(large)[0]
        shares = [usual.added_bytes / photo_bytes, tenfold.added_bytes / photo_bytes / 10]
        shares.append(tenfold.milliseconds / usual.milliseconds / 10)
        return [workload.name, *(f"{share:.2f}" for share in shares)]

    heads = "Read | Peak memory / photo | At ten times the size | Time per pixel there / usual"
    table("Memory and scale", heads, map(row, named("JPEG, baseline", "PNG", "BMP")))


def best(action: Callable[[], object]) -> float:
    return min(timeit.repeat(action, number=1, repeat=9)) * 1000


def pillow() -> None:
    root = tkinter.Tk()
    picture = Image.open(FILES / "picture.ppm").copy()

    def to_photo(name: str) -> list[float]:
        return [
            best(lambda: ferrotype.PhotoImage(file=FILES / name)),
            best(lambda: ImageTk.PhotoImage(Image.open(FILES / name))),
        ]

    thumbnail = ours(Workload("", "fit", "large.jpg", "auto -fit {256 256}"))[0].milliseconds
    resize = ours(Workload("", "resize", "picture.ppm"))[0].milliseconds
    times = {
        "JPEG to a tkinter photo": to_photo("baseline.jpg"),
        "PNG to a tkinter photo": to_photo("picture.png"),
        "256-pixel thumbnail of the large JPEG": [
            thumbnail,
            best(lambda: Image.open(FILES / "large.jpg").thumbnail((256, 256))),
        ],
        "Lanczos resize to 1280x800": [
            resize,
            best(lambda: picture.resize((1280, 800), Image.Resampling.LANCZOS)),
        ],
    }
    root.destroy()
    rows: list[list[str | float]] = [[name, a, b, b / a] for name, (a, b) in times.items()]
    table("Beside Pillow", "Work | Ferrotype, ms | Pillow, ms | Times faster", rows)


def loading() -> None:
    first, second = (figure(result.milliseconds) for result in ours(Workload("", "load", "")))
    print(f"\n`package require ferrotype` takes {first} ms on 8.6, and {second} ms on 9.")


def script(title: str, name: str) -> None:
    print(f"\n### {title}\n", flush=True)
    environment = {**os.environ, "TCLLIBPATH": f"{{{PACKAGE}}}"}
    subprocess.run([*wish(8), PROJECT / "bench" / name], env=environment, check=True)


def churn() -> None:
    script("Memory over time", "churn.tcl")


def camera() -> None:
    script("Camera", "camera.tcl")


def wanted(name: str) -> bool:
    return len(sys.argv) < 2 or any(word.lower() in name.lower() for word in sys.argv[1:])


def main() -> None:
    pictures.make(FILES)
    race("The main workloads", [workload for workload in MAIN if wanted(workload.name)])
    race("The other formats", [workload for workload in OTHERS if wanted(workload.name)])
    for section in (sizes, memory, pillow, loading, churn, camera):
        if wanted(section.__name__):
            section()


if __name__ == "__main__":
    main()
