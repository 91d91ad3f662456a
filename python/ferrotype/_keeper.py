"""Keeping a Tk image for as long as a widget shows it, after Python has let go of it."""

import threading
import time
import tkinter
from collections import Counter, deque

from ._library import on_own_thread

SWEEP_MS = 400

# A style holds only an image's name, and Tk 8.6 cannot list styles, so each is noted as it is set.
WATCH_STYLES = """
    set ::ferrotype::styled {}
    trace add execution ::ttk::style leave {apply {{call code args} {
        set options [lassign $call - verb style]
        if {$code != 0 || [llength $options] % 2 || ![string match {[cm]*} $verb]} return
        foreach {option value} $options {
            if {[string match *image $option] && [string is list $value]} {
                set place [list [ttk::style theme use] [string index $verb 0] $style $option]
                dict set ::ferrotype::styled $place [list $value {*}$value]
            }
        }
    }}}
"""

# Deletes those of the named images that nothing shows, and returns the rest. `image inuse` misses
# the places where ttk stores only an image's name: tabs, headings, tags and styles.
SWEEP = """names {
    set alive {}
    set idle {}
    foreach name $names {
        if {[catch {image inuse $name} used]} continue
        dict set alive $name {}
        if {!$used} {dict set idle $name {}}
    }
    set idle [dict remove $idle {*}[concat {*}[dict values $::ferrotype::styled]]]
    set queue [expr {[dict size $idle] ? "." : ""}]
    for {set at 0} {$at < [llength $queue]} {incr at} {
        set w [lindex $queue $at]
        lappend queue {*}[winfo children $w]
        set found {}
        catch {foreach tab [$w tabs] {lappend found {*}[$w tab $tab -image]}}
        catch {
            foreach column [list #0 {*}[$w cget -columns]] {
                lappend found {*}[$w heading $column -image]
            }
            foreach tag [$w tag names] {lappend found {*}[$w tag configure $tag -image]}
        }
        set idle [dict remove $idle {*}$found]
    }
    image delete {*}[dict keys $idle]
    dict keys [dict remove $alive {*}[dict keys $idle]]
}"""


class Keeper:
    """The images of one root window whose Python objects are gone."""

    def __init__(self, root: tkinter.Misc) -> None:
        self._tk = root.tk
        # The interpreter's thread, once that is known. Only it touches more than `_released`.
        self._thread = threading.get_ident() if on_own_thread(root.tk) else None
        self._adopt_command = root.register(self._adopt)
        self._tick_command = root.register(self._tick)
        self._released: deque[str] = deque()
        self._orphans: set[str] = set()
        self._owners: Counter[str] = Counter()
        self._survivors = 0
        self._swept_at = 0.0
        self._ticking = False
        root.tk.call("if", "![info exists ::ferrotype::styled]", WATCH_STYLES)

    @classmethod
    def of(cls, root: tkinter.Misc) -> "Keeper":
        keeper: Keeper | None = vars(root).get("_ferrotype_keeper")
        return keeper or vars(root).setdefault("_ferrotype_keeper", cls(root))

    def adopt(self, name: str) -> None:
        if threading.get_ident() == self._thread:
            self._adopt(name)
        else:
            self._tk.call(self._adopt_command, name)

    def _adopt(self, name: str) -> None:
        """Notes a new image, and sweeps too, since a busy loop may never let the timer run."""
        self._thread = threading.get_ident()
        self._collect()
        self._orphans.discard(name)
        self._owners[name] += 1
        overdue = time.monotonic() - self._swept_at > SWEEP_MS / 1000
        if overdue or len(self._orphans) > 2 * self._survivors + 2:
            self._sweep()
        self._schedule()

    def release(self, name: str) -> None:
        """Safe on any thread and at exit, because it does not call Tcl."""
        self._released.append(name)
        if threading.get_ident() != self._thread:
            # Tcl aborts if an interpreter's last reference is dropped by another thread.
            _PINNED[id(self._tk)] = self._tk

    def _collect(self) -> None:
        _PINNED.pop(id(self._tk), None)
        while self._released:
            name = self._released.popleft()
            self._owners[name] -= 1
            if not self._owners[name]:
                del self._owners[name]
                self._orphans.add(name)

    def _sweep(self) -> None:
        if self._orphans:
            kept = self._tk.call("apply", SWEEP, tuple(self._orphans))
            self._orphans = {str(name) for name in self._tk.splitlist(kept)}
        self._survivors = len(self._orphans)
        self._swept_at = time.monotonic()

    def _schedule(self) -> None:
        if not self._ticking and (self._owners or self._orphans):
            self._ticking = True
            # The command is gone once the root is destroyed.
            self._tk.call("after", SWEEP_MS, ("catch", self._tick_command))

    def _tick(self) -> None:
        self._ticking = False
        self._collect()
        self._sweep()
        self._schedule()


_PINNED: dict[int, object] = {}
