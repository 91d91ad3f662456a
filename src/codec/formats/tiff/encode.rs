//! Writes pages of 8-bit RGB or grey, each in one strip followed by its directory.

use super::compression::{logluv, lzw, packbits, pixarlog};
use super::tags::{self, compression, kind, photometric};
use super::{predictor, report};
use crate::codec::common::colours::Census;
use crate::codec::common::write::{self, on_backdrop};
use crate::codec::formats::jpeg;
use crate::codec::options::{ByteOrder, Compression, Resolution};
use crate::codec::{Codec, Encoded, Result, WriteOptions, deflate};
use crate::pixels::{Rect, Rgba, View, memory};

const HEADER_LEN: usize = 8;

/// A tag, the type of its values, and the values. A rational is two of them.
type Field = (u16, u16, Vec<u32>);

fn short(tag: u16, value: u64) -> Field {
    (tag, kind::SHORT, vec![value as u32])
}

/// A number in the smaller type that holds it.
fn size(tag: u16, value: usize) -> Field {
    (tag, if value > 0xffff { kind::LONG } else { kind::SHORT }, vec![value as u32])
}

fn rational(tag: u16, value: f64) -> Field {
    let mut denominator = 1.0;
    while (value * denominator).fract() != 0.0 && denominator < 1e6 && value * denominator < 4e8 {
        denominator *= 10.0;
    }
    (tag, kind::RATIONAL, vec![(value * denominator).round() as u32, denominator as u32])
}

/// `value` in `len` bytes.
fn number(value: u32, len: usize, order: ByteOrder) -> Vec<u8> {
    match order {
        ByteOrder::Little => value.to_le_bytes()[..len].to_vec(),
        ByteOrder::Big => value.to_be_bytes()[4 - len..].to_vec(),
    }
}

pub fn encode(pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
    let order = options.byte_order;
    let header = if order == ByteOrder::Big { b"MM\0*\0\0\0\0" } else { b"II*\0\0\0\0\0" };
    let (mut bytes, mut link) = (Vec::new(), 4);
    for &picture in pictures {
        let page = Page::new(picture, options);
        let start = bytes.len().max(HEADER_LEN);
        if bytes.is_empty() {
            bytes = page.strip(header)?;
        } else {
            write::append(&mut bytes, &page.strip(&[])?)?;
        }
        let fields = page.fields(write::long(start)?, write::long(bytes.len() - start)?);
        let padding = bytes.len() % 2;
        write::append(&mut bytes, &[0][..padding])?;
        let at = write::long(bytes.len() + 1024)? - 1024;
        bytes[link..link + 4].copy_from_slice(&number(at, 4, order));
        link = bytes.len() + 2 + 12 * fields.len();
        write::append(&mut bytes, &directory(fields, at, order))?;
    }
    let size = pictures.first().map(|first| (first.width(), first.height())).unwrap_or_default();
    Ok(Encoded { bytes, report: report(size, options.resolution.and_then(Resolution::dpi), -1) })
}

/// A last directory that is to lie at `at`, and after it the values that do not fit in it.
fn directory(mut fields: Vec<Field>, at: u32, order: ByteOrder) -> Vec<u8> {
    let values_at = at + 6 + 12 * fields.len() as u32;
    let (mut entries, mut values) = (Vec::new(), Vec::new());
    // The rationals go first, as in libtiff, so that a plain file has the same bytes as Img's.
    fields.sort_by_key(|&(_, kind, _)| kind != kind::RATIONAL);
    for (tag, kind, numbers) in fields {
        let len = if kind == kind::SHORT { 2 } else { 4 };
        let count = numbers.len() / if kind == kind::RATIONAL { 2 } else { 1 };
        let mut value: Vec<u8> = numbers.iter().flat_map(|&n| number(n, len, order)).collect();
        if value.len() > 4 {
            let offset = number(values_at + values.len() as u32, 4, order);
            values.extend(std::mem::replace(&mut value, offset));
        }
        value.resize(4, 0);
        let words = [(tag.into(), 2), (kind.into(), 2), (count as u32, 4)];
        entries.push((tag, [words.map(|(n, len)| number(n, len, order)).concat(), value].concat()));
    }
    entries.sort();
    let mut bytes = number(entries.len() as u32, 2, order);
    bytes.extend(entries.into_iter().flat_map(|(_, entry)| entry).chain([0; 4]).chain(values));
    bytes
}

struct Page<'a> {
    picture: View<'a>,
    options: &'a WriteOptions,
    compression: Compression,
    channels: usize,
    predicted: bool,
}

impl<'a> Page<'a> {
    fn new(picture: View<'a>, options: &'a WriteOptions) -> Self {
        let compression = options.compression.filter(|_| !picture.is_empty());
        let compression = compression.unwrap_or(Compression::None);
        let channels = if options.grey && compression != Compression::LogLuv { 1 } else { 3 };
        // Differences help photographs, but hide the repeats in a drawing of few colours.
        let few_colours =
            || matches!(Census::of(picture.rows().flatten().copied(), 256), Ok(Some(_)));
        let predicted = matches!(compression, Compression::Lzw | Compression::Deflate)
            && (channels == 1 || !few_colours());
        Self { picture, options, compression, channels, predicted }
    }

    fn store(&self, row: &[Rgba], to: &mut [u8]) {
        write::store(row, self.channels, to, on_backdrop);
    }

