//! `$photo read` and `$photo put`.

use super::arguments::Arguments;
use super::call::Call;
use super::source::{Source, read_by_tk};
use crate::handler::loading::Place;
use crate::host::{Error, Obj, Result};
use crate::pixels::Rect;

pub fn read(call: Call<'_>) -> Result<Obj> {
    let leave_to_tk = || call.leave_to_tk_without_metadata(3);
    let Some(Arguments { subject: Some(file), format, from, to, shrink, .. }) =
        Arguments::parse(call, &["-format", "-from", "-to", "-shrink", "-metadata"])
    else {
        return leave_to_tk();
    };
    let Some(source) = Source::file(call, file, format)? else {
        return read_by_tk(call, shrink, leave_to_tk);
    };
    let part = from.within(source.size()).ok_or_else(|| {
        let message = "coordinates for -from option extend outside source image";
        Error::new(message, &["TK", "IMAGE", "PHOTO", "BAD_FROM"])
    })?;
    source.put(call.photo()?, Place { part, x: to.x, y: to.y, resize: shrink })?;
    Ok(Obj::empty())
}

pub fn put(call: Call<'_>) -> Result<Obj> {
    if let Some(Arguments { subject: Some(data), format, to, .. }) =
        Arguments::parse(call, &["-to", "-format", "-metadata"])
        // Where the data comes after an option, the versions of Tk differ.
        && data.is(&call.words[2])
        && let Some(source) = Source::data(call, data, format, true)?
    {
        let Rect { x, y, width, height } = to.or_sized(source.size());
        source
            .put(call.photo()?, Place { part: Rect::whole(width, height), x, y, resize: false })?;
        return Ok(Obj::empty());
    }
    read_by_tk(call, false, || call.leave_to_tk_without_metadata(3))
}
