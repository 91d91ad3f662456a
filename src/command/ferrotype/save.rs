//! `ferrotype save`: one or more photos into one file.

use super::arguments::{Call, refusal};
use crate::codec::{Format, limits};
use crate::handler::provenance::Provenance;
use crate::handler::writing::Writing;
use crate::handler::{destination, metadata, registry};
use crate::host::{Error, Obj, Photo, Result};

/// The format that `value` names, or else the file's extension.
pub fn output_format(file: &str, value: Option<&Obj>) -> Result<&'static Format> {
    match value.filter(|value| !value.with_str(|text| registry::begins_with(text, registry::AUTO)))
    {
        Some(value) => destination::by_value(value).ok_or_else(|| {
            let message = format!("image file format \"{value}\" is unknown");
            Error::new(message, &["TK", "LOOKUP", "PHOTO_FORMAT", &value.to_string()])
        }),
        None => destination::by_extension(file)?.ok_or_else(|| {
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
    let provenance = Provenance::of_photo(call.interp, &call.photo(first)?);

    let mut writing =
        Writing::new(call.interp, format, value, Some(&file), Some(&dictionary), provenance)?;
    let options = &mut writing.request.write;
    let short = |value: &Obj, what| {
        call.integer(value, what, 0..=usize::from(u16::MAX)).map(|number| number as u32)
    };
    if let Some(delay) = delay {
        let delays = delay.to_list(call.interp)?;
        let (given, needed) = (delays.len(), names.len());
        if given != 1 && given != needed {
            return Err(refusal(format_args!("there are {given} delays for {needed} photos")));
        }
        let each = delays.iter().cycle().take(needed);
        options.delays = each.map(|value| short(value, "-delay value")).collect::<Result<_>>()?;
    }
    options.plays = plays.map_or(Ok(options.plays), |value| short(value, "-loop value"))?;
    let photos: Vec<Photo<'_>> =
        names.iter().map(|name| call.photo(name)).collect::<Result<_>>()?;
    writing.finish(call.interp, &photos.iter().map(Photo::pixels).collect::<Vec<_>>())
}
