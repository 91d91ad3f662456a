//! ZSoft Paintbrush.

mod header;
mod palette;
mod rle;

use self::header::{HEADER_LEN, Header};
use crate::codec::common::layout::{from_planes, packed_item};
use crate::codec::common::{Fields, Layout, Palette, Picture, Reading};
use crate::codec::common::{reads_as, sides, write};
use crate::codec::options::{Compression, Resolution};
use crate::codec::{
    Codec, Encoded, Error, Info, Metadata, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::{Rgba, View, ViewMut};

/// Two bytes expand to at most 63.
const RLE_RATIO: u64 = 32;

pub struct Pcx;

impl Codec for Pcx {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        matches!(source.head(), [10, 0..=5, 0 | 1, 1 | 2 | 4 | 8, ..])
            && matches!(source.head().get(65), Some(1..=4))
            && size(Fields::little(source.head())).is_ok()
    }

    reads_as!(Header);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let (width, height) = write::short_sides(picture)?;
        let (x, y) = options.resolution.and_then(Resolution::dpi).unwrap_or_default();
        let header = Header {
            width: width.into(),
            height: height.into(),
            dpi: (x as u16, y as u16),
            bits: 8,
            planes: 3,
            line_len: width.into(),
            rle: options.compression != Some(Compression::None),
        };
        let mut head = vec![10, 5, header.rle.into(), 8, 0, 0, 0, 0];
        let fields = [width.wrapping_sub(1), height.wrapping_sub(1), header.dpi.0, header.dpi.1];
        head.extend(fields.map(u16::to_le_bytes).concat());
        head.resize(65, 0);
        head.extend([3, width as u8, (width >> 8) as u8, 1]);
        head.resize(HEADER_LEN, 0);

        let width = header.width;
        let bytes = if header.rle {
            write::packed(&head, picture, width * 6 + 1, options, |row, scratch, bytes| {
                for channel in 0..3 {
                    write::to_plane(row, channel, scratch);
                    rle::pack(&scratch[..width], bytes);
                }
            })?
        } else {
            write::plain(&head, picture, (width * 3, false), options, |row, to| {
                (0..3)
                    .for_each(|channel| write::to_plane(row, channel, &mut to[channel * width..]));
            })?
        };
        Ok(Encoded { bytes, report: header.report() })
    }
}

fn size(head: Fields<'_>) -> Result<(usize, usize)> {
    let side = |at: usize| i32::from(head.u16(at + 4)) - i32::from(head.u16(at)) + 1;
    sides(side(4), side(6))
}

impl Picture for Header {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        source.require(0, HEADER_LEN as u64)?;
        let head = Fields::little(source.head());
        let (width, height) = size(head)?;
        let (bits, planes) = (usize::from(head.u8(3)), usize::from(head.u8(65)));
        let (dpi, line_len) = ((head.u16(12), head.u16(14)), usize::from(head.u16(66)));
        if !matches!((bits, planes), (1 | 2 | 4 | 8, 1..=4)) || line_len * 8 < width * bits {
            return Err(Error::corrupt(format_args!(
                "{planes} planes of {line_len} bytes do not hold {width} pixels of {bits} bits"
            )));
        }
        let header = Self { width, height, dpi, bits, planes, line_len, rle: head.u8(2) != 0 };
        header.raster().check(source, width, if header.rle { RLE_RATIO } else { 1 })?;
        Ok(header)
    }

    fn info(&self) -> Info {
        let alpha = !self.is_indexed() && self.planes.is_multiple_of(2);
        let metadata = Metadata::with_dpi(self.dpi.0.into(), self.dpi.1.into());
        Info { metadata, ..Info::new(self.width, self.height, alpha) }
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let left = reading.part.x;
        if !self.is_indexed() {
            self.rows(reading, out, |row, to| self.convert_channels(row, left, to))?;
        } else if self.planes == 1 {
            let layout = Layout::Indexed(self.bits, palette::find(self, reading.source)?);
            self.rows(reading, out, |row, to| layout.convert(row, left, to))?;
        } else {
            let palette = palette::find(self, reading.source)?;
            self.rows(reading, out, |row, to| self.convert_split_indices(row, left, &palette, to))?;
        }
        Ok(self.report())
    }
}

impl Header {
    fn rows(
        &self,
        reading: Reading<'_>,
        out: ViewMut<'_>,
        convert: impl Fn(&[u8], &mut [Rgba]) + Sync,
    ) -> Result<()> {
        if self.rle {
            self.raster().unpack_with(reading, self.packets(reading.source), out, convert)
        } else {
            self.raster().read_with(reading, out, convert)
        }
    }

    /// Each plane is one channel.
    fn convert_channels(&self, row: &[u8], left: usize, to: &mut [Rgba]) {
        if self.bits == 8 {
            let mut planes = [&row[..0]; 4];
            planes
                .iter_mut()
                .zip(row.chunks(self.line_len))
                .for_each(|(to, line)| *to = &line[left..]);
            return from_planes(&planes[..self.planes], to);
        }
        to.fill([0xff; 4]);
        for (channel, line) in row.chunks(self.line_len).enumerate() {
            for (x, pixel) in (left..).zip(to.iter_mut()) {
                pixel[channel] = packed_item(line, self.bits, x) * 0x11;
            }
        }
    }

    /// Each plane holds some bits of an index, the lowest first.
    fn convert_split_indices(&self, row: &[u8], left: usize, palette: &Palette, to: &mut [Rgba]) {
        for (x, pixel) in (left..).zip(to) {
            let parts = (0..self.planes).map(|plane| {
                packed_item(&row[plane * self.line_len..], self.bits, x) << (plane * self.bits)
            });
            *pixel = palette[usize::from(parts.sum::<u8>())];
        }
    }

    fn report(&self) -> Report {
        Report::sized(self.width, self.height)
            .dpi(Some((self.dpi.0.into(), self.dpi.1.into())))
            .field("Number of channels", self.planes)
            .field("Bits per pixel", self.bits)
            .field("Bytes per line", self.line_len)
            .field("RLE compression", if self.rle { "yes" } else { "no" })
    }
}
