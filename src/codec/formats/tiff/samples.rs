//! How samples are stored in a row, and their widening or narrowing to 16 bits.

use super::directory::Directory;
use super::tags::{self, compression, photometric};
use crate::codec::common::Fields;
use crate::codec::options::ByteOrder;
use crate::codec::{Error, Result};
use crate::pixels::mapping::Bounds;

/// Spectral images have hundreds.
const MAX_SAMPLES: u64 = 1024;

/// The longest row of one chunk, in bytes.
const MAX_ROW: u64 = 1 << 30;

pub struct Samples {
    /// The size of each sample of a pixel.
    pub bits: Vec<usize>,
    pub real: bool,
    /// Whole numbers that run from below zero, which is then middle grey.
    pub signed: bool,
    /// Each sample of a pixel is in a plane of its own.
    pub planar: bool,
    pub order: ByteOrder,
    pub photometric: u64,
}

impl Samples {
    pub fn parse(directory: &Directory<'_>, ignore_sign: bool) -> Result<Self> {
        let compression = directory.number(tags::COMPRESSION).unwrap_or(compression::NONE);
        let stated = directory.numbers(tags::BITS_PER_SAMPLE, MAX_SAMPLES as usize)?;
        let count = directory.number(tags::SAMPLES_PER_PIXEL).unwrap_or(match compression {
            compression::OLD_JPEG => stated.len().max(1) as u64,
            _ => 1,
        });
        if !(1..=MAX_SAMPLES).contains(&count) {
            return Err(Error::corrupt(format_args!("a pixel has {count} samples")));
        }
        let real = match directory.number(tags::SAMPLE_FORMAT) {
            Some(5 | 6) => return Err(Error::unsupported("complex samples are not supported")),
            format => format == Some(3),
        };
        let size = |sample: usize| match *stated.get(sample).or(stated.last()).unwrap_or(&1) {
            bits @ (16 | 24 | 32 | 64) => Ok(bits as usize),
            bits @ 1..32 if !real => Ok(bits as usize),
            bits => {
                Err(Error::unsupported(format_args!("samples of {bits} bits are not supported")))
            }
        };
        let bits = (0..count as usize).map(size).collect::<Result<Vec<_>>>()?;
        let planar = count > 1 && directory.number(tags::PLANAR) == Some(2);
        if (planar || real) && bits.iter().any(|&size| size != bits[0]) {
            return Err(Error::unsupported("samples of different sizes are not supported here"));
        }
        let photometric = match (directory.number(tags::PHOTOMETRIC), compression, count) {
            // Old JPEG is YCbCr, whatever its writers thought.
            (None | Some(photometric::RGB), compression::OLD_JPEG, 3) => photometric::YCBCR,
            (Some(stated), ..) => stated,
            (None, _, 3..) => photometric::RGB,
            (None, ..) if directory.has(tags::COLOUR_MAP) => photometric::PALETTE,
            (None, ..) if bits[0] == 1 => photometric::WHITE_IS_ZERO,
            (None, ..) => photometric::BLACK_IS_ZERO,
        };
        let signed = directory.number(tags::SAMPLE_FORMAT) == Some(2)
            && !ignore_sign
            && matches!(photometric, photometric::WHITE_IS_ZERO..=photometric::RGB);
        Ok(Self { bits, real, signed, planar, order: directory.header.order, photometric })
    }

    /// The same samples as bytes.
    pub fn into_bytes(self) -> Self {
        Self { bits: vec![8; self.bits.len()], real: false, signed: false, ..self }
    }

    pub fn planes(&self) -> usize {
        if self.planar { self.bits.len() } else { 1 }
    }

    /// The sizes of the samples that a pixel has in one plane.
    pub fn in_plane(&self) -> &[usize] {
        if self.planar { &self.bits[..1] } else { &self.bits }
    }

    pub fn pixel_bits(&self) -> usize {
        self.in_plane().iter().sum()
    }

    pub fn row_len(&self, width: usize) -> Result<usize> {
        match (width as u64 * self.pixel_bits() as u64).div_ceil(8) {
            len @ ..=MAX_ROW => Ok(len as usize),
            len => Err(Error::limit(format_args!(
                "a row of {len} bytes is over the limit of {MAX_ROW}"
            ))),
        }
    }

    /// Where sample `index` of each pixel is. `shuffled` is the floating-point predictor's order.
    pub fn channel(&self, index: usize, shuffled: bool) -> Channel {
        let start = if self.planar { 0 } else { self.bits[..index].iter().sum() };
        let (bits, step, real, order) =
            (self.bits[index], self.pixel_bits(), self.real, self.order);
        Channel { start, step, bits, real, signed: self.signed, order, shuffled }
    }
}

