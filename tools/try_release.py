"""Installs what a release has built, and uses it: try_release.py FOLDER. It needs a display."""

import os
import subprocess
import sys
import tarfile
import tempfile
import venv
from pathlib import Path

FROM_WHEEL = """
import ferrotype
photo = ferrotype.PhotoImage(data="{red red}").resized(300, 200)
photo.paste(bytes([0, 0, 255]) * 60000, layout="rgb", size=(300, 200))
photo.save("a.jpg")
ferrotype.convert("a.jpg", "b.webp")
again = ferrotype.PhotoImage(file="b.webp")
assert (again.width(), again.height()) == (300, 200) and again.get(9, 9)[2] > 250
"""

# tkinter is the one Tk that every system's Python has.
FROM_ARCHIVE = """
import sys, tkinter
root = tkinter.Tk()
root.tk.call("lappend", "auto_path", sys.argv[1])
root.tk.eval("package require Img; package require tclwmf; wmf devices")
assert "Ferrotype" in root.tk.eval("info loaded")
assert tkinter.PhotoImage(file="a.jpg").width() == 300
"""


def main(folder: Path) -> None:
    (wheel,) = folder.glob("*.whl")
    (archive,) = (path for path in folder.glob("*.tar.gz") if path.name.count("-") > 1)
    with tempfile.TemporaryDirectory() as scratch:
        venv.create(Path(scratch, "venv"), with_pip=True)
        python = Path(scratch, "venv", "Scripts" if os.name == "nt" else "bin", "python")
        with tarfile.open(archive) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(Path(scratch, "tcl"))
        for arguments in (
            ["-m", "pip", "install", "--quiet", "--no-index", str(wheel)],
            ["-c", FROM_WHEEL],
            ["-c", FROM_ARCHIVE, Path(scratch, "tcl").as_posix()],
        ):
            subprocess.run([str(python), *arguments], cwd=scratch, check=True)
    print(f"{wheel.name} and {archive.name} work")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
