//! AVI files with one video stream.

mod reader;
mod writer;

pub use reader::{Reader, decode_all};
pub use writer::{Writer, chunk_payload};

/// A tag and a length.
const CHUNK_HEADER_LEN: u64 = 8;

/// The same, and the kind of list.
const LIST_HEADER_LEN: u64 = 12;

/// The compression of a Windows bitmap, whose rows hold blue, green and red.
const BITMAP: [u8; 4] = [0; 4];

/// A bitmap's rows are padded to a multiple of this.
const BITMAP_ALIGNMENT: usize = 4;
