# Converts a picture, turning it upright: wish convert.tcl FROM TO

package require Tk
package require ferrotype
wm withdraw .

lassign $argv from to
try {
    image create photo picture -file $from -format {auto -orient 1}
    ferrotype save $to picture
} on error message {
    puts stderr $message
    exit 1
}
foreach {verb file} [list Read $from Wrote $to] {
    set facts [ferrotype info -file $file]
    dict with facts {}
    puts "$verb $file: [string toupper $format], ${width}x$height, [file size $file] bytes"
}
exit
