"""Every common image format, and cameras, for tkinter."""

from ._camera import Camera
from ._info import Info, info
from ._library import install
from ._photo import PhotoImage

__all__ = ["Camera", "Info", "PhotoImage", "info", "install"]
