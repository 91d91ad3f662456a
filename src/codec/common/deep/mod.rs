//! Interleaved samples whose range is stretched to 8 bits: PPM, RAW, FLIR and DTED.

mod report;
mod sample;

use std::sync::{Mutex, PoisonError};

pub use report::{byte_order_name, map_bounds, map_settings, scan_order_name, type_name};
use sample::Sample;

use super::raster::band_rows;
use super::{Layout, Raster, Reading};
use crate::codec::options::{ByteOrder, SampleType};
use crate::codec::{Error, Info, Report, Result};
use crate::pixels::ViewMut;
use crate::pixels::mapping::{Bounds, Curve, Gain, Mapping, Mode};

/// How many pixels are mapped at a time, into a buffer on the stack.
const BLOCK: usize = 512;

pub fn sample_len(sample: SampleType) -> usize {
    match sample {
        SampleType::U8 => 1,
        SampleType::U16 => 2,
        SampleType::U32 | SampleType::F32 => 4,
        SampleType::F64 => 8,
    }
}

#[derive(Clone, Copy)]
pub struct Samples {
    pub raster: Raster,
    pub width: usize,
    /// Grey, grey and alpha, RGB or RGBA.
    pub channels: usize,
    pub sample: SampleType,
    pub order: ByteOrder,
    /// The sample that means full intensity, if the file says.
    pub max: Option<u16>,
}

/// What `-verbose` and `-printagc` tell of the samples.
#[derive(Default)]
pub struct Statistics {
    /// The range of each channel, if it was needed.
    pub ranges: Vec<Bounds>,
    pub trace: Vec<String>,
}

impl Samples {
    /// Rows that start at `offset` and run top down.
    pub fn new(
        offset: u64,
        (width, height): (usize, usize),
        channels: usize,
        (sample, order): (SampleType, ByteOrder),
    ) -> Self {
        let raster =
            Raster::new(offset, width.saturating_mul(channels * sample_len(sample)), height);
        Self { raster, width, channels, sample, order, max: None }
    }

    pub fn info(&self) -> Info {
        Info::new(self.width, self.raster.height, self.has_alpha())
    }

    fn has_alpha(&self) -> bool {
        self.channels.is_multiple_of(2)
    }

    pub fn read(
        &self,
        reading: Reading<'_>,
        mapping: &Mapping,
        out: ViewMut<'_>,
    ) -> Result<Statistics> {
        match self.sample {
            SampleType::U8 => self.read_bytes(reading, mapping, out),
            SampleType::U16 => self.read_shorts(reading, mapping, out),
            SampleType::U32 => self.read_wide::<u32>(reading, mapping, out),
            SampleType::F32 => self.read_wide::<f32>(reading, mapping, out),
            SampleType::F64 => self.read_wide::<f64>(reading, mapping, out),
        }
    }

    /// Bytes are never stretched, only scaled to their stated maximum, rounding down as Tk does.
    fn read_bytes(
        &self,
        reading: Reading<'_>,
        mapping: &Mapping,
        out: ViewMut<'_>,
    ) -> Result<Statistics> {
        match self.max {
            None | Some(255) => {
                self.raster.read(reading, &Layout::of_channels(self.channels), out)?;
            }
            Some(max) => {
                let levels: [u8; 256] =
                    std::array::from_fn(|sample| (sample * 255 / usize::from(max)).min(255) as u8);
                self.map(reading, out, |_, sample: u8| levels[usize::from(sample)])?;
            }
        }
        let wanted = reading.options.verbose && mapping.mode != Mode::None;
        let ranges = if wanted { self.ranges::<u8>(reading)? } else { Vec::new() };
        Ok(Statistics { ranges, trace: Vec::new() })
    }

    fn read_shorts(
        &self,
        reading: Reading<'_>,
        mapping: &Mapping,
        out: ViewMut<'_>,
    ) -> Result<Statistics> {
        const VALUES: usize = 1 << 16;
        if reading.part.width * reading.part.height < VALUES {
            return self.read_wide::<u16>(reading, mapping, out);
        }
        // There are more pixels than values, so a table is quicker than the arithmetic.
        let (curves, statistics) = self.curves::<u16>(reading, mapping)?;
        let mut levels = vec![0; 4 * VALUES];
        for (table, curve) in levels.chunks_mut(VALUES).zip(&curves) {
            (0..=u16::MAX).zip(table).for_each(|(value, to)| *to = curve.level(value.into()));
        }
        let tables = &levels.as_chunks::<VALUES>().0[..4];
        self.map(reading, out, move |channel, sample: u16| tables[channel][usize::from(sample)])?;
        Ok(statistics)
    }

    fn read_wide<T: Sample>(
        &self,
        reading: Reading<'_>,
        mapping: &Mapping,
        out: ViewMut<'_>,
    ) -> Result<Statistics> {
        let (curves, statistics) = self.curves::<T>(reading, mapping)?;
        self.map(reading, out, |channel, sample: T| curves[channel].level(sample.into()))?;
        Ok(statistics)
    }

