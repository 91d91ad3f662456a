//! Colour profiles, and converting the pixels that they describe to sRGB.

mod cicp;
mod conversion;
mod curve;
mod hdr;
mod icc;
mod matrix;
mod profile;
mod shares;
mod table;

pub use conversion::Conversion;
pub use curve::Encoder;
pub use profile::{Model, Profile};
