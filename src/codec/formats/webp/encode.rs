//! Writing a still picture: lossless through `image-webp`, or lossy, in a container of our own.

use image_webp::{ColorType, EncoderParams, WebPEncoder};

use super::vp8;
use crate::codec::common::write::{self, rgb_or_rgba};
use crate::codec::{Error, Result, WriteOptions};
use crate::pixels::{View, memory};

pub const MAX_SIDE: usize = 16384;

pub const ALPHA_FLAG: u8 = 0x10;
const ICC_FLAG: u8 = 0x20;
const EXIF_FLAG: u8 = 0x08;

/// The contents of a `VP8L` chunk.
fn lossless(
    samples: &[u8],
    picture: View<'_>,
    colour: ColorType,
    predict: bool,
) -> Result<Vec<u8>> {
    const HEADERS_LEN: usize = 20;
    let (width, height) = (picture.width(), picture.height());
    memory::ensure_available((width * height) as u64 * 16)?;
    let (mut file, mut settings) = (Vec::new(), EncoderParams::default());
    settings.use_predictor_transform = predict;
    let mut encoder = WebPEncoder::new(&mut file);
    encoder.set_params(settings);
    encoder.encode(samples, width as u32, height as u32, colour).map_err(Error::request)?;
    let len = u32::from_le_bytes([file[16], file[17], file[18], file[19]]) as usize;
    file.drain(..HEADERS_LEN);
    file.truncate(len);
    Ok(file)
}

/// The contents of an `ALPH` chunk: alpha as a lossless grey picture, with no header.
fn alpha(picture: View<'_>, options: &WriteOptions) -> Result<Vec<u8>> {
    const HEADER_LEN: usize = 5;
    const IS_LOSSLESS: u8 = 1;
    let plane = write::plain(&[], picture, (picture.width(), false), options, |row, to| {
        write::to_plane(row, 3, to);
    })?;
    let [plain, predicted] =
        [false, true].map(|predict| lossless(&plane, picture, ColorType::L8, predict));
    let mut packed = std::cmp::min_by_key(plain?, predicted?, Vec::len);
    packed.splice(..HEADER_LEN, [IS_LOSSLESS]);
    Ok(packed)
}

pub fn encode(picture: View<'_>, options: &WriteOptions) -> Result<Vec<u8>> {
    let (width, height) = (picture.width(), picture.height());
    let most = if options.lossy_quality.is_some() { vp8::MAX_SIDE } else { MAX_SIDE };
    if picture.is_empty() || width.max(height) > most {
        return Err(Error::request(format_args!(
            "each side must be from 1 to {most} pixels, not {width}x{height}"
        )));
    }
    let has_alpha = options.with_alpha && !picture.is_opaque();
    let mut chunks = Vec::from_iter(options.icc.clone().map(|icc| (b"ICCP", icc)));
    if let Some(quality) = options.lossy_quality {
        chunks.extend(
            has_alpha.then(|| alpha(picture, options)).transpose()?.map(|alpha| (b"ALPH", alpha)),
        );
        chunks.push((b"VP8 ", vp8::encode(picture, quality, has_alpha)?));
    } else {
        let (samples, channels) = rgb_or_rgba(picture, options)?;
        let colour = if channels == 4 { ColorType::Rgba8 } else { ColorType::Rgb8 };
        chunks.push((b"VP8L", lossless(&samples, picture, colour, true)?));
    }
    chunks.extend(options.exif.clone().map(|exif| (b"EXIF", exif)));
    if chunks.len() > 1 {
        let flags = (u8::from(has_alpha) * ALPHA_FLAG)
            | options.icc.as_ref().map_or(0, |_| ICC_FLAG)
            | options.exif.as_ref().map_or(0, |_| EXIF_FLAG);
        let sides = [width, height].map(|side| (side as u32 - 1).to_le_bytes());
        chunks.insert(0, (b"VP8X", [&[flags, 0, 0, 0], &sides[0][..3], &sides[1][..3]].concat()));
    }

    let len = 4 + chunks.iter().map(|(_, body)| 8 + body.len().next_multiple_of(2)).sum::<usize>();
    let mut file = memory::with_capacity(8 + len)?;
    file.extend([*b"RIFF", write::long(len)?.to_le_bytes(), *b"WEBP"].as_flattened());
    for (name, body) in chunks {
        file.extend([*name, (body.len() as u32).to_le_bytes()].as_flattened());
        file.extend(body);
        file.resize(file.len().next_multiple_of(2), 0);
    }
    Ok(file)
}
