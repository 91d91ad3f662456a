//! The command's own errors.

use crate::host::Error;

pub fn error(message: impl std::fmt::Display, code: &str) -> Error {
    Error::new(message, &["FERROTYPE", "WMF", code])
}
