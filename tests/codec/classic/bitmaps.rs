//! Varieties of BMP, ICO, PCX, SGI and TGA that our writers do not make.

use ferrotype::codec::{Kind, ReadOptions, Source, WriteOptions};
use ferrotype::pixels::Rect;

use super::support::*;

/// A file with a 40-byte header. `table` is its masks or its palette.
fn bmp(
    (width, height): (i32, i32),
    bits: u32,
    compression: u32,
    table: &[u32],
    data: &[u8],
) -> Vec<u8> {
    let offset = 54 + 4 * table.len() as u32;
    let size = [width.cast_unsigned(), height.cast_unsigned()];
    let header =
        words(&[0, 0, offset, 40, size[0], size[1], 1 | bits << 16, compression, 0, 0, 0, 0, 0]);
    [b"BM", &header[..], &words(table), data].concat()
}

#[test]
fn bmp_fields_are_scaled_to_255() {
    let file = bmp((2, 1), 16, 6, &[0xf00, 0xf0, 0xf, 0xf000], &[0x2f, 0x81, 0x00, 0xff]);
    assert_eq!(pixels("bmp", &file), [[0x11, 0x22, 0xff, 0x88], RED]);
    assert_eq!(pixels("bmp", &bmp((1, 1), 16, 0, &[], &[0xff, 0x7f])), [WHITE]);
}

#[test]
fn bmp_of_64_bits_is_linear_light() {
    let data = [-5i16, 0x1000, 0x3000, 0x1000].map(i16::to_le_bytes).concat();
    assert_eq!(pixels("bmp", &bmp((1, 1), 64, 0, &[], &data)), [[255, 188, 0, 128]]);
}

#[test]
fn bmp_runs_are_clipped_and_may_skip_pixels() {
    let data = [9, 0x01, 0, 0, 0, 2, 1, 0, 1, 0x10, 0, 1];
    let file = bmp((3, -2), 4, 2, &[0xff_0000, 0xff], &data);
    assert_eq!(pixels("bmp", &file), [RED, BLUE, RED, CLEAR, BLUE, CLEAR]);
    let part = Some(Rect { x: 1, y: 0, width: 2, height: 1 });
    assert_eq!(
        read_with("bmp", &file, &ReadOptions::default(), part).unwrap().pixels(),
        [BLUE, RED]
    );
    assert_eq!(read("bmp", &file[..file.len() - 4]).unwrap_err().kind, Kind::Truncated);
}

#[test]
fn bmp_needs_no_file_header_and_may_be_in_an_array() {
    let file = bmp((1, 1), 24, 0, &[], &[255, 0, 0, 0]);
    assert_eq!(pixels("bmp", &file[14..]), [BLUE]);
    let mut array = [b"BA", &[0; 12][..], &file].concat();
    array[24] += 14;
    assert_eq!(pixels("bmp", &array), [BLUE]);
}

#[test]
fn a_tiny_file_cannot_claim_a_huge_picture() {
    let sgi = [&[1, 0xda, 1, 1, 0, 3, 0x50, 0, 0x50, 0, 0, 3][..], &[0; 600]].concat();
    for (name, file) in [
        ("bmp", bmp((20000, 20000), 24, 0, &[], &[0; 64])),
        ("bmp", bmp((20000, 20000), 8, 1, &[0], &[0, 1])),
        ("tga", tga(10, 24, 0, &[0; 64]).into_iter().enumerate().map(huge_sides).collect()),
        ("sgi", sgi),
        ("ppm", b"P6 20000 20000 255 abc".to_vec()),
        ("xpm", b"/* XPM */ \"20000 20000 1 1\" \"a c red\" \"a\"".to_vec()),
        ("xbm", b"#define a_width 20000\n#define a_height 20000\nchar a[] = {0};".to_vec()),
    ] {
        let error = codec(name).describe(&Source::borrowed(&file), &ReadOptions::default());
        assert_eq!(error.unwrap_err().kind, Kind::Truncated, "{name}");
    }
}

fn huge_sides((at, byte): (usize, u8)) -> u8 {
    if (12..16).contains(&at) { 0x50 } else { byte }
}

/// A file of 2x1 pixels with no colour map.
fn tga(kind: u8, bits: u8, descriptor: u8, data: &[u8]) -> Vec<u8> {
    [&[0, 0, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, bits, descriptor], data].concat()
}

