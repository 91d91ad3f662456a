//! The layout of a picture and of its scans.

use std::sync::Arc;

use super::huffman::Table;
use crate::codec::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Process {
    #[default]
    Sequential,
    Progressive,
    Lossless,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub id: u8,
    /// Blocks across and down in one MCU, the unit in which components are interleaved.
    pub across: usize,
    pub down: usize,
    pub quantiser_slot: usize,
    /// In zigzag order, as it stood at the component's first scan.
    pub quantiser: Option<[u16; 64]>,
}

#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub process: Process,
    pub arithmetic: bool,
    pub precision: u8,
    pub width: usize,
    pub height: usize,
    pub components: Vec<Component>,
    /// The greatest sampling factors.
    pub across: usize,
    pub down: usize,
}

impl Frame {
    pub fn parse(marker: u8, body: &[u8]) -> Result<Self> {
        let malformed = || Error::corrupt("the frame header is malformed");
        let (&[precision, h1, h0, w1, w0, count], rest) =
            body.split_first_chunk().ok_or_else(malformed)?;
        let (process, precise) = match marker & 3 {
            3 => (Process::Lossless, (2..=16).contains(&precision)),
            2 => (Process::Progressive, matches!(precision, 8 | 12)),
            _ => (Process::Sequential, matches!(precision, 8 | 12)),
        };
        if !precise {
            return Err(Error::unsupported(format_args!("samples cannot have {precision} bits")));
        }
        if !(1..=4).contains(&count) {
            return Err(Error::unsupported(format_args!("{count} components are not supported")));
        }
        let mut frame = Self {
            process,
            arithmetic: marker & 8 != 0,
            precision,
            width: u16::from_be_bytes([w1, w0]).into(),
            height: u16::from_be_bytes([h1, h0]).into(),
            ..Self::default()
        };
        for &[id, factors, slot] in rest.as_chunks().0.get(..count.into()).ok_or_else(malformed)? {
            let (across, down) = (usize::from(factors >> 4), usize::from(factors & 15));
            if !(1..=4).contains(&across) || !(1..=4).contains(&down) || slot > 3 {
                return Err(malformed());
            }
            // Factors are relative, so those of a lone component mean nothing.
            let (across, down) = if count == 1 { (1, 1) } else { (across, down) };
            (frame.across, frame.down) = (frame.across.max(across), frame.down.max(down));
            let quantiser_slot = slot.into();
            frame.components.push(Component { id, across, down, quantiser_slot, quantiser: None });
        }
        Ok(frame)
    }

    /// The side of a block: the lossless process codes single samples.
    pub fn unit(&self) -> usize {
        if self.process == Process::Lossless { 1 } else { 8 }
    }

    /// The greatest sample.
    pub fn full(&self) -> u16 {
        u16::MAX >> (16 - self.precision)
    }

    /// How many MCUs there are, across and down.
    pub fn mcus(&self) -> (usize, usize) {
        let unit = self.unit();
        (self.width.div_ceil(self.across * unit), self.height.div_ceil(self.down * unit))
    }

    /// How many of a component's blocks lie within the picture, across and down.
    pub fn blocks(&self, component: &Component) -> (usize, usize) {
        (
            (self.width * component.across).div_ceil(self.across * self.unit()),
            (self.height * component.down).div_ceil(self.down * self.unit()),
        )
    }
}

/// One component's share in a scan.
pub struct Part {
    pub component: usize,
    /// The numbers of its DC and AC tables.
    pub slots: [usize; 2],
    /// Those of the two Huffman tables that the scan needs.
    pub tables: [Option<Arc<Table>>; 2],
}

pub struct Scan<'a> {
    pub parts: Vec<Part>,
    /// The first and last coefficient in zigzag order. In a lossless scan `first` is the predictor.
    pub first: usize,
    pub last: usize,
    /// Whether this adds one bit to coefficients that an earlier scan began.
    pub refines: bool,
    /// How many low bits are left out.
    pub shift: u32,
    /// MCUs between restart markers; 0 if there are none.
    pub restart_interval: usize,
    /// The arithmetic coder's parameters for each DC and each AC table.
    pub conditioning: [[u8; 4]; 2],
    pub data: &'a [u8],
}

impl Scan<'_> {
    /// The blocks of one of this scan's MCUs that belong to `part`, across and down.
    pub fn factors(&self, frame: &Frame, part: &Part) -> (usize, usize) {
        let component = &frame.components[part.component];
        if self.parts.len() == 1 { (1, 1) } else { (component.across, component.down) }
    }

    /// How many MCUs this scan has, across and down. In a scan of one component each is a block.
    pub fn mcus(&self, frame: &Frame) -> (usize, usize) {
        match &self.parts[..] {
            [part] => frame.blocks(&frame.components[part.component]),
            _ => frame.mcus(),
        }
    }
}
