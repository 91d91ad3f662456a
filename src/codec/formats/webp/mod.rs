//! WebP: lossy, lossless and animated.

mod encode;
mod vp8;

use std::io::Cursor;
use std::sync::Arc;

use image_webp::{DecodingError, WebPDecoder};

use self::encode::{ALPHA_FLAG, MAX_SIDE};
use crate::codec::common::Fields;
use crate::codec::limits::{MAX_METADATA_BYTES, check_frames, check_unchanged};
use crate::codec::{
    Animation, Codec, Encoded, Error, Info, Metadata, ReadOptions, Report, Result, Source,
    Timeline, WriteOptions, exif,
};
use crate::pixels::colour::{Model, Profile};
use crate::pixels::{Image, Rect, Rgba, View, ViewMut, blend, memory, rows};

/// What the crate may allocate for each pixel, besides its output.
const WORKING_BYTES: u64 = 7;

pub struct Webp;

fn failure(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => error.into(),
        _ => Error::corrupt(error),
    }
}

fn open(bytes: &[u8]) -> Result<WebPDecoder<Cursor<&[u8]>>> {
    let mut decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(failure)?;
    decoder.set_memory_limit(MAX_METADATA_BYTES);
    Ok(decoder)
}

fn decode_still(bytes: &[u8], mut out: ViewMut<'_>) -> Result<()> {
    let mut decoder = open(bytes)?;
    let (width, height) = decoder.dimensions();
    check_unchanged(&out, width as usize, height as usize)?;
    check_lossy_size(bytes, width, height)?;
    let count = out.width() * out.height();
    let mut rgb = memory::zeroed(if decoder.has_alpha() { 0 } else { count * 3 })?;
    memory::ensure_available(count as u64 * WORKING_BYTES)?;
    out.with_packed(|pixels: &mut [Rgba]| {
        if decoder.has_alpha() {
            return decoder.read_image(pixels.as_flattened_mut()).map_err(failure);
        }
        decoder.read_image(&mut rgb).map_err(failure).map(|()| rows::from_rgb(&rgb, pixels))
    })
}

/// Lossy data states a size of its own, which the crate allocates and decodes before it compares.
fn check_lossy_size(file: &[u8], width: u32, height: u32) -> Result<()> {
    // The crate finds the data in odd places too, such as a frame in a still picture.
    let starts = memchr::memmem::find_iter(file, b"VP8 ").map(|at| &file[at..]);
    starts.filter(|chunk| chunk.get(11..14) == Some(b"\x9d\x01\x2a")).try_for_each(|chunk| {
        let side = |at| u32::from(Fields::little(chunk).u16(at) & 0x3fff);
        match side(14) <= width && side(16) <= height {
            true => Ok(()),
            false => Err(Error::corrupt("the lossy data is larger than the picture")),
        }
    })
}

/// The name and contents of each chunk in a run of them.
fn chunks(mut rest: &[u8]) -> impl Iterator<Item = Result<(&[u8], &[u8])>> {
    std::iter::from_fn(move || {
        let (header, after) = std::mem::take(&mut rest).split_first_chunk::<8>()?;
        let len = Fields::little(header).u32(4) as usize;
        rest = after.get(len.saturating_add(len % 2)..).unwrap_or_default();
        Some(after.get(..len).map(|contents| (&header[..4], contents)).ok_or_else(Error::truncated))
    })
}

/// One frame of an animation. The crate can draw them too, but does not tell their delays
/// without decoding them, and its blending loses accuracy.
struct Frame {
    area: Rect,
    delay: u32,
    blend: bool,
    clear_after: bool,
    /// Where its chunks lie in the file.
    chunks: std::ops::Range<usize>,
}

/// The frames, and how many times they are played.
fn frames(file: &[u8]) -> Result<(Vec<Frame>, u32)> {
    const HEADER_LEN: usize = 16;
    let (mut frames, mut plays) = (Vec::new(), 0);
    let end = (Fields::little(file).u32(4) as usize).saturating_add(8).min(file.len());
    for chunk in chunks(file.get(12..end).unwrap_or_default()) {
        match chunk? {
            (b"ANIM", contents) if contents.len() >= 6 => {
                plays = Fields::little(contents).u16(4).into()
            }
            (b"ANMF", contents) if contents.len() > HEADER_LEN => {
                let [x, y, width, height, delay] =
                    [0, 3, 6, 9, 12].map(|at| Fields::little(contents).number(at, 3) as usize);
                let start = contents.as_ptr().addr() - file.as_ptr().addr();
                frames.push(Frame {
                    area: Rect { x: x * 2, y: y * 2, width: width + 1, height: height + 1 },
                    delay: delay as u32,
                    blend: contents[15] & 2 == 0,
                    clear_after: contents[15] & 1 != 0,
                    chunks: start + HEADER_LEN..start + contents.len(),
                });
                check_frames(frames.len())?;
            }
            _ => {}
        }
    }
    Ok((frames, plays))
}

