"""Editing, against Pillow's."""

import numpy
import pytest
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageOps

import ferrotype


@pytest.fixture(params=["RGB", "RGBA"])
def picture(request):
    """Smooth, and large enough for several threads and bands."""
    coarse = numpy.random.default_rng(2).integers(0, 256, (20, 30, 4), "uint8")
    bands = [Image.fromarray(coarse[..., at]).resize((643, 421), Image.BICUBIC) for at in range(4)]
    return Image.merge(request.param, bands[: len(request.param)]).convert("RGBA")


def apart(photo, expected, where=None):
    """The largest difference, with colours weighted by alpha."""
    assert (photo.width(), photo.height()) == expected.size
    ours, theirs = (
        numpy.asarray(image.convert("RGBa"), int) for image in (photo.to_pillow(), expected)
    )
    return abs(ours - theirs)[... if where is None else where].max()


@pytest.mark.parametrize("degrees", [0.3, 30, -45.5, 200])
@pytest.mark.parametrize(("filter", "allowed"), [("bilinear", 3), ("bicubic", 7)])
def test_rotate(root, picture, degrees, filter, allowed):
    def turned(image):
        return image.rotate(degrees, Image.Resampling[filter.upper()], expand=True)

    # Pillow's edges are hard, and ours smooth.
    inside = turned(Image.new("L", picture.size, 255))
    inside = ImageOps.crop(ImageOps.expand(inside, 4).filter(ImageFilter.MinFilter(7)), 4)
    photo = ferrotype.PhotoImage(picture).rotated(degrees, filter)
    assert apart(photo, turned(picture), numpy.asarray(inside) == 255) <= allowed
    area = numpy.asarray(photo)[..., 3].sum() / numpy.asarray(picture)[..., 3].sum()
    assert area == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize("radius", [0.4, 2, 15.5, 700])
def test_blur(root, picture, radius):
    expected = picture.convert("RGBa").filter(ImageFilter.GaussianBlur(radius)).convert("RGBA")
    assert apart(ferrotype.PhotoImage(picture).blurred(radius), expected) <= 4


@pytest.mark.parametrize("box", [(200, 200), (900, 300)])
def test_boxes(root, picture, box):
    photo = ferrotype.PhotoImage(picture)
    assert apart(photo.fitted(box), ImageOps.contain(picture, box, Image.LANCZOS)) <= 3
    assert apart(photo.padded(*box), ImageOps.pad(picture, box, Image.LANCZOS)) <= 3
    assert apart(photo.covered(box), ImageOps.fit(picture, box, Image.LANCZOS)) <= 3


def test_what_is_exact(root, picture):
    photo, box = ferrotype.PhotoImage(picture), (-5, 10, 300, 500)
    assert apart(photo.flipped(), ImageOps.mirror(picture)) == 0
    assert apart(photo.flipped("vertical"), ImageOps.flip(picture)) == 0
    assert apart(photo.cropped(box), picture.crop(box)) == 0
    assert apart(photo.cropped(*box), picture.crop(box)) == 0
    assert apart(photo.greyed(), picture.convert("LA").convert("RGBA")) == 0
    assert apart(photo.rotated(90.0), picture.rotate(90, expand=True)) == 0


def test_turns_of_a_picture_that_several_threads_share(root):
    samples = numpy.random.default_rng(1).integers(0, 256, (1001, 1101, 4), numpy.uint8)
    photo = ferrotype.PhotoImage(samples)
    for quarters in (1, 2, 3):
        assert (numpy.asarray(photo.rotated(90 * quarters)) == numpy.rot90(samples, quarters)).all()
    assert (numpy.asarray(photo.flipped("vertical")) == samples[::-1]).all()


def test_alpha(root, picture):
    def with_alpha(image, share):
        alpha = ImageChops.multiply(picture.getchannel("A"), share)
        return Image.merge("RGBA", (*image.split()[:3], alpha))

    def level(value):
        return Image.new("L", picture.size, value)

    photo, gold = ferrotype.PhotoImage(picture), Image.new("RGB", picture.size, "gold")
    assert apart(photo.faded(0.2), with_alpha(picture, level(51))) <= 1
    assert apart(photo.tinted("gold"), with_alpha(gold, level(255))) == 0
    mask = Image.new("L", (8 * picture.width, 8 * picture.height))
    ImageDraw.Draw(mask).rounded_rectangle((0, 0, mask.width - 1, mask.height - 1), 8 * 60, 255)
    mask = mask.reduce(8)
    assert apart(photo.masked(mask), with_alpha(picture, mask)) <= 1
    # Pillow's circle is itself a little out.
    assert apart(photo.rounded(60), with_alpha(picture, mask)) <= 48


def test_sizes_of_any_kind(root):
    photo = ferrotype.PhotoImage(width=128, height=64)
    made = [
        photo.resized(64.0, 48.0),
        photo.resized((64, 48)),
        photo.resized([63.6, 48.2]),
        photo.resized(numpy.float32(64), numpy.int64(48)),
        photo.resized(numpy.array([64, 48])),
        photo.resized("64", "48"),
    ]
    assert {(each.width(), each.height()) for each in made} == {(64, 48)}
    with pytest.raises(ValueError, match="finite"):
        photo.resized(float("nan"))
    with pytest.raises(TypeError, match="a size, or"):
        photo.resized((64, 48), 5)
