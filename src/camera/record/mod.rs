//! Recording frames as an AVI file or as a stream of JPEGs.

mod container;
mod output;
mod queue;
mod recorder;

pub use container::{Boundary, Container};
pub use output::{Destination, Output};
pub use queue::Tap;
pub use recorder::{Outcome, Recorder, Settings};
