//! Truevision TGA.

mod encode;
mod header;

use self::header::{GREY, HEADER_LEN, Header, MAPPED, RIGHT_TO_LEFT, RLE, TOP_DOWN};
use crate::codec::common::layout::{BLACK, palette};
use crate::codec::common::packets::{Code, Packets, Window, copy_roughly};
use crate::codec::common::{Fields, Input, Layout, Picture, Raster, Reading, reads_as};
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::{Rgba, View, ViewMut, rows};

/// A packet of one pixel and one more byte expands to at most 128 pixels.
const RLE_RATIO: u64 = 128;

pub struct Tga;

impl Codec for Tga {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        Header::parse(source.head()).is_some()
    }

    reads_as!(Targa);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(picture, options)
    }
}

enum Pixels {
    Direct(Layout),
    /// The colours for 16-bit indices.
    Mapped(Vec<Rgba>),
}

struct Targa {
    header: Header,
    raster: Raster,
    pixels: Pixels,
}

/// The top bit of a 16-bit pixel is often left at random, so it counts only where the extension
/// area of version 2 says that it is alpha.
fn declares_alpha(source: &Source<'_>) -> bool {
    let attributes = || {
        let footer = source.array::<26>(source.len().checked_sub(26)?).ok()?;
        let extension = u64::from(Fields::little(&footer).u32(0));
        (footer[8..].starts_with(b"TRUEVISION-XFILE") && extension > 0).then_some(())?;
        source.array(extension + 494).ok()
    };
    matches!(attributes(), Some([3 | 4]))
}

fn colour_layout(bits: usize, header: &Header, source: &Source<'_>) -> Layout {
    match bits {
        15 | 16 => {
            let has_alpha = bits == 16 && header.descriptor & 0xf == 1 && declares_alpha(source);
            Layout::masked(16, [0x7c00, 0x3e0, 0x1f, u32::from(has_alpha) << 15])
        }
        24 => Layout::Bgr,
        _ => Layout::masked(32, [0xff_0000, 0xff00, 0xff, 0xff00_0000]),
    }
}

impl Picture for Targa {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        let header =
            Header::parse(source.head()).ok_or_else(|| Error::corrupt("the header is damaged"))?;
        let fields = Fields::little(source.head());
        let map_at = (HEADER_LEN + usize::from(fields.u8(0))) as u64;
        let (first, count) = (usize::from(fields.u16(3)), usize::from(fields.u16(5)));
        let entry_bits = usize::from(fields.u8(7) * fields.u8(1));
        let map_len = count * entry_bits.div_ceil(8);
        let pixels = match (header.kind & !RLE, header.bits) {
            (MAPPED, bits) => {
                let mut colours = vec![BLACK; first + count];
                let mut scratch = Vec::new();
                let map = source.window(map_at, map_len, &mut scratch)?;
                colour_layout(entry_bits, &header, source).convert(map, 0, &mut colours[first..]);
                match bits {
                    8 => Pixels::Direct(Layout::Indexed(8, palette(colours))),
                    _ => Pixels::Mapped(colours),
                }
            }
            (GREY, 1) => Pixels::Direct(Layout::Indexed(1, palette([BLACK, [0xff; 4]]))),
            (GREY, bits) => Pixels::Direct(Layout::of_channels(bits / 8)),
            (_, bits) => Pixels::Direct(colour_layout(bits, &header, source)),
        };
        let row_len = match &pixels {
            Pixels::Direct(layout) => layout.row_len(header.width),
            Pixels::Mapped(_) => header.width * 2,
        };
        let raster = Raster::new(map_at + map_len as u64, row_len, header.height)
            .bottom_up(header.descriptor & TOP_DOWN == 0);
        raster.check(source, header.width, if header.kind & RLE != 0 { RLE_RATIO } else { 1 })?;
        Ok(Self { header, raster, pixels })
    }

    fn info(&self) -> Info {
        let alpha = match &self.pixels {
            Pixels::Direct(layout) => layout.has_alpha(),
            Pixels::Mapped(colours) => !rows::is_opaque(colours),
        };
        Info::new(self.header.width, self.header.height, alpha)
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let Self { header, raster, .. } = self;
        let convert = |row: &[u8], to: &mut [Rgba]| self.convert(row, reading.part.x, to);
        let input = Input::new(reading.source, raster.offset);
        match (header.kind & RLE, header.bits.div_ceil(8)) {
            (0, _) => raster.read_with(reading, out, convert),
            (_, 1) => raster.unpack_with(reading, Packets::new(input, Runs::<1>), out, convert),
            (_, 2) => raster.unpack_with(reading, Packets::new(input, Runs::<2>), out, convert),
            (_, 3) => raster.unpack_with(reading, Packets::new(input, Runs::<3>), out, convert),
            (_, _) => raster.unpack_with(reading, Packets::new(input, Runs::<4>), out, convert),
        }?;
        Ok(header.report())
    }
}

impl Targa {
    fn convert(&self, row: &[u8], left: usize, to: &mut [Rgba]) {
        let mirrored = self.header.descriptor & RIGHT_TO_LEFT != 0;
        let left = if mirrored { self.header.width - left - to.len() } else { left };
        match &self.pixels {
            Pixels::Direct(layout) => layout.convert(row, left, to),
            Pixels::Mapped(colours) => {
                for (to, &index) in to.iter_mut().zip(&row.as_chunks().0[left..]) {
                    *to = *colours.get(usize::from(u16::from_le_bytes(index))).unwrap_or(&BLACK);
                }
            }
        }
        if mirrored {
            to.reverse();
        }
    }
}

/// Packets of pixels of `N` bytes.
struct Runs<const N: usize>;

impl<const N: usize> Code for Runs<N> {
    #[inline(always)]
    fn packet(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        let len = (usize::from(from[0] & 0x7f) + 1) * N;
        if from[0] < 0x80 {
            copy_roughly(&from[1..], to, len);
            return (1 + len, len);
        }
        // Whole words, which overlap, are quicker to store than pixels of an odd size.
        let word: [u8; 4] = std::array::from_fn(|at| from[1 + at % N]);
        for block in (0..len).step_by(8 * N) {
            (0..8).for_each(|x| to[block + x * N..][..4].copy_from_slice(&word));
        }
        (1 + N, len)
    }
}
