//! The syntax of one coding tree: its units, their modes and their blocks (H.265 7.3.8).

use fearless_simd::{Level as SimdLevel, dispatch};

use super::bits::Bits;
use super::block::{Batch, Block, Content, DC, HORIZONTAL, Level, Neighbours, PLANAR, VERTICAL};
use super::cabac::{Cabac, Contexts, damaged};
use super::maps::{Cell, Maps, chroma_qp};
use super::pps::Pps;
use super::residual::Residual;
use super::sao;
use super::slice::Slice;
use super::sps::{Pcm, Sps};
use crate::codec::Result;
use crate::pixels::yuv::planar::Chroma;

/// Table 8-3: the direction that a mode has where chroma is halved across but not down.
const NARROWED_MODES: [u8; 35] = [
    0, 1, 2, 2, 2, 2, 3, 5, 7, 8, 10, 12, 13, 15, 17, 18, 19, 20, 21, 22, 23, 23, 24, 24, 25, 25,
    26, 27, 27, 28, 28, 29, 29, 30, 31,
];

/// Which neighbouring trees are in the same slice and tile.
#[derive(Clone, Copy)]
pub struct Surroundings {
    pub left: bool,
    /// From left to right.
    pub above: [bool; 3],
}

#[derive(Default)]
pub struct Quantiser {
    /// That of the unit being read, or of the last.
    pub qp: i32,
    pub chroma_offsets: [i32; 2],
    /// The group's next coded block brings a change of `qp`.
    delta_due: bool,
    offsets_due: bool,
}

#[derive(Clone, Copy)]
struct Square {
    x: usize,
    y: usize,
    log_size: usize,
}

impl Square {
    fn size(self) -> usize {
        1 << self.log_size
    }

    fn quarter(self, index: usize) -> Self {
        let log_size = self.log_size - 1;
        Self {
            x: self.x + ((index & 1) << log_size),
            y: self.y + ((index / 2) << log_size),
            log_size,
        }
    }
}

/// How a unit, or a quarter of one, is predicted.
#[derive(Clone, Copy, Default)]
struct Modes {
    luma: u8,
    chroma: u8,
    chroma_follows_luma: bool,
}

/// A coding unit.
struct Unit {
    lossless: bool,
    quartered: bool,
    modes: [Modes; 4],
}

/// A node of a unit's transform tree.
#[derive(Clone, Copy)]
struct Node {
    square: Square,
    depth: usize,
    /// Which of the unit's modes it has.
    part: usize,
    /// Whether each chroma component has coefficients. 4:2:2 has an upper and a lower block.
    chroma_coded: [[bool; 2]; 2],
}

pub struct TreeReader<'a, 'data> {
    pub sps: &'a Sps,
    pub pps: &'a Pps,
    pub slice: &'a Slice,
    pub around: Surroundings,
    pub cabac: &'a mut Cabac<'data>,
    pub contexts: &'a mut Contexts,
    pub quantiser: &'a mut Quantiser,
    pub modes: &'a mut [[u8; 16]; 2],
    pub maps: &'a mut Maps,
    pub batch: &'a mut Batch,
}

/// The place in the order of decoding of a sample within a tree.
fn z_order(x: usize, y: usize) -> u8 {
    const SPREAD: [u8; 16] = [0, 1, 4, 5, 16, 17, 20, 21, 64, 65, 68, 69, 80, 81, 84, 85];
    SPREAD[x / 4 % 16] | SPREAD[y / 4 % 16] << 1
}

impl TreeReader<'_, '_> {
    pub fn read(mut self, at: usize) -> Result<()> {
        let (across, log_size) = (self.maps.trees_across, self.sps.log_tree);
        let square =
            Square { x: (at % across) << log_size, y: (at / across) << log_size, log_size };
        self.maps.reach(self.sps.height.min(square.y + square.size()));
        if self.slice.sao != [false; 2] {
            let mut merges = |usable| usable && self.cabac.flag(&mut self.contexts.sao_merge);
            self.maps.trees[at].sao = if merges(self.around.left) {
                self.maps.trees[at - 1].sao
            } else if merges(self.around.above[1]) {
                self.maps.trees[at - across].sao
            } else {
                sao::parse(self.cabac, self.contexts, self.sps, self.pps, self.slice.sao)
            };
        }
        if !self.around.left {
            self.modes[0] = [DC; 16];
        }
        self.modes[1] = [DC; 16];
        self.units(square)
    }

