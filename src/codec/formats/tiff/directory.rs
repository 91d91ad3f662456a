//! The chain of directories, and the fields in one.

use std::collections::HashSet;

use super::tags::kind;
use crate::codec::common::{Fields, Input};
use crate::codec::options::ByteOrder;
use crate::codec::{Error, Result, Source, limits};
use crate::pixels::memory;

/// The file's first bytes, which say how its numbers are stored.
#[derive(Clone, Copy)]
pub struct Header {
    pub order: ByteOrder,
    /// The size of an offset: 4, or 8 in BigTIFF.
    word: usize,
}

/// Where the directories are.
pub struct Chain {
    pub offsets: Vec<u64>,
    /// Why the chain could be followed no further, unless it ended as it should.
    pub fault: Option<Error>,
    /// The fault is a loop or the limit on pages, and not just a stray last link.
    pub endless: bool,
}

impl Header {
    pub fn parse(head: &[u8]) -> Option<Self> {
        let (order, word) = match head.get(..4)? {
            b"II*\0" => (ByteOrder::Little, 4),
            b"MM\0*" => (ByteOrder::Big, 4),
            b"II+\0" => (ByteOrder::Little, 8),
            b"MM\0+" => (ByteOrder::Big, 8),
            _ => return None,
        };
        Some(Self { order, word })
    }

    fn number(self, source: &Source<'_>, at: u64, len: usize) -> Result<u64> {
        let mut bytes = [0; 8];
        source.read_at(at, &mut bytes[..len])?;
        Ok(Fields(&bytes, self.order).number(0, len))
    }

    pub fn is_big(self) -> bool {
        self.word == 8
    }

    fn entry_len(self) -> usize {
        4 + 2 * self.word
    }

    /// The offset and length of the entries of the directory at `at`.
    fn entries(self, source: &Source<'_>, at: u64) -> Result<(u64, u64)> {
        let count_len = if self.word == 4 { 2 } else { 8 };
        let count = self.number(source, at, count_len)?;
        if !(1..=0xffff).contains(&count) {
            return Err(Error::corrupt(format_args!("a directory has {count} entries")));
        }
        let (start, len) = (at + count_len as u64, count * self.entry_len() as u64);
        source.require(start, len)?;
        Ok((start, len))
    }

    pub fn chain(self, source: &Source<'_>) -> Chain {
        let (mut offsets, mut endless) = (Vec::new(), false);
        let mut follow = || {
            let mut seen = HashSet::new();
            let mut at = self.number(source, self.word as u64, self.word)?;
            while at != 0 {
                endless = true;
                if !seen.insert(at) {
                    return Err(Error::corrupt("the directories form a loop"));
                }
                limits::check_frames(offsets.len() + 1)?;
                endless = false;
                let (start, len) = self.entries(source, at)?;
                offsets.push(at);
                at = self.number(source, start + len, self.word)?;
            }
            Ok(())
        };
        let fault = follow().err();
        Chain { offsets, fault, endless }
    }
}

pub struct Directory<'a> {
    pub source: &'a Source<'a>,
    pub header: Header,
    entries: Vec<u8>,
}

/// A field's values as they are stored.
struct Values {
    kind: u16,
    /// The size of one.
    len: usize,
    bytes: Vec<u8>,
}

impl<'a> Directory<'a> {
    pub fn read(source: &'a Source<'a>, header: Header, at: u64) -> Result<Self> {
        let (start, len) = header.entries(source, at)?;
        Ok(Self { source, header, entries: Input::limited(source, start, len).rest()? })
    }

    fn entry(&self, tag: u16) -> Option<Fields<'_>> {
        let entries = self.entries.chunks(self.header.entry_len());
        entries.map(|entry| Fields(entry, self.header.order)).find(|entry| entry.u16(0) == tag)
    }

    pub fn has(&self, tag: u16) -> bool {
        self.entry(tag).is_some()
    }

    /// At most `most` values; none if the field is absent or of an unknown type.
    fn values(&self, tag: u16, most: usize) -> Result<Values> {
        let word = self.header.word;
        let entry = self.entry(tag).unwrap_or(Fields::big(&[]));
        let (kind, count) = (entry.u16(2), entry.number(4, word));
        let len = match kind {
            1 | 2 | 6 | 7 => 1,
            3 | 8 => 2,
            4 | 9 | 11 | 13 => 4,
            5 | 10 | 12 | 16..=18 => 8,
            _ => return Ok(Values { kind, len: 1, bytes: Vec::new() }),
        };
        let wanted = count.min(most as u64).saturating_mul(len as u64);
        let bytes = if count <= (word / len) as u64 {
            entry.0[4 + word..][..wanted as usize].to_vec()
        } else {
            let at = entry.number(4 + word, word);
            self.source.require(at, wanted)?;
            Input::limited(self.source, at, wanted).rest()?
        };
        Ok(Values { kind, len, bytes })
    }

    pub fn bytes(&self, tag: u16) -> Result<Vec<u8>> {
        Ok(self.values(tag, limits::MAX_METADATA_BYTES)?.bytes)
    }

    pub fn numbers(&self, tag: u16, most: usize) -> Result<Vec<u64>> {
        let Values { len, bytes, .. } = self.values(tag, most)?;
        let mut numbers = memory::with_capacity(bytes.len() / len)?;
        numbers.extend(bytes.chunks(len).map(|one| Fields(one, self.header.order).number(0, len)));
        Ok(numbers)
    }

    /// The first value, if there is one that can be read.
    pub fn number(&self, tag: u16) -> Option<u64> {
        self.numbers(tag, 1).ok()?.pop()
    }

    /// The first `N` values, if there are as many and all are finite.
    pub fn reals<const N: usize>(&self, tag: u16) -> Option<[f64; N]> {
        let Values { kind, len, bytes } = self.values(tag, N).ok()?;
        let real = |one: &[u8]| {
            let fields = Fields(one, self.header.order);
            let signed = |at| f64::from(fields.u32(at).cast_signed());
            match kind {
                kind::RATIONAL => f64::from(fields.u32(0)) / f64::from(fields.u32(4)),
                kind::SIGNED_RATIONAL => signed(0) / signed(4),
                kind::FLOAT => f32::from_bits(fields.u32(0)).into(),
                kind::DOUBLE => f64::from_bits(fields.number(0, 8)),
                _ => fields.number(0, len) as f64,
            }
        };
        let reals = bytes.chunks(len).map(real).filter(|real| real.is_finite());
        reals.collect::<Vec<_>>().try_into().ok()
    }
}
