//! Writing lossy WebP's pixels: one key frame of VP8, as RFC 6386 defines it.

mod coder;
mod macroblock;
mod planes;
mod predict;
mod quantise;
mod segments;
mod tables;
mod tokens;
mod transform;

use std::array::from_fn;

use self::coder::{Coder, Sink, fitted};
use self::macroblock::{Chooser, Macroblock, Neighbours, Presence, Side};
use self::planes::Square;
use self::segments::Segment;
use self::tokens::{Counts, Prices, Probabilities, TokenWriter};
use crate::codec::{Error, Result};
use crate::pixels::{View, memory};

pub const MAX_SIDE: usize = 16383;

/// The length of the partition with the modes is stored in 19 bits.
const MAX_MODES_LEN: usize = (1 << 19) - 1;

struct Frame<'a> {
    picture: View<'a>,
    has_alpha: bool,
    /// Macroblocks in a row.
    across: usize,
    segments: [Segment; segments::COUNT],
    /// The segment of each macroblock.
    map: Vec<u8>,
}

/// The contents of a `VP8 ` chunk. With `has_alpha`, the colours of clear pixels are not kept.
pub fn encode(picture: View<'_>, quality: u8, has_alpha: bool) -> Result<Vec<u8>> {
    let (across, down) = (picture.width().div_ceil(16), picture.height().div_ceil(16));
    let sensitivity = |at| Square::of(picture, at % across, at / across, has_alpha).sensitivity();
    let sensitivities: Vec<f32> = (0..across * down).map(sensitivity).collect();
    let (segments, map) = segments::choose(quality, &sensitivities);
    let mut frame = Frame { picture, has_alpha, across, segments, map };
    for mode_weight in [1.0, 4.0, 32.0, 1e4] {
        let (macroblocks, probabilities) = frame.choose(mode_weight)?;
        let modes = frame.modes(&macroblocks, &probabilities);
        if modes.len() <= MAX_MODES_LEN {
            return frame.write(&modes, &macroblocks, &probabilities);
        }
        // The map of segments is in that partition too.
        if mode_weight > 4.0 {
            frame.map.fill(1);
        }
    }
    Err(Error::request("the picture is too large for lossy WebP"))
}

