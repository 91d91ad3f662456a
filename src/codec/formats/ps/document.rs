//! What can be learnt of PostScript without running it.

use crate::codec::common::Fields;
use crate::codec::common::text::Scanner;

/// Starts an encapsulated file that also has a preview for Windows.
const BINARY_MAGIC: &[u8] = b"\xc5\xd0\xd3\xc6";

/// Keeps the arithmetic on coordinates from overflowing.
const MAX_POINTS: f64 = 1e9;

pub fn is_postscript(head: &[u8]) -> bool {
    head.starts_with(b"%!PS") || head.starts_with(BINARY_MAGIC)
}

/// The PostScript in a file.
pub fn program(file: &[u8]) -> &[u8] {
    if !file.starts_with(BINARY_MAGIC) {
        return file;
    }
    let header = Fields::little(file);
    let rest = file.get(header.u32(4) as usize..).unwrap_or_default();
    rest.get(..header.u32(8) as usize).unwrap_or(rest)
}

/// The bounding box, in points from the bottom left.
pub struct Frame {
    pub x: i64,
    pub y: i64,
    pub width: i64,
    pub height: i64,
}

impl Frame {
    pub fn find(program: &[u8]) -> Option<Self> {
        const COMMENT: &[u8] = b"%%BoundingBox:";
        let value = |at: usize| Scanner(&program[at + COMMENT.len()..]).line().trim_ascii();
        let first = value(memchr::memmem::find(program, COMMENT)?);
        // Included drawings have boxes of their own, so a deferred one is the last.
        let deferred = first.starts_with(b"(atend)");
        Self::parse(if deferred { value(memchr::memmem::rfind(program, COMMENT)?) } else { first })
    }

    fn parse(text: &[u8]) -> Option<Self> {
        let mut words = str::from_utf8(text).ok()?.split_whitespace();
        let mut next =
            || words.next()?.parse().ok().filter(|points: &f64| points.abs() < MAX_POINTS);
        let (x, y) = (next()?.floor() as i64, next()?.floor() as i64);
        let (width, height) = (next()?.ceil() as i64 - x, next()?.ceil() as i64 - y);
        (width > 0 && height > 0).then_some(Self { x, y, width, height })
    }
}
