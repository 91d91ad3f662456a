//! Cameras: sources of frames, their conversion, and recording. Knows nothing of Tcl.
//!
//! A running [`Capture`] has two threads. One takes each frame from the [`Stream`] and offers it
//! to the recorder, and the other decodes the newest. A [`record::Recorder`] has a third, which
//! encodes and writes.
#![deny(unsafe_code)]

pub mod avi;
mod capture;
mod control;
mod device;
mod file;
mod format;
#[cfg(windows)]
#[allow(unsafe_code)]
mod foundation;
mod frame;
mod monitor;
mod parameters;
pub mod record;
mod system;
#[cfg(target_os = "linux")]
mod v4l2;

pub use capture::{Capture, Feed, Picture};
pub use control::{Control, ControlKind};
pub use device::{Device, Listing, StartError, Stream};
pub use file::open_file;
pub use format::{Encoding, Format};
pub use frame::{Frame, Layout};
pub use parameters::{Setting, parameters, set_parameter};
pub use system::{list, open};

/// Tells the thread that owns a camera that there is something for it to do.
pub type Notify = std::sync::Arc<dyn Fn() + Send + Sync>;
