//! `-map`, `-min`, `-max` and `-gamma` for deep samples that a codec has decoded into memory.

use bytemuck::Pod;

use super::Reading;
use super::deep::Samples;
use crate::codec::options::{ByteOrder, SampleType};
use crate::codec::{ReadOptions, Result, Source};
use crate::pixels::colour::Conversion;
use crate::pixels::mapping::{Bounds, Mapping};
use crate::pixels::{Image, Rect, ViewMut, memory};

pub trait Deep: Pod {
    const TYPE: SampleType;
}

impl Deep for u16 {
    const TYPE: SampleType = SampleType::U16;
}

impl Deep for f32 {
    const TYPE: SampleType = SampleType::F32;
}

impl Deep for f64 {
    const TYPE: SampleType = SampleType::F64;
}

/// Fills `out` from the samples of a whole picture of its size, in the file's own units.
///
/// The channels are grey, grey and alpha, RGB or RGBA. `full` is white, and opaque.
pub fn stretch<T: Deep>(
    samples: &[T],
    channels: usize,
    full: u16,
    options: &ReadOptions,
    out: ViewMut<'_>,
) -> Result<()> {
    let (width, height) = (out.width(), out.height());
    let mapping = mapping(options, Bounds::from_zero(full.into()));
    let source = Source::borrowed(bytemuck::cast_slice(samples));
    let reading = Reading { source: &source, options, part: Rect::whole(width, height) };
    let layout = Samples::new(0, (width, height), channels, (T::TYPE, ByteOrder::HOST));
    Samples { max: Some(full), ..layout }.read(reading, &mapping, out).map(drop)
}

/// The same as [`stretch`] for samples of up to 16 bits, or else what `conversion` makes of them.
pub fn stretch_or_convert(
    samples: &[u16],
    channels: usize,
    full: u16,
    conversion: Option<&Conversion>,
    options: &ReadOptions,
    mut out: ViewMut<'_>,
) -> Result<()> {
    let Some(conversion) = conversion.filter(|_| !options.stretches()) else {
        return stretch(samples, channels, full, options, out);
    };
    let mut wide = memory::zeroed(out.width())?;
    let scaled = |sample: u16| (u32::from(sample.min(full)) * 0xffff / u32::from(full)) as u16;
    for (from, to) in samples.chunks(wide.len() * channels).zip(out.rows()) {
        for (to, from) in wide.iter_mut().zip(from.chunks_exact(channels)) {
            *to = match *from {
                [grey] => [grey, grey, grey, full],
                [grey, alpha] => [grey, grey, grey, alpha],
                [r, g, b] => [r, g, b, full],
                _ => [from[0], from[1], from[2], from[3]],
            }
            .map(scaled);
        }
        conversion.deep_row(&wide, to);
    }
    Ok(())
}

/// For a codec that decodes straight into pixels and never holds its samples. It decodes once for
/// each channel, and puts the bytes of an `f32` in the place of each pixel.
pub struct Channels {
    pub size: (usize, usize),
    /// 1 for grey or 3 for RGB. Alpha is not stretched.
    pub count: usize,
    /// The samples for black and white, if no bounds are given or looked for.
    pub natural: Bounds,
    /// Whether the samples are whole numbers from 0 to 65535.
    pub are_shorts: bool,
    /// Whether `out` already holds the alpha.
    pub keep_alpha: bool,
}

impl Channels {
    /// Fills `out` with `part` of the picture. The bounds are those of the whole.
    pub fn stretch(
        &self,
        options: &ReadOptions,
        part: Rect,
        mut out: ViewMut<'_>,
        mut decode: impl FnMut(usize, ViewMut<'_>) -> Result<()>,
    ) -> Result<()> {
        let (width, height) = self.size;
        let (mut samples, mut grey) =
            (Image::new(width, height)?, Image::new(part.width, part.height)?);
        let mapping = mapping(options, self.natural);
        for channel in 0..self.count {
            decode(channel, samples.view_mut())?;
            let bytes = samples.pixels_mut().as_flattened_mut();
            if self.are_shorts {
                for at in 0..width * height {
                    let sample = f32::from_ne_bytes(bytes.as_chunks().0[at]) as u16;
                    bytes.as_chunks_mut().0[at] = sample.to_ne_bytes();
                }
            }
            let (kind, max) = match self.are_shorts {
                true => (SampleType::U16, Some(self.natural.high as u16)),
                false => (SampleType::F32, None),
            };
            let source = Source::borrowed(bytes);
            let layout = Samples { max, ..Samples::new(0, self.size, 1, (kind, ByteOrder::HOST)) };
            layout.read(Reading { source: &source, options, part }, &mapping, grey.view_mut())?;
            for (to, from) in out.rows().flatten().zip(grey.pixels()) {
                to[channel..3].fill(from[0]);
                to[3] |= if self.keep_alpha { 0 } else { 0xff };
            }
        }
        Ok(())
    }
}

/// A gamma alone bends the whole range of the samples.
fn mapping(options: &ReadOptions, natural: Bounds) -> Mapping {
    match options.mapped {
        true => options.mapping,
        false => Mapping { min: Some(natural.low), max: Some(natural.high), ..options.mapping },
    }
}
