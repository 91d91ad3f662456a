"""Encoding photos."""

import base64
import tempfile
import tkinter
from collections.abc import Sequence
from pathlib import Path

from ._arguments import FilePath, option_words, tcl_path
from ._files import formats


def _words(format: str, options: dict[str, object]) -> list[object]:
    """The options of Tk's `write` and `data`. Two are Tk's own, and the rest the format's."""
    for_tk = {name: options.pop(name, None) for name in ("background", "grayscale")}
    return ["-format", (format, *option_words(options)), *option_words(for_tk)]


def format_for(root: tkinter.Misc, path: FilePath) -> str | None:
    suffix = Path(path).suffix.lower()
    known = formats(root).items()
    return next((name for name, facts in known if suffix in facts["extensions"]), None)


def write(
    photos: Sequence[tkinter.PhotoImage], path: FilePath, format: str, options: dict[str, object]
) -> None:
    tk, name = photos[0].tk, tcl_path(path)
    timing = {"delay": options.pop("duration", None), "loop": options.pop("loop", None)}
    if len(photos) > 1:
        if (delay := timing["delay"]) is not None:
            delays = delay if isinstance(delay, list | tuple) else [delay]
            timing["delay"] = tuple(round(one) if isinstance(one, float) else one for one in delays)
        words = ("-format", (format, *option_words(options)), *option_words(timing))
        tk.call("ferrotype", "save", name, tuple(map(str, photos)), *words)
    else:
        # Tk would take a leading dash for an option.
        name = f"./{name}" if name.startswith("-") else name
        tk.call(str(photos[0]), "write", name, *_words(format, options))


def encode(photos: Sequence[tkinter.PhotoImage], format: str, options: dict[str, object]) -> bytes:
    if len(photos) > 1:
        with tempfile.TemporaryDirectory() as folder:
            write(photos, Path(folder, "image"), format, options)
            return Path(folder, "image").read_bytes()
    options = {name: value for name, value in options.items() if name not in ("duration", "loop")}
    data = photos[0].tk.call(str(photos[0]), "data", *_words(format, options))
    if isinstance(data, bytes):
        return data
    # XBM and XPM are text. The rest are base64 if a script has asked for Img 1.4.
    is_text = format.lower().startswith(("xbm", "xpm", "default"))
    return str(data).encode() if is_text else base64.b64decode(str(data))
