# A picture viewer: wish viewer.tcl ?FILE|FOLDER?

package require Tk
# Once installed, this file lies beside the library.
lappend auto_path [file dirname [file normalize [info script]]]
package require ferrotype

namespace eval viewer {
    variable file {}
    # The pictures in its folder.
    variable files {}
    variable status "Open a picture"
    variable zoomText {}
    variable pointerText {}
    variable panels
    array set panels {facts 1 strip 1}
    # The headers of the picture shown, and the load that is under way.
    variable facts {}
    variable loading {}
    # One photo is shown while the next is loaded into the other.
    variable whole [image create photo]
    variable spare [image create photo]
    # From a file's name to its thumbnail, for those in sight.
    variable thumbnails {}
    variable quality 90
    variable colours {
        stage #1c1d20 panel #2b2d31 raised #3f4248 text #e8e9eb faint #9da2aa accent #5b9dff
    }
}

proc viewer::colour {name} {
    variable colours
    dict get $colours $name
}

# A length in pixels, from what it would be at 96 dpi.
proc viewer::px {length} {
    expr {round($length * max(1, [winfo fpixels . 1i] / 96))}
}

# Files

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

proc viewer::picturesIn {folder args} {
    set known [extensions]
    lsort -dictionary -unique [concat $args [lmap name [glob -nocomplain -types f -directory $folder *] {
        if {[string tolower [file extension $name]] ni $known} continue
        set name
    }]]
}

proc viewer::step {by} {
    variable file
    variable files
    if {[llength $files]} {
        show [lindex $files [expr {([lsearch -exact $files $file] + $by) % [llength $files]}]]
    }
}

proc viewer::askOpen {} {
    variable file
    set types [list [list Pictures [extensions]] {*}[fileTypes read] {{All files} *}]
    set name [tk_getOpenFile -filetypes $types -initialdir [file dirname $file]]
    if {$name ne ""} {
        browse $name
    }
}

# Shows a file, or a folder's first picture, among its neighbours.
proc viewer::browse {name} {
    variable files
    set name [file normalize $name]
    if {![file isdirectory $name]} {
        set files [picturesIn [file dirname $name] $name]
    } elseif {[llength [set found [picturesIn $name]]]} {
        set name [lindex [set files $found] 0]
    } else {
        variable status "There are no pictures in [file nativename $name]"
        return
    }
    show $name
}

proc viewer::show {name} {
    variable spare
    variable file [file normalize $name]
    variable status "Loading [file tail $file]"
    wm title . "[file tail $file] - Ferrotype"
    grid .status.progress
    .status.progress start 20
    # A new load into the same photo drops the one before.
    variable loading [ferrotype load $spare -file $file -format {auto -orient 1} \
        -command [namespace code loaded]]
    revealThumbnail
}

proc viewer::loaded {outcome detail} {
    variable file
    variable whole
    variable spare
    variable facts {}
    variable loading {}
    .status.progress stop
    grid remove .status.progress
    .view configure -image {}
    image delete $whole
    set whole $spare
    set spare [image create photo]
    if {$outcome ne "ok" || [catch {
        set found [ferrotype info -file $file]
        if {[dict exists $found delays]} {
            ferrotype play $whole -file $file -format {auto -orient 1}
        }
    } detail]} {
        variable status $detail
    } else {
        set facts $found
        .view configure -image $whole
        .view zoom fit
    }
    describe
}

# Saving

proc viewer::askSave {} {
    variable file
    variable facts
    if {$facts eq ""} return
    set types [fileTypes write]
    set usual [lsearch -inline -index 0 $types [string toupper [dict get $facts format]]]
    if {$usual eq ""} {
        set usual [lsearch -inline -index 0 $types PNG]
    }
    set name [tk_getSaveFile -filetypes [list $usual {*}[lsearch -all -inline -exact -not $types $usual]] \
        -initialdir [file dirname $file] -initialfile "[file rootname [file tail $file]] copy[lindex $usual 1 0]"]
    if {$name eq ""} return
    set format [formatOf $name]
    if {[hasQuality $format]} {
        askQuality $name $format
    } else {
        save $name
    }
}

proc viewer::formatOf {name} {
    foreach type [fileTypes write] {
        if {[string tolower [file extension $name]] in [lindex $type 1]} {
            return [string tolower [lindex $type 0]]
        }
    }
}

