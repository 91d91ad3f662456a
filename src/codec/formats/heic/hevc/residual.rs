//! Reading and scaling the coefficients of one block (H.265 7.3.8.11, 8.6.3, 9.3.4.2).

use super::block::{self, Block, Content, Level};
use super::cabac::{Cabac, Context, Contexts, damaged};
use super::pps::Pps;
use super::scaling::Weights;
use super::scans::{DIAGONAL, HORIZONTAL, SCANS, VERTICAL};
use super::sps::Sps;
use crate::codec::Result;
use crate::pixels::yuv::planar::Chroma;

const SMALLEST_BLOCK: usize = 4;
const ONE_CONTEXT: usize = 5;

/// What each step through a group of 4x4 adds to the number of its context, for each order. The
/// first four patterns go by which of the groups to the right and below are coded.
static PATTERNS: [[[u8; 16]; 6]; 3] = {
    const SMALLEST: [u8; 16] = [0, 1, 4, 5, 2, 3, 4, 5, 6, 6, 8, 8, 7, 7, 8, 8];
    let mut all = [[[0; 16]; 6]; 3];
    let mut index = 0;
    while index < 3 * 16 {
        let (patterns, step) = (&mut all[index / 16], index % 16);
        let (x, y) = SCANS[index / 16][2].places[step];
        patterns[0][step] = (x + y == 0) as u8 + (x + y < 3) as u8;
        patterns[1][step] = 2u8.saturating_sub(y);
        patterns[2][step] = 2u8.saturating_sub(x);
        patterns[3][step] = 2;
        patterns[SMALLEST_BLOCK][step] = SMALLEST[(4 * y + x) as usize];
        index += 1;
    }
    all
};

/// What turns a coded level into a coefficient.
struct Scale<'a> {
    weights: &'a Weights,
    /// How much larger the block is than the grid of weights.
    stretch: u8,
    step: i64,
    shift: usize,
}

impl Scale<'_> {
    #[inline(always)]
    fn apply(&self, x: u8, y: u8, level: i32) -> i16 {
        let at = usize::from((y >> self.stretch) * 8 + (x >> self.stretch)) & 63;
        let weight = if x | y == 0 { self.weights.dc } else { self.weights.grid[at] };
        let scaled = i64::from(level as i16) * self.step * i64::from(weight);
        ((scaled + (1 << (self.shift - 1))) >> self.shift).clamp(-0x8000, 0x7fff) as i16
    }
}

/// How the coefficients of one block are coded.
pub struct Residual<'a> {
    log_size: usize,
    chroma: bool,
    order: usize,
    one_context: bool,
    sign_hiding: bool,
    /// Which statistic the Rice parameter starts from, if it persists.
    statistic: Option<usize>,
    scale: Scale<'a>,
}

impl<'a> Residual<'a> {
    /// `qp` counts from 0 at any bit depth.
    #[inline(always)]
    pub fn new(sps: &'a Sps, pps: &'a Pps, block: &Block, qp: usize) -> Self {
        let (log_size, component) = (usize::from(block.log_size), usize::from(block.component));
        let (chroma, plain) = (component > 0, block.content != Content::Frequencies);
        let by_mode = log_size == 2 || log_size == 3 && (!chroma || sps.chroma == Chroma::Full);
        let order = match block.mode {
            6..=14 if by_mode => VERTICAL,
            22..=30 if by_mode => HORIZONTAL,
            _ => DIAGONAL,
        };
        let summed = plain
            && sps.tools.implicit_rdpcm
            && matches!(block.mode, block::HORIZONTAL | block::VERTICAL);
        let lossless = block.content == Content::Lossless;
        let weights = match &sps.scaling {
            Some(lists) if !lossless && (!plain || log_size == 2) => {
                &pps.scaling.as_ref().unwrap_or(lists).0[log_size - 2][component]
            }
            _ => &Weights::FLAT,
        };
        let (step, shift) = match lossless {
            true => (1, 4),
            false => {
                ([40, 45, 51, 57, 64, 72][qp % 6] << (qp / 6), sps.depth(component) + log_size - 5)
            }
        };
        let statistic = 2 * usize::from(chroma) + usize::from(plain);
        Self {
            log_size,
            chroma,
            order,
            one_context: plain && sps.tools.skipped_context,
            sign_hiding: pps.sign_hiding && !lossless && !summed,
            statistic: sps.tools.persistent_rice.then_some(statistic),
            scale: Scale { weights, stretch: block.log_size.saturating_sub(3), step, shift },
        }
    }

