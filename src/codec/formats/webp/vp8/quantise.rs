//! Choosing a block's levels: the least error plus bits, at a given price for a bit.

use std::array::from_fn;

use super::tables::{AC_STEPS, DC_STEPS, ZIGZAG};
use super::tokens::{Kind, Levels, Prices, end};

const MAX_LEVEL: f32 = 2047.0;

/// How much finer than luma's the quantiser of chroma is, for its first frequency and the rest.
pub const CHROMA_DELTAS: [i8; 2] = [-3, -2];

#[derive(Clone, Copy)]
pub struct Quantiser {
    kind: Kind,
    steps: [f32; 16],
    reciprocals: [f32; 16],
    /// From the square of an error in steps to its worth in bits.
    weights: [f32; 16],
}

impl Quantiser {
    /// `bit_price` is the squared error in the samples that one bit is worth.
    pub fn new(kind: Kind, index: u8, bit_price: f32) -> Self {
        let moved = |by: i8| usize::from(index.saturating_add_signed(by).min(127));
        let (first, rest) = match kind {
            Kind::Detail | Kind::Luma => (DC_STEPS[moved(0)], AC_STEPS[moved(0)]),
            Kind::Means => (DC_STEPS[moved(0)] * 2, (AC_STEPS[moved(0)] * 155 / 100).max(8)),
            Kind::Chroma => {
                (DC_STEPS[moved(CHROMA_DELTAS[0])].min(132), AC_STEPS[moved(CHROMA_DELTAS[1])])
            }
        };
        let steps = from_fn(|at| f32::from(if at == 0 { first } else { rest }));
        // Each transform doubles the scale.
        let gain = if kind == Kind::Means { 16.0 } else { 4.0 };
        let mut reciprocals = steps.map(f32::recip);
        reciprocals[..kind.first()].fill(0.0);
        Self {
            kind,
            steps,
            reciprocals,
            weights: steps.map(|step| step * step / (gain * bit_price)),
        }
    }

    #[inline(always)]
    fn in_steps(&self, frequencies: &[f32; 16]) -> [f32; 16] {
        from_fn(|place| frequencies[ZIGZAG[place]] * self.reciprocals[place])
    }

    /// The cost in bits, error included, with plain rounding. It is for comparing modes.
    #[inline(always)]
    pub fn estimate(
        &self,
        frequencies: &[f32; 16],
        context: usize,
        prices: &[Prices; 96],
    ) -> (f32, bool) {
        // Adding this leaves a whole number in the low bits, far faster than a cast would.
        const ROUNDER: f32 = 12_582_912.0;
        let exact = self.in_steps(frequencies).map(f32::abs);
        let rounded = exact.map(|exact| exact - 0.12 + ROUNDER);
        let levels: Levels = rounded.map(|sum| sum.to_bits() as i16);
        let errors: [f32; 16] =
            from_fn(|at| (exact[at] - (rounded[at] - ROUNDER)).powi(2) * self.weights[at]);
        let lanes: [f32; 4] =
            from_fn(|at| (errors[at] + errors[at + 4]) + (errors[at + 8] + errors[at + 12]));
        let mut cost = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
        let (first, end) = (self.kind.first(), end(&levels));
        let (mut here, mut may_end) = (&prices[self.kind.set(first, context)], true);
        for (place, &level) in levels[..end].iter().enumerate().skip(first) {
            cost += here.level(level as u16) + if may_end { here.go_on } else { 0.0 };
            (here, may_end) = (&prices[self.kind.set(place + 1, level.min(2) as usize)], level > 0);
        }
        (cost + if end < 16 { here.end } else { 0.0 }, end > 0)
    }

    /// The best levels and their cost, by trying each one rounded both up and down.
    #[inline(always)]
    pub fn search(
        &self,
        frequencies: &[f32; 16],
        context: usize,
        prices: &[Prices; 96],
    ) -> (Levels, f32) {
        let (kind, exact) = (self.kind, self.in_steps(frequencies));
        let first = kind.first();
        // Costs are counted from that of dropping everything.
        let dropped: [f32; 16] = from_fn(|at| exact[at] * exact[at] * self.weights[at]);
        let start = &prices[kind.set(first, context)];
        let (mut best, mut best_end) = (start.end, None);
        // Each way to reach a place: its cost, and the prices that hold there.
        let mut ways = [(start.go_on, start), (f32::INFINITY, start)];
        let mut trail = [[(0_u16, 0_usize); 2]; 16];
        for place in first..end(&exact.map(|exact| i16::from(exact.abs() >= 0.5))) {
            let wanted = exact[place].abs().min(MAX_LEVEL - 1.0);
            let before = ways;
            for (choice, way) in ways.iter_mut().enumerate() {
                let size = wanted as u16 + choice as u16;
                let error =
                    (wanted - f32::from(size)).powi(2) * self.weights[place] - dropped[place];
                let [one, other] = before.map(|(cost, prices)| cost + prices.level(size));
                let cost = one.min(other) + error;
                trail[place][choice] = (size, usize::from(other < one));
                let next = &prices[kind.set(place + 1, size.min(2).into())];
                let ended = cost + if place < 15 { next.end } else { 0.0 };
                if size > 0 && ended < best {
                    (best, best_end) = (ended, Some((place, choice)));
                }
                *way = (cost + if size > 0 { next.go_on } else { 0.0 }, next);
            }
        }
        let mut levels = [0; 16];
        if let Some((last, mut choice)) = best_end {
            for place in (first..=last).rev() {
                let size;
                (size, choice) = trail[place][choice];
                levels[place] = if exact[place] < 0.0 { -(size as i16) } else { size as i16 };
            }
        }
        (levels, best + dropped.iter().sum::<f32>())
    }

    /// The frequencies that a decoder makes of `levels`.
    #[inline(always)]
    pub fn restore(&self, levels: &Levels) -> [i32; 16] {
        let steps = [self.steps[0] as i32, self.steps[1] as i32];
        let mut frequencies = [0; 16];
        for (place, &level) in levels.iter().enumerate() {
            frequencies[ZIGZAG[place]] = i32::from(level) * steps[place.min(1)];
        }
        frequencies
    }
}
