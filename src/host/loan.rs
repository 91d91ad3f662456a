//! Memory that the application lends, so that a frame from Python need not be copied into Tcl.
//!
//! A script sees only a ticket and never an address, so no script can make us read amiss.

use std::sync::{Mutex, MutexGuard, PoisonError};

struct Loan {
    ticket: u64,
    start: *const u8,
    len: usize,
}

// SAFETY: the lender promises the memory to any thread.
unsafe impl Send for Loan {}

/// The last ticket given out, and the loans that stand.
fn loans() -> MutexGuard<'static, (u64, Vec<Loan>)> {
    static LOANS: Mutex<(u64, Vec<Loan>)> = Mutex::new((0, Vec::new()));
    LOANS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns a ticket for these bytes.
///
/// # Safety
/// `start` is not null, and the bytes stay until [`Ferrotype_Reclaim`] has returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn Ferrotype_Lend(start: *const u8, len: usize) -> u64 {
    let (ticket, loans) = &mut *loans();
    *ticket += 1;
    loans.push(Loan { ticket: *ticket, start, len });
    *ticket
}

/// Ends a loan, once any reading of it is over.
#[unsafe(no_mangle)]
pub extern "C" fn Ferrotype_Reclaim(ticket: u64) {
    loans().1.retain(|loan| loan.ticket != ticket);
}

/// `None` if there is no such loan. `body` must not run a script.
pub fn with_loan<T>(ticket: u64, body: impl FnOnce(&[u8]) -> T) -> Option<T> {
    let loans = loans();
    let loan = loans.1.iter().find(|loan| loan.ticket == ticket)?;
    // SAFETY: the lender's promise, which the lock keeps it to.
    Some(body(unsafe { std::slice::from_raw_parts(loan.start, loan.len) }))
}
