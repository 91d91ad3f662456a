//! Sun raster files.

use crate::codec::common::layout::{BLACK, WHITE, grey_ramp, palette};
use crate::codec::common::packets::{Code, Packets, Stretch, Window, fill_roughly, stretches};
use crate::codec::common::{
    Fields, Input, Layout, Picture, Raster, Reading, reads_as, sides, write,
};
use crate::codec::options::Compression;
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::{Rgba, View, ViewMut, rows};

const MAGIC: u32 = 0x59a6_6a95;
const HEADER_LEN: usize = 32;

const STANDARD: u32 = 1;
const ENCODED: u32 = 2;
const RGB_ORDER: u32 = 3;

/// The colour map that is three planes: red, green and blue.
const RGB_MAP: u32 = 1;

/// In encoded data, this byte starts a run.
const ESCAPE: u8 = 0x80;

/// Three bytes expand to at most 256.
const RLE_RATIO: u64 = 86;

pub struct Sun;

impl Codec for Sun {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(&MAGIC.to_be_bytes())
    }

    reads_as!(Rasterfile);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let (width, height) = (picture.width(), picture.height());
        let depth = if options.with_alpha { 32 } else { 24 };
        let rle = options.compression != Some(Compression::None);
        let stride = (width * depth / 8).next_multiple_of(2);
        let store = |row: &[Rgba], to: &mut [u8]| match depth {
            32 => write::store(row, 4, to, |pixel| u32::from_be_bytes(pixel).to_le_bytes()),
            _ => rows::to_bgr(row, to),
        };
        let blank = [0; HEADER_LEN];
        let mut bytes = if rle {
            write::packed(&blank, picture, stride * 2, options, |row, scratch, bytes| {
                store(row, &mut scratch[..stride]);
                pack(&scratch[..stride], bytes);
            })?
        } else {
            write::plain(&blank, picture, (stride, false), options, store)?
        };
        let (len, kind) =
            (write::long(bytes.len() - HEADER_LEN)?, if rle { ENCODED } else { STANDARD });
        let header = [MAGIC, width as u32, height as u32, depth as u32, len, kind, 0, 0];
        bytes[..HEADER_LEN].copy_from_slice(header.map(u32::to_be_bytes).as_flattened());
        Ok(Encoded { bytes, report: report((width, height), depth, rle, 0) })
    }
}

fn pack(row: &[u8], bytes: &mut Vec<u8>) {
    stretches(row, 256, |stretch| match stretch {
        Stretch::Run(ESCAPE, 1) => bytes.extend([ESCAPE, 0]),
        Stretch::Run(value, 1) => bytes.push(value),
        Stretch::Run(value, len) => bytes.extend([ESCAPE, (len - 1) as u8, value]),
        Stretch::Literal(mut literal) => {
            while let Some(at) = memchr::memchr(ESCAPE, literal) {
                bytes.extend_from_slice(&literal[..=at]);
                bytes.push(0);
                literal = &literal[at + 1..];
            }
            bytes.extend_from_slice(literal);
        }
    });
}

struct Runs;

impl Code for Runs {
    #[inline(always)]
    fn packet(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        let (value, used, made) = match from[..3] {
            [ESCAPE, 0, _] => (ESCAPE, 2, 1),
            [ESCAPE, more, value] => (value, 3, usize::from(more) + 1),
            _ => (from[0], 1, 1),
        };
        fill_roughly(value, to, made);
        (used, made)
    }

    /// Copies the plain bytes up to the next escape at one go.
    #[inline(always)]
    fn packets(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        const ONES: u128 = u128::MAX / 0xff;
        let word =
            u128::from_le_bytes(std::array::from_fn(|at| from[at])) ^ (ONES * ESCAPE as u128);
        // The lowest set bit is in the first byte of `word` that is zero.
        let plain = (word.wrapping_sub(ONES) & !word & ONES << 7).trailing_zeros() as usize / 8;
        if plain == 0 {
            return self.packet(from, to);
        }
        to[..16].copy_from_slice(&from[..16]);
        (plain, plain)
    }
}

fn report((width, height): (usize, usize), depth: usize, rle: bool, map_type: u32) -> Report {
    Report::sized(width, height)
        .field("Depth of pixels", depth)
        .field("Compression", if rle { "RLE" } else { "None" })
        .field("Colormap type", map_type)
}

struct Rasterfile {
    width: usize,
    raster: Raster,
    layout: Layout,
    rle: bool,
    map_type: u32,
}

impl Picture for Rasterfile {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        let header = source.array::<HEADER_LEN>(0)?;
        let [width, height, depth, kind, map_type, map_len] =
            [4, 8, 12, 20, 24, 28].map(|at| Fields::big(&header).u32(at));
        let (width, height) = sides(width, height)?;
        source.require(HEADER_LEN as u64, map_len.into())?;
        let depth = depth as usize;
        let layout = match (depth, kind) {
            (1 | 4 | 8, 0..=5) if map_type == RGB_MAP && map_len >= 3 => {
                let mut scratch = Vec::new();
                let map = source.window(HEADER_LEN as u64, map_len as usize, &mut scratch)?;
                let count = map.len() / 3;
                let colour = |at: usize| [map[at], map[count + at], map[2 * count + at], 0xff];
                Layout::Indexed(depth, palette((0..count).map(colour)))
            }
            (1, 0..=5) => Layout::Indexed(1, palette([WHITE, BLACK])),
            (4 | 8, 0..=5) => Layout::Indexed(depth, palette(grey_ramp(depth))),
            (24, RGB_ORDER) => Layout::Rgb,
            (24, 0..=5) => Layout::Bgr,
            (32, RGB_ORDER) => Layout::masked(32, [0xff00, 0xff_0000, 0xff00_0000, 0xff]),
            (32, 0..=5) => Layout::masked(32, [0xff00_0000, 0xff_0000, 0xff00, 0xff]),
            _ => {
                let what = format_args!("type {kind} with a depth of {depth} is not supported");
                return Err(Error::unsupported(what));
            }
        };
        let offset = HEADER_LEN as u64 + u64::from(map_len);
        let raster = Raster::new(offset, layout.row_len(width), height).padded_to(2);
        let rle = kind == ENCODED;
        raster.check(source, width, if rle { RLE_RATIO } else { 1 })?;
        Ok(Self { width, raster, layout, rle, map_type })
    }

    fn info(&self) -> Info {
        Info::new(self.width, self.raster.height, self.layout.has_alpha())
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let Self { width, raster, layout, rle, map_type } = self;
        if *rle {
            let packets = Packets::new(Input::new(reading.source, raster.offset), Runs);
            let convert = |row: &[u8], to: &mut [Rgba]| layout.convert(row, reading.part.x, to);
            raster.unpack_with(reading, packets, out, convert)?;
        } else {
            raster.read(reading, layout, out)?;
        }
        Ok(report((*width, raster.height), layout.bits(), *rle, *map_type))
    }
}
