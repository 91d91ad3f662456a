# Tk 9 runs from an unpacked tree, whose own index names a library that is not installed.
if {[package vsatisfies [package provide Tcl] 9-] && [info exists ::env(TK_LIBRARY)]} {
    package ifneeded tk [info patchlevel] {load libtcl9tk9.0.so Tk}
    package ifneeded Tk [info patchlevel] {package require tk}
}
