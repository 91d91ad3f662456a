//! YCbCr outside JPEG: its matrix, and its blocks of subsampled pixels.

use super::directory::Directory;
use super::predictor::Predictor;
use super::stream::{Stream, by_rows};
use super::tags;
use crate::codec::{Error, Result};
use crate::pixels::memory;

pub struct Matrix {
    /// For each channel, the factor and the offset from a 16-bit sample to an 8-bit level.
    scales: [(f32, f32); 3],
    /// The shares of red, green and blue in luma.
    weights: [f32; 3],
}

impl Matrix {
    pub fn parse(directory: &Directory<'_>, bits: usize) -> Self {
        let max = 2f64.powi(bits as i32) - 1.0;
        let middle = (max + 1.0) / 2.0;
        let sound = |[a, b, c, d, e, f]: &[f64; 6]| a < b && c < d && e < f;
        let references = directory.reals(tags::BLACK_AND_WHITE).filter(sound);
        let references = references.unwrap_or([0.0, max, middle, max, middle, max]);
        let scales = [(0, 255.0), (2, 127.0), (4, 127.0)].map(|(at, span)| {
            let factor = span / (references[at + 1] - references[at]);
            ((factor * max / 65535.0) as f32, (-references[at] * factor) as f32)
        });
        let weights = directory.reals(tags::LUMA_WEIGHTS).filter(|weights| weights[1] > 0.0);
        Self { scales, weights: weights.unwrap_or([0.299, 0.587, 0.114]).map(|w| w as f32) }
    }

    #[inline(always)]
    pub fn rgb(&self, y: u32, cb: u32, cr: u32) -> [u8; 3] {
        let level = |sample: u32, (factor, offset): (f32, f32)| sample as f32 * factor + offset;
        let [wr, wg, wb] = self.weights;
        let y = level(y, self.scales[0]);
        let blue = y + level(cb, self.scales[1]) * (2.0 - 2.0 * wb);
        let red = y + level(cr, self.scales[2]) * (2.0 - 2.0 * wr);
        let green = (y - wb * blue - wr * red) / wg;
        [(red + 0.5) as u8, (green + 0.5) as u8, (blue + 0.5) as u8]
    }
}

/// How many pixels, across and down, share one colour.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Subsampling(pub usize, pub usize);

impl Subsampling {
    pub const NONE: Self = Self(1, 1);

    pub fn parse(directory: &Directory<'_>) -> Result<Self> {
        match directory.numbers(tags::SUBSAMPLING, 2)?[..] {
            [] => Ok(Self(2, 2)),
            [x @ (1 | 2 | 4), y @ (1 | 2 | 4)] => Ok(Self(x as usize, y as usize)),
            _ => Err(Error::corrupt("the subsampling is impossible")),
        }
    }

    /// Turns a stream of blocks, each all its lumas and then Cb and Cr, into rows of whole pixels.
    pub fn expand(
        self,
        mut blocks: Stream<'_>,
        width: usize,
        predicted: bool,
    ) -> Result<Stream<'_>> {
        let Self(across, down) = self;
        let lumas = across * down;
        let mut line = memory::zeroed(width.div_ceil(across) * (lumas + 2))?;
        let mut y = 0;
        Ok(by_rows(width * 3, move |row| {
            if y == 0 {
                blocks.fill(&mut line)?;
                // libtiff takes differences as if the blocks were rows of plain pixels.
                let len = line.len() / down;
                line.chunks_mut(len)
                    .filter(|_| predicted)
                    .for_each(|row| Predictor::Bytes(3).undo(row));
            }
            for (pixels, block) in
                row.as_chunks_mut().0.chunks_mut(across).zip(line.chunks(lumas + 2))
            {
                for (to, &luma) in pixels.iter_mut().zip(&block[y * across..]) {
                    *to = [luma, block[lumas], block[lumas + 1]];
                }
            }
            y = (y + 1) % down;
            Ok(())
        }))
    }
}
