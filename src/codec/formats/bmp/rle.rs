//! Run-length bitmaps of 4, 8 and 24 bits. Pixels that the data skips stay transparent.

use crate::codec::common::layout::packed_item;
use crate::codec::common::{Input, Palette};
use crate::codec::{Error, Result};
use crate::pixels::{Rect, Rgba, ViewMut};

/// No command is longer: 255 literal pixels of 3 bytes, with their count and padding.
const MAX_COMMAND: usize = 768;

/// What the header says of the picture.
#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub height: usize,
    pub bits: usize,
    pub bottom_up: bool,
}

enum Step {
    /// Move right and to later rows.
    Skip(usize, usize),
    NextRow,
    End,
}

pub fn decode(
    shape: Shape,
    palette: &Palette,
    input: Input<'_>,
    part: Rect,
    out: ViewMut<'_>,
) -> Result<()> {
    match shape.bits {
        4 => decode_bits::<4>(shape, palette, input, part, out),
        8 => decode_bits::<8>(shape, palette, input, part, out),
        _ => decode_bits::<24>(shape, palette, input, part, out),
    }
}

fn decode_bits<const BITS: usize>(
    shape: Shape,
    palette: &Palette,
    mut input: Input<'_>,
    part: Rect,
    mut out: ViewMut<'_>,
) -> Result<()> {
    let (mut x, mut stored_y) = (0, 0);
    while stored_y < shape.height {
        let y = if shape.bottom_up { shape.height - 1 - stored_y } else { stored_y };
        let wanted = y.checked_sub(part.y).filter(|&y| y < part.height);
        let mut pen = Pen { row: wanted.map(|y| out.row(y)).unwrap_or_default(), left: part.x, x };
        match pen.draw::<BITS>(&mut input, palette) {
            Ok(Step::Skip(right, rows)) => {
                (x, stored_y) = (pen.x.saturating_add(right), stored_y + rows)
            }
            Ok(Step::NextRow) => (x, stored_y) = (0, stored_y + 1),
            Ok(Step::End) => break,
            // Only the closing command is missing.
            Err(_) if stored_y + 1 == shape.height && pen.x >= shape.width => break,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Draws along one row, of which only the pixels from column `left` on are wanted.
struct Pen<'a> {
    row: &'a mut [Rgba],
    left: usize,
    x: usize,
}

impl Pen<'_> {
    #[inline(always)]
    fn put(&mut self, count: usize, colour: impl Fn(usize) -> Rgba) {
        let hidden = self.left.saturating_sub(self.x);
        let visible = self.row.get_mut(self.x.saturating_sub(self.left)..).unwrap_or_default();
        visible.iter_mut().zip(hidden..count).for_each(|(to, index)| *to = colour(index));
        self.x = self.x.saturating_add(count);
    }

    /// Follows commands until one moves the pen.
    fn draw<const BITS: usize>(
        &mut self,
        input: &mut Input<'_>,
        palette: &Palette,
    ) -> Result<Step> {
        let colour = |bytes: &[u8], index: usize| match BITS {
            24 => [bytes[index * 3 + 2], bytes[index * 3 + 1], bytes[index * 3], 0xff],
            _ => palette[usize::from(packed_item(bytes, BITS, index))],
        };
        loop {
            let bytes = input.peek(MAX_COMMAND)?;
            let (len, step) = match *bytes {
                [0, 0, ..] => (2, Some(Step::NextRow)),
                [0, 1, ..] => (2, Some(Step::End)),
                [0, 2, right, rows, ..] => (4, Some(Step::Skip(right.into(), rows.into()))),
                [0, count @ 3..=255, ref rest @ ..] => {
                    let len = (usize::from(count) * BITS).div_ceil(16) * 2;
                    let literal = rest.get(..len).ok_or_else(Error::truncated)?;
                    self.put(count.into(), |index| colour(literal, index));
                    (2 + len, None)
                }
                [count @ 1..=255, ref rest @ ..] if rest.len() >= BITS.div_ceil(8) => {
                    // A run of 4-bit pixels alternates between two colours.
                    let pair = [colour(rest, 0), colour(rest, usize::from(BITS == 4))];
                    self.put(count.into(), |index| pair[if BITS == 4 { index & 1 } else { 0 }]);
                    (1 + BITS.div_ceil(8), None)
                }
                _ => return Err(Error::truncated()),
            };
            input.consume(len);
            if let Some(step) = step {
                return Ok(step);
            }
        }
    }
}
