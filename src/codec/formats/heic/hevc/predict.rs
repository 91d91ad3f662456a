//! Predicting a block of `N` by `N` from the samples round it (H.265 8.4.4.2).

use super::block::{Block, Content, DC, HORIZONTAL, Neighbours, PLANAR, VERTICAL};
use super::plane::Plane;
use super::sps::Sps;
use crate::pixels::yuv::planar::Chroma;

/// The step along the edge for each step away from it, in 32nds, from mode 2 on.
const ANGLES: [i8; 33] = [
    32, 26, 21, 17, 13, 9, 5, 2, 0, -2, -5, -9, -13, -17, -21, -26, -32, -26, -21, -17, -13, -9,
    -5, -2, 0, 2, 5, 9, 13, 17, 21, 26, 32,
];

/// The samples along one side, going away from the corner. That is at `N`, and `2 * N` follow it.
/// A slanting mode fills the places before it from the other side.
type Side = [i16; 3 * 32 + 2];

/// The left side and the top.
pub struct Edges([Side; 2]);

impl Default for Edges {
    fn default() -> Self {
        Self([[0; _]; 2])
    }
}

impl Edges {
    /// Copies the samples that may be used, and stands the nearest of them in for the rest.
    #[inline(always)]
    fn gather<const N: usize>(&mut self, plane: &Plane, block: &Block) {
        let Neighbours { left: down, corner, above, right } = block.neighbours;
        let (down, right, stride) = (usize::from(down), usize::from(right), plane.width);
        let at = usize::from(block.y) * stride + usize::from(block.x);
        let ([left, top], samples) = (&mut self.0, &plane.samples[..]);
        let nearest = match () {
            () if corner => samples[at - stride - 1],
            () if down > 0 => samples[at - 1],
            () if above => samples[at - stride],
            () if right > 0 => samples[at - stride + N],
            () => 1 << (plane.depth - 1),
        };
        (left[N], top[N]) = (nearest, nearest);

        let left = &mut left[N + 1..][..2 * N];
        if down == 0 {
            left.fill(nearest);
        } else {
            let column = &samples[at - 1..][..(down - 1) * stride + 1];
            for (y, to) in left.iter_mut().enumerate() {
                *to = column[y.min(down - 1) * stride];
            }
        }
        let (top, further) = top[N + 1..][..2 * N].split_at_mut(N);
        if above {
            top.copy_from_slice(&samples[at - stride..][..N]);
        } else {
            top.fill(nearest);
        }
        match right {
            0 => further.fill(top[N - 1]),
            _ if right == N => further.copy_from_slice(&samples[at - stride + N..][..N]),
            _ => {
                further.fill(samples[at - stride + N + right - 1]);
                further[..right].copy_from_slice(&samples[at - stride + N..][..right]);
            }
        }
    }

    /// `straighten` is how far from straight both sides must be within, to be made straight.
    #[inline(always)]
    fn smooth<const N: usize>(&mut self, straighten: i16) {
        let bend = |side: &Side| (side[N] + side[3 * N] - 2 * side[2 * N]).abs();
        if N == 32 && self.0.iter().all(|side| bend(side) < straighten) {
            for side in &mut self.0 {
                let (first, last) = (i32::from(side[N]), i32::from(side[3 * N]));
                for (step, to) in (0..).zip(&mut side[N..3 * N]) {
                    *to = (((64 - step) * first + step * last + 32) >> 6) as i16;
                }
            }
            return;
        }
        let corner = (self.0[0][N + 1] + 2 * self.0[0][N] + self.0[1][N + 1] + 2) >> 2;
        for side in &mut self.0 {
            let (mut smoothed, last) = ([[0; N]; 2], side[3 * N]);
            for (at, to) in (N + 1..).zip(smoothed.as_flattened_mut()) {
                *to = (side[at - 1] + 2 * side[at] + side[at + 1] + 2) >> 2;
            }
            side[N + 1..][..2 * N].copy_from_slice(smoothed.as_flattened());
            (side[N], side[3 * N]) = (corner, last);
        }
    }