proc viewer::hasQuality {format} {
    set probe [image create photo -width 1 -height 1]
    set refused [catch {$probe data -format [list $format -quality 90]}]
    image delete $probe
    expr {$format ne "" && !$refused}
}

proc viewer::askQuality {name format} {
    set top [toplevel .quality -background [ttk::style lookup TFrame -background] -padx [px 16] -pady [px 16]]
    wm title $top "Save [file tail $name]"
    wm transient $top .
    wm resizable $top 0 0
    wm geometry $top +[expr {[winfo rootx .] + [px 120]}]+[expr {[winfo rooty .] + [px 120]}]
    ttk::label $top.name -text Quality
    ttk::scale $top.scale -from 1 -to 100 -length [px 260] -variable viewer::quality \
        -command {apply {{value} {set ::viewer::quality [expr {round($value)}]}}}
    ttk::label $top.value -textvariable viewer::quality -width 3 -anchor e
    ttk::frame $top.buttons
    ttk::button $top.cancel -text Cancel -command [list destroy $top]
    ttk::button $top.save -text Save -default active -command [namespace code [list apply {{name format} {
        destroy .quality
        viewer::save $name -format [list $format -quality $::viewer::quality]
    }} $name $format]]
    pack $top.save $top.cancel -in $top.buttons -side right -padx [list [px 8] 0]
    grid $top.name $top.scale $top.value -padx [px 4]
    grid $top.buttons - - -sticky e -pady [list [px 16] 0]
    bind $top <Return> [list $top.save invoke]
    bind $top <Escape> [list $top.cancel invoke]
    bind $top.scale <Map> {catch {grab .quality}; focus %W}
}

proc viewer::save {name args} {
    variable whole
    variable file
    variable files
    variable thumbnails
    if {[catch {ferrotype save $name $whole {*}$args} message]} {
        variable status $message
        return
    }
    variable status "Saved [file tail $name] ([byteCount [file size $name]])"
    set files [picturesIn [file dirname $file] $file]
    dropThumbnail [file normalize $name]
    drawStrip
}

# The picture and its facts

proc viewer::turn {degrees} {
    variable facts
    variable whole
    if {$facts eq ""} return
    ferrotype stop $whole
    ferrotype rotate $whole $whole $degrees
    describe
}

proc viewer::zoomBy {factor} {
    .view zoom [expr {max(0.001, [.view zoom] * $factor)}]
}

proc viewer::toggleZoom {x y} {
    .view zoom [expr {[.view fitted] ? ([.view zoom] < 1 ? 1 : 4) : "fit"}] $x $y
}

proc viewer::noteZoom {} {
    variable facts
    variable zoomText [expr {$facts eq "" ? "" : "[expr {round(100 * [.view zoom])}]%"}]
}

proc viewer::notePointer {x y} {
    variable whole
    variable pointerText {}
    if {[llength [set at [.view pixel $x $y]]]} {
        lassign [ferrotype get $whole {*}$at] red green blue alpha
        set pointerText [format "%d, %d   #%02x%02x%02x" {*}$at $red $green $blue]
        if {$alpha < 255} {
            append pointerText [format %02x $alpha]
        }
    }
}

proc viewer::byteCount {count} {
    foreach unit {bytes kB MB GB} {
        if {$count < 1000} break
        set count [expr {$count / 1000.0}]
    }
    format [expr {$unit eq "bytes" ? "%d %s" : "%.1f %s"}] $count $unit
}

proc viewer::factRows {} {
    variable file
    variable facts
    variable whole
    set rows [list Name [file tail $file] Folder [file nativename [file dirname $file]]]
    if {![catch {file stat $file stat}]} {
        lappend rows Size [byteCount $stat(size)] Changed [clock format $stat(mtime) -format {%Y-%m-%d %H:%M}]
    }
    dict for {key value} $facts {
        switch $key {
            width {lappend rows Pixels "[image width $whole] \u00d7 [image height $whole]"}
            format {lappend rows Format [string toupper $value]}
            frames {if {$value > 1} {lappend rows Frames $value}}
            delays {lappend rows Duration "[expr {[tcl::mathop::+ {*}$value] / 1000.0}] s"}
            DPI {lappend rows Resolution "[format %.4g $value] dpi"}
            orientation {if {$value != 1} {lappend rows "Exif orientation" $value}}
            profile {lappend rows "Colour profile" $value}
            comment {lappend rows Comment [string range $value 0 399]}
        }
    }
    return $rows
}

