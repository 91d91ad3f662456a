# Seeded random calls of every photo subcommand and option, for any wish to play.
# The caller defines `random` and `outcome`, and has made the files.

proc pick {list} {
    lindex $list [random [llength $list]]
}

proc sometimes {odds words} {
    expr {[random $odds] ? {} : $words}
}

# A corner or two, mostly within a picture of this size.
proc corners {width height} {
    set numbers [list [random [incr width]] [random [incr height]] [random $width] [random $height]]
    lset numbers 2 [expr {[lindex $numbers 2] + 3 * ![random 20]}]
    lrange $numbers 0 [pick {0 1 1 1 2 3 3 3 3}]
}

proc colour {} {
    set forms {red {dark slate blue} #123 #10f080 #fff000888 #ffff00008000 gray green #ABCDEF}
    if {$::withAlpha} {
        lappend forms {} red@0.5 #f008 #10203040 {1 2 3} {9 8 7 100} {010 0x10 3} blue#8 #123#00
    }
    pick $forms
}

proc colours {} {
    set width [expr {1 + [random 4]}]
    set rows [lmap _ [lrepeat [expr {1 + [random 3]}] 0] {lmap _ [lrepeat $width 0] colour}]
    # As a list, or as text that has never been one.
    expr {[random 2] ? $rows : [string range " $rows" 1 end]}
}

# A word that may break a call.
proc junk {} {
    pick {-to -from -zoom -format -s -x -1 1.5 0 nothing -background -compositingrule -f -g}
}

proc call {photo} {
    set other [pick {a b c}]
    lassign [sizeOf $photo] width height
    set x [random [expr {$width + 1}]]
    set y [random [expr {$height + 1}]]
    set to [sometimes 2 [list [pick {-to -t}] {*}[corners 14 11]]]
    set file [pick $::files]
    set isPng [string match *.png $file]
    set metadata [expr {$::withAlpha ? [sometimes 4 [list -metadata [pick {{} {k v} {DPI 72 z 1} odd}]]] : {}}]
    switch [pick {put put put encoded copy copy copy copy read read data get alpha alpha configure create other}] {
        put {
            list put [pick [list [colours] [colours] [colour]]] {*}$to {*}$metadata
        }
        encoded {
            # Tk 8.6 puts all of a PNG, whatever is asked.
            if {$isPng && $::tcl_version < 9} {set to [lrange $to 0 2]}
            list put [readBytes $file] {*}$to {*}[sometimes 3 [list -format [pick {png gif ppm}]]]
        }
        copy {
            list copy $other {*}$to {*}[sometimes 2 [list -from {*}[inside {*}[sizeOf $other]]]] \
                {*}[sometimes 3 [list -zoom {*}[pick {1 2 3 {2 1} {1 5}}]]] \
                {*}[sometimes 3 [list -subsample {*}[pick {2 -1 {1 -1} {3 2} -2 0 {0 1}}]]] \
                {*}[sometimes 3 [list -compositingrule [pick {set overlay s}]]] {*}[sometimes 5 -shrink]
        }
        read {
            # Tk misplaces the part of an offset frame, and 8.6 ignores it in a PNG.
            set takesPart [expr {$file ne "frames.gif" && (!$isPng || $::tcl_version >= 9)}]
            set from [expr {$takesPart ? [sometimes 2 [list -from {*}[pick {{1 2} {0 0 3 4} {5 4 1 1} {2 2 99 3}}]]] : {}}]
            set format [expr {$file eq "frames.gif" ? [list -format "gif -index [random 2]"] : {}}]
            list read $file {*}$to {*}$from {*}$format {*}[sometimes 4 -shrink] {*}$metadata
        }
        data {
            set from [corners $width $height]
            # Tk converts nothing where the width is 1, and divides by it where it is 0.
            set isWide [expr {[llength $from] == 4 && abs([lindex $from 0] - [lindex $from 2]) > 1}]
            set grey [expr {$isWide ? [sometimes 2 -grayscale] : {}}]
            set background [expr {$isWide ? [sometimes 2 [list -background [pick {white #4080c0 gray50 nothing}]]] : {}}]
            # With either of those, Tk 9 takes alpha from the next pixel.
            set styles [expr {$grey eq {} && $background eq {} ? {rgb rgba list} : {rgb}}]
            set format [expr {$::withAlpha ? [sometimes 2 [list -format "default -colorformat [pick $styles]"]] : {}}]
            list data -from {*}$from {*}$grey {*}$background {*}$format {*}$metadata
        }
        get {
            list get $x $y {*}[expr {$::withAlpha ? [sometimes 2 [pick {-withalpha -w}]] : {}}]
        }
        alpha {
            set calls [list [list get $x $y] [list set $x $y [pick {0 1 yes off maybe}]]]
            if {$::withAlpha} {
                lappend calls [list get $x $y -alpha] [list set $x $y [pick {0 77 255 256 x}] -alpha]
            }
            list transparency {*}[pick $calls]
        }
        configure {
            list configure {*}[options] {*}$metadata
        }
        create {
            list create {*}[options] {*}$metadata
        }
        other {
            pick [list blank blank redither configure {configure -file} {cget -width} {cget -format} \
                {cget -file} {cget -gamma} {cget -nothing} nothing c {} {put {}} {put {{red} {red red}}}]
        }
    }
}

# Tk 8.6.13 crashes on a lone corner that lies outside.
proc inside {width height} {
    set numbers [corners $width $height]
    expr {[llength $numbers] == 1 ? [expr {min($numbers, $height)}] : $numbers}
}

proc options {} {
    concat [sometimes 3 [list -width [pick {0 0 0 5 12 x}]]] [sometimes 3 [list -height [pick {0 0 0 4 9}]]] \
        [sometimes 3 [list -file [pick [list {} {} missing {*}$::files]]]] \
        [sometimes 4 [list -data [pick [list {} [readBytes [pick $::files]]]]]] \
        [sometimes 8 [list -format [pick {{} {} png gif}]]] [sometimes 10 [list -gamma [pick {1 2.2 -1 x}]]] \
        [sometimes 10 [list -palette [pick {{} 4/4/4}]]]
}

# All that a script can learn of a photo.
proc state {photo} {
    lassign [sizeOf $photo] width height
    set clear {}
    for {set y 0} {$y < $height} {incr y} {
        for {set x 0} {$x < $width} {incr x} {
            catch {$photo transparency get $x $y} answer
            append clear $answer
        }
    }
    set metadata [expr {$::withAlpha ? [$photo cget -metadata] : {}}]
    list $width $height [zlib crc32 [$photo data]] [zlib crc32 [$photo data -background #ff8000]] \
        [zlib crc32 $clear] $metadata
}

# Returns a line for each call: its words, its outcome and the photo's state.
proc play {steps} {
    foreach photo {a b c} {image create photo $photo}
    lmap _ [lrepeat $steps 0] {
        set photo [pick {a b c}]
        set words [call $photo]
        # Junk could make a rectangle of a corner, which is kept from a PNG above.
        set isPng [string match ?PNG* [lindex $words 1]]
        if {![random 25] && [lindex $words 0] ni {data read} && !$isPng} {
            set words [linsert $words [expr {2 + [random 5]}] [junk]]
        }
        set command [list $photo {*}$words]
        if {[lindex $words 0] eq "create"} {
            set command [list image create photo $photo {*}[lrange $words 1 end]]
        }
        set result [outcome $command]
        # A reader that had nothing to do can leave another's complaint as the result.
        if {[lindex $words 0] in {put read} && ![string match "error *" $result]} {set result {}}
        if {$photo ni [image names]} {image create photo $photo}
        set state [state $photo]
        if {[image width $photo] * [image height $photo] > 900} {image create photo $photo}
        string map {\n \\n} [list [regsub -all {[^ -~]} $command .] [regsub -all {[^ -~]} $result .] $state]
    }
}
