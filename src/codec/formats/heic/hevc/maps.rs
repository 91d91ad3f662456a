//! What parsing records of each place in the picture, for its neighbours and for the filters.

use super::pps::{Deblocking, Pps};
use super::sps::Sps;
use crate::codec::Result;
use crate::pixels::memory;
use crate::pixels::yuv::planar::Chroma;

/// A square of 8x8 luma samples.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub qp: i8,
    pub log_unit: u8,
    /// Whether its left side, and its top, are edges to be deblocked.
    pub edges: [bool; 2],
    /// The filters must leave its samples alone.
    pub exact: bool,
}

/// The sample adaptive offset of one component of a tree.
#[derive(Clone, Copy, Default)]
pub enum Sao {
    #[default]
    Off,
    Bands {
        first: u8,
        offsets: [i16; 4],
    },
    Edges {
        direction: u8,
        offsets: [i16; 4],
    },
}

/// A coding tree block.
#[derive(Clone, Copy, Default)]
pub struct Tree {
    pub tile: u32,
    /// Counts from 1, in the order of decoding; 0 until the tree is reached.
    pub slice: u32,
    pub filter_across_slices: bool,
    pub deblocking: Deblocking,
    pub chroma_offsets: [i8; 2],
    pub sao: [Sao; 3],
}

pub struct Maps {
    pub cells: Vec<Cell>,
    pub cells_across: usize,
    pub trees: Vec<Tree>,
    pub trees_across: usize,
    pub filter_across_tiles: bool,
    /// Whether any cell is exact.
    pub has_exact: bool,
}

impl Maps {
    /// With the numbers of the trees in the order of decoding, which is tile by tile.
    pub fn new(sps: &Sps, pps: &Pps) -> Result<(Self, Vec<u32>)> {
        let (across, down) = sps.trees();
        let mut trees = memory::with_capacity(across * down)?;
        trees.resize(across * down, Tree::default());
        let mut order = memory::with_capacity(trees.len())?;
        let (columns, rows) = (pps.cuts[0].bounds(across)?, pps.cuts[1].bounds(down)?);
        let tiles = rows.windows(2).flat_map(|ys| columns.windows(2).map(move |xs| (xs, ys)));
        for (tile, (xs, ys)) in (0..).zip(tiles) {
            for at in (ys[0]..ys[1]).flat_map(|y| y * across + xs[0]..y * across + xs[1]) {
                trees[at].tile = tile;
                order.push(at as u32);
            }
        }
        let maps = Self {
            cells: memory::with_capacity(sps.width / 8 * (sps.height / 8))?,
            cells_across: sps.width / 8,
            trees,
            trees_across: across,
            filter_across_tiles: pps.filter_across_tiles,
            has_exact: false,
        };
        Ok((maps, order))
    }

    /// Makes the cells above row `y` of the picture. A header alone thus touches little memory.
    pub fn reach(&mut self, y: usize) {
        self.cells.resize(self.cells.len().max(y / 8 * self.cells_across), Cell::default());
    }

    /// The cell that holds a luma sample.
    #[inline(always)]
    pub fn cell(&self, x: usize, y: usize) -> Cell {
        self.cells[y / 8 * self.cells_across + x / 8]
    }

    /// Whether the filters may look from one tree into its neighbour.
    pub fn filter_between(&self, a: &Tree, b: &Tree) -> bool {
        let later = if a.slice > b.slice { a } else { b };
        (a.tile == b.tile || self.filter_across_tiles)
            && (a.slice == b.slice || later.filter_across_slices)
    }
}

/// The quantiser for chroma that goes with one for luma (table 8-10).
pub fn chroma_qp(qp: i32, chroma: Chroma) -> i32 {
    match qp {
        _ if chroma != Chroma::Quarter => qp.min(51),
        ..30 => qp,
        30..44 => [29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37][qp as usize - 30],
        _ => qp - 6,
    }
}
