//! Tests of the codecs and pixel arithmetic that need no Tcl.

mod classic;
mod common;
mod modern;
mod tiff;
mod web;
