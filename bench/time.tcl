# Times one workload in this wish: time.tcl CONTENDER PATH KIND FILE FORMAT
# Prints the best time in milliseconds, then the kilobytes that the first run added to peak memory.

lassign $argv contender path kind file format
wm withdraw .
set auto_path [list {*}$path {*}$auto_path]

proc memory {field} {
    set status [open /proc/self/status]
    try {lindex [regexp -inline "$field:\\s*(\\d+)" [read $status]] 1} finally {close $status}
}

proc contents {file} {
    set channel [open $file rb]
    try {read $channel} finally {close $channel}
}

proc measure {script} {
    set reset [open /proc/self/clear_refs w]
    puts $reset 5
    close $reset
    set before [memory VmRSS]
    set times [lindex [uplevel #0 [list time $script]] 0]
    set added [expr {[memory VmHWM] - $before}]
    # At least 3 runs unless one takes seconds, and then as many as fit in a second.
    while {[set spent [tcl::mathop::+ {*}$times]] < ([llength $times] < 3 ? 3e6 : 1e6)} {
        lappend times [lindex [uplevel #0 [list time $script]] 0]
    }
    puts "[expr {[tcl::mathfunc::min {*}$times] / 1000.0}] $added"
}

try {
    if {$kind eq "load"} {
        # Tcl's search of auto_path is the same for any package, so it is left out.
        catch {package require nothing}
        puts "[expr {[lindex [time {package require ferrotype}] 0] / 1000.0}] 0"
        exit
    }
    if {$contender ne "bare"} {
        foreach name {Img img::gif img::raw img::dted img::flir img::ps} {
            package require $name
        }
        set ours [expr {[lsearch -index 1 [info loaded] Ferrotype] >= 0}]
        if {$ours != ($contender eq "ferrotype")} {
            error "the wrong library answered"
        }
    }
    if {$kind in {fit resize}} {
        package require ferrotype
    }
    switch $kind {
        read - fit {
            measure {image delete [image create photo -file $file -format $format]}
        }
        pixmap {
            measure {
                label .l -image [set made [image create pixmap -file $file]]
                destroy .l
                image delete $made
            }
        }
        frames {
            measure {
                for {set index 0} {$index < 100} {incr index} {
                    image delete [image create photo -file $file -format [list gif -index $index]]
                }
            }
        }
        icons {
            set icons [split [contents $file] \n]
            measure {
                foreach icon $icons {
                    image delete [image create photo -data [string range " $icon" 1 end]]
                }
            }
        }
        default {
            image create photo picture -file $file
            switch $kind {
                floor {
                    measure {
                        [image create photo copy] copy picture -compositingrule set
                        image delete copy
                    }
                }
                resize {
                    measure {
                        ferrotype resize picture [image create photo half] 1280 800
                        image delete half
                    }
                }
                window {
                    wm deiconify .
                    pack [label .l -image picture -borderwidth 0]
                    update
                    measure {image delete [image create photo -format window -data .l]}
                }
                write {
                    measure {picture data -format $format}
                    picture write [file join [file dirname $file] written] -format $format
                }
            }
        }
    }
} on error message {
    puts stderr $message
    exit 1
}
exit
