"""Showing frames and editing, beside Pillow, and panning the view.

tkinter_rows.py [WORD...]    only the tables whose names hold a word: frames, editing, view
"""

import statistics
import subprocess
import sys
import time
import tkinter
from collections.abc import Callable
from typing import Any

import numpy
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageOps, ImageTk

import ferrotype
from pictures import PICTURE

Work = Callable[[], object]

# Each way of showing a frame: its name, what the frame is, and whose photo takes it.
WAYS = [
    ("`ImageTk.PhotoImage.paste`, without Ferrotype", "pillow", "bare"),
    ("`ImageTk.PhotoImage.paste`, after `install()`", "pillow", "installed"),
    ("`paste` of a Pillow image", "pillow", "ours"),
    ("`paste` of an RGB array", "rgb", "ours"),
    ("`paste` of a BGR array", "bgr", "ours"),
    ("Redrawing the label with no new frame", "same", "ours"),
]


def times(work: Work, rounds: int) -> list[float]:
    """In milliseconds."""
    found = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        found.append((time.perf_counter() - start) * 1000)
    return found


def redraw(root: tkinter.Tk) -> None:
    root.update()
    # A round trip, so that the X server has finished too.
    root.winfo_pointerxy()


def frame_time(kind: str, whose: str) -> float:
    picture = Image.open(PICTURE).convert("RGB")
    frames: list[Any] = [picture.crop((8 * n, 0, 8 * n + 1920, 1080)) for n in range(8)]
    if kind != "pillow":
        frames = [numpy.asarray(frame) for frame in frames]
    root = tkinter.Tk()
    if whose != "bare":
        ferrotype.install(root)
    photo: Any = (ferrotype if whose == "ours" else ImageTk).PhotoImage("RGB", (1920, 1080))
    label = tkinter.Label(root, image=photo, borderwidth=0)
    label.pack()
    options = {"layout": kind} if kind == "bgr" else {}
    photo.paste(frames[0], **options)

    def show() -> None:
        frames.append(frames.pop(0))
        if kind == "same":
            label.event_generate("<Expose>")
        else:
            photo.paste(frames[0], **options)
        redraw(root)

    return statistics.median(times(show, 70)[10:])


def frames() -> None:
    print("\n### Showing a 1920x1080 frame in a label\n")
    print("| Way | ms | Times faster |\n|---|---|---|")
    first = 0.0
    for name, *words in WAYS:
        # A process for each, since the library cannot be unloaded.
        spent = float(subprocess.check_output([sys.executable, __file__, "--frame", *words]))
        first = first or spent
        print(f"| {name} | {spent:.1f} | {first / spent:.1f} |", flush=True)


def with_alpha(picture: Image.Image, alpha: Image.Image) -> Image.Image:
    result = picture.convert("RGBA")
    result.putalpha(alpha)
    return result


def edits() -> list[tuple[str, Work, Callable[[], Image.Image]]]:
    """Each edit's name, our way and Pillow's."""
    solid = Image.open(PICTURE).convert("RGB")
    mask = Image.radial_gradient("L").resize(solid.size)
    soft, box, lanczos = with_alpha(solid, mask), (800, 800), Image.Resampling.LANCZOS
    photo, soft_photo, mask_photo = map(ferrotype.PhotoImage, (solid, soft, mask))

    def corners() -> Image.Image:
        shape = Image.new("L", solid.size)
        ImageDraw.Draw(shape).rounded_rectangle((0, 0, *solid.size), 100, 255)
        return with_alpha(solid, shape)

    def alpha() -> Image.Image:
        return soft.getchannel("A")

    bicubic, gaussian = Image.Resampling.BICUBIC, ImageFilter.GaussianBlur(8)
    return [
        ("Rotate by 30°", lambda: photo.rotated(30), lambda: solid.rotate(30, bicubic, True)),
        ("Rotate by 90°", lambda: photo.rotated(90), lambda: solid.rotate(90, expand=True)),
        ("Flip", photo.flipped, lambda: ImageOps.mirror(solid)),
        ("Crop", lambda: photo.cropped(9, 9, 1929, 1089), lambda: solid.crop((9, 9, 1929, 1089))),
        ("Fit", lambda: photo.fitted(box), lambda: ImageOps.contain(solid, box, lanczos)),
        ("Cover", lambda: photo.covered(box), lambda: ImageOps.fit(solid, box, lanczos)),
        ("Pad", lambda: photo.padded(box), lambda: ImageOps.pad(solid, box, lanczos)),
        (
            "Opacity",
            lambda: soft_photo.faded(0.5),
            lambda: with_alpha(soft, alpha().point(lambda value: value // 2)),
        ),
        (
            "Tint",
            lambda: soft_photo.tinted("white"),
            lambda: with_alpha(Image.new("RGBA", soft.size, "white"), alpha()),
        ),
        ("Grey", photo.greyed, lambda: solid.convert("L")),
        ("Blur, radius 8", lambda: photo.blurred(8), lambda: solid.filter(gaussian)),
        (
            "Mask",
            lambda: soft_photo.masked(mask_photo),
            lambda: with_alpha(soft, ImageChops.multiply(alpha(), mask)),
        ),
        ("Round corners", lambda: photo.rounded(100), corners),
    ]


def editing() -> None:
    print("\n### Editing a 2560x1600 picture\n")
    print("| Edit | Ferrotype, ms | Pillow, ms | Pillow and `ImageTk`, ms |\n|---|---|---|---|")
    root = tkinter.Tk()

    def row(name: str, ours: Work, theirs: Callable[[], Image.Image]) -> None:
        works = (ours, theirs, lambda: ImageTk.PhotoImage(theirs()))
        cells = (f"{statistics.median(times(work, 5)):.1f}" for work in works)
        print("|", name, "|", " | ".join(cells), "|", flush=True)

    for edit in edits():
        row(*edit)
    root.destroy()


def view() -> None:
    print("\n### Panning a 12000x8000 picture in a 1200x900 view\n")
    print("| Zoom | First drawing, ms | A step, median ms | Slowest step, ms |\n|---|---|---|---|")
    root = tkinter.Tk()
    photo = ferrotype.PhotoImage(width=12000, height=8000)
    root.tk.call(photo, "copy", ferrotype.PhotoImage(file=PICTURE), "-to", 0, 0, 12000, 8000)

    def row(zoom: float) -> None:
        # A new view has no reduced copies of the picture yet.
        widget = ferrotype.View(root, width=1200, height=900)
        widget.pack()
        redraw(root)
        widget.configure({"image": photo})
        widget.zoom(zoom)
        widget.see(0, 0)
        (first,) = times(lambda: redraw(root), 1)
        places = iter(range(1, 41))

        def step() -> None:
            # To and fro where there is little room, so that every step moves the picture.
            span, gone = round(12000 * zoom) - 1200, 40 * next(places)
            gone = span - abs(gone % (2 * span) - span)
            widget.scan_dragto(-gone, -gone * 2 // 3, 1)
            redraw(root)

        widget.scan_mark(0, 0)
        steps = times(step, 40)
        print(f"| {zoom:g} | {first:.0f} | {statistics.median(steps):.1f} | {max(steps):.1f} |")
        widget.destroy()

    for zoom in (0.12, 0.2, 0.26, 0.4, 0.51, 0.75, 1, 1.5, 2.9, 8):
        row(zoom)
    root.destroy()


def main(words: list[str]) -> None:
    if words[:1] == ["--frame"]:
        print(frame_time(*words[1:]))
        return
    for table in (frames, editing, view):
        if not words or any(word in table.__name__ for word in words):
            table()


if __name__ == "__main__":
    main(sys.argv[1:])