    /// How far into its tree a column or a row lies.
    fn inset(&self, at: usize) -> usize {
        at & ((1 << self.sps.log_tree) - 1)
    }

    fn units(&mut self, square: Square) -> Result<()> {
        let (Square { x, y, log_size }, sps) = (square, self.sps);
        let overhangs = x + square.size() > sps.width || y + square.size() > sps.height;
        let split = log_size > sps.log_min_unit
            && (overhangs || {
                let finer = |x, y| usize::from(self.maps.cell(x, y).log_unit) < log_size;
                let left = (self.inset(x) > 0 || self.around.left) && finer(x - 1, y);
                let above = (self.inset(y) > 0 || self.around.above[1]) && finer(x, y - 1);
                let context = usize::from(left) + usize::from(above);
                self.cabac.flag(&mut self.contexts.split_unit[context])
            });
        let depth = sps.log_tree - log_size;
        if self.pps.qp_depth.is_some_and(|most| depth <= most) {
            self.quantiser.delta_due = true;
            if !split || self.pps.qp_depth == Some(depth) {
                self.predict_qp(x, y);
            }
        }
        if depth <= self.pps.chroma_offset_depth {
            self.quantiser.offsets_due = self.slice.unit_chroma_offsets;
        }
        if !split {
            return self.unit(square);
        }
        (0..4)
            .map(|index| square.quarter(index))
            .filter(|quarter| quarter.x < sps.width && quarter.y < sps.height)
            .try_for_each(|quarter| self.units(quarter))
    }

    /// Starts a group of units that share a quantiser (8.6.1).
    fn predict_qp(&mut self, x: usize, y: usize) {
        let last = self.quantiser.qp;
        let left = if self.inset(x) > 0 { self.maps.cell(x - 1, y).qp.into() } else { last };
        let above = if self.inset(y) > 0 { self.maps.cell(x, y - 1).qp.into() } else { last };
        self.quantiser.qp = (left + above + 1) >> 1;
    }

    fn unit(&mut self, square: Square) -> Result<()> {
        let sps = self.sps;
        let lossless = self.pps.lossless_units && self.cabac.flag(&mut self.contexts.lossless);
        let quartered =
            square.log_size == sps.log_min_unit && !self.cabac.flag(&mut self.contexts.whole_unit);
        let mut exact = lossless;
        if let Some(pcm) = &sps.pcm
            && !quartered
            && pcm.log_sizes.contains(&square.log_size)
            && self.cabac.ends()
        {
            exact |= pcm.unfiltered;
            self.pcm_unit(square, pcm)?;
        } else {
            let unit = Unit { lossless, quartered, modes: self.read_modes(square, quartered) };
            let root = Node { square, depth: 0, part: 0, chroma_coded: [[true, false]; 2] };
            self.transforms(&unit, root)?;
        }
        self.maps.has_exact |= exact;
        let (qp, log_unit) = (self.quantiser.qp as i8, square.log_size as u8);
        for y in square.y / 8..(square.y + square.size()) / 8 {
            let row = &mut self.maps.cells[y * self.maps.cells_across + square.x / 8..];
            for cell in &mut row[..square.size() / 8] {
                *cell = Cell { qp, log_unit, exact, edges: cell.edges };
            }
        }
        Ok(())
    }

    fn pcm_unit(&mut self, square: Square, pcm: &Pcm) -> Result<()> {
        let mut bits = Bits::new(self.cabac.rest()?);
        for component in 0..self.sps.components() {
            let (depth, (across, down)) =
                (pcm.depths[component.min(1)], self.sps.shifts(component));
            let (log_size, shift) = (square.log_size - across, self.sps.depth(component) - depth);
            for half in 0..=across - down {
                for at in 0..1usize << (2 * log_size) {
                    let (x, y) = ((at % (1 << log_size)) as u8, (at >> log_size) as u8);
                    self.batch.levels.push(Level {
                        x,
                        y,
                        value: (bits.fixed(depth)? << shift) as i16,
                    });
                }
                self.batch.blocks.push(Block {
                    x: (square.x >> across) as u16,
                    y: ((square.y >> down) + (half << log_size)) as u16,
                    component: component as u8,
                    log_size: log_size as u8,
                    content: Content::Pcm,
                    levels: 1 << (2 * log_size),
                    ..Block::default()
                });
            }
        }
        *self.cabac = Cabac::new(bits.rest()?)?;
        self.record_mode(square, DC);
        self.mark_edges(square);
        Ok(())
    }

