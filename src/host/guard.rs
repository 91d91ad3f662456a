//! The ways in from C. Every callback goes through one, so that no panic crosses back.

use std::ffi::c_int;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::sys::tcl::{Tcl_NewStringObj, Tcl_SetObjResult};
use super::sys::{self, sized, types};
use super::{Error, Interp, Obj, Result};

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

/// For callbacks that leave a result in the interpreter and return a status.
///
/// # Safety
/// `interp` is a live interpreter of this thread.
pub(super) unsafe fn answer(
    interp: *mut types::Interp,
    body: impl FnOnce(&Interp) -> Result<Obj>,
) -> c_int {
    // SAFETY: the caller's promise.
    let interp = unsafe { Interp::from_raw(interp) };
    match catch_panic(|| body(&interp)) {
        Ok(result) => {
            interp.set_result(&result);
            types::OK
        }
        Err(error) => interp.raise(&error),
    }
}

/// Tcl_Finalize unloads extensions, while a thread of ours may still be running. On other systems
/// the linker sees to this.
#[cfg(windows)]
fn stay_loaded() {
    use ::windows::Win32::System::LibraryLoader::*;
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    let within = ::windows::core::PCWSTR(stay_loaded as *const u16);
    // SAFETY: with these flags the name is any address in the library.
    let _ = unsafe { GetModuleHandleExW(flags, within, &mut Default::default()) };
}

/// The body of a function that `load` calls.
///
/// # Safety
/// `interp` is a live interpreter of this thread.
pub unsafe fn entry_point(
    interp: *mut types::Interp,
    body: impl FnOnce(&Interp) -> Result<()>,
) -> c_int {
    // A panic reaches the script as an error, so it need not be printed too. The hook is this
    // library's own: other Rust code in the process has its own copy of the standard library.
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| panic::set_hook(Box::new(|_| ())));
    #[cfg(windows)]
    stay_loaded();
    // SAFETY: the caller's promise.
    unsafe {
        if let Err(reason) = sys::adopt(interp) {
            if let Some(reason) = reason {
                let message = sized!(Tcl_NewStringObj(reason.as_ptr(), reason.len() as Size));
                Tcl_SetObjResult(interp, message);
            }
            return types::ERROR;
        }
        answer(interp, |interp| body(interp).map(|()| Obj::empty()))
    }
}
