"""`python -m ferrotype`, with `convert`, `embed`, `info` and `view`."""

import argparse
import base64
import json
import re
import sys
import tkinter
import unicodedata
from pathlib import Path

from . import __version__
from ._arguments import tcl_path
from ._files import convert, info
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


def describe(file: Path, as_json: bool) -> str:
    facts = {"file": str(file), **info(file)}
    if as_json:
        return json.dumps(facts)
    return "\n".join(f"{key}: {value}" for key, value in facts.items())


def box(text: str) -> tuple[int, int]:
    width, height = text.lower().split("x")
    return int(width), int(height)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m ferrotype")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    converting = commands.add_parser("convert", help="write an image in another format")
    converting.add_argument("source", metavar="IN", type=Path)
    converting.add_argument("target", metavar="OUT", type=Path)
    converting.add_argument("--format", help="by default, that of the extension")
    converting.add_argument("--fit", metavar="WxH", type=box, help="shrink it into this box")
    converting.add_argument("--frame", type=int, help="take only this frame or page, from 0")
    converting.add_argument("--quality", type=int, help="from 1 to 100, for a lossy format")
    converting.add_argument("--colorspace", choices=["srgb", "stored"], help="by default, srgb")
    converting.add_argument("--exif", action="store_const", const=True, help="keep the Exif data")
    embedding = commands.add_parser("embed", help="print a module that holds images as base64")
    embedding.add_argument("files", metavar="FILE", nargs="+", type=Path)
    describing = commands.add_parser("info", help="print what the headers of images say")
    describing.add_argument("files", metavar="FILE", nargs="+", type=Path)
    describing.add_argument("--json", action="store_true", help="one object a line")
    viewing = commands.add_parser("view", help="show an image, or those of a folder")
    viewing.add_argument("file", metavar="FILE", nargs="?", type=Path)
    return parser


def main() -> None:
    arguments = vars(make_parser().parse_args())
    command = arguments.pop("command")
    try:
        if command == "convert":
            convert(**arguments)
        elif command == "embed":
            print(embed(arguments["files"]))
        elif command == "info":
            for file in arguments["files"]:
                print(describe(file, arguments["json"]))
        else:
            view(arguments["file"])
    except (OSError, tkinter.TclError) as error:
        sys.exit(f"ferrotype: {error}")


if __name__ == "__main__":
    main()
