//! The simple formats.

mod bitmaps;
mod properties;
mod samples;
pub mod support;
mod text;
