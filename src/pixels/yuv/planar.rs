//! Planes of luma and chroma at any depth, as video codecs decode them, to red, green and blue.

use fearless_simd::{Level, dispatch};

use crate::pixels::{OutOfMemory, Rgba, memory};

/// How many chroma samples there are for each of luma.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Chroma {
    #[default]
    None,
    /// 4:2:0
    Quarter,
    /// 4:2:2
    Half,
    /// 4:4:4
    Full,
}

impl Chroma {
    /// How many times it is halved, across and down.
    pub fn shifts(self) -> (usize, usize) {
        match self {
            Self::Quarter => (1, 1),
            Self::Half => (1, 0),
            Self::None | Self::Full => (0, 0),
        }
    }
}

/// How samples stand for colours, in the numbers of ITU-T H.273.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coding {
    pub primaries: u16,
    pub transfer: u16,
    pub matrix: u16,
    pub full_range: bool,
}

impl Coding {
    pub const UNSPECIFIED: u16 = 2;
    const IDENTITY: u16 = 0;
    const YCGCO: u16 = 8;

    /// How much of luma is red, and how much blue.
    fn shares(self) -> (f32, f32) {
        // Matrices 12 and 13 follow from the primaries.
        match (self.matrix, self.primaries) {
            (1, _) | (12 | 13, 1 | 2) => (0.2126, 0.0722),
            (4, _) => (0.30, 0.11),
            (7, _) => (0.212, 0.087),
            (9 | 10, _) | (12 | 13, 9) => (0.2627, 0.0593),
            (12 | 13, 12) => (0.229, 0.0793),
            _ => (0.299, 0.114),
        }
    }
}

impl Default for Coding {
    fn default() -> Self {
        let unknown = Self::UNSPECIFIED;
        Self { primaries: unknown, transfer: unknown, matrix: unknown, full_range: false }
    }
}

#[derive(Clone, Copy)]
pub enum Samples<'a> {
    Bytes(&'a [u8]),
    Words(&'a [u16]),
}

#[derive(Clone, Copy)]
pub struct Plane<'a> {
    pub samples: Samples<'a>,
    /// In samples.
    pub stride: usize,
    pub depth: u8,
}

impl Default for Plane<'_> {
    fn default() -> Self {
        Self { samples: Samples::Bytes(&[]), stride: 0, depth: 8 }
    }
}

impl Plane<'_> {
    /// Fills `to` from column `x` on with three parts of row `near` and one of row `far`.
    #[inline(always)]
    fn mix(&self, x: usize, (near, far): (usize, usize), to: &mut [f32]) {
        #[inline(always)]
        fn mix<T: Copy + Into<i32>>(near: &[T], far: &[T], to: &mut [f32]) {
            for ((to, &near), &far) in to.iter_mut().zip(near).zip(far) {
                *to = (3 * near.into() + far.into()) as f32 * 0.25;
            }
        }
        let (near, far) = (near * self.stride + x, far * self.stride + x);
        match self.samples {
            Samples::Bytes(all) => mix(&all[near..], &all[far..], to),
            Samples::Words(all) => mix(&all[near..], &all[far..], to),
        }
    }

    /// What to take from a sample, and then multiply it by, for 0 to 1 or, if `signed`, ±0.5.
    fn scale(&self, full_range: bool, signed: bool) -> (f32, f32) {
        let unit = f32::from(1u16 << (self.depth - 8));
        let (zero, span) = match (full_range, signed) {
            (true, false) => (0.0, 256.0 * unit - 1.0),
            (true, true) => (128.0 * unit, 256.0 * unit - 1.0),
            (false, false) => (16.0 * unit, 219.0 * unit),
            (false, true) => (128.0 * unit, 224.0 * unit),
        };
        (zero, span.recip())
    }
}

#[derive(Clone, Copy)]
pub struct Planes<'a> {
    pub width: usize,
    pub height: usize,
    pub chroma: Chroma,
    /// Whether halved chroma is interpolated, as by libavif, or repeated, as by libheif.
    pub smooth_chroma: bool,
    pub coding: Coding,
    /// Luma, then blue and red chroma.
    pub planes: [Plane<'a>; 3],
}

/// Part of a row as red, green and blue, each from 0 to 1 unless it is out of gamut.
#[derive(Default)]
pub struct Row {
    pub channels: [Vec<f32>; 3],
    narrow: Vec<f32>,
}

