//! A Tcl error on its way to the interpreter.

use std::fmt;

use crate::pixels::OutOfMemory;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub message: String,
    /// The words of `errorCode`.
    pub code: Vec<String>,
}

impl Error {
    pub fn new(message: impl fmt::Display, code: &[&str]) -> Self {
        Self { message: message.to_string(), code: code.iter().map(|&word| word.into()).collect() }
    }

    /// The same error code with another message.
    pub fn reworded(self, message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<OutOfMemory> for Error {
    fn from(OutOfMemory(bytes): OutOfMemory) -> Self {
        Self::new(format_args!("not enough memory for {bytes} bytes"), &["FERROTYPE", "MEMORY"])
    }
}
