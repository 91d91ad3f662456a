# What the timed scripts share. They are run as: SCRIPT CONTENDER PATH KIND FILE FORMAT
# and print the best time in milliseconds, then the kilobytes that the first run added to peak memory.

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

# `after` runs after each round, and is not timed.
proc measure {script {after {}}} {
    set reset [open /proc/self/clear_refs w]
    puts $reset 5
    close $reset
    set before [memory VmRSS]
    set times [lindex [uplevel #0 [list time $script]] 0]
    set added [expr {[memory VmHWM] - $before}]
    # At least 3 runs unless one takes seconds, and then as many as fit in a second.
    while {[set spent [tcl::mathop::+ {*}$times]] < ([llength $times] < 3 ? 3e6 : 1e6) && [llength $times] < 300} {
        uplevel #0 $after
        lappend times [lindex [uplevel #0 [list time $script]] 0]
    }
    puts "[expr {[tcl::mathfunc::min {*}$times] / 1000.0}] $added"
}

proc loadContender {} {
    if {$::contender ne "bare"} {
        foreach name {Img img::gif img::raw img::dted img::flir img::ps} {
            package require $name
        }
        set ours [expr {[lsearch -index 1 [info loaded] Ferrotype] >= 0}]
        if {$ours != ($::contender eq "ferrotype")} {
            error "the wrong library answered"
        }
    }
}

# Without this an error would wait in a dialog.
proc run {script} {
    if {[catch {uplevel #0 $script} message]} {
        puts stderr $message
        exit 1
    }
    exit
}