impl Frame {
    /// Decodes the frame's chunks by wrapping them up as a still picture.
    fn decode(&self, file: &[u8]) -> Result<Image> {
        let body = &file[self.chunks.clone()];
        let mut still = memory::with_capacity(body.len() + 30)?;
        still.extend(
            [
                *b"RIFF",
                (body.len() as u32).saturating_add(22).to_le_bytes(),
                *b"WEBP",
                *b"VP8X",
                10u32.to_le_bytes(),
            ]
            .as_flattened(),
        );
        still.extend([if body.starts_with(b"VP8 ") { 0 } else { ALPHA_FLAG }, 0, 0, 0]);
        for side in [self.area.width, self.area.height] {
            still.extend(&(side as u32 - 1).to_le_bytes()[..3]);
        }
        still.extend(body);
        let mut picture = Image::new(self.area.width, self.area.height)?;
        decode_still(&still, picture.view_mut()).map(|()| picture)
    }

    fn draw(&self, file: &[u8], canvas: ViewMut<'_>, first: bool) -> Result<()> {
        if self.area.clipped(canvas.width(), canvas.height()) != self.area {
            return Err(Error::corrupt("a frame lies outside the picture"));
        }
        let (picture, mut target) = (self.decode(file)?, canvas.crop(self.area));
        if self.blend && !first {
            blend::draw_over(picture.view(), target);
        } else {
            target.copy_from(picture.view());
        }
        Ok(())
    }
}

struct Player {
    file: Arc<Vec<u8>>,
    frames: Vec<Frame>,
    next: usize,
    canvas: Image,
}

impl Animation for Player {
    fn next_frame(&mut self) -> Result<Option<View<'_>>> {
        let Some(frame) = self.frames.get(self.next) else { return Ok(None) };
        if let Some(last) = self.frames[..self.next].last().filter(|last| last.clear_after) {
            self.canvas.view_mut().crop(last.area).fill([0; 4]);
        }
        frame.draw(&self.file, self.canvas.view_mut(), self.next == 0)?;
        self.next += 1;
        Ok(Some(self.canvas.view()))
    }
}

impl Codec for Webp {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"RIFF") && source.head().get(8..12) == Some(b"WEBP")
    }

    fn describe(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Info> {
        // The lossy decoder would make up the missing part of a file that is cut off.
        source.require(8, u32::from_le_bytes(source.array(4)?).saturating_sub(1).into())?;
        let mut decoder = open(source.all()?)?;
        let (width, height) = decoder.dimensions();
        if width == 0 || height == 0 || width.max(height) as usize > MAX_SIDE {
            return Err(Error::corrupt(format_args!("a size of {width}x{height} is impossible")));
        }
        // An SVG's pictures are only described here, and are decoded by its renderer.
        check_lossy_size(source.all()?, width, height)?;
        let exif = decoder.exif_metadata().ok().flatten();
        let icc = decoder.icc_profile().ok().flatten();
        Ok(Info {
            orientation: exif.as_deref().and_then(exif::orientation),
            profile: icc.and_then(|icc| Profile::icc(&icc, Model::Rgb)),
            metadata: Metadata { exif, ..Metadata::default() },
            ..Info::new(
                width as usize,
                height as usize,
                decoder.has_alpha() || decoder.is_animated(),
            )
        })
    }

    fn decode(&self, source: &Source<'_>, _: &ReadOptions, out: ViewMut<'_>) -> Result<Report> {
        let (file, report) = (source.all()?, Report::sized(out.width(), out.height()));
        match open(file)?.is_animated() {
            true => frames(file)?.0.first().ok_or_else(Error::truncated)?.draw(file, out, true)?,
            false => decode_still(file, out)?,
        }
        Ok(report)
    }

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        if !open(source.all()?)?.is_animated() {
            return Ok(Timeline::stills(1));
        }
        let (frames, plays) = frames(source.all()?)?;
        Ok(Timeline {
            frames: frames.len(),
            delays: frames.iter().map(|frame| frame.delay).collect(),
            plays: Some(plays),
        })
    }

    fn animate(&self, file: Arc<Vec<u8>>, _: &ReadOptions) -> Result<Option<Box<dyn Animation>>> {
        let decoder = open(&file)?;
        if !decoder.is_animated() {
            return Ok(None);
        }
        let (width, height) = decoder.dimensions();
        let (canvas, frames) = (Image::new(width as usize, height as usize)?, frames(&file)?.0);
        Ok(Some(Box::new(Player { file, frames, next: 0, canvas })))
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let report = Report::sized(picture.width(), picture.height());
        Ok(Encoded { bytes: encode::encode(picture, options)?, report })
    }
}
