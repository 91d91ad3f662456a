//! Where coded symbols go: into a count, to fit a Huffman table, or into bits.

use crate::codec::formats::jpeg::huffman::codes;
use crate::codec::{Result, prefix_code};
use crate::pixels::memory;

/// DC for luma and chroma, then AC for the same.
pub const TABLES: usize = 4;

pub trait Sink {
    /// A symbol, followed by the low `size` bits of `value`, whose other bits are zero.
    fn symbol(&mut self, table: usize, symbol: u8, value: u32, size: u32);
    /// At most 32 bits.
    fn bits(&mut self, value: u32, size: u32);
    /// Makes room for the next block.
    fn prepare(&mut self) -> Result<()> {
        Ok(())
    }
}

pub struct Counts(pub [[u64; 256]; TABLES]);

impl Sink for Counts {
    fn symbol(&mut self, table: usize, symbol: u8, _: u32, _: u32) {
        self.0[table][usize::from(symbol)] += 1;
    }

    fn bits(&mut self, _: u32, _: u32) {}
}

/// The best table for these counts, as a file holds it (annex K.2). Empty if all are zero.
pub fn fitted_table(counts: &[u64; 256]) -> Vec<u8> {
    if counts.iter().all(|&count| count == 0) {
        return Vec::new();
    }
    // One more symbol takes the code of all ones, which no real one may have.
    let counts: [u64; 257] = std::array::from_fn(|at| counts.get(at).map_or(1, |count| 2 * count));
    let lengths = prefix_code::lengths(&counts, 16);
    let of_length = |len: u8| (0..=255).filter(move |&symbol| lengths[usize::from(symbol)] == len);
    let per_length = (1..=16).map(|len| of_length(len).count() as u8);
    per_length.chain((1..=16).flat_map(of_length)).collect()
}

/// For each table and symbol: the code, above 8 bits for its length.
pub struct Codes([[u32; 256]; TABLES]);

impl Codes {
    pub fn new(definitions: [&[u8]; TABLES]) -> Self {
        let mut all = [[0; 256]; TABLES];
        for (table, definition) in all.iter_mut().zip(definitions).filter(|pair| !pair.1.is_empty())
        {
            for (len, code, symbol) in codes(definition) {
                table[usize::from(symbol)] = code << 8 | len;
            }
        }
        Self(all)
    }
}

/// Bits with no stuffing yet, so that they can still be shifted to follow another band's.
pub struct Writer<'a> {
    codes: &'a Codes,
    bytes: &'a mut Vec<u8>,
    len: usize,
    /// The low `count` bits are not yet a whole byte.
    word: u64,
    count: u32,
}

impl<'a> Writer<'a> {
    /// `bytes` is only room to work in.
    pub fn new(codes: &'a Codes, bytes: &'a mut Vec<u8>) -> Self {
        Self { codes, bytes, len: 0, word: 0, count: 0 }
    }
}

impl Sink for Writer<'_> {
    #[inline(always)]
    fn symbol(&mut self, table: usize, symbol: u8, value: u32, size: u32) {
        let code = self.codes.0[table % TABLES][usize::from(symbol)];
        self.bits(code >> 8 << size | value, (code & 0xff) + size);
    }

    /// Storing eight bytes every time is quicker than deciding when to.
    #[inline(always)]
    fn bits(&mut self, value: u32, size: u32) {
        self.word = self.word << size | u64::from(value);
        self.count += size;
        let aligned = self.word.rotate_right(self.count);
        self.bytes[self.len..self.len + 8].copy_from_slice(&aligned.to_be_bytes());
        self.len += self.count as usize / 8;
        self.count %= 8;
    }

    #[inline(always)]
    fn prepare(&mut self) -> Result<()> {
        const ROOM: usize = 4096;
        if self.bytes.len() < self.len + ROOM / 2 {
            memory::reserve(self.bytes, ROOM)?;
            self.bytes.resize(self.bytes.len() + ROOM, 0);
        }
        Ok(())
    }
}

/// A file whose last scan is still growing.
pub struct Output {
    pub bytes: Vec<u8>,
    /// The last byte, of which the top `count` bits are known.
    partial: u8,
    count: u32,
}

impl Output {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, partial: 0, count: 0 }
    }

    /// Adds a writer's bits, with a zero after every 0xff.
    pub fn append(&mut self, writer: Writer<'_>) -> Result<()> {
        let (len, shift) = (writer.len, self.count);
        writer.bytes.resize(writer.bytes.len().max(len + 16), 0);
        writer.bytes[len] = (writer.word << (8 - writer.count)) as u8;
        writer.bytes[len + 1] = 0;
        let mut carry = u64::from(self.partial) << 56;
        for chunk in writer.bytes.as_chunks_mut().0.iter_mut().take((len + 2).div_ceil(8)) {
            let word = u64::from_be_bytes(*chunk);
            *chunk = (carry | word >> shift).to_be_bytes();
            carry = word << 1 << (63 - shift);
        }
        let whole = len + (shift + writer.count) as usize / 8;
        (self.partial, self.count) = (writer.bytes[whole], (shift + writer.count) % 8);
        memory::reserve(&mut self.bytes, 2 * whole + 4)?;
        let mut done = 0;
        for at in memchr::memchr_iter(0xff, &writer.bytes[..whole]) {
            self.bytes.extend_from_slice(&writer.bytes[done..=at]);
            self.bytes.push(0);
            done = at + 1;
        }
        self.bytes.extend_from_slice(&writer.bytes[done..whole]);
        Ok(())
    }

    /// Ends the scan by filling its last byte with ones.
    pub fn finish(mut self) -> Vec<u8> {
        match self.partial | 0xff >> self.count {
            _ if self.count == 0 => {}
            0xff => self.bytes.extend([0xff, 0]),
            byte => self.bytes.push(byte),
        }
        self.bytes
    }
}
