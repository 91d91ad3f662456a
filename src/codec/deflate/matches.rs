//! Finding the matches that pay, in filtered pixels.
//!
//! General compressors try every byte and take every match. Here matches are sought only where a
//! pixel starts, and taken only if they cost fewer bits than their bytes would, which are often
//! very cheap. The prices are those of the block before.

use std::array::from_fn;

use fearless_simd::{Level, dispatch};

use super::block::{Lengths, Match, Writer, distance_symbol, length_symbol};
use crate::codec::Result;
use crate::pixels::memory;

const WINDOW: usize = 1 << 15;
const MAX_LEN: usize = 258;
const HASH_BITS: u32 = 14;

/// A match this long is rare in a photograph and usual in a drawing.
const LONG: usize = 64;

/// The first block is short, as its prices are only guessed.
const FIRST_BLOCK_LEN: usize = 1 << 13;
const BLOCK_LEN: usize = 1 << 16;

/// Filtered rows of pixels.
#[derive(Default)]
pub struct Rows {
    pub bytes: Vec<u8>,
    /// Where each row's first pixel is.
    pub starts: Vec<usize>,
}

/// The cost in bits of each literal, length and distance symbol.
struct Prices {
    literals: [u8; 256],
    lengths: [u8; MAX_LEN + 1],
    distances: [u8; 32],
}

impl Prices {
    fn of(lengths: &Lengths) -> Self {
        let known = |len: u8, most: u8| if len == 0 { most } else { len.min(most) };
        let length =
            |(symbol, extra): (usize, u32)| known(lengths.symbols[symbol], 9) + extra as u8;
        Self {
            literals: from_fn(|byte| known(lengths.symbols[byte], 12)),
            // Too short a match gets a price that nothing repays.
            lengths: from_fn(|len| if len < 3 { u8::MAX } else { length(length_symbol(len)) }),
            distances: from_fn(|symbol| known(lengths.distances[symbol % 30], 7)),
        }
    }

    /// For a first block: literals by how common they are, and matches on the cheap side.
    fn guess(data: &[u8]) -> Self {
        let mut counts = [1u32; 256];
        data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let price =
            |count: u32| ((data.len() + 256) as f32 / count as f32).log2().round().max(2.0) as u8;
        let lengths = Lengths {
            symbols: from_fn(|at| counts.get(at).map_or(4, |&n| price(n))),
            distances: [4; 30],
        };
        Self::of(&lengths)
    }
}

/// `TABLES` is 1 to look for matches of four pixels, or 2 for those of two pixels as well.
///
/// The second takes a fifth more time, and saves from 1% of a smooth photograph to a few of a grainy one.
#[derive(Default)]
pub struct Packer<const TABLES: usize> {
    /// The latest place, modulo 65536, of each hash.
    places: Vec<[u16; 1 << HASH_BITS]>,
    /// The running cost of the block as literals, modulo 65536.
    costs: Vec<u16>,
    matches: Vec<Match>,
    /// How many of the last piece's bytes were in long matches.
    pub repeated: usize,
}

#[inline(always)]
fn word(data: &[u8], at: usize) -> u64 {
    let mut bytes = [0; 8];
    bytes.copy_from_slice(&data[at..at + 8]);
    u64::from_le_bytes(bytes)
}

#[inline(always)]
fn hash(word: u64) -> usize {
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS)) as usize
}

/// How many bytes agree from these two places on, up to `most`.
#[inline(always)]
fn agreement(data: &[u8], from: usize, at: usize, most: usize) -> usize {
    let mut len = 0;
    loop {
        let low = word(data, from + len) ^ word(data, at + len);
        let high = word(data, from + len + 8) ^ word(data, at + len + 8);
        let same = (u128::from(high) << 64 | u128::from(low)).trailing_zeros() as usize / 8;
        len += same;
        if same < 16 || len >= most {
            return len.min(most);
        }
    }
}

/// What a match with `place` would give: the bits saved, above its length and its distance.
///
/// `costs` runs from `at` to the end of the block.
#[inline(always)]
fn offer(data: &[u8], at: usize, place: u16, costs: &[u16], prices: &Prices) -> i64 {
    let back = usize::from((at as u16).wrapping_sub(place).wrapping_sub(1));
    let distance = (back % WINDOW + 1).min(at);
    let len = agreement(data, at - distance, at, MAX_LEN.min(costs.len() - 1));
    let (symbol, extra) = distance_symbol(distance);
    let price = u32::from(prices.lengths[len]) + u32::from(prices.distances[symbol % 32]) + extra;
    // Some of these bytes would have been cheaper in a later match than as literals.
    let worth = i64::from(costs[len].wrapping_sub(costs[0])) - (len * 3 / 8) as i64;
    (worth - i64::from(price)) << 32 | (len << 16 | distance) as i64
}

