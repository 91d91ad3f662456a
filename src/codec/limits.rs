//! Bounds on what a file may ask of us. `doc/limits.md` lists them for users.

use super::{Error, Kind, Result};
use crate::pixels::ViewMut;

pub const DEFAULT_MAX_PIXELS: u64 = 750_000_000;

/// The most frames, pages or icons in one file.
pub const MAX_FRAMES: usize = 65_536;

/// The most bytes that compressed text or a colour profile may unpack to.
pub const MAX_METADATA_BYTES: usize = 8 << 20;

/// Refuses a picture of more than `max_pixels`.
pub fn check_pixels(width: usize, height: usize, max_pixels: u64) -> Result<()> {
    if (width as u64).saturating_mul(height as u64) <= max_pixels {
        return Ok(());
    }
    Err(Error::limit(format_args!(
        "{width}x{height} pixels is over the limit of {max_pixels} \
         (raise it with \"ferrotype configure -maxpixels\")"
    )))
}

/// Refuses a header whose picture needs at least `needed` bytes, when only `present` are there.
pub fn check_plausible(width: usize, height: usize, needed: u64, present: u64) -> Result<()> {
    if needed <= present {
        return Ok(());
    }
    Err(Error::new(
        Kind::Truncated,
        format_args!("the data is truncated: {present} bytes cannot hold {width}x{height} pixels"),
    ))
}

/// Refuses tiles whose data comes to `total` bytes only because they all point at the same ones.
///
/// Blank tiles often share a few. `own` is the length of the file and of the decoded picture.
pub fn check_shared(total: u64, own: u64) -> Result<()> {
    if total <= own.saturating_mul(2).saturating_add(1 << 28) {
        return Ok(());
    }
    Err(Error::limit(format_args!(
        "the tiles share their data so much that it comes to {total} bytes"
    )))
}

/// Refuses a file with more than [`MAX_FRAMES`].
pub fn check_frames(count: usize) -> Result<()> {
    if count <= MAX_FRAMES {
        return Ok(());
    }
    Err(Error::limit(format_args!("the number of frames is over the limit of {MAX_FRAMES}")))
}

/// Refuses to fill `out` with a picture of another size.
pub fn check_unchanged(out: &ViewMut<'_>, width: usize, height: usize) -> Result<()> {
    check_same_size((out.width(), out.height()), (width, height))
}

/// Refuses a picture that is not of the size it was described as, since a file can change.
pub fn check_same_size(described: (usize, usize), found: (usize, usize)) -> Result<()> {
    if described == found {
        return Ok(());
    }
    Err(Error::corrupt("the picture's size is not the one in its header"))
}
