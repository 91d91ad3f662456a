//! RGBA pixels in memory, and arithmetic on them. Knows neither file formats nor Tcl.
#![forbid(unsafe_code)]

pub mod alpha;
pub mod blend;
pub mod colour;
pub mod edit;
pub mod flatten;
mod image;
pub mod mapping;
pub mod memory;
pub mod parallel;
pub mod pipeline;
pub mod quantise;
pub mod rows;
pub mod scale;
pub mod stamp;
pub mod turn;
mod view;
pub mod yuv;
pub mod zoom;

pub use image::Image;
pub use memory::OutOfMemory;
pub use turn::Orientation;
pub use view::{Rect, View, ViewMut};

/// Red, green, blue and straight (not premultiplied) alpha.
pub type Rgba = [u8; 4];
