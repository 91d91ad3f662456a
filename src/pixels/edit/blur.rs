//! Gaussian blur, as three passes of a box whose ends have a fractional weight.
//!
//! The time does not depend on the radius. Beyond an edge, the edge's pixels repeat.

use fearless_simd::{Level, dispatch};

use super::weighted::{unweigh, weigh};
use crate::pixels::parallel::Threads;
use crate::pixels::{Image, OutOfMemory, Rgba, View, memory};

const PASSES: usize = 3;

/// So many rows or columns are blurred side by side, which keeps the vector unit full.
const ABREAST: usize = 8;
const LANES: usize = 4 * ABREAST;

/// The columns that one thread takes at a time.
const STRIP: usize = 16 * ABREAST;

/// Between the two directions a channel has 8 more bits, or faint pixels would lose their colour.
const FINENESS: f32 = 256.0;

type Line = Vec<[f32; LANES]>;

#[derive(Clone, Copy)]
struct Kernel {
    /// How many neighbours on each side have the weight `inner`. The next has `outer`.
    reach: usize,
    inner: f32,
    outer: f32,
}

impl Kernel {
    /// The box whose passes together have this standard deviation.
    fn new(deviation: f64) -> Self {
        let variance = deviation * deviation / PASSES as f64;
        let reach = (((12.0 * variance + 1.0).sqrt() - 1.0) / 2.0).floor();
        let width = 2.0 * reach + 1.0;
        let end = width * (variance - reach * (reach + 1.0) / 3.0)
            / (2.0 * ((reach + 1.0).powi(2) - variance));
        let inner = 1.0 / (width + 2.0 * end);
        Self { reach: reach as usize, inner: inner as f32, outer: (inner * end) as f32 }
    }

    #[inline(always)]
    fn pass(self, from: &[[f32; LANES]], to: &mut [[f32; LANES]]) {
        let (last, reach) = (from.len() - 1, self.reach);
        // The box about the place before the first.
        let beyond = reach.saturating_sub(from.len()) as f32;
        let mut sum: [f32; LANES] = std::array::from_fn(|lane| {
            from[0][lane] * (reach + 1) as f32 + from[last][lane] * beyond
        });
        for item in from.iter().take(reach) {
            sum.iter_mut().zip(item).for_each(|(sum, item)| *sum += item);
        }
        for (at, to) in to.iter_mut().enumerate() {
            let before = &from[at.saturating_sub(reach + 1)];
            let (newest, after) = (&from[last.min(at + reach)], &from[last.min(at + reach + 1)]);
            for lane in 0..LANES {
                sum[lane] += newest[lane] - before[lane];
                to[lane] = sum[lane] * self.inner + (before[lane] + after[lane]) * self.outer;
            }
        }
    }

    #[inline(always)]
    fn apply(self, (line, spare): &mut (Line, Line)) {
        for _ in 0..PASSES {
            self.pass(line, spare);
            std::mem::swap(line, spare);
        }
    }
}

fn make_room(lines: &mut (Line, Line), len: usize) -> Result<(), OutOfMemory> {
    if lines.0.len() != len {
        *lines = (memory::zeroed(len)?, memory::zeroed(len)?);
    }
    Ok(())
}

/// `deviation` is the Gaussian's, in pixels.
pub fn blurred(from: View<'_>, deviation: f64, threads: Threads) -> Result<Image, OutOfMemory> {
    if from.is_empty() || deviation == 0.0 {
        return Image::copy_of(from);
    }
    let (width, height, kernel) = (from.width(), from.height(), Kernel::new(deviation));
    let threads = threads.for_pixels(4 * width * height);

    // Each item is one column of a band of rows.
    let mut between: Vec<[[u16; 4]; ABREAST]> = memory::zeroed(width * height.div_ceil(ABREAST))?;
    threads.try_for_each(between.chunks_mut(width).enumerate(), |lines, (band, to)| {
        make_room(lines, width)?;
        dispatch!(Level::new(), _simd => {
            for (lane, row) in from.rows().skip(band * ABREAST).take(ABREAST).enumerate() {
                for (item, &pixel) in lines.0.iter_mut().zip(row) {
                    item.as_chunks_mut().0[lane] = weigh(pixel);
                }
            }
            kernel.apply(lines);
            for (to, item) in to.iter_mut().zip(&lines.0) {
                for (to, channel) in to.as_flattened_mut().iter_mut().zip(item) {
                    *to = (channel.max(0.0) * FINENESS + 8_388_608.0).to_bits() as u16;
                }
            }
        });
        Ok(())
    })?;

    let mut to = Image::new(width, height)?;
    let strips = (0..width.div_ceil(STRIP)).map(|_| memory::with_capacity(height));
    let mut strips: Vec<Vec<&mut [Rgba]>> = strips.collect::<Result<_, _>>()?;
    for row in to.pixels_mut().chunks_mut(width) {
        strips.iter_mut().zip(row.chunks_mut(STRIP)).for_each(|(strip, piece)| strip.push(piece));
    }
    threads.try_for_each(strips.into_iter().enumerate(), |lines, (strip, mut rows)| {
        make_room(lines, height)?;
        dispatch!(Level::new(), _simd => for left in (0..rows[0].len()).step_by(ABREAST) {
            for (items, band) in lines.0.chunks_mut(ABREAST).zip(between.chunks(width)) {
                for (lane, column) in band[strip * STRIP + left..].iter().take(ABREAST).enumerate() {
                    for (item, pixel) in items.iter_mut().zip(column) {
                        item.as_chunks_mut().0[lane] = pixel.map(|fine| f32::from(fine) / FINENESS);
                    }
                }
            }
            kernel.apply(lines);
            for (row, item) in rows.iter_mut().zip(&lines.0) {
                for (to, &pixel) in row[left..].iter_mut().zip(item.as_chunks().0) {
                    *to = unweigh(pixel);
                }
            }
        });
        Ok(())
    })?;
    Ok(to)
}
