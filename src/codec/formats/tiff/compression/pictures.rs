//! Chunks that are whole pictures in another format.

use crate::codec::common::Embedded;
use crate::codec::formats::tiff::grid::Chunk;
use crate::codec::formats::tiff::stream::{Stream, by_rows};
use crate::codec::formats::{jpeg, webp};
use crate::codec::{Error, ReadOptions, Result};

/// Options that keep a picture from being much larger than its chunk.
fn bounded(options: &ReadOptions, chunk: Chunk) -> ReadOptions {
    // The last strip is sometimes as tall as the others. With such room in every chunk, a small
    // file could have one large picture decoded thousands of times.
    let spare = if chunk.is_last_strip { 1 << 24 } else { 0 };
    let most = 2 * (chunk.width as u64 + 32) * (chunk.rows as u64 + 32) + spare;
    let max_pixels = options.max_pixels.min(most);
    ReadOptions { max_pixels, threads: options.threads, ..ReadOptions::default() }
}

pub fn jpeg(
    tables: &[u8],
    stream: &[u8],
    from_ycc: bool,
    chunk: Chunk,
    channels: usize,
    options: &ReadOptions,
) -> Result<Stream<'static>> {
    let jpeg::Samples { width, components, data, .. } =
        jpeg::decode_samples(tables, stream, from_ycc, &bounded(options, chunk))?;
    if components != channels {
        let what = format_args!("the JPEG data has {components} components and not {channels}");
        return Err(Error::corrupt(what));
    }
    let (stored_len, mut start) = (width * channels, 0);
    Ok(by_rows(chunk.width * channels, move |row| {
        let from = data.get(start..start + stored_len).ok_or_else(Error::truncated)?;
        let (covered, rest) = row.split_at_mut(stored_len.min(row.len()));
        covered.copy_from_slice(&from[..covered.len()]);
        rest.fill(0);
        start += stored_len;
        Ok(())
    }))
}

pub fn webp(
    bytes: Vec<u8>,
    chunk: Chunk,
    channels: usize,
    options: &ReadOptions,
) -> Result<Stream<'static>> {
    let options = bounded(options, chunk);
    let image = Embedded::open(&webp::Webp, bytes, &options)?.image(&options)?;
    let mut y = 0;
    Ok(by_rows(chunk.width * channels, move |row| {
        if y == image.height() || image.width() < chunk.width {
            return Err(Error::truncated());
        }
        for (to, pixel) in row.chunks_mut(channels).zip(image.view().row(y)) {
            to.copy_from_slice(&pixel[..channels]);
        }
        y += 1;
        Ok(())
    }))
}
