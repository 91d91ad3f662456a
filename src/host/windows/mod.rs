//! Windows' GDI.

mod blend;
mod capture;

pub use blend::{Surface, Tile};
pub use capture::capture;
