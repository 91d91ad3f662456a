//! Pictures as lists of rows of colours: what `put` takes and `data` gives, and Tk 9's `default`.

mod colour;
mod parse;
mod plain;
mod spell;

pub use colour::Syntax;
pub use parse::{may_be_list, parse, starts_like_list};
pub(super) use plain::ColourList;
pub use spell::{Style, spell};

/// The name of the format.
pub const DEFAULT: &str = "default";