    /// Adds the block's coefficients to `levels`.
    #[inline(always)]
    pub fn read(
        &self,
        cabac: &mut Cabac<'_>,
        contexts: &mut Contexts,
        levels: &mut Vec<Level>,
    ) -> Result<()> {
        let (groups, within) = (&SCANS[self.order][self.log_size - 2], &SCANS[self.order][2]);
        let (last_x, last_y) = self.last_place(cabac, &mut contexts.last);
        let last_group = usize::from(groups.steps[last_y >> 2][last_x >> 2]);
        // A bit for each coded group, with a spare row.
        let mut coded = [0u32; 9];
        let mut had_large = false;
        for (group, &(x, y)) in groups.places[..=last_group].iter().enumerate().rev() {
            let row = usize::from(y & 7);
            let beside = (coded[row] >> (x + 1) & 1 | (coded[row + 1] >> x & 1) << 1) as usize;
            let (mut steps, mut count, mut next) = ([0; 16], 0, 16);
            let flagged = group != last_group && group != 0;
            if group == last_group {
                steps[0] = within.steps[last_y & 3][last_x & 3];
                (count, next) = (1, steps[0]);
            } else if flagged {
                let context = 2 * usize::from(self.chroma) + beside.min(1);
                if !cabac.flag(&mut contexts.group_coded[context]) {
                    continue;
                }
            }
            coded[row] |= 1 << x;

            let (pattern, base, first) = self.significance_contexts(group, beside);
            for step in (1..next).rev() {
                let context = base + usize::from(pattern[usize::from(step & 15)]);
                steps[count & 15] = step;
                count += usize::from(cabac.flag(&mut contexts.significant[context & 63]));
            }
            if next > 0 {
                steps[count & 15] = 0;
                let implied = flagged && count == 0;
                count += usize::from(implied || cabac.flag(&mut contexts.significant[first & 63]));
            }
            if count == 0 {
                continue;
            }

            let steps = &steps[..count];
            let set = if self.chroma { 4 } else { 2 * group.min(1) } + usize::from(had_large);
            let mut values = [1; 16];
            had_large = self.read_values(cabac, contexts, set, steps, &mut values[..count])?;
            let mut found = [Level::default(); 16];
            for ((to, &step), &value) in found.iter_mut().zip(steps).zip(&values) {
                let (right, down) = within.places[usize::from(step & 15)];
                let (x, y) = (4 * x + right, 4 * y + down);
                *to = Level { x, y, value: self.scale.apply(x, y, value) };
            }
            // A copy of fixed length needs no call.
            levels.extend_from_slice(&found);
            levels.truncate(levels.len() - (16 - count));
        }
        Ok(())
    }

    /// The column and row of the last coefficient that is not zero.
    #[inline(always)]
    fn last_place(
        &self,
        cabac: &mut Cabac<'_>,
        contexts: &mut [[Context; 18]; 2],
    ) -> (usize, usize) {
        let log = self.log_size;
        let (base, shift) = match self.chroma {
            true => (15, log - 2),
            false => (3 * (log - 2) + (log - 1) / 4, (log + 1) / 4),
        };
        let mut place = [0; 2];
        for (prefix, contexts) in place.iter_mut().zip(contexts) {
            while *prefix < 2 * log - 1 && cabac.flag(&mut contexts[base + (*prefix >> shift)]) {
                *prefix += 1;
            }
        }
        for prefix in &mut place {
            if *prefix > 3 {
                let len = *prefix / 2 - 1;
                *prefix = ((2 + *prefix % 2) << len) + cabac.bits(len as u32) as usize;
            }
        }
        if self.order == VERTICAL { (place[1], place[0]) } else { (place[0], place[1]) }
    }

