//! Writes an AVI file, and patches its sizes and counts in at the end.

use std::borrow::Cow;
use std::io::{self, SeekFrom};
use std::time::Duration;

use super::{BITMAP, BITMAP_ALIGNMENT, CHUNK_HEADER_LEN, LIST_HEADER_LEN};
use crate::camera::record::Output;
use crate::camera::{Encoding, Format, Frame};
use crate::pixels::{OutOfMemory, memory};

/// Everything before the first frame.
const HEADER_LEN: u64 = 240;

/// The most bytes of frames in one RIFF segment, whose length some readers take as signed.
const SEGMENT_LIMIT: u64 = 0x7f00_0000;

const FRAME_TAG: &[u8; 4] = b"00db";
const HAS_INDEX: u32 = 0x10;
const KEY_FRAME: u32 = 0x10;
const INDEX_ENTRY_LEN: u64 = 16;

/// A RIFF chunk and its list of frames.
#[derive(Clone, Copy, Default)]
struct Segment {
    /// The length of all the frames' chunks.
    len: u64,
    frames: u32,
}

pub struct Writer {
    format: Format,
    /// Where the file begins in the output.
    origin: u64,
    segment_limit: u64,
    /// Empty until the header is written. Counts only what is wholly written.
    segments: Vec<Segment>,
    /// Each frame's length, for the index, which only a file of one segment has.
    lengths: Vec<u32>,
    largest_frame: u32,
}

fn put(bytes: &mut Vec<u8>, tags: &[u8], words: &[u32]) {
    bytes.extend(tags);
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
}

fn saturated(value: impl TryInto<u32>) -> u32 {
    value.try_into().unwrap_or(u32::MAX)
}

/// What begins a further segment whose frames have this length.
fn extension_header(len: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(&mut bytes, b"RIFF", &[saturated(4 + LIST_HEADER_LEN + len)]);
    put(&mut bytes, b"AVIXLIST", &[saturated(4 + len)]);
    put(&mut bytes, b"movi", &[]);
    bytes
}

/// What a frame's chunk holds. AVI has no tag for RGB, which becomes a Windows bitmap.
pub fn chunk_payload(frame: &Frame) -> Result<Cow<'_, [u8]>, OutOfMemory> {
    let Format { encoding, height, .. } = *frame.format();
    if !is_bitmap(encoding) {
        return Ok(Cow::Borrowed(frame.bytes()));
    }
    let row_len = frame.bytes().len() / height;
    let stride = row_len.next_multiple_of(BITMAP_ALIGNMENT);
    let mut bytes = memory::zeroed(stride * height)?;
    for (to, from) in bytes.chunks_mut(stride).zip(frame.bytes().rchunks(row_len)) {
        to[..row_len].copy_from_slice(from);
        if encoding == Encoding::Rgb {
            to[..row_len].as_chunks_mut::<3>().0.iter_mut().for_each(|pixel| pixel.reverse());
        }
    }
    Ok(Cow::Owned(bytes))
}

fn is_bitmap(encoding: Encoding) -> bool {
    matches!(encoding, Encoding::Rgb | Encoding::Bgr | Encoding::Bgrx)
}

impl Writer {
    /// A file that will begin at `origin`, which is where the output stands.
    pub fn new(format: Format, origin: u64) -> Self {
        Self {
            format,
            origin,
            segment_limit: SEGMENT_LIMIT,
            segments: Vec::new(),
            lengths: Vec::new(),
            largest_frame: 0,
        }
    }

    /// Begins a new segment sooner, so that a test need not write gigabytes.
    pub fn with_segment_limit(self, segment_limit: u64) -> Self {
        Self { segment_limit, ..self }
    }

