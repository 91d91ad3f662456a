//! Choosing the modes and levels of one macroblock.

use std::array::from_fn;

use super::coder::cost_of;
use super::planes::Square;
use super::predict::{self, Border, spell_block_mode, spell_chroma_mode, spell_luma_mode};
use super::quantise::Quantiser;
use super::segments::Segment;
use super::tokens::{self, Kind, Levels, Prices, TokenSink};
use super::transform::{Samples, forward, forward_means, inverse, inverse_means};

/// Of a block's ten modes, this many are looked at closely.
const SHORTLIST: usize = 3;

/// Along one side of a macroblock, whether each block has any level.
#[derive(Clone, Copy, Default)]
pub struct Presence {
    means: [bool; 1],
    luma: [bool; 4],
    chroma: [[bool; 2]; 2],
}

/// What a macroblock leaves along one side for its neighbour there.
#[derive(Clone, Copy, Default)]
pub struct Side {
    pub luma: [u8; 16],
    pub chroma: [[u8; 8]; 2],
    pub modes: [u8; 4],
    pub presence: Presence,
}

/// `None` is the edge of the picture.
#[derive(Clone, Copy)]
pub struct Neighbours {
    pub above: Option<Side>,
    pub left: Option<Side>,
    /// The sample above and to the left, in each plane.
    pub corner: [u8; 3],
    pub above_right: [u8; 4],
}

#[derive(Clone, Copy, Default)]
pub struct Macroblock {
    /// Whether each luma block has a mode of its own. If not, all of `modes` are the same.
    pub is_split: bool,
    pub modes: [u8; 16],
    pub chroma_mode: u8,
    means: [Levels; 1],
    luma: [Levels; 16],
    chroma: [[Levels; 4]; 2],
}

/// Visits a square of blocks with the context of each. `visit` says whether it has any level.
#[inline(always)]
fn walk<const SIDE: usize>(
    above: &mut [bool; SIDE],
    left: &mut [bool; SIDE],
    mut visit: impl FnMut(usize, usize) -> bool,
) {
    for at in 0..SIDE * SIDE {
        let (above, left) = (&mut above[at % SIDE], &mut left[at / SIDE]);
        *above = visit(at, usize::from(*above) + usize::from(*left));
        *left = *above;
    }
}

impl Macroblock {
    pub fn is_empty(&self) -> bool {
        let all = self.means.iter().chain(&self.luma).chain(self.chroma.as_flattened());
        all.copied().eq([[0; 16]; 25])
    }

    /// Spells the levels, unless there are none, and brings the neighbours' contexts up to date.
    pub fn spell(&self, sink: &mut impl TokenSink, above: &mut Presence, left: &mut Presence) {
        let is_empty = self.is_empty();
        let mut spell = |kind, context, levels: &Levels| {
            if !is_empty {
                tokens::spell(sink, kind, context, levels);
            }
            *levels != [0; 16]
        };
        if !self.is_split {
            walk(&mut above.means, &mut left.means, |at, context| {
                spell(Kind::Means, context, &self.means[at])
            });
        }
        let kind = if self.is_split { Kind::Luma } else { Kind::Detail };
        walk(&mut above.luma, &mut left.luma, |at, context| spell(kind, context, &self.luma[at]));
        for (plane, blocks) in self.chroma.iter().enumerate() {
            walk(&mut above.chroma[plane], &mut left.chroma[plane], |at, context| {
                spell(Kind::Chroma, context, &blocks[at])
            });
        }
    }
}

/// What every macroblock of a picture is chosen by.
pub struct Chooser {
    pub prices: [Prices; 96],
    /// By the modes above and to the left.
    mode_bits: [[[f32; 10]; 10]; 10],
    /// What the bits of the modes are multiplied by, to keep them within their partition.
    mode_weight: f32,
}

/// A way to code the luma: its cost in bits with the error included, and what it decodes to.
struct Luma {
    cost: f32,
    coded: Macroblock,
    decoded: [Samples; 16],
}

/// The candidate with the least cost.
#[inline(always)]
fn cheapest<T>(first: (f32, T), others: impl Iterator<Item = (f32, T)>) -> (f32, T) {
    let mut best = first;
    for other in others {
        if other.0 < best.0 {
            best = other;
        }
    }
    best
}

