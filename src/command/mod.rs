//! What scripts call: the `ferrotype` and `wmf` commands, and the `pixmap` image type.
#![forbid(unsafe_code)]

pub mod ferrotype;
pub mod pixmap;
pub mod wmf;
