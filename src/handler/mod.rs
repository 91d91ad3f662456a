//! From a script's `-format` words to a codec and back, and all that a script can see of Img.
#![forbid(unsafe_code)]

pub mod ask_tk;
pub mod base64;
mod bridge;
pub mod colour_list;
pub mod destination;
pub mod errors;
pub mod install;
pub mod loading;
pub mod metadata;
pub mod options;
pub mod origin;
mod output;
mod per_photo;
pub mod provenance;
mod quirks;
pub mod reading;
pub mod registry;
mod settings;
mod verbose;
mod window;
pub mod writing;

pub use settings::{Profile, Settings};
