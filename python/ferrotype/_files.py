"""What needs no window and no display, and so works on any thread."""

import tkinter
from collections.abc import Callable
from typing import Any, TypedDict, cast

from ._arguments import (
    Data,
    File,
    FilePath,
    as_dict,
    option_words,
    prepare_format,
    source_words,
    tcl_path,
)
from ._library import SETTINGS, Tcl, existing_root, on_own_thread, require, with_tcl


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
    profile: str
    DPI: float
    aspect: float
    comment: str


class FormatInfo(TypedDict):
    """One entry of `formats`. The extensions have their dots."""

    read: bool
    write: bool
    extensions: list[str]


def info(
    file: File | None = None,
    data: Data | None = None,
    *,
    format: str | None = None,
    master: tkinter.Misc | None = None,
) -> Info:
    """Describes an image without decoding it."""
    words = source_words(file, data)

    def describe(tk: Tcl) -> Info:
        types: dict[str, Callable[[Any], object]] = {
            **dict.fromkeys(["width", "height", "frames", "loop", "orientation"], tk.getint),
            **dict.fromkeys(["DPI", "aspect"], tk.getdouble),
            "delays": lambda delays: [tk.getint(delay) for delay in tk.splitlist(delays)],
        }
        facts = tk.call("ferrotype", "info", *words, "-format", prepare_format(tk, format))
        pairs = as_dict(tk, facts).items()
        return cast(Info, {key: types.get(key, str)(value) for key, value in pairs})

    return with_tcl(master, describe)


def formats(master: tkinter.Misc | None = None) -> dict[str, FormatInfo]:
    """Each format, by its name."""

    def entry(tk: Tcl, facts: dict[str, Any]) -> FormatInfo:
        return {
            "read": tk.getboolean(facts["read"]),
            "write": tk.getboolean(facts["write"]),
            "extensions": [str(extension) for extension in tk.splitlist(facts["extensions"])],
        }

    def entries(tk: Tcl) -> dict[str, FormatInfo]:
        return {
            name: entry(tk, as_dict(tk, facts))
            for name, facts in as_dict(tk, tk.call("ferrotype", "formats")).items()
        }

    return with_tcl(master, entries)


def convert(
    source: File,
    target: FilePath,
    format: str | None = None,
    *,
    source_format: str | None = None,
    fit: tuple[int, int] | None = None,
    frame: int | None = None,
    orient: bool = True,
    colorspace: str | None = None,
    **options: object,
) -> None:
    """Writes a picture in another format, by default that of the target's extension.

    The options are the format's own. Frames and pages are kept if the format can hold them.
    """
    words = source_words(source, None)
    reading = option_words({"orient": orient, "fit": fit, "frame": frame, "colorspace": colorspace})
    writing = (format or "auto", *option_words(options))

    def write(tk: Tcl) -> None:
        format = (*prepare_format(tk, source_format), *reading)
        tk.call("ferrotype", "convert", tcl_path(target), *words, "-format", format, "-as", writing)

    with_tcl(None, write)


def configure(master: tkinter.Misc | None = None, **settings: object) -> dict[str, int | str]:
    """Changes settings such as `maxpixels` and `threads`, and returns them all.

    With a `master` they are that root's. Without, they are the default root's, every later one's,
    and those of the functions that need no root.
    """
    pairs = {f"-{name.replace('_', '')}": value for name, value in settings.items()}
    words = [word for pair in pairs.items() for word in pair]

    def change(tk: Tcl) -> dict[str, int | str]:
        tk.call("ferrotype", "configure", *words)
        values = as_dict(tk, tk.call("ferrotype", "configure"))
        texts = dict(zip(values, map(str, values.values()), strict=True))
        return {name[1:]: int(word) if word.isdigit() else word for name, word in texts.items()}

    root = existing_root(master)
    if root is not None and not on_own_thread(root.tk):
        require(root.tk)
        result = change(root.tk)
    else:
        result = with_tcl(master, change)
    if master is None:
        SETTINGS.update(pairs)
    return result
