//! JPEG: every process of ITU-T T.81 but the hierarchical ones.

mod arithmetic;
mod bands;
mod block;
mod coefficients;
mod colour;
mod deep;
mod encode;
mod frame;
mod huffman;
mod idct;
mod lossless;
mod markers;
mod notes;
mod scan;
mod tables;

use self::colour::{Conversion, Painter};
use self::frame::{Frame, Process};
use self::markers::Stream;
use crate::codec::common::stretch::stretch_or_convert;
use crate::codec::options::ColourSpace;
use crate::codec::{
    Codec, Encoded, Info, Metadata, ReadOptions, Report, Result, Source, WriteOptions, limits,
};
use crate::pixels::colour::{Model, Profile};
use crate::pixels::{Image, View, ViewMut, memory};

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
    let len = stream.len() as u64;
    let stream = Stream::whole(tables, stream)?;
    let frame = &stream.frame;
    let (width, height, components) = (frame.width, frame.height, frame.components.len());
    limits::check_pixels(width, height, options.max_pixels)?;
    check_plausible(frame, len)?;
    let conversion = if from_ycc { Conversion::Ycc } else { Conversion::Stored };
    let mut image = Image::new(width, height)?;
    let painter = Painter { frame, size: (width, height), conversion, profile: None, grey: false };
    paint(&stream, &painter, 8, options, image.view_mut())?;
    let mut data = memory::zeroed(width * height * components)?;
    if components == 3 {
        crate::pixels::rows::to_rgb(image.pixels(), &mut data);
    } else {
        for (to, pixel) in data.chunks_exact_mut(components).zip(image.pixels()) {
            to.copy_from_slice(&pixel[..components]);
        }
    }
    Ok(Samples { width, height, components, data })
}

fn paint(
    stream: &Stream<'_>,
    painter: &Painter<'_>,
    side: usize,
    options: &ReadOptions,
    out: ViewMut<'_>,
) -> Result<()> {
    match stream.frame.process {
        Process::Lossless => lossless::decode(painter, &stream.scans, out),
        _ => bands::decode(painter, &stream.scans, side, options.threads, out),
    }
}

/// A Huffman code is at least a bit long. This allows 32 times less, since a cut-off file loads.
fn check_plausible(frame: &Frame, len: u64) -> Result<()> {
    let pixels_per_byte = match (frame.arithmetic, frame.process) {
        (false, Process::Lossless) => 8 * 32,
        (false, _) => 64 * 8 * 32,
        (true, _) => 1 << 19,
    };
    let needed = frame.width as u64 * frame.height as u64 / pixels_per_byte;
    limits::check_plausible(frame.width, frame.height, needed, len)
}

fn profile(stream: &Stream<'_>) -> Option<Profile> {
    let model = match stream.frame.components.len() {
        ..3 => Model::Grey,
        3 => Model::Rgb,
        _ => Model::Cmyk,
    };
    Profile::icc(&stream.notes.icc(), model)
}

/// Whether the samples are needed at more than 8 bits.
fn needs_depth(stream: &Stream<'_>, options: &ReadOptions) -> bool {
    let converts = || options.colour_space == ColourSpace::Srgb && profile(stream).is_some();
    stream.frame.precision > 8
        && stream.frame.components.len() < 4
        && (options.stretches() || converts())
}

/// How many samples across each block becomes, and the size that this gives the picture.
///
/// Twice the wanted size is kept, so that the caller's filter decides the quality.
fn reduction(stream: &Stream<'_>, options: &ReadOptions) -> (usize, (usize, usize)) {
    let Frame { width, height, process, .. } = stream.frame;
    let can_reduce = process != Process::Lossless && !needs_depth(stream, options);
    let fit = options.stored_fit(stream.notes.orientation).filter(|_| can_reduce);
    let enough = |side: &usize| {
        fit.is_some_and(|fit| width * side / 16 >= fit.0 || height * side / 16 >= fit.1)
    };
    let side = [1, 2, 4].into_iter().find(enough).unwrap_or(8);
    (side, ((width * side).div_ceil(8), (height * side).div_ceil(8)))
}

impl Codec for Jpeg {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(&[0xff, tables::marker::START, 0xff])
    }

    fn describe(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Info> {
        let stream = Stream::headers(source.head()).or_else(|_| Stream::headers(source.all()?))?;
        check_plausible(&stream.frame, source.len())?;
        let (side, (width, height)) = reduction(&stream, options);
        let (x, y) = stream.notes.dpi.unwrap_or_default();
        Ok(Info {
            reduced_from: (side < 8).then_some((stream.frame.width, stream.frame.height)),
            orientation: stream.notes.orientation,
            profile: profile(&stream),
            converts_itself: true,
            metadata: Metadata {
                comment: stream.notes.comment,
                exif: stream.notes.exif.map(<[u8]>::to_vec),
                ..Metadata::with_dpi(x, y)
            },
            ..Info::new(width, height, false)
        })
    }

    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        mut out: ViewMut<'_>,
    ) -> Result<Report> {
        let stream = Stream::whole(&[], source.all()?)?;
        let (side, size) = reduction(&stream, options);
        limits::check_unchanged(&out, size.0, size.1)?;
        let profile = options.conversion(profile(&stream).as_ref());
        let (frame, profile) = (&stream.frame, profile.as_ref());
        let (conversion, grey) = match Conversion::of(&stream) {
            Conversion::Ycc | Conversion::Grey if options.grey && profile.is_none() => {
                (Conversion::Grey, false)
            }
            conversion => (conversion, options.grey),
        };
        if needs_depth(&stream, options) && (options.stretches() || profile.is_some()) {
            let (samples, channels) = deep::samples(frame, &stream.scans, conversion)?;
            stretch_or_convert(&samples, channels, frame.full(), profile, options, out.reborrow())?;
            if grey {
                out.rows().for_each(colour::drop_colour);
            }
        } else {
            paint(
                &stream,
                &Painter { frame, size, conversion, profile, grey },
                side,
                options,
                out,
            )?;
        }
        Ok(Report::sized(frame.width, frame.height).dpi(stream.notes.dpi))
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(picture, options)
    }
}
