//! Kinds of file that we can name but not read, so that an error can say what a file really is.
//!
//! Some are here for builds that leave out their feature.

/// The offset and bytes of each signature.
const SIGNATURES: &[(&str, usize, &[u8])] = &[
    ("a JPEG 2000 image", 0, b"\0\0\0\x0cjP  \r\n"),
    ("a JPEG 2000 image", 0, b"\xff\x4f\xff\x51"),
    ("a JPEG XR image", 0, b"II\xbc\x01"),
    ("a JPEG XL image", 0, b"\xff\x0a"),
    ("a JPEG XL image", 0, b"\0\0\0\x0cJXL \r\n"),
    ("an OpenEXR image", 0, b"\x76\x2f\x31\x01"),
    ("a DirectDraw Surface (DDS) image", 0, b"DDS |\0"),
    ("a GIMP (XCF) image", 0, b"gimp xcf "),
    ("a DICOM image", 128, b"DICM"),
    ("a FITS image", 0, b"SIMPLE  ="),
    ("an MNG animation", 0, b"\x8aMNG\r\n"),
    ("a Windows metafile (WMF)", 0, b"\xd7\xcd\xc6\x9a"),
    ("a Windows metafile (EMF)", 40, b" EMF\0\0\x01\0"),
    ("a PDF document, which needs \"package require img::ps\"", 0, b"%PDF-"),
    ("a PostScript document, which needs \"package require img::ps\"", 0, b"%!PS-Adobe-"),
    ("a ZIP archive", 0, b"PK\x03\x04"),
    ("an AVI video", 8, b"AVI LIST"),
    ("a Matroska or WebM video", 0, b"\x1a\x45\xdf\xa3"),
    ("a Git LFS pointer, not the file it stands for", 0, b"version https://git-lfs"),
];

/// What data that begins with `head` is, in words that can follow "this is".
pub fn identify(head: &[u8]) -> Option<&'static str> {
    let has = |offset: usize, bytes: &[u8]| {
        head.get(offset..).is_some_and(|rest| rest.starts_with(bytes))
    };
    if has(4, b"ftyp") && has(0, b"\0\0") {
        return Some(match head.get(8..12)? {
            b"avif" | b"avis" => "an AVIF image",
            [b'h', b'e', ..] | b"mif1" | b"msf1" => "a HEIC (HEIF) image",
            b"crx " => "a Canon CR3 raw image",
            _ => "an MP4 or QuickTime video",
        });
    }
    let text = head.trim_ascii_start();
    let begins =
        |tag: &[u8]| text.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag));
    if begins(b"<!doctype html") || begins(b"<html") {
        return Some("an HTML page");
    }
    SIGNATURES.iter().find(|(_, offset, bytes)| has(*offset, bytes)).map(|(name, ..)| *name)
}
