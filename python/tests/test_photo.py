import base64
import io
import subprocess
import sys
import tkinter
from pathlib import Path

import pytest
from PIL import Image

import ferrotype


def size(photo):
    return photo.width(), photo.height()


def test_install_teaches_the_stock_class(encoded, tmp_path):
    (tmp_path / "a.jpg").write_bytes(encoded("JPEG"))
    script = """if True:
        import tkinter, ferrotype
        root = tkinter.Tk()
        print(root.tk.eval("catch {image create photo -file a.jpg}"))
        ferrotype.install()
        ferrotype.install(root)
        print(tkinter.PhotoImage(file="a.jpg").width())
    """
    assert run("-c", script, cwd=tmp_path).stdout == "1\n8\n"


def test_every_kind_of_source(root, encoded, tmp_path):
    data = encoded("BMP")
    path = tmp_path / "a.bmp"
    path.write_bytes(data)
    text = base64.b64encode(data)
    with path.open("rb") as file:
        files = [path, str(path), file, io.BytesIO(data), data]
        photos = [ferrotype.PhotoImage(file=source) for source in files]
    datas = [data, bytearray(data), memoryview(data), text, text.decode(), io.BytesIO(data)]
    photos += [ferrotype.PhotoImage(data=source) for source in datas]
    assert {photo.pixels() for photo in photos} == {bytes([200, 100, 50, 255]) * 48}


def test_what_the_stock_class_takes(root):
    assert size(ferrotype.PhotoImage(width=3, height=2)) == (3, 2)
    assert ferrotype.PhotoImage("mine", {"data": "{red blue}"}, root).get(1, 0) == (0, 0, 255)
    assert size(ferrotype.PhotoImage(data="P1 2 1 0 1", format="ppm").zoom(2)) == (4, 2)


def test_upright_and_fitted(root, encoded):
    exif = Image.Exif()
    exif[274] = 6
    data = encoded("JPEG", (80, 40), exif=exif)
    assert size(ferrotype.PhotoImage(data=data)) == (40, 80)
    assert size(ferrotype.PhotoImage(data=data, orient=False)) == (80, 40)
    assert size(ferrotype.PhotoImage(data=data, fit=(20, 20))) == (10, 20)


@pytest.mark.parametrize("profile", [None, "1.4"])
@pytest.mark.parametrize("format", ["gif", "png", "bmp", "webp", "tiff", "xpm"])
def test_to_bytes(root, encoded, format, profile):
    photo = ferrotype.PhotoImage(data=encoded())
    if profile:
        root.tk.call("package", "require", "Img", profile)
    data = photo.to_bytes(format)
    assert ferrotype.info(data=data)["format"] == format
    if format != "xpm":
        assert Image.open(io.BytesIO(data)).convert("RGB").getpixel((7, 5)) == (200, 100, 50)


def test_write_options(root):
    photo = ferrotype.PhotoImage(width=9, height=9)
    data = photo.to_bytes("jpeg", quality=95, progressive=True, background="black", resolution=300)
    jpeg = Image.open(io.BytesIO(data))
    assert jpeg.info["progressive"]
    assert (jpeg.info["dpi"], jpeg.convert("RGB").getpixel((0, 0))) == ((300, 300), (0, 0, 0))


