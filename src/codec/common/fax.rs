//! The fax codes of ITU-T T.4 and T.6, for TIFF and OS/2 bitmaps.
//!
//! The code words come from the `fax` crate. Its decoders know neither two-dimensional group 3
//! nor how to carry on after a damaged line, which received faxes often have.

use std::sync::LazyLock;

use fax::Bits;
use fax::maps::{Mode, black, mode, white};

use super::{Input, Unpack};
use crate::codec::{Error, Result};
use crate::pixels::memory;

/// The longest code word.
const LOOKAHEAD: u32 = 13;

/// An end-of-line code is at least this many zeros, and a one.
const EOL_ZEROS: u32 = 11;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// Runs, with each line starting at a multiple of this many bits.
    Aligned(u64),
    /// Runs, with an end-of-line code before each line.
    Group3,
    /// After each end-of-line code, a bit chooses between runs and differences.
    Group3Mixed,
    /// Differences from the line above.
    Group4,
}

/// For every value of the next `bits` bits: what they start with, and that word's length.
fn table<T: Copy>(words: &[(T, Bits)], bits: u32) -> Vec<Option<(T, u8)>> {
    let mut table = vec![None; 1 << bits];
    for &(value, word) in words {
        let spare = bits - u32::from(word.len);
        table[usize::from(word.data) << spare..][..1 << spare].fill(Some((value, word.len)));
    }
    table
}

struct Tables {
    runs: [Vec<Option<(u16, u8)>>; 2],
    modes: Vec<Option<(Mode, u8)>>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    runs: [table(&white::ENTRIES, LOOKAHEAD), table(&black::ENTRIES, LOOKAHEAD)],
    modes: table(&mode::ENTRIES, LOOKAHEAD),
});

/// Bits from the highest down. Past the end there are zeros.
struct BitReader<'a> {
    input: Input<'a>,
    /// The next `count` bits, at the top.
    held: u64,
    count: u32,
    consumed: u64,
    total: u64,
}

impl BitReader<'_> {
    #[inline]
    fn peek(&mut self, bits: u32) -> Result<usize> {
        if self.count < 32 {
            let bytes = self.input.peek(4)?;
            let len = bytes.len().min(4);
            let padded = || std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0));
            let word = u32::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(padded));
            self.input.consume(len);
            self.held |= u64::from(word) << (32 - self.count);
            self.count += 32;
        }
        Ok((self.held >> (64 - bits)) as usize)
    }

    /// Passes over at most 32 bits, after a `peek`.
    #[inline]
    fn consume(&mut self, bits: u32) {
        self.held <<= bits;
        self.count -= bits;
        self.consumed += u64::from(bits);
    }

    fn bit(&mut self) -> Result<bool> {
        let bit = self.peek(1)?;
        self.consume(1);
        Ok(bit == 1)
    }

    #[inline]
    fn word<T: Copy>(&mut self, table: &[Option<(T, u8)>]) -> Result<Option<T>> {
        let Some((value, len)) = table[self.peek(LOOKAHEAD)?] else { return Ok(None) };
        self.consume(len.into());
        Ok(Some(value))
    }

    fn is_spent(&self) -> bool {
        self.consumed >= self.total
    }

    /// Passes over everything up to the end of the next end-of-line code.
    fn pass_eol(&mut self) -> Result<()> {
        let mut zeros = 0;
        while !self.is_spent() {
            match self.bit()? {
                true if zeros >= EOL_ZEROS => break,
                true => zeros = 0,
                false => zeros = EOL_ZEROS.min(zeros + 1),
            }
        }
        Ok(())
    }
}

/// Gives whole rows of packed bits, with 1 for black.
pub struct Fax<'a> {
    bits: BitReader<'a>,
    width: usize,
    scheme: Scheme,
    /// Whether it is an error for the data to end before the rows do. If not, they are white.
    strict: bool,
    /// The columns at which the colour changes, in this line and in the one above.
    changes: Vec<usize>,
    above: Vec<usize>,
    damaged: bool,
    started: bool,
}

impl<'a> Fax<'a> {
    pub fn new(input: Input<'a>, width: usize, scheme: Scheme, strict: bool) -> Result<Self> {
        let total = input.remaining().saturating_mul(8);
        // Every change takes at least a bit.
        let room = (2 * width as u64).min(total) as usize + 4;
        Ok(Self {
            bits: BitReader { input, held: 0, count: 0, consumed: 0, total },
            width,
            scheme,
            strict,
            changes: memory::with_capacity(room)?,
            above: memory::with_capacity(room)?,
            damaged: false,
            started: false,
        })
    }

