//! What parsing hands on to reconstruction, which may run on another thread.

pub const PLANAR: u8 = 0;
pub const DC: u8 = 1;
pub const HORIZONTAL: u8 = 10;
pub const VERTICAL: u8 = 26;

/// A coefficient that is not zero, already scaled, or a sample of a PCM block.
#[derive(Clone, Copy, Default)]
pub struct Level {
    pub x: u8,
    pub y: u8,
    pub value: i16,
}

/// What a block's levels stand for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Content {
    #[default]
    Frequencies,
    /// Scaled differences from the prediction, with no transform.
    Skipped,
    /// Exact differences from the prediction.
    Lossless,
    /// The samples themselves.
    Pcm,
}

/// Which of the samples round a block are there to predict it from.
#[derive(Clone, Copy, Default)]
pub struct Neighbours {
    /// How many, down the left side and on below it.
    pub left: u8,
    pub corner: bool,
    pub above: bool,
    /// How many, above and to the right.
    pub right: u8,
}

/// A square of one component.
#[derive(Clone, Copy, Default)]
pub struct Block {
    /// In that component's samples.
    pub x: u16,
    pub y: u16,
    pub component: u8,
    pub log_size: u8,
    pub mode: u8,
    pub neighbours: Neighbours,
    pub content: Content,
    /// The eighths of the luma block's residual that are added to this one's.
    pub from_luma: i8,
    /// How many of the batch's levels are its own.
    pub levels: u16,
}

/// Blocks in the order of decoding, and their levels in the same order.
#[derive(Default)]
pub struct Batch {
    pub blocks: Vec<Block>,
    pub levels: Vec<Level>,
}
