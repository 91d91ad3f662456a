# Fuzzes the photo command with extreme numbers, on photos that are shown. Returns how many calls it made.
# The caller defines `random` and `steps`, and has made whole.png.

set seed 99

proc pick {list} {
    lindex $list [random [llength $list]]
}

proc numbers {counts} {
    lmap _ [lrepeat [pick $counts] 0] {
        pick {0 0 0 1 1 2 3 7 16 17 40 -1 -3 32767 32768 65536 536870912 1073741824 2147483646 2147483647
              2147483648 4294967295 -2147483648}
    }
}

proc some {args} {
    concat {*}[lmap choice $args {expr {[random 2] ? [uplevel 1 list $choice] : ""}}]
}

set png [readBytes whole.png]
set to {-to {*}[numbers {1 2 2 4 4}]}
set from {-from {*}[numbers {1 2 2 4 4}]}
wm deiconify .
pack [canvas .c -width 50 -height 50]
foreach photo {a b} {
    .c create image 0 0 -anchor nw -image [image create photo $photo -data $png]
}
for {set made 0} {$made < $steps} {incr made} {
    set photo [pick {a b}]
    set call [switch [pick {copy copy copy put read data write get alpha configure}] {
        copy {
            list copy [pick {a b}] {*}[some $to $from {-zoom {*}[numbers {1 2}]} {-subsample {*}[numbers {1 2}]} \
                -shrink {-compositingrule set}]
        }
        put {list put [pick [list red {{red blue} {green #0008}} {} {{}} $png]] {*}[some $to]}
        read {list read whole.png {*}[some $to $from -shrink]}
        data {list data {*}[some $from -grayscale {-background red} {-format [pick {ppm png gif default}]}]}
        write {list write wild.out {*}[some $from -grayscale {-background red} {-format [pick {ppm png}]}]}
        get {list get {*}[numbers 2]}
        alpha {list transparency {*}[pick [list [list get {*}[numbers 2]] [list set {*}[numbers 2] 1]]]}
        configure {list configure {*}[some {-width [numbers 1]} {-height [numbers 1]} {-file whole.png}]}
    }]
    if {[info exists env(FERROTYPE_TRACE)]} {
        puts stderr "$photo [regsub -all {[^ -~]} $call .] ([sizeOf a], [sizeOf b])"
    }
    set result [outcome {$photo {*}$call}]
    if {[string match {error *FERROTYPE PANIC*} $result]} {
        error "$photo $call: $result"
    }
    update
    if {![random 8] || [image width $photo] + [image height $photo] > 200} {
        image create photo $photo -data $png
    }
}
set made