#[inline(always)]
fn decode(quantiser: &Quantiser, levels: &Levels, prediction: &Samples) -> Samples {
    if *levels == [0; 16] { *prediction } else { inverse(quantiser.restore(levels), prediction) }
}

impl Chooser {
    pub fn new(prices: [Prices; 96], mode_weight: f32) -> Self {
        let bits = |above: usize, left: usize, mode: usize| {
            mode_weight
                * cost_of(|bits| spell_block_mode(bits, above as u8, left as u8, mode as u8))
        };
        let mode_bits = from_fn(|above| from_fn(|left| from_fn(|mode| bits(above, left, mode))));
        Self { prices, mode_bits, mode_weight }
    }

    /// How to code `source`, and what a decoder will make of that.
    #[inline(always)]
    pub fn choose(
        &self,
        source: &Square,
        around: &Neighbours,
        segment: &Segment,
    ) -> (Macroblock, Square) {
        let border = Border {
            above: around.above.map(|side| side.luma),
            left: around.left.map(|side| side.luma),
            corner: around.corner[0],
        };
        let whole = self.whole(&source.luma, &border, around, segment);
        let split = self.split(&source.luma, &border, around, segment, whole.cost);
        let Luma { mut coded, decoded: luma, .. } = split.unwrap_or(whole);
        let chroma = self.chroma(&source.chroma, around, &segment.chroma, &mut coded);
        (coded, Square { luma, chroma })
    }

    #[inline(always)]
    fn whole(
        &self,
        source: &[Samples; 16],
        border: &Border<16>,
        around: &Neighbours,
        segment: &Segment,
    ) -> Luma {
        let [above, left] =
            [around.above, around.left].map(|side| side.unwrap_or_default().presence);
        let means_context = usize::from(above.means[0]) + usize::from(left.means[0]);
        let mode_bits = |mode| self.mode_weight * cost_of(|bits| spell_luma_mode(bits, Some(mode)));
        let attempt = |mode: u8| {
            let predictions = border.predict::<16>(mode);
            let blocks: [_; 16] = from_fn(|at| forward(&source[at], &predictions[at]));
            let means = forward_means(from_fn(|at| blocks[at][0]));
            let mut cost =
                mode_bits(mode) + segment.means.estimate(&means, means_context, &self.prices).0;
            walk(&mut { above.luma }, &mut { left.luma }, |at, context| {
                let (bits, any) = segment.detail.estimate(&blocks[at], context, &self.prices);
                cost += bits;
                any
            });
            (cost, (mode, predictions, blocks, means))
        };
        let (_, (mode, predictions, blocks, means)) = cheapest(attempt(0), (1..4).map(attempt));

        let (levels, mut cost) = segment.means.search(&means, means_context, &self.prices);
        let means = inverse_means(segment.means.restore(&levels));
        let mut coded = Macroblock { modes: [mode; 16], means: [levels], ..Macroblock::default() };
        let mut decoded = [[0; 16]; 16];
        walk(&mut { above.luma }, &mut { left.luma }, |at, context| {
            let (levels, bits) = segment.detail.search(&blocks[at], context, &self.prices);
            let mut frequencies = segment.detail.restore(&levels);
            frequencies[0] = means[at];
            (coded.luma[at], decoded[at]) = (levels, inverse(frequencies, &predictions[at]));
            cost += bits;
            levels != [0; 16]
        });
        Luma { cost: cost + mode_bits(mode), coded, decoded }
    }

