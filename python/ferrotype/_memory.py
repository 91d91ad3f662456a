"""Handing pixels to the library where they lie. Copying a video frame into Tcl takes longer than
showing it."""

import contextlib
import ctypes
import functools
import sys
from collections.abc import Iterator
from typing import Any

from ._library import LIBRARY_DIR


class _Buffer(ctypes.Structure):
    """`Py_buffer`, whose layout is part of Python's stable interface."""

    _fields_ = (("buf", ctypes.c_void_p), ("rest", ctypes.c_void_p * 12))


class _ArrowArray(ctypes.Structure):
    """The start of the structure that Arrow's C data interface defines."""


_ArrowArray._fields_ = (
    ("length", ctypes.c_int64),
    ("null_count", ctypes.c_int64),
    ("offset", ctypes.c_int64),
    ("n_buffers", ctypes.c_int64),
    ("n_children", ctypes.c_int64),
    ("buffers", ctypes.POINTER(ctypes.c_void_p)),
    ("children", ctypes.POINTER(ctypes.POINTER(_ArrowArray))),
)

_WITH_STRIDES = 0x11C


@functools.cache
def _python(name: str, result: Any, *arguments: Any) -> Any:
    # A prototype of our own leaves the types on `ctypes.pythonapi` as other packages set them.
    return ctypes.PYFUNCTYPE(result, *arguments)((name, ctypes.pythonapi))


@functools.cache
def _library() -> ctypes.CDLL:
    names = {"win32": "ferrotype.dll", "darwin": "libferrotype.dylib"}
    library = ctypes.CDLL(str(LIBRARY_DIR / names.get(sys.platform, "libferrotype.so")))
    library.Ferrotype_Lend.argtypes = (ctypes.c_void_p, ctypes.c_size_t)
    library.Ferrotype_Lend.restype = ctypes.c_uint64
    library.Ferrotype_Reclaim.argtypes = (ctypes.c_uint64,)
    library.Ferrotype_Reclaim.restype = None
    return library


@contextlib.contextmanager
def lent(view: memoryview, length: int) -> Iterator[int]:
    """A ticket by which the library can read `length` bytes, from the view's first."""
    buffer = _Buffer()
    get = _python(
        "PyObject_GetBuffer", ctypes.c_int, ctypes.py_object, ctypes.c_void_p, ctypes.c_int
    )
    get(view, ctypes.byref(buffer), _WITH_STRIDES)
    ticket = _library().Ferrotype_Lend(buffer.buf, length)
    try:
        yield ticket
    finally:
        _library().Ferrotype_Reclaim(ticket)
        _python("PyBuffer_Release", None, ctypes.c_void_p)(ctypes.byref(buffer))


def pillow_memory(image: Any) -> memoryview | None:
    """The own memory of a loaded Pillow image of four bytes a pixel, if it will show that."""
    # A read-only image may be mapped from elsewhere, and aligned rows have gaps.
    if image.readonly or sys.modules["PIL.Image"].core.get_alignment() != 1:
        return None
    try:
        _, capsule = image.__arrow_c_array__()
    except (AttributeError, ValueError):
        # Pillow is older than 11.2, or has spread the image over several blocks.
        return None
    unwrap = _python("PyCapsule_GetPointer", ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    array = _ArrowArray.from_address(unwrap(capsule, b"arrow_array"))
    length = 4 * image.width * image.height
    child = array.children[0].contents if array.n_children == 1 else None
    if child is None or (child.length, child.offset, child.n_buffers) != (length, 0, 2):
        return None
    memory = (ctypes.c_ubyte * length).from_address(child.buffers[1])
    vars(memory)["owner"] = capsule
    return memoryview(memory).cast("B")
