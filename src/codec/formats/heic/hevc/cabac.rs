//! The arithmetic decoder and its contexts (H.265 9.3).

use std::hint::select_unpredictable;

use crate::codec::{Error, Result};

/// Table 9-46: for each state, the range of the less probable symbol in each quarter.
#[rustfmt::skip]
const RANGES: [[u8; 4]; 64] = [
    [128, 176, 208, 240], [128, 167, 197, 227], [128, 158, 187, 216], [123, 150, 178, 205],
    [116, 142, 169, 195], [111, 135, 160, 185], [105, 128, 152, 175], [100, 122, 144, 166],
    [95, 116, 137, 158], [90, 110, 130, 150], [85, 104, 123, 142], [81, 99, 117, 135],
    [77, 94, 111, 128], [73, 89, 105, 122], [69, 85, 100, 116], [66, 80, 95, 110],
    [62, 76, 90, 104], [59, 72, 86, 99], [56, 69, 81, 94], [53, 65, 77, 89],
    [51, 62, 73, 85], [48, 59, 69, 80], [46, 56, 66, 76], [43, 53, 63, 72],
    [41, 50, 59, 69], [39, 48, 56, 65], [37, 45, 54, 62], [35, 43, 51, 59],
    [33, 41, 48, 56], [32, 39, 46, 53], [30, 37, 43, 50], [29, 35, 41, 48],
    [27, 33, 39, 45], [26, 31, 37, 43], [24, 30, 35, 41], [23, 28, 33, 39],
    [22, 27, 32, 37], [21, 26, 30, 35], [20, 24, 29, 33], [19, 23, 27, 31],
    [18, 22, 26, 30], [17, 21, 25, 28], [16, 20, 23, 27], [15, 19, 22, 25],
    [14, 18, 21, 24], [14, 17, 20, 23], [13, 16, 19, 22], [12, 15, 18, 21],
    [12, 14, 17, 20], [11, 14, 16, 19], [11, 13, 15, 18], [10, 12, 15, 17],
    [10, 12, 14, 16], [9, 11, 13, 15], [9, 11, 12, 14], [8, 10, 12, 14],
    [8, 9, 11, 13], [7, 9, 11, 12], [7, 9, 10, 12], [7, 8, 10, 11],
    [6, 8, 9, 11], [6, 7, 9, 10], [6, 7, 8, 9], [2, 2, 2, 2],
];

/// Table 9-47: the state that follows the less probable symbol.
const FALLS: [u8; 64] = [
    0, 0, 1, 2, 2, 4, 4, 5, 6, 7, 8, 9, 9, 11, 11, 12, 13, 13, 15, 15, 16, 16, 18, 18, 19, 19, 21,
    21, 22, 22, 23, 24, 24, 25, 26, 26, 27, 27, 28, 29, 29, 30, 30, 30, 31, 32, 32, 33, 33, 33, 34,
    34, 35, 35, 35, 36, 36, 36, 37, 37, 37, 38, 38, 63,
];

/// All that a decision needs, so that it waits for one load. From the lowest byte: the four ranges,
/// the number of the next context after the likely symbol and after the other, and the likely one.
#[derive(Clone, Copy)]
pub struct Context(u64);

/// Numbered by twice the state, plus the likely symbol.
static CONTEXTS: [Context; 256] = {
    let mut all = [Context(0); 256];
    let mut number = 0;
    while number < 128 {
        let (state, likely) = (number >> 1, number as u8 & 1);
        let [a, b, c, d] = RANGES[state];
        let rise = if state < 62 { number + 2 } else { number } as u8;
        let fall = FALLS[state] << 1 | (likely ^ (state == 0) as u8);
        all[number] = Context(u64::from_le_bytes([a, b, c, d, rise, fall, 0, likely]));
        number += 1;
    }
    all
};

/// The contexts of intra slices, named after what they code.
#[derive(Clone)]
pub struct Contexts {
    pub sao_merge: Context,
    pub sao_kind: Context,
    pub split_unit: [Context; 3],
    pub lossless: Context,
    pub whole_unit: Context,
    pub likely_mode: Context,
    pub chroma_mode: Context,
    pub split_transform: [Context; 3],
    pub luma_coded: [Context; 2],
    pub chroma_coded: [Context; 5],
    pub qp_delta: [Context; 2],
    pub chroma_offset: [Context; 2],
    pub cross_size: [Context; 8],
    pub cross_sign: [Context; 2],
    pub skip_transform: [Context; 2],
    pub last: [[Context; 18]; 2],
    pub group_coded: [Context; 4],
    /// 44 are used; a power of two needs no bounds check.
    pub significant: [Context; 64],
    pub above_one: [[Context; 4]; 6],
    pub above_two: [Context; 6],
    /// Not contexts, but saved and restored with them.
    pub rice_statistics: [u8; 4],
}

