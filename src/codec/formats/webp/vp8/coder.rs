//! The arithmetic coder, and what a bit costs in it.

use std::sync::LazyLock;

/// Where the decisions that spell a value go: into a file, or into a sum of their costs.
pub trait Sink {
    fn put(&mut self, probability: u8, bit: bool);
}

/// In bits.
pub fn cost(probability: u8, bit: bool) -> f32 {
    static COSTS: LazyLock<[f32; 257]> =
        LazyLock::new(|| std::array::from_fn(|share| 8.0 - (share.max(1) as f32).log2()));
    COSTS[if bit { 256 - usize::from(probability) } else { probability.into() }]
}

/// The cost of what `spell` puts.
pub fn cost_of(spell: impl FnOnce(&mut f32)) -> f32 {
    let mut bits = 0.0;
    spell(&mut bits);
    bits
}

impl Sink for f32 {
    fn put(&mut self, probability: u8, bit: bool) {
        *self += cost(probability, bit);
    }
}

/// The probability that suits these counts of zeros and ones.
pub fn fitted([zeros, ones]: [u32; 2]) -> u8 {
    let total = (u64::from(zeros) + u64::from(ones)).max(1);
    ((u64::from(zeros) * 256 + total / 2) / total).clamp(1, 255) as u8
}

pub struct Coder {
    bytes: Vec<u8>,
    /// The bottom of the interval: 8 bits, and above them the `pending` ones.
    low: u32,
    range: u32,
    pending: u32,
}

impl Coder {
    /// Appends to `bytes`.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, low: 0, range: 255, pending: 0 }
    }

    /// A number whose bits are as likely 0 as 1.
    pub fn number(&mut self, value: impl Into<u32>, bits: u32) {
        let value = value.into();
        (0..bits).rev().for_each(|bit| self.put(128, value >> bit & 1 != 0));
    }

    pub fn finish(mut self) -> Vec<u8> {
        // Decoders read ahead of the bit that they are on.
        self.number(0_u32, 24);
        self.bytes
    }
}

impl Sink for Coder {
    #[inline]
    fn put(&mut self, probability: u8, bit: bool) {
        let split = 1 + (((self.range - 1) * u32::from(probability)) >> 8);
        self.low += if bit { split } else { 0 };
        self.range = if bit { self.range - split } else { split };
        let shift = self.range.leading_zeros() - 24;
        (self.low, self.range) = (self.low << shift, self.range << shift);
        self.pending += shift;
        if self.pending >= 8 {
            let top = self.low >> self.pending;
            self.low &= (1 << self.pending) - 1;
            self.pending -= 8;
            if top > 0xff {
                for byte in self.bytes.iter_mut().rev() {
                    *byte = byte.wrapping_add(1);
                    if *byte != 0 {
                        break;
                    }
                }
            }
            self.bytes.push(top as u8);
        }
    }
}