/// One sample of every pixel in a row. Positions are in bits.
#[derive(Clone, Copy)]
pub struct Channel {
    start: usize,
    step: usize,
    pub bits: usize,
    real: bool,
    signed: bool,
    order: ByteOrder,
    /// The row has the highest bytes of all its samples first, then the next highest, and so on.
    shuffled: bool,
}

impl Channel {
    /// Scales the samples from column `left` on to 16 bits. Real ones run from 0 to 1.
    pub fn fetch(&self, row: &[u8], left: usize, to: &mut [u16]) {
        self.fetch_unsigned(row, left, to);
        if self.signed {
            to.iter_mut().for_each(|level| *level ^= self.sign_flip());
        }
    }

    /// The sign bit, wherever widening has repeated it.
    fn sign_flip(&self) -> u16 {
        (0..16).step_by(self.bits).fold(0, |flip, at| flip | 0x8000 >> at)
    }

    /// The values that are black and white.
    pub fn range(&self) -> Bounds {
        let count = 2f64.powi(self.bits as i32);
        let low = if self.signed { -count / 2.0 } else { 0.0 };
        if self.real { Bounds::from_zero(1.0) } else { Bounds { low, high: low + count - 1.0 } }
    }

    pub fn is_short(&self) -> bool {
        self.bits <= 16 && !self.signed && !self.real
    }

    /// The sample in column `x`, unscaled.
    pub fn value(&self, row: &[u8], x: usize) -> f32 {
        let Self { start, step, bits, real, signed, order, shuffled } = *self;
        let (at, len) = (start as u64 + x as u64 * step as u64, bits / 8);
        let first = (at / 8) as usize;
        let word = if shuffled {
            let bytes = row[first / len..].iter().step_by(row.len() / len);
            bytes.fold(0, |word, &byte| word << 8 | u64::from(byte))
        } else if (bits | start | step).is_multiple_of(8) {
            Fields(row, order).number(first, len)
        } else {
            let bytes = std::array::from_fn(|n| row.get(first + n).copied().unwrap_or(0));
            u64::from_be_bytes(bytes) << (at % 8) >> (64 - bits)
        };
        match (real, signed) {
            (true, _) => real_value(word, bits),
            (_, true) => ((word << (64 - bits)).cast_signed() >> (64 - bits)) as f32,
            _ => word as f32,
        }
    }

    fn fetch_unsigned(&self, row: &[u8], left: usize, to: &mut [u16]) {
        let Self { start, step, bits, real, order, shuffled, .. } = *self;
        let first = start as u64 + left as u64 * step as u64;
        if !(bits | start | step).is_multiple_of(8) {
            return self.fetch_packed(row, first, to);
        }
        let (first, len) = ((first / 8) as usize, bits / 8);
        let samples = row[first..].chunks(step / 8);
        if shuffled {
            let count = row.len() / len;
            for (to, at) in to.iter_mut().zip((first / len..).step_by(step / bits)) {
                let word =
                    (0..len).fold(0, |word, byte| word << 8 | u64::from(row[byte * count + at]));
                *to = if real { from_real(word, bits) } else { (word << (64 - bits) >> 48) as u16 };
            }
        } else if real {
            let level = |bytes| from_real(Fields(bytes, order).number(0, len), bits);
            to.iter_mut().zip(samples).for_each(|(to, bytes)| *to = level(bytes));
        } else {
            let (high, low) = match order {
                ByteOrder::Big => (0, 1.min(len - 1)),
                ByteOrder::Little => (len - 1, len.saturating_sub(2)),
            };
            to.iter_mut()
                .zip(samples)
                .for_each(|(to, s)| *to = u16::from_be_bytes([s[high], s[low]]));
        }
    }

    /// Samples that straddle bytes are stored from the highest bit down, in either byte order.
    fn fetch_packed(&self, row: &[u8], first: u64, to: &mut [u16]) {
        let kept = self.bits.min(16);
        let factor = (0xffff << 32) / ((1u64 << kept) - 1);
        for (to, at) in to.iter_mut().zip((first..).step_by(self.step)) {
            let byte = |n: usize| row.get((at / 8) as usize + n).copied().unwrap_or(0);
            let word = u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (at % 8);
            *to = ((u64::from(word >> (32 - kept)) * factor + (1 << 31)) >> 32) as u16;
        }
    }
}

#[inline]
fn from_real(word: u64, bits: usize) -> u16 {
    (real_value(word, bits) * 65535.0 + 0.5) as u16
}

#[inline]
fn real_value(word: u64, bits: usize) -> f32 {
    match bits {
        16 => half::f16::from_bits(word as u16).to_f32(),
        // Seven bits of exponent and 16 of fraction. What is too small for that is black anyway.
        24 => {
            f32::from_bits(((word >> 23 << 31) | (((word & 0x7f_ffff) << 7) + (64 << 23))) as u32)
        }
        32 => f32::from_bits(word as u32),
        _ => f64::from_bits(word) as f32,
    }
}