impl Contexts {
    /// Tables 9-5 to 9-37.
    pub fn new(qp: i32) -> Self {
        const SIGNIFICANT: [u8; 44] = [
            111, 111, 125, 110, 110, 94, 124, 108, 124, 107, 125, 141, 179, 153, 125, 107, 125,
            141, 179, 153, 125, 107, 125, 141, 179, 153, 125, 140, 139, 182, 182, 152, 136, 152,
            136, 153, 136, 139, 111, 136, 139, 111, 141, 111,
        ];
        const LAST: [u8; 18] = [
            110, 110, 124, 125, 140, 153, 125, 127, 140, 109, 111, 143, 127, 111, 79, 108, 123, 63,
        ];
        const ABOVE_ONE: [[u8; 4]; 6] = [
            [140, 92, 137, 138],
            [140, 152, 138, 139],
            [153, 74, 149, 92],
            [139, 107, 122, 152],
            [140, 179, 166, 182],
            [140, 227, 122, 197],
        ];
        let start = |value: u8| {
            let (slope, offset) = (i32::from(value >> 4) * 5 - 45, i32::from(value & 15) * 8 - 16);
            let level = (((slope * qp.clamp(0, 51)) >> 4) + offset).clamp(1, 126);
            CONTEXTS[if level > 63 { (level - 64) * 2 + 1 } else { (63 - level) * 2 } as usize]
        };
        let even = start(154);
        Self {
            sao_merge: start(153),
            sao_kind: start(200),
            split_unit: [139, 141, 157].map(start),
            lossless: even,
            whole_unit: start(184),
            likely_mode: start(184),
            chroma_mode: start(63),
            split_transform: [153, 138, 138].map(start),
            luma_coded: [111, 141].map(start),
            chroma_coded: [94, 138, 182, 154, 154].map(start),
            qp_delta: [even; 2],
            chroma_offset: [even; 2],
            cross_size: [even; 8],
            cross_sign: [even; 2],
            skip_transform: [start(139); 2],
            last: [LAST.map(start); 2],
            group_coded: [91, 171, 134, 141].map(start),
            significant: std::array::from_fn(|at| SIGNIFICANT.get(at).map_or(even, |&v| start(v))),
            above_one: ABOVE_ONE.map(|set| set.map(start)),
            above_two: [138, 153, 136, 167, 152, 152].map(start),
            rice_statistics: [0; 4],
        }
    }
}

pub fn damaged() -> Error {
    Error::corrupt("the HEVC data is damaged")
}

/// Past the end of its data it reads zeros; [`rest`](Self::rest) tells if it has.
#[derive(Clone, Copy, Default)]
pub struct Cabac<'a> {
    data: &'a [u8],
    /// The bytes taken so far.
    at: usize,
    range: u64,
    /// The standard's offset, followed by `spare` bits read ahead.
    value: u64,
    /// At least 16 between calls.
    spare: u32,
}

impl<'a> Cabac<'a> {
    pub fn new(data: &'a [u8]) -> Result<Self> {
        let cabac = Self { data, at: 4, range: 510, value: word(data, 0), spare: 23 };
        if cabac.value >> cabac.spare < cabac.range { Ok(cabac) } else { Err(damaged()) }
    }

    /// The bytes after the last that was used.
    pub fn rest(&self) -> Result<&'a [u8]> {
        self.data.get(self.at - self.spare as usize / 8..).ok_or_else(Error::truncated)
    }

    #[inline(always)]
    fn spend(&mut self, bits: u32) {
        self.spare -= bits;
        if self.spare < 16 {
            self.value = self.value << 32 | word(self.data, self.at);
            self.at += 4;
            self.spare += 32;
        }
    }

    /// Has no branch on the symbol, which cannot be predicted.
    #[inline(always)]
    pub fn flag(&mut self, context: &mut Context) -> bool {
        let entry = context.0;
        let small = entry >> (self.range >> 3 & 24) & 0xff;
        let large = self.range - small;
        let scaled = large << self.spare;
        let unlikely = self.value >= scaled;
        self.value -= select_unpredictable(unlikely, scaled, 0);
        let range = select_unpredictable(unlikely, small, large);
        let next = select_unpredictable(unlikely, entry >> 40, entry >> 32);
        *context = CONTEXTS[usize::from(next as u8)];
        let shift = range.leading_zeros() - 55;
        self.range = range << shift;
        self.spend(shift);
        (entry >> 56 != 0) ^ unlikely
    }

    /// The next `len` equally likely bits, up to 16, which one division finds together.
    #[inline(always)]
    pub fn peek(&self, len: u32) -> u32 {
        (self.value >> (self.spare - len)) as u32 / self.range as u32
    }

    /// Steps over `len` equally likely bits, which [`peek`](Self::peek) showed to be `bits`.
    #[inline(always)]
    pub fn accept(&mut self, bits: u32, len: u32) {
        self.value -= (u64::from(bits) * self.range) << (self.spare - len);
        self.spend(len);
    }

    #[inline(always)]
    pub fn bits(&mut self, len: u32) -> u32 {
        let bits = self.peek(len);
        self.accept(bits, len);
        bits
    }

    #[inline(always)]
    pub fn bit(&mut self) -> bool {
        let scaled = self.range << (self.spare - 1);
        let set = self.value >= scaled;
        self.value -= select_unpredictable(set, scaled, 0);
        self.spend(1);
        set
    }

    /// Counts equally likely ones, up to a zero or to `most`.
    #[inline(always)]
    pub fn ones(&mut self, most: u32) -> u32 {
        let mut count = 0;
        while count < most && self.bit() {
            count += 1;
        }
        count
    }

    /// Whether arithmetic coding stops here.
    pub fn ends(&mut self) -> bool {
        self.range -= 2;
        if self.value >= self.range << self.spare {
            return true;
        }
        let shift = u32::from(self.range < 256);
        self.range <<= shift;
        self.spend(shift);
        false
    }
}

#[inline(always)]
fn word(data: &[u8], at: usize) -> u64 {
    #[cold]
    fn padded(rest: &[u8]) -> u32 {
        u32::from_be_bytes(std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)))
    }
    let rest = data.get(at..).unwrap_or_default();
    rest.first_chunk().map_or_else(|| padded(rest), |&bytes| u32::from_be_bytes(bytes)).into()
}
