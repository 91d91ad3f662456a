//! Converting by a profile's look-up table, as printers' and some scanners' have, through moxcms.

use std::sync::Arc;

use moxcms::{
    ColorProfile, DataColorSpace, Layout, ProfileVersion, Transform16BitExecutor, TransformOptions,
};

use super::curve::{Encoder, srgb_to_light};

/// The most pixels that are converted at once.
pub const BLOCK: usize = 256;

/// The light of black in the perceptual table of any version 4 profile.
const PERCEPTUAL_BLACK: f32 = 0.003_473;

pub struct Table {
    transform: Arc<Transform16BitExecutor>,
    /// From the top 12 bits of the result to 8, with the profile's black moved to sRGB's.
    levels: Box<[u8; 4096]>,
}

impl Table {
    pub fn new(profile: &ColorProfile) -> Option<Self> {
        let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
        let transform =
            profile.create_transform_16bit(Layout::Rgba, &srgb, Layout::Rgba, options).ok()?;
        let darkest = [if profile.color_space == DataColorSpace::Cmyk { u16::MAX } else { 0 }; 4];
        let mut shown = [0; 4];
        transform.transform(&darkest, &mut shown).ok()?;
        let [r, g, b, _] = shown.map(|value| srgb_to_light(f32::from(value) / 65535.0));
        let black = match profile.version() >= ProfileVersion::V4_0 {
            true => PERCEPTUAL_BLACK,
            false => (0.2225 * r + 0.7169 * g + 0.0606 * b).min(0.18),
        };
        let encoder = Encoder::default();
        let level = |top: usize| {
            encoder.level((srgb_to_light(top as f32 / 4095.0) - black) / (1.0 - black))
        };
        Some(Self { transform, levels: Box::new(std::array::from_fn(level)) })
    }

    /// Converts up to [`BLOCK`] pixels of four inks, or of RGB and a channel that is ignored.
    pub fn block(&self, from: &[[u16; 4]], to: &mut [[u8; 4]]) {
        let mut shown = [[0; 4]; BLOCK];
        let shown = &mut shown[..from.len()];
        // This fails only if the lengths differ.
        let _ = self.transform.transform(from.as_flattened(), shown.as_flattened_mut());
        for (to, shown) in to.iter_mut().zip(shown) {
            let level = |channel: usize| self.levels[usize::from(shown[channel] >> 4)];
            *to = [level(0), level(1), level(2), to[3]];
        }
    }
}
