//! Greg Ward's LogLuv: the logarithm of luminance, and CIE u' and v'.
//!
//! It is shown as libtiff shows it, with a luminance of 1 as white and a gamma of 2.

use crate::codec::Result;
use crate::codec::common::packets::{Code, Packets, Stretch, Window, stretches};
use crate::codec::common::write::on_backdrop;
use crate::codec::common::{Input, Unpack};
use crate::codec::formats::tiff::stream::{Stream, by_rows};
use crate::pixels::{Rgba, memory};

#[derive(Clone, Copy)]
pub enum Coding {
    /// 16 bits of luminance, in run-length coded planes of bytes.
    Grey,
    /// The same, and a plane each for u' and v'.
    Runs,
    /// 10 bits of luminance and the 14-bit number of a colour, uncompressed.
    Packed,
}

/// The steps in one unit of u' or v', in the coding with runs.
const UV_STEPS: f32 = 410.0;

/// The u' and v' of white.
const NEUTRAL: (f32, f32) = (4.0 / 19.0, 9.0 / 19.0);

const FROM_XYZ: [[f32; 3]; 3] =
    [[2.690, -1.276, -0.414], [-1.022, 1.978, 0.044], [0.061, -0.224, 1.163]];
const TO_XYZ: [[f32; 3]; 3] =
    [[0.49686, 0.3391, 0.16404], [0.2562, 0.67826, 0.06554], [0.02329, 0.11285, 0.86386]];

/// The packed coding numbers the squares of this side that cover the visible colours.
const CELL: f32 = 0.0035;
const LOWEST_V: f32 = 0.01694;

/// For each row of squares: where it starts, in ten-thousandths of u', and how many it has.
#[rustfmt::skip]
const CELL_ROWS: [(u16, u8); 163] = [
    (2477, 4), (2438, 6), (2417, 7), (2379, 9), (2359, 10), (2322, 12), (2284, 14), (2263, 15),
    (2224, 17), (2204, 18), (2147, 21), (2127, 22), (2107, 23), (2050, 26), (2030, 27), (1992, 29),
    (1955, 31), (1936, 32), (1899, 34), (1862, 36), (1862, 36), (1826, 38), (1790, 40), (1755, 42),
    (1720, 44), (1720, 44), (1686, 46), (1686, 46), (1636, 49), (1586, 52), (1586, 52), (1586, 52),
    (1538, 55), (1538, 55), (1491, 58), (1491, 58), (1427, 62), (1427, 62), (1427, 62), (1383, 65),
    (1383, 65), (1383, 65), (1322, 69), (1322, 69), (1262, 73), (1262, 73), (1262, 73), (1204, 77),
    (1204, 77), (1204, 77), (1204, 77), (1130, 82), (1130, 82), (1130, 82), (1075, 86), (1075, 86),
    (1075, 86), (1075, 86), (1003, 91), (1003, 91), (1003, 91), (951, 95), (951, 95), (951, 95),
    (951, 95), (883, 100), (883, 100), (883, 100), (883, 100), (815, 105), (815, 105), (815, 105),
    (815, 105), (749, 110), (749, 110), (749, 110), (749, 110), (683, 115), (683, 115), (683, 115),
    (683, 115), (636, 119), (636, 119), (636, 119), (636, 119), (572, 124), (572, 124), (572, 124),
    (572, 124), (510, 129), (510, 129), (510, 129), (510, 129), (510, 129), (449, 134), (449, 134),
    (449, 134), (449, 134), (406, 138), (406, 138), (406, 138), (406, 138), (363, 142), (363, 142),
    (363, 142), (363, 142), (321, 146), (321, 146), (321, 146), (321, 146), (279, 150), (279, 150),
    (279, 150), (237, 154), (237, 154), (237, 154), (237, 154), (195, 158), (195, 158), (195, 158),
    (170, 161), (170, 161), (170, 161), (170, 161), (126, 165), (126, 165), (126, 165), (100, 168),
    (100, 168), (100, 168), (90, 170), (90, 170), (90, 170), (62, 173), (62, 173), (51, 175),
    (51, 175), (51, 175), (39, 177), (39, 177), (23, 177), (24, 170), (11, 164), (17, 157),
    (7, 150), (16, 143), (3, 136), (5, 129), (11, 123), (12, 115), (12, 109), (10, 103),
    (7, 97), (3, 89), (24, 82), (33, 76), (32, 69), (41, 62), (60, 55), (88, 47),
    (105, 40), (170, 31), (237, 21),
];

