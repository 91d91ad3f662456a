//! Showing part of a picture at any scale, in a time that depends on the window's size alone.

mod pyramid;
mod render;

pub use pyramid::Pyramid;
pub use render::{Chequerboard, Scene};
