//! Finding a file's frames, no further than is asked.

use std::ops::Range;
use std::sync::Arc;

use crate::codec::{Disposal, Error, FrameControl, Kind, ReadOptions, Result, Source, limits};
use crate::pixels::{Rect, memory};

pub const EXTENSION: u8 = 0x21;
pub const IMAGE: u8 = 0x2c;
pub const TRAILER: u8 = 0x3b;
const PLAIN_TEXT: u8 = 0x01;
pub const CONTROL: u8 = 0xf9;
pub const COMMENT: u8 = 0xfe;
pub const APPLICATION: u8 = 0xff;
pub const LOOPING: &[u8] = b"NETSCAPE2.0";

/// An error in the words of Tk's own reader, which scripts may match.
macro_rules! fault {
    ($kind:ident, $code:literal, $($message:tt)+) => {
        Error::new(Kind::$kind, format_args!($($message)+))
            .verbatim()
            .with_code(&["TK", "IMAGE", "GIF", $code])
    };
}

#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// As the file has it, which may be partly outside the picture.
    pub rect: Rect,
    pub interlaced: bool,
    pub transparent: Option<u8>,
    pub control: FrameControl,
    /// Where its colours are: its own table or the file's.
    pub colours: Range<u64>,
    pub code_size: u8,
    /// Where its sub-blocks are.
    pub data: Range<u64>,
    /// Whether the file ends within them.
    cut_off: bool,
    /// The last comment before the next frame.
    pub comment: Option<Arc<str>>,
}

pub struct Layout {
    pub width: usize,
    pub height: usize,
    /// The index of the background colour.
    pub background: u8,
    /// A pixel's width over its height, unless that is 1.
    pub aspect: Option<f64>,
    /// How many times an animation is played in all; 0 is for ever.
    pub plays: u32,
    pub frames: Vec<Frame>,
    colours: Range<u64>,
    /// Where the search goes on, and what it has gathered for the next frame.
    at: u64,
    next: Frame,
    /// Why there are no more frames: the trailer, or a fault.
    end: Option<Result<()>>,
}

/// Reads small things from a source through one buffer.
struct Cursor<'a> {
    source: &'a Source<'a>,
    at: u64,
    buffer: Vec<u8>,
    start: u64,
}

impl Cursor<'_> {
    /// `None` at the end of the data.
    fn take(&mut self, len: usize) -> Result<Option<&[u8]>> {
        const BUFFER_LEN: u64 = 1 << 15;
        let at = self.at;
        if self.source.require(at, len as u64).is_err() {
            return Ok(None);
        }
        if at + len as u64 > self.start + self.buffer.len() as u64 {
            self.buffer.resize(BUFFER_LEN.min(self.source.len() - at) as usize, 0);
            self.source.read_at(at, &mut self.buffer)?;
            self.start = at;
        }
        self.at += len as u64;
        Ok(Some(&self.buffer[(at - self.start) as usize..][..len]))
    }

    fn array<const N: usize>(&mut self) -> Result<Option<[u8; N]>> {
        Ok(self.take(N)?.and_then(|bytes| bytes.try_into().ok()))
    }

    /// Passes the colour table that `flags` may announce.
    fn colours(&mut self, flags: u8) -> Result<Option<Range<u64>>> {
        let start = self.at;
        if flags & 0x80 == 0 {
            return Ok(None);
        }
        self.take(6 << (flags & 7))?
            .ok_or_else(|| fault!(Truncated, "COLOR_MAP", "error reading color map"))?;
        Ok(Some(start..self.at))
    }

    /// Passes a run of sub-blocks, and keeps about `most` of their bytes. `None` if it is cut off.
    fn blocks(&mut self, most: usize) -> Result<Option<Vec<u8>>> {
        let mut kept = Vec::new();
        while let Some([len]) = self.array()? {
            match self.take(len.into())? {
                None => break,
                Some([]) => return Ok(Some(kept)),
                Some(block) if kept.len() < most => kept.extend_from_slice(block),
                Some(_) => {}
            }
        }
        self.at = self.source.len();
        Ok(None)
    }
}

