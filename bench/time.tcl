# Times one workload of reading or writing.

source [file join [file dirname [info script]] measure.tcl]

run {
    if {$kind eq "load"} {
        # Tcl's search of auto_path is the same for any package, so it is left out.
        catch {package require nothing}
        puts "[expr {[lindex [time {package require ferrotype}] 0] / 1000.0}] 0"
        exit
    }
    loadContender
    if {$kind in {fit resize}} {
        package require ferrotype
    }
    switch $kind {
        read - fit {
            measure {image delete [image create photo -file $file -format $format]}
        }
        pixmap {
            measure {
                label .l -image [set made [image create pixmap -file $file]]
                destroy .l
                image delete $made
            }
        }
        frames {
            measure {
                for {set index 0} {$index < 100} {incr index} {
                    image delete [image create photo -file $file -format [list gif -index $index]]
                }
            }
        }
        icons {
            set icons [split [contents $file] \n]
            measure {
                foreach icon $icons {
                    image delete [image create photo -data [string range " $icon" 1 end]]
                }
            }
        }
        default {
            image create photo picture -file $file
            switch $kind {
                resize {
                    measure {
                        ferrotype resize picture [image create photo half] 1280 800
                        image delete half
                    }
                }
                window {
                    wm deiconify .
                    pack [label .l -image picture -borderwidth 0]
                    update
                    measure {image delete [image create photo -format window -data .l]}
                }
                write {
                    measure {picture data -format $format}
                    picture write [file join [file dirname $file] written] -format $format
                }
            }
        }
    }
}
