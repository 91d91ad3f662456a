# Making ICC profiles and PNG files without our code, for the suites that test colour.

proc fixedNumbers {args} {
    binary format I* [lmap number $args {expr {round($number * 65536)}}]
}

# `tags` is a dictionary from a tag's name to its bytes.
proc iccProfile {name space version tags} {
    dict set tags desc [binary format a4x4Ia*x79 desc [expr {[string length $name] + 1}] $name]
    dict set tags wtpt [binary format a4x4a* {XYZ } [fixedNumbers 0.9642 1 0.8249]]
    set table [binary format I [dict size $tags]]
    set start [expr {132 + 12 * [dict size $tags]}]
    set bodies {}
    dict for {tag body} $tags {
        append table [binary format a4II $tag [expr {$start + [string length $bodies]}] [string length $body]]
        append bodies $body [binary format x[expr {-[string length $body] % 4}]]
    }
    binary format Ix4cx3a4A4a4x12a4x28a12x48a*a* [expr {$start + [string length $bodies]}] $version \
        mntr $space {XYZ } acsp [fixedNumbers 0.9642 1 0.8249] $table $bodies
}

# A gamma, or srgb.
proc iccCurve {gamma} {
    if {$gamma eq "srgb"} {
        return [binary format a4x4Sx2a* para 3 [fixedNumbers 2.4 0.947867 0.052133 0.077399 0.04045]]
    }
    binary format a4x4IS curv 1 [expr {round($gamma * 256)}]
}

proc rgbProfile {name version gamma red green blue} {
    foreach channel {r g b} xyz [list $red $green $blue] {
        dict set tags ${channel}XYZ [binary format a4x4a* {XYZ } [fixedNumbers {*}$xyz]]
        dict set tags ${channel}TRC [iccCurve $gamma]
    }
    iccProfile $name RGB $version $tags
}

set srgbPrimaries {{0.43604 0.22248 0.01392} {0.38511 0.71691 0.09707} {0.14305 0.06061 0.71391}}
array set icc [list \
    srgb [rgbProfile sRGB 4 srgb {*}$srgbPrimaries] \
    linear [rgbProfile Linear 2 1 {*}$srgbPrimaries] \
    p3 [rgbProfile {Display P3} 4 srgb {0.51512 0.2412 -0.00105} {0.29198 0.69225 0.04189} {0.1571 0.06657 0.78407}] \
    prophoto [rgbProfile ProPhoto 2 1.8 {0.79767 0.28804 0} {0.13519 0.71188 0} {0.03134 0.00009 0.82491}] \
    grey [iccProfile {Grey 1.4} GRAY 2 [list kTRC [iccCurve 1.4]]]]

proc iccFile {name} {
    writeBytes $name.icc $::icc($name)
}

# A PNG of one row. `samples` are whole numbers, and `chunks` names and bodies to come before them.
proc rowPng {colourType depth samples {chunks {}}} {
    set width [expr {[llength $samples] / [dict get {0 1 2 3 3 1 4 2 6 4} $colourType]}]
    set row [binary format x[dict get {8 c 16 S} $depth]* $samples]
    set png [binary decode hex 89504e470d0a1a0a]
    set header [binary format IIccx3 $width 1 $depth $colourType]
    foreach {type data} [list IHDR $header {*}$chunks IDAT [zlib compress $row] IEND {}] {
        set chunk [binary format a4a* $type $data]
        append png [binary format Ia*I [string length $data] $chunk [zlib crc32 $chunk]]
    }
    return $png
}

proc iccChunk {bytes} {
    list iCCP [binary format a*x2a* profile [zlib compress $bytes]]
}

# The RGBA bytes of a picture that is made with these options.
proc pixelsOf {args} {
    set photo [image create photo {*}$args]
    try {ferrotype pixels $photo} finally {image delete $photo}
}

# The same as numbers.
proc levelsOf {args} {
    binary scan [pixelsOf {*}$args] cu* levels
    return $levels
}

proc redsOf {args} {
    lmap {red - - -} [levelsOf {*}$args] {set red}
}
