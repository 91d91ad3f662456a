# Shows photos in every kind of widget and changes them, with a screenshot after each step.
# The caller has made the files, and sets `prefix` for the screenshots. Returns their names.

set taken {}
proc shot {name} {
    update
    winfo pointerxy .
    exec xwd -silent -root -screen -display [winfo screen .] -out $::prefix-$name.xwd
    lappend ::taken $name
}

proc step {name script} {
    uplevel #0 $script
    shot $name
}

foreach name {soft holes opaque} {
    image create photo $name -file $name.png
}
image create photo large -file large.png
wm geometry . 560x420+0+0
wm deiconify .
. configure -background #306090

ttk::style theme use default
ttk::style element create Framed image soft -border 9 -sticky nsew
ttk::style layout Framed.TLabel {Framed -children Label.label}
set at 0
foreach widget [list \
    [label .soft -image soft -background orange] [label .holes -image holes -background black] \
    [label .opaque -image opaque] [button .off -image soft -state disabled] \
    [checkbutton .check -image holes -indicatoron 0] [ttk::button .themed -image soft -width 0] \
    [ttk::button .themedOff -image holes -state disabled -width 0] \
    [ttk::label .framed -style Framed.TLabel -padding {20 30}] \
] {
    place $widget -x [expr {70 * $at}] -y 0 -width 68 -height 70
    incr at
}
# Tk 9 draws these from SVG, which only our own photo type can leave to Tk's reader.
if {![info exists env(FERROTYPE_PHOTO)]} {
    foreach widget [list [checkbutton .box] [ttk::radiobutton .radio] [ttk::scale .slider]] y {280 310 340} {
        place $widget -x 95 -y $y -width 55
    }
}
place [text .text -background #ffffd0] -x 0 -y 75 -width 150 -height 200
foreach name [lrepeat 12 soft holes opaque] {
    .text image create end -image $name
}
place [canvas .canvas -background #205020 -scrollregion {-50 -50 900 700} -xscrollincrement 1 -yscrollincrement 1] \
    -x 155 -y 75 -width 400 -height 340
.canvas create image -20 -10 -anchor nw -image large
.canvas create image 240 250 -image soft -tags sprite
.canvas create image 250 240 -image holes
# A label that is smaller than its picture cuts it on every side.
place [label .cut -image large] -x 0 -y 280 -width 90 -height 135
shot start

menu .menu -tearoff 0
.menu add command -image soft
.menu add command -image holes -state disabled
step menu {.menu post 95 285}
.menu unpost

step scrolled {.canvas xview scroll 233 units; .canvas yview scroll 171 units; .text yview scroll 25 pixels}
step moved {.canvas move sprite 90 33}
step put {soft put red -to 3 4 20 30; large put blue -to 250 250 262 520}
step dots {foreach n {0 7 255 256 300 499} {large put white -to [expr {$n + 20}] $n; large transparency set $n $n 1}}
step copied {large copy soft -to 230 230 400 300; opaque copy holes -compositingrule set -to 5 5}
step read {holes read soft.png -to 20 20}
step blank {opaque blank}
step shrunk {large copy large -from 100 100 600 500 -shrink}
if {[llength [info commands neighbour]]} {
    step c-put {neighbour put soft 0x00ff0080 2 2 30 9 0; neighbour put large 0xffff00ff 240 200 40 90 1}
    step c-grown {neighbour put opaque 0x8000ffc0 30 30 30 30 1}
    step c-sized {neighbour size large 420 400; neighbour blank holes}
}
step configured {holes configure -file holes.png; opaque configure -file opaque.png -width 30}
step gamma {opaque configure -gamma 2.2}
step palette {opaque configure -gamma 1 -palette 4/4/4}
step plain {opaque configure -palette {}}
# New pixels that are opaque from the top take a shorter way, in a widget that asks for them all.
step video {
    image create photo still -file large.png
    image create photo movie -file large.png
    movie copy still -from 0 0 700 200 -to 0 200 700 330
    place [label .frame -image movie -background orange] -x 7 -y 9 -width 700 -height 600
}
step frame {movie copy still -from 3 0 700 199 -to 0 0 700 600}
step kept {.frame configure -background blue; place .frame -x -30}
destroy .frame
step deleted {image delete soft}
step again {image create photo soft -file holes.png; image create photo large -file large.png}
step renamed {rename holes other; other put green -to 0 0 25 25}
step gone {rename other {}}
step bitmap {image create bitmap soft}
step photo {image create photo soft -file soft.png}
set taken
