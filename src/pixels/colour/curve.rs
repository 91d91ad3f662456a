//! Curves between stored values and light.

use std::sync::OnceLock;

/// The light that an sRGB value from 0 to 1 stands for.
pub fn srgb_to_light(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// A function on 0 to 1, as straight pieces.
#[derive(Clone)]
pub struct Sampled(Box<[f32; Self::PIECES + 2]>);

impl Sampled {
    /// A multiple of 255, so that 8-bit values fall on the joints.
    const PIECES: usize = 1020;

    pub fn new(function: impl Fn(f32) -> f32) -> Self {
        let point = |at: usize| function(at.min(Self::PIECES) as f32 / Self::PIECES as f32);
        Self(Box::new(std::array::from_fn(point)))
    }

    pub fn is_finite(&self) -> bool {
        self.0.iter().all(|value| value.is_finite())
    }

    #[inline(always)]
    pub fn at(&self, x: f32) -> f32 {
        let position = x.min(1.0) * Self::PIECES as f32;
        let below = (position as usize).min(Self::PIECES);
        self.0[below] + (self.0[below + 1] - self.0[below]) * (position - below as f32)
    }
}

/// Turns light into 8-bit sRGB.
#[derive(Clone, Copy)]
pub struct Encoder(&'static [u8; 1 << 16]);

impl Default for Encoder {
    fn default() -> Self {
        static LEVELS: OnceLock<[u8; 1 << 16]> = OnceLock::new();
        Self(LEVELS.get_or_init(|| {
            let mut levels = [0xff; 1 << 16];
            let mut start = 0;
            for level in 0..0xff {
                let limit = srgb_to_light((f32::from(level) + 0.5) / 255.0);
                let end = ((limit + Self::BELOW) * Self::STEPS).round() as usize;
                levels[start..end].fill(level);
                start = end;
            }
            levels
        }))
    }
}

impl Encoder {
    /// The table reaches from this far below black to as far above, so that no index needs clamping.
    pub(super) const BELOW: f32 = 4.0;
    /// Entries from black to white.
    pub(super) const STEPS: f32 = 8192.0;

    /// Light is cut off at 0 and 1. What is not a number is black.
    #[inline(always)]
    pub fn level(self, light: f32) -> u8 {
        self.entry(((light + Self::BELOW) * Self::STEPS) as u16)
    }

    #[inline(always)]
    pub(super) fn entry(self, index: u16) -> u8 {
        self.0[usize::from(index)]
    }
}
