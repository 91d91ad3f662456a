//! Deflate on several threads, for PNG and TIFF.

mod block;
mod matches;

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush};

use self::matches::Packer;
pub use self::matches::Rows;
use super::{Error, Result};
use crate::pixels::memory;
use crate::pixels::parallel::Threads;

/// A good length for one piece: it stays in the cache, and the seams cost next to nothing.
pub const PIECE_LEN: usize = 1 << 18;

const SMALL_PIECE_LEN: usize = 1 << 15;

/// One zlib stream of `count` pieces, each of which `fill` appends to an empty buffer.
///
/// The pieces are made and packed on several threads, so the whole input never has to exist.
pub fn zlib_pieces(
    count: usize,
    threads: Threads,
    fill: impl Fn(usize, &mut Vec<u8>) -> Result<()> + Sync,
) -> Result<Vec<u8>> {
    join(count, threads, |index, data: &mut Vec<u8>, packed| {
        data.clear();
        fill(index, data)?;
        *packed = general(data, 2, index + 1 == count)?;
        Ok(data)
    })
}

/// As [`zlib_pieces`], but several times faster and tighter, for filtered pixels of `unit` bytes.
///
/// `TABLES` is the effort, as for [`Packer`].
pub fn zlib_rows<const TABLES: usize>(
    count: usize,
    unit: usize,
    threads: Threads,
    fill: impl Fn(usize, &mut Rows) -> Result<()> + Sync,
) -> Result<Vec<u8>> {
    join(count, threads, |index, (rows, packer): &mut (Rows, Packer<TABLES>), packed| {
        rows.bytes.clear();
        rows.starts.clear();
        fill(index, rows)?;
        packer.pack(rows, unit, index + 1 == count, packed)?;
        // On drawings, which it gets through quickly, a thorough search often does better still.
        let len = rows.bytes.len();
        if packer.repeated > len / 2 || packed.len() < len / 10 || len < SMALL_PIECE_LEN {
            let other = general(&rows.bytes, 6, index + 1 == count)?;
            if other.len() < packed.len() {
                *packed = other;
            }
        }
        Ok(&rows.bytes)
    })
}

/// Whole bytes of deflate blocks, by zlib's method at one of its levels.
fn general(data: &[u8], level: i32, last: bool) -> Result<Vec<u8>> {
    let mut packed = memory::zeroed(zlib_rs::compress_bound(data.len()) + 16)?;
    let mut stream = Deflate::new(level, false, 15);
    let flush = if last { DeflateFlush::Finish } else { DeflateFlush::SyncFlush };
    stream.compress(data, &mut packed, flush).map_err(|error| Error::request(error.as_str()))?;
    packed.truncate(stream.total_out() as usize);
    Ok(packed)
}

/// Strings together the pieces that `pack` makes. It returns what it packed, for the checksum.
fn join<S: Default>(
    count: usize,
    threads: Threads,
    pack: impl for<'s> Fn(usize, &'s mut S, &mut Vec<u8>) -> Result<&'s [u8]> + Sync,
) -> Result<Vec<u8>> {
    const HEADER: [u8; 2] = [0x78, 0x5e];
    const EMPTY_LAST_BLOCK: [u8; 2] = [3, 0];
    // Each piece is kept until the end, so that no thread waits for its turn to append.
    let mut pieces = memory::with_capacity(count)?;
    pieces.resize(count, (Vec::new(), 0, 0));
    let jobs = pieces.iter_mut().enumerate();
    threads.try_for_each(jobs, |(scratch, packed): &mut (S, Vec<u8>), (index, piece)| {
        let data = pack(index, scratch, packed)?;
        *piece = (memory::copied(packed)?, adler32(1, data), data.len() as u64);
        Ok::<(), Error>(())
    })?;
    let mut out =
        memory::with_capacity(pieces.iter().map(|piece| piece.0.len()).sum::<usize>() + 8)?;
    out.extend(HEADER);
    let mut checksum = 1;
    for (packed, own, len) in pieces {
        out.extend_from_slice(&packed);
        checksum = adler32_combine(checksum, own, len);
    }
    if count == 0 {
        out.extend(EMPTY_LAST_BLOCK);
    }
    out.extend(checksum.to_be_bytes());
    Ok(out)
}
