"""Loading the library into a Tcl interpreter."""

import tkinter
from pathlib import Path

LIBRARY_DIR = Path(__file__).resolve().parent / "lib"


def existing_root(widget: tkinter.Misc | None) -> tkinter.Misc | None:
    root: tkinter.Misc | None = getattr(tkinter, "_default_root", None)
    return root if widget is None else widget.nametowidget(".")


def root_of(widget: tkinter.Misc | None) -> tkinter.Misc:
    """A widget's root window, or the default one, which is made if need be."""
    root = existing_root(widget)
    if root is not None:
        return root
    if not hasattr(tkinter, "_default_root"):
        raise RuntimeError("no master was given, and tkinter has no default root")
    return tkinter.Tk()


def require(root: tkinter.Misc, package: str) -> None:
    if not root.tk.call("package", "provide", package):
        # Sourcing the index, unlike adding to auto_path, searches no folders.
        root.tk.call("apply", "dir {source [file join $dir pkgIndex.tcl]}", str(LIBRARY_DIR))
        root.tk.call("package", "require", package)


def install(widget: tkinter.Misc | None = None) -> None:
    """Lets every `tkinter.PhotoImage` of this widget's root, or the default root, use every format.

    Calling it again does no harm.
    """
    require(root_of(widget), "ferrotype")
