"""The `wmf` command, in Python's manner."""

import contextlib
import tkinter
from collections.abc import Callable
from typing import Any

from ._arguments import FilePath, as_dict, tcl_path
from ._library import Tcl, require, root_of, with_tcl
from ._photo import PhotoImage


class Camera:
    """An open camera. As a context manager it starts capturing, and closes at the end.

    `device` is a name from `Camera.devices`, or `file:PATH` for an AVI; by default the first
    camera. From Tk's event loop, each new frame goes into `photo`, and then `on_frame` is called
    with the camera. `on_lost` is called if it is unplugged or fails, and `error` says why.
    """

    def __init__(
        self,
        device: str | None = None,
        on_frame: Callable[["Camera"], object] | None = None,
        *,
        photo: tkinter.PhotoImage | None = None,
        on_lost: Callable[["Camera"], object] | None = None,
        format: int | None = None,
        master: tkinter.Misc | None = None,
    ) -> None:
        self._master = root_of(master)
        require(self._master.tk, "tclwmf")
        if device is None:
            device = next(iter(self.devices(self._master)), None)
        if device is None:
            raise tkinter.TclError("no camera was found")
        self.photo, self.on_frame, self.on_lost = photo, on_frame, on_lost
        self._callback = self._master.register(self._event)
        self._id: str | None = None
        self._frame: PhotoImage | None = None
        try:
            self._id = str(self._master.tk.call("wmf", "open", device, self._callback))
            if format is not None:
                self._call("format", format)
        except tkinter.TclError:
            self.close()
            raise

    @staticmethod
    def devices(master: tkinter.Misc | None = None) -> dict[str, str]:
        """Each camera's name for opening, and its name for showing."""

        def listing(tk: Tcl) -> dict[str, str]:
            require(tk, "tclwmf")
            cameras = as_dict(tk, tk.call("wmf", "devices"))
            return {device: str(label) for device, label in cameras.items()}

        return with_tcl(master, listing)

    def __enter__(self) -> "Camera":
        try:
            self.start()
        except tkinter.TclError:
            self.close()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _call(self, subcommand: str, *words: object) -> Any:
        if self._id is None:
            raise tkinter.TclError("the camera is closed")
        return self._master.tk.call("wmf", subcommand, self._id, *words)

    def _event(self, _id: str, state: str) -> None:
        if state == "capture" and self.photo is not None:
            self._call("image", str(self.photo))
        handler = self.on_frame if state == "capture" else self.on_lost
        if handler is not None:
            handler(self)

    def start(self) -> None:
        self._call("start")

    def stop(self) -> None:
        self._call("stop")

    def close(self) -> None:
        """Releases the camera and finishes any recording. Calling it again does no harm."""
        if self._id is not None:
            self._call("close")
            self._id = None
        # Destroying the root has deleted the callback already.
        with contextlib.suppress(tkinter.TclError):
            self._master.deletecommand(self._callback)

    @property
    def capturing(self) -> bool:
        return self._id is not None and str(self._call("state")) == "capture"

    @property
    def error(self) -> str | None:
        """Why the last capture ended by itself, if it did."""
        return str(self._call("error")) or None

    def formats(self) -> dict[int, dict[str, str]]:
        """The sizes and rates on offer, by the index that `format` takes."""
        formats = as_dict(self._master.tk, self._call("listformats"))
        return {int(index): self._strings(facts) for index, facts in formats.items()}

    def parameters(self, **values: object) -> dict[str, str]:
        """Sets controls, with `_` for `-` in their names, and returns them all."""
        words = (word for key, value in values.items() for word in (key.replace("_", "-"), value))
        return self._strings(self._call("parameters", *words))

    def _strings(self, pairs: object) -> dict[str, str]:
        text = self._master.tk.call
        return {
            key: str(text("format", "%s", value))
            for key, value in as_dict(self._master.tk, pairs).items()
        }

    def mirror(self, x: bool, y: bool) -> None:
        """Reflects about the X axis (top and bottom swap) and the Y axis (left and right swap)."""
        self._call("mirror", int(x), int(y))

    def rotate(self, degrees: float) -> None:
        """Turns the frames counter-clockwise."""
        self._call("orientation", round(degrees))
        # A photo never shrinks for a frame.
        self._frame = None

    def image(self, photo: tkinter.PhotoImage | None = None) -> tkinter.PhotoImage | None:
        """The newest frame, in `photo` or a new image. None if there has been no frame yet."""
        photo = photo or PhotoImage(master=self._master)
        return photo if self._master.tk.getboolean(self._call("image", str(photo))) else None

    def array(self, layout: str = "rgb") -> Any:
        """The newest frame as a NumPy array, or None. `layout="bgr"` suits OpenCV."""
        self._frame = self._frame or PhotoImage(master=self._master)
        return self._frame.to_array(layout) if self.image(self._frame) else None

    def record(self, path: FilePath, *, fps: float | None = None, mjpeg: bool = True) -> None:
        """Records an AVI until `stop_recording` or `close`."""
        options = [*(["-fps", fps] if fps else []), *(["-mjpeg"] if mjpeg else [])]
        self._call("state")
        name = tcl_path(path)
        # Tcl's `open` would run a name that begins with a bar.
        channel = self._master.tk.call("open", f"./{name}" if name.startswith("|") else name, "wb")
        try:
            self._call("record", "start", "-chan", channel, *options)
        except tkinter.TclError:
            self._master.tk.call("close", channel)
            raise

    def stop_recording(self) -> None:
        self._call("record", "stop")