proc viewer::describe {} {
    variable facts
    variable whole
    destroy {*}[winfo children .facts]
    foreach {name value} [factRows] {
        pack [ttk::label .facts.[incr row] -text $name -style Faint.Dark.TLabel] -anchor w
        pack [ttk::label .facts.[incr row] -text $value -style Dark.TLabel -wraplength [px 196]] \
            -anchor w -pady [list 0 [px 8]]
    }
    foreach name {save left right out in fit actual} {
        .tools.$name state [expr {$facts eq "" ? "disabled" : "!disabled"}]
    }
    noteZoom
    if {$facts ne ""} {
        variable status "[image width $whole] \u00d7 [image height $whole]  "
        append status [string toupper [dict get $facts format]]
        if {[dict get $facts frames] > 1} {
            append status "  [dict get $facts frames] frames"
        }
    }
}

# The strip of thumbnails. Only those in sight exist, so a folder may be of any size.

proc viewer::cell {} {
    px 92
}

proc viewer::dropThumbnail {name} {
    variable thumbnails
    if {[dict exists $thumbnails $name]} {
        # This also drops its load.
        image delete [dict get $thumbnails $name]
        dict unset thumbnails $name
    }
}

proc viewer::drawStrip {} {
    variable file
    variable files
    variable thumbnails
    set cell [cell]
    set region [list 0 0 [expr {max($cell * [llength $files], [winfo width .strip.row])}] $cell]
    if {$region ne [.strip.row cget -scrollregion]} {
        .strip.row configure -scrollregion $region
    }
    set first [expr {max(0, int([.strip.row canvasx 0]) / $cell - 2)}]
    set wanted [lrange $files $first [expr {$first + [winfo width .strip.row] / $cell + 5}]]
    foreach name [dict keys $thumbnails] {
        if {$name ni $wanted} {dropThumbnail $name}
    }
    .strip.row delete all
    foreach name $wanted {
        if {![dict exists $thumbnails $name]} {
            dict set thumbnails $name [set photo [image create photo]]
            ferrotype load $photo -file $name -format [list auto -orient 1 -fit [lrepeat 2 [px 76]]] \
                -command [namespace code [list thumbnailLoaded $photo]]
        }
        set left [expr {$cell * ([incr first] - 1)}]
        .strip.row create rectangle [expr {$left + [px 4]}] [px 4] [expr {$left + $cell - [px 4]}] [px 88] \
            -fill [colour raised] -width [px 2] -outline [expr {$name eq $file ? [colour accent] : ""}]
        .strip.row create image [expr {$left + $cell / 2}] [expr {$cell / 2}] -image [dict get $thumbnails $name]
    }
}

proc viewer::thumbnailLoaded {photo outcome detail} {
    if {$outcome ne "ok"} {
        $photo copy [icon unreadable faint]
    }
}

proc viewer::revealThumbnail {} {
    variable file
    variable files
    drawStrip
    if {[winfo width .strip.row] <= 1} return
    set left [expr {[cell] * [lsearch -exact $files $file]}]
    set spare [expr {[winfo width .strip.row] - [cell]}]
    if {$left < [.strip.row canvasx 0] || $left > [.strip.row canvasx $spare]} {
        .strip.row xview moveto [expr {($left - $spare / 2.0) / [lindex [.strip.row cget -scrollregion] 2]}]
    }
}

proc viewer::pickThumbnail {x} {
    variable files
    if {[set name [lindex $files [expr {int([.strip.row canvasx $x]) / [cell]}]]] ne ""} {
        show $name
    }
}

# The window

