//! Reading Huffman codes.

/// Codes up to this long, which is nearly all, take one look-up.
const QUICK_BITS: u32 = 11;

/// Added to the run of a symbol that ends a block, which takes the position past the last.
pub const END_OF_BLOCK: u8 = 64;

/// What a code stands for.
#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
pub struct Symbol {
    /// The bits of the code and of the value after it; 0 if the code is not a quick one.
    len: u8,
    /// How many zeros come before the value.
    pub run: u8,
    /// A one for each bit of the value.
    pub mask: u16,
}

/// Each code of a table, given as a file holds it: its length, its bits and its symbol.
pub fn codes(definition: &[u8]) -> impl Iterator<Item = (u32, u32, u8)> {
    let (counts, symbols) = definition.split_at(16);
    let lengths = (1..).zip(counts).flat_map(|(len, &n)| std::iter::repeat_n(len, n.into()));
    lengths.zip(symbols).scan(0u32, |next, (len, &symbol)| {
        let code = *next >> (16 - len);
        *next += 1 << (16 - len);
        Some((len, code, symbol))
    })
}

pub struct Table {
    quick: [Symbol; 1 << QUICK_BITS],
    /// The longer codes, for each 16-bit pattern from `slow_start` on.
    slow: Vec<Symbol>,
    slow_start: u32,
}

impl Table {
    /// `None` if there are more codes than their lengths allow.
    pub fn new(definition: &[u8], ac: bool) -> Option<Self> {
        let mut table =
            Self { quick: [Symbol::default(); 1 << QUICK_BITS], slow: Vec::new(), slow_start: 0 };
        for (len, code, symbol) in codes(definition) {
            let (run, size) = match (ac, symbol >> 4, symbol & 15) {
                (true, run @ 0..15, 0) => (run + END_OF_BLOCK, 0),
                (true, run, size) => (run, size),
                // The lossless difference 32768, the only one of its size, has no bits.
                (false, 1.., _) => (1, 0),
                (false, _, size) => (0, size),
            };
            let symbol = Symbol { len: len as u8 + size, run, mask: (1 << size) - 1 };
            if code >> len != 0 {
                return None;
            }
            match QUICK_BITS.checked_sub(len) {
                Some(spare) => table.quick[(code << spare) as usize..][..1 << spare].fill(symbol),
                None => {
                    table.slow_start = (code << (16 - len)) - table.slow.len() as u32;
                    table.slow.extend(std::iter::repeat_n(symbol, 1 << (16 - len)));
                }
            }
        }
        Some(table)
    }

    #[cold]
    fn long_code(&self, pattern: u32) -> Symbol {
        let found = self.slow.get(pattern.wrapping_sub(self.slow_start) as usize);
        // A code that is not in the table ends its block.
        found.copied().unwrap_or(Symbol { len: 16, run: END_OF_BLOCK, mask: 0 })
    }
}

/// The bits of a scan, followed by endless zeros. It is `Copy` so that it can stay in registers.
#[derive(Clone, Copy, Default)]
pub struct Bits<'a> {
    data: &'a [u8],
    /// The next bits, from the top.
    word: u64,
    count: u32,
    /// How many zeros have been made up.
    invented: u32,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, ..Self::default() }
    }

    pub fn is_overrun(&self) -> bool {
        self.count < self.invented
    }

    /// Makes 56 bits ready.
    #[inline(always)]
    pub fn refill(&mut self) {
        const ONES: u64 = u64::MAX / 255;
        if let Some(&bytes) = self.data.first_chunk() {
            let next = u64::from_be_bytes(bytes);
            // With no 0xff among the eight bytes, none of them is stuffing.
            if (!next).wrapping_sub(ONES) & next & (ONES << 7) == 0 {
                self.word |= next >> (self.count & 63);
                self.data = &self.data[(!self.count >> 3 & 7) as usize..];
                self.count |= 56;
                return;
            }
        }
        *self = self.refilled_bytewise();
    }

    #[cold]
    #[inline(never)]
    fn refilled_bytewise(mut self) -> Self {
        while self.count < 56 {
            let byte;
            (byte, self.data) = unstuff(self.data).unwrap_or_else(|| {
                self.invented = self.invented.saturating_add(8);
                (0, &[])
            });
            self.word |= u64::from(byte) << (56 - self.count);
            self.count += 8;
        }
        self
    }

    /// The next `count` bits, of which there may be none and at most 32.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u32 {
        if self.count < count {
            self.refill();
        }
        let bits = (self.word >> 1 >> (63 - count)) as u32;
        self.word <<= count;
        self.count -= count;
        bits
    }

    /// The next symbol and its value. One [`refill`](Self::refill) is enough for two calls.
    #[inline(always)]
    pub fn symbol(&mut self, table: &Table) -> (Symbol, i32) {
        let mut symbol = table.quick[(self.word >> (64 - QUICK_BITS)) as usize];
        if symbol.len == 0 {
            self.refill();
            symbol = table.long_code((self.word >> 48) as u32);
            let value = self.value(symbol);
            self.refill();
            return (symbol, value);
        }
        (symbol, self.value(symbol))
    }

    /// Code and value go in one shift, so the next look-up need not wait for the value.
    #[inline(always)]
    fn value(&mut self, symbol: Symbol) -> i32 {
        let (len, mask) = (u32::from(symbol.len), i32::from(symbol.mask));
        let bits = self.word.rotate_left(len) as i32 & mask;
        self.word = self.word.wrapping_shl(len);
        self.count -= len;
        bits - (mask & ((2 * bits - mask) >> 31))
    }
}

/// The first byte of coded data and the rest, or `None` at a marker or the end.
pub fn unstuff(mut data: &[u8]) -> Option<(u8, &[u8])> {
    loop {
        match data {
            [0xff, 0, rest @ ..] => return Some((0xff, rest)),
            [0xff, 0xff, ..] => data = &data[1..],
            [] | [0xff, ..] => return None,
            [byte, rest @ ..] => return Some((*byte, rest)),
        }
    }
}
