//! Tests of the codecs and pixel arithmetic that need no Tcl.

mod classic;
mod common;
mod findings;
#[cfg(feature = "heic")]
mod hevc;
mod pixels;
mod tiff;
mod web;
