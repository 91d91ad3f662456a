//! The deblocking filter (H.265 8.7.2). In an intra picture every edge has the full strength.
//!
//! An edge is filtered eight samples at a time, as eight vectors that lie along it.

use fearless_simd::{Level, dispatch, i16x8, i32x4, i64x2, prelude::*, u8x16};

use super::maps::{Cell, Maps, Tree, chroma_qp};
use super::plane::Plane;
use super::sps::Sps;
use crate::pixels::parallel::Threads;

/// Table 8-12.
const BETA: [i16; 52] = [
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18,
    20, 22, 24, 26, 28, 30, 32, 34, 36, 38, 40, 42, 44, 46, 48, 50, 52, 54, 56, 58, 60, 62, 64,
];
const TC: [i16; 54] = [
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3,
    3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 22, 24,
];

const UPRIGHT: usize = 0;
const LEVEL: usize = 1;

/// The rows that one job takes.
const BAND: usize = 64;

/// Some rows of a plane.
struct Band<'a> {
    sps: &'a Sps,
    maps: &'a Maps,
    component: usize,
    samples: &'a mut [i16],
    width: usize,
    top: usize,
}

pub fn apply(sps: &Sps, maps: &Maps, component: usize, plane: &mut Plane, threads: Threads) {
    if maps.trees.iter().all(|tree| tree.deblocking.off) {
        return;
    }
    // A level edge reaches four rows each way, so bands that meet midway between two such edges
    // do not touch. The upright edges of a band come first, four or eight rows at a time.
    let width = plane.width;
    let (first, rest) = plane.samples.split_at_mut(4 * width);
    let bands = rest.chunks_mut(BAND * width).enumerate().map(|(at, rows)| (4 + at * BAND, rows));
    threads.for_each(std::iter::once((0, first)).chain(bands), |(top, samples)| {
        let mut band = Band { sps, maps, component, samples, width, top };
        dispatch!(Level::new(), simd => match component {
            0 => band.luma(simd),
            _ => band.chroma(),
        });
    });
}

/// What decides how the two sides of an edge are filtered.
struct Edge<'a> {
    sides: [Cell; 2],
    tree: &'a Tree,
}

impl Edge<'_> {
    #[inline(always)]
    fn qp(&self) -> i32 {
        (i32::from(self.sides[0].qp) + i32::from(self.sides[1].qp) + 1) >> 1
    }

    /// The most that a sample may change by.
    #[inline(always)]
    fn tc(&self, qp: i32, depth: usize) -> i16 {
        TC[(qp + 2 + i32::from(self.tree.deblocking.tc_offset)).clamp(0, 53) as usize]
            << (depth - 8)
    }

    /// How rough the sides may be.
    #[inline(always)]
    fn beta(&self, depth: usize) -> i16 {
        let index = self.qp() + i32::from(self.tree.deblocking.beta_offset);
        BETA[index.clamp(0, 51) as usize] << (depth - 8)
    }
}

