//! Writes true colour, top down.

use super::header::{Header, RLE, TOP_DOWN, TRUE_COLOUR};
use crate::codec::common::packets::{Stretch, stretches};
use crate::codec::common::write::{self, swapped};
use crate::codec::options::Compression;
use crate::codec::{Encoded, Result, WriteOptions};
use crate::pixels::{Rgba, View, rows};

pub fn encode(picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
    let (width, height) = write::short_sides(picture)?;
    let channels = if options.with_alpha { 4 } else { 3 };
    let rle = options.compression != Some(Compression::None);
    // Some readers ignore the fourth byte unless it is declared. Img never declares it.
    let alpha_bits = if options.with_alpha && !picture.is_opaque() { 8 } else { 0 };
    let header = Header {
        kind: if rle { TRUE_COLOUR | RLE } else { TRUE_COLOUR },
        width: width.into(),
        height: height.into(),
        bits: channels * 8,
        descriptor: TOP_DOWN | alpha_bits,
    };
    let mut head = vec![0, 0, header.kind];
    head.resize(12, 0);
    head.extend([width, height].map(u16::to_le_bytes).concat());
    head.extend([header.bits as u8, header.descriptor]);

    let stride = header.width * channels;
    let store = |row: &[Rgba], to: &mut [u8]| match channels {
        3 => rows::to_bgr(row, to),
        _ => write::store(row, 4, to, swapped),
    };
    let bytes = if rle {
        write::packed(&head, picture, stride + header.width, options, |row, scratch, bytes| {
            store(row, scratch);
            let pack = if channels == 3 { pack::<3> } else { pack::<4> };
            pack(&scratch[..stride], bytes);
        })?
    } else {
        write::plain(&head, picture, (stride, false), options, store)?
    };
    Ok(Encoded { bytes, report: header.report() })
}

fn pack<const N: usize>(row: &[u8], bytes: &mut Vec<u8>) {
    stretches(row.as_chunks::<N>().0, 128, |stretch| match stretch {
        Stretch::Run(pixel, len) => {
            bytes.push(0x80 | (len - 1) as u8);
            bytes.extend_from_slice(&pixel);
        }
        Stretch::Literal(pixels) => {
            bytes.push((pixels.len() - 1) as u8);
            bytes.extend_from_slice(pixels.as_flattened());
        }
    });
}
