//! What the container asks of a video codec.

use super::boxes::Tag;
use super::items::Item;
use crate::codec::Result;
use crate::pixels::parallel::Threads;
use crate::pixels::yuv::planar::{Coding, Planes};

/// What the headers of a coded picture say.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Given only where it is more to be trusted than the container's.
    pub size: Option<(usize, usize)>,
    pub depth: u8,
    pub is_grey: bool,
    pub coding: Coding,
}

pub trait Coder: Sync {
    /// Whether items or samples of this type are its own.
    fn decodes(&self, kind: &Tag) -> bool;

    /// Whether a file is played, if it has a sequence. `brand` is its main one.
    fn plays(&self, brand: &Tag) -> bool;

    /// Whether alpha runs over the full range, whatever its headers say.
    fn has_full_alpha(&self) -> bool;

    fn facts(&self, item: &Item<'_>) -> Result<Facts>;

    /// Decodes a picture that should be of `size`, and lends it to `paint`.
    fn decode(
        &self,
        item: &Item<'_>,
        size: (usize, usize),
        threads: Threads,
        paint: &mut dyn FnMut(Planes<'_>) -> Result<()>,
    ) -> Result<()>;
}
