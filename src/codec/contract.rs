//! The one interface behind which every format sits.

use std::sync::Arc;

use super::{Error, Info, ReadOptions, Report, Result, Source, Timeline, WriteOptions};
use crate::pixels::{Image, Rect, View, ViewMut};

/// An encoded image, and what `-verbose` says of it.
#[derive(Clone, Debug)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    pub report: Report,
}

/// The finished frames of an animation, in order.
pub trait Animation: Send {
    /// The whole canvas after the next frame is drawn, or `None` after the last.
    fn next_frame(&mut self) -> Result<Option<View<'_>>>;
}

pub trait Codec: Sync {
    /// Whether the data is meant to be this format, even if damaged further on.
    ///
    /// This is asked of every file, so it should reject by [`Source::head`] alone.
    fn recognise(&self, source: &Source<'_>, options: &ReadOptions) -> bool;

    /// Reads the headers, and refuses those that claim more than the data could hold.
    ///
    /// The caller checks the size against the pixel limit before it decodes.
    fn describe(&self, source: &Source<'_>, options: &ReadOptions) -> Result<Info>;

    /// Fills `out`, which has the described size and is all zeros.
    ///
    /// A file can change after it was described: a size that differs is an error.
    fn decode(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        out: ViewMut<'_>,
    ) -> Result<Report>;

    /// Fills `out`, which is all zeros, from `part` of the picture that `info` describes.
    ///
    /// Formats that can skip the rest override this.
    fn decode_part(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        info: &Info,
        part: Rect,
        mut out: ViewMut<'_>,
    ) -> Result<Report> {
        let mut whole = Image::new(info.width, info.height)?;
        let report = self.decode(source, options, whole.view_mut())?;
        out.copy_from(whole.view().crop(part));
        Ok(report)
    }

    /// Counts the frames, pages or icons without decoding them.
    fn timeline(&self, _source: &Source<'_>, _options: &ReadOptions) -> Result<Timeline> {
        Ok(Timeline::stills(1))
    }

    /// Starts at the first frame. `None` if the data is not an animation.
    fn animate(
        &self,
        _bytes: Arc<Vec<u8>>,
        _options: &ReadOptions,
    ) -> Result<Option<Box<dyn Animation>>> {
        Ok(None)
    }

    /// The colour names that the caller should look up for [`ReadOptions::colours`].
    fn colour_names(&self, _source: &Source<'_>) -> Vec<String> {
        Vec::new()
    }

    fn encode(&self, _picture: View<'_>, _options: &WriteOptions) -> Result<Encoded> {
        Err(Error::unsupported("this format cannot be written"))
    }

    /// Writes two or more pictures as frames, pages or icons of one file.
    fn encode_many(&self, _pictures: &[View<'_>], _options: &WriteOptions) -> Result<Encoded> {
        Err(Error::request("this format holds only one picture"))
    }
}
