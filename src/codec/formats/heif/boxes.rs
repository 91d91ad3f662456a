//! The boxes and big-endian fields of an ISO base media file.

use crate::codec::{Error, Result};

pub type Tag = [u8; 4];

/// The bytes still to be read.
#[derive(Clone, Copy, Default)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(Error::truncated)
    }

    /// The bytes at an offset and of a length, where 0 means all the rest.
    pub fn extent(mut self, (offset, len): (u64, u64)) -> Result<&'a [u8]> {
        self.take(usize::try_from(offset).unwrap_or(usize::MAX))?;
        if len == 0 { Ok(self.0) } else { self.take(usize::try_from(len).unwrap_or(usize::MAX)) }
    }

    /// An integer of `len` bytes, up to 8.
    pub fn number(&mut self, len: usize) -> Result<u64> {
        Ok(self.take(len)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub fn tag(&mut self) -> Result<Tag> {
        Ok((self.number(4)? as u32).to_be_bytes())
    }

    /// The version and flags that begin a "full" box.
    pub fn version_and_flags(&mut self) -> Result<(u64, u64)> {
        Ok((self.number(1)?, self.number(3)?))
    }

    fn next_box(&mut self) -> Result<(Tag, Self)> {
        let (size, tag) = (self.number(4)?, self.tag()?);
        let len = match size {
            0 => Some(self.0.len() as u64),
            1 => self.number(8)?.checked_sub(16),
            _ => size.checked_sub(8),
        };
        let len = len
            .and_then(|len| usize::try_from(len).ok())
            .ok_or_else(|| Error::corrupt("a box has an impossible size"))?;
        Ok((tag, Self(self.take(len)?)))
    }

    /// The boxes that fill the rest, up to the first that is damaged.
    pub fn boxes(mut self) -> impl Iterator<Item = Result<(Tag, Self)>> {
        std::iter::from_fn(move || {
            (!self.0.is_empty()).then(|| self.next_box().inspect_err(|_| self.0 = &[]))
        })
    }

    /// The contents of the first box of this kind.
    pub fn find(self, wanted: &Tag) -> Result<Option<Self>> {
        let found = self.boxes().find(|next| next.as_ref().map_or(true, |(tag, _)| tag == wanted));
        Ok(found.transpose()?.map(|(_, contents)| contents))
    }

    pub fn require(self, wanted: &Tag) -> Result<Self> {
        self.find(wanted)?.ok_or_else(|| {
            Error::corrupt(format_args!("there is no {} box", wanted.escape_ascii()))
        })
    }
}
