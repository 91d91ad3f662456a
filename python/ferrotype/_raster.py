"""Pixels from arrays, buffers and Pillow. Neither NumPy nor Pillow is imported for that."""

import sys
import tkinter
from dataclasses import dataclass, replace
from typing import Any

from ._library import Tcl

# Each layout's bytes to the pixel. The first of each length is the usual one.
LAYOUTS = {
    "grey": 1,
    "greyalpha": 2,
    "rgb": 3,
    "rgba": 4,
    "bgr": 3,
    "bgra": 4,
    "rgbx": 4,
    "bgrx": 4,
}
USUAL = {length: name for name, length in reversed(LAYOUTS.items())}
PILLOW_LAYOUTS = {"L": "grey", "LA": "greyalpha", "RGB": "rgb", "RGBA": "rgba", "RGBX": "rgbx"}

# Fewer bytes than this are copied sooner than they are lent.
WORTH_LENDING = 1 << 16


@dataclass
class Raster:
    """Rows of pixels from the top down, `stride` bytes apart from the first byte of `memory`."""

    memory: memoryview
    width: int
    height: int
    layout: str
    stride: int | None = None

    def put(self, tk: Tcl, photo: str, at: tuple[int, int] | None) -> None:
        """Without `at`, it replaces the whole picture."""
        size = (photo, self.width, self.height)
        options = ("-layout", self.layout, *(() if at is None else ("-at", at)))
        if self.memory.nbytes >= WORTH_LENDING and self._lend(tk, size, options):
            return
        tk.call("ferrotype", "pixels", *size, self.memory.tobytes(), *options)

    def _lend(self, tk: Tcl, size: tuple[object, ...], options: tuple[object, ...]) -> bool:
        """False if Tcl has another copy of the library, which knows nothing of the loan."""
        memory = _memory_module()
        if memory is None:
            return False
        length = self.memory.nbytes
        if self.stride is not None:
            length = self.stride * (self.height - 1) + self.width * LAYOUTS[self.layout]
            options = (*options, "-stride", self.stride)
        with memory.lent(self.memory, length) as ticket:
            return bool(tk.getboolean(tk.call("::ferrotype::borrow", *size, ticket, *options)))


def _memory_module() -> Any:
    if sys.implementation.name != "cpython":
        return None
    try:
        from . import _memory
    except ImportError:
        # Python can be built without ctypes.
        return None
    return _memory


def layout_named(name: str) -> str:
    layout = name.lower().replace("gray", "grey")
    if layout not in LAYOUTS:
        raise ValueError(f"bad layout {name!r}: must be one of {', '.join(sorted(LAYOUTS))}")
    return layout


def _layout_for(channels: int, name: str | None) -> str:
    if channels not in USUAL:
        raise ValueError(f"a pixel has 1 to 4 channels, not {channels}")
    layout = USUAL[channels] if name is None else layout_named(name)
    if LAYOUTS[layout] != channels:
        raise ValueError(f"layout {name!r} has {LAYOUTS[layout]} channels, not {channels}")
    return layout


def _is_pillow(image: object) -> bool:
    module = sys.modules.get("PIL.Image")
    return module is not None and isinstance(image, module.Image)


def _from_pillow(image: Any, layout: str | None) -> Raster:
    image.load()
    width, height = image.size
    if not width or not height:
        raise ValueError("the image has no pixels")
    if image.mode.startswith("I;16"):
        big = image.mode == "I;16B" or (image.mode == "I;16N" and sys.byteorder == "big")
        high_bytes = image.tobytes()[not big :: 2]
        return Raster(memoryview(high_bytes), width, height, _layout_for(1, layout))
    keyed = "transparency" in image.info and image.mode in ("1", "L", "I", "RGB")
    if keyed or image.mode not in PILLOW_LAYOUTS:
        modes = {
            "1": "L",
            "I": "L",
            "F": "L",
            "La": "LA",
            "P": "RGBA",
            "PA": "RGBA",
            "RGBa": "RGBA",
        }
        image = image.convert("RGBA" if keyed else modes.get(image.mode, "RGB"))
    own = PILLOW_LAYOUTS[image.mode]
    layout = own if layout is None else _layout_for(LAYOUTS[own], layout)
    memory = _memory_module() if LAYOUTS[own] > 2 else None
    shown = memory and memory.pillow_memory(image)
    if shown is None:
        return Raster(memoryview(image.tobytes()), width, height, layout)
    return Raster(shown, width, height, layout + "x" * (len(layout) == 3))


