//! Errors in the words of Tk's own reader, which scripts may match.

use crate::codec::{Error, Kind, Source};

macro_rules! fault {
    ($code:literal, $($message:tt)+) => {
        $crate::codec::Error::corrupt(format_args!($($message)+))
            .verbatim()
            .with_code(&["TK", "IMAGE", "PNG", $code])
    };
}
pub(super) use fault;

pub fn early_end(source: &Source<'_>) -> Error {
    let error = match source.file_name {
        Some(_) => fault!("EOF", "unexpected end of file"),
        None => fault!("EARLY_END", "unexpected end of image data"),
    };
    Error { kind: Kind::Truncated, ..error }
}

pub fn bad_checksum() -> Error {
    fault!("CRC", "CRC check failed")
}

pub fn bad_deflate() -> Error {
    Error::corrupt("data error").verbatim().with_code(&["TCL", "ZLIB", "DATA"])
}
