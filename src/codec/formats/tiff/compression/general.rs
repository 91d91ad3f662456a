//! The general-purpose compressors, which come from crates.

use std::io::{self, Read};

use flate2::{Decompress, FlushDecompress};

use crate::codec::common::{Input, Unpack};
use crate::codec::formats::tiff::stream::Stream;
use crate::codec::{Error, Result};
use crate::pixels::memory;

/// The most that a decompressor may keep of what it has made. `xz -9` needs 65 MiB.
const MAX_WINDOW: u32 = 128 << 20;

struct Inflate<'a>(Input<'a>, Decompress);

pub fn inflate(input: Input<'_>) -> Stream<'_> {
    Box::new(Inflate(input, Decompress::new(true)))
}

impl Unpack for Inflate<'_> {
    fn fill(&mut self, mut into: &mut [u8]) -> Result<()> {
        let Self(input, state) = self;
        while !into.is_empty() {
            let before = (state.total_in(), state.total_out());
            let status = state.decompress(input.peek(1)?, into, FlushDecompress::None);
            let (used, made) = (state.total_in() - before.0, state.total_out() - before.1);
            input.consume(used as usize);
            into = &mut into[made as usize..];
            match status {
                Err(error) => return Err(Error::corrupt(error)),
                Ok(_) if used + made == 0 => return Err(Error::truncated()),
                Ok(_) => {}
            }
        }
        Ok(())
    }
}

struct Reader<R>(R);

impl<R: Read + Send> Unpack for Reader<R> {
    fn fill(&mut self, into: &mut [u8]) -> Result<()> {
        self.0.read_exact(into).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof | io::ErrorKind::OutOfMemory => error.into(),
            _ => Error::corrupt(error),
        })
    }
}

pub fn unxz(input: Input<'_>) -> Stream<'_> {
    Box::new(Reader(lzma_rust2::XzReader::new_mem_limit(input, false, MAX_WINDOW >> 10)))
}

pub fn unzstd(input: Input<'_>) -> Result<Stream<'_>> {
    // The window grows with the output, by allocations that cannot fail gracefully.
    memory::ensure_available(input.remaining().saturating_mul(1 << 15).min(MAX_WINDOW.into()))?;
    let decoder =
        ruzstd::decoding::StreamingDecoder::new_with_max_window_size(input, MAX_WINDOW.into());
    Ok(Box::new(Reader(decoder.map_err(Error::corrupt)?)))
}
