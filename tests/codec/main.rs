//! Tests of the codecs and pixel arithmetic that need no Tcl.

mod classic;
mod common;
mod pixels;
mod tiff;
mod web;
