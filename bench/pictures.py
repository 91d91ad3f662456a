"""The benchmark's files, each made by a program that is not ours."""

import base64
import io
import random
import shutil
import struct
import subprocess
from pathlib import Path

from PIL import Image, ImageChops, ImageDraw, ImageFont

BACKGROUNDS = Path("/usr/share/backgrounds/mate")
PICTURE = BACKGROUNDS / "nature" / "TwoWings.jpg"
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"

# ImageMagick's options for each file that it makes from the picture.
CONVERTED = {
    "picture.ppm": "",
    "deep.ppm": "-depth 16",
    "baseline.jpg": "-quality 90 -sampling-factor 2x2",
    "progressive.jpg": "-quality 90 -sampling-factor 2x2 -interlace JPEG",
    "picture.png": "",
    "picture.gif": "",
    "fewer.gif": "-colors 250",
    "lzw.tif": "-compress LZW",
    "deflate.tif": "-compress Zip",
    "picture.bmp": "-define bmp:format=bmp3",
    "picture.tga": "-compress RLE",
    "picture.pcx": "",
    "picture.sgi": "-compress None",
    "picture.sun": "",
    "picture.xpm": "-resize 640x400 -colors 256",
    "picture.xbm": "-resize 640x400 -threshold 50%",
    "window.ppm": "-resize 1280x800",
}
POSTSCRIPT = """%!PS-Adobe-3.0
%%BoundingBox: 0 0 595 842
/Times-Roman findfont 12 scalefont setfont
40 14 800 {40 exch moveto (A line of text on a page) show} for showpage
"""
TENFOLD = ("baseline.jpg", "picture.png", "picture.bmp")


def text_page(path: Path) -> None:
    page, font = Image.new("RGBA", (1920, 1080)), ImageFont.truetype(FONT, 14)
    draw = ImageDraw.Draw(page)
    for top in range(0, 1080, 18):
        words = (
            "".join(random.choices("etaoinshrdlucmfw", k=random.randint(2, 9))) for _ in range(60)
        )
        draw.text((4, top), " ".join(words), "black", font)
    page.save(path)


def icons(path: Path, picture: Image.Image) -> None:
    disc = Image.new("L", (128, 128))
    ImageDraw.Draw(disc).ellipse((4, 4, 124, 124), 255)
    lines = []
    for _ in range(1000):
        x, y, buffer = random.randrange(2400), random.randrange(1400), io.BytesIO()
        icon = picture.crop((x, y, x + 128, y + 128))
        icon.putalpha(disc)
        icon.reduce(4).save(buffer, "PNG")
        lines.append(base64.b64encode(buffer.getvalue()))
    path.write_bytes(b"\n".join(lines))


def overlays(folder: Path, picture: Image.Image) -> None:
    for name, size in {"sprite.png": (96, 96), "overlay.png": (800, 500)}.items():
        overlay = picture.resize(size)
        overlay.putalpha(ImageChops.invert(Image.radial_gradient("L")).resize(size))
        overlay.save(folder / name)


def svg_icons(path: Path) -> None:
    def points(count: int) -> str:
        return " ".join(f"{random.uniform(1, 23):.1f}" for _ in range(2 * count))

    def icon() -> str:
        x, y = points(1).split()
        return (
            '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24" viewBox="0 0 24 24">'
            f'<path d="M{points(1)}C{points(6)}z" fill="#{random.randrange(1 << 24):06x}"/>'
            f'<circle cx="{x}" cy="{y}" r="5" fill="none" stroke="#333" stroke-width="2"/></svg>'
        )

    path.write_text("\n".join(icon() for _ in range(500)))


def measurements(folder: Path, picture: Image.Image) -> None:
    """RAW, FLIR and DTED, which no common program writes."""
    grey = picture.convert("L").point(lambda value: value * 0.5).convert("I;16")
    fields = "Width=2560 Height=1600 NumChan=1 ByteOrder=Intel ScanOrder=TopDown PixelType=short"
    header = "".join(f"{line}\n" for line in ["Magic=RAW", *fields.split()]).encode()
    (folder / "picture.raw").write_bytes(header + grey.tobytes())
    header = struct.pack("<32s2I4H", b"FPF Public Image Format", 2, 892, 0, 0, 2560, 1600)
    (folder / "picture.fpf").write_bytes(header.ljust(892, b"\0") + grey.tobytes())
    side = 1201
    samples = grey.crop((0, 0, side, side)).tobytes("raw", "I;16B")
    columns = (
        b"\xaa" + bytes(7) + samples[at : at + 2 * side] for at in range(0, len(samples), 2 * side)
    )
    records = b"".join(column + struct.pack(">I", sum(column)) for column in columns)
    header = b"UHL1".ljust(361) + f"{side}{side}".encode()
    (folder / "picture.dt1").write_bytes(header.ljust(3428) + records)


def make(folder: Path) -> None:
    # The last file to be made.
    if (folder / "icons.svgs").exists():
        return
    print("Making the pictures", flush=True)
    folder.mkdir(parents=True, exist_ok=True)
    random.seed(1)
    picture = Image.open(PICTURE).convert("RGB")
    for name, options in CONVERTED.items():
        subprocess.run(["convert", PICTURE, "-strip", *options.split(), folder / name], check=True)
    picture.resize((595, 842)).save(folder / "picture.pdf")
    (folder / "page.ps").write_text(POSTSCRIPT)
    # The picture repeated, so that detail per pixel stays the same, and rolled, so that deflate
    # cannot copy one tile from the last.
    large = Image.new("RGB", (2560 * 5, 1600 * 2))
    for tile in range(10):
        large.paste(ImageChops.offset(picture, 0, 160 * tile), (tile % 5 * 2560, tile // 5 * 1600))
    for name in TENFOLD:
        large.save(folder / f"tenfold-{name}", quality=90)
    shutil.copy(BACKGROUNDS / "abstract" / "Elephants_5640x3172.jpg", folder / "original.jpg")
    Image.open(folder / "original.jpg").save(folder / "large.jpg", quality=90)
    shutil.copy(BACKGROUNDS / "abstract" / "Flow.png", folder / "alpha.png")
    picture.resize((255, 255)).save(folder / "picture.ico", sizes=[(255, 255)], bitmap_format="bmp")
    text_page(folder / "text.png")
    icons(folder / "icons.txt", picture)
    frames = [picture.crop((10 * n, 600, 10 * n + 960, 1140)).reduce(2) for n in range(100)]
    frames[0].save(folder / "frames.gif", save_all=True, append_images=frames[1:], optimize=False)
    measurements(folder, picture)
    overlays(folder, picture)
    svg_icons(folder / "icons.svgs")
