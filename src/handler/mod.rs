//! The bridge from Tk's photo formats to the codecs, and all that a script can see of Img.
#![forbid(unsafe_code)]

pub mod base64;
mod bridge;
mod colour_list;
pub mod errors;
mod manners;
pub mod metadata;
pub mod options;
pub mod origin;
mod output;
pub mod provenance;
pub mod reading;
pub mod registry;
mod route;
mod settings;
mod verbose;
mod window;
pub mod writing;

pub use settings::{Profile, Settings};
