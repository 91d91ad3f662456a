//! Digital Terrain Elevation Data, shown in grey with north at the top.

use super::common::deep::{self, Samples};
use super::common::{Fields, Picture, Raster, Reading, reads_as, sides, text};
use super::options::{ByteOrder, SampleType};
use super::{Codec, Error, Info, ReadOptions, Report, Result, Source, limits};
use crate::pixels::mapping::{Mapping, Mode};
use crate::pixels::{ViewMut, memory};

const HEADER_LEN: usize = 3428;

/// What comes before and after the elevations in each column's record.
const PREFIX_LEN: usize = 8;
const CHECKSUM_LEN: usize = 4;

/// Anything lower marks a place where nothing was measured.
const LOWEST: i32 = -32000;

/// This many columns are turned at a time, so that each row is written a cache line at a time.
const COLUMNS: usize = 32;

/// The text fields that `-verbose` shows: label, offset and length.
const SHOWN: [(&str, usize, usize); 10] = [
    ("Longitude of origin", 4, 8),
    ("Latitude of origin", 12, 8),
    ("East-West interval", 20, 4),
    ("North-South interval", 24, 4),
    ("Vertical accuracy", 28, 4),
    ("Security Code", 32, 3),
    ("DTED level", 139, 5),
    ("Number of rows", 361, 4),
    ("Number of columns", 365, 4),
    ("Cell coverage", 369, 2),
];

pub struct Dted;

impl Codec for Dted {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        source.head().starts_with(b"UHL") && source.len() >= HEADER_LEN as u64
    }

    reads_as!(Cell);
}

struct Cell {
    width: usize,
    height: usize,
    /// One "row" for each column, from the west.
    records: Raster,
}

impl Picture for Cell {
    fn open(source: &Source<'_>, _: &ReadOptions) -> Result<Self> {
        let header = source.array::<HEADER_LEN>(0)?;
        let count = |at: usize| text::number(header[at..at + 4].trim_ascii(), 10).unwrap_or(0);
        let (width, height) = sides(count(365), count(361))?;
        let records = Raster::new(HEADER_LEN as u64, PREFIX_LEN + 2 * height + CHECKSUM_LEN, width);
        limits::check_plausible(width, height, records.len(), source.len() - records.offset)
            .map_err(|error| Error::new(error.kind, "Error reading elevation data.").verbatim())?;
        Ok(Self { width, height, records })
    }

    fn info(&self) -> Info {
        Info::new(self.width, self.height, false)
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let grid = self.elevations(reading.source)?;
        let coding = (SampleType::F32, ByteOrder::HOST);
        let mut samples = Samples::new(0, (self.width, self.height), 1, coding);
        samples.raster.bottom_up = true;
        let mapping = Mapping { mode: Mode::MinMax, ..reading.options.mapping };
        let grid = Source::borrowed(bytemuck::cast_slice(&grid));
        let findings = samples.read(reading.of(&grid), &mapping, out)?;

        let report = SHOWN.iter().fold(Report::default(), |report, &(label, at, len)| {
            let text = reading.source.head()[at..at + len].split(|&byte| byte == 0).next();
            report.field(label, text.unwrap_or_default().escape_ascii())
        });
        let report = deep::map_bounds(report, &mapping, 0)
            .field("Host byte order", deep::byte_order_name(ByteOrder::HOST));
        Ok(findings.add_to(report, 0))
    }
}

impl Cell {
    /// Rows of metres, from the south. A void is not a number.
    fn elevations(&self, source: &Source<'_>) -> Result<Vec<f32>> {
        let mut grid = memory::zeroed::<f32>(self.width * self.height)?;
        let mut scratch = Vec::new();
        for left in (0..self.width).step_by(COLUMNS) {
            let columns = left..self.width.min(left + COLUMNS);
            let records = self.records.rows(source, columns, &mut scratch)?;
            let columns = records.map(column).collect::<Result<Vec<_>>>()?;
            for (y, row) in grid.chunks_mut(self.width).enumerate() {
                for (to, column) in row[left..].iter_mut().zip(&columns) {
                    *to = metres(u16::from_be_bytes(column[y]));
                }
            }
        }
        Ok(grid)
    }
}

/// The elevations in a record whose checksum is right.
fn column(record: &[u8]) -> Result<&[[u8; 2]]> {
    let (body, checksum) = record.split_at(record.len() - CHECKSUM_LEN);
    let stored = Fields::big(checksum).u32(0);
    let computed: u32 = body.iter().map(|&byte| u32::from(byte)).sum();
    if stored != computed {
        let message = format!("DTED Checksum Error ({stored:#010x} vs. {computed:#010x}).");
        return Err(Error::corrupt(message).verbatim());
    }
    Ok(body[PREFIX_LEN..].as_chunks().0)
}

/// An elevation is a sign and a magnitude, not two's complement.
fn metres(word: u16) -> f32 {
    let magnitude = i32::from(word & 0x7fff);
    let metres = if word & 0x8000 == 0 { magnitude } else { -magnitude };
    if metres < LOWEST { f32::NAN } else { metres as f32 }
}
