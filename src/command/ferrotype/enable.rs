//! `ferrotype enable`: formats that a program has to ask for, without Img's quirks.

use super::arguments::Call;
use crate::codec::FORMATS;
use crate::handler::{Settings, install};
use crate::host::{Obj, Result, Tk, lookup};

pub fn enable(call: &Call<'_>) -> Result<Obj> {
    let [name] = call.exactly()?;
    if lookup(&name.to_string(), &["ps", "window"], "format")? == 1 {
        install::window(Tk::require(call.interp)?);
        return Ok(Obj::empty());
    }
    Settings::of(call.interp).img_ps.set(true);
    if let Some(tk) = Tk::present(call.interp) {
        let formats = FORMATS.iter().filter(|format| format.runs_program());
        formats.for_each(|format| install::format(tk, format));
    }
    Ok(Obj::empty())
}
