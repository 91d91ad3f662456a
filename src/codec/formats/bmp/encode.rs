//! Writes the same bytes as Img: uncompressed, with a palette where that is shorter.

use super::header::{FILE_HEADER_LEN, METRES_PER_INCH, report, whole_dpi};
use crate::codec::common::colours::ColourNumbering;
use crate::codec::common::write::{self, on_backdrop, swapped};
use crate::codec::options::Resolution;
use crate::codec::{Encoded, Result, WriteOptions};
use crate::pixels::{Rgba, View, flatten};

/// With fewer pixels than this, a palette would take more room than it saves.
const LEAST_FOR_PALETTE: usize = 512;

/// The 40-byte info header of an uncompressed bitmap.
pub fn info_header(
    (width, height): (usize, usize),
    bits: usize,
    pixels_len: u32,
    per_metre: (u32, u32),
    colours: u32,
) -> Vec<u8> {
    let planes_and_bits = 1 | (bits as u32) << 16;
    let (width, height, (x, y)) = (width as u32, height as u32, per_metre);
    let fields = [40, width, height, planes_and_bits, 0, pixels_len, x, y, colours, colours];
    fields.map(u32::to_le_bytes).concat()
}

/// Stores the number of what `colour` makes of each pixel.
pub fn store_indices(
    row: &[Rgba],
    numbering: &ColourNumbering,
    colour: impl Fn(Rgba) -> Rgba,
    to: &mut [u8],
) {
    to.iter_mut().zip(row).for_each(|(to, &pixel)| *to = numbering.number(colour(pixel)) as u8);
}

pub fn encode(picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
    let (width, height) = (picture.width(), picture.height());
    let numbering = match width * height {
        LEAST_FOR_PALETTE.. => {
            let shown = |&pixel| on_backdrop(flatten::pixel(pixel, options.background));
            ColourNumbering::of(picture.rows().flatten().map(shown), 256)?
        }
        _ => None,
    };
    let (bits, colours) = if numbering.is_some() { (8, 256) } else { (24, 0) };
    let stride = (width * bits / 8).next_multiple_of(4);
    let offset = FILE_HEADER_LEN + 40 + 4 * colours;
    let per_metre = match options.resolution {
        Some(Resolution::PerMetre(x, y)) => (x, y),
        Some(Resolution::Dpi(x, y)) => ((x / METRES_PER_INCH) as u32, (y / METRES_PER_INCH) as u32),
        Some(Resolution::Aspect(_)) | None => (0, 0),
    };

    let mut header = b"BM".to_vec();
    header.extend(
        [write::long(offset + stride * height)?, 0, offset as u32].map(u32::to_le_bytes).concat(),
    );
    header.extend(info_header(
        (width, height),
        bits,
        (stride * height) as u32,
        per_metre,
        colours as u32,
    ));
    header.extend(
        numbering
            .iter()
            .flat_map(|numbering| &numbering.colours)
            .flat_map(|&[r, g, b, _]| [b, g, r, 0]),
    );
    header.resize(offset, 0);
    let bytes =
        write::plain(&header, picture, (stride, true), options, |row, to| match &numbering {
            Some(numbering) => store_indices(row, numbering, on_backdrop, to),
            None => write::store(row, 3, &mut to[..width * 3], |pixel| swapped(on_backdrop(pixel))),
        })?;
    Ok(Encoded { bytes, report: report(width, height, whole_dpi(per_metre), bits) })
}
