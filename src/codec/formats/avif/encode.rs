//! Writing a still AVIF, through `ravif`.

use ravif::{BitDepth, Encoder, Img, RGBA8};

use crate::codec::{Encoded, Error, Report, Result, WriteOptions};
use crate::pixels::colour::{Conversion, Model, Profile};
use crate::pixels::{Image, View, memory};

const DEFAULT_QUALITY: u8 = 75;

/// The encoder's fastest. It has no assembler here, and no threads, since its own would be a pool.
const SPEED: u8 = 10;

const MAX_SIDE: usize = 65535;

/// What the encoder may allocate for each pixel.
const WORKING_BYTES: u64 = 64;

pub fn encode(picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
    let (width, height) = (picture.width(), picture.height());
    if picture.is_empty() || width.max(height) > MAX_SIDE {
        return Err(Error::request(format_args!(
            "each side must be from 1 to {MAX_SIDE} pixels, not {width}x{height}"
        )));
    }
    let mut image = Image::copy_of(picture)?;
    // The encoder cannot store a profile, and always says that the file is sRGB.
    let profile = options.icc.as_ref().and_then(|icc| Profile::icc(icc, Model::Rgb));
    if let Some(conversion) = profile.as_ref().and_then(Conversion::new) {
        conversion.picture(image.view_mut(), options.threads);
    }
    let hidden = if options.with_alpha { 0 } else { 0xff };
    let mut pixels = memory::with_capacity(width * height)?;
    pixels.extend(image.pixels().iter().map(|&[r, g, b, a]| RGBA8::new(r, g, b, a | hidden)));
    drop(image);

    memory::ensure_available((width as u64 + 256) * (height as u64 + 256) * WORKING_BYTES)?;
    let quality = f32::from(options.lossy_quality.unwrap_or(DEFAULT_QUALITY).clamp(1, 100));
    let mut encoder = Encoder::new()
        .with_quality(quality)
        .with_alpha_quality((quality + 100.0) / 2.0)
        .with_bit_depth(BitDepth::Eight)
        .with_speed(SPEED)
        .with_num_threads(Some(1));
    if let Some(exif) = &options.exif {
        encoder = encoder.with_exif(&exif[..]);
    }
    let encoded =
        encoder.encode_rgba(Img::new(&pixels[..], width, height)).map_err(Error::request)?;
    Ok(Encoded { bytes: encoded.avif_file, report: Report::sized(width, height) })
}
