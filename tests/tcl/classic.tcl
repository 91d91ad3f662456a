# What the suites of Img's older formats share.

source [file join [file dirname [info script]] support.tcl]

package require ferrotype
foreach name {Img img::raw img::dted img::flir img::ps} {
    package require $name
}

proc photoOf {width height rgba} {
    set photo [image create photo]
    ferrotype pixels $photo $width $height $rgba
    return $photo
}

proc pixelsOf {args} {
    set photo [image create photo {*}$args]
    try {ferrotype pixels $photo} finally {image delete $photo}
}

# Writes a random picture. Returns how far another program's reading and our own are from it.
proc writtenError {format extension {alphas 255} {colours 400}} {
    set rgba [randomPixels 67 41 $alphas $colours]
    set path [scratchFile written.$extension]
    [photoOf 67 41 $rgba] write $path -format $format
    deletePhotos
    if {[string match {sun -compression rle*} $format]} {
        # ImageMagick misreads run-length Sun rasters, whoever wrote them.
        exec ffmpeg -v error -y -c:v sunrast -f image2 -i $path -pix_fmt rgba [scratchFile other.png]
        set other [magickPixels [scratchFile other.png]]
    } else {
        set other [magickPixels $path]
    }
    lmap actual [list $other [pixelsOf -file $path]] {
        lindex [difference $actual $rgba] 0
    }
}

# Has ImageMagick save a random picture. Returns how far our reading is from its own.
proc readError {output arguments {alphas 255}} {
    set png [writeBytes original.png [plainPng 67 41 [randomPixels 67 41 $alphas]]]
    set path [scratchFile converted]
    exec -ignorestderr convert $png {*}$arguments $output:$path
    lindex [difference [pixelsOf -file $path] [magickPixels $output:$path]] 0
}

# Runs a script with the real Img and with us. Returns nothing if both print and give the same,
# padding aside, and else what each did. The photo `few` has 40 colours and `many` has hundreds.
proc disagreement {script} {
    foreach {name colours} {few 40 many 900} {
        writeBytes $name.png [plainPng 67 41 [randomPixels 67 41 {0 90 255 255} $colours]]
    }
    set prelude {
        foreach name {few many} {image create photo $name -file $name.png}
        foreach name {Img img::raw img::dted img::flir img::ps} {package require $name}
    }
    set results [lmap with {img ferrotype} {regsub -all { +(?=[ :])} [fresh $prelude\n$script $with] {}}]
    expr {[lindex $results 0] eq [lindex $results 1] ? {} : $results}
}

# Tests that the bytes written are Img's.
proc testBytes {format} {
    test "$format bytes" {the same as Img's} -constraints realImg -body {
        disagreement [format {
            lmap photo {few many} {zlib crc32 [asBytes [$photo data -format %s]]}
        } [list $format]]
    }
}

# Tests that a write and a read print what Img 2.0 prints, and give its metadata.
proc testReport {name {options {}}} {
    test "$name $options report" {-verbose and metadata are Img's} -constraints {realImg tk9} -body {
        disagreement [format {
            many write picture -format {%1$s -verbose 1 %2$s}
            [image create photo -file picture -format {%1$s -verbose 1}] cget -metadata
        } $name $options]
    }
}
