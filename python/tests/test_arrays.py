"""To and from NumPy, Pillow and plain buffers."""

import array
import subprocess

import numpy
import pytest
from PIL import Image

import ferrotype
from ferrotype import _raster


def noise(*shape, dtype="uint8"):
    return numpy.random.default_rng(1).integers(0, 256, shape).astype(dtype)


def as_rgba(pixels):
    return numpy.asarray(Image.fromarray(numpy.ascontiguousarray(pixels)).convert("RGBA"))


VIEWS = {
    "whole": lambda a: a,
    "cropped": lambda a: a[3:-2, 5:-1],
    "every other row": lambda a: a[::2],
    "every other column": lambda a: a[:, ::2],
    "upside down": lambda a: a[::-1],
    "last axis reversed": lambda a: a[..., ::-1],
    "transposed": lambda a: a.swapaxes(0, 1),
    "one row repeated": lambda a: numpy.broadcast_to(a[:1], a.shape),
    "memoryview": lambda a: memoryview(a)[::2],
}


# The larger size is lent to the library, and the smaller copied.
@pytest.mark.parametrize("size", [(9, 13), (403, 501)])
@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
@pytest.mark.parametrize("view", VIEWS)
def test_arrays_of_any_stride(root, size, channels, view):
    pixels = VIEWS[view](noise(*size, *channels))
    assert numpy.array_equal(ferrotype.PhotoImage(pixels), as_rgba(pixels))


@pytest.mark.parametrize("kind", ["array", "cropped array", "Pillow"])
def test_a_large_frame_is_not_copied_into_tcl(root, kind):
    pixels = noise(400, 500, 3)
    frame = {"array": pixels, "cropped array": pixels[:, 9:], "Pillow": Image.fromarray(pixels)}
    photo = ferrotype.PhotoImage()
    root.tk.eval("set calls {}; trace add execution ferrotype enter {lappend calls}")
    photo.paste(frame[kind])
    assert root.tk.eval("llength $calls") == "0"
    assert photo.get(photo.width() - 1, 399) == tuple(pixels[-1, -1])


def test_without_lending(root, monkeypatch):
    monkeypatch.setattr(_raster, "_memory_module", lambda: None)
    pixels = noise(400, 500, 3)[:, 9:]
    for frame in (pixels, Image.fromarray(pixels)):
        assert numpy.array_equal(ferrotype.PhotoImage(frame), as_rgba(pixels))


@pytest.mark.parametrize("size", [(9, 7), (301, 203)])
@pytest.mark.parametrize(
    "mode",
    ["1", "L", "LA", "P", "PA", "RGB", "RGBA", "RGBX", "RGBa", "CMYK", "YCbCr", "HSV", "I", "F"],
)
def test_pillow_modes(root, mode, size):
    image = Image.fromarray(noise(*size, 4))
    image = (image if mode[-1] in "Aa" and mode != "PA" else image.convert("RGB")).convert(mode)
    photo = ferrotype.PhotoImage(image)
    assert photo.to_pillow().tobytes() == image.convert("RGBA").tobytes()
    # It is still Pillow's to change.
    assert not image.readonly


def test_pillow_images_that_are_unusual(root):
    for mode in ("I;16", "I;16B"):
        assert ferrotype.PhotoImage(Image.new(mode, (1, 1), 0x8001)).get(0, 0) == (128, 128, 128)
    keyed = Image.new("RGB", (1, 1), "red")
    keyed.info["transparency"] = (255, 0, 0)
    assert ferrotype.PhotoImage(keyed).transparency_get(0, 0)
    mapped = Image.frombuffer(
        "RGBA", (200, 200), bytes([1, 2, 3, 255]) * 40000, "raw", "RGBA", 0, 1
    )
    assert ferrotype.PhotoImage(mapped).get(199, 199) == (1, 2, 3)
    in_several_blocks = Image.new("RGB", (2500, 2000), (1, 2, 3))
    assert ferrotype.PhotoImage(in_several_blocks).get(2499, 1999) == (1, 2, 3)
    assert ferrotype.PhotoImage(Image.new("La", (1, 1), (64, 128))).pixels()[2:] == b"\x7f\x80"
    grey = ferrotype.PhotoImage(Image.new("RGB", (1, 1), "grey").convert("LAB")).get(0, 0)
    assert max(abs(channel - 128) for channel in grey) <= 2


def test_in_place_of_imagetk(root):
    red = Image.new("RGB", (4, 3), "red")
    made = [
        ferrotype.PhotoImage(red, master=root),
        ferrotype.PhotoImage(image=red),
        ferrotype.PhotoImage("RGB", (4, 3)),
        ferrotype.PhotoImage("RGB", size=(4, 3)),
        ferrotype.PhotoImage(image="RGB", size=(4, 3)),
    ]
    assert len(set(map(str, made))) == len(made)
    for photo in made:
        photo.paste(Image.new("RGB", (2, 2), "blue"))
        assert (photo.width(), photo.height(), photo.get(1, 1)) == (4, 3, (0, 0, 255))


