"""Every common image format, and cameras, for tkinter."""

from ._camera import Camera
from ._files import FormatInfo, Info, configure, convert, formats, info
from ._library import install
from ._photo import PhotoImage, capture
from ._view import View

__version__ = "0.1.0"

__all__ = [
    "Camera",
    "FormatInfo",
    "Info",
    "PhotoImage",
    "View",
    "__version__",
    "capture",
    "configure",
    "convert",
    "formats",
    "info",
    "install",
]