    fn record_mode(&mut self, square: Square, mode: u8) {
        let (row, column) = (self.inset(square.y) / 4, self.inset(square.x) / 4);
        for step in 0..square.size() / 4 {
            self.modes[0][(row + step) % 16] = mode;
            self.modes[1][(column + step) % 16] = mode;
        }
    }

    /// The three modes that are cheapest to code (8.4.2).
    fn likely_modes(&self, square: Square) -> [u8; 3] {
        let left = self.modes[0][self.inset(square.y) / 4];
        match (left, self.modes[1][self.inset(square.x) / 4]) {
            (PLANAR, PLANAR) | (DC, DC) => [PLANAR, DC, VERTICAL],
            (_, above) if left == above => [left, 2 + (left + 29) % 32, 2 + (left - 1) % 32],
            (_, above) if left != PLANAR && above != PLANAR => [left, above, PLANAR],
            (_, above) if left != DC && above != DC => [left, above, DC],
            (_, above) => [left, above, VERTICAL],
        }
    }

    fn read_modes(&mut self, square: Square, quartered: bool) -> [Modes; 4] {
        let (mut all, mut is_likely) = ([Modes::default(); 4], [false; 4]);
        let parts = if quartered { 4 } else { 1 };
        is_likely[..parts].fill_with(|| self.cabac.flag(&mut self.contexts.likely_mode));
        for (index, modes) in all[..parts].iter_mut().enumerate() {
            let part = if quartered { square.quarter(index) } else { square };
            let [a, b, c] = self.likely_modes(part);
            modes.luma = if is_likely[index] {
                [a, b, c][self.cabac.ones(2) as usize]
            } else {
                let rising = [a.min(b).min(c), c.clamp(a.min(b), a.max(b)), a.max(b).max(c)];
                let rank = self.cabac.bits(5) as u8;
                rising.iter().fold(rank, |mode, &taken| mode + u8::from(mode >= taken))
            };
            self.record_mode(part, modes.luma);
        }
        let chroma_parts = match self.sps.chroma {
            Chroma::None => 0,
            Chroma::Full => parts,
            _ => 1,
        };
        for modes in &mut all[..chroma_parts] {
            modes.chroma_follows_luma = !self.cabac.flag(&mut self.contexts.chroma_mode);
            modes.chroma = modes.luma;
            if !modes.chroma_follows_luma {
                let named = [PLANAR, VERTICAL, HORIZONTAL, DC][self.cabac.bits(2) as usize];
                modes.chroma = if named == modes.luma { 34 } else { named };
            }
            if self.sps.chroma == Chroma::Half {
                modes.chroma = NARROWED_MODES[usize::from(modes.chroma)];
            }
        }
        all
    }

    /// `node` comes with the chroma flags of its parent.
    fn transforms(&mut self, unit: &Unit, mut node: Node) -> Result<()> {
        let (sps, log_size) = (self.sps, node.square.log_size);
        let into_parts = unit.quartered && node.depth == 0;
        let split = into_parts
            || log_size > sps.log_max_transform
            || log_size > sps.log_min_transform
                && node.depth < sps.max_transform_depth + usize::from(unit.quartered)
                && self.cabac.flag(&mut self.contexts.split_transform[5 - log_size]);
        if sps.chroma == Chroma::None {
            node.chroma_coded = [[false; 2]; 2];
        } else if log_size > 2 || sps.chroma == Chroma::Full {
            let context = &mut self.contexts.chroma_coded[node.depth];
            let two = sps.chroma == Chroma::Half && (!split || log_size == 3);
            for coded in node.chroma_coded.iter_mut().filter(|coded| coded[0]) {
                *coded = [self.cabac.flag(context), two && self.cabac.flag(context)];
            }
        }
        if !split {
            return self.transform_unit(unit, node);
        }
        (0..4).try_for_each(|index| {
            let (square, depth) = (node.square.quarter(index), node.depth + 1);
            let part = if into_parts { index } else { node.part };
            self.transforms(unit, Node { square, depth, part, ..node })
        })
    }

