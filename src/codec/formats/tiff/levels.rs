//! The arithmetic that turns samples into 8-bit sRGB.

use std::sync::LazyLock;

use crate::codec::common::Layout;
use crate::codec::common::layout::{srgb_level, vectorised};
use crate::codec::options::ByteOrder;
use crate::pixels::Rgba;

/// How many pixels are converted at a time, in buffers on the stack.
pub const BLOCK: usize = 256;

/// The greatest 16-bit level.
pub const FULL: u32 = 0xffff;

#[inline(always)]
pub fn narrow(level: u32) -> u8 {
    // The nearest 8-bit level, without a division, which would not be vectorised as well.
    ((level * 255 + 32895) >> 16) as u8
}

pub fn from_wide(layout: &Layout, order: ByteOrder, row: &[u8], left: usize, to: &mut [Rgba]) {
    let channels = layout.bits() / 8;
    let mut bytes = [0; BLOCK * 4];
    let blocks = row.as_chunks().0[left * channels..].chunks(BLOCK * channels);
    for (from, to) in blocks.zip(to.chunks_mut(BLOCK)) {
        vectorised(
            #[inline(always)]
            || {
                let samples = bytes.iter_mut().zip(from);
                match order {
                    ByteOrder::Big => {
                        samples.for_each(|(to, &s)| *to = narrow(u16::from_be_bytes(s).into()))
                    }
                    ByteOrder::Little => {
                        samples.for_each(|(to, &s)| *to = narrow(u16::from_le_bytes(s).into()))
                    }
                }
            },
        );
        layout.convert(&bytes, 0, to);
    }
}

pub fn from_cmyk(from: &[u8], to: &mut [Rgba]) {
    vectorised(
        #[inline(always)]
        move || {
            for (to, &inks) in to.iter_mut().zip(from.as_chunks().0) {
                let left = !u32::from_le_bytes(inks);
                let level = |shift: u32| {
                    // Division by 255, rounded.
                    let product = (left >> shift & 0xff) * (left >> 24) + 128;
                    (product + (product >> 8)) >> 8 << shift
                };
                *to = (level(0) | level(8) | level(16) | 0xff << 24).to_le_bytes();
            }
        },
    );
}

pub fn unpremultiply(levels: &mut [u16], alphas: &[u16]) {
    for (level, &alpha) in levels.iter_mut().zip(alphas) {
        if let alpha @ 1..FULL = u32::from(alpha) {
            *level = ((u32::from(*level) * FULL + alpha / 2) / alpha).min(FULL) as u16;
        }
    }
}

/// From CIE L*a*b* to sRGB, taking the white to be D50 as image editors do.
#[inline(always)]
pub fn from_lab(l: f32, a: f32, b: f32) -> [u8; 3] {
    const STEPS: usize = 8192;
    /// Bradford-adapted, and scaled so that the white is 1, 1, 1.
    const FROM_XYZ: [[f32; 3]; 3] = [
        [3.021_73, -1.616_87, -0.404_86],
        [-0.943_75, 1.916_14, 0.027_61],
        [0.069_37, -0.228_99, 1.159_62],
    ];
    static LEVELS: LazyLock<Vec<u8>> =
        LazyLock::new(|| (0..=STEPS).map(|step| srgb_level(step as f32 / STEPS as f32)).collect());
    let light =
        |f: f32| if f > 6.0 / 29.0 { f * f * f } else { (f - 4.0 / 29.0) * (108.0 / 841.0) };
    let f = (l + 16.0) / 116.0;
    let (x, y, z) = (light(f + a / 500.0), light(f), light(f - b / 200.0));
    FROM_XYZ.map(|[p, q, r]| {
        LEVELS[(((p * x + q * y + r * z) * STEPS as f32 + 0.5) as usize).min(STEPS)]
    })
}
