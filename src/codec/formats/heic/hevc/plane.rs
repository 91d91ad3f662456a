//! The samples of one component.

use super::sps::Sps;
use crate::codec::Result;
use crate::pixels::memory;

/// Samples are signed for the sake of the arithmetic, and never below zero.
#[derive(Default)]
pub struct Plane {
    pub samples: Vec<i16>,
    pub width: usize,
    pub depth: usize,
}

impl Plane {
    pub fn new(sps: &Sps, component: usize) -> Result<Self> {
        let (across, down) = sps.shifts(component);
        let width = sps.width >> across;
        let samples = memory::zeroed(width * (sps.height >> down))?;
        Ok(Self { samples, width, depth: sps.depth(component) })
    }

    pub fn white(&self) -> i16 {
        (1 << self.depth) - 1
    }
}