impl<'a> Band<'a> {
    /// The edge that runs beside or above a luma sample, if there is one.
    #[inline(always)]
    fn edge(&self, direction: usize, x: usize, y: usize) -> Option<Edge<'a>> {
        let (maps, log) = (self.maps, self.sps.log_tree);
        let after = maps.cell(x, y);
        if !after.edges[direction] {
            return None;
        }
        let before = if direction == UPRIGHT { maps.cell(x - 1, y) } else { maps.cell(x, y - 1) };
        let tree = &maps.trees[(y >> log) * maps.trees_across + (x >> log)];
        Some(Edge { sides: [before, after], tree })
    }

    #[inline(always)]
    fn luma<S: Simd>(&mut self, simd: S) {
        let (width, depth) = (self.width, self.sps.depths[0]);
        let (mut y, bottom) = (self.top, self.top + self.samples.len() / width);
        let mut lines = [i16x8::splat(simd, 0); 8];
        while y < bottom {
            // Where only half of a cell is in the band, those rows are filtered twice over.
            let rows = (8 - y % 8).min(bottom - y);
            for x in (8..width).step_by(8) {
                let Some(edge) = self.edge(UPRIGHT, x, y) else { continue };
                let place = |line: usize| (y - self.top + (line & (rows - 1))) * width + x - 4;
                for (line, to) in lines.iter_mut().enumerate() {
                    *to = i16x8::from_slice(simd, &self.samples[place(line)..][..8]);
                }
                lines = transposed(lines);
                if filter_luma(simd, &mut lines, &edge, depth) {
                    for (line, from) in transposed(lines).iter().enumerate() {
                        from.store_slice(&mut self.samples[place(line)..][..8]);
                    }
                }
            }
            y += rows;
        }
        for y in (self.top + 4..bottom).step_by(8) {
            for x in (0..width).step_by(8) {
                let Some(edge) = self.edge(LEVEL, x, y) else { continue };
                let place = |line: usize| (y - 4 - self.top + line) * width + x;
                for (line, to) in lines.iter_mut().enumerate() {
                    *to = i16x8::from_slice(simd, &self.samples[place(line)..][..8]);
                }
                if filter_luma(simd, &mut lines, &edge, depth) {
                    for (line, from) in lines.iter().enumerate().take(7).skip(1) {
                        from.store_slice(&mut self.samples[place(line)..][..8]);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn chroma(&mut self) {
        let (width, bottom) = (self.width, self.top + self.samples.len() / self.width);
        for y in (self.top..bottom).step_by(4) {
            for x in (8..width).step_by(8) {
                self.filter_chroma(UPRIGHT, x, y, (1, width));
            }
        }
        for y in (self.top + 4..bottom).step_by(8) {
            for x in (0..width).step_by(4) {
                self.filter_chroma(LEVEL, x, y, (width, 1));
            }
        }
    }

    /// Filters four samples' length of an edge. The steps are those across it and along it.
    #[inline(always)]
    fn filter_chroma(
        &mut self,
        direction: usize,
        x: usize,
        y: usize,
        (across, along): (usize, usize),
    ) {
        let (shifts, depth) = (self.sps.chroma.shifts(), self.sps.depths[1]);
        let Some(edge) = self.edge(direction, x << shifts.0, y << shifts.1) else { return };
        let offset = i32::from(edge.tree.chroma_offsets[self.component - 1]);
        let tc = edge.tc(chroma_qp(edge.qp() + offset, self.sps.chroma), depth);
        let start = (y - self.top) * self.width + x - 2 * across;
        let (samples, white) = (&mut self.samples[start..], (1 << depth) - 1);
        let mut lines = [[0; 4]; 4];
        for (line, to) in lines.iter_mut().enumerate() {
            *to = std::array::from_fn(|at| samples[line * across + at * along]);
        }
        let [p1, mut p0, mut q0, q1] = lines;
        for at in 0..4 {
            let delta = ((4 * (q0[at] - p0[at]) + p1[at] - q1[at] + 4) >> 3).min(tc).max(-tc);
            p0[at] = (p0[at] + delta).min(white).max(0);
            q0[at] = (q0[at] - delta).min(white).max(0);
        }
        for (side, line) in [p0, q0].into_iter().enumerate() {
            if !edge.sides[side].exact {
                (0..4).for_each(|at| samples[(side + 1) * across + at * along] = line[at]);
            }
        }
    }
}

#[inline(always)]
fn transposed<S: Simd>(lines: [i16x8<S>; 8]) -> [i16x8<S>; 8] {
    #[inline(always)]
    fn pairs<S: Simd>(a: i16x8<S>, b: i16x8<S>) -> (i32x4<S>, i32x4<S>) {
        (a.zip_low(b).bitcast(), a.zip_high(b).bitcast())
    }
    #[inline(always)]
    fn fours<S: Simd>(a: i32x4<S>, b: i32x4<S>) -> (i64x2<S>, i64x2<S>) {
        (a.zip_low(b).bitcast(), a.zip_high(b).bitcast())
    }
    #[inline(always)]
    fn eights<S: Simd>(a: i64x2<S>, b: i64x2<S>) -> (i16x8<S>, i16x8<S>) {
        (a.zip_low(b).bitcast(), a.zip_high(b).bitcast())
    }
    let [a, b, c, d, e, f, g, h] = lines;
    let (ab, cd, ef, gh) = (pairs(a, b), pairs(c, d), pairs(e, f), pairs(g, h));
    let (upper_left, upper_right) = (fours(ab.0, cd.0), fours(ab.1, cd.1));
    let (lower_left, lower_right) = (fours(ef.0, gh.0), fours(ef.1, gh.1));
    let ((a, b), (c, d)) = (eights(upper_left.0, lower_left.0), eights(upper_left.1, lower_left.1));
    let ((e, f), (g, h)) =
        (eights(upper_right.0, lower_right.0), eights(upper_right.1, lower_right.1));
    [a, b, c, d, e, f, g, h]
}

/// The first and the last of each four lanes, which decide for all four.
#[inline(always)]
fn ends<S: Simd>(simd: S, lanes: i16x8<S>) -> (i16x8<S>, i16x8<S>) {
    let first = u8x16::load_array(simd, [0, 1, 0, 1, 0, 1, 0, 1, 8, 9, 8, 9, 8, 9, 8, 9]);
    (lanes.swizzle_dyn_within_blocks(first), lanes.swizzle_dyn_within_blocks(first + 6))
}

#[inline(always)]
fn sum_of_ends<S: Simd>(simd: S, lanes: i16x8<S>) -> i16x8<S> {
    let (first, last) = ends(simd, lanes);
    first + last
}

#[inline(always)]
fn within<S: Simd>(change: i16x8<S>, most: i16) -> i16x8<S> {
    change.min(most).max(-most)
}

/// The edge lies between lines 3 and 4. False if nothing has changed.
#[inline(always)]
fn filter_luma<S: Simd>(simd: S, lines: &mut [i16x8<S>; 8], edge: &Edge<'_>, depth: usize) -> bool {
    let (beta, tc, white) = (edge.beta(depth), edge.tc(edge.qp(), depth), (1i16 << depth) - 1);
    let [p3, p2, p1, p0, q0, q1, q2, q3] = *lines;
    let bends = [(p2 + p0 - p1 - p1).abs(), (q2 + q0 - q1 - q1).abs()];
    let roughness = [sum_of_ends(simd, bends[0]), sum_of_ends(simd, bends[1])];
    let filtered = (roughness[0] + roughness[1]).simd_lt(beta);
    if !filtered.any_true() {
        return false;
    }
    let is_flat = ((bends[0] + bends[1]) << 1).simd_lt(beta >> 2)
        & ((p3 - p0).abs() + (q3 - q0).abs()).simd_lt(beta >> 3)
        & (p0 - q0).abs().simd_lt((5 * tc + 1) >> 1);
    let (first, last) = ends(simd, is_flat.to_vector());
    let strong = filtered & (first & last).simd_lt(0);

    // (9a - 3b + 8) >> 4, in a way that 12-bit samples do not overflow.
    let third = (q0 - p0) * 3 - (q1 - p1);
    let step = (third + ((third + 8) >> 1)) >> 3;
    let weak = filtered & step.abs().simd_lt(10 * tc);
    let step = within(step, tc);
    let sides = [([p0, p1, p2, p3], [q0, q1], step), ([q0, q1, q2, q3], [p0, p1], -step)];
    for (side, ([a0, a1, a2, a3], [b0, b1], step)) in sides.into_iter().enumerate() {
        if edge.sides[side].exact {
            continue;
        }
        let further = weak & roughness[side].simd_lt((beta + (beta >> 1)) >> 3);
        let change = within((((a2 + a0 + 1) >> 1) - a1 + step) >> 1, tc >> 1);
        let weak0 = weak.select((a0 + step).min(white).max(0), a0);
        let weak1 = further.select((a1 + change).min(white).max(0), a1);
        let middle = a1 + a0 + b0;
        let strong0 = a0 + within(((a2 + middle + middle + b1 + 4) >> 3) - a0, 2 * tc);
        let strong1 = a1 + within(((a2 + middle + 2) >> 2) - a1, 2 * tc);
        let strong2 = a2 + within(((a3 + a3 + a2 * 3 + middle + 4) >> 3) - a2, 2 * tc);
        let places = if side == 0 { [3, 2, 1] } else { [4, 5, 6] };
        lines[places[0]] = strong.select(strong0, weak0);
        lines[places[1]] = strong.select(strong1, weak1);
        lines[places[2]] = strong.select(strong2, a2);
    }
    true
}
