//! Numbers at known places in a header.

use crate::codec::options::ByteOrder;

/// Bytes in which to look up numbers. What lies beyond their end reads as zero.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8], pub ByteOrder);

impl<'a> Fields<'a> {
    pub fn little(bytes: &'a [u8]) -> Self {
        Self(bytes, ByteOrder::Little)
    }

    pub fn big(bytes: &'a [u8]) -> Self {
        Self(bytes, ByteOrder::Big)
    }

    /// An unsigned number of up to 8 bytes.
    pub fn number(self, at: usize, len: usize) -> u64 {
        let bytes = self.0.get(at..at + len).unwrap_or_default().iter();
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self.1 {
            ByteOrder::Big => bytes.fold(0, append),
            ByteOrder::Little => bytes.rev().fold(0, append),
        }
    }

    pub fn u8(self, at: usize) -> u8 {
        self.number(at, 1) as u8
    }

    pub fn u16(self, at: usize) -> u16 {
        self.number(at, 2) as u16
    }

    pub fn u32(self, at: usize) -> u32 {
        self.number(at, 4) as u32
    }
}
