//! Arithmetic decoding (T.81 annexes D, F.2.4, G.2 and H.2).

use super::block::{Block, PLACES};
use super::frame::{Part, Scan};
use super::huffman::unstuff;
use super::tables::{AFTER_LIKELY, AFTER_UNLIKELY, ESTIMATES};

/// For each context: its state, plus 128 if 1 is the more probable symbol.
type Contexts = [u8; 256];

struct Coder<'a> {
    data: &'a [u8],
    code: u32,
    interval: u32,
    spare_bits: u32,
}

impl Coder<'_> {
    fn shift(&mut self) {
        if self.spare_bits == 0 {
            let byte;
            (byte, self.data) = unstuff(self.data).unwrap_or_default();
            self.code |= u32::from(byte) << 8;
            self.spare_bits = 8;
        }
        self.code <<= 1;
        self.interval <<= 1;
        self.spare_bits -= 1;
    }

    fn decide(&mut self, context: &mut u8) -> bool {
        let (state, sense) = (usize::from(*context & 127), *context & 128);
        let estimate = u32::from(ESTIMATES[state]);
        self.interval -= estimate;
        let lower = self.code >> 16 < self.interval;
        if lower && self.interval >= 0x8000 {
            return sense != 0;
        }
        // The more probable symbol always gets the larger part of the interval.
        let likely = lower == (self.interval >= estimate);
        if !lower {
            self.code -= self.interval << 16;
            self.interval = estimate;
        }
        *context = sense ^ if likely { AFTER_LIKELY[state] } else { AFTER_UNLIKELY[state] };
        while self.interval < 0x8000 {
            self.shift();
        }
        likely == (sense != 0)
    }

    /// A decision whose odds are even and stay so.
    fn toss(&mut self) -> bool {
        self.decide(&mut 0)
    }

    /// A magnitude known to be at least `least`, a power of two, with contexts from `at` on.
    fn magnitude(&mut self, contexts: &mut Contexts, mut at: usize, least: i32) -> i32 {
        let mut top = least;
        while self.decide(&mut contexts[at]) && top < 1 << 14 {
            top <<= 1;
            at += 1;
        }
        (0..top.ilog2()).fold(1, |all, _| all << 1 | i32::from(self.decide(&mut contexts[at + 14])))
    }
}

pub struct Reader<'a> {
    coder: Coder<'a>,
    /// For each DC table and each AC table.
    contexts: Box<[[Contexts; 4]; 2]>,
    /// Each component's last DC difference.
    differences: [i32; 4],
}

/// Zero, then small and large with either sign: the five classes that select a context.
fn class(difference: i32, bounds: u8) -> usize {
    let (size, negative) = (difference.unsigned_abs(), usize::from(difference < 0));
    match size {
        _ if size <= (1 << (bounds & 15)) >> 1 => 0,
        _ if size <= 1 << (bounds >> 4) => 1 + negative,
        _ => 3 + negative,
    }
}

impl<'a> Reader<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        let mut coder = Coder { data, code: 0, interval: 1, spare_bits: 0 };
        (0..16).for_each(|_| coder.shift());
        Self { coder, contexts: Box::new([[[0; 256]; 4]; 2]), differences: [0; 4] }
    }

    fn difference(&mut self, slot: usize, at: usize, magnitudes: usize) -> i32 {
        let (coder, contexts) = (&mut self.coder, &mut self.contexts[0][slot]);
        if !coder.decide(&mut contexts[at]) {
            return 0;
        }
        let negative = coder.decide(&mut contexts[at + 1]);
        let above_one = coder.decide(&mut contexts[at + 2 + usize::from(negative)]);
        let size = 1 + if above_one { coder.magnitude(contexts, magnitudes, 1) } else { 0 };
        if negative { -size } else { size }
    }

    /// A lossless difference, given those to its left and above it.
    pub fn sample(&mut self, scan: &Scan<'_>, part: &Part, left: i32, above: i32) -> i32 {
        let bounds = scan.conditioning[0][part.slots[0]];
        let (left, above) = (class(left, bounds), class(above, bounds));
        self.difference(part.slots[0], 20 * left + 4 * above, if above > 2 { 129 } else { 100 })
    }

    /// All that `scan` has for one block. `present` has a bit for each AC that is not zero.
    pub fn block(
        &mut self,
        scan: &Scan<'_>,
        part: &Part,
        dc: &mut i16,
        block: &mut Block,
        present: &mut u64,
    ) {
        if scan.first == 0 && scan.refines {
            block[0] |= i16::from(self.coder.toss()) << scan.shift;
        } else if scan.first == 0 {
            let slot = part.slots[0];
            let class = class(self.differences[part.component], scan.conditioning[0][slot]);
            self.differences[part.component] = self.difference(slot, 4 * class, 20);
            *dc = dc.wrapping_add(self.differences[part.component] as i16);
            block[0] = *dc << scan.shift;
        }
        let (coder, contexts) = (&mut self.coder, &mut self.contexts[1][part.slots[1]]);
        let known = if scan.refines { *present & (u64::MAX >> (63 - scan.last)) } else { 0 };
        let mut may_end = true;
        for k in scan.first.max(1)..=scan.last {
            let (at, coefficient) = (3 * (k - 1), &mut block[usize::from(PLACES[k])]);
            if may_end && known >> k == 0 && coder.decide(&mut contexts[at]) {
                break;
            }
            may_end = true;
            if known >> k & 1 != 0 {
                let step = i16::from(coder.decide(&mut contexts[at + 2])) << scan.shift;
                *coefficient = coefficient.wrapping_add(step * coefficient.signum());
            } else if coder.decide(&mut contexts[at + 1]) {
                let negative = coder.toss();
                let mut size = 1;
                if !scan.refines && coder.decide(&mut contexts[at + 2]) {
                    let low = k <= scan.conditioning[1][part.slots[1]].into();
                    size += match coder.decide(&mut contexts[at + 2]) {
                        true => coder.magnitude(contexts, if low { 189 } else { 217 }, 2),
                        false => 1,
                    };
                }
                *coefficient = ((if negative { -size } else { size }) << scan.shift) as i16;
                *present |= 1 << k;
            } else {
                may_end = false;
            }
        }
    }
}
