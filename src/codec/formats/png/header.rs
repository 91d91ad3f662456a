//! The image header, and the geometry that follows from it.

pub const SIGNATURE: &[u8; 8] = b"\x89PNG\r\n\x1a\n";

/// The header chunk's end.
pub const HEADER_LEN: usize = 33;

/// The most that any count or length in a PNG may be.
pub const MAX_NUMBER: usize = i32::MAX as usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Grey = 0,
    Rgb = 2,
    Indexed = 3,
    GreyAlpha = 4,
    Rgba = 6,
}

impl Colour {
    pub fn channels(self) -> usize {
        match self {
            Self::Grey | Self::Indexed => 1,
            Self::GreyAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub width: usize,
    pub height: usize,
    pub depth: usize,
    pub colour: Colour,
    pub interlaced: bool,
}

/// The big-endian number at `at`, which must be within `bytes`.
pub fn number(bytes: &[u8], at: usize) -> usize {
    u32::from_be_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]) as usize
}

/// The pixels that are stored together: all, or one of Adam7's seven grids.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub left: usize,
    pub top: usize,
    pub step_x: usize,
    pub step_y: usize,
    pub width: usize,
    pub height: usize,
}

const ADAM7: [[usize; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

impl Header {
    /// `None` unless `file` begins with the signature and a sound header.
    pub fn parse(file: &[u8]) -> Option<Self> {
        let chunk = file.get(..HEADER_LEN)?.strip_prefix(SIGNATURE)?;
        let body = chunk.strip_prefix(b"\0\0\0\x0dIHDR")?;
        let colour = match (body[9], body[8]) {
            (0, 1 | 2 | 4 | 8 | 16) => Colour::Grey,
            (2, 8 | 16) => Colour::Rgb,
            (3, 1 | 2 | 4 | 8) => Colour::Indexed,
            (4, 8 | 16) => Colour::GreyAlpha,
            (6, 8 | 16) => Colour::Rgba,
            _ => return None,
        };
        let (width, height) = (number(body, 0), number(body, 4));
        let sound = [width, height].iter().all(|side| (1..=MAX_NUMBER).contains(side))
            && matches!(body[10..13], [0, 0, 0 | 1])
            && crc32fast::hash(&chunk[4..21]) as usize == number(body, 13);
        sound.then_some(Self {
            width,
            height,
            depth: body[8].into(),
            colour,
            interlaced: body[12] == 1,
        })
    }

    pub fn pixel_bits(&self) -> usize {
        self.depth * self.colour.channels()
    }

    /// The bytes in a row of `pass`, not counting its filter's.
    pub fn row_len(&self, pass: &Pass) -> usize {
        pass.width.saturating_mul(self.pixel_bits()).div_ceil(8)
    }

    /// The passes that have pixels, cut into bands of about `bytes` and a multiple of `rows` rows.
    pub fn bands(
        self,
        bytes: usize,
        rows: usize,
    ) -> impl Iterator<Item = (Pass, std::ops::Range<usize>)> + Send {
        let grids = if self.interlaced { &ADAM7[..] } else { &[[0, 0, 1, 1]] };
        let passes = grids.iter().map(move |&[left, top, step_x, step_y]| {
            let width = self.width.saturating_sub(left).div_ceil(step_x);
            let height = self.height.saturating_sub(top).div_ceil(step_y);
            Pass { left, top, step_x, step_y, width, height }
        });
        passes.filter(|pass| pass.width > 0).flat_map(move |pass| {
            let rows = (bytes / (self.row_len(&pass) + 1) / rows).max(1) * rows;
            (0..pass.height).step_by(rows).map(move |top| (pass, top..pass.height.min(top + rows)))
        })
    }
}
