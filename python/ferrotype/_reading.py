"""How a photo reads its pictures."""

import tkinter
from dataclasses import dataclass

from ._arguments import Size, option_words, prepare_format, size_of

# Formats of Tk's that are not files, and take none of our options.
PLAIN_FORMATS = ("default", "window")


@dataclass(frozen=True)
class Reading:
    format: str | None = None
    fit: Size | None = None
    scaled: bool = False
    frame: int | None = None
    orient: bool = True
    color: str | None = None
    colorspace: str | None = None

    def box(self, root: tkinter.Misc) -> tuple[int, int] | None:
        return None if self.fit is None else size_of(root, self.fit, self.scaled)

    def words(self, root: tkinter.Misc, data: object = None) -> tuple[object, ...]:
        """The value of `-format`, for this `-data` if there is any."""
        if self.format is None and isinstance(data, str) and data.lstrip()[:1] in "{#":
            return ("default",)
        words = prepare_format(root.tk, self.format)
        if words and words[0] in PLAIN_FORMATS:
            return words
        options = {"orient": self.orient, "fit": self.box(root), "frame": self.frame}
        colours = {"currentcolor": self.color, "colorspace": self.colorspace}
        return (*words, *option_words(options), *option_words(colours))
