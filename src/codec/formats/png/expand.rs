//! From stored samples to RGBA pixels.

use super::chunks::Contents;
use super::header::{Colour, Header};
use crate::codec::ReadOptions;
use crate::pixels::colour::Conversion;
use crate::pixels::{Rgba, rows};

type Curve = [u8; 256];

pub struct Expander {
    header: Header,
    /// For pixels of one sample and at most 8 bits.
    palette: Option<Box<[Rgba; 256]>>,
    /// The stored bytes of the one colour that is transparent; empty if none is.
    key: Vec<u8>,
    /// Tk keeps the high byte of a 16-bit sample, and Img rounds it.
    cuts_short: bool,
    /// Tk also multiplies the alpha of such samples before it cuts them.
    deep_alpha_scale: Option<f64>,
    /// Already applied to a palette.
    conversion: Option<Conversion>,
    /// What the options do to colours and to alpha, if anything.
    curves: Option<Box<(Curve, Curve)>>,
}

impl Expander {
    pub fn new(contents: &Contents, file: &[u8], options: &ReadOptions) -> Self {
        let (header, transparency) = (contents.header, &contents.transparency);
        let mut palette = match (header.colour, header.depth) {
            (Colour::Indexed, _) => {
                let mut palette = Box::new([[0, 0, 0, 0xff]; 256]);
                rows::from_rgb(&contents.palette, &mut palette[..]);
                palette.iter_mut().zip(transparency).for_each(|(entry, &alpha)| entry[3] = alpha);
                Some(palette)
            }
            (Colour::Grey, depth @ ..=8) => {
                let most = (1 << depth) - 1;
                let clear = transparency.get(1).map(|&grey| usize::from(grey));
                Some(Box::new(std::array::from_fn(|index| {
                    let grey = (index * 255 / most) as u8;
                    [grey, grey, grey, if clear == Some(index) { 0 } else { 0xff }]
                })))
            }
            _ => None,
        };
        let key = match header.depth {
            16 => transparency.clone(),
            _ => transparency.iter().skip(1).step_by(2).copied().collect(),
        };
        let mut conversion = options.conversion(contents.profile(file).as_ref());
        if let Some(palette) = &mut palette {
            conversion.take().inspect(|conversion| conversion.row(&mut palette[..]));
        }
        let scale = alpha_scale(contents, options);
        let deep_alpha_scale =
            (options.as_tk && header.depth == 16 && scale < 1.0).then_some(scale);
        let curves =
            curves(contents, options, if deep_alpha_scale.is_some() { 1.0 } else { scale });
        Self {
            header,
            palette,
            key,
            cuts_short: options.as_tk,
            deep_alpha_scale,
            conversion,
            curves,
        }
    }

    pub fn row(&self, from: &[u8], to: &mut [Rgba]) {
        match (&self.conversion, self.header.depth) {
            (Some(conversion), 16) => self.convert_deep(conversion, from, to),
            (conversion, _) => {
                self.spread(from, to);
                conversion.iter().for_each(|conversion| conversion.row(to));
            }
        }
        self.adjust(from, to);
    }

    fn convert_deep(&self, conversion: &Conversion, from: &[u8], to: &mut [Rgba]) {
        const BLOCK: usize = 256;
        let channels = self.header.colour.channels();
        // A channel that the pixel lacks is its alpha.
        let places = if channels < 3 { [0, 0, 0, 1] } else { [0, 1, 2, 3] };
        let mut wide = [[0; 4]; BLOCK];
        for (from, to) in from.as_chunks().0.chunks(BLOCK * channels).zip(to.chunks_mut(BLOCK)) {
            for (to, from) in wide.iter_mut().zip(from.chunks_exact(channels)) {
                *to =
                    places.map(|at| from.get(at).map_or(u16::MAX, |&two| u16::from_be_bytes(two)));
            }
            conversion.deep_row(&wide[..to.len()], to);
        }
    }

