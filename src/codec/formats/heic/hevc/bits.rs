//! NAL units, and the fields of their headers (H.265 7.3.1, 9.2).

use crate::codec::{Error, Result};
use crate::pixels::memory;

/// The payload of a unit, without its header and the bytes that keep start codes out of it.
pub fn payload(unit: &[u8]) -> Result<Vec<u8>> {
    let escaped = unit.get(2..).ok_or_else(Error::truncated)?;
    let mut plain = memory::with_capacity(escaped.len())?;
    let mut from = 0;
    for at in memchr::memmem::find_iter(escaped, &[0, 0, 3]) {
        plain.extend_from_slice(&escaped[from..at + 2]);
        from = at + 3;
    }
    plain.extend_from_slice(&escaped[from..]);
    Ok(plain)
}

pub fn out_of_range(what: &str) -> Error {
    Error::corrupt(format_args!("the HEVC {what} is out of range"))
}

pub struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub fn flag(&mut self) -> Result<bool> {
        let byte = self.bytes.get(self.at / 8).ok_or_else(Error::truncated)?;
        self.at += 1;
        Ok(byte << ((self.at - 1) % 8) & 0x80 != 0)
    }

    /// A number of up to 32 bits.
    pub fn fixed(&mut self, len: usize) -> Result<usize> {
        (0..len).try_fold(0, |number, _| Ok(number << 1 | usize::from(self.flag()?)))
    }

    /// An index into a list of `count` things.
    pub fn index(&mut self, count: usize) -> Result<usize> {
        self.fixed(count.next_power_of_two().ilog2() as usize)
    }

    pub fn skip(&mut self, len: usize) {
        self.at = self.at.saturating_add(len);
    }

    /// Skips a field that a flag announces.
    pub fn skip_optional(&mut self, len: usize) -> Result<()> {
        self.flag().map(|present| self.skip(if present { len } else { 0 }))
    }

    fn golomb(&mut self) -> Result<usize> {
        for zeros in 0..32 {
            if self.flag()? {
                return Ok((1 << zeros) - 1 + self.fixed(zeros)?);
            }
        }
        Err(out_of_range("header"))
    }

    /// Skips `count` Exp-Golomb numbers, signed or not.
    pub fn skip_numbers(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.golomb().map(drop))
    }

    pub fn unsigned(&mut self, most: usize, what: &str) -> Result<usize> {
        Some(self.golomb()?).filter(|&number| number <= most).ok_or_else(|| out_of_range(what))
    }

    pub fn signed(&mut self, most: usize, what: &str) -> Result<i32> {
        let code = self.unsigned(2 * most, what)? as i32;
        Ok(if code % 2 == 1 { (code + 1) / 2 } else { -code / 2 })
    }

    /// The bytes after the one that is being read.
    pub fn rest(&self) -> Result<&'a [u8]> {
        self.bytes.get(self.at.div_ceil(8)..).ok_or_else(Error::truncated)
    }
}
