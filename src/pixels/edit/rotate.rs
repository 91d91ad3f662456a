//! Turning by any angle.

use fearless_simd::{Level, dispatch};

use super::weighted::{Weighted, rounded, unweigh, weigh};
use crate::pixels::parallel::Threads;
use crate::pixels::{Orientation, Rgba, View, ViewMut};

/// A slanted row crosses many of the source's, so the work goes in squares that fit the cache.
const SQUARE: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sampling {
    Nearest,
    Bilinear,
    /// Catmull-Rom.
    #[default]
    Bicubic,
}

/// A counter-clockwise turn.
#[derive(Clone, Copy)]
pub struct Turn {
    sin: f64,
    cos: f64,
    /// The same turn, if it only moves pixels.
    exact: Option<Orientation>,
}

impl Turn {
    /// `degrees` is finite.
    pub fn new(degrees: f64) -> Self {
        let degrees = degrees.rem_euclid(360.0);
        let (sin, cos) = degrees.to_radians().sin_cos();
        let exact =
            (degrees % 90.0 == 0.0).then(|| Orientation::counter_clockwise(degrees as i64 / 90));
        Self { sin, cos, exact }
    }

    /// The size that holds all of a turned picture. Each side grows evenly about the centre.
    pub fn size(self, width: usize, height: usize) -> (usize, usize) {
        if let Some(orientation) = self.exact {
            return orientation.size(width, height);
        }
        let side = |along: usize, across: usize| {
            let reach = along as f64 * self.cos.abs() + across as f64 * self.sin.abs();
            let margin = ((reach - along as f64) / 2.0 - 1e-9).ceil();
            (along as f64 + 2.0 * margin) as usize
        };
        (side(width, height), side(height, width))
    }

    /// `to` has the turned size. The corners are clear, and the edges as smooth as `sampling` is.
    pub fn apply(self, from: View<'_>, sampling: Sampling, to: ViewMut<'_>, threads: Threads) {
        if let Some(orientation) = self.exact {
            return orientation.apply_in_bands(from, to, threads);
        }
        let (width, height) = (to.width(), to.height());
        let job = Job { turn: self, from, opaque: from.is_opaque(), height };
        threads.for_pixels(8 * width * height).for_each(to.bands(SQUARE), |(top, band)| {
            dispatch!(Level::new(), _simd => match sampling {
                Sampling::Nearest => job.draw(top, band, |_| [1.0]),
                Sampling::Bilinear => job.draw(top, band, |t| [1.0 - t, t]),
                Sampling::Bicubic => job.draw(top, band, catmull_rom),
            });
        });
    }
}

#[inline(always)]
fn catmull_rom(t: f32) -> [f32; 4] {
    let cubic = [-0.5, 1.5, -1.5, 0.5];
    let (square, linear, constant) =
        ([1.0, -2.5, 2.0, -0.5], [-0.5, 0.0, 0.5, 0.0], [0.0, 1.0, 0.0, 0.0]);
    std::array::from_fn(|at| ((cubic[at] * t + square[at]) * t + linear[at]) * t + constant[at])
}

/// The weighted sum of a square of pixels, which `pixel` gives by column and row.
#[inline(always)]
fn mix<const TAPS: usize>(
    across: [f32; TAPS],
    down: [f32; TAPS],
    pixel: impl Fn(usize, usize) -> Weighted,
) -> Weighted {
    let mut sum = [0.0; 4];
    for (row, down) in down.into_iter().enumerate() {
        let mut line = [0.0; 4];
        for (column, across) in across.into_iter().enumerate() {
            let pixel = pixel(column, row);
            line = std::array::from_fn(|channel| line[channel] + pixel[channel] * across);
        }
        sum = std::array::from_fn(|channel| sum[channel] + line[channel] * down);
    }
    sum
}

struct Job<'a> {
    turn: Turn,
    from: View<'a>,
    opaque: bool,
    /// Of the whole result.
    height: usize,
}

impl Job<'_> {
    #[inline(always)]
    fn draw<const TAPS: usize>(
        &self,
        top: usize,
        mut band: ViewMut<'_>,
        weights: impl Fn(f32) -> [f32; TAPS],
    ) {
        /// Places are in fixed point, so that stepping along a row is one addition.
        const ONE: f64 = (1u64 << 30) as f64;
        let (Turn { sin, cos, .. }, width) = (self.turn, band.width());
        // The first tap of the result's centre.
        let middle = |side: usize| (side as f64 - (TAPS - 1) as f64) / 2.0;
        let (middle_x, middle_y) = (middle(self.from.width()), middle(self.from.height()));
        let fraction = |place: i64| (place & ((1 << 30) - 1)) as f32 / ONE as f32;
        let step = ((cos * ONE) as i64, (sin * ONE) as i64);
        for left in (0..width).step_by(SQUARE) {
            for (row, pixels) in band.rows().enumerate() {
                let right = left as f64 + 0.5 - width as f64 / 2.0;
                let down = (top + row) as f64 + 0.5 - self.height as f64 / 2.0;
                let mut x = ((middle_x + right * cos - down * sin) * ONE) as i64;
                let mut y = ((middle_y + right * sin + down * cos) * ONE) as i64;
                for pixel in pixels[left..].iter_mut().take(SQUARE) {
                    *pixel =
                        self.sample(x >> 30, y >> 30, weights(fraction(x)), weights(fraction(y)));
                    (x, y) = (x + step.0, y + step.1);
                }
            }
        }
    }

    #[inline(always)]
    fn sample<const TAPS: usize>(
        &self,
        x: i64,
        y: i64,
        across: [f32; TAPS],
        down: [f32; TAPS],
    ) -> Rgba {
        let (width, height, taps) =
            (self.from.width() as i64, self.from.height() as i64, TAPS as i64);
        let (pixels, stride) = (self.from.span(), self.from.stride());
        if x >= 0 && y >= 0 && x + taps <= width && y + taps <= height {
            let start = y as usize * stride + x as usize;
            let square: [[Rgba; TAPS]; TAPS] = std::array::from_fn(|row| {
                *pixels[start + row * stride..].first_chunk().expect("the taps are in the picture")
            });
            return if self.opaque {
                rounded(mix(across, down, |column, row| square[row][column].map(f32::from)))
            } else {
                unweigh(mix(across, down, |column, row| weigh(square[row][column])))
            };
        }
        if x <= -taps || y <= -taps || x >= width || y >= height {
            return [0; 4];
        }
        unweigh(mix(across, down, |column, row| {
            let (x, y) = (x + column as i64, y + row as i64);
            let inside = (0..width).contains(&x) && (0..height).contains(&y);
            if inside { weigh(pixels[y as usize * stride + x as usize]) } else { [0.0; 4] }
        }))
    }
}
