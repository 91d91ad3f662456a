# A picture viewer: wish viewer.tcl ?FILE?

package require Tk
# Once installed, this file lies beside the library.
lappend auto_path [file dirname [file normalize [info script]]]
package require ferrotype

namespace eval viewer {
    variable file {}
    variable fit 1
    variable status "Open a picture"
    # The headers of the picture shown, and the load or resize that is under way.
    variable facts {}
    variable loading {}
    variable resizing {}
    # The whole picture, and the one on the canvas.
    variable whole [image create photo]
    variable shown [image create photo]
}

proc viewer::fileTypes {ability} {
    set types {}
    dict for {name format} [ferrotype formats] {
        if {[dict get $format $ability]} {
            lappend types [list [string toupper $name] [dict get $format extensions]]
        }
    }
    return $types
}

proc viewer::extensions {} {
    concat {*}[lmap type [fileTypes read] {lindex $type 1}]
}

proc viewer::siblings {} {
    variable file
    set known [extensions]
    set names [glob -nocomplain -types f -directory [file dirname $file] *]
    lsort -dictionary [lmap name $names {
        if {$name ne $file && [string tolower [file extension $name]] ni $known} continue
        set name
    }]
}

proc viewer::step {by} {
    variable file
    if {$file ne "" && [llength [set names [siblings]]]} {
        show [lindex $names [expr {([lsearch -exact $names $file] + $by) % [llength $names]}]]
    }
}

proc viewer::askOpen {} {
    variable file
    set types [list [list Pictures [extensions]] {*}[fileTypes read] {{All files} *}]
    set name [tk_getOpenFile -filetypes $types -initialdir [file dirname $file]]
    if {$name ne ""} {
        show $name
    }
}

proc viewer::askSave {} {
    variable file
    variable facts
    if {$facts eq ""} return
    set name [tk_getSaveFile -filetypes [fileTypes write] -initialdir [file dirname $file] \
        -initialfile [file rootname [file tail $file]].png]
    if {$name ne ""} {
        save $name
    }
}

proc viewer::save {name} {
    variable whole
    if {[catch {ferrotype save $name $whole} message]} {
        variable status $message
    } else {
        variable status "Saved [file tail $name]"
    }
}

proc viewer::show {name} {
    variable whole
    variable file [file normalize $name]
    variable status "Loading [file tail $file]"
    wm title . "[file tail $file] - Ferrotype"
    grid .status.progress
    .status.progress start 20
    # A new load into the same photo drops the one before.
    variable loading [ferrotype load $whole -file $file -format {auto -orient 1} \
        -command [namespace code loaded]]
}

proc viewer::loaded {outcome detail} {
    variable file
    variable whole
    variable shown
    variable facts {}
    variable loading {}
    .status.progress stop
    grid remove .status.progress
    ferrotype stop $shown
    if {$outcome ne "ok" || [catch {set facts [ferrotype info -file $file]} detail]} {
        variable status $detail
        .view itemconfigure picture -image {}
        return
    }
    variable status "[image width $whole] \u00d7 [image height $whole]  "
    append status [string toupper [dict get $facts format]]
    if {[dict get $facts frames] > 1} {
        append status "  [dict get $facts frames] frames"
    }
    draw
}

proc viewer::draw {} {
    variable file
    variable fit
    variable facts
    variable loading
    variable whole
    variable shown
    if {$facts eq "" || $loading ne ""} return
    set room [list [winfo width .view] [winfo height .view]]
    lassign $room roomWidth roomHeight
    set scale [expr {min(1.0 * $roomWidth / [image width $whole],
        1.0 * $roomHeight / [image height $whole])}]
    set photo $shown
    if {[dict exists $facts delays]} {
        set format [list auto -orient 1 {*}[expr {$fit ? [list -fit $room] : ""}]]
        if {[catch {ferrotype play $shown -file $file -format $format} message]} {
            variable status $message
        }
    } elseif {$fit && $scale < 1} {
        ferrotype resize $whole $shown {*}[lmap side {width height} {
            expr {max(1, round([image $side $whole] * $scale))}
        }]
    } else {
        set photo $whole
    }
    set width [expr {max($roomWidth, [image width $photo])}]
    set height [expr {max($roomHeight, [image height $photo])}]
    .view itemconfigure picture -image $photo
    .view coords picture [expr {$width / 2}] [expr {$height / 2}]
    .view configure -scrollregion [list 0 0 $width $height]
}

# Waits until the window has stopped changing size.
proc viewer::drawSoon {} {
    variable resizing
    after cancel $resizing
    set resizing [after 60 [namespace code draw]]
}

proc viewer::build {} {
    wm title . Ferrotype
    wm minsize . 480 240
    ttk::frame .tools -padding 4
    foreach {name label key command} {
        open "Open\u2026" <Control-o> askOpen
        save "Save as\u2026" <Control-s> askSave
        previous Previous <Left> {step -1}
        next Next <Right> {step 1}
    } {
        pack [ttk::button .tools.$name -text $label -command [namespace code $command]] \
            -side left -padx {0 4}
        bind . $key [namespace code $command]
    }
    pack [ttk::checkbutton .tools.fit -text "Fit to window" -variable [namespace current]::fit \
        -command [namespace code draw]] -side right
    bind . <f> {.tools.fit invoke}
    bind . <Control-q> {destroy .}

    canvas .view -width 900 -height 560 -background #303030 -highlightthickness 0
    .view create image 0 0 -tags picture
    bind .view <Configure> [namespace code drawSoon]
    bind .view <ButtonPress-1> {.view scan mark %x %y}
    bind .view <B1-Motion> {.view scan dragto %x %y 1}

    ttk::frame .status -padding {6 3}
    ttk::label .status.text -textvariable [namespace current]::status -width 1
    ttk::progressbar .status.progress -mode indeterminate -length 120
    grid .status.text .status.progress -sticky ew
    grid columnconfigure .status 0 -weight 1
    grid remove .status.progress

    pack .tools -fill x
    pack .status -fill x -side bottom
    pack .view -fill both -expand 1
}

viewer::build
if {[llength $argv]} {
    viewer::show [lindex $argv 0]
}
