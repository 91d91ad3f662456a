//! PNG and APNG.

mod chunks;
mod decode;
mod encode;
mod expand;
mod fault;
mod header;
mod unfilter;

use std::sync::Arc;

use self::chunks::{Contents, Frame, Piece};
use self::expand::Expander;
use self::header::Header;
use crate::codec::canvas::Canvas;
use crate::codec::common::stretch::Channels;
use crate::codec::{
    Animation, Codec, Encoded, Error, Info, Metadata, ReadOptions, Report, Result, Source,
    Timeline, WriteOptions, limits,
};
use crate::pixels::mapping::Bounds;
use crate::pixels::{Image, Rect, Rgba, View, ViewMut};

pub struct Png;

const INCH: f64 = 0.0254;

/// The resolution as Img gives it, in whole dots per inch.
fn whole_dpi(contents: &Contents) -> Option<(f64, f64)> {
    let (x, y, metres) = contents.density?;
    metres.then(|| ((x * INCH).round(), (y * INCH).round()))
}

fn resolution(contents: &Contents, options: &ReadOptions) -> Metadata {
    match (whole_dpi(contents), contents.density) {
        (Some((x, y)), _) if !options.as_tk => Metadata::with_dpi(x, y),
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

/// Decodes the picture or its frames as the options ask.
struct Painter {
    header: Header,
    has_alpha: bool,
    expander: Expander,
    options: ReadOptions,
}

impl Painter {
    fn new(contents: &Contents, file: &[u8], options: &ReadOptions) -> Self {
        Self {
            header: contents.header,
            has_alpha: contents.has_alpha() || expand::alpha_scale(contents, options) < 1.0,
            expander: Expander::new(contents, file, options),
            options: options.clone(),
        }
    }

    fn paint(&self, file: &[u8], pieces: &[Piece], mut out: ViewMut<'_>) -> Result<()> {
        let Self { header, options, .. } = self;
        // A gamma alone is Img's option, which works on the finished pixels.
        let stretches = header.depth == 16 && options.mapped;
        if !stretches || self.has_alpha {
            let expand = |from: &[u8], to: &mut [Rgba]| self.expander.row(from, to);
            decode::decode(file, *header, pieces, &expand, options.threads, out.reborrow())?;
        }
        if !stretches {
            return Ok(());
        }
        let size = (out.width(), out.height());
        let channels = Channels {
            size,
            count: if header.colour.channels() < 3 { 1 } else { 3 },
            natural: Bounds::from_zero(u16::MAX.into()),
            are_shorts: true,
            keep_alpha: self.has_alpha,
        };
        channels.stretch(options, Rect::whole(size.0, size.1), out, |channel, samples| {
            let expand = |from: &[u8], to: &mut [Rgba]| expand::channel(*header, channel, from, to);
            decode::decode(file, *header, pieces, &expand, options.threads, samples)
        })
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
        let file = source.all()?;
        Ok(Info {
            orientation: contents.orientation,
            profile: contents.profile(file),
            converts_itself: true,
            metadata: Metadata {
                comment: contents.comment(file),
                exif: contents.exif.clone().map(|block| file[block].to_vec()),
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
        let file = source.all()?;
        Painter::new(&contents, file, options).paint(file, pieces, out)?;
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
            painter: Painter::new(&contents, &bytes, options),
            canvas: Canvas::new(header.width, header.height)?,
            frames: frames.into_iter(),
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
    painter: Painter,
    frames: std::vec::IntoIter<Frame>,
    canvas: Canvas,
}

impl Animation for Player {
    fn next_frame(&mut self) -> Result<Option<View<'_>>> {
        let Some(Frame { placement, pieces, .. }) = self.frames.next() else { return Ok(None) };
        let mut patch = Image::new(placement.rect.width, placement.rect.height)?;
        self.painter.paint(&self.bytes, &pieces, patch.view_mut())?;
        self.canvas.draw(patch.view(), placement).map(Some)
    }
}
