//! The colour profile that a version 5 header may point to.

use crate::codec::common::Fields;
use crate::codec::{Source, limits};
use crate::pixels::colour::{Model, Profile};

const HEADER_LEN: usize = 124;

/// `at` is where the info header starts. A profile that is only named by its path is not followed.
pub fn find(source: &Source<'_>, at: u64) -> Option<Profile> {
    let bytes = source.array::<HEADER_LEN>(at).ok()?;
    let header = Fields::little(&bytes);
    let (offset, len) = (header.u32(112), header.u32(116) as usize);
    let is_embedded = header.u32(0) as usize == HEADER_LEN && bytes[56..60] == *b"DEBM";
    if !is_embedded || len > limits::MAX_METADATA_BYTES {
        return None;
    }
    Profile::icc(source.window(at + u64::from(offset), len, &mut Vec::new()).ok()?, Model::Rgb)
}
