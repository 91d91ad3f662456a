//! The interpreter.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_int};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::LazyLock;

use crate::host::panics::quietly;
use crate::host::sys::tcl::*;
use crate::host::sys::types::{self, Data};
use crate::host::{Error, Obj, Result, text};

/// A reference that keeps an interpreter's memory valid, even after it is deleted.
///
/// Tcl puts off the interpreter's clean-up until the last reference is gone, so one must not be
/// kept in [`state`](Self::state), in a command or in a pending callback: keep a [`WeakInterp`].
pub struct Interp(NonNull<types::Interp>);

/// A reference that does not delay the interpreter's deletion.
#[derive(Clone)]
pub struct WeakInterp {
    raw: NonNull<types::Interp>,
    alive: std::rc::Weak<Alive>,
}

#[derive(Default)]
struct Alive;

type States = RefCell<Vec<Rc<dyn Any>>>;

impl WeakInterp {
    /// `None` once the interpreter is deleted.
    pub fn upgrade(&self) -> Option<Interp> {
        self.alive.upgrade()?;
        // SAFETY: its state exists, so its memory does. One that is being freed is not preserved.
        unsafe {
            (Tcl_InterpDeleted(self.raw.as_ptr()) == 0).then(|| Interp::from_raw(self.raw.as_ptr()))
        }
    }
}

