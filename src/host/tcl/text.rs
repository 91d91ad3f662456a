//! Between UTF-8 and Tcl's own variant of it.
//!
//! Tcl writes NUL as C0 80, and 8.6 writes characters past U+FFFF as two surrogates.

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char};

use crate::host::is_tcl9;

pub fn from_tcl(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut units = Vec::new();
    let mut rest = bytes;
    while let Some(chunk) = rest.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        let (unit, len) = match rest[chunk.valid().len()..] {
            [] => break,
            [0xc0, 0x80, ..] => (0, 2),
            [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf, ..] => {
                (0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f), 3)
            }
            // Tcl takes a stray byte for that Latin-1 character.
            [stray, ..] => (u16::from(stray), 1),
        };
        units.push(unit);
        rest = &rest[chunk.valid().len() + len..];
    }
    Cow::Owned(String::from_utf16_lossy(&units))
}

pub fn to_tcl(text: &str) -> Cow<'_, [u8]> {
    if !text.bytes().fold(false, |special, byte| special | (byte == 0) | (byte >= 0xf0)) {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::with_capacity(text.len() + 8);
    for c in text.chars() {
        if c == '\0' {
            bytes.extend([0xc0, 0x80]);
        } else if c.len_utf16() == 2 && !is_tcl9() {
            for unit in c.encode_utf16(&mut [0; 2]) {
                bytes.extend([0xed, 0x80 | (*unit >> 6 & 0x3f) as u8, 0x80 | (*unit & 0x3f) as u8]);
            }
        } else {
            bytes.extend(c.encode_utf8(&mut [0; 4]).bytes());
        }
    }
    Cow::Owned(bytes)
}

pub fn to_c(text: &str) -> CString {
    CString::new(to_tcl(text)).expect("Tcl's encoding has no NUL byte")
}

/// # Safety
/// `text` is null or a C string.
pub unsafe fn from_c(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    from_tcl(unsafe { CStr::from_ptr(text) }.to_bytes()).into_owned()
}
