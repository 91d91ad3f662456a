//! Image file formats, each behind [`Codec`] and listed in [`FORMATS`]. Knows nothing of Tcl.
#![forbid(unsafe_code)]

mod canvas;
mod common;
mod contract;
mod deflate;
mod error;
mod exif;
pub mod foreign;
mod info;
pub mod limits;
pub mod options;
mod plan;
mod prefix_code;
mod source;
mod table;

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

pub use contract::{Animation, Codec, Encoded};
pub use error::{Error, Kind, Result};
pub use info::{Disposal, FrameControl, Info, Line, Metadata, Report, Timeline};
pub use options::{ReadOptions, WriteOptions};
pub use plan::Plan;
pub use source::{HEAD_LEN, INLINE_NAME, Memo, Source};
pub use table::{FORMATS, Format};
