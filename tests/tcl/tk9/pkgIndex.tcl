# Tk runs from an unpacked tree, whose own index names a library that is not installed.
if {[info exists ::env(TK_LIBRARY)] && $::tcl_platform(platform) eq "unix"} {
    if {[package vsatisfies [package provide Tcl] 9-]} {
        package ifneeded tk [info patchlevel] {load libtcl9tk[info tclversion].so Tk}
        package ifneeded Tk [info patchlevel] {package require tk}
    } else {
        package ifneeded Tk [info patchlevel] {load libtk8.6.so Tk}
    }
}
