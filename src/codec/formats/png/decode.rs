//! Decoding one picture or frame, band by band: one thread inflates while another unfilters.

use fdeflate::Decompressor;

use super::chunks::Piece;
use super::fault::{bad_checksum, bad_deflate, fault};
use super::header::Header;
use super::unfilter;
use crate::codec::{Error, Result};
use crate::pixels::parallel::Threads;
use crate::pixels::pipeline::{self, Stage};
use crate::pixels::{Rgba, ViewMut, memory};

/// Few enough for a band to stay in the cache.
const BAND_BYTES: usize = 1 << 18;

/// How far back deflate can refer.
const WINDOW: usize = 1 << 15;

/// Room beyond a band. fdeflate miscounts its checksum if one leftover match fills the buffer.
const SLACK: usize = 512;

struct Inflater<'a> {
    file: &'a [u8],
    pieces: &'a [Piece],
    /// How much of the first piece is used up.
    used: usize,
    state: Box<Decompressor>,
    /// The latest output, of which the last `ahead` bytes belong to the next band.
    history: Vec<u8>,
    ahead: usize,
}

impl Inflater<'_> {
    /// Fills `buffer` from `*at` to at least its slack, unless the stream ends first.
    fn inflate(&mut self, buffer: &mut [u8], at: &mut usize) -> Result<()> {
        while *at + SLACK < buffer.len() && !self.state.is_done() {
            let input =
                self.pieces.first().map_or(&[][..], |piece| &piece.data(self.file)[self.used..]);
            let (read, written) =
                self.state.read(input, buffer, *at, false).map_err(|_| bad_deflate())?;
            *at += written;
            self.used += read;
            match self.pieces {
                [] if written == 0 && !self.state.is_done() => {
                    return Err(fault!("EXTRA_DATA", "unfinalized data stream in PNG data"));
                }
                [_, ..] if read == input.len() || self.state.is_done() => self.next_piece()?,
                [_, ..] if read == 0 && written == 0 => return Err(bad_deflate()),
                _ => {}
            }
        }
        Ok(())
    }

    fn next_piece(&mut self) -> Result<()> {
        self.used = 0;
        match self.pieces.split_off_first() {
            Some(piece) if !piece.is_intact(self.file) => Err(bad_checksum()),
            _ => Ok(()),
        }
    }

    /// The next `rows` rows of `stride` bytes, somewhere in `buffer`.
    fn band<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
        rows: usize,
        stride: usize,
    ) -> Result<&'b mut [u8]> {
        let mut at = self.history.len();
        let start = at - self.ahead;
        let end = start + rows * stride;
        if buffer.len() < end + SLACK {
            *buffer = memory::zeroed(end + SLACK + end.min(WINDOW))?;
        }
        let buffer = &mut buffer[..end + SLACK];
        buffer[..at].copy_from_slice(&self.history);
        let inflated = self.inflate(buffer, &mut at);
        let mut filters = buffer[start..at.min(end)].chunks_exact(stride).map(|row| row[0]);
        if let Some(filter) = filters.find(|&filter| filter > unfilter::PAETH) {
            return Err(fault!("BAD_FILTER", "invalid filter type {filter}"));
        }
        inflated?;
        if at < end {
            // Tk loads a picture whose stream ends properly but too soon. The rest is blank.
            buffer[at - (at - start) % stride..].fill(0);
        }
        buffer[end.saturating_sub(WINDOW)..at.max(end)].clone_into(&mut self.history);
        self.ahead = at.saturating_sub(end);
        Ok(&mut buffer[start..end])
    }

    /// Checks that the stream ends. Surplus data is passed over, as libpng does.
    fn finish(mut self) -> Result<()> {
        if self.state.is_done() {
            return Ok(());
        }
        let mut buffer = std::mem::take(&mut self.history);
        let mut at = buffer.len();
        buffer.resize(at + SLACK + 1, 0);
        self.inflate(&mut buffer, &mut at)
    }
}

#[derive(Default)]
struct Scratch {
    band: Vec<u8>,
    lanes: Vec<Rgba>,
    pixels: Vec<Rgba>,
}

/// Fills `out` from the zlib stream in `pieces`.
pub fn decode(
    file: &[u8],
    header: Header,
    pieces: &[Piece],
    expand: &(dyn Fn(&[u8], &mut [Rgba]) + Sync),
    threads: Threads,
    out: ViewMut<'_>,
) -> Result<()> {
    let header = Header { width: out.width(), height: out.height(), ..header };
    let state = Box::new(Decompressor::new());
    let inflater =
        Stage::new(Inflater { file, pieces, used: 0, state, history: Vec::new(), ahead: 0 });
    let above = Stage::new(Vec::new());
    // Plain bands have rows of their own. Interlaced ones share rows, so they take turns.
    let (mut rest, shared) =
        if header.interlaced { (None, Some(Stage::new(out))) } else { (Some(out), None) };
    let jobs = header.bands(BAND_BYTES, unfilter::GROUP).map(move |(pass, rows)| {
        let (own, below) = rest.take().map(|rest| rest.split(rows.len())).unzip();
        rest = below;
        (pass, rows, own)
    });
    let threads = threads.for_pixels(header.width * header.height);
    pipeline::run::<_, _, Error>(
        threads,
        jobs,
        |scratch: &mut Scratch, ticket, (pass, rows, own)| {
            let Scratch { band, lanes, pixels } = scratch;
            let stride = header.row_len(&pass) + 1;
            let band =
                ticket.pass(&inflater, |inflater| inflater.band(band, rows.len(), stride))?;
            ticket.pass(&above, |above| {
                if rows.start == 0 {
                    *above = memory::zeroed(stride - 1)?;
                }
                unfilter::band(band, above, header.pixel_bits().div_ceil(8), lanes)
            })?;
            let stored = band.chunks_exact(stride).map(|row| &row[1..]);
            if let Some(mut own) = own {
                stored.zip(own.rows()).for_each(|(from, to)| expand(from, to));
            } else if let Some(shared) = &shared {
                ticket.pass(shared, |out| {
                    if pixels.is_empty() {
                        *pixels = memory::zeroed(header.width)?;
                    }
                    for (y, from) in rows.zip(stored) {
                        let to = &mut out.row(pass.top + y * pass.step_y)[pass.left..];
                        if pass.step_x == 1 {
                            expand(from, to);
                        } else {
                            expand(from, &mut pixels[..pass.width]);
                            to.chunks_mut(pass.step_x)
                                .zip(&*pixels)
                                .for_each(|(to, &from)| to[0] = from);
                        }
                    }
                    Ok::<(), Error>(())
                })?;
            }
            Ok(())
        },
    )?;
    inflater.into_inner().finish()
}
