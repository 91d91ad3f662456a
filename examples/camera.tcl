#!/usr/bin/env wish
# A camera viewer with a snapshot button.
#
#   wish camera.tcl ?DEVICE?
#
# DEVICE is a name from "wmf devices", or file:PATH of an AVI file. The default is the first camera.

package require Tk
package require tclwmf
package require img::jpeg

set device [lindex [concat $argv [wmf devices]] 0]
if {$device eq ""} {
    puts stderr "No camera was found. Name one, or file:PATH of an AVI file."
    exit 1
}

proc show {camera state} {
    if {$state eq "capture"} {
        wmf image $camera picture
    } else {
        set ::status "The camera was lost."
    }
}

proc useFormat {index} {
    wmf stop $::camera
    wmf format $::camera $index
    # A photo grows by itself, but does not shrink.
    lassign [split [dict get [wmf listformats $::camera] $index frame-size] x] width height
    picture configure -width $width -height $height
    .bar.format current $index
    wmf start $::camera
}

proc snapshot {} {
    set name snapshot-[clock format [clock seconds] -format %Y%m%d-%H%M%S].jpg
    picture write $name -format {jpeg -quality 90}
    set ::status "Saved $name"
}

set camera [wmf open $device show]
set formats [lmap format [dict values [wmf listformats $camera]] {
    dict with format {string cat "${frame-size}, ${frame-rate} fps, $fourcc"}
}]

wm title . Camera
image create photo picture
ttk::frame .bar -padding 6
ttk::combobox .bar.format -values $formats -state readonly -width 24
ttk::checkbutton .bar.mirror -text Mirror -variable mirror -command {wmf mirror $camera 0 $mirror}
ttk::button .bar.snapshot -text Snapshot -command snapshot
ttk::label .bar.status -textvariable status
bind .bar.format <<ComboboxSelected>> {useFormat [%W current]}
pack .bar.format .bar.mirror .bar.snapshot .bar.status -side left -padx 4
pack .bar -side bottom -fill x
pack [label .picture -image picture -background black -borderwidth 0] -fill both -expand 1

set mirror 0
useFormat 0
