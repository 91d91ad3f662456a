//! Windows and OS/2 bitmaps.

mod dib;
mod encode;
mod header;
mod profile;
mod rle;

pub(super) use dib::Dib;
pub(super) use encode::{info_header, store_indices};

use self::header::{FILE_HEADER_LEN, report, whole_dpi};
use crate::codec::common::{Fields, Picture, Reading, reads_as};
use crate::codec::{
    Codec, Encoded, Info, Metadata, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::colour::Profile;
use crate::pixels::{View, ViewMut};

pub struct Bmp;

impl Codec for Bmp {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        locate(source.head()).is_some()
    }

    reads_as!(Bitmap);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        encode::encode(picture, options)
    }
}

/// Where the info header is, and where the pixels are if a file header says.
fn locate(head: &[u8]) -> Option<(u64, Option<u64>)> {
    let fields = Fields::little(head);
    // An OS/2 bitmap array has a header of its own before the first picture's.
    let start = if head.starts_with(b"BA") { FILE_HEADER_LEN } else { 0 };
    if head.get(start..start + 2) == Some(b"BM") {
        let header = start + FILE_HEADER_LEN;
        let known = matches!(fields.u32(header), 12 | 16..=64 | 108 | 124);
        return known.then(|| (header as u64, Some(fields.u32(start + 10).into())));
    }
    // What the Windows clipboard holds, and `.dib` files: a bitmap with no file header.
    let bare = matches!(fields.u32(0), 40 | 108 | 124)
        && fields.u16(12) == 1
        && matches!(fields.u16(14), 1 | 4 | 8 | 16 | 24 | 32)
        && fields.u32(16) <= 3;
    bare.then_some((0, None))
}

struct Bitmap(Dib, Option<Profile>);

impl Picture for Bitmap {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let (header, pixels) = locate(source.head()).unwrap_or((FILE_HEADER_LEN as u64, None));
        let dib = Dib::open(source, options, header, pixels)?;
        // Samples of 16 bits are linear light, which is given the sRGB curve as it is read.
        let profile = profile::find(source, header).filter(|_| dib.bits != 64);
        Ok(Self(dib, profile))
    }

    fn info(&self) -> Info {
        let (x, y) = whole_dpi(self.0.per_metre);
        let info = Info::new(self.0.width, self.0.height, self.0.has_alpha());
        Info { profile: self.1.clone(), metadata: Metadata::with_dpi(x, y), ..info }
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let Dib { width, height, per_metre, bits, .. } = self.0;
        self.0.read(reading, out)?;
        Ok(report(width, height, whole_dpi(per_metre), bits))
    }
}
