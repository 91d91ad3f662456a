//! The editing that interfaces need. Each function makes a new picture.

pub mod blur;
pub mod frame;
pub mod recolour;
pub mod rotate;
mod weighted;
