//! FLIR's public format for thermal images, FPF.

use crate::codec::common::deep::{self, Samples};
use crate::codec::common::{Fields, Picture, Reading, reads_as, sides};
use crate::codec::options::{ByteOrder, SampleType};
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source};
use crate::pixels::ViewMut;

const MAGIC: &[u8] = b"FPF Public Image Format";
const HEADER_LEN: u64 = 892;

pub struct Flir;

impl Codec for Flir {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(MAGIC)
    }

    reads_as!(Thermogram);
}

struct Thermogram(Samples);

impl Picture for Thermogram {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        source.require(0, HEADER_LEN)?;
        let header = Fields::little(source.head());
        let sample = match header.u16(42) {
            0 => SampleType::U16,
            1 => SampleType::U32,
            2 => SampleType::F32,
            3 => SampleType::F64,
            other => return Err(Error::corrupt(format_args!("there is no sample type {other}"))),
        };
        let size = sides(header.u16(44), header.u16(46))?;
        let samples = Samples::new(HEADER_LEN, size, 1, (sample, ByteOrder::Little));
        samples.raster.check(source, size.0, 1)?;
        Ok(Self(samples))
    }

    fn info(&self) -> Info {
        self.0.info()
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let Samples { width, raster, sample, .. } = self.0;
        let mapping = &reading.options.mapping;
        let report =
            Report::sized(width, raster.height).field("Pixel type", deep::type_name(sample));
        let findings = self.0.read(reading, mapping, out)?;
        Ok(findings.add_to(deep::map_settings(report, mapping), deep::decimals(sample)))
    }
}
