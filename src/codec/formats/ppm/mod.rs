//! The Netpbm family: PBM, PGM, PPM and PAM.
//!
//! This takes the place of Tk's own reader, so its errors have Tk's words and codes.

mod header;
mod plain;
mod relatives;

use header::Header;
pub use relatives::{Pam, Pbm, Pgm};

use crate::codec::common::deep::{self, Samples, Statistics};
use crate::codec::common::layout::{BLACK, WHITE, palette};
use crate::codec::common::{Input, Layout, Picture, Raster, Reading, reads_as, sides, text, write};
use crate::codec::options::{ByteOrder, SampleType};
use crate::codec::{
    Codec, Encoded, Error, Info, Kind, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::mapping::{Mapping, Mode};
use crate::pixels::{View, ViewMut, rows};

/// Tk can read the top of a file that is cut off, so only one that lacks nearly all is refused
/// before its pixels are asked for.
const SHORTFALL: u64 = 16;

pub struct Ppm;

impl Codec for Ppm {
    fn recognise(&self, source: &Source<'_>, _: &ReadOptions) -> bool {
        let parses = |source: &Source<'_>| matches!(Header::parse(source), Ok(Some(_)));
        match text::utf16_order(source.head()) {
            Some(_) => {
                text::narrow(source.head()).is_ok_and(|head| parses(&Source::borrowed(&head)))
            }
            None => parses(source),
        }
    }

    reads_as!(Netpbm);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let (width, height) = (picture.width(), picture.height());
        let header = format!("P{}\n{width} {height}\n255\n", if options.ascii { 3 } else { 6 });
        let bytes = if options.ascii {
            plain::encode(header.as_bytes(), picture, options)?
        } else {
            write::plain(header.as_bytes(), picture, (width * 3, false), options, rows::to_rgb)?
        };
        let report = Report::sized(width, height)
            .field("Maximum value", 255)
            .field("Number of channels", 3)
            .field("Ascii format", yes_or_no(options.ascii));
        Ok(Encoded { bytes, report })
    }
}

struct Netpbm {
    header: Header,
    samples: Samples,
    /// The text, if the file has it in UTF-16.
    narrowed: Option<Source<'static>>,
}

impl Picture for Netpbm {
    fn open(original: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let narrowed = match text::utf16_order(original.head()) {
            Some(_) => Some(Source::owned(text::narrow(original.all()?)?.into_owned())),
            None => None,
        };
        let source = narrowed.as_ref().unwrap_or(original);
        let header =
            Header::parse(source)?.ok_or_else(|| Error::corrupt("the header is damaged"))?;
        check(&header, original)?;
        let size = sides(header.width, header.height)?;
        let sample = if header.max > 255 { SampleType::U16 } else { SampleType::U8 };
        let mut samples =
            Samples::new(header.offset, size, header.channels as usize, (sample, ByteOrder::Big));
        samples.max = Some(header.max as u16);
        if header.kind == 4 {
            samples.raster = Raster::new(header.offset, size.0.div_ceil(8), size.1);
        }
        let raster = &mut samples.raster;
        raster.bottom_up = options.bottom_up;
        // One byte of white space ends the header, but a Windows program may have written two.
        if header.ends_in_crlf && source.len() == raster.offset + raster.byte_len() + 1 {
            raster.offset += 1;
        }
        let shortfall = if header.is_plain() { 2 } else { SHORTFALL };
        raster.check(source, size.0, shortfall).map_err(|error| in_tks_words(error, original))?;
        Ok(Self { header, samples, narrowed })
    }

    fn info(&self) -> Info {
        self.samples.info()
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let Self { header, samples, narrowed } = self;
        let options = reading.options;
        let mapping = Mapping { mode: Mode::MinMax, ..options.mapping };
        // Img stretches deep samples. Tk scales them by their maximum and rounds down, which these
        // bounds make the mapping do too.
        let as_tk = Mapping {
            min: Some(0.0),
            max: Some(header.max as f64 * (65535.0 / 256.0 / 255.0 - 1e-12)),
            ..mapping
        };
        let used = if options.as_tk && !options.stretches() { &as_tk } else { &mapping };
        let statistics = self
            .read_samples(reading.of(narrowed.as_ref().unwrap_or(reading.source)), used, out)
            .map_err(|error| in_tks_words(error, reading.source))?;
        let report = Report::sized(samples.width, samples.raster.height)
            .field("Maximum value", header.max)
            .field("Number of channels", header.channels);
        let report = deep::map_bounds(report, &mapping, 6)
            .field("Vertical encoding", deep::scan_order_name(options.bottom_up))
            .field("Ascii format", yes_or_no(header.is_plain()))
            .field("Host byte order", deep::byte_order_name(ByteOrder::HOST));
        Ok(statistics.add_to(report, 0))
    }
}

impl Netpbm {
    fn read_samples(
        &self,
        reading: Reading<'_>,
        mapping: &Mapping,
        out: ViewMut<'_>,
    ) -> Result<Statistics> {
        let Self { header, samples, .. } = self;
        if header.kind == 4 {
            samples.raster.read(reading, &Layout::Indexed(1, palette([WHITE, BLACK])), out)?;
            return Ok(Statistics::default());
        }
        if !header.is_plain() {
            return samples.read(reading, mapping, out);
        }
        let input = Input::new(reading.source, header.offset);
        let count = samples.width * samples.raster.height * samples.channels;
        let parsed = Source::owned(match samples.sample {
            SampleType::U8 => plain::parse::<1>(input, count, header.is_bitmap())?,
            _ => plain::parse::<2>(input, count, false)?,
        });
        let raster = Raster { offset: 0, ..samples.raster };
        Samples { raster, ..*samples }.read(reading.of(&parsed), mapping, out)
    }
}

fn yes_or_no(yes: bool) -> &'static str {
    if yes { "Yes" } else { "No" }
}

fn check(header: &Header, source: &Source<'_>) -> Result<()> {
    let has = |fault: &str| {
        let message = match &source.file_name {
            Some(name) => format!("PPM image file \"{name}\" has {fault}"),
            None => format!("PPM image data has {fault}"),
        };
        Error::corrupt(message).verbatim()
    };
    if header.width <= 0 || header.height <= 0 {
        return Err(has("dimension(s) <= 0").with_code(&["TK", "IMAGE", "PPM", "DIMENSIONS"]));
    }
    if !(1..=0xffff).contains(&header.max) {
        let fault = format!("bad maximum intensity value {}", header.max);
        return Err(has(&fault).with_code(&["TK", "IMAGE", "PPM", "INTENSITY"]));
    }
    if !(1..=4).contains(&header.channels) {
        let depth = header.channels;
        return Err(Error::unsupported(format_args!("a depth of {depth} is not supported")));
    }
    Ok(())
}

fn in_tks_words(error: Error, source: &Source<'_>) -> Error {
    let (message, code): (_, &[_]) = match (error.kind, &source.file_name) {
        (Kind::Truncated, Some(name)) => (
            format!("error reading PPM image file \"{name}\": not enough data"),
            &["TK", "IMAGE", "PPM", "EOF"],
        ),
        (Kind::Truncated, None) => {
            ("truncated PPM data".to_owned(), &["TK", "IMAGE", "PPM", "TRUNCATED"])
        }
        _ => return error,
    };
    Error::new(Kind::Truncated, message).verbatim().with_code(code)
}