    /// `None` unless it costs less than `to_beat`.
    #[inline(always)]
    fn split(
        &self,
        source: &[Samples; 16],
        border: &Border<16>,
        around: &Neighbours,
        segment: &Segment,
        to_beat: f32,
    ) -> Option<Luma> {
        let [mut above, mut left] = [around.above, around.left].map(Option::unwrap_or_default);
        // The macroblock with its border. Every block on the right borders the same four samples.
        let mut area = [[0; 21]; 17];
        area[0][0] = border.corner;
        area[0][1..17].copy_from_slice(&border.above());
        area[1..].iter_mut().zip(border.left()).for_each(|(row, sample)| row[0] = sample);
        area.iter_mut().step_by(4).for_each(|row| row[17..].copy_from_slice(&around.above_right));

        let mut cost = self.mode_weight * cost_of(|bits| spell_luma_mode(bits, None));
        let mut coded = Macroblock { is_split: true, ..Macroblock::default() };
        let mut decoded = [[0; 16]; 16];
        // The ranking is by the error before any levels mend it, so a bit is worth more of that.
        let error_per_bit = 3.0 * segment.bit_price;
        for (at, source) in source.iter().enumerate() {
            let (column, row) = (at % 4, at / 4);
            let (x, y) = (column * 4, row * 4);
            let edge = from_fn(|n| if n < 4 { area[y + 4 - n][x] } else { area[y][x + n - 4] });
            let predictions = predict::block(&edge);
            let mode_bits =
                &self.mode_bits[usize::from(above.modes[column])][usize::from(left.modes[row])];
            let mut ranking: [u32; 10] = from_fn(|mode| {
                let pairs = source.iter().zip(&predictions[mode]);
                let error: u32 = pairs.map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum();
                (error + (mode_bits[mode] * error_per_bit).min(1e7) as u32) << 4 | mode as u32
            });
            let context =
                usize::from(above.presence.luma[column]) + usize::from(left.presence.luma[row]);
            let mut attempt = || {
                let mode = (ranking.iter().min().unwrap_or(&0) & 15) as usize;
                ranking[mode] = u32::MAX;
                let block = forward(source, &predictions[mode]);
                (
                    mode_bits[mode] + segment.luma.estimate(&block, context, &self.prices).0,
                    (mode, block),
                )
            };
            let (_, (mode, block)) = cheapest(attempt(), (1..SHORTLIST).map(|_| attempt()));
            let (levels, bits) = segment.luma.search(&block, context, &self.prices);
            cost += bits + mode_bits[mode];
            // Each block still to come costs about a bit at the least.
            if cost + (15 - at) as f32 >= to_beat {
                return None;
            }
            decoded[at] = decode(&segment.luma, &levels, &predictions[mode]);
            for (to, from) in area[y + 1..].iter_mut().zip(decoded[at].as_chunks::<4>().0) {
                to[x + 1..][..4].copy_from_slice(from);
            }
            (coded.luma[at], coded.modes[at]) = (levels, mode as u8);
            (above.modes[column], left.modes[row]) = (mode as u8, mode as u8);
            [above.presence.luma[column], left.presence.luma[row]] = [levels != [0; 16]; 2];
        }
        Some(Luma { cost, coded, decoded })
    }

    #[inline(always)]
    fn chroma(
        &self,
        source: &[[Samples; 4]; 2],
        around: &Neighbours,
        quantiser: &Quantiser,
        coded: &mut Macroblock,
    ) -> [[Samples; 4]; 2] {
        let [above, left] =
            [around.above, around.left].map(|side| side.unwrap_or_default().presence.chroma);
        let borders = [0, 1].map(|plane| Border {
            above: around.above.map(|side| side.chroma[plane]),
            left: around.left.map(|side| side.chroma[plane]),
            corner: around.corner[plane + 1],
        });
        let attempt = |mode: u8| {
            let predictions = [borders[0].predict::<4>(mode), borders[1].predict::<4>(mode)];
            let mut cost = self.mode_weight * cost_of(|bits| spell_chroma_mode(bits, mode));
            for plane in 0..2 {
                walk(&mut { above[plane] }, &mut { left[plane] }, |at, context| {
                    let block = forward(&source[plane][at], &predictions[plane][at]);
                    let (bits, any) = quantiser.estimate(&block, context, &self.prices);
                    cost += bits;
                    any
                });
            }
            (cost, (mode, predictions))
        };
        let (_, (mode, mut samples)) = cheapest(attempt(0), (1..4).map(attempt));
        coded.chroma_mode = mode;
        for (plane, samples) in samples.iter_mut().enumerate() {
            walk(&mut { above[plane] }, &mut { left[plane] }, |at, context| {
                let block = forward(&source[plane][at], &samples[at]);
                let (levels, _) = quantiser.search(&block, context, &self.prices);
                (coded.chroma[plane][at], samples[at]) =
                    (levels, decode(quantiser, &levels, &samples[at]));
                levels != [0; 16]
            });
        }
        samples
    }
}