proc viewer::icon {name {shade text}} {
    set path [dict get {
        open "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z"
        save "M12 4v11M7 10l5 5 5-5M4 16v4h16v-4"
        previous "M15 5l-7 7 7 7"
        next "M9 5l7 7-7 7"
        left "M4 4v5h5M4.5 9A8 8 0 1 1 4.6 15"
        right "M20 4v5h-5M19.5 9A8 8 0 1 0 19.4 15"
        out "M17 10.5a6.5 6.5 0 1 1-13 0a6.5 6.5 0 1 1 13 0M15.5 15.5L21 21M8 10.5h5"
        in "M17 10.5a6.5 6.5 0 1 1-13 0a6.5 6.5 0 1 1 13 0M15.5 15.5L21 21M8 10.5h5M10.5 8v5"
        fit "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"
        actual "M4 9l3-2v10M16 9l3-2v10M12 10v.1M12 15v.1"
        strip "M3 5h18v14H3zM3 14h18M9 14v5M15 14v5"
        facts "M21 12a9 9 0 1 1-18 0a9 9 0 1 1 18 0M12 11v5M12 8v.1"
        unreadable "M6 6l12 12M18 6L6 18"
    } $name]
    set photo ::viewer::icon-$name-$shade
    if {$photo ni [image names]} {
        image create photo $photo -format [list svg -scaletoheight [px 20]] -data \
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'><path d='$path' fill='none'\
            stroke='[colour $shade]' stroke-width='1.8' stroke-linecap='round' stroke-linejoin='round'/></svg>"
    }
    return $photo
}

