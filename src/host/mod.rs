//! Safe wrappers over Tcl and Tk, and all that differs between 8.6 and 9.
//!
//! Nothing here but [`Wake`] may leave the thread of its interpreter, and the types say so.

mod channel;
mod command;
mod error;
mod event;
pub mod format;
mod guard;
pub mod image_type;
mod interp;
mod obj;
mod pages;
mod photo;
pub mod screen;
pub mod sys;
mod text;
mod tk;

pub use channel::{Channel, OwnedChannel, native_path};
pub use command::{Command, lookup, matching_name, wrong_args};
pub use error::{Error, Result};
pub use event::{Hook, Timer, Wake, Waker};
pub use guard::{catch_panic, entry_point};
pub use interp::{Interp, WeakInterp};
pub use obj::Obj;
pub use photo::{Compose, Photo, Placement, Watch};
pub use sys::is_tcl9;
pub use tk::Tk;
