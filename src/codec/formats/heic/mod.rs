//! HEIC, for reading: HEVC pictures in a HEIF container.

pub mod hevc;

use super::heif::boxes::{Reader, Tag};
use super::heif::coder::{Coder, Facts};
use super::heif::items::Item;
use super::heif::{self, File, reads_as_heif};
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source, Timeline};
use crate::pixels::parallel::Threads;
use crate::pixels::yuv::planar::{Chroma, Planes};
use crate::pixels::{Rect, ViewMut, memory};

pub struct Heic;

/// NAL units: first those of an item's decoder configuration, then those of its data.
struct Units<'a> {
    list: Vec<&'a [u8]>,
    /// The width of the length that precedes each in the data.
    prefix_len: usize,
}

impl<'a> Units<'a> {
    fn configured(item: &Item<'a>) -> Result<Self> {
        let missing = || Error::corrupt("a picture has no decoder configuration");
        let mut record = item.property(b"hvcC").next().ok_or_else(missing)?;
        record.take(21)?;
        let mut units = Self { list: Vec::new(), prefix_len: (record.number(1)? as usize & 3) + 1 };
        for _ in 0..record.number(1)? {
            record.take(1)?;
            for _ in 0..record.number(2)? {
                units.add_one(&mut record, 2)?;
            }
        }
        Ok(units)
    }

    fn add_one(&mut self, from: &mut Reader<'a>, prefix_len: usize) -> Result<()> {
        let len = from.number(prefix_len)? as usize;
        memory::reserve(&mut self.list, 1)?;
        from.take(len).map(|unit| self.list.push(unit))
    }

    fn with_data(mut self, data: &'a [u8]) -> Result<Self> {
        let mut data = Reader(data);
        while !data.0.is_empty() {
            self.add_one(&mut data, self.prefix_len)?;
        }
        Ok(self)
    }
}

impl Coder for Heic {
    fn decodes(&self, kind: &Tag) -> bool {
        matches!(kind, b"hvc1" | b"hev1")
    }

    fn plays(&self, _brand: &Tag) -> bool {
        false
    }

    /// Writers leave the flag for the range at its default, and other readers ignore it.
    fn has_full_alpha(&self) -> bool {
        true
    }

    fn facts(&self, item: &Item<'_>) -> Result<Facts> {
        let units = Units::configured(item)?;
        let sps = match hevc::sequence(&units.list)? {
            Some(sps) => sps,
            None => hevc::sequence(&units.with_data(&item.data()?)?.list)?
                .ok_or_else(|| Error::corrupt("an HEVC parameter set is missing"))?,
        };
        Ok(Facts {
            size: Some((sps.window.width, sps.window.height)),
            depth: sps.depths[0] as u8,
            is_grey: sps.chroma == Chroma::None,
            coding: sps.coding,
        })
    }

    fn decode(
        &self,
        item: &Item<'_>,
        (width, height): (usize, usize),
        threads: Threads,
        paint: &mut dyn FnMut(Planes<'_>) -> Result<()>,
    ) -> Result<()> {
        /// How much larger than it is shown a picture may be coded.
        const MARGIN: usize = 512;
        let data = item.data()?;
        let units = Units::configured(item)?.with_data(&data)?;
        paint(hevc::decode(&units.list, (width + MARGIN, height + MARGIN), threads)?.planes())
    }
}

impl Codec for Heic {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        let is_heif = |brand: &Tag| {
            matches!(
                brand,
                b"heic" | b"heix" | b"heim" | b"heis" | b"hevc" | b"hevx" | b"hevm" | b"hevs"
            ) || matches!(brand, b"mif1" | b"mif2" | b"msf1")
        };
        heif::brands(source.head()).iter().any(is_heif) && !heif::is_avif(source.head())
    }

    reads_as_heif!();

    fn timeline(&self, source: &Source<'_>, _: &ReadOptions) -> Result<Timeline> {
        Ok(File::parse(source.all()?, self)?.stills())
    }
}
