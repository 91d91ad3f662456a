//! This system's cameras.

use std::io;

#[cfg(windows)]
use super::foundation as backend;
#[cfg(target_os = "linux")]
use super::v4l2 as backend;
use super::{Device, Listing};

pub fn list() -> Vec<Listing> {
    backend::list()
}

/// Opens a camera that [`list`] names.
pub fn open(name: &str) -> io::Result<Box<dyn Device>> {
    let device = backend::open(name)?;
    if device.formats().is_empty() {
        return Err(io::Error::other("it offers no pixel format that can be converted"));
    }
    Ok(device)
}

#[cfg(not(any(windows, target_os = "linux")))]
mod backend {
    use super::{Device, Listing, io};

    pub fn list() -> Vec<Listing> {
        Vec::new()
    }

    pub fn open(_name: &str) -> io::Result<Box<dyn Device>> {
        Err(io::Error::other("on this system only \"file:PATH\" can be opened"))
    }
}
