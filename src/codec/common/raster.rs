//! Rows of equal length, read in bands that stay in the cache.

use std::ops::Range;

use super::{Layout, Reading, Unpack};
use crate::codec::{Error, Result, Source, limits};
use crate::pixels::parallel::Threads;
use crate::pixels::pipeline::{self, Stage};
use crate::pixels::{Rect, Rgba, ViewMut, memory};

/// How much of a file is converted at a time.
const BAND_LEN: usize = 128 << 10;

/// How many rows of `row_len` bytes are converted at a time.
pub fn band_rows(row_len: usize) -> usize {
    (BAND_LEN / row_len.max(1)).max(1)
}

/// How many of `height` rows a thread takes at a time.
///
/// Shares are large, so that two threads seldom fault in the same huge page of the photo, and
/// yet several to a thread, so that a slow one does not keep the others waiting.
pub fn share_rows(height: usize, threads: Threads) -> usize {
    if threads.count() == 1 { height.max(1) } else { height.div_ceil(threads.count() * 4).max(1) }
}

/// Where the rows of a picture lie.
#[derive(Clone, Copy)]
pub struct Raster {
    pub offset: u64,
    pub height: usize,
    /// The bytes of a row that hold pixels. The last row may lack its padding.
    pub row_len: usize,
    pub stride: usize,
    pub bottom_up: bool,
}

impl Raster {
    /// Rows that run top down, with no padding.
    pub fn new(offset: u64, row_len: usize, height: usize) -> Self {
        Self { offset, height, row_len, stride: row_len, bottom_up: false }
    }

    pub fn padded_to(self, multiple: usize) -> Self {
        Self { stride: self.row_len.next_multiple_of(multiple), ..self }
    }

    pub fn bottom_up(self, bottom_up: bool) -> Self {
        Self { bottom_up, ..self }
    }

    /// The bytes from the start of a row to the last pixel of the row `rows - 1` further on.
    fn span(&self, rows: usize) -> u64 {
        rows.saturating_sub(1) as u64 * self.stride as u64 + self.row_len as u64
    }

    pub fn byte_len(&self) -> u64 {
        self.span(self.height)
    }

    /// Fails unless `source` could hold these rows, were each byte to expand to `ratio` bytes.
    pub fn check(&self, source: &Source<'_>, width: usize, ratio: u64) -> Result<()> {
        let present = source.len().saturating_sub(self.offset);
        limits::check_plausible(width, self.height, self.byte_len().div_ceil(ratio), present)
    }

    /// The number in the file of the first stored of these rows of the picture.
    fn first_stored(&self, rows: Range<usize>) -> usize {
        if self.bottom_up { self.height - rows.end } else { rows.start }
    }

    /// Splits the stored bytes of `count` rows, and gives the rows from the top.
    fn split<'a>(&self, bytes: &'a [u8], count: usize) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let Self { stride, row_len, bottom_up, .. } = *self;
        (0..count)
            .map(move |y| &bytes[if bottom_up { count - 1 - y } else { y } * stride..][..row_len])
    }

    /// Fetches these rows of the picture, and gives them from the top.
    pub fn rows<'a>(
        &self,
        source: &'a Source<'_>,
        rows: Range<usize>,
        scratch: &'a mut Vec<u8>,
    ) -> Result<impl Iterator<Item = &'a [u8]> + use<'a>> {
        let at = self.offset + self.first_stored(rows.clone()) as u64 * self.stride as u64;
        Ok(self.split(source.window(at, self.span(rows.len()) as usize, scratch)?, rows.len()))
    }

    /// Calls `convert` with each whole row that the part touches, and the pixels to fill from it.
    pub fn read_with(
        &self,
        reading: Reading<'_>,
        out: ViewMut<'_>,
        convert: impl Fn(&[u8], &mut [Rgba]) + Sync,
    ) -> Result<()> {
        for_bands(reading, self.stride, out, |scratch: &mut Vec<u8>, rows, mut band| {
            let rows = self.rows(reading.source, rows, scratch)?;
            rows.zip(band.rows()).for_each(|(from, to)| convert(from, to));
            Ok(())
        })
    }

    pub fn read(&self, reading: Reading<'_>, layout: &Layout, out: ViewMut<'_>) -> Result<()> {
        self.read_with(reading, out, |row, to| layout.convert(row, reading.part.x, to))
    }

    /// As [`read_with`](Self::read_with), for rows that come out of a decompressor.
    pub fn unpack_with(
        &self,
        reading: Reading<'_>,
        mut stream: impl Unpack,
        out: ViewMut<'_>,
        convert: impl Fn(&[u8], &mut [Rgba]) + Sync,
    ) -> Result<()> {
        let Rect { y, height, .. } = reading.part;
        stream.skip(self.first_stored(y..y + height) as u64 * self.stride as u64)?;
        let mut bands: Vec<_> = out.bands(band_rows(self.stride)).map(|(_, band)| band).collect();
        if self.bottom_up {
            bands.reverse();
        }
        let mut padding = 0;
        let produce = |rows: usize, bytes: &mut [u8]| {
            stream.skip(std::mem::replace(&mut padding, (self.stride - self.row_len) as u64))?;
            stream.fill(&mut bytes[..self.span(rows) as usize])
        };
        in_turns(reading.threads(), bands, self.stride, produce, |bytes, mut band| {
            let rows = self.split(bytes, band.height());
            rows.zip(band.rows()).for_each(|(from, to)| convert(from, to));
        })
    }
}

/// Does `work` on bands of `out`, on several threads, giving it their rows in the picture.
pub fn for_bands<S: Default>(
    reading: Reading<'_>,
    row_len: usize,
    out: ViewMut<'_>,
    work: impl Fn(&mut S, Range<usize>, ViewMut<'_>) -> Result<()> + Sync,
) -> Result<()> {
    let threads = reading.threads();
    let shares = out.bands(share_rows(reading.part.height, threads));
    threads.try_for_each(shares, |scratch, (share_top, share)| {
        share.bands(band_rows(row_len)).try_for_each(|(top, band)| {
            let top = reading.part.y + share_top + top;
            work(scratch, top..top + band.height(), band)
        })
    })
}

/// For each band, has `produce` make `row_len` bytes a row, and `consume` turn them into pixels.
///
/// Threads take turns to produce, in order, so one decompresses while another converts and faults
/// in the photo's pages.
pub fn in_turns(
    threads: Threads,
    bands: Vec<ViewMut<'_>>,
    row_len: usize,
    produce: impl FnMut(usize, &mut [u8]) -> Result<()> + Send,
    consume: impl Fn(&mut [u8], ViewMut<'_>) + Sync,
) -> Result<()> {
    let producer = Stage::new(produce);
    pipeline::run(threads, bands.into_iter(), |scratch: &mut Vec<u8>, ticket, band| {
        let len = band.height().saturating_mul(row_len);
        if scratch.len() < len {
            *scratch = memory::zeroed(len).map_err(Error::from)?;
        }
        ticket.pass(&producer, |produce| produce(band.height(), &mut scratch[..len]))?;
        consume(&mut scratch[..len], band);
        Ok(())
    })
}
