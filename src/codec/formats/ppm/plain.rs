//! Samples written as decimal text.

use crate::codec::common::text::is_space;
use crate::codec::common::{Input, write};
use crate::codec::{Error, Result, WriteOptions};
use crate::pixels::{View, memory};

/// Parses `count` samples into big-endian numbers of `N` bytes.
///
/// In a bitmap every digit is a sample, and is inverted so that 1 is white as in the other kinds.
pub fn parse<const N: usize>(mut input: Input<'_>, count: usize, bitmap: bool) -> Result<Vec<u8>> {
    let mut samples = memory::zeroed(count.saturating_mul(N))?;
    let mut slots = samples.as_chunks_mut::<N>().0.iter_mut();
    let most = (1u32 << (8 * N)) - 1;
    // Stores a sample, and says whether it was the last.
    let mut store = |value: u32| {
        if let Some(slot) = slots.next() {
            slot.copy_from_slice(&value.to_be_bytes()[4 - N..]);
        }
        slots.len() == 0
    };
    let (mut number, mut in_comment) = (None, false);
    'text: loop {
        let bytes = input.peek(1)?;
        if bytes.is_empty() {
            if number.is_some_and(&mut store) {
                break;
            }
            return Err(Error::truncated());
        }
        for &byte in bytes {
            if in_comment {
                in_comment = byte != b'\n' && byte != b'\r';
            } else if byte.is_ascii_digit() {
                let digit = u32::from(byte - b'0');
                if !bitmap {
                    number = Some((number.unwrap_or(0) * 10 + digit).min(most));
                } else if store(u32::from(digit == 0)) {
                    break 'text;
                }
            } else if number.take().is_some_and(&mut store) {
                break 'text;
            } else if !is_space(byte) {
                if byte != b'#' {
                    let shown = byte.escape_ascii();
                    return Err(Error::corrupt(format_args!(
                        "\"{shown}\" is not part of a number"
                    )));
                }
                in_comment = true;
            }
        }
        let len = bytes.len();
        input.consume(len);
    }
    Ok(samples)
}

/// Writes one sample to a line.
pub fn encode(header: &[u8], picture: View<'_>, options: &WriteOptions) -> Result<Vec<u8>> {
    let lines: [([u8; 4], usize); 256] = std::array::from_fn(|sample| {
        let (text, mut line) = (format!("{sample}\n"), [0; 4]);
        line[..text.len()].copy_from_slice(text.as_bytes());
        (line, text.len())
    });
    write::packed(header, picture, picture.width() * 12, options, |row, _, bytes| {
        let mut end = bytes.len();
        bytes.resize(end + row.len() * 12, 0);
        for &sample in row.iter().flat_map(|pixel| &pixel[..3]) {
            let (line, len) = &lines[usize::from(sample)];
            bytes[end..end + 4].copy_from_slice(line);
            end += len;
        }
        bytes.truncate(end);
    })
}
