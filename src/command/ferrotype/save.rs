//! `ferrotype save`: one or more photos into one file.

use super::Call;
use super::arguments::refusal;
use crate::codec::{FORMATS, Format, limits};
use crate::handler::writing::{Writing, extension};
use crate::handler::{metadata, reading, registry};
use crate::host::{Error, Obj, Photo, Result};

/// The format that `value` names, or else the file's extension.
pub fn output_format(file: &str, value: Option<&Obj>) -> Result<&'static Format> {
    let by_extension = extension(file).and_then(|extension| {
        FORMATS.iter().find(|format| {
            format.extensions.iter().any(|known| known.eq_ignore_ascii_case(extension))
        })
    });
    match value.filter(|value| !value.with_str(|text| registry::begins_with(text, registry::AUTO)))
    {
        Some(value) => reading::named(Some(value)).ok_or_else(|| {
            let message = format!("image file format \"{value}\" is unknown");
            Error::new(message, &["TK", "LOOKUP", "PHOTO_FORMAT", &value.to_string()])
        }),
        None => by_extension.ok_or_else(|| {
            refusal(format_args!(
                "can't tell the format of \"{file}\" from its extension: give -format"
            ))
        }),
    }
}

pub fn save(call: &Call<'_>) -> Result<Obj> {
    let ([file, photos], [delay, value, plays]) =
        call.with_options(["-delay", "-format", "-loop"])?;
    let file = call.file_name(file)?;
    let format = output_format(&file, value)?;
    let names = photos.to_list(call.interp)?;
    limits::check_frames(names.len())
        .map_err(|error| Error::new(error, &["FERROTYPE", "LIMIT"]))?;
    let first = names.first().ok_or_else(|| refusal("no photos to save"))?;
    let dictionary = metadata::get(call.interp, &call.photo(first)?)?;

    let mut writing = Writing::new(call.interp, format, value, Some(&file), Some(&dictionary))?;
    let options = &mut writing.request.write;
    let short = |value, what| {
        call.integer(value, what, 0..=usize::from(u16::MAX)).map(|number| number as u32)
    };
    options.delay = delay.map_or(Ok(options.delay), |value| short(value, "-delay value"))?;
    options.plays = plays.map_or(Ok(options.plays), |value| short(value, "-loop value"))?;
    let photos: Vec<Photo<'_>> =
        names.iter().map(|name| call.photo(name)).collect::<Result<_>>()?;
    writing.finish(call.interp, &photos.iter().map(Photo::pixels).collect::<Vec<_>>())
}
