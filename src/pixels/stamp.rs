//! Covering an area with copies of a picture, as Tk's `copy` does, pixel for pixel.

use fearless_simd::{Level, dispatch};

use super::alpha::{PAIR, pair_over_255};
use super::parallel::Threads;
use super::{OutOfMemory, Rgba, View, ViewMut, memory, rows};

/// How one direction of the source is gone through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampling {
    /// How often each pixel is repeated; at least 1.
    pub zoom: usize,
    /// From one pixel to the next. Below zero mirrors, and zero stays at the first.
    pub step: isize,
}

impl Sampling {
    pub const PLAIN: Self = Self { zoom: 1, step: 1 };

    /// How many pixels one pass over `len` gives; `None` if it never ends.
    pub fn period(self, len: usize) -> Option<usize> {
        (self.step != 0).then(|| len.div_ceil(self.step.unsigned_abs()).saturating_mul(self.zoom))
    }

    /// Which of `len` pixels comes at `at`.
    fn source(self, at: usize, len: usize) -> usize {
        let gone =
            self.period(len).map_or(0, |period| at % period / self.zoom * self.step.unsigned_abs());
        if self.step < 0 { len - 1 - gone } else { gone }
    }

    /// Fills `to`, which is no longer than a period.
    fn gather(self, from: &[Rgba], to: &mut [Rgba]) {
        match (self.step, self.step.unsigned_abs()) {
            (0, _) => to.fill(from[0]),
            (1, _) => repeat(from.iter(), self.zoom, to),
            (-1, _) => repeat(from.iter().rev(), self.zoom, to),
            (1.., step) => repeat(from.chunks(step).map(|run| &run[0]), self.zoom, to),
            (_, step) => repeat(from.rchunks(step).map(|run| &run[run.len() - 1]), self.zoom, to),
        }
    }
}

fn repeat<'a>(from: impl Iterator<Item = &'a Rgba> + Clone, times: usize, to: &mut [Rgba]) {
    /// With the count known, the loop is vectorised.
    fn fixed<'a, const TIMES: usize>(
        mut from: impl Iterator<Item = &'a Rgba> + Clone,
        to: &mut [Rgba],
    ) {
        let (whole, rest) = to.as_chunks_mut::<TIMES>();
        whole.iter_mut().zip(from.clone()).for_each(|(to, &from)| *to = [from; TIMES]);
        if let Some(&last) = from.nth(whole.len()) {
            rest.fill(last);
        }
    }
    match times {
        1 => fixed::<1>(from, to),
        2 => fixed::<2>(from, to),
        3 => fixed::<3>(from, to),
        4 => fixed::<4>(from, to),
        _ => to.chunks_mut(times).zip(from).for_each(|(to, &from)| to.fill(from)),
    }
}

/// Tk's blend, with its rounding. It has no branch, so that it is vectorised.
#[inline(always)]
fn over(top: u32, bottom: u32) -> u32 {
    let (upper, lower) = (top >> 24, bottom >> 24);
    let through = pair_over_255(lower * (255 - upper));
    let mix = |top: u32, bottom: u32| pair_over_255(top * upper) + pair_over_255(bottom * through);
    let mixed = (upper + through) << 24
        | mix(top >> 8 & 0xff, bottom >> 8 & 0xff) << 8
        | mix(top & PAIR, bottom & PAIR);
    let unless_clear = if upper == 0 { bottom } else { mixed };
    if lower == 0 { top } else { unless_clear }
}

fn overlay(from: &[Rgba], to: &mut [Rgba]) {
    const PIECE: usize = 256;
    dispatch!(Level::new(), _simd => {
        for (to, from) in to.chunks_mut(PIECE).zip(from.chunks(PIECE)) {
            if from[0][3] == 0xff && rows::is_opaque(from) {
                to.copy_from_slice(from);
                continue;
            }
            for (to, &from) in to.iter_mut().zip(from) {
                *to = over(u32::from_le_bytes(from), u32::from_le_bytes(*to)).to_le_bytes();
            }
        }
    });
}

#[derive(Clone, Copy, Debug)]
pub struct Stamp {
    pub across: Sampling,
    pub down: Sampling,
    /// Whether the old pixels show through, and are not replaced.
    pub overlay: bool,
    pub threads: Threads,
}

impl Stamp {
    pub const PLAIN: Self = Self {
        across: Sampling::PLAIN,
        down: Sampling::PLAIN,
        overlay: false,
        threads: Threads::ONE,
    };

    /// Covers all of `to`. The picture must not be empty.
    pub fn cover(&self, picture: View<'_>, to: ViewMut<'_>) -> Result<(), OutOfMemory> {
        // Copying is so quick that only four times the usual pixels repay a thread.
        let threads = self.threads.for_pixels(to.width() * to.height() / 4);
        if threads == Threads::ONE {
            return self.cover_band(picture, 0, to);
        }
        let rows = to.height().div_ceil(4 * threads.count());
        threads.try_for_each(to.bands(rows), |(), (top, band)| self.cover_band(picture, top, band))
    }

    fn cover_band(
        &self,
        picture: View<'_>,
        top: usize,
        mut to: ViewMut<'_>,
    ) -> Result<(), OutOfMemory> {
        /// A shorter pattern is repeated first, so that each copy is worth its start.
        const SHORT: usize = 256;
        let width = to.width();
        let period = self.across.period(picture.width()).map_or(width, |period| period.min(width));
        let repeated = (period * SHORT.div_ceil(period.max(1))).min(width);
        let is_direct = self.across == Sampling::PLAIN && repeated == period;
        let (mut pattern, mut pattern_row) =
            (memory::zeroed(if is_direct { 0 } else { repeated })?, None);
        for (y, row) in (top..).zip(to.rows()) {
            let source_row = self.down.source(y, picture.height());
            let mut from = picture.row(source_row);
            if !is_direct {
                if pattern_row.replace(source_row) != Some(source_row) {
                    self.across.gather(from, &mut pattern[..period]);
                    (period..repeated).for_each(|at| pattern[at] = pattern[at - period]);
                }
                from = &pattern;
            }
            for to in row.chunks_mut(repeated) {
                let from = &from[..to.len()];
                if self.overlay { overlay(from, to) } else { to.copy_from_slice(from) }
            }
        }
        Ok(())
    }
}
