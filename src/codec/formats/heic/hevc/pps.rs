//! The picture parameter set (H.265 7.3.2.3).

use super::bits::{Bits, out_of_range};
use super::scaling::Lists;
use crate::codec::Result;

/// The settings of the deblocking filter.
#[derive(Clone, Copy, Default)]
pub struct Deblocking {
    pub off: bool,
    pub beta_offset: i8,
    pub tc_offset: i8,
}

impl Deblocking {
    pub fn parse(bits: &mut Bits<'_>) -> Result<Self> {
        let off = bits.flag()?;
        let mut offset = || match off {
            true => Ok(0),
            false => bits.signed(6, "deblocking offset").map(|half| 2 * half as i8),
        };
        Ok(Self { off, beta_offset: offset()?, tc_offset: offset()? })
    }
}

/// How the picture is cut into tiles, in one direction.
#[derive(Clone, Default, PartialEq)]
pub struct Cuts {
    count: usize,
    /// The trees in each tile but the last. Empty if the tiles are spread evenly.
    lengths: Vec<usize>,
}

impl Cuts {
    /// Where the tiles begin and end, among `trees`.
    pub fn bounds(&self, trees: usize) -> Result<Vec<usize>> {
        let mut bounds = vec![0];
        for cut in 0..self.count {
            let even = (cut + 1) * trees / (self.count + 1);
            bounds.push(self.lengths.get(cut).map_or(even, |length| bounds[cut] + length));
        }
        bounds.push(trees);
        if bounds.is_sorted_by(|a, b| a < b) { Ok(bounds) } else { Err(out_of_range("tile size")) }
    }
}

#[derive(Clone, Default)]
pub struct Pps {
    pub id: usize,
    pub sps: usize,
    pub dependent_segments: bool,
    /// Bits of a slice header that say nothing of the picture, before and after its type.
    pub unused_bits: [usize; 2],
    pub sign_hiding: bool,
    pub qp: i32,
    /// The largest block that may skip its transform; 0 if none may.
    pub log_max_skipped: usize,
    /// How far down the tree the quantiser may change.
    pub qp_depth: Option<usize>,
    pub chroma_offsets: [i32; 2],
    pub slice_chroma_offsets: bool,
    pub lossless_units: bool,
    pub tiled: bool,
    pub wavefronts: bool,
    /// Across and down.
    pub cuts: [Cuts; 2],
    pub filter_across_tiles: bool,
    pub filter_across_slices: bool,
    pub slice_deblocking: bool,
    pub deblocking: Deblocking,
    pub scaling: Option<Lists>,
    pub slice_extension: bool,
    pub cross_component: bool,
    /// How far down the tree a unit may pick from `unit_chroma_offsets`.
    pub chroma_offset_depth: usize,
    pub unit_chroma_offsets: Vec<[i32; 2]>,
    /// For luma and for chroma.
    pub sao_shifts: [usize; 2],
}

pub fn chroma_offsets(bits: &mut Bits<'_>) -> Result<[i32; 2]> {
    Ok([bits.signed(12, "chroma offset")?, bits.signed(12, "chroma offset")?])
}

impl Pps {
    pub fn parse(payload: &[u8]) -> Result<Self> {
        let bits = &mut Bits::new(payload);
        let mut pps = Self {
            id: bits.unsigned(63, "parameter set number")?,
            sps: bits.unsigned(15, "parameter set number")?,
            dependent_segments: bits.flag()?,
            ..Self::default()
        };
        pps.unused_bits[1] = bits.fixed(1)?;
        pps.unused_bits[0] = bits.fixed(3)?;
        pps.sign_hiding = bits.flag()?;
        bits.skip(1);
        bits.skip_numbers(2)?;
        pps.qp = 26 + bits.signed(74, "quantiser")?;
        bits.skip(1);
        pps.log_max_skipped = 2 * bits.fixed(1)?;
        if bits.flag()? {
            pps.qp_depth = Some(bits.unsigned(3, "quantiser depth")?);
        }
        pps.chroma_offsets = chroma_offsets(bits)?;
        pps.slice_chroma_offsets = bits.flag()?;
        bits.skip(2);
        (pps.lossless_units, pps.tiled, pps.wavefronts) =
            (bits.flag()?, bits.flag()?, bits.flag()?);
        if pps.tiled {
            pps.read_tiles(bits)?;
        }
        pps.filter_across_slices = bits.flag()?;
        if bits.flag()? {
            pps.slice_deblocking = bits.flag()?;
            pps.deblocking = Deblocking::parse(bits)?;
        }
        if bits.flag()? {
            pps.scaling = Some(Lists::parse(bits)?);
        }
        bits.skip(1);
        bits.skip_numbers(1)?;
        pps.slice_extension = bits.flag()?;
        if bits.flag()? && bits.fixed(8)? & 0x80 != 0 {
            pps.read_range_extension(bits)?;
        }
        Ok(pps)
    }

    fn read_tiles(&mut self, bits: &mut Bits<'_>) -> Result<()> {
        for cuts in &mut self.cuts {
            cuts.count = bits.unsigned(255, "number of tiles")?;
        }
        if !bits.flag()? {
            for cuts in &mut self.cuts {
                for _ in 0..cuts.count {
                    cuts.lengths.push(bits.unsigned(1 << 12, "tile size")? + 1);
                }
            }
        }
        self.filter_across_tiles = bits.flag()?;
        Ok(())
    }

    fn read_range_extension(&mut self, bits: &mut Bits<'_>) -> Result<()> {
        if self.log_max_skipped > 0 {
            self.log_max_skipped += bits.unsigned(3, "block size")?;
        }
        self.cross_component = bits.flag()?;
        if bits.flag()? {
            self.chroma_offset_depth = bits.unsigned(3, "quantiser depth")?;
            for _ in 0..=bits.unsigned(5, "number of chroma offsets")? {
                self.unit_chroma_offsets.push(chroma_offsets(bits)?);
            }
        }
        self.sao_shifts = [bits.unsigned(6, "SAO scale")?, bits.unsigned(6, "SAO scale")?];
        Ok(())
    }
}
