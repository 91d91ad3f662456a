//! From planes of samples to pixels: upsampling and colour conversion, rounded as libjpeg does.

use fearless_simd::{Level, dispatch};

use super::frame::{Component, Frame, Process};
use super::markers::Stream;
use crate::pixels::{Rgba, ViewMut, colour, rows};

/// What is done with the components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// The first component is the picture.
    Grey,
    /// Each component becomes one channel.
    Stored,
    /// The first three are YCbCr and become RGB; a fourth is kept.
    Ycc,
    /// Inverted inks, as Adobe's programs write them and all others now do.
    Cmyk,
    Ycck,
}

impl Conversion {
    pub fn of(Stream { frame, notes, .. }: &Stream<'_>) -> Self {
        let ids: Vec<u8> = frame.components.iter().map(|component| component.id).collect();
        match (ids.len(), notes.adobe_transform) {
            (1 | 2, _) => Self::Grey,
            (3, _) if notes.jfif => Self::Ycc,
            (3, Some(0)) => Self::Stored,
            (3, None) if ids == b"RGB" || frame.process == Process::Lossless => Self::Stored,
            (3, _) => Self::Ycc,
            (_, None | Some(0)) => Self::Cmyk,
            _ => Self::Ycck,
        }
    }

    /// How many of the frame's components are needed.
    pub fn components(self, frame: &Frame) -> usize {
        if self == Self::Grey { 1 } else { frame.components.len() }
    }

    #[inline(always)]
    fn apply(self, from: &[&[u8]], to: &mut [Rgba]) {
        match (self, from) {
            (Self::Ycc | Self::Ycck, &[luma, blue, red, ref fourth @ ..]) => {
                from_ycc(luma, blue, red, to);
                if let [fourth] = fourth {
                    to.iter_mut().zip(*fourth).for_each(|(to, &sample)| to[3] = sample);
                }
            }
            (_, &[a, b, c, ref fourth @ ..]) => {
                rows::from_planes(a, b, c, fourth.first().copied(), to)
            }
            (_, &[a, b]) => rows::from_planes(a, b, b, None, to),
            _ => rows::from_grey(from[0], to),
        }
    }

    /// Turns what [`apply`](Self::apply) left into the colours to show.
    #[inline(always)]
    fn finish(self, profile: Option<&colour::Conversion>, row: &mut [Rgba]) {
        // What makes each of the first three channels the paper that its ink leaves bare.
        let flip = if self == Self::Ycck { 0xff } else { 0 };
        match (self, profile) {
            (Self::Cmyk | Self::Ycck, Some(profile)) => {
                let mut inks = [[0; 4]; 256];
                for block in row.chunks_mut(inks.len()) {
                    for (inks, [c, m, y, k]) in inks.iter_mut().zip(&mut *block) {
                        *inks = [!*c ^ flip, !*m ^ flip, !*y ^ flip, !std::mem::replace(k, 0xff)];
                    }
                    profile.ink_row(&inks[..block.len()], block);
                }
            }
            (Self::Cmyk | Self::Ycck, None) => {
                for pixel in row {
                    let ink = |c: usize| {
                        ((u16::from(pixel[c] ^ flip) * u16::from(pixel[3]) + 127) / 255) as u8
                    };
                    *pixel = [ink(0), ink(1), ink(2), 0xff];
                }
            }
            (_, Some(profile)) => profile.row(row),
            (_, None) => {}
        }
    }
}

#[inline(always)]
fn from_ycc(luma: &[u8], blue: &[u8], red: &[u8], to: &mut [Rgba]) {
    for (((to, &y), &cb), &cr) in to.iter_mut().zip(luma).zip(blue).zip(red) {
        let (y, cb, cr) = (i32::from(y) << 16 | 0x8000, i32::from(cb) - 128, i32::from(cr) - 128);
        let clamp = |sum: i32| sum.clamp(0, 0xff_ffff) as u32;
        let r = clamp(y + 91881 * cr) >> 16;
        let g = clamp(y - 22554 * cb - 46802 * cr) >> 8 & 0xff00;
        let b = clamp(y + 116_130 * cb) & 0xff_0000;
        *to = (r | g | b | 0xff00_0000).to_le_bytes();
    }
}

