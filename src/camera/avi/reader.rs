//! Reads the frames of an AVI file in order.
//!
//! It trusts neither the index nor the lengths of lists, and just walks from chunk to chunk. So it
//! needs no memory for a long file, and plays a recording that was never finished.

use std::time::Duration;

use super::{BITMAP, BITMAP_ALIGNMENT, CHUNK_HEADER_LEN, LIST_HEADER_LEN};
use crate::camera::format::MAX_SIDE;
use crate::camera::{Encoding, Format, Frame, Layout};
use crate::codec::{Error, Result, Source, limits};

/// The most other chunks that are passed in the search for a header or a frame.
const MAX_SKIPPED_CHUNKS: usize = 65_536;

#[derive(Clone, Copy, Debug, Default)]
struct Chunk {
    /// For a list, its kind.
    tag: [u8; 4],
    /// Where the content begins.
    start: u64,
    /// 0 for a list, whose chunks are thus walked like any others.
    len: u32,
}

impl Chunk {
    /// The chunk after this one; `None` where the data ends or stops making sense.
    fn next(&self, source: &Source<'_>) -> Result<Option<Self>> {
        let at = self.start + u64::from(self.len).next_multiple_of(2);
        if source.require(at, CHUNK_HEADER_LEN).is_err() {
            return Ok(None);
        }
        let [a, b, c, d, len @ ..] = source.array::<8>(at)?;
        let (tag, len, start) = ([a, b, c, d], u32::from_le_bytes(len), at + CHUNK_HEADER_LEN);
        if matches!(&tag, b"RIFF" | b"LIST") && source.require(at, LIST_HEADER_LEN).is_ok() {
            return Ok(Some(Self {
                tag: source.array(start)?,
                start: at + LIST_HEADER_LEN,
                len: 0,
            }));
        }
        let sound = tag.iter().all(|byte| (b' '..=b'~').contains(byte))
            && source.require(start, len.into()).is_ok();
        Ok(sound.then_some(Self { tag, start, len }))
    }

    /// The first later chunk that is `wanted`.
    fn find(
        mut self,
        source: &Source<'_>,
        wanted: impl Fn(&[u8; 4]) -> bool,
    ) -> Result<Option<Self>> {
        for _ in 0..MAX_SKIPPED_CHUNKS {
            match self.next(source)? {
                Some(chunk) if !wanted(&chunk.tag) => self = chunk,
                found => return Ok(found),
            }
        }
        Err(Error::limit(format_args!("over {MAX_SKIPPED_CHUNKS} chunks in a row hold no video")))
    }

    fn words<const N: usize>(&self, source: &Source<'_>) -> Result<[u32; N]> {
        if (self.len as usize) < 4 * N {
            return Err(Error::corrupt("a stream's header is too short"));
        }
        let mut words = [[0; 4]; N];
        source.read_at(self.start, words.as_flattened_mut())?;
        Ok(words.map(u32::from_le_bytes))
    }
}

/// A place among the frames of a file's first video stream.
#[derive(Clone, Debug)]
pub struct Reader {
    layout: Layout,
    /// The two digits that begin the tags of the stream's chunks.
    stream: [u8; 2],
    /// The chunk that comes last before the frames.
    beginning: Chunk,
    current: Chunk,
    scratch: Vec<u8>,
}

impl Reader {
    /// Reads the headers, and stands before the first frame, of which there must be one.
    pub fn new(source: &Source<'_>) -> Result<Self> {
        if !source.head().starts_with(b"RIFF") || source.head().get(8..12) != Some(b"AVI ") {
            return Err(Error::corrupt("not an AVI file"));
        }
        let no_video = || Error::corrupt("the file has no video stream");
        let mut chunk = Chunk::default();
        for stream in 0..100 {
            chunk = chunk.find(source, |tag| tag == b"strh")?.ok_or_else(no_video)?;
            let [kind, _, _, _, _, scale, rate] = chunk.words(source)?;
            if kind.to_le_bytes() != *b"vids" {
                continue;
            }
            chunk = chunk.find(source, |tag| tag == b"strf")?.ok_or_else(no_video)?;
            let reader = Self {
                layout: layout(chunk.words(source)?, (scale, rate))?,
                stream: [b'0' + stream / 10, b'0' + stream % 10],
                beginning: chunk,
                current: chunk,
                scratch: Vec::new(),
            };
            if !reader.clone().advance(source)? {
                return Err(Error::corrupt("the file holds no frames"));
            }
            return Ok(reader);
        }
        Err(no_video())
    }

    pub fn format(&self) -> &Format {
        &self.layout.format
    }

    pub fn rewind(&mut self) {
        self.current = self.beginning;
    }

    /// Moves to the next frame, if there is one.
    pub fn advance(&mut self, source: &Source<'_>) -> Result<bool> {
        let is_frame =
            |tag: &[u8; 4]| tag[..2] == self.stream && matches!(&tag[2..], b"db" | b"dc");
        let found = self.current.find(source, is_frame)?;
        self.current = found.unwrap_or(self.current);
        Ok(found.is_some())
    }

    /// The frame moved to. `None` if it is short, or empty to mean that the one before stays.
    pub fn frame(&mut self, source: &Source<'_>, time: Duration) -> Result<Option<Frame>> {
        let Chunk { start, len, .. } = self.current;
        Ok(self.layout.frame(source.window(start, len as usize, &mut self.scratch)?, time))
    }
}

/// Reads the first words of a BITMAPINFOHEADER.
fn layout(
    [_, width, height, depth, compression]: [u32; 5],
    interval: (u32, u32),
) -> Result<Layout> {
    let (height, bits, compression) =
        (height.cast_signed(), depth >> 16, compression.to_le_bytes());
    let fourcc = match (compression, bits) {
        (BITMAP, 24) => Encoding::Bgr.fourcc(),
        (BITMAP, 32) => Encoding::Bgrx.fourcc(),
        (BITMAP, _) => {
            return Err(Error::unsupported(format_args!("{bits}-bit video is not supported")));
        }
        _ if Encoding::from_fourcc(compression).is_some() => compression,
        _ => {
            let name = compression.escape_ascii();
            return Err(Error::unsupported(format_args!("\"{name}\" video is not supported")));
        }
    };
    let format =
        Format::new(fourcc, (width, height.unsigned_abs()), interval).ok_or_else(|| {
            Error::limit(format_args!("a side of {width}x{height} is not from 1 to {MAX_SIDE}"))
        })?;
    let mut layout = Layout::packed(format);
    if compression == BITMAP {
        layout.stride = (format.width * bits as usize / 8).next_multiple_of(BITMAP_ALIGNMENT);
        layout.bottom_up = height > 0;
    }
    Ok(layout)
}

/// Plays a file once, as fast as it can, and counts the frames that decode. For fuzzing.
pub fn decode_all(bytes: &[u8], max_pixels: u64) -> Result<usize> {
    let source = Source::borrowed(bytes);
    let mut reader = Reader::new(&source)?;
    limits::check_pixels(reader.format().width, reader.format().height, max_pixels)?;
    let mut count = 0;
    while reader.advance(&source)? {
        let frame = reader.frame(&source, Duration::ZERO)?;
        count += usize::from(frame.is_some_and(|frame| frame.decode().is_ok()));
    }
    Ok(count)
}
