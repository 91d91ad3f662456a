//! JPEG.

use libjpeg_turbo_rs as turbo;

use super::{Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions};
use crate::pixels::{Image, View, ViewMut, rows};

pub struct Jpeg;

/// Interleaved 8-bit samples, every component at full resolution.
pub struct Samples {
    pub width: usize,
    pub height: usize,
    pub components: usize,
    pub data: Vec<u8>,
}

/// Decodes `stream`, whose tables may be in the stream `tables`, and ignores its colour markers.
///
/// With `from_ycc` the first three components are turned into RGB; otherwise all come as stored.
pub fn decode_samples(
    tables: &[u8],
    stream: &[u8],
    from_ycc: bool,
    options: &ReadOptions,
) -> Result<Samples> {
    let bytes = match tables.strip_suffix(&[0xff, 0xd9]) {
        Some(tables) => [tables, stream.get(2..).unwrap_or_default()].concat(),
        None => stream.to_vec(),
    };
    let turbo::JpegInfo { width, height, components, .. } =
        turbo::probe(&bytes).map_err(Error::corrupt)?;
    super::limits::check_pixels(width, height, options.max_pixels)?;
    if from_ycc && components == 3 {
        let image =
            turbo::decompress_to(&bytes, turbo::PixelFormat::Rgb).map_err(Error::corrupt)?;
        return Ok(Samples { width, height, components, data: image.data });
    }
    let raw = turbo::decompress_raw(&bytes).map_err(Error::corrupt)?;
    let sample = |at: usize| {
        let (pixel, c) = (at / components, at % components);
        let x = pixel % width * raw.plane_widths[c] / raw.plane_widths[0];
        let y = pixel / width * raw.plane_heights[c] / raw.plane_heights[0];
        raw.planes[c][y * raw.plane_widths[c] + x]
    };
    let data = (0..width * height * components).map(sample).collect();
    Ok(Samples { width, height, components, data })
}

impl Codec for Jpeg {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(&[0xff, 0xd8, 0xff])
    }

    fn describe(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Info> {
        let info = turbo::probe(source.all()?).map_err(Error::corrupt)?;
        Ok(Info::new(info.width, info.height, false))
    }

    fn decode(&self, source: &Source<'_>, _: &ReadOptions, mut out: ViewMut<'_>) -> Result<Report> {
        let image =
            turbo::decompress_to(source.all()?, turbo::PixelFormat::Rgb).map_err(Error::corrupt)?;
        for (to, from) in out.rows().zip(image.data.chunks(image.width * 3)) {
            rows::from_rgb(from, to);
        }
        Ok(Report::sized(image.width, image.height))
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let (width, height) = (picture.width(), picture.height());
        let bytes = turbo::compress(
            Image::copy_of(picture)?.pixels().as_flattened(),
            width,
            height,
            turbo::PixelFormat::Rgba,
            options.quality,
            turbo::Subsampling::S420,
        );
        Ok(Encoded { bytes: bytes.map_err(Error::request)?, report: Report::sized(width, height) })
    }
}
