"""A photo image that reads every format, and does not vanish."""

import contextlib
import dataclasses
import importlib
import os
import tkinter
import types
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal

from ._arguments import (
    Data,
    File,
    FilePath,
    Length,
    Size,
    Writable,
    option_words,
    pixels_of,
    size_of,
    source,
    words_of,
)
from ._keeper import Keeper
from ._library import require, root_of
from ._raster import LAYOUTS, layout_named, raster_of
from ._reading import Reading
from ._writing import encode, format_for, write

READING_OPTIONS = [field.name for field in dataclasses.fields(Reading)]


class PhotoImage(tkinter.PhotoImage):
    """A `tkinter.PhotoImage` that stays for as long as a widget shows it.

    The picture comes from `file`, a path or a binary file; from `data`, bytes or base64; or from
    `image`, a Pillow image or an array, whose channels are in the order of `layout`. A path
    object, a Pillow image or an array may also be the first argument.

    `fit` is a box to shrink the picture into, or to draw an SVG in. Its sides are distances of
    Tk's such as "18p", or pixels, which follow `tk scaling` if `scaled` is true. `frame` picks a
    frame or page, and `color` is an SVG's `currentColor`. Unless `orient` is false, the picture
    is turned upright, and unless `colorspace` is "stored", converted to sRGB.
    """

    _reading = Reading()
    _source: dict[str, str | bytes] | None = None
    # The token and the Tcl command of a load that is under way.
    _loading: tuple[str, str] | None = None

    def __init__(
        self,
        name: str | os.PathLike[str] | object | None = None,
        cnf: dict[str, Any] | tuple[int, int] | None = None,
        master: tkinter.Misc | None = None,
        *,
        file: File | None = None,
        data: Data | None = None,
        image: object | None = None,
        layout: str | None = None,
        size: tuple[int, int] | None = None,
        format: str | None = None,
        fit: Size | None = None,
        scaled: bool = False,
        frame: int | None = None,
        orient: bool = True,
        color: str | None = None,
        colorspace: Literal["srgb", "stored"] | None = None,
        **options: Any,
    ) -> None:
        if isinstance(cnf, tuple | list):
            # As for Pillow's ImageTk.PhotoImage(mode, size).
            name, image, size, cnf = None, name, cnf, None
        elif size is not None and isinstance(name, str) and image is None:
            name = None
        if isinstance(name, os.PathLike) and file is None:
            name, file = None, name
        elif not isinstance(name, str | int | None):
            if image is not None:
                raise TypeError("give one image, not two")
            name, image = None, name
        if size is not None and isinstance(image, str | None):
            image, options = None, {"width": size[0], "height": size[1], **options}
        options = {
            **{"file": file, "data": data, "image": image, "layout": layout, "size": size},
            **{"format": format, "fit": fit, "scaled": scaled, "frame": frame},
            **{"orient": orient, "color": color, "colorspace": colorspace},
            **(cnf or {}),
            **options,
        }
        # What is wrong with the arguments should be said before any window is opened.
        given = source(options.pop("file"), options.pop("data"))
        image, layout, size = (options.pop(key) for key in ("image", "layout", "size"))
        if given and image is not None:
            raise TypeError("give one of file, data and image")
        raster = None if image is None else raster_of(image, layout, size and (*size,))

        root = root_of(master)
        require(root.tk)
        self._reading = Reading(**{key: options.pop(key) for key in READING_OPTIONS})
        if given or self._reading.format:
            options["format"] = self._reading.words(root, given.get("data"))
        elif isinstance(name, str) and raster is None:
            _warn_of_file_name(root, name)
        super().__init__(str(name) if name else None, {**options, **given}, root)
        self._keep(root)
        if raster is not None:
            raster.put(self.tk, str(self), None)
            self._shrink_to_fit()

    def _keep(self, root: tkinter.Misc) -> None:
        self._master, self._keeper = root, Keeper.of(root)
        self._keeper.adopt(str(self))

    def __del__(self) -> None:
        # There is no keeper if the image was never made.
        if hasattr(self, "_keeper"):
            self._keeper.release(str(self))

    # Reading

    def configure(self, cnf: dict[str, Any] | None = None, **options: Any) -> None:
        """Takes what the constructor takes. All but `frame` go on applying to later pictures."""
        options = {key.rstrip("_"): value for key, value in {**(cnf or {}), **options}.items()}
        file, data = options.pop("file", None), options.pop("data", None)
        image, layout, size = (options.pop(key, None) for key in ("image", "layout", "size"))
        # An empty string makes Tk forget a source.
        forgotten = {key: "" for key, value in (("file", file), ("data", data)) if _is_blank(value)}
        given = source(None if "file" in forgotten else file, None if "data" in forgotten else data)
        if given and image is not None:
            raise TypeError("give one of file, data and image")
        changes = {key: options.pop(key) for key in READING_OPTIONS if key in options}
        renewed = bool(given) or image is not None
        fresh: dict[str, Any] = {"frame": None} if renewed else {}
        reading = dataclasses.replace(self._reading, **{**fresh, **changes})
        raster = None if image is None else raster_of(image, layout, size and (*size,))
        if changes and not renewed and not forgotten:
            given = self._held()
        if renewed or given:
            self._halt()
            # Tk would go on preferring an old file to new data.
            options.update({"file": "", "data": "", **given})
        if given or "format" in changes:
            options["format"] = reading.words(self._master, given.get("data"))
        before = self._held() if given else {}
        try:
            super().configure(**{**forgotten, **options})
        except tkinter.TclError:
            if given:
                # Tk keeps a bad source, and would fail on it again at the next change.
                super().configure(file="", data="")
                self._source = before
            raise
        self._reading = reading
        if renewed or forgotten:
            self._source = None
        if raster is not None:
            raster.put(self.tk, str(self), None)
            self._shrink_to_fit()

    config = configure

    def __setitem__(self, key: str, value: Any) -> None:
        self.configure({key: value})

    def _held(self) -> dict[str, str | bytes]:
        """The file or data that the picture came from, if any."""
        if self._source:
            return self._source
        if file := str(self.cget("file")):
            return {"file": file}
        data = self.cget("data")
        return {"data": data if isinstance(data, bytes) else str(data)} if data else {}

    def _shrink_to_fit(self) -> None:
        box = self._reading.box(self._master)
        if box is not None and (self.width() > box[0] or self.height() > box[1]):
            self.tk.call("ferrotype", "fit", str(self), str(self), *box)

    def _halt(self) -> None:
        self.cancel_load()
        self.stop()

    def load(
        self,
        file: File | None = None,
        data: Data | None = None,
        *,
        on_load: Callable[["PhotoImage"], object] | None = None,
        on_error: Callable[[tkinter.TclError], object] | None = None,
        **options: Any,
    ) -> "PhotoImage":
        """Decodes on another thread, and returns this image at once.

        The event loop then fills it and calls `on_load` with it, or `on_error` with the error,
        which is otherwise reported as any callback's is. The options are those of `configure`.
        """
        given = source(file, data)
        options.setdefault("frame", None)
        reading = dataclasses.replace(self._reading, **options)
        words = (*words_of(given), "-format")

        def finish(outcome: str, detail: str) -> None:
            self.cancel_load()
            if outcome != "ok":
                if on_error is None:
                    raise tkinter.TclError(detail)
                on_error(tkinter.TclError(detail))
                return
            self._reading, self._source = reading, given
            if on_load is not None:
                on_load(self)

        format, command = reading.words(self._master), self._master.register(finish)
        try:
            token = self.tk.call(
                "ferrotype", "load", str(self), *words, format, "-command", command
            )
        except tkinter.TclError:
            self._master.deletecommand(command)
            raise
        self.cancel_load()
        self._loading = (str(token), command)
        return self

    def cancel_load(self) -> None:
        """Drops a `load` that is under way. So does giving the image another picture."""
        if self._loading is not None:
            (token, command), self._loading = self._loading, None
            self.tk.call("ferrotype", "cancel", token)
            # Destroying the root has deleted the callback already.
            with contextlib.suppress(tkinter.TclError):
                self._master.deletecommand(command)

    def play(self, file: File | None = None, data: Data | None = None) -> None:
        """Plays an animation in this image: by default, the one that it was made from."""
        words = words_of(source(file, data) or self._held())
        format = dataclasses.replace(self._reading, frame=None).words(self._master)
        self.tk.call("ferrotype", "play", str(self), *words, "-format", format)
        self.cancel_load()

    def stop(self) -> None:
        """Stops the animation at the frame now shown."""
        self.tk.call("ferrotype", "stop", str(self))

    # Writing

    def _with(self, images: Iterable[object]) -> list[tkinter.PhotoImage]:
        return [self, *map(self._as_photo, images)]

    def _as_photo(self, image: object) -> tkinter.PhotoImage:
        if isinstance(image, tkinter.PhotoImage) and image.tk is self.tk:
            return image
        return PhotoImage(image, master=self._master)

    def to_bytes(
        self, format: str = "png", *, append_images: Iterable[object] = (), **options: object
    ) -> bytes:
        """The image encoded in memory, for example `to_bytes("jpeg", quality=90)`.

        The options are the format's own, and `background`, a colour to put behind the picture.
        `append_images` are further frames or pages, with a `duration` in milliseconds for each
        and a `loop`, the number of plays or 0 for ever.
        """
        options.pop("save_all", None)
        return encode(self._with(append_images), format, options)

    def save(
        self,
        target: FilePath | Writable,
        format: str | None = None,
        *,
        append_images: Iterable[object] = (),
        **options: object,
    ) -> None:
        """Writes `to_bytes` to a path or a binary file, by default in the extension's format.

        A failed write to a path leaves the old file whole.
        """
        options.pop("save_all", None)
        if not isinstance(target, str | os.PathLike):
            name = getattr(target, "name", None)
            format = format or (Path(name).suffix[1:] if isinstance(name, str) else None)
            target.write(encode(self._with(append_images), format or "png", options))
            return
        format = format or format_for(self._master, target)
        if format is None:
            path = os.fsdecode(target)
            raise ValueError(f"the extension of {path!r} names no image format: give format")
        write(self._with(append_images), target, format, options)

    # Pixels

    def pixels(self, layout: str = "rgba") -> bytes:
        """Every pixel, by default as red, green, blue and alpha, row by row from the top."""
        data = self.tk.call("ferrotype", "pixels", str(self), "-layout", layout_named(layout))
        return bytes(data or b"")

    def set_pixels(self, width: int, height: int, rgba: object, layout: str | None = None) -> None:
        """Replaces the picture with bytes laid out as `pixels` gives them, or with an array."""
        size = size_of(self._master, (width, height))
        pixels = bytes(rgba) if isinstance(rgba, list | tuple) else rgba
        raster_of(pixels, layout, size).put(self.tk, str(self), None)

    def paste(
        self,
        image: object,
        at: tuple[float, float] | None = None,
        layout: str | None = None,
        *,
        size: tuple[int, int] | None = None,
    ) -> None:
        """Overwrites pixels with a Pillow image, an array or a photo, from the top left or `at`.

        The photo grows if need be. `layout="bgr"` suits OpenCV, and plain bytes need a `size`.
        """
        x, y = at or (0, 0)
        raster_of(image, layout, size and (*size,)).put(self.tk, str(self), (round(x), round(y)))

    def _interface(self, layout: str) -> dict[str, object]:
        channels = LAYOUTS[layout_named(layout)]
        shape = (self.height(), self.width(), channels)[: 2 if channels == 1 else 3]
        data = bytearray(self.pixels(layout))
        return {"version": 3, "typestr": "|u1", "shape": shape, "data": data}

    @property
    def __array_interface__(self) -> dict[str, object]:
        """Lets `numpy.asarray` make a copy, of height by width by RGBA."""
        return self._interface("rgba")

    def to_array(self, layout: str = "rgba") -> Any:
        """A copy as a NumPy array. `layout="bgr"` suits OpenCV."""
        described = types.SimpleNamespace(__array_interface__=self._interface(layout))
        return importlib.import_module("numpy").asarray(described)

    def to_pillow(self) -> Any:
        """A copy as a Pillow image, in mode RGBA."""
        size = (self.width(), self.height())
        return importlib.import_module("PIL.Image").frombytes("RGBA", size, self.pixels())

    # New images from this one

    def _ours(self, made: tkinter.PhotoImage) -> "PhotoImage":
        """Takes over an image that tkinter's own method has made."""
        if not isinstance(made, PhotoImage):
            made.__class__ = PhotoImage
            assert isinstance(made, PhotoImage)
            made._keep(self._master)
        return made

    def copy(self, *args: Any, **options: Any) -> "PhotoImage":
        return self._ours(super().copy(*args, **options))

    def zoom(self, *args: Any, **options: Any) -> "PhotoImage":
        return self._ours(super().zoom(*args, **options))

    def subsample(self, *args: Any, **options: Any) -> "PhotoImage":
        return self._ours(super().subsample(*args, **options))

    def _derived(self, subcommand: str, *words: object, **options: object) -> "PhotoImage":
        result = PhotoImage(master=self._master)
        self.tk.call(
            "ferrotype", subcommand, str(self), str(result), *words, *option_words(options)
        )
        return result

    def _box(self, width: Size, height: Length | None, scaled: bool) -> tuple[int, int]:
        if height is None:
            return size_of(self._master, width, scaled)
        if not isinstance(width, str) and isinstance(width, Iterable):
            raise TypeError("give a size, or a width and a height")
        return size_of(self._master, (width, height), scaled)

    def resized(
        self, width: Size = 0, height: Length = 0, filter: str = "lanczos", *, scaled: bool = False
    ) -> "PhotoImage":
        """A smoothly scaled copy, given two sides or a pair. A side left at 0 keeps the shape."""
        is_pair = not isinstance(width, str) and isinstance(width, Iterable)
        size = self._box(width, None if is_pair and not height else height, scaled)
        return self._derived("resize", *size, filter=filter)

    def fitted(
        self,
        width: Size,
        height: Length | None = None,
        filter: str = "lanczos",
        *,
        scaled: bool = False,
    ) -> "PhotoImage":
        """The largest copy of the same shape that lies within a box."""
        return self._derived("fit", *self._box(width, height, scaled), filter=filter)

    def covered(
        self,
        width: Size,
        height: Length | None = None,
        filter: str = "lanczos",
        *,
        scaled: bool = False,
    ) -> "PhotoImage":
        """The middle of the picture, scaled to fill a box."""
        return self._derived("cover", *self._box(width, height, scaled), filter=filter)

    def padded(
        self,
        width: Size,
        height: Length | None = None,
        filter: str = "lanczos",
        *,
        background: str | None = None,
        scaled: bool = False,
    ) -> "PhotoImage":
        """`fitted`, in the middle of a box that is clear or of the colour `background`."""
        box = self._box(width, height, scaled)
        return self._derived("pad", *box, filter=filter, background=background)

    def cropped(self, *box: float | Iterable[float]) -> "PhotoImage":
        """The part within left, top, right and bottom, given singly or as one box."""
        sides = [side for part in box for side in (part if isinstance(part, Iterable) else [part])]
        if len(sides) != 4:
            raise TypeError("give left, top, right and bottom")
        return self._derived("crop", *(round(float(side)) for side in sides))

    def rotated(self, degrees: float, filter: str = "bicubic") -> "PhotoImage":
        """A copy turned counter-clockwise, and grown to fit, with clear corners."""
        return self._derived("rotate", float(degrees), filter=filter)

    def flipped(
        self, direction: Literal["horizontal", "vertical", "both"] = "horizontal"
    ) -> "PhotoImage":
        """A mirrored copy. `horizontal` swaps left and right."""
        return self._derived("flip", direction)

    def faded(self, opacity: float) -> "PhotoImage":
        """A copy whose alpha is multiplied by `opacity`, from 0 to 1."""
        return self._derived("opacity", float(opacity))

    def tinted(self, color: str) -> "PhotoImage":
        """The same shape in one colour, as for an icon on a dark theme."""
        return self._derived("tint", color)

    def greyed(self) -> "PhotoImage":
        """A copy without colour."""
        return self._derived("grey")

    grayed = greyed

    def blurred(self, radius: float) -> "PhotoImage":
        """A copy under a Gaussian blur, whose standard deviation is `radius`."""
        return self._derived("blur", float(radius))

    def masked(self, mask: object, channel: Literal["alpha", "grey"] | None = None) -> "PhotoImage":
        """A copy whose alpha is multiplied by a mask's; or by its brightness, if it is opaque."""
        photo = self._as_photo(mask)
        return self._derived("mask", str(photo), channel=channel)

    def rounded(self, radius: Length, *, scaled: bool = False) -> "PhotoImage":
        """A copy with smooth, round corners. A large radius makes a square into a disc."""
        return self._derived("round", pixels_of(self._master, radius, scaled))


def _is_blank(value: object) -> bool:
    return isinstance(value, str) and not value


def _warn_of_file_name(root: tkinter.Misc, name: str) -> None:
    if "." in name and format_for(root, name) is not None:
        message = f"{name!r} is taken as the name of an empty image: to open it, give file={name!r}"
        warnings.warn(message, stacklevel=3)


def capture(widget: tkinter.Misc) -> PhotoImage:
    """A picture of what the screen shows of a widget, with its children."""
    widget.update()
    return PhotoImage(data=str(widget), format="window", master=widget)
