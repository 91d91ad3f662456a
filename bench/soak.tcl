# Runs the camera, an animation or the view for a long time, and prints the resident memory of
# this process and of the X server at each tenth of it. It fails if either has kept growing.
#
#   tools/with-display wish bench/soak.tcl camera|animation|view ?MINUTES? ?FRAMES-A-SECOND?

interp bgerror {} {apply {{message options} {puts stderr [dict get $options -errorinfo]; exit 1}}}
package require ferrotype
package require tclwmf

lassign $argv subject minutes rate
if {$minutes eq ""} {set minutes 10}
if {$rate eq ""} {set rate 10}
set allowedGrowth 2048
set frames 0
close [file tempfile film]

# Pages of files are left out, since the system may drop them at any time.
proc residentKilobytes {process} {
    set status [open /proc/$process/status]
    regexp {RssAnon:\s*(\d+).*RssShmem:\s*(\d+)} [read $status] - private shared
    close $status
    expr {$private + $shared}
}

proc makeFilm {args} {
    exec ffmpeg -nostdin -loglevel error -y -f lavfi -i testsrc=640x480:r=$::rate -frames:v 20 {*}$args $::film
}

proc camera {} {
    makeFilm -c:v mjpeg -f avi
    pack [label .picture -image [image create photo picture]]
    wmf start [wmf open file:$::film {apply {{camera state} {incr ::frames [wmf image $camera picture]}}}]
}

proc animation {} {
    makeFilm -plays 0 -f apng
    # A view, which unlike a label lets a script count the frames that it draws.
    pack [label .picture -image [image create photo picture]] \
        [ferrotype::view .view -image picture -width 200 -height 150]
    ferrotype play picture -file $::film
    update
    trace add execution [info object namespace .view]::Lens leave {apply {args {incr ::frames}}}
}

proc view {} {
    makeFilm -vf scale=4000:3000 -frames:v 1 -c:v mjpeg -f mjpeg
    pack [ferrotype::view .view -image [image create photo picture -file $::film] -width 640 -height 480]
    wander
}

proc wander {} {
    after [expr {1000 / $::rate}] wander
    lassign [list [expr {int(rand() * 3900)}] [expr {int(rand() * 2900)}]] x y
    picture put [format #%06x [expr {int(rand() * 0xffffff)}]] -to $x $y [expr {$x + 100}] [expr {$y + 100}]
    .view zoom [expr {2 ** (rand() * 7 - 4)}]
    .view see $x $y
    incr ::frames
}

if {$subject ni {camera animation view} || ![info exists env(XVFB_PID)]} {
    puts stderr "usage: tools/with-display wish $argv0 camera|animation|view ?MINUTES? ?FRAMES-A-SECOND?"
    exit 2
}
$subject
for {set tenth 1} {$tenth <= 10} {incr tenth} {
    after [expr {int($minutes * 6000)}] {set tick 1}
    vwait tick
    lappend memory(process) [residentKilobytes self]
    lappend memory(server) [residentKilobytes $env(XVFB_PID)]
}
file delete $film

set failed [expr {$frames == 0}]
puts "$subject: $frames frames in $minutes minutes"
foreach {who sizes} [array get memory] {
    puts "  $who, kB: $sizes"
    set early [tcl::mathfunc::max {*}[lrange $sizes 0 2]]
    if {[tcl::mathfunc::min {*}[lrange $sizes end-2 end]] > $early + $allowedGrowth} {
        puts "  The $who's memory grew."
        set failed 1
    }
}
exit $failed
