#!/usr/bin/env tclsh
# Shows a camera to a web browser.
#
#   tclsh mjpeg-server.tcl ?DEVICE? ?PORT? ?ADDRESS?
#
# Anyone who can reach the address can watch, so it is loopback unless you name another.
# A camera makes one recording at a time, so each new viewer takes over from the last.

package require tclwmf

set page {<!doctype html><title>Camera</title><img src="/stream" alt="The camera's picture">}

proc header {channel status type} {
    puts -nonewline $channel "HTTP/1.0 $status\r\nContent-Type: $type\r\nCache-Control: no-store\r\n\r\n"
}

proc respond {channel path} {
    switch -- $path {
        /stream {
            header $channel "200 OK" "multipart/x-mixed-replace; boundary=frame"
            wmf record $::camera start -chan $channel -boundary frame
            return
        }
        / {
            header $channel "200 OK" text/html
            puts $channel $::page
        }
        default {header $channel "404 Not Found" text/plain}
    }
    close $channel
}

# Collects a request up to its blank line, and drops one that is cut off or too long.
proc receive {channel request} {
    if {[catch {
        append request [read $channel 8192]
        fileevent $channel readable [list receive $channel $request]
        if {[regexp {^GET (\S+) .*\r\n\r\n} $request - path]} {
            fileevent $channel readable {}
            respond $channel $path
        } elseif {[eof $channel] || [string length $request] > 8192} {
            close $channel
        }
    }]} {
        catch {close $channel}
    }
}

proc accept {channel args} {
    fconfigure $channel -translation binary -blocking 0
    fileevent $channel readable [list receive $channel ""]
}

proc watch {camera state} {
    if {$state eq "stopped"} {
        puts stderr "The camera was lost."
        exit 1
    }
}

# Returns the port, which the system chooses if it is given as 0.
proc serve {device port address} {
    set ::camera [wmf open $device watch]
    wmf start $::camera
    lindex [fconfigure [socket -server accept -myaddr $address $port] -sockname] 2
}

if {[info exists argv0] && $argv0 eq [info script]} {
    lassign [concat $argv [lrange [list [lindex [wmf devices] 0] 8080 127.0.0.1] $argc end]] \
        device port address
    if {$device eq ""} {
        puts stderr "No camera was found. Name one, or file:PATH of an AVI file."
        exit 1
    }
    puts "Open http://$address:[serve $device $port $address]/"
    vwait forever
}