fn no_label() -> Error {
    fault!(Truncated, "BAD_EXT", "error reading extension function code in GIF image")
}

fn number(low: u8, high: u8) -> usize {
    u16::from_le_bytes([low, high]).into()
}

/// Latin-1 as in Tk, unless it is UTF-8 that Latin-1 could not have held.
fn text(bytes: &[u8]) -> Arc<str> {
    match str::from_utf8(bytes) {
        Ok(text) if text.chars().any(|c| c > '\u{ff}') => text.into(),
        _ => bytes.iter().copied().map(char::from).collect::<String>().into(),
    }
}

impl Layout {
    pub fn new(source: &Source<'_>) -> Result<Self> {
        let cut_off = || fault!(Truncated, "TRUNCATED", "GIF file truncated");
        let &[.., w0, w1, h0, h1] = source.head().first_chunk::<10>().ok_or_else(cut_off)?;
        let (width, height) = (number(w0, w1), number(h0, h1));
        if width == 0 || height == 0 {
            let name = source.file_name.as_deref().unwrap_or("inline data");
            return Err(fault!(
                Corrupt,
                "BOGUS_SIZE",
                "GIF image file \"{name}\" has dimension(s) <= 0"
            ));
        }
        let mut cursor = Cursor { source, at: 10, buffer: source.head().to_vec(), start: 0 };
        let [flags, background, ratio] = cursor.array()?.ok_or_else(cut_off)?;
        Ok(Self {
            width,
            height,
            background,
            aspect: (ratio != 0 && ratio != 49).then(|| (f64::from(ratio) + 15.0) / 64.0),
            plays: 1,
            frames: Vec::new(),
            colours: cursor.colours(flags)?.unwrap_or_default(),
            at: cursor.at,
            next: Frame::default(),
            end: None,
        })
    }

    /// Does `work` on the source's layout, which is kept so that rising indices cost one pass.
    pub fn with<T>(source: &Source<'_>, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut layout = source.memo.take().map_or_else(|| Self::new(source), Ok)?;
        let result = work(&mut layout);
        source.memo.put(layout);
        result
    }

    /// Searches until frame `index` and the comments after it are known, or there is no more.
    pub fn search(&mut self, source: &Source<'_>, index: usize) {
        let mut cursor = Cursor { source, at: self.at, buffer: Vec::new(), start: 0 };
        while self.end.is_none() {
            match self.step(&mut cursor, index) {
                Ok(true) => self.at = cursor.at,
                Ok(false) => return,
                Err(error) => self.end = Some(Err(error)),
            }
        }
    }

    /// Finds every frame. Damage after the first only ends the list.
    pub fn search_all(&mut self, source: &Source<'_>, options: &ReadOptions) -> Result<()> {
        self.search(source, usize::MAX);
        match &self.end {
            Some(Err(error)) if matches!(error.kind, Kind::Limit | Kind::Io) => Err(error.clone()),
            _ => self.frame(source, 0, options).map(drop),
        }
    }

    pub fn frame(
        &mut self,
        source: &Source<'_>,
        index: usize,
        options: &ReadOptions,
    ) -> Result<Frame> {
        self.search(source, index);
        let premature = || match options.tk9 {
            true => fault!(Truncated, "PREMATURE_END", "premature end of image data"),
            false => {
                fault!(Truncated, "PREMATURE_END", "premature end of image data for this index")
            }
        };
        match (self.frames.get(index), &self.end) {
            // Tk 8.6 shows what there is of a frame that is cut off.
            (Some(frame), _) if frame.cut_off && options.tk9 => Err(premature()),
            (Some(frame), _) => Ok(frame.clone()),
            (None, Some(Err(error))) if *error == Error::truncated() => Err(premature()),
            (None, Some(Err(error))) if options.tk9 && *error == no_label() => Err(premature()),
            (None, Some(Err(error))) => Err(error.clone()),
            (None, _) => Err(Error::no_such_index(index)),
        }
    }

