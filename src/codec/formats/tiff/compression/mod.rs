//! Turns a chunk into a stream of its rows, whatever it is compressed with.

mod general;
pub mod logluv;
pub mod lzw;
mod old_jpeg;
pub mod packbits;
mod pictures;
pub mod pixarlog;
mod scanners;

use old_jpeg::OldJpeg;

use super::directory::Directory;
use super::grid::{Chunk, Grid};
use super::samples::Samples;
use super::stream::{Stream, by_rows};
use super::tags::{self, compression, photometric};
use super::ycbcr::Subsampling;
use crate::codec::common::fax::{Fax, Scheme};
use crate::codec::common::packets::Packets;
use crate::codec::common::{Input, Reading};
use crate::codec::options::ByteOrder;
use crate::codec::{Error, Result};

enum Method {
    None,
    PackBits,
    Lzw,
    Deflate,
    Lzma,
    Zstd,
    Fax(Scheme),
    Next,
    ThunderScan,
    PixarLog,
    LogLuv(logluv::Coding),
    Jpeg { tables: Vec<u8>, from_ycc: bool },
    OldJpeg(OldJpeg),
    WebP,
}

pub struct Compression {
    method: Method,
    /// The lowest bit of a byte comes first.
    reverse_bits: bool,
    order: ByteOrder,
    /// The samples that a pixel has in one plane.
    channels: usize,
    /// Of YCbCr that is not inside JPEG.
    subsampling: Subsampling,
    has_differences: bool,
}

impl Method {
    fn parse(directory: &Directory<'_>, samples: &Samples, grid: &Grid) -> Result<Self> {
        use compression::*;
        let number = directory.number(tags::COMPRESSION).unwrap_or(NONE);
        let mixed = directory.number(tags::GROUP3_OPTIONS).unwrap_or(0) & 1 != 0;
        let interleaved = |photometric| samples.photometric == photometric && !samples.planar;
        Ok(match (number, samples.in_plane()) {
            (0 | NONE, _) => Self::None,
            (PACKBITS, _) => Self::PackBits,
            (LZW, _) => Self::Lzw,
            (DEFLATE | OLD_DEFLATE, _) => Self::Deflate,
            (LZMA, _) => Self::Lzma,
            (ZSTD | OLD_ZSTD, _) => Self::Zstd,
            (HUFFMAN, [1]) => Self::Fax(Scheme::Aligned(8)),
            (HUFFMAN_WORDS, [1]) => Self::Fax(Scheme::Aligned(16)),
            (GROUP3, [1]) => Self::Fax(if mixed { Scheme::Group3Mixed } else { Scheme::Group3 }),
            (GROUP4, [1]) => Self::Fax(Scheme::Group4),
            (NEXT, [2] | [2, 2]) => Self::Next,
            (THUNDERSCAN, [4]) => Self::ThunderScan,
            (PIXARLOG, _) => Self::PixarLog,
            (SGILOG | SGILOG24, [_]) if interleaved(photometric::LOG_L) => {
                Self::LogLuv(logluv::Coding::Grey)
            }
            (SGILOG, _) if interleaved(photometric::LOG_LUV) => Self::LogLuv(logluv::Coding::Runs),
            (SGILOG24, _) if interleaved(photometric::LOG_LUV) => {
                Self::LogLuv(logluv::Coding::Packed)
            }
            (JPEG, sizes) => Self::Jpeg {
                tables: directory.bytes(tags::JPEG_TABLES)?,
                from_ycc: interleaved(photometric::YCBCR) && sizes.len() >= 3,
            },
            (OLD_JPEG, [8] | [8, 8, 8]) if !samples.planar => {
                Self::OldJpeg(OldJpeg::parse(directory, samples.bits.len(), grid)?)
            }
            (WEBP, [8, 8, 8] | [8, 8, 8, 8]) => Self::WebP,
            _ => {
                let bits = samples.pixel_bits();
                return Err(Error::unsupported(format_args!(
                    "compression {number} with {bits} bits per pixel is not supported"
                )));
            }
        })
    }

    fn takes_predictor(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Lzma | Self::Zstd)
    }

    fn is_picture(&self) -> bool {
        matches!(self, Self::Jpeg { .. } | Self::OldJpeg(_) | Self::WebP)
    }
}

impl Compression {
    pub fn parse(directory: &Directory<'_>, samples: &Samples, grid: &Grid) -> Result<Self> {
        let method = Method::parse(directory, samples, grid)?;
        let is_ycbcr = samples.photometric == photometric::YCBCR && samples.bits.len() >= 3;
        let subsampling = if is_ycbcr && (samples.planar || !method.is_picture()) {
            Subsampling::parse(directory)?
        } else {
            Subsampling::NONE
        };
        let is_bytewise =
            method.takes_predictor() || matches!(method, Method::None | Method::PackBits);
        if subsampling != Subsampling::NONE && !(is_bytewise && samples.in_plane() == [8; 3]) {
            return Err(Error::unsupported("only interleaved bytes of YCbCr may be subsampled"));
        }
        Ok(Self {
            reverse_bits: directory.number(tags::FILL_ORDER) == Some(2) && !method.is_picture(),
            order: samples.order,
            channels: samples.in_plane().len(),
            subsampling,
            has_differences: method.takes_predictor()
                && directory.number(tags::PREDICTOR) == Some(2),
            method,
        })
    }

