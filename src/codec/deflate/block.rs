//! Writing deflate blocks (RFC 1951).

use std::array::from_fn;

use crate::codec::prefix_code::lengths;

const END: usize = 256;
/// The last two are never used, but have their place in the fixed code.
const SYMBOLS: usize = 288;
const DISTANCES: usize = 30;

/// The order in which the lengths of the code for code lengths are stored.
const LENGTH_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// `len` bytes at `at` that are the same as those `distance` before them.
#[derive(Clone, Copy, Default)]
pub struct Match {
    pub at: usize,
    pub len: u16,
    pub distance: u16,
}

/// The symbol for a value on a scale with `1 << fine` steps to each doubling, and its extra bits.
#[inline(always)]
fn scaled(value: u32, fine: u32) -> (usize, u32) {
    let extra = (value | 1 << fine).ilog2() - fine;
    (((extra << fine) + (value >> extra)) as usize, extra)
}

#[inline(always)]
pub fn length_symbol(len: usize) -> (usize, u32) {
    let (step, extra) = if len == 258 { (28, 0) } else { scaled(len as u32 - 3, 2) };
    (END + 1 + step, extra)
}

#[inline(always)]
pub fn distance_symbol(distance: usize) -> (usize, u32) {
    scaled(distance as u32 - 1, 1)
}

/// How long each symbol's code is; 0 if it has none.
pub struct Lengths {
    pub symbols: [u8; SYMBOLS],
    pub distances: [u8; DISTANCES],
}

pub struct Writer<'a> {
    /// Must have room for everything, and eight bytes more.
    out: &'a mut [u8],
    len: usize,
    word: u64,
    count: u32,
}

/// Each symbol's code, first bit lowest, and its length.
fn codes<const N: usize>(lengths: &[u8; N]) -> [(u32, u32); N] {
    let mut next = [0u32; 17];
    lengths.iter().filter(|&&len| len > 0).for_each(|&len| next[usize::from(len) + 1] += 2);
    (1..17).for_each(|len| next[len] += 2 * next[len - 1]);
    lengths.map(|len| {
        let code = next[usize::from(len)];
        next[usize::from(len)] += 1;
        (code.reverse_bits().checked_shr(32 - u32::from(len)).unwrap_or(0), len.into())
    })
}

fn fitted<const N: usize>(counts: &[u64; N], limit: usize) -> [u8; N] {
    // Decoders want a complete code, which takes two symbols.
    let lacking = 2usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
    let mut counts = *counts;
    counts.iter_mut().filter(|count| **count == 0).take(lacking).for_each(|count| *count = 1);
    lengths(&counts, limit)
}

