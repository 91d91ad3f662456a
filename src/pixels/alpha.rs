//! Questions about a picture's transparency, and the forms that screens and writers want it in.

use fearless_simd::{Level, dispatch};

use super::{Image, OutOfMemory, Rect, Rgba, View, ViewMut};

/// Red and blue, or green and alpha, which can be multiplied together.
pub(super) const PAIR: u32 = 0x00ff_00ff;

/// Divides both halves by 255, rounding down.
#[inline(always)]
pub(super) fn pair_over_255(products: u32) -> u32 {
    (products + 0x0001_0001 + (products >> 8 & PAIR)) >> 8 & PAIR
}

/// Whether any pixel passes `test`. A whole row is tested at once, so that it is vectorised.
#[inline(always)]
fn any_in_row(row: &[Rgba], test: impl Fn(u32) -> bool) -> bool {
    row.iter().fold(false, |found, &pixel| found | test(u32::from_le_bytes(pixel)))
}

/// Whether any pixel is neither opaque nor clear.
pub fn any_partial(picture: View<'_>) -> bool {
    picture.rows().any(|row| any_in_row(row, |pixel| (1..0xff).contains(&(pixel >> 24))))
}

pub fn any_clear(picture: View<'_>) -> bool {
    picture.rows().any(|row| any_in_row(row, |pixel| pixel >> 24 == 0))
}

/// Whether every pixel is transparent black.
pub fn is_zero(picture: View<'_>) -> bool {
    !picture.rows().any(|row| any_in_row(row, |pixel| pixel != 0))
}

/// The smallest rectangle that holds every pixel whose alpha is not 0.
pub fn visible_bounds(picture: View<'_>) -> Rect {
    let shows = |row: &[Rgba]| any_in_row(row, |pixel| pixel >> 24 != 0);
    let Some(top) = picture.rows().position(shows) else { return Rect::default() };
    let bottom = picture.rows().rposition(shows).unwrap_or(top) + 1;
    let (mut left, mut right) = (picture.width(), 0);
    for row in picture.rows().take(bottom).skip(top) {
        if shows(&row[..left]) {
            left = row.iter().position(|pixel| pixel[3] != 0).unwrap_or(left);
        }
        if shows(&row[right..]) {
            right = row.iter().rposition(|pixel| pixel[3] != 0).map_or(right, |at| at + 1);
        }
    }
    Rect { x: left, y: top, width: right - left, height: bottom - top }
}

/// How much of what lies behind some pixels they hide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Clear,
    Opaque,
    Mixed,
}

impl Coverage {
    /// That of both sets of pixels together.
    pub fn and(self, other: Self) -> Self {
        if self == other { self } else { Self::Mixed }
    }
}

#[inline(always)]
fn times_alpha(pixel: Rgba) -> Rgba {
    let pixel = u32::from_le_bytes(pixel);
    let alpha = pixel >> 24;
    let outer = pair_over_255((pixel & PAIR) * alpha);
    (alpha << 24 | pair_over_255((pixel >> 8 & 0xff) * alpha) << 8 | outer).to_le_bytes()
}

/// Converts to blue, green, red and alpha, premultiplied. It rounds down, as Tk's blending does.
pub fn premultiply(from: View<'_>, mut to: ViewMut<'_>) -> Coverage {
    // The sums are the closure's own, since a captured one keeps the loop from being vectorised.
    let (all, any) = dispatch!(Level::new(), _simd => {
        let (mut all, mut any) = (u32::MAX, 0);
        for (to, from) in to.rows().zip(from.rows()) {
            // Most rows are opaque, and need only red and blue swapped.
            let mut all_in_row = u32::MAX;
            for (to, &from) in to.iter_mut().zip(from) {
                let pixel = u32::from_le_bytes(from);
                *to = (pixel & !PAIR | (pixel & PAIR).rotate_left(16)).to_le_bytes();
                (all_in_row, any) = (all_in_row & pixel, any | pixel);
            }
            all &= all_in_row;
            if all_in_row >> 24 != 0xff {
                to.iter_mut().for_each(|pixel| *pixel = times_alpha(*pixel));
            }
        }
        (all, any)
    });
    match (all >> 24, any >> 24) {
        (0xff, _) => Coverage::Opaque,
        (_, 0) => Coverage::Clear,
        _ => Coverage::Mixed,
    }
}

/// What Tk's `-grayscale` and `-background` make of a picture, with its rounding.
pub fn flattened(
    picture: View<'_>,
    grey: bool,
    background: Option<Rgba>,
) -> Result<Image, OutOfMemory> {
    let shade = |pixel: Rgba| {
        let [red, green, blue, _] = pixel.map(u32::from);
        let level = ((red * 11 + green * 16 + blue * 5 + 16) >> 5) as u8;
        if grey { [level, level, level, pixel[3]] } else { pixel }
    };
    let background = background.map(shade);
    let mut image = Image::new(picture.width(), picture.height())?;
    for (to, from) in image.view_mut().rows().zip(picture.rows()) {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = shade(from));
        let Some(behind) = background else { continue };
        for pixel in to.iter_mut().filter(|pixel| pixel[3] != 0xff) {
            let through = 255 - i32::from(pixel[3]);
            let mix = |c: usize| {
                let own = i32::from(pixel[c]);
                (own + through * (i32::from(behind[c]) - own) / 255) as u8
            };
            *pixel = [mix(0), mix(1), mix(2), 0xff];
        }
    }
    Ok(image)
}
