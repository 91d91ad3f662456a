//! Writes pages of 8-bit RGB or grey, each in one strip followed by its directory.

use super::compression::{logluv, lzw, packbits, pixarlog};
use super::predictor;
use super::tags::{self, compression, kind, photometric};
use crate::codec::common::write::{self, on_backdrop};
use crate::codec::exif::{self, Exif};
use crate::codec::formats::jpeg;
use crate::codec::options::{ByteOrder, Compression, Resolution};
use crate::codec::{Codec, Encoded, Report, Result, WriteOptions, deflate};
use crate::pixels::{Image, Rect, Rgba, View, flatten, memory};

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

fn stored((tag, kind, numbers): Field) -> exif::Field {
    let len = if kind == kind::SHORT { 2 } else { 4 };
    let bytes = numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(len));
    exif::Field { tag, kind, bytes: bytes.collect() }
}

pub fn encode(pictures: &[View<'_>], options: &WriteOptions) -> Result<Encoded> {
    let order = options.byte_order;
    let header = if order == ByteOrder::Big { b"MM\0*\0\0\0\0" } else { b"II*\0\0\0\0\0" };
    let (mut bytes, mut link) = (Vec::new(), 4);
    for &picture in pictures {
        let page = Page::new(picture, options)?;
        let start = bytes.len().max(HEADER_LEN);
        if bytes.is_empty() {
            bytes = page.strip(header)?;
        } else {
            write::append(&mut bytes, &page.strip(&[])?)?;
        }
        let mut fields = page.fields(write::long(start)?, write::long(bytes.len() - start)?);
        // The rationals go first, as in libtiff, so that a plain file has the same bytes as Img's.
        fields.sort_by_key(|&(_, kind, _)| kind != kind::RATIONAL);
        let mut fields: Vec<_> = fields.into_iter().map(stored).collect();
        let icc = options.icc.clone().filter(|_| page.channels == 3);
        let exif = options.exif.as_deref().filter(|_| start == HEADER_LEN);
        let more = 1024 + icc.as_ref().map_or(0, Vec::len) + exif.map_or(0, <[u8]>::len);
        write::long(bytes.len() + more)?;
        memory::reserve(&mut bytes, more)?;
        bytes.resize(bytes.len().next_multiple_of(2), 0);
        if let Some(exif) = exif.and_then(Exif::parse) {
            let added = exif.append_to(&mut bytes, order);
            fields.retain(|field| added.iter().all(|new| new.tag != field.tag));
            fields.extend(added);
        }
        fields.extend(icc.map(|bytes| exif::Field {
            tag: tags::ICC_PROFILE,
            kind: kind::UNDEFINED,
            bytes,
        }));
        let at = bytes.len() as u32;
        let offset = if order == ByteOrder::Big { at.to_be_bytes() } else { at.to_le_bytes() };
        bytes[link..link + 4].copy_from_slice(&offset);
        link = bytes.len() + 2 + 12 * fields.len();
        write::append(&mut bytes, &exif::write_directory(fields, at, order))?;
    }
    let (width, height) = pictures.first().map_or((0, 0), |first| (first.width(), first.height()));
    let dpi = options.resolution.and_then(Resolution::dpi);
    Ok(Encoded { bytes, report: Report::sized(width, height).dpi(dpi).field("Page index", -1) })
}

#[derive(Clone, Copy)]
struct Page<'a> {
    picture: View<'a>,
    options: &'a WriteOptions,
    compression: Compression,
    channels: usize,
    predicted: bool,
}

impl<'a> Page<'a> {
    fn new(picture: View<'a>, options: &'a WriteOptions) -> Result<Self> {
        let compression = options.compression.filter(|_| !picture.is_empty());
        let compression = compression.unwrap_or(Compression::None);
        let channels = if options.grey && compression != Compression::LogLuv { 1 } else { 3 };
        let page = Self { picture, options, compression, channels, predicted: false };
        let can_predict = matches!(compression, Compression::Lzw | Compression::Deflate);
        Ok(Self { predicted: can_predict && page.gains_by_differences()?, ..page })
    }

    /// Differences help photographs, but hide the repeats in text and drawings. So this packs
    /// some patches from all over the picture both ways.
    fn gains_by_differences(&self) -> Result<bool> {
        const PATCHES: usize = 12;
        const SIDE: usize = 24;
        let (width, height) = (self.picture.width(), self.picture.height());
        let mut sample = Image::default();
        let mut picture = self.picture;
        if width * height > 1 << 16 {
            let rows = SIDE.min(height);
            let columns = width.min((width * height / 48 / PATCHES / rows).clamp(128, 1024));
            sample = Image::new(columns, rows * PATCHES)?;
            for (index, (_, mut to)) in sample.view_mut().bands(rows).enumerate() {
                let x = (width - columns) * (index * 5 % PATCHES) / (PATCHES - 1);
                let y = (height - rows) * (2 * index + 1) / (2 * PATCHES);
                to.copy_from(picture.crop(Rect { x, y, width: columns, height: rows }));
            }
        }
        if sample.width() > 0 {
            picture = sample.view();
        }
        let mut lengths = [0; 2];
        let trials = lengths.iter_mut().zip([false, true]);
        let threads = self.options.threads.for_pixels(width * height);
        threads.try_for_each(trials, |(): &mut (), (len, predicted)| {
            Page { picture, predicted, ..*self }.strip(&[]).map(|packed| *len = packed.len())
        })?;
        Ok(lengths[1] < lengths[0])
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
                let WriteOptions { threads, grey, background, .. } = *options;
                jpeg::Jpeg
                    .encode(
                        picture,
                        &WriteOptions { threads, grey, background, ..Default::default() },
                    )?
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
            let mut flattened = Vec::new();
            memory::reserve(data, len * rows.min(height))?;
            for row in self.picture.crop(Rect { x: 0, y: index * rows, width, height: rows }).rows()
            {
                self.store(
                    flatten::row(row, self.options.background, &mut flattened),
                    &mut samples,
                );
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
