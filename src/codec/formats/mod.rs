//! One module for each format.

#[cfg(feature = "avif")]
pub mod avif;
pub mod bmp;
pub mod dted;
pub mod flir;
pub mod gif;
pub mod ico;
pub mod jpeg;
#[cfg(feature = "jxl")]
pub mod jxl;
pub mod pcx;
pub mod png;
pub mod ppm;
pub mod ps;
pub mod qoi;
pub mod raw;
pub mod sgi;
pub mod sun;
#[cfg(feature = "svg")]
pub mod svg;
pub mod tga;
pub mod tiff;
pub mod webp;
pub mod xbm;
pub mod xpm;
