//! GIF's kind of LZW.

use crate::codec::Result;
use crate::pixels::memory;

const CODES: usize = 4096;
const MAX_WIDTH: u32 = 12;

/// Short strings are copied as this many bytes, which is quicker than copying exactly.
const SHORT: usize = 16;

/// The output begins with every byte value, so that a literal is a string like any other.
const LITERALS: usize = 256 + SHORT;

/// Unpacks codes. Every string has been output before, so the table only says where.
pub struct Decoder<'a> {
    data: &'a [u8],
    bit: usize,
    code_size: u32,
    width: u32,
    next: usize,
    /// The start and length of each code's string in `output`.
    strings: Box<[(u32, u32); CODES]>,
    /// The length of the last string; 0 after a clear code.
    last_len: usize,
    output: Vec<u8>,
    /// In `output`: where the last clear code came, how much is given out, and the end.
    cleared: usize,
    given: usize,
    end: usize,
    finished: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(data: &'a [u8], code_size: u8) -> Self {
        let mut strings = Box::new([(0, 0); CODES]);
        (0..1 << code_size).zip(strings.iter_mut()).for_each(|(code, to)| *to = (code % 256, 1));
        Self {
            data,
            bit: 0,
            code_size: code_size.into(),
            width: u32::from(code_size) + 1,
            next: (1 << code_size) + 2,
            strings,
            last_len: 0,
            output: (0..LITERALS).map(|byte| byte as u8).collect(),
            cleared: LITERALS,
            given: LITERALS,
            end: LITERALS,
            finished: false,
        }
    }

    /// The next `count` bytes, or as many as there are.
    pub fn read(&mut self, count: usize) -> Result<&[u8]> {
        self.forget();
        let wanted = self.given + count;
        if let Some(more) = (wanted + CODES + SHORT).checked_sub(self.output.len()) {
            memory::reserve(&mut self.output, more)?;
            self.output.resize(wanted + CODES + SHORT, 0);
        }
        if !self.finished {
            self.unpack(wanted);
        }
        let start = std::mem::replace(&mut self.given, wanted.min(self.end));
        Ok(&self.output[start..self.given])
    }

    /// Drops the output that nothing refers to any more, so that the rest stays in the cache.
    fn forget(&mut self) {
        let gap = self.cleared.min(self.given) - LITERALS;
        if gap > 0 {
            self.output.copy_within(LITERALS + gap..self.end, LITERALS);
            let made = self.strings.iter_mut().take(self.next).skip((1 << self.code_size) + 2);
            made.for_each(|string| string.0 -= gap as u32);
            (self.cleared, self.given, self.end) =
                (self.cleared - gap, self.given - gap, self.end - gap);
        }
    }

    fn unpack(&mut self, wanted: usize) {
        let Self { data, mut bit, mut width, mut next, mut last_len, mut end, .. } = *self;
        let (output, clear) = (&mut self.output[..], 1 << self.code_size);
        while end < wanted {
            let word = match data.get(bit / 8..bit / 8 + 4) {
                Some(&[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]),
                _ if bit + width as usize > data.len() * 8 => break,
                _ => data[bit / 8..].iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)),
            };
            let code = (word >> (bit % 8)) as usize & ((1 << width) - 1);
            bit += width as usize;
            if code == clear {
                (width, next, last_len, self.cleared) = (self.code_size + 1, clear + 2, 0, end);
                continue;
            }
            // The last string and the byte after it, which this code is about to supply.
            if last_len > 0 && next < CODES {
                self.strings[next] = ((end - last_len) as u32, last_len as u32 + 1);
                next += 1;
                if next >= 1 << width && width < MAX_WIDTH {
                    width += 1;
                }
            }
            if code >= next || code == clear + 1 {
                break;
            }
            let (start, len) = self.strings[code % CODES];
            let (start, len) = (start as usize, len as usize);
            if len <= SHORT {
                output.copy_within(start..start + SHORT, end);
            } else {
                output.copy_within(start..start + len, end);
            }
            if start + len > end {
                output[end + len - 1] = output[start];
            }
            (end, last_len) = (end + len, len);
        }
        (self.bit, self.width, self.next, self.last_len) = (bit, width, next, last_len);
        (self.end, self.finished) = (end, end < wanted);
    }
}

/// Packs `indices`, each of which is below 2 to the `code_size`.
pub fn encode(indices: &[u8], code_size: u8) -> Result<Vec<u8>> {
    const SLOTS: usize = 4 * CODES;
    let (clear, first_width) = (1u32 << code_size, u32::from(code_size) + 1);
    let mut out = memory::with_capacity(indices.len() / 5 * 8 + 16)?;
    let (mut word, mut count) = (0u64, 0);
    let mut put = |code: u32, width: u32| {
        word |= u64::from(code) << count;
        count += width;
        if count >= 32 {
            out.extend((word as u32).to_le_bytes());
            (word, count) = (word >> 32, count - 32);
        }
    };
    // Each slot has a string, as a code and a byte, above the 12 bits of its own code.
    let mut slots = vec![0u32; SLOTS];
    let (mut width, mut next) = (first_width, clear + 2);
    put(clear, width);
    if let Some((&first, rest)) = indices.split_first() {
        let mut code = u32::from(first);
        for &index in rest {
            let key = code << 8 | u32::from(index);
            // The byte is scrambled, not the code, as only the code has to be waited for.
            let mut at =
                (code << 2 ^ u32::from(index).wrapping_mul(0x9e37_79b1) >> 18) as usize % SLOTS;
            while slots[at] != 0 && slots[at] >> 12 != key {
                at = (at + 0x9e5) % SLOTS;
            }
            if slots[at] != 0 {
                code = slots[at] & 0xfff;
                continue;
            }
            put(code, width);
            code = index.into();
            if next < CODES as u32 {
                slots[at] = key << 12 | next;
                width += u32::from(next == 1 << width);
                next += 1;
            } else {
                put(clear, width);
                slots.fill(0);
                (width, next) = (first_width, clear + 2);
            }
        }
        put(code, width);
        width += u32::from(next == 1 << width && width < MAX_WIDTH);
    }
    put(clear + 1, width);
    out.extend(&word.to_le_bytes()[..count.div_ceil(8) as usize]);
    Ok(out)
}
