#!/usr/bin/env wish
# Two cameras side by side, as one picture for red and cyan glasses.
#
#   wish anaglyph.tcl ?LEFT RIGHT?
#
# Each is a name from "wmf devices", or file:PATH of an AVI file. Their sizes must be equal.

package require Tk
package require tclwmf

lassign [expr {$argc ? $argv : [dict keys [wmf devices]]}] leftDevice rightDevice
if {$rightDevice eq ""} {
    puts stderr "Two cameras are needed. Name them, or file:PATH of two AVI files."
    exit 1
}

# Red comes from the left eye, and green and blue from the right.
proc show {camera state} {
    if {[wmf image $::left leftEye] && [wmf image $::right picture]} {
        wmf mcopy picture leftEye 0xFF0000
    }
}

wm title . Anaglyph
image create photo leftEye
image create photo picture
pack [label .picture -image picture]

set left [wmf open $leftDevice {}]
set right [wmf open $rightDevice show]
wmf start $left
wmf start $right
