"""What a program does around its images: installing, loading, saving, settings and the view."""

import io
import json
import re
import subprocess
import sys
import tkinter
from pathlib import Path

import pytest
from PIL import Image, ImageSequence

import ferrotype

ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path d="M0 0h8v16H0z" fill="currentColor"/></svg>"""


def size(photo):
    return photo.width(), photo.height()


@pytest.fixture
def turned(encoded, tmp_path):
    """A JPEG that is 40 by 80 when upright."""
    exif = Image.Exif()
    exif[274] = 6
    (tmp_path / "a.jpg").write_bytes(encoded("JPEG", (80, 40), exif=exif))
    return tmp_path / "a.jpg"


def test_version():
    manifest = (Path(__file__).parents[2] / "Cargo.toml").read_text()
    assert ferrotype.__version__ == re.search(r'^version = "(.*)"', manifest, re.M)[1]


def test_install_before_any_root(program, turned):
    script = """
    import tkinter, ferrotype
    ferrotype.install()
    ferrotype.install()
    for _ in range(2):
        root = tkinter.Tk()
        tkinter.Label(root, image=(photo := tkinter.PhotoImage(file="a.jpg"))).pack()
        print(photo.width(), tkinter._default_root is root)
        root.destroy()
    """
    assert program(script).splitlines() == ["80 True", "80 True"]


def test_install_and_never_a_root(program, turned):
    script = """
    import tkinter, ferrotype
    ferrotype.install()
    photo = tkinter.PhotoImage(file="a.jpg")
    label = tkinter.Label(image=photo)
    label.after(1, label.quit)
    tkinter.mainloop()
    print(photo.width())
    """
    assert program(script) == "80"


def test_configure_takes_what_the_constructor_takes(root, turned, encoded):
    photo = ferrotype.PhotoImage(fit=(40, 40))
    photo.configure(file=turned)
    sizes = [size(photo)]
    for options in (
        {"fit": None},
        {"orient": False},
        {"data": io.BytesIO(encoded("BMP"))},
        {"image": Image.new("RGB", (100, 50)), "fit": 10},
        {"gamma": 1.0},
        {"data": "{red blue}"},
    ):
        photo.config(**options)
        sizes.append(size(photo))
    photo["file"] = turned
    assert [*sizes, size(photo)] == [
        *[(20, 40), (40, 80), (80, 40), (8, 6), (10, 5), (10, 5), (2, 1), (10, 5)]
    ]


def test_a_failed_configure_loses_nothing(root, turned):
    photo = ferrotype.PhotoImage(file=turned)
    with pytest.raises(tkinter.TclError, match="no such file"):
        photo.configure(file="missing.png", fit=(4, 4))
    assert size(photo) == (40, 80)
    photo.configure(orient=False)
    assert size(photo) == (80, 40)


def test_a_path_opens_and_a_string_names(root, turned):
    assert size(ferrotype.PhotoImage(turned)) == (40, 80)
    with pytest.warns(UserWarning, match=r"give file='photo\.JPG'") as caught:
        photo = ferrotype.PhotoImage("photo.JPG")
    assert (str(photo), size(photo), caught[0].filename) == ("photo.JPG", (0, 0), __file__)
    ferrotype.PhotoImage("icons.open")
    ferrotype.PhotoImage("a.jpg", file=turned)


def test_icons_follow_the_screen(root):
    usual = root.tk.call("tk", "scaling")
    root.tk.call("tk", "scaling", 192 / 72)
    try:
        in_points = ferrotype.PhotoImage(data=ICON, fit="18p", color="white")
        scaled = ferrotype.PhotoImage(data=ICON, fit=(24, 24), scaled=True)
        assert size(in_points) == size(scaled) == size(scaled.resized("18p")) == (48, 48)
        assert size(ferrotype.PhotoImage(data=ICON, fit=24)) == (24, 24)
    finally:
        root.tk.call("tk", "scaling", usual)
    assert in_points.pixels()[4 * 23 : 4 * 25] == b"\xff\xff\xff\xff\0\0\0\0"
    in_points.configure(color="#ff0000")
    assert in_points.get(0, 0) == (255, 0, 0)


def test_load_in_the_background(root, turned, until):
    events, commands = [], len(root.tk.eval("info commands *finish"))
    photo = ferrotype.PhotoImage(fit=(40, 40))
    photo.load("dropped.png", on_error=events.append)
    assert size(photo.load(turned, on_load=events.append)) == (0, 0)
    assert until(root, lambda: events)
    assert (events, size(photo)) == ([photo], (20, 40))
    photo.load(data=b"no picture", on_error=events.append)
    assert until(root, lambda: len(events) == 2)
    assert isinstance(events[1], tkinter.TclError)
    root.report_callback_exception = lambda kind, error, _: events.append(error)
    photo.load("missing.png")
    assert until(root, lambda: len(events) == 3)
    assert "no such file" in str(events[2])
    assert len(root.tk.eval("info commands *finish")) == commands


@pytest.mark.parametrize("format", ["gif", "png", "tiff"])
def test_frames_and_pages(root, tmp_path, format):
    first = ferrotype.PhotoImage(data="{red}")
    more = [ferrotype.PhotoImage(data="{lime}"), Image.new("RGB", (1, 1), "blue")]
    first.save(tmp_path / f"a.{format}", append_images=more, duration=250, loop=0)
    data = first.to_bytes(format, append_images=more, duration=250.0, save_all=True)
    assert data == (tmp_path / f"a.{format}").read_bytes()
    with Image.open(io.BytesIO(data)) as saved:
        saved.seek(2)
        assert (saved.n_frames, saved.convert("RGB").getpixel((0, 0))) == (3, (0, 0, 255))
        assert format == "tiff" or saved.info["duration"] == 250


@pytest.mark.parametrize(("first", "second"), [("gif", "png"), ("png", "gif")])
def test_each_frame_keeps_its_own_duration(root, tmp_path, first, second):
    red, *more = (ferrotype.PhotoImage(data=f"{{{name}}}") for name in ("red", "lime", "blue"))
    red.save(tmp_path / f"a.{first}", append_images=more, duration=[50, 900.0, 20])
    ferrotype.convert(tmp_path / f"a.{first}", tmp_path / f"b.{second}")
    with Image.open(tmp_path / f"b.{second}") as saved:
        assert [frame.info["duration"] for frame in ImageSequence.Iterator(saved)] == [50, 900, 20]
    with pytest.raises(tkinter.TclError, match="2 delays for 3 photos"):
        red.to_bytes(first, append_images=more, duration=[50, 900])


def test_pdf_does_not_switch_ghostscript_on(root, encoded):
    assert ferrotype.PhotoImage(data=encoded("PDF", (72, 36)), format="pdf").width() == 72
    assert "ps" not in ferrotype.formats()


def test_settings(program, turned):
    script = """
    import tkinter, ferrotype
    print(ferrotype.configure(maxpixels=100, threads=3)["threads"], tkinter._default_root)
    try:
        ferrotype.PhotoImage(file="a.jpg")
    except tkinter.TclError as error:
        print("limit" in str(error))
    other = tkinter.Tk()
    ferrotype.configure(other, max_pixels=10_000)
    photo = ferrotype.PhotoImage(file="a.jpg", master=other)
    print(photo.width(), ferrotype.configure()["maxpixels"])
    """
    assert program(script).splitlines() == ["3 None", "True", "40 100"]


def test_capture(root):
    frame = tkinter.Frame(root, background="red", width=300, height=20)
    frame.pack()
    root.wait_visibility(frame)
    photo = ferrotype.capture(frame)
    assert (size(photo), photo.get(5, 5)) == ((300, 20), (255, 0, 0))


def test_pdf_and_postscript(root, encoded):
    page = ferrotype.PhotoImage(data=encoded("PDF", (72, 36), "red"))
    drawing = ferrotype.PhotoImage(data=encoded("EPS", (72, 36), "red"), format="ps")
    for photo in (page, drawing):
        assert photo.width() == 2 * photo.height()
        assert photo.get(9, 9)[0] > 240 > 15 > photo.get(9, 9)[1]


def test_view(root):
    photo, changes = ferrotype.PhotoImage(width=800, height=400), []
    view = ferrotype.View(root, image=photo, width=200, height=100)
    bar = tkinter.Scrollbar(root, command=view.xview)
    view.configure(xscrollcommand=bar.set)
    view.bind("<<ViewChanged>>", changes.append)
    view.pack()
    root.update()
    assert (view.zoom(), view.fitted(), view.pixel(-1, 0)) == (0.25, True, None)
    assert view.zoom(2, about=(50, 25)) == 2
    assert (view.to_picture(50, 25), view.pixel(51, 26)) == ((200, 100), (200, 100))
    view.xview_moveto(0.5)
    changes.clear()
    root.update()
    assert (bar.get(), view.to_window(400, 100), len(changes)) == ((0.5, 0.625), (0, 25), 1)
    assert {"image", "background"} <= set(view.keys())


def command(*arguments, cwd):
    """With no display."""
    words = [sys.executable, "-m", "ferrotype", *arguments]
    return subprocess.run(words, cwd=cwd, env={}, capture_output=True, text=True)


def test_convert_and_info(turned, tmp_path):
    done = command("convert", "a.jpg", "b c.png", "--fit", "20x20", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    with Image.open(tmp_path / "b c.png") as image:
        assert (image.format, image.size) == ("PNG", (10, 20))
    assert "format: png\nwidth: 10\n" in command("info", "b c.png", cwd=tmp_path).stdout
    assert json.loads(command("info", "--json", "a.jpg", cwd=tmp_path).stdout)["orientation"] == 6
    command("convert", "a.jpg", "c.jpg", "--quality", "100", cwd=tmp_path)
    with Image.open(tmp_path / "c.jpg") as image:
        assert set(image.quantization[0]) == {1}


@pytest.mark.parametrize("words", ["convert no.jpg b.png", "convert a.jpg b.xyz", "info no.jpg"])
def test_a_failure_is_one_line(turned, tmp_path, words):
    done = command(*words.split(), cwd=tmp_path)
    assert done.returncode == 1
    assert re.fullmatch(r"ferrotype: .*(no\.jpg|b\.xyz).*\n", done.stderr)
