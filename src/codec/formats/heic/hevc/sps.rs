//! The sequence parameter set (H.265 7.3.2.2, E.2).

use super::bits::{Bits, out_of_range};
use super::scaling::Lists;
use crate::codec::{Error, Result};
use crate::pixels::Rect;
use crate::pixels::yuv::planar::{Chroma, Coding};

const MAX_SIDE: usize = 1 << 16;
const MAX_DEPTH: usize = 12;

/// Blocks whose samples are stored as they are.
#[derive(Clone)]
pub struct Pcm {
    /// Of luma and of chroma.
    pub depths: [usize; 2],
    pub log_sizes: std::ops::RangeInclusive<usize>,
    pub unfiltered: bool,
}

/// The tools of the range extensions.
#[derive(Clone, Copy, Default)]
pub struct RangeTools {
    pub rotate_skipped: bool,
    pub skipped_context: bool,
    pub implicit_rdpcm: bool,
    pub no_smoothing: bool,
    pub persistent_rice: bool,
}

/// What a slice header needs in order to step over its lists of reference pictures.
#[derive(Clone, Default)]
pub struct References {
    pub order_bits: usize,
    /// The distances to the pictures of each short-term set.
    pub short_term: Vec<Vec<i32>>,
    pub long_term: Option<usize>,
    pub temporal_vectors: bool,
}

#[derive(Clone, Default)]
pub struct Sps {
    pub id: usize,
    pub chroma: Chroma,
    pub width: usize,
    pub height: usize,
    /// The part that is shown.
    pub window: Rect,
    /// Of luma and of chroma.
    pub depths: [usize; 2],
    pub log_min_unit: usize,
    pub log_tree: usize,
    pub log_min_transform: usize,
    pub log_max_transform: usize,
    pub max_transform_depth: usize,
    pub scaling: Option<Lists>,
    pub sao: bool,
    pub pcm: Option<Pcm>,
    pub references: References,
    pub strong_smoothing: bool,
    pub coding: Coding,
    pub tools: RangeTools,
}

pub fn unsupported(what: &str) -> Error {
    Error::unsupported(format_args!("HEVC with {what} is not supported"))
}

impl Sps {
    /// The number of coding tree blocks across and down.
    pub fn trees(&self) -> (usize, usize) {
        (self.width.div_ceil(1 << self.log_tree), self.height.div_ceil(1 << self.log_tree))
    }

    pub fn depth(&self, component: usize) -> usize {
        self.depths[component.min(1)]
    }

    /// How many times a component is halved, across and down.
    pub fn shifts(&self, component: usize) -> (usize, usize) {
        if component == 0 { (0, 0) } else { self.chroma.shifts() }
    }

    pub fn components(&self) -> usize {
        if self.chroma == Chroma::None { 1 } else { 3 }
    }

    pub fn parse(payload: &[u8]) -> Result<Self> {
        let bits = &mut Bits::new(payload);
        let mut sps = Self::default();
        bits.skip(4);
        let sub_layers = bits.fixed(3)?;
        bits.skip(1);
        skip_profiles(bits, sub_layers)?;
        sps.id = bits.unsigned(15, "parameter set number")?;
        sps.read_format(bits)?;
        sps.references.order_bits = bits.unsigned(12, "picture order")? + 4;
        let orderings = if bits.flag()? { sub_layers + 1 } else { 1 };
        bits.skip_numbers(3 * orderings)?;
        sps.read_block_sizes(bits)?;
        if bits.flag()? {
            sps.scaling = Some(if bits.flag()? { Lists::parse(bits)? } else { Lists::default() });
        }
        bits.skip(1);
        sps.sao = bits.flag()?;
        if bits.flag()? {
            sps.pcm = Some(sps.read_pcm(bits)?);
        }
        sps.references.read(bits)?;
        sps.strong_smoothing = bits.flag()?;
        if bits.flag()? {
            sps.coding = read_usability(bits, sub_layers)?;
        }
        if bits.flag()? {
            sps.read_extensions(bits)?;
        }
        Ok(sps)
    }

