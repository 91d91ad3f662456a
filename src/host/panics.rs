//! Stopping a panic before it reaches C.

use std::panic::{self, AssertUnwindSafe};

use super::{Error, Result};

/// Runs `body`, turning a panic into an error.
pub fn catch_panic<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
        Err(Error::new(
            format_args!("internal error in Ferrotype: {text}"),
            &["FERROTYPE", "PANIC"],
        ))
    })
}

/// For callbacks that have nobody to report to.
pub(super) fn quietly(body: impl FnOnce()) {
    let _ = panic::catch_unwind(AssertUnwindSafe(body));
}