#[test]
fn tga_may_run_from_right_to_left() {
    let file = tga(3, 8, 0x10, &[10, 20]);
    assert_eq!(reds(&pixels("tga", &file)), [20, 10]);
    let part = read_with("tga", &file, &ReadOptions::default(), Some(Rect::whole(1, 1)));
    assert_eq!(reds(part.unwrap().pixels()), [20]);
}

#[test]
fn tga_of_16_bits_has_alpha_only_if_its_extension_says_so() {
    let mut file = tga(2, 16, 1, &[0x00, 0xfc, 0x00, 0x00]);
    assert_eq!(pixels("tga", &file), [RED, BLACK]);
    let footer = [&words(&[file.len() as u32, 0])[..], b"TRUEVISION-XFILE.\0"].concat();
    file.extend([0; 494].into_iter().chain([3]).chain(footer));
    assert_eq!(pixels("tga", &file), [RED, CLEAR]);
}

#[test]
fn tga_indices_may_have_16_bits() {
    let mut file = tga(1, 16, 0, &[0, 0, 255, 0x2c, 1, 0, 9]);
    file[1..8].copy_from_slice(&[1, 1, 0x2c, 1, 1, 0, 24]);
    assert_eq!(pixels("tga", &file), [RED, BLACK]);
}

/// A run-length file of 2x1 pixels, with one byte to a line.
fn pcx(version: u8, bits: u8, planes: u8, data: &[u8]) -> Vec<u8> {
    let mut file = vec![0; 128];
    file[..9].copy_from_slice(&[10, version, 1, bits, 0, 0, 0, 0, 1]);
    file[65..67].copy_from_slice(&[planes, bits.div_ceil(4)]);
    [&file, data].concat()
}

#[test]
fn pcx_without_a_palette_has_the_usual_colours() {
    let colours = [[0xaa, 0x55, 0, 255], [0x55, 0x55, 0xff, 255]];
    assert_eq!(pixels("pcx", &pcx(3, 1, 4, &[0x40, 0xc2, 0x80, 0x40])), colours);
    assert_eq!(reds(&pixels("pcx", &pcx(5, 8, 1, &[7, 9]))), [7, 9]);
}

#[test]
fn pcx_palette_is_found_before_padding_and_missed_when_cut() {
    let file = pcx(5, 8, 1, &[&[1, 0, 12, 0, 0, 255, 255][..], &[0; 800]].concat());
    assert_eq!(pixels("pcx", &file), [RED, BLUE]);
    assert_eq!(read("pcx", &file[..600]).unwrap_err().kind, Kind::Truncated);
}

#[test]
fn sgi_may_be_little_endian() {
    let mut file = vec![0; 512];
    file[..12].copy_from_slice(&[0xda, 1, 2, 0, 2, 0, 2, 0, 1, 0, 1, 0]);
    file.extend([1, 2, 3, 4]);
    assert_eq!(reds(&pixels("sgi", &file)), [2, 4]);
}

#[test]
fn icons_keep_their_order_and_alpha_and_fit_chooses_among_them() {
    let mut dice = Dice(5);
    let icons = [32, 16, 256, 48].map(|side| dice.picture(side, side, &[0, 90, 255]));
    let views = [0, 1, 2, 3].map(|index| icons[index].view());
    let file = codec("ico").encode_many(&views, &WriteOptions::default()).unwrap().bytes;
    let choose = |index, fit| {
        read_with("ico", &file, &ReadOptions { index, fit, ..Default::default() }, None)
    };
    for (index, icon) in icons.iter().enumerate() {
        assert!(choose(Some(index), None).as_ref() == Ok(icon));
    }
    assert_eq!(choose(Some(4), None).unwrap_err().kind, Kind::NoSuchIndex);
    let sides = [8, 33, 48, 900].map(|side| choose(None, Some((side, side))).unwrap().width());
    assert_eq!(sides, [16, 48, 48, 256]);
}

#[test]
fn a_cursor_with_no_alpha_in_32_bits_uses_its_mask() {
    let bitmap = bmp((2, 2), 32, 0, &[], &[255, 0, 0, 0, 0, 0, 0, 0, 0x40, 0, 0, 0]);
    let file = [&[0, 0, 2, 0, 1, 0][..], &words(&[0x102, 0, 52, 22]), &bitmap[14..]].concat();
    assert_eq!(pixels("ico", &file), [BLUE, CLEAR]);
}
