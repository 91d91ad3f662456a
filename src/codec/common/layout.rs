//! The ways in which a row of a file holds its pixels.

use fearless_simd::{Level, dispatch};

use crate::pixels::{Rgba, rows};

pub type Palette = [Rgba; 256];

pub const BLACK: Rgba = [0, 0, 0, 0xff];
pub const WHITE: Rgba = [0xff; 4];

pub const fn grey(level: u8) -> Rgba {
    [level, level, level, 0xff]
}

/// Runs a loop as compiled for the best vector instructions that this processor has.
///
/// The closure must be `#[inline(always)]`, or it is compiled only for the baseline.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(Level::new(), _ => work())
}

/// A palette that starts with `colours`. An index past them is black.
pub fn palette(colours: impl IntoIterator<Item = Rgba>) -> Box<Palette> {
    let mut palette = Box::new([BLACK; 256]);
    palette.iter_mut().zip(colours).for_each(|(entry, colour)| *entry = colour);
    palette
}

/// The greys from black to white that `bits` bits, up to 8, stand for.
pub fn grey_ramp(bits: usize) -> impl DoubleEndedIterator<Item = Rgba> {
    let max = (1u32 << bits) - 1;
    (0..=max).map(move |level| grey(((level * 255 + max / 2) / max) as u8))
}

/// Item `index` of a row of 1, 2, 4 or 8 bit items, of which the first is the highest in its byte.
#[inline(always)]
pub fn packed_item(row: &[u8], bits: usize, index: usize) -> u8 {
    (row[index * bits / 8] << (index * bits % 8)) >> (8 - bits)
}

#[derive(Clone)]
pub enum Layout {
    /// 1, 2, 4 or 8 bits to an index.
    Indexed(usize, Box<Palette>),
    Grey,
    GreyAlpha,
    Rgb,
    Bgr,
    Rgba,
    /// Little-endian words of 16, 24 or 32 bits, with fields for red, green, blue and alpha.
    Masked(usize, [Field; 4]),
}

impl Layout {
    /// Interleaved bytes: grey, grey and alpha, RGB or RGBA.
    pub fn of_channels(channels: usize) -> Self {
        match channels {
            1 => Self::Grey,
            2 => Self::GreyAlpha,
            3 => Self::Rgb,
            _ => Self::Rgba,
        }
    }

    /// A colour with no mask is 0, and with no alpha mask pixels are opaque.
    pub fn masked(bits: usize, [red, green, blue, alpha]: [u32; 4]) -> Self {
        let colour = |mask| Field::new(mask, 0);
        Self::Masked(bits, [colour(red), colour(green), colour(blue), Field::new(alpha, 0xff)])
    }

    pub fn bits(&self) -> usize {
        match self {
            Self::Indexed(bits, _) | Self::Masked(bits, _) => *bits,
            Self::Grey => 8,
            Self::GreyAlpha => 16,
            Self::Rgb | Self::Bgr => 24,
            Self::Rgba => 32,
        }
    }

    /// The bytes that `width` pixels take.
    pub fn row_len(&self, width: usize) -> usize {
        (width as u64 * self.bits() as u64).div_ceil(8) as usize
    }

    pub fn has_alpha(&self) -> bool {
        match self {
            Self::Indexed(_, palette) => !rows::is_opaque(&palette[..]),
            Self::Masked(_, fields) => fields[3].max != 0,
            Self::GreyAlpha | Self::Rgba => true,
            Self::Grey | Self::Rgb | Self::Bgr => false,
        }
    }

    /// Fills `to` with the pixels of `row` from column `left` on.
    pub fn convert(&self, row: &[u8], left: usize, to: &mut [Rgba]) {
        let from = &row[left * (self.bits() / 8)..];
        match self {
            Self::Indexed(1, palette) => from_bits(row, left, palette, to),
            Self::Indexed(2, palette) => from_packed::<4>(row, left, palette, to),
            Self::Indexed(4, palette) => from_packed::<2>(row, left, palette, to),
            Self::Indexed(_, palette) => rows::from_palette(from, palette, to),
            Self::Grey => rows::from_grey(from, to),
            Self::GreyAlpha => {
                for (to, &[grey, alpha]) in to.iter_mut().zip(from.as_chunks().0) {
                    *to = [grey, grey, grey, alpha];
                }
            }
            Self::Rgb => rows::from_rgb(from, to),
            Self::Bgr => rows::from_bgr(from, to),
            Self::Rgba => to.copy_from_slice(&from.as_chunks().0[..to.len()]),
            Self::Masked(16, fields) => from_masked::<2>(from, *fields, to),
            Self::Masked(24, fields) => from_masked::<3>(from, *fields, to),
            Self::Masked(_, fields) => from_masked::<4>(from, *fields, to),
        }
    }
}