#[inline(always)]
pub fn luma([r, g, b, _]: Rgba) -> u8 {
    ((19595 * u32::from(r) + 38470 * u32::from(g) + 7471 * u32::from(b) + 0x8000) >> 16) as u8
}

#[inline(always)]
pub fn drop_colour(row: &mut [Rgba]) {
    row.iter_mut().for_each(|pixel| *pixel = [luma(*pixel), luma(*pixel), luma(*pixel), 0xff]);
}

/// Some rows of one component.
#[derive(Default)]
pub struct Plane {
    /// The row above `top`, then the rows from `top` on.
    pub samples: Vec<u8>,
    pub stride: usize,
    pub top: usize,
}

impl Plane {
    fn row(&self, y: usize, width: usize) -> &[u8] {
        &self.samples[(y + 1 - self.top) * self.stride..][..width]
    }
}

/// Room for one component's row at full resolution.
#[derive(Default)]
pub struct Stretched {
    sums: Vec<u16>,
    row: Vec<u8>,
}

/// Makes the pixels of a picture of `size`, which is the frame's own or a reduced one.
pub struct Painter<'a> {
    pub frame: &'a Frame,
    pub size: (usize, usize),
    pub conversion: Conversion,
    pub profile: Option<&'a colour::Conversion>,
    /// Whether to drop the colour after converting.
    pub grey: bool,
}

impl Painter<'_> {
    /// Fills `out` with the rows from `top` on.
    pub fn paint(
        &self,
        planes: &[Plane],
        room: &mut [Stretched; 4],
        top: usize,
        mut out: ViewMut<'_>,
    ) {
        dispatch!(Level::new(), _simd => for (y, to) in (top..).zip(out.rows()) {
            let mut from: [&[u8]; 4] = [&[]; 4];
            for (index, (plane, room)) in planes.iter().zip(room.iter_mut()).enumerate() {
                from[index] = self.stretch(&self.frame.components[index], plane, y, room);
            }
            self.conversion.apply(&from[..planes.len()], to);
            self.conversion.finish(self.profile, to);
            if self.grey {
                drop_colour(to);
            }
        });
    }

    /// Row `y` of a component at full resolution. Doubling interpolates; other ratios repeat.
    #[inline(always)]
    fn stretch<'a>(
        &self,
        component: &Component,
        plane: &'a Plane,
        y: usize,
        Stretched { sums, row }: &'a mut Stretched,
    ) -> &'a [u8] {
        let frame = self.frame;
        let width = (self.size.0 * component.across).div_ceil(frame.across);
        let height = (self.size.1 * component.down).div_ceil(frame.down);
        let near = plane.row(y * component.down / frame.down, width);
        let (wide, tall) = (frame.across == 2 * component.across, frame.down == 2 * component.down);
        let (full_width, full_height) =
            (frame.across == component.across, frame.down == component.down);
        if full_width && !tall {
            return near;
        }
        let far_y = if y.is_multiple_of(2) {
            (y / 2).saturating_sub(1)
        } else {
            (y / 2 + 1).min(height - 1)
        };
        let far = if tall { plane.row(far_y, width) } else { near };
        let blend = near.iter().zip(far).map(|(&near, &far)| 3 * u16::from(near) + u16::from(far));
        row.resize(self.size.0.next_multiple_of(2), 0);
        if full_width {
            let bias = 1 + y as u16 % 2;
            row.iter_mut().zip(blend).for_each(|(to, sum)| *to = ((sum + bias) >> 2) as u8);
        } else if wide && (tall || full_height) && width > 2 {
            sums.resize(width + 2, 0);
            sums[1..].iter_mut().zip(blend).for_each(|(to, sum)| *to = sum);
            (sums[0], sums[width + 1]) = (sums[1], sums[width]);
            let (even, odd) = if tall { (8, 7) } else { (4, 8) };
            let neighbours = sums.iter().zip(&sums[1..]).zip(&sums[2..]);
            for (to, ((left, own), right)) in row.as_chunks_mut().0.iter_mut().zip(neighbours) {
                let pair = (3 * own + left + even) >> 4 | ((3 * own + right + odd) >> 4) << 8;
                *to = pair.to_le_bytes();
            }
        } else {
            for (x, to) in row[..self.size.0].iter_mut().enumerate() {
                *to = near[x * component.across / frame.across];
            }
        }
        row
    }
}
