//! Image file formats, each behind [`Codec`] and listed in [`FORMATS`]. Knows nothing of Tcl.
#![forbid(unsafe_code)]

mod canvas;
pub mod common;
mod contract;
pub mod deflate;
mod error;
pub mod exif;
pub mod foreign;
pub mod formats;
mod info;
pub mod limits;
pub mod options;
mod plan;
mod prefix_code;
mod source;
mod table;

pub use contract::{Animation, Codec, Encoded};
pub use error::{Error, Kind, Result};
pub use info::{Disposal, FrameControl, Info, Line, Metadata, Report, Timeline};
pub use options::{ReadOptions, WriteOptions};
pub use plan::Plan;
pub use source::{HEAD_LEN, INLINE_NAME, Memo, Source};
pub use table::{FORMATS, Format};