proc viewer::dress {} {
    ttk::style theme use clam
    foreach font {TkDefaultFont TkTextFont} {
        font configure $font -size -[px 13]
    }
    # Styles of our own, so that the file dialogs keep their usual look.
    foreach class {TFrame TLabel Toolbutton} {
        ttk::style configure Dark.$class -background [colour panel] -foreground [colour text]
    }
    ttk::style configure Horizontal.TScale -arrowsize [px 14] -sliderlength [px 30]
    ttk::style configure Faint.Dark.TLabel -foreground [colour faint]
    ttk::style configure Dark.Toolbutton -padding [px 6]
    foreach option {-background -lightcolor -darkcolor -bordercolor} {
        ttk::style configure Dark.Toolbutton $option [colour panel]
        ttk::style map Dark.Toolbutton $option \
            [list disabled [colour panel] pressed [colour stage] active [colour raised] selected [colour raised]]
    }
    ttk::style map Dark.Toolbutton -relief {}
    foreach {way sticky} {Horizontal we Vertical ns} {
        ttk::style layout Dark.$way.TScrollbar [list $way.Scrollbar.trough -sticky $sticky \
            -children [list $way.Scrollbar.thumb -expand 1 -sticky nswe]]
        ttk::style configure Dark.$way.TScrollbar -arrowsize [px 10] -gripcount 0 -gripsize 0 \
            -troughcolor [colour stage] -bordercolor [colour stage]
        foreach option {-background -lightcolor -darkcolor} {
            ttk::style map Dark.$way.TScrollbar $option [list disabled [colour stage] active [colour faint] {} #5a5e66]
        }
    }
    ttk::style configure Dark.Horizontal.TProgressbar -background [colour accent] -troughcolor [colour stage] \
        -bordercolor [colour panel] -lightcolor [colour accent] -darkcolor [colour accent]
}

proc viewer::showPanels {} {
    variable panels
    foreach name {facts strip} {
        if {$panels($name)} {grid .$name} else {grid remove .$name}
    }
}

proc viewer::hint {text} {
    .status.text configure {*}[expr {
        $text eq "" ? {-textvariable viewer::status} : [list -textvariable {} -text $text]
    }]
}

proc viewer::buildTools {} {
    ttk::frame .tools -style Dark.TFrame -padding [px 4]
    foreach {name gap keys hint command} {
        open 0 Control-o "Open (Ctrl+O)" askOpen
        save 0 Control-s "Save as (Ctrl+S)" askSave
        previous 16 BackSpace "Previous picture (Left or Backspace)" {step -1}
        next 0 space "Next picture (Right or Space)" {step 1}
        left 16 l "Turn left (L)" {turn 90}
        right 0 r "Turn right (R)" {turn -90}
        out 16 {} "Zoom out (-)" {zoomBy 0.5}
        in 0 {} "Zoom in (+)" {zoomBy 2}
        fit 0 f "Fit to the window (F)" {.view zoom fit}
        actual 0 {} "True size (1)" {.view zoom 1}
        facts 0 i "Facts (I)" showPanels
        strip 0 t "Thumbnails (T)" showPanels
    } {
        set isPanel [expr {$command eq "showPanels"}]
        set button [ttk::[expr {$isPanel ? "checkbutton" : "button"}] .tools.$name -style Dark.Toolbutton \
            -image [list [icon $name] disabled [icon $name raised]] -text $hint -compound image -takefocus 0 \
            -command [namespace code $command]]
        pack $button -side [expr {$isPanel ? "right" : "left"}] -padx [list [px $gap] [px 2]]
        if {$isPanel} {
            $button configure -variable viewer::panels($name)
        }
        bind $button <Enter> [namespace code [list hint $hint]]
        bind $button <Leave> [namespace code {hint {}}]
        foreach key $keys {
            bind . <[regsub {^[^-]*$} $key Key-&]> [list $button invoke]
        }
    }
    pack [ttk::label .tools.zoom -style Dark.TLabel -textvariable viewer::zoomText] -side left -padx [px 8]
}

proc viewer::buildStage {} {
    frame .stage -background [colour stage]
    ferrotype::view .view -width [px 760] -height [px 500] -background [colour stage] -enlarge 0 \
        -xscrollcommand {.across set} -yscrollcommand {.down set}
    ttk::scrollbar .across -style Dark.Horizontal.TScrollbar -orient horizontal -command {.view xview}
    ttk::scrollbar .down -style Dark.Vertical.TScrollbar -command {.view yview}
    grid .view .down -in .stage -sticky nsew
    grid .across -in .stage -sticky ew
    grid columnconfigure .stage 0 -weight 1
    grid rowconfigure .stage 0 -weight 1
    bind .view <<ViewChanged>> [namespace code noteZoom]
    bind .view <Motion> [namespace code {notePointer %x %y}]
    bind .view <Leave> {set viewer::pointerText {}}
    bind .view <Double-1> "[namespace code {toggleZoom %x %y}]; break"
    # The arrows pan while there is somewhere to pan to.
    bind .view <Left> {if {[.view xview] eq {0.0 1.0}} {viewer::step -1}}
    bind .view <Right> {if {[.view xview] eq {0.0 1.0}} {viewer::step 1}}
}

proc viewer::buildStrip {} {
    ttk::frame .strip -style Dark.TFrame
    canvas .strip.row -height [cell] -background [colour panel] -highlightthickness 0 \
        -xscrollcommand {apply {args {.strip.bar set {*}$args; viewer::drawStrip}}}
    ttk::scrollbar .strip.bar -style Dark.Horizontal.TScrollbar -orient horizontal -command {.strip.row xview}
    pack .strip.row .strip.bar -fill x
    bind .strip.row <Configure> [namespace code revealThumbnail]
    bind .strip.row <Button-1> [namespace code {pickThumbnail %x}]
    bind .strip.row <MouseWheel> {%W xview scroll [expr {%D < 0 ? 1 : -1}] units}
    if {[tk windowingsystem] eq "x11" && $::tk_version < 8.7} {
        bind .strip.row <Button-4> {%W xview scroll -1 units}
        bind .strip.row <Button-5> {%W xview scroll 1 units}
    }
}

proc viewer::build {} {
    wm title . Ferrotype
    wm minsize . [px 560] [px 360]
    dress
    buildTools
    buildStage
    buildStrip
    ttk::frame .facts -style Dark.TFrame -padding [px 12] -width [px 220]
    pack propagate .facts 0

    ttk::frame .status -style Dark.TFrame -padding [list [px 10] [px 4]]
    ttk::label .status.text -style Dark.TLabel -textvariable viewer::status -width 1
    ttk::label .status.pointer -style Faint.Dark.TLabel -textvariable viewer::pointerText
    ttk::progressbar .status.progress -style Dark.Horizontal.TProgressbar -mode indeterminate -length [px 120]
    grid .status.text .status.pointer .status.progress -sticky ew
    grid columnconfigure .status 0 -weight 1
    grid remove .status.progress

    grid .tools - -sticky ew
    grid .stage .facts -sticky nsew
    grid .strip - -sticky ew
    grid .status - -sticky ew
    grid columnconfigure . 0 -weight 1
    grid rowconfigure . 1 -weight 1
    bind . <Control-q> {destroy .}
    focus .view
}

viewer::build
if {[llength $argv]} {
    viewer::browse [lindex $argv 0]
}
