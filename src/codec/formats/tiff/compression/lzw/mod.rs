//! LZW, in TIFF 6's form. The older one, which is like GIF's, is read too.

mod decode;
mod encode;

pub use decode::open;
pub use encode::pack;

const CLEAR: usize = 256;
const END: usize = 257;
const CODES: usize = 4096;
