"""`python -m ferrotype embed FILE...` and `python -m ferrotype view FILE`."""

import argparse
import base64
import re
import sys
import tkinter
import unicodedata
from pathlib import Path

from ._arguments import tcl_path
from ._library import LIBRARY_DIR, install

LINE_LEN = 72


def constant_name(file: Path, taken: set[str]) -> str:
    plain = unicodedata.normalize("NFKD", file.stem).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Z0-9]+", "_", plain.upper()).strip("_") or "IMAGE"
    stem = f"IMAGE_{stem}" if stem[0].isdigit() else stem
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name


def embed(files: list[Path]) -> str:
    """A Python module that holds the files as base64 constants."""
    parts = ['"""Images as base64, for PhotoImage(data=...)."""']
    taken: set[str] = set()
    for file in files:
        text = base64.b64encode(file.read_bytes()).decode()
        lines = (text[at : at + LINE_LEN] for at in range(0, max(len(text), 1), LINE_LEN))
        body = "".join(f'    "{line}"\n' for line in lines)
        parts.append(f"{constant_name(file, taken)} = (\n{body})")
    return "\n\n".join(parts)


def view(file: Path | None) -> None:
    if file is not None:
        file.stat()
    root = tkinter.Tk(className="Ferrotype")
    install(root)
    root.tk.call("set", "::argv", (tcl_path(file),) if file else ())
    root.tk.call("source", "-encoding", "utf-8", str(LIBRARY_DIR / "viewer.tcl"))
    root.mainloop()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m ferrotype")
    commands = parser.add_subparsers(dest="command", required=True)
    embedding = commands.add_parser("embed", help="print a module that holds images as base64")
    embedding.add_argument("files", metavar="FILE", nargs="+", type=Path)
    viewing = commands.add_parser("view", help="show an image")
    viewing.add_argument("file", metavar="FILE", nargs="?", type=Path)
    arguments = parser.parse_args()
    try:
        if arguments.command == "embed":
            print(embed(arguments.files))
        else:
            view(arguments.file)
    except (OSError, tkinter.TclError) as error:
        sys.exit(f"ferrotype: {error}")


if __name__ == "__main__":
    main()
