# Times one workload of showing or changing photos. FILE is a picture in the benchmark's folder.

source [file join [file dirname [info script]] measure.tcl]

# Waits until the server has drawn everything.
proc shown {} {
    update
    winfo pointerxy .
}

proc window {widget} {
    wm geometry . 1600x1200+0+0
    wm deiconify .
    pack [$widget .w -highlightthickness 0 -borderwidth 0] -fill both -expand 1
    shown
}

# A picture of the folder. Bare Tk reads all but JPEG.
proc open_ {name} {
    image create photo -file [file join [file dirname $::file] $name]
}

proc backdrop {} {
    window canvas
    .w create image 0 0 -anchor nw -image [open_ picture.ppm]
}

proc icons {} {
    lmap icon [split [contents [file join [file dirname $::file] icons.txt]] \n] {image create photo -data $icon}
}

run {
    loadContender
    expr {srand(1)}
    switch $kind {
        show {
            window label
            measure {
                .w configure -image [image create photo p -file $file]
                shown
            } {
                .w configure -image {}
                image delete p
                shown
            }
        }
        reread {
            window label
            .w configure -image [image create photo p -file $file]
            shown
            measure {p read $file; shown}
        }
        sprites {
            backdrop
            set sprite [image create photo -file $file]
            for {set n 0} {$n < 200} {incr n} {
                .w create image [expr {rand() * 1600}] [expr {rand() * 1200}] -image $sprite -tags moving
            }
            shown
            set step 3
            measure {.w move moving [set step [expr {-$step}]] $step; shown}
        }
        overlay {
            backdrop
            .w create image 800 600 -image [image create photo -file $file] -tags moving
            shown
            set step 3
            measure {.w move moving [set step [expr {-$step}]] $step; shown}
        }
        text {
            window text
            set icons [icons]
            foreach icon [lrange [concat $icons $icons] 0 1499] {
                .w image create end -image $icon
            }
            shown
            set level 0
            measure {.w configure -background [format #ffff%02x [expr {[incr level] % 256}]]; shown}
        }
        copy {
            image create photo a -file $file
            measure {[image create photo b] copy a {*}$format} {image delete b}
        }
        stamp {
            image create photo b -file $file
            set icons [lrange [icons] 0 99]
            measure {
                set at 0
                foreach icon $icons {
                    b copy $icon -to [incr at 50] [expr {$at / 2}]
                }
            }
        }
        list {
            image create photo a -file $file
            measure {a data}
        }
        put {
            set rows [[image create photo a -file $file] data -from 0 0 300 300]
            measure {[image create photo b] put $rows} {image delete b}
        }
        crowd {
            for {set n 0} {$n < 10000} {incr n} {
                image create photo -width 2 -height 2
            }
            measure {image delete [image create photo -file $file]}
        }
        dots {
            image create photo b -width 200 -height 100
            proc plot {} {
                for {set n 0} {$n < 20000} {incr n} {
                    b put #ff8000 -to [expr {$n % 200}] [expr {$n / 200}]
                }
            }
            measure plot {b blank}
        }
        svg {
            set icons [split [contents $file] \n]
            if {$contender eq "ferrotype"} {
                package require ferrotype
            }
            measure {
                foreach icon $icons {
                    image delete [image create photo -data [string range " $icon" 1 end]]
                }
            }
        }
    }
}
