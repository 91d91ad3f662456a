//! From a block's levels to its differences from the prediction (H.265 8.6.2, 8.6.4).
//!
//! Both passes of the transform are matrix products that take two frequencies at a time, and stop
//! at the last column and row that hold a coefficient.

use fearless_simd::{i16x8, i16x16, i32x4, i32x8, prelude::*};

use super::block::{Block, Content, HORIZONTAL, Level, VERTICAL};
use super::sps::RangeTools;

/// The standard's integers for the cosine of each 64th of a half turn, up to a quarter turn.
const COSINES: [i16; 33] = [
    64, 90, 90, 90, 89, 88, 87, 85, 83, 82, 80, 78, 75, 73, 70, 67, 64, 61, 57, 54, 50, 46, 43, 38,
    36, 31, 25, 22, 18, 13, 9, 4, 0,
];

/// Rows 0 and 1 interleaved, then rows 2 and 3, and so on.
type Paired = [i16; 32 * 32];

const fn paired(size: usize, x: usize, y: usize) -> usize {
    ((y & !1) * size + 2 * x + (y & 1)) % (32 * 32)
}

const fn cosine_matrix(size: usize) -> Paired {
    let mut matrix = [0; _];
    let mut at = 0;
    while at < size * size {
        let (x, frequency) = (at % size, at / size);
        let angle = (2 * x + 1) * frequency * (32 / size) % 128;
        let angle = if angle > 64 { 128 - angle } else { angle };
        matrix[paired(size, x, frequency)] =
            if angle > 32 { -COSINES[64 - angle] } else { COSINES[angle] };
        at += 1;
    }
    matrix
}

static MATRICES: [Paired; 4] =
    [cosine_matrix(4), cosine_matrix(8), cosine_matrix(16), cosine_matrix(32)];

/// What luma blocks of 4x4 have instead.
const SINES: [i16; 16] = [29, 74, 55, 74, 74, 0, 84, -74, 84, 55, -29, -84, -74, 74, 55, -29];

/// All zeros between blocks.
pub struct Coefficients(Paired);

impl Default for Coefficients {
    fn default() -> Self {
        Self([0; _])
    }
}

/// Two neighbouring numbers as one, to be spread over a vector.
#[inline(always)]
fn pair(numbers: &[i16], at: usize) -> i32 {
    bytemuck::cast([numbers[at], numbers[at + 1]])
}

impl Coefficients {
    #[inline(always)]
    pub fn invert<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        block: &Block,
        levels: &[Level],
        depth: usize,
        out: &mut [[i16; N]; N],
    ) {
        let (shift, sines) = (20 - depth as u32, N == 4 && block.component == 0);
        if let [Level { x: 0, y: 0, value }] = *levels
            && !sines
        {
            let mean = (((i32::from(value) + 1) >> 1) * 64 + (1 << (shift - 1))) >> shift;
            *out = [[mean as i16; N]; N];
            return;
        }
        let (mut right, mut bottom) = (0, 0);
        for &Level { x, y, value } in levels {
            self.0[paired(N, x.into(), y.into())] = value;
            (right, bottom) = (right.max(x), bottom.max(y));
        }
        let matrix = &MATRICES[N.ilog2() as usize - 2];
        if N == 4 {
            let matrix = if sines { &SINES } else { &matrix[..16] };
            smallest(simd, &self.0[..16], matrix, shift, out.as_flattened_mut());
        } else {
            let extent = (usize::from(right) + 1, usize::from(bottom) + 1);
            larger(simd, &self.0, matrix, extent, shift, out);
        }
        if N <= 8 {
            self.0[..N * N].fill(0);
        } else {
            levels.iter().for_each(|level| self.0[paired(N, level.x.into(), level.y.into())] = 0);
        }
    }
}

