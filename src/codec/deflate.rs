//! Deflate on several threads, for PNG and TIFF.

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush};

use super::{Error, Result};
use crate::pixels::memory;
use crate::pixels::parallel::Threads;

/// A good length for one piece: it stays in the cache, and the seams cost next to nothing.
pub const PIECE_LEN: usize = 1 << 18;

#[derive(Clone, Default)]
struct Piece {
    packed: Vec<u8>,
    checksum: u32,
    len: usize,
}

/// One zlib stream of `count` pieces, each of which `fill` appends to an empty buffer.
///
/// The pieces are made and packed on several threads, so the whole input never has to exist.
pub fn zlib_pieces(
    count: usize,
    threads: Threads,
    fill: impl Fn(usize, &mut Vec<u8>) -> Result<()> + Sync,
) -> Result<Vec<u8>> {
    let mut pieces = vec![Piece::default(); count];
    threads.try_for_each(pieces.iter_mut().enumerate(), |data: &mut Vec<u8>, (index, piece)| {
        data.clear();
        fill(index, data)?;
        let mut packed = memory::zeroed(zlib_rs::compress_bound(data.len()) + 16)?;
        let mut stream = Deflate::new(2, false, 15);
        stream
            .compress(data, &mut packed, DeflateFlush::SyncFlush)
            .map_err(|error| Error::request(error.as_str()))?;
        packed.truncate(stream.total_out() as usize);
        *piece = Piece { packed, checksum: adler32(1, data), len: data.len() };
        Ok::<(), Error>(())
    })?;
    let mut out = memory::with_capacity(pieces.iter().map(|p| p.packed.len()).sum::<usize>() + 8)?;
    out.extend([0x78, 0x5e]);
    let mut checksum = 1;
    for piece in &pieces {
        out.extend_from_slice(&piece.packed);
        checksum = adler32_combine(checksum, piece.checksum, piece.len as u64);
    }
    out.extend([3, 0]);
    out.extend(checksum.to_be_bytes());
    Ok(out)
}

/// `data` as one zlib stream.
pub fn zlib(data: &[u8], threads: Threads) -> Result<Vec<u8>> {
    zlib_pieces(data.len().div_ceil(PIECE_LEN), threads, |index, piece| {
        let rest = &data[index * PIECE_LEN..];
        piece.extend_from_slice(&rest[..rest.len().min(PIECE_LEN)]);
        Ok(())
    })
}
