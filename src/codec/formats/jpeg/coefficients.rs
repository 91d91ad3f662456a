//! Reading one Huffman-coded block, in each kind of scan.

use super::block::{Block, PLACES};
use super::frame::Scan;
use super::huffman::{Bits, END_OF_BLOCK, Table};

/// What carries over from block to block.
#[derive(Clone, Copy, Default)]
pub struct Reader<'a> {
    pub bits: Bits<'a>,
    /// How many more blocks have nothing new in this scan.
    empty_blocks: u32,
}

#[inline(always)]
fn at(block: &mut Block, k: usize) -> &mut i16 {
    &mut block[usize::from(PLACES[k & 63] & 63)]
}

impl<'a> Reader<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { bits: Bits::new(data), empty_blocks: 0 }
    }

    /// Adds the next difference to `dc`.
    #[inline(always)]
    pub fn dc(&mut self, table: &Table, dc: &mut i16) -> i16 {
        self.bits.refill();
        *dc = dc.wrapping_add(self.bits.symbol(table).1 as i16);
        *dc
    }

    /// All the AC coefficients, straight after [`dc`](Self::dc). False if there are none.
    #[inline(always)]
    pub fn sequential(&mut self, table: &Table, block: &mut Block) -> bool {
        let mut k = 1;
        let mut step = |bits: &mut Bits<'_>| {
            let (symbol, value) = bits.symbol(table);
            k += usize::from(symbol.run);
            if k < 64 {
                *at(block, k) = value as i16;
                k += 1;
            }
            k < 64
        };
        while step(&mut self.bits) {
            self.bits.refill();
            if !step(&mut self.bits) {
                break;
            }
        }
        k != 1 + usize::from(END_OF_BLOCK)
    }

    /// How many blocks, this one included, an end-of-block symbol ends.
    #[inline(always)]
    fn empty_run(&mut self, run: u8) -> u32 {
        let size = u32::from(run & 15);
        (1 << size) + self.bits.take(size)
    }

    /// The high bits of a band of coefficients. `present` has a bit for each that is not zero.
    #[inline(always)]
    pub fn begin(&mut self, scan: &Scan<'_>, table: &Table, block: &mut Block, present: &mut u64) {
        if self.empty_blocks > 0 {
            self.empty_blocks -= 1;
            return;
        }
        let (mut k, mut found) = (scan.first, *present);
        while k <= scan.last {
            self.bits.refill();
            let (symbol, value) = self.bits.symbol(table);
            if symbol.run >= END_OF_BLOCK {
                self.empty_blocks = self.empty_run(symbol.run) - 1;
                break;
            }
            k += usize::from(symbol.run);
            if value != 0 && k < 64 {
                *at(block, k) = (value << scan.shift) as i16;
                found |= 1 << k;
            }
            k += 1;
        }
        *present = found;
    }

    /// One more bit of a band of coefficients.
    ///
    /// Runs count only coefficients that are still zero, and each of the others that a run passes
    /// takes one bit. Working on bit masks avoids a hard-to-predict branch at every coefficient.
    #[inline(always)]
    pub fn refine(&mut self, scan: &Scan<'_>, table: &Table, block: &mut Block, present: &mut u64) {
        let band = (u64::MAX << scan.first) & (u64::MAX >> (63 - scan.last));
        let known = *present & band;
        let (mut ahead, mut corrections) = (band, 0u64);
        let mut correct = |bits: &mut Bits<'_>, passed: u64| {
            let mut count = (passed & known).count_ones();
            if count > 32 {
                corrections = corrections << 32 | u64::from(bits.take(32));
                count -= 32;
            }
            corrections = corrections << count | u64::from(bits.take(count));
        };
        while self.empty_blocks == 0 && ahead != 0 {
            self.bits.refill();
            let (symbol, value) = self.bits.symbol(table);
            if symbol.run >= END_OF_BLOCK {
                self.empty_blocks = self.empty_run(symbol.run);
                break;
            }
            let mut zeros = ahead & !known;
            for _ in 0..symbol.run {
                zeros &= zeros.wrapping_sub(1);
            }
            let passed = zeros ^ zeros.wrapping_sub(1);
            correct(&mut self.bits, ahead & passed);
            ahead &= !passed;
            if value != 0 && zeros != 0 {
                *at(block, zeros.trailing_zeros() as usize) = (value << scan.shift) as i16;
                *present |= zeros & passed;
            }
        }
        self.empty_blocks = self.empty_blocks.saturating_sub(1);
        if known == 0 {
            return;
        }
        correct(&mut self.bits, ahead);
        corrections <<= 64 - known.count_ones();
        let mut left = known;
        while left != 0 {
            let coefficient = at(block, left.trailing_zeros() as usize);
            let step = ((corrections >> 63) as i16) << scan.shift;
            *coefficient = coefficient.wrapping_add(step * (*coefficient >> 15 | 1));
            corrections <<= 1;
            left &= left - 1;
        }
    }
}
