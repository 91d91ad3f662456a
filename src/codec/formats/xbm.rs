//! X bitmaps: C source with one bit to a pixel, the lowest first.

use crate::codec::common::layout::palette;
use crate::codec::common::text::{self, Scanner};
use crate::codec::common::{Layout, Picture, Raster, Reading, reads_as, sides, write};
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions, limits,
};
use crate::pixels::{Rect, View, ViewMut, memory};

/// No declaration of the array has more words and signs than this.
const MAX_DECLARATION: usize = 24;

pub struct Xbm;

impl Codec for Xbm {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        Header::find(source).is_some()
    }

    reads_as!(Bitmap);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let (width, height) = (picture.width(), picture.height());
        let name = text::identifier(options.file_name.as_deref());
        let header = format!(
            "#define {name}_width {width}\n#define {name}_height {height}\n\
             static char {name}_bits[] = {{\n"
        );
        let shape = (width.div_ceil(8) * 6 + 2, false);
        let rows = picture.crop(Rect::whole(width, if width == 0 { 0 } else { height }));
        let mut bytes = write::plain(header.as_bytes(), rows, shape, options, |row, line| {
            line[0] = b' ';
            for (pixels, to) in row.chunks(8).zip(line[1..].as_chunks_mut().0) {
                let byte =
                    pixels.iter().rfold(0, |byte, pixel| byte << 1 | u8::from(pixel[3] != 0));
                let [high, low] = text::hex_digits(byte);
                *to = [b' ', b'0', b'x', high, low, b','];
            }
            line[shape.0 - 1] = b'\n';
        })?;
        if !picture.is_empty() {
            bytes.truncate(bytes.len() - b",\n".len());
            bytes.extend(if options.final_newline { &b"};\n"[..] } else { b"};" });
        }
        Ok(Encoded { bytes, report: Report::sized(width, height) })
    }
}

#[derive(Clone, Copy)]
struct Header {
    width: u32,
    height: u32,
    /// The size of the array's items: X10 used `short`.
    item_len: usize,
}

/// A number as C spells it.
#[inline]
fn literal(token: &[u8]) -> Option<u32> {
    match token {
        [b'0', b'x' | b'X', digits @ ..] => text::number(digits, 16),
        digits => text::number(digits, 10),
    }
}

impl Header {
    fn find(source: &Source<'_>) -> Option<Self> {
        text::parse_opening(source, b"#/", |text| Self::parse(&mut Scanner(text)))
    }

    /// Reads up to the array's opening brace.
    fn parse(scanner: &mut Scanner<'_>) -> Option<Self> {
        let (mut width, mut height) = (None, None);
        let mut token = scanner.token();
        while token == b"#" {
            match &scanner.token().to_ascii_lowercase()[..] {
                b"define" => {
                    // Older writers make the name from a file's, with any characters in it.
                    let mut line = Scanner(scanner.line());
                    while let word @ [_, ..] = line.token() {
                        match word.to_ascii_lowercase() {
                            name if name.ends_with(b"width") => {
                                width = literal(line.token()).or(width)
                            }
                            name if name.ends_with(b"height") => {
                                height = literal(line.token()).or(height)
                            }
                            _ => {}
                        }
                    }
                }
                b"if" | b"ifdef" | b"ifndef" | b"else" | b"endif" | b"include" | b"pragma" => {
                    scanner.line();
                }
                _ => return None,
            }
            token = scanner.token();
        }
        let (width, height, mut item_len) = (width?, height?, None);
        for _ in 0..MAX_DECLARATION {
            match &token.to_ascii_lowercase()[..] {
                b"char" | b"uint8_t" | b"byte" | b"guchar" => item_len = item_len.or(Some(1)),
                b"short" | b"uint16_t" => item_len = item_len.or(Some(2)),
                b"{" => return Some(Self { width, height, item_len: item_len? }),
                // An array of strings is the first version of XPM.
                b"*" => return None,
                // The rest of a name that is not valid C.
                b"-" | b"." | [0x80..=0xff] if item_len.is_some() => {
                    scanner.take_while(|byte| !matches!(byte, b'[' | b'{'));
                }
                _ => {}
            }
            token = scanner.token();
        }
        None
    }
}

struct Bitmap {
    width: usize,
    /// Where the rows lie once they are parsed.
    raster: Raster,
    layout: Layout,
}

fn damaged() -> Error {
    Error::corrupt("the header is damaged")
}

impl Picture for Bitmap {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let header = Header::find(source).ok_or_else(damaged)?;
        let (width, height) = sides(header.width, header.height)?;
        let raster = Raster::new(0, width.div_ceil(8).next_multiple_of(header.item_len), height);
        // An item is at least a digit and a comma.
        let needed = raster.byte_len() / header.item_len as u64 * 2;
        limits::check_plausible(width, height, needed, source.len())?;
        let layout = Layout::Indexed(1, palette([options.background, options.foreground]));
        Ok(Self { width, raster, layout })
    }

    fn info(&self) -> Info {
        Info::new(self.width, self.raster.height, self.layout.has_alpha())
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let text = text::narrow(reading.source.all()?)?;
        let mut scanner = Scanner(&text);
        let item_len = Header::parse(&mut scanner).ok_or_else(damaged)?.item_len;
        let mut bits = memory::zeroed::<u8>(self.raster.byte_len() as usize)?;
        for item in bits.chunks_mut(item_len) {
            let value = next_item(&mut scanner)?.to_le_bytes();
            item.iter_mut().zip(value).for_each(|(to, byte)| *to = byte.reverse_bits());
        }
        self.raster.read(reading.of(&Source::borrowed(&bits)), &self.layout, out)?;
        Ok(Report::sized(self.width, self.raster.height))
    }
}

#[inline]
fn next_item(scanner: &mut Scanner<'_>) -> Result<u32> {
    /// The value of each hexadecimal digit. Any other byte makes a pair's value too large.
    static DIGITS: [u16; 256] = {
        let (mut digits, mut byte) = ([0x100; 256], 0);
        while byte < 128 {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                digits[byte] = value as u16;
            }
            byte += 1;
        }
        digits
    };
    scanner.take_while(|byte| byte == b',' || text::is_space(byte));
    // Nearly every item looks like this, and random digits are too slow to classify by branching.
    if let [b'0', b'x', high, low, b',', ref rest @ ..] = *scanner.0
        && let value @ ..=0xff = DIGITS[usize::from(high)] << 4 | DIGITS[usize::from(low)]
    {
        scanner.0 = rest;
        return Ok(value.into());
    }
    loop {
        match scanner.token() {
            b"," | b"(" | b")" | b"char" | b"unsigned" => {}
            b"}" => return Err(Error::truncated()),
            // A number that ends the text may have been cut short.
            _ if scanner.0.is_empty() => return Err(Error::truncated()),
            token => {
                let shown = token[..token.len().min(20)].escape_ascii();
                return literal(token)
                    .ok_or_else(|| Error::corrupt(format_args!("\"{shown}\" is not a number")));
            }
        }
    }
}
