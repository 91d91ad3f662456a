//! Sample adaptive offset: small corrections by a sample's level, or by how it stands among its
//! neighbours (H.265 7.3.8.3, 8.7.3).

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::cabac::{Cabac, Contexts};
use super::maps::{Maps, Sao};
use super::plane::Plane;
use super::pps::Pps;
use super::sps::Sps;
use crate::codec::Result;
use crate::pixels::memory;
use crate::pixels::parallel::Threads;

/// For each direction, the step to one of the two neighbours. The other lies opposite.
const STEPS: [(isize, isize); 4] = [(1, 0), (0, 1), (1, 1), (-1, 1)];

/// Reads the offsets of a tree. `enabled` is for luma and for chroma.
pub fn parse(
    cabac: &mut Cabac<'_>,
    contexts: &mut Contexts,
    sps: &Sps,
    pps: &Pps,
    enabled: [bool; 2],
) -> [Sao; 3] {
    let mut all = [Sao::Off; 3];
    for component in (0..3).filter(|&component| enabled[component.min(1)]) {
        // The second chroma component is of the same kind as the first.
        let by_edges = match (component, all[1]) {
            (2, Sao::Off) => continue,
            (2, first) => matches!(first, Sao::Edges { .. }),
            _ if cabac.flag(&mut contexts.sao_kind) => cabac.bit(),
            _ => continue,
        };
        let most = (1 << (sps.depth(component).min(10) - 5)) - 1;
        let shift = pps.sao_shifts[component.min(1)];
        let sizes = [(); 4].map(|()| (cabac.ones(most) << shift) as i16);
        all[component] = if by_edges {
            let direction = match all[1] {
                Sao::Edges { direction, .. } => direction,
                _ => cabac.bits(2) as u8,
            };
            Sao::Edges { direction, offsets: [sizes[0], sizes[1], -sizes[2], -sizes[3]] }
        } else {
            let offsets = sizes.map(|size| if size != 0 && cabac.bit() { -size } else { size });
            Sao::Bands { first: cabac.bits(5) as u8, offsets }
        };
    }
    all
}

/// A row of trees in one plane.
struct Band<'a> {
    sps: &'a Sps,
    maps: &'a Maps,
    component: usize,
    row: usize,
    width: usize,
    /// The samples as they were, with the rows above and below.
    before: &'a [i16],
    samples: &'a mut [i16],
}

pub fn apply(
    sps: &Sps,
    maps: &Maps,
    component: usize,
    plane: &mut Plane,
    threads: Threads,
) -> Result<()> {
    let width = plane.width;
    let band_len = width << (sps.log_tree - sps.shifts(component).1);
    let is_wanted = |row: usize| {
        let trees = &maps.trees[row * maps.trees_across..][..maps.trees_across];
        trees.iter().any(|tree| !matches!(tree.sao[component], Sao::Off))
    };
    // The rows above and below each band, before another job changes them.
    let (rows, last) = (sps.trees().1, plane.samples.len() - width);
    let mut borders = memory::with_capacity(2 * rows * width)?;
    for start in (0..rows).map(|row| row * band_len) {
        for at in [start.saturating_sub(width), last.min(start + band_len)] {
            borders.extend_from_slice(&plane.samples[at..][..width]);
        }
    }
    let bands = plane.samples.chunks_mut(band_len).zip(borders.chunks(2 * width)).enumerate();
    let bands = bands.filter(|(row, _)| is_wanted(*row));
    threads.try_for_each(bands, |before: &mut Vec<i16>, (row, (samples, borders))| {
        before.clear();
        memory::reserve(before, samples.len() + borders.len())?;
        for part in [&borders[..width], samples, &borders[width..]] {
            before.extend_from_slice(part);
        }
        let mut band = Band { sps, maps, component, row, width, before, samples };
        dispatch!(Level::new(), _ => for column in 0..maps.trees_across {
            band.correct_tree(column);
        });
        Ok(())
    })
}

