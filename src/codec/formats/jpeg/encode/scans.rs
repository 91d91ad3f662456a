//! Turning blocks into symbols, for each kind of scan.

use super::sink::Sink;
use super::transform::{Blocks, Transform};
use crate::codec::Result;
use crate::codec::formats::jpeg::tables::ZIGZAG;

const SIXTEEN_ZEROS: u8 = 0xf0;

/// Which bits of which coefficients a scan holds.
#[derive(Clone, Copy)]
pub struct Plan {
    /// `None` for all, interleaved.
    pub component: Option<usize>,
    pub first: u8,
    pub last: u8,
    pub refines: bool,
    pub shift: u8,
}

const fn plan(component: Option<usize>, first: u8, last: u8, refines: bool, shift: u8) -> Plan {
    Plan { component, first, last, refines, shift }
}

pub const SEQUENTIAL: Plan = plan(None, 0, 63, false, 0);

/// The customary order: a rough picture early, and the bulky last bit of luma at the end.
pub const PROGRESSION: [Plan; 10] = [
    plan(None, 0, 0, false, 1),
    plan(Some(0), 1, 5, false, 2),
    plan(Some(2), 1, 63, false, 1),
    plan(Some(1), 1, 63, false, 1),
    plan(Some(0), 6, 63, false, 2),
    plan(Some(0), 1, 63, true, 1),
    plan(None, 0, 0, true, 0),
    plan(Some(2), 1, 63, true, 0),
    plan(Some(1), 1, 63, true, 0),
    plan(Some(0), 1, 63, true, 0),
];

/// A value after `run` zeros.
#[inline(always)]
fn put(sink: &mut impl Sink, table: usize, mut run: u32, value: i32) {
    while run > 15 {
        sink.symbol(table, SIXTEEN_ZEROS, 0, 0);
        run -= 16;
    }
    let size = 32 - value.unsigned_abs().leading_zeros();
    let bits = (value + (value >> 31)) as u32 & ((1 << size) - 1);
    sink.symbol(table, (run << 4 | size) as u8, bits, size);
}

/// The place and value of each coefficient that has a bit in `present`.
#[inline(always)]
fn each(block: &[i16; 64], mut present: u64) -> impl Iterator<Item = (u32, i32)> {
    std::iter::from_fn(move || {
        let k = (present != 0).then(|| present.trailing_zeros())?;
        present &= present - 1;
        Some((k, block[usize::from(ZIGZAG[k as usize] & 63)].into()))
    })
}

/// The first `count` blocks in full, after blocks whose last DC values were `dc`.
#[inline(always)]
pub fn sequential(
    sink: &mut impl Sink,
    layout: &[usize],
    blocks: &Blocks,
    count: usize,
    mut dc: [i16; 3],
) -> Result<()> {
    let blocks = blocks.coefficients[..count].iter().zip(&blocks.present);
    for ((block, &present), &component) in blocks.zip(layout.iter().cycle()) {
        sink.prepare()?;
        let table = component.min(1);
        put(sink, table, 0, i32::from(block[0] - dc[component]));
        dc[component] = block[0];
        let mut next = 1;
        for (k, value) in each(block, present) {
            put(sink, 2 + table, k - next, value);
            next = k + 1;
        }
        if next < 64 {
            sink.symbol(2 + table, 0, 0, 0);
        }
    }
    Ok(())
}

impl Plan {
    pub fn write(
        &self,
        sink: &mut impl Sink,
        transform: &Transform<'_>,
        blocks: &Blocks,
    ) -> Result<()> {
        let layout = transform.layout();
        if let Some(component) = self.component {
            let mut band =
                Band { table: 2 + component.min(1), empty_blocks: 0, waiting: Vec::new() };
            for at in transform.places(component) {
                sink.prepare()?;
                band.block(sink, self, &blocks.coefficients[at], blocks.present[at]);
            }
            band.flush(sink);
        } else if self.last > 0 {
            sequential(sink, layout, blocks, blocks.present.len(), [0; 3])?;
        } else {
            let mut dc = [0; 3];
            for (block, &component) in blocks.coefficients.iter().zip(layout.iter().cycle()) {
                sink.prepare()?;
                let value = i32::from(block[0]) >> self.shift;
                match self.refines {
                    true => sink.bits(value as u32 & 1, 1),
                    false => put(sink, component.min(1), 0, value - dc[component]),
                }
                dc[component] = value;
            }
        }
        Ok(())
    }
}

/// A progressive scan of AC coefficients.
struct Band {
    table: usize,
    /// Blocks whose ends are not yet written, and the correction bits that follow them.
    empty_blocks: u32,
    waiting: Vec<bool>,
}

impl Band {
    const MAX_RUN: u32 = 0x7fff;
    const MAX_WAITING: usize = 8192;

    fn flush(&mut self, sink: &mut impl Sink) {
        if let Some(size) = self.empty_blocks.checked_ilog2() {
            sink.symbol(self.table, (size << 4) as u8, self.empty_blocks - (1 << size), size);
            self.empty_blocks = 0;
        }
        self.waiting.drain(..).for_each(|bit| sink.bits(bit.into(), 1));
    }

    fn block(&mut self, sink: &mut impl Sink, plan: &Plan, block: &[i16; 64], present: u64) {
        let within = present & (u64::MAX << plan.first) & (u64::MAX >> (63 - plan.last));
        let (mut new, mut old) = (0u64, 0u64);
        for (k, value) in each(block, within) {
            let size = value.abs() >> plan.shift;
            old |= u64::from(plan.refines && size > 1) << k;
            new |= u64::from(size > 0) << k;
        }
        new &= !old;
        // The bits that refine the older coefficients in a range, each after the next symbol.
        let corrections = |range: u64| {
            each(block, old & range).map(|(_, value)| value.abs() >> plan.shift & 1 != 0)
        };
        let mut ahead = u64::MAX << plan.first;
        for (k, value) in each(block, new) {
            self.flush(sink);
            let mut zeros = ahead & !old & ((1 << k) - 1);
            while zeros.count_ones() > 15 {
                (0..15).for_each(|_| zeros &= zeros - 1);
                let passed = zeros ^ (zeros - 1);
                sink.symbol(self.table, SIXTEEN_ZEROS, 0, 0);
                corrections(ahead & passed).for_each(|bit| sink.bits(bit.into(), 1));
                (zeros, ahead) = (zeros & !passed, ahead & !passed);
            }
            put(sink, self.table, zeros.count_ones(), value / (1 << plan.shift));
            let passed = u64::MAX >> (63 - k);
            corrections(ahead & passed).for_each(|bit| sink.bits(bit.into(), 1));
            ahead &= !passed;
        }
        if new >> plan.last == 0 {
            self.empty_blocks += 1;
            self.waiting.extend(corrections(ahead));
            if self.empty_blocks == Self::MAX_RUN || self.waiting.len() > Self::MAX_WAITING {
                self.flush(sink);
            }
        }
    }
}
