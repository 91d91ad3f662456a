//! Drawing one picture over another.

use super::{Rgba, View, ViewMut};

/// `top` over `bottom`, rounded to nearest, as APNG and WebP define it.
pub fn over(top: Rgba, bottom: Rgba) -> Rgba {
    match (top[3], bottom[3]) {
        (0, _) => bottom,
        (0xff, _) | (_, 0) => top,
        (upper, lower) => {
            let upper_weight = u32::from(upper) * 255;
            let lower_weight = u32::from(lower) * u32::from(255 - upper);
            let total = upper_weight + lower_weight;
            let mix = |c: usize| {
                let sum = u32::from(top[c]) * upper_weight + u32::from(bottom[c]) * lower_weight;
                ((sum + total / 2) / total) as u8
            };
            [mix(0), mix(1), mix(2), ((total + 127) / 255) as u8]
        }
    }
}

/// Draws `top` over `canvas`, top left corners together.
pub fn draw_over(top: View<'_>, mut canvas: ViewMut<'_>) {
    for (to, from) in canvas.rows().zip(top.rows()) {
        for (to, &from) in to.iter_mut().zip(from) {
            *to = over(from, *to);
        }
    }
}

/// Turns a premultiplied pixel into a straight one.
pub fn unpremultiply(pixel: Rgba) -> Rgba {
    let alpha = u32::from(pixel[3]);
    if alpha == 0 || alpha == 0xff {
        return pixel;
    }
    let straight = |c: usize| ((u32::from(pixel[c]) * 255 + alpha / 2) / alpha).min(255) as u8;
    [straight(0), straight(1), straight(2), pixel[3]]
}
