"""Every example in the manual runs, and every link in it leads somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("doc/**/*.md"))]
EXAMPLES = [
    pytest.param(language, code, id=f"{page.name}-{number}")
    for page in PAGES
    for number, (language, code) in enumerate(
        re.findall(r"```(tcl|python)\n(.*?)```", page.read_text(), re.S)
    )
    # The camera's own suites run its examples, with a file for a camera.
    if "tclwmf" not in code and "wmf " not in code
]

# A program that stays open gets a file for its camera, and is closed once it has shown a picture.
RUN_BRIEFLY = """
import subprocess as _subprocess, tkinter as _tkinter, ferrotype as _ferrotype

def _devices(master=None):
    make = "ffmpeg -v error -f lavfi -i testsrc=64x48:r=50:d=0.2 -c:v mjpeg camera.avi"
    _subprocess.run(make.split(), check=True)
    return {"file:camera.avi": "Camera"}

def _mainloop(root, n=0, run=_tkinter.Misc.mainloop):
    def look():
        names = [str(name) for name in root.image_names() if not str(name).startswith("::tk")]
        shown = "expr {[image inuse %s] && [image width %s]}"
        if any(root.tk.eval(shown % (name, name)) == "1" for name in names):
            root.after(100, root.quit)
        else:
            root.after(20, look)
    look()
    run(root)

_ferrotype.Camera.devices, _tkinter.Misc.mainloop = staticmethod(_devices), _mainloop
"""
ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path d="M0 0h8v16H0z" fill="currentColor"/></svg>"""


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_example(language, code, encoded, tmp_path):
    (tmp_path / "photo.jpg").write_bytes(encoded("JPEG", (640, 480)))
    (tmp_path / "photo.tif").write_bytes(encoded("TIFF", (640, 480)))
    (tmp_path / "icon.svg").write_text(ICON)
    with (tmp_path / "icons.py").open("w") as icons:
        subprocess.run(
            [sys.executable, "-m", "ferrotype", "embed", "photo.jpg"], cwd=tmp_path, stdout=icons
        )
    if language == "tcl":
        code = f"if {{[catch {{{code}}}]}} {{puts stderr $errorInfo}}; exit"
    else:
        code = RUN_BRIEFLY + code
    (tmp_path / "example").write_text(code)
    command = ["wish" if language == "tcl" else sys.executable, "example"]
    environment = {**os.environ, "TCLLIBPATH": f"{{{PROJECT / 'target' / 'package'}}}"}
    result = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
    )
    assert (result.returncode, result.stderr) == (0, "")


def test_the_customtkinter_recipe_is_sharp_at_any_scale(program, tmp_path):
    (tmp_path / "icon.svg").write_text(ICON)
    (recipe,) = (example.values[1] for example in EXAMPLES if "CTkImage" in example.values[1])
    check = """
customtkinter.set_widget_scaling(2)
customtkinter.set_appearance_mode("dark")
photo = str(button._image_label["image"])
print(root.tk.eval(f"list [image width {photo}] [lmap x {{19 20}} {{ferrotype get {photo} $x 9}}]"))
"""
    script = recipe.replace("root.mainloop()", check)
    assert program(f" exec({script!r})") == "40 {{255 255 255 255} {0 0 0 0}}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
