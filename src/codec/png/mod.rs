//! PNG.

use std::io::Cursor;

use super::{Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions};
use crate::pixels::{Image, View, ViewMut};

pub struct Png;

fn open<'a>(source: &'a Source<'_>) -> Result<png::Reader<Cursor<&'a [u8]>>> {
    let mut decoder = png::Decoder::new(Cursor::new(source.all()?));
    decoder.set_transformations(png::Transformations::ALPHA | png::Transformations::STRIP_16);
    decoder.read_info().map_err(Error::corrupt)
}

impl Codec for Png {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"\x89PNG\r\n\x1a\n")
    }

    fn describe(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Info> {
        let (width, height) = open(source)?.info().size();
        Ok(Info::new(width as usize, height as usize, true))
    }

    fn decode(&self, source: &Source<'_>, _: &ReadOptions, mut out: ViewMut<'_>) -> Result<Report> {
        let mut reader = open(source)?;
        let mut data = vec![0; reader.output_buffer_size().unwrap_or_default()];
        let frame = reader.next_frame(&mut data).map_err(Error::corrupt)?;
        for (to, from) in out.rows().flatten().zip(data.chunks(frame.color_type.samples())) {
            *to = match *from {
                [grey, alpha] => [grey, grey, grey, alpha],
                _ => [from[0], from[1], from[2], from[3]],
            };
        }
        Ok(Report::sized(out.width(), out.height()))
    }

    fn encode(&self, picture: View<'_>, _: &WriteOptions) -> Result<Encoded> {
        let (width, height) = (picture.width(), picture.height());
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgba);
        let mut writer = encoder.write_header().map_err(Error::request)?;
        let image = Image::copy_of(picture)?;
        writer.write_image_data(image.pixels().as_flattened()).map_err(Error::request)?;
        writer.finish().map_err(Error::request)?;
        Ok(Encoded { bytes, report: Report::sized(width, height) })
    }
}
