//! Drawing parsed blocks into the planes: the prediction, plus the residual (H.265 8.6).

use fearless_simd::{Level as SimdLevel, dispatch, prelude::*};

use super::block::{Batch, Block, Content, Level};
use super::plane::Plane;
use super::predict::Edges;
use super::sps::Sps;
use super::transform::{Coefficients, untransformed};
use crate::codec::Result;

pub struct Canvas<'a> {
    sps: &'a Sps,
    pub planes: Vec<Plane>,
    edges: Edges,
    coefficients: Coefficients,
    prediction: [i16; 32 * 32],
    /// The latest of luma, which chroma may borrow from, and of chroma.
    residuals: [[i16; 32 * 32]; 2],
}

fn square<const N: usize>(samples: &mut [i16]) -> &mut [[i16; N]; N] {
    samples.as_chunks_mut().0.first_chunk_mut().expect("no block is larger than 32x32")
}

impl<'a> Canvas<'a> {
    pub fn new(sps: &'a Sps) -> Result<Self> {
        let planes = (0..sps.components()).map(|component| Plane::new(sps, component));
        Ok(Self {
            sps,
            planes: planes.collect::<Result<_>>()?,
            edges: Edges::default(),
            coefficients: Coefficients::default(),
            prediction: [0; _],
            residuals: [[0; _]; 2],
        })
    }

    pub fn draw(&mut self, batch: &Batch) {
        dispatch!(SimdLevel::new(), simd => self.draw_with(simd, batch));
    }

    #[inline(always)]
    fn draw_with<S: Simd>(&mut self, simd: S, batch: &Batch) {
        let mut rest = &batch.levels[..];
        for block in &batch.blocks {
            let levels;
            (levels, rest) = rest.split_at(block.levels.into());
            match block.log_size {
                2 => self.draw_block::<S, 4>(simd, block, levels),
                3 => self.draw_block::<S, 8>(simd, block, levels),
                4 => self.draw_block::<S, 16>(simd, block, levels),
                _ => self.draw_block::<S, 32>(simd, block, levels),
            }
        }
    }

    #[inline(always)]
    fn draw_block<S: Simd, const N: usize>(&mut self, simd: S, block: &Block, levels: &[Level]) {
        let (sps, plane) = (self.sps, &mut self.planes[usize::from(block.component)]);
        let samples = square::<N>(&mut self.prediction);
        if block.content == Content::Pcm {
            untransformed(block, levels, plane.depth, sps.tools, samples.as_flattened_mut());
        } else {
            self.edges.predict(sps, plane, block, samples);
        }
        if block.content != Content::Pcm && (!levels.is_empty() || block.from_luma != 0) {
            let residual = square::<N>(&mut self.residuals[usize::from(block.component > 0)]);
            if block.content == Content::Frequencies {
                self.coefficients.invert(simd, block, levels, plane.depth, residual);
            } else {
                untransformed(block, levels, plane.depth, sps.tools, residual.as_flattened_mut());
            }
            if block.from_luma != 0 {
                let [luma, chroma] = &mut self.residuals;
                borrow_from_luma(&luma[..N * N], block.from_luma, sps.depths, chroma);
            }
            let (residual, white) =
                (&self.residuals[usize::from(block.component > 0)], plane.white());
            for (sample, &change) in samples.as_flattened_mut().iter_mut().zip(residual) {
                *sample = sample.saturating_add(change).min(white).max(0);
            }
        }
        let at = usize::from(block.y) * plane.width + usize::from(block.x);
        for (y, row) in samples.iter().enumerate() {
            plane.samples[at + y * plane.width..][..N].copy_from_slice(row);
        }
    }
}

/// Cross-component prediction (8.6.6).
fn borrow_from_luma(luma: &[i16], eighths: i8, depths: [usize; 2], chroma: &mut [i16]) {
    for (to, &from) in chroma.iter_mut().zip(luma) {
        let share = (i32::from(eighths) * ((i32::from(from) << depths[1]) >> depths[0])) >> 3;
        *to = to.wrapping_add(share as i16);
    }
}
