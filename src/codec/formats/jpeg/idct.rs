//! The inverse cosine transform, at full size or reduced.
//!
//! Both passes are matrix products built on one instruction, which multiplies pairs of 16-bit
//! numbers and adds each pair. Coefficients are stored already paired, so nothing is transposed,
//! and a reduced size is only another matrix.

use std::array::from_fn;

use fearless_simd::{Level, dispatch, i8x64, i16x32, i32x16, prelude::*, u8x64, u32x8, u32x16};

use super::block::{Block, Blocks, PLACES};
use super::tables::COSINES;

/// The frequencies as they are paired: the even ones, then the odd.
const PAIRED: [usize; 8] = [0, 2, 4, 6, 1, 3, 5, 7];

pub struct Idct {
    /// Samples across and down that each block becomes: 8, 4, 2 or 1.
    side: usize,
    steps: Block,
    /// The steps for 12-bit samples, which are brought down to 8 bits before the transform.
    deep_steps: Option<[u16; 64]>,
    /// For each pair of frequencies, its weights in the first pass for samples 0 and 1, and 2 and 3.
    columns: [[[i16; 32]; 2]; 4],
    /// The same in the second pass, for four samples of four rows.
    rows: [[i16; 32]; 4],
}

impl Idct {
    pub fn new(quantiser: &[u16; 64], precision: u8, side: usize) -> Self {
        let mut steps = [0; 64];
        PLACES.iter().zip(quantiser).for_each(|(&at, &step)| steps[usize::from(at)] = step);
        let cosine = |x: usize, frequency: usize| match x {
            0..4 => i32::from(COSINES[x][frequency]),
            _ => i32::from(COSINES[7 - x][frequency]) * [1, -1][frequency % 2],
        };
        // A reduced sample is the mean of those that it stands for.
        let span = 8 / side;
        let matrix: [[i16; 8]; 4] = from_fn(|x| {
            let sum = |f| (x * span..(x + 1) * span).map(|x| cosine(x % 8, f)).sum::<i32>();
            PAIRED.map(|frequency| (sum(frequency) / span as i32) as i16)
        });
        Self {
            side,
            steps: if precision == 8 { steps.map(|step| step as i16) } else { [1; 64] },
            deep_steps: (precision != 8).then_some(steps),
            columns: from_fn(|pair| {
                from_fn(|half| from_fn(|at| matrix[half * 2 + at / 16][pair * 2 + at % 2]))
            }),
            rows: from_fn(|pair| from_fn(|at| matrix[at / 2 % 4][pair * 2 + at % 2])),
        }
    }

    /// Turns `rows` rows of blocks into samples, and leaves the blocks zero for the next band.
    pub fn run(&self, blocks: &mut Blocks, rows: usize, out: &mut [u8]) {
        let count = rows * blocks.across;
        if let Some(steps) = &self.deep_steps {
            for block in &mut blocks.coefficients[..count] {
                *block =
                    from_fn(|at| ((i32::from(block[at]) * i32::from(steps[at]) + 8) >> 4) as i16);
            }
        }
        dispatch!(Level::new(), simd => match self.side {
            8 => self.run_sized::<_, 8>(simd, blocks, rows, out),
            4 => self.run_sized::<_, 4>(simd, blocks, rows, out),
            2 => self.run_sized::<_, 2>(simd, blocks, rows, out),
            _ => self.run_sized::<_, 1>(simd, blocks, rows, out),
        });
    }

