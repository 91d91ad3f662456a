"""Times showing, copying and putting beside the faster of bare Tk and Img on the same Tk.

Words given as arguments pick the workloads whose names contain one.
"""

import pictures
from run import FILES, OURS, PEERS, Workload, figure, run, table, wanted


def workload(name: str, kind: str, file: str, options: str = "") -> Workload:
    return Workload(name, kind, file, options, "photo.tcl")


LARGE = workload("Open and show the large JPEG", "show", "large.jpg")
WORKLOADS = [
    workload("Open and show the JPEG", "show", "baseline.jpg"),
    LARGE,
    workload("Open and show the PNG", "show", "picture.png"),
    workload("Open and show the PNG with soft alpha", "show", "alpha.png"),
    workload("Read the JPEG into a shown photo", "reread", "baseline.jpg"),
    workload("Move 200 soft 96-pixel sprites over a photo", "sprites", "sprite.png"),
    workload("Drag a soft 800x500 overlay over a photo", "overlay", "overlay.png"),
    workload("Redraw 1500 icons in a text", "text", "icons.txt"),
    workload("`copy` the picture", "copy", "picture.ppm"),
    workload("`copy` it with `-zoom 2`", "copy", "picture.ppm", "-zoom 2"),
    workload("`copy` soft alpha", "copy", "alpha.png"),
    workload("`copy` 100 icons onto the large JPEG", "stamp", "large.jpg"),
    workload("`copy` the page of text with `-subsample 2`", "copy", "text.png", "-subsample 2"),
    workload("`data` of 1280x800 as a list of colours", "list", "window.ppm"),
    workload("`put` a 300x300 list of colours", "put", "picture.ppm"),
    workload("Read the JPEG with 10,000 images alive", "crowd", "baseline.jpg"),
    workload("20,000 `put`s of one colour", "dots", "picture.ppm"),
    workload("500 different small SVG icons from `-data`", "svg", "icons.svgs"),
]


def row(work: Workload) -> list[str | float]:
    cells: list[str | float] = [work.name]
    for contender in OURS:
        result = run(work, contender)
        assert result
        peers = [found for peer in PEERS if peer.tk == contender.tk and (found := run(work, peer))]
        best = min((peer.milliseconds for peer in peers), default=None)
        cells.append(result.milliseconds)
        cells += [best, best / result.milliseconds] if best else ["", ""]
    return cells


def main() -> None:
    pictures.make(FILES)
    heads = "Workload | On 8.6, ms | Peer, ms | Times faster | On 9, ms | Peer, ms | Times faster"
    table("Showing and changing photos", heads, (row(w) for w in WORKLOADS if wanted(w.name)))
    if wanted(LARGE.name) and (shown := run(LARGE, OURS[0])):
        share = figure(shown.added_bytes / (5640 * 3172 * 4))
        print(f"\nShowing the large JPEG takes {share} times its pixels in resident memory.")


if __name__ == "__main__":
    main()