def view_of(image: Any) -> memoryview:
    try:
        return memoryview(image)
    except (TypeError, ValueError):
        if hasattr(image, "__array__") and not hasattr(image, "__array_interface__"):
            return view_of(image.__array__())
        numpy = sys.modules.get("numpy")
        if numpy and hasattr(image, "__array_interface__") and not isinstance(image, numpy.ndarray):
            return view_of(numpy.asarray(image))
    kind = getattr(image, "dtype", type(image).__name__)
    raise TypeError(f"expected a Pillow image, an array or a buffer of pixels, not {kind}")


def _refusal(view: memoryview) -> TypeError:
    code = view.format.lstrip("@=<>!")
    kinds = {"int": "bhilqn", "uint": "HILQN", "float": "efd"}
    name = next(
        (f"{kind}{8 * view.itemsize}" for kind, codes in kinds.items() if code in codes), code
    )
    return TypeError(f"can't take pixels of type {name}: bring them to 0..255 and convert to uint8")


def _packed(view: memoryview) -> bytes:
    # NumPy gathers a strided array many times faster than a memoryview does.
    owner: Any = view.obj
    whole = (
        getattr(owner, "shape", None) == view.shape and getattr(owner, "strides", 0) == view.strides
    )
    return bytes(owner.tobytes()) if whole and hasattr(owner, "tobytes") else view.tobytes()


def _from_array(view: memoryview, layout: str | None) -> Raster:
    shape, strides = view.shape or (), view.strides or ()
    if len(shape) not in (2, 3) or 0 in shape:
        raise ValueError(f"bad shape {shape}: must be (height, width) or (height, width, channels)")
    height, width, channels = (*shape, 1)[:3]
    raster = Raster(view, width, height, _layout_for(channels, layout))
    code = view.format.lstrip("@=<>!")
    if code == "?":
        packed = _packed(view).translate(b"\0" + b"\xff" * 255)
    elif code == "H":
        big = view.format[0] in ">!" or (view.format[0] != "<" and sys.byteorder == "big")
        packed = _packed(view)[not big :: 2]
    elif code not in "Bc":
        raise _refusal(view)
    elif view.c_contiguous:
        return raster
    elif strides[1:] in ((channels, 1), (channels,)) and strides[0] >= width * channels:
        return replace(raster, stride=strides[0])
    else:
        packed = _packed(view)
    return replace(raster, memory=memoryview(packed))


def _from_bytes(view: memoryview, size: tuple[int, int], layout: str | None) -> Raster:
    if view.format.lstrip("@=<>!") not in "BbcIL" or view.itemsize > 4:
        raise _refusal(view)
    whole = view if view.c_contiguous else memoryview(_packed(view))
    return Raster(whole, *size, layout_named(layout or "rgba"))


def raster_of(image: object, layout: str | None, size: tuple[int, int] | None = None) -> Raster:
    """`size` is needed only for bytes that have no shape."""
    if isinstance(image, tkinter.PhotoImage):
        data = image.tk.call("ferrotype", "pixels", str(image)) or b""
        return Raster(memoryview(data), image.width(), image.height(), "rgba")
    if _is_pillow(image):
        raster = _from_pillow(image, layout)
    else:
        view = view_of(image)
        if size is None and view.ndim == 1:
            raise TypeError("bytes have no shape: give size, or data if they are an image file's")
        shaped = size is None or (view.shape or ())[:2] == size[::-1] or view.ndim > 2
        # Whole pixels may be packed into unsigned 32-bit words.
        if size is not None and (not shaped or (view.ndim, view.itemsize) == (2, 4)):
            return _from_bytes(view, size, layout)
        raster = _from_array(view, layout)
    if size not in (None, (raster.width, raster.height)):
        raise ValueError(
            f"the pixels are {raster.width} by {raster.height}, and the size is {size}"
        )
    return raster
