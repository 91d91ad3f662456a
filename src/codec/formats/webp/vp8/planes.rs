//! A picture as macroblocks of YUV 4:2:0.

use std::array::from_fn;

use super::transform::Samples;
use crate::pixels::{Rgba, View};

/// Sixteen by sixteen pixels, as blocks row by row.
#[derive(Clone, Copy)]
pub struct Square {
    pub luma: [Samples; 16],
    pub chroma: [[Samples; 4]; 2],
}

/// Gives pixels that cannot be seen the mean colour of those that can, which costs fewest bits.
fn hide_clear(pixels: &mut [Rgba]) {
    let shown = || pixels.iter().filter(|pixel| pixel[3] > 0);
    let count = shown().count();
    if count < pixels.len() {
        let mean = from_fn(|c| {
            let sum: usize = shown().map(|pixel| usize::from(pixel[c])).sum();
            sum.checked_div(count).unwrap_or(128) as u8
        });
        pixels.iter_mut().filter(|pixel| pixel[3] == 0).for_each(|pixel| *pixel = mean);
    }
}

impl Square {
    /// The picture's last row and column are repeated to fill a square that overhangs it.
    #[inline(always)]
    pub fn of(picture: View<'_>, column: usize, row: usize, has_alpha: bool) -> Self {
        let mut pixels = [[[0; 4]; 16]; 16];
        for (y, to) in (row * 16..).zip(&mut pixels) {
            let from = &picture.row(y.min(picture.height() - 1))[column * 16..];
            *to = from
                .first_chunk()
                .copied()
                .unwrap_or_else(|| from_fn(|x| from[x.min(from.len() - 1)]));
        }
        if has_alpha {
            hide_clear(pixels.as_flattened_mut());
        }
        let mut square = Self { luma: [[0; 16]; 16], chroma: [[[0; 16]; 4]; 2] };
        // BT.601, with luma from 16 to 235.
        for (y, line) in pixels.iter().enumerate() {
            let lumas = line.map(|pixel| {
                let [r, g, b, _] = pixel.map(u32::from);
                ((16829 * r + 33039 * g + 6416 * b + (33 << 15)) >> 16) as u8
            });
            for (x, four) in lumas.as_chunks::<4>().0.iter().enumerate() {
                square.luma[y / 4 * 4 + x][y % 4 * 4..][..4].copy_from_slice(four);
            }
        }
        for (y, [upper, lower]) in pixels.as_chunks().0.iter().enumerate() {
            for x in 0..8 {
                let four = [upper[2 * x], upper[2 * x + 1], lower[2 * x], lower[2 * x + 1]];
                let [r, g, b] =
                    from_fn(|c| four.iter().map(|pixel| i32::from(pixel[c])).sum::<i32>());
                let sums = [28784 * b - 9714 * r - 19070 * g, 28784 * r - 24103 * g - 4681 * b];
                for (plane, sum) in square.chroma.iter_mut().zip(sums) {
                    plane[y / 4 * 2 + x / 4][y % 4 * 4 + x % 4] = ((sum + (257 << 17)) >> 18) as u8;
                }
            }
        }
        square
    }

    /// How plainly an error would show here: much in smooth parts, and little among detail.
    #[inline(always)]
    pub fn sensitivity(&self) -> f32 {
        /// The variance below which detail hides nothing, as SSIM has it.
        const FLOOR: f32 = 22.0;
        let quarter = |first: usize| {
            let (mut sum, mut squares) = (0, 0);
            for block in [first, first + 1, first + 4, first + 5] {
                for sample in self.luma[block].map(u32::from) {
                    (sum, squares) = (sum + sample, squares + sample * sample);
                }
            }
            1.0 / ((squares * 64 - sum * sum) as f32 / 4096.0 + FLOOR)
        };
        [0, 2, 8, 10].map(quarter).iter().sum::<f32>() * FLOOR / 4.0
    }
}
