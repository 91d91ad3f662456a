"""An image stays for as long as it is shown, and no longer."""

import gc
import subprocess
import sys
import threading
import tkinter
from tkinter import ttk

import pytest

import ferrotype


def new(master=None):
    return ferrotype.PhotoImage(data="P1 1 1 1", master=master)


def exists(root, name):
    return name in map(str, root.image_names())


def settle(root, until):
    """Waits for a sweep, by waiting for an image that nothing shows to go."""
    name = str(new(root))
    gc.collect()
    assert until(root, lambda: not exists(root, name))


def tagged(widget, photo):
    widget.tag_configure("row", image=photo)
    widget.insert("", "end", tags="row")


SHOWINGS = {
    "label": (tkinter.Label, lambda w, photo: w.configure(image=photo)),
    "ttk button": (ttk.Button, lambda w, photo: w.configure(image=photo)),
    "ttk state": (ttk.Label, lambda w, photo: w.configure(image=(new(), "active", photo))),
    "canvas": (tkinter.Canvas, lambda w, photo: w.create_image(0, 0, image=photo)),
    "text": (tkinter.Text, lambda w, photo: w.image_create("end", image=photo)),
    "menu": (tkinter.Menu, lambda w, photo: w.add_command(image=photo)),
    "tab": (ttk.Notebook, lambda w, photo: w.add(ttk.Frame(w), image=photo)),
    "tree item": (ttk.Treeview, lambda w, photo: w.insert("", "end", image=photo)),
    "tree heading": (ttk.Treeview, lambda w, photo: w.heading("#0", image=photo)),
    "tree tag": (ttk.Treeview, tagged),
}


@pytest.mark.parametrize("showing", SHOWINGS)
def test_stays_while_shown(root, until, showing):
    kind, show = SHOWINGS[showing]
    widget, photo = kind(root), new()
    name = str(photo)
    show(widget, photo)
    del photo
    settle(root, until)
    assert exists(root, name)
    widget.destroy()
    assert until(root, lambda: not exists(root, name))


STYLINGS = {
    "configure": lambda style, photo: style.configure("Mine.TLabel", image=photo),
    "map": lambda style, photo: style.map("Mine.TLabel", image=[("active", photo)]),
    "another theme": lambda style, photo: style.theme_settings(
        "alt", {"TLabel": {"configure": {"image": photo}}}
    ),
}


@pytest.mark.parametrize("styling", STYLINGS)
def test_stays_while_only_a_style_names_it(root, until, styling):
    photo = new()
    name = str(photo)
    STYLINGS[styling](ttk.Style(), photo)
    del photo
    settle(root, until)
    assert exists(root, name)
    STYLINGS[styling](ttk.Style(), new())
    assert until(root, lambda: not exists(root, name))


@pytest.mark.parametrize("method", ["copy()", "zoom(2)", "subsample(1)", "zoom(3).subsample(2)"])
def test_what_is_made_from_ours_is_ours(root, until, method):
    label = tkinter.Label(root, image=eval(f"new().{method}"))
    name = str(label["image"])
    settle(root, until)
    assert exists(root, name)
    label.destroy()
    assert until(root, lambda: not exists(root, name))


def test_a_view_keeps_its_image(root, until):
    view = ferrotype.View(root, image=new())
    settle(root, until)
    assert exists(root, str(view["image"]))


def test_goes_when_replaced(root, until):
    label = tkinter.Label(root, image=new())
    name = str(label["image"])
    label.configure(image=new())
    assert until(root, lambda: not exists(root, name))
    assert exists(root, str(label["image"]))


def test_stays_while_python_has_it(root, until):
    photo = new()
    settle(root, until)
    assert photo.width() == 1


def test_a_name_can_be_used_again(root, until):
    ferrotype.PhotoImage("logo")
    photo = ferrotype.PhotoImage("logo", width=5, height=5)
    settle(root, until)
    assert photo.width() == 5


def test_several_roots(root, until):
    other = tkinter.Tk()
    labels = [tkinter.Label(master, image=new(master)) for master in (root, other)]
    settle(other, until)
    assert all(exists(label, str(label["image"])) for label in labels)
    other.destroy()
    settle(root, until)
    assert exists(root, str(labels[0]["image"]))


def test_collected_on_another_thread(root, until):
    photos = [new(), new()]
    label = tkinter.Label(root, image=photos[0])
    dropped = str(photos[1])
    thread = threading.Thread(target=photos.clear)
    thread.start()
    thread.join()
    assert until(root, lambda: not exists(root, dropped))
    assert exists(root, str(label["image"]))


def test_swapping_without_an_event_loop_piles_nothing_up(root):
    label, before, most = tkinter.Label(root), len(root.image_names()), 0
    for _ in range(10_000):
        label.configure(image=new())
        most = max(most, len(root.image_names()) - before)
    assert most < 10


@pytest.mark.parametrize("ending", ["pass", "root.destroy()", "root.destroy(); del photo, root"])
def test_exit_is_quiet(ending):
    script = f"""if True:
        import tkinter, ferrotype
        root = tkinter.Tk()
        photo = ferrotype.PhotoImage(data="P1 1 1 1")
        tkinter.Label(image=ferrotype.PhotoImage(data="P1 1 1 1")).pack()
        root.update()
        {ending}
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
