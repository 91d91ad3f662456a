//! Walking through a file's chunks.

use std::ops::Range;

use super::fault::{bad_checksum, early_end, fault};
use super::header::{Colour, HEADER_LEN, Header, MAX_NUMBER, number};
use crate::codec::canvas::Placement;
use crate::codec::{Disposal, Error, Result, Source, exif, limits};
use crate::pixels::colour::{Model, Profile};
use crate::pixels::{Orientation, Rect};

/// The keyword of the text that is a photo's comment.
pub const COMMENT: &str = "Comment";

/// Deflate cannot pack more bytes than this into one.
const MAX_RATIO: u64 = 1032;

/// Where a chunk of image data lies: from its name to the end of its body.
#[derive(Clone, Debug)]
pub struct Piece(Range<usize>);

impl Piece {
    pub fn data<'a>(&self, file: &'a [u8]) -> &'a [u8] {
        let chunk = &file[self.0.clone()];
        &chunk[if chunk.starts_with(b"fdAT") { 8 } else { 4 }..]
    }

    pub fn is_intact(&self, file: &[u8]) -> bool {
        crc32fast::hash(&file[self.0.clone()]) as usize == number(file, self.0.end)
    }
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub placement: Placement,
    /// In milliseconds.
    pub delay: u32,
    pub pieces: Vec<Piece>,
}

/// What a file holds, and where.
pub struct Contents {
    pub header: Header,
    pub palette: Vec<u8>,
    /// The body of a tRNS chunk that fits the colour type.
    pub transparency: Vec<u8>,
    pub srgb: bool,
    /// Pixels per unit across and down, and whether the unit is the metre.
    pub density: Option<(f64, f64, bool)>,
    pub orientation: Option<Orientation>,
    pub exif: Option<Range<usize>>,
    comment: Option<Range<usize>>,
    icc: Option<Range<usize>>,
    /// Primaries, transfer, matrix, and whether the range is full.
    code_points: Option<[u8; 4]>,
    peak_nits: u16,
    pub pieces: Vec<Piece>,
    /// How often an animation is played. `None` for a still.
    pub plays: Option<u32>,
    frames: Result<Vec<Frame>>,
}

impl Contents {
    pub fn read(source: &Source<'_>) -> Result<Self> {
        let file = source.all()?;
        let mut contents = Self {
            header: Header::parse(file).ok_or_else(|| Error::corrupt("the header is malformed"))?,
            palette: Vec::new(),
            transparency: Vec::new(),
            srgb: false,
            density: None,
            orientation: None,
            exif: None,
            comment: None,
            icc: None,
            code_points: None,
            peak_nits: 0,
            pieces: Vec::new(),
            plays: None,
            frames: Ok(Vec::new()),
        };
        let mut at = HEADER_LEN;
        loop {
            let start = file.get(at..at + 8).ok_or_else(|| early_end(source))?;
            let (len, name) = (number(start, 0), &start[4..]);
            if len > MAX_NUMBER {
                return Err(fault!(
                    "OUTSIZE",
                    "chunk size is out of supported range on this architecture"
                ));
            }
            check_name(name)?;
            if name == b"IEND" || (name == b"IDAT" && contents.pieces.is_empty()) {
                contents.check_order(name, len)?;
            }
            source.require(at as u64, len as u64 + 12).map_err(|_| early_end(source))?;
            contents.take(file, Piece(at + 4..at + 8 + len))?;
            if name == b"IEND" {
                break;
            }
            at += len + 12;
        }
        let Header { width, height, .. } = contents.header;
        let bytes =
            (width as u64 * height as u64 / 8).saturating_mul(contents.header.pixel_bits() as u64);
        let present = contents.pieces.iter().map(|piece| piece.0.len() as u64).sum();
        limits::check_plausible(width, height, bytes / MAX_RATIO, present)?;
        Ok(contents)
    }

