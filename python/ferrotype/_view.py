"""The `ferrotype::view` widget."""

import tkinter
from typing import Any, Literal

from ._library import require, root_of


class View(tkinter.Canvas):
    """Shows `image`, a photo, and lets the user zoom and pan. It follows changes to the photo.

    It is a canvas too. Items are placed in the window's coordinates, and then move and grow with
    the picture, unless they have the tag "fixed". `<<ViewChanged>>` follows any zoom or pan.
    """

    def __init__(
        self, master: tkinter.Misc | None = None, cnf: dict[str, Any] | None = None, **options: Any
    ) -> None:
        master = root_of(None) if master is None else master
        require(master.tk)
        tkinter.Widget.__init__(self, master, "ferrotype::view", cnf or {}, options)

    def _numbers(self, *words: object) -> list[float]:
        return [self.tk.getdouble(word) for word in self.tk.splitlist(self.tk.call(self, *words))]

    def zoom(
        self, factor: float | Literal["fit"] | None = None, about: tuple[float, float] | None = None
    ) -> float:
        """Sets the zoom, about the middle or a point of the window, and returns what it is."""
        words = () if factor is None else (factor, *(about or ()))
        return float(self.tk.getdouble(self.tk.call(self, "zoom", *words)))

    def fitted(self) -> bool:
        """Whether the zoom follows the window's size, as it does until it is set."""
        return bool(self.tk.getboolean(self.tk.call(self, "fitted")))

    def see(self, x: float, y: float) -> None:
        """Brings a point of the picture as near to the middle as it can come."""
        self.tk.call(self, "see", x, y)

    def to_picture(self, x: float, y: float) -> tuple[float, float]:
        """The point of the picture that lies at a point of the window."""
        x, y = self._numbers("topicture", x, y)
        return x, y

    def to_window(self, x: float, y: float) -> tuple[float, float]:
        """Where in the window a point of the picture lies."""
        x, y = self._numbers("towindow", x, y)
        return x, y

    def pixel(self, x: float, y: float) -> tuple[int, int] | None:
        """The column and row of the pixel that is shown at a point of the window, if any."""
        place = self._numbers("pixel", x, y)
        return (int(place[0]), int(place[1])) if place else None
