# What every suite sources first. It loads no package of ours; a suite ends with `finish`.

# An error must end the run, and not wait in a dialog.
proc die {message} {
    puts stderr $message
    exit 1
}
interp bgerror {} {apply {{message options} {die [dict get $options -errorinfo]}}}

set testDir [file dirname [file normalize [info script]]]
set projectDir [file dirname [file dirname $testDir]]
set corpusDir [file join [file dirname $projectDir] shared corpus]
set packageDir [file join $projectDir target release]
if {[info exists env(FERROTYPE_PACKAGE)]} {
    set packageDir [file normalize $env(FERROTYPE_PACKAGE)]
}

# An installed Img must never answer in our place.
set plainPath [concat [list [file join $testDir tk9]] {*}[lmap dir $auto_path {
    set within [glob -nocomplain -types d -directory $dir *]
    set others [lsearch -all -inline -not -glob $within */Img*]
    expr {$others eq $within ? [list $dir] : $others}
}]]
set auto_path [list $packageDir {*}$plainPath]

package require tcltest 2.5
namespace import tcltest::*
set scratch [file join [file dirname $packageDir] scratch [pid]-[clock microseconds]]
file mkdir $scratch
configure -tmpdir $scratch
if {[info exists tk_version]} {
    wm withdraw .
}

testConstraint tk8 [expr {$tcl_version < 9}]
testConstraint tk9 [expr {$tcl_version >= 9}]
testConstraint corpus [file exists [file join $corpusDir manifest.tsv]]
testConstraint children [info exists env(FERROTYPE_WISH)]
testConstraint native [expr {![string match *valgrind* [array get env FERROTYPE_WISH]]}]
testConstraint emulated [string match *arm64-* [array get env FERROTYPE_HOST]]
testConstraint realImg [info exists env(FERROTYPE_REAL_IMG)]
testConstraint magick [expr {[testConstraint unix] && [auto_execok identify] ne ""}]

proc finish {} {
    set failed $::tcltest::numTests(Failed)
    if {[lsearch -index 0 -glob [info loaded] *tkimg*] >= 0} {
        die "the real Img was loaded"
    }
    cd $::projectDir
    catch {file delete -force {*}[glob -nocomplain -directory $::scratch *]}
    cleanupTests
    catch {file delete -force $::scratch}
    exit [expr {$failed > 0}]
}

proc scratchFile {name} {
    file join $::scratch $name
}

proc readBytes {path} {
    set channel [open $path rb]
    try {read $channel} finally {close $channel}
}

# Returns the file's full name.
proc writeBytes {name bytes} {
    set channel [open [scratchFile $name] wb]
    try {puts -nonewline $channel $bytes} finally {close $channel}
    scratchFile $name
}

# What `$photo data` gave, as bytes in either profile.
proc asBytes {data} {
    expr {[regexp {^[A-Za-z0-9+/=\n]+$} $data] ? [binary decode base64 $data] : $data}
}

proc sizeOf {photo} {
    list [image width $photo] [image height $photo]
}

proc deletePhotos {} {
    image delete {*}[lsearch -all -inline -not [image names] ::tk::*]
}

# The result of a script, or its error's message and code.
proc outcome {script} {
    if {[catch {uplevel 1 $script} result options]} {
        return [list error $result [dict get $options -errorcode]]
    }
    return $result
}

# RGBA bytes as ImageMagick decodes a file, which may have a "format:" prefix or a "[frame]".
proc magickPixels {path} {
    set raw [scratchFile magick.rgba]
    exec -ignorestderr convert $path -depth 8 rgba:$raw
    readBytes $raw
}

# The largest difference between two runs of RGBA bytes, and the mean in colour and in alpha.
# Colour does not count where the expected alpha is 0.
proc difference {actual expected} {
    if {[string length $actual] != [string length $expected]} {
        error "[string length $actual] bytes where [string length $expected] were expected"
    }
    if {$actual eq $expected} {
        return {0 0 0}
    }
    binary scan $actual iu* actual
    binary scan $expected iu* expected
    lassign {0 0 0 0} largest colour alpha visible
    foreach a $actual e $expected {
        incr visible [expr {$e >> 24 != 0}]
        if {$a == $e} continue
        incr alpha [set most [expr {abs(($a >> 24) - ($e >> 24))}]]
        if {$e >> 24} {
            foreach shift {0 8 16} {
                incr colour [set off [expr {abs(($a >> $shift & 255) - ($e >> $shift & 255))}]]
                if {$off > $most} {set most $off}
            }
        }
        if {$most > $largest} {set largest $most}
    }
    list $largest [expr {$colour / (3.0 * max($visible, 1))}] [expr {$alpha / double([llength $actual])}]
}

# Runs a script in a new process, and returns what it prints and then its result.
# `with` is ferrotype, img for the real Img, bare for neither, or none to leave auto_path
# alone. `shell` is wish or tclsh.
proc fresh {script {with ferrotype} {shell wish}} {
    switch $with {
        ferrotype {set path $::auto_path}
        img {set path [list $::env(FERROTYPE_REAL_IMG) {*}$::plainPath]}
        bare {set path $::plainPath}
    }
    set prelude [list cd $::scratch]\n
    if {$with ne "none"} {
        append prelude [list set auto_path $path]\n
    }
    foreach name {outcome sizeOf asBytes readBytes} {
        append prelude [list proc $name [info args $name] [info body $name]] \n
    }
    set body [string map [list @SCRIPT@ [list $script]] {
        fconfigure stdout -encoding utf-8 -translation lf
        catch {wm withdraw .}
        if {[catch @SCRIPT@ result]} {
            puts stderr $errorInfo
            exit 1
        }
        puts -nonewline $result
        exit 0
    }]
    set file [writeBytes fresh.tcl [encoding convertto utf-8 $prelude$body]]
    set child [open |[list {*}$::env(FERROTYPE_[string toupper $shell]) -encoding utf-8 $file]]
    fconfigure $child -encoding utf-8
    try {read $child} finally {close $child}
}

# A seeded generator, the same in every Tcl: an integer from 0 to below `limit`.
set seed 1
proc random {limit} {
    set ::seed [expr {($::seed * 6364136223846793005 + 1442695040888963407) & 0xffffffffffffffff}]
    expr {($::seed >> 33) % $limit}
}

# RGBA bytes in short runs of a few colours. `alphas` lists the values that alpha takes.
proc randomPixels {width height {alphas 255} {colours 40}} {
    for {set i 0} {$i < $colours} {incr i} {
        set alpha [lindex $alphas [random [llength $alphas]]]
        lappend palette [binary format c4 [list [random 256] [random 256] [random 256] $alpha]]
    }
    set size [expr {$width * $height * 4}]
    set bytes {}
    while {[string length $bytes] < $size} {
        append bytes [string repeat [lindex $palette [random $colours]] [expr {1 + [random 5]}]]
    }
    string range $bytes 0 $size-1
}

# A PNG of RGBA bytes, made without our code.
proc plainPng {width height rgba} {
    set rows {}
    for {set at 0} {$at < $width * $height * 4} {incr at [expr {$width * 4}]} {
        append rows [binary format xa* [string range $rgba $at [expr {$at + $width * 4 - 1}]]]
    }
    set png [binary decode hex 89504e470d0a1a0a]
    set header [binary format IIc5 $width $height {8 6 0 0 0}]
    foreach {type data} [list IHDR $header IDAT [zlib compress $rows 1] IEND {}] {
        set chunk [binary format a4a* $type $data]
        append png [binary format Ia*I [string length $data] $chunk [zlib crc32 $chunk]]
    }
    return $png
}
