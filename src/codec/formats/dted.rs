//! Digital Terrain Elevation Data, shown in grey with north at the top.

use crate::codec::common::deep::{self, Statistics};
use crate::codec::common::{Fields, Picture, Raster, Reading, reads_as, sides, text};
use crate::codec::options::ByteOrder;
use crate::codec::{Codec, Error, Info, ReadOptions, Report, Result, Source, limits};
use crate::pixels::ViewMut;
use crate::pixels::mapping::{Bounds, Curve, Gain, Mode};

const HEADER_LEN: usize = 3428;

/// What comes before and after the elevations in each column's record.
const PREFIX_LEN: usize = 8;
const CHECKSUM_LEN: usize = 4;

/// Anything lower marks a place where nothing was measured.
const LOWEST: i16 = -32000;

/// So many columns are read at a time, to stay in the cache.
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
        limits::check_plausible(width, height, records.byte_len(), source.len() - records.offset)
            .map_err(|error| Error::new(error.kind, "Error reading elevation data.").verbatim())?;
        Ok(Self { width, height, records })
    }

    fn info(&self) -> Info {
        Info::new(self.width, self.height, false)
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let mapping = reading.options.mapping;
        let range = mapping.saturated(self.range(reading.source)?);
        let bounds = match mapping.mode {
            Mode::Agc => {
                Gain::new(&self.histogram(reading.source, range)?, range, mapping.cutoff).bounds
            }
            _ => mapping.bounds(range),
        };
        // A cell of one single elevation has no range to stretch.
        let bounds = Some(bounds).filter(|bounds| bounds.low != bounds.high);
        let curve = Curve::new(bounds.unwrap_or(Bounds::from_zero(1.0)), None, mapping.gamma);
        let level = |word| metres(word).map_or(0, |metres| curve.level(metres.into()));
        self.paint(reading, &(0..=u16::MAX).map(level).collect::<Vec<u8>>(), out)?;
        let statistics = Statistics { ranges: vec![range], trace: Vec::new() };

        let report = SHOWN.iter().fold(Report::default(), |report, &(label, at, len)| {
            let text = reading.source.head()[at..at + len].split(|&byte| byte == 0).next();
            report.field(label, text.unwrap_or_default().escape_ascii())
        });
        let report = deep::map_bounds(report, &mapping, 0)
            .field("Host byte order", deep::byte_order_name(ByteOrder::HOST));
        Ok(statistics.add_to(report, 0))
    }
}

impl Cell {
    /// The lowest and highest elevation. Every record's checksum is checked on the way.
    fn range(&self, source: &Source<'_>) -> Result<Bounds> {
        let (mut scratch, mut low, mut high) = (Vec::new(), i16::MAX, i16::MIN);
        for left in (0..self.width).step_by(COLUMNS) {
            for record in
                self.records.rows(source, left..self.width.min(left + COLUMNS), &mut scratch)?
            {
                check_sum(record)?;
                for &word in column(record) {
                    let metres = metres(u16::from_be_bytes(word));
                    low = low.min(metres.unwrap_or(i16::MAX));
                    high = high.max(metres.unwrap_or(i16::MIN));
                }
            }
        }
        Ok(if low <= high {
            Bounds { low: low.into(), high: high.into() }
        } else {
            Bounds::NOTHING
        })
    }

    fn histogram(&self, source: &Source<'_>, range: Bounds) -> Result<[u64; 256]> {
        let (mut scratch, mut counts) = (Vec::new(), [0; 256]);
        for x in 0..self.width {
            let words = self.records.rows(source, x..x + 1, &mut scratch)?.flat_map(column);
            let elevations = words.filter_map(|&word| metres(u16::from_be_bytes(word)));
            elevations.for_each(|metres| counts[range.bin(metres.into())] += 1);
        }
        Ok(counts)
    }

    /// Draws the columns, which run from the south, with a grey level for each stored word.
    fn paint(&self, reading: Reading<'_>, levels: &[u8], mut out: ViewMut<'_>) -> Result<()> {
        let (part, mut scratch) = (reading.part, Vec::new());
        for left in (0..part.width).step_by(COLUMNS) {
            let wanted = part.x + left..part.x + part.width.min(left + COLUMNS);
            let records = self.records.rows(reading.source, wanted, &mut scratch)?;
            let columns: Vec<_> = records.map(column).collect();
            for (y, row) in (0..self.height - part.y).rev().zip(out.rows()) {
                for (to, column) in row[left..].iter_mut().zip(&columns) {
                    let grey = levels[usize::from(u16::from_be_bytes(column[y]))];
                    *to = [grey, grey, grey, 0xff];
                }
            }
        }
        Ok(())
    }
}

/// The elevations in a record.
fn column(record: &[u8]) -> &[[u8; 2]] {
    record[PREFIX_LEN..record.len() - CHECKSUM_LEN].as_chunks().0
}

fn check_sum(record: &[u8]) -> Result<()> {
    let (body, checksum) = record.split_at(record.len() - CHECKSUM_LEN);
    let stored = Fields::big(checksum).u32(0);
    let computed: u32 = body.iter().map(|&byte| u32::from(byte)).sum();
    if stored != computed {
        let message = format!("DTED Checksum Error ({stored:#010x} vs. {computed:#010x}).");
        return Err(Error::corrupt(message).verbatim());
    }
    Ok(())
}

/// An elevation is a sign and a magnitude, not two's complement. `None` is a void.
fn metres(word: u16) -> Option<i16> {
    let magnitude = (word & 0x7fff) as i16;
    Some(if word & 0x8000 == 0 { magnitude } else { -magnitude }).filter(|metres| *metres >= LOWEST)
}
