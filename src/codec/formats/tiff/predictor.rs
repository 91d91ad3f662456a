//! Samples that are stored as differences from those of the pixel before.

use super::directory::Directory;
use super::samples::Samples;
use super::tags;
use crate::codec::common::Fields;
use crate::codec::common::layout::vectorised;
use crate::codec::options::ByteOrder;
use crate::codec::{Error, Result};

#[derive(Clone, Copy)]
pub enum Predictor {
    None,
    /// Between bytes this far apart.
    Bytes(usize),
    /// Between words of `len` bytes that are `distance` bytes apart.
    Words {
        len: usize,
        distance: usize,
        order: ByteOrder,
    },
    /// As `Bytes`, after the bytes of real numbers were sorted by significance.
    Shuffled(usize),
}

impl Predictor {
    pub fn parse(directory: &Directory<'_>, is_possible: bool, samples: &Samples) -> Result<Self> {
        let stated = directory.number(tags::PREDICTOR).filter(|_| is_possible);
        let (count, bits) = (samples.in_plane().len(), samples.bits[0]);
        let even = bits.is_multiple_of(8) && samples.pixel_bits() == count * bits;
        match stated {
            None | Some(0 | 1) => Ok(Self::None),
            Some(2) if even && bits == 8 => Ok(Self::Bytes(count)),
            Some(2) if even => {
                Ok(Self::Words { len: bits / 8, distance: count * bits / 8, order: samples.order })
            }
            Some(3) if samples.real => Ok(Self::Shuffled(count)),
            Some(other) => Err(Error::unsupported(format_args!(
                "predictor {other} with samples of {bits} bits is not supported"
            ))),
        }
    }

    pub fn shuffles(self) -> bool {
        matches!(self, Self::Shuffled(_))
    }

    pub fn undo(self, row: &mut [u8]) {
        match self {
            Self::None => {}
            Self::Bytes(1) | Self::Shuffled(1) => add_bytes::<16>(row),
            Self::Bytes(3) | Self::Shuffled(3) => add_bytes::<48>(row),
            Self::Bytes(4) | Self::Shuffled(4) => add_bytes::<64>(row),
            Self::Bytes(distance) | Self::Shuffled(distance) => {
                add_words(row, 1, distance, ByteOrder::Big)
            }
            // With a constant length, the loop becomes loads and stores of whole words.
            Self::Words { len: 2, distance, order } => add_words(row, 2, distance, order),
            Self::Words { len, distance, order } => add_words(row, len, distance, order),
        }
    }
}

/// A running sum over pixels of `SPAN / 16` bytes.
///
/// One pixel at a time would not fill a vector. So four passes, each with twice the reach of the
/// last, make every pixel the sum of the 16 up to it, and the running sum then steps 16 at a time.
fn add_bytes<const SPAN: usize>(row: &mut [u8]) {
    const LANES: usize = 32;

    #[inline(always)]
    fn add(to: &mut [u8], from: &[u8]) {
        for (to, from) in to.iter_mut().zip(from) {
            *to = to.wrapping_add(*from);
        }
    }

    #[inline(always)]
    fn add_earlier(row: &mut [u8], reach: usize) {
        // From the right, so that what is added is still unchanged.
        let mut end = row.len();
        while end >= reach + LANES {
            let window = &mut row[end - reach - LANES..end];
            let mut earlier = [0; LANES];
            earlier.copy_from_slice(&window[..LANES]);
            add(&mut window[reach..], &earlier);
            end -= LANES;
        }
        (reach..end).rev().for_each(|at| row[at] = row[at].wrapping_add(row[at - reach]));
    }

    vectorised(
        #[inline(always)]
        || {
            add_earlier(row, SPAN / 16);
            add_earlier(row, SPAN / 8);
            add_earlier(row, SPAN / 4);
            add_earlier(row, SPAN / 2);
            let mut sums = [0u8; SPAN];
            let (blocks, rest) = row.as_chunks_mut::<SPAN>();
            for block in blocks {
                add(&mut sums, block);
                *block = sums;
            }
            add(rest, &sums);
        },
    );
}

#[inline(always)]
fn add_words(row: &mut [u8], len: usize, distance: usize, order: ByteOrder) {
    for start in (0..distance).step_by(len) {
        let mut sum = 0u64;
        for pixel in row.chunks_exact_mut(distance) {
            let word = &mut pixel[start..start + len];
            sum = sum.wrapping_add(Fields(word, order).number(0, len));
            match order {
                ByteOrder::Little => word.copy_from_slice(&sum.to_le_bytes()[..len]),
                ByteOrder::Big => word.copy_from_slice(&sum.to_be_bytes()[8 - len..]),
            }
        }
    }
}

/// Turns a row of 8-bit pixels into differences.
pub fn apply(row: &[u8], channels: usize, to: &mut [u8]) {
    to[..channels].copy_from_slice(&row[..channels]);
    for ((to, byte), before) in to[channels..].iter_mut().zip(&row[channels..]).zip(row) {
        *to = byte.wrapping_sub(*before);
    }
}
