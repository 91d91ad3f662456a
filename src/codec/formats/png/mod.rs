//! PNG and APNG.

mod chunks;
mod decode;
mod encode;
mod expand;
mod fault;
mod header;
mod unfilter;

use std::sync::Arc;

use self::chunks::{Contents, Frame};
use self::expand::Expander;
use self::header::Header;
use crate::codec::canvas::Canvas;
use crate::codec::{
    Animation, Codec, Encoded, Error, Info, Metadata, ReadOptions, Report, Result, Source,
    Timeline, WriteOptions, limits,
};
use crate::pixels::parallel::Threads;
use crate::pixels::{Image, View, ViewMut};

pub struct Png;

const INCH: f64 = 0.0254;

/// The resolution as Img gives it, in whole dots per inch.
fn whole_dpi(contents: &Contents) -> Option<(f64, f64)> {
    let (x, y, metres) = contents.density?;
    metres.then(|| ((x * INCH).round(), (y * INCH).round()))
}

fn resolution(contents: &Contents, options: &ReadOptions) -> Metadata {
    match (whole_dpi(contents), contents.density) {
        (Some((x, y)), _) if !options.tk_resolution => Metadata::with_dpi(x, y),
        // Tk's aspect is that of a pixel, so the inverse of Img's.
        (_, Some((x, y, metres))) => {
            Metadata { dpi: metres.then_some(x * INCH), aspect: Some(y / x), ..Metadata::default() }
        }
        _ => Metadata::default(),
    }
}

/// The frame that `-index` names, or `None` for the default picture.
fn chosen<'a>(contents: &'a Contents, options: &ReadOptions) -> Result<Option<&'a Frame>> {
    let Some(index) = options.index else { return Ok(None) };
    match contents.frames()?.get(index) {
        None if index > 0 => Err(Error::no_such_index(index)),
        frame => Ok(frame),
    }
}

impl Codec for Png {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        Header::parse(source.head()).is_some()
    }

    fn describe(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Info> {
        let contents = Contents::read(source)?;
        let alpha = (contents.has_alpha() && options.with_alpha)
            || expand::alpha_scale(&contents, options) < 1.0
            || chosen(&contents, options)?.is_some();
        Ok(Info {
            orientation: contents.orientation,
            metadata: Metadata {
                comment: contents.comment(source.all()?),
                ..resolution(&contents, options)
            },
            ..Info::new(contents.header.width, contents.header.height, alpha)
        })
    }

    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        out: ViewMut<'_>,
    ) -> Result<Report> {
        let contents = Contents::read(source)?;
        let header = contents.header;
        limits::check_unchanged(&out, header.width, header.height)?;
        let (pieces, out) = match chosen(&contents, options)? {
            Some(frame) => (&frame.pieces, out.crop(frame.placement.rect)),
            None => (&contents.pieces, out),
        };
        let expander = Expander::new(&contents, options);
        decode::decode(source.all()?, header, pieces, &expander, options.threads, out)?;
        if !options.verbose {
            return Ok(Report::default());
        }
        Ok(Report::sized(header.width, header.height)
            .dpi(whole_dpi(&contents).or(Some((-1.0, -1.0))))
            .field("Num channels", header.colour.channels())
            .field("Bits per channel", header.depth)
            // The file's own gamma is never applied, and Img reports it so.
            .field("File gamma", "None"))
    }

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        let contents = Contents::read(source)?;
        let delays: Vec<u32> = contents.frames()?.iter().map(|frame| frame.delay).collect();
        Ok(match delays.len() {
            0 => Timeline::stills(1),
            frames => Timeline { frames, delays, plays: contents.plays },
        })
    }

    fn animate(
        &self,
        bytes: Arc<Vec<u8>>,
        options: &ReadOptions,
    ) -> Result<Option<Box<dyn Animation>>> {
        let contents = Contents::read(&Source::borrowed(&bytes))?;
        let (header, frames) = (contents.header, contents.frames()?.to_vec());
        if frames.is_empty() {
            return Ok(None);
        }
        limits::check_pixels(header.width, header.height, options.max_pixels)?;
        Ok(Some(Box::new(Player {
            expander: Expander::new(&contents, options),
            canvas: Canvas::new(header.width, header.height)?,
            frames: frames.into_iter(),
            threads: options.threads,
            header,
            bytes,
        })))
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(&[picture], options)
    }

    fn encode_many(&self, pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
        encode::encode(pictures, options)
    }
}

struct Player {
    bytes: Arc<Vec<u8>>,
    header: Header,
    expander: Expander,
    frames: std::vec::IntoIter<Frame>,
    canvas: Canvas,
    threads: Threads,
}

impl Animation for Player {
    fn next_frame(&mut self) -> Result<Option<View<'_>>> {
        let Some(Frame { placement, pieces, .. }) = self.frames.next() else { return Ok(None) };
        let mut patch = Image::new(placement.rect.width, placement.rect.height)?;
        decode::decode(
            &self.bytes,
            self.header,
            &pieces,
            &self.expander,
            self.threads,
            patch.view_mut(),
        )?;
        self.canvas.draw(patch.view(), placement).map(Some)
    }
}
