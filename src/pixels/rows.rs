//! Converting one row between RGBA and the layouts that files use.
//!
//! Each function stops at the end of the shorter of its two rows.

use fearless_simd::{Level, dispatch, prelude::*, u8x16};

use super::Rgba;

/// What Img puts under fully transparent pixels in formats with no alpha: Tk's default grey.
pub const BACKDROP: Rgba = [0xd9, 0xd9, 0xd9, 0xff];

pub fn is_opaque(row: &[Rgba]) -> bool {
    // No early exit, so that the loop is vectorised.
    row.iter().fold(u32::MAX, |all, pixel| all & u32::from_le_bytes(*pixel)) >> 24 == 0xff
}

/// Spreads three-byte pixels, whose red, green and blue are at `order`, over opaque ones.
#[inline(always)]
fn spread<S: Simd>(simd: S, from: &[u8], order: [u8; 3], to: &mut [Rgba]) {
    let picks = u8x16::from_fn(simd, |at| at as u8 / 4 * 3 + order[at % 4 % 3]);
    let opaque = u8x16::from_fn(simd, |at| if at % 4 == 3 { 0xff } else { 0 });
    let mut done = 0;
    // Each step loads 16 bytes and uses 12, so the last few pixels are left for the plain loop.
    for (to, from) in to.as_chunks_mut::<4>().0.iter_mut().zip(from.windows(16).step_by(12)) {
        let pixels = u8x16::from_slice(simd, from).swizzle_dyn(picks) | opaque;
        pixels.store_slice(to.as_flattened_mut());
        done += 4;
    }
    for (to, from) in to[done..].iter_mut().zip(from[done * 3..].as_chunks::<3>().0) {
        let [r, g, b] = order.map(|at| from[usize::from(at)]);
        *to = [r, g, b, 0xff];
    }
}

/// Packs the channels at `order` into three-byte pixels.
#[inline(always)]
fn pack<S: Simd>(simd: S, from: &[Rgba], order: [u8; 3], to: &mut [u8]) {
    let picks = u8x16::from_fn(simd, |at| (at as u8 / 3 * 4 + order[at % 3]) % 16);
    let count = from.len().min(to.len() / 3);
    // Each step stores 16 bytes, of which the next step overwrites the last 4.
    let done = count.saturating_sub(2) / 4 * 4;
    for (step, from) in from[..done].as_chunks::<4>().0.iter().enumerate() {
        let packed = u8x16::from_slice(simd, from.as_flattened()).swizzle_dyn(picks);
        packed.store_slice(&mut to[step * 12..][..16]);
    }
    for (to, from) in to[done * 3..].as_chunks_mut().0.iter_mut().zip(&from[done..]) {
        *to = order.map(|at| from[usize::from(at)]);
    }
}

pub fn from_rgb(from: &[u8], to: &mut [Rgba]) {
    dispatch!(Level::new(), simd => spread(simd, from, [0, 1, 2], to));
}

pub fn from_bgr(from: &[u8], to: &mut [Rgba]) {
    dispatch!(Level::new(), simd => spread(simd, from, [2, 1, 0], to));
}

pub fn from_grey(from: &[u8], to: &mut [Rgba]) {
    dispatch!(Level::new(), _simd => {
        for (to, &grey) in to.iter_mut().zip(from) {
            *to = ((u32::from(grey) * 0x01_0101) | 0xff00_0000).to_le_bytes();
        }
    });
}

/// Interleaves separate rows of red, green and blue, and of alpha if there is one.
pub fn from_planes(red: &[u8], green: &[u8], blue: &[u8], alpha: Option<&[u8]>, to: &mut [Rgba]) {
    let colours = red
        .iter()
        .zip(green)
        .zip(blue)
        .map(|((&r, &g), &b)| u32::from(r) | u32::from(g) << 8 | u32::from(b) << 16);
    dispatch!(Level::new(), _simd => match alpha {
        Some(alpha) => {
            for ((to, colour), &alpha) in to.iter_mut().zip(colours).zip(alpha) {
                *to = (colour | u32::from(alpha) << 24).to_le_bytes();
            }
        }
        None => {
            for (to, colour) in to.iter_mut().zip(colours) {
                *to = (colour | 0xff00_0000).to_le_bytes();
            }
        }
    });
}

pub fn from_palette(from: &[u8], palette: &[Rgba; 256], to: &mut [Rgba]) {
    for (to, &index) in to.iter_mut().zip(from) {
        *to = palette[usize::from(index)];
    }
}

pub fn to_rgb(from: &[Rgba], to: &mut [u8]) {
    dispatch!(Level::new(), simd => pack(simd, from, [0, 1, 2], to));
}

pub fn to_bgr(from: &[Rgba], to: &mut [u8]) {
    dispatch!(Level::new(), simd => pack(simd, from, [2, 1, 0], to));
}

/// A pixel's brightness, by the weights of BT.601.
#[inline(always)]
pub fn luma(pixel: Rgba) -> u8 {
    let word = u32::from_le_bytes(pixel);
    let sum = (word & 0xff) * 19595 + (word >> 8 & 0xff) * 38470 + (word >> 16 & 0xff) * 7471;
    ((sum + 0x8000) >> 16) as u8
}

/// Changes four-byte pixels, taken as little-endian words.
#[inline(always)]
fn map_words(from: &[Rgba], to: &mut [Rgba], change: impl Fn(u32) -> u32) {
    dispatch!(Level::new(), _simd => for (to, from) in to.iter_mut().zip(from) {
        *to = change(u32::from_le_bytes(*from)).to_le_bytes();
    });
}

/// An order of bytes in which programs keep pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    Grey,
    GreyAlpha,
    Rgb,
    Bgr,
    #[default]
    Rgba,
    Bgra,
    /// The fourth byte means nothing.
    Rgbx,
    Bgrx,
}

impl Layout {
    pub fn pixel_len(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::GreyAlpha => 2,
            Self::Rgb | Self::Bgr => 3,
            Self::Rgba | Self::Bgra | Self::Rgbx | Self::Bgrx => 4,
        }
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, Self::GreyAlpha | Self::Rgba | Self::Bgra)
    }

    pub fn read(self, from: &[u8], to: &mut [Rgba]) {
        let swap = |word: u32| word.swap_bytes().rotate_right(8);
        match self {
            Self::Grey => from_grey(from, to),
            Self::GreyAlpha => {
                for (to, &[grey, alpha]) in to.iter_mut().zip(from.as_chunks().0) {
                    *to = [grey, grey, grey, alpha];
                }
            }
            Self::Rgb => from_rgb(from, to),
            Self::Bgr => from_bgr(from, to),
            Self::Rgba => map_words(from.as_chunks().0, to, |word| word),
            Self::Bgra => map_words(from.as_chunks().0, to, swap),
            Self::Rgbx => map_words(from.as_chunks().0, to, |word| word | 0xff00_0000),
            Self::Bgrx => map_words(from.as_chunks().0, to, |word| swap(word) | 0xff00_0000),
        }
    }

    pub fn write(self, from: &[Rgba], to: &mut [u8]) {
        match self {
            Self::Grey => to.iter_mut().zip(from).for_each(|(to, &from)| *to = luma(from)),
            Self::GreyAlpha => {
                for (to, &from) in to.as_chunks_mut().0.iter_mut().zip(from) {
                    *to = [luma(from), from[3]];
                }
            }
            Self::Rgb => to_rgb(from, to),
            Self::Bgr => to_bgr(from, to),
            // Each of these conversions is its own inverse.
            _ => self.read(from.as_flattened(), to.as_chunks_mut().0),
        }
    }
}
