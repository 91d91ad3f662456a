//! A clear code makes what follows independent, so pieces are packed on several threads and then
//! joined bit to bit.

use super::{CLEAR, CODES, END};
use crate::codec::{Error, Result};
use crate::pixels::memory;
use crate::pixels::parallel::Threads;

/// The hash table stays in the first-level cache, and is never more than half full.
const SLOT_BITS: u32 = 13;

/// Bits from the highest down.
#[derive(Clone, Default)]
struct Bits {
    bytes: Vec<u8>,
    /// The lowest `count` bits, fewer than 32, are still to be stored.
    held: u64,
    count: u32,
}

impl Bits {
    #[inline(always)]
    fn put(&mut self, value: u32, width: u32) {
        self.held = self.held << width | u64::from(value);
        self.count += width;
        if self.count >= 32 {
            self.count -= 32;
            self.bytes.extend_from_slice(&((self.held >> self.count) as u32).to_be_bytes());
        }
    }

    fn append(&mut self, other: &Self) {
        other.bytes.as_chunks().0.iter().for_each(|&word| self.put(u32::from_be_bytes(word), 32));
        self.put((other.held & ((1 << other.count) - 1)) as u32, other.count);
    }
}

/// Packs data that follows a clear code, and ends with the code `last`.
fn pack_piece(data: &[u8], last: usize) -> Result<Bits> {
    // At worst every byte becomes a code of twelve bits.
    let bytes = memory::with_capacity(data.len() / 2 * 3 + data.len() / 256 + 16)?;
    let mut bits = Bits { bytes, ..Bits::default() };
    // A slot holds a string's prefix, its last byte and its code.
    let mut slots = [0u32; 1 << SLOT_BITS];
    let mut next = END as u32 + 1;
    let width = |next: u32| next.ilog2() + 1;
    let Some((&first, rest)) = data.split_first() else {
        bits.put(last as u32, width(next));
        return Ok(bits);
    };
    let mut prefix = u32::from(first);
    'bytes: for &byte in rest {
        let key = prefix << 8 | u32::from(byte);
        let mut at = (key.wrapping_mul(0x9e37_79b1) >> (32 - SLOT_BITS)) as usize;
        while slots[at] != 0 {
            if slots[at] >> 12 == key {
                prefix = slots[at] & 0xfff;
                continue 'bytes;
            }
            at = (at + 1) % slots.len();
        }
        bits.put(prefix, width(next));
        slots[at] = key << 12 | next;
        (prefix, next) = (byte.into(), next + 1);
        if next as usize == CODES - 2 {
            bits.put(CLEAR as u32, width(next));
            slots.fill(0);
            next = END as u32 + 1;
        }
    }
    bits.put(prefix, width(next));
    bits.put(last as u32, width(next + 1));
    Ok(bits)
}

/// One stream of `count` pieces, each of which `fill` appends to an empty buffer.
pub fn pack(
    count: usize,
    threads: Threads,
    fill: impl Fn(usize, &mut Vec<u8>) -> Result<()> + Sync,
) -> Result<Vec<u8>> {
    let mut pieces = vec![Bits::default(); count];
    threads.try_for_each(pieces.iter_mut().enumerate(), |data: &mut Vec<u8>, (index, piece)| {
        data.clear();
        fill(index, data)?;
        *piece = pack_piece(data, if index + 1 == count { END } else { CLEAR })?;
        Ok::<(), Error>(())
    })?;
    let len: usize = pieces.iter().map(|piece| piece.bytes.len() + 4).sum();
    let mut whole = Bits { bytes: memory::with_capacity(len + 8)?, ..Bits::default() };
    whole.put(CLEAR as u32, 9);
    pieces.iter().for_each(|piece| whole.append(piece));
    let len = whole.bytes.len() + whole.count.div_ceil(8) as usize;
    whole.put(0, 32);
    whole.bytes.truncate(len);
    Ok(whole.bytes)
}