fn product(matrix: &[[f32; 3]; 3], [x, y, z]: [f32; 3]) -> [f32; 3] {
    matrix.map(|[a, b, c]| a * x + b * y + c * z)
}

fn level(light: f32) -> u8 {
    (256.0 * light.sqrt()) as u8
}

fn rgb(luminance: f32, (u, v): (f32, f32)) -> [u8; 3] {
    let xyz =
        [9.0 * u, 4.0 * v, 12.0 - 3.0 * u - 20.0 * v].map(|part| part * luminance / (4.0 * v));
    product(&FROM_XYZ, xyz).map(level)
}

/// Negative luminance, which has the top bit set, is black.
fn luminance(high: u8, low: u8) -> f32 {
    match i16::from_be_bytes([high, low]) {
        code @ 1.. => ((f32::from(code) + 0.5) / 256.0 - 64.0).exp2(),
        _ => 0.0,
    }
}

fn unpack(bytes: [u8; 3]) -> [u8; 3] {
    let word = u32::from_be_bytes([0, bytes[0], bytes[1], bytes[2]]);
    let (code, mut cell) = (word >> 14, word & 0x3fff);
    let luminance = if code == 0 { 0.0 } else { ((code as f32 + 0.5) / 64.0 - 12.0).exp2() };
    for (row, (start, count)) in CELL_ROWS.into_iter().enumerate() {
        let Some(later) = cell.checked_sub(count.into()) else {
            let u = f32::from(start) / 1e4 + (cell as f32 + 0.5) * CELL;
            return rgb(luminance, (u, LOWEST_V + (row as f32 + 0.5) * CELL));
        };
        cell = later;
    }
    rgb(luminance, NEUTRAL)
}

struct Runs;

impl Code for Runs {
    fn packet(&mut self, from: &Window, to: &mut Window) -> (usize, usize) {
        let control = usize::from(from[0]);
        if control >= 128 {
            to[..control - 126].fill(from[1]);
            return (2, control - 126);
        }
        to[..control].copy_from_slice(&from[1..=control]);
        (1 + control, control)
    }
}

/// Gives rows of 8-bit grey or RGB.
pub fn open(input: Input<'_>, width: usize, coding: Coding) -> Result<Stream<'_>> {
    let mut planes = memory::zeroed(width * if matches!(coding, Coding::Grey) { 2 } else { 4 })?;
    Ok(match coding {
        Coding::Packed => {
            let mut input = input;
            by_rows(width * 3, move |row| {
                input.fill(row)?;
                row.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = unpack(*pixel));
                Ok(())
            })
        }
        Coding::Grey | Coding::Runs => {
            let mut packets = Packets::new(input, Runs);
            let channels = planes.len() / width - 1;
            by_rows(width * channels, move |row| {
                packets.fill(&mut planes)?;
                for (x, to) in row.chunks_mut(channels).enumerate() {
                    let luminance = luminance(planes[x], planes[width + x]);
                    let axis =
                        |plane: usize| (f32::from(planes[plane * width + x]) + 0.5) / UV_STEPS;
                    match to {
                        [grey] => *grey = level(luminance),
                        _ => to.copy_from_slice(&rgb(luminance, (axis(2), axis(3)))),
                    }
                }
                Ok(())
            })
        }
    })
}

/// Appends a row in the coding with runs. `planes` has room for four bytes a pixel.
pub fn pack(row: &[Rgba], planes: &mut [u8], bytes: &mut Vec<u8>) {
    let width = row.len();
    for (x, [r, g, b, _]) in row.iter().copied().map(on_backdrop).enumerate() {
        let light = [r, g, b].map(|level| ((f32::from(level) + 0.5) / 256.0).powi(2));
        let [big_x, big_y, big_z] = product(&TO_XYZ, light);
        let [high, low] = ((256.0 * (big_y.log2() + 64.0)) as u16).to_be_bytes();
        let scale = UV_STEPS / (big_x + 15.0 * big_y + 3.0 * big_z);
        let codes = [high, low, (4.0 * big_x * scale) as u8, (9.0 * big_y * scale) as u8];
        codes.into_iter().enumerate().for_each(|(plane, code)| planes[plane * width + x] = code);
    }
    for plane in planes.chunks(width.max(1)).take(4) {
        stretches(plane, 127, |stretch| match stretch {
            Stretch::Run(value, 1) => bytes.extend([1, value]),
            Stretch::Run(value, len) => bytes.extend([(len + 126) as u8, value]),
            Stretch::Literal(literal) => {
                bytes.push(literal.len() as u8);
                bytes.extend_from_slice(literal);
            }
        });
    }
}
