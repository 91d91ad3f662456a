//! Questions that only Tk can answer, put to it on a photo that no script can see.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use crate::host::format::Input;
use crate::host::{Obj, Result, Scratch, Tk};
use crate::pixels::Rgba;

/// What our format handlers are to do when Tk calls them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Work,
    /// Decline everything.
    Silent,
    /// Claim the call, do nothing, and go to [`Mode::Reached`].
    Asking,
    Reached,
}

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Work) };
}

pub(super) fn is_working() -> bool {
    MODE.get() == Mode::Work
}

/// Notes that Tk has come to our handler. False if that is not what is being asked.
pub(super) fn note_reached() -> bool {
    let is_asked = matches!(MODE.get(), Mode::Asking | Mode::Reached);
    if is_asked {
        MODE.set(Mode::Reached);
    }
    is_asked
}

/// Runs `body` with our handlers declining everything.
pub fn without_our_formats<T>(body: impl FnOnce() -> T) -> T {
    let outer = MODE.replace(Mode::Silent);
    let outcome = body();
    MODE.set(outer);
    outcome
}

/// An interpreter's photo for questions, of one pixel.
#[derive(Default)]
struct Sample(Cell<Option<Scratch>>);

/// Returns the command's outcome, the mode that it left, and the photo's pixel.
fn ask(tk: Tk<'_>, mode: Mode, words: &[Obj]) -> Result<(Result<Obj>, Mode, Option<Rgba>)> {
    let sample = tk.interp.state::<Sample>();
    let scratch = sample.0.take().map_or_else(|| Scratch::new(tk), Ok)?;
    scratch.photo(tk).fix_size(Some(1), Some(1));
    scratch.photo(tk).resize(1, 1)?;
    let outer = MODE.replace(mode);
    let outcome = scratch.run(tk, words);
    let mode = MODE.replace(outer);
    let pixel = scratch.photo(tk).pixels().span().first().copied();
    sample.0.set(Some(scratch));
    Ok((outcome, mode, pixel))
}

/// Whether Tk would give this input to a handler of another extension before it came to ours.
///
/// Tk asks the newest handler first, and does not show its list.
pub fn another_reads(tk: Tk<'_>, input: Input<'_>, format: Option<&Obj>) -> Result<bool> {
    let mut words = match input {
        // With a corner that no picture has, Tk stops once it has found the handler.
        Input::File { name, .. } => {
            vec!["read".into(), name.into(), "-from".into(), i32::MAX.into()]
        }
        Input::Data(data) => vec!["put".into(), data.clone()],
    };
    words.extend(format.into_iter().flat_map(|format| ["-format".into(), format.clone()]));
    Ok(ask(tk, Mode::Asking, &words)?.1 != Mode::Reached)
}

/// The same for writing under this name, which may be a file's extension.
pub fn another_writes(tk: Tk<'_>, name: &Obj) -> Result<bool> {
    let (outcome, mode, _) =
        ask(tk, Mode::Asking, &["data".into(), "-format".into(), name.clone()])?;
    let is_unknown = outcome.is_err_and(|error| error.message.ends_with("is unknown"));
    Ok(mode != Mode::Reached && !is_unknown)
}

#[derive(Default)]
struct Names(RefCell<HashMap<String, Rgba>>);

/// The colour that Tk's `put` gives for a name, whatever the display can show.
pub fn colour(tk: Tk<'_>, name: &str) -> Option<Rgba> {
    /// X11 has about 750 names, each in any case.
    const MOST_KEPT: usize = 4096;
    // Looking a name up takes a round trip to the display.
    let names = tk.interp.state::<Names>();
    if let Some(&known) = names.0.borrow().get(name) {
        return Some(known);
    }
    let list = Obj::list([Obj::list([name])]);
    let found = match ask(tk, Mode::Silent, &["put".into(), list]) {
        Ok((outcome, _, pixel)) => outcome.ok().and(pixel)?,
        Err(_) => tk.colour(name).ok()?,
    };
    let mut names = names.0.borrow_mut();
    if names.len() < MOST_KEPT {
        names.insert(name.into(), found);
    }
    Some(found)
}
