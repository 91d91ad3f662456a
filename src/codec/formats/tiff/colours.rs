//! From rows of samples to pixels.

use super::directory::Directory;
use super::levels::{BLOCK, FULL, from_cmyk, from_lab, from_wide, narrow, unpremultiply};
use super::samples::{Channel, Samples};
use super::tags::{self, photometric};
use super::ycbcr::Matrix;
use crate::codec::common::Layout;
use crate::codec::common::layout::{BLACK, from_planes, grey_ramp, palette, vectorised};
use crate::codec::common::stretch::Channels;
use crate::codec::options::ByteOrder;
use crate::codec::{Error, Result};
use crate::pixels::colour::{self, Conversion, Profile};
use crate::pixels::{Rgba, blend, rows};

/// Four inks and alpha.
const MAX_CHANNELS: usize = 5;

/// One row of each of the planes that are needed.
pub type Planes<'a> = [&'a [u8]; MAX_CHANNELS];

/// Samples scaled to 16 bits, channel by channel.
type Block = [[u16; BLOCK]; MAX_CHANNELS];

enum Model {
    Grey,
    InverseGrey,
    Rgb,
    Palette(Vec<Rgba>),
    /// Cyan, magenta, yellow and, if there are four, black.
    Inks(usize),
    YCbCr(Matrix),
    /// Whether a* and b* are signed, or have 128 added.
    Lab {
        signed: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Alpha {
    None,
    Straight,
    Premultiplied,
}

/// A way round the general conversion, for the usual kinds of file.
enum Shortcut {
    Interleaved(Layout),
    Planes,
    /// The same layouts with 16 bits to a sample.
    Wide(Layout, ByteOrder),
    Cmyk,
}

pub struct Colours {
    /// The planes that are needed. [`convert`](Self::convert) takes a row of each.
    pub planes: Vec<usize>,
    /// The model's channels, and then alpha.
    channels: Vec<Channel>,
    model: Model,
    alpha: Alpha,
    shortcut: Option<Shortcut>,
}

impl Model {
    /// Whether multiplying by alpha means something for these samples.
    fn is_linear(&self) -> bool {
        matches!(self, Self::Grey | Self::InverseGrey | Self::Rgb | Self::Inks(_))
    }

    /// The model, and how many channels it has.
    fn parse(directory: &Directory<'_>, samples: &Samples) -> Result<(Self, usize)> {
        use photometric::*;
        let count = samples.bits.len();
        let extras = directory.numbers(tags::EXTRA_SAMPLES, count)?.len();
        Ok(match (samples.photometric, count) {
            (PALETTE, _) if directory.has(tags::COLOUR_MAP) && samples.bits[0] <= 16 => {
                (Self::Palette(colour_map(directory, 1 << samples.bits[0])?), 1)
            }
            (WHITE_IS_ZERO, _) | (INKS, ..=2) => (Self::InverseGrey, 1),
            (RGB | PALETTE | LINEAR_RAW, 3..) => (Self::Rgb, 3),
            (YCBCR, 3..) => (Self::YCbCr(Matrix::parse(directory, samples.bits[0])), 3),
            (CIE_LAB | ICC_LAB, 3..) => (Self::Lab { signed: samples.photometric == CIE_LAB }, 3),
            (INKS, _) => {
                let inks = (count - extras).clamp(3, 4);
                (Self::Inks(inks), inks)
            }
            (BLACK_IS_ZERO | RGB | PALETTE | MASK | YCBCR | CIE_LAB | ICC_LAB | LINEAR_RAW, _) => {
                (Self::Grey, 1)
            }
            (other, _) => {
                let what = format_args!("photometric interpretation {other} is not supported");
                return Err(Error::unsupported(what));
            }
        })
    }
}

fn colour_map(directory: &Directory<'_>, entries: usize) -> Result<Vec<Rgba>> {
    let map = directory.numbers(tags::COLOUR_MAP, 3 << 16)?;
    // Early writers stored 8-bit levels.
    let wide = map.iter().any(|&level| level > 0xff);
    let level = |at: usize| if wide { narrow(map[at] as u32 & FULL) } else { map[at] as u8 };
    let count = map.len() / 3;
    let colour = |at: usize| [level(at), level(count + at), level(2 * count + at), 0xff];
    Ok((0..entries).map(|at| if at < count { colour(at) } else { BLACK }).collect())
}

/// Which sample is alpha, if any, and of what kind.
fn find_alpha(
    directory: &Directory<'_>,
    count: usize,
    used: usize,
) -> Result<Option<(usize, Alpha)>> {
    let extras = directory.numbers(tags::EXTRA_SAMPLES, count - used)?;
    if extras.is_empty() && count == used + 1 {
        let matted = directory.number(tags::MATTEING).is_some_and(|matted| matted != 0);
        return Ok(Some((used, if matted { Alpha::Premultiplied } else { Alpha::Straight })));
    }
    Ok((count - extras.len()..).zip(extras).find_map(|(index, kind)| match kind {
        1 => Some((index, Alpha::Premultiplied)),
        // CorelDRAW writes 999.
        2 | 999 => Some((index, Alpha::Straight)),
        _ => None,
    }))
}

impl Colours {
    pub fn parse(directory: &Directory<'_>, samples: &Samples, shuffled: bool) -> Result<Self> {
        let count = samples.bits.len();
        let (model, used) = Model::parse(directory, samples)?;
        let found = find_alpha(directory, count, used)?;
        let alpha = found.map_or(Alpha::None, |(_, kind)| kind);
        let indices: Vec<_> = (0..used).chain(found.map(|(index, _)| index)).collect();
        let channels = indices.iter().map(|&index| samples.channel(index, shuffled)).collect();
        let all_bytes = samples.bits.iter().all(|&bits| bits == 8);
        let all_shorts =
            !samples.real && !samples.planar && samples.bits.iter().all(|&bits| bits == 16);
        let bits = samples.bits[0];
        let indexed = |colours| Some(Shortcut::Interleaved(Layout::Indexed(bits, colours)));
        let shortcut = match (&model, count, bits) {
            _ if samples.signed => None,
            (Model::Grey | Model::Rgb, ..) if all_bytes && samples.planar => Some(Shortcut::Planes),
            (Model::Grey | Model::Rgb, ..) if all_bytes && indices.len() == count => {
                Some(Shortcut::Interleaved(Layout::of_channels(count)))
            }
            (Model::Grey | Model::Rgb, ..)
                if all_shorts && alpha != Alpha::Premultiplied && indices.len() == count =>
            {
                Some(Shortcut::Wide(Layout::of_channels(count), samples.order))
            }
            (Model::Inks(4), 4, _) if all_bytes && !samples.planar => Some(Shortcut::Cmyk),
            (Model::Grey, 1, 1 | 2 | 4) => indexed(palette(grey_ramp(bits))),
            (Model::InverseGrey, 1, 1 | 2 | 4 | 8) => indexed(palette(grey_ramp(bits).rev())),
            (Model::Palette(map), 1, 1 | 2 | 4 | 8) => indexed(palette(map.iter().copied())),
            _ => None,
        };
        let planes = if samples.planar { indices } else { vec![0] };
        Ok(Self { planes, channels, model, alpha, shortcut })
    }

    pub fn has_alpha(&self) -> bool {
        self.alpha != Alpha::None
    }

    /// `None` unless these bytes are a profile for such samples.
    pub fn profile(&self, icc: &[u8]) -> Option<Profile> {
        let model = match self.model {
            Model::Grey | Model::InverseGrey => colour::Model::Grey,
            Model::Rgb | Model::Palette(_) | Model::YCbCr(_) => colour::Model::Rgb,
            Model::Inks(4) => colour::Model::Cmyk,
            Model::Inks(_) | Model::Lab { .. } => return None,
        };
        Profile::icc(icc, model)
    }

    /// `None` unless the samples are deep grey or RGB.
    pub fn deep_channels(&self, size: (usize, usize)) -> Option<Channels> {
        let count = match self.model {
            Model::Grey | Model::InverseGrey => 1,
            Model::Rgb => 3,
            _ => return None,
        };
        let first = Some(self.channels[0]).filter(|first| first.bits > 8)?;
        let are_shorts = self.channels.iter().all(Channel::is_short);
        Some(Channels {
            size,
            count,
            natural: first.range(),
            are_shorts,
            keep_alpha: self.has_alpha(),
        })
    }

    pub fn is_inverse(&self) -> bool {
        matches!(self.model, Model::InverseGrey)
    }

    /// Puts one channel in the place of each pixel, as the bytes of an `f32`.
    pub fn values(&self, channel: usize, planes: &Planes<'_>, left: usize, to: &mut [Rgba]) {
        let plane = planes[channel.min(self.planes.len() - 1)];
        for (x, to) in (left..).zip(to) {
            *to = self.channels[channel].value(plane, x).to_ne_bytes();
        }
    }

    /// Fills `to` with the pixels from column `left` on.
    pub fn convert(
        &self,
        profile: Option<&Conversion>,
        planes: &Planes<'_>,
        left: usize,
        to: &mut [Rgba],
    ) {
        match (&self.shortcut, profile) {
            (Some(Shortcut::Interleaved(layout)), _) => layout.convert(planes[0], left, to),
            (Some(Shortcut::Planes), _) => {
                let planes = planes.map(|plane| plane.get(left..).unwrap_or_default());
                from_planes(&planes[..self.planes.len()], to);
            }
            (Some(Shortcut::Wide(layout, order)), None) => {
                from_wide(layout, *order, planes[0], left, to)
            }
            (Some(Shortcut::Cmyk), None) => from_cmyk(&planes[0][left * 4..], to),
            _ => return self.convert_any(profile, planes, left, to),
        }
        if self.alpha == Alpha::Premultiplied && !rows::is_opaque(to) {
            to.iter_mut().for_each(|pixel| *pixel = blend::unpremultiply(*pixel));
        }
        profile.inspect(|profile| profile.row(to));
    }

    /// Converts by the profile while the samples still have all their bits.
    fn paint_by(&self, profile: &Conversion, block: &Block, to: &mut [Rgba]) {
        let [first, second, third, fourth, _] = block;
        let wide: [[u16; 4]; BLOCK] = match self.model {
            Model::Grey => first.map(|grey| [grey, grey, grey, u16::MAX]),
            Model::InverseGrey => first.map(|grey| [!grey, !grey, !grey, u16::MAX]),
            Model::Rgb => std::array::from_fn(|x| [first[x], second[x], third[x], u16::MAX]),
            Model::Inks(_) => {
                let inks: [_; BLOCK] =
                    std::array::from_fn(|x| [first[x], second[x], third[x], fourth[x]]);
                to.fill(BLACK);
                return profile.deep_ink_row(&inks[..to.len()], to);
            }
            _ => {
                self.paint(block, to);
                return profile.row(to);
            }
        };
        profile.deep_row(&wide[..to.len()], to);
    }

    fn convert_any(
        &self,
        profile: Option<&Conversion>,
        planes: &[&[u8]],
        left: usize,
        to: &mut [Rgba],
    ) {
        let mut block: Block = [[0; BLOCK]; MAX_CHANNELS];
        let last = self.channels.len() - 1;
        for (left, to) in (left..).step_by(BLOCK).zip(to.chunks_mut(BLOCK)) {
            for (index, (channel, levels)) in self.channels.iter().zip(&mut block).enumerate() {
                let plane = planes[index.min(self.planes.len() - 1)];
                channel.fetch(plane, left, &mut levels[..to.len()]);
            }
            if self.alpha == Alpha::Premultiplied && self.model.is_linear() {
                let (colours, alpha) = block.split_at_mut(last);
                colours
                    .iter_mut()
                    .for_each(|levels| unpremultiply(&mut levels[..to.len()], &alpha[0]));
            }
            match profile {
                Some(profile) => self.paint_by(profile, &block, to),
                None => vectorised(
                    #[inline(always)]
                    || self.paint(&block, to),
                ),
            }
            if self.has_alpha() {
                to.iter_mut().zip(block[last]).for_each(|(to, alpha)| to[3] = narrow(alpha.into()));
            }
        }
    }

    #[inline(always)]
    fn paint(&self, block: &Block, to: &mut [Rgba]) {
        #[inline(always)]
        fn each(block: &Block, to: &mut [Rgba], colour: impl Fn([u32; 4]) -> [u8; 3]) {
            for (x, to) in (0..BLOCK).zip(to) {
                let [r, g, b] = colour(std::array::from_fn(|channel| block[channel][x].into()));
                *to = (u32::from(r) | u32::from(g) << 8 | u32::from(b) << 16 | 0xff << 24)
                    .to_le_bytes();
            }
        }
        match &self.model {
            Model::Grey => each(block, to, |[level, ..]| [narrow(level); 3]),
            Model::InverseGrey => each(block, to, |[level, ..]| [narrow(FULL - level); 3]),
            Model::Rgb => each(block, to, |[r, g, b, _]| [narrow(r), narrow(g), narrow(b)]),
            Model::Palette(map) => {
                let shift = 16 - self.channels[0].bits;
                to.iter_mut()
                    .zip(block[0])
                    .for_each(|(to, level)| *to = map[usize::from(level >> shift)]);
            }
            Model::Inks(inks) => each(block, to, |[c, m, y, k]| {
                let paper = if *inks == 4 { FULL - k } else { FULL };
                let level = |ink: u32| narrow(((FULL - ink) * paper + FULL / 2) / FULL);
                [level(c), level(m), level(y)]
            }),
            Model::YCbCr(matrix) => each(block, to, |[y, cb, cr, _]| matrix.rgb(y, cb, cr)),
            Model::Lab { signed } => {
                let flip = u32::from(*signed) << 15;
                // An 8-bit sample was widened by repeating it, which would shift the grey point.
                let keep = if self.channels[1].bits == 8 { 0xff00 } else { FULL };
                let axis = |level: u32| ((level & keep) ^ flip) as f32 / 256.0 - 128.0;
                each(block, to, |[l, a, b, _]| from_lab(l as f32 / 655.35, axis(a), axis(b)));
            }
        }
    }
}
