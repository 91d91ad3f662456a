//! What can go wrong in a codec, sorted by who can put it right.

use std::fmt;

use crate::pixels::OutOfMemory;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The data ends before the picture does.
    Truncated,
    /// The data breaks its format's rules.
    Corrupt,
    /// The data is sound, but of a variety that we do not handle.
    Unsupported,
    /// There is no frame, icon or page with the number asked for.
    NoSuchIndex,
    /// The caller asked for something impossible.
    Request,
    /// A stated limit was reached.
    Limit,
    Memory,
    Io,
}

/// A failure and its cause.
///
/// The message is a lower-case phrase, which callers put after the names of the format and the
/// file, unless it is [`verbatim`](Self::verbatim).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
    /// Scripts match on this wording, so nothing may be added to it.
    pub verbatim: bool,
    /// The words of an error code that scripts know, in place of the one made from `kind`.
    pub code: &'static [&'static str],
}

impl Error {
    pub fn new(kind: Kind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), verbatim: false, code: &[] }
    }

    pub fn truncated() -> Self {
        Self::new(Kind::Truncated, "the data is truncated")
    }

    pub fn corrupt(message: impl fmt::Display) -> Self {
        Self::new(Kind::Corrupt, message)
    }

    pub fn unsupported(message: impl fmt::Display) -> Self {
        Self::new(Kind::Unsupported, message)
    }

    pub fn request(message: impl fmt::Display) -> Self {
        Self::new(Kind::Request, message)
    }

    pub fn limit(message: impl fmt::Display) -> Self {
        Self::new(Kind::Limit, message)
    }

    pub fn no_such_index(index: usize) -> Self {
        Self::new(Kind::NoSuchIndex, format_args!("no image data for index {index}"))
    }

    /// Marks the message as complete.
    pub fn verbatim(self) -> Self {
        Self { verbatim: true, ..self }
    }

    pub fn with_code(self, code: &'static [&'static str]) -> Self {
        Self { code, ..self }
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
        Self::new(Kind::Memory, format_args!("not enough memory for {bytes} bytes"))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::truncated(),
            std::io::ErrorKind::InvalidData => Self::corrupt(error),
            std::io::ErrorKind::OutOfMemory => Self::new(Kind::Memory, error),
            _ => Self::new(Kind::Io, error),
        }
    }
}
