//! Img's RAW: interleaved samples, after seven lines of text or no header at all.

use crate::codec::common::deep::{self, Samples};
use crate::codec::common::text::{self, Scanner};
use crate::codec::common::{Picture, Reading, reads_as, sides, write};
use crate::codec::options::{ByteOrder, RawLayout, SampleType};
use crate::codec::{
    Codec, Encoded, Error, Info, ReadOptions, Report, Result, Source, WriteOptions,
};
use crate::pixels::mapping::Mapping;
use crate::pixels::{Rgba, View, ViewMut, rows};

const MAGIC: &str = "Magic=RAW";

pub struct Raw;

impl Codec for Raw {
    fn recognise(&self, source: &Source<'_>, options: &ReadOptions) -> bool {
        !options.raw.use_header || source.head().starts_with(MAGIC.as_bytes())
    }

    reads_as!(RawSamples);

    fn encode(&self, picture: View<'_>, options: &WriteOptions) -> Result<Encoded> {
        let (width, height, channels) = (picture.width(), picture.height(), options.channels);
        check_channels(channels)?;
        let mut samples =
            Samples::new(0, (width, height), channels, (SampleType::U8, ByteOrder::HOST));
        samples.raster.bottom_up = options.bottom_up;
        let header = format!(
            "{MAGIC}\nWidth={width}\nHeight={height}\nNumChan={channels}\n\
             ByteOrder={}\nScanOrder={}\nPixelType=byte\n",
            deep::byte_order_name(ByteOrder::HOST),
            deep::scan_order_name(options.bottom_up),
        );
        let header = if options.use_header { header.as_bytes() } else { &[] };
        let shape = (width * channels, options.bottom_up);
        let bytes =
            write::plain(header, picture, shape, options, |row, to| store(row, channels, to))?;
        Ok(Encoded { bytes, report: report(&samples, &Mapping::default()) })
    }
}

fn store(row: &[Rgba], channels: usize, to: &mut [u8]) {
    match channels {
        1 => write::to_plane(row, 0, to),
        2 => to.as_chunks_mut().0.iter_mut().zip(row).for_each(|(to, &[r, _, _, a])| *to = [r, a]),
        3 => rows::to_rgb(row, to),
        _ => to.copy_from_slice(row.as_flattened()),
    }
}

fn check_channels(channels: usize) -> Result<()> {
    match channels {
        1..=4 => Ok(()),
        _ => Err(Error::unsupported(format_args!("{channels} channels are not supported"))),
    }
}

/// The value on the next line, which must be that of the field `name`.
fn field<T>(lines: &mut Scanner<'_>, name: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Result<T> {
    let line = lines.take_while(|byte| byte != b'\n');
    if lines.take(1).is_empty() {
        return Err(Error::truncated());
    }
    line.strip_prefix(name.as_bytes())
        .and_then(|rest| parse(rest.strip_prefix(b"=")?.trim_ascii()))
        .ok_or_else(|| Error::corrupt(format_args!("the header has no valid {name}")))
}

fn one_of<T: Copy>(choices: &[T], name: fn(T) -> &'static str) -> impl Fn(&[u8]) -> Option<T> {
    move |word| choices.iter().copied().find(|&choice| name(choice).as_bytes() == word)
}

/// The layout that the header gives, and whether the rows run bottom up.
fn parse_header(head: &[u8]) -> Result<(RawLayout, bool)> {
    use SampleType::{F32, F64, U8, U16, U32};
    let lines = &mut Scanner(head);
    let number = |digits: &[u8]| text::number(digits, 10).map(|number| number as usize);
    field(lines, "Magic", |word| (word == b"RAW").then_some(()))?;
    let width = field(lines, "Width", number)?;
    let height = field(lines, "Height", number)?;
    let channels = field(lines, "NumChan", number)?;
    let orders = [ByteOrder::Little, ByteOrder::Big];
    let byte_order = field(lines, "ByteOrder", one_of(&orders, deep::byte_order_name))?;
    let bottom_up = field(lines, "ScanOrder", one_of(&[false, true], deep::scan_order_name))?;
    let sample = field(lines, "PixelType", one_of(&[U8, U16, U32, F32, F64], deep::type_name))?;
    let skip_bytes = (head.len() - lines.0.len()) as u64;
    let layout =
        RawLayout { use_header: true, width, height, channels, byte_order, sample, skip_bytes };
    Ok((layout, bottom_up))
}

fn report(samples: &Samples, mapping: &Mapping) -> Report {
    let report = Report::sized(samples.width, samples.raster.height)
        .field("Number of channels", samples.channels)
        .field("Pixel type", deep::type_name(samples.sample))
        .field("Vertical encoding", deep::scan_order_name(samples.raster.bottom_up))
        .field("Host byte order", deep::byte_order_name(ByteOrder::HOST))
        .field("File byte order", deep::byte_order_name(samples.order));
    deep::map_settings(report, mapping)
}

struct RawSamples(Samples);

impl Picture for RawSamples {
    fn open(source: &Source<'_>, options: &ReadOptions) -> Result<Self> {
        let (layout, bottom_up) = if options.raw.use_header {
            parse_header(source.head())?
        } else {
            (options.raw, options.bottom_up)
        };
        check_channels(layout.channels)?;
        let size = sides(layout.width as u64, layout.height as u64)?;
        let coding = (layout.sample, layout.byte_order);
        let mut samples = Samples::new(layout.skip_bytes, size, layout.channels, coding);
        samples.raster.bottom_up = bottom_up;
        samples.raster.check(source, size.0, 1)?;
        Ok(Self(samples))
    }

    fn info(&self) -> Info {
        self.0.info()
    }

    fn read(&self, reading: Reading<'_>, out: ViewMut<'_>) -> Result<Report> {
        let mapping = &reading.options.mapping;
        let findings = self.0.read(reading, mapping, out)?;
        Ok(findings.add_to(report(&self.0, mapping), deep::decimals(self.0.sample)))
    }
}
