//! GIF.

mod decode;
mod encode;
mod layout;
mod lzw;

use std::sync::Arc;

use self::layout::{Frame, Layout};
use crate::codec::canvas::{Canvas, Placement};
use crate::codec::{
    Animation, Codec, Disposal, Encoded, FrameControl, Info, Metadata, ReadOptions, Report, Result,
    Source, Timeline, WriteOptions, limits,
};
use crate::pixels::{Image, Rect, View, ViewMut};

pub struct Gif;

impl Codec for Gif {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        matches!(source.head(), [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', _, _, _, _, ..])
    }

    fn describe(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Info> {
        Layout::with(source, |layout| {
            let frame = layout.frame(source, options.index.unwrap_or(0), options)?;
            let (width, height) = (layout.width, layout.height);
            decode::check_plausible(source, width, height)?;
            let visible = frame.rect.clipped(width, height);
            let region = Some(visible).filter(|&rect| rect != Rect::whole(width, height));
            let alpha = region.is_some() || (frame.transparent.is_some() && options.with_alpha);
            let metadata = Metadata {
                aspect: layout.aspect,
                comment: frame.comment.as_deref().map(str::to_owned),
                frame: FrameControl { region, ..frame.control },
                ..Metadata::default()
            };
            Ok(Info { metadata, ..Info::new(width, height, alpha) })
        })
    }

    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        out: ViewMut<'_>,
    ) -> Result<Report> {
        let (index, width, height) = (options.index.unwrap_or(0), out.width(), out.height());
        let frame = Layout::with(source, |layout| {
            limits::check_unchanged(&out, layout.width, layout.height)?;
            layout.frame(source, index, options)
        })?;
        decode::decode(source, &frame, options, out.crop(frame.rect))?;
        Ok(Report::sized(width, height).field("Page index", index))
    }

    fn timeline(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Timeline> {
        Layout::with(source, |layout| {
            layout.search_all(source, options)?;
            let delays = layout.frames.iter().map(|frame| u32::from(frame.control.delay) * 10);
            Ok(match layout.frames.len() {
                1 => Timeline::stills(1),
                frames => Timeline { frames, delays: delays.collect(), plays: Some(layout.plays) },
            })
        })
    }

    fn animate(
        &self,
        bytes: Arc<Vec<u8>>,
        options: &ReadOptions,
    ) -> Result<Option<Box<dyn Animation>>> {
        let source = Source::owned(bytes);
        let mut layout = Layout::new(&source)?;
        layout.search_all(&source, options)?;
        if layout.frames.len() < 2 {
            return Ok(None);
        }
        limits::check_pixels(layout.width, layout.height, options.max_pixels)?;
        decode::check_plausible(&source, layout.width, layout.height)?;
        let canvas = Canvas::new(layout.width, layout.height)?;
        Ok(Some(Box::new(Player { source, layout, options: options.clone(), canvas, index: 0 })))
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(&[picture], options)
    }

    fn encode_many(&self, pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
        encode::encode(pictures, options)
    }
}

struct Player {
    source: Source<'static>,
    layout: Layout,
    options: ReadOptions,
    canvas: Canvas,
    index: usize,
}

impl Player {
    fn placement(&self, frame: &Frame) -> Result<Placement> {
        let Layout { width, height, background, ref frames, .. } = self.layout;
        let first = &frames[0];
        // An animation that has shown no transparency is cleared to its background colour.
        let opaque = first.rect.clipped(width, height) == Rect::whole(width, height)
            && first.transparent.or(frame.transparent).is_none();
        Ok(Placement {
            rect: frame.rect.clipped(width, height),
            blend: true,
            disposal: frame.control.disposal.unwrap_or(Disposal::Keep),
            background: match opaque {
                true => decode::palette(&self.source, frame)?[usize::from(background)],
                false => [0; 4],
            },
        })
    }
}

impl Animation for Player {
    fn next_frame(&mut self) -> Result<Option<View<'_>>> {
        let Some(frame) = self.layout.frames.get(self.index) else { return Ok(None) };
        self.index += 1;
        let placement = self.placement(frame)?;
        let mut patch = Image::new(placement.rect.width, placement.rect.height)?;
        decode::decode(&self.source, frame, &self.options, patch.view_mut())?;
        self.canvas.draw(patch.view(), placement).map(Some)
    }
}
