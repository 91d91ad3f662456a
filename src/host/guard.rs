//! The ways in from C for callbacks that have a result. A panic in one becomes a Tcl error.

use std::ffi::c_int;
use std::panic;
use std::sync::Once;

use super::sys::tcl::{Tcl_NewStringObj, Tcl_SetObjResult};
use super::sys::{self, sized, types};
use super::{Interp, Obj, Result, catch_panic};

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
