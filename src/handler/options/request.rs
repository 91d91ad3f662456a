//! What a `-format` value asks for.

use crate::codec::{ReadOptions, WriteOptions};
use crate::handler::Profile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Read,
    Write,
}

/// What a write is to carry over from the file that the photo was read from.
#[derive(Clone, Copy)]
pub struct Keep {
    pub exif: bool,
    pub location: bool,
    pub profile: bool,
}

/// What the options ask for. Those of the other direction fill in their half, which goes unused.
#[derive(Clone)]
pub struct Request {
    pub read: ReadOptions,
    pub write: WriteOptions,
    pub keep: Keep,
    /// Whose words `-verbose` is to use, if it was given.
    pub verbose: Option<Profile>,
    /// `-index` as it was given, for error messages.
    pub index: Option<i64>,
    /// `-xresolution` and `-yresolution`, which count only together.
    pub(super) axes: [Option<f64>; 2],
}
