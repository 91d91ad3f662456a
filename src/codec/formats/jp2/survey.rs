//! A look through the boxes and markers before the decoder gets them.
//!
//! The decoder allocates whatever the headers ask for, and draws what there is of a file that is
//! cut short. This finds what it will need, and whether the data is all there.

use crate::codec::common::{Fields, sides};
use crate::codec::{Error, Metadata, Result};

pub const CODESTREAM: &[u8] = b"\xff\x4f\xff\x51";

const CODING_STYLE: u16 = 0xff52;
const COMPONENT_STYLE: u16 = 0xff53;
const TILE_PART: u16 = 0xff90;
const DATA: u16 = 0xff93;
const END: u16 = 0xffd9;

#[derive(Default)]
pub struct Survey<'a> {
    pub metadata: Metadata,
    /// The size of the reference grid's image area.
    pub size: (usize, usize),
    /// The most channels that are held at once: components, and those that a palette makes.
    pub channels: u64,
    pub palette_depth: Option<u8>,
    codestream: &'a [u8],
}

pub struct Markers {
    /// The bytes that the decoder's records of tiles, precincts and code blocks may come to.
    pub bookkeeping: u64,
    is_cut_short: bool,
}

/// The tag and contents of each box. The last may be cut short.
fn boxes(mut rest: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let (fields, tag) = (Fields::big(rest), rest.get(4..8)?);
        let (start, len) = match fields.u32(0) {
            0 => (8, u64::MAX),
            1 => (16, fields.number(8, 8)),
            len => (8, len.into()),
        };
        Some((tag, rest.split_off(..len.min(rest.len() as u64) as usize)?.get(start..)?))
    })
}

impl<'a> Survey<'a> {
    pub fn new(file: &'a [u8]) -> Result<Self> {
        let mut survey = Self::default();
        if file.starts_with(CODESTREAM) {
            survey.codestream = file;
        } else {
            for (tag, contents) in boxes(file) {
                match tag {
                    b"jp2h" => {
                        boxes(contents).for_each(|(tag, contents)| survey.note(tag, contents))
                    }
                    // The decoder takes the last, too.
                    b"jp2c" => survey.codestream = contents,
                    _ => {}
                }
            }
        }
        let header = Fields::big(survey.codestream.get(..42).ok_or_else(Error::truncated)?);
        let side = |at: usize| i64::from(header.u32(at)) - i64::from(header.u32(at + 8));
        survey.size = sides(side(8), side(12))?;
        survey.channels += u64::from(header.u16(40));
        Ok(survey)
    }

    fn note(&mut self, tag: &[u8], contents: &[u8]) {
        let fields = Fields::big(contents);
        match tag {
            b"pclr" => {
                self.palette_depth = Some((fields.u8(3) & 0x7f) + 1);
                self.channels += u64::from(fields.u8(2));
            }
            b"cmap" => self.channels += contents.len() as u64 / 4,
            // The resolution for display comes after that of capture, and wins.
            b"res " => boxes(contents).for_each(|(_, contents)| {
                let fields = Fields::big(contents);
                let dpi = |axis: usize| {
                    let per_metre =
                        f64::from(fields.u16(4 * axis)) / f64::from(fields.u16(4 * axis + 2));
                    per_metre * 10f64.powi((fields.u8(8 + axis) as i8).into()) * 0.0254
                };
                self.metadata = Metadata::with_dpi(dpi(1), dpi(0));
            }),
            _ => {}
        }
    }

    /// Fails if the codestream is damaged or cut short.
    pub fn check_whole(&self) -> Result<()> {
        if self.markers()?.is_cut_short { Err(Error::truncated()) } else { Ok(()) }
    }

    /// Fails if the codestream is damaged, since what follows the damage is then unknown.
    pub fn markers(&self) -> Result<Markers> {
        const PER_TILE_COMPONENT: f64 = 1024.0;
        let (stream, fields) = (self.codestream, Fields::big(self.codestream));
        let number = |at: usize| f64::from(fields.u32(at));
        let tiles_along =
            |at: usize| ((number(at) - number(at + 24)) / number(at + 16).max(1.0)).ceil();
        let (tiles, components) = (tiles_along(8) * tiles_along(12), fields.u16(40));
        let tile = (number(24).min(self.size.0 as f64), number(28).min(self.size.1 as f64));

        let (mut layers, mut blocks, mut parts) = (1.0f64, 0.0f64, 0.0);
        let (mut at, mut part_end) = (2, 0);
        while at < stream.len() && fields.u16(at) != END {
            let contents = stream.get(at + 4..).unwrap_or_default();
            match fields.u16(at) {
                CODING_STYLE => {
                    layers = layers.max(fields.u16(at + 6).into());
                    blocks = blocks.max(code_blocks(tile, contents, 0, 5));
                }
                COMPONENT_STYLE => {
                    let index_len = 1 + usize::from(components > 256);
                    blocks = blocks.max(code_blocks(tile, contents, index_len, index_len + 1));
                }
                TILE_PART => {
                    parts += 1.0;
                    // A length of 0 means that it runs to the end.
                    part_end = match fields.u32(at + 6) as usize {
                        0 => memchr::memmem::rfind(stream, &END.to_be_bytes())
                            .filter(|&end| end > at)
                            .unwrap_or(usize::MAX),
                        len => at.saturating_add(len),
                    };
                }
                DATA if part_end > at => {
                    at = part_end;
                    continue;
                }
                0xff30..=0xff3f => {
                    at += 2;
                    continue;
                }
                0xff00.. => {}
                _ if parts >= tiles => break,
                _ if stream.len() - at < 2 => {}
                _ => return Err(Error::corrupt("the codestream is damaged")),
            }
            at += 2 + usize::from(fields.u16(at + 2));
        }
        let has_ended = at < stream.len();
        let each = PER_TILE_COMPONENT + blocks * (256.0 + 64.0 * layers);
        Ok(Markers {
            bookkeeping: (tiles * f64::from(components) * each) as u64,
            is_cut_short: at.max(part_end) > stream.len() || !has_ended && parts < tiles,
        })
    }
}

/// About how many code blocks a component of a tile has. The numbers are places in the segment.
fn code_blocks(tile: (f64, f64), segment: &[u8], flags: usize, parameters: usize) -> f64 {
    let fields = Fields::big(segment);
    let levels = fields.u8(parameters);
    let at_resolution = |resolution: u8| {
        let has_precincts = fields.u8(flags) & 1 == 1;
        let precinct =
            if has_precincts { fields.u8(parameters + 5 + usize::from(resolution)) } else { 0xff };
        let count = |len: f64, block: u8, precinct: u8| {
            let log_side =
                ((block & 15) + 2).min(precinct.saturating_sub(u8::from(resolution > 0)));
            (len / 2f64.powi(i32::from(levels - resolution) + i32::from(log_side))).ceil()
        };
        3.0 + count(tile.0, fields.u8(parameters + 1), precinct & 15)
            * count(tile.1, fields.u8(parameters + 2), precinct >> 4)
    };
    (0..=levels).map(at_resolution).sum()
}