    /// For a group: its pattern, the context that this counts from, and that of its first step.
    #[inline(always)]
    fn significance_contexts(&self, group: usize, beside: usize) -> (&[u8; 16], usize, usize) {
        let origin = if self.chroma { 27 } else { 0 };
        let (pattern, base) = match (self.log_size, self.chroma) {
            _ if self.one_context => (ONE_CONTEXT, 42 + usize::from(self.chroma)),
            (2, _) => (SMALLEST_BLOCK, origin),
            (3, true) => (beside, origin + 9),
            (_, true) => (beside, origin + 12),
            (3, false) => (beside, if self.order == DIAGONAL { 9 } else { 15 } + 3 * group.min(1)),
            (_, false) => (beside, 21 + 3 * group.min(1)),
        };
        let pattern = &PATTERNS[self.order][pattern];
        let is_dc = group == 0 && !self.one_context;
        (pattern, base, if is_dc { origin } else { base + usize::from(pattern[0]) })
    }

    /// Turns `values`, which are all 1, into those at `steps`. True if a flag said "above 1".
    #[inline(always)]
    fn read_values(
        &self,
        cabac: &mut Cabac<'_>,
        contexts: &mut Contexts,
        set: usize,
        steps: &[u8],
        values: &mut [i32],
    ) -> Result<bool> {
        let count = values.len();
        // A bit for each value that may be larger than its flags can say.
        let mut open = 0u32;
        let (above_one, mut context) = (&mut contexts.above_one[set], 1);
        for (index, value) in values.iter_mut().take(8).enumerate() {
            let large = cabac.flag(&mut above_one[context & 3]);
            *value += i32::from(large);
            open |= u32::from(large) << index;
            context = (0x3320 >> (4 * context) & 3) * usize::from(!large);
        }
        let had_large = open != 0;
        if had_large {
            let first = open.trailing_zeros();
            let larger = cabac.flag(&mut contexts.above_two[set]);
            values[first as usize] += i32::from(larger);
            open ^= u32::from(!larger) << first;
        }
        open |= ((1 << count) - 1) & !0xff;

        let hidden = self.sign_hiding && steps[0] - steps[count - 1] > 3;
        let mut signs = cabac.bits(count as u32 - u32::from(hidden)) << u32::from(hidden);
        let mut statistic = self.statistic.map(|kind| &mut contexts.rice_statistics[kind]);
        let most_rice = if statistic.is_some() { 15 } else { 4 };
        let mut rice = statistic.as_ref().map_or(0, |count| u32::from(**count / 4));
        while open != 0 {
            let more = remainder(cabac, rice)?;
            let value = &mut values[open.trailing_zeros() as usize];
            *value += more as i32;
            if let Some(statistic) = statistic.take() {
                *statistic += u8::from(more >= 3 << rice);
                *statistic = statistic.saturating_sub(u8::from(2 * more < 1 << rice));
            }
            rice += u32::from(*value > 3 << rice && rice < most_rice);
            open &= open - 1;
        }
        if hidden {
            signs |= values.iter().sum::<i32>() as u32 & 1;
        }
        for value in values.iter_mut().rev() {
            let sign = -(signs as i32 & 1);
            *value = (*value ^ sign) - sign;
            signs >>= 1;
        }
        Ok(had_large)
    }
}

/// What a value has beyond its flags: a Rice code that goes on as an Exp-Golomb one (9.3.3.11).
#[inline(always)]
fn remainder(cabac: &mut Cabac<'_>, rice: u32) -> Result<u32> {
    let parts = |ones: u32| {
        let more = ones.saturating_sub(3);
        ((ones.min(3) + (1 << more) - 1) << rice, rice + more)
    };
    let ahead = cabac.peek(16);
    let ones = (ahead << 16).leading_ones();
    let (base, suffix_len) = parts(ones);
    let len = ones + 1 + suffix_len;
    if len <= 16 {
        let code = ahead >> (16 - len);
        cabac.accept(code, len);
        return Ok(base + (code & ((1 << suffix_len) - 1)));
    }
    match parts(cabac.ones(20)) {
        (base, suffix_len @ ..=15) => Ok(base + cabac.bits(suffix_len)),
        _ => Err(damaged()),
    }
}
