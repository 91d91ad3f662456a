//! The lossless process (T.81 annex H), which predicts each sample from its neighbours.

use super::arithmetic;
use super::colour::{Painter, Plane};
use super::frame::{Frame, Scan};
use super::huffman::Bits;
use super::scan::Intervals;
use crate::codec::Result;
use crate::pixels::{ViewMut, memory};

pub fn decode(painter: &Painter<'_>, scans: &[Scan<'_>], out: ViewMut<'_>) -> Result<()> {
    let frame = painter.frame;
    let (across, down) = frame.mcus();
    let mut planes = Vec::new();
    for component in &frame.components {
        let stride = across * component.across;
        let samples = memory::zeroed(stride * (down * component.down + 1))?;
        planes.push(Plane { samples, stride, top: 0 });
    }
    let full = u32::from(frame.full());
    for scan in scans {
        read_scan(frame, scan, |component, x, y, sample| {
            let Plane { samples, stride, .. } = &mut planes[component];
            samples[(y + 1) * *stride + x] = ((u32::from(sample) * 255 + full / 2) / full) as u8;
        })?;
    }
    planes.truncate(painter.conversion.components(frame));
    painter.paint(&planes, &mut Default::default(), 0, out);
    Ok(())
}

/// A sample, and by how much it differed from its prediction.
type Cell = [i32; 2];

/// A component's latest rows: those of one MCU and the one above them, used in rotation.
struct Recent {
    cells: Vec<Cell>,
    stride: usize,
}

impl Recent {
    const ROWS: usize = 8;

    fn at(&mut self, x: usize, y: usize) -> &mut Cell {
        &mut self.cells[y % Self::ROWS * self.stride + x]
    }
}

/// Hands `store` the component, the column, the row and the value of each sample.
pub fn read_scan(
    frame: &Frame,
    scan: &Scan<'_>,
    mut store: impl FnMut(usize, usize, usize, u16),
) -> Result<()> {
    let (columns, rows) = scan.mcus(frame);
    let mut recent = Vec::new();
    for part in &scan.parts {
        let stride = frame.mcus().0 * frame.components[part.component].across;
        recent.push(Recent { cells: memory::zeroed(stride * Recent::ROWS)?, stride });
    }
    let mut intervals = Intervals::new(scan);
    let (mut bits, mut coder) = (Bits::default(), arithmetic::Reader::new(&[]));
    let mut start = (0, 0);
    for (row, column) in (0..rows * columns).map(|at| (at / columns, at % columns)) {
        if let Some(data) = intervals.step() {
            (bits, coder, start) = (Bits::new(data), arithmetic::Reader::new(data), (column, row));
        }
        for (part, recent) in scan.parts.iter().zip(&mut recent) {
            let (across, down) = scan.factors(frame, part);
            for at in 0..across * down {
                let (x, y) = (column * across + at % across, row * down + at / across);
                let first_row = y == start.1 * down;
                let has_left = x > if first_row { start.0 * across } else { 0 };
                let left = has_left.then(|| *recent.at(x - 1, y));
                let above = (!first_row).then(|| *recent.at(x, y - 1));
                let prediction = match (left, above) {
                    (None, None) => 1 << (u32::from(frame.precision) - scan.shift - 1),
                    (Some([only, _]), None) | (None, Some([only, _])) => only,
                    (Some([a, _]), Some([b, _])) => {
                        predict(scan.first, a, b, recent.at(x - 1, y - 1)[0])
                    }
                };
                let difference = if let Some(table) = &part.tables[0] {
                    bits.refill();
                    let (symbol, value) = bits.symbol(table);
                    if symbol.run == 1 { 32768 } else { value }
                } else {
                    coder.sample(
                        scan,
                        part,
                        left.unwrap_or_default()[1],
                        above.unwrap_or_default()[1],
                    )
                };
                let sample = (prediction + difference) & 0xffff;
                *recent.at(x, y) = [sample, difference];
                store(part.component, x, y, (sample << scan.shift) as u16 & frame.full());
            }
        }
    }
    Ok(())
}

fn predict(predictor: usize, left: i32, above: i32, corner: i32) -> i32 {
    match predictor {
        1 => left,
        2 => above,
        3 => corner,
        4 => left + above - corner,
        5 => left + ((above - corner) >> 1),
        6 => above + ((left - corner) >> 1),
        7 => (left + above) >> 1,
        _ => 0,
    }
}
