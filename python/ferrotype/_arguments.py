"""Python's values as Tcl's arguments. Each stays one word of a list, so none is ever evaluated."""

import os
import tkinter
from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias


class Readable(Protocol):
    def read(self) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


FilePath: TypeAlias = str | os.PathLike[str]
Bytes: TypeAlias = bytes | bytearray | memoryview
File: TypeAlias = FilePath | Readable | Bytes
Data: TypeAlias = str | Bytes | Readable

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


def source_words(file: File | None, data: Data | None) -> list[str | bytes]:
    for option, value in source(file, data).items():
        return [f"-{option}", value]
    raise TypeError("give file or data")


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


def as_dict(root: tkinter.Misc, value: object) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    items = root.tk.splitlist(value)
    return {str(key): item for key, item in zip(items[::2], items[1::2], strict=True)}
