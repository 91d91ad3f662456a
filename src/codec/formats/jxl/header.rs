//! Rewriting the image header, to steer `jxl-oxide` round two things that it gets wrong.
//!
//! It misreads the size of a preview. And it tone-maps any lossy picture whose white is said to be
//! over 255 nits, where libjxl, and so every other program, shows that white as white.

use std::ops::Range;

use half::f16;

use crate::codec::Result;
use crate::pixels::memory;

/// The white that the decoder leaves alone, in nits.
const USUAL_WHITE: f32 = 255.0;

/// The matrix from the lossy colour space to linear sRGB, three biases, and four for quantising.
const USUAL_OPSIN: [f32; 16] = [
    11.031_567,
    -9.866_944,
    -0.164_622_99,
    -3.254_147_4,
    4.418_770_3,
    -0.164_622_99,
    -3.658_851_4,
    2.712_923,
    1.945_928_2,
    -0.003_793_073_3,
    -0.003_793_073_3,
    -0.003_793_073_3,
    0.945_349_93,
    0.929_945_5,
    0.950_064_9,
    0.145,
];

/// The four ways in which a number may be stored: what is added, and how many bits follow.
type Forms = [(u32, usize); 4];

const SIDE: Forms = [(1, 9), (1, 13), (1, 18), (1, 30)];
const ENUMERATION: Forms = [(0, 0), (1, 0), (2, 4), (18, 6)];

struct Reader<'a> {
    bytes: &'a [u8],
    /// In bits.
    at: usize,
}

impl Reader<'_> {
    fn bits(&mut self, count: usize) -> Option<u32> {
        let start = self.at;
        self.at += count;
        (0..count).try_fold(0, |value, bit| {
            let at = start + bit;
            Some(value | u32::from(self.bytes.get(at / 8)? >> (at % 8) & 1) << bit)
        })
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.bits(1)? == 1)
    }

    fn number(&mut self, forms: Forms) -> Option<u32> {
        let (least, count) = forms[self.bits(2)? as usize];
        Some(least + self.bits(count)?)
    }

    fn real(&mut self) -> Option<f32> {
        Some(f16::from_bits(self.bits(16)? as u16).to_f32())
    }

    fn size(&mut self, is_preview: bool) -> Option<(u32, u32)> {
        const RATIOS: [(u64, u64); 7] = [(1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1)];
        let in_eights = self.flag()?;
        let side = |reader: &mut Self| match (is_preview, in_eights) {
            (false, false) => reader.number(SIDE),
            (false, true) => Some(8 + 8 * reader.bits(5)?),
            (true, false) => reader.number([(1, 6), (65, 8), (321, 10), (1345, 12)]),
            (true, true) => Some(8 * reader.number([(16, 0), (32, 0), (1, 5), (33, 9)])?),
        };
        let height = side(self)?;
        let width = match (self.bits(3)? as usize).checked_sub(1) {
            None => side(self)?,
            Some(ratio) => (u64::from(height) * RATIOS[ratio].0 / RATIOS[ratio].1) as u32,
        };
        Some((width, height))
    }

    fn skip_animation(&mut self) -> Option<()> {
        self.number([(0, 0), (0, 0), (0, 10), (0, 30)])?;
        self.number([(0, 0), (0, 0), (0, 8), (0, 10)])?;
        self.number([(0, 0), (0, 3), (0, 16), (0, 32)])?;
        self.flag().map(drop)
    }

    fn skip_depth(&mut self) -> Option<()> {
        let is_real = self.flag()?;
        self.number([(0, 0), (0, 0), (0, 0), (0, 6)])?;
        self.bits(if is_real { 4 } else { 0 }).map(drop)
    }

    fn skip_extra_channel(&mut self) -> Option<()> {
        const ALPHA: u32 = 0;
        const SPOT_COLOUR: u32 = 2;
        const FILTER_ARRAY: u32 = 5;
        if self.flag()? {
            return Some(());
        }
        let kind = self.number(ENUMERATION)?;
        self.skip_depth()?;
        self.number([(0, 0), (0, 0), (0, 0), (0, 3)])?;
        let name_len = self.number([(0, 0), (0, 4), (16, 5), (48, 10)])?;
        self.at += 8 * name_len as usize;
        match kind {
            ALPHA => self.at += 1,
            SPOT_COLOUR => self.at += 64,
            FILTER_ARRAY => _ = self.number([(0, 0), (0, 2), (0, 4), (0, 8)])?,
            _ => {}
        }
        Some(())
    }

    fn skip_colour_encoding(&mut self) -> Option<()> {
        const GREY: u32 = 1;
        const XYB: u32 = 2;
        const CUSTOM: u32 = 2;
        if self.flag()? {
            return Some(());
        }
        let (has_icc, space) = (self.flag()?, self.number(ENUMERATION)?);
        if has_icc {
            return Some(());
        }
        for (is_present, numbers) in [(space != XYB, 2), (space != XYB && space != GREY, 6)] {
            if is_present && self.number(ENUMERATION)? == CUSTOM {
                for _ in 0..numbers {
                    self.number([(0, 19), (0, 19), (0, 20), (0, 21)])?;
                }
            }
        }
        if space != XYB {
            if self.flag()? { self.bits(24) } else { self.number(ENUMERATION) }?;
        }
        self.number(ENUMERATION).map(drop)
    }
}

