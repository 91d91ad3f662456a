//! From a decoded frame to pixels.

use jxl_oxide::color::{ColourEncoding, Primaries, TransferFunction, WhitePoint};
use jxl_oxide::image::BitDepth;
use jxl_oxide::{ExtraChannelType, ImageStream, JxlImage, PixelFormat};

use crate::codec::common::stretch::stretch;
use crate::codec::{Error, ReadOptions, Result};
use crate::pixels::colour::{Conversion, Model, Profile};
use crate::pixels::{ViewMut, blend, memory};

/// The profile of the samples that the decoder gives.
pub fn profile(image: &JxlImage) -> Option<Profile> {
    let (metadata, format) = (&image.image_header().metadata, image.pixel_format());
    let model = match format {
        _ if format.is_grayscale() => Model::Grey,
        _ if format.has_black() => Model::Cmyk,
        _ => Model::Rgb,
    };
    let coded = || {
        let ColourEncoding::Enum(encoding) = &metadata.colour_encoding else { return None };
        let primaries = match (encoding.white_point, encoding.primaries) {
            (WhitePoint::D65, Primaries::Srgb) => 1,
            (WhitePoint::D65, Primaries::Bt2100) => 9,
            (WhitePoint::D65, Primaries::P3) => 12,
            _ => return None,
        };
        // Here BT.709 means its own curve, and not that of sRGB as it does in video.
        let transfer = encoding.tf.cicp().filter(|_| encoding.tf != TransferFunction::Bt709)?;
        Profile::cicp(primaries, transfer.into())
    };
    let rendered = || Profile::icc(&image.rendered_icc(), model);
    let profile = match image.original_icc() {
        // A lossy picture is decoded straight to sRGB if its profile is not a simple one.
        Some(_)
            if metadata.xyb_encoded && rendered().as_ref().and_then(Conversion::new).is_none() =>
        {
            Profile::SRGB
        }
        Some(icc) => Profile::icc(icc, model)?,
        None => coded().or_else(rendered)?,
    };
    // Encoders that do not know the peak state the most that PQ can hold.
    Some(profile.with_peak(metadata.tone_mapping.intensity_target as u16 % 10_000))
}

/// `out` has the size of the stream, which is that of the upright picture.
pub fn fill(
    image: &JxlImage,
    mut stream: ImageStream<'_>,
    options: &ReadOptions,
    out: ViewMut<'_>,
) -> Result<()> {
    let (metadata, format) = (&image.image_header().metadata, image.pixel_format());
    if stream.channels() as usize != format.channels() {
        return Err(Error::corrupt("a frame's channels are not those of the header"));
    }
    if options.stretches() && metadata.bit_depth.bits_per_sample() > 8 && !format.has_black() {
        return stretched(&mut stream, metadata.bit_depth, options, out);
    }
    let alpha = metadata.ec_info.iter().find(|channel| channel.is_alpha());
    let premultiplied = alpha.is_some_and(|alpha| {
        matches!(alpha.ty, ExtraChannelType::Alpha { alpha_associated: true })
    });
    match options.conversion(profile(image).as_ref()) {
        Some(conversion) => converted(&mut stream, format, premultiplied, &conversion, out),
        None => stored(&mut stream, format, premultiplied, out),
    }
}

fn stored(
    stream: &mut ImageStream<'_>,
    format: PixelFormat,
    premultiplied: bool,
    mut out: ViewMut<'_>,
) -> Result<()> {
    let channels = format.channels();
    let mut samples = memory::zeroed::<u8>(out.width() * channels)?;
    for row in out.rows() {
        stream.write_to_buffer(&mut samples);
        for (to, from) in row.iter_mut().zip(samples.chunks_exact(channels)) {
            let alpha = if format.has_alpha() { from[channels - 1] } else { 0xff };
            let inked = |ink: u8| ((u32::from(ink) * u32::from(from[3]) + 127) / 255) as u8;
            let pixel = match format {
                PixelFormat::Gray | PixelFormat::Graya => [from[0], from[0], from[0], alpha],
                PixelFormat::Rgb | PixelFormat::Rgba => [from[0], from[1], from[2], alpha],
                PixelFormat::Cmyk | PixelFormat::Cmyka => {
                    [inked(from[0]), inked(from[1]), inked(from[2]), alpha]
                }
            };
            *to = if premultiplied { blend::unpremultiply(pixel) } else { pixel };
        }
    }
    Ok(())
}

fn converted(
    stream: &mut ImageStream<'_>,
    format: PixelFormat,
    premultiplied: bool,
    conversion: &Conversion,
    mut out: ViewMut<'_>,
) -> Result<()> {
    let channels = format.channels();
    let mut samples = memory::zeroed::<u16>(out.width() * channels)?;
    let mut wide = memory::zeroed(out.width())?;
    for row in out.rows() {
        stream.write_to_buffer(&mut samples);
        for ((to, pixel), from) in
            wide.iter_mut().zip(&mut *row).zip(samples.chunks_exact(channels))
        {
            let alpha = if format.has_alpha() { from[channels - 1] } else { u16::MAX };
            let straight = |channel: usize| match u32::from(alpha) {
                alpha @ 1.. if premultiplied => {
                    (u32::from(from[channel]) * 0xffff / alpha).min(0xffff) as u16
                }
                _ => from[channel],
            };
            pixel[3] = ((u32::from(alpha) + 128) / 257) as u8;
            *to = match format {
                PixelFormat::Gray | PixelFormat::Graya => {
                    [straight(0), straight(0), straight(0), alpha]
                }
                PixelFormat::Rgb | PixelFormat::Rgba => {
                    [straight(0), straight(1), straight(2), alpha]
                }
                PixelFormat::Cmyk | PixelFormat::Cmyka => [0, 1, 2, 3].map(|ink| !straight(ink)),
            };
        }
        match format.has_black() {
            true => conversion.deep_ink_row(&wide, row),
            false => conversion.deep_row(&wide, row),
        }
    }
    Ok(())
}

fn stretched(
    stream: &mut ImageStream<'_>,
    depth: BitDepth,
    options: &ReadOptions,
    out: ViewMut<'_>,
) -> Result<()> {
    let channels = stream.channels() as usize;
    let mut samples = memory::zeroed::<f32>(out.width() * out.height() * channels)?;
    stream.write_to_buffer(&mut samples);
    let BitDepth::IntegerSample { bits_per_sample: bits @ ..=16 } = depth else {
        return stretch(&samples, channels, 1, options, out);
    };
    let full = u16::MAX >> (16 - bits);
    let mut whole = memory::with_capacity(samples.len())?;
    whole.extend(samples.into_iter().map(|sample| (sample * f32::from(full) + 0.5) as u16));
    stretch(&whole, channels, full, options, out)
}
