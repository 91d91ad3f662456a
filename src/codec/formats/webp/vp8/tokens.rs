//! Spelling a block's levels, counting how they are spelt, and what that makes each one cost.

use std::array::from_fn;

use super::coder::{Coder, Sink, cost, cost_of, fitted};
use super::tables::{BANDS, CATEGORIES, TOKENS, UNCHANGED};

/// Quantised frequencies, in zigzag order.
pub type Levels = [i16; 16];

pub type Probabilities = [[u8; 11]; 96];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Luma whose first frequency is in a block of [`Means`](Self::Means).
    Detail,
    Means,
    Chroma,
    Luma,
}

impl Kind {
    pub fn first(self) -> usize {
        usize::from(self == Self::Detail)
    }

    /// Which probabilities serve at a place. `context` is the level before it, up to 2.
    #[inline(always)]
    pub fn set(self, place: usize, context: usize) -> usize {
        self as usize * 24 + BANDS[place] * 3 + context
    }
}

pub trait TokenSink: Sink {
    /// A decision whose probability the frame may choose.
    fn decide(&mut self, set: usize, node: usize, bit: bool);
}

#[inline(always)]
fn spell_level(sink: &mut impl TokenSink, set: usize, size: u16) {
    let mut decide = |node, bit| {
        sink.decide(set, node, bit);
        bit
    };
    if !decide(1, size > 0) || !decide(2, size > 1) {
        return;
    }
    if !decide(3, size > 4) {
        if decide(4, size > 2) {
            decide(5, size > 3);
        }
        return;
    }
    let category = CATEGORIES.iter().rposition(|&(least, _)| size >= least).unwrap_or(0);
    match decide(6, category > 1) {
        false => decide(7, category == 1),
        true if decide(8, category > 3) => decide(10, category == 5),
        true => decide(9, category == 3),
    };
    let (least, probabilities) = CATEGORIES[category];
    for (bit, &probability) in (0..probabilities.len()).rev().zip(probabilities) {
        sink.put(probability, (size - least) >> bit & 1 != 0);
    }
}

/// The place after the last level that is not zero.
#[inline(always)]
pub fn end(levels: &Levels) -> usize {
    let present = (0..16).fold(0_u32, |mask, at| mask | u32::from(levels[at] != 0) << at);
    32 - present.leading_zeros() as usize
}

/// `context` is how many of the blocks above and to the left have any level.
pub fn spell(sink: &mut impl TokenSink, kind: Kind, context: usize, levels: &Levels) {
    let end = end(levels).max(kind.first());
    let (mut set, mut may_end) = (kind.set(kind.first(), context), true);
    for (place, level) in levels[..end].iter().enumerate().skip(kind.first()) {
        if may_end {
            sink.decide(set, 0, true);
        }
        let size = level.unsigned_abs();
        spell_level(sink, set, size);
        may_end = size > 0;
        if may_end {
            sink.put(128, *level < 0);
        }
        set = kind.set(place + 1, size.min(2).into());
    }
    if end < 16 {
        sink.decide(set, 0, false);
    }
}

/// A sink and the probabilities to use in it.
pub struct TokenWriter<'a, S>(pub &'a mut S, pub &'a Probabilities);

impl<S: Sink> Sink for TokenWriter<'_, S> {
    fn put(&mut self, probability: u8, bit: bool) {
        self.0.put(probability, bit);
    }
}

impl<S: Sink> TokenSink for TokenWriter<'_, S> {
    fn decide(&mut self, set: usize, node: usize, bit: bool) {
        self.0.put(self.1[set][node], bit);
    }
}

/// How often each decision went each way.
pub struct Counts([[[u32; 2]; 11]; 96]);

impl Sink for Counts {
    fn put(&mut self, _: u8, _: bool) {}
}

impl TokenSink for Counts {
    fn decide(&mut self, set: usize, node: usize, bit: bool) {
        self.0[set][node][usize::from(bit)] += 1;
    }
}

impl Counts {
    pub fn new() -> Box<Self> {
        Box::new(Self([[[0; 2]; 11]; 96]))
    }

    /// The usual probabilities, but for those that would repay the cost of stating others.
    pub fn probabilities(&self) -> Probabilities {
        from_fn(|set| {
            from_fn(|node| {
                let (counts, unchanged) = (self.0[set][node], UNCHANGED[set][node]);
                let total =
                    |p| counts[0] as f32 * cost(p, false) + counts[1] as f32 * cost(p, true);
                let (usual, own) = (TOKENS[set][node], fitted(counts));
                let stating = 8.0 + cost(unchanged, true) - cost(unchanged, false);
                if total(own) + stating < total(usual) { own } else { usual }
            })
        })
    }
}

pub fn state_probabilities(coder: &mut Coder, probabilities: &Probabilities) {
    let usual = TOKENS.as_flattened().iter().zip(UNCHANGED.as_flattened());
    for (&own, (&usual, &unchanged)) in probabilities.as_flattened().iter().zip(usual) {
        coder.put(unchanged, own != usual);
        if own != usual {
            coder.number(own, 8);
        }
    }
}

/// The costs in bits, for one set of probabilities.
#[derive(Clone, Copy)]
pub struct Prices {
    pub end: f32,
    pub go_on: f32,
    levels: [f32; Self::LEVELS],
}

impl Prices {
    const LEVELS: usize = 14;

    pub fn all(probabilities: &Probabilities) -> [Self; 96] {
        from_fn(|set| {
            let level = |size: usize| {
                let spelt = cost_of(|bits| {
                    spell_level(&mut TokenWriter(bits, probabilities), set, size as u16)
                });
                spelt + f32::from(size > 0)
            };
            let ending = probabilities[set][0];
            Self { end: cost(ending, false), go_on: cost(ending, true), levels: from_fn(level) }
        })
    }

    /// With its sign. Large levels are rare, and their cost is only estimated.
    #[inline(always)]
    pub fn level(&self, size: u16) -> f32 {
        match self.levels.get(usize::from(size)) {
            Some(&bits) => bits,
            None => self.levels[Self::LEVELS - 1] + 2.0 * (size.ilog2() as f32 - 3.0),
        }
    }
}
