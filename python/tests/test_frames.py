"""Finished frames of the public animations, against Pillow's."""

import csv
from pathlib import Path

import pytest
from PIL import Image, ImageChops, ImageStat

import ferrotype

CORPUS = Path(__file__).resolve().parents[3] / "shared" / "corpus"


def animations():
    if not CORPUS.is_dir():
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"no corpus at {CORPUS}"))]
    with (CORPUS / "manifest.tsv").open() as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    # The corpus notes where Pillow is at odds with a suite's own reference.
    return [
        pytest.param(row, id=row["file"])
        for row in rows
        if row["format"] in {"gif", "apng", "webp"}
        and "frames" in row["notes"]
        and "differs: pillow" not in row["notes"]
    ]


def flattened(picture):
    return Image.alpha_composite(Image.new("RGBA", picture.size, "magenta"), picture)


@pytest.mark.parametrize("row", animations())
def test_frames_agree(root, row):
    path = CORPUS / "files" / row["file"]
    with Image.open(path) as theirs:
        first = int(bool(theirs.info.get("default_image")))
        assert ferrotype.info(path)["frames"] == theirs.n_frames - first
        for frame in range(theirs.n_frames - first):
            theirs.seek(first + frame)
            pixels = ferrotype.PhotoImage(file=path, frame=frame).pixels()
            ours = Image.frombytes("RGBA", theirs.size, pixels)
            difference = ImageChops.difference(flattened(ours), flattened(theirs.convert("RGBA")))
            allowed = 3 if row["tolerance"] == "lossy" else 1
            assert max(ImageStat.Stat(difference).mean) <= allowed, frame
