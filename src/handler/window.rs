//! The `window` format: a picture of a window, named as the data.

use super::{ask_tk, errors};
use crate::host::format::{Call, Handler, Input, Outgoing, Pairs, Target};
use crate::host::{Compose, Error, Interp, Obj, Placement, Result, screen};

pub struct Window;

fn path_of(input: Input<'_>) -> Option<String> {
    let Input::Data(data) = input else { return None };
    let path = data.with_data(|bytes| bytes.starts_with(b".")).ok()?;
    path.then(|| data.to_string())
}

fn failure(message: String) -> Error {
    Error::new(message, &["FERROTYPE", "REQUEST", "WINDOW"])
}

fn winfo(interp: &Interp, question: &str, path: &str) -> Result<usize> {
    Ok(interp.call(&["winfo", question, path])?.to_i64(interp)? as usize)
}

impl Handler for Window {
    fn probe(call: Call<'_>, input: Input<'_>) -> Result<Option<(usize, usize)>> {
        let Some(path) = ask_tk::is_working().then(|| path_of(input)).flatten() else {
            return Ok(None);
        };
        let interp = call.tk.interp;
        if winfo(interp, "exists", &path)? == 0 {
            return Err(failure(format!(
                "bad window path name \"{path}\" Window \"{path}\" does not exist."
            )));
        }
        if !call.tk.has_system_window(&path) {
            return Err(failure(format!(" Window \"{path}\" is not mapped.")));
        }
        Ok(Some((winfo(interp, "width", &path)?, winfo(interp, "height", &path)?)))
    }

    fn read(call: Call<'_>, input: Input<'_>, mut target: Target<'_>) -> Result<Pairs> {
        let path = path_of(input).unwrap_or_default();
        let (part, at) =
            (target.part, Placement { x: target.x, y: target.y, compose: Compose::Opaque });
        target.photo.draw((part.width, part.height), at, |out| {
            match screen::capture(call.tk, &path, (part.x, part.y), out)? {
                true => Ok(()),
                false => Err(failure(format!(
                    "Window \"{path}\" cannot be transformed into a pixmap (possibly obscured?)"
                ))),
            }
        })?;
        Ok(Pairs::new())
    }

    fn write(_: Call<'_>, _: Option<&str>, _: &Outgoing<'_>) -> Result<Obj> {
        Err(errors::not_writable("window"))
    }
}
