//! Base64, as Tk reads it and Img writes it.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use crate::host::Result;
use crate::pixels::memory;

/// Decodes as Tk does: white space is skipped, and anything else that does not belong ends the data.
pub fn from_base64(text: &[u8]) -> Result<Option<Vec<u8>>> {
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_allow_trailing_bits(true)
            .with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/');
    let text = text.trim_ascii();
    if !text.get(..2).is_some_and(|start| start.iter().copied().all(is_digit)) {
        return Ok(None);
    }
    let mut bytes = memory::with_capacity(text.len() / 4 * 3 + 3)?;
    if LENIENT.decode_vec(text, &mut bytes).is_ok() {
        return Ok(Some(bytes));
    }
    let mut digits = memory::with_capacity(text.len())?;
    for line in text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
        // Most lines are clean, which a loop with no branch can tell many bytes at a time.
        if line.iter().fold(true, |clean, &byte| clean & is_digit(byte)) {
            digits.extend_from_slice(line);
            continue;
        }
        let mut rest = line.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).peekable();
        digits.extend(std::iter::from_fn(|| rest.next_if(|&byte| is_digit(byte))));
        if rest.peek().is_some() {
            break;
        }
    }
    digits.truncate(digits.len() - usize::from(digits.len() % 4 == 1));
    bytes.clear();
    Ok(LENIENT.decode_vec(digits, &mut bytes).ok().map(|()| bytes))
}

/// Base64 with a newline after every `line_len` characters, a multiple of 4.
pub fn to_base64(bytes: &[u8], line_len: usize) -> Result<String> {
    let chunks = bytes.chunks(line_len / 4 * 3);
    let mut text = memory::zeroed(chunks.len() * (line_len + 1))?;
    let mut end = 0;
    for chunk in chunks {
        let len = base64::prelude::BASE64_STANDARD
            .encode_slice(chunk, &mut text[end..])
            .expect("there is room");
        text[end + len] = b'\n';
        end += len + usize::from(len == line_len);
    }
    text.truncate(end);
    Ok(String::from_utf8(text).expect("base64 is ASCII"))
}
