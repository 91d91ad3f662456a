# The ferrotype::view widget: a canvas whose lowest item is the visible part of a scaled photo.
# The library holds this script, and its `lens` command does the scaling.

namespace eval ::ferrotype::view {
    # From each widget's path to its private methods.
    variable widgets
    variable mostZoom 1024.0
    # Four notches of the wheel double the size.
    variable notch [expr {2 ** 0.25}]
}

proc ::ferrotype::view::create {path args} {
    canvas $path -highlightthickness 0 -borderwidth 0 -takefocus 1
    Widget create ::ferrotype::view::new $path
    rename ::ferrotype::view::new ::$path
    try {
        $path configure -enlarge 1 {*}$args
    } on error {message options} {
        destroy $path
        return -code error -errorcode [dict get $options -errorcode] $message
    }
    return $path
}

proc ::ferrotype::view::tell {path args} {
    variable widgets
    if {[info exists widgets($path)]} {
        $widgets($path) {*}$args
    }
}

proc ::ferrotype::view::refuse {message} {
    return -code error -errorcode {FERROTYPE REQUEST} $message
}

proc ::ferrotype::view::number {value} {
    if {![string is double -strict $value] || !(abs($value) < Inf)} {
        refuse "expected a number but got \"$value\""
    }
    expr {double($value)}
}

