//! DirectDraw Surface, for reading: the largest level of one texture, face or slice.
//!
//! The `dds` crate decodes all but the old uncompressed layouts, of which it knows only some.

use std::io::Cursor;

use dds::header::{AlphaMode, Header, ParseOptions};
use dds::{
    Channels, ColorFormat, DataLayout, DataRegion, DecodeOptions, DecodingError, Format,
    ImageViewMut, Offset, PixelInfo, Precision, Size, SurfaceDescriptor,
};

use crate::codec::common::floats::{Floats, Lines, Meaning};
use crate::codec::common::layout::palette;
use crate::codec::common::{Fields, Layout, Picture, Raster, Reading, reads_as, sides};
use crate::codec::limits::{check_frames, check_plausible};
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source, Timeline};
use crate::pixels::{Rect, ViewMut, blend, memory};

/// The rows that one job takes: a whole number of blocks of any format.
const BAND: usize = 120;

const HEADER_LEN: u64 = 128;

pub struct Dds;

fn failure(error: DecodingError) -> Error {
    match error {
        DecodingError::Io(error) => error.into(),
        DecodingError::Format(error) => {
            Error::unsupported(format_args!("the pixel format is not supported ({error})"))
        }
        DecodingError::MemoryLimitExceeded => Error::limit("the texture is too wide"),
        other => Error::corrupt(format_args!("the texture is damaged ({other})")),
    }
}

impl Codec for Dds {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"DDS ")
            && matches!(source.head().get(5..8), None | Some([0, 0, 0]))
    }

    reads_as!(Surface);

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        Ok(Timeline::stills(Surface::open(source, &ReadOptions::default())?.count))
    }
}

enum Pixels {
    Plain(Layout),
    Coded(Format),
}

struct Surface {
    pixels: Pixels,
    size: (usize, usize),
    offset: u64,
    alpha: AlphaMode,
    /// Of all the surfaces in the file.
    count: usize,
}

/// The layout that an old header describes by masks or a palette, and the bytes of that palette.
fn plain_layout(head: &[u8]) -> Option<(Layout, u64)> {
    const WITH_ALPHA: u32 = 0x1;
    const ONLY_ALPHA: u32 = 0x2;
    const NAMED: u32 = 0x4;
    const INDEXED: u32 = 0x20;
    const RGB: u32 = 0x40;
    const GREY: u32 = 0x2_0000;
    let fields = Fields::little(head);
    let [flags, bits, red, green, blue, alpha] =
        [80, 88, 92, 96, 100, 104].map(|at| fields.u32(at));
    let has = |mask: u32| flags & mask != 0;
    let alpha = if has(WITH_ALPHA | ONLY_ALPHA) { alpha } else { 0 };
    // Some writers give the bits of a palette's entry. With 16, each index has its own alpha.
    if has(INDEXED) && bits != 16 {
        let entries = head.get(HEADER_LEN as usize..)?.as_chunks().0.iter();
        return Some((Layout::Indexed(8, palette(entries.copied())), 1024));
    }
    let masks = match () {
        () if has(NAMED) => return None,
        // Writers fill in the masks of these two carelessly.
        () if has(GREY) && bits == 8 && alpha & 0xff == 0 => return Some((Layout::Grey, 0)),
        () if has(GREY) && bits == 16 && alpha != 0 => return Some((Layout::GreyAlpha, 0)),
        () if has(GREY) && bits == 8 => [red, red, red, alpha],
        () if has(RGB) && green | blue == 0 => [red, red, red, alpha],
        () if has(RGB) => [red, green, blue, alpha],
        _ => return None,
    };
    // Samples of 16 bits go to the crate, so that they can be stretched. Of the layouts with 10,
    // it knows only one, and swaps its red and blue.
    if masks.iter().any(|mask| mask.count_ones() > 10) {
        return None;
    }
    match bits {
        8 => {
            let (wide, mut colours) = (Layout::masked(16, masks), palette([]));
            let words: Vec<u8> = (0..=255).flat_map(|index| [index, 0]).collect();
            wide.convert(&words, 0, &mut colours[..]);
            Some((Layout::Indexed(8, colours), 0))
        }
        16 | 24 | 32 => Some((Layout::masked(bits as usize, masks), 0)),
        _ => None,
    }
}

