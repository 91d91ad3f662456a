//! From pixels to quantised blocks, with libjpeg's rounding at every step.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::{
    Level, dispatch, f32x16, i8x64, i16x32, i32x16, prelude::*, u8x64, u16x16, u32x16,
};

use crate::codec::formats::jpeg::tables::{COSINES, ZIGZAG};
use crate::codec::{Result, WriteOptions};
use crate::pixels::rows::BACKDROP;
use crate::pixels::{Rgba, View, flatten, memory};

/// How many pixels are converted at once. A multiple of the side of any MCU.
const RUN: usize = 32;

/// Quantised blocks, in the order of an interleaved scan.
#[derive(Default)]
pub struct Blocks {
    /// Row by row within each block.
    pub coefficients: Vec<[i16; 64]>,
    /// A bit for each AC coefficient that is not zero, in zigzag order.
    pub present: Vec<u64>,
}

impl Blocks {
    pub fn new(count: usize) -> Result<Self> {
        Ok(Self { coefficients: memory::zeroed(count)?, present: memory::zeroed(count)? })
    }
}

/// One row of MCUs as samples.
#[derive(Default)]
pub struct Planes {
    luma: Vec<u8>,
    /// Blue and red differences at half resolution.
    chroma: [Vec<u8>; 2],
    /// Both differences at full resolution, 16 bits each, for two rows.
    pairs: [Vec<u32>; 2],
    flattened: Vec<Rgba>,
}

pub struct Transform<'a> {
    picture: View<'a>,
    grey: bool,
    /// Whether clear pixels take the backdrop's colour.
    backdrop: bool,
    background: Option<Rgba>,
    reciprocals: [[f32; 64]; 2],
    /// For each pair of samples in a row, its weights in the eight frequencies of two rows.
    row_weights: [[i16; 32]; 4],
    /// What each of those sums starts from: its rounding, and the taking of 128 from each sample.
    row_start: [i32; 16],
    /// For each two frequencies, the weights of the first two rows and of the next two.
    column_weights: [[[i16; 32]; 2]; 4],
}

impl<'a> Transform<'a> {
    pub fn new(picture: View<'a>, options: &WriteOptions, quantisers: &[[u8; 64]; 2]) -> Self {
        let cosine = |x: usize, f: usize| {
            COSINES[x.min(7 - x)][f] * if x > 3 && f % 2 == 1 { -1 } else { 1 }
        };
        let mut reciprocals = [[0.0; 64]; 2];
        for (to, quantiser) in reciprocals.iter_mut().zip(quantisers) {
            for (&at, &step) in ZIGZAG.iter().zip(quantiser) {
                // A shade too large, so that exact halves round away from zero.
                to[usize::from(at)] = 1.000_001 / (8.0 * f32::from(step));
            }
        }
        Self {
            picture,
            grey: options.grey,
            backdrop: options.with_alpha,
            background: options.background,
            reciprocals,
            row_weights: from_fn(|pair| from_fn(|at| cosine(pair * 2 + at % 2, at / 2 % 8))),
            row_start: from_fn(|at| {
                (1 << 10) - 128 * (0..8).map(|x| i32::from(cosine(x, at % 8))).sum::<i32>()
            }),
            column_weights: from_fn(|two| {
                from_fn(|pair| from_fn(|at| cosine(pair * 2 + at % 2, two * 2 + at / 16)))
            }),
        }
    }

    /// The side of an MCU in pixels.
    fn side(&self) -> usize {
        if self.grey { 8 } else { 16 }
    }

    /// The length of a row of luma.
    fn stride(&self) -> usize {
        self.picture.width().next_multiple_of(RUN)
    }