    /// Reads one block. False if it is a frame after `index`, and so is left for later.
    fn step(&mut self, cursor: &mut Cursor<'_>, index: usize) -> Result<bool> {
        match cursor.array()?.ok_or_else(Error::truncated)? {
            [IMAGE] if self.frames.len() > index => return Ok(false),
            [IMAGE] => self.image(cursor)?,
            [EXTENSION] => self.extension(cursor)?,
            [TRAILER] => self.end = Some(Ok(())),
            _ => {}
        }
        Ok(true)
    }

    fn extension(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let [label] = cursor.array()?.ok_or_else(no_label)?;
        let body = cursor.blocks(if label == COMMENT { limits::MAX_METADATA_BYTES } else { 16 })?;
        let body = body
            .ok_or_else(|| fault!(Truncated, "BAD_EXT", "error reading extension in GIF image"))?;
        match (label, &body[..]) {
            (CONTROL, &[flags, low, high, transparent, ..]) => {
                self.next.transparent = (flags & 1 != 0).then_some(transparent);
                self.next.control = FrameControl {
                    delay: u16::from_le_bytes([low, high]),
                    disposal: match flags >> 2 & 7 {
                        1 => Some(Disposal::Keep),
                        2 => Some(Disposal::Background),
                        3 => Some(Disposal::Previous),
                        _ => None,
                    },
                    user_interaction: flags & 2 != 0,
                    region: None,
                };
            }
            // The control block was meant for this text, which is not drawn.
            (PLAIN_TEXT, _) => (self.next.transparent, self.next.control) = Default::default(),
            (COMMENT, [_, ..]) => {
                self.next.comment = Some(text(&body));
                if let Some(last) = self.frames.last_mut() {
                    last.comment.clone_from(&self.next.comment);
                }
            }
            (APPLICATION, _) if body.starts_with(LOOPING) || body.starts_with(b"ANIMEXTS1.0") => {
                if let [1, low, high, ..] = body[LOOPING.len()..] {
                    let repeats = number(low, high) as u32;
                    self.plays = if repeats == 0 { 0 } else { repeats + 1 };
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn image(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        limits::check_frames(self.frames.len() + 1)?;
        let [x0, x1, y0, y1, w0, w1, h0, h1, flags] = cursor.array()?.ok_or_else(|| {
            fault!(Truncated, "DIMENSIONS", "couldn't read left/top/width/height in GIF image")
        })?;
        let rect = Rect {
            x: number(x0, x1),
            y: number(y0, y1),
            width: number(w0, w1),
            height: number(h0, h1),
        };
        let colours = cursor.colours(flags)?.unwrap_or(self.colours.clone());
        let code_size = match cursor.array()? {
            // An empty frame may have no data at all.
            Some([TRAILER | IMAGE | EXTENSION]) | None if rect.is_empty() => None,
            Some([size @ ..=12]) => Some(size),
            Some(_) => return Err(fault!(Corrupt, "MALFORMED", "malformed image")),
            None => return Err(Error::truncated()),
        };
        cursor.at -= u64::from(code_size.is_none());
        let start = cursor.at;
        let cut_off = code_size.is_some() && cursor.blocks(0)?.is_none();
        let next = Frame { comment: self.next.comment.clone(), ..Frame::default() };
        memory::reserve(&mut self.frames, 1)?;
        self.frames.push(Frame {
            rect,
            interlaced: flags & 0x40 != 0,
            colours,
            code_size: code_size.unwrap_or_default(),
            data: start..cursor.at,
            cut_off,
            ..std::mem::replace(&mut self.next, next)
        });
        Ok(())
    }
}
