"""Python's values as Tcl's arguments. Each stays one word of a list, so none is ever evaluated."""

import math
import os
import tkinter
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from ._library import Tcl


class Readable(Protocol):
    def read(self) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


FilePath: TypeAlias = str | os.PathLike[str]
Bytes: TypeAlias = bytes | bytearray | memoryview
File: TypeAlias = FilePath | Readable | Bytes
Data: TypeAlias = str | Bytes | Readable
Length: TypeAlias = float | str
Size: TypeAlias = Length | Iterable[Length]

ON_REQUEST = {"ps": "ps", "eps": "ps", "postscript": "ps", "window": "window"}

# Img's options that take no value.
FLAGS = frozenset({"fast", "grayscale", "optimize", "progressive"})


def tcl_path(path: FilePath) -> str:
    name = os.fsdecode(path)
    # Tcl 8.6 would take a leading tilde for a home folder, as Python does not.
    return f"./{name}" if name.startswith("~") else name


def source(file: File | None, data: Data | None) -> dict[str, str | bytes]:
    """The photo option, `file` or `data`, that stands for these; empty if neither is given."""
    if file is not None and data is not None:
        raise TypeError("give file or data, not both")
    if isinstance(file, str | os.PathLike):
        return {"file": tcl_path(file)}
    given = data if file is None else file
    if given is None:
        return {}
    if isinstance(given, str):
        content: str | bytes = given
    elif isinstance(given, Bytes):
        content = bytes(given)
    elif hasattr(given, "read"):
        content = given.read()
        if not isinstance(content, bytes):
            raise TypeError("the file must be open in binary mode")
    else:
        kind = type(given).__name__
        raise TypeError(f"expected a path, bytes, base64 or a binary file, not {kind}")
    if not content:
        raise ValueError("the image data is empty")
    return {"data": content}


def words_of(given: dict[str, str | bytes]) -> list[str | bytes]:
    for option, value in given.items():
        return [f"-{option}", value]
    raise TypeError("give file or data")


def source_words(file: File | None, data: Data | None) -> list[str | bytes]:
    return words_of(source(file, data))


def option_words(options: Mapping[str, object]) -> list[object]:
    """`quality=90, optimize=True` as `-quality 90 -optimize`. An option of None is left out."""
    words: list[object] = []
    for name, value in options.items():
        if name in FLAGS:
            words += [f"-{name}"] if value else []
        elif name == "tags" and isinstance(value, Mapping):
            words += [word for key, text in value.items() for word in ("-tag", key, text)]
        elif name == "resolution" and isinstance(value, tuple):
            words += ["-resolution", *value]
        elif value is not None:
            words += [f"-{name}", value]
    return words


def prepare_format(tk: Tcl, format: str | None) -> tuple[object, ...]:
    """The words of a `-format` value. A format that has to be asked for is, by being named."""
    words: tuple[object, ...] = tk.splitlist(format or "auto")
    needed = ON_REQUEST.get(str(words[0]).lower()) if words else None
    if needed is not None:
        tk.call("ferrotype", "enable", needed)
    return words


def pixels_of(root: tkinter.Misc, length: Length, scaled: bool = False) -> int:
    """A number of pixels, or a distance of Tk's such as "12p", in whole pixels."""
    try:
        pixels = float(length)
    except ValueError:
        pixels, scaled = root.winfo_fpixels(length), False
    if scaled:
        usual = 72 if root.tk.call("tk", "windowingsystem") == "aqua" else 96
        pixels *= root.tk.getdouble(root.tk.call("tk", "scaling")) * 72 / usual
    if not math.isfinite(pixels):
        raise ValueError(f"bad length {length!r}: must be finite")
    return max(1, round(pixels)) if pixels > 0 else round(pixels)


def size_of(root: tkinter.Misc, size: Size, scaled: bool = False) -> tuple[int, int]:
    """A width and a height, or one length for both, in whole pixels."""
    lengths: list[Length] = (
        list(size.split() if isinstance(size, str) else size)
        if isinstance(size, Iterable)
        else [size]
    )
    if len(lengths) not in (1, 2):
        raise ValueError(f"bad size {size!r}: must be a width and a height")
    return pixels_of(root, lengths[0], scaled), pixels_of(root, lengths[-1], scaled)


def as_dict(tk: Tcl, value: object) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    items = tk.splitlist(value)
    return {str(key): item for key, item in zip(items[::2], items[1::2], strict=True)}
