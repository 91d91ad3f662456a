//! Tcl: values, interpreters, commands, channels and events.

pub mod channel;
pub mod command;
mod convert;
pub mod event;
pub mod interp;
pub mod obj;
pub mod text;
