"""Loading the library into a Tcl interpreter, and finding an interpreter to use."""

import functools
import tkinter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

LIBRARY_DIR = Path(__file__).resolve().parent / "lib"

# What `widget.tk` is.
Tcl: TypeAlias = Any

T = TypeVar("T")

# What `configure` was told for every interpreter.
SETTINGS: dict[str, object] = {}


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


def on_own_thread(tk: Tcl) -> bool:
    """Whether this thread made the interpreter. Unlike `call`, `eval` refuses any other at once."""
    # On Tcl 9, Python 3.13 lets any thread in. Tk's image types are known only to its own.
    try:
        return bool(tk.eval('apply {{} {expr {[catch {image types} all] || $all ne ""}}}') == "1")
    except RuntimeError:
        return False


def require(tk: Tcl, package: str = "ferrotype") -> None:
    if not tk.call("package", "provide", package):
        # Sourcing the index, unlike adding to auto_path, searches no folders.
        tk.call("apply", "dir {source [file join $dir pkgIndex.tcl]}", str(LIBRARY_DIR))
        tk.call("package", "require", package)
        if package == "ferrotype" and SETTINGS:
            tk.call("ferrotype", "configure", *(word for pair in SETTINGS.items() for word in pair))


def _reachable(master: tkinter.Misc | None) -> Tcl | None:
    root = existing_root(master)
    return root.tk if root is not None and on_own_thread(root.tk) else None


def with_tcl(master: tkinter.Misc | None, work: Callable[[Tcl], T]) -> T:
    """Does work that needs no window, on any thread. Its result must hold nothing of Tcl's.

    It gets the root's interpreter on the root's own thread, and otherwise one of its own. Tcl
    aborts if another thread frees that, so not even a traceback may keep it.
    """
    tk = _reachable(master)
    if tk is not None:
        require(tk)
        return work(tk)
    # Unlike tkinter.Tcl(), this reads no profile from the home folder and is in no cycle.
    tk = vars(tkinter)["_tkinter"].create(None, "ferrotype", "Tk", False, True, False)
    try:
        require(tk)
        return work(tk)
    except BaseException as error:
        error.__context__ = error.__cause__ = None
        failure = error.with_traceback(None)
    finally:
        del tk
    raise failure


@functools.cache
def _install_for_later_roots() -> None:
    make_root, find_root = tkinter.Tk.__init__, vars(tkinter)["_get_default_root"]

    @functools.wraps(make_root)
    def make_root_and_load(self: tkinter.Tk, *args: Any, **options: Any) -> None:
        make_root(self, *args, **options)
        require(self.tk)

    # For a program that never calls Tk(): images, fonts and variables make a root, as widgets do.
    @functools.wraps(find_root)
    def find_or_make_root(what: str | None = None) -> Any:
        return find_root()

    tkinter.Tk.__init__ = make_root_and_load  # type: ignore[method-assign]
    vars(tkinter)["_get_default_root"] = find_or_make_root


def install(widget: tkinter.Misc | None = None) -> None:
    """Lets every `tkinter.PhotoImage` use every format.

    It applies to this widget's root; or else to the default root and all that are made later.
    It opens no window, and calling it again does no harm.
    """
    if widget is None:
        _install_for_later_roots()
    root = existing_root(widget)
    if root is not None:
        require(root.tk)
