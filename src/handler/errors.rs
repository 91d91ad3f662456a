//! A codec's error, in the words that a script sees.

use super::Profile;
use crate::codec::{self, Kind};
use crate::host::Error;

/// What was being done when a codec failed.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub verb: &'static str,
    pub format: &'a str,
    pub file: Option<&'a str>,
}

impl<'a> Task<'a> {
    pub fn reading(format: &'a str, file: Option<&'a str>) -> Self {
        Self { verb: "read", format, file }
    }

    pub fn writing(format: &'a str, file: Option<&'a str>) -> Self {
        Self { verb: "write", format, file }
    }

    pub fn failed(self, error: codec::Error) -> Error {
        let format = self.format.to_uppercase();
        let kind = match error.kind {
            Kind::Truncated => "TRUNCATED",
            Kind::Corrupt => "CORRUPT",
            Kind::Unsupported => "UNSUPPORTED",
            Kind::NoSuchIndex => "INDEX",
            Kind::Request => "REQUEST",
            Kind::Limit => "LIMIT",
            Kind::Memory => "MEMORY",
            Kind::Io => "IO",
        };
        let ours = ["FERROTYPE", kind, &format];
        let code = if error.code.is_empty() { &ours } else { error.code };
        match self.file {
            _ if error.verbatim => Error::new(&error, code),
            Some(file) => Error::new(
                format_args!("couldn't {} {format} file \"{file}\": {error}", self.verb),
                code,
            ),
            None => Error::new(format_args!("couldn't {} {format} data: {error}", self.verb), code),
        }
    }
}

/// Puts an index past the end in the words of the handler that we stand in for.
pub fn reword_index(
    error: codec::Error,
    format: &str,
    index: Option<i64>,
    voice: Option<Profile>,
) -> codec::Error {
    let (Kind::NoSuchIndex, Some(index)) = (error.kind, index) else { return error };
    let say = |message: &str| codec::Error::new(Kind::NoSuchIndex, message).verbatim();
    let capital = voice == Some(Profile::Img2);
    match format {
        "gif" if capital => {
            say("No image data for this index").with_code(&["TK", "IMAGE", "GIF", "NO_DATA"])
        }
        "gif" => say("no image data for this index").with_code(&["TK", "IMAGE", "GIF", "NO_DATA"]),
        "tiff" => say("no image data for this index"),
        "ico" => say(&format!("Invalid icon index: {index}")),
        _ => error,
    }
}

/// Tk's error for data that no format claims, and what the data is if that can be told.
pub fn unrecognised(file: Option<&str>, reason: Option<&str>) -> Error {
    let reason = reason.map(|reason| format!(": {reason}")).unwrap_or_default();
    match file {
        // Tk itself has the words of the two codes in different orders.
        Some(file) => Error::new(
            format_args!("couldn't recognize data in image file \"{file}\"{reason}"),
            &["TK", "PHOTO", "IMAGE", "UNRECOGNIZED_DATA"],
        ),
        None => Error::new(
            format_args!("couldn't recognize image data{reason}"),
            &["TK", "IMAGE", "PHOTO", "UNRECOGNIZED_DATA"],
        ),
    }
}

pub fn not_writable(format: &str) -> Error {
    let code = ["FERROTYPE", "UNSUPPORTED", &format.to_uppercase()];
    Error::new(format_args!("Writing not supported for format {format}"), &code)
}
