//! What scripts call: the `ferrotype` and `wmf` commands, the view widget, and the `pixmap` image type.
#![forbid(unsafe_code)]

pub mod ferrotype;
pub mod pixmap;
pub mod view;
pub mod wmf;
