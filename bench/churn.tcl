# Creates and deletes images 100,000 times, in every format and way, and prints resident memory.

package require Img 2
package require ferrotype
wm withdraw .

proc resident {} {
    set status [open /proc/self/status]
    try {lindex [regexp -inline {VmRSS:\s*(\d+)} [read $status]] 1} finally {close $status}
}

image create photo sample
sample put {{red@0.5 blue} {white {}}} -to 0 0 16 16
ferrotype metadata sample {DPI 300 comment hello}
set formats {bmp gif ico jpeg pcx png ppm qoi sgi sun tga tiff webp xbm xpm}
close [file tempfile file]
ferrotype save $file {sample sample} -format gif

for {set round 1} {$round <= 100000} {incr round} {
    set data [sample data -format [lindex $formats [expr {$round % [llength $formats]}]]]
    image create photo made -data $data
    catch {made configure -data [string range $data 0 30]}
    switch [expr {$round % 4}] {
        0 {image delete [image create pixmap -data [sample data -format xpm]]}
        1 {ferrotype play made -file $file}
        2 {made read $file -format {gif -frame 1}}
        3 {
            ferrotype load made -data $data -command {lappend done}
            vwait done
            unset done
        }
    }
    image delete made
    if {$round % 25000 == 0} {
        lappend sizes [resident]
    }
}
file delete $file
puts "After each 25,000 of 100,000 rounds of creating and deleting, resident memory is [join $sizes {, }] kB."
exit
