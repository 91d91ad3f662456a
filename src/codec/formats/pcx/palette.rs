//! The several places where a PCX file may keep its colours.

use super::header::Header;
use crate::codec::common::layout::{BLACK, WHITE, grey_ramp, palette};
use crate::codec::common::{Palette, Unpack};
use crate::codec::{Result, Source};
use crate::pixels::Rgba;

/// The byte before a palette of 256 colours.
const MARK: u8 = 12;
const TRAILER_LEN: u64 = 769;

pub fn find(header: &Header, source: &Source<'_>) -> Result<Box<Palette>> {
    let (version, colours) = (source.head()[1], &source.head()[16..64]);
    let unset = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
    let is_cga = (header.width, header.height, header.planes) == (320, 200, 1);
    let has_palette_info = !unset(&source.head()[68..70]);
    Ok(match header.bits * header.planes {
        1 => palette([BLACK, WHITE]),
        2 if is_cga && unset(&colours[6..12]) => cga(colours, has_palette_info),
        2..=4 if version == 3 || unset(colours) => palette((0..16).map(ega)),
        2..=4 => from_triples(colours),
        bits => trailer(header, source)?.unwrap_or_else(|| palette(grey_ramp(bits))),
    })
}

fn from_triples(bytes: &[u8]) -> Box<Palette> {
    palette(bytes.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 0xff]))
}

/// The palette after the pixels. It should end the file, but is sometimes followed by padding.
fn trailer(header: &Header, source: &Source<'_>) -> Result<Option<Box<Palette>>> {
    let raster = header.raster();
    let is_marked = |at: u64| source.array(at) == Ok([MARK]);
    let earliest = raster.offset + if header.rle { 0 } else { raster.byte_len() };
    let at = match source.len().checked_sub(TRAILER_LEN) {
        Some(at) if at >= earliest && is_marked(at) => at,
        _ if header.rle => {
            let mut packets = header.packets(source);
            packets.skip(raster.byte_len())?;
            packets.position()
        }
        _ => earliest,
    };
    is_marked(at).then(|| Ok(from_triples(&source.array::<768>(at + 1)?))).transpose()
}

/// One of the 16 colours of the IBM PC: bits for blue, green, red and brightness.
fn ega(number: u8) -> Rgba {
    const BROWN: u8 = 6;
    let level = |bit: u8| (number >> bit & 1) * 0xaa + (number >> 3) * 0x55;
    [level(2), if number == BROWN { 0x55 } else { level(1) }, level(0), 0xff]
}

/// A CGA screen has any background, and one of a few fixed sets of three other colours.
fn cga(colours: &[u8], has_palette_info: bool) -> Box<Palette> {
    const YELLOW: [u8; 3] = [2, 4, 6];
    const WHITE: [u8; 3] = [3, 5, 7];
    let (background, flags, green, blue) = (colours[0], colours[3], colours[4], colours[5]);
    let (set, is_bright) = match flags >> 6 {
        // Paintbrush IV stores the set's first colour, where earlier versions store three flags.
        _ if has_palette_info => (if green > blue { YELLOW } else { WHITE }, green.max(blue) > 200),
        0 => (YELLOW, flags & 0x20 != 0),
        1 => (WHITE, flags & 0x20 != 0),
        _ => ([3, 4, 7], flags & 0x20 != 0),
    };
    let set = set.map(|number| number | u8::from(is_bright) << 3);
    palette([background >> 4].into_iter().chain(set).map(ega))
}