fn read_header(source: &Source<'_>) -> Result<Header> {
    const DIMENSION: usize = HEADER_LEN as usize + 4;
    const FLAT: u8 = 3;
    let mut head: Vec<u8> = source.head().iter().take(DIMENSION + 16).copied().collect();
    // Some writers leave out the number of dimensions in the newer header.
    if let Some(dimension @ 0) = head.get_mut(DIMENSION) {
        *dimension = FLAT;
    }
    Header::read(&mut &head[..], &ParseOptions::new_permissive(Some(source.len())))
        .map_err(|error| failure(error.into()))
}

/// The surface of this number, and how many there are.
fn locate(layout: DataLayout, index: usize) -> (Option<SurfaceDescriptor>, usize) {
    match layout {
        DataLayout::Texture(texture) => ((index == 0).then(|| texture.main()), 1),
        DataLayout::TextureArray(array) => (array.get(index).map(|one| one.main()), array.len()),
        DataLayout::Volume(volume) => {
            let slice = u32::try_from(index).ok().and_then(|at| volume.main().get_depth_slice(at));
            (slice, volume.main().depth() as usize)
        }
    }
}

impl Picture for Surface {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        source.require(0, HEADER_LEN)?;
        let header = read_header(source)?;
        let size = sides(header.width(), header.height())?;
        let (pixels, info, palette_len) = match plain_layout(source.head()) {
            Some((layout, len)) => {
                let info = PixelInfo::fixed((layout.bits() / 8) as u8);
                (Pixels::Plain(layout), info, len)
            }
            None => {
                let format = Format::from_header(&header).map_err(|error| failure(error.into()))?;
                (Pixels::Coded(format), format.into(), 0)
            }
        };
        let index = options.index.unwrap_or(0);
        let (surface, count) =
            locate(DataLayout::from_header_with(&header, info).map_err(Error::corrupt)?, index);
        check_frames(count)?;
        let surface = surface.ok_or_else(|| Error::no_such_index(index))?;
        let offset =
            surface.data_offset().saturating_add(4 + header.byte_len() as u64 + palette_len);
        check_plausible(size.0, size.1, offset.saturating_add(surface.data_len()), source.len())?;
        // The crate undoes this itself for DXT2 and DXT4.
        let alpha = match pixels {
            Pixels::Coded(
                Format::BC2_UNORM_PREMULTIPLIED_ALPHA | Format::BC3_UNORM_PREMULTIPLIED_ALPHA,
            ) => AlphaMode::Straight,
            _ => header.alpha_mode(),
        };
        Ok(Self { pixels, size, offset, alpha, count })
    }

    fn info(&self) -> Info {
        let has_alpha = match &self.pixels {
            Pixels::Plain(layout) => layout.has_alpha() || matches!(layout, Layout::Indexed(..)),
            Pixels::Coded(format) => matches!(format.channels(), Channels::Alpha | Channels::Rgba),
        };
        Info::new(self.size.0, self.size.1, has_alpha)
    }

    fn read(&self, reading: Reading<'_>, mut out: ViewMut<'_>) -> Result<Report> {
        let ((width, height), part) = (self.size, reading.part);
        match self.pixels {
            Pixels::Plain(ref layout) => {
                Raster::new(self.offset, layout.row_len(width), height).read(
                    reading,
                    layout,
                    out.reborrow(),
                )?;
            }
            Pixels::Coded(format)
                if format.precision() != Precision::U8 && reading.options.stretches() =>
            {
                self.stretch(format, reading, out.reborrow())?;
            }
            Pixels::Coded(format) => {
                let file = reading.source.all()?;
                reading.threads().try_for_each(
                    out.reborrow().bands(BAND),
                    |(): &mut (), (top, mut band)| {
                        let part = Rect { y: part.y + top, height: band.height(), ..part };
                        band.with_packed(|pixels| {
                            self.decode(
                                file,
                                format,
                                part,
                                ColorFormat::RGBA_U8,
                                pixels.as_flattened_mut(),
                            )
                        })
                    },
                )?;
            }
        }
        let pixels = out.rows().flatten();
        match self.alpha {
            AlphaMode::Premultiplied => {
                pixels.for_each(|pixel| *pixel = blend::unpremultiply(*pixel))
            }
            AlphaMode::Opaque => pixels.for_each(|pixel| pixel[3] = 0xff),
            _ => {}
        }
        Ok(Report::sized(width, height))
    }
}