#[derive(Default)]
struct Writer(Vec<bool>);

impl Writer {
    fn put(&mut self, value: u32, count: usize) {
        self.0.extend((0..count).map(|bit| value >> bit & 1 != 0));
    }

    fn copy(&mut self, bytes: &[u8], bits: Range<usize>) {
        self.0.extend(bits.map(|at| bytes[at / 8] >> (at % 8) & 1 != 0));
    }

    fn side(&mut self, len: u32, form: usize) {
        self.put(form as u32, 2);
        self.put(len - 1, SIDE[form].1);
    }
}

/// A header with the optional fields, and the places in bits of the parts that are never changed.
pub struct Header {
    pub size: (u32, u32),
    pub preview: Option<(u32, u32)>,
    orientation: u32,
    /// From the animation to the colour encoding.
    middle: Range<usize>,
    is_lossy: bool,
    white: f32,
    opsin: [f32; 16],
    /// Which weights for upsampling follow.
    weights: u32,
    end: usize,
}

impl Header {
    /// `None` if the header lacks the optional fields, or has extensions, or is damaged.
    /// The same for a height that leaves [`write`](Self::write) too few ways to spell it.
    pub fn read(codestream: &[u8]) -> Option<Self> {
        let mut reader = Reader { bytes: codestream, at: 16 };
        let size = reader.size(false).filter(|size| size.0 <= 1 << 30 && size.1 <= 1 << 18)?;
        if reader.flag()? || !reader.flag()? {
            return None;
        }
        let orientation = reader.bits(3)?;
        if reader.flag()? {
            reader.size(false)?;
        }
        let preview = if reader.flag()? { Some(reader.size(true)?) } else { None };
        let start = reader.at;
        if reader.flag()? {
            reader.skip_animation()?;
        }
        reader.skip_depth()?;
        reader.flag()?;
        for _ in 0..reader.number([(0, 0), (1, 0), (2, 4), (1, 12)])? {
            reader.skip_extra_channel()?;
        }
        let is_lossy = reader.flag()?;
        reader.skip_colour_encoding()?;
        let middle = start..reader.at;
        let mut white = USUAL_WHITE;
        if !reader.flag()? {
            white = reader.real()?;
            reader.at += 33;
        }
        reader.bits(2).filter(|&extensions| extensions == 0)?;
        let (mut opsin, mut weights) = (USUAL_OPSIN, 0);
        if !reader.flag()? {
            if is_lossy && !reader.flag()? {
                opsin.iter_mut().try_for_each(|to| reader.real().map(|found| *to = found))?;
            }
            weights = reader.bits(3)?;
        }
        Some(Self {
            size,
            preview,
            orientation,
            middle,
            is_lossy,
            white,
            opsin,
            weights,
            end: reader.at,
        })
    }

