//! The header of PBM, PGM, PPM and PAM.

use crate::codec::common::text::{self, is_space};
use crate::codec::common::{Input, Unpack};
use crate::codec::{Result, Source};

/// The numbers as the file gives them, which may be impossible.
#[derive(Clone, Copy, Default)]
pub struct Header {
    /// The digit after the `P`.
    pub kind: u8,
    pub width: i64,
    pub height: i64,
    pub channels: i64,
    pub max: i64,
    /// Where the samples start.
    pub offset: u64,
    /// The header ends with a carriage return, and a line feed follows.
    pub ends_in_crlf: bool,
}

impl Header {
    /// `None` if the data is something else.
    pub fn parse(source: &Source<'_>) -> Result<Option<Self>> {
        let start = if source.head().starts_with(text::UTF8_MARK) { 3 } else { 0 };
        if !matches!(source.head().get(start), Some(b'P' | b'p' | b'#' | b' ' | b'\t'..=b'\r')) {
            return Ok(None);
        }
        // Netpbm ends a comment at a carriage return too, but Tk does not.
        for comment_end in [b'\r', b'\n'] {
            let mut words = Words { input: Input::new(source, start as u64), comment_end };
            if let Some(header) = words.header()? {
                return Ok(Some(header));
            }
        }
        Ok(None)
    }

    /// Whether the samples are decimal text.
    pub fn is_plain(&self) -> bool {
        self.kind <= 3
    }

    pub fn is_bitmap(&self) -> bool {
        matches!(self.kind, 1 | 4)
    }
}

struct Words<'a> {
    input: Input<'a>,
    /// What ends a comment, besides a line feed.
    comment_end: u8,
}

impl Words<'_> {
    fn skip_line(&mut self) -> Result<()> {
        let end = self.comment_end;
        self.input.skip_while(|byte| byte != b'\n' && byte != end)
    }

    /// The next word, cut short if it is longer than any that means something.
    fn word(&mut self) -> Result<Vec<u8>> {
        self.input.skip_while(is_space)?;
        while self.input.look()? == Some(b'#') {
            self.skip_line()?;
            self.input.skip_while(is_space)?;
        }
        let in_word = |byte: u8| !is_space(byte) && byte != b'#';
        let bytes = self.input.peek(64)?.iter().copied().take(64);
        let word: Vec<u8> = bytes.take_while(|&byte| in_word(byte)).collect();
        self.input.consume(word.len());
        Ok(word)
    }

    fn number(&mut self) -> Result<Option<i64>> {
        Ok(integer(&self.word()?))
    }

    fn header(&mut self) -> Result<Option<Header>> {
        let kind = match self.word()?[..] {
            [b'P', digit @ b'1'..=b'7'] | [b'p', digit @ b'1'..=b'3'] => digit - b'0',
            _ => return Ok(None),
        };
        let header = if kind == 7 { self.named_fields()? } else { self.fields(kind)? };
        let Some(mut header) = header else { return Ok(None) };
        if self.input.look()? == Some(b'#') {
            self.skip_line()?;
        }
        header.ends_in_crlf = self.input.peek(2)?.starts_with(b"\r\n");
        self.input.skip(self.input.remaining().min(1))?;
        header.offset = self.input.position();
        // Tk knows no plain kinds, and says that it does not recognise one that holds no samples.
        if matches!(kind, 2 | 3) {
            let first = self.word()?;
            if !first.is_empty() && integer(&first).is_none() {
                return Ok(None);
            }
        }
        Ok(Some(header))
    }

    fn fields(&mut self, kind: u8) -> Result<Option<Header>> {
        let (Some(width), Some(height)) = (self.number()?, self.number()?) else { return Ok(None) };
        let channels = if matches!(kind, 3 | 6) { 3 } else { 1 };
        let header = Header { kind, width, height, channels, max: 1, ..Header::default() };
        if header.is_bitmap() {
            return Ok(Some(header));
        }
        // Tk ignores what clings to the end of the last number.
        let word = self.word()?;
        let digits = word.iter().skip(1).take_while(|byte| byte.is_ascii_digit()).count();
        Ok(word.get(..=digits).and_then(integer).map(|max| Header { max, ..header }))
    }

    fn named_fields(&mut self) -> Result<Option<Header>> {
        let mut header = Header { kind: 7, ..Header::default() };
        loop {
            let field = match &self.word()?.to_ascii_uppercase()[..] {
                b"WIDTH" => &mut header.width,
                b"HEIGHT" => &mut header.height,
                b"DEPTH" => &mut header.channels,
                b"MAXVAL" => &mut header.max,
                // The depth says all that matters.
                b"TUPLTYPE" => {
                    self.skip_line()?;
                    continue;
                }
                b"ENDHDR" => {
                    self.input.skip_while(|byte| byte == b' ' || byte == b'\t')?;
                    return Ok(Some(header));
                }
                _ => return Ok(None),
            };
            let Some(number) = self.number()? else { return Ok(None) };
            *field = number;
        }
    }
}

fn integer(word: &[u8]) -> Option<i64> {
    str::from_utf8(word).ok()?.parse().ok()
}
