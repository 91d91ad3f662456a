//! Tests of cameras and recording that need no Tcl.

mod avi;
mod capture;
mod colours;
mod common;
