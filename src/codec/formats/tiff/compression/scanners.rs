//! Two run-length codes of the 1980s: NeXT's for 2-bit samples, and ThunderScan's for 4-bit ones.

use crate::codec::common::{Input, Unpack};
use crate::codec::formats::tiff::stream::{Stream, by_rows};
use crate::codec::{Error, Result};

/// Packs samples of `BITS` bits into a row, and drops those that are too many.
struct Packer<'a, const BITS: usize> {
    row: &'a mut [u8],
    x: usize,
    count: usize,
}

impl<'a, const BITS: usize> Packer<'a, BITS> {
    fn new(row: &'a mut [u8], count: usize) -> Self {
        row.fill(0);
        Self { row, x: 0, count }
    }

    fn is_full(&self) -> bool {
        self.x == self.count
    }

    fn repeat(&mut self, sample: u8, times: u8) {
        for x in self.x..self.count.min(self.x + usize::from(times)) {
            self.row[x * BITS / 8] |= sample << (8 - BITS) >> (x * BITS % 8);
            self.x += 1;
        }
    }
}

/// `count` is the number of samples in a row.
pub fn next(mut input: Input<'_>, count: usize) -> Stream<'_> {
    const WHOLE_ROW: u8 = 0;
    const SPAN: u8 = 0x40;
    by_rows(count.div_ceil(4), move |row| match input.byte()? {
        WHOLE_ROW => input.fill(row),
        SPAN => {
            row.fill(0xff);
            let mut number = || Ok::<_, Error>(usize::from(u16::from_be_bytes(input.array()?)));
            let (start, len) = (number()?, number()?);
            let span = row.get_mut(start..start + len);
            input.fill(span.ok_or_else(|| Error::corrupt("a span lies outside its row"))?)
        }
        mut run => {
            let mut packer = Packer::<2>::new(row, count);
            loop {
                packer.repeat(run >> 6, run & 0x3f);
                if packer.is_full() {
                    return Ok(());
                }
                run = input.byte()?;
            }
        }
    })
}

pub fn thunderscan(mut input: Input<'_>, width: usize) -> Stream<'_> {
    by_rows(width.div_ceil(2), move |row| thunderscan_row(&mut input, Packer::new(row, width)))
}

fn thunderscan_row(input: &mut Input<'_>, mut packer: Packer<'_, 4>) -> Result<()> {
    let mut last = 0u8;
    while !packer.is_full() {
        let code = input.byte()?;
        let bits = match code >> 6 {
            0 => {
                packer.repeat(last, code);
                continue;
            }
            1 => 2,
            2 => 3,
            _ => {
                last = code & 15;
                packer.repeat(last, 1);
                continue;
            }
        };
        // Six bits of signed differences, of which the most negative means "no sample".
        for used in (2..8).step_by(bits) {
            let difference = (code << used).cast_signed() >> (8 - bits);
            if difference != -1 << (bits - 1) {
                last = last.wrapping_add_signed(difference) & 15;
                packer.repeat(last, 1);
            }
        }
    }
    Ok(())
}
