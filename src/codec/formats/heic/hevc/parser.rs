//! Stepping through the trees of a picture, across slices, tiles and wavefronts (H.265 7.3.8.1).

use super::block::Batch;
use super::cabac::{Cabac, Contexts, damaged};
use super::maps::{Maps, Tree};
use super::slice::Segment;
use super::sps::Sps;
use super::tree::{Quantiser, Surroundings, TreeReader};
use crate::codec::{Error, Result};

pub struct Parser<'a> {
    sps: &'a Sps,
    /// Those not yet begun.
    segments: std::slice::Iter<'a, Segment<'a>>,
    /// `None` once it has ended.
    segment: Option<&'a Segment<'a>>,
    slices_begun: u32,
    cabac: Cabac<'a>,
    contexts: Contexts,
    /// As they were after the second tree of the row above.
    wavefront: Contexts,
    quantiser: Quantiser,
    /// The prediction mode at the left of each row of 4 samples, and above each such column.
    modes: [[u8; 16]; 2],
    pub maps: Maps,
}

impl<'a> Parser<'a> {
    pub fn new(sps: &'a Sps, segments: &'a [Segment<'a>], maps: Maps) -> Self {
        let contexts = Contexts::new(0);
        Self {
            sps,
            segments: segments.iter(),
            segment: None,
            slices_begun: 0,
            cabac: Cabac::default(),
            wavefront: contexts.clone(),
            contexts,
            quantiser: Quantiser::default(),
            modes: [[0; 16]; 2],
            maps,
        }
    }

    /// Fails unless the data ends with the picture, which is how most damage shows.
    pub fn finish(self) -> Result<Maps> {
        if self.segment.is_none() { Ok(self.maps) } else { Err(damaged()) }
    }

    /// The tree that lies some way from the one at `at`, if that is in the same tile.
    fn in_tile(&self, at: usize, right: isize, down: isize) -> Option<&Tree> {
        let Maps { trees, trees_across: across, .. } = &self.maps;
        let x = (at % across).checked_add_signed(right).filter(|x| x < across)?;
        let other = &trees[(at / across).checked_add_signed(down)? * across + x];
        (other.tile == trees[at].tile).then_some(other)
    }

    fn begin_segment(&mut self, at: usize) -> Result<&'a Segment<'a>> {
        let segment = self.segments.next().ok_or_else(Error::truncated)?;
        if segment.address != at {
            return Err(damaged());
        }
        self.cabac = Cabac::new(segment.data)?;
        self.quantiser.chroma_offsets = [0; 2];
        self.slices_begun += u32::from(segment.slice.address == at);
        Ok(segment)
    }

    /// Reads the next tree, which is number `at` along the rows of the picture.
    pub fn read_tree(&mut self, at: usize, batch: &mut Batch) -> Result<()> {
        let begins_row = self.in_tile(at, -1, 0).is_none();
        let begins_tile = begins_row && self.in_tile(at, 0, -1).is_none();
        let segment = match self.segment {
            None => self.begin_segment(at)?,
            Some(segment) if begins_tile || begins_row && segment.pps.wavefronts => {
                if !self.cabac.ends() {
                    return Err(damaged());
                }
                self.cabac = Cabac::new(self.cabac.rest()?)?;
                segment
            }
            Some(segment) => segment,
        };
        let Segment { pps, slice, .. } = segment;
        let tree = &mut self.maps.trees[at];
        *tree = Tree {
            slice: self.slices_begun,
            filter_across_slices: slice.filter_across,
            deblocking: slice.deblocking,
            chroma_offsets: pps.chroma_offsets.map(|offset| offset as i8),
            ..*tree
        };
        let usable = |right, down| {
            self.in_tile(at, right, down).is_some_and(|tree| tree.slice == self.slices_begun)
        };
        let around = Surroundings {
            left: usable(-1, 0),
            above: [usable(-1, -1), usable(0, -1), usable(1, -1)],
        };
        if begins_tile || slice.address == at || begins_row && pps.wavefronts {
            let inherits = pps.wavefronts && around.above[2];
            self.contexts = if inherits { self.wavefront.clone() } else { Contexts::new(slice.qp) };
            self.quantiser.qp = slice.qp;
        }

        let reader = TreeReader {
            sps: self.sps,
            pps,
            slice,
            around,
            cabac: &mut self.cabac,
            contexts: &mut self.contexts,
            quantiser: &mut self.quantiser,
            modes: &mut self.modes,
            maps: &mut self.maps,
            batch,
        };
        let outcome = reader.read(at);
        self.cabac.rest().and(outcome)?;
        if pps.wavefronts && !begins_row && self.in_tile(at, -2, 0).is_none() {
            self.wavefront = self.contexts.clone();
        }
        self.segment = (!self.cabac.ends()).then_some(segment);
        Ok(())
    }
}
