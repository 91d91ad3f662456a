"""Pillow's ImageTk and matplotlib's TkAgg write to photos from C, and must not notice us."""

import tkinter

import numpy
import pytest
from PIL import Image, ImageGrab, ImageTk

import ferrotype

BACKDROP = (40, 120, 200, 255)


def on_screen(widget):
    """As another client of the X server sees it."""
    widget.update()
    widget.winfo_pointerxy()
    x, y = widget.winfo_rootx(), widget.winfo_rooty()
    box = (x, y, x + widget.winfo_width(), y + widget.winfo_height())
    return numpy.asarray(ImageGrab.grab(box).convert("RGB"), int)


def noise(mode, seed):
    samples = numpy.random.default_rng(seed).integers(0, 256, (270, 300, 4), numpy.uint8)
    return Image.fromarray(samples).convert(mode)


def over_backdrop(picture):
    backdrop = Image.new("RGBA", picture.size, BACKDROP)
    return numpy.asarray(Image.alpha_composite(backdrop, picture.convert("RGBA")), int)[..., :3]


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L", "1"])
def test_imagetk(root, mode):
    ferrotype.install(root)
    first, second = noise(mode, 1), noise(mode, 2)
    photo = ImageTk.PhotoImage(first)
    label = tkinter.Label(root, image=photo, background="#2878c8", borderwidth=0)
    label.pack()
    root.wait_visibility(label)
    assert abs(on_screen(label) - over_backdrop(first)).max() <= 2
    photo.paste(second)
    assert abs(on_screen(label) - over_backdrop(second)).max() <= 2
    assert (over_backdrop(ImageTk.getimage(photo)) == over_backdrop(second)).all()


def test_imagetk_reads_a_photo_of_ours(root):
    picture = noise("RGBA", 3)
    assert ImageTk.getimage(ferrotype.PhotoImage(picture)).tobytes() == picture.tobytes()


def test_tkagg(root):
    backend = pytest.importorskip("matplotlib.backends.backend_tkagg")
    from matplotlib.figure import Figure

    ferrotype.install(root)
    figure = Figure((4, 3), dpi=100)
    axes = figure.subplots()
    axes.imshow(noise("RGB", 4))
    canvas = backend.FigureCanvasTkAgg(figure, root)
    widget = canvas.get_tk_widget()
    widget.pack(fill="both", expand=True)
    # Its icons are photos too.
    backend.NavigationToolbar2Tk(canvas, root)
    root.wait_visibility(widget)

    def shown():
        screen = on_screen(widget)
        assert (screen == numpy.asarray(canvas.buffer_rgba())[..., :3]).all()
        return screen

    canvas.draw()
    before = shown()
    axes.draw_artist(axes.plot([20, 250], [20, 250], "r", linewidth=9, animated=True)[0])
    canvas.blit(axes.bbox)
    assert (shown() != before).any()
    root.geometry("700x560")
    root.update()
    canvas.draw()
    assert shown().shape[1] == 700