impl Band<'_> {
    #[inline(always)]
    fn correct_tree(&mut self, column: usize) {
        let side = 1 << (self.sps.log_tree - self.sps.shifts(self.component).0);
        let columns = column * side..self.width.min((column + 1) * side);
        let (depth, height) = (self.sps.depth(self.component), self.samples.len() / self.width);
        let white = (1 << depth) - 1;
        match self.maps.trees[self.row * self.maps.trees_across + column].sao[self.component] {
            Sao::Off => return,
            Sao::Bands { first, offsets } => {
                for row in self.samples.chunks_exact_mut(self.width) {
                    for sample in &mut row[columns.clone()] {
                        let band = ((*sample >> (depth - 5)) - i16::from(first)) & 31;
                        *sample = (*sample + pick(band, [0, 1, 2, 3], offsets)).min(white).max(0);
                    }
                }
            }
            Sao::Edges { direction, offsets } => {
                let (right, down) = STEPS[usize::from(direction)];
                let usable = self.usable_neighbours(column);
                let Range { start, end } = columns;
                for y in 0..height {
                    let upper = &usable[usize::from(down == 0 || y > 0)];
                    let lower = &usable[1 + usize::from(down == 1 && y + 1 == height)];
                    let first = upper[usize::from(right != 1)] && lower[usize::from(right != -1)];
                    let last =
                        upper[1 + usize::from(right == -1)] && lower[1 + usize::from(right == 1)];
                    let spans = match upper[1] && lower[1] {
                        true => [start + usize::from(!first)..end - usize::from(!last), 0..0],
                        false => [start..start + usize::from(first), end - usize::from(last)..end],
                    };
                    let reach = (down * self.width as isize + right) as usize;
                    for span in spans.into_iter().filter(|span| !span.is_empty()) {
                        let (at, len) = (y * self.width + span.start, span.len());
                        let around = &self.before[at + self.width - reach..];
                        let neighbours = (&around[..len], &around[2 * reach..][..len]);
                        correct_edges(&mut self.samples[at..][..len], neighbours, offsets, white);
                    }
                }
            }
        }
        if self.maps.has_exact {
            self.restore_exact(columns);
        }
    }

    /// Which of the nine trees round this one, and itself, may be looked at; by row and column.
    fn usable_neighbours(&self, column: usize) -> [[bool; 3]; 3] {
        let Maps { trees, trees_across: across, .. } = self.maps;
        let own = &trees[self.row * across + column];
        let other = |right: usize, down: usize| {
            let x = (column + right).checked_sub(1).filter(|x| x < across)?;
            trees.get((self.row + down).checked_sub(1)? * across + x)
        };
        let usable = |x, y| other(x, y).is_some_and(|other| self.maps.filter_between(own, other));
        [0, 1, 2].map(|y| [0, 1, 2].map(|x| usable(x, y)))
    }

    fn restore_exact(&mut self, columns: Range<usize>) {
        let (across, down) = self.sps.shifts(self.component);
        let top = self.row << self.sps.log_tree;
        for (y, row) in self.samples.chunks_exact_mut(self.width).enumerate() {
            for x in columns.clone().step_by(4) {
                if self.maps.cell(x << across, top + (y << down)).exact {
                    row[x..x + 4].copy_from_slice(&self.before[(y + 1) * self.width + x..][..4]);
                }
            }
        }
    }
}

/// The offset for `class`, or 0. Unlike a look-up, this can be vectorised.
#[inline(always)]
fn pick(class: i16, classes: [i16; 4], offsets: [i16; 4]) -> i16 {
    let one = |at: usize| offsets[at] & -i16::from(class == classes[at]);
    one(0) | one(1) | one(2) | one(3)
}

#[inline(always)]
fn correct_edges(samples: &mut [i16], around: (&[i16], &[i16]), offsets: [i16; 4], white: i16) {
    for ((sample, &a), &b) in samples.iter_mut().zip(around.0).zip(around.1) {
        let standing = (*sample - a).clamp(-1, 1) + (*sample - b).clamp(-1, 1);
        *sample = (*sample + pick(standing, [-2, -1, 1, 2], offsets)).min(white).max(0);
    }
}