    /// `prefix`, and then the compressed pixels.
    fn strip(&self, prefix: &[u8]) -> Result<Vec<u8>> {
        let Self { picture, options, channels, .. } = *self;
        let (width, row_len) = (picture.width(), picture.width() * channels);
        let differences = |row: &[u8], to: &mut [u8]| {
            if self.predicted {
                predictor::apply(row, channels, to)
            } else {
                to.copy_from_slice(row)
            }
        };
        let packed = match self.compression {
            Compression::None => {
                return write::plain(prefix, picture, (row_len, false), options, |row, to| {
                    self.store(row, to)
                });
            }
            Compression::PackBits | Compression::Rle => {
                let most = row_len + row_len / 64 + 2;
                return write::packed(prefix, picture, most, options, |row, scratch, bytes| {
                    self.store(row, scratch);
                    packbits::pack(&scratch[..row_len], bytes);
                });
            }
            Compression::LogLuv => {
                return write::packed(
                    prefix,
                    picture,
                    width * 5 + 8,
                    options,
                    |row, scratch, bytes| {
                        logluv::pack(row, scratch, bytes);
                    },
                );
            }
            Compression::Lzw | Compression::Deflate => self.in_pieces(row_len, differences)?,
            Compression::PixarLog => self.in_pieces(row_len * 2, |row, to| {
                pixarlog::differences(row, channels, options.byte_order, to);
            })?,
            Compression::Jpeg => {
                let WriteOptions { threads, grey, .. } = *options;
                jpeg::Jpeg
                    .encode(picture, &WriteOptions { threads, grey, ..Default::default() })?
                    .bytes
            }
        };
        let mut bytes = memory::with_capacity(prefix.len() + packed.len() + 1024)?;
        bytes.extend_from_slice(prefix);
        bytes.extend_from_slice(&packed);
        Ok(bytes)
    }

    /// Compresses the `len` bytes that `change` makes of each row's samples.
    fn in_pieces(&self, len: usize, change: impl Fn(&[u8], &mut [u8]) + Sync) -> Result<Vec<u8>> {
        let (width, height) = (self.picture.width(), self.picture.height());
        let rows = deflate::PIECE_LEN.div_ceil(len);
        let fill = |index: usize, data: &mut Vec<u8>| {
            let mut samples = memory::zeroed(width * self.channels)?;
            memory::reserve(data, len * rows)?;
            for row in self.picture.crop(Rect { x: 0, y: index * rows, width, height: rows }).rows()
            {
                self.store(row, &mut samples);
                let start = data.len();
                data.resize(start + len, 0);
                change(&samples, &mut data[start..]);
            }
            Ok(())
        };
        let (count, threads) =
            (height.div_ceil(rows), self.options.threads.for_pixels(width * height));
        match self.compression {
            Compression::Lzw => lzw::pack(count, threads, fill),
            Compression::Deflate => {
                deflate::zlib_rows::<1>(count, self.channels, threads, |index, rows| {
                    fill(index, &mut rows.bytes)?;
                    rows.starts.extend((0..rows.bytes.len()).step_by(len));
                    Ok(())
                })
            }
            _ => deflate::zlib_pieces(count, threads, fill),
        }
    }

    fn fields(&self, offset: u32, len: u32) -> Vec<Field> {
        let plain = if self.channels == 1 { photometric::BLACK_IS_ZERO } else { photometric::RGB };
        let predicted = || Vec::from_iter(self.predicted.then(|| short(tags::PREDICTOR, 2)));
        let (compression, photometric, bits, mut fields) = match self.compression {
            Compression::None => (compression::NONE, plain, 8, vec![]),
            Compression::PackBits | Compression::Rle => (compression::PACKBITS, plain, 8, vec![]),
            Compression::Lzw => (compression::LZW, plain, 8, predicted()),
            Compression::Deflate => (compression::DEFLATE, plain, 8, predicted()),
            Compression::PixarLog => (compression::PIXARLOG, plain, 8, vec![]),
            Compression::Jpeg if self.channels == 1 => (compression::JPEG, plain, 8, vec![]),
            Compression::Jpeg => {
                let references = [0, 255, 128, 255, 128, 255].map(|level| [level, 1]).concat();
                let subsampling = (tags::SUBSAMPLING, kind::SHORT, vec![2, 2]);
                let more = vec![subsampling, (tags::BLACK_AND_WHITE, kind::RATIONAL, references)];
                (compression::JPEG, photometric::YCBCR, 8, more)
            }
            Compression::LogLuv => {
                let signed = (tags::SAMPLE_FORMAT, kind::SHORT, vec![2; 3]);
                (compression::SGILOG, photometric::LOG_LUV, 16, vec![signed])
            }
        };
        fields.extend([
            size(tags::WIDTH, self.picture.width()),
            size(tags::HEIGHT, self.picture.height()),
            (tags::BITS_PER_SAMPLE, kind::SHORT, vec![bits; self.channels]),
            short(tags::COMPRESSION, compression),
            short(tags::PHOTOMETRIC, photometric),
            (tags::STRIP_OFFSETS, kind::LONG, vec![offset]),
            short(tags::ORIENTATION, 1),
            size(tags::SAMPLES_PER_PIXEL, self.channels),
            size(tags::ROWS_PER_STRIP, self.picture.height().max(1)),
            (tags::STRIP_LENGTHS, kind::LONG, vec![len]),
            short(tags::PLANAR, 1),
        ]);
        // Unit 1 is none, which gives only a ratio, and 2 is the inch.
        let resolution = match self.options.resolution {
            Some(Resolution::Aspect(aspect)) => Some(((aspect, 1.0), 1)),
            other => other.and_then(Resolution::dpi).zip(Some(2)),
        };
        if let Some(((x, y), unit)) = resolution.filter(|&((x, y), _)| x > 0.0 && y > 0.0) {
            fields.extend([rational(tags::X_RESOLUTION, x), rational(tags::Y_RESOLUTION, y)]);
            fields.push(short(tags::RESOLUTION_UNIT, unit));
        }
        fields
    }
}
