# Builds neighbour.c. `$loadNeighbour` is then the script that loads it.

set loadNeighbour [list load [scratchFile neighbour.so] Neighbour]
testConstraint neighbour [expr {
    [testConstraint children] && [testConstraint unix] && $env(FERROTYPE_HOST) ne "static"
    && ![testConstraint emulated]
}]
if {[testConstraint neighbour]} {
    exec cc -shared -fPIC -o [scratchFile neighbour.so] [file join $testDir neighbour.c]
}
