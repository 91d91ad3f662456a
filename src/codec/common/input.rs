//! Reading a stretch of a source from front to back.

use std::io;

use crate::codec::{Error, HEAD_LEN, Result, Source};
use crate::pixels::memory;

/// Small enough to stay in the cache, large enough that system calls do not count.
const BUFFER_LEN: usize = 64 << 10;

/// A buffered reader, which keeps only a small piece of a large file in memory.
pub struct Input<'a> {
    source: &'a Source<'a>,
    /// Where the buffer's first byte is in the source.
    start: u64,
    end: u64,
    buffer: Vec<u8>,
    used: usize,
    reverse_bits: bool,
}

impl<'a> Input<'a> {
    /// Everything from `offset` on.
    pub fn new(source: &'a Source<'a>, offset: u64) -> Self {
        Self::limited(source, offset, u64::MAX)
    }

    /// At most `len` bytes from `offset` on.
    pub fn limited(source: &'a Source<'a>, offset: u64, len: u64) -> Self {
        let end = offset.saturating_add(len).min(source.len());
        let start = offset.min(end);
        Self { source, start, end, buffer: Vec::new(), used: 0, reverse_bits: false }
    }

    /// Whether to mirror the bits of every byte.
    pub fn reversing_bits(self, reverse_bits: bool) -> Self {
        Self { reverse_bits, ..self }
    }

    pub fn position(&self) -> u64 {
        self.start + self.used as u64
    }

    pub fn remaining(&self) -> u64 {
        self.end - self.position()
    }

    /// The next bytes: at least `wanted`, which is small, unless the data ends sooner.
    #[inline]
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.used < wanted {
            self.refill()?;
        }
        Ok(&self.buffer[self.used..])
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        if self.start + self.buffer.len() as u64 == self.end {
            return Ok(());
        }
        // A header is nearly always within the source's head, which costs no system call.
        let most = if self.position() == 0 { HEAD_LEN } else { BUFFER_LEN };
        let len = self.remaining().min(most as u64) as usize;
        (self.start, self.used) = (self.position(), 0);
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.resize(len, 0);
        self.read_directly(&mut buffer)?;
        self.buffer = buffer;
        Ok(())
    }

    fn read_directly(&self, into: &mut [u8]) -> Result<()> {
        self.source.read_at(self.position(), into)?;
        if self.reverse_bits {
            into.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(())
    }

    /// Passes over bytes that [`peek`](Self::peek) has shown.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.used += count;
    }

    /// The next byte, which stays to be read.
    #[inline]
    pub fn look(&mut self) -> Result<Option<u8>> {
        Ok(self.peek(1)?.first().copied())
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = *self.peek(N)?.first_chunk().ok_or_else(Error::truncated)?;
        self.consume(N);
        Ok(bytes)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    pub fn skip_while(&mut self, skipped: impl Fn(u8) -> bool) -> Result<()> {
        loop {
            let bytes = self.peek(1)?;
            let count = bytes.iter().take_while(|&&byte| skipped(byte)).count();
            let done = count < bytes.len() || count == 0;
            self.consume(count);
            if done {
                return Ok(());
            }
        }
    }

    /// Everything that is left.
    pub fn rest(&mut self) -> Result<Vec<u8>> {
        let mut bytes = memory::zeroed(usize::try_from(self.remaining()).unwrap_or(usize::MAX))?;
        self.fill(&mut bytes)?;
        Ok(bytes)
    }
}

/// A stream of decompressed bytes.
pub trait Unpack: Send {
    /// Gives the next bytes. It is an error if there are too few.
    fn fill(&mut self, into: &mut [u8]) -> Result<()>;

    fn skip(&mut self, mut count: u64) -> Result<()> {
        let mut waste = vec![0; count.min(BUFFER_LEN as u64) as usize];
        while count > 0 {
            let len = count.min(BUFFER_LEN as u64);
            self.fill(&mut waste[..len as usize])?;
            count -= len;
        }
        Ok(())
    }
}

impl Unpack for Input<'_> {
    fn fill(&mut self, into: &mut [u8]) -> Result<()> {
        let len = into.len();
        if len as u64 > self.remaining() {
            return Err(Error::truncated());
        }
        if len <= HEAD_LEN / 4 {
            into.copy_from_slice(&self.peek(len)?[..len]);
        } else {
            self.read_directly(into)?;
        }
        self.skip(len as u64)
    }

    fn skip(&mut self, count: u64) -> Result<()> {
        if count > self.remaining() {
            return Err(Error::truncated());
        }
        if count <= (self.buffer.len() - self.used) as u64 {
            self.consume(count as usize);
        } else {
            (self.start, self.used) = (self.position() + count, 0);
            self.buffer.clear();
        }
        Ok(())
    }
}

impl io::Read for Input<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self.remaining().min(into.len() as u64) as usize;
        self.fill(&mut into[..len]).map_err(io::Error::other)?;
        Ok(len)
    }
}