    #[inline(always)]
    fn run_sized<S: Simd, const SIDE: usize>(
        &self,
        simd: S,
        blocks: &mut Blocks,
        rows: usize,
        out: &mut [u8],
    ) {
        let across = blocks.across;
        for (row, out) in out.chunks_exact_mut(across * SIDE * SIDE).take(rows).enumerate() {
            let mut lines = out.as_chunks_mut::<SIDE>().0.chunks_exact_mut(across);
            let mut lines: [_; SIDE] = from_fn(|_| lines.next().unwrap_or_default());
            let coefficients = &mut blocks.coefficients[row * across..][..across];
            let present = &mut blocks.present[row * across..][..across];
            for (x, (block, present)) in coefficients.iter_mut().zip(present).enumerate() {
                if SIDE == 1 || *present == 0 {
                    let dc = i32::from(block[0]) * i32::from(self.steps[0]);
                    let flat = [(((dc + 4) >> 3) + 128).clamp(0, 255) as u8; SIDE];
                    lines.iter_mut().for_each(|line| line[x] = flat);
                } else {
                    let samples = self.transform(simd, block);
                    for (line, samples) in lines.iter_mut().zip(samples.as_chunks::<8>().0) {
                        line[x].copy_from_slice(&samples[..SIDE]);
                    }
                }
                (*block, *present) = ([0; 64], 0);
            }
        }
    }

    #[inline(always)]
    fn transform<S: Simd>(&self, simd: S, block: &Block) -> [u8; 64] {
        let even =
            i16x32::from_slice(simd, &block[..32]) * i16x32::from_slice(simd, &self.steps[..32]);
        let odd =
            i16x32::from_slice(simd, &block[32..]) * i16x32::from_slice(simd, &self.steps[32..]);
        let ((a, b), (c, d)) = (even.split(), odd.split());
        let pairs = [a.combine(a), b.combine(b), c.combine(c), d.combine(d)];
        let [w, x, y, z] = &self.columns;
        let (top01, low76) = butterfly(simd, pairs, [&w[0], &x[0], &y[0], &z[0]], 11);
        let (top23, low54) = butterfly(simd, pairs, [&w[1], &x[1], &y[1], &z[1]], 11);
        let (top_left, top_right) = self.second_pass(simd, top01.saturating_narrow(top23));
        let (low_left, low_right) = self.second_pass(simd, low76.saturating_narrow(low54));
        let left = top_left.saturating_narrow(low_left);
        let bytes: i8x64<S> = left.saturating_narrow(top_right.saturating_narrow(low_right));
        // The lower rows and the right halves came out mirrored.
        let (left, right): (u32x8<S>, _) = (bytes.bitcast::<u32x16<S>>() ^ 0x8080_8080).split();
        let (top, low) = left.interleave(right.swap_bytes());
        let low = low.bitcast::<fearless_simd::u64x4<S>>().reverse();
        top.to_bytes().combine(low.to_bytes()).to_array()
    }

    /// Four rows of eight frequencies become the left and the right halves of four rows.
    #[inline(always)]
    fn second_pass<S: Simd>(&self, simd: S, rows: i16x32<S>) -> (i32x16<S>, i32x16<S>) {
        let pairs = [
            spread(simd, rows, 0),
            spread(simd, rows, 1),
            spread(simd, rows, 2),
            spread(simd, rows, 3),
        ];
        butterfly(simd, pairs, self.rows.each_ref(), 18)
    }
}

/// Fills each of four rows with one of its pairs.
#[inline(always)]
fn spread<S: Simd>(simd: S, rows: i16x32<S>, pair: u32) -> i16x32<S> {
    let picks: u8x64<S> = u32x16::splat(simd, 0x0302_0100 + pair * 0x0404_0404).to_bytes();
    rows.swizzle_dyn_within_blocks(picks)
}

/// Samples and their mirror images, in which the odd frequencies change sign.
#[inline(always)]
fn butterfly<S: Simd>(
    simd: S,
    pairs: [i16x32<S>; 4],
    weights: [&[i16; 32]; 4],
    shift: u32,
) -> (i32x16<S>, i32x16<S>) {
    let even = pairs[0].pairwise_dot_product(i16x32::load_array_ref(simd, weights[0]))
        + pairs[1].pairwise_dot_product(i16x32::load_array_ref(simd, weights[1]))
        + (1 << (shift - 1));
    let odd = pairs[2].pairwise_dot_product(i16x32::load_array_ref(simd, weights[2]))
        + pairs[3].pairwise_dot_product(i16x32::load_array_ref(simd, weights[3]));
    ((even + odd) >> shift, (even - odd) >> shift)
}
