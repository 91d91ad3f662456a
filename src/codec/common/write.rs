//! Turning rows of pixels into the body of a file, on several threads.

use std::borrow::Cow;

use super::layout::vectorised;
use super::raster::share_rows;
use crate::codec::{Error, Result, WriteOptions};
use crate::pixels::rows::{self, BACKDROP};
use crate::pixels::{Rect, Rgba, View, flatten, memory};

/// `header`, and then `stride` bytes for each row, which are zeros until `convert` fills them.
pub fn plain(
    header: &[u8],
    picture: View<'_>,
    (stride, bottom_up): (usize, bool),
    options: &WriteOptions,
    convert: impl Fn(&[Rgba], &mut [u8]) + Sync,
) -> Result<Vec<u8>> {
    let height = picture.height();
    let len = header.len() + stride * height;
    // A trailer of modest size can then be added without moving everything.
    let mut bytes = memory::zeroed(len + 1024)?;
    bytes.truncate(len);
    let (head, body) = bytes.split_at_mut(header.len());
    head.copy_from_slice(header);
    let threads = options.threads.for_pixels(picture.width() * height);
    let rows = share_rows(height, threads);
    threads.for_each(body.chunks_mut((rows * stride).max(1)).enumerate(), |(index, share)| {
        let mut flattened = Vec::new();
        for (y, to) in (index * rows..).zip(share.chunks_mut(stride)) {
            let row = picture.row(if bottom_up { height - 1 - y } else { y });
            convert(flatten::row(row, options.background, &mut flattened), to);
        }
    });
    Ok(bytes)
}

/// `header`, and then what `pack` appends for each row, from the top: at most `most` bytes.
///
/// `pack` is also lent a buffer to work in, of four bytes a pixel and one more.
pub fn packed(
    header: &[u8],
    picture: View<'_>,
    most: usize,
    options: &WriteOptions,
    pack: impl Fn(&[Rgba], &mut [u8], &mut Vec<u8>) + Sync,
) -> Result<Vec<u8>> {
    let (width, height) = (picture.width(), picture.height());
    let threads = options.threads.for_pixels(width * height);
    let rows = height.div_ceil(threads.count()).max(1);
    let mut shares = vec![Vec::new(); threads.count()];
    // The first share becomes the file. Room that is never written to costs nothing.
    shares[0] = memory::with_capacity(most.saturating_mul(height).saturating_add(header.len()))?;
    shares[0].extend_from_slice(header);
    threads.try_for_each(shares.iter_mut().enumerate(), |(): &mut (), (index, share)| {
        let (mut scratch, mut flattened) = (memory::zeroed(width * 4 + 1)?, Vec::new());
        // Neighbouring vectors share a cache line, so each thread appends to a local one.
        let mut bytes = std::mem::take(share);
        memory::reserve(&mut bytes, most.saturating_mul(rows))?;
        for row in picture.crop(Rect { x: 0, y: index * rows, width, height: rows }).rows() {
            pack(flatten::row(row, options.background, &mut flattened), &mut scratch, &mut bytes);
        }
        *share = bytes;
        Ok::<(), Error>(())
    })?;
    let mut bytes = shares.remove(0);
    shares.iter().for_each(|share| bytes.extend_from_slice(share));
    Ok(bytes)
}

/// Appends `more`, or fails if there is no memory for it.
pub fn append(bytes: &mut Vec<u8>, more: &[u8]) -> Result<()> {
    memory::reserve(bytes, more.len())?;
    bytes.extend_from_slice(more);
    Ok(())
}

/// The picture's sides, for a format that stores them in 16 bits.
pub fn short_sides(picture: View<'_>) -> Result<(u16, u16)> {
    match (u16::try_from(picture.width()), u16::try_from(picture.height())) {
        (Ok(width), Ok(height)) => Ok((width, height)),
        _ => Err(Error::request("this format holds at most 65535 pixels on a side")),
    }
}

/// A length or an offset, for a format that stores them in 32 bits.
pub fn long(len: usize) -> Result<u32> {
    u32::try_from(len).map_err(|_| Error::request("this format holds at most 4 GiB"))
}

/// What stands for `pixel` in a format that has no transparency.
#[inline(always)]
pub fn on_backdrop(pixel: Rgba) -> Rgba {
    let word = u32::from_le_bytes(pixel);
    if word >> 24 == 0 { BACKDROP } else { (word | 0xff << 24).to_le_bytes() }
}

/// Swaps red and blue.
#[inline(always)]
pub fn swapped(pixel: Rgba) -> Rgba {
    u32::from_be_bytes(pixel).rotate_right(8).to_le_bytes()
}

/// Stores the first `channels` bytes (1, 3 or 4) of what `change` makes of each pixel.
#[inline(always)]
pub fn store(row: &[Rgba], channels: usize, to: &mut [u8], change: impl Fn(Rgba) -> Rgba) {
    const BLOCK: usize = 512;
    let mut block = [[0; 4]; BLOCK];
    for (from, to) in row.chunks(BLOCK).zip(to.chunks_mut(BLOCK * channels)) {
        let block = &mut block[..from.len()];
        vectorised(
            #[inline(always)]
            || block.iter_mut().zip(from).for_each(|(to, from)| *to = change(*from)),
        );
        match channels {
            1 => to_plane(block, 0, to),
            3 => rows::to_rgb(block, to),
            _ => to[..from.len() * 4].copy_from_slice(block.as_flattened()),
        }
    }
}

/// Stores one channel of each pixel.
pub fn to_plane(row: &[Rgba], channel: usize, to: &mut [u8]) {
    vectorised(
        #[inline(always)]
        move || {
            for (to, pixel) in to.iter_mut().zip(row) {
                *to = (u32::from_le_bytes(*pixel) >> (8 * channel as u32)) as u8;
            }
        },
    );
}

/// The picture's bytes with no gaps, and how many a pixel has: 3 unless its alpha matters.
pub fn rgb_or_rgba<'a>(
    picture: View<'a>,
    options: &WriteOptions,
) -> Result<(Cow<'a, [u8]>, usize)> {
    if options.with_alpha && !picture.is_opaque() {
        let samples = match picture.to_packed()? {
            Cow::Borrowed(pixels) => Cow::Borrowed(pixels.as_flattened()),
            Cow::Owned(pixels) => Cow::Owned(pixels.into_flattened()),
        };
        return Ok((samples, 4));
    }
    Ok((plain(&[], picture, (picture.width() * 3, false), options, rows::to_rgb)?.into(), 3))
}
