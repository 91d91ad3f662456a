//! Pixels whose colour is weighted by alpha, so that invisible ones add nothing to a mixture.

use crate::pixels::Rgba;

/// Every channel runs from 0 to 255.
pub type Weighted = [f32; 4];

#[inline(always)]
pub fn weigh(pixel: Rgba) -> Weighted {
    let [red, green, blue, alpha] = pixel.map(f32::from);
    let weight = alpha * (1.0 / 255.0);
    [red * weight, green * weight, blue * weight, alpha]
}

/// Rounds each channel, and brings it into range.
#[inline(always)]
pub fn rounded(channels: [f32; 4]) -> Rgba {
    // Adding 2^23 leaves the integer in the low bits. Unlike a cast, that is vectorised.
    channels.map(|channel| (channel.clamp(0.0, 255.0) + 8_388_608.0).to_bits() as u8)
}

#[inline(always)]
pub fn unweigh([red, green, blue, alpha]: Weighted) -> Rgba {
    let factor = if alpha > 0.5 { 255.0 / alpha } else { 0.0 };
    rounded([red * factor, green * factor, blue * factor, alpha])
}
