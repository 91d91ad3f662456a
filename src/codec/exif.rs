//! The orientation in an Exif block.

use crate::pixels::Orientation;

/// What precedes the TIFF structure in a JPEG, and in some files of other formats.
pub const PREFIX: &[u8] = b"Exif\0\0";

const ORIENTATION_TAG: u32 = 0x0112;
const ENTRY_LEN: usize = 12;

/// The orientation in the first directory of `block`, a TIFF structure with or without [`PREFIX`].
pub fn orientation(block: &[u8]) -> Option<Orientation> {
    let block = block.strip_prefix(PREFIX).unwrap_or(block);
    let big_endian = match block.get(..2)? {
        b"MM" => true,
        b"II" => false,
        _ => return None,
    };
    let number = |at: usize, len: usize| {
        let bytes = block.get(at..)?.get(..len)?.iter();
        let push = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        Some(if big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) })
    };
    let directory = number(4, 4)? as usize;
    let entry = (0..number(directory, 2)? as usize)
        .map(|index| directory + 2 + index * ENTRY_LEN)
        .find(|&entry| number(entry, 2) == Some(ORIENTATION_TAG))?;
    // The standard says SHORT, but writers have used BYTE and LONG too.
    let len = match number(entry + 2, 2)? {
        1 => 1,
        3 | 8 => 2,
        4 | 9 => 4,
        _ => return None,
    };
    Orientation::from_exif(number(entry + 8, len)?)
}
