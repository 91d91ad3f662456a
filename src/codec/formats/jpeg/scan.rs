//! Walking through a scan, a band at a time.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::block::Blocks;
use super::frame::{Frame, Process, Scan};
use super::markers::split_at_marker;
use super::tables::marker;
use super::{arithmetic, coefficients};

/// The stretches of a scan between restart markers.
pub struct Intervals<'a> {
    /// The stretch that is not yet given out, with all that follows, and its number modulo 8.
    rest: Option<(&'a [u8], u8)>,
    expected: u8,
    len: usize,
    left: usize,
}

impl<'a> Intervals<'a> {
    pub fn new(scan: &Scan<'a>) -> Self {
        let len = if scan.restart_interval == 0 { usize::MAX } else { scan.restart_interval };
        Self { rest: Some((scan.data, 0)), expected: 0, len, left: 0 }
    }

    /// Counts one MCU, and gives the next stretch if that MCU begins it.
    #[inline(always)]
    pub fn step(&mut self) -> Option<&'a [u8]> {
        let data = (self.left == 0).then(|| self.advance());
        self.left -= 1;
        data
    }

    fn advance(&mut self) -> &'a [u8] {
        let expected = self.expected;
        (self.left, self.expected) = (self.len, (expected + 1) % 8);
        let Some((data, number)) = self.rest else { return &[] };
        if self.len == usize::MAX {
            return data;
        }
        // A marker or two were lost: leave their part blank, so that the rest stays in place.
        if matches!(number.wrapping_sub(expected) % 8, 1 | 2) {
            return &[];
        }
        let found = split_at_marker(data, |code| code & !7 == marker::FIRST_RESTART);
        self.rest = found.map(|(_, code, rest)| (rest, (code + 1) % 8));
        found.map_or(data, |found| found.0)
    }
}

enum Entropy<'a> {
    Huffman(coefficients::Reader<'a>),
    Arithmetic(Option<arithmetic::Reader<'a>>),
}

/// One block of an MCU: its part, how many that part has across and down, and its place among them.
type Slot = (usize, (usize, usize), (usize, usize));

/// Where the decoding of a scan has got to.
pub struct Progress<'a> {
    scan: &'a Scan<'a>,
    layout: Vec<Slot>,
    intervals: Intervals<'a>,
    entropy: Entropy<'a>,
    dc: [i16; 4],
}

impl<'a> Progress<'a> {
    pub fn new(frame: &Frame, scan: &'a Scan<'a>) -> Self {
        let layout = scan.parts.iter().enumerate().flat_map(|(index, part)| {
            let (across, down) = scan.factors(frame, part);
            (0..across * down).map(move |at| (index, (across, down), (at % across, at / across)))
        });
        let entropy = match frame.arithmetic {
            true => Entropy::Arithmetic(None),
            false => Entropy::Huffman(coefficients::Reader::default()),
        };
        Self {
            scan,
            layout: layout.collect(),
            intervals: Intervals::new(scan),
            entropy,
            dc: [0; 4],
        }
    }

    /// Adds what the scan has for these rows of the frame's MCUs to `band`.
    pub fn read(&mut self, frame: &Frame, rows: Range<usize>, band: &mut [Blocks]) {
        let scan = self.scan;
        let (across, down) = scan.mcus(frame);
        let scale = match &scan.parts[..] {
            [part] => frame.components[part.component].down,
            _ => 1,
        };
        let size = (across, (rows.end * scale).min(down) - rows.start * scale);
        let kind = match (frame.process, scan.first, scan.refines) {
            (Process::Sequential, ..) => SEQUENTIAL,
            (_, 0, _) => DC,
            (.., false) => BEGIN_AC,
            (.., true) => REFINE_AC,
        };
        // No vectors here, but newer processors shift and count bits in fewer steps.
        dispatch!(Level::new(), _simd => match kind {
            _ if frame.arithmetic => self.arithmetic(size, band),
            SEQUENTIAL => self.huffman::<SEQUENTIAL>(size, band),
            DC => self.huffman::<DC>(size, band),
            BEGIN_AC => self.huffman::<BEGIN_AC>(size, band),
            _ => self.huffman::<REFINE_AC>(size, band),
        });
    }

    #[inline(always)]
    fn huffman<const KIND: u8>(&mut self, (columns, rows): (usize, usize), band: &mut [Blocks]) {
        let Entropy::Huffman(mut reader) = self.entropy else { return };
        let scan = self.scan;
        for row in 0..rows {
            for column in 0..columns {
                if let Some(data) = self.intervals.step() {
                    (reader, self.dc) = (coefficients::Reader::new(data), [0; 4]);
                }
                if reader.bits.is_overrun() {
                    continue;
                }
                for &(index, (across, down), (x, y)) in &self.layout {
                    let (part, dc) = (&scan.parts[index], &mut self.dc[index]);
                    let (block, present) =
                        band[part.component].at(column * across + x, row * down + y);
                    match (KIND, &part.tables) {
                        (SEQUENTIAL, [Some(dc_table), Some(ac_table)]) => {
                            block[0] = reader.dc(dc_table, dc);
                            *present |= u64::from(reader.sequential(ac_table, block));
                        }
                        (DC, [Some(table), _]) => block[0] = reader.dc(table, dc) << scan.shift,
                        (DC, _) => block[0] |= (reader.bits.take(1) as i16) << scan.shift,
                        (BEGIN_AC, [_, Some(table)]) => reader.begin(scan, table, block, present),
                        (REFINE_AC, [_, Some(table)]) => reader.refine(scan, table, block, present),
                        _ => {}
                    }
                }
            }
        }
        self.entropy = Entropy::Huffman(reader);
    }

    fn arithmetic(&mut self, (columns, rows): (usize, usize), band: &mut [Blocks]) {
        let Entropy::Arithmetic(reader) = &mut self.entropy else { return };
        for (row, column) in (0..rows * columns).map(|at| (at / columns, at % columns)) {
            if let Some(data) = self.intervals.step() {
                (*reader, self.dc) = (Some(arithmetic::Reader::new(data)), [0; 4]);
            }
            let Some(reader) = reader else { return };
            for &(index, (across, down), (x, y)) in &self.layout {
                let part = &self.scan.parts[index];
                let (block, present) = band[part.component].at(column * across + x, row * down + y);
                reader.block(self.scan, part, &mut self.dc[index], block, present);
            }
        }
    }
}

// The kinds of Huffman scan. Each gets a loop of its own.
const SEQUENTIAL: u8 = 0;
const DC: u8 = 1;
const BEGIN_AC: u8 = 2;
const REFINE_AC: u8 = 3;