# `scale`, `origin`, `room` and `size` have an element for each axis, x and y:
# window = origin + picture * scale.
oo::class create ::ferrotype::view::Widget {
    variable path options zoom fitted origin scale room size inset shown item pending grip announced

    constructor {window} {
        namespace path [list {*}[namespace path] ::ferrotype::view]
        set path $window
        rename ::$path [self namespace]::Canvas
        set options {-enlarge 1 -image {} -xscrollcommand {} -yscrollcommand {}}
        lassign {1.0 1 {} {} {0 0} {}} zoom fitted item pending grip announced
        foreach axis {x y} {
            lassign {0.0 1.0 0 0} origin($axis) scale($axis) room($axis) size($axis)
        }
        set shown [image create photo [self namespace]::shown]
        set ::ferrotype::view::widgets($path) [self namespace]::my
        bindtags $path [lreplace [bindtags $path] 1 1 FerrotypeView]
    }

    destructor {
        unset -nocomplain ::ferrotype::view::widgets($path)
        # The whole application may be going.
        catch {after cancel $pending}
        catch {rename [self namespace]::Lens {}}
        catch {destroy $path}
        catch {image delete $shown}
    }

    method unknown {name args} {
        if {[string length $name] > 2 && [string first $name configure] == 0} {
            return [my configure {*}$args]
        }
        Canvas $name {*}$args
    }

    # The whole name of an option of ours, or nothing for one of the canvas's.
    method Own {name} {
        tcl::prefix match -error {} [dict keys $options] $name
    }

    method cget {name} {
        set own [my Own $name]
        if {$own eq ""} {Canvas cget $name} else {dict get $options $own}
    }

    method configure {args} {
        if {[llength $args] < 2} {
            return [my Describe {*}$args]
        }
        set theirs {}
        set ours {}
        if {[llength $args] % 2} {
            refuse "value for \"[lindex $args end]\" missing"
        }
        foreach {name value} $args {
            set own [my Own $name]
            if {$own eq ""} {lappend theirs $name $value} else {dict set ours $own $value}
        }
        if {[dict exists $ours -enlarge] && ![string is boolean -strict [dict get $ours -enlarge]]} {
            refuse "expected boolean value but got \"[dict get $ours -enlarge]\""
        }
        if {[llength $theirs]} {
            Canvas configure {*}$theirs
        }
        if {[dict exists $ours -image]} {
            if {[dict get $ours -image] ne ""} {
                lens [self namespace]::Lens $path [dict get $ours -image] [namespace code {my Draw}]
            } else {
                catch {rename [self namespace]::Lens {}}
            }
        }
        set options [dict merge $options $ours]
        set announced {}
        my DrawSoon
    }

    method Describe {{name {}}} {
        set all [dict create {*}[concat {*}[lmap entry [Canvas configure] {list [lindex $entry 0] $entry}]]]
        dict set all -enlarge {-enlarge enlarge Enlarge 1 {}}
        dict set all -image {-image image Image {} {}}
        dict for {own value} $options {
            dict set all $own [lreplace [dict get $all $own] end end $value]
        }
        if {$name eq ""} {
            return [lsort -index 0 [dict values $all]]
        }
        set own [my Own $name]
        if {$own eq ""} {Canvas configure $name} else {dict get $all $own}
    }

    method zoom {args} {
        if {[llength $args] ni {0 1 3}} {
            return -code error -errorcode {TCL WRONGARGS} \
                "wrong # args: should be \"$path zoom ?factor|fit? ?x y?\""
        }
        my Arrange
        if {![llength $args]} {
            return $zoom
        }
        lassign $args factor about(x) about(y)
        if {$factor ne "fit" && !([string is double -strict $factor] && $factor > 0)} {
            refuse "bad zoom \"$factor\": must be fit or a number above 0"
        }
        foreach axis {x y} {
            set about($axis) [expr {
                [llength $args] == 3 ? [number $about($axis)] : $inset + $room($axis) / 2.0
            }]
        }
        if {![set fitted [expr {$factor eq "fit"}]]} {
            set zoom [expr {min(double($factor), $::ferrotype::view::mostZoom)}]
        }
        my Arrange [lmap axis {x y} {
            list [expr {($about($axis) - $origin($axis)) / $scale($axis)}] $about($axis)
        }]
        my DrawSoon
        return $zoom
    }

    method fitted {} {
        return $fitted
    }

    method see {x y} {
        my Arrange
        my Arrange [lmap axis {x y} {list [number [set $axis]] [expr {$inset + $room($axis) / 2.0}]}]
        my DrawSoon
    }

    method topicture {x y} {
        my Arrange
        lmap axis {x y} {expr {([number [set $axis]] - round($origin($axis))) / $scale($axis)}}
    }

    method towindow {x y} {
        my Arrange
        lmap axis {x y} {expr {round($origin($axis)) + [number [set $axis]] * $scale($axis)}}
    }

    method pixel {x y} {
        lassign [my topicture [expr {[number $x] + 0.5}] [expr {[number $y] + 0.5}]] x y
        if {$x >= 0 && $y >= 0 && $x < $size(x) && $y < $size(y)} {
            list [expr {int($x)}] [expr {int($y)}]
        }
    }

    method xview {args} {my Scroll x {*}$args}
    method yview {args} {my Scroll y {*}$args}

    method Scroll {axis args} {
        my Arrange
        if {![llength $args]} {
            return [my Fractions $axis]
        }
        lassign $args how amount unit
        set how [tcl::prefix match {moveto scroll} $how]
        if {[llength $args] != ($how eq "moveto" ? 2 : 3)} {
            return -code error -errorcode {TCL WRONGARGS} \
                "wrong # args: should be \"$path ${axis}view moveto fraction|scroll number what\""
        }
        if {$how eq "moveto"} {
            set to [expr {$inset - [number $amount] * $size($axis) * $scale($axis)}]
        } else {
            set steps [dict create pages [expr {0.9 * $room($axis)}] pixels 1 units [expr {0.1 * $room($axis)}]]
            set step [dict get $steps [tcl::prefix match -message argument [dict keys $steps] $unit]]
            set to [expr {$origin($axis) - [number $amount] * $step}]
        }
        my MoveTo {*}[dict values [dict replace [list x $origin(x) y $origin(y)] $axis $to]]
    }

    method scan {how x y {gain 1}} {
        my Arrange
        if {[tcl::prefix match {dragto mark} $how] eq "mark"} {
            set grip [list [number $x] [number $y] $origin(x) $origin(y)]
        } elseif {[llength $grip] == 4} {
            lassign $grip fromX fromY left top
            my MoveTo [expr {$left + ([number $x] - $fromX) * [number $gain]}] \
                [expr {$top + ([number $y] - $fromY) * $gain}]
        }
        return
    }

    method MoveTo {left top} {
        my Arrange [list [list 0 $left] [list 0 $top]]
        my DrawSoon
    }

    # Zooms by notches of the wheel, but not until the picture is lost to sight.
    method Step {notches args} {
        my Arrange
        set least [expr {min($zoom, 1.0, 32.0 / max($size(x), $size(y), 1))}]
        set factor [expr {max($least, $zoom * $::ferrotype::view::notch ** $notches)}]
        # Stop at the true size on the way past.
        if {($zoom - 1) * ($factor - 1) < 0 || abs($factor - 1) < 1e-6} {
            set factor 1
        }
        my zoom $factor {*}$args
    }

    method Fractions {axis} {
        set whole [expr {round($size($axis) * $scale($axis))}]
        if {$whole <= $room($axis)} {
            return {0.0 1.0}
        }
        set first [expr {double($inset - round($origin($axis)))}]
        list [expr {$first / $whole}] [expr {($first + $room($axis)) / $whole}]
    }

    # Brings the geometry up to date with the photo, the window and the zoom. `pins` has for each
    # axis a place in the picture and where to show it; by default the middle stays the middle.
    method Arrange {{pins {}}} {
        set inset 0
        foreach option {-borderwidth -highlightthickness} {
            incr inset [winfo pixels $path [Canvas cget $option]]
        }
        set real [expr {[winfo width $path] > 1 || [winfo ismapped $path] ? "" : "req"}]
        foreach axis {x y} side {width height} pin $pins {
            set before($axis) [list [expr {round($origin($axis))}] $scale($axis) $size($axis)]
            set middle [expr {($inset + $room($axis) / 2.0 - $origin($axis)) / $scale($axis)}]
            set room($axis) [expr {max(1, [winfo $real$side $path] - 2 * $inset)}]
            set pinned($axis) [expr {$pin ne "" ? $pin : [list $middle [expr {$inset + $room($axis) / 2.0}]]}]
            if {[catch {image $side [dict get $options -image]} size($axis)]} {
                set size($axis) 0
            }
        }
        if {$fitted && $size(x) && $size(y)} {
            set most [expr {[dict get $options -enlarge] ? $::ferrotype::view::mostZoom : 1.0}]
            set zoom [expr {min($most, 1.0 * $room(x) / $size(x), 1.0 * $room(y) / $size(y))}]
        }
        foreach axis {x y} {
            set whole [expr {max(1, round($size($axis) * $zoom))}]
            set scale($axis) [expr {$size($axis) ? double($whole) / $size($axis) : $zoom}]
            lassign $pinned($axis) place at
            set spare [expr {$room($axis) - $whole}]
            set origin($axis) [expr {
                $spare >= 0 ? $inset + $spare / 2
                    : min($inset, max($inset + $spare, $at - $place * $scale($axis)))
            }]
        }
        my Carry {*}$before(x) {*}$before(y)
    }

    # Keeps the program's own canvas items on the same part of the picture.
    method Carry {left scaleX width top scaleY height} {
        set moved [list [expr {round($origin(x)) - $left}] [expr {round($origin(y)) - $top}]]
        set grown [list [expr {$scale(x) / $scaleX}] [expr {$scale(y) / $scaleY}]]
        if {$width && $height && $size(x) && $size(y) && [concat $moved $grown] ne {0 0 1.0 1.0}} {
            Canvas scale {!fixed} $left $top {*}$grown
            Canvas move {!fixed} {*}$moved
        }
    }

    method DrawSoon {} {
        if {$pending eq ""} {
            set pending [after idle [namespace code {my Draw}]]
        }
        return
    }

    method Draw {} {
        after cancel $pending
        set pending {}
        my Arrange
        # A program may have cleared the canvas.
        if {$item eq "" || [Canvas type $item] eq ""} {
            set item [Canvas create image 0 0 -anchor nw -tags {fixed picture}]
        }
        Canvas lower $item
        foreach axis {x y} {
            set start [expr {round($origin($axis))}]
            lappend corner [expr {max($start, $inset)}]
            lappend whole [set side [expr {round($size($axis) * $scale($axis))}]]
            lappend from [expr {max(0, $inset - $start)}]
            lappend extent [expr {min($side, $room($axis))}]
        }
        set photo [dict get $options -image]
        set showing [expr {0 ni $extent && [image type $photo] eq "photo" ? $shown : ""}]
        if {$showing ne ""} {
            Lens $shown {*}$whole {*}$from {*}$extent [winfo pixels $path 6p]
        }
        Canvas coords $item $corner
        if {[Canvas itemcget $item -image] ne $showing} {
            Canvas itemconfigure $item -image $showing
        }
        if {$announced ne [set geometry [list $corner $whole $from $extent]]} {
            set announced $geometry
            my Announce
        }
    }

    # Any of these scripts may destroy the widget.
    method Announce {} {
        set window $path
        foreach script [lmap axis {x y} {
            if {[set command [dict get $options -${axis}scrollcommand]] eq ""} continue
            concat $command [my Fractions $axis]
        }] {
            uplevel #0 $script
        }
        if {[winfo exists $window]} {
            event generate $window <<ViewChanged>>
        }
    }
}

