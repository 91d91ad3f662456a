"""A photo image that reads every format, and does not vanish."""

import base64
import os
import tkinter
from pathlib import Path
from typing import Any

from ._arguments import (
    Bytes,
    Data,
    File,
    FilePath,
    Writable,
    as_dict,
    option_words,
    source,
    source_words,
    tcl_path,
)
from ._keeper import Keeper
from ._library import require, root_of

# Formats of Tk's that are not files, and take none of our options.
PLAIN_FORMATS = ("default", "window")


def write_words(format: str, options: dict[str, object]) -> list[object]:
    """The options of Tk's `write` and `data`. Two are Tk's own, and the rest the format's."""
    for_tk = {name: options.pop(name, None) for name in ("background", "grayscale")}
    return ["-format", (format, *option_words(options)), *option_words(for_tk)]


class PhotoImage(tkinter.PhotoImage):
    """A `tkinter.PhotoImage` that stays for as long as a widget shows it.

    `file` is a path or a binary file, and `data` is bytes or base64. `fit` is a width and a
    height to shrink the picture into, and `frame` a frame of an animation. Unless `orient` is
    false, the picture is turned upright.
    """

    def __init__(
        self,
        name: str | None = None,
        cnf: dict[str, Any] | None = None,
        master: tkinter.Misc | None = None,
        *,
        file: File | None = None,
        data: Data | None = None,
        format: str | None = None,
        fit: tuple[int, int] | None = None,
        frame: int | None = None,
        orient: bool = True,
        **options: Any,
    ) -> None:
        options = {**(cnf or {}), **options}
        file, data = options.pop("file", file), options.pop("data", data)
        format = options.pop("format", format)
        given = source(file, data)
        self._master = root_of(master)
        require(self._master, "ferrotype")

        words = list(self._master.tk.splitlist(format or "auto"))
        is_colours = format is None and isinstance(data, str) and data.lstrip()[:1] in "{#"
        self._format = (*words, *option_words({"orient": orient, "fit": fit}))
        if is_colours or (words and words[0] in PLAIN_FORMATS):
            options["format"] = format or "default"
        elif given or format:
            options["format"] = (*self._format, *option_words({"frame": frame}))
        super().__init__(name, {**options, **given}, self._master)
        self._keeper = Keeper.of(self._master)
        self._keeper.adopt(str(self))

    def __del__(self) -> None:
        # There is no keeper if the image was never made.
        if hasattr(self, "_keeper"):
            self._keeper.release(str(self))

    def to_bytes(self, format: str = "png", **options: object) -> bytes:
        """The image encoded in memory, for example `to_bytes("jpeg", quality=90)`.

        The options are the format's own, and `background`, a colour to put behind the picture.
        """
        data = self.tk.call(str(self), "data", *write_words(format, options))
        if isinstance(data, bytes):
            return data
        # XBM and XPM are text. The rest are base64 if a script has asked for Img 1.4.
        is_text = format.lower().startswith(("xbm", "xpm", "default"))
        return str(data).encode() if is_text else base64.b64decode(str(data))

    def save(
        self, target: FilePath | Writable, format: str | None = None, **options: object
    ) -> None:
        """Writes to a path or a binary file. The format is by default that of the extension.

        A failed write to a path leaves the old file whole.
        """
        if not isinstance(target, str | os.PathLike):
            name = getattr(target, "name", None)
            format = format or (Path(name).suffix[1:] if isinstance(name, str) else None)
            target.write(self.to_bytes(format or "png", **options))
            return
        path = tcl_path(target)
        format = format or self._format_for(path)
        # Tk would take a leading dash for an option.
        path = f"./{path}" if path.startswith("-") else path
        self.tk.call(str(self), "write", path, *write_words(format, options))

    def _format_for(self, path: str) -> str:
        suffix = Path(path).suffix.lower()
        for name, facts in as_dict(self._master, self.tk.call("ferrotype", "formats")).items():
            extensions = self.tk.splitlist(as_dict(self._master, facts)["extensions"])
            if suffix in map(str, extensions):
                return name
        raise ValueError(f"the extension of {path!r} names no image format: give format")

    def _derived(self, *words: object) -> "PhotoImage":
        result = PhotoImage(master=self._master)
        self.tk.call("ferrotype", words[0], str(self), str(result), *words[1:])
        return result

    def resized(self, width: int = 0, height: int = 0, filter: str = "lanczos") -> "PhotoImage":
        """A smoothly scaled copy. A side left at 0 keeps the shape."""
        return self._derived("resize", width, height, "-filter", filter)

    def rotated(self, degrees: int) -> "PhotoImage":
        """A copy turned counter-clockwise by a multiple of 90 degrees."""
        return self._derived("rotate", degrees)

    def pixels(self) -> bytes:
        """Every pixel as red, green, blue and alpha, row by row from the top."""
        return bytes(self.tk.call("ferrotype", "pixels", str(self)) or b"")

    def set_pixels(self, width: int, height: int, rgba: Bytes) -> None:
        """Replaces the picture with bytes laid out as `pixels` gives them."""
        self.tk.call("ferrotype", "pixels", str(self), width, height, bytes(rgba))

    def play(self, file: File | None = None, data: Data | None = None) -> None:
        """Plays an animation in this image: by default, the one that it was made from."""
        if file is None and data is None:
            file = str(self.cget("file")) or None
            held = None if file else self.cget("data")
            data = held if isinstance(held, bytes) else str(held or "") or None
        words = source_words(file, data)
        self.tk.call("ferrotype", "play", str(self), *words, "-format", self._format)

    def stop(self) -> None:
        """Stops the animation at the frame now shown."""
        self.tk.call("ferrotype", "stop", str(self))
