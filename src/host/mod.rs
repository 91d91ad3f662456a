//! Safe wrappers over Tcl, Tk and the window systems, and all that differs between their versions.
//!
//! Nothing here but [`Wake`] may leave the thread of its interpreter, and the types say so.

mod error;
mod guard;
mod loan;
mod pages;
mod panics;
pub mod screen;
pub mod sys;
mod tcl;
mod tk;
#[cfg(windows)]
mod windows;
#[cfg(unix)]
mod x11;

pub use error::{Error, Result};
pub use guard::entry_point;
pub use loan::with_loan;
pub use panics::catch_panic;
pub use sys::is_tcl9;
pub use tcl::channel::{Channel, OwnedChannel, native_path};
pub use tcl::command::{Command, lookup, matching_name, wrong_args};
pub use tcl::event::{Hook, Timer, Wake, Waker};
pub use tcl::interp::{Interp, WeakInterp};
pub use tcl::obj::Obj;
use tcl::text;
pub use tk::changes::Changes;
pub use tk::options::Stored;
pub use tk::paint::{Compose, Placement};
pub use tk::photo::Photo;
pub use tk::scratch::Scratch;
pub use tk::watch::Watch;
pub use tk::{Tk, format, image_type, photo_type};