impl Frame<'_> {
    fn choose(&self, mode_weight: f32) -> Result<(Vec<Macroblock>, Probabilities)> {
        let mut macroblocks = memory::with_capacity(self.map.len())?;
        let mut counts = Counts::new();
        let mut chooser = Chooser::new(Prices::all(&tables::TOKENS), mode_weight);
        let mut tops: Vec<Option<Side>> = vec![None; self.across];
        let (mut left, mut corner) = (None, [0; 3]);
        for (at, &segment) in self.map.iter().enumerate() {
            let (column, row) = (at % self.across, at / self.across);
            if at % 128 == 127 {
                chooser.prices = Prices::all(&counts.probabilities());
            }
            if column == 0 {
                (left, corner) = (None, [if row == 0 { 127 } else { 129 }; 3]);
            }
            let above = tops[column];
            let next_corner = above
                .map_or([127; 3], |side| [side.luma[15], side.chroma[0][7], side.chroma[1][7]]);
            let above_right = match tops.get(column + 1) {
                Some(Some(side)) => from_fn(|x| side.luma[x]),
                _ => [next_corner[0]; 4],
            };
            let source = Square::of(self.picture, column, row, self.has_alpha);
            let around = Neighbours { above, left, corner, above_right };
            let (coded, Square { luma, chroma }) =
                chooser.choose(&source, &around, &self.segments[usize::from(segment)]);
            let [mut below, mut beside] =
                [above, left].map(|side| side.unwrap_or_default().presence);
            coded.spell(&mut *counts, &mut below, &mut beside);
            tops[column] = Some(Side {
                luma: from_fn(|x| luma[12 + x / 4][12 + x % 4]),
                chroma: chroma.map(|plane| from_fn(|x| plane[2 + x / 4][12 + x % 4])),
                modes: from_fn(|x| coded.modes[12 + x]),
                presence: below,
            });
            left = Some(Side {
                luma: from_fn(|y| luma[y / 4 * 4 + 3][y % 4 * 4 + 3]),
                chroma: chroma.map(|plane| from_fn(|y| plane[y / 4 * 2 + 1][y % 4 * 4 + 3])),
                modes: from_fn(|y| coded.modes[y * 4 + 3]),
                presence: beside,
            });
            corner = next_corner;
            macroblocks.push(coded);
        }
        Ok((macroblocks, counts.probabilities()))
    }

    /// Writes the frame's header as far as the quantisers. Gives the probabilities of the segments.
    fn header(&self, coder: &mut Coder) -> Option<[u8; 3]> {
        let count = |segment| self.map.iter().filter(|&&own| own == segment).count() as u32;
        let [a, b, c, d] = [0, 1, 2, 3].map(count);
        let first = &self.segments[usize::from(self.map[0])];
        let varies =
            self.map.iter().any(|&own| self.segments[usize::from(own)].index != first.index);
        let probabilities = varies.then(|| [[a + b, c + d], [a, b], [c, d]].map(fitted));
        let signed = |coder: &mut Coder, size: u8, bits, is_negative: bool| {
            coder.number(true, 1);
            coder.number(size, bits);
            coder.number(is_negative, 1);
        };
        // The usual colour space, with clamping.
        coder.number(0_u8, 2);
        coder.number(varies, 1);
        if let Some(probabilities) = probabilities {
            // There is a map, and there are settings, which are absolute.
            coder.number(0b111_u8, 3);
            self.segments.iter().for_each(|segment| signed(coder, segment.index, 7, false));
            self.segments
                .iter()
                .for_each(|segment| signed(coder, segment.filter_level(), 6, false));
            probabilities.iter().for_each(|&one| coder.number(0x100 | u32::from(one), 9));
        }
        // The normal filter at full sharpness, not adjusted by mode, and one partition of levels.
        coder.number(0_u8, 1);
        coder.number(first.filter_level().max(1), 6);
        coder.number(0_u8, 3 + 1 + 2);
        coder.number(first.index, 7);
        coder.number(0_u8, 3);
        quantise::CHROMA_DELTAS.iter().for_each(|by| signed(coder, by.unsigned_abs(), 4, *by < 0));
        probabilities
    }

    /// The first partition.
    fn modes(&self, macroblocks: &[Macroblock], probabilities: &Probabilities) -> Vec<u8> {
        let mut coder = Coder::new(Vec::new());
        let of_segments = self.header(&mut coder);
        // No later frame needs the probabilities.
        coder.number(false, 1);
        tokens::state_probabilities(&mut coder, probabilities);
        let empty = macroblocks.iter().filter(|one| one.is_empty()).count();
        let of_empty = fitted([(macroblocks.len() - empty) as u32, empty as u32]);
        coder.number(0x100 | u32::from(of_empty), 9);
        let mut above = vec![[predict::MEAN; 4]; self.across];
        for (row, map) in macroblocks.chunks(self.across).zip(self.map.chunks(self.across)) {
            let mut left = [predict::MEAN; 4];
            for ((one, &segment), above) in row.iter().zip(map).zip(&mut above) {
                if let Some(probabilities) = of_segments {
                    coder.put(probabilities[0], segment >= 2);
                    coder.put(probabilities[1 + usize::from(segment / 2)], segment % 2 == 1);
                }
                coder.put(of_empty, one.is_empty());
                predict::spell_luma_mode(&mut coder, (!one.is_split).then_some(one.modes[0]));
                for (at, &mode) in one.modes.iter().enumerate() {
                    if one.is_split {
                        predict::spell_block_mode(&mut coder, above[at % 4], left[at / 4], mode);
                    }
                    (above[at % 4], left[at / 4]) = (mode, mode);
                }
                predict::spell_chroma_mode(&mut coder, one.chroma_mode);
            }
        }
        coder.finish()
    }

    fn write(
        &self,
        modes: &[u8],
        macroblocks: &[Macroblock],
        probabilities: &Probabilities,
    ) -> Result<Vec<u8>> {
        const SHOWN: u32 = 1 << 4;
        // Even noise at the best quality takes less than this. Room that is not used costs nothing.
        let mut bytes = memory::with_capacity(modes.len() + macroblocks.len() * 512 + 16)?;
        bytes.extend(&((modes.len() as u32) << 5 | SHOWN).to_le_bytes()[..3]);
        bytes.extend(b"\x9d\x01\x2a");
        bytes.extend((self.picture.width() as u16).to_le_bytes());
        bytes.extend((self.picture.height() as u16).to_le_bytes());
        bytes.extend(modes);
        let mut coder = Coder::new(bytes);
        let mut above = vec![Presence::default(); self.across];
        for row in macroblocks.chunks(self.across) {
            let mut left = Presence::default();
            for (one, above) in row.iter().zip(&mut above) {
                one.spell(&mut TokenWriter(&mut coder, probabilities), above, &mut left);
            }
        }
        Ok(coder.finish())
    }
}
