"""What an image's headers say."""

import tkinter
from collections.abc import Callable
from typing import Any, TypedDict, cast

from ._arguments import Data, File, as_dict, source_words
from ._library import existing_root, require


class _Always(TypedDict):
    format: str
    width: int
    height: int
    frames: int


class Info(_Always, total=False):
    """The result of `info`. `delays` are in milliseconds, and a `loop` of 0 is for ever."""

    delays: list[int]
    loop: int
    orientation: int
    DPI: float
    aspect: float
    comment: str


def info(
    file: File | None = None,
    data: Data | None = None,
    *,
    format: str | None = None,
    master: tkinter.Misc | None = None,
) -> Info:
    """Describes an image without decoding it. It needs no window and no display."""
    root = existing_root(master) or tkinter.Tcl()
    require(root, "ferrotype")
    facts = root.tk.call(
        "ferrotype", "info", *source_words(file, data), "-format", format or "auto"
    )
    types: dict[str, Callable[[Any], object]] = {
        "format": str,
        "comment": str,
        "DPI": root.tk.getdouble,
        "aspect": root.tk.getdouble,
        "delays": lambda delays: [root.tk.getint(delay) for delay in root.tk.splitlist(delays)],
    }
    typed = {
        key: types.get(key, root.tk.getint)(value) for key, value in as_dict(root, facts).items()
    }
    return cast(Info, typed)
