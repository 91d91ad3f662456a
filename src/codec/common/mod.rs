//! What the formats that we parse by hand share.

pub mod colours;
pub mod confine;
pub mod deep;
pub mod fax;
mod fields;
pub mod floats;
mod input;
pub mod layout;
pub mod packets;
mod picture;
pub mod raster;
pub mod stretch;
pub mod text;
pub mod write;

pub use fields::Fields;
pub use input::{Input, Unpack};
pub use layout::{Layout, Palette};
pub(super) use picture::reads_as;
pub use picture::{Embedded, Picture, Reading, decode, sides};
pub use raster::Raster;
