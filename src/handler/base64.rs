//! Base64, as Tk reads it and Img writes it, and the `data:` addresses of the web.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurposeConfig};

use crate::host::{Obj, Result};
use crate::pixels::memory;
use crate::pixels::parallel::Threads;

fn engine() -> impl Engine {
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent);
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    return base64::engine::simd::Simd::standard(LENIENT);
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    base64::engine::GeneralPurpose::new(&base64::alphabet::STANDARD, LENIENT)
}

/// The text after any byte order mark and white space.
fn content(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text).trim_ascii()
}

pub fn is_data_uri(text: &[u8]) -> bool {
    content(text).get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"data:"))
}

/// What a `data:` address holds. Its media type is not trusted.
pub fn from_data_uri(text: &[u8]) -> Result<Option<Vec<u8>>> {
    let Some(comma) = memchr::memchr(b',', text) else { return Ok(None) };
    let (header, mut rest) = (&text[..comma], &text[comma + 1..]);
    let mut bytes = memory::with_capacity(rest.len())?;
    while let Some(percent) = memchr::memchr(b'%', rest) {
        bytes.extend_from_slice(&rest[..percent]);
        let digit = |at: usize| char::from(*rest.get(percent + at)?).to_digit(16);
        // Browsers let a lone percent sign stand, as in width='100%'.
        let escaped = digit(1).zip(digit(2)).map(|(high, low)| (high << 4 | low) as u8);
        bytes.push(escaped.unwrap_or(b'%'));
        rest = &rest[percent + if escaped.is_some() { 3 } else { 1 }..];
    }
    bytes.extend_from_slice(rest);
    let last = header.rsplit(|&byte| byte == b';').next().unwrap_or_default();
    if last.trim_ascii().eq_ignore_ascii_case(b"base64") {
        from_base64(&bytes)
    } else {
        Ok(Some(bytes))
    }
}

/// Decodes either alphabet: the usual one, or that for URLs.
pub fn from_base64(text: &[u8]) -> Result<Option<Vec<u8>>> {
    let text = content(text);
    // The usual alphabet soon shows itself, and then these two are only what ends the data.
    if memchr::memchr2(b'+', b'/', text).is_some() || memchr::memchr2(b'-', b'_', text).is_none() {
        return from_usual_alphabet(text);
    }
    let mut usual = memory::copied(text)?;
    for byte in &mut usual {
        *byte = match *byte {
            b'-' => b'+',
            b'_' => b'/',
            other => other,
        };
    }
    from_usual_alphabet(&usual)
}

/// Decodes as Tk does: white space is skipped, and anything else that does not belong ends the data.
fn from_usual_alphabet(text: &[u8]) -> Result<Option<Vec<u8>>> {
    let engine = engine();
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/');
    if !text.get(..2).is_some_and(|start| start.iter().copied().all(is_digit)) {
        return Ok(None);
    }
    let mut bytes = memory::with_capacity(text.len() / 4 * 3 + 3)?;
    if engine.decode_vec(text, &mut bytes).is_ok() {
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
    Ok(engine.decode_vec(digits, &mut bytes).ok().map(|()| bytes))
}

/// How base64 is broken into lines.
#[derive(Clone, Copy)]
pub struct Lines {
    /// A multiple of 4.
    pub len: usize,
    /// Whether a last line that is full has a newline too.
    pub ended: bool,
}

pub fn to_base64(bytes: &[u8], lines: Lines, threads: Threads) -> Result<Obj> {
    /// The vector code wants more than a line at a time.
    const LINES_AT_ONCE: usize = 1024;
    let (engine, digits) = (engine(), bytes.len().div_ceil(3) * 4);
    let breaks = digits.saturating_sub(usize::from(!lines.ended)) / lines.len;
    Obj::ascii(digits + breaks, |text| {
        let pieces = bytes.chunks(lines.len / 4 * 3 * LINES_AT_ONCE);
        let jobs = pieces.zip(text.chunks_mut((lines.len + 1) * LINES_AT_ONCE));
        let threads = threads.for_pixels(bytes.len() / 4);
        let Ok(()) = threads.try_for_each(jobs, |digits: &mut Vec<u8>, (piece, text)| {
            digits.resize(piece.len().div_ceil(3) * 4, 0);
            engine.encode_slice(piece, digits).expect("there is room");
            for (to, from) in text.chunks_mut(lines.len + 1).zip(digits.chunks(lines.len)) {
                let (line, end) = to.split_at_mut(from.len());
                line.copy_from_slice(from);
                end.fill(b'\n');
            }
            Ok::<(), std::convert::Infallible>(())
        });
    })
}
