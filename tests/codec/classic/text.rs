//! XPM, XBM and plain PNM, as people save them.

use ferrotype::codec::{Source, WriteOptions};
use ferrotype::pixels::{Image, Rgba};

use super::support::*;

const XPM: &str = "/* XPM */\nstatic char *a[] = {\n/* \"größe\" */\n\"2 1 2 1\",\n\
                   \"/ c #f00\",\n\"* s mask c None\",\n\"/*\"\n};\n";
const XBM: &str = "#define a_width 2\n#define a_height 1\n/* größe { */\n\
                   static unsigned char a_bits[] = {\n 0x01 };\n";
const XBM_PIXELS: [Rgba; 2] = [BLACK, [255, 255, 255, 0]];

fn as_people_save(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
    };
    let texts = [
        text.to_owned(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.trim_end().to_owned(),
        text.to_uppercase(),
        text.to_lowercase(),
        format!("\u{feff}{text}"),
        format!("\n \n\t{text}"),
        format!("{}{text}", comment.repeat(500)),
    ];
    let latin1 = text.chars().map(|c| c as u8).collect();
    let encoded = [latin1, utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn the_way_that_text_is_saved_changes_nothing() {
    for (name, text, comment, expected) in [
        ("xpm", XPM, "/* © somebody */\n", [RED, CLEAR]),
        ("xbm", XBM, "// © somebody\n", XBM_PIXELS),
        (
            "ppm",
            "P3\n# größe\n2 1# size\n255\n255 0 0 # red\n0 0 255\n",
            "# © somebody\n",
            [RED, BLUE],
        ),
        ("ppm", "P1\n2 1\n10\n", "# © somebody\n", [BLACK, WHITE]),
    ] {
        for (variant, bytes) in as_people_save(text, comment).iter().enumerate() {
            assert_eq!(pixels(name, bytes), expected, "{name}, variant {variant}");
        }
    }
}

#[test]
fn a_binary_ppm_may_end_its_header_as_windows_does() {
    assert_eq!(reds(&pixels("ppm", b"P5\r\n2 1\r\n255\r\nab")), *b"ab");
    assert_eq!(reds(&pixels("ppm", b"P5\r2 1\r255\r\nb")), *b"\nb");
}

#[test]
fn older_versions_and_odd_names_are_read() {
    assert_eq!(
        pixels("xpm", b"! XPM2\n2 1 2 4\nabcd c #0000ffff0000\nabc  c #00f\nabc abcd\n")[0],
        BLUE
    );
    let x10 = b"#define a_width 2\n#define a_height 2\nstatic short a_bits[] = {0x0100, 0x0001};";
    assert_eq!(pixels("xbm", x10)[2..], XBM_PIXELS);
    assert_eq!(pixels("xbm", XBM.replace("a_", "my-pic.2_").as_bytes()), XBM_PIXELS);
}

#[test]
fn xpm_asks_for_the_names_that_suit_a_colour_display() {
    let text = b"/* XPM */ \"4 1 4 1\" \"a m white c light  blue s sky\" \"b g gray50 m black\" \
                 \"c c Green\" \"d c no such\" \"abcd\"";
    assert_eq!(
        codec("xpm").colour_names(&Source::borrowed(text)),
        ["gray50", "light  blue", "no such"]
    );
    assert_eq!(pixels("xpm", text)[2..], [[0, 255, 0, 255], BLACK]);
}

#[test]
fn a_file_name_becomes_a_harmless_identifier() {
    for (path, name) in [("dir.d/my-pic.2.x", "my_pic"), ("1\"**\n;é", "_1______"), (".x", "_")] {
        let options = WriteOptions { file_name: Some(path.into()), ..WriteOptions::default() };
        let text = |format| {
            String::from_utf8(write(format, &Image::new(1, 1).unwrap(), &options)).unwrap()
        };
        assert!(text("xbm").starts_with(&format!("#define {name}_width 1\n")), "{}", text("xbm"));
        assert!(text("xpm").contains(&format!("static char * {name}[] = {{\n")));
    }
}
