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

/// The words are ours, as Tk's message is empty.
pub fn bad_deflate() -> Error {
    fault!("BAD_DATA", "compressed image data is damaged")
}
