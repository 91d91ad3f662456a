//! Images that are text, as editors save it.

use std::borrow::Cow;

use super::Fields;
use crate::codec::options::ByteOrder;
use crate::codec::{Result, Source};
use crate::pixels::memory;

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The header of a C source file must end within this many bytes.
const OPENING_LEN: u64 = 64 << 10;

/// White space as C knows it, which includes the vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The byte order, if the text begins with the mark of UTF-16.
pub fn utf16_order(bytes: &[u8]) -> Option<ByteOrder> {
    match bytes {
        [0xff, 0xfe, ..] => Some(ByteOrder::Little),
        [0xfe, 0xff, ..] => Some(ByteOrder::Big),
        _ => None,
    }
}

/// The text without its byte-order mark, and with one byte for each unit of UTF-16.
pub fn narrow(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let Some(order) = utf16_order(bytes) else {
        return Ok(Cow::Borrowed(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)));
    };
    let mut text = memory::with_capacity(bytes.len() / 2)?;
    let units = bytes[2..].chunks_exact(2).map(|unit| Fields(unit, order).u16(0));
    text.extend(units.map(|unit| u8::try_from(unit).unwrap_or(0xff)));
    Ok(Cow::Owned(text))
}

/// Runs `parse` on the start of the text, if its first visible character is one of `starts`.
pub fn parse_opening<T>(
    source: &Source<'_>,
    starts: &[u8],
    parse: impl Fn(&[u8]) -> Option<T>,
) -> Option<T> {
    let head = narrow(source.head()).ok()?;
    if !starts.contains(head.iter().find(|&&byte| !is_space(byte))?) {
        return None;
    }
    parse(&head).or_else(|| {
        let mut scratch = Vec::new();
        let opening =
            source.window(0, source.len().min(OPENING_LEN) as usize, &mut scratch).ok()?;
        parse(&narrow(opening).ok()?)
    })
}

/// What is left of some C source.
#[derive(Clone, Copy)]
pub struct Scanner<'a>(pub &'a [u8]);

impl<'a> Scanner<'a> {
    pub fn take(&mut self, count: usize) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(count.min(self.0.len()));
        self.0 = rest;
        taken
    }

    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(self.0.iter().take_while(|&&byte| wanted(byte)).count())
    }

    /// The rest of the line, without its end, which is passed over.
    pub fn line(&mut self) -> &'a [u8] {
        let line = self.take(memchr::memchr2(b'\n', b'\r', self.0).unwrap_or(usize::MAX));
        self.take(if self.0.starts_with(b"\r\n") { 2 } else { 1 });
        line
    }

    /// Passes over white space, and then over a comment if there is one, whose text it gives.
    #[inline]
    pub fn comment(&mut self) -> Option<&'a [u8]> {
        self.take_while(is_space);
        match self.0 {
            [b'/', b'/', ..] => Some(&self.line()[2..]),
            [b'/', b'*', rest @ ..] => {
                let len = memchr::memmem::find(rest, b"*/").unwrap_or(rest.len());
                self.take(len + 4);
                Some(&rest[..len])
            }
            _ => None,
        }
    }

    /// The next word, number or single other character. Empty at the end.
    #[inline]
    pub fn token(&mut self) -> &'a [u8] {
        while self.comment().is_some() {}
        match self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            [] => self.take(1),
            word => word,
        }
    }
}

/// A whole number in this radix.
#[inline]
pub fn number(digits: &[u8], radix: u32) -> Option<u32> {
    digits.first()?;
    digits.iter().try_fold(0u32, |number, &digit| {
        number.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)
    })
}

/// The C identifier for a picture in a file of this name. No name can add code to the file.
pub fn identifier(file_name: Option<&str>) -> String {
    let path = file_name.unwrap_or(crate::codec::INLINE_NAME);
    let name = path.rsplit(std::path::is_separator).next().unwrap_or_default();
    let stem = name.chars().take_while(|&c| c != '.');
    let mut word: String = stem.map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if word.chars().next().is_none_or(|first| first.is_ascii_digit()) {
        word.insert(0, '_');
    }
    word
}

pub fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}
