//! Formats that read a rectangle as easily as the whole.

use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source, limits};
use crate::pixels::parallel::Threads;
use crate::pixels::{Image, Rect, ViewMut};

/// A request for the pixels of `part`, which is within the picture.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub source: &'a Source<'a>,
    pub options: &'a ReadOptions,
    pub part: Rect,
}

impl Reading<'_> {
    pub fn threads(&self) -> Threads {
        self.options.threads.for_pixels(self.part.width * self.part.height)
    }

    /// The same request of other bytes.
    pub fn of<'b>(&'b self, source: &'b Source<'b>) -> Reading<'b> {
        Reading { source, options: self.options, part: self.part }
    }
}

/// A whole file of another format, inside this one.
pub struct Embedded {
    codec: &'static dyn Codec,
    source: Source<'static>,
    pub info: Info,
}

impl Embedded {
    pub fn open(codec: &'static dyn Codec, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self> {
        let source = Source::owned(bytes);
        let Info { width, height, alpha, .. } = codec.describe(&source, &Self::plain(options))?;
        Ok(Self { codec, source, info: Info::new(width, height, alpha) })
    }

    /// The options that mean the same for the inner file as for the outer.
    fn plain(options: &ReadOptions) -> ReadOptions {
        let ReadOptions { max_pixels, threads, with_alpha, .. } = *options;
        ReadOptions { max_pixels, threads, with_alpha, ..ReadOptions::default() }
    }

    pub fn image(&self, options: &ReadOptions) -> Result<Image> {
        let Info { width, height, .. } = self.info;
        limits::check_pixels(width, height, options.max_pixels)?;
        let mut image = Image::new(width, height)?;
        self.codec.decode(&self.source, &Self::plain(options), image.view_mut())?;
        Ok(image)
    }

    pub fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let Self { codec, source, info } = self;
        let options = Self::plain(reading.options);
        if reading.part == Rect::whole(info.width, info.height) {
            codec.decode(source, &options, out)
        } else {
            codec.decode_part(source, &options, info, reading.part, out)
        }
    }
}

/// Parsed headers. [`reads_as`] makes the reading half of a codec from this.
pub trait Picture: Sized {
    /// Refuses headers that claim more than the data could hold.
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self>;

    fn info(&self) -> Info;

    /// `out` has the size of the part, and is all zeros.
    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report>;
}

/// Decodes `part` of a picture that was described as being of `size`.
pub fn decode<P: Picture>(
    reading: Reading<'_>,
    size: (usize, usize),
    mut out: ViewMut<'_>,
) -> Result<Report> {
    let picture = P::open(reading.source, reading.options)?;
    let info = picture.info();
    limits::check_same_size(size, (info.width, info.height))?;
    if reading.part.is_empty() {
        return Ok(Report::default());
    }
    let report = picture.read(reading, out.reborrow())?;
    if info.alpha && !reading.options.with_alpha {
        out.rows().flatten().for_each(|pixel| pixel[3] = 0xff);
    }
    Ok(report)
}

/// Implements `describe`, `decode` and `decode_part` by means of a [`Picture`].
macro_rules! reads_as {
    ($picture:ty) => {
        fn describe(
            &self,
            source: &$crate::codec::Source<'_>,
            options: &$crate::codec::ReadOptions,
        ) -> $crate::codec::Result<$crate::codec::Info> {
            <$picture as $crate::codec::common::Picture>::open(source, options)
                .map(|picture| $crate::codec::common::Picture::info(&picture))
        }

        fn decode(
            &self,
            source: &$crate::codec::Source<'_>,
            options: &$crate::codec::ReadOptions,
            out: $crate::pixels::ViewMut<'_>,
        ) -> $crate::codec::Result<$crate::codec::Report> {
            let info = $crate::codec::Info::new(out.width(), out.height(), true);
            let whole = $crate::pixels::Rect::whole(info.width, info.height);
            self.decode_part(source, options, &info, whole, out)
        }

        fn decode_part(
            &self,
            source: &$crate::codec::Source<'_>,
            options: &$crate::codec::ReadOptions,
            info: &$crate::codec::Info,
            part: $crate::pixels::Rect,
            out: $crate::pixels::ViewMut<'_>,
        ) -> $crate::codec::Result<$crate::codec::Report> {
            let reading = $crate::codec::common::Reading { source, options, part };
            $crate::codec::common::decode::<$picture>(reading, (info.width, info.height), out)
        }
    };
}
pub(crate) use reads_as;

/// A width and a height from a header, both above zero.
///
/// Their product is below 2^56, so that sizes in bits can be worked out without overflow.
pub fn sides(width: impl Into<i128>, height: impl Into<i128>) -> Result<(usize, usize)> {
    const MAX_SIDE: i128 = 1 << 28;
    match (width.into(), height.into()) {
        (width @ 1..MAX_SIDE, height @ 1..MAX_SIDE) => Ok((width as usize, height as usize)),
        (width, height) => {
            Err(Error::corrupt(format_args!("the size {width}x{height} is impossible")))
        }
    }
}
