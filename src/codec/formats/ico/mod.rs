//! Windows icons and cursors.

mod encode;

use crate::codec::common::layout::packed_item;
use crate::codec::common::{Embedded, Fields, Input, Picture, Raster, Reading, reads_as};
use crate::codec::formats::{bmp::Dib, png};
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, Timeline, WriteOptions,
};
use crate::pixels::{View, ViewMut};

const HEADER_LEN: usize = 6;
const ENTRY_LEN: usize = 16;

pub struct Ico;

impl Codec for Ico {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        let head = Fields::little(source.head());
        let count = usize::from(head.u16(4));
        // Six bytes say little, so the first picture must also lie beyond the directory.
        let first = Entry::parse(source.head().get(HEADER_LEN..).unwrap_or_default());
        matches!(head.u32(0), 0x1_0000 | 0x2_0000)
            && count > 0
            && first.len > 0
            && first.offset as usize >= HEADER_LEN + count * ENTRY_LEN
    }

    reads_as!(Icon);

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        Ok(Timeline::stills(directory(source)?.len()))
    }

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(&[picture], options)
    }

    fn encode_many(&self, pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
        encode::encode(pictures, options)
    }
}

/// One line of the directory.
#[derive(Clone, Copy)]
struct Entry {
    width: usize,
    height: usize,
    colours: usize,
    planes: u16,
    bits: u16,
    len: u32,
    offset: u32,
}

impl Entry {
    fn parse(bytes: &[u8]) -> Self {
        let fields = Fields::little(bytes);
        // 0 stands for 256.
        let count = |at| usize::from(fields.u8(at).wrapping_sub(1)) + 1;
        Self {
            width: count(0),
            height: count(1),
            colours: count(2),
            planes: fields.u16(4),
            bits: fields.u16(6),
            len: fields.u32(8),
            offset: fields.u32(12),
        }
    }

    fn report(&self, index: usize, count: usize) -> Report {
        Report::default()
            .text(format_args!("  Number of icons: {count}"))
            .text(format_args!("  Icon {index}:"))
            .text(format_args!("    Width and Height: {}x{}", self.width, self.height))
            .text(format_args!("    Number of colors: {}", self.colours))
            .text(format_args!("    Number of planes: {}", self.planes))
            .text(format_args!("    Bits per pixel:   {}", self.bits))
            .text(format_args!("    Size in bytes:    {}", self.len))
            .text(format_args!("    File offset:      {}", self.offset))
    }
}

fn directory(source: &Source<'_>) -> Result<Vec<Entry>> {
    let count = usize::from(u16::from_le_bytes(source.array(4)?));
    let mut scratch = Vec::new();
    let entries = source.window(HEADER_LEN as u64, count * ENTRY_LEN, &mut scratch)?;
    Ok(entries.chunks(ENTRY_LEN).map(Entry::parse).collect())
}

/// The smallest entry that fills the box, or else the largest; and of those, the deepest.
fn best(entries: &[Entry], (width, height): (usize, usize)) -> Option<usize> {
    (0..entries.len()).rev().max_by_key(|&index| {
        let entry = &entries[index];
        let fills = entry.width >= width || entry.height >= height;
        let area = (entry.width * entry.height).cast_signed();
        (fills, if fills { -area } else { area }, entry.bits, entry.colours)
    })
}

enum Body {
    Png(Box<Embedded>),
    /// The colours, and the bits that say where they are transparent.
    Bitmap(Dib, Option<Raster>),
}

struct Icon {
    index: usize,
    count: usize,
    entry: Entry,
    body: Body,
}

impl Picture for Icon {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let entries = directory(source)?;
        let index = options.index.or_else(|| best(&entries, options.fit?)).unwrap_or(0);
        let entry = *entries.get(index).ok_or_else(|| Error::no_such_index(index))?;
        let (offset, len) = (u64::from(entry.offset), u64::from(entry.len));
        let body = if source.array(offset)? == *b"\x89PNG" {
            let bytes = Input::limited(source, offset, len).rest()?;
            Body::Png(Box::new(Embedded::open(&png::Png, bytes, options)?))
        } else {
            let dib = Dib::open_icon(source, options, offset)?;
            let colours = dib.raster;
            let mask_at = colours.offset + colours.stride as u64 * colours.height as u64;
            let mask = Raster::new(mask_at, dib.width.div_ceil(8), dib.height);
            let mask = mask.padded_to(4).bottom_up(colours.bottom_up);
            // An entry may leave its mask out, but not promise one and then end.
            let has_mask = offset + len != mask_at && mask.check(source, dib.width, 1).is_ok();
            if !has_mask {
                source.require(offset, len)?;
            }
            Body::Bitmap(dib, has_mask.then_some(mask))
        };
        Ok(Self { index, count: entries.len(), entry, body })
    }

    fn info(&self) -> Info {
        let mut info = match &self.body {
            Body::Png(inner) => inner.info.clone(),
            Body::Bitmap(dib, _) => Info::new(dib.width, dib.height, true),
        };
        info.metadata.pages = Some(self.count);
        info
    }

    fn read(&self, reading: Reading<'_>, mut out: ViewMut<'_>) -> Result<Report> {
        match &self.body {
            Body::Png(inner) => drop(inner.read(reading, out)?),
            Body::Bitmap(dib, mask) => {
                dib.read(reading, out.reborrow())?;
                if !uses_alpha(dib, reading.source)? {
                    apply_mask(mask.as_ref(), reading, out)?;
                }
            }
        }
        Ok(self.entry.report(self.index, self.count))
    }
}

/// Icons from before Windows XP leave the fourth byte of every pixel zero, and rely on the mask.
fn uses_alpha(dib: &Dib, source: &Source<'_>) -> Result<bool> {
    if dib.bits != 32 {
        return Ok(false);
    }
    let mut scratch = Vec::new();
    let mut rows = dib.raster.rows(source, 0..dib.height, &mut scratch)?;
    Ok(rows.any(|row| row.as_chunks::<4>().0.iter().any(|pixel| pixel[3] != 0)))
}

fn apply_mask(mask: Option<&Raster>, reading: Reading<'_>, mut out: ViewMut<'_>) -> Result<()> {
    let Some(mask) = mask else {
        out.rows().flatten().for_each(|pixel| pixel[3] = 0xff);
        return Ok(());
    };
    mask.read_with(reading, out, |row, to| {
        for (x, pixel) in (reading.part.x..).zip(to) {
            pixel[3] = packed_item(row, 1, x).wrapping_sub(1);
        }
    })
}
