//! The one interface behind which every source of frames sits.

use std::io;
use std::time::Duration;

use super::{Control, Format, Frame};

/// A camera that is plugged in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    /// What `open` takes.
    pub name: String,
    pub label: String,
}

#[derive(Debug)]
pub enum StartError {
    Format(io::Error),
    Streaming(io::Error),
}

pub trait Device {
    /// The formats that can be converted. There is at least one, and they never change.
    fn formats(&self) -> &[Format];

    /// Begins to capture in the format with this index. Only one stream may exist at a time.
    fn start(&self, format: usize) -> Result<Box<dyn Stream>, StartError>;

    /// The controls as they are now.
    fn controls(&self) -> Vec<Control> {
        Vec::new()
    }

    fn set_control(&self, _id: u32, _value: i64) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Capture in progress, which ends when this is dropped.
pub trait Stream: Send {
    /// The next frame, or `None` if no whole one came in time. An error means the device is lost.
    fn next_frame(&mut self, patience: Duration) -> io::Result<Option<Frame>>;
}
