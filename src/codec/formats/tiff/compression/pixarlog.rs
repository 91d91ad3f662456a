//! Pixar's 11-bit logarithmic samples, stored as deflated differences.

use std::sync::LazyLock;

use super::general;
use crate::codec::Result;
use crate::codec::common::{Fields, Input};
use crate::codec::formats::tiff::stream::{Stream, by_rows};
use crate::codec::options::ByteOrder;
use crate::pixels::memory;

const CODES: usize = 2048;

/// The code for full intensity.
const ONE: f64 = 1250.0;

/// Codes below this are linear. Above it, so many codes multiply the intensity by e.
const LINEAR: f64 = 250.0;

fn intensity(code: usize) -> f64 {
    let code = code as f64;
    ((code.max(LINEAR) - ONE) / LINEAR).exp() * (code / LINEAR).min(1.0)
}

static LEVELS: LazyLock<[u8; CODES]> =
    LazyLock::new(|| std::array::from_fn(|code| (intensity(code) * 255.0 + 0.5) as u8));

/// For each level, the code that is nearest by ratio.
static NEAREST: LazyLock<[u16; 256]> = LazyLock::new(|| {
    let mut code = 0;
    std::array::from_fn(|level| {
        while intensity(code) * intensity(code + 1) < (level as f64 / 255.0).powi(2) {
            code += 1;
        }
        code as u16
    })
});

/// Gives rows of 8-bit samples.
pub fn open(
    input: Input<'_>,
    row_len: usize,
    channels: usize,
    order: ByteOrder,
) -> Result<Stream<'_>> {
    let mut stream = general::inflate(input);
    let mut words = memory::zeroed(row_len.saturating_mul(2))?;
    Ok(by_rows(row_len, move |row| {
        stream.fill(&mut words)?;
        let levels = &*LEVELS;
        for channel in 0..channels {
            let mut code = 0;
            for at in (channel..row_len).step_by(channels) {
                code = (code + usize::from(Fields(&words, order).u16(2 * at))) % CODES;
                row[at] = levels[code];
            }
        }
        Ok(())
    }))
}

/// Turns a row of 8-bit samples into the words that are to be deflated.
pub fn differences(row: &[u8], channels: usize, order: ByteOrder, to: &mut [u8]) {
    let nearest = &*NEAREST;
    let code = |at: usize| nearest[usize::from(row[at])];
    for (at, to) in to.as_chunks_mut().0.iter_mut().enumerate() {
        let word = code(at).wrapping_sub(at.checked_sub(channels).map_or(0, code)) % CODES as u16;
        *to = if order == ByteOrder::Big { word.to_be_bytes() } else { word.to_le_bytes() };
    }
}
