# Runs the named suites, or all, each in a wish of its own: FERROTYPE_WISH is that command.

set here [file dirname [file normalize [info script]]]
set files [lmap suite $argv {file join $here $suite.test}]
if {![llength $files]} {
    set files [lsort [glob -directory $here *.test]]
}

lassign {0 0 0} passed skipped failed
foreach file $files {
    set died [catch {exec {*}$env(FERROTYPE_WISH) $file 2>@1} output]
    puts $output
    if {[regexp {Passed\s+(\d+)\s+Skipped\s+(\d+)\s+Failed\s+(\d+)} $output -> good left bad]} {
        incr passed $good
        incr skipped $left
        incr failed [expr {max($bad, $died)}]
    } else {
        puts "[file tail $file] did not run to its end"
        incr failed
    }
}
puts "$passed passed, $failed failed, $skipped skipped"
exit [expr {$failed > 0}]