    fn read_format(&mut self, bits: &mut Bits<'_>) -> Result<()> {
        self.chroma = [Chroma::None, Chroma::Quarter, Chroma::Half, Chroma::Full]
            [bits.unsigned(3, "chroma format")?];
        if self.chroma == Chroma::Full && bits.flag()? {
            return Err(unsupported("separate colour planes"));
        }
        self.width = bits.unsigned(MAX_SIDE, "width")?;
        self.height = bits.unsigned(MAX_SIDE, "height")?;
        let mut margins = [0; 4];
        if bits.flag()? {
            let (across, down) = self.chroma.shifts();
            for (margin, shift) in margins.iter_mut().zip([across, across, down, down]) {
                *margin = bits.unsigned(MAX_SIDE, "margin")? << shift;
            }
        }
        let [x, right, y, bottom] = margins;
        let width = self.width.saturating_sub(x + right);
        self.window = Rect { x, y, width, height: self.height.saturating_sub(y + bottom) };
        if self.window.is_empty() {
            return Err(out_of_range("picture size"));
        }
        self.depths = [bits.unsigned(8, "bit depth")? + 8, bits.unsigned(8, "bit depth")? + 8];
        if self.depth(0).max(self.depth(self.components() - 1)) > MAX_DEPTH {
            return Err(unsupported("more than 12 bits"));
        }
        Ok(())
    }

    fn read_block_sizes(&mut self, bits: &mut Bits<'_>) -> Result<()> {
        self.log_min_unit = bits.unsigned(3, "block size")? + 3;
        self.log_tree = self.log_min_unit + bits.unsigned(3, "block size")?;
        self.log_min_transform = bits.unsigned(3, "block size")? + 2;
        self.log_max_transform = self.log_min_transform + bits.unsigned(3, "block size")?;
        bits.skip_numbers(1)?;
        self.max_transform_depth = bits.unsigned(4, "transform depth")?;
        let sound = (4..=6).contains(&self.log_tree)
            && self.log_min_transform < self.log_min_unit
            && self.log_max_transform <= self.log_tree.min(5)
            && (self.width | self.height).is_multiple_of(1 << self.log_min_unit);
        if sound { Ok(()) } else { Err(out_of_range("block size")) }
    }

    fn read_pcm(&self, bits: &mut Bits<'_>) -> Result<Pcm> {
        let depths = [bits.fixed(4)? + 1, bits.fixed(4)? + 1];
        let least = bits.unsigned(2, "PCM size")? + 3;
        let most = least + bits.unsigned(5 - least, "PCM size")?;
        if depths[0] > self.depths[0] || depths[1] > self.depths[1] {
            return Err(out_of_range("PCM bit depth"));
        }
        Ok(Pcm { depths, log_sizes: least..=most, unfiltered: bits.flag()? })
    }

    fn read_extensions(&mut self, bits: &mut Bits<'_>) -> Result<()> {
        let present = bits.fixed(8)?;
        if present & 0x10 != 0 {
            return Err(unsupported("screen content coding"));
        }
        if present & 0x80 == 0 {
            return Ok(());
        }
        let flags = bits.fixed(9)?;
        let flag = |index: usize| flags >> (8 - index) & 1 == 1;
        if flag(4) || flag(8) {
            return Err(unsupported("the tools of the 16-bit profiles"));
        }
        self.tools = RangeTools {
            rotate_skipped: flag(0),
            skipped_context: flag(1),
            implicit_rdpcm: flag(2),
            no_smoothing: flag(5),
            persistent_rice: flag(7),
        };
        Ok(())
    }
}

impl References {
    fn read(&mut self, bits: &mut Bits<'_>) -> Result<()> {
        for _ in 0..bits.unsigned(64, "number of reference sets")? {
            self.short_term.push(self.read_set(bits, false)?);
        }
        if bits.flag()? {
            let count = bits.unsigned(32, "number of references")?;
            bits.skip(count * (self.order_bits + 1));
            self.long_term = Some(count);
        }
        self.temporal_vectors = bits.flag()?;
        Ok(())
    }

