//! Tcl commands, and the standard errors for their arguments.

use std::ffi::{CStr, c_int};
use std::rc::{Rc, Weak};

use crate::host::guard::answer;
use crate::host::panics::quietly;
use crate::host::sys::tcl::*;
use crate::host::sys::types::{self, CommandProc, Data};
use crate::host::{Error, Interp, Obj, Result, is_tcl9, text};

type Body = dyn Fn(&Interp, &[Obj]) -> Result<Obj>;

/// A command that we made. Dropping this leaves the command alone.
pub struct Command {
    interp: *mut types::Interp,
    token: types::Token,
    /// Tcl holds the strong reference, until it deletes the command.
    registered: Weak<Rc<Body>>,
}

impl Command {
    /// Makes a command. `body` gets every word, the command's name first.
    ///
    /// `body` is dropped when the command is deleted and no call of it is under way.
    pub fn create(
        interp: &Interp,
        name: &str,
        body: impl Fn(&Interp, &[Obj]) -> Result<Obj> + 'static,
    ) -> Self {
        let registered: Rc<Rc<Body>> = Rc::new(Rc::new(body));
        let weak = Rc::downgrade(&registered);
        let (name, data) = (text::to_c(name), Rc::into_raw(registered).cast_mut().cast());
        // SAFETY: `data` lives until Tcl calls `release`.
        let token = unsafe { create_raw(interp, &name, (run, run), data, release) };
        if token.is_null() {
            // SAFETY: a deleted interpreter takes no command, so `data` is still ours.
            unsafe { release(data) };
        }
        Self { interp: interp.raw(), token, registered: weak }
    }

    /// Deletes the command, under whatever name it now has, unless it is gone already.
    pub fn delete(&self) {
        if self.registered.strong_count() > 0 {
            // SAFETY: the command exists, so its interpreter does.
            unsafe { Tcl_DeleteCommandFromToken(self.interp, self.token) };
        }
    }
}

/// Makes a command from C procedures: one for 8.6's count of words, and one for 9's.
///
/// # Safety
/// `data` suits the procedures, and lives until `release` is called.
pub(in crate::host) unsafe fn create_raw(
    interp: &Interp,
    name: &CStr,
    run: (CommandProc<c_int>, CommandProc<isize>),
    data: Data,
    release: types::DataProc,
) -> types::Token {
    // SAFETY: the caller's promise.
    unsafe {
        match is_tcl9() {
            true => Tcl_CreateObjCommand2(interp.raw(), name.as_ptr(), run.1, data, release),
            false => Tcl_CreateObjCommand(interp.raw(), name.as_ptr(), run.0, data, release),
        }
    }
}

unsafe extern "C" fn run<Size: TryInto<usize>>(
    data: Data,
    interp: *mut types::Interp,
    count: Size,
    words: *const *mut types::Obj,
) -> c_int {
    // SAFETY: Tcl passes our data and live arguments. The clone outlives a deletion in `body`.
    unsafe {
        let body = Rc::clone(&*data.cast::<Rc<Body>>());
        answer(interp, move |interp| body(interp, Obj::borrow_all(words, count)))
    }
}

unsafe extern "C" fn release(data: Data) {
    // SAFETY: this is the reference that `create` gave away.
    quietly(|| drop(unsafe { Rc::from_raw(data.cast::<Rc<Body>>()) }));
}

/// Tcl's `wrong # args` error, for a command that begins with `words`.
pub fn wrong_args(words: &[Obj], usage: &str) -> Error {
    let form = format!("{} {usage}", Obj::list(words));
    Error::new(
        format_args!("wrong # args: should be \"{}\"", form.trim_end()),
        &["TCL", "WRONGARGS"],
    )
}

/// The name that equals `word`, or else the only one that begins with it.
pub fn matching_name(word: &str, names: &[&str]) -> Option<usize> {
    if let Some(exact) = names.iter().position(|&name| name == word) {
        return Some(exact);
    }
    let mut begun = (0..names.len()).filter(|&at| !word.is_empty() && names[at].starts_with(word));
    begun.next().filter(|_| begun.next().is_none())
}

/// [`matching_name`], with the error of `Tcl_GetIndexFromObj`. `what` is "option", say.
pub fn lookup(word: &str, names: &[&str], what: &str) -> Result<usize> {
    matching_name(word, names).ok_or_else(|| {
        let begun = names.iter().filter(|name| name.starts_with(word)).count();
        let fault = if begun > 1 { "ambiguous" } else { "bad" };
        let choices = match names {
            [] => "no valid options".into(),
            [only] => format!("must be {only}"),
            [first, second] => format!("must be {first} or {second}"),
            [most @ .., last] => format!("must be {}, or {last}", most.join(", ")),
        };
        Error::new(
            format_args!("{fault} {what} \"{word}\": {choices}"),
            &["TCL", "LOOKUP", "INDEX", what, word],
        )
    })
}