/// Code lengths with their runs shortened: each a symbol, its extra bits and their number.
fn shorten(lengths: &[u8]) -> Vec<(usize, u32, u32)> {
    let mut out = Vec::new();
    for run in lengths.chunk_by(|a, b| a == b) {
        let mut left = run.len() as u32;
        while left > 0 {
            let (symbol, least, most, size) = match (run[0], left) {
                (0, 11..) => (18, 11, 138, 7),
                (0, 3..) => (17, 3, 10, 3),
                (_, 3..) if left < run.len() as u32 => (16, 3, 6, 2),
                (len, _) => (len.into(), 1, 1, 0),
            };
            out.push((symbol, left.min(most) - least, size));
            left -= left.min(most);
        }
    }
    out
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, len: 0, word: 0, count: 0 }
    }

    /// At most 56 bits may be added between two flushes.
    #[inline(always)]
    fn add(&mut self, (bits, count): (u32, u32)) {
        self.word |= u64::from(bits) << self.count;
        self.count += count;
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.out[self.len..self.len + 8].copy_from_slice(&self.word.to_le_bytes());
        self.len += self.count as usize / 8;
        self.word >>= self.count & 56;
        self.count %= 8;
    }

    fn put(&mut self, bits: u32, count: u32) {
        self.add((bits, count));
        self.flush();
    }

    /// Fills the last byte, after an empty stored block if more is to follow. Returns the length.
    pub fn finish(mut self, last: bool) -> usize {
        self.put(0, if last { 0 } else { 3 });
        self.put(0, (8 - self.count) % 8);
        self.put(0xffff_0000, if last { 0 } else { 32 });
        self.len
    }

    /// Writes `data[from..to]` as one block. `data` has at least four more bytes.
    #[inline(always)]
    pub fn block(
        &mut self,
        data: &[u8],
        from: usize,
        to: usize,
        matches: &[Match],
        last: bool,
    ) -> Lengths {
        let end = [Match { at: to, ..Match::default() }];
        let (mut symbols, mut distances) = ([0; SYMBOLS], [0; DISTANCES]);
        // Literals go three at a time, the surplus counting for nothing: most runs then take one
        // round, which the processor can predict. Three tallies keep the rounds independent.
        let mut tallies = [[0u32; 256]; 3];
        let mut at = from;
        for found in matches.iter().chain(&end) {
            loop {
                for (k, (tally, &byte)) in tallies.iter_mut().zip(&data[at..at + 3]).enumerate() {
                    tally[usize::from(byte)] += u32::from(at + k < found.at);
                }
                at += 3;
                if at >= found.at {
                    break;
                }
            }
            at = found.at + usize::from(found.len);
        }
        for found in matches {
            symbols[length_symbol(found.len.into()).0] += 1;
            distances[distance_symbol(found.distance.into()).0] += 1;
        }
        for tally in tallies {
            symbols.iter_mut().zip(tally).for_each(|(count, more)| *count += u64::from(more));
        }
        symbols[END] = 1;
        let lengths = self.header(&symbols, &distances, last);
        let (symbols, distances) = (codes(&lengths.symbols), codes(&lengths.distances));
        let mut writer = Writer { out: &mut *self.out, ..*self };
        let mut at = from;
        for found in matches.iter().chain(&end) {
            loop {
                for (k, &byte) in data[at..at + 3].iter().enumerate() {
                    let (code, keep) =
                        (symbols[usize::from(byte)], u32::from(at + k < found.at).wrapping_neg());
                    writer.add((code.0 & keep, code.1 & keep));
                }
                writer.flush();
                at += 3;
                if at >= found.at {
                    break;
                }
            }
            at = found.at + usize::from(found.len);
            if found.len == 0 {
                break;
            }
            let (symbol, extra) = length_symbol(found.len.into());
            writer.add(symbols[symbol]);
            writer.add((u32::from(found.len - 3) & ((1 << extra) - 1), extra));
            let (symbol, extra) = distance_symbol(found.distance.into());
            writer.add(distances[symbol]);
            writer.add((u32::from(found.distance - 1) & ((1 << extra) - 1), extra));
            writer.flush();
        }
        writer.put(symbols[END].0, symbols[END].1);
        (self.len, self.word, self.count) = (writer.len, writer.word, writer.count);
        lengths
    }

    /// Chooses the codes for these counts, fitted or fixed, and begins a block with them.
    fn header(
        &mut self,
        symbols: &[u64; SYMBOLS],
        distances: &[u64; DISTANCES],
        last: bool,
    ) -> Lengths {
        let own = Lengths { symbols: fitted(symbols, 15), distances: fitted(distances, 15) };
        let used = |lengths: &[u8]| lengths.iter().rposition(|&len| len > 0).map_or(1, |at| at + 1);
        let (symbol_count, distance_count) = (used(&own.symbols), used(&own.distances));
        let stored =
            shorten(&[&own.symbols[..symbol_count], &own.distances[..distance_count]].concat());
        let mut counts = [0; 19];
        stored.iter().for_each(|&(symbol, ..)| counts[symbol] += 1);
        let meta = fitted(&counts, 7);
        let ordered = LENGTH_ORDER.map(|symbol| meta[symbol]);
        let ordered = &ordered[..used(&ordered).max(4)];
        let table_bits =
            stored.iter().map(|&(symbol, _, size)| u64::from(meta[symbol]) + u64::from(size));
        let table_bits = 14 + 3 * ordered.len() as u64 + table_bits.sum::<u64>();
        let fixed = Lengths { symbols: from_fn(fixed_length), distances: [5; DISTANCES] };
        let bits = |lengths: &Lengths| {
            let all =
                symbols.iter().zip(lengths.symbols).chain(distances.iter().zip(lengths.distances));
            all.map(|(&count, len)| count * u64::from(len)).sum::<u64>()
        };
        self.put(last.into(), 1);
        if bits(&fixed) <= bits(&own) + table_bits {
            self.put(1, 2);
            return fixed;
        }
        self.put(2, 2);
        self.put(symbol_count as u32 - 257, 5);
        self.put(distance_count as u32 - 1, 5);
        self.put(ordered.len() as u32 - 4, 4);
        ordered.iter().for_each(|&len| self.put(len.into(), 3));
        let meta = codes(&meta);
        for (symbol, extra, size) in stored {
            self.add(meta[symbol]);
            self.put(extra, size);
        }
        own
    }
}

fn fixed_length(symbol: usize) -> u8 {
    match symbol {
        144..256 => 9,
        256..280 => 7,
        _ => 8,
    }
}
