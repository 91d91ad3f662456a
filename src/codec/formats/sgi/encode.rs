//! Writes 8-bit RGB or RGBA.

use super::header::{HEADER_LEN, report};
use crate::codec::common::layout::vectorised;
use crate::codec::common::packets::{Stretch, stretches};
use crate::codec::common::write;
use crate::codec::options::Compression;
use crate::codec::{Encoded, Error, Result, WriteOptions};
use crate::pixels::{View, memory};

/// The format allows 127, but Silicon Graphics' own library stops here.
const MAX_PACKET: usize = 126;

pub fn encode(picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
    let (width, height) = write::short_sides(picture)?;
    let channels = if options.with_alpha { 4 } else { 3 };
    let rle = options.compression != Some(Compression::None);
    let mut header = vec![1, 0xda, rle.into(), 1];
    header.extend([3, width, height, channels as u16].map(u16::to_be_bytes).concat());
    let (least, greatest) = range(picture, channels);
    header.extend([least.into(), greatest.into(), 0].map(u32::to_be_bytes).concat());
    header.extend(b"no name");
    header.resize(HEADER_LEN, 0);
    let body = if rle { packed } else { plain };
    let bytes = body(header, picture, channels, options)?;
    Ok(Encoded { bytes, report: report(width.into(), height.into(), channels, 1, rle) })
}

/// The least and the greatest sample.
fn range(picture: View<'_>, channels: usize) -> (u8, u8) {
    const LANES: usize = 64;
    let (mut lows, mut highs) = ([u8::MAX; LANES], [0; LANES]);
    vectorised(
        #[inline(always)]
        || {
            for row in picture.rows() {
                let (blocks, rest) = row.as_flattened().as_chunks::<LANES>();
                let mut widen = |block: &[u8]| {
                    for ((&sample, low), high) in block.iter().zip(&mut lows).zip(&mut highs) {
                        (*low, *high) = (sample.min(*low), sample.max(*high));
                    }
                };
                blocks.iter().for_each(|block| widen(block));
                widen(rest);
            }
        },
    );
    let lanes = (0..LANES).filter(|lane| lane % 4 < channels);
    lanes.fold((u8::MAX, 0), |(low, high), lane| (low.min(lows[lane]), high.max(highs[lane])))
}

fn plain(
    header: Vec<u8>,
    picture: View<'_>,
    channels: usize,
    options: &WriteOptions,
) -> Result<Vec<u8>> {
    let (width, area) = (picture.width(), picture.width() * picture.height());
    let mut bytes = memory::zeroed(HEADER_LEN + channels * area)?;
    bytes[..HEADER_LEN].copy_from_slice(&header);
    let planes = bytes[HEADER_LEN..].chunks_mut(area.max(1)).enumerate();
    options.threads.for_pixels(area).for_each(planes, |(channel, plane)| {
        for (row, to) in picture.rows().rev().zip(plane.chunks_mut(width)) {
            write::to_plane(row, channel, to);
        }
    });
    Ok(bytes)
}

fn packed(
    mut header: Vec<u8>,
    picture: View<'_>,
    channels: usize,
    options: &WriteOptions,
) -> Result<Vec<u8>> {
    let (width, height) = (picture.width(), picture.height());
    let lines = height * channels;
    header.resize(HEADER_LEN + 8 * lines, 0);
    let most = channels * (width + width / 64 + 8);
    let mut bytes = write::packed(&header, picture, most, options, |row, scratch, bytes| {
        for channel in 0..channels {
            write::to_plane(row, channel, scratch);
            stretches(&scratch[..width], MAX_PACKET, |stretch| match stretch {
                Stretch::Run(value, len) => bytes.extend([len as u8, value]),
                Stretch::Literal(samples) => {
                    bytes.push(0x80 | samples.len() as u8);
                    bytes.extend_from_slice(samples);
                }
            });
            bytes.push(0);
        }
    })?;
    write::long(bytes.len())?;
    if !picture.is_empty() {
        fill_tables(&mut bytes, height, channels).ok_or_else(Error::truncated)?;
    }
    Ok(bytes)
}

/// Notes where each line came to lie. They were written from the top, channel by channel.
fn fill_tables(bytes: &mut [u8], height: usize, channels: usize) -> Option<()> {
    let lines = height * channels;
    let mut end = HEADER_LEN + 8 * lines;
    for written in 0..lines {
        let start = end;
        while let control @ 1.. = *bytes.get(end)? {
            end += 1 + if control < 0x80 { 1 } else { usize::from(control & 0x7f) };
        }
        end += 1;
        let line = written % channels * height + height - 1 - written / channels;
        for (slot, value) in [(line, start), (lines + line, end - start)] {
            bytes[HEADER_LEN + 4 * slot..][..4].copy_from_slice(&(value as u32).to_be_bytes());
        }
    }
    Some(())
}