    /// The header for what has been written, followed by an index of this length.
    ///
    /// Until the end it gives no lengths, which tells a player to read as far as the file goes.
    fn header(&self, frame_time: Duration, index_len: Option<u64>) -> Vec<u8> {
        let Format { encoding, width, height, .. } = self.format;
        let (width, height) = (saturated(width), saturated(height));
        let first = self.segments.first().copied().unwrap_or_default();
        let frames = saturated(self.segments.iter().map(|s| u64::from(s.frames)).sum::<u64>());
        let micros = saturated((frame_time.as_nanos() + 500) / 1000).max(1);
        let byte_rate = saturated(u64::from(self.largest_frame) * 1_000_000 / u64::from(micros));
        let fourcc =
            u32::from_le_bytes(if is_bitmap(encoding) { BITMAP } else { encoding.fourcc() });
        let bits = u32::from(encoding.bits_per_pixel());
        let image_len = match encoding {
            Encoding::Jpeg => 3 * width * height,
            _ => self.largest_frame,
        };
        let (riff_len, list_len, flags) = index_len.map_or((0, 0, 0), |index_len| {
            let riff_len = HEADER_LEN - CHUNK_HEADER_LEN + first.len + index_len;
            (
                saturated(riff_len),
                saturated(4 + first.len),
                if index_len > 0 { HAS_INDEX } else { 0 },
            )
        });

        let mut bytes = Vec::new();
        put(&mut bytes, b"RIFF", &[riff_len]);
        put(&mut bytes, b"AVI LIST", &[208]);
        put(&mut bytes, b"hdrlavih", &[56, micros, byte_rate, 0, flags, first.frames, 0, 1, 0]);
        put(&mut bytes, b"", &[width, height, 0, 0, 0, 0]);
        put(&mut bytes, b"LIST", &[108]);
        put(&mut bytes, b"strlstrh", &[48]);
        put(&mut bytes, b"vids", &[fourcc, 0, 0, 0, micros, 1_000_000, 0, frames, 0, 0, 0]);
        put(&mut bytes, b"strf", &[40, 40, width, height, 1 | bits << 16, fourcc, image_len]);
        put(&mut bytes, b"", &[0; 4]);
        put(&mut bytes, b"LIST", &[16]);
        put(&mut bytes, b"odmldmlh", &[4, frames]);
        put(&mut bytes, b"LIST", &[list_len]);
        put(&mut bytes, b"movi", &[]);
        bytes
    }

    fn begin(&mut self, output: &mut dyn Output) -> io::Result<()> {
        if self.segments.is_empty() {
            output.write_all(&self.header(self.format.frame_time().unwrap_or_default(), None))?;
            self.segments.push(Segment::default());
        }
        Ok(())
    }

    /// Adds a frame. After a failure only [`finish`](Self::finish) may follow.
    pub fn write(&mut self, output: &mut dyn Output, payload: &[u8]) -> io::Result<()> {
        let padded = saturated(payload.len().next_multiple_of(4));
        let chunk_len = CHUNK_HEADER_LEN + u64::from(padded);
        self.largest_frame = self.largest_frame.max(padded);
        self.begin(output)?;
        let full = |last: &Segment| last.frames > 0 && last.len + chunk_len > self.segment_limit;
        let extend = self.segments.last().is_some_and(full);
        let mut header = if extend { extension_header(self.segment_limit) } else { Vec::new() };
        put(&mut header, FRAME_TAG, &[padded]);
        for part in [&header, payload, &[0; 3][..padded as usize - payload.len()]] {
            output.write_all(part)?;
        }
        if extend {
            self.segments.push(Segment::default());
            self.lengths = Vec::new();
        } else if self.segments.len() == 1 {
            self.lengths.push(padded);
        }
        if let Some(last) = self.segments.last_mut() {
            *last = Segment { len: last.len + chunk_len, frames: last.frames + 1 };
        }
        Ok(())
    }

    fn index(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        put(&mut bytes, b"idx1", &[saturated(self.lengths.len() as u64 * INDEX_ENTRY_LEN)]);
        let mut offset = 4;
        for &len in &self.lengths {
            put(&mut bytes, FRAME_TAG, &[KEY_FRAME, saturated(offset), len]);
            offset += CHUNK_HEADER_LEN + u64::from(len);
        }
        bytes
    }

    /// Completes the file as far as it can. On a full disk that leaves out just the index.
    pub fn finish(&mut self, output: &mut dyn Output, frame_time: Duration) -> io::Result<()> {
        self.begin(output)?;
        let mut patches = Vec::new();
        let mut end = self.origin + HEADER_LEN + self.segments[0].len;
        for segment in &self.segments[1..] {
            patches.push((end, extension_header(segment.len)));
            end += 2 * LIST_HEADER_LEN + segment.len;
        }
        // Part of a frame may have been written before a failure.
        output.cut_at(end)?;
        let index = if self.segments.len() == 1 { self.index() } else { Vec::new() };
        let indexed = output.write_all(&index);
        let index_len = if indexed.is_ok() { index.len() as u64 } else { 0 };
        patches.push((self.origin, self.header(frame_time, Some(index_len))));
        for (at, bytes) in patches {
            output.seek(SeekFrom::Start(at))?;
            output.write_all(&bytes)?;
        }
        // Drops part of an index, or the patches if the output can only be appended to.
        output.cut_at(end + index_len).and(indexed)
    }
}
