//! Base64, as Tk reads it and Img writes it.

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

/// Decodes as Tk does: white space is skipped, and anything else that does not belong ends the data.
pub fn from_base64(text: &[u8]) -> Result<Option<Vec<u8>>> {
    let engine = engine();
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/');
    let text = text.trim_ascii();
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