impl<const TABLES: usize> Packer<TABLES> {
    /// Replaces `out` with whole bytes of deflate blocks.
    pub fn pack(
        &mut self,
        rows: &mut Rows,
        unit: usize,
        last: bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        const PADDING: usize = 32;
        let len = rows.bytes.len();
        memory::reserve(&mut rows.bytes, PADDING)?;
        rows.bytes.resize(len + PADDING, 0);
        // No block is longer than with the fixed code: under 11 bits a byte.
        let room = len + len / 2 + 64;
        memory::reserve(out, room.saturating_sub(out.len()))?;
        out.resize(room, 0);
        self.places.clear();
        self.places.resize(TABLES, [0; 1 << HASH_BITS]);
        self.repeated = 0;
        let mut writer = Writer::new(out);
        let mut prices = Prices::guess(&rows.bytes[..len.min(FIRST_BLOCK_LEN)]);
        let mut from = 0;
        // No vectors here, but newer processors shift and count bits in fewer steps.
        dispatch!(Level::new(), _simd => while from < len {
            let most = if from == 0 { FIRST_BLOCK_LEN } else { BLOCK_LEN };
            let to = if len - from < 2 * most { len } else { from + most };
            self.search(rows, unit, from, to, &prices);
            let lengths = writer.block(&rows.bytes, from, to, &self.matches, last && to == len);
            (prices, from) = (Prices::of(&lengths), to);
        });
        let packed = writer.finish(last);
        out.truncate(packed);
        rows.bytes.truncate(len);
        Ok(())
    }

    #[inline(always)]
    fn search(&mut self, rows: &Rows, unit: usize, from: usize, to: usize, prices: &Prices) {
        let data = &rows.bytes[..];
        self.matches.clear();
        self.costs.resize(to - from + 1, 0);
        let mut total = 0u16;
        for (cost, &byte) in self.costs.iter_mut().zip(&data[from..]) {
            *cost = total;
            total = total.wrapping_add(prices.literals[usize::from(byte)].into());
        }
        let (Some(tables), costs) = (self.places.first_chunk_mut::<TABLES>(), &self.costs[..])
        else {
            return;
        };
        let two = u64::MAX >> (64 - 16 * unit.max(3));
        let mut note = |at: usize| {
            let (low, high) = (word(data, at) & two, word(data, at + 2 * unit.max(3)) & two);
            let keys = [low ^ high.rotate_left(21), low];
            from_fn::<_, TABLES, _>(|n| std::mem::replace(&mut tables[n][hash(keys[n])], at as u16))
        };
        // Everything before this is in a match already.
        let mut done = from;
        let first_row = rows.starts.partition_point(|&start| start <= from).saturating_sub(1);
        let starts = &rows.starts[first_row..];
        for (row, &start) in starts.iter().take_while(|&&start| start < to).enumerate() {
            let end = starts.get(row + 1).map_or(to, |&next| to.min(next - 1));
            // The very first pixel has nothing before it to match.
            let mut at = start + done.max(1).saturating_sub(start).next_multiple_of(unit);
            while at < end {
                let (places, costs) = (note(at), &costs[at - from..]);
                let mut best = 0;
                for place in places {
                    best = offer(data, at, place, costs, prices).max(best);
                }
                let (mut first, len, distance) =
                    (at, usize::from((best >> 16) as u16), best as u16);
                at += unit;
                if best >> 32 <= 0 {
                    continue;
                }
                let earliest = done.max(distance.into()).max((first + len).saturating_sub(MAX_LEN));
                done = first + len;
                while first > earliest && data[first - 1] == data[first - 1 - usize::from(distance)]
                {
                    first -= 1;
                }
                self.matches.push(Match { at: first, len: (done - first) as u16, distance });
                if len >= LONG {
                    self.repeated += len;
                    at += (len - 16) / unit * unit;
                }
                while at < done {
                    note(at);
                    at += unit;
                }
            }
        }
    }
}