impl Interp {
    /// # Safety
    /// `raw` is a live interpreter of this thread.
    pub(in crate::host) unsafe fn from_raw(raw: *mut types::Interp) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Tcl_Preserve(raw.cast()) };
        Self(NonNull::new(raw).expect("Tcl gave a null interpreter"))
    }

    pub(in crate::host) fn raw(&self) -> *mut types::Interp {
        self.0.as_ptr()
    }

    pub fn downgrade(&self) -> WeakInterp {
        WeakInterp { raw: self.0, alive: Rc::downgrade(&self.state::<Alive>()) }
    }

    pub fn is_deleted(&self) -> bool {
        // SAFETY: the interpreter is preserved, here and in every block below.
        unsafe { Tcl_InterpDeleted(self.raw()) != 0 }
    }

    pub fn is_safe(&self) -> bool {
        // SAFETY: as above.
        unsafe { Tcl_IsSafe(self.raw()) != 0 }
    }

    /// This interpreter's one `T`, made on first use and dropped when the interpreter is freed.
    pub fn state<T: Default + 'static>(&self) -> Rc<T> {
        let states = self.states();
        let known = states.borrow().iter().find(|state| state.is::<T>()).cloned();
        known.and_then(|state| state.downcast().ok()).unwrap_or_else(|| {
            let state = Rc::<T>::default();
            states.borrow_mut().push(state.clone());
            state
        })
    }

    fn states(&self) -> &States {
        unsafe extern "C" fn release(data: Data, _: *mut types::Interp) {
            // SAFETY: this is the box that `states` gave away.
            quietly(|| drop(unsafe { Box::from_raw(data.cast::<States>()) }));
        }
        // The address keeps two copies of the library in one interpreter apart.
        static KEY: LazyLock<CString> =
            LazyLock::new(|| text::to_c(&format!("ferrotype {:p}", &KEY)));
        // SAFETY: only this function uses the key. The box is freed with the interpreter, which
        // `self` preserves.
        unsafe {
            let mut data = Tcl_GetAssocData(self.raw(), KEY.as_ptr(), ptr::null_mut());
            if data.is_null() {
                data = Box::into_raw(Box::<States>::default()).cast();
                Tcl_SetAssocData(self.raw(), KEY.as_ptr(), release, data);
            }
            &*data.cast::<States>()
        }
    }

    pub fn provide(&self, package: &str, version: &str) -> Result<()> {
        let (package, version) = (text::to_c(package), text::to_c(version));
        // SAFETY: Tcl copies both strings.
        self.check(unsafe {
            Tcl_PkgProvideEx(self.raw(), package.as_ptr(), version.as_ptr(), ptr::null_mut())
        })
    }

    fn result(&self) -> Obj {
        // SAFETY: an interpreter always has a result.
        unsafe { Obj::from_raw(Tcl_GetObjResult(self.raw())) }
    }

    pub(in crate::host) fn set_result(&self, result: &Obj) {
        // SAFETY: both are live.
        unsafe { Tcl_SetObjResult(self.raw(), result.raw()) }
    }

    fn reset(&self) {
        // SAFETY: the interpreter is preserved.
        unsafe { Tcl_ResetResult(self.raw()) }
    }

    /// Leaves an error in the interpreter, and returns the status that goes with it.
    pub(in crate::host) fn raise(&self, error: &Error) -> c_int {
        self.reset();
        self.set_result(&Obj::from(error.message.as_str()));
        let code = Obj::list(error.code.iter().map(String::as_str));
        // SAFETY: both are live.
        unsafe { Tcl_SetObjErrorCode(self.raw(), code.raw()) };
        types::ERROR
    }

    /// Takes the error that a C function has left, and leaves the result empty.
    pub(in crate::host) fn take_error(&self) -> Error {
        let message = self.result().to_string();
        // SAFETY: Tcl returns a new dictionary.
        let options = unsafe { Obj::from_raw(Tcl_GetReturnOptions(self.raw(), types::ERROR)) };
        self.reset();
        let code = options.get(self, "-errorcode").ok().flatten();
        let code = code.and_then(|code| code.to_list(self).ok()).unwrap_or_default();
        Error { message, code: code.iter().map(Obj::to_string).collect() }
    }

    pub(in crate::host) fn check(&self, status: c_int) -> Result<()> {
        if status == types::OK { Ok(()) } else { Err(self.take_error()) }
    }

    /// Runs `body`, and puts the result and any error in progress back afterwards.
    pub(in crate::host) fn aside<T>(&self, body: impl FnOnce() -> T) -> T {
        // SAFETY: the saved state is restored exactly once; a panic merely leaks it.
        unsafe {
            let state = Tcl_SaveInterpState(self.raw(), types::OK);
            let result = body();
            Tcl_RestoreInterpState(self.raw(), state);
            result
        }
    }

    fn run(&self, script: &Obj) -> c_int {
        // SAFETY: both are live.
        unsafe { Tcl_EvalObjEx(self.raw(), script.raw(), types::EVAL_GLOBAL) }
    }

    /// Evaluates a script at global level. The words of an [`Obj::list`] are never substituted.
    pub fn eval(&self, script: &Obj) -> Result<Obj> {
        self.take_result(self.run(script))
    }

    /// Takes what a C function that returned `status` has left, and leaves the result empty.
    pub(in crate::host) fn take_result(&self, status: c_int) -> Result<Obj> {
        self.check(status)?;
        let result = self.result();
        self.reset();
        Ok(result)
    }

    /// Runs one command made of these words.
    pub fn call(&self, words: &[&str]) -> Result<Obj> {
        self.eval(&Obj::list(words.iter().copied()))
    }

    /// Evaluates script text with `words` added as list elements, as an event's callback.
    ///
    /// A failure becomes a background error that names `context`, and returns false.
    pub fn callback(&self, script: &str, words: &[Obj], context: &str) -> bool {
        let script = Obj::from(format!("{script} {}", Obj::list(words)));
        self.aside(|| {
            let status = self.run(&script);
            if status != types::OK {
                self.report(status, context);
            }
            status == types::OK
        })
    }

    /// Reports an error that has no caller to go to.
    pub fn background_error(&self, error: &Error, context: &str) {
        self.aside(|| self.report(self.raise(error), context));
    }

    fn report(&self, status: c_int, context: &str) {
        if self.is_deleted() {
            return;
        }
        let context = Obj::from(format!("\n    ({context})"));
        // SAFETY: both are live.
        unsafe {
            Tcl_AppendObjToErrorInfo(self.raw(), context.raw());
            Tcl_BackgroundException(self.raw(), status);
        }
    }

    /// If the command now running ends in an error, lets `amend` put another in its place.
    ///
    /// Tcl runs asynchronous handlers as soon as a command returns, with its status and result.
    pub fn amend_error(&self, amend: impl FnOnce(&Interp, &str) -> Option<Error> + 'static) {
        struct Pending<F> {
            handler: Cell<types::Token>,
            interp: *mut types::Interp,
            amend: F,
        }
        unsafe extern "C" fn run<F>(data: Data, interp: *mut types::Interp, status: c_int) -> c_int
        where
            F: FnOnce(&Interp, &str) -> Option<Error>,
        {
            // SAFETY: `data` is the box given away below, and deleting the handler ends its use.
            quietly(|| unsafe {
                let pending = Box::from_raw(data.cast::<Pending<F>>());
                Tcl_AsyncDelete(pending.handler.get());
                if status == types::ERROR && interp == pending.interp {
                    let interp = Interp::from_raw(interp);
                    if let Some(error) = (pending.amend)(&interp, &interp.result().to_string()) {
                        interp.raise(&error);
                    }
                }
            });
            status
        }
        fn start<F: FnOnce(&Interp, &str) -> Option<Error>>(pending: Pending<F>) {
            let pending = Box::into_raw(Box::new(pending));
            // SAFETY: the box lives until the handler has run.
            unsafe {
                (*pending).handler.set(Tcl_AsyncCreate(run::<F>, pending.cast()));
                Tcl_AsyncMark((*pending).handler.get());
            }
        }
        start(Pending { handler: Cell::new(ptr::null_mut()), interp: self.raw(), amend });
    }

    /// Tcl's error for a failed system call: "`action`: reason", with a `POSIX` error code.
    pub fn system_error(&self, action: &str, error: &std::io::Error) -> Error {
        // Windows' own error numbers are not the ones that Tcl knows.
        match error.raw_os_error().filter(|_| cfg!(unix)) {
            Some(errno) => {
                // SAFETY: this only sets errno.
                unsafe { Tcl_SetErrno(errno) };
                self.posix_error(action)
            }
            None => Error::new(format_args!("{action}: {error}"), &["FERROTYPE", "IO"]),
        }
    }

    /// The same, for the call that has just set `errno`.
    pub(in crate::host) fn posix_error(&self, action: &str) -> Error {
        // SAFETY: Tcl returns a static string.
        let reason = unsafe { text::from_c(Tcl_PosixError(self.raw())) };
        self.take_error().reworded(format_args!("{action}: {reason}"))
    }
}

impl Clone for Interp {
    fn clone(&self) -> Self {
        // SAFETY: our own reference keeps it live.
        unsafe { Self::from_raw(self.raw()) }
    }
}

impl Drop for Interp {
    fn drop(&mut self) {
        // SAFETY: this matches the Tcl_Preserve in `from_raw`.
        unsafe { Tcl_Release(self.raw().cast()) }
    }
}
