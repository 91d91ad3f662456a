//! Playing the tracks of an animated AVIF.

use std::sync::Arc;

use super::av1::{Decoder, Frame};
use crate::codec::formats::heif::boxes::Reader;
use crate::codec::formats::heif::draw::{Paint, check_cost, rows_of, unpremultiply};
use crate::codec::formats::heif::node::Node;
use crate::codec::formats::heif::{File, is_deep};
use crate::codec::{Animation, Error, ReadOptions, Result};
use crate::pixels::colour::Conversion;
use crate::pixels::parallel::Threads;
use crate::pixels::yuv::planar::Coding;
use crate::pixels::{Image, Rect, View, memory};

struct Stream {
    decoder: Decoder,
    samples: std::vec::IntoIter<(u64, u64)>,
    crop: Rect,
}

impl Stream {
    fn new(file: &File<'_>, id: u64, picture: &Node<'_>, crop: Rect) -> Result<Self> {
        let track = file.track(id).ok_or_else(|| Error::corrupt("a track is missing"))?;
        let samples = memory::copied(&track.samples)?.into_iter();
        Ok(Self { decoder: Decoder::new(picture.size, true)?, samples, crop })
    }

    fn next(&mut self, bytes: &[u8]) -> Result<Option<Frame>> {
        let Some(sample) = self.samples.next() else { return Ok(None) };
        self.decoder.decode(memory::copied(Reader(bytes).extent(sample)?)?).map(Some)
    }
}

pub struct Player {
    bytes: Arc<Vec<u8>>,
    colour: Stream,
    alpha: Option<Stream>,
    is_premultiplied: bool,
    coding: Option<Coding>,
    conversion: Option<Conversion>,
    threads: Threads,
    canvas: Image,
}

impl Player {
    pub fn new(bytes: Arc<Vec<u8>>, file: &File<'_>, options: &ReadOptions) -> Result<Self> {
        let (picture, id) = (file.picture(options)?, file.items.primary);
        check_cost(&picture, bytes.len(), options.max_pixels)?;
        let crop = picture.geometry.crop;
        let alpha = file.items.alpha_of(id).zip(picture.alpha.as_deref());
        Ok(Self {
            bytes,
            colour: Stream::new(file, id, &picture, crop)?,
            alpha: alpha.map(|(id, alpha)| Stream::new(file, id, alpha, crop)).transpose()?,
            is_premultiplied: picture.is_premultiplied(),
            coding: picture.coding(),
            conversion: options
                .conversion(picture.profile().filter(|_| is_deep(&picture)).as_ref()),
            threads: options.threads,
            canvas: Image::new(crop.width, crop.height)?,
        })
    }
}

impl Animation for Player {
    fn next_frame(&mut self) -> Result<Option<View<'_>>> {
        let Some(frame) = self.colour.next(&self.bytes)? else { return Ok(None) };
        let (mut canvas, mut planes) = (self.canvas.view_mut(), frame.planes());
        let rows = &mut rows_of(&mut canvas)?;
        planes.coding = self.coding.unwrap_or(planes.coding);
        let paint = self.conversion.as_ref().map_or(Paint::Colour, Paint::Converted);
        paint.apply(planes, self.colour.crop, rows, self.threads)?;
        if let Some(alpha) = &mut self.alpha {
            let frame = alpha.next(&self.bytes)?;
            let frame = frame.ok_or_else(|| Error::corrupt("a frame has no alpha"))?;
            Paint::Alpha.apply(frame.planes(), alpha.crop, rows, self.threads)?;
            if self.is_premultiplied {
                unpremultiply(rows);
            }
        }
        Ok(Some(self.canvas.view()))
    }
}