fn is_bc3(format: Format) -> bool {
    use Format::{BC3_UNORM, BC3_UNORM_NORMAL, BC3_UNORM_PREMULTIPLIED_ALPHA, BC3_UNORM_RXGB};
    matches!(format, BC3_UNORM | BC3_UNORM_NORMAL | BC3_UNORM_PREMULTIPLIED_ALPHA | BC3_UNORM_RXGB)
}

/// A block of BC3 has four colours whichever end comes first. The crate would give it three and
/// black, as in BC1, so it gets the same block the other way round.
fn put_brighter_first(block: &mut [u8; 16]) {
    let [first, second] = [8, 10].map(|at| u16::from_le_bytes([block[at], block[at + 1]]));
    if first <= second {
        block[8..12].rotate_left(2);
        let swapped = |picks: u8| if first == second { 0 } else { picks ^ 0x55 };
        block[12..].iter_mut().for_each(|picks| *picks = swapped(*picks));
    }
}

impl Surface {
    fn decode(
        &self,
        file: &[u8],
        format: Format,
        part: Rect,
        colour: ColorFormat,
        to: &mut [u8],
    ) -> Result<()> {
        let (mut data, mut rows) =
            (file.get(self.offset as usize..).unwrap_or_default(), 0..self.size.1);
        let mut blocks;
        if is_bc3(format) {
            rows = part.y / 4 * 4..part.y + part.height;
            let row_len = self.size.0.div_ceil(4) * 16;
            let wanted = data.get(rows.start / 4 * row_len..rows.end.div_ceil(4) * row_len);
            blocks = memory::copied(wanted.ok_or_else(Error::truncated)?)?;
            blocks.as_chunks_mut().0.iter_mut().for_each(put_brighter_first);
            data = &blocks;
        }
        let size = |width: usize, height: usize| Size::new(width as u32, height as u32);
        let image = ImageViewMut::new(to, size(part.width, part.height), colour)
            .expect("the buffer has the size of the part");
        let corner = Offset::new(part.x as u32, (part.y - rows.start) as u32);
        let (whole, options) = (size(self.size.0, rows.len()), DecodeOptions::default());
        dds::decode_rect(&mut Cursor::new(data), image, corner, whole, format, &options)
            .map_err(failure)
    }

    fn stretch(&self, format: Format, reading: Reading<'_>, out: ViewMut<'_>) -> Result<()> {
        let floats = Floats {
            size: self.size,
            meaning: Meaning::Rgb,
            has_alpha: true,
            depth: (format.precision() == Precision::U16).then_some(16),
            profile: None,
        };
        let (file, (width, height)) = (reading.source.all()?, self.size);
        floats.read(reading, out, |sink| {
            reading.threads().try_for_each((0..height).step_by(BAND), |lines: &mut Lines, y| {
                let part = Rect { x: 0, y, width, height: BAND.min(height - y) };
                let mut samples: Vec<[f32; 4]> = memory::zeroed(width * part.height)?;
                self.decode(
                    file,
                    format,
                    part,
                    ColorFormat::RGBA_F32,
                    bytemuck::cast_slice_mut(&mut samples),
                )?;
                let lines = lines.sized(4, width)?;
                for (y, row) in (y..).zip(samples.chunks(width)) {
                    for (channel, line) in lines.iter_mut().enumerate() {
                        line.iter_mut().zip(row).for_each(|(to, from)| *to = from[channel]);
                    }
                    sink.put(0, y, lines);
                }
                Ok(())
            })
        })
    }
}
