//! The samples of the merged picture: all rows of one channel, then those of the next.

use std::io::Read;
use std::ops::Range;

use super::header::Header;
use crate::codec::common::Fields;
use crate::codec::limits::check_plausible;
use crate::codec::{Error, Result, Source};
use crate::pixels::memory;

const RAW: u16 = 0;
const RUNS: u16 = 1;
const DEFLATED: u16 = 2;
const DEFLATED_DIFFERENCES: u16 = 3;

enum Store {
    Raw(u64),
    /// Where each row starts in the file, and where the last ends.
    Runs(Vec<u64>),
    Inflated(Vec<u8>),
}

pub struct Data {
    store: Store,
    pub row_len: usize,
    height: usize,
}

/// What a thread reuses to fetch the rows of one channel.
#[derive(Default)]
pub struct Scratch {
    packed: Vec<u8>,
    unpacked: Vec<u8>,
}

fn row_len(header: &Header) -> usize {
    (header.size.0 * header.depth).div_ceil(8)
}

/// The method of compression, unless the file is too short for `channels` with it.
pub fn method(source: &Source<'_>, header: &Header, channels: usize) -> Result<u16> {
    let method = u16::from_be_bytes(source.array(header.data_start)?);
    let best_ratio = match method {
        RAW => 1,
        RUNS => 64,
        DEFLATED | DEFLATED_DIFFERENCES => 1032,
        _ => return Err(Error::corrupt(format_args!("there is no compression method {method}"))),
    };
    let (width, height) = header.size;
    let needed = row_len(header) as u64 * height as u64 * channels as u64 / best_ratio;
    check_plausible(width, height, needed, source.len() - header.data_start - 2).map(|()| method)
}

impl Data {
    /// For reading the first `channels`.
    pub fn open(source: &Source<'_>, header: &Header, channels: usize) -> Result<Self> {
        let (start, row_len, height) = (header.data_start + 2, row_len(header), header.size.1);
        let (rows, mut scratch) = (height * channels, Vec::new());
        let store = match method(source, header, channels)? {
            RAW => Store::Raw(start),
            RUNS => {
                let each = if header.is_big { 4 } else { 2 };
                let lengths = Fields::big(source.window(start, rows * each, &mut scratch)?);
                let mut starts = memory::with_capacity(rows + 1)?;
                starts.push(start + (each * height) as u64 * header.channels as u64);
                (0..rows)
                    .for_each(|row| starts.push(starts[row] + lengths.number(row * each, each)));
                source.require(starts[rows], 0).map(|()| Store::Runs(starts))?
            }
            method => {
                let packed = source.window(start, (source.len() - start) as usize, &mut scratch)?;
                let mut samples = memory::zeroed(rows.saturating_mul(row_len))?;
                flate2::bufread::ZlibDecoder::new(packed).read_exact(&mut samples).map_err(
                    |error| match error.kind() {
                        std::io::ErrorKind::UnexpectedEof => Error::truncated(),
                        _ => Error::corrupt("the compressed data is damaged"),
                    },
                )?;
                if method == DEFLATED_DIFFERENCES {
                    samples.chunks_mut(row_len).try_for_each(|row| add_up(row, header.depth))?;
                }
                Store::Inflated(samples)
            }
        };
        Ok(Self { store, row_len, height })
    }

    /// Some rows of a channel, one after another.
    pub fn rows<'a>(
        &'a self,
        source: &'a Source<'_>,
        channel: usize,
        rows: Range<usize>,
        scratch: &'a mut Scratch,
    ) -> Result<&'a [u8]> {
        let (first, len) = (channel * self.height + rows.start, rows.len() * self.row_len);
        let starts = match &self.store {
            Store::Raw(start) => {
                return source.window(
                    start + first as u64 * self.row_len as u64,
                    len,
                    &mut scratch.packed,
                );
            }
            Store::Inflated(samples) => return Ok(&samples[first * self.row_len..][..len]),
            Store::Runs(starts) => &starts[first..=first + rows.len()],
        };
        let packed = source.window(
            starts[0],
            (starts[rows.len()] - starts[0]) as usize,
            &mut scratch.packed,
        )?;
        if scratch.unpacked.len() < len {
            scratch.unpacked = memory::zeroed(len)?;
        }
        for (row, bounds) in scratch.unpacked.chunks_mut(self.row_len).zip(starts.windows(2)) {
            let [start, end] = [0, 1].map(|index| (bounds[index] - starts[0]) as usize);
            unpack(&packed[start..end], row)
                .ok_or_else(|| Error::corrupt("the runs of a row are damaged"))?;
        }
        Ok(&scratch.unpacked[..len])
    }
}

/// PackBits. What a run has beyond the end of the row is padding.
fn unpack(mut from: &[u8], mut to: &mut [u8]) -> Option<()> {
    while !to.is_empty() {
        match usize::from(*from.split_off_first()?) {
            128 => {}
            more @ ..128 => {
                let len = to.len().min(more + 1);
                to.split_off_mut(..len)?.copy_from_slice(from.split_off(..len)?);
            }
            negated => {
                to.split_off_mut(..to.len().min(257 - negated))?.fill(*from.split_off_first()?)
            }
        }
    }
    Some(())
}

/// Turns differences into samples. Those of floats are of bytes, with all the first bytes first.
fn add_up(row: &mut [u8], depth: usize) -> Result<()> {
    if depth == 16 {
        let mut sum = 0u16;
        for sample in row.as_chunks_mut().0 {
            sum = sum.wrapping_add(u16::from_be_bytes(*sample));
            *sample = sum.to_be_bytes();
        }
        return Ok(());
    }
    (1..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - 1]));
    if depth == 32 {
        let (planar, width) = (memory::copied(row)?, row.len() / 4);
        row.iter_mut().enumerate().for_each(|(at, byte)| *byte = planar[at % 4 * width + at / 4]);
    }
    Ok(())
}
