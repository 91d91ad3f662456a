# What the wmf suites share: AVI files made and read in plain Tcl, and ways to wait for frames.

source [file join [file dirname [info script]] support.tcl]
package require tclwmf

testConstraint ffmpeg [expr {[testConstraint unix] && [auto_execok ffmpeg] ne ""}]

# A child interpreter, with no Tk, that has loaded the package.
proc childInterp {} {
    set child [interp create]
    $child eval [list set auto_path $::auto_path]
    $child eval {package require tclwmf}
    return $child
}

proc chunk {tag content} {
    binary format a4ia*x[expr {[string length $content] % 2}] $tag [string length $content] $content
}

# Writes an AVI file and returns its path. An empty FourCC means BGR rows.
proc writeAvi {name fourcc bits width height rate frames} {
    set count [llength $frames]
    set size [string length [lindex $frames 0]]
    set main [binary format i10x16 [list [expr {1000000 / $rate}] 0 0 0 $count 0 1 0 $width [expr {abs($height)}]]]
    set header [binary format a4a4x12iiiiix16 vids $fourcc 1 $rate 0 $count $size]
    set bitmap [binary format iiissa4ix16 40 $width $height 1 $bits $fourcc $size]
    set headers hdrl[chunk avih $main][chunk LIST strl[chunk strh $header][chunk strf $bitmap]]
    set movie movi[join [lmap frame $frames {chunk 00db $frame}] ""]
    writeBytes $name [chunk RIFF "AVI [chunk LIST $headers][chunk LIST $movie]"]
}

# The frames of a recording, each as the bytes of its chunk.
proc framesOf {bytes} {
    set frames {}
    for {set at 240} {[binary scan $bytes @${at}a4iu tag size] == 2 && $tag eq "00db"} {incr at $size} {
        incr at 8
        lappend frames [string range $bytes $at $at+[expr {$size - 1}]]
    }
    return $frames
}

# Whether a recording's header gives its true length and number of frames.
proc isFinished {bytes} {
    binary scan $bytes @4iu@48iu size count
    expr {$size + 8 == [string length $bytes] && $count == [llength [framesOf $bytes]]}
}

# Runs the event loop until a condition holds. The limit only turns a hang into a failure.
proc waitUntil {condition} {
    set limit [expr {[clock seconds] + 120}]
    while {![uplevel 1 [list expr $condition]]} {
        if {[clock seconds] > $limit} {
            error "gave up waiting until $condition"
        }
        after 2 {set ::tick {}}
        vwait ::tick
    }
}

# The usual callback, which notes each call in ::calls.
proc note {args} {
    lappend ::calls $args
}

proc waitForCalls {count} {
    set ::calls {}
    waitUntil {[llength $::calls] >= $count}
}

# Opens, as ::camera, a camera whose frame N is 16x16 pixels of grey level N, for N up to 249.
proc openCounter {{callback note}} {
    set frames {}
    for {set level 0} {$level < 250} {incr level} {
        lappend frames [string repeat [binary format c $level] 256]
    }
    set ::calls {}
    set ::camera [wmf open file:[writeAvi counter.avi Y800 8 16 16 100 $frames] $callback]
}

# The levels of the counter's frames in a raw recording.
proc levelsOf {bytes} {
    lmap frame [framesOf $bytes] {scan $frame %c}
}

# Whether the counter's levels follow one another with none missing.
proc isUnbroken {levels {step 1}} {
    foreach earlier [lrange $levels 0 end-1] later [lrange $levels 1 end] {
        if {($later - $earlier) % 250 != $step} {
            return 0
        }
    }
    expr {[llength $levels] > 1}
}

proc closeAll {} {
    foreach device [wmf info] {
        wmf close $device
    }
    foreach path [glob -nocomplain -directory $::scratch *] {
        file delete -force $path
    }
}

proc unsigned {bytes} {
    binary scan $bytes cu* values
    return $values
}

# The greatest difference between two lists of numbers, which must be equally long.
proc distance {first second} {
    tcl::mathfunc::max {*}[lmap a $first b $second {expr {abs($a - $b)}}]
}

proc ffmpeg {args} {
    exec ffmpeg -nostdin -loglevel error -y {*}$args
}

# The colour in the middle of each eighth of a row of RGB bytes, as one flat list.
proc barsOf {row} {
    concat {*}[lmap bar {0 1 2 3 4 5 6 7} {
        set at [expr {(2 * $bar + 1) * [string length $row] / 48 * 3}]
        unsigned [string range $row $at $at+2]
    }]
}