    fn transform_unit(&mut self, unit: &Unit, node: Node) -> Result<()> {
        let (square, chroma) = (node.square, self.sps.chroma);
        let luma_coded =
            self.cabac.flag(&mut self.contexts.luma_coded[usize::from(node.depth == 0)]);
        let chroma_coded = node.chroma_coded != [[false; 2]; 2];
        if self.quantiser.delta_due && (luma_coded || chroma_coded) {
            self.read_qp_delta()?;
        }
        if self.quantiser.offsets_due && chroma_coded && !unit.lossless {
            self.read_chroma_offsets();
        }
        self.mark_edges(square);
        let luma = Block {
            x: square.x as u16,
            y: square.y as u16,
            log_size: square.log_size as u8,
            mode: unit.modes[node.part].luma,
            neighbours: self.neighbours(square.x, square.y, square.size(), square.size()),
            content: if unit.lossless { Content::Lossless } else { Content::Frequencies },
            ..Block::default()
        };
        self.block(luma, luma_coded)?;

        // No block is smaller than 4x4, so halved chroma waits for the last of four such.
        let area = match chroma {
            Chroma::None => return Ok(()),
            _ if chroma == Chroma::Full || square.log_size > 2 => square,
            _ if square.x & square.y & 4 == 0 => return Ok(()),
            _ => Square { x: square.x - 4, y: square.y - 4, log_size: 3 },
        };
        let modes = unit.modes[if chroma == Chroma::Full { node.part } else { 0 }];
        let ((across, down), mut blocks) = (chroma.shifts(), [luma; 2]);
        let blocks = &mut blocks[..=across - down];
        let height = area.size() >> (across - down);
        for (half, block) in blocks.iter_mut().enumerate() {
            let y = area.y + half * height;
            let luma = self.neighbours(area.x, y, area.size(), height);
            block.neighbours =
                Neighbours { left: luma.left >> down, right: luma.right >> across, ..luma };
            (block.x, block.y) = ((area.x >> across) as u16, (y >> down) as u16);
            (block.log_size, block.mode) = ((area.log_size - across) as u8, modes.chroma);
        }
        let borrows = self.pps.cross_component
            && chroma == Chroma::Full
            && luma_coded
            && modes.chroma_follows_luma;
        for (component, coded) in (1..).zip(node.chroma_coded) {
            let from_luma = if borrows { self.read_luma_share(component.into()) } else { 0 };
            for (&block, coded) in blocks.iter().zip(coded) {
                self.block(Block { component, from_luma, ..block }, coded)?;
            }
        }
        Ok(())
    }

    fn read_qp_delta(&mut self) -> Result<()> {
        let mut size = 0;
        while size < 5 && self.cabac.flag(&mut self.contexts.qp_delta[usize::from(size > 0)]) {
            size += 1;
        }
        if size == 5 {
            let len = self.cabac.ones(7);
            size += (1 << len) - 1 + self.cabac.bits(len) as i32;
        }
        let delta = if size > 0 && self.cabac.bit() { -size } else { size };
        let extra = 6 * (self.sps.depths[0] as i32 - 8);
        if !(-26 - extra / 2..26 + extra / 2).contains(&delta) {
            return Err(damaged());
        }
        self.quantiser.qp = (self.quantiser.qp + delta + extra).rem_euclid(52 + extra) - extra;
        self.quantiser.delta_due = false;
        Ok(())
    }

    fn read_chroma_offsets(&mut self) {
        let ([any, further], list) =
            (&mut self.contexts.chroma_offset, &self.pps.unit_chroma_offsets);
        self.quantiser.chroma_offsets = [0; 2];
        if self.cabac.flag(any) {
            let index = (1..list.len()).take_while(|_| self.cabac.flag(further)).count();
            self.quantiser.chroma_offsets = list[index];
        }
        self.quantiser.offsets_due = false;
    }

