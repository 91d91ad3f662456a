//! Predicting a block from the decoded samples above it and to its left, and naming the modes.

use std::array::from_fn;

use super::coder::Sink;
use super::tables::{BLOCK_MODES, CHROMA_MODES, LUMA_MODES};
use super::transform::Samples;

// The modes of a whole macroblock are the first four of the ten that a block has.
pub const MEAN: u8 = 0;
const GRADIENT: u8 = 1;
const VERTICAL: u8 = 2;
const HORIZONTAL: u8 = 3;

/// The samples that border a square of `SIDE`. `None` stands for the edge of the picture.
pub struct Border<const SIDE: usize> {
    pub above: Option<[u8; SIDE]>,
    pub left: Option<[u8; SIDE]>,
    pub corner: u8,
}

impl<const SIDE: usize> Border<SIDE> {
    pub fn above(&self) -> [u8; SIDE] {
        self.above.unwrap_or([127; SIDE])
    }

    pub fn left(&self) -> [u8; SIDE] {
        self.left.unwrap_or([129; SIDE])
    }

    /// The square's `COUNT` blocks, row by row.
    #[inline(always)]
    pub fn predict<const COUNT: usize>(&self, mode: u8) -> [Samples; COUNT] {
        if mode == MEAN {
            let sides = || self.above.iter().chain(&self.left);
            let count = sides().count() * SIDE;
            let sum: usize = sides().flatten().map(|&sample| usize::from(sample)).sum();
            return [[(sum + count / 2).checked_div(count).unwrap_or(128) as u8; 16]; COUNT];
        }
        let (above, left) = (self.above(), self.left());
        from_fn(|block| {
            let above = above.as_chunks::<4>().0[block % (SIDE / 4)];
            let left = left.as_chunks::<4>().0[block / (SIDE / 4)];
            match mode {
                GRADIENT => from_fn(|at| gradient(above[at % 4], left[at / 4], self.corner)),
                VERTICAL => from_fn(|at| above[at % 4]),
                _ => from_fn(|at| left[at / 4]),
            }
        })
    }
}

#[inline(always)]
fn gradient(above: u8, left: u8, corner: u8) -> u8 {
    (i16::from(above) + i16::from(left) - i16::from(corner)).clamp(0, 255) as u8
}

/// All ten predictions of a block. `edge` runs up its left side, through the corner, and along
/// the top of it and of the next block.
#[inline(always)]
pub fn block(edge: &[u8; 13]) -> [Samples; 10] {
    let at = |place: usize| u16::from(edge[place.min(12)]);
    // Means of each sample with both its neighbours, and with the next.
    let t: [u8; 13] =
        from_fn(|n| ((at(n.saturating_sub(1)) + 2 * at(n) + at(n + 1) + 2) >> 2) as u8);
    let d: [u8; 12] = from_fn(|n| ((at(n) + at(n + 1) + 1) >> 1) as u8);
    let mean = ([0, 1, 2, 3, 5, 6, 7, 8].map(at).iter().sum::<u16>() + 4) >> 3;
    let low = edge[0];
    let rows = |rows: [[u8; 4]; 4]| from_fn(|at| rows[at / 4][at % 4]);
    [
        [mean as u8; 16],
        from_fn(|at| gradient(edge[5 + at % 4], edge[3 - at / 4], edge[4])),
        from_fn(|at| t[5 + at % 4]),
        from_fn(|at| t[3 - at / 4]),
        from_fn(|at| t[6 + at % 4 + at / 4]),
        from_fn(|at| t[4 + at % 4 - at / 4]),
        rows([
            [d[4], d[5], d[6], d[7]],
            [t[4], t[5], t[6], t[7]],
            [t[3], d[4], d[5], d[6]],
            [t[2], t[4], t[5], t[6]],
        ]),
        rows([
            [d[5], d[6], d[7], d[8]],
            [t[6], t[7], t[8], t[9]],
            [d[6], d[7], d[8], t[10]],
            [t[7], t[8], t[9], t[11]],
        ]),
        rows([
            [d[3], t[4], t[5], t[6]],
            [d[2], t[3], d[3], t[4]],
            [d[1], t[2], d[2], t[3]],
            [d[0], t[1], d[1], t[2]],
        ]),
        rows([
            [d[2], t[2], d[1], t[1]],
            [d[1], t[1], d[0], t[0]],
            [d[0], t[0], low, low],
            [low; 4],
        ]),
    ]
}

/// The branches to a leaf of a tree: for each, the number of its probability and the bit.
type Path = &'static [(usize, u8)];

fn spell(sink: &mut impl Sink, probabilities: &[u8], path: Path) {
    path.iter().for_each(|&(node, bit)| sink.put(probabilities[node], bit != 0));
}

/// `None` says that each block has a mode of its own.
pub fn spell_luma_mode(sink: &mut impl Sink, mode: Option<u8>) {
    let path: Path = match mode {
        None => &[(0, 0)],
        Some(MEAN) => &[(0, 1), (1, 0), (2, 0)],
        Some(VERTICAL) => &[(0, 1), (1, 0), (2, 1)],
        Some(HORIZONTAL) => &[(0, 1), (1, 1), (3, 0)],
        Some(_) => &[(0, 1), (1, 1), (3, 1)],
    };
    spell(sink, &LUMA_MODES, path);
}

pub fn spell_chroma_mode(sink: &mut impl Sink, mode: u8) {
    let path: Path = match mode {
        MEAN => &[(0, 0)],
        VERTICAL => &[(0, 1), (1, 0)],
        HORIZONTAL => &[(0, 1), (1, 1), (2, 0)],
        _ => &[(0, 1), (1, 1), (2, 1)],
    };
    spell(sink, &CHROMA_MODES, path);
}

pub fn spell_block_mode(sink: &mut impl Sink, above: u8, left: u8, mode: u8) {
    let probabilities = &BLOCK_MODES[usize::from(above * 10 + left)];
    for node in 0..=mode.min(2) {
        sink.put(probabilities[usize::from(node)], mode > node);
    }
    let path: Path = match mode {
        ..3 => &[],
        3 => &[(3, 0), (4, 0)],
        5 => &[(3, 0), (4, 1), (5, 0)],
        6 => &[(3, 0), (4, 1), (5, 1)],
        4 => &[(3, 1), (6, 0)],
        7 => &[(3, 1), (6, 1), (7, 0)],
        8 => &[(3, 1), (6, 1), (7, 1), (8, 0)],
        _ => &[(3, 1), (6, 1), (7, 1), (8, 1)],
    };
    spell(sink, probabilities, path);
}
