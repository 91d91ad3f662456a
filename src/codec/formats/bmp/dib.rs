//! The device-independent bitmap: an info header, colours and pixels. Icons hold these too.

use super::rle;
use crate::codec::common::fax::{Fax, Scheme};
use crate::codec::common::layout::{palette, srgb_level};
use crate::codec::common::{Embedded, Fields, Input, Layout, Palette, Raster, Reading, sides};
use crate::codec::formats::{jpeg, png};
use crate::codec::{Codec, Error, ReadOptions, Result, Source, limits};
use crate::pixels::{Rgba, ViewMut};

const BGRX: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0];
const BGRA: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0xff00_0000];
const RGB555: [u32; 4] = [0x7c00, 0x3e0, 0x1f, 0];

/// Run-length data may skip any number of pixels, so no size is impossible. Beyond a screenful,
/// though, a byte is taken to stand for at most this many.
const RLE_PIXELS_PER_BYTE: u64 = 2048;
const SCREENFUL: u64 = 1 << 23;

enum Coding {
    Plain(Layout),
    /// Four linear fixed-point samples of 16 bits.
    Linear,
    Rle(Box<Palette>),
    Huffman(Layout),
    Embedded(Box<Embedded>),
}

pub struct Dib {
    pub width: usize,
    pub height: usize,
    pub bits: usize,
    pub per_metre: (u32, u32),
    pub raster: Raster,
    coding: Coding,
}

/// The info header's fields. Those that its version lacks are zero.
struct Header {
    len: u64,
    width: i64,
    height: i64,
    bits: usize,
    compression: u32,
    per_metre: (u32, u32),
    colours: u64,
}

impl Header {
    fn read(source: &Source<'_>, at: u64) -> Result<Self> {
        let len = u32::from_le_bytes(source.array(at)?);
        if !(12..=124).contains(&len) {
            return Err(Error::corrupt(format_args!("no bitmap header has {len} bytes")));
        }
        let mut bytes = [0; 124];
        source.read_at(at, &mut bytes[..len as usize])?;
        let fields = Fields::little(&bytes);
        let signed = |at| i64::from(fields.u32(at).cast_signed());
        let (width, height, bits) = match len {
            12 => (fields.u16(4).into(), fields.u16(6).into(), fields.u16(10)),
            _ => (signed(4), signed(8), fields.u16(14)),
        };
        Ok(Self {
            len: len.into(),
            width,
            height,
            bits: bits.into(),
            compression: fields.u32(16),
            per_metre: (fields.u32(24), fields.u32(28)),
            colours: fields.u32(32).into(),
        })
    }

    /// How many masks start 40 bytes in, whether inside the header or after it.
    fn mask_count(&self) -> u64 {
        match (self.compression, self.bits) {
            (3, 16..) if self.len < 56 => 3,
            (3 | 6, 16..) => 4,
            _ => 0,
        }
    }
}

impl Dib {
    /// `pixels` is where they start. With no file header to say so, they follow the palette.
    pub fn open(
        source: &Source<'_>,
        options: &ReadOptions,
        at: u64,
        pixels: Option<u64>,
    ) -> Result<Self> {
        Self::parse(source, options, Header::read(source, at)?, at, pixels)
    }

    /// An icon's height counts its mask too, and the spare byte of a pixel is alpha.
    pub fn open_icon(source: &Source<'_>, options: &ReadOptions, at: u64) -> Result<Self> {
        let header = Header::read(source, at)?;
        let header = Header { height: header.height / 2, ..header };
        let mut dib = Self::parse(source, options, header, at, None)?;
        if let (Coding::Plain(layout), 32) = (&mut dib.coding, dib.bits) {
            *layout = Layout::masked(32, BGRA);
        }
        Ok(dib)
    }

