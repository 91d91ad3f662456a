//! What reading and writing both know of the header.

use crate::codec::Report;

pub const HEADER_LEN: usize = 512;

pub fn report(
    width: usize,
    height: usize,
    channels: usize,
    sample_len: usize,
    rle: bool,
) -> Report {
    Report::sized(width, height)
        .field("Number of channels", channels)
        .field("Bytes per pixel", sample_len)
        .field("Compression", if rle { "rle" } else { "None" })
}
