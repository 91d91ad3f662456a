//! What reading and writing both know of the headers.

use crate::codec::Report;

pub const FILE_HEADER_LEN: usize = 14;
pub const METRES_PER_INCH: f64 = 0.0254;

pub fn report(width: usize, height: usize, dpi: (f64, f64), bits: usize) -> Report {
    Report::sized(width, height).dpi(Some(dpi)).field("Bits per pixel", bits)
}

pub fn whole_dpi((x, y): (u32, u32)) -> (f64, f64) {
    let dpi =
        |per_metre: u32| (f64::from(per_metre.cast_signed().max(0)) * METRES_PER_INCH).round();
    (dpi(x), dpi(y))
}
