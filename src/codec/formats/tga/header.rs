//! The header.

use crate::codec::Report;
use crate::codec::common::Fields;

pub const HEADER_LEN: usize = 18;

// Kinds of image, to which `RLE` may be added.
pub const MAPPED: u8 = 1;
pub const TRUE_COLOUR: u8 = 2;
pub const GREY: u8 = 3;
pub const RLE: u8 = 8;

// Bits of the descriptor.
pub const RIGHT_TO_LEFT: u8 = 0x10;
pub const TOP_DOWN: u8 = 0x20;

#[derive(Clone, Copy)]
pub struct Header {
    pub kind: u8,
    pub width: usize,
    pub height: usize,
    pub bits: usize,
    pub descriptor: u8,
}

impl Header {
    /// There is no signature, so every field must make sense. No text passes, for want of a zero.
    pub fn parse(head: &[u8]) -> Option<Self> {
        let fields = Fields::little(head.get(..HEADER_LEN)?);
        let (kind, bits) = (fields.u8(2), fields.u8(16));
        let has_map = match (fields.u8(1), fields.u8(7)) {
            (0, _) => false,
            (1, 15 | 16 | 24 | 32) => true,
            (1, 0) if fields.u16(5) == 0 => false,
            _ => return None,
        };
        let sound = match kind & !RLE {
            MAPPED => has_map && matches!(bits, 8 | 16),
            TRUE_COLOUR => matches!(bits, 15 | 16 | 24 | 32),
            GREY => matches!(bits, 1 | 8 | 16) && (bits, kind) != (1, GREY | RLE),
            _ => false,
        };
        let (width, height) = (usize::from(fields.u16(12)), usize::from(fields.u16(14)));
        let header = Self { kind, width, height, bits: bits.into(), descriptor: fields.u8(17) };
        (sound && width > 0 && height > 0).then_some(header)
    }

    pub fn report(&self) -> Report {
        let choose = |bit: u8, set, clear| if self.descriptor & bit != 0 { set } else { clear };
        Report::sized(self.width, self.height)
            .field("Number of channels", self.bits.div_ceil(8))
            .field("Compression", if self.kind & RLE != 0 { "rle" } else { "none" })
            .field("Vertical encoding", choose(TOP_DOWN, "TopBottom", "BottomTop"))
            .field("Horizontal encoding", choose(RIGHT_TO_LEFT, "RightLeft", "LeftRight"))
    }
}
