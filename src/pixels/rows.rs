//! Converting one row between RGBA and the layouts that files use.
//!
//! Each function stops at the end of the shorter of its two rows.

use super::Rgba;

/// What Img puts under fully transparent pixels in formats with no alpha: Tk's default grey.
pub const BACKDROP: Rgba = [0xd9, 0xd9, 0xd9, 0xff];

pub fn is_opaque(row: &[Rgba]) -> bool {
    // No early exit, so that the loop is vectorised.
    row.iter().fold(u32::MAX, |all, pixel| all & u32::from_le_bytes(*pixel)) >> 24 == 0xff
}

pub fn from_rgb(from: &[u8], to: &mut [Rgba]) {
    for (to, &[r, g, b]) in to.iter_mut().zip(from.as_chunks().0) {
        *to = [r, g, b, 0xff];
    }
}

pub fn from_bgr(from: &[u8], to: &mut [Rgba]) {
    for (to, &[b, g, r]) in to.iter_mut().zip(from.as_chunks().0) {
        *to = [r, g, b, 0xff];
    }
}

pub fn from_grey(from: &[u8], to: &mut [Rgba]) {
    for (to, &grey) in to.iter_mut().zip(from) {
        *to = [grey, grey, grey, 0xff];
    }
}

pub fn from_palette(from: &[u8], palette: &[Rgba; 256], to: &mut [Rgba]) {
    for (to, &index) in to.iter_mut().zip(from) {
        *to = palette[usize::from(index)];
    }
}

pub fn to_rgb(from: &[Rgba], to: &mut [u8]) {
    for (to, &[r, g, b, _]) in to.as_chunks_mut().0.iter_mut().zip(from) {
        *to = [r, g, b];
    }
}
