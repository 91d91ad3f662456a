//! Tests of the codecs and pixel arithmetic that need no Tcl.

mod classic;
mod common;
mod findings;
mod pixels;
mod tiff;
mod web;