    /// Notes a change of colour. Two in one column are both kept, since some writers refer to them.
    #[inline]
    fn change_at(&mut self, x: usize) {
        if x < self.width && self.changes.len() < self.changes.capacity() {
            self.changes.push(x);
        }
    }

    /// Where the run that starts at `x` ends.
    #[inline]
    fn run(&mut self, tables: &Tables, colour: usize, mut x: usize) -> Result<Option<usize>> {
        while let Some(len) = self.bits.word(&tables.runs[colour])? {
            x = x.saturating_add(len.into());
            if len < 64 {
                self.change_at(x);
                return Ok(Some(x));
            }
        }
        Ok(None)
    }

    /// Decodes a line of runs, and says how far it got.
    fn runs(&mut self, tables: &Tables) -> Result<usize> {
        let (mut x, mut colour) = (0, 0);
        while x < self.width {
            let Some(end) = self.run(tables, colour, x)? else { break };
            (x, colour) = (end, colour ^ 1);
        }
        Ok(x)
    }

    /// Decodes a line of differences, and says how far it got.
    fn differences(&mut self, tables: &Tables) -> Result<usize> {
        // `beyond` is the least column that counts as lying to the right of `x`.
        let (mut x, mut beyond, mut index) = (0, 0, 0usize);
        while x < self.width {
            let colour = self.changes.len() & 1;
            index = (index.saturating_sub(2) & !1) | colour;
            while self.above.get(index).is_some_and(|&change| change < beyond) {
                index += 2;
            }
            let above = |index: usize| self.above.get(index).copied().unwrap_or(self.width);
            let (first, second) = (above(index), above(index + 1));
            let end = match self.bits.word(&tables.modes)? {
                Some(Mode::Pass) => Some(second),
                Some(Mode::Vertical(shift)) => {
                    let end = first.checked_add_signed(shift.into()).filter(|&end| end >= x);
                    end.inspect(|&end| self.change_at(end))
                }
                Some(Mode::Horizontal) => match self.run(tables, colour, x)? {
                    Some(middle) => self.run(tables, colour ^ 1, middle)?,
                    None => None,
                },
                _ => None,
            };
            let Some(end) = end else { break };
            (x, beyond) = (end, end.saturating_add(1));
        }
        Ok(x)
    }

    fn next_line(&mut self) -> Result<()> {
        std::mem::swap(&mut self.changes, &mut self.above);
        self.changes.clear();
        let started = std::mem::replace(&mut self.started, true);
        let by_runs = match self.scheme {
            Scheme::Aligned(multiple) => {
                self.bits.peek(1)?;
                let padding = self.bits.consumed.next_multiple_of(multiple) - self.bits.consumed;
                self.bits.consume(padding as u32);
                true
            }
            Scheme::Group3 | Scheme::Group3Mixed => {
                // Some writers leave the codes out, so one is searched for only after damage.
                let has_eol = self.damaged || self.bits.peek(EOL_ZEROS - 3)? == 0;
                if has_eol {
                    self.bits.pass_eol()?;
                }
                self.scheme == Scheme::Group3 || !(has_eol || started) || self.bits.bit()?
            }
            Scheme::Group4 => false,
        };
        let end = if by_runs { self.runs(&TABLES)? } else { self.differences(&TABLES)? };
        self.damaged = end != self.width;
        if end < self.width {
            if self.strict && self.bits.consumed + u64::from(LOOKAHEAD) > self.bits.total {
                return Err(Error::truncated());
            }
            // The rest of a damaged line is white.
            if self.changes.len() % 2 == 1 {
                self.change_at(end);
            }
        }
        Ok(())
    }
}

impl Unpack for Fax<'_> {
    fn fill(&mut self, into: &mut [u8]) -> Result<()> {
        into.fill(0);
        for row in into.chunks_exact_mut(self.width.div_ceil(8)) {
            self.next_line()?;
            for run in self.changes.chunks(2) {
                let end = run.get(1).copied().unwrap_or(self.width);
                if run[0] < end {
                    set_bits(row, run[0], end);
                }
            }
        }
        Ok(())
    }

    fn skip(&mut self, count: u64) -> Result<()> {
        (0..count / self.width.div_ceil(8) as u64).try_for_each(|_| self.next_line())
    }
}

/// Sets the bits from `start` up to `end`, which is greater.
#[inline]
fn set_bits(row: &mut [u8], start: usize, end: usize) {
    let (head, tail) = (0xff >> (start % 8), 0xff << (7 - (end - 1) % 8));
    match &mut row[start / 8..=(end - 1) / 8] {
        [] => {}
        [only] => *only |= head & tail,
        [first, middle @ .., last] => {
            *first |= head;
            middle.fill(0xff);
            *last |= tail;
        }
    }
}