    pub fn is_dimmed_by_decoder(&self) -> bool {
        self.is_lossy && self.white > USUAL_WHITE
    }

    /// Gives the same pixels from a header that states the usual white.
    pub fn rescale_white(&mut self) {
        let factor = USUAL_WHITE / std::mem::replace(&mut self.white, USUAL_WHITE);
        for row in self.opsin[..9].as_chunks_mut::<3>().0 {
            // The last takes up the rounding of the others, so that grey stays grey.
            let [a, b] = [row[0], row[1]].map(|value| f16::from_f32(value * factor).to_f32());
            *row = [a, b, row.iter().sum::<f32>() * factor - a - b];
        }
    }

    /// `filler` picks among ways to spell the same thing, which differ in length.
    fn write(&self, codestream: &[u8], filler: usize) -> Writer {
        let mut out = Writer::default();
        out.put(0x0aff, 16);
        out.put(0, 1);
        out.side(self.size.1, 2 + filler % 2);
        out.put(0, 3);
        out.side(self.size.0, 3);
        out.put(0b10 | self.orientation << 2, 5);
        // A size to show the picture at, which nothing reads.
        out.put(1, 1);
        match filler {
            40.. => out.put(1 | 1 << 6, 9),
            _ => {
                out.put(0, 1);
                out.side(1, filler / 2 % 4);
                let width_form = (filler / 8).checked_sub(1);
                out.put(width_form.is_none().into(), 3);
                width_form.into_iter().for_each(|form| out.side(1, form));
            }
        }
        out.put(0, 1);
        out.copy(codestream, self.middle.clone());
        let real = |out: &mut Writer, value| out.put(f16::from_f32(value).to_bits().into(), 16);
        out.put(0, 1);
        real(&mut out, self.white);
        out.0.extend([false; 33 + 2 + 1]);
        if self.is_lossy {
            let is_usual = self.opsin == USUAL_OPSIN;
            out.put(is_usual.into(), 1);
            self.opsin.iter().filter(|_| !is_usual).for_each(|&value| real(&mut out, value));
        }
        out.put(self.weights, 3);
        out
    }

    /// The codestream with this header in place of its own, and no word of a preview.
    pub fn apply(&self, codestream: &[u8]) -> Result<Vec<u8>> {
        // The header must end at the same place in a byte, so that what follows need not shift.
        let mut ways = (0..42).map(|filler| self.write(codestream, filler));
        let mut out = ways.find(|out| out.0.len() % 8 == self.end % 8).unwrap_or_default();
        out.copy(codestream, self.end..self.end.next_multiple_of(8));
        let rest = &codestream[self.end.div_ceil(8)..];
        let mut bytes = memory::with_capacity(out.0.len() / 8 + rest.len())?;
        bytes.extend(
            out.0
                .chunks(8)
                .map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit))),
        );
        bytes.extend_from_slice(rest);
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_can_be_written_to_end_anywhere_in_a_byte() {
        for size in [(1, 1), (1 << 20, 1 << 18)] {
            let (opsin, white) = (USUAL_OPSIN, USUAL_WHITE);
            let header = Header {
                size,
                preview: None,
                orientation: 0,
                middle: 0..0,
                is_lossy: true,
                white,
                opsin,
                weights: 0,
                end: 0,
            };
            let ends = (0..42)
                .fold(0_u8, |ends, filler| ends | 1 << (header.write(&[], filler).0.len() % 8));
            assert_eq!(ends, 0xff, "{size:?}");
        }
    }
}