    fn read_luma_share(&mut self, component: usize) -> i8 {
        let contexts = &mut self.contexts.cross_size[4 * (component - 1)..][..4];
        let size = contexts.iter_mut().map(|context| self.cabac.flag(context));
        match size.take_while(|&more| more).count() {
            0 => 0,
            size if self.cabac.flag(&mut self.contexts.cross_sign[component - 1]) => {
                -1 << (size - 1)
            }
            size => 1 << (size - 1),
        }
    }

    /// Reads a block's coefficients, if it has any, and adds it to the batch.
    #[inline(always)]
    fn block(&mut self, mut block: Block, coded: bool) -> Result<()> {
        if coded {
            self.coefficients(&mut block)?;
        }
        self.batch.blocks.push(block);
        Ok(())
    }

    fn coefficients(&mut self, block: &mut Block) -> Result<()> {
        let component = usize::from(block.component);
        if block.content == Content::Frequencies
            && usize::from(block.log_size) <= self.pps.log_max_skipped
            && self.cabac.flag(&mut self.contexts.skip_transform[component.min(1)])
        {
            block.content = Content::Skipped;
        }
        let (mut qp, extra) = (self.quantiser.qp, 6 * (self.sps.depth(component) as i32 - 8));
        if let Some(index) = component.checked_sub(1) {
            qp += self.slice.chroma_offsets[index] + self.quantiser.chroma_offsets[index];
            qp = chroma_qp(qp.clamp(-extra, 57), self.sps.chroma);
        }
        let residual = Residual::new(self.sps, self.pps, block, (qp + extra) as usize);
        let (levels, contexts, cabac) =
            (&mut self.batch.levels, &mut *self.contexts, &mut *self.cabac);
        let before = levels.len();
        // The copy can live in registers, and newer processors shift and count bits faster.
        dispatch!(SimdLevel::new(), _ => {
            let mut copy = *cabac;
            let outcome = residual.read(&mut copy, contexts, levels);
            *cabac = copy;
            outcome
        })?;
        block.levels = (levels.len() - before) as u16;
        Ok(())
    }

    /// The luma samples round a rectangle that have been decoded and may be used (6.4.1).
    #[inline(always)]
    fn neighbours(&self, x: usize, y: usize, width: usize, height: usize) -> Neighbours {
        let (side, column, row) = (1 << self.sps.log_tree, self.inset(x), self.inset(y));
        let precedes = |x, y| x < side && y < side && z_order(x, y) < z_order(column, row);
        let Surroundings { left, above } = self.around;
        let (has_left, has_lower) = match column {
            0 => (left, row + height < side),
            _ => (true, precedes(column - 1, row + height)),
        };
        let (has_above, has_right) = match row {
            0 => (above[1], above[if column + width < side { 1 } else { 2 }]),
            _ => (true, precedes(column + width, row - 1)),
        };
        let down = (height << usize::from(has_lower)).min(self.sps.height - y);
        Neighbours {
            left: if has_left { down as u8 } else { 0 },
            above: has_above,
            right: if has_right { width.min(self.sps.width - x - width) as u8 } else { 0 },
            corner: match (column, row) {
                (0, 0) => above[0],
                _ => has_left && has_above,
            },
        }
    }

    /// Records the left and top sides of a block, where they are to be deblocked (8.7.2).
    fn mark_edges(&mut self, square: Square) {
        let Square { x, y, .. } = square;
        if (x | y) & 4 != 0 || self.slice.deblocking.off {
            return;
        }
        let (maps, log) = (&*self.maps, self.sps.log_tree);
        let at = (y >> log) * maps.trees_across + (x >> log);
        let crosses = |back: usize| maps.filter_between(&maps.trees[at], &maps.trees[at - back]);
        let left = self.inset(x) > 0 || x > 0 && crosses(1);
        let top = self.inset(y) > 0 || y > 0 && crosses(maps.trees_across);
        let across = maps.cells_across;
        let cells = &mut self.maps.cells[y / 8 * across + x / 8..];
        for step in 0..square.size().div_ceil(8) {
            cells[step * across].edges[0] = left;
            cells[step].edges[1] = top;
        }
    }
}
