//! QOI, the Quite OK Image format.

use crate::codec::common::write::rgb_or_rgba;
use crate::codec::limits::{check_plausible, check_unchanged};
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::{View, ViewMut, memory};

/// One byte codes a run of at most this many pixels.
const LONGEST_RUN: u64 = 62;

pub struct Qoi;

fn failure(error: qoi::Error) -> Error {
    match error {
        qoi::Error::UnexpectedBufferEnd => Error::truncated(),
        _ => Error::corrupt(error),
    }
}

impl Codec for Qoi {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"qoif") && matches!(source.head().get(12), None | Some(3 | 4))
    }

    fn describe(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Info> {
        let [_, width, height] =
            [0, 4, 8].map(|at| source.array(at).map(|bytes| u32::from_be_bytes(bytes) as usize));
        let (width, height) = (width?, height?);
        check_plausible(width, height, width as u64 * height as u64 / LONGEST_RUN, source.len())?;
        qoi::decode_header(source.head()).map_err(failure)?;
        // The header's channel count is only a hint: any stream may change alpha.
        Ok(Info::new(width, height, true))
    }

    fn decode(&self, source: &Source<'_>, _: &ReadOptions, mut out: ViewMut<'_>) -> Result<Report> {
        let mut decoder =
            qoi::Decoder::new(source.all()?).map_err(failure)?.with_channels(qoi::Channels::Rgba);
        check_unchanged(&out, decoder.header().width as usize, decoder.header().height as usize)?;
        out.with_packed(|pixels| {
            decoder.decode_to_buf(pixels.as_flattened_mut()).map_err(failure)
        })?;
        Ok(Report::sized(out.width(), out.height()))
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let (samples, _) = rgb_or_rgba(picture, options)?;
        let encoder = qoi::Encoder::new(&samples, picture.width() as u32, picture.height() as u32)
            .map_err(Error::request)?;
        let mut bytes = memory::zeroed(encoder.required_buf_len())?;
        let len = encoder.encode_to_buf(&mut bytes).map_err(Error::request)?;
        bytes.truncate(len);
        Ok(Encoded { bytes, report: Report::sized(picture.width(), picture.height()) })
    }
}