/// Converts pixels of which `N` share a byte: whole bytes by `expand`, the ragged ends one by one.
#[inline(always)]
fn from_bytes<const N: usize>(
    (row, left): (&[u8], usize),
    palette: &Palette,
    to: &mut [Rgba],
    expand: impl Fn(u8) -> [Rgba; N],
) {
    let (head, rest) = to.split_at_mut((left.next_multiple_of(N) - left).min(to.len()));
    let (whole, tail) = rest.as_chunks_mut::<N>();
    for (to, &byte) in whole.iter_mut().zip(&row[left.div_ceil(N)..]) {
        *to = expand(byte);
    }
    let tail_start = left + head.len() + whole.len() * N;
    for (x, to) in (left..).zip(head).chain((tail_start..).zip(tail)) {
        *to = palette[usize::from(packed_item(row, 8 / N, x))];
    }
}

fn from_packed<const N: usize>(row: &[u8], left: usize, palette: &Palette, to: &mut [Rgba]) {
    from_bytes::<N>((row, left), palette, to, |byte| {
        std::array::from_fn(|x| palette[usize::from(packed_item(&[byte], 8 / N, x))])
    });
}

fn from_bits(row: &[u8], left: usize, palette: &Palette, to: &mut [Rgba]) {
    // Four pixels are one vector store.
    let nibbles: [[Rgba; 4]; 16] =
        std::array::from_fn(|nibble| std::array::from_fn(|x| palette[nibble >> (3 - x) & 1]));
    from_bytes::<8>((row, left), palette, to, |byte| {
        bytemuck::cast([nibbles[usize::from(byte >> 4)], nibbles[usize::from(byte & 15)]])
    });
}

/// One channel within a word, and the fixed-point factor that scales it to 255.
#[derive(Clone, Copy)]
pub struct Field {
    shift: u32,
    max: u32,
    factor: u32,
    bias: u32,
}

impl Field {
    const POINT: u32 = 23;

    fn new(mask: u32, absent: u32) -> Self {
        if mask == 0 {
            return Self { shift: 0, max: 0, factor: 0, bias: absent << Self::POINT };
        }
        // Only the top 16 bits of a wider field can matter.
        let shift = mask.trailing_zeros().max(mask.ilog2().saturating_sub(15));
        let max = mask >> shift;
        Self { shift, max, factor: (255 << Self::POINT) / max, bias: 1 << (Self::POINT - 1) }
    }

    #[inline(always)]
    fn of(self, word: u32) -> u32 {
        ((word >> self.shift & self.max) * self.factor + self.bias) >> Self::POINT
    }
}

fn from_masked<const N: usize>(from: &[u8], [r, g, b, a]: [Field; 4], to: &mut [Rgba]) {
    vectorised(
        #[inline(always)]
        move || {
            for (to, bytes) in to.iter_mut().zip(from.as_chunks::<N>().0) {
                let mut word = [0; 4];
                word[..N].copy_from_slice(bytes);
                let w = u32::from_le_bytes(word);
                *to = (r.of(w) | g.of(w) << 8 | b.of(w) << 16 | a.of(w) << 24).to_le_bytes();
            }
        },
    );
}

/// Interleaves one to four rows of 8-bit samples: grey, grey and alpha, RGB or RGBA.
pub fn from_planes(planes: &[&[u8]], to: &mut [Rgba]) {
    match *planes {
        [] => {}
        [grey] => rows::from_grey(grey, to),
        [grey, alpha] => rows::from_planes(grey, grey, grey, Some(alpha), to),
        [r, g, b, ref more @ ..] => rows::from_planes(r, g, b, more.first().copied(), to),
    }
}

/// The sRGB level of linear light from 0 to 1.
pub fn srgb_level(light: f32) -> u8 {
    let level =
        if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    (level * 255.0 + 0.5) as u8
}