    fn check_order(&self, name: &[u8], len: usize) -> Result<()> {
        match name {
            _ if self.header.colour == Colour::Indexed && self.palette.is_empty() => {
                Err(fault!("NEED_PLTE", "PLTE chunk required for indexed color"))
            }
            b"IEND" if self.pieces.is_empty() => {
                Err(fault!("NEED_IDAT", "at least one IDAT chunk is required"))
            }
            b"IEND" if len > 0 => Err(fault!("BAD_IEND", "IEND chunk contents must be empty")),
            _ => Ok(()),
        }
    }

    fn take(&mut self, file: &[u8], piece: Piece) -> Result<()> {
        let (name, body) = file[piece.0.clone()].split_at(4);
        let early = self.pieces.is_empty();
        match name {
            // Image data is checked as it is unpacked, when it is in the cache.
            b"IDAT" | b"fdAT" => {
                let last = self.frames.iter_mut().flatten().next_back();
                if let Some(frame) = last.filter(|_| name == b"IDAT" || body.len() >= 4) {
                    frame.pieces.push(piece.clone());
                }
                self.pieces.extend((name == b"IDAT").then_some(piece));
            }
            b"PLTE" if self.header.colour != Colour::Indexed || !early => {}
            b"PLTE" if body.is_empty() || body.len() > 768 || body.len() % 3 != 0 => {
                return Err(fault!("BAD_PLTE", "invalid palette chunk size"));
            }
            // A damaged chunk that the picture can do without is left out, as libpng does.
            _ if !piece.is_intact(file) && name[0].is_ascii_lowercase() => {}
            _ if name[0].is_ascii_uppercase() && !piece.is_intact(file) => {
                return Err(bad_checksum());
            }
            b"PLTE" => self.palette = body.to_vec(),
            b"tRNS" if early => {
                let fits = match self.header.colour {
                    Colour::Grey | Colour::Rgb => body.len() == 2 * self.header.colour.channels(),
                    Colour::Indexed => body.len() <= 256,
                    _ => false,
                };
                self.transparency = if fits { body.to_vec() } else { Vec::new() };
            }
            b"sRGB" => self.srgb = true,
            b"pHYs" if early && body.len() == 9 && number(body, 0) > 0 && number(body, 4) > 0 => {
                self.density = Some((number(body, 0) as f64, number(body, 4) as f64, body[8] == 1));
            }
            b"iCCP" if early => self.icc = Some(piece.0),
            b"cICP" if early => self.code_points = body.try_into().ok(),
            b"cLLI" | b"cLLi" if body.len() == 8 => {
                self.peak_nits = (number(body, 0) / 10_000).min(10_000) as u16;
            }
            b"eXIf" => {
                self.orientation = exif::orientation(body);
                self.exif = Some(piece.0.start + 4..piece.0.end);
            }
            b"tEXt" | b"zTXt" | b"iTXt" => {
                let key = body.split(|&byte| byte == 0).next().unwrap_or_default();
                if key.eq_ignore_ascii_case(COMMENT.as_bytes()) {
                    self.comment = Some(piece.0);
                }
            }
            b"acTL" if early && body.len() == 8 => self.plays = Some(number(body, 4) as u32),
            b"fcTL" => {
                if let Ok(frames) = &mut self.frames {
                    match limits::check_frames(frames.len() + 1).and(frame(&self.header, body)) {
                        Ok(frame) => frames.push(frame),
                        Err(error) => self.frames = Err(error),
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The frames of an animation; none for a still. A fault in them spares the default picture.
    pub fn frames(&self) -> Result<&[Frame]> {
        match (&self.frames, self.plays) {
            (_, None) => Ok(&[]),
            (Ok(frames), _) => Ok(frames),
            (Err(error), _) => Err(error.clone()),
        }
    }

    /// The comment, unless it is damaged or unpacks to more than the limit.
    pub fn comment(&self, file: &[u8]) -> Option<String> {
        let chunk = &file[self.comment.clone()?];
        let body = chunk.get(4 + COMMENT.len() + 1..)?;
        let unpack =
            |data| fdeflate::decompress_to_vec_bounded(data, limits::MAX_METADATA_BYTES).ok();
        let latin = |text: &[u8]| text.iter().copied().map(char::from).collect();
        match (&chunk[..4], body) {
            (b"tEXt", text) => Some(latin(text)),
            (b"zTXt", [_, packed @ ..]) => Some(latin(&unpack(packed)?)),
            (b"iTXt", [packed, _, rest @ ..]) => {
                let text = rest.splitn(3, |&byte| byte == 0).nth(2)?;
                String::from_utf8(if *packed == 0 { text.to_vec() } else { unpack(text)? }).ok()
            }
            _ => None,
        }
    }

    /// gAMA and cHRM alone make no profile, as in Tk.
    pub fn profile(&self, file: &[u8]) -> Option<Profile> {
        let coded = || match self.code_points? {
            [primaries, transfer, 0, is_full] => Profile::cicp(primaries.into(), transfer.into())
                .map(|profile| profile.with_narrow_range(is_full == 0)),
            _ => None,
        };
        let embedded = || {
            let packed = file[self.icc.clone()?].splitn(2, |&byte| byte == 0).nth(1)?.get(1..)?;
            let is_grey = matches!(self.header.colour, Colour::Grey | Colour::GreyAlpha);
            let bytes = fdeflate::decompress_to_vec_bounded(packed, limits::MAX_METADATA_BYTES);
            Profile::icc(&bytes.ok()?, if is_grey { Model::Grey } else { Model::Rgb })
        };
        let srgb = || self.srgb.then_some(Profile::SRGB);
        Some(coded().or_else(embedded).or_else(srgb)?.with_peak(self.peak_nits))
    }

    pub fn has_alpha(&self) -> bool {
        matches!(self.header.colour, Colour::GreyAlpha | Colour::Rgba)
            || !self.transparency.is_empty()
    }
}

fn check_name(name: &[u8]) -> Result<()> {
    const UNKNOWN: &str = "encountered an unsupported critical chunk type";
    match name {
        b"IHDR" | b"PLTE" | b"IDAT" | b"IEND" => Ok(()),
        _ if name[0] & 0x20 == 0 && name.is_ascii() => {
            let shown: String =
                name.iter().take_while(|&&c| c != 0).map(|&c| char::from(c)).collect();
            Err(fault!("UNSUPPORTED_CRITICAL", "{UNKNOWN} \"{shown}\""))
        }
        _ if name[0] & 0x20 == 0 => Err(fault!("UNSUPPORTED_CRITICAL", "{UNKNOWN}")),
        _ if name.iter().all(u8::is_ascii_alphabetic) => Ok(()),
        _ => Err(fault!("INVALID_CHUNK", "invalid chunk type")),
    }
}

fn frame(header: &Header, control: &[u8]) -> Result<Frame> {
    let Some(&[n1, n0, d1, d0, disposal @ 0..=2, blend @ 0..=1]) = control.get(20..) else {
        return Err(Error::corrupt("a frame's control chunk is malformed"));
    };
    let [width, height, x, y] = [4, 8, 12, 16].map(|at| number(control, at));
    let rect = Rect { x, y, width, height };
    if rect.is_empty() || rect.clipped(header.width, header.height) != rect {
        return Err(Error::corrupt("a frame lies outside the picture"));
    }
    let [ticks, rate] = [[n1, n0], [d1, d0]].map(|bytes| u32::from(u16::from_be_bytes(bytes)));
    let rate = if rate == 0 { 100 } else { rate };
    let disposal =
        [Disposal::Keep, Disposal::Background, Disposal::Previous][usize::from(disposal)];
    Ok(Frame {
        placement: Placement { rect, blend: blend == 1, disposal, background: [0; 4] },
        delay: (ticks * 1000 + rate / 2) / rate,
        pieces: Vec::new(),
    })
}
