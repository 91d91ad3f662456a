//! JPEG XL, for reading.

mod container;
mod header;
mod render;

use std::borrow::Cow;
use std::sync::Arc;

use jxl_oxide::{AllocTracker, InitializeResult, JxlImage, JxlImageBuilder};

use self::header::Header;
use crate::codec::limits::{check_frames, check_pixels, check_unchanged};
use crate::codec::{
    Animation, Codec, Error, Info, Metadata, ReadOptions, Report, Result, Source, Timeline,
};
use crate::pixels::{Image, Orientation, View, ViewMut, memory};

/// The decoder works in floating point, and may keep several frames to refer to.
const WORKING_BYTES: u64 = 48;
const MOST_WORKING_BYTES: u64 = 4 * WORKING_BYTES;
const LEAST_BUDGET: u64 = 256 << 20;

pub struct Jxl;

fn failure(error: Box<dyn std::error::Error + Send + Sync>) -> Error {
    match error.downcast::<std::io::Error>() {
        Ok(error) => (*error).into(),
        Err(error) => Error::corrupt(error),
    }
}

fn builder(pixels: u64) -> JxlImageBuilder {
    let budget = pixels.saturating_mul(MOST_WORKING_BYTES).saturating_add(LEAST_BUDGET);
    JxlImage::builder()
        .alloc_tracker(AllocTracker::with_limit(usize::try_from(budget).unwrap_or(usize::MAX)))
}

/// Feeds in only as much as it takes to read the header.
fn header(bytes: &[u8]) -> Result<JxlImage> {
    let (mut pending, mut used, mut offered) = (builder(0).build_uninit(), 0, 0);
    while offered < bytes.len() {
        offered = (offered * 2 + 256).min(bytes.len());
        used += pending.feed_bytes(&bytes[used..offered]).map_err(failure)?;
        match pending.try_init().map_err(failure)? {
            InitializeResult::NeedMoreData(more) => pending = more,
            InitializeResult::Initialized(image) => return Ok(image),
        }
    }
    Err(Error::truncated())
}

/// The file's codestream, in a form that the decoder gets right.
fn codestream(file: &[u8]) -> Result<Cow<'_, [u8]>> {
    let mut bytes = container::codestream(file)?;
    if let Some(mut fields) = Header::read(&bytes)
        && let Some(preview) = fields.preview
    {
        let mut mended = fields.apply(&bytes)?;
        // Taken for a picture of its own, the preview tells where it lies, counted from the end.
        fields.size = preview;
        let alone = fields.apply(&bytes)?;
        let image = builder(0).read(&alone[..]).map_err(failure)?;
        let (frame, start) =
            image.frame(0).zip(image.frame_offset(0)).ok_or_else(Error::truncated)?;
        let ends = frame.toc().iter_bitstream_order().map(|one| one.offset + one.size as usize);
        let start = (mended.len() + start).saturating_sub(alone.len()).min(mended.len());
        mended.drain(start..mended.len().min(start + ends.max().unwrap_or(0)));
        bytes = mended.into();
    }
    if let Some(mut fields) = Header::read(&bytes).filter(Header::is_dimmed_by_decoder)
        && header(&bytes)?.hdr_type().is_none()
    {
        fields.rescale_white();
        bytes = fields.apply(&bytes)?.into();
    }
    Ok(bytes)
}

fn stored_size(image: &JxlImage) -> (usize, usize) {
    let size = &image.image_header().size;
    (size.width as usize, size.height as usize)
}

fn orientation(image: &JxlImage) -> Orientation {
    Orientation::from_exif(image.image_header().metadata.orientation).unwrap_or_default()
}

/// Parses every frame's header, but decodes no pixels.
fn load(bytes: &[u8], options: &ReadOptions) -> Result<JxlImage> {
    let (width, height) = stored_size(&header(bytes)?);
    check_pixels(width, height, options.max_pixels)?;
    let image = builder(width as u64 * height as u64).read(bytes).map_err(failure)?;
    check_frames(image.num_loaded_frames())?;
    if image.is_loading_done() && image.num_loaded_keyframes() > 0 {
        Ok(image)
    } else {
        Err(Error::truncated())
    }
}