    /// Whether the rows that come out may have a predictor still to be undone.
    pub fn is_predicted(&self) -> bool {
        self.method.takes_predictor() && self.subsampling == Subsampling::NONE
    }

    /// Whether skipping rows costs nothing.
    pub fn can_seek(&self) -> bool {
        matches!(self.method, Method::None) && self.subsampling == Subsampling::NONE
    }

    /// What is parsed anew for each chunk, besides its own data. `None` if nothing is parsed.
    pub fn tables_len(&self) -> Option<usize> {
        match &self.method {
            Method::None => None,
            Method::Jpeg { tables, .. } => Some(tables.len()),
            Method::OldJpeg(old) => Some(old.header_len()),
            _ => Some(0),
        }
    }

    /// What the samples are when they come out.
    pub fn decoded(&self, stored: Samples) -> Samples {
        let photometric = match self.method {
            Method::LogLuv(logluv::Coding::Grey) => photometric::BLACK_IS_ZERO,
            Method::LogLuv(_) => {
                return Samples {
                    bits: vec![8; 3],
                    photometric: photometric::RGB,
                    ..stored.into_bytes()
                };
            }
            Method::Jpeg { from_ycc: true, .. } => photometric::RGB,
            Method::Jpeg { .. } | Method::PixarLog => stored.photometric,
            _ => return stored,
        };
        Samples { photometric, ..stored.into_bytes() }
    }

    /// The fewest bytes that could hold these rows.
    pub fn least(&self, row_len: usize, rows: usize) -> u64 {
        let Subsampling(across, down) = self.subsampling;
        let lumas = (across * down) as u64;
        let len = row_len as u64 * rows as u64 / (3 * lumas) * (lumas + 2);
        match self.method {
            Method::None => len,
            Method::PackBits | Method::Next | Method::ThunderScan => len / 64,
            // A line that repeats the one above takes one bit, however long it is.
            Method::Fax(_) => rows as u64 / 8,
            Method::Deflate => len / 1032,
            Method::Lzw | Method::PixarLog | Method::LogLuv(_) => len / 4200,
            Method::Lzma | Method::Jpeg { .. } | Method::OldJpeg(_) => len / 8000,
            Method::Zstd => len / 33_000,
            Method::WebP => len / 1_000_000,
        }
    }

    /// `row_len` is that of the rows that come out.
    pub fn open<'a>(
        &'a self,
        reading: Reading<'a>,
        chunk: Chunk,
        row_len: usize,
    ) -> Result<Stream<'a>> {
        if chunk.is_blank() {
            return Ok(by_rows(row_len, |row| {
                row.fill(0);
                Ok(())
            }));
        }
        let Reading { source, options, .. } = reading;
        // The length of uncompressed data follows from its size, and is often stated wrongly.
        let len = if matches!(self.method, Method::None) { u64::MAX } else { chunk.len };
        let mut input = Input::limited(source, chunk.offset, len).reversing_bits(self.reverse_bits);
        let is_cut = source.require(chunk.offset, chunk.len).is_err();
        let stream: Stream<'a> = match &self.method {
            Method::None => Box::new(input),
            Method::PackBits => Box::new(Packets::new(input, packbits::Runs)),
            Method::Lzw => lzw::open(input)?,
            Method::Deflate => general::inflate(input),
            Method::Lzma => general::unxz(input),
            Method::Zstd => general::unzstd(input)?,
            Method::Fax(scheme) => Box::new(Fax::new(input, chunk.width, *scheme, is_cut)?),
            Method::Next => scanners::next(input, chunk.width * self.channels),
            Method::ThunderScan => scanners::thunderscan(input, chunk.width),
            Method::PixarLog => pixarlog::open(input, row_len, self.channels, self.order)?,
            Method::LogLuv(coding) => logluv::open(input, chunk.width, *coding)?,
            Method::Jpeg { .. } | Method::WebP if is_cut => return Err(Error::truncated()),
            Method::Jpeg { tables, from_ycc } => {
                pictures::jpeg(tables, &input.rest()?, *from_ycc, chunk, self.channels, options)?
            }
            Method::OldJpeg(old) => {
                let stream = old.complete(&input.rest()?, chunk)?;
                pictures::jpeg(&[], &stream, false, chunk, self.channels, options)?
            }
            Method::WebP => pictures::webp(input.rest()?, chunk, self.channels, options)?,
        };
        match self.subsampling {
            Subsampling::NONE => Ok(stream),
            blocks => blocks.expand(stream, chunk.width, self.has_differences),
        }
    }
}