    /// A set in the order in which a later one refers to it: earlier pictures, nearest first, and
    /// then later ones (7.3.7).
    pub fn read_set(&self, bits: &mut Bits<'_>, in_slice: bool) -> Result<Vec<i32>> {
        let distance = |bits: &mut Bits<'_>| {
            bits.unsigned(0x7fff, "reference distance").map(|less| less as i32 + 1)
        };
        let mut set = Vec::new();
        if let Some(last) = self.short_term.len().checked_sub(1)
            && bits.flag()?
        {
            let back = if in_slice { bits.unsigned(last, "reference set")? } else { 0 };
            let shift = if bits.flag()? { -1 } else { 1 } * distance(bits)?;
            for old in self.short_term[last - back].iter().chain(&[0]) {
                if (bits.flag()? || bits.flag()?) && old + shift != 0 {
                    set.push(old + shift);
                }
            }
            set.sort_by_key(|&distance| (distance > 0, distance.abs()));
            return Ok(set);
        }
        let earlier = bits.unsigned(16, "number of references")?;
        for (count, sign) in [(earlier, -1), (bits.unsigned(16, "number of references")?, 1)] {
            let mut total = 0;
            for _ in 0..count {
                total += sign * distance(bits)?;
                bits.skip(1);
                set.push(total);
            }
        }
        Ok(set)
    }
}

fn skip_profiles(bits: &mut Bits<'_>, sub_layers: usize) -> Result<()> {
    const PROFILE: usize = 88;
    const LEVEL: usize = 8;
    bits.skip(PROFILE + LEVEL);
    if sub_layers > 0 {
        let present = bits.fixed(2 * sub_layers)?;
        let count = |mask: usize| (present & mask).count_ones() as usize;
        bits.skip(2 * (8 - sub_layers) + PROFILE * count(0xaaaa) + LEVEL * count(0x5555));
    }
    Ok(())
}

/// The "video usability information", of which only the colours matter.
fn read_usability(bits: &mut Bits<'_>, sub_layers: usize) -> Result<Coding> {
    let mut coding = Coding::default();
    if bits.flag()? && bits.fixed(8)? == 255 {
        bits.skip(32);
    }
    bits.skip_optional(1)?;
    if bits.flag()? {
        bits.skip(3);
        coding.full_range = bits.flag()?;
        if bits.flag()? {
            for code in [&mut coding.primaries, &mut coding.transfer, &mut coding.matrix] {
                *code = bits.fixed(8)? as u16;
            }
        }
    }
    if bits.flag()? {
        bits.skip_numbers(2)?;
    }
    bits.skip(3);
    if bits.flag()? {
        bits.skip_numbers(4)?;
    }
    if bits.flag()? {
        bits.skip(64);
        if bits.flag()? {
            bits.skip_numbers(1)?;
        }
        if bits.flag()? {
            skip_buffer_model(bits, sub_layers)?;
        }
    }
    if bits.flag()? {
        bits.skip(3);
        bits.skip_numbers(5)?;
    }
    Ok(coding)
}

/// The parameters of the hypothetical reference decoder.
fn skip_buffer_model(bits: &mut Bits<'_>, sub_layers: usize) -> Result<()> {
    let models = bits.fixed(2)?.count_ones() as usize;
    let sub_pictures = models > 0 && bits.flag()?;
    if models > 0 {
        bits.skip(if sub_pictures { 46 } else { 23 });
    }
    for _ in 0..=sub_layers {
        let fixed_rate = bits.flag()? || bits.flag()?;
        bits.skip_numbers(usize::from(fixed_rate))?;
        let low_delay = !fixed_rate && bits.flag()?;
        let buffers = if low_delay { 1 } else { bits.unsigned(31, "number of buffers")? + 1 };
        for _ in 0..models * buffers {
            bits.skip_numbers(if sub_pictures { 4 } else { 2 })?;
            bits.skip(1);
        }
    }
    Ok(())
}