apply {{} {
    set bindings {
        <Destroy> destroy
        <Configure> DrawSoon
        <Left> {xview scroll -1 units} <Right> {xview scroll 1 units}
        <Up> {yview scroll -1 units} <Down> {yview scroll 1 units}
        <Prior> {yview scroll -1 pages} <Next> {yview scroll 1 pages}
        <Home> {see 0 0} <End> {see 1e9 1e9}
        <plus> {Step 2} <equal> {Step 2} <KP_Add> {Step 2} <minus> {Step -2} <KP_Subtract> {Step -2}
        <Key-0> {zoom fit} <Key-1> {zoom 1}
    }
    foreach button {1 2} {
        lappend bindings <Button-$button> {scan mark %x %y} <B$button-Motion> {scan dragto %x %y}
    }
    set old [expr {![package vsatisfies [package provide Tk] 8.7-]}]
    set notch [expr {$old && [tk windowingsystem] eq "aqua" ? 1.0 : 120.0}]
    lappend bindings <MouseWheel> "Step \[expr {%D / $notch}\] %x %y"
    if {$old && [tk windowingsystem] eq "x11"} {
        lappend bindings <Button-4> {Step 1 %x %y} <Button-5> {Step -1 %x %y}
    }
    foreach {event call} $bindings {
        bind FerrotypeView $event "::ferrotype::view::tell %W $call"
    }
    bind FerrotypeView <Button-1> {+if {[%W cget -takefocus] ne "0"} {focus %W}}
    if {!$old} {
        bind FerrotypeView <TouchpadScroll> {
            apply {{path across down} {
                $path xview scroll [expr {-$across}] pixels
                $path yview scroll [expr {-$down}] pixels
            }} %W {*}[tk::PreciseScrollDeltas %D]
        }
    }
}}
