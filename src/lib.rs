//! Image formats and cameras for Tcl/Tk, in one loadable library.
//!
//! `doc/architecture.md` describes the layers. Each module here uses only those above it.

#[cfg(feature = "avif")]
pub mod quiet_av1;

pub mod pixels;

pub mod codec;

pub mod camera;

pub mod host;

pub mod handler;

mod photo;

pub mod command;

mod package;
