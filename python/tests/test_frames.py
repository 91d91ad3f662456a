"""Finished frames of the public animations, against Pillow's."""

import csv
import subprocess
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


def agree(ours, theirs, allowed):
    backdrop = Image.new("RGBA", ours.size, "magenta")
    flat = [Image.alpha_composite(backdrop, picture.convert("RGBA")) for picture in (ours, theirs)]
    return max(ImageStat.Stat(ImageChops.difference(*flat)).mean) <= allowed


def by_ffmpeg(path, frame, size):
    options = f"-vf select=eq(n\\,{frame}) -frames:v 1 -f rawvideo -pix_fmt rgba -"
    done = subprocess.run(["ffmpeg", "-i", path, *options.split()], capture_output=True)
    if not done.stdout:
        pytest.skip("Pillow differs, and ffmpeg cannot draw this frame")
    return Image.frombytes("RGBA", size, done.stdout)


@pytest.mark.parametrize("row", animations())
def test_frames_agree(root, row):
    path = CORPUS / "files" / row["file"]
    allowed = 3 if row["tolerance"] == "lossy" else 1
    with Image.open(path) as theirs:
        first = int(bool(theirs.info.get("default_image")))
        assert ferrotype.info(path)["frames"] == theirs.n_frames - first
        for frame in range(theirs.n_frames - first):
            theirs.seek(first + frame)
            pixels = ferrotype.PhotoImage(file=path, frame=frame).pixels()
            ours = Image.frombytes("RGBA", theirs.size, pixels)
            # Pillow blends some APNG frames against the standard, so there ffmpeg decides.
            if not agree(ours, theirs, allowed):
                assert row["format"] == "apng", frame
                assert agree(ours, by_ffmpeg(path, frame, ours.size), allowed), frame