    /// The component of each block of an MCU.
    pub fn layout(&self) -> &'static [usize] {
        if self.grey { &[0] } else { &[0, 0, 0, 0, 1, 2] }
    }

    pub fn mcus(&self) -> (usize, usize) {
        (self.picture.width().div_ceil(self.side()), self.picture.height().div_ceil(self.side()))
    }

    /// Where a component's own blocks are among the interleaved ones, row by row.
    pub fn places(&self, component: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let (mcus, grey) = (self.mcus(), self.grey);
        let (across, down) = match component {
            0 => (self.picture.width().div_ceil(8), self.picture.height().div_ceil(8)),
            _ => mcus,
        };
        (0..down).flat_map(move |y| {
            (0..across).map(move |x| match component {
                _ if grey => y * across + x,
                0 => (y / 2 * mcus.0 + x / 2) * 6 + y % 2 * 2 + x % 2,
                _ => (y * across + x) * 6 + 3 + component,
            })
        })
    }

    /// Fills the blocks of these rows of MCUs.
    pub fn run(
        &self,
        rows: Range<usize>,
        planes: &mut Planes,
        blocks: &mut [[i16; 64]],
        present: &mut [u64],
    ) {
        let per_row = self.mcus().0 * self.layout().len();
        let outputs = blocks.chunks_mut(per_row).zip(present.chunks_mut(per_row));
        dispatch!(Level::new(), simd => for (row, (blocks, present)) in rows.zip(outputs) {
            self.sample(simd, row, planes);
            self.transform_row(simd, row, planes, blocks, present);
        });
    }

    /// Converts a row of MCUs, repeating the picture's edges to fill it.
    #[inline(always)]
    fn sample<S: Simd>(&self, simd: S, mcu_row: usize, planes: &mut Planes) {
        let (side, width, height) = (self.side(), self.picture.width(), self.picture.height());
        let stride = self.stride();
        planes.luma.resize(stride * side, 0);
        for (line, lumas) in planes.luma.chunks_exact_mut(stride).enumerate() {
            let y = mcu_row * side + line;
            let pairs = &mut planes.pairs[line % 2];
            pairs.resize(stride, 0);
            let pixels = self.picture.row(y.min(height - 1));
            let pixels = flatten::row(pixels, self.background, &mut planes.flattened);
            let (runs, rest) = pixels.as_chunks::<RUN>();
            let mut last = [pixels[width - 1]; RUN];
            last[..rest.len()].copy_from_slice(rest);
            let outputs = lumas.as_chunks_mut().0.iter_mut().zip(pairs.as_chunks_mut().0);
            for (index, (lumas, pairs)) in outputs.enumerate() {
                self.convert(simd, runs.get(index).unwrap_or(&last), lumas, pairs);
            }
            if self.grey || line % 2 == 0 {
                continue;
            }
            let (half, at) = (stride / 2, line / 2 * (stride / 2));
            let [blue, red] = &mut planes.chroma;
            blue.resize(half * 8, 0);
            red.resize(half * 8, 0);
            if y > height {
                blue.copy_within(at - half..at, at);
                red.copy_within(at - half..at, at);
                continue;
            }
            let [upper, lower] = planes.pairs.each_ref().map(|row| row.as_chunks::<2>().0);
            let means = blue[at..].iter_mut().zip(&mut red[at..]);
            for (x, ((upper, lower), (blue, red))) in
                (0u32..).zip(upper.iter().zip(lower).zip(means))
            {
                // The rounding alternates, so that it does not tint the picture.
                let sum = upper[0] + upper[1] + lower[0] + lower[1] + (1 + x % 2) * 0x1_0001;
                (*blue, *red) = ((sum >> 2) as u8, (sum >> 18) as u8);
            }
        }
    }

    /// Gives each pixel's luma, and its blue difference with the red one 16 bits above it.
    #[inline(always)]
    fn convert<S: Simd>(
        &self,
        simd: S,
        pixels: &[Rgba; RUN],
        lumas: &mut [u8; RUN],
        pairs: &mut [u32; RUN],
    ) {
        const OFFSET: i32 = (128 << 16) + 0x7fff;
        let mut wide = [u32x16::splat(simd, 0); 2];
        for (half, luma) in wide.iter_mut().enumerate() {
            let bytes = pixels[half * 16..][..16].as_flattened();
            let mut words: u32x16<S> = u8x64::from_slice(simd, bytes).bitcast();
            if self.backdrop {
                let backdrop = u32x16::splat(simd, u32::from_le_bytes(BACKDROP));
                words = (words >> 24).simd_eq(0).select(backdrop, words);
            }
            let channels = [words & 0x00ff_00ff, (words >> 8) & 0xff];
            // Weights above 32767 do not fit, so they are halved or negated.
            let green = weigh(simd, channels[1], 19235, 0) << 1;
            *luma = ((weigh(simd, channels[0], 19595, 7471) + green + 0x8000) >> 16).bitcast();
            let offset = i32x16::splat(simd, OFFSET);
            let blue = offset
                - weigh(simd, channels[0], 11059, -32768)
                - weigh(simd, channels[1], 21709, 0);
            let red = offset
                - weigh(simd, channels[0], -32768, 5329)
                - weigh(simd, channels[1], 27439, 0);
            let both: u32x16<S> = ((blue >> 16) | (red & 0xff_0000)).bitcast();
            both.store_slice(&mut pairs[half * 16..][..16]);
        }
        let (left, right): (u16x16<S>, _) = wide[0].relaxed_narrow(wide[1]).split();
        left.relaxed_narrow(right).store_slice(lumas);
    }

    #[inline(always)]
    fn transform_row<S: Simd>(
        &self,
        simd: S,
        mcu_row: usize,
        planes: &Planes,
        blocks: &mut [[i16; 64]],
        present: &mut [u64],
    ) {
        let (side, layout) = (self.side(), self.layout());
        let (stride, mut index) = (self.stride(), 0);
        for mcu in 0..self.mcus().0 {
            for (at, &component) in layout.iter().enumerate() {
                let (x, y) = (mcu * side + at % 2 * 8, at / 2 * 8);
                let (samples, stride) = match component {
                    0 => (&planes.luma[y * stride + x..], stride),
                    _ => (&planes.chroma[component - 1][mcu * 8..], stride / 2),
                };
                let outside =
                    x >= self.picture.width() || mcu_row * side + y >= self.picture.height();
                if component == 0 && outside {
                    // Never shown, so as cheap as a block can be.
                    let dc = blocks[index - 1][0];
                    (blocks[index], present[index]) = ([0; 64], 0);
                    blocks[index][0] = dc;
                } else {
                    let reciprocals = &self.reciprocals[component.min(1)];
                    present[index] =
                        self.block(simd, samples, stride, reciprocals, &mut blocks[index]);
                }
                index += 1;
            }
        }
    }

    /// Transforms and quantises one block, and says which AC coefficients are left.
    ///
    /// As in the decoder, both passes are matrix products on pairs of 16-bit numbers.
    #[inline(always)]
    fn block<S: Simd>(
        &self,
        simd: S,
        samples: &[u8],
        stride: usize,
        reciprocals: &[f32; 64],
        out: &mut [i16; 64],
    ) -> u64 {
        let mut rows = [0; 8];
        for (y, row) in rows.iter_mut().enumerate() {
            let mut bytes = [0; 8];
            bytes.copy_from_slice(&samples[y * stride..][..8]);
            *row = u64::from_ne_bytes(bytes);
        }
        // Each vector holds two rows. Pairing even rows with odd ones prepares the second pass.
        let top =
            pair_up(self.two_rows(simd, rows[0], rows[2]), self.two_rows(simd, rows[1], rows[3]));
        let low =
            pair_up(self.two_rows(simd, rows[7], rows[5]), self.two_rows(simd, rows[6], rows[4]));
        // Even frequencies see the sum of mirrored rows, odd ones the difference.
        let ((sum01, sum23), (diff01, diff23)) = ((top + low).split(), (top - low).split());
        let folded = [sum01.combine(diff01), sum23.combine(diff23)];
        let mut parts = [i32x16::splat(simd, 0); 4];
        for (two, part) in parts.iter_mut().enumerate() {
            let [first, second] = &self.column_weights[two];
            let sum = folded[0].pairwise_dot_product(i16x32::load_array_ref(simd, first))
                + folded[1].pairwise_dot_product(i16x32::load_array_ref(simd, second));
            let scaled = ((sum + (1 << 14)) >> 15).to_float::<f32x16<S>>()
                * f32x16::from_slice(simd, &reciprocals[two * 16..][..16]);
            // Adding 1.5 times 2 to the 23rd leaves the rounded number in a float's low bits.
            *part = (scaled + 12_582_912.0).bitcast::<i32x16<S>>() - 0x4b40_0000;
        }
        let (top, low) =
            (parts[0].saturating_narrow(parts[1]), parts[2].saturating_narrow(parts[3]));
        top.store_slice(&mut out[..32]);
        low.store_slice(&mut out[32..]);
        let zigzag: i8x64<S> =
            top.saturating_narrow(low).swizzle_dyn(u8x64::load_array(simd, ZIGZAG));
        !zigzag.simd_eq(0).to_bitmask() & !1
    }

    /// The eight frequencies of each of two rows.
    #[inline(always)]
    fn two_rows<S: Simd>(&self, simd: S, first: u64, second: u64) -> i32x16<S> {
        let splat = fearless_simd::u64x4::splat;
        let rows = splat(simd, first).combine(splat(simd, second)).to_bytes();
        let mut sum = i32x16::load_array_ref(simd, &self.row_start);
        for (pair, weights) in (0..).zip(&self.row_weights) {
            let picks = u32x16::splat(simd, 0x0101_0000 + pair * 0x0202_0202).to_bytes();
            let samples = rows.swizzle_dyn_within_blocks(picks).bitcast::<i16x32<S>>() & 0xff;
            sum += samples.pairwise_dot_product(i16x32::load_array_ref(simd, weights));
        }
        sum >> 11
    }
}

#[inline(always)]
fn pair_up<S: Simd>(first: i32x16<S>, second: i32x16<S>) -> i16x32<S> {
    ((first & 0xffff) | (second << 16)).bitcast()
}

/// Multiplies the two halves of each word by their weights, and adds them.
#[inline(always)]
fn weigh<S: Simd>(simd: S, halves: u32x16<S>, low: i16, high: i16) -> i32x16<S> {
    let weights = u32x16::splat(simd, u32::from(high as u16) << 16 | u32::from(low as u16));
    halves.bitcast::<i16x32<S>>().pairwise_dot_product(weights.bitcast::<i16x32<S>>())
}
