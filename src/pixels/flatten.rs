//! Blending a picture with a plain background, for formats that have no alpha.
//!
//! With no background, pixels stay as they are.

use fearless_simd::{Level, dispatch};

use super::{Rgba, rows};

#[inline(always)]
pub fn pixel(pixel: Rgba, background: Option<Rgba>) -> Rgba {
    let Some(background) = background else { return pixel };
    let (top, bottom) = (u32::from_le_bytes(pixel), u32::from_le_bytes(background));
    let alpha = top >> 24;
    let mix = |shift: u32| {
        // Division by 255, rounded.
        let sum = (top >> shift & 0xff) * alpha + (bottom >> shift & 0xff) * (255 - alpha) + 128;
        (sum + (sum >> 8)) >> 8 << shift
    };
    (mix(0) | mix(8) | mix(16) | 0xff << 24).to_le_bytes()
}

/// `row` itself if nothing shows through it, or else a blended copy in `room`.
#[inline(always)]
pub fn row<'a>(row: &'a [Rgba], background: Option<Rgba>, room: &'a mut Vec<Rgba>) -> &'a [Rgba] {
    let Some(background) = background.filter(|_| !rows::is_opaque(row)) else { return row };
    room.resize(row.len(), [0; 4]);
    blend(row, background, room);
    room
}

fn blend(row: &[Rgba], background: Rgba, to: &mut [Rgba]) {
    dispatch!(Level::new(), _simd => for (to, &from) in to.iter_mut().zip(row) {
        *to = pixel(from, Some(background));
    });
}
