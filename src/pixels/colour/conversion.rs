//! From a profile's samples to 8-bit sRGB, with the perceptual intent.

use super::cicp::CodePoints;
use super::icc;
use super::matrix::Shaper;
use super::profile::{Definition, Profile};
use super::table::{BLOCK, Table};
use crate::pixels::parallel::Threads;
use crate::pixels::{Rgba, ViewMut};

enum Method {
    Matrix(Shaper),
    Table(Table),
}

/// Grey goes in as equal red, green and blue. Rows stop at the end of the shorter of the two.
pub struct Conversion(Method);

impl Conversion {
    /// `None` if the pixels are to stay as they are: the profile is sRGB, or damaged.
    pub fn new(profile: &Profile) -> Option<Self> {
        let method = match &profile.definition {
            Definition::Cicp(CodePoints::SRGB) => return None,
            Definition::Cicp(codes) => Method::Matrix(codes.shaper(profile.peak_nits)?),
            Definition::Icc(bytes) => {
                let parsed = icc::colours(bytes)?;
                let table =
                    || parsed.lut_a_to_b_perceptual.as_ref().and_then(|_| Table::new(&parsed));
                (icc::hdr_shaper(&parsed, profile.peak_nits).map(Method::Matrix))
                    .or_else(|| table().map(Method::Table))
                    .or_else(|| icc::shaper(&parsed).map(Method::Matrix))?
            }
        };
        (!matches!(&method, Method::Matrix(shaper) if shaper.is_srgb())).then_some(Self(method))
    }

    /// Converts in place, and keeps alpha.
    pub fn row(&self, row: &mut [Rgba]) {
        match &self.0 {
            Method::Matrix(shaper) => shaper.row(row),
            Method::Table(table) => {
                let mut wide = [[0; 4]; BLOCK];
                for block in row.chunks_mut(BLOCK) {
                    let wide = &mut wide[..block.len()];
                    wide.iter_mut().zip(&*block).for_each(|(to, from)| *to = from.map(widened));
                    table.block(wide, block);
                }
            }
        }
    }

    /// The same for a whole picture.
    pub fn picture(&self, picture: ViewMut<'_>, threads: Threads) {
        let threads = threads.for_pixels(picture.width() * picture.height());
        let rows = (1_usize << 16).div_ceil(picture.width().max(1));
        threads.for_each(picture.bands(rows), |(_, mut band)| {
            band.rows().for_each(|row| self.row(row));
        });
    }

    /// From red, green, blue and alpha that run to 65535.
    pub fn deep_row(&self, from: &[[u16; 4]], to: &mut [Rgba]) {
        for (to, from) in to.iter_mut().zip(from) {
            to[3] = ((u32::from(from[3]) + 128) / 257) as u8;
        }
        self.colours(from, to);
    }

    /// From cyan, magenta, yellow and black, where 65535 is full ink. The alpha in `to` is kept.
    pub fn deep_ink_row(&self, from: &[[u16; 4]], to: &mut [Rgba]) {
        self.colours(from, to);
    }

    /// The same where 255 is full ink.
    pub fn ink_row(&self, from: &[[u8; 4]], to: &mut [Rgba]) {
        let mut wide = [[0; 4]; BLOCK];
        for (from, to) in from.chunks(BLOCK).zip(to.chunks_mut(BLOCK)) {
            wide.iter_mut().zip(from).for_each(|(to, from)| *to = from.map(widened));
            self.colours(&wide[..from.len()], to);
        }
    }

    fn colours(&self, from: &[[u16; 4]], to: &mut [Rgba]) {
        match &self.0 {
            Method::Matrix(shaper) => {
                for ([r, g, b, _], from) in to.iter_mut().zip(from) {
                    let value = |channel: usize| f32::from(from[channel]) * (1.0 / 65535.0);
                    [*r, *g, *b] = shaper.colour([value(0), value(1), value(2)]);
                }
            }
            Method::Table(table) => {
                from.chunks(BLOCK)
                    .zip(to.chunks_mut(BLOCK))
                    .for_each(|(from, to)| table.block(from, to));
            }
        }
    }
}

fn widened(value: u8) -> u16 {
    u16::from(value) * 257
}