#[inline(always)]
fn smallest<S: Simd>(simd: S, coefficients: &[i16], matrix: &[i16], shift: u32, out: &mut [i16]) {
    /// Each row of `out` is the rows of `paired`, weighted by the pairs that `weights` gives for it.
    #[inline(always)]
    fn pass<S: Simd>(simd: S, paired: &[i16], weights: [[i32; 2]; 4], shift: u32, out: &mut [i16]) {
        let upper = i16x8::from_slice(simd, &paired[..8]);
        let lower = i16x8::from_slice(simd, &paired[8..16]);
        let mut rows = [i32x4::splat(simd, 1 << (shift - 1)); 4];
        for (row, [a, b]) in rows.iter_mut().zip(weights) {
            *row += upper.pairwise_dot_product(i32x4::splat(simd, a).bitcast::<i16x8<S>>());
            *row += lower.pairwise_dot_product(i32x4::splat(simd, b).bitcast::<i16x8<S>>());
            *row >>= shift;
        }
        rows[0].saturating_narrow(rows[1]).store_slice(&mut out[..8]);
        rows[2].saturating_narrow(rows[3]).store_slice(&mut out[8..16]);
    }
    let mut half_done = [0; 16];
    let columns = std::array::from_fn(|y| [pair(matrix, 2 * y), pair(matrix, 8 + 2 * y)]);
    pass(simd, coefficients, columns, 7, &mut half_done);
    pass(simd, matrix, bytemuck::cast(half_done), shift, out);
}

/// Works on eight columns of four rows at a time.
#[inline(always)]
fn larger<S: Simd, const N: usize>(
    simd: S,
    coefficients: &Paired,
    matrix: &Paired,
    (columns, rows): (usize, usize),
    shift: u32,
    out: &mut [[i16; N]; N],
) {
    #[inline(always)]
    fn store<S: Simd, const N: usize>(
        sums: [i32x8<S>; 4],
        shift: u32,
        x: usize,
        to: &mut [[i16; N]],
    ) {
        for (sum, row) in sums.into_iter().zip(to) {
            let (left, right) = (sum >> shift).split();
            left.saturating_narrow(right).store_slice(&mut row[x..x + 8]);
        }
    }
    let (coefficients, matrix) = (&coefficients[..N * N], &matrix[..N * N]);
    let mut half_done = [[0; N]; 4];
    for (y, out) in (0..N).step_by(4).zip(out.chunks_exact_mut(4)) {
        for x in (0..columns.min(N)).step_by(8) {
            let mut sums = [i32x8::splat(simd, 64); 4];
            let pairs = coefficients.chunks_exact(2 * N).zip(matrix.chunks_exact(2 * N));
            for (values, weights) in pairs.take(rows.div_ceil(2)) {
                let values = i16x16::from_slice(simd, &values[2 * x..][..16]);
                for (row, sum) in sums.iter_mut().enumerate() {
                    let weight = i32x8::splat(simd, pair(weights, 2 * (y + row)));
                    *sum += values.pairwise_dot_product(weight.bitcast::<i16x16<S>>());
                }
            }
            store(sums, 7, x, &mut half_done);
        }
        for x in (0..N).step_by(8) {
            let mut sums = [i32x8::splat(simd, 1 << (shift - 1)); 4];
            for (at, weights) in matrix.chunks_exact(2 * N).enumerate().take(columns.div_ceil(2)) {
                let weights = i16x16::from_slice(simd, &weights[2 * x..][..16]);
                for (values, sum) in half_done.iter().zip(&mut sums) {
                    let value = i32x8::splat(simd, pair(values, 2 * at));
                    *sum += weights.pairwise_dot_product(value.bitcast::<i16x16<S>>());
                }
            }
            store(sums, shift, x, out);
        }
    }
}

/// Fills `out`, the rows of a block whose levels have not been through a transform.
pub fn untransformed(
    block: &Block,
    levels: &[Level],
    depth: usize,
    tools: RangeTools,
    out: &mut [i16],
) {
    let size = 1 << block.log_size;
    let predicted = block.content != Content::Pcm;
    let turn = if predicted && tools.rotate_skipped && size == 4 { 15 } else { 0 };
    let (up, down) = (5 + block.log_size, 20 - depth);
    out.fill(0);
    for &Level { x, y, value } in levels {
        out[(usize::from(y) * size + usize::from(x)) ^ turn] = match block.content {
            Content::Skipped => (((i32::from(value) << up) + (1 << (down - 1))) >> down) as i16,
            _ => value,
        };
    }
    if predicted && tools.implicit_rdpcm && matches!(block.mode, HORIZONTAL | VERTICAL) {
        let (back, not_first) =
            if block.mode == VERTICAL { (size, !(size - 1)) } else { (1, size - 1) };
        for at in (0..out.len()).filter(|at| at & not_first != 0) {
            out[at] = out[at].wrapping_add(out[at - back]);
        }
    }
}