@pytest.mark.parametrize("name", ["a b.jpg", "{a.jpg", "$x[exit].jpg", "-a.jpg", "~a.jpg", "é.JPG"])
def test_names_stay_data(root, encoded, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    ferrotype.PhotoImage(data=encoded()).save(name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    with Image.open(name) as saved:
        assert saved.format == "JPEG"
    assert size(ferrotype.PhotoImage(file=name)) == (8, 6)
    assert ferrotype.info(name)["width"] == 8


def test_values_stay_data(root, encoded):
    text = "} [exit] $x {"
    data = ferrotype.PhotoImage(data=encoded()).to_bytes("png", tags={"Title": text})
    assert Image.open(io.BytesIO(data)).info["Title"] == text


def test_save_to_a_file_object(root, encoded, tmp_path):
    photo = ferrotype.PhotoImage(data=encoded())
    buffer = io.BytesIO()
    photo.save(buffer)
    with (tmp_path / "a.gif").open("wb") as file:
        photo.save(file)
    assert buffer.getvalue().startswith(b"\x89PNG")
    assert (tmp_path / "a.gif").read_bytes().startswith(b"GIF89a")


@pytest.mark.parametrize(
    ("options", "kind", "cause"),
    [
        ({"file": "missing.png"}, tkinter.TclError, "no such file"),
        ({"data": b"no picture"}, tkinter.TclError, "couldn't recognize"),
        ({"data": b"P6 9 9 255 abc"}, tkinter.TclError, "truncated"),
        ({"data": b""}, ValueError, "empty"),
        ({"data": 5}, TypeError, "not int"),
        ({"file": io.StringIO("x")}, TypeError, "binary"),
        ({"file": "a", "data": b"b"}, TypeError, "not both"),
        ({"data": b"P1 1 1 0", "fit": (0, 5)}, tkinter.TclError, "-fit"),
    ],
)
def test_bad_input(root, options, kind, cause):
    with pytest.raises(kind, match=cause):
        ferrotype.PhotoImage(**options)


def test_resized_rotated_and_set(root):
    photo = ferrotype.PhotoImage()
    photo.set_pixels(2, 1, bytes([255, 0, 0, 255, 0, 0, 255, 255]))
    assert photo.rotated(90).get(0, 0) == (0, 0, 255)
    assert size(photo.resized(10)) == (10, 5)


@pytest.mark.parametrize("source", ["file", "data"])
def test_play_and_info(root, encoded, tmp_path, until, source):
    more = [Image.new("RGB", (8, 6), "blue")]
    data = encoded("GIF", save_all=True, append_images=more, duration=[20, 30], loop=0)
    (tmp_path / "a.gif").write_bytes(data)
    given = {source: data if source == "data" else tmp_path / "a.gif"}
    facts = {"format": "gif", "width": 8, "height": 6, "frames": 2, "delays": [20, 30], "loop": 0}
    assert ferrotype.info(**given) == facts
    assert ferrotype.PhotoImage(**given, frame=1).get(0, 0) == (0, 0, 255)
    photo = ferrotype.PhotoImage(**given)
    photo.play()
    seen = set()
    assert until(root, lambda: seen.add(photo.get(0, 0)) or len(seen) == 2)
    photo.stop()


def run(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_info_needs_no_display():
    script = "import ferrotype; print(ferrotype.info(data=b'P1 3 1 0 0 0')['width'])"
    assert run("-c", script, env={}).stdout == "3\n"


def test_embed(root, encoded, tmp_path):
    names = ["open file.png", "open-file.gif", "16.png"]
    for name in names:
        (tmp_path / name).write_bytes(encoded(size=(90, 90)))
    module = {}
    exec(run("-m", "ferrotype", "embed", *names, cwd=tmp_path).stdout, module)
    for constant in ["OPEN_FILE", "OPEN_FILE_2", "IMAGE_16"]:
        assert size(tkinter.PhotoImage(data=module[constant])) == (90, 90)
    assert "missing.png" in run("-m", "ferrotype", "embed", "missing.png").stderr


def test_view(encoded, tmp_path):
    (tmp_path / "a b.webp").write_bytes(encoded("WEBP"))
    script = """if True:
        import sys, tkinter, ferrotype.__main__
        def report(root):
            root.tk.eval("vwait viewer::loading; update")
            print(root.title(), root.tk.eval("image width [.view itemcget picture -image]"))
        tkinter.Tk.mainloop = report
        ferrotype.__main__.main()
    """
    assert run("-c", script, "view", "a b.webp", cwd=tmp_path).stdout == "a b.webp - Ferrotype 8\n"


def test_camera(root, tmp_path, until):
    clip, copy = tmp_path / "clip.avi", tmp_path / "copy.avi"
    make = "ffmpeg -v error -f lavfi -i color=red:64x48:r=50:d=0.2 -c:v mjpeg -pix_fmt yuvj420p"
    subprocess.run([*make.split(), clip], check=True)
    photo, frames = ferrotype.PhotoImage(), []
    with ferrotype.Camera(f"file:{clip}", frames.append, photo=photo) as camera:
        camera.record(copy)
        assert until(root, lambda: len(frames) >= 3)
        assert camera.capturing
        assert camera.formats()[0]["frame-size"] == "64x48"
        camera.rotate(90)
        assert size(camera.image()) == (48, 64)
    assert not camera.capturing
    assert photo.get(5, 5)[0] > 240
    assert Path(copy).read_bytes().count(b"\xff\xd8") >= 1
    with pytest.raises(tkinter.TclError, match="error while opening"):
        ferrotype.Camera("file:missing.avi")