    #[inline(always)]
    pub fn predict<const N: usize>(
        &mut self,
        sps: &Sps,
        plane: &Plane,
        block: &Block,
        out: &mut [[i16; N]; N],
    ) {
        self.gather::<N>(plane, block);
        let (mode, is_luma) = (block.mode, block.component == 0);
        let slant = mode.abs_diff(HORIZONTAL).min(mode.abs_diff(VERTICAL));
        let slants_enough = match N {
            4 => false,
            8 => slant > 7,
            16 => slant > 1,
            _ => slant > 0,
        };
        let may_smooth = !sps.tools.no_smoothing && (is_luma || sps.chroma == Chroma::Full);
        if slants_enough && may_smooth && mode != DC {
            let strong = sps.strong_smoothing && is_luma;
            self.smooth::<N>(if strong { 1 << (plane.depth - 5) } else { 0 });
        }

        let [left, top] = &mut self.0;
        let blends = is_luma && N < 32;
        match mode {
            PLANAR => planar(left, top, out),
            DC => flat(left, top, blends, out),
            _ => {
                let summed = sps.tools.implicit_rdpcm && block.content == Content::Lossless;
                let white = (blends && !summed && slant == 0).then(|| plane.white());
                let angle = ANGLES[usize::from(mode - 2)].into();
                if mode >= 18 {
                    angular(top, left, angle, white, out);
                } else {
                    let mut turned = [[0; N]; N];
                    angular(left, top, angle, white, &mut turned);
                    for (y, row) in out.iter_mut().enumerate() {
                        for (to, column) in row.iter_mut().zip(&turned) {
                            *to = column[y];
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn planar<const N: usize>(left: &Side, top: &Side, out: &mut [[i16; N]; N]) {
    let (size, right, bottom) = (N as i32, i32::from(top[2 * N + 1]), i32::from(left[2 * N + 1]));
    for (y, row) in out.iter_mut().enumerate() {
        let (start, down) = (i32::from(left[N + 1 + y]), y as i32 + 1);
        for (x, to) in row.iter_mut().enumerate() {
            let (above, across) = (i32::from(top[N + 1 + x]), x as i32 + 1);
            let sum =
                size * (start + above + 1) + across * (right - start) + down * (bottom - above);
            *to = (sum >> (N.ilog2() + 1)) as i16;
        }
    }
}

#[inline(always)]
fn flat<const N: usize>(left: &Side, top: &Side, blends: bool, out: &mut [[i16; N]; N]) {
    let (left, top) = (&left[N + 1..][..N], &top[N + 1..][..N]);
    let sum: i32 = left.iter().zip(top).map(|(&a, &b)| i32::from(a + b)).sum();
    let mean = ((sum + N as i32) >> (N.ilog2() + 1)) as i16;
    *out = [[mean; N]; N];
    if blends {
        for at in 0..N {
            out[0][at] = (top[at] + 3 * mean + 2) >> 2;
        }
        for at in 1..N {
            out[at][0] = (left[at] + 3 * mean + 2) >> 2;
        }
        out[0][0] = (left[0] + 2 * mean + top[0] + 2) >> 2;
    }
}

/// Draws rows parallel to `main`. With `white`, their first samples follow the other side.
#[inline(always)]
fn angular<const N: usize>(
    main: &mut Side,
    other: &Side,
    angle: i32,
    white: Option<i16>,
    out: &mut [[i16; N]; N],
) {
    if angle < 0 {
        let steps = angle.unsigned_abs() as usize;
        let inverse = (8192 + steps / 2) / steps;
        for back in 1..(N * steps).div_ceil(32) {
            main[N - back] = other[N + ((back * inverse + 128) >> 8)];
        }
    }
    for (y, row) in (1..).zip(out.iter_mut()) {
        let (whole, fraction) = ((y * angle) >> 5, ((y * angle) & 31) as i16);
        let from = &main[(N as i32 + 1 + whole) as usize..][..N + 1];
        // The weight is applied in two parts, so that 12-bit samples stay within 16 bits.
        let (coarse, fine) = (fraction >> 2, fraction & 3);
        for (x, to) in row.iter_mut().enumerate() {
            let rise = from[x + 1] - from[x];
            *to = from[x] + ((rise * coarse + ((rise * fine + 16) >> 2)) >> 3);
        }
    }
    if let Some(white) = white {
        for (y, row) in out.iter_mut().enumerate() {
            row[0] = (main[N + 1] + ((other[N + 1 + y] - other[N]) >> 1)).clamp(0, white);
        }
    }
}