impl Row {
    /// Fills this with `len` pixels from `x` and `y` on.
    pub fn read(
        &mut self,
        planes: &Planes<'_>,
        (x, y): (usize, usize),
        len: usize,
    ) -> Result<(), OutOfMemory> {
        if self.channels[0].len() != len {
            self.channels = [memory::zeroed(len)?, memory::zeroed(len)?, memory::zeroed(len)?];
            self.narrow = memory::zeroed(len / 2 + 3)?;
        }
        dispatch!(Level::new(), _ => {
            planes.planes[0].mix(x, (y, y), &mut self.channels[0]);
            if planes.chroma != Chroma::None {
                (1..3).for_each(#[inline(always)] |which| self.read_chroma(planes, which, x, y));
            }
            self.convert(planes);
        });
        Ok(())
    }

    /// Each sample of a halved plane lies amid the pixels that it stands for.
    #[inline(always)]
    fn read_chroma(&mut self, planes: &Planes<'_>, which: usize, x: usize, y: usize) {
        let (plane, to) = (&planes.planes[which], &mut self.channels[which][..]);
        let rows = match planes.chroma {
            Chroma::Full => return plane.mix(x, (y, y), to),
            Chroma::Quarter if !planes.smooth_chroma => (y / 2, y / 2),
            Chroma::Quarter if y % 2 == 1 => (y / 2, (y / 2 + 1).min((planes.height - 1) / 2)),
            Chroma::Quarter => (y / 2, (y / 2).saturating_sub(1)),
            _ => (y, y),
        };
        // `narrow` begins with the sample before that of `x`. At a side, the last is repeated.
        let (narrow, skip) = (&mut self.narrow[..], usize::from(x < 2));
        let first = x / 2 + skip - 1;
        let end = narrow.len().min(planes.width.div_ceil(2) - first + skip);
        plane.mix(first, rows, &mut narrow[skip..end]);
        narrow[0] = narrow[skip];
        let last = narrow[end - 1];
        narrow[end..].fill(last);

        // Between two samples lie an odd pixel and an even one.
        let share = if planes.smooth_chroma { 0.25 } else { 0.0 };
        let between = |near: f32, far: f32| near + share * (far - near);
        let (first, rest) = to.split_at_mut(1 - x % 2);
        first.fill(between(narrow[1], narrow[0]));
        let (pairs, odd) = rest.as_chunks_mut();
        for ((pair, &left), &right) in pairs.iter_mut().zip(&narrow[1..]).zip(&narrow[2..]) {
            *pair = [between(left, right), between(right, left)];
        }
        odd.fill(between(narrow[pairs.len() + 1], narrow[pairs.len() + 2]));
    }

    #[inline(always)]
    fn convert(&mut self, planes: &Planes<'_>) {
        let Coding { matrix, full_range, .. } = planes.coding;
        let (black, luma) = planes.planes[0].scale(full_range, false);
        let (zero, chroma) = planes.planes[1].scale(full_range, matrix != Coding::IDENTITY);
        let (red_share, blue_share) = planes.coding.shares();
        let [y, u, v] = &mut self.channels;
        let pixels = y.iter_mut().zip(u).zip(v);
        macro_rules! each {
            (|$y:ident, $u:pat_param, $v:pat_param| $rgb:expr) => {
                for ((a, b), c) in pixels {
                    let ($y, $u, $v) =
                        ((*a - black) * luma, (*b - zero) * chroma, (*c - zero) * chroma);
                    [*a, *b, *c] = $rgb;
                }
            };
        }
        match matrix {
            _ if planes.chroma == Chroma::None => each!(|y, _, _| [y; 3]),
            Coding::IDENTITY => each!(|y, u, v| [v, y, u]),
            Coding::YCGCO => each!(|y, u, v| [y - u + v, y + u, y - u - v]),
            _ => each!(|y, u, v| {
                let red = y + 2.0 * (1.0 - red_share) * v;
                let blue = y + 2.0 * (1.0 - blue_share) * u;
                let green = y - red_share * red - blue_share * blue;
                [red, green / (1.0 - red_share - blue_share), blue]
            }),
        }
    }

    #[inline(always)]
    fn pixels(&self) -> impl Iterator<Item = [f32; 3]> {
        let [red, green, blue] = &self.channels;
        red.iter().zip(green).zip(blue).map(|((&red, &green), &blue)| [red, green, blue])
    }

    pub fn to_rgba(&self, to: &mut [Rgba]) {
        dispatch!(Level::new(), _ => for (to, [red, green, blue]) in to.iter_mut().zip(self.pixels()) {
            let [red, green, blue] = [whole(red, 255.0), whole(green, 255.0), whole(blue, 255.0)];
            *to = (red | green << 8 | blue << 16 | 0xff << 24).to_le_bytes();
        });
    }

    /// Opaque pixels that run to 65535.
    pub fn to_deep(&self, to: &mut [[u16; 4]]) {
        dispatch!(Level::new(), _ => for (to, [red, green, blue]) in to.iter_mut().zip(self.pixels()) {
            let deep = |value| whole(value, 65535.0) as u16;
            *to = [deep(red), deep(green), deep(blue), 0xffff];
        });
    }

    /// Takes the first channel for alpha.
    pub fn to_alpha(&self, to: &mut [Rgba]) {
        dispatch!(Level::new(), _ => for (to, &value) in to.iter_mut().zip(&self.channels[0]) {
            *to = (u32::from_le_bytes(*to) & 0xff_ffff | whole(value, 255.0) << 24).to_le_bytes();
        });
    }
}

/// `value` times `most`, rounded and cut off. Unlike a cast, this can be vectorised.
#[inline(always)]
fn whole(value: f32, most: f32) -> u32 {
    const UNITS_LAST: f32 = (1 << 23) as f32;
    ((value * most + 0.5).clamp(0.0, most).floor() + UNITS_LAST).to_bits() & 0xffff
}
