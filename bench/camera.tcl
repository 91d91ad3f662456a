# Times a 1920x1080 camera of 30 frames a second, shown in a window and recorded together.
#
#   wish camera.tcl ?SECONDS?
#
# Each case runs for SECONDS (5). Run it for minutes to see that memory stays flat.

interp bgerror {} {apply {{message options} {puts stderr $message; exit 1}}}
package require tclwmf
package require ferrotype

set seconds [lindex [concat $argv 5] 0]
set picture /usr/share/backgrounds/mate/nature/TwoWings.jpg
close [file tempfile stem]

# Each case's name, ffmpeg's options for the camera, and the options of the recording.
set cases {
    "YUYV, recorded as JPEG" {-c:v rawvideo -pix_fmt yuyv422} -mjpeg
    "MJPEG, recorded as it is" {-c:v mjpeg -q:v 4 -pix_fmt yuvj422p} {}
}

proc residentMegabytes {} {
    set status [open /proc/self/status]
    regexp {VmRSS:\s*(\d+)} [read $status] - kilobytes
    close $status
    expr {$kilobytes / 1024}
}

proc show {camera state} {
    lappend ::times [lindex [time {wmf image $camera frame; update idletasks}] 0]
}

proc wait {seconds} {
    after [expr {int(1000 * $seconds)}] {set ::done 1}
    vwait ::done
}

proc framesIn {path} {
    exec ffprobe -loglevel error -count_packets -show_entries stream=nb_read_packets -of csv=p=0 $path
}

image create photo frame
pack [label .frame -image frame -borderwidth 0]
puts [format "%-25s %-7s %12s %6s %6s %9s %12s" Camera Window "A frame, ms" Sent Shown Recorded "Memory, MB"]
foreach {name source recording} $cases {
    exec ffmpeg -nostdin -loglevel error -y -loop 1 -framerate 30 -i $picture \
        -vf {crop=1920:1080:8*n:0} -frames:v 8 {*}$source -f avi $stem
    foreach window {hidden shown} {
        .frame configure -image [expr {$window eq "shown" ? "frame" : ""}]
        set camera [wmf open file:$stem show]
        wmf start $camera
        wait 0.5
        wmf stop $camera
        set times {}
        wmf record $camera start -chan [open $stem.avi wb] {*}$recording
        set began [clock microseconds]
        wmf start $camera
        wait [expr {$seconds / 2.0}]
        set halfway [residentMegabytes]
        wait [expr {$seconds / 2.0}]
        set sent [expr {1 + ([clock microseconds] - $began) * 30 / 1000000}]
        set memory "$halfway, [residentMegabytes]"
        wmf close $camera
        set median [lindex [lsort -real $times] [expr {[llength $times] / 2}]]
        puts [format "%-25s %-7s %12.1f %6d %6d %9d %12s" $name $window [expr {$median / 1000.0}] \
            $sent [llength $times] [framesIn $stem.avi] $memory]
    }
}
file delete $stem $stem.avi
exit