    /// Fills `out` with what `level` makes of each channel's samples.
    fn map<T: Sample>(
        &self,
        reading: Reading<'_>,
        out: ViewMut<'_>,
        level: impl Fn(usize, T) -> u8 + Sync + Copy,
    ) -> Result<()> {
        let layout = Layout::of_channels(self.channels);
        let pixel_len = self.channels * size_of::<T>();
        self.raster.read_with(reading, out, |row, to| {
            let mut levels = [0; BLOCK * 4];
            let blocks = row[reading.part.x * pixel_len..].chunks(BLOCK * pixel_len);
            for (from, to) in blocks.zip(to.chunks_mut(BLOCK)) {
                match self.channels {
                    1 => sample::map::<T, 1>(from, self.order, &mut levels, level),
                    2 => sample::map::<T, 2>(from, self.order, &mut levels, level),
                    3 => sample::map::<T, 3>(from, self.order, &mut levels, level),
                    _ => sample::map::<T, 4>(from, self.order, &mut levels, level),
                }
                layout.convert(&levels, 0, to);
            }
        })
    }

    fn curves<T: Sample>(
        &self,
        reading: Reading<'_>,
        mapping: &Mapping,
    ) -> Result<(Vec<Curve>, Statistics)> {
        let mut statistics = Statistics::default();
        if mapping.needs_range() || (reading.options.verbose && mapping.mode != Mode::None) {
            let found = self.ranges::<T>(reading)?;
            statistics.ranges = found.into_iter().map(|range| mapping.saturated(range)).collect();
        }
        let natural = Bounds::from_zero(self.max.map_or(T::FULL, f64::from));
        let mut curves = Vec::new();
        for channel in 0..self.channels {
            let range = statistics.ranges.get(channel).copied().unwrap_or(natural);
            let mut bounds = mapping.bounds(range);
            if mapping.mode == Mode::Agc {
                let histogram = self.histogram::<T>(reading, channel, range)?;
                let gain = Gain::new(&histogram, range, mapping.cutoff);
                if reading.options.print_agc {
                    statistics.trace.extend(report::trace(&histogram, range, mapping, &gain));
                }
                bounds = gain.bounds;
            }
            let is_alpha = self.has_alpha() && channel + 1 == self.channels;
            curves.push(if is_alpha && self.max.is_some() {
                Curve::new(natural, T::BITS, 1.0)
            } else {
                // A channel of one single value has no range to stretch.
                let bounds = if bounds.low == bounds.high { natural } else { bounds };
                Curve::new(bounds, T::BITS, mapping.gamma)
            });
        }
        Ok((curves, statistics))
    }

    /// Has `survey` sum up each band of the whole picture, and `merge` collect the results.
    fn survey<R>(
        &self,
        reading: Reading<'_>,
        survey: impl Fn(&[u8]) -> R + Sync,
        merge: impl FnMut(R) + Send,
    ) -> Result<()> {
        let Raster { offset, height, row_len, .. } = self.raster;
        let rows = band_rows(row_len);
        let merge = Mutex::new(merge);
        let threads = reading.options.threads.for_pixels(self.width * height);
        threads.try_for_each((0..height).step_by(rows), |scratch, top| {
            let (at, len) =
                (offset + top as u64 * row_len as u64, rows.min(height - top) * row_len);
            let result = survey(reading.source.window(at, len, scratch)?);
            merge.lock().unwrap_or_else(PoisonError::into_inner)(result);
            Ok::<(), Error>(())
        })
    }

    fn ranges<T: Sample>(&self, reading: Reading<'_>) -> Result<Vec<Bounds>> {
        let mut ranges = vec![Bounds::NOTHING; self.channels];
        let survey = |band: &[u8]| sample::lane_ranges::<T>(band, self.order);
        self.survey(reading, survey, |lanes| {
            for (lane, found) in lanes.into_iter().enumerate() {
                let range = &mut ranges[lane % self.channels];
                *range = range.union(found);
            }
        })?;
        let or_zero =
            |range: Bounds| if range.low <= range.high { range } else { Bounds::from_zero(0.0) };
        Ok(ranges.into_iter().map(or_zero).collect())
    }

    fn histogram<T: Sample>(
        &self,
        reading: Reading<'_>,
        channel: usize,
        range: Bounds,
    ) -> Result<[u64; 256]> {
        let mut total = [0; 256];
        let survey = |band: &[u8]| {
            let mut counts = [0; 256];
            for bytes in band.chunks_exact(size_of::<T>()).skip(channel).step_by(self.channels) {
                counts[range.bin(T::load(bytes, self.order).into())] += 1;
            }
            counts
        };
        self.survey(reading, survey, |counts: [u64; 256]| {
            total.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        })?;
        Ok(total)
    }
}

impl Statistics {
    /// Adds the ranges, with this many decimals, and the trace.
    pub fn add_to(self, report: Report, decimals: usize) -> Report {
        let report = Report { trace: self.trace, ..report };
        if self.ranges.is_empty() {
            return report;
        }
        let list = |bound: fn(&Bounds) -> f64| {
            let numbers = self.ranges.iter().map(|range| format!("{:.decimals$}", bound(range)));
            numbers.collect::<Vec<_>>().join(" ")
        };
        report
            .field("Minimum pixel values", list(|range| range.low))
            .field("Maximum pixel values", list(|range| range.high))
    }
}

/// How many decimals a report gives to samples of this type.
pub fn decimals(sample: SampleType) -> usize {
    if matches!(sample, SampleType::F32 | SampleType::F64) { 6 } else { 0 }
}
