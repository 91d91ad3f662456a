//! The header of a slice segment (H.265 7.3.6).

use super::bits::{Bits, out_of_range};
use super::pps::{self, Deblocking, Pps};
use super::sps::{References, Sps};
use crate::codec::{Error, Result};

/// What all the segments of a slice share.
#[derive(Clone, Copy, Default)]
pub struct Slice {
    /// Its first tree, counted along the rows of the picture.
    pub address: usize,
    /// For luma and for chroma.
    pub sao: [bool; 2],
    pub qp: i32,
    /// With those of the picture added.
    pub chroma_offsets: [i32; 2],
    pub unit_chroma_offsets: bool,
    pub deblocking: Deblocking,
    pub filter_across: bool,
}

#[derive(Clone, Copy)]
pub struct Segment<'a> {
    pub pps: &'a Pps,
    pub slice: Slice,
    /// Its first tree. The segment carries on a slice unless that is the slice's first.
    pub address: usize,
    pub data: &'a [u8],
}

/// Whether the segment begins a picture, and the number of its parameter set.
pub fn opening(bits: &mut Bits<'_>, kind: u8) -> Result<(bool, usize)> {
    let first = bits.flag()?;
    bits.skip(usize::from(kind >= 16));
    Ok((first, bits.unsigned(63, "parameter set number")?))
}

impl<'a> Segment<'a> {
    /// `before` is the slice of the last segment.
    pub fn parse(
        payload: &'a [u8],
        kind: u8,
        sps: &Sps,
        pps: &'a Pps,
        before: Slice,
    ) -> Result<Self> {
        let bits = &mut Bits::new(payload);
        let (first, _) = opening(bits, kind)?;
        let dependent = !first && pps.dependent_segments && bits.flag()?;
        let address = if first { 0 } else { bits.index(sps.trees().0 * sps.trees().1)? };
        let slice = match dependent {
            true => before,
            false => Slice { address, ..Slice::parse(bits, kind, sps, pps)? },
        };
        // Each substream is found by reading the one before, so their offsets are not needed.
        if (pps.tiled || pps.wavefronts)
            && let count @ 1.. = bits.unsigned(1 << 20, "number of substreams")?
        {
            let len = bits.unsigned(31, "substream offset")? + 1;
            bits.skip(count * len);
        }
        if pps.slice_extension {
            let len = bits.unsigned(256, "slice extension")?;
            bits.skip(8 * len);
        }
        if !bits.flag()? {
            return Err(Error::corrupt("an HEVC slice header is damaged"));
        }
        Ok(Self { pps, slice, address, data: bits.rest()? })
    }
}

impl Slice {
    fn parse(bits: &mut Bits<'_>, kind: u8, sps: &Sps, pps: &Pps) -> Result<Self> {
        const INTRA: usize = 2;
        bits.skip(pps.unused_bits[0]);
        if bits.unsigned(INTRA, "slice type")? != INTRA {
            return Err(Error::unsupported(
                "a picture that is predicted from another is not supported",
            ));
        }
        bits.skip(pps.unused_bits[1]);
        if !matches!(kind, 19 | 20) {
            skip_references(bits, &sps.references)?;
        }
        let sao = [sps.sao && bits.flag()?, sps.sao && sps.components() > 1 && bits.flag()?];
        let qp = pps.qp + bits.signed(128, "quantiser")?;
        if !(-6 * (sps.depths[0] as i32 - 8)..=51).contains(&qp) {
            return Err(out_of_range("quantiser"));
        }
        let own = if pps.slice_chroma_offsets { pps::chroma_offsets(bits)? } else { [0; 2] };
        let chroma_offsets = [0, 1].map(|index| pps.chroma_offsets[index] + own[index]);
        let unit_chroma_offsets = !pps.unit_chroma_offsets.is_empty() && bits.flag()?;
        let overridden = pps.slice_deblocking && bits.flag()?;
        let deblocking = if overridden { Deblocking::parse(bits)? } else { pps.deblocking };
        let unfiltered = deblocking.off && sao == [false; 2];
        let filter_across = pps.filter_across_slices && (unfiltered || bits.flag()?);
        Ok(Self {
            address: 0,
            sao,
            qp,
            chroma_offsets,
            unit_chroma_offsets,
            deblocking,
            filter_across,
        })
    }
}

fn skip_references(bits: &mut Bits<'_>, references: &References) -> Result<()> {
    bits.skip(references.order_bits);
    if bits.flag()? {
        bits.index(references.short_term.len())?;
    } else {
        references.read_set(bits, true)?;
    }
    if let Some(known) = references.long_term {
        let listed = if known > 0 { bits.unsigned(known, "number of references")? } else { 0 };
        for index in 0..listed + bits.unsigned(32, "number of references")? {
            if index < listed {
                bits.index(known)?;
            } else {
                bits.skip(references.order_bits + 1);
            }
            if bits.flag()? {
                bits.skip_numbers(1)?;
            }
        }
    }
    bits.skip(usize::from(references.temporal_vectors));
    Ok(())
}