fn draw(image: &JxlImage, index: usize, options: &ReadOptions, out: ViewMut<'_>) -> Result<()> {
    let (width, height) = stored_size(image);
    check_unchanged(&out, width, height)?;
    memory::ensure_available(width as u64 * height as u64 * WORKING_BYTES)?;
    let frame = image.render_frame(index).map_err(failure)?;
    // The crate always turns the picture upright, which here is the caller's choice.
    let turn = orientation(image);
    if turn == Orientation::NONE {
        return render::fill(image, frame.stream(), options, out);
    }
    let (width, height) = turn.size(width, height);
    let mut upright = Image::new(width, height)?;
    render::fill(image, frame.stream(), options, upright.view_mut())?;
    turn.inverse().apply(upright.view(), out);
    Ok(())
}

struct Player {
    image: JxlImage,
    options: ReadOptions,
    next: usize,
    canvas: Image,
}

impl Animation for Player {
    fn next_frame(&mut self) -> Result<Option<View<'_>>> {
        if self.next == self.image.num_loaded_keyframes() {
            return Ok(None);
        }
        draw(&self.image, self.next, &self.options, self.canvas.view_mut())?;
        self.next += 1;
        Ok(Some(self.canvas.view()))
    }
}

impl Codec for Jxl {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"\xff\x0a") || source.head().starts_with(container::SIGNATURE)
    }

    fn describe(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Info> {
        let image = header(&codestream(source.all()?)?)?;
        let (width, height) = stored_size(&image);
        Ok(Info {
            orientation: Some(orientation(&image)),
            profile: render::profile(&image),
            converts_itself: true,
            metadata: Metadata { exif: container::exif(source.all()?), ..Metadata::default() },
            ..Info::new(width, height, image.pixel_format().has_alpha())
        })
    }

    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        out: ViewMut<'_>,
    ) -> Result<Report> {
        let report = Report::sized(out.width(), out.height());
        draw(&load(&codestream(source.all()?)?, options)?, 0, options, out).map(|()| report)
    }

    fn timeline(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Timeline> {
        let bytes = codestream(source.all()?)?;
        if header(&bytes)?.image_header().metadata.animation.is_none() {
            return Ok(Timeline::stills(1));
        }
        let image = load(&bytes, options)?;
        let animation =
            image.image_header().metadata.animation.as_ref().ok_or_else(Error::truncated)?;
        let tick =
            1000.0 * f64::from(animation.tps_denominator) / f64::from(animation.tps_numerator);
        let frames =
            (0..image.num_loaded_keyframes()).filter_map(|index| image.frame_header(index));
        let delays: Vec<u32> =
            frames.map(|frame| (f64::from(frame.duration) * tick).round() as u32).collect();
        Ok(Timeline { frames: delays.len(), delays, plays: Some(animation.num_loops) })
    }

    fn animate(
        &self,
        bytes: Arc<Vec<u8>>,
        options: &ReadOptions,
    ) -> Result<Option<Box<dyn Animation>>> {
        let bytes = codestream(&bytes)?;
        if header(&bytes)?.image_header().metadata.animation.is_none() {
            return Ok(None);
        }
        // Every frame that has been drawn is kept, so the budget is that of the pixel limit.
        let mut image = load(&bytes, options)?;
        let (width, height) = stored_size(&image);
        let all = (width as u64 * height as u64).saturating_mul(image.num_loaded_frames() as u64);
        image = builder(all.min(options.max_pixels / 16)).read(&bytes[..]).map_err(failure)?;
        Ok(Some(Box::new(Player {
            image,
            options: options.clone(),
            next: 0,
            canvas: Image::new(width, height)?,
        })))
    }
}
