//! Changes to each pixel's colour or alpha. Each fills `to`, which has the size of `from`.

use fearless_simd::{Level, dispatch};

use crate::pixels::parallel::Threads;
use crate::pixels::rows::luma;
use crate::pixels::{Rgba, View, ViewMut};

/// `alpha` times `share`, where 255 is the whole.
#[inline(always)]
fn scaled(pixel: Rgba, share: u8) -> Rgba {
    let word = u32::from_le_bytes(pixel);
    let product = (word >> 24) * u32::from(share) + 128;
    (word & 0xff_ffff | (product + (product >> 8)) >> 8 << 24).to_le_bytes()
}

/// Makes each pixel from its own in `from` and in `other`, which has the same size.
#[inline(always)]
fn combined(
    from: View<'_>,
    other: View<'_>,
    to: ViewMut<'_>,
    threads: Threads,
    combine: impl Fn(Rgba, Rgba) -> Rgba + Sync,
) {
    let threads = threads.for_pixels(from.width() * from.height());
    threads.for_each(to.bands(128), |(top, mut band)| {
        dispatch!(Level::new(), _simd => for (y, row) in (top..).zip(band.rows()) {
            for ((to, &from), &other) in row.iter_mut().zip(from.row(y)).zip(other.row(y)) {
                *to = combine(from, other);
            }
        });
    });
}

/// Multiplies alpha by `opacity`, from 0 to 1.
pub fn fade(from: View<'_>, opacity: f64, to: ViewMut<'_>, threads: Threads) {
    let share = (opacity * 255.0).round() as u8;
    combined(from, from, to, threads, |pixel, _| scaled(pixel, share))
}

/// Gives every pixel one colour, and keeps the shape that alpha makes.
pub fn tint(from: View<'_>, colour: Rgba, to: ViewMut<'_>, threads: Threads) {
    combined(from, from, to, threads, |pixel, _| scaled(colour, pixel[3]))
}

pub fn grey(from: View<'_>, to: ViewMut<'_>, threads: Threads) {
    combined(from, from, to, threads, |pixel, _| {
        ((u32::from(luma(pixel)) * 0x01_0101) | u32::from(pixel[3]) << 24).to_le_bytes()
    })
}

/// What part of a mask says how much to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Alpha,
    /// Its brightness, as if it lay on black.
    Grey,
}

/// Multiplies alpha by a mask of the same size.
pub fn mask(from: View<'_>, mask: View<'_>, channel: Channel, to: ViewMut<'_>, threads: Threads) {
    match channel {
        Channel::Alpha => combined(from, mask, to, threads, |pixel, mask| scaled(pixel, mask[3])),
        Channel::Grey => combined(from, mask, to, threads, |pixel, mask| {
            scaled(pixel, scaled(mask, luma(mask))[3])
        }),
    }
}

/// Clears what lies outside rounded corners. The radius is at most half of the shorter side.
pub fn round(from: View<'_>, radius: f64, mut to: ViewMut<'_>) {
    let (width, height) = (from.width(), from.height());
    let radius = radius.min(width.min(height) as f64 / 2.0);
    // How far a pixel's middle lies beyond the centres of the arcs.
    let beyond = |at: usize, side: usize| radius - (at.min(side - 1 - at) as f64 + 0.5);
    let reach = radius.ceil() as usize;
    to.copy_from(from);
    for (y, row) in to.rows().enumerate().filter(|(y, _)| beyond(*y, height) > 0.0) {
        for x in (0..reach).chain(reach.max(width - reach)..width) {
            let distance = beyond(x, width).max(0.0).hypot(beyond(y, height));
            row[x] = scaled(row[x], ((radius - distance + 0.5) * 255.0).round() as u8);
        }
    }
}
