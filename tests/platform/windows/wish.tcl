# Makes a tclsh act as wish. The real one would report a script's error in a dialog, and wait.

set rest $argv
set argv {}
package require Tk
set last [expr {[lindex $rest 0] eq "-encoding" ? 2 : 0}]
set argv0 [lindex $rest $last]
set argv [lrange $rest $last+1 end]
set argc [llength $argv]
source {*}[lrange $rest 0 $last]
vwait forever
