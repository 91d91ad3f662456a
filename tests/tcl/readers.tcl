# What the suites of the formats that we only read share.

source [file join [file dirname [info script]] support.tcl]
source [file join $testDir profiles.tcl]
package require ferrotype

foreach tool {avifenc exrmaketiled ffmpeg gs heif-enc opj_compress pdftoppm png2icns} {
    # tcltest would take a name with a hyphen for an expression.
    testConstraint [string map {-e E} $tool] [expr {[testConstraint magick] && [auto_execok $tool] ne ""}]
}

# Each pixel as a list of red, green, blue and alpha.
proc colours {args} {
    binary scan [pixelsOf {*}$args] cu* bytes
    lmap {r g b a} $bytes {list $r $g $b $a}
}

# "close", or else the largest and the mean differences.
proc near {actual expected largest {mean 255}} {
    lassign [set found [difference $actual $expected]] most colour alpha
    expr {$most <= $largest && $colour <= $mean && $alpha <= $mean ? "close" : $found}
}

# A smooth picture, with a gradient for alpha unless it is opaque. Returns the file's name.
proc smoothPng {size {kind PNG32}} {
    set path [scratchFile smooth-$size-$kind.png]
    if {![file exists $path]} {
        set alpha [list ( -size $size gradient:white-gray30 ) -alpha off -compose copyopacity -composite]
        exec convert -size $size -seed 5 plasma: -blur 0x3 {*}[expr {$kind eq "PNG32" ? $alpha : ""}] -strip $kind:$path
    }
    return $path
}

# Whether a file with the Display P3 profile names it, and is converted as LittleCMS converts its stored pixels.
proc checkP3 {bytes} {
    [image create photo stored -data $bytes -format {auto -colorspace stored}] write [scratchFile stored.ppm]
    image delete stored
    exec convert [scratchFile stored.ppm] -profile [iccFile p3] -profile [iccFile srgb] PNG32:[scratchFile expected.png]
    list [infoOf $bytes profile] [near [pixelsOf -data $bytes] [magickPixels [scratchFile expected.png]] 8 0.7] \
        [expr {[pixelsOf -data $bytes] ne [pixelsOf -file [scratchFile stored.ppm]]}]
}
set convertedP3 {{{Display P3}} close 1}

proc infoOf {bytes args} {
    set info [ferrotype info -data $bytes]
    lmap key $args {expr {[dict exists $info $key] ? [dict get $info $key] : "none"}}
}

# Tests what must hold of any reader. `making` gives the bytes of a picture of at least 16x16.
proc testReader {format name constraints making} {
    set body {
        set bytes [uplevel #0 $making]
        set file [writeBytes picture $bytes]
        image create photo whole -file $file
        lassign [sizeOf whole] width height
        set faults {}
        set all [list [ferrotype pixels whole] [pixelsOf -data $bytes -format $format] [pixelsOf -data [binary encode base64 $bytes]]]
        if {[llength [lsort -unique $all]] > 1} {lappend faults sources}
        if {[infoOf $bytes format width height] ne [list $format $width $height]} {lappend faults info}
        foreach from [list {1 1 2 2} {5 3 14 15} [list [expr {$width / 2 - 3}] [expr {$height / 2 - 1}] $width $height]] {
            [image create photo part] read $file -from {*}$from
            [image create photo expected] copy whole -from {*}$from -compositingrule set
            # A drawing's edges may be smoothed a little differently.
            if {[near [ferrotype pixels part] [ferrotype pixels expected] [expr {$format eq "pdf" ? 2 : 0}]] ne "close"} {
                lappend faults [list from $from]
            }
        }
        if {[tcl::mathfunc::max {*}[sizeOf [image create photo part -file $file -format {auto -fit {7 7} -orient 1}]]] != 7} {
            lappend faults fit
        }
        ferrotype configure -maxpixels [expr {$width * $height - 1}]
        if {[lindex [outcome {pixelsOf -file $file}] 2 1] ne "LIMIT"} {lappend faults limit}

        ferrotype configure -maxpixels 1000000
        set length [string length $bytes]
        foreach share {0.1 0.5 0.9} {
            set cut [outcome {pixelsOf -data [string range $bytes 0 [expr {max(40, int($length * $share))}]] -format $format}]
            if {![string match "error*{FERROTYPE TRUNCATED *}" $cut]} {lappend faults [list cut $share [string range $cut 0 99]]}
        }
        for {set round 0} {$round < 100} {incr round} {
            set damaged $bytes
            foreach range [list $length [expr {min($length, 600)}]] {
                set at [random $range]
                set damaged [string replace $damaged $at $at [binary format c [lindex [list 0 255 [random 256]] [random 3]]]]
            }
            if {[catch {pixelsOf -data $damaged -format auto} message options] && [dict get $options -errorcode] in {NONE {FERROTYPE PANIC}}} {
                lappend faults [list round $round $message]
            }
        }
        set faults
    }
    test $format-reader-$name {every source, crops, fitting, the limit and damage} -constraints $constraints \
        -body [list apply [list {format making} $body] $format $making] \
        -cleanup {ferrotype configure -maxpixels 750000000; deletePhotos} -result {}
}