    fn spread(&self, from: &[u8], to: &mut [Rgba]) {
        let Header { colour, depth, .. } = self.header;
        match (&self.palette, colour, depth) {
            (Some(palette), _, 8) => rows::from_palette(from, palette, to),
            (Some(palette), ..) => {
                for (to, &byte) in to.chunks_mut(8 / depth).zip(from) {
                    for (at, to) in to.iter_mut().enumerate() {
                        *to = palette[usize::from(byte << (at * depth) >> (8 - depth))];
                    }
                }
            }
            (_, Colour::Rgba, 8) => to.as_flattened_mut().copy_from_slice(from),
            (_, Colour::Rgb, 8) => rows::from_rgb(from, to),
            (_, _, 8) => spread(from, to, |[grey, alpha]| [grey, grey, grey, alpha]),
            (_, Colour::Grey, _) if self.cuts_short => spread(from, to, |[y, _]| [y, y, y, 0xff]),
            (_, Colour::GreyAlpha, _) if self.cuts_short => {
                spread(from, to, |[y, _, a, _]| [y, y, y, a])
            }
            (_, Colour::Rgb, _) if self.cuts_short => {
                spread(from, to, |[r, _, g, _, b, _]| [r, g, b, 0xff])
            }
            _ if self.cuts_short => spread(from, to, |[r, _, g, _, b, _, a, _]| [r, g, b, a]),
            (_, Colour::Grey, _) => spread::<2>(from, to, |p| [0, 0, 0, 1].map(|c| narrow(&p, c))),
            (_, Colour::GreyAlpha, _) => {
                spread::<4>(from, to, |p| [0, 0, 0, 1].map(|c| narrow(&p, c)))
            }
            (_, Colour::Rgb, _) => spread::<6>(from, to, |p| [0, 1, 2, 3].map(|c| narrow(&p, c))),
            _ => spread::<8>(from, to, |p| [0, 1, 2, 3].map(|c| narrow(&p, c))),
        }
    }

    fn adjust(&self, from: &[u8], to: &mut [Rgba]) {
        if self.palette.is_none() && !self.key.is_empty() {
            for (to, from) in to.iter_mut().zip(from.chunks_exact(self.key.len())) {
                if from.iter().eq(&self.key) {
                    to[3] = 0;
                }
            }
        }
        if let Some(scale) = self.deep_alpha_scale {
            let channels = self.header.colour.channels();
            for (to, from) in to.iter_mut().zip(from.as_chunks().0.chunks_exact(channels)) {
                let alpha =
                    if channels.is_multiple_of(2) { from[channels - 1] } else { [to[3]; 2] };
                to[3] = (f64::from(u16::from_be_bytes(alpha)) * scale / 256.0) as u8;
            }
        }
        if let Some((colour, alpha)) = self.curves.as_deref() {
            for pixel in to {
                let [r, g, b, a] = pixel.map(usize::from);
                *pixel = [colour[r], colour[g], colour[b], alpha[a]];
            }
        }
    }
}

/// Puts one 16-bit channel in the place of each pixel, as the bytes of an `f32`.
pub fn channel(header: Header, channel: usize, from: &[u8], to: &mut [Rgba]) {
    let samples = from.as_chunks().0[channel..].iter().step_by(header.colour.channels());
    for (to, &sample) in to.iter_mut().zip(samples) {
        *to = f32::from(u16::from_be_bytes(sample)).to_ne_bytes();
    }
}

fn spread<const N: usize>(from: &[u8], to: &mut [Rgba], convert: impl Fn([u8; N]) -> Rgba) {
    to.iter_mut().zip(from.as_chunks().0).for_each(|(to, &from)| *to = convert(from));
}

/// A 16-bit channel rounded to 8 bits. One that the pixel lacks is its alpha, so opaque.
#[inline(always)]
fn narrow(pixel: &[u8], channel: usize) -> u8 {
    let sample =
        pixel.as_chunks().0.get(channel).map_or(u16::MAX, |&bytes| u16::from_be_bytes(bytes));
    ((u32::from(sample) * 255 + 32895) >> 16) as u8
}

/// What multiplies every alpha. As in Img, nothing does once a file's own alpha is dropped.
pub fn alpha_scale(contents: &Contents, options: &ReadOptions) -> f64 {
    let applies = options.with_alpha || !contents.has_alpha();
    options.alpha_scale.filter(|_| applies).map_or(1.0, |scale| scale.clamp(0.0, 1.0))
}

fn curves(contents: &Contents, options: &ReadOptions, scale: f64) -> Option<Box<(Curve, Curve)>> {
    let gamma =
        Some(options.mapping.gamma).filter(|&gamma| gamma > 0.0 && !contents.srgb).unwrap_or(1.0);
    let drops_alpha = contents.has_alpha() && !options.with_alpha;
    (gamma != 1.0 || scale != 1.0 || drops_alpha).then(|| {
        Box::new((
            std::array::from_fn(|c| (255.0 * (c as f64 / 255.0).powf(1.0 / gamma)).round() as u8),
            std::array::from_fn(|a| if drops_alpha { 0xff } else { (a as f64 * scale) as u8 }),
        ))
    })
}