    fn parse(
        source: &Source<'_>,
        options: &ReadOptions,
        header: Header,
        at: u64,
        pixels: Option<u64>,
    ) -> Result<Self> {
        let Header { bits, per_metre, .. } = header;
        let (mut width, mut height) = sides(header.width, header.height.abs())?;
        let palette_at = match header.mask_count() {
            0 => at + header.len,
            masks => at + header.len.max(40 + 4 * masks),
        };
        let entry_len = if header.len == 12 { 3 } else { 4 };
        let colours =
            if header.colours == 0 && (1..=8).contains(&bits) { 1 << bits } else { header.colours };
        // Some writers leave the offset zero, or forget to count the palette in it.
        let offset = pixels
            .filter(|&offset| offset >= palette_at + u64::from((1..=8).contains(&bits)))
            .unwrap_or(palette_at + colours * entry_len);
        let read_palette = || -> Result<_> {
            let len = (colours.min(256) * entry_len).min(offset - palette_at) as usize;
            let mut scratch = Vec::new();
            let entries = source.window(palette_at, len, &mut scratch)?;
            Ok(palette(entries.chunks_exact(entry_len as usize).map(|e| [e[2], e[1], e[0], 0xff])))
        };
        let embedded = |codec: &'static dyn Codec| -> Result<_> {
            let inner = Embedded::open(codec, Input::new(source, offset).rest()?, options)?;
            Ok(Coding::Embedded(Box::new(inner)))
        };
        // OS/2 gave 3 and 4 other meanings than Windows, which the depth tells apart.
        let coding = match (header.compression, bits) {
            (0, 1 | 2 | 4 | 8) => Coding::Plain(Layout::Indexed(bits, read_palette()?)),
            (0, 16) => Coding::Plain(Layout::masked(16, RGB555)),
            (0, 24) => Coding::Plain(Layout::Bgr),
            (0, 32) => Coding::Plain(Layout::masked(32, BGRX)),
            (0, 64) => Coding::Linear,
            (1, 8) | (2, 4) => Coding::Rle(read_palette()?),
            (4, 24) if header.len <= 64 && !is_jpeg(source, offset) => Coding::Rle(palette([])),
            (3, 1) => Coding::Huffman(Layout::Indexed(1, read_palette()?)),
            (3 | 6, 16 | 24 | 32) => {
                let mut bytes = [0; 16];
                source.read_at(at + 40, &mut bytes[..4 * header.mask_count() as usize])?;
                let masks = [0, 4, 8, 12].map(|at| Fields::little(&bytes).u32(at));
                let in_pixel = u32::MAX >> (32 - bits);
                Coding::Plain(Layout::masked(bits, masks.map(|mask| mask & in_pixel)))
            }
            (4, _) => embedded(&jpeg::Jpeg)?,
            (5, _) => embedded(&png::Png)?,
            (compression, _) => {
                return Err(Error::unsupported(format_args!(
                    "compression {compression} with {bits} bits per pixel is not supported"
                )));
            }
        };
        let row_len = (width as u64 * bits as u64).div_ceil(8) as usize;
        let raster = Raster::new(offset, row_len, height).padded_to(4).bottom_up(header.height > 0);
        let present = source.len().saturating_sub(offset);
        match &coding {
            Coding::Plain(_) | Coding::Linear => raster.check(source, width, 1)?,
            Coding::Rle(_) | Coding::Huffman(_) => {
                let beyond = (width as u64 * height as u64).saturating_sub(SCREENFUL);
                limits::check_plausible(width, height, 2 + beyond / RLE_PIXELS_PER_BYTE, present)?;
            }
            Coding::Embedded(inner) => (width, height) = (inner.info.width, inner.info.height),
        }
        Ok(Self { width, height, bits, per_metre, raster, coding })
    }

    pub fn has_alpha(&self) -> bool {
        match &self.coding {
            Coding::Plain(layout) | Coding::Huffman(layout) => layout.has_alpha(),
            Coding::Linear | Coding::Rle(_) => true,
            Coding::Embedded(inner) => inner.info.alpha,
        }
    }

    pub fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<()> {
        let left = reading.part.x;
        let input = Input::new(reading.source, self.raster.offset);
        match &self.coding {
            Coding::Plain(layout) => self.raster.read(reading, layout, out),
            Coding::Linear => {
                let levels: Vec<_> =
                    (0..=ONE).map(|v| srgb_level(f32::from(v) / f32::from(ONE))).collect();
                self.raster
                    .read_with(reading, out, |row, to| from_linear(&row[left * 8..], &levels, to))
            }
            Coding::Rle(palette) => {
                let Self { width, height, bits, .. } = *self;
                let shape = rle::Shape { width, height, bits, bottom_up: self.raster.bottom_up };
                rle::decode(shape, palette, input, reading.part, out)
            }
            Coding::Huffman(layout) => {
                let lines = Fax::new(input, self.width, Scheme::Group3, true)?;
                let raster = self.raster.padded_to(1);
                raster.unpack_with(reading, lines, out, |row, to| layout.convert(row, left, to))
            }
            Coding::Embedded(inner) => inner.read(reading, out).map(drop),
        }
    }
}

fn is_jpeg(source: &Source<'_>, offset: u64) -> bool {
    matches!(source.array(offset), Ok([0xff, 0xd8, 0xff, _]))
}

/// Full intensity in a 64-bit bitmap.
const ONE: i16 = 1 << 13;

fn from_linear(from: &[u8], levels: &[u8], to: &mut [Rgba]) {
    for (to, pixel) in to.iter_mut().zip(from.as_chunks::<2>().0.as_chunks::<4>().0) {
        let [b, g, r, a] = pixel.map(|bytes| i16::from_le_bytes(bytes).clamp(0, ONE) as usize);
        *to = [levels[r], levels[g], levels[b], ((a * 255 + ONE as usize / 2) >> 13) as u8];
    }
}
