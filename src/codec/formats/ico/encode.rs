//! Writes icons as bitmaps with a mask, which every reader knows.

use super::{ENTRY_LEN, Entry, HEADER_LEN};
use crate::codec::common::colours::ColourNumbering;
use crate::codec::common::write::{self, swapped};
use crate::codec::formats::bmp::{info_header, store_indices};
use crate::codec::{Encoded, Error, Report, Result, WriteOptions};
use crate::pixels::{Rgba, View};

const MAX_SIDE: usize = 256;

pub fn encode(pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
    let count = u16::try_from(pictures.len())
        .map_err(|_| Error::request("an icon file holds at most 65535 pictures"))?;
    let mut bytes = [0, 1, count].map(u16::to_le_bytes).concat();
    bytes.resize(HEADER_LEN + pictures.len() * ENTRY_LEN, 0);
    let mut report = Report::default();
    for (index, &picture) in pictures.iter().enumerate() {
        if picture.width().max(picture.height()) > MAX_SIDE {
            return Err(Error::request("ICO images must be less than 256 pixels.").verbatim());
        }
        // Img makes partial alpha opaque, but it never writes a set of icons.
        let is_partial = |pixel: &Rgba| !matches!(pixel[3], 0 | 0xff);
        let with_alpha = count > 1 && picture.rows().flatten().any(is_partial);
        let (bits, bitmap) = bitmap(picture, with_alpha, options)?;
        let mut entry =
            vec![picture.width() as u8, picture.height() as u8, 0, 0, 1, 0, bits as u8, 0];
        entry.extend(
            [bitmap.len() as u32, write::long(bytes.len())?].map(u32::to_le_bytes).concat(),
        );
        bytes[HEADER_LEN + index * ENTRY_LEN..][..ENTRY_LEN].copy_from_slice(&entry);
        write::append(&mut bytes, &bitmap)?;
        if index == 0 {
            let colours = if bits == 8 { 256 } else { 0 };
            report = Entry { colours, ..Entry::parse(&entry) }.report(index, pictures.len());
        }
    }
    Ok(Encoded { bytes, report })
}

/// One icon's depth and bytes.
fn bitmap(picture: View<'_>, with_alpha: bool, options: &WriteOptions) -> Result<(usize, Vec<u8>)> {
    let (width, height) = (picture.width(), picture.height());
    // Img sets the spare byte of a palette entry for a visible colour. Readers ignore it.
    let entry = |[r, g, b, a]: Rgba| [b, g, r, u8::from(a != 0)];
    let entries = picture.rows().flatten().copied().map(entry);
    let numbering =
        if with_alpha || picture.is_empty() { None } else { ColourNumbering::of(entries, 256)? };
    let bits = match &numbering {
        Some(_) => 8,
        None if with_alpha => 32,
        None => 24,
    };
    let mut header = info_header((width, height * 2), bits, 0, (0, 0), 0);
    if let Some(numbering) = &numbering {
        header.extend(numbering.colours.as_flattened());
        header.resize(40 + 4 * 256, 0);
    }
    let row_len = width * bits / 8;
    let shape = (row_len.next_multiple_of(4), true);
    let colours = write::plain(&header, picture, shape, options, |row, to| match &numbering {
        Some(numbering) => {
            store_indices(row, numbering, entry, to);
            // Img finds black in the last entry, if that is unused, and scripts compare the bytes.
            let blacks = to.iter_mut().zip(row).filter(|(_, pixel)| pixel[..3] == [0; 3]);
            blacks.filter(|_| numbering.colours.len() < 256).for_each(|(index, _)| *index = 255);
        }
        None => write::store(row, bits / 8, &mut to[..row_len], swapped),
    })?;
    let shape = (width.div_ceil(32) * 4, true);
    let bytes = write::plain(&colours, picture, shape, options, |row, to| {
        for (x, pixel) in row.iter().enumerate() {
            to[x / 8] |= u8::from(pixel[3] == 0) << (7 - x % 8);
        }
    })?;
    Ok((bits, bytes))
}