def test_paste(root):
    pixels, patch = noise(300, 400, 3), noise(200, 200, 4)
    photo = ferrotype.PhotoImage(pixels, layout="bgr")
    photo.paste(patch, at=(-50, 150), layout="BGRA")
    expected = numpy.zeros((350, 400, 4), "uint8")
    expected[:300] = as_rgba(pixels[..., ::-1])
    expected[150:, :150] = patch[:, 50:, [2, 1, 0, 3]]
    assert numpy.array_equal(photo, expected)
    assert numpy.array_equal(photo.to_array("bgr"), expected[..., 2::-1])
    assert numpy.array_equal(photo.to_array("gray"), Image.fromarray(expected).convert("L"))
    photo.paste(ferrotype.PhotoImage(data="{red}"), (1, 0))
    photo.paste(b"\7", (2, 0), "grey", size=(1, 1))
    assert (photo.get(1, 0), photo.get(2, 0)) == ((255, 0, 0), (7, 7, 7))


def test_an_array_from_a_photo_is_a_copy_that_can_be_written(root):
    photo = ferrotype.PhotoImage(data="{red}")
    numpy.asarray(photo)[0, 0] = 0
    assert photo.get(0, 0) == (255, 0, 0)
    assert numpy.asarray(ferrotype.PhotoImage()).shape == (0, 0, 4)


def test_other_types(root):
    assert ferrotype.PhotoImage(numpy.array([[True, False]])).pixels("grey") == b"\xff\0"
    for dtype in ("<u2", ">u2"):
        assert ferrotype.PhotoImage(numpy.array([[0x1234]], dtype)).pixels("grey") == b"\x12"


def test_set_pixels_goes_by_shape(root):
    photo, rgba = ferrotype.PhotoImage(), noise(2, 3, 4)
    words = rgba.view("uint32")[..., 0]
    for same in (
        rgba,
        rgba.reshape(6, 4),
        rgba.reshape(2, 12),
        words,
        array.array("I", words.flat),
    ):
        photo.set_pixels(3, 2, same)
        assert photo.pixels() == rgba.tobytes()
    photo.set_pixels(3, 2, rgba[..., 0])
    assert photo.pixels("grey") == rgba[..., 0].tobytes()
    with pytest.raises(ValueError, match="3 by 2"):
        photo.set_pixels(2, 3, rgba)
    with pytest.raises(TypeError, match="float32"):
        photo.set_pixels(3, 2, noise(2, 3, dtype="float32"))


@pytest.mark.parametrize(
    ("image", "layout", "kind", "cause"),
    [
        (noise(2, 2, dtype="float64"), None, TypeError, "float64"),
        (noise(2, 2, 3, dtype="int64"), None, TypeError, "int64"),
        (noise(2, 2, 5), None, ValueError, "not 5"),
        (noise(2, 2, 3), "bgra", ValueError, "4 channels, not 3"),
        (noise(2, 2, 3), "yuv", ValueError, "bad layout"),
        (noise(0, 2, 3), None, ValueError, "bad shape"),
        (noise(1, 2, 2, 3), None, ValueError, "bad shape"),
        (b"abcd", None, TypeError, "give size"),
        (None, None, TypeError, "not NoneType"),
    ],
)
def test_what_is_refused(root, image, layout, kind, cause):
    photo = ferrotype.PhotoImage(data="{red}")
    with pytest.raises(kind, match=cause):
        photo.paste(image, layout=layout)
    assert photo.pixels() == b"\xff\0\0\xff"


def test_neither_library_is_imported(program):
    script = """
    import sys, ferrotype
    ferrotype.PhotoImage(memoryview(bytes(90000)).cast("B", (300, 300))).blurred(2).pixels()
    print({"numpy", "PIL"} & set(sys.modules))
    """
    assert program(script) == "set()"


def test_camera_frames_and_failure(root, tmp_path, until):
    clip, lost = tmp_path / "clip.avi", []
    make = "ffmpeg -v error -f lavfi -i color=red:64x48:r=50:d=0.2 -c:v mjpeg -pix_fmt yuvj420p"
    subprocess.run([*make.split(), clip], check=True)
    camera = ferrotype.Camera(f"file:{clip}", on_lost=lambda camera: lost.append(camera.error))
    assert camera.array() is None
    with camera:
        assert until(root, lambda: camera.array() is not None)
        assert (camera.array().shape, camera.error) == ((48, 64, 3), None)
        camera.rotate(90)
        frame = camera.array("bgr")
        assert frame.shape == (64, 48, 3)
        assert frame[0, 0, 2] > 240
        clip.write_bytes(b"")
        assert until(root, lambda: lost)
    assert "truncated" in lost[0]
