//! The header, and where it says that the rows lie.

use super::rle;
use crate::codec::Source;
use crate::codec::common::packets::Packets;
use crate::codec::common::{Input, Raster};

pub const HEADER_LEN: usize = 128;

pub struct Header {
    pub width: usize,
    pub height: usize,
    pub dpi: (u16, u16),
    /// Of one sample in one plane.
    pub bits: usize,
    pub planes: usize,
    /// The bytes of one plane of one row.
    pub line_len: usize,
    pub rle: bool,
}

impl Header {
    pub fn is_indexed(&self) -> bool {
        self.bits * self.planes <= 8
    }

    pub fn raster(&self) -> Raster {
        Raster::new(HEADER_LEN as u64, self.planes * self.line_len, self.height)
    }

    pub fn packets<'a>(&self, source: &'a Source<'a>) -> Packets<'a, rle::Runs> {
        Packets::new(Input::new(source, HEADER_LEN as u64), rle::Runs)
    }
}
