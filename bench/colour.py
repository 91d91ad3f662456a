"""What a colour profile adds to a read, and the size of lossy WebP beside libwebp's."""

import io
import os
import subprocess
import time
import tkinter
from collections.abc import Callable
from pathlib import Path

import numpy
from numpy.typing import NDArray
from PIL import Image

PROJECT = Path(__file__).resolve().parent.parent
FILES = PROJECT / "target" / "bench" / "colour"
PACKAGE = os.environ.get("FERROTYPE_PACKAGE", str(PROJECT / "target" / "release"))
NATURE = Path("/usr/share/backgrounds/mate/nature")

Samples = NDArray[numpy.float32]


def best_times(works: list[Callable[[], object]], rounds: int) -> list[float]:
    """In milliseconds. The works take turns, so that a busy machine slows them alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[index] = min(best[index], (time.perf_counter() - start) * 1000)
    return best


def display_p3() -> bytes:
    script = f"source {{{PROJECT}/tests/tcl/profiles.tcl}}; puts [binary encode hex $icc(p3)]"
    return bytes.fromhex(subprocess.check_output("tclsh8.6", input=script, text=True))


def profiles(root: tkinter.Tk) -> None:
    print("\n### Reading with a Display P3 profile\n")
    print("| File | No profile, ms | Display P3, ms | Ratio |\n|---|---|---|---|")

    def reader(path: Path) -> Callable[[], object]:
        return lambda: root.tk.eval(f"image delete [image create photo -file {{{path}}}]")

    wings = Image.open(NATURE / "TwoWings.jpg").convert("RGB")
    large = Image.open(NATURE.parent / "abstract" / "Elephants_5640x3172.jpg").convert("RGB")
    for name, picture, suffix in [
        ("JPEG, 2560x1600, smooth", wings, "jpg"),
        ("JPEG, 4032x3024, detailed", large.crop((0, 0, 4032, 3024)), "jpg"),
        ("PNG, 2560x1600", wings, "png"),
    ]:
        paths = [FILES / f"plain.{suffix}", FILES / f"p3.{suffix}"]
        for path, profile in zip(paths, [None, display_p3()], strict=True):
            picture.save(path, quality=90, icc_profile=profile)
        plain, tagged = best_times([reader(path) for path in paths], 40)
        print(f"| {name} | {plain:.1f} | {tagged:.1f} | {tagged / plain:.2f} |", flush=True)


def blurred(samples: Samples) -> Samples:
    """By SSIM's usual window: 11 by 11, Gaussian, with a deviation of 1.5."""
    weights = numpy.exp(-(numpy.arange(-5, 6, dtype=numpy.float32) ** 2) / 4.5)
    for axis in (0, 1):
        windows = numpy.lib.stride_tricks.sliding_window_view(samples, 11, axis)
        samples = windows @ (weights / weights.sum())
    return samples


def loss(picture: Image.Image, webp: bytes) -> float:
    """The logarithm of 1 less the SSIM of luma, after libwebp has decoded the file."""
    decoded = Image.open(io.BytesIO(webp))
    a, b = (numpy.asarray(one.convert("L"), numpy.float32) for one in (picture, decoded))
    mean_a, mean_b = blurred(a), blurred(b)
    squares, product = mean_a**2 + mean_b**2, mean_a * mean_b
    light = (2 * product + 6.5025) / (squares + 6.5025)
    detail = (2 * (blurred(a * b) - product) + 58.5225) / (
        blurred(a * a + b * b) - squares + 58.5225
    )
    return float(numpy.log(1 - (light * detail).mean()))


def by_libwebp(picture: Image.Image, quality: int) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "WEBP", quality=quality)
    return buffer.getvalue()


def webp_row(root: tkinter.Tk, name: str, picture: Image.Image) -> None:
    picture.save(FILES / "source.ppm")
    root.tk.call("image", "create", "photo", "source_picture", "-file", FILES / "source.ppm")

    def ours(quality: int) -> bytes:
        return bytes(root.tk.call("source_picture", "data", "-format", f"webp -quality {quality}"))

    theirs = [by_libwebp(picture, quality) for quality in (98, 95, 90, 83, 75, 60, 45, 30, 15, 5)]
    losses, sizes = [loss(picture, one) for one in theirs], numpy.log([len(one) for one in theirs])
    files = [ours(quality) for quality in (40, 75, 90)]
    ratios = [
        len(one) / numpy.exp(numpy.interp(loss(picture, one), losses, sizes)) for one in files
    ]
    own, other = best_times([lambda: ours(75), lambda: by_libwebp(picture, 75)], 5)
    cells = [name, *(f"{ratio:.2f}" for ratio in ratios), f"{len(files[1])} / {len(theirs[4])}"]
    print("|", " | ".join(cells), f"| {own:.0f} / {other:.0f} |", flush=True)


def webp(root: tkinter.Tk) -> None:
    print("\n### Lossy WebP: our size over libwebp's at equal SSIM\n")
    print("| Picture | Quality 40 | 75 | 90 | Bytes at 75, ours / libwebp's | ms at 75 |")
    print("|---|---|---|---|---|---|")
    for name, width in [("TwoWings", 256), ("Garden", 1280), ("Wood", 1280), ("Dune", 1280)]:
        picture = Image.open(NATURE / f"{name}.jpg").convert("RGB")
        picture.thumbnail((width, width))
        webp_row(root, f"{name}, {picture.width}x{picture.height}", picture)
    webp_row(root, "A screenshot", Image.open(PROJECT / "doc" / "viewer.png").convert("RGB"))


def main() -> None:
    FILES.mkdir(parents=True, exist_ok=True)
    root = tkinter.Tk()
    root.withdraw()
    root.tk.eval(f"set auto_path [linsert $auto_path 0 {{{PACKAGE}}}]; package require ferrotype")
    profiles(root)
    webp(root)


if __name__ == "__main__":
    main()
